"""The water fluxes that drive the core: steady within each year (ReSAM), or from daily weather (NuCSAM)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nutsfor_py.models.resam import stand as trees
from nutsfor_py.models.resam.daily_water import foliage, run_water
from nutsfor_py.models.resam.records import Seasons, Water
from nutsfor_py.models.sets.parameter_set import ParameterSet
from nutsfor_py.models.sets.weather import daily_weather, repeated
from nutsfor_py.soil.water_balance import Days

STEPS_PER_YEAR = 73  # of five days, as in the report
MONTH_LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


class Hydrology(NamedTuple):
    """The water for the core, and what was lost on its way there, as [step] in m."""

    water: Water
    precipitation: np.ndarray
    interception: np.ndarray
    evaporation: np.ndarray  # from soil and snow
    transpiration: np.ndarray
    dates: np.ndarray | None = None  # of the steps, where they are days
    days: Days | None = None  # all of the daily water and heat, in mm

    def yearly(self, flux: np.ndarray) -> np.ndarray:
        """Sums by year, over the first axis."""
        return np.add.reduceat(flux, self.year_starts[:-1])

    @property
    def year_starts(self) -> np.ndarray:
        """The first step of each year, and one past the last."""
        return np.searchsorted(self.water.year, np.arange(self.water.year[-1] + 2))


def hydrology(parameters: ParameterSet) -> Hydrology:
    return _annual(parameters) if parameters.weather is None else daily_hydrology(parameters)


def water_uptake_shares(parameters: ParameterSet) -> np.ndarray:
    """Each layer's share of transpiration: from the drainage of the layers if the set gives it, else by roots."""
    table, drainage = parameters.water, parameters.layers["Q"]
    if table is None or np.isnan(drainage).any():
        return parameters.layers["fr_rt"]
    infiltration = (table["P"] - table["I"] - table["E_s"]).mean()
    drawn = np.maximum(-np.diff(drainage, prepend=infiltration), 0.0)
    return drawn / drawn.sum() if drawn.any() else parameters.layers["fr_rt"]


def even_steps(years: int) -> tuple[np.ndarray, np.ndarray]:
    """The year of each of ReSAM's steps, from 0, and its length."""
    year = np.repeat(np.arange(years), STEPS_PER_YEAR)
    return year, np.full(year.size, 1 / STEPS_PER_YEAR)


def seasons(parameters: ParameterSet, year: np.ndarray, duration: np.ndarray) -> Seasons:
    """Each step's share of the year's nutrient cycle. Growing leaves and roots shed more late in the year."""
    start = (np.arange(year.size) - np.searchsorted(year, year)) * duration
    month_ends = np.append(0, MONTH_LENGTHS.cumsum()) / MONTH_LENGTHS.sum()

    def shares(symbol: str) -> np.ndarray:
        if parameters.seasons is None or symbol not in parameters.seasons:
            return duration
        done = np.append(0, parameters.seasons[symbol].cumsum())
        return np.interp(start + duration, month_ends, done) - np.interp(start, month_ends, done)

    def weighted(symbol: str, mass: np.ndarray) -> np.ndarray:
        shed = shares(symbol) * mass
        in_year = np.bincount(year, shed)[year]
        return np.divide(shed, in_year, out=shares(symbol).copy(), where=in_year > 0)

    def in_layers(share: np.ndarray) -> np.ndarray:
        return np.repeat(share[:, None], len(parameters.layer_names), axis=1)

    middle, even = year + start + duration / 2, in_layers(duration)
    return Seasons(
        litterfall=weighted("lf", trees.living_mass(parameters, "leaves", middle)),
        root_decay=weighted("rd", trees.root_mass(parameters, middle).sum(axis=1)),
        uptake=shares("ru"),
        mineralisation=in_layers(shares("mi")),
        nitrification=even,
        denitrification=even,
    )


def _annual(parameters: ParameterSet) -> Hydrology:
    table = parameters.water
    assert table is not None
    year, even = even_steps(parameters.years.size)
    row = (repeated(table["year"], parameters.years) - int(table["year"][0]))[year]
    rain, intercepted, evaporated, transpired = (
        table[symbol][row] / 1000 / STEPS_PER_YEAR for symbol in ("P", "I", "E_s", "E_pl")
    )
    infiltration = rain - intercepted - evaporated
    drainage = infiltration[:, None] - transpired[:, None] * water_uptake_shares(parameters).cumsum()
    held = np.tile(parameters.layers["theta"] * parameters.thickness, (year.size + 1, 1))
    whole, none = np.ones(year.size), np.zeros(year.size)
    return Hydrology(
        Water(year, even, even, whole, whole, none, none, drainage, held), rain, intercepted, evaporated, transpired
    )


def daily_hydrology(parameters: ParameterSet, progress: Callable[[float], None] | None = None) -> Hydrology:
    weather, site = daily_weather(parameters), parameters.site
    days, year, rain = run_water(parameters, weather, progress), weather["year"], weather["P"]
    duration, in_year = 1 / np.bincount(year)[year], np.bincount(year, rain)[year]
    entering, seeping = np.maximum(days.flux[:, 0], 0.0), np.maximum(-days.flux[:, 0], 0.0)
    running = np.maximum(days.runoff - seeping, 0.0)
    leaving, staying = entering + running, days.snow[1:] + days.pond[1:]
    kept = _share(staying, staying + leaving, 0.0) ** np.where(days.snow[1:] > 0, site["f_elution"], 1.0)
    capacity = site["A_wc_max"] * foliage(parameters)[year] * (site["sc"] > 0)
    water = Water(
        year=year,
        duration=duration,
        wet=_share(rain, in_year, duration),
        washed=-np.expm1(-_share(days.throughfall, capacity, np.inf)),
        released=1 - kept,
        running_off=_share(running, leaving, 0.0),
        seepage=seeping / 1000,
        drainage=days.flux[:, 1:] / 1000,
        held=days.water / 1000,
    )
    lost = (rain, days.interception, days.evaporation + days.sublimation, days.uptake.sum(axis=1))
    rain, intercepted, evaporated, transpired = (flux / 1000 for flux in lost)
    return Hydrology(water, rain, intercepted, evaporated, transpired, weather["date"], days)


def _share(part: np.ndarray, whole: np.ndarray, of_nothing: np.ndarray | float) -> np.ndarray:
    return np.divide(part, whole, out=np.zeros_like(part) + of_nothing, where=whole > 0)
