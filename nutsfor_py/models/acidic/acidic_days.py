"""ACIDIC's loop over days, and over the quarter hours of each."""

import math
from typing import NamedTuple

import numpy as np

from nutsfor_py.compiled import compiled, entry_point
from nutsfor_py.models.acidic import pools as p
from nutsfor_py.models.acidic.micropore_chemistry import react
from nutsfor_py.models.acidic.pools import PARCEL, STEP, STEPS_A_DAY, WATER, Pools, Site, move, pour
from nutsfor_py.models.acidic.pores import flow_in_macropores, flow_in_micropores, run_off
from nutsfor_py.models.acidic.tree_uptake import take_nutrients, transpire, vapour_deficit
from nutsfor_py.soil.ions import AL, N_CATIONS, N_IONS, NO3, SO4
from nutsfor_py.soil.richards import SOLVED, Flow
from nutsfor_py.soil.snow import Snow, snow_day
from nutsfor_py.soil.soil_column import Column

FINISHED, WATER_FAILED, CHEMISTRY_FAILED = range(3)
_STIRRED = 0.05  # micropores react again once this share of their water has come or gone, and at the end of each day


class Model(NamedTuple):
    site: Site
    snow: Snow
    layers: np.ndarray  # of pools.LAYER
    aqueous: np.ndarray
    column: Column
    flow: Flow
    pools: Pools


class Trace(NamedTuple):
    """A row for the start, and one for the end of each day."""

    layers: np.ndarray  # of pools.LAYER_DAY; a last place holds the inflows to what lies under the profile
    site: np.ndarray  # `Pools.site`
    drained: np.ndarray  # a parcel from the micropores and one from the macropores, summed since the start
    soil: np.ndarray  # one parcel of all that the layers hold
    unmet: np.ndarray  # the demand for each nutrient that could not be met, in the whole run


@compiled
def rain_by(site: Site, rain: float, time: float) -> float:
    """The part of a day's rain that has fallen by a time of day. A pulse too large for its half day is more intense."""
    fallen = 0.0
    for start, amount in ((0.0, site.morning_share * rain), (0.5, (1.0 - site.morning_share) * rain)):
        fallen += min(max(site.rain_intensity, 2.0 * amount) * max(time - start, 0.0), amount)
    return fallen


@compiled
def _begin_day(snow: Snow, layers: np.ndarray, pools: Pools, days: np.ndarray, day: int) -> None:
    """Bring in the day's throughfall, additions and weathering (55), and set its rain and meltwater ready."""
    site, now = pools.site, days[day]
    snowfall, melt, _ = snow_day(snow, site[p.SNOW, WATER], now.throughfall, now.t_mean, 0.0)
    place = p.SNOW if snowfall > 0.0 else p.FALLING
    for i in range(PARCEL):
        fallen = now.throughfall if i == WATER else now.throughfall / p.MM_PER_M * now.concentration[i]
        added = 0.0 if i == WATER else now.added[i]
        site[place, i] += fallen
        site[p.UNDISSOLVED, i] += added
        site[p.INPUT, i] += fallen + added
    pour(site, p.SNOW, site, p.MELTING, melt)
    move(site, p.OLD_SNOW, site, p.MELTING, now.thaw)
    for i in range(layers.size):
        for ion in range(N_IONS):
            pools.solid[i, ion] += layers[i].weathering[ion]
            site[p.WEATHERING, ion] += layers[i].weathering[ion]


@compiled
def _reach_surface(site: Site, above: np.ndarray, rain: float, step: int) -> None:
    """A step's rain and meltwater, and what they dissolve of the additions."""
    before = above[p.SURFACE, WATER]
    falling = rain_by(site, rain, (step + 1) * STEP) - rain_by(site, rain, step * STEP)
    pour(above, p.FALLING, above, p.SURFACE, falling)
    move(above, p.MELTING, above, p.SURFACE, 1.0 / (STEPS_A_DAY - step))
    move(above, p.UNDISSOLVED, above, p.SURFACE, -math.expm1((before - above[p.SURFACE, WATER]) / site.dissolving_rain))


@compiled
def _record(model: Model, trace: Trace, row: int) -> None:
    pools, count = model.pools, model.layers.size
    for i in range(count):
        layer, kept = model.layers[i], trace.layers[row, i]
        kept.micropores, kept.macropores = pools.micropores[i, WATER], pools.fresh[i, WATER] + pools.returned[i, WATER]
        kept.head, kept.hydroxide, kept.sulphate = model.flow.head[i], layer.hydroxide, pools.solid[i, SO4]
        kept.pH, kept.free_aluminium = model.aqueous[i]["pH"], model.aqueous[i]["free_aluminium"]
        for ion in range(N_IONS):
            kept.solution[ion] = layer.solution[ion]
        for ion in range(N_CATIONS):
            kept.fractions[ion] = layer.fractions[ion]
        for j in range(PARCEL):
            trace.soil[row, j] += pools.micropores[i, j] + pools.fresh[i, j] + pools.returned[i, j] + pools.solid[i, j]
        trace.soil[row, AL] += layer.hydroxide
    for j in range(PARCEL):
        trace.drained[row, 0, j] = pools.micropores[count, j]
        trace.drained[row, 1, j] = pools.fresh[count, j] + pools.returned[count, j]
        for place in range(pools.site.shape[0]):
            trace.site[row, place, j] = pools.site[place, j]


@compiled
def _run_day(model: Model, days: np.ndarray, day: int, trace: Trace) -> tuple[int, int]:
    site, snow, layers, aqueous, column, flow, pools = model
    now, today, nitrate_before = days[day], trace.layers[day + 1], pools.site[p.UPTAKE, NO3]
    _begin_day(snow, layers, pools, days, day)
    rain = pools.site[p.FALLING, WATER]
    for step in range(STEPS_A_DAY):
        _reach_surface(site, pools.site, rain, step)
        transpire(site, layers, column, flow, pools, vapour_deficit(now.t_min, now.t_max, (step + 0.5) * STEP), today)
        resisting = flow_in_micropores(site, layers, column, flow, pools, today)
        if resisting != SOLVED:
            return WATER_FAILED, resisting
        flow_in_macropores(site, layers, column, flow, pools, today)
        run_off(site, pools)
        last = step == STEPS_A_DAY - 1
        if last:
            take_nutrients(layers, pools, now.demand, pools.site[p.UPTAKE, NO3] - nitrate_before, trace.unmet)
        for i in range(layers.size):
            due = last or layers[i].stirred > _STIRRED * pools.micropores[i, WATER]
            if due and not react(layers, aqueous, pools, i, now.carbonic):
                return CHEMISTRY_FAILED, i
    return FINISHED, 0


@entry_point
def run_span(model: Model, days: np.ndarray, first: int, end: int, trace: Trace) -> tuple[int, int, int]:
    """Run the days from `first` up to `end`. Returns FINISHED or what failed, with the day and the layer."""
    for row in range(first + (first > 0), end + 1):
        if row > 0:
            outcome, layer = _run_day(model, days, row - 1, trace)
            if outcome != FINISHED:
                return outcome, row - 1, layer
        _record(model, trace, row)
    return FINISHED, end, 0
