"""Richards' equation with root uptake: equation 9 of Kros et al. (1996). Lengths are in cm and time in days.

Each step is implicit, and solved for the heads by Newton's method. The water of a cell is then changed by the fluxes
themselves, so none is lost, however loosely the heads have converged. A step is as long as its error allows.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from io_formats.problems import NutsforError
from nutsfor_py.compiled import compiled
from nutsfor_py.soil.darcy import AIR_DRY_HEAD, through_face
from nutsfor_py.soil.record import record
from nutsfor_py.soil.retention import DRIEST_HEAD, held, row_of, water_at
from nutsfor_py.soil.soil_column import Column
from nutsfor_py.soil.tridiagonal import solve_tridiagonal

SOLVED = -1  # in place of the cell at which the solver gave up
_UNEXPLAINED = 1e-5  # m³/m³ that the heads may leave unexplained in a cell, for the next step to take up
_LEAST_CAPACITY = 1e-12  # 1/cm, in Newton's matrix alone, which a saturated column would make singular
_MOST_ITERATIONS = 30
_SHORTEST_STEP = 1e-11
_MOST_STEPS = 200_000

SURFACE = record("pond", "step", "infiltration", "evaporation", "runoff")


class Flow(NamedTuple):
    """The water in a column, and what the last call of `advance` moved, in cm."""

    water: np.ndarray
    head: np.ndarray
    openness: np.ndarray  # the share of its conductivity that a cell keeps: below 1 in frost
    surface: np.ndarray  # one SURFACE: the pond, the next time step, and what moved.
    passed: np.ndarray  # down through the top of each cell, net of evaporation, and through the bottom of the last
    taken: np.ndarray  # by roots
    work: np.ndarray


_TRIAL, _FLUX, _OLD_FLUX, _UPTAKE, _EXCESS, _ABOVE, _OWN, _BELOW = range(8)  # the rows of `work`


class FlowError(NutsforError):
    """The flow of water could not be solved on `date`, in the layer of index `layer`."""

    def __init__(self, date: np.datetime64, layer: int, names: Sequence[str] | None = None) -> None:
        super().__init__(date, layer, names)
        self.date, self.layer = date, layer
        self._name = f"layer {layer + 1}" + ("" if names is None else f' ("{names[layer]}")')

    def __str__(self) -> str:
        return (
            f"The flow of water cannot be solved on {self.date} in {self._name}. "
            "Check that layer's retention curve and conductivity, and that day's weather."
        )


def new_flow(column: Column, head: np.ndarray) -> Flow:
    """A column whose cells are at these heads."""
    cells = column.thickness.size
    water = column.thickness * [water_at(column.curves[soil], at) for soil, at in zip(column.soil, head, strict=True)]
    surface = np.zeros(1, SURFACE)
    surface["step"] = 1e-3
    return Flow(water, head, np.ones(cells), surface, np.zeros(cells + 1), np.zeros(cells), np.zeros((8, cells + 1)))


@compiled
def ease_of_uptake(head: float, reduction_head: float, wilting_head: float) -> tuple[float, float]:
    """The share of their demand that roots get, and its slope against head."""
    if head >= reduction_head:
        return 1.0, 0.0
    if head < wilting_head:
        return 0.0, 0.0
    slope = 1.0 / (reduction_head - wilting_head)
    return (head - wilting_head) * slope, slope


@compiled
def _through_surface(column: Column, head: float, openness: float, offered: float, step: float) -> tuple[float, float]:
    """The flux that the pond and the weather offer, as far as the soil can take it in or give it up; and its slope."""
    half, soil = 0.5 * column.thickness[0], column.soil[0]
    drying = offered < 0.0 and head <= half  # at a higher head, groundwater stands at the surface
    limit = AIR_DRY_HEAD if drying else column.surface_head
    most, by_pond, slope = through_face(column.curves, soil, soil, limit, head, 0.0, half)
    most, by_pond, slope = openness * most, openness * by_pond, openness * slope
    if drying and most > offered:
        return (most, slope) if most < 0.0 else (0.0, 0.0)
    if drying or offered <= most:
        return offered, 0.0
    yielding = 1.0 / (1.0 + by_pond * step)
    pond = (offered - most) * step * yielding
    if pond >= column.deepest_pond:
        return most + by_pond * column.deepest_pond, slope
    return most + by_pond * pond, slope * yielding


@compiled
def _linearise(column: Column, flow: Flow, offered: float, demand: float, step: float) -> tuple[float, int]:
    """Find the fluxes at the trial heads, each cell's excess of water, and Newton's matrix.

    Returns the largest excess, in m³/m³, and its cell.
    """
    curves, soil, thickness, openness, work = column.curves, column.soil, column.thickness, flow.openness, flow.work
    last, free = thickness.size - 1, np.isnan(column.bottom_head)
    inflow, in_by_own = _through_surface(column, work[_TRIAL, 0], openness[0], offered, step)
    work[_FLUX, 0] = inflow
    in_by_above, largest, worst = 0.0, 0.0, 0
    for i in range(last + 1):
        head, half = work[_TRIAL, i], 0.5 * thickness[i]
        under = min(i + 1, last)  # free drainage is to more of the same soil, at the same head
        below, down = work[_TRIAL, under], 0.5 * thickness[under]
        if i == last and not free:
            below, down = column.bottom_head, 0.0
        outflow, out_by_own, out_by_below = through_face(curves, soil[i], soil[under], head, below, half, down)
        if i == last and free:
            out_by_own += out_by_below
        opening = min(openness[i], openness[under]) * (column.leakage if i == last else 1.0)
        outflow, out_by_own, out_by_below = opening * outflow, opening * out_by_own, opening * out_by_below
        content, capacity = held(curves, soil[i], row_of(head), head)
        ease, ease_slope = ease_of_uptake(head, column.reduction_head, column.wilting_head)
        wanted = demand * column.roots[i] * openness[i]
        excess = content * thickness[i] - flow.water[i] - step * (inflow - outflow - wanted * ease)
        work[_FLUX, i + 1], work[_UPTAKE, i], work[_EXCESS, i] = outflow, wanted * ease, excess
        work[_ABOVE, i], work[_BELOW, i] = -step * in_by_above, step * out_by_below
        storing = max(capacity, _LEAST_CAPACITY) * thickness[i]
        work[_OWN, i] = storing + step * (out_by_own - in_by_own + wanted * ease_slope)
        if not abs(excess) <= largest * thickness[i]:
            largest, worst = abs(excess) / thickness[i], i
        inflow, in_by_above, in_by_own = outflow, out_by_own, out_by_below
    return largest, worst


@compiled
def _restrained(head: float, wanted: float, reach: float) -> float:
    """Newton's next head, if it is within a factor `reach` of the present suction. Beyond, the curves bend."""
    scale = max(-head, 0.0) + 1.0
    if wanted < head:
        return max(wanted, 1.0 - scale * reach, DRIEST_HEAD)
    nearest = 1.0 - scale / reach
    return wanted if head >= 0.0 else min(wanted, nearest)


@compiled
def _solve_step(column: Column, flow: Flow, offered: float, demand: float, step: float) -> int:
    """Leave the heads and fluxes at the end of a step in `flow.work`. Returns SOLVED, or the cell that resists."""
    work, cells = flow.work, flow.head.size
    above, own, below, excess = work[_ABOVE], work[_OWN], work[_BELOW], work[_EXCESS, :cells]
    for i in range(cells):
        work[_TRIAL, i] = flow.head[i]
    worst, reach, before = 0, 4.0, np.inf
    for iteration in range(_MOST_ITERATIONS):
        largest, worst = _linearise(column, flow, offered, demand, step)
        if iteration == 0:
            for i in range(cells + 1):
                work[_OLD_FLUX, i] = work[_FLUX, i]
        elif largest <= _UNEXPLAINED:
            return SOLVED
        if np.isnan(largest):
            break
        if iteration > 4 and largest > before:  # it may be circling
            reach = np.sqrt(reach)
        before = largest
        solve_tridiagonal(above, own, below, excess)
        for i in range(cells):
            work[_TRIAL, i] = _restrained(work[_TRIAL, i], work[_TRIAL, i] - excess[i], reach)
    return worst


@compiled
def _error(column: Column, flow: Flow, step: float) -> float:
    """The water that the step misplaced, over the tolerance: half the change of a flux during it, times its length."""
    change = 0.0
    for i in range(1, flow.head.size + 1):
        change = max(change, abs(flow.work[_FLUX, i] - flow.work[_OLD_FLUX, i]))
    return 0.5 * step * change / column.tolerance


@compiled
def _accept(column: Column, flow: Flow, rain: float, evaporation: float, step: float) -> None:
    work, surface = flow.work, flow.surface[0]
    for i in range(flow.head.size):
        flow.head[i] = work[_TRIAL, i]
        flow.water[i] += step * (work[_FLUX, i] - work[_FLUX, i + 1] - work[_UPTAKE, i])
        flow.passed[i + 1] += step * work[_FLUX, i + 1]
        flow.taken[i] += step * work[_UPTAKE, i]
    entered, arrived = step * work[_FLUX, 0], surface.pond + step * rain
    evaporated = max(min(step * evaporation, arrived - entered), 0.0)
    left = max(arrived - entered - evaporated, 0.0)
    if left < 1e-14:  # rounding
        left = 0.0
    surface.pond = min(left, column.deepest_pond)
    surface.runoff += left - surface.pond
    surface.evaporation += evaporated
    surface.infiltration += entered + evaporated
    flow.passed[0] += entered


@compiled
def advance(column: Column, flow: Flow, duration: float, rain: float, evaporation: float, demand: float) -> int:
    """Move the water on under steady rain, potential soil evaporation and potential transpiration, all in cm/d.

    Returns SOLVED, or the cell at which no step could be found.
    """
    surface = flow.surface[0]
    surface.infiltration = surface.evaporation = surface.runoff = flow.passed[0] = 0.0
    for i in range(flow.head.size):
        flow.passed[i + 1] = flow.taken[i] = 0.0
    left, resisting = duration, 0
    for _ in range(_MOST_STEPS):
        step = left / np.ceil(left / surface.step)
        cell = _solve_step(column, flow, rain - evaporation + surface.pond / step, demand, step)
        if cell != SOLVED:
            resisting, surface.step = cell, 0.25 * step
        else:
            error = _error(column, flow, step)
            surface.step = step * min(max(0.9 / np.sqrt(error + 1e-9), 0.1), 4.0)
            if error <= 2.0:
                _accept(column, flow, rain, evaporation, step)
                if step == left:
                    return SOLVED
                left -= step
        if surface.step < _SHORTEST_STEP:
            break
    return resisting
