"""The compiled core of ReSAM and NuCSAM: the order of the processes in a step, whatever supplies the water."""

import numpy as np

from nutsfor_py.compiled import compiled, entry_point
from nutsfor_py.models.resam import records as r
from nutsfor_py.models.resam.biology import shed, take_up
from nutsfor_py.models.resam.layer import react
from nutsfor_py.models.resam.records import NUTRIENT_SOLUTE, Model, Profile, Record, Speciation, State, Water
from nutsfor_py.soil.forest_floor import decompose
from nutsfor_py.soil.ions import N_CATIONS, PO4, RCOO, SO4


@entry_point
def advance(
    first: int, last: int, model: Model, state: State, owed: np.ndarray, record: Record, speciation: Speciation | None
) -> tuple[int, int]:
    """Run the steps from `first` up to `last`. Returns −1 twice, or the step and layer that had no equilibrium."""
    water, seasons, profile, stand = model.water, model.seasons, model.profile, model.stand
    layers, solutes = state.solution.shape
    parts = owed.size + 1
    stock = np.zeros((layers, solutes))  # dissolved, exchangeable and sorbed
    fallen, died, released = np.zeros(parts), np.zeros(parts), np.zeros((layers, parts))
    for step in range(first, last):
        year, drainage = water.year[step], water.drainage[step]
        _take_stock(water.held[step], profile, state, stock)
        take_up(year, seasons.uptake[step], profile.roots, stand, state, stock, owed, record)
        shed(year, step, water, seasons, stand, owed, state.canopy, fallen, died, record)
        _reach_soil(step, water, state, stock[0], record)
        exposure = seasons.mineralisation[step]
        decompose(model.decay, model.chains, fallen, died, stand.root_shares[year], exposure, state.dead, released)
        _dissolve(released, stock, record)
        _rise_from_groundwater(drainage[-1], state, stock[-1], record)

        # A layer is solved after those that feed it: first, from the top, all that get no water from below.
        for turn in range(2 * layers):
            layer = turn if turn < layers else 2 * layers - 1 - turn
            if (drainage[layer] >= 0.0) == (turn < layers):
                down = max(drainage[layer], 0.0)
                up = max(-drainage[layer - 1], 0.0) if layer > 0 else water.seepage[step]
                if not react(step, layer, down + up, water, seasons, profile, state, stock[layer], record, speciation):
                    return step, layer
                _pass_on(layer, down, up, water.duration[step], state, stock, record)
    return -1, -1


@compiled
def _take_stock(held: np.ndarray, profile: Profile, state: State, stock: np.ndarray) -> None:
    for layer in range(held.size):
        for solute in range(stock.shape[1]):
            stock[layer, solute] = held[layer] * state.solution[layer, solute]
        for ion in range(N_CATIONS):
            stock[layer, ion] += profile.cec[layer] * state.fractions[layer, ion]
        stock[layer, SO4] += state.sorbed_sulphate[layer]
        if stock.shape[1] > PO4:
            stock[layer, PO4] += state.sorbed_phosphate[layer]


@compiled
def _reach_soil(step: int, water: Water, state: State, top: np.ndarray, record: Record) -> None:
    """Rain washes the canopy onto the ground, where snow and ponds keep a part and runoff takes a part."""
    for solute in range(top.size):
        washed = water.washed[step] * state.canopy[solute]
        state.canopy[solute] -= washed
        state.surface[solute] += washed
        leaving = water.released[step] * state.surface[solute]
        state.surface[solute] -= leaving
        lost = water.running_off[step] * leaving
        top[solute] += leaving - lost
        record.fluxes[0, r.INFLOW, solute] += leaving - lost
        record.runoff[solute] += lost


@compiled
def _dissolve(released: np.ndarray, stock: np.ndarray, record: Record) -> None:
    """What is mineralised enters the solution. Organic anions balance its charge."""
    for layer in range(released.shape[0]):
        charge = 0.0
        for nutrient in range(released.shape[1] - 1):
            solute, amount = NUTRIENT_SOLUTE[nutrient], released[layer, nutrient]
            stock[layer, solute] += amount
            record.fluxes[layer, r.MINERALISATION, solute] += amount
            charge += amount if solute < N_CATIONS else -amount
        stock[layer, RCOO] += max(charge, 0.0)
        record.fluxes[layer, r.MINERALISATION, RCOO] += max(charge, 0.0)


@compiled
def _rise_from_groundwater(drainage: float, state: State, bottom: np.ndarray, record: Record) -> None:
    for solute in range(bottom.size):
        risen = max(-drainage, 0.0) * state.groundwater[solute]
        bottom[solute] += risen
        record.fluxes[-1, r.LEACHING, solute] += risen


@compiled
def _pass_on(
    layer: int, down: float, up: float, duration: float, state: State, stock: np.ndarray, record: Record
) -> None:
    """Carry a layer's solution with the water (m) that leaves it. Each boundary's record is its net flux."""
    fluxes = record.fluxes
    for solute in range(stock.shape[1]):
        dissolved = state.solution[layer, solute]
        record.mean_solution[layer, solute] += duration * dissolved
        record.drained[layer, solute] += down * dissolved
        fluxes[layer, r.LEACHING, solute] -= down * dissolved
        if layer + 1 < stock.shape[0]:
            stock[layer + 1, solute] += down * dissolved
            fluxes[layer + 1, r.INFLOW, solute] += down * dissolved
        elif down > 0.0:
            state.groundwater[solute] = dissolved
        fluxes[layer, r.INFLOW, solute] -= up * dissolved
        if layer > 0:
            stock[layer - 1, solute] += up * dissolved
            fluxes[layer - 1, r.LEACHING, solute] += up * dissolved
        else:
            record.runoff[solute] += up * dissolved
