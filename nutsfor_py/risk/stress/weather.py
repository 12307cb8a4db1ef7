"""From a daily weather table to the daily series of which the indices are made."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from io_formats.tables.weather_columns import COLUMNS
from io_formats.tables.weather_table import WeatherTable, read_weather_table
from nutsfor_py.risk.stress import drought
from nutsfor_py.risk.stress.periods import Season
from nutsfor_py.risk.stress.stand import CANOPIES, DEPLETION, Stand
from nutsfor_py.soil import evaporation

WATER_SERIES = ("potential_transpiration", "transpiration", "interception", "soil_evaporation", "drainage")


class Daily(NamedTuple):
    """Weather and water fluxes by day, where they came from, and why a series is absent."""

    weather: WeatherTable
    assumptions: list[str]
    absent: dict[str, str]


def daily_from_table(path: Path, stand: Stand, season: Season) -> Daily:
    """The table's weather and, if it has what that takes, the stand's water balance."""
    weather = read_weather_table(path, COLUMNS)
    absent = {column.name: f"the table has no {column.name}" for column in COLUMNS}
    demand, sources, assumptions = _potential_evapotranspiration(weather, stand)
    if demand is None or "precipitation" not in weather.values:
        return Daily(weather, _unused(weather, ()), absent | dict.fromkeys(WATER_SERIES, _water_balance_lacks(weather)))
    settings = stand.describe("species", "texture", "available_water", "rain_rate", "wet_evaporation", "extinction")
    assumptions.append(f"The water balance starts at field capacity, with {settings}.")
    water = _water_balance(weather.values["precipitation"], demand, stand, season.holds(weather.dates))
    return Daily(replace(weather, values=weather.values | water), assumptions + _unused(weather, sources), absent)


def _unused(weather: WeatherTable, sources: Sequence[str]) -> list[str]:
    """Name the columns that could give the demand for water, and did not."""
    demanding = ("net_radiation", "global_radiation", "humidity", "wind", "pet")
    idle = [name for name in demanding if name in weather.values and name not in sources]
    return [f"Given, but not used: {', '.join(idle)}."] if idle else []


def _potential_evapotranspiration(
    weather: WeatherTable, stand: Stand
) -> tuple[np.ndarray | None, list[str], list[str]]:
    """The demand, the columns that gave it, and what was assumed."""
    days = {name: series for name, series in weather.values.items() if not np.isnan(series).all()}
    radiation, assumptions = days.get("net_radiation"), []
    if {"t_mean", "humidity", "wind"} <= days.keys():
        temperature, humidity = days["t_mean"], days["humidity"]
        if radiation is None and "global_radiation" in days and stand.latitude is not None:
            day_of_year = (weather.dates - weather.dates.astype("datetime64[Y]")).astype(int) + 1
            above = evaporation.extraterrestrial_radiation(day_of_year, stand.latitude)
            radiation = evaporation.net_radiation(days["global_radiation"], above, temperature, humidity, stand.albedo)
            settings = stand.describe("latitude", "albedo")
            assumptions.append(f"Net radiation is estimated from global radiation, with {settings}.")
        if radiation is not None:
            settings = stand.describe("height", "canopy_resistance")
            assumptions.append(f"Potential evapotranspiration is by Penman-Monteith, with {settings}.")
            air = evaporation.aerodynamic_resistance(days["wind"], stand.height)
            demand = evaporation.penman_monteith(radiation, temperature, humidity, air, stand.canopy_resistance)
            return (
                demand,
                ["humidity", "wind", "net_radiation" if "net_radiation" in days else "global_radiation"],
                assumptions,
            )
    return days.get("pet"), ["pet"], ["Potential evapotranspiration is the table's pet, not Penman-Monteith."]


def _water_balance_lacks(weather: WeatherTable) -> str:
    if "precipitation" not in weather.values:
        return "the table has no precipitation"
    given = {name for name, series in weather.values.items() if not np.isnan(series).all()}
    lacks = [name for name in ("t_mean", "humidity", "wind") if name not in given]
    if "net_radiation" not in given:
        lacks.append("the setting latitude" if "global_radiation" in given else "net_radiation (or global_radiation)")
    return f"Penman-Monteith needs {', '.join(lacks)}, and the table has no pet"


def _water_balance(rain: np.ndarray, demand: np.ndarray, stand: Stand, in_leaf: np.ndarray) -> dict[str, np.ndarray]:
    storage, gaps, leaf_area = (np.where(in_leaf, *pair) for pair in zip(*CANOPIES[stand.species], strict=True))
    interception = evaporation.gash_interception(rain, storage, gaps, stand.rain_rate, stand.wet_evaporation)
    potential_soil = evaporation.potential_soil_evaporation(demand, leaf_area, stand.extinction)
    potential = evaporation.potential_transpiration(demand, interception, potential_soil)
    from_soil = evaporation.soil_evaporation(potential_soil, drought.days_since_rain(rain))
    soil = drought.water_balance(
        rain - interception, from_soil, potential, stand.available_water, DEPLETION[stand.texture]
    )
    series = (potential, soil.transpiration, interception, soil.soil_evaporation, soil.drainage)
    return dict(zip(WATER_SERIES, series, strict=True))
