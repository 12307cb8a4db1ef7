"""Which day or month of which model year each row of a table of forcing is for."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from io_formats.nut import fields as nut
from io_formats.nut.fields import Array, column
from io_formats.nut.reader import Reader
from io_formats.text import Column, Table, find_table
from io_formats.text.dates import month_number
from io_formats.text.row_dates import CALENDAR, row_dates
from io_formats.text.table import MAX_REPORTED, find_header, table_at

_DAYS_BEFORE = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])  # each month of a model year


@dataclass(frozen=True)
class Steps:
    """An `extra` day, 29 February or day 366, has the number of the day before it, which it joins."""

    years: NDArray[np.int64]
    within: NDArray[np.int64]  # from 1
    extra: NDArray[np.bool_]
    column: str  # at which a fault of order is shown


def find_series(reader: Reader, step: str, values: list[Column]) -> Table:
    """The table of these values, dated as the original's are, by the year and `step`, or else by the calendar."""
    grid, calendar = reader.grid, [*CALENDAR, *values]
    row = find_header(grid, calendar)
    if row is not None:
        found = table_at(grid, row, CALENDAR)
        if step == "DOY":
            days = [grid.cell(r, found.positions["day"]) for r in range(row, len(grid))[:100]] if "day" in found else []
            of_the_year = sum(day.isdecimal() and int(day) > 31 for day in days) > 10
            native = "doy" in found or of_the_year or ("day" in found) != ("month" in found)
        else:
            below = range(row + 1, min(row + 4, len(grid))) if "month" in found else ()
            native = "month" in found and not any(month_number(grid.cell(r, found.positions["month"])) for r in below)
        if found.positions.keys() - {"year", "doy"} and not (native and "year" in found):
            return find_table(grid, calendar, reader.problems, numeric=True)
    return find_table(grid, [column("Year"), column(step), *values], reader.problems, numeric=True)


def row_steps(reader: Reader, table: Table, step: str, steps: int) -> Steps | None:
    """None if a date is bad, which is then reported."""
    if "Year" not in table:
        return _by_calendar(reader, table, steps)
    numbers = table.matrix(["Year", step] if step else ["Year"], reader.problems)
    years, within = numbers[:, 0], numbers[:, 1] if step else np.ones(len(numbers))
    possible = _possible(reader, table, "Year", years, 0, nut.LAST_YEAR)
    if not _possible(reader, table, step, within, 1, steps + (steps == nut.DAYS)) or not possible:
        return None
    return Steps(years.astype(np.int64), np.minimum(within, steps).astype(np.int64), within > steps, step or "Year")


def _possible(reader: Reader, table: Table, label: str, values: Array, low: int, high: int) -> bool:
    right = (values == np.round(values)) & (values >= low) & (values <= high)
    if right.all():
        return True
    for index in np.flatnonzero(~right & ~np.isnan(values))[:MAX_REPORTED]:
        remedy = f"It must be a whole number from {low} to {high:,}."
        reader.problems.append(table.problem(int(index), label, f"{values[index]:.10g} is not possible here.", remedy))
    return False


def _by_calendar(reader: Reader, table: Table, steps: int) -> Steps | None:
    dates = row_dates(table, table.text, whole_days=steps == nut.DAYS)
    years, months, days = dates.parts.T
    for index in np.flatnonzero((years > 0) & (months == 0)).tolist():
        dates.refuse(table, index, "The date does not say which month it is.", "Write it as 2005-03.")
    reader.problems += [*dates.warnings, *(dates.faults[index] for index in sorted(dates.faults)[:MAX_REPORTED])]
    if dates.faults:
        return None
    reader.differences.append((table.header_row, table.positions[dates.column], "it cannot read calendar dates"))
    extra = (months == 2) & (days == 29) & (steps == nut.DAYS)
    within = _DAYS_BEFORE[months - 1] + days - extra if steps == nut.DAYS else months
    return Steps(years, within, extra, dates.column)
