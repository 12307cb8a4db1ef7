"""Tables of optional measurements: a blank cell is unknown, and a bad cell does not stop the rest being read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from io_formats import text
from io_formats.problems import InputError, Problem
from io_formats.tables.columnar import Cells
from io_formats.tables.declared import Column
from io_formats.text.labels import split_unit, suggest_label
from io_formats.text.missing import Gap, Gaps, find_codes
from io_formats.text.numbers import DecimalMarks, NotANumber, is_value, quoted
from io_formats.text.table import MAX_REPORTED, fill_rows, header_row, table_at, unknown_columns
from io_formats.text.thousands import thousands_in_column, thousands_in_file
from io_formats.units import Typical, UnitError

__all__ = ["Column", "Measurements", "Source", "Typical", "measure", "parse_settings", "read_measurements"]

Source = str | PathLike[str] | text.Grid


@dataclass
class Measurements:
    """What a table holds, by column name."""

    table: text.Table
    texts: dict[str, list[str]] = field(default_factory=dict)
    values: dict[str, np.ndarray] = field(default_factory=dict)  # NaN where a cell is blank or bad
    errors: dict[int, list[Problem]] = field(default_factory=dict)  # by the index of the row
    warnings: list[Problem] = field(default_factory=list)
    conversions: list[Problem] = field(default_factory=list)  # warnings that only say what was converted
    units: dict[str, str] = field(default_factory=dict)  # that the values are in
    stated: dict[str, str] = field(default_factory=dict)  # as the table writes them; empty where it does not
    coded: dict[str, np.ndarray] = field(default_factory=dict)  # whether each cell held a missing-value code

    @property
    def row_errors(self) -> list[Problem]:
        return [error for index in sorted(self.errors) for error in self.errors[index]]

    def raise_errors(self) -> None:
        """Raise InputError if any row is bad."""
        if self.errors:
            raise InputError(self.row_errors[:MAX_REPORTED])


def read_measurements(
    source: Source, columns: Sequence[Column], labels: Mapping[str, tuple[str, ...]] | None = None
) -> Measurements:
    """Read the columns that are there. `labels` names, with their aliases, those that are to be kept as text."""
    texts = [text.Column(name, aliases, required=False) for name, aliases in (labels or {}).items()]
    return measure(find_header_of(source, [*(column.searched for column in columns), *texts]), columns)


def find_header_of(source: Source, wanted: Sequence[text.Column]) -> text.Table:
    """A table with its columns found, and no rows yet."""
    grid = source if isinstance(source, text.Grid) else text.read_grid(source, columns=wanted)
    return table_at(grid, header_row(grid, wanted), wanted)


def measure(table: text.Table, columns: Sequence[Column]) -> Measurements:
    """Read a table's rows: these columns as numbers, and its other known ones as text."""
    grid, wanted = table.grid, list(table.columns.values())
    layout: list[Problem] = []
    if grid.spaced:  # there, one cell too many or too few leaves every column in doubt
        fill_rows(table, wanted, layout, stop=None, numeric=False)
    cells = Cells(grid)
    table.rows = cells.data_rows(table, wanted)
    found = Measurements(table)
    table.take_units(found.warnings)
    layout = [problem for problem in layout if problem.line not in [grid.line(row) for row in table.units.rows]]
    present = [column for column in columns if column.name in table]
    if faults := layout + [p for p in found.warnings if p.severity == "error"] + _lacking_units(table, present):
        raise InputError(faults)
    if not len(table):
        raise InputError(table.problem(None, None, "The table has no rows below its header.", "Add them."))

    found.warnings += [*grid.warnings, *unknown_columns(table, wanted), *_commented_out(table)]
    found.conversions = table.units.notes(grid)
    rows, marks, gaps = np.array(table.rows), cells.marks(), table.gaps()
    numeric = {column.name for column in present}
    found.texts = {n: cells.column(p, rows).to_pylist() for n, p in table.positions.items() if n not in numeric}
    shifted = _check_widths(found, cells.widths[rows].tolist())
    for column in present:
        found.units[column.name] = table.units.read_in.get(column.name, column.unit)
        found.stated[column.name] = said.unit if (said := table.units.written.get(column.name)) else ""
        texts = cells.column(table.positions[column.name], rows)
        values = _as_written(found, column, texts, marks, gaps, shifted)
        found.values[column.name] = values if column.choices else _checked(found, column, values, gaps)
    found.warnings += [*gaps.warnings(), *thousands_in_file(grid, found.warnings)]
    return found


def _lacking_units(table: text.Table, columns: Sequence[Column]) -> list[Problem]:
    return [
        table.problem(None, c.name, "The column has no unit.", f'Name it in the label, as in "{c.name} ({c.unit})".')
        for c in columns
        if c.needs_unit and c.name not in table.units.written
    ]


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
    skipped = sorted(set(range(table.header_row + 1, len(table.grid))).difference(table.rows, table.units.rows))
    with_data = [row for row in skipped if sum(map(is_value, table.grid.row(row))) > 1]
    cause = f"A line that starts with # is a comment, and is left out ({len(with_data)} with numbers)."
    return [
        table.grid.problem(row, None, cause, "Remove the # to use it.", severity="warning") for row in with_data[:1]
    ]


def _as_written(
    found: Measurements, column: Column, texts: pa.Array, marks: DecimalMarks, gaps: Gaps, shifted: list[int]
) -> np.ndarray:
    """Ordinary numbers are read all at once; each other distinct text is parsed by itself."""
    values = np.full(len(texts), np.nan)
    if not column.choices and not (marks.point and marks.comma):  # among both marks, 1.234 is ambiguous
        mark = "," if marks.only_comma else "."
        ordinary = pc.match_substring_regex(texts, f"^-?[0-9]{{1,30}}([{mark}][0-9]{{1,30}})?$")
        numbers = pc.replace_substring(pc.if_else(ordinary, texts, None), mark, ".").cast(pa.float64())
        values = numbers.to_numpy(zero_copy_only=False).copy()
    others = np.setdiff1d(np.flatnonzero(np.isnan(values)), shifted)
    distinct = texts.take(others).dictionary_encode()
    parsed, kinds, refusals = np.full(len(distinct.dictionary), np.nan), {}, {}
    for code, cell in enumerate(distinct.dictionary.to_pylist()):
        try:
            parsed[code], kind = column.parse(cell, marks)
            if kind:
                kinds[code] = kind
        except NotANumber as refusal:
            refusals[code] = refusal.cause, refusal.remedy
    codes = distinct.indices.to_numpy()
    values[others], values[shifted] = parsed[codes], np.nan
    for kind in dict.fromkeys(kinds.values()):
        gaps.add(kind, column.name, others[np.isin(codes, [code for code in kinds if kinds[code] is kind])].tolist())
    refused = np.isin(codes, list(refusals))
    for index, code in zip(others[refused].tolist(), codes[refused].tolist(), strict=True):
        found.errors.setdefault(index, []).append(found.table.problem(index, column.name, *refusals[code]))
    return values


def _checked(found: Measurements, column: Column, written: np.ndarray, gaps: Gaps) -> np.ndarray:
    """A column's numbers in its unit, without codes and without what is out of range."""
    table, name = found.table, column.name
    for doubt in thousands_in_column(table.grid, table.rows, table.positions[name], written, f'"{name}"'):
        if doubt.severity == "error":
            raise InputError(doubt)
        found.warnings.append(doubt)
    own_unit = found.units[name] == column.unit
    low, high = (column.low, column.high) if own_unit else (0 if column.low >= 0 else -np.inf, np.inf)
    values = table.converted(name, written).copy()
    if any(conversion.from_ph for conversion in table.units.conversions.get(name, {}).values()):
        values[(written < 0) | (written > 14)] = -np.inf
    codes = found.coded[name] = find_codes(written, (values >= low - column.slack) & (values <= high + column.slack))
    gaps.add(Gap.CODE, name, np.flatnonzero(codes).tolist())
    values[codes] = np.nan
    if not found.stated[name] and (doubt_of_unit := column.doubt_of_unit(values)):
        cause, remedy, hopeless = doubt_of_unit
        if hopeless:
            found.errors.setdefault(0, []).append(table.problem(None, name, cause, f"The column is not used. {remedy}"))
            return np.full(len(values), np.nan)
        found.warnings.append(table.problem(None, name, cause, remedy, severity="warning"))
    outside = (values < low) | (values > high)
    near = outside & (values >= low - column.slack) & (values <= high + column.slack)
    gaps.add(Gap.NEAR_BOUND, name, np.flatnonzero(near).tolist())
    for index in np.flatnonzero(outside & ~near).tolist():
        refusal = column.out_of_range(table.grid.cell(table.rows[index], table.positions[name]))
        found.errors.setdefault(index, []).append(table.problem(index, name, refusal.cause, refusal.remedy))
    return np.where(outside & ~near, np.nan, values.clip(low, high))


def parse_settings(settings: Mapping[str, float | str], columns: Sequence[Column]) -> dict[str, float]:
    """Values given by name, checked as the cells of these columns are. A name may carry a unit in brackets."""
    by_label = {label: column for column in columns for label in (column.name, *column.aliases)}
    values, errors = {}, []
    for label, value in settings.items():
        name, unit = split_unit(label.strip())
        try:
            if (known := text.match_label(name, by_label)) is None:
                remedy = suggest_label(name, by_label) or f"Use one of: {', '.join(c.name for c in columns)}."
                raise NotANumber("There is no such setting.", remedy)
            column = by_label[known]
            if column.name in values:
                raise NotANumber("It is set twice.", "Keep one.")
            number, kind = column.parse(str(value).strip(), DecimalMarks())
            if kind or np.isnan(number):
                raise NotANumber("It has no value.", "Give one, or leave the setting out.")
            values[column.name] = column.searched.conversion(unit)[1](number) if unit and not column.choices else number
            if not column.choices and not column.low <= values[column.name] <= column.high:
                raise column.out_of_range(str(value).strip())
        except (NotANumber, UnitError) as refusal:
            errors.append(Problem(refusal.cause, refusal.remedy, label=f"The setting {quoted(label)}"))
    if errors:
        raise InputError(errors)
    return values
