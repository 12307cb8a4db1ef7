"""What roots take from one layer. A layer that falls short is not made up for by another."""

from nutsfor_py.compiled import compiled
from nutsfor_py.engine.records import Record
from nutsfor_py.engine.species import CA, MG, NH4, NO3, VALENCE, H, K, N, P, S

MINERAL_NITROGEN_SHARE = 0.8  # of the N demand; microbes give the rest, and whatever the mineral N lacks


@compiled
def _release(soil: Record, cation: int, share: float) -> None:
    """Move a share of an exchangeable cation to the solution. Protons take its place."""
    released = soil.sorbed[cation] * share
    soil.sorbed[cation] -= released
    soil.sorbed[H] += VALENCE[cation] * released
    soil.dissolved[cation] += released


@compiled
def _take_cation(soil: Record, cation: int, share: float) -> float:
    """Take the same share of a cation from the solution and from the exchanger."""
    left = soil.dissolved[cation] * (1 - share)
    _release(soil, cation, share)
    taken = soil.dissolved[cation] - left
    soil.dissolved[cation] = left
    return taken


@compiled
def _take_nitrogen(soil: Record, demand: float) -> float:
    taken = 0.0
    mineral = soil.dissolved[NO3] + soil.dissolved[NH4] + soil.sorbed[NH4]
    if mineral > 0:
        share = min(MINERAL_NITROGEN_SHARE * demand / mineral, 1.0)
        nitrate_share = soil.dissolved[NO3] / mineral
        taken = _take_cation(soil, NH4, share) + soil.dissolved[NO3] * share
        soil.dissolved[NO3] *= 1 - share
        # The original shares out the NH4 that is left by the exchanger's part of all mineral N, nitrate included.
        _release(soil, NH4, nitrate_share)
    organic = min(max(demand - taken, 0.0), soil.microbial[N])
    soil.microbial[N] -= organic
    return taken + organic


@compiled
def take_up(layer: Record, soil: Record, flux: Record) -> None:
    """Meet this layer's share of the trees' demand, as far as it can."""
    flux.root_uptake[N] += _take_nitrogen(soil, flux.demand[N] * layer.uptake_share[N])
    for n in (CA, MG, K):
        available = soil.dissolved[n] + soil.sorbed[n]
        if available > 0:
            flux.root_uptake[n] += _take_cation(soil, n, min(flux.demand[n] * layer.uptake_share[n] / available, 1.0))
    for n in (S, P):  # adsorbed anions are out of reach
        taken = min(flux.demand[n] * layer.uptake_share[n], soil.dissolved[n])
        soil.dissolved[n] -= taken
        flux.root_uptake[n] += taken
