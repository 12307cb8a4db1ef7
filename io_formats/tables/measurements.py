"""Tables of optional measurements: a blank cell is unknown, and a bad cell does not stop the rest being read."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from io_formats import text
from io_formats.problems import InputError, Problem
from io_formats.tables.columnar import Cells
from io_formats.text.labels import same_unit, split_unit
from io_formats.text.numbers import DecimalMarks, NotANumber, is_value, parse_number, quoted
from io_formats.text.table import find_header, unknown_columns

_BLANK = frozenset(("", "na", "n/a", "n.a.", "nan", "null", "-", "–", "—", "."))


@dataclass(frozen=True)
class Column:
    """A quantity with its unit and range or, if it has `choices`, a class."""

    name: str
    unit: str
    meaning: str
    low: float = -np.inf
    high: float = np.inf
    aliases: tuple[str, ...] = ()
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # each class, and its other spellings
    other_units: Mapping[str, float] = field(default_factory=dict)  # that a header may name, with the factor to `unit`
    doubtful_below: float = 0.0  # a column with no stated unit that stays below this is probably in another

    def factor(self, unit: str) -> float | None:
        """What takes a value in the given unit to this column's, or None if the unit is not known."""
        if self.choices or not unit:
            return 1.0
        unit = re.sub(r"\b(?:a|y|year)(?![^\W\d¹])", "yr", unit)
        unit = re.sub(r"\bday(?![^\W\d¹])", "d", unit)
        units = {self.unit: 1.0, **self.other_units}
        return next((factor for known, factor in units.items() if same_unit(unit, known)), None)

    def wrong_unit(self, unit: str) -> tuple[str, str]:
        """The cause and the remedy."""
        known = ", ".join([self.unit or "no unit", *self.other_units])
        return f"The unit {quoted(unit)} is not one that {self.name} can be read in.", f"Use one of: {known}."

    def parse(self, cell: str, marks: DecimalMarks, factor: float = 1.0) -> float:
        """A cell's number, or the place of its class among the choices. Blank is NaN; all else raises NotANumber."""
        if cell.casefold() in _BLANK and cell not in self.choices:  # Na is a class, and NA a blank
            return np.nan
        if self.choices:
            key = text.label_key(re.sub(r"^([0-9]+)[.,]0+$", r"\1", cell))
            for place, (name, spellings) in enumerate(self.choices.items()):
                if key in map(text.label_key, (name, *spellings)) and not re.search(r"^-|[0-9][.,]0*[1-9]", cell):
                    return place
            raise NotANumber(f"{quoted(cell)} is not a known class.", f"Use one of: {', '.join(self.choices)}.")
        value = parse_number(cell, marks) * factor
        if not self.low <= value <= self.high:
            limits = f"{self.low:g} to {self.high:g} {self.unit}".strip()
            remedy = "Check its unit, or leave the cell empty if the value is not known."
            raise NotANumber(f"{quoted(cell)} is outside the range {limits}.", remedy)
        return value


@dataclass
class Measurements:
    """What a table holds, by column name."""

    table: text.Table
    texts: dict[str, list[str]]
    values: dict[str, np.ndarray]  # NaN where a cell is blank or bad
    errors: dict[int, list[Problem]]  # by the index of the row
    warnings: list[Problem]


def read_measurements(path: Path, columns: Sequence[Column], labels: Mapping[str, tuple[str, ...]]) -> Measurements:
    """Read the columns that are there. `labels` names, with their aliases, those that are to be kept as text."""
    wanted = [text.Column(column.name, column.aliases, required=False) for column in columns]
    wanted += [text.Column(name, aliases, required=False) for name, aliases in labels.items()]
    grid = text.read_grid(path)
    layout: list[Problem] = []
    header = find_header(grid, wanted)
    stop = None if grid.spaced or header is None else header + 1
    table = text.find_table(grid, wanted, layout, stop=stop, warn_unknown=False)
    if layout:  # between blanks, one cell too many or too few leaves every column in doubt
        raise InputError(layout)
    cells = Cells(grid)
    table.rows = cells.data_rows(table, wanted)
    present = [column for column in columns if column.name in table]
    units = _take_units(table, present)
    if not len(table):
        raise InputError(table.problem(None, None, "The table has no rows below its header.", "Add them."))

    found = Measurements(table, {}, {}, {}, [*unknown_columns(table, wanted), *_commented_out(table)])
    rows, marks = np.array(table.rows), cells.marks()
    found.texts = {name: cells.column(table.positions[name], rows).to_pylist() for name in labels if name in table}
    shifted = _check_widths(found, cells.widths[rows].tolist())
    for column in present:
        texts = cells.column(table.positions[column.name], rows)
        found.values[column.name] = _parse_column(found, column, texts, marks, units[column.name], shifted)
    return found


def _take_units(table: text.Table, columns: Sequence[Column]) -> dict[str, str]:
    """The unit of each column, from its header or from a row of units below, which is then no longer data."""
    units, below = {}, {}
    if len(table):
        below = {c.name: table.grid.cell(table.rows[0], table.positions[c.name]).strip("()[] ") for c in columns}
        names_a_unit = any(c.unit and below[c.name] and c.factor(below[c.name]) for c in columns)
        named = any(table.grid.cell(table.rows[0], p) for name, p in table.positions.items() if name not in below)
        # A row with no name, no class and no number can only be units, even if they are all unknown.
        words = [c for c in columns if below[c.name].casefold() not in _BLANK]
        names_a_unit |= bool(words) and not named and not any(c.choices for c in words)
        if names_a_unit and not any(map(is_value, below.values())):
            table.rows = table.rows[1:]
        else:
            below = {}
    errors = []
    for column in columns:
        label = table.header[table.positions[column.name]]
        stated = [unit for unit in (split_unit(label)[1], below.get(column.name)) if unit and unit not in _BLANK]
        units[column.name] = stated[0] if stated else ""
        if unknown := [unit for unit in stated if column.factor(unit) is None]:
            errors.append(table.problem(None, column.name, *column.wrong_unit(unknown[0])))
        elif len(set(map(column.factor, stated))) > 1:
            errors.append(table.problem(None, column.name, "The header and the row below give two units.", "Keep one."))
    if errors:
        raise InputError(errors)
    return units


def _check_widths(found: Measurements, widths: list[int]) -> list[int]:
    """Report the rows whose cells may have slid into other columns, and return those that cannot be trusted."""
    table, shifted, short = found.table, [], []
    labelled = max(position for position, label in enumerate(table.header) if label) + 1
    usual = int(np.bincount(widths).argmax())
    commas = table.grid.separator == ","
    for index in np.flatnonzero(np.array(widths) != labelled).tolist():
        beyond = table.grid.row(table.rows[index])[labelled:]
        if any(map(is_value, beyond[:1])) or (commas and widths[index] > max(usual, len(table.header))):
            cause = f"The line has {widths[index]} cells under {labelled} labels, so their columns are uncertain."
            remedy = "A decimal comma, or a comma in a name, may have split a cell." if commas else "Label each column."
            found.errors[index] = [table.problem(index, None, cause, remedy)]
            shifted.append(index)
        elif table.grid.separator and widths[index] <= max(table.positions.values()):
            short.append(index)
    if short:
        cause = f"The line has {widths[short[0]]} cells under {labelled} labels; the last are taken as empty"
        cause += f" ({len(short)} lines are short)." if len(short) > 1 else "."
        found.warnings.append(table.problem(short[0], None, cause, "Check that none is lost.", severity="warning"))
    return shifted


def _commented_out(table: text.Table) -> list[Problem]:
    """A row that starts with # may be a plot called #12, so it is not dropped in silence."""
    skipped = sorted(set(range(table.header_row + 1, len(table.grid))).difference(table.rows))
    with_data = [row for row in skipped if sum(map(is_value, table.grid.row(row))) > 1]
    cause = f"A line that starts with # is a comment, and is left out ({len(with_data)} with numbers)."
    return [
        table.grid.problem(row, None, cause, "Remove the # to use it.", severity="warning") for row in with_data[:1]
    ]


def _parse_column(
    found: Measurements, column: Column, texts: pa.Array, marks: DecimalMarks, unit: str, shifted: list[int]
) -> np.ndarray:
    """Ordinary numbers in range are converted all at once; each other distinct text is parsed by itself."""
    table, factor = found.table, column.factor(unit) or 1.0
    values = np.full(len(texts), np.nan)
    if not column.choices and not (marks.point and marks.comma):  # among both marks, 1.234 is ambiguous
        mark = "," if marks.only_comma else "."
        ordinary = pc.match_substring_regex(texts, f"^-?[0-9]{{1,30}}([{mark}][0-9]{{1,30}})?$")
        numbers = pc.replace_substring(pc.if_else(ordinary, texts, None), mark, ".").cast(pa.float64())
        values = numbers.to_numpy(zero_copy_only=False) * factor
    others = np.flatnonzero(~((values >= column.low) & (values <= column.high)))
    distinct = texts.take(others).dictionary_encode()
    parsed, refusals = np.full(len(distinct.dictionary), np.nan), {}
    for code, cell in enumerate(distinct.dictionary.to_pylist()):
        try:
            parsed[code] = column.parse(cell, marks, factor)
        except NotANumber as refusal:
            refusals[code] = refusal.cause, refusal.remedy
    codes = distinct.indices.to_numpy()
    values[others] = parsed[codes]
    values[shifted] = np.nan
    refused = np.isin(codes, list(refusals)) & ~np.isin(others, shifted)
    for index, code in zip(others[refused].tolist(), codes[refused].tolist(), strict=True):
        found.errors.setdefault(index, []).append(table.problem(index, column.name, *refusals[code]))
    if not unit and 0 < np.nanmax(values, initial=0.0) < column.doubtful_below:
        cause = f"Every value is below {column.doubtful_below:g}, which is very little in {column.unit}."
        remedy = (
            f'Name the unit in the header, such as "{column.name} ({next(iter(column.other_units), column.unit)})".'
        )
        found.warnings.append(table.problem(None, column.name, cause, remedy, severity="warning"))
    return values


def parse_settings(settings: Mapping[str, float | str], columns: Sequence[Column]) -> dict[str, float]:
    """Values given by name, checked as the cells of these columns are. A name may carry a unit in brackets."""
    by_label = {label: column for column in columns for label in (column.name, *column.aliases)}
    values, errors = {}, []
    for label, value in settings.items():
        name, unit = split_unit(label.strip())
        try:
            if (known := text.match_label(name, by_label)) is None:
                remedy = text.suggest(name, by_label) or f"Use one of: {', '.join(c.name for c in columns)}."
                raise NotANumber("There is no such setting.", remedy)
            column = by_label[known]
            if (factor := column.factor(unit)) is None:
                raise NotANumber(*column.wrong_unit(unit))
            if column.name in values:
                raise NotANumber("It is set twice.", "Keep one.")
            values[column.name] = column.parse(str(value).strip(), DecimalMarks(), factor)
            if np.isnan(values[column.name]):
                raise NotANumber("It has no value.", "Give one, or leave the setting out.")
        except NotANumber as refusal:
            errors.append(Problem(refusal.cause, refusal.remedy, label=f"The setting {quoted(label)}"))
    if errors:
        raise InputError(errors)
    return values
