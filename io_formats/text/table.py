"""A table found in a grid by the labels of its columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from io_formats.problems import InputError, Problem
from io_formats.text.columns import Column, Labels, Match
from io_formats.text.grid import Grid
from io_formats.text.labels import is_misspelling, split_unit, suggest_label
from io_formats.text.missing import Gap, Gaps, find_codes, read_gap
from io_formats.text.numbers import NotANumber, is_number, is_value, parse_number, quoted
from io_formats.text.stated_units import Heading, StatedUnits, read_units
from io_formats.text.thousands import thousands_in_column
from io_formats.units import says_no_unit

MAX_REPORTED = 20  # bad cells in one table; the rest are counted
HEADER_SEARCH = 1000  # rows in which a header is looked for
_CHUNK = 10_000  # rows split at a time


@dataclass
class Table(Heading):
    """Columns by name. An `index` counts the table's own rows from 0."""

    rows: Sequence[int] = field(default_factory=list)  # in the grid
    units: StatedUnits = field(default_factory=StatedUnits)
    halved: set[str] = field(default_factory=set)  # columns in which a limit of detection was met

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.positions

    @property
    def unknown(self) -> dict[int, str]:
        """The labels of the other columns, by position."""
        known = {*self.positions.values(), *self.units.positions.values()}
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

    def gaps(self) -> Gaps:
        """An empty record of the cells that are not taken as written."""
        return Gaps(lambda i, name: (self.problem(i, name, ""), self.grid.cell(self.rows[i], self.positions[name])))

    def take_units(self, problems: list[Problem], *, numeric: bool = False, lenient: bool = False) -> None:
        """Find the stated units, from which all numbers are then converted. A row of units is no longer data."""
        self.units = read_units(self, self.rows, problems, numeric=numeric, lenient=lenient)
        if self.units.rows.intersection(self.rows[:10]):
            self.rows = [row for row in self.rows if row not in self.units.rows]

    def converted(self, name: str, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """A column's numbers as written, in the unit that it is read in."""
        return self.units.apply(name, values, self.grid, self.rows)

    def numbers(self, name: str, problems: list[Problem], *, blank: float | None = None) -> NDArray[np.float64]:
        """One column. A bad cell gives NaN and adds to `problems`; an empty one gives `blank`, if that is given."""
        return self.matrix([name], problems, blank=blank)[:, 0]

    def matrix(
        self, names: Sequence[str], problems: list[Problem], *, blank: float | None = None
    ) -> NDArray[np.float64]:
        """Several columns at once, as (row, column). Quicker than one by one on a long table.

        A substance that is below its limit of detection gives half the limit, and a warning.
        """
        values = self.grid.block_numbers(self.rows, [self.positions[name] for name in names])
        if values is None:
            values = self._parsed(names, problems, blank)
        for place, name in enumerate(names):
            problems += thousands_in_column(self.grid, self.rows, self.positions[name], values[:, place], f'"{name}"')
            if name in self.units.converted:
                self._refuse_codes(name, values[:, place], problems)
                values[:, place] = self.converted(name, values[:, place])
        return values

    def _refuse_codes(self, name: str, written: NDArray[np.float64], problems: list[Problem]) -> None:
        """Once converted, a code for a missing value could no longer be told."""
        is_ph = any(conversion.from_ph for conversion in self.units.conversions[name].values())
        impossible = ((written < 1) | (written > 14)) & is_ph
        wrong = np.flatnonzero(impossible | find_codes(written, ~impossible))
        for index in wrong[:MAX_REPORTED].tolist():
            cause = f"{written[index]:g} {'is no pH, and ' * is_ph}looks like a code for a missing value."
            problems.append(self.problem(index, name, cause, "Enter the value, or an estimate."))
        written[wrong] = np.nan

    def _parsed(self, names: Sequence[str], problems: list[Problem], blank: float | None) -> NDArray[np.float64]:
        values = np.full((len(self), len(names)), np.nan)
        marks, bad, gaps = self.grid.marks, 0, self.gaps()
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
                        if cell[:1] in ("<", "≤") and (half := self._half_limit(name, cell)) is not None:
                            values[index, place] = half
                            gaps.add(Gap.BELOW_LIMIT, name, [index])
                            self.halved.add(name)
                        else:
                            values[index, place] = parse_number(cell, marks) if cell or blank is None else blank
                    except NotANumber as refusal:
                        if (bad := bad + 1) <= MAX_REPORTED:
                            problems.append(self.problem(index, name, refusal.cause, refusal.remedy))
        if bad > MAX_REPORTED:
            cause = f"{bad - MAX_REPORTED} more cells of this table, which ends here, are not numbers."
            problems.append(self.problem(len(self) - 1, None, cause, "Mend those above, and check again."))
        problems.extend(gaps.warnings())
        return values

    def _half_limit(self, name: str, cell: str) -> float | None:
        gap = read_gap(cell, self.grid.marks) if name in self.columns and self.columns[name].substance else None
        return gap[1] if gap and gap[0] is Gap.BELOW_LIMIT else None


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


def header_row(grid: Grid, columns: Sequence[Column], start: int = 0, stop: int | None = None) -> int:
    """As `find_header`, but raises InputError if there is none."""
    row = find_header(grid, columns, start, stop)
    if row is None:
        expected = ", ".join([column.name for column in columns if column.required] or [c.name for c in columns])
        empty = not any(any(grid.row(row)) for row in range(min(len(grid), HEADER_SEARCH)))
        cause = "The file is empty." if empty else "No row holds the labels of the table's columns."
        raise InputError(grid.problem(None, None, cause, f"The table needs a header row with: {expected}."))
    return row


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

    Raises InputError if a required column is missing, doubled or in a unit that cannot be converted. Other findings
    go to `problems`: a warning for each unknown column, and a message about numbers to the right of the last column.
    Blank rows, banners, `#` comments and a row of units are skipped. In a `numeric` table, so is any row of mere text.
    """
    wanted = [Column(column) if isinstance(column, str) else column for column in columns]
    table = table_at(grid, header_row(grid, wanted, start, stop), wanted)
    fill_rows(table, wanted, problems, stop=stop, numeric=numeric)
    table.take_units(problems, numeric=numeric)
    if warn_unknown:
        problems.extend(unknown_columns(table, wanted))
    return table


def table_at(grid: Grid, row: int, columns: Sequence[Column], header: list[str] | None = None) -> Table:
    """The columns of a header row, as a table with no rows yet. `header` stands in for the row's own cells."""
    labels, errors = Labels(columns), []
    table = Table(grid, row, labels.cells(grid, row) if header is None else header, {}, {c.name: c for c in columns})
    matches: list[tuple[int, Match]] = [
        (p, found) for p, text in enumerate(table.header) if (found := labels.match(text))
    ]
    best = {found.column.name: found.rank for _, found in sorted(matches, key=lambda item: -item[1].rank)}
    for position, (column, _, _, rank) in matches:
        if rank == best[column.name] and table.positions.setdefault(column.name, position) != position and not rank:
            errors.append(grid.problem(row, position, f'"{column.name}" heads two columns.', "Keep only one."))
    missing = [column.name for column in columns if column.required and column.name not in table]
    for name in missing[:MAX_REPORTED]:
        near = next((p for p, text in table.unknown.items() if is_misspelling(split_unit(text)[0], name)), None)
        unit = table.columns[name].unit
        remedy = f"Add it, in {unit}." if unit and not says_no_unit(unit) else "Add it."
        if near is not None:
            remedy = f"If {quoted(table.header[near])} is that column, correct its spelling."
        errors.append(grid.problem(row, near, f'The table has no column "{name}".', remedy))
    if errors:
        raise InputError(errors)
    return table


def unknown_columns(table: Table, columns: Sequence[Column]) -> list[Problem]:
    """A warning for each column that is not read."""
    absent = [column.name for column in columns if column.name not in table]
    labels = Labels(column for column in columns if column.name in table)

    def why(text: str) -> str:
        same = labels.column(text)
        return (
            f"holds what {quoted(table.header[table.positions[same.name]])} does"
            if same
            else "is not used by the model"
        )

    return [
        table.grid.problem(
            table.header_row,
            position,
            f"The column {quoted(text)} {why(text)}, and is ignored.",
            suggest_label(split_unit(text)[0], absent),
            severity="warning",
        )
        for position, text in list(table.unknown.items())[:200]
    ]


def fill_rows(
    table: Table, columns: Sequence[Column], problems: list[Problem], *, stop: int | None, numeric: bool
) -> None:
    """Give a table the rows of data below its header."""
    rows: list[int] = []
    grid, strays = table.grid, []
    places = {table.positions[column.name] for column in columns if column.name in table}
    first, last = min(places), max(places)
    width = max(position for position, text in enumerate(table.header) if text) + 1
    below = range(table.header_row + 1, len(grid) if stop is None else min(stop, len(grid)))
    for row, plain in zip(below, grid.plain_rows(below, width), strict=True):
        if (
            numeric
            and not rows
            and grid.cell(row, first)[:1].isdigit()
            and (block := grid.plain_block(row, below.stop, width))
        ):
            table.rows = block
            return
        if plain:
            rows.append(row)
            continue
        cells = grid.row(row)
        if len(cells) <= last or not cells[first].isdigit():
            inside = {position: cells[position] for position in places if position < len(cells) and cells[position]}
            if not _is_data(inside, first, numeric) or (grid.spaced and numeric and _is_prose(cells)):
                continue
        rows.append(row)
        if len(cells) > width and cells[width] and is_number(cells[width]):
            strays.append(row)
        elif grid.spaced and last < len(cells) < width and last + 1 > len(places):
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


def _is_data(cells: Mapping[int, str], first: int, numeric: bool) -> bool:
    if not cells or all(not cell.strip("*-=_#") for cell in cells.values()):
        return False
    if cells.get(first, "").startswith("#") and not is_value(cells[first]):
        return False
    if any(map(is_value, cells.values())):
        return True
    return not numeric and not all(says_no_unit(cell) and not cell.isalpha() for cell in cells.values())
