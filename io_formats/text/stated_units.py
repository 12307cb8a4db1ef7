"""The units that a table states: in its labels, in a row under or over them, or in a column of their own."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from io_formats.problems import InputError, Problem
from io_formats.text.columns import Column, Labels
from io_formats.text.grid import Grid
from io_formats.text.labels import label_key
from io_formats.text.missing import read_gap
from io_formats.text.numbers import DecimalMarks, is_value, quoted
from io_formats.units import Conversion, UnitError, is_unit, says_no_unit
from io_formats.units.spelling import spelling_key
from io_formats.units.substances import FORMS, form_in

UNIT_LABELS = ("unit", "units", "unité", "unités", "einheit", "einheiten", "eenheid", "unidad", "unidades", "uom")
_UNIT_KEYS = frozenset(map(label_key, UNIT_LABELS))
_IN_PROSE = re.compile(
    r"[(\[]([^()\[\]]+)[)\]]|\b(?:in|en|units?:?) +([^,;()]+)|([^\s()\[\]]+/[^\s()\[\],;]+)", re.IGNORECASE
)
_ROWS_BELOW = 6  # that are searched for units
_LISTED = 8  # conversions in one note


class Statement(NamedTuple):
    unit: str
    row: int
    position: int
    in_row: bool = False  # of units, as against a label or a column of units


@dataclass
class StatedUnits:
    """By column name. A column with no stated unit is in none of these."""

    written: dict[str, Statement] = field(default_factory=dict)
    read_in: dict[str, str] = field(default_factory=dict)
    conversions: dict[str, dict[str, Conversion]] = field(default_factory=dict)  # by the unit as it is written
    positions: dict[str, int] = field(default_factory=dict)  # of the column that gives each row's unit
    rows: set[int] = field(default_factory=set)  # that hold units

    @property
    def converted(self) -> list[str]:
        return [name for name, by_unit in self.conversions.items() if any(by_unit.values())]

    def apply(self, name: str, values: NDArray[np.float64], grid: Grid, rows: Sequence[int]) -> NDArray[np.float64]:
        """A column's numbers, from these rows, in the unit that it is read in."""
        by_unit = self.conversions.get(name, {})
        if len(set(by_unit.values())) < 2:
            return next(iter(by_unit.values()), Conversion())(values)
        units, converted = np.array([grid.cell(row, self.positions[name]) for row in rows]), values.copy()
        for unit, conversion in by_unit.items():
            converted[units == unit] = conversion(values[units == unit])
        return converted

    def notes(self, grid: Grid) -> list[Problem]:
        """One warning that says what was converted, if anything was."""
        steps = [
            f'"{name}" from {unit.strip("()[] ")} to {self.read_in[name] or "a plain number"} ({conversion})'
            for name in self.converted
            for unit, conversion in self.conversions[name].items()
            if conversion
        ]
        if not steps:
            return []
        more = f"; and {len(steps) - _LISTED} more" if len(steps) > _LISTED else ""
        first = self.written[self.converted[0]]
        cause = f"Values are converted: {'; '.join(steps[:_LISTED])}{more}."
        return [grid.problem(first.row, first.position, cause, severity="warning")]


@dataclass
class Heading:
    """A table's header, as far as its units need it."""

    grid: Grid
    header_row: int
    header: list[str]
    positions: dict[str, int]
    columns: Mapping[str, Column] = field(default_factory=dict)


def read_units(
    table: Heading, rows: Sequence[int], problems: list[Problem], *, numeric: bool, lenient: bool = False
) -> StatedUnits:
    """Raises InputError for a unit that cannot be converted, or for two that disagree.

    In a `numeric` table, any row of text is passed over, so a word that is no unit gets only a warning. If `lenient`,
    so does a unit of another kind, since the row of units may have slid sideways.
    """
    found = StatedUnits()
    errors: list[Problem] = []
    labels = Labels(table.columns.values())
    statements: dict[str, list[Statement]] = {name: [] for name in table.positions if name in table.columns}
    forms = {}
    for name in statements:
        position = table.positions[name]
        match = labels.match(table.header[position]) if position < len(table.header) else None
        if match and not says_no_unit(match.unit):
            statements[name].append(Statement(match.unit, table.header_row, position))
        forms[name] = form_in(match.name, table.columns[name].substance) if match else ""
    for row, units in _unit_rows(table, labels, numeric, problems):
        found.rows.add(row)
        for name, unit in units.items():
            statements[name].append(Statement(unit, row, table.positions[name], in_row=True))
    rows = [row for row in rows if row not in found.rows] if _has_unit_column(table) else []
    by_row = _unit_columns(table, labels, rows, found, errors)
    for name, column in table.columns.items():
        read: list[tuple[Statement, str, Conversion]] = []
        for statement in [*statements.get(name, ()), *by_row.get(name, ())] if column.unit else ():
            try:
                if lenient and statement.in_row and _belongs_elsewhere(statement.unit, column, table):
                    raise UnitError("", "")
                read.append((statement, *column.conversion(statement.unit, forms[name])))
            except UnitError as refusal:
                at = statement.row, statement.position
                if (
                    statement.in_row
                    and not refusal.uncertain
                    and (lenient or (numeric and not is_unit(statement.unit)))
                ):
                    cause = f"The unit is given as {quoted(statement.unit)}, but this column is read in {column.unit}."
                    remedy = "The values are used as they stand. Convert them, or correct the unit."
                    problems.append(table.grid.problem(*at, cause, remedy, label=f'"{name}"', severity="warning"))
                else:
                    errors.append(table.grid.problem(*at, refusal.cause, refusal.remedy, label=f'"{name}"'))
        differing = [entry for entry in read if entry[1] != read[0][1] or (statements[name] and entry[2] != read[0][2])]
        if differing:
            first, other = read[0][0], differing[0][0]
            cause = f"The column is given two units, {quoted(first.unit)} and {quoted(other.unit)}."
            errors.append(table.grid.problem(other.row, other.position, cause, "Keep one.", label=f'"{name}"'))
        elif read:
            found.written[name], found.read_in[name] = read[0][:2]
            kept = read[:1] if statements[name] else read
            found.conversions[name] = {statement.unit: conversion for statement, _, conversion in kept}
    if errors:
        raise InputError(errors[:20])
    problems.extend(_unclaimed(table, found))
    return found


def units_in_prose(text: str) -> list[str]:
    """The parts of a title or a note that may be units: in brackets, after "in", or with a slash."""
    parts = ["".join(groups).strip(" .") for groups in _IN_PROSE.findall(text[:300])]
    return [unit for part in parts for unit in ([part] if is_unit(part) or " " not in part else units_in_prose(part))]


def _belongs_elsewhere(unit: str, column: Column, table: Heading) -> bool:
    others = {spelling_key(other.unit) for other in table.columns.values()} - {spelling_key(column.unit), "percent"}
    return spelling_key(unit) in others - {"fraction"}


def _unit_rows(
    table: Heading, labels: Labels, numeric: bool, problems: list[Problem]
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row of units next to the header, with the unit that it gives each column."""
    grid, below = table.grid, []
    measured = {name: table.columns[name] for name in table.positions if name in table.columns}
    measured = {name: column for name, column in measured.items() if column.unit}
    for row in range(table.header_row + 1, min(len(grid), table.header_row + 1 + _ROWS_BELOW)):
        cells = grid.row(row) if grid.spaced else [grid.cell(row, position) for position in table.positions.values()]
        if any(is_value(cell) and not says_no_unit(cell) for cell in cells):
            break
        below.append(row)
    for row in [table.header_row - 1] * (table.header_row > 0) + below:
        cells = _aligned(table, row, measured, problems) if grid.spaced else grid.row(row)
        words = {name: "".join(cells[table.positions[name] :][:1]) for name in measured}
        words = {name: word for name, word in words.items() if _may_be_unit(word, measured[name], labels)}
        accepted = sum(measured[name].accepts(word) for name, word in words.items())
        if row < table.header_row:  # a title may stand there
            if not any(map(is_value, cells)) and 2 * accepted >= max(len(words), 2 + (len(measured) > 1)):
                yield row, {name: word for name, word in words.items() if measured[name].accepts(word)}
            continue
        unit_like = sum(is_unit(word) or "/" in word or word[0] in "([" for word in words.values())
        texts = [grid.cell(row, position) for name, position in table.positions.items() if name not in measured]
        if words and (accepted or 2 * unit_like > len(words) or not (numeric or any(texts))):
            yield row, words


def _may_be_unit(word: str, column: Column, labels: Labels) -> bool:
    if says_no_unit(word) or word.startswith("#") or column.accepts(word):
        return column.accepts(word)
    return not (word in FORMS or labels.column(word) or is_value(word) or read_gap(word, DecimalMarks()))


def _aligned(table: Heading, row: int, measured: Mapping[str, Column], problems: list[Problem]) -> list[str]:
    """Between blanks, empty cells vanish and a unit may be several words. Put each under its label if we can."""
    words = table.grid.row(row)
    in_brackets = re.findall(r"[(\[][^()\[\]]*[)\]]", " ".join(words))
    words = in_brackets if "".join(in_brackets).replace(" ", "") == "".join(words) else words
    if len(words) == len(table.header):
        return words
    cells, order = [""] * len(table.header), sorted(measured, key=table.positions.__getitem__)
    below = row > table.header_row  # else it may be a title
    units = [word for word in words if any(column.accepts(word) for column in measured.values())]
    if len(units) == len(order) and all(measured[name].accepts(unit) for name, unit in zip(order, units, strict=True)):
        for name, unit in zip(order, units, strict=True):
            cells[table.positions[name]] = unit
    elif foreign := [
        unit for unit in units if len(unit) > 1 and not _is_own(unit, measured) and (below or "/" in unit)
    ]:
        cause = (
            f"The unit {quoted(foreign[0])} stands on this line, and between blanks it is not clear for which column."
        )
        remedy = "Save the file with tabs, or put each unit in brackets after its label."
        problems.append(table.grid.problem(row, None, cause, remedy))
    return cells


def _is_own(unit: str, columns: Mapping[str, Column]) -> bool:
    """Whether some column is read in this very unit."""
    for column in columns.values():
        try:
            if not column.conversion(unit)[1]:
                return True
        except UnitError:
            continue
    return False


def _has_unit_column(table: Heading) -> bool:
    return any(key in label_key(text) for text in table.header for key in _UNIT_KEYS)


def _unit_columns(
    table: Heading, labels: Labels, rows: Sequence[int], found: StatedUnits, errors: list[Problem]
) -> dict[str, list[Statement]]:
    """A column `Ca unit` serves Ca. One `unit` serves all that it can, and several each serve the column before."""
    free = {p: text for p, text in enumerate(table.header) if rows and p not in table.positions.values()}
    plain = [position for position, text in free.items() if label_key(re.sub(r"[._]+[0-9]+$", "", text)) in _UNIT_KEYS]
    statements: dict[str, list[Statement]] = {}
    for position, text in free.items():
        words = re.split(r"[\s_.]+", text)
        rest = [word for word in words if label_key(word) not in _UNIT_KEYS]
        if position in plain:
            served = [name for name, p in table.positions.items() if len(plain) == 1 or p == position - 1]
        elif len(rest) < len(words) and (column := labels.column(" ".join(rest))):
            served = [column.name]
        else:
            continue
        cells = {table.grid.cell(row, position): row for row in reversed(rows)}
        units = [Statement(unit, row, position) for unit, row in reversed(cells.items()) if not says_no_unit(unit)]
        served = [name for name in served if name in table.positions and name in table.columns]
        fitting = [name for name in served if any(table.columns[name].accepts(unit.unit) for unit in units[:50])]
        if not fitting and units and all("/" in unit.unit and is_unit(unit.unit) for unit in units):
            fitting = [name for name in served if table.columns[name].unit][:1]  # to be refused
        for name in fitting:
            statements[name], found.positions[name] = units, position
        if fitting and len(units) > 1:
            blank = (row for row in rows if says_no_unit(table.grid.cell(row, position)))
            filled = (r for r in blank if any(is_value(table.grid.cell(r, table.positions[name])) for name in fitting))
            if (row := next(filled, None)) is not None:
                cause = "This row has no unit, and the others have several."
                errors.append(table.grid.problem(row, position, cause, "Enter it."))
    return statements


def _unclaimed(table: Heading, found: StatedUnits) -> list[Problem]:
    """A warning if a title, or one cell of the row of units, names a unit that may be meant for other columns."""
    grid = table.grid
    bare = {
        name: table.columns[name] for name in table.positions if name in table.columns and name not in found.written
    }
    bare = {name: column for name, column in bare.items() if column.unit not in ("fraction", "-")}
    in_row = {name: said for name, said in found.written.items() if said.in_row and name in found.converted}
    alike = {column.unit for column in bare.values()}
    places = [(said.row, said.unit) for name, said in in_row.items() if table.columns[name].unit in alike]
    for row in [*range(max(table.header_row - 3, 0), table.header_row), table.header_row + 1]:
        cells = grid.row(row) if row < len(grid) and row not in found.rows else []
        if not any(map(is_value, cells)):
            texts = [" ".join(cells)] if grid.spaced else cells
            places += [(row, unit) for text in texts for unit in units_in_prose(text) if len(unit) > 1]
    for row, unit in places:
        for name, column in bare.items():
            in_title = row == table.header_row - 1 and "/" in unit and "/" in column.unit and is_unit(unit)
            if (in_title or column.accepts(unit)) and not _is_own(
                unit, {name: column} if row in found.rows else table.columns
            ):
                cause = f'The unit {quoted(unit)} is named here, but "{name}" has none, and is read in {column.unit}.'
                remedy = "If that is wrong, put each column's unit in brackets after its label."
                return [grid.problem(row, None, cause, remedy, severity="warning")]
    return []
