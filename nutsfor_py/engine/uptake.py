"""What roots take from one layer. What a layer cannot give is asked of the next one down."""

from nutsfor_py.compiled import compiled
from nutsfor_py.engine.quirks import Quirks
from nutsfor_py.engine.records import Record
from nutsfor_py.engine.species import CA, MG, NH4, NO3, VALENCE, H, K, N, P, S

MICROBIAL_NITROGEN_SHARE = 0.2  # of the N demand


@compiled
def _release(soil: Record, cation: int, share: float) -> None:
    """Move a share of an exchangeable cation to the solution. Protons take its place."""
    released = soil.sorbed[cation] * share
    soil.sorbed[cation] -= released
    soil.sorbed[H] += VALENCE[cation] * released
    soil.dissolved[cation] += released


@compiled
def _take_cation(soil: Record, cation: int, share: float) -> None:
    """Take the same share of a cation from the solution and from the exchanger."""
    left = soil.dissolved[cation] * (1 - share)
    _release(soil, cation, share)
    soil.dissolved[cation] = left


@compiled
def _take_microbial_nitrogen(quirks: Quirks, soil: Record, demand: float, flux: Record) -> float:
    taken = min(demand, soil.microbial[N])
    soil.microbial[N] -= taken
    if taken < demand and quirks.loses_microbial_nitrogen:
        flux.microbial_nitrogen_leak[N] -= taken
        return 0.0
    return taken


@compiled
def _take_mineral_nitrogen(soil: Record, demand: float) -> float:
    mineral = soil.dissolved[NO3] + soil.dissolved[NH4] + soil.sorbed[NH4]
    if mineral <= 0:
        return 0.0
    share, nitrate_share = min(demand / mineral, 1.0), soil.dissolved[NO3] / mineral
    _take_cation(soil, NH4, share)
    soil.dissolved[NO3] *= 1 - share
    # The original shares out the NH4 that is left by the exchanger's part of all mineral N, nitrate included.
    _release(soil, NH4, nitrate_share)
    return min(demand, mineral)


@compiled
def _take_nitrogen(quirks: Quirks, layer: Record, soil: Record, flux: Record) -> None:
    """Roots ask the microbes first, then take mineral N, then ask the microbes for what that lacks."""
    demand = flux.demand[N] * layer.uptake_share[N] + flux.unmet[N]
    first = _take_microbial_nitrogen(quirks, soil, MICROBIAL_NITROGEN_SHARE * demand, flux)
    demand -= first
    taken = _take_mineral_nitrogen(soil, demand)
    taken += _take_microbial_nitrogen(quirks, soil, demand - taken, flux)
    flux.root_uptake[N] += first + taken
    flux.unmet[N] = max(demand - taken - (first if quirks.loses_microbial_nitrogen else 0.0), 0.0)


@compiled
def take_up(quirks: Quirks, layer: Record, soil: Record, flux: Record) -> None:
    """Meet this layer's share of the trees' demand and what the layers above left unmet, as far as it can."""
    _take_nitrogen(quirks, layer, soil, flux)
    for n in (CA, MG, K, S, P):
        demand = flux.demand[n] * layer.uptake_share[n] + flux.unmet[n]
        available = soil.dissolved[n] + (soil.sorbed[n] if VALENCE[n] > 0 else 0.0)  # adsorbed anions are out of reach
        taken = min(demand, available)
        if VALENCE[n] < 0:
            soil.dissolved[n] -= taken
        elif taken > 0:
            _take_cation(soil, n, taken / available)
        flux.root_uptake[n] += taken
        flux.unmet[n] = demand - taken
