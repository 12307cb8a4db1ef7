"""Root uptake, and what the trees return to the soil, over one step."""

import numpy as np

from nutsfor_py.compiled import compiled
from nutsfor_py.models.resam import records as r
from nutsfor_py.models.resam.records import NUTRIENT_SOLUTE, Record, Seasons, Stand, State, Water
from nutsfor_py.soil.forest_floor import MASS
from nutsfor_py.soil.ions import NH4, NITROGEN, NO3, H


@compiled
def share_out(demand: float, roots: np.ndarray, available: np.ndarray, taken: np.ndarray) -> float:
    """Take a demand from the layers by their roots (22), and return what is left unmet.

    The part that an exhausted layer cannot give falls to the other rooted layers.
    """
    for layer in range(roots.size):
        taken[layer] = 0.0
    for _ in range(roots.size):
        active_roots = 0.0
        for layer in range(roots.size):
            if taken[layer] < available[layer]:
                active_roots += roots[layer]
        if demand <= 0.0 or active_roots == 0.0:
            break
        unmet = 0.0
        for layer in range(roots.size):
            if taken[layer] < available[layer]:
                wanted = taken[layer] + demand * roots[layer] / active_roots
                taken[layer] = min(wanted, available[layer])
                unmet += wanted - taken[layer]
        demand = unmet
    return demand


@compiled
def ammonium_taken(nitrogen: float, stand: Stand, solution: np.ndarray, stock: np.ndarray) -> float:
    """The part of a layer's N uptake that is NH4, within what the layer holds.

    Its share is preference / (1 + preference) by equation 23, and preference · cNH4 / (cNH4 + cNO3) by Annex 2.
    """
    preference, dissolved = stand.ammonium_preference, solution[NH4] + solution[NO3]
    if stand.fixed_ammonium_share:
        share = preference / (1.0 + preference)
    else:
        share = min(preference * solution[NH4] / dissolved, 1.0) if dissolved > 0.0 else 1.0
    return min(max(share * nitrogen, nitrogen - stock[NO3]), stock[NH4])


@compiled
def settle_shortfall(owed: float, growth: float, returned: float) -> tuple[float, float]:
    """Charge unmet uptake to new wood first, then to what the trees shed, so that they shed nothing they never took.

    Returns what is still owed, and the fraction of `returned` that the trees still shed.
    """
    owed = max(owed - growth, 0.0)
    if owed == 0.0 or returned == 0.0:
        return owed, 1.0
    withheld = min(owed, returned)
    return owed - withheld, 1.0 - withheld / returned


@compiled
def take_up(
    year: int,
    share: float,
    roots: np.ndarray,
    stand: Stand,
    state: State,
    stock: np.ndarray,
    owed: np.ndarray,
    record: Record,
) -> None:
    """Take a share of the year's demand out of the layers' stock."""
    available, taken = np.empty(roots.size), np.empty(roots.size)
    for nutrient in range(owed.size):
        ion = NUTRIENT_SOLUTE[nutrient]
        for layer in range(roots.size):
            available[layer] = stock[layer, ion] + (stock[layer, NO3] if nutrient == NITROGEN else 0.0)
        unmet = share_out(share * stand.demand[year, nutrient], roots, available, taken)
        owed[nutrient] += unmet
        record.tree[r.SHORTFALL, nutrient] += unmet
        for layer in range(roots.size):
            amount = taken[layer]
            record.tree[r.ROOT_UPTAKE, nutrient] += amount
            if nutrient == NITROGEN:
                amount = ammonium_taken(amount, stand, state.solution[layer], stock[layer])
                nitrate = min(taken[layer] - amount, stock[layer, NO3])
                stock[layer, NO3] -= nitrate
                record.fluxes[layer, r.UPTAKE, NO3] -= nitrate
            stock[layer, ion] -= amount
            record.fluxes[layer, r.UPTAKE, ion] -= amount


@compiled
def shed(
    year: int,
    step: int,
    water: Water,
    seasons: Seasons,
    stand: Stand,
    owed: np.ndarray,
    canopy: np.ndarray,
    fallen: np.ndarray,
    died: np.ndarray,
    record: Record,
) -> None:
    """Add a step's deposition and exudation to the canopy, and fill in its litterfall and root decay."""
    duration = water.duration[step]
    for ion in range(canopy.size):
        dry = stand.dry_deposition[year, ion]
        canopy[ion] += water.wet[step] * (stand.deposition[year, ion] - dry)
        canopy[ion] += duration * (dry - stand.foliar_uptake[year, ion])
    for nutrient in range(owed.size):
        exuded = duration * stand.exudation[year, nutrient]
        leaves = seasons.litterfall[step] * stand.litterfall[year, nutrient]
        roots = seasons.root_decay[step] * stand.root_decay[year, nutrient]
        growth = seasons.uptake[step] * stand.growth[year, nutrient]
        owed[nutrient], supplied = settle_shortfall(owed[nutrient], growth, exuded + leaves + roots)
        fallen[nutrient], died[nutrient] = supplied * leaves, supplied * roots
        canopy[NUTRIENT_SOLUTE[nutrient]] += supplied * exuded
        canopy[H] += (1.0 - supplied) * exuded  # a cation that is not exuded is not exchanged for H either
        record.tree[r.LITTERFALL, nutrient] += fallen[nutrient]
        record.tree[r.ROOT_DECAY, nutrient] += died[nutrient]
        record.tree[r.EXUDATION, nutrient] += supplied * exuded
    fallen[MASS] = seasons.litterfall[step] * stand.leaf_fall[year]
    died[MASS] = seasons.root_decay[step] * stand.root_death[year]
