"""A table found in a grid by the labels of its columns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from io_formats.problems import InputError, Problem
from io_formats.text.grid import Grid
from io_formats.text.labels import label_key, same_unit, split_unit, suggest
from io_formats.text.numbers import NotANumber, is_number, is_value, parse_number, quoted

MAX_REPORTED = 20  # bad cells in one table; the rest are counted
HEADER_SEARCH = 1000  # rows in which a header is looked for
_CHUNK = 10_000  # rows split at a time
_LONGEST_LABEL = 5  # words


@dataclass(frozen=True)
class Column:
    """A column to look for. If `unit` is given, a header such as `RF (cm)` must agree with it."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True
    unit: str = ""


class Labels:
    """Recognises the labels of a set of columns."""

    def __init__(self, columns: Iterable[Column]) -> None:
        self._exact = {label: column for column in columns for label in (*column.aliases, column.name)}
        self._by_key: dict[str, Column | None] = {}
        for label, column in self._exact.items():  # labels that differ only by case must be spelt exactly
            key = label_key(label)
            self._by_key[key] = column if key and self._by_key.get(key, column) == column else None

    def column(self, text: str) -> Column | None:
        return self._exact.get(text) or self._by_key.get(label_key(text)) or self._with_unit(text)

    def _with_unit(self, text: str) -> Column | None:
        label, unit = split_unit(text)
        return (self._exact.get(label) or self._by_key.get(label_key(label))) if unit else None

    def cells(self, grid: Grid, row: int) -> list[str]:
        """A header row's cells. Where blanks separate cells, the words of a known label are joined again."""
        words = grid.row(row)
        if not grid.spaced:
            return words
        cells, start = [], 0
        while start < len(words):
            sizes = range(min(_LONGEST_LABEL, len(words) - start), 1, -1)
            size = next((size for size in sizes if self._is_one_label(words[start : start + size])), 1)
            cells.append(" ".join(words[start : start + size]))
            start += size
        return cells

    def _is_one_label(self, words: list[str]) -> bool:
        """`Bulk density` is one label, but the columns `K S` are not `Ks`."""
        return bool(self.column(" ".join(words))) and not all(len(word) == 1 for word in words)


@dataclass
class Table:
    """Columns by name. An `index` counts the table's own rows from 0."""

    grid: Grid
    header_row: int
    header: list[str]
    positions: dict[str, int]
    rows: Sequence[int] = field(default_factory=list)  # in the grid

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.positions

    @property
    def unknown(self) -> dict[int, str]:
        """The labels of the other columns, by position."""
        known = set(self.positions.values())
        return {position: text for position, text in enumerate(self.header) if text and position not in known}

    def text(self, name: str) -> list[str]:
        return [self.grid.cell(row, self.positions[name]) for row in self.rows]

    def problem(
        self,
        index: int | None,
        name: str | None,
        cause: str,
        remedy: str = "",
        *,
        severity: Literal["error", "warning"] = "error",
    ) -> Problem:
        """A problem at one cell; at the header if `index` is None; on a whole line if `name` is None."""
        row = self.header_row if index is None else self.rows[index]
        column, label = (None, "") if name is None else (self.positions.get(name), f'"{name}"')
        return self.grid.problem(row, column, cause, remedy, label=label, severity=severity)

    def numbers(self, name: str, problems: list[Problem], *, blank: float | None = None) -> NDArray[np.float64]:
        """One column. A bad cell gives NaN and adds to `problems`; an empty one gives `blank`, if that is given."""
        return self.matrix([name], problems, blank=blank)[:, 0]

    def matrix(
        self, names: Sequence[str], problems: list[Problem], *, blank: float | None = None
    ) -> NDArray[np.float64]:
        """Several columns at once, as (row, column). Quicker than one by one on a long table."""
        values = np.full((len(self), len(names)), np.nan)
        marks, bad = self.grid.marks, 0
        for start in range(0, len(self), _CHUNK):
            chunk = self.rows[start : start + _CHUNK]
            if (plain := self.grid.plain_numbers(chunk, [self.positions[name] for name in names])) is not None:
                values[start : start + len(chunk)] = plain
                continue
            rows = [self.grid.row(row) for row in chunk]
            for place, name in enumerate(names):
                position = self.positions[name]
                cells = [row[position] if position < len(row) else "" for row in rows]
                for index, cell in enumerate(cells, start):
                    try:
                        values[index, place] = parse_number(cell, marks) if cell or blank is None else blank
                    except NotANumber as refusal:
                        if (bad := bad + 1) <= MAX_REPORTED:
                            problems.append(self.problem(index, name, refusal.cause, refusal.remedy))
        if bad > MAX_REPORTED:
            cause = f"{bad - MAX_REPORTED} more cells of this table, which ends here, are not numbers."
            problems.append(self.problem(len(self) - 1, None, cause, "Mend those above, and check again."))
        return values


def find_header(grid: Grid, columns: Sequence[Column], start: int = 0, stop: int | None = None) -> int | None:
    """The first row that names every required column, or else the one that names most."""
    labels, best, most = Labels(columns), None, (0, 0)
    required = {column.name for column in columns if column.required}
    for row in range(start, min(len(grid) if stop is None else stop, start + HEADER_SEARCH)):
        named = {column.name for column in map(labels.column, labels.cells(grid, row)) if column}
        if (score := (len(named & required), len(named))) > most:
            best, most = row, score
        if named >= required and len(named) > 1:
            break
    return best


def find_table(
    grid: Grid,
    columns: Sequence[Column | str],
    problems: list[Problem],
    *,
    start: int = 0,
    stop: int | None = None,
    numeric: bool = False,
    warn_unknown: bool = True,
) -> Table:
    """The table that has these columns, in any order, from its header down to row `stop` or the end.

    Raises InputError if a required column is missing, doubled or in another unit. Other findings go to `problems`:
    a warning for each unknown column, and a message about numbers to the right of the last column.
    Blank rows, banners, `#` comments and a row of the declared units are skipped. In a `numeric` table, so is any
    row of mere text.
    """
    wanted = [Column(column) if isinstance(column, str) else column for column in columns]
    row = find_header(grid, wanted, start, stop)
    if row is None:
        expected = ", ".join([column.name for column in wanted if column.required] or [c.name for c in wanted])
        empty = not any(any(grid.row(row)) for row in range(min(len(grid), HEADER_SEARCH)))
        cause = "The file is empty." if empty else "No row holds the labels of the table's columns."
        raise InputError(grid.problem(None, None, cause, f"The table needs a header row with: {expected}."))
    table = table_at(grid, row, wanted)
    fill_rows(table, wanted, problems, stop=stop, numeric=numeric)
    if warn_unknown:
        problems.extend(unknown_columns(table, wanted))
    return table


def table_at(grid: Grid, row: int, columns: Sequence[Column], header: list[str] | None = None) -> Table:
    """The columns of a header row, as a table with no rows yet. `header` stands in for the row's own cells."""
    labels, errors = Labels(columns), []
    table = Table(grid, row, labels.cells(grid, row) if header is None else header, {})
    for position, text in enumerate(table.header):
        if column := labels.column(text):
            unit = "" if text in (column.name, *column.aliases) else split_unit(text)[1]
            if column.name in table:
                errors.append(grid.problem(row, position, f'"{column.name}" heads two columns.', "Keep only one."))
            elif unit and column.unit and not same_unit(unit, column.unit):
                errors.append(wrong_unit(grid, row, position, unit, column))
            table.positions.setdefault(column.name, position)
    missing = [column.name for column in columns if column.required and column.name not in table]
    for name in missing[:MAX_REPORTED]:
        near = next((position for position, text in table.unknown.items() if suggest(text, [name])), None)
        remedy = "Add it." if near is None else f"If {quoted(table.header[near])} is that column, correct its label."
        errors.append(grid.problem(row, near, f'The table has no column "{name}".', remedy))
    if errors:
        raise InputError(errors)
    return table


def wrong_unit(grid: Grid, row: int, position: int, unit: str, column: Column) -> Problem:
    cause = f"The unit is given as {quoted(unit)}, but this column is read in {column.unit}."
    return grid.problem(row, position, cause, "Convert the values and correct the unit.", label=f'"{column.name}"')


def unknown_columns(table: Table, columns: Sequence[Column]) -> list[Problem]:
    """A warning for each column that is not read."""
    absent = [column.name for column in columns if column.name not in table]
    return [
        table.grid.problem(
            table.header_row,
            position,
            f"The column {quoted(text)} is not used by the model, and is ignored.",
            suggest(text, absent),
            severity="warning",
        )
        for position, text in list(table.unknown.items())[:200]
    ]


def fill_rows(
    table: Table, columns: Sequence[Column], problems: list[Problem], *, stop: int | None, numeric: bool
) -> None:
    """Give a table the rows of data below its header."""
    grid, rows, strays = table.grid, [], []
    units = {table.positions[column.name]: column.unit for column in columns if column.name in table}
    first, last = min(units), max(units)
    width = max(position for position, text in enumerate(table.header) if text) + 1
    below = range(table.header_row + 1, len(grid) if stop is None else min(stop, len(grid)))
    for row, plain in zip(below, grid.plain_rows(below, width), strict=True):
        if plain:
            rows.append(row)
            continue
        cells = grid.row(row)
        if len(cells) <= last or not cells[first].isdigit():
            inside = {position: cells[position] for position in units if position < len(cells) and cells[position]}
            if not _is_data(inside, units, first, numeric) or (grid.spaced and numeric and _is_prose(cells)):
                continue
        rows.append(row)
        if len(cells) > width and cells[width] and is_number(cells[width]):
            strays.append(row)
        elif grid.spaced and last < len(cells) < width and last + 1 > len(units):
            cause = f"The line has {len(cells)} values under {width} labels, so their columns are uncertain."
            problems.append(grid.problem(row, None, cause, "Fill every cell, and write each label as one word."))
            break
    table.rows = rows
    if strays:
        problems.append(stray_number(grid, strays[0], width, len(strays)))


def stray_number(grid: Grid, row: int, column: int, count: int = 1) -> Problem:
    """A number just past the end of a row. Between commas or blanks, it means that a value was split in two."""
    cause = f"{quoted(grid.cell(row, column))} stands past the last value that this line should have"
    cause += f" ({count} lines are like this)." if count > 1 else "."
    if grid.separator == "," or grid.spaced:
        remedy = "A decimal comma or a thousands separator may have split a number. Save the file with tabs."
        return grid.problem(row, column, cause, remedy)
    return grid.problem(row, column, cause, "It is ignored. Check that no cell has shifted.", severity="warning")


def _is_prose(words: list[str]) -> bool:
    return not is_value(words[0]) and 2 * sum(map(is_value, words)) < len(words)


def _is_data(cells: Mapping[int, str], units: Mapping[int, str], first: int, numeric: bool) -> bool:
    if not cells or all(not cell.strip("*-=_#") for cell in cells.values()):
        return False
    if cells.get(first, "").startswith("#") and not is_value(cells[first]):
        return False
    if any(map(is_value, cells.values())):
        return True
    return not numeric and not all(same_unit(cell, units[position]) for position, cell in cells.items())
