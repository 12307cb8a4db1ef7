"""The stress indices of each year."""

import calendar
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from io_formats.problems import InputError, Problem
from io_formats.tables.plot_table import write_table
from io_formats.tables.weather_table import WeatherTable
from nutsfor_py.risk.stress import drought, temperature
from nutsfor_py.risk.stress.periods import SEASON, Period, Season
from nutsfor_py.risk.stress.stand import stand_from
from nutsfor_py.risk.stress.weather import Daily, daily_from_table

if TYPE_CHECKING:
    from nutsfor_py.results import Result
    from nutsfor_py.site import Site


class Index(NamedTuple):
    """A yearly value: a formula over some daily series in one period."""

    title: str
    unit: str
    period: str
    series: tuple[str, ...]
    formula: Callable[..., float]
    high_is_mild: bool = False


def _above(threshold: float) -> Callable[[np.ndarray], float]:
    return lambda series: temperature.degree_days_above(series, threshold)


_MOST_INTERCEPTED = 0.45  # of the precipitation
_CLIMATE = ("precipitation", "t_mean", "days_in_year")
_TRANSPIRATION = ("transpiration", "potential_transpiration")

INDICES = {
    "winter_index": Index("Winter index", "°C d", "winter", ("t_mean",), temperature.degree_days_below_zero),
    "late_frost": Index("Late frost", "°C", "spring", ("t_min",), temperature.deepest_frost),
    "early_frost": Index("Early frost", "°C", "autumn", ("t_min",), temperature.deepest_frost),
    "acute_frost": Index(
        "Acute frost", "°C²", "winter and the nights before", ("t_min", "t_max"), temperature.acute_frost
    ),
    "heat_index": Index("Heat index", "°C d", "season", ("t_max",), _above(temperature.HEAT_THRESHOLD)),
    "ets_10": Index("Temperature sum above 10 °C", "°C d", "season", ("t_mean",), _above(10.0), True),
    "ets_15": Index("Temperature sum above 15 °C", "°C d", "season", ("t_mean",), _above(15.0), True),
    "aridity_year": Index("De Martonne aridity, year", "mm/°C", "year", _CLIMATE, drought.de_martonne, True),
    "aridity_season": Index("De Martonne aridity, season", "mm/°C", "season", _CLIMATE, drought.de_martonne, True),
    "relative_transpiration": Index(
        "Relative transpiration", "", "season", _TRANSPIRATION, drought.relative_transpiration, True
    ),
}
WATER_SUMS = {
    name: Index(name, "mm", "year", (series,), np.sum)
    for name, series in {
        "precipitation": "precipitation",
        "interception": "interception",
        "soil_evaporation": "soil_evaporation",
        "potential_transpiration": "potential_transpiration",
        "transpiration": "transpiration",
        "precipitation_excess": "drainage",
    }.items()
}


@dataclass(frozen=True)
class Stress:
    """`table` has a row for each year: the indices, their deviations from normal, and the water balance.

    An unavailable index is NaN, and `unavailable` says why. `assumptions` states the settings that were used, and
    `problems` names each bad row of a weather table.
    """

    table: pd.DataFrame
    unavailable: Mapping[str, str]
    assumptions: tuple[str, ...] = ()
    problems: tuple[Problem, ...] = ()

    def write(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Save the table as CSV, to four decimals."""
        write_table(self.table.round(4).reset_index(), Path(path), overwrite=overwrite)


def stress(
    source: "str | PathLike[str] | Site",
    *,
    result: "Result | None" = None,
    season: tuple[str, str] = SEASON,
    values: Mapping[str, float | str] | None = None,
    normal_years: tuple[int, int] | None = None,
) -> Stress:
    """The temperature and drought indices of a site (its folder or a `Site`) or of a daily weather table.

    A site is run, unless `result` is a run of it.
    `season` is the first and last day of the growing season, as MM-DD. `values` describes the stand whose water
    balance is worked out from a table, such as `{"species": "beech", "available_water": 140}`.
    `normal_years` is the first and last year of the period against which deviations are taken, by default all.
    """
    growing = Season.of(season)
    if isinstance(source, str | PathLike) and not Path(source).is_dir():
        daily = daily_from_table(Path(source), stand_from(values or {}), growing)
    elif values:
        cause = "A site's water balance is that of its own run, so its stand cannot be set here."
        raise InputError(Problem(cause, "Change the site, or give its weather file in place of its folder."))
    else:
        from nutsfor_py.risk.critical_loads.from_site import site_and_run
        from nutsfor_py.risk.stress.from_site import daily_from_site

        daily = daily_from_site(*site_and_run(source, result, daily=True))
    return yearly_indices(daily, growing, normal_years)


def yearly_indices(daily: Daily, season: Season, normal_years: tuple[int, int] | None = None) -> Stress:
    """The indices of every year that the days touch."""
    first, last = (daily.weather.dates[[0, -1]].astype("datetime64[Y]").astype(int) + 1970).tolist()
    years = pd.RangeIndex(first, last + 1, name="year")
    start, end = _checked_period(normal_years, first, last)
    periods = [season.periods(year) for year in years]
    lengths = [365 + (daily.weather.leap_days and calendar.isleap(year)) for year in years]
    columns, deviations, unavailable = {}, {}, {}
    notes: list[list[str]] = [[] for _ in years]
    for name, index in (INDICES | WATER_SUMS).items():
        results = [
            _evaluate(index, daily, of_year[index.period], days) for of_year, days in zip(periods, lengths, strict=True)
        ]
        columns[name] = np.array([value for value, _ in results])
        if name in INDICES:
            normal = temperature.normal(columns[name][start - first : end - first + 1], high_is_mild=index.high_is_mild)
            deviations[f"{name}_deviation"] = columns[name] - normal
            reasons = {year: reason for year, (_, reason) in zip(years, results, strict=True) if reason}
            for year, reason in reasons.items():
                notes[year - first].append(f"{name} is unavailable: {reason}.")
            if reasons:
                unavailable[name] = _summary(reasons, len(years))
    table = pd.DataFrame(columns | deviations | {"notes": [" ".join(note) for note in notes]}, index=years)
    assumptions = [f"The growing season is {season.first} to {season.last} (month-day).", *daily.assumptions]
    if not daily.weather.leap_days:
        assumptions.append("Every year has 365 days.")
    if end - start + 1 >= temperature.FEWEST_NORMAL_YEARS:
        assumptions.append(f"Deviations are from the mean of the mildest 5/9 of the years {start} to {end}.")
    problems = (*daily.weather.problems, *_doubtful_interception(table, daily))
    return Stress(table, unavailable, tuple(assumptions), problems)


def _checked_period(period: tuple[int, int] | None, first: int, last: int) -> tuple[int, int]:
    if period is None:
        return first, last
    fewest = temperature.FEWEST_NORMAL_YEARS
    whole = len(period) == 2 and all(isinstance(year, int | np.integer) for year in period)
    if not (whole and first <= period[0] <= period[1] - fewest + 1 and period[1] <= last):
        cause = f"The normal years cannot be {' to '.join(map(str, period))}."
        raise InputError(Problem(cause, f"Give the first and last of {fewest} or more years from {first} to {last}."))
    return period


def _doubtful_interception(table: pd.DataFrame, daily: Daily) -> list[Problem]:
    """The report's canopy fills anew on every wet day, so a record with much drizzle loses too much to it."""
    caught, rain = table[["interception", "precipitation"]].dropna().sum()
    if "soil_evaporation" not in daily.weather.values or caught <= _MOST_INTERCEPTED * rain:
        return []
    cause = (
        f"The canopy intercepts {100 * caught / rain:.0f} % of the precipitation, which is more than is usual. "
        "So precipitation_excess, and any critical load made from it, may be too low, and drought overstated."
    )
    remedy = "Compare it with measured throughfall, and set rain_rate and wet_evaporation for this site."
    return [Problem(cause, remedy, daily.weather.file, severity="warning")]


def _evaluate(index: Index, daily: Daily, period: Period, length: int) -> tuple[float, str]:
    """An index in a year of `length` days, or NaN and the reason."""
    weather = daily.weather
    for name in index.series:
        if name != "days_in_year" and name not in weather.values:
            return np.nan, daily.absent[name]
    if period[0] < weather.dates[0] or period[1] > weather.dates[-1]:
        return np.nan, f"it needs the weather from {period[0]} to {period[1]}"
    days = slice(np.searchsorted(weather.dates, period[0]), np.searchsorted(weather.dates, period[1], side="right"))
    value = float(index.formula(*(length if n == "days_in_year" else weather.values[n][days] for n in index.series)))
    return value, _gap(index, weather, days) if np.isnan(value) else ""


def _gap(index: Index, weather: WeatherTable, days: slice) -> str:
    for name in index.series:
        if name in weather.values and (unknown := np.isnan(weather.values[name][days])).any():
            return f"{name} is not known on {weather.dates[days][unknown.argmax()]}"
    return "the mean temperature is −10 °C or less" if "t_mean" in index.series else "there is no demand for water"


def _summary(reasons: Mapping[int, str], years: int) -> str:
    if len(reasons) == years and len(set(reasons.values())) == 1:
        return next(iter(reasons.values()))
    shown = [f"in {year}, {reason}" for year, reason in list(reasons.items())[:3]]
    return "; ".join(shown) + (f"; and in {len(reasons) - 3} more years" if len(reasons) > 3 else "")
