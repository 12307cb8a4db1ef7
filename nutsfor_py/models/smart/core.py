"""The compiled loops of SMART: a scenario on every plot, and the search for target loads."""

import math
from typing import NamedTuple

import numpy as np

from nutsfor_py.compiled import compiled, entry_point
from nutsfor_py.models.smart import records as r
from nutsfor_py.models.smart.records import Cut, Inputs, State
from nutsfor_py.models.smart.year import is_sustainable, meets_criterion, net_inputs, react, start
from nutsfor_py.soil.ions import N_CATIONS, N_IONS

HIGHEST_LOAD = 100.0  # mol_c/m²/a, far above any deposition
_N_FLUXES = len(r.FLUXES)


class Course(NamedTuple):
    """For each plot, a year index, or −1 if there is none."""

    first_violation: np.ndarray  # of the criterion
    last_violation: np.ndarray
    last_exceedance: np.ndarray  # of the load that the soil can take for ever


@compiled
def _run_plot(inputs: Inputs, plot: int, cut: Cut, record: State, row: int) -> tuple[int, int, int]:
    """Run one plot, and return its `Course`.

    The start goes to record[row, 0] and each year to the next place; a record too short for that keeps the last year.
    """
    soil = inputs.soil[plot]
    state = State(np.zeros(N_IONS), np.zeros(N_CATIONS), np.zeros(r.N_STORES), np.zeros((_N_FLUXES, N_IONS)))
    affinity, total = np.zeros(N_CATIONS), np.zeros(N_IONS)
    state.stores[r.CN_RATIO] = soil["cn"]
    net_inputs(inputs, plot, 0, Cut(0, 0, math.nan), soil["cn"], state.fluxes)
    start(soil, soil["drainage"] * inputs.drainage_factor[0], affinity, total, state)
    _store(state, record, row, 0)

    places, last_year = record.stores.shape[1], inputs.drainage_factor.size - 1
    first_violation = last_violation = last_exceedance = -1
    for year in range(last_year + 1):
        net_inputs(inputs, plot, year, cut, soil["cn_minimum"], state.fluxes)
        if not is_sustainable(soil, soil["drainage"], state.fluxes):
            last_exceedance = year
        if soil["carbon"] > 0.0:
            net_inputs(inputs, plot, year, cut, state.stores[r.CN_RATIO], state.fluxes)
        react(soil, soil["drainage"] * inputs.drainage_factor[year], affinity, total, state)
        if not meets_criterion(soil, state.solution):
            first_violation = year if first_violation < 0 else first_violation
            last_violation = year
        failed = math.isnan(state.stores[r.HOLD])
        if year + 1 < places or year == last_year or failed:
            _store(state, record, row, places - 1 if failed else min(year + 1, places - 1))
        if failed:
            return year, last_year, last_year
    return first_violation, last_violation, last_exceedance


@compiled
def _store(state: State, record: State, row: int, place: int) -> None:
    for ion in range(N_IONS):
        record.solution[row, place, ion] = state.solution[ion]
        for flux in range(_N_FLUXES):
            record.fluxes[row, place, flux, ion] = state.fluxes[flux, ion]
    for ion in range(N_CATIONS):
        record.fractions[row, place, ion] = state.fractions[ion]
    for store in range(r.N_STORES):
        record.stores[row, place, store] = state.stores[store]


def empty_record(plots: int, places: int) -> State:
    shapes = ((N_IONS,), (N_CATIONS,), (r.N_STORES,), (_N_FLUXES, N_IONS))
    return State(*(np.zeros((plots, places, *shape)) for shape in shapes))


def run(inputs: Inputs, places: int) -> tuple[State, Course]:
    """Run every plot. With one place the record has the last year; with one more than the years, all of them."""
    record, course = empty_record(inputs.soil.size, places), Course(*np.zeros((3, inputs.soil.size), dtype=np.int64))
    run_plots(inputs, record, course)
    return record, course


@entry_point
def run_plots(inputs: Inputs, record: State, course: Course) -> None:
    """Run every plot through the scenario."""
    for plot in range(inputs.soil.size):
        first, last, exceeded = _run_plot(inputs, plot, Cut(0, 0, math.nan), record, plot)
        course.first_violation[plot], course.last_violation[plot], course.last_exceedance[plot] = first, last, exceeded


@entry_point
def find_loads(
    inputs: Inputs, cut_start: int, cut_end: int, target_year: int, scratch: State
) -> tuple[np.ndarray, np.ndarray]:
    """For each plot, the highest load that is sustainable, and the highest within it that meets the criterion in time.

    In time is from the target year to the end of the run. A load is NaN if not even zero will do.
    """
    sustainable, target = np.full(inputs.soil.size, math.nan), np.full(inputs.soil.size, math.nan)
    fluxes = np.zeros((_N_FLUXES, N_IONS))
    for plot in range(inputs.soil.size):
        soil = inputs.soil[plot]
        low, high, load = math.nan, HIGHEST_LOAD, 0.0
        for _ in range(45):
            net_inputs(inputs, plot, target_year, Cut(cut_start, cut_end, load), soil["cn_minimum"], fluxes)
            low, high = (load, high) if is_sustainable(soil, soil["drainage"], fluxes) else (low, load)
            if math.isnan(low):
                break
            load = 0.5 * (low + high)
        sustainable[plot] = low
        if math.isnan(low):
            continue

        low, high, load = math.nan, low, low
        for trial in range(20):  # the sustainable load, then none at all, then halves of the range between
            last_violation = _run_plot(inputs, plot, Cut(cut_start, cut_end, load), scratch, 0)[1]
            low, high = (load, high) if last_violation < target_year else (low, load)
            if low == high or (trial > 0 and math.isnan(low)):
                break
            load = 0.5 * (low + high) if trial > 0 else 0.0
        target[plot] = low
    return sustainable, target
