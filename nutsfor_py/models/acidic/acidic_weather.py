"""The days of an ACIDIC run and their weather: from a file, from the set's table `weather`, or synthetic."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from io_formats.parameter_set import Layout, Values, find_grids
from io_formats.problems import InputError, Problem
from io_formats.tables.weather_table import read_weather
from nutsfor_py.soil.synthetic_weather import Climate, generate

_OWN_TABLE = Layout("weather", "Any table of daily weather.", ())


class Weather(NamedTuple):
    dates: np.ndarray
    precipitation: np.ndarray  # mm
    t_mean: np.ndarray
    t_min: np.ndarray
    t_max: np.ndarray


def date_of(year: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Day 366 of a year without one is its last day."""
    start, end = ((year.astype(int) - 1970 + n).astype("datetime64[Y]").astype("datetime64[D]") for n in (0, 1))
    return np.minimum(start + day.astype(int).astype("timedelta64[D]"), end) - np.timedelta64(1, "D")


def day_of_year(dates: np.ndarray) -> np.ndarray:
    return (dates - dates.astype("datetime64[Y]")).astype(int) + 1


def read_daily_weather(folder: Path, site: Values, file: Path | None) -> tuple[Weather, list[Problem]]:
    """The weather of the run's days, and what the user should know of it."""
    source = file or find_grids(folder, [_OWN_TABLE]).get(_OWN_TABLE.name)
    if source is None:
        return _synthetic(site)
    table = read_weather(source, need=("precipitation", "t_mean"))
    notes = list(table.problems)

    def note(cause: str, remedy: str) -> None:
        notes.append(Problem(cause, remedy, table.file, severity="warning"))

    first, last = _period(site, 0)
    span = f"The weather runs from {table.dates[0]} to {table.dates[-1]}, and does not cover {first} to {last}."
    remedy = "To choose other days, set start_year, start_day, end_year and end_day in the table site."
    if first < table.dates[0] or last > table.dates[-1]:
        shift = int(table.dates[0].astype("datetime64[Y]").astype(int)) + 1970 - int(site["start_year"][0])
        first, last = _period(site, shift + int(_period(site, shift)[0] < table.dates[0]))
        if last > table.dates[-1]:
            first, last = table.dates[0], table.dates[-1]
        note(f"{span} The run is from {first} to {last} instead.", remedy)
    kept = (table.dates >= first) & (table.dates <= last)
    if not kept.any():
        raise InputError(Problem(f"The weather has no {first}.", remedy, table.file))
    values = {name: series[kept] for name, series in table.values.items()}
    mean, half_range = values["t_mean"], site["T_range"][0] / 2
    low, high = (values.get(name, np.full(mean.size, np.nan)) for name in ("t_min", "t_max"))
    unknown = np.isnan(low + high)
    if unknown.any():
        note(
            f"On {unknown.sum():,} of {unknown.size:,} days the weather lacks the minimum or maximum temperature, so "
            f"the day's range is taken to be T_range, {2 * half_range:g} °C. Transpiration is in proportion to it.",
            "Add the columns t_min and t_max, or set T_range in the table site.",
        )
    low, high = np.where(unknown, mean - half_range, low), np.where(unknown, mean + half_range, high)
    return Weather(table.dates[kept], values["precipitation"], mean, low, high), notes


def _period(site: Values, shift: int) -> tuple[np.datetime64, np.datetime64]:
    first, last = (date_of(site[f"{end}_year"] + shift, site[f"{end}_day"])[0] for end in ("start", "end"))
    return first, last


def _synthetic(site: Values) -> tuple[Weather, list[Problem]]:
    for symbol in ("P_mean", "T"):
        if not site.given[symbol][0]:
            remedy = 'Give --weather FILE, add a table "weather", or enter P_mean and T for synthetic weather.'
            raise InputError(site.problem(0, symbol, "The set has no weather.", remedy))
    climate = Climate(*(site[symbol][0] for symbol in ("P_mean", "T", "T_amplitude", "latitude", "fr_wet_days")))
    dates, values = generate(climate, *(int(site[symbol][0]) for symbol in ("start_year", "end_year", "seed")))
    first, last = _period(site, 0)
    kept = (dates >= first) & (dates <= last)
    rain, *temperatures = (values[name][kept] for name in Weather._fields[1:])
    if site.given["P_run"][0] and rain.any():
        rain *= site["P_run"][0] / rain.mean()
    cause = f"The weather is synthetic (seed {site['seed'][0]:.0f}), so the dates in the results mean nothing."
    note = Problem(cause, "Give --weather FILE for measured weather.", severity="warning")
    return Weather(dates[kept], rain, *temperatures), [note]
