"""From a NutsFor site and its run to the daily series of which the indices are made."""

from calendar import isleap
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from io_formats.output.columns import TABLES
from io_formats.tables.weather_table import WeatherTable
from nutsfor_py.results.result import Result, is_whole, rows_of
from nutsfor_py.risk.stress.weather import WATER_SERIES, Daily
from nutsfor_py.site import Site

_MONTH_ENDS = np.cumsum([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) - 1


class _Days:
    """A daily series that is worked out a slice at a time. Whole, each would take 60 MB of the longest run."""

    def __init__(self, of_days: Callable[[np.ndarray], np.ndarray]) -> None:
        self._of_days = of_days

    def __getitem__(self, days: slice) -> np.ndarray:
        return self._of_days(np.arange(days.start, days.stop))


def daily_from_site(site: Site, result: Result) -> Daily:
    """The site's weather, cycled as in the run, and the run's own water balance."""
    new_years = (np.arange(result.first_year, result.last_year + 1) - 1970).astype("M8[Y]").astype("M8[D]")
    dates = new_years[:, None] + np.arange(365).astype("m8[D]")
    dates[[isleap(year) for year in range(result.first_year, result.last_year + 1)], 59:] += np.timedelta64(1, "D")
    absent = {name: f"a site's weather has no {name}" for name in ("t_min", "t_max")}
    absent |= dict.fromkeys(WATER_SERIES, "the result lacks its daily water table")
    monthly, assumptions = result.values("soil_water.drainage", layer=result.layers), []

    def cycled(name: str, days: np.ndarray) -> np.ndarray:
        return site[name].ravel()[days % site[name].size]

    def drainage(days: np.ndarray) -> np.ndarray:
        """Only whole years of it are summed, so a month's can stand on its last day."""
        month = np.searchsorted(_MONTH_ENDS, days % 365)
        return np.where(_MONTH_ENDS[month] == days % 365, monthly[12 * (days // 365) + month], 0.0)

    def water(name: str, days: np.ndarray) -> np.ndarray:
        return rows_of(result, "water_daily").values[days, TABLES["water_daily"].position[name]].astype(np.float64)

    def demand(days: np.ndarray) -> np.ndarray:
        pet, held, taken = (water(name, days) for name in ("pet", "interception", "aet"))
        left = np.where(held > pet, 0.0, np.maximum(pet - site["canopy.aet_reduction"] * held, 0.0))
        return np.maximum(left * site["soil.root_fraction"].sum(), taken)  # rounding may put it just below

    series: dict[str, Callable[[np.ndarray], np.ndarray]] = {"drainage": drainage}
    series |= {"t_mean": partial(cycled, "weather.temperature"), "precipitation": partial(cycled, "weather.rain")}
    if "water_daily" in result and is_whole(result, "water_daily"):
        series |= {"interception": partial(water, "interception"), "transpiration": partial(water, "aet")}
        series["potential_transpiration"] = demand
        assumptions.append(
            "Relative transpiration is the run's evapotranspiration over the demand that interception leaves. "
            "NutsFor does not tell transpiration from soil evaporation."
        )
    values: dict[str, Any] = {name: _Days(of_days) for name, of_days in series.items()}
    return Daily(WeatherTable(dates.ravel(), values, leap_days=False), assumptions, absent)
