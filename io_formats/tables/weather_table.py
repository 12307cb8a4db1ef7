"""A table with one day's weather a row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from io_formats.problems import InputError, Problem
from io_formats.tables.dated import FIRST_YEAR, find_dated_header, report_dates
from io_formats.tables.measurements import Column, Measurements, Source, measure
from io_formats.tables.weather_columns import ALL_COLUMNS
from io_formats.text import Table, weather_labels
from io_formats.text.columns import Labels
from io_formats.text.dates import as_parts, is_leap
from io_formats.text.row_dates import adopt_date_column, refuse_outliers, row_dates
from io_formats.text.table import MAX_REPORTED, table_at

AMOUNTS = ("precipitation", "pet")  # which add up over days
_DOWNPOUR = 500  # mm
_DAY = np.timedelta64(1, "D")
_DAYLIGHT = Column("dayl", "s", "Length of the day, over which Daymet's radiation is a mean", 0, 86_400)


@dataclass(frozen=True)
class WeatherTable:
    """Every day from the first to the last. A value is NaN where its row is absent, or its cell blank or bad."""

    dates: np.ndarray  # datetime64[D]
    values: dict[str, np.ndarray]  # of the columns that are there
    leap_days: bool  # if not, every year has 365 days, and `dates` has no 29 February
    file: str = ""
    lines: Sequence[int] = ()  # of each day; 0 where it has no row
    problems: Sequence[Problem] = ()
    conversions: Sequence[Problem] = ()  # those of the problems that only say what was converted

    def without_leap_days(self) -> "WeatherTable":
        """Years of 365 days. 29 February gives its rain and PET to the 28th, so that the totals hold."""
        dropped = _is_leap_day(self.dates)
        later = np.flatnonzero(dropped[1:]) + 1
        values = {name: series.copy() for name, series in self.values.items()}
        for name in values.keys() & AMOUNTS:
            values[name][later - 1] += values[name][later]
        values = {name: series[~dropped] for name, series in values.items()}
        lines = np.array(self.lines)[~dropped].tolist() if len(self.lines) else ()
        return replace(self, dates=self.dates[~dropped], values=values, leap_days=False, lines=lines)


def days_between(first: np.datetime64, last: np.datetime64, *, leap_days: bool) -> np.ndarray:
    """The dates from one to another, both included."""
    dates = np.arange(first, last + _DAY, _DAY)
    return dates if leap_days else dates[~_is_leap_day(dates)]


def read_weather(source: Source, *, need: Sequence[str] = (), longest_gap: int = 3) -> WeatherTable:
    """Daily weather to run a model on, with gaps of up to `longest_gap` days filled. Its problems are all warnings.

    Raises InputError if a date is bad, or if a series that is in `need` is absent, has a bad cell or a longer gap.
    """
    weather = read_weather_table(source, ALL_COLUMNS)
    values, derived = dict(weather.values), []
    if "t_mean" not in values and {"t_min", "t_max"} <= values.keys():
        values["t_mean"] = (values["t_min"] + values["t_max"]) / 2
        derived = [Problem("t_mean is taken as the mean of t_min and t_max.", file=weather.file, severity="warning")]
    spared = {f'"{column.name}"' for column in ALL_COLUMNS if column.name not in need}
    problems = [replace(p, severity="warning") if p.label in spared else p for p in weather.problems]
    for column in ALL_COLUMNS:
        if column.name in values and not np.isnan(values[column.name]).all():
            values[column.name], found = _filled(weather, column.name, values[column.name], longest_gap)
            problems += [p if column.name in need else replace(p, severity="warning") for p in found]
            continue
        values.pop(column.name, None)
        if column.name in need and not any(p.label == f'"{column.name}"' and p.severity == "error" for p in problems):
            remedy = f'Add a column "{column.name}", in {column.unit}.'
            problems.append(Problem(f"The table has no {column.meaning.lower()}.", remedy, weather.file))
    if errors := [problem for problem in problems if problem.severity == "error"]:
        raise InputError(errors[:MAX_REPORTED])
    conversions = [*weather.conversions, *derived]
    return replace(weather, values=values, problems=[*problems[: 5 * MAX_REPORTED], *derived], conversions=conversions)


def read_weather_table(source: Source, columns: Sequence[Column]) -> WeatherTable:
    """Read days, in any order, that are dated by `date`, by `year`, `month` and `day`, or by `year` and `doy`."""
    found, service = _measure(source, columns)
    table, file = found.table, found.table.grid.file
    is_nut, is_daymet = file.lower().endswith(".nut"), service is weather_labels.DAYMET
    first_year = 1 if is_nut else FIRST_YEAR
    read = row_dates(table, found.texts.__getitem__, whole_days=True, first_year=first_year, true_calendar=is_daymet)
    refuse_outliers(table, read)
    report_dates(found, read)
    dates = read.days
    _drop_repeats(found, dates)
    _drop_crossed_extremes(found)
    _doubt_downpours(found)
    dated = np.flatnonzero(~np.isnat(dates))
    if not len(dated):
        raise InputError(found.row_errors[:10])
    # Climate models often have no leap days. A single absent 29 February is more likely a gap.
    skipped = _is_leap_day(dates[dated] + _DAY) & np.isin(dates[dated] + 2 * _DAY, dates[dated])
    leap_days = not read.no_leap_days and bool(_is_leap_day(dates[dated]).any() or skipped.sum() < 2)
    last = dates[dated].max()
    if is_daymet and str(last).endswith("12-30") and is_leap(as_parts(np.array([last]))[:, 0])[0]:
        last += _DAY
    days = days_between(dates[dated].min(), last, leap_days=leap_days)
    places = np.searchsorted(days, dates[dated])
    values = {column.name: np.full(len(days), np.nan) for column in columns if column.name in found.values}
    for name, series in values.items():
        series[places] = found.values[name][dated]
    lines = np.zeros(len(days), dtype=int)
    lines[places] = [table.grid.line(table.rows[index]) for index in dated.tolist()]
    if read.no_leap_days and not is_nut:
        cause = "Leap years end on day 365 here, so they are taken to have no 29 February."
        remedy = "If it is 31 December that they lack, their dates after February are a day off: give dates instead."
        found.warnings.append(table.problem(None, None, cause, remedy, severity="warning"))
    if len(absent := days[lines == 0]):
        cause = f"Days with no usable row: {len(absent)}, the first on {absent[0]}."
        remedy = "Daymet leaves out 31 December in leap years." if is_daymet else ""
        found.warnings.append(Problem(cause, remedy, file, severity="warning"))
    weather = WeatherTable(days, values, leap_days, file, lines.tolist(), (), found.conversions)
    if "precipitation" in values and 0 < len(coded := places[found.coded["precipitation"][dated]]) <= len(days) / 100:
        values["precipitation"][coded] = _monthly_means(days, values["precipitation"])[coded]
        remedy = "So that the year's sum can be had, each is given the table's mean for that month."
        cause = f"Days with a code for their precipitation: {len(coded)}."
        found.warnings.append(Problem(cause, remedy, file, severity="warning"))
    return replace(weather, problems=[*found.conversions, *found.warnings, *found.row_errors])


def _measure(source: Source, columns: Sequence[Column]) -> tuple[Measurements, weather_labels.Service | None]:
    """The table's numbers, with the habits of the service that wrote it allowed for."""
    table = find_dated_header(source, columns)
    service, wanted = weather_labels.service_of(table.header), list(table.columns.values())
    if service is weather_labels.DAYMET:
        columns = [
            *(replace(c, high=1400, typical=None) if c.name == "global_radiation" else c for c in columns),
            _DAYLIGHT,
        ]
        wanted.append(_DAYLIGHT.searched)
    header = weather_labels.with_units(table.grid, table.header_row, table.header, Labels(wanted))
    table = table_at(table.grid, table.header_row, wanted, header)
    adopt_date_column(table)
    if service is weather_labels.KNMI:  # which writes -1 for less than half a tenth
        columns = [replace(c, slack=0.1) if c.name in ("precipitation", "sunshine") else c for c in columns]
    if service is weather_labels.DAYMET and "dayl" not in table:
        table.positions.pop("global_radiation", None)
    found = measure(table, columns)
    if {"dayl", "global_radiation"} <= found.values.keys():
        found.values["global_radiation"] *= found.values["dayl"] / _DAYLIGHT.high
        found.conversions.append(
            _note(table, "global_radiation", "The mean over daylight is converted to one over 24 h.")
        )
    return found, service


def _note(table: Table, name: str, cause: str) -> Problem:
    return table.problem(None, name, cause, severity="warning")


def _is_leap_day(dates: np.ndarray) -> np.ndarray:
    _, months, days = as_parts(dates).T
    return (months == 2) & (days == 29)


def _drop_repeats(found: Measurements, dates: np.ndarray) -> None:
    """Two rows for one day: neither is believed."""
    table, dated = found.table, np.flatnonzero(~np.isnat(dates))
    _, firsts, groups = np.unique(dates[dated], return_index=True, return_inverse=True)
    first_of = dated[firsts[groups]]
    repeats = first_of != dated
    for index, first in zip(dated[repeats].tolist(), first_of[repeats].tolist(), strict=True):
        cause = f"{dates[index]} is also on line {table.grid.line(table.rows[first])}, so neither row is used."
        remedy = "The table must have one row a day, from one station."
        found.errors.setdefault(index, []).append(table.problem(index, None, cause, remedy))
    dates[dated[repeats]] = dates[first_of[repeats]] = np.datetime64("NaT", "D")


def _drop_crossed_extremes(found: Measurements) -> None:
    if {"t_min", "t_max"} <= found.values.keys():
        low, high = found.values["t_min"], found.values["t_max"]
        for index in np.flatnonzero(low > high).tolist():
            cause = f"t_min, {low[index]:g}, is above t_max, {high[index]:g}."
            found.errors.setdefault(index, []).append(found.table.problem(index, "t_min", cause, "Neither is used."))
            low[index] = high[index] = np.nan


def _doubt_downpours(found: Measurements) -> None:
    if "precipitation" in found.values and len(rows := np.flatnonzero(found.values["precipitation"] > _DOWNPOUR)):
        cause = f"More than {_DOWNPOUR} mm in a day is unusual. Such days: {len(rows):,}."
        remedy = "They are used as they stand. If this is a code for a missing value, empty the cell."
        found.warnings.append(found.table.problem(int(rows[0]), "precipitation", cause, remedy, severity="warning"))


def _monthly_means(dates: np.ndarray, series: np.ndarray) -> np.ndarray:
    """For each day, the mean of the known days of its month in all years."""
    months, known = as_parts(dates)[:, 1], ~np.isnan(series)
    return (np.bincount(months[known], series[known], 13) / np.bincount(months[known], minlength=13).clip(1))[months]


def _filled(weather: WeatherTable, name: str, series: np.ndarray, longest: int) -> tuple[np.ndarray, list[Problem]]:
    """A series with its short gaps filled; a warning that says so, and an error for the first gap that is left."""
    unknown = np.isnan(series)
    starts, stops = np.flatnonzero(np.diff(unknown, prepend=False, append=False)).reshape(-1, 2).T
    gaps, short = np.flatnonzero(unknown), np.repeat(stops - starts <= longest, stops - starts)
    series, problems, known = series.copy(), [], np.flatnonzero(~unknown)
    if len(days := gaps[short]):
        if name == "precipitation":  # a line between two days would spread a storm
            series[days], how = _monthly_means(weather.dates, series)[days], "the table's mean for that month"
        else:
            series[days], how = np.interp(days, known, series[known]), "a line between the days around it"
        cause = f"Days on which {name} is not known: {len(days):,}, the first on {weather.dates[days[0]]}."
        problems.append(Problem(cause, f"Each is filled with {how}.", weather.file, severity="warning"))
    if len(long := np.flatnonzero(stops - starts > longest)):
        start, stop = starts[long[0]], stops[long[0]]
        cause = f"{name} is not known from {weather.dates[start]} to {weather.dates[stop - 1]}"
        cause += f", nor in {len(long) - 1:,} later gaps." if len(long) > 1 else "."
        remedy = f"Only gaps of up to {longest} days are filled. Fill longer ones from a station nearby."
        problems.append(Problem(cause, remedy, weather.file, weather.lines[start] or None))
    return series, problems
