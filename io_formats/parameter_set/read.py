"""Reading the tables of a parameter set into numbers in the declared units, each of which knows its cell."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np

from io_formats.parameter_set.layout import NAME_SYMBOL, VERSION, VERSION_SYMBOL, Entry, Layout
from io_formats.problems import InputError, Problem
from io_formats.text import Column, Grid, Table, find_entry, find_table, label_key, read_grid, read_sheets, suggest
from io_formats.text.labels import split_unit
from io_formats.text.numbers import is_value, quoted
from io_formats.text.table import MAX_REPORTED, Labels

Severity = Literal["error", "warning"]

_WORKBOOKS = (".xlsx", ".xlsm")
_NOTE_ROWS = {"unit": "unit", "units": "unit", "source": "source", "sources": "source", "meaning": "meaning"}
_LIST_COLUMNS = [
    Column("symbol", aliases=("parameter",)),
    Column("value"),
    Column("unit", aliases=("units",), required=False),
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
        return {name: read_grid(file) for name, file in files.items() if file}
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
    labels = Labels([Column(entry.symbol, entry.aliases) for entry in layout.entries])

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
            remedy = suggest(text, [entry.symbol for entry in layout.entries])
            cause = f"{quoted(text)} is not a symbol of this table, and is ignored."
            problems.append(table.problem(index, "symbol", cause, remedy, severity="warning"))

    for entry in layout.entries:
        at = values.listed_at.get(entry.symbol)
        number, filled = np.nan, False
        if at is not None and (filled := bool(cell(at, "value"))):
            number = grid.number(at, table.positions["value"], problems, label=f'"{entry.symbol}"')
            place = (at, table.positions.get("unit"))
            number *= _scale(entry, [cell(at, "unit"), split_unit(cell(at, "symbol"))[1]], grid, place, problems)
            values.sources[entry.symbol] = cell(at, "source")
        _keep(values, entry, np.array([number]), np.array([filled]), problems)
    return values


def read_table(grid: Grid, layout: Layout, problems: list[Problem]) -> Values:
    """A table with one column for each entry. Rows keyed `unit`, `source` and `meaning` describe the columns."""
    columns = [Column(entry.symbol, entry.aliases, required=entry.default is None) for entry in layout.entries]
    if all(column.name != layout.key for column in columns):
        columns.insert(0, Column(layout.key))
    table = find_table(grid, [*columns, Column("source", required=False)], problems)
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
            units = [note.get("unit", ""), split_unit(table.header[position])[1]]
            numbers *= _scale(entry, units, grid, (notes.get("unit", table.header_row), position), problems)
            values.sources[entry.symbol] = note.get("source") or "; ".join(row_sources[:8])
        _keep(values, entry, numbers, filled, problems)
    return values


def _is(text: str, symbol: str) -> bool:
    return label_key(text) == label_key(symbol)


def _scale(entry: Entry, units: list[str], grid: Grid, place: tuple[int, int | None], problems: list[Problem]) -> float:
    """The factor for the unit that is stated, in a cell of its own or in brackets after the symbol."""
    stated = [unit for unit in units if unit]
    scales = {entry.scale(unit) for unit in stated} or {1.0}
    if len(scales) == 1 and (scale := scales.pop()) is not None:
        return scale
    cause = f"The unit is given as {' and '.join(map(quoted, stated))}."
    remedy = f"Give it once, as {' or '.join([entry.unit, *entry.other_units])}, with a factor such as 10^-3 if needed."
    problems.append(grid.problem(*place, cause, remedy, label=f'"{entry.symbol}"'))
    return np.nan


def _keep(values: Values, entry: Entry, numbers: np.ndarray, filled: np.ndarray, problems: list[Problem]) -> None:
    """Check an entry's numbers against its declaration, and store them with the default in the empty cells."""
    unit = "" if entry.unit == "-" else f" {entry.unit}"
    allowed = f"at least {entry.low:g}" if entry.high == np.inf else f"from {entry.low:g} to {entry.high:g}"
    wrong = (numbers < entry.low) | (numbers > entry.high) | (entry.whole & (numbers % 1 > 0))
    for index in map(int, np.flatnonzero(wrong)[:MAX_REPORTED]):
        cause = f"{numbers[index]:g}{unit} cannot be right: it must be {'a whole number ' * entry.whole}{allowed}."
        problems.append(values.problem(index, entry.symbol, cause, "Check the value and its unit."))
    if entry.default is None:
        for index in map(int, np.flatnonzero(~filled)[:MAX_REPORTED]):
            remedy = f"Enter it{f' in{unit}' if unit else ''}: {entry.meaning}"
            problems.append(values.problem(index, entry.symbol, "This value is required.", remedy))
    else:
        numbers = np.where(filled, numbers, entry.default)
    values.numbers[entry.symbol], values.given[entry.symbol] = numbers, filled
