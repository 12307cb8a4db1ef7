"""A table with one day's weather a row."""

import calendar
import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from io_formats.problems import InputError, Problem
from io_formats.tables.measurements import Column, Measurements, read_measurements
from io_formats.text.numbers import quoted

FIRST_YEAR, LAST_YEAR = 1000, 9998
_CALENDAR = (
    Column("year", "", "Year", low=FIRST_YEAR, high=LAST_YEAR),
    Column("month", "", "Month", low=1, high=12),
    Column("day", "", "Day of the month", low=1, high=31),
    Column("doy", "", "Day of the year", low=1, high=366, aliases=("day_of_year", "yday")),
)
_TIME = r"(?:[ T][0-9]{1,2}:[0-9:.]+ ?(?:[AP]M|Z|UTC|[+-][0-9:]+)?)?"
_YEAR_FIRST = re.compile(rf"([0-9]{{4}})(?:[-/.]([0-9]{{1,2}})[-/.]([0-9]{{1,2}})|([0-9]{{2}})([0-9]{{2}})){_TIME}")
_YEAR_LAST = re.compile(rf"([0-9]{{1,2}})([-/.]) ?([0-9]{{1,2}})\2 ?([0-9]{{4}}){_TIME}")
_MONTHS = (  # not the calendar module's, which follow the locale
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_DAY_MONTH = re.compile(rf"(?P<day>[0-9]{{1,2}})[-. ]*(?P<month>[A-Za-z]{{3,9}})[-., ]*(?P<year>[0-9]{{4}}){_TIME}")
_MONTH_DAY = re.compile(rf"(?P<month>[A-Za-z]{{3,9}})[-. ]*(?P<day>[0-9]{{1,2}})[-, ]+(?P<year>[0-9]{{4}}){_TIME}")


@dataclass(frozen=True)
class WeatherTable:
    """Every day from the first to the last. A value is NaN where its row is absent, or its cell blank or bad."""

    dates: np.ndarray  # datetime64[D]
    values: dict[str, np.ndarray]  # of the columns that are there
    leap_days: bool  # if not, every year has 365 days, and `dates` has no 29 February
    file: str = ""
    lines: Sequence[int] = ()  # of each day; 0 where it has no row
    problems: Sequence[Problem] = ()


def days_between(first: np.datetime64, last: np.datetime64, *, leap_days: bool) -> np.ndarray:
    """The dates from one to another, both included."""
    dates = np.arange(first, last + 1)
    return dates if leap_days else dates[~_is_leap_day(dates)]


def read_weather_table(path: Path, columns: Sequence[Column]) -> WeatherTable:
    """Read days, in any order, that are dated by `date`, by `year`, `month` and `day`, or by `year` and `doy`."""
    found = read_measurements(path, (*_CALENDAR, *columns), {"date": ("datum", "time")})
    dates, leap_days = _dates(found)
    _drop_repeats(found, dates)
    errors = [error for index in sorted(found.errors) for error in found.errors[index]]
    dated = np.flatnonzero(~np.isnat(dates))
    if not len(dated):
        raise InputError(errors[:10])
    days = days_between(dates[dated].min(), dates[dated].max(), leap_days=leap_days)
    places = np.searchsorted(days, dates[dated])
    values = {column.name: np.full(len(days), np.nan) for column in columns if column.name in found.values}
    for name, series in values.items():
        series[places] = found.values[name][dated]
    lines = np.zeros(len(days), dtype=int)
    lines[places] = [found.table.grid.line(found.table.rows[index]) for index in dated.tolist()]
    file = found.table.grid.file
    if len(absent := days[lines == 0]):
        cause = f"Days with no usable row: {len(absent)}, the first on {absent[0]}."
        found.warnings.append(Problem(cause, "An index that needs one is unavailable.", file, severity="warning"))
    return WeatherTable(days, values, leap_days, file, lines.tolist(), [*found.warnings, *errors])


def _is_leap_day(dates: np.ndarray) -> np.ndarray:
    months = dates.astype("datetime64[M]")
    return (months.astype(int) % 12 == 1) & ((dates - months).astype(int) == 28)


def _dates(found: Measurements) -> tuple[np.ndarray, bool]:
    """The date of each row, NaT if it has none, and whether the calendar has leap days."""
    table, values = found.table, found.values
    triples: Sequence[tuple[float, ...] | None]
    if "date" in table:
        day_first = _day_is_first(found)
        triples = [_split_date(cell, day_first) for cell in found.texts["date"]]
    elif {"year", "month", "day"} <= values.keys():
        triples = list(zip(values["year"], values["month"], values["day"], strict=True))
    elif {"year", "doy"} <= values.keys():
        return _from_day_of_year(found)
    else:
        remedy = 'Add a column "date", or "year", "month" and "day", or "year" and "doy".'
        raise InputError(table.problem(None, None, "The table does not say which day each row is.", remedy))
    dates = np.array([_date(found, index, triple) for index, triple in enumerate(triples)], dtype="datetime64[D]")
    # Climate models often have no leap days. A single absent 29 February is more likely a gap.
    skipped = _is_leap_day(dates + 1) & np.isin(dates + 2, dates)
    return dates, bool(_is_leap_day(dates).any() or skipped.sum() < 2)


def _date(found: Measurements, index: int, triple: tuple[float, ...] | None) -> datetime.date | None:
    try:
        if triple and FIRST_YEAR <= triple[0] <= LAST_YEAR and all(part == int(part) for part in triple):
            return datetime.date(*map(int, triple))
    except ValueError:
        pass
    if "date" in found.table:
        cause = f"{quoted(found.texts['date'][index])} is not a date with a four-digit year."
        found.errors[index] = [found.table.problem(index, "date", cause, "Write it as 2005-03-31.")]
    elif index not in found.errors:
        found.errors[index] = [found.table.problem(index, None, "There is no such day.", "Correct the date.")]
    return None


def _day_is_first(found: Measurements) -> bool:
    """Whether 01/02/2005 is in February, as the table's other dates show."""
    matches = {i: match for i, cell in enumerate(found.texts["date"]) if (match := _YEAR_LAST.fullmatch(cell))}
    day_first = sum(int(match[1]) > 12 for match in matches.values())
    month_first = sum(int(match[3]) > 12 for match in matches.values())
    # A slip or two is a bad row. More, and a spreadsheet has turned some of the dates round.
    if matches and max(day_first, month_first) <= 50 * min(day_first, month_first):
        index = next(iter(matches))
        cause = f"The dates, such as {quoted(matches[index][0])}, do not show whether the day or the month is first."
        raise InputError(found.table.problem(index, "date", cause, "Write them as 2005-03-31."))
    return day_first > month_first


def _split_date(cell: str, day_first: bool) -> tuple[int, int, int] | None:
    """Year, month and day."""
    if match := _YEAR_FIRST.fullmatch(cell):
        return int(match[1]), int(match[2] or match[4]), int(match[3] or match[5])
    if match := _YEAR_LAST.fullmatch(cell):
        first, second, year = int(match[1]), int(match[3]), int(match[4])
        return (year, second, first) if day_first else (year, first, second)
    return date_with_named_month(cell)


def date_with_named_month(cell: str) -> tuple[int, int, int] | None:
    """Year, month and day of 17 Mar 2005 or March 17, 2005."""
    if match := _DAY_MONTH.fullmatch(cell) or _MONTH_DAY.fullmatch(cell):
        for month, name in enumerate(_MONTHS, 1):
            if name.startswith(match["month"].lower()):
                return int(match["year"]), month, int(match["day"])
    return None


def _from_day_of_year(found: Measurements) -> tuple[np.ndarray, bool]:
    """Where leap years end on day 365, as they do in a `.nut` file, no year has a 29 February."""
    years, days = found.values["year"], found.values["doy"]
    leap = np.array([year == year and calendar.isleap(int(year)) for year in years.tolist()])
    leap_days = bool((leap & (days == 366)).any() or not (leap & (days == 365)).any())
    valid = (years % 1 == 0) & (days % 1 == 0) & (days <= 365 + (leap & leap_days))
    for index in np.flatnonzero(~valid).tolist():
        _date(found, index, None)
    offsets = np.where(valid, days, 1).astype(int) - 1 + (leap & (days >= 60) & (not leap_days))
    starts = (np.where(valid, years, 1970).astype(int) - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    return np.where(valid, starts + offsets, np.datetime64("NaT", "D")), leap_days


def _drop_repeats(found: Measurements, dates: np.ndarray) -> None:
    """Two rows for one day: neither is believed."""
    rows: dict[datetime.date, list[int]] = {}
    for index, date in enumerate(dates.tolist()):
        if date:
            rows.setdefault(date, []).append(index)
    table = found.table
    for date, (first, *later) in rows.items():
        for index in later:
            cause = f"{date} is also on line {table.grid.line(table.rows[first])}, so neither row is used."
            remedy = "The table must have one row a day, from one station."
            found.errors.setdefault(index, []).append(table.problem(index, None, cause, remedy))
            dates[[first, index]] = np.datetime64("NaT")
