"""Reading the tables of a parameter set into numbers in the declared units, each of which knows its cell."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np

from io_formats.parameter_set.layout import NAME_SYMBOL, VERSION, VERSION_SYMBOL, Entry, Layout
from io_formats.problems import InputError, Problem
from io_formats.text import Column, Grid, Table, find_entry, find_table, label_key, read_grid, read_sheets
from io_formats.text.columns import Labels
from io_formats.text.labels import suggest_label
from io_formats.text.missing import find_codes, is_code
from io_formats.text.numbers import is_value, quoted
from io_formats.text.stated_units import UNIT_LABELS
from io_formats.text.table import MAX_REPORTED, fill_rows, header_row, table_at, unknown_columns
from io_formats.text.thousands import thousands_in_file
from io_formats.units import Conversion, UnitError
from io_formats.units.spelling import spelling_key, split_factor

Severity = Literal["error", "warning"]

_WORKBOOKS = (".xlsx", ".xlsm")
_NOTE_ROWS = dict.fromkeys(map(label_key, UNIT_LABELS), "unit") | {
    "source": "source",
    "sources": "source",
    "meaning": "meaning",
}
_SEE_TEMPLATE = "A template lists every symbol."
_NO_CODES = "It looks like a code for a missing value. Enter the value, or leave an optional cell empty."
_LIST_COLUMNS = [
    Column("symbol", aliases=("parameter",)),
    Column("value"),
    Column("unit", aliases=UNIT_LABELS[1:], required=False),
    Column("source", required=False),
    Column("meaning", required=False),
]


@dataclass
class Values:
    """A table's numbers by symbol, with defaults filled in. A table with one row for each entry has arrays of one."""

    layout: Layout
    table: Table
    keys: list[str]  # the names of the rows
    numbers: dict[str, np.ndarray] = field(default_factory=dict)
    given: dict[str, np.ndarray] = field(default_factory=dict)  # whether each cell was filled
    sources: dict[str, str] = field(default_factory=dict)
    listed_at: dict[str, int] = field(default_factory=dict)  # the row of each symbol, where there is one for each

    def __getitem__(self, symbol: str) -> np.ndarray:
        return self.numbers[symbol]

    def __len__(self) -> int:
        return len(self.keys)

    def problem(
        self, index: int | None, symbol: str | None, cause: str, remedy: str = "", *, severity: Severity = "error"
    ) -> Problem:
        """A problem at the cell of a symbol in the row `index`, or at the header if that is None."""
        label = f'"{symbol}"' if symbol else ""
        if not self.layout.key:
            row = self.listed_at.get(symbol or "")
            column = None if row is None else self.table.positions["value"]
            return self.table.grid.problem(row, column, cause, remedy, label=label, severity=severity)
        if index is not None and symbol != self.layout.key:
            label = ", ".join(filter(None, [label, f"{self.layout.key} {quoted(self.keys[index])[1:-1]}"]))
        return replace(self.table.problem(index, symbol, cause, remedy, severity=severity), label=label)


def find_grids(path: Path, layouts: Sequence[Layout]) -> dict[str, Grid]:
    """The cells of those tables that a folder or a workbook has, by name."""
    if path.is_dir():
        files = {
            layout.name: find_entry(path, *(layout.name + suffix for suffix in (".csv", ".txt", ".tsv", ".xlsx")))
            for layout in layouts
        }
        labels = {
            layout.name: list(map(_searched, layout.entries)) if layout.key else _LIST_COLUMNS for layout in layouts
        }
        return {name: read_grid(file, columns=labels[name]) for name, file in files.items() if file}
    if not path.exists():
        raise InputError(Problem("There is no such folder or workbook.", "Check its name.", str(path)))
    if path.suffix.lower() not in _WORKBOOKS:
        remedy = "Give the folder that holds the tables, or a workbook saved as .xlsx."
        raise InputError(Problem("This file is not a parameter set.", remedy, str(path)))
    sheets = {label_key(title): grid for title, grid in read_sheets(path).items()}
    return {layout.name: sheets[layout.name] for layout in layouts if layout.name in sheets}


def check_version(grid: Grid) -> None:
    """Refuse a set of a later format, before anything else in it is judged. `grid` holds the listed table."""
    table = find_table(grid, _LIST_COLUMNS, [])
    rows = [row for row, text in zip(table.rows, table.text("symbol"), strict=True) if _is(text, VERSION_SYMBOL)]
    if not rows:
        remedy = f'Add a row with the symbol "{VERSION_SYMBOL}" and the value {VERSION}.'
        raise InputError(grid.problem(None, None, "The set does not say which format it has.", remedy))
    problems: list[Problem] = []
    version = grid.number(rows[0], table.positions["value"], problems, label=f'"{VERSION_SYMBOL}"')
    if not problems and version != VERSION:
        cause = f"The set has format version {version:g}, and this release reads version {VERSION}."
        remedy = "Upgrade nutsfor-py." if version > VERSION else f"Write {VERSION}."
        problems.append(grid.problem(rows[0], table.positions["value"], cause, remedy))
    if problems:
        raise InputError(problems)


def read_listed(grid: Grid, layout: Layout, problems: list[Problem]) -> Values:
    """A table with the columns symbol, value, unit and source. Its one key is the set's name."""
    table = find_table(grid, _LIST_COLUMNS, problems)
    values = Values(layout, table, [""])
    labels = Labels(map(_searched, layout.entries))

    def cell(row: int, column: str) -> str:
        return grid.cell(row, table.positions[column]) if column in table else ""

    for index, (row, text) in enumerate(zip(table.rows, table.text("symbol"), strict=True)):
        if column := labels.column(text):
            if column.name in values.listed_at:
                problems.append(table.problem(index, "symbol", f'"{column.name}" is listed twice.', "Keep only one."))
            values.listed_at[column.name] = row
        elif _is(text, NAME_SYMBOL):
            values.keys = [cell(row, "value")]
        elif cell(row, "value") and not _is(text, VERSION_SYMBOL):
            remedy = suggest_label(text, [entry.symbol for entry in layout.entries]) or _SEE_TEMPLATE
            cause = f"{quoted(text)} is not a symbol of this table, and is ignored."
            problems.append(table.problem(index, "symbol", cause, remedy, severity="warning"))

    for entry in layout.entries:
        at = values.listed_at.get(entry.symbol)
        number, filled = np.nan, False
        if at is not None and (filled := bool(cell(at, "value"))):
            number = grid.number(at, table.positions["value"], problems, label=f'"{entry.symbol}"')
            place = (at, table.positions.get("unit"))
            units = [cell(at, "unit"), _unit_after(cell(at, "symbol"), labels)]
            number = _conversion(entry, units, grid, place, problems)(number)
            values.sources[entry.symbol] = cell(at, "source")
        _keep(values, entry, np.array([number]), np.array([filled]), problems)
    return values


def read_table(grid: Grid, layout: Layout, problems: list[Problem]) -> Values:
    """A table with one column for each entry. Rows keyed `unit`, `source` and `meaning` describe the columns."""
    columns = [_searched(entry, required=entry.default is None) for entry in layout.entries]
    if all(column.name != layout.key for column in columns):
        columns.insert(0, Column(layout.key))
    labels, columns = Labels(columns), [*columns, Column("source", required=False)]
    table = table_at(grid, header_row(grid, columns), columns)
    fill_rows(table, columns, problems, stop=None, numeric=False)
    problems += [*unknown_columns(table, columns), *thousands_in_file(grid, ()), *_misplaced_units(table)]
    notes: dict[str, int] = {}
    rows: list[int] = []
    for row, key in zip(table.rows, table.text(layout.key), strict=True):
        if kind := _NOTE_ROWS.get(label_key(key)):
            notes[kind] = row
        elif not rows and "unit" not in notes and not label_key(key) and not any(map(is_value, grid.row(row))):
            notes["unit"] = row
        elif any(grid.cell(row, position) for name, position in table.positions.items() if name != layout.key):
            rows.append(row)
    table.rows = rows
    values = Values(layout, table, table.text(layout.key))
    if not rows:
        return values
    row_sources = list(dict.fromkeys(filter(None, table.text("source")))) if "source" in table else []

    for entry in layout.entries:
        numbers, filled = np.full(len(table), np.nan), np.zeros(len(table), bool)
        if (position := table.positions.get(entry.symbol)) is not None:
            numbers = table.numbers(entry.symbol, problems, blank=np.nan)
            filled = np.array([bool(cell) for cell in table.text(entry.symbol)])
            note = {kind: grid.cell(row, position) for kind, row in notes.items() if entry.symbol != layout.key}
            units = [note.get("unit", ""), _unit_after(table.header[position], labels)]
            place = (notes.get("unit", table.header_row), position)
            numbers = _conversion(entry, units, grid, place, problems)(numbers)
            values.sources[entry.symbol] = note.get("source") or "; ".join(row_sources[:8])
        _keep(values, entry, numbers, filled, problems)
    return values


def _misplaced_units(table: Table) -> list[Problem]:
    """Units in a column, or over the labels, would otherwise be passed over."""
    above = table.grid.row(table.header_row - 1) if table.header_row else []
    over = [p for name, p in table.positions.items() if table.columns[name].accepts("".join(above[p : p + 1]))]
    places = [(table.header_row - 1, position) for position in over if position]
    for position, label in table.unknown.items():
        if any(_NOTE_ROWS.get(label_key(word)) == "unit" for word in re.split(r"[\s_.]", label)):
            places.append((table.header_row, position))
    remedy = 'Give them in a row under the labels that starts with "unit", or in brackets after each label.'
    return [table.grid.problem(*place, "Units are not read from this place.", remedy) for place in places[:1]]


def _is(text: str, symbol: str) -> bool:
    return label_key(text) == label_key(symbol)


def _conversion(
    entry: Entry, units: list[str], grid: Grid, place: tuple[int, int | None], problems: list[Problem]
) -> Conversion:
    """From the unit that is stated, in a cell of its own or after the symbol. It gives NaN if there is none."""
    stated, label = [unit for unit in units if unit], f'"{entry.symbol}"'
    cause = f"The unit is given as {' and '.join(map(quoted, stated))}."
    remedy = f"Give it once, as {' or '.join([entry.unit, *entry.other_units])}, with a factor such as 10^-3 if needed."
    try:
        conversions = set(map(entry.conversion, stated)) or {Conversion()}
    except UnitError as refusal:
        conversions = set()
        cause, remedy = (refusal.cause, refusal.remedy) if refusal.uncertain else (cause, remedy)
    if len(conversions) != 1:
        problems.append(grid.problem(*place, cause, remedy, label=label))
        return Conversion(np.nan)
    conversion = conversions.pop()
    declared = {spelling_key(unit) for unit in (entry.unit, *entry.other_units, "")}
    if conversion and spelling_key(split_factor(stated[0])[1]) not in declared:
        cause = f"Values are converted from {stated[0]} to {entry.unit} ({conversion})."
        problems.append(grid.problem(*place, cause, label=label, severity="warning"))
    return conversion


def _searched(entry: Entry, *, required: bool = True) -> Column:
    """Its unit serves to recognise one that is a suffix of its label."""
    return Column(entry.symbol, entry.aliases, required, entry.unit, (), entry.substance, "", entry.other_units)


def _unit_after(label: str, labels: Labels) -> str:
    return found.unit if (found := labels.match(label)) else ""


def _keep(values: Values, entry: Entry, numbers: np.ndarray, filled: np.ndarray, problems: list[Problem]) -> None:
    """Check an entry's numbers against its declaration, and store them with the default in the empty cells."""
    unit = "" if entry.unit == "-" else f" {entry.unit}"
    allowed = f"at least {entry.low:g}" if entry.high == np.inf else f"from {entry.low:g} to {entry.high:g}"
    wrong = (numbers < entry.low) | (numbers > entry.high) | (entry.whole & (numbers % 1 > 0))
    for index in map(int, np.flatnonzero(wrong)[:MAX_REPORTED]):
        cause = f"{numbers[index]:g}{unit} cannot be right: it must be {'a whole number ' * entry.whole}{allowed}."
        remedy = _NO_CODES if is_code(numbers[index]) and numbers[index] != -1 else "Check the value and its unit."
        problems.append(values.problem(index, entry.symbol, cause, remedy))
    for index in map(int, np.flatnonzero(find_codes(numbers, ~wrong) & ~wrong)[:1]):
        cause = f"{numbers[index]:g} is far from the column's other values, and is used as it stands."
        problems.append(values.problem(index, entry.symbol, cause, _NO_CODES, severity="warning"))
    if entry.default is None:
        for index in map(int, np.flatnonzero(~filled)[:MAX_REPORTED]):
            remedy = f"Enter it{f' in{unit}' if unit else ''}: {entry.meaning}"
            problems.append(values.problem(index, entry.symbol, "This value is required.", remedy))
    else:
        numbers = np.where(filled, numbers, entry.default)
    values.numbers[entry.symbol], values.given[entry.symbol] = numbers, filled
