"""The date of each row of a table: from one column, from year, month and day, or from the year and its day."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from io_formats.problems import InputError, Problem
from io_formats.text import dates
from io_formats.text.columns import Column
from io_formats.text.labels import label_key
from io_formats.text.numbers import NotANumber, parse_number, quoted
from io_formats.text.table import Table

CALENDAR = (
    Column("date", required=False, loose=dates.DATE_LABELS),
    Column("year", required=False, loose=dates.YEAR_LABELS),
    Column("month", required=False, loose=dates.MONTH_LABELS),
    Column("day", required=False, loose=dates.DAY_LABELS),
    Column("doy", required=False, loose=dates.DAY_OF_YEAR_LABELS),
)
HOW_TO_DATE = 'Add a column "date", or "year", "month" and "day", or "year" and "doy".'
_LEAP_DAY = 60  # of the year
_CENTURY = 36_525  # days


@dataclass
class RowDates:
    """`parts` is the year, month and day of each row: 0 where one is not given, and all 0 if the row has a fault."""

    parts: NDArray[np.int64]
    column: str  # at which a fault of a date is shown
    faults: dict[int, Problem] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)
    no_leap_days: bool = False  # days of the year were counted as if no year had 29 February

    @property
    def days(self) -> NDArray[np.datetime64]:
        return dates.as_days(self.parts)

    def refuse(self, table: Table, index: int, cause: str, remedy: str) -> None:
        self.faults[index] = table.problem(index, self.column, cause, remedy)
        self.parts[index] = 0


def adopt_date_column(table: Table) -> None:
    """Where no label names the dates, as under the empty one that pandas writes, take the one column that has them."""
    if not any(column.name in table for column in CALENDAR):
        below = range(table.header_row + 1, min(table.header_row + 4, len(table.grid)))
        cells = [(p, cell) for row in below for p, cell in enumerate(table.grid.row(row)) if len(cell) >= 8]
        dated = {p for p, cell in cells if p not in table.positions.values() and dates.looks_like_a_date(cell)}
        if len(dated) == 1:
            table.positions["date"] = dated.pop()


def row_dates(
    table: Table,
    texts: Callable[[str], list[str]],
    *,
    whole_days: bool = False,
    first_year: int = 1,
    true_calendar: bool = False,
) -> RowDates:
    """`texts` gives the cells of one of the CALENDAR columns. Raises InputError if the table's dates are unclear.

    Leap years that end on their day 365 are taken to lack 29 February, unless they are known to be `true_calendar`.
    """
    within = [name for name in ("month", "day", "doy") if name in table]
    by_parts = "year" in table and (not whole_days or "day" in table or "doy" in table)
    if "date" in table and (_label(table, "date") == "date" or not (by_parts and within)):
        found = written_dates(table, "date", texts("date"), whole_days=whole_days)
    elif "year" not in table and len(within) == 1 and within != ["doy"]:
        found = written_dates(table, within[0], texts(within[0]), whole_days=whole_days)
    elif not by_parts:
        cause = "The table does not say which day each row is." if whole_days else "The table has no dates."
        raise InputError(table.problem(None, None, cause, HOW_TO_DATE))
    else:
        found = _from_parts(table, texts, whole_days, true_calendar)
    for index in np.flatnonzero((found.parts[:, 0] > 0) & (found.parts[:, 0] < first_year)).tolist():
        found.refuse(table, index, f"{found.parts[index, 0]} is not a four-digit year.", "Write it in full.")
    return found


def written_dates(table: Table, name: str, cells: list[str], *, whole_days: bool = False) -> RowDates:
    """The dates in one column."""
    try:
        label = "".join(table.header[table.positions[name] :][:1])
        read = dates.read_dates(cells, whole_days=whole_days, label=label)
    except dates.UnclearDates as doubt:
        raise InputError(table.problem(doubt.index, name, doubt.cause, doubt.remedy)) from None
    faults = {index: table.problem(index, name, *fault) for index, fault in read.faults.items()}
    notes = [table.problem(index, name, note, severity="warning") for index, note in read.notes]
    return RowDates(read.parts, name, faults, notes)


def refuse_outliers(table: Table, found: RowDates) -> None:
    """A few rows that lie years from all others, or any that lie a century off, have a slip in their year."""
    rows = np.flatnonzero(found.parts[:, 0])
    days = found.days[rows].astype(np.int64)
    rows, days = rows[np.argsort(days, kind="stable")], np.sort(days)
    if len(rows) < 3:
        return
    groups = np.split(np.arange(len(rows)), np.flatnonzero(np.diff(days) > max(366, 20 * np.median(np.diff(days)))) + 1)
    main = max(groups, key=len)
    span = " to ".join(str(day) for day in found.days[rows[main[[0, -1]]]])
    for group in groups:
        distance = max(days[group[0]] - days[main[-1]], days[main[0]] - days[group[-1]])
        if distance > 2 * _CENTURY or (len(group) <= 3 and len(main) >= 20 * len(group)):
            for index, day in zip(rows[group].tolist(), days[group].astype("datetime64[D]"), strict=True):
                cause = f"{day} lies far from the other dates, which run from {span}, so the row is not used."
                found.refuse(table, index, cause, "Correct its year.")


def _label(table: Table, name: str) -> str:
    return label_key("".join(table.header[table.positions[name] :][:1]))


def _from_parts(table: Table, texts: Callable[[str], list[str]], whole_days: bool, true_calendar: bool) -> RowDates:
    found = RowDates(np.zeros((len(table), 3), dtype=np.int64), "year")
    numbers = {name: _whole_numbers(table, name, texts(name), found) for name in ("year", "month") if name in table}
    step = "day" if {"month", "day"} <= table.positions.keys() else "doy" if "doy" in table else "day"
    if step in table:
        numbers[step] = _whole_numbers(table, step, texts(step), found)
    years = numbers["year"]
    if step in table and (step == "doy" or "month" not in table):
        if step == "day" and numbers[step].max() <= 31 and len(set(numbers[step].tolist())) < len(table):
            raise InputError(
                table.problem(None, step, "The table does not say which month each day is in.", HOW_TO_DATE)
            )
        days, leap = numbers[step], dates.is_leap(years)
        ends = (leap & (days == 366)).any(), (leap & (days == 365)).any()
        found.no_leap_days = bool(ends[1] and not ends[0] and not true_calendar)
        offsets = days - 1 + (leap & (days >= _LEAP_DAY) & found.no_leap_days)
        firsts = dates.as_days(np.column_stack([years, 0 * years, 0 * years]))
        found.parts = dates.as_parts(firsts + offsets.astype("timedelta64[D]"))
        wrong = (found.parts[:, 0] != years) | (years == 0)
    else:
        months, days = (numbers.get(name, 0 * years) for name in ("month", "day"))
        found.parts = np.column_stack([years, months, days])
        wrong = ~dates.exist(found.parts) | (whole_days & (days == 0))
    for index in np.flatnonzero(wrong).tolist():
        fault = table.problem(index, None, "There is no such day: the date is missing or impossible.", "Correct it.")
        found.faults.setdefault(index, fault)
    found.parts[list(found.faults)] = 0
    return found


def _whole_numbers(table: Table, name: str, cells: list[str], found: RowDates) -> NDArray[np.int64]:
    """0 for an empty cell. A month may be named."""
    numbers = dict.fromkeys(cells, 0)
    for cell in numbers:
        try:
            value = parse_number(cell, table.grid.marks)
            numbers[cell] = int(value) if 1 <= value < 1e6 and value.is_integer() else -1
        except NotANumber:
            blank = label_key(cell) in ("", "na", "nan")
            numbers[cell] = 0 if blank else (name == "month" and dates.month_number(cell)) or -1
    column = np.array([numbers[cell] for cell in cells], dtype=np.int64)
    for index in np.flatnonzero(column < 0).tolist():
        cause = f"{quoted(cells[index])} is not a {name.replace('doy', 'day of the year')}."
        found.faults.setdefault(index, table.problem(index, name, cause, "Use a whole number from 1."))
    return column.clip(0)
