"""A forest's water and heat, a day at a time: canopy, snow, soil evaporation, soil heat and Richards' equation.

Water is in mm, and a day's fluxes are spread evenly over it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nutsfor_py.compiled import compiled, entry_point
from nutsfor_py.soil.canopy import WETTING_RAIN, Canopy, drying_limit, intercept, potential_transpiration
from nutsfor_py.soil.heat import FUSION, Heat, conduct, new_heat, openness, thermal_properties
from nutsfor_py.soil.record import record
from nutsfor_py.soil.retention import held
from nutsfor_py.soil.richards import SOLVED, Flow, FlowError, advance, new_flow
from nutsfor_py.soil.snow import Snow, snow_day
from nutsfor_py.soil.soil_column import MM_PER_CM, Column, centres

__all__ = ["Days", "FlowError", "State", "first_state", "run_days"]

_ABOVE_GROUND = record("on_canopy", "snow", "dry_days")


class State(NamedTuple):
    flow: Flow
    heat: Heat
    above_ground: np.ndarray


class Days(NamedTuple):
    """A row for each day. The three stores have one more, as their first row is from before the first day."""

    interception: np.ndarray
    throughfall: np.ndarray  # rain and snow
    snowfall: np.ndarray
    melt: np.ndarray
    sublimation: np.ndarray
    potential_evaporation: np.ndarray
    evaporation: np.ndarray  # from the first layer; the water of a pond passes through it
    potential_transpiration: np.ndarray
    runoff: np.ndarray
    flux: np.ndarray  # net and downwards, through the top of each layer and the bottom of the last
    uptake: np.ndarray  # by layer, as are the next three
    temperature: np.ndarray  # °C
    head: np.ndarray  # cm
    water: np.ndarray
    snow: np.ndarray
    pond: np.ndarray

    def residual(self) -> np.ndarray:
        """The throughfall of each day that neither left nor was stored."""
        lost = self.sublimation + self.evaporation + self.runoff + self.uptake.sum(axis=1) + self.flux[:, -1]
        return self.throughfall - lost - np.diff(self.water.sum(axis=1) + self.snow + self.pond)


def first_state(column: Column, head: float = -100.0, temperature: float = 10.0) -> State:
    """A soil at one temperature and head or, over a water table, with its water at rest."""
    heads = np.full(column.thickness.size, float(head))
    if not np.isnan(column.bottom_head):
        heads = column.bottom_head - (column.thickness.sum() - centres(column.thickness))
    return State(new_flow(column, heads), new_heat(column.thickness / 100, temperature), np.zeros(1, _ABOVE_GROUND))


def run_days(
    column: Column,
    canopy: Canopy,
    snow: Snow,
    state: State,
    dates: np.ndarray,
    precipitation: np.ndarray,
    reference: np.ndarray,
    temperature: np.ndarray | float,
    names: Sequence[str] | None = None,
) -> Days:
    """Run from `state`, which is changed to that of the last day's end. `names` are the layers', for a FlowError.

    `reference` is the reference evaporation of Makkink in mm/d, and `temperature` the daily mean of the air.
    """
    dates = np.asarray(dates, dtype="datetime64[D]")
    count, layers = dates.size, int(column.layer[-1]) + 1
    weather = np.empty((4, count))
    weather[0], weather[1], weather[2] = precipitation, np.maximum(reference, 0.0), temperature
    weather[3] = (dates - dates.astype("datetime64[Y]")).astype(int) + 1
    unknown = ~np.isfinite(weather).all(axis=0) | (weather[0] < 0)
    if unknown.any():
        raise ValueError(f"The weather of {dates[unknown.argmax()]} is missing, or its precipitation is negative.")
    shapes = dict.fromkeys(("uptake", "temperature", "head"), (count, layers))
    shapes |= {"flux": (count, layers + 1), "water": (count + 1, layers)}
    days = Days(*(np.zeros(shapes.get(name, count + (name in ("snow", "pond")))) for name in Days._fields))
    day, cell = _run(column, Canopy(*map(float, canopy)), Snow(*map(float, snow)), state, weather, days)
    if cell != SOLVED:
        raise FlowError(dates[day], int(column.layer[cell]), names)
    thickness = np.bincount(column.layer, column.thickness)
    days.temperature[:] /= thickness
    days.head[:] /= thickness
    return days


@compiled
def _warm(column: Column, state: State, air: float, snow: float) -> None:
    """A day's conduction, and the frost that it leaves. The subsoil is as the last cell."""
    flow, heat, cells = state.flow, state.heat, column.thickness.size
    content = capacity = conductivity = 0.0
    for i in range(heat.temperature.size):
        if i < cells:
            content = flow.water[i] / column.thickness[i]
            saturated, _ = held(column.curves, column.soil[i], 0, 0.0)
            capacity, conductivity = thermal_properties(content, saturated, column.organic[i])
        heat.capacity[i], heat.conductivity[i], heat.latent[i] = capacity, conductivity, FUSION * content
    conduct(heat, air, snow)
    for i in range(cells):
        flow.openness[i] = openness(heat.temperature[i])


@compiled
def _record_stores(column: Column, state: State, days: Days, row: int) -> None:
    days.snow[row], days.pond[row] = state.above_ground[0].snow, MM_PER_CM * state.flow.surface[0].pond
    for i in range(column.layer.size):
        days.water[row, column.layer[i]] += MM_PER_CM * state.flow.water[i]


@compiled
def _record_soil(column: Column, state: State, days: Days, day: int) -> None:
    flow, surface = state.flow, state.flow.surface[0]
    days.evaporation[day], days.runoff[day] = MM_PER_CM * surface.evaporation, MM_PER_CM * surface.runoff
    days.flux[day, 0] = MM_PER_CM * surface.infiltration
    for i in range(column.layer.size):
        layer = column.layer[i]
        days.flux[day, layer + 1] = MM_PER_CM * flow.passed[i + 1]  # the layer's last cell has the last word
        days.uptake[day, layer] += MM_PER_CM * flow.taken[i]
        days.temperature[day, layer] += state.heat.temperature[i] * column.thickness[i]
        days.head[day, layer] += flow.head[i] * column.thickness[i]


@entry_point
def _run(column: Column, canopy: Canopy, snow: Snow, state: State, weather: np.ndarray, days: Days) -> tuple[int, int]:
    """Returns the day on which it stopped, and SOLVED or the cell that stopped it."""
    above, count = state.above_ground[0], weather.shape[1]
    for day in range(count + 1):
        _record_stores(column, state, days, day)
        if day == count:
            break
        rain, reference, air, day_of_year = weather[0, day], weather[1, day], weather[2, day], weather[3, day]
        caught, above.on_canopy = intercept(canopy, above.on_canopy, rain, reference, day_of_year)
        demand, potential = potential_transpiration(canopy, reference, caught), (1.0 - canopy.cover) * reference
        fallen, melted, sublimated = snow_day(snow, above.snow, rain - caught, air, potential)
        above.snow = above.snow + fallen - sublimated - melted
        above.dry_days = (
            0.0 if rain + melted >= WETTING_RAIN or state.flow.surface[0].pond > 0.0 else above.dry_days + 1.0
        )
        evaporation = min(potential - sublimated, drying_limit(canopy, above.dry_days))
        _warm(column, state, air, above.snow)
        liquid = rain - caught - fallen + melted
        cell = advance(column, state.flow, 1.0, liquid / MM_PER_CM, evaporation / MM_PER_CM, demand / MM_PER_CM)
        if cell != SOLVED:
            return day, cell
        days.interception[day], days.throughfall[day] = caught, rain - caught
        days.snowfall[day], days.melt[day], days.sublimation[day] = fallen, melted, sublimated
        days.potential_evaporation[day], days.potential_transpiration[day] = potential, demand
        _record_soil(column, state, days, day)
    return count, SOLVED
