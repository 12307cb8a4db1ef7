"""From a NutsFor site and its run to the daily series of which the indices are made."""

import numpy as np

from io_formats.tables.weather_table import WeatherTable, days_between
from nutsfor_py.results.result import Result, is_whole
from nutsfor_py.risk.stress.weather import WATER_SERIES, Daily
from nutsfor_py.site import Site

_MONTH_ENDS = np.cumsum([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) - 1


def daily_from_site(site: Site, result: Result) -> Daily:
    """The site's weather, cycled as in the run, and the run's own water balance."""
    years = np.arange(result.last_year - result.first_year + 1)
    first, after = ((np.array([result.first_year, result.last_year + 1]) - 1970).astype("datetime64[Y]")).astype(
        "M8[D]"
    )
    dates = days_between(first, after - np.timedelta64(1, "D"), leap_days=False)
    weather = {"t_mean": site["weather.temperature"], "precipitation": site["weather.rain"]}
    values = {name: by_year[years % len(by_year)].ravel() for name, by_year in weather.items()}
    absent = {name: f"a site's weather has no {name}" for name in ("t_min", "t_max")}
    absent |= dict.fromkeys(WATER_SERIES, "the result lacks its daily water table")
    assumptions = []

    drainage = np.zeros((len(years), 365))  # only whole years of it are summed, so a month's can stand on its last day
    drainage[:, _MONTH_ENDS] = result.values("soil_water.drainage", layer=result.layers).reshape(-1, 12)
    values["drainage"] = drainage.ravel()
    if "water_daily" in result and is_whole(result, "water_daily"):
        pet, held, taken = (result.values(f"water_daily.{name}") for name in ("pet", "interception", "aet"))
        demand = np.where(held > pet, 0.0, np.maximum(pet - site["canopy.aet_reduction"] * held, 0.0))
        demand = np.maximum(demand * site["soil.root_fraction"].sum(), taken)  # rounding may put it just below
        values |= {"interception": held, "transpiration": taken, "potential_transpiration": demand}
        assumptions.append(
            "Relative transpiration is the run's evapotranspiration over the demand that interception leaves. "
            "NutsFor does not tell transpiration from soil evaporation."
        )
    return Daily(WeatherTable(dates, values, leap_days=False), assumptions, absent)
