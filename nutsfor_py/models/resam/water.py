"""The water fluxes that drive the core: steady within each year (ReSAM), or from daily weather (NuCSAM)."""

from typing import NamedTuple

import numpy as np

from nutsfor_py.models.resam import stand as trees
from nutsfor_py.models.resam.daily_water import daily_balance
from nutsfor_py.models.resam.records import Seasons, Water
from nutsfor_py.models.sets.parameter_set import ParameterSet
from nutsfor_py.soil.evaporation import makkink

STEPS_PER_YEAR = 73  # of five days, as in the report
MONTH_LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


class Hydrology(NamedTuple):
    """The water for the core, and what was lost on its way there, as [step] in m."""

    water: Water
    precipitation: np.ndarray
    interception: np.ndarray
    evaporation: np.ndarray
    transpiration: np.ndarray
    dates: np.ndarray | None = None  # of the steps, where they are days

    def yearly(self, flux: np.ndarray) -> np.ndarray:
        """Sums by year, over the first axis."""
        return np.add.reduceat(flux, self.year_starts[:-1])

    @property
    def year_starts(self) -> np.ndarray:
        """The first step of each year, and one past the last."""
        return np.searchsorted(self.water.year, np.arange(self.water.year[-1] + 2))


def hydrology(parameters: ParameterSet) -> Hydrology:
    return _annual(parameters) if parameters.weather is None else _daily(parameters)


def repeated(table_years: np.ndarray, years: np.ndarray) -> np.ndarray:
    """For each year of a run, the year that stands for it in a table whose years repeat."""
    first, last = int(table_years[0]), int(table_years[-1])
    return first + (years - first) % (last - first + 1)


def water_uptake_shares(parameters: ParameterSet) -> np.ndarray:
    """Each layer's share of transpiration: from the drainage of the layers if the set gives it, else by roots."""
    table, drainage = parameters.water, parameters.layers["Q"]
    if table is None or np.isnan(drainage).any():
        return parameters.layers["fr_rt"]
    infiltration = (table["P"] - table["I"] - table["E_s"]).mean()
    drawn = np.maximum(-np.diff(drainage, prepend=infiltration), 0.0)
    return drawn / drawn.sum() if drawn.any() else parameters.layers["fr_rt"]


def daily_weather(parameters: ParameterSet) -> dict[str, np.ndarray]:
    """The set's weather over the years of its run, with E_r on every day. `year` counts from 0."""
    table = parameters.weather
    assert table is not None
    stand_ins = repeated(table["year"], parameters.years)
    starts, ends = (np.searchsorted(table["year"], stand_ins, side) for side in ("left", "right"))
    rows = np.concatenate([np.arange(start, end) for start, end in zip(starts, ends, strict=True)])
    weather = {symbol: column[rows] for symbol, column in table.items()}
    weather["E_r"] = np.where(np.isnan(weather["E_r"]), makkink(weather["K_in"], weather["T"]), weather["E_r"])
    weather["year"] = np.repeat(np.arange(stand_ins.size), ends - starts)
    return weather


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


def _daily(parameters: ParameterSet) -> Hydrology:
    weather = daily_weather(parameters)
    year, rain = weather["year"], weather["P"] / 1000
    days = np.bincount(year)
    intercepted, evaporated, transpired, drainage, held = daily_balance(
        parameters, rain, weather["E_r"] / 1000, days[0]
    )
    duration = 1 / days[year]
    throughfall = rain - intercepted
    in_year = np.bincount(year, throughfall)[year]
    arrival = np.divide(throughfall, in_year, out=duration.copy(), where=in_year > 0)
    whole, none = np.ones(year.size), np.zeros(year.size)
    return Hydrology(
        Water(year, duration, arrival, whole, whole, none, none, drainage, held),
        rain,
        intercepted,
        evaporated,
        transpired,
    )
