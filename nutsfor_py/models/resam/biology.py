"""Root uptake, the return of nutrients by the trees, and mineralisation, over one step."""

import math

import numpy as np

from nutsfor_py.compiled import compiled
from nutsfor_py.models.resam.records import Decay
from nutsfor_py.soil.elements import GRAMS_PER_MOL
from nutsfor_py.soil.ions import N_NUTRIENTS, NH4, NITROGEN, NO3, NUTRIENT_ION, RCOO, SIGN

CARBON_FRACTION = 0.5  # of dry organic matter
_KG_PER_MOL_N = GRAMS_PER_MOL["N"] / 1000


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
def ammonium_taken(nitrogen: float, preference: float, solution: np.ndarray, stock: np.ndarray) -> float:
    """The part of a layer's N uptake that is NH4: preference · cNH4 / (cNH4 + cNO3), within what the layer holds."""
    dissolved = solution[NH4] + solution[NO3]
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
def nitrogen_release_factor(mass: float, nitrogen: float, decay: Decay) -> float:
    """N mineralisation relative to the loss of mass (kg/m²), from organic matter that holds `nitrogen` (mol/m²).

    Microbes assimilate 1 part of carbon for every `dissimilation_ratio` parts they respire, and keep the N that this
    needs. What is left is 1 − (C/N − microbial C/N) / (ratio · microbial C/N), taken between 0 and 1.
    """
    if decay.microbial_cn == 0.0 or nitrogen <= 0.0:
        return 1.0
    cn = CARBON_FRACTION * mass / (nitrogen * _KG_PER_MOL_N)
    return min(max(1.0 - (cn - decay.microbial_cn) / (decay.dissimilation_ratio * decay.microbial_cn), 0.0), 1.0)


@compiled
def mineralise(
    pool: np.ndarray,
    mass: float,
    shed: np.ndarray,
    shed_mass: float,
    fresh_fraction: float,
    exposure: float,
    decay: Decay,
    released: np.ndarray,
) -> float:
    """Feed and decay one organic pool (16), fill `released` by ion, and return the pool's new mass.

    `exposure` is the rate constant times the step. Organic anions balance the charge of what is released.
    """
    charge = 0.0
    for nutrient in range(N_NUTRIENTS):
        fresh, aged = fresh_fraction, exposure
        if nutrient == NITROGEN:
            fresh *= nitrogen_release_factor(shed_mass, shed[nutrient], decay)
            aged *= nitrogen_release_factor(mass, pool[nutrient], decay)
        left = _first_order(pool[nutrient], (1.0 - fresh) * shed[nutrient], aged)
        ion = NUTRIENT_ION[nutrient]
        released[ion] = max(pool[nutrient] + shed[nutrient] - left, 0.0)
        pool[nutrient] = left
        charge += SIGN[ion] * released[ion]
    released[RCOO] = max(charge, 0.0)
    return _first_order(mass, (1.0 - fresh_fraction) * shed_mass, exposure)


@compiled
def _first_order(pool: float, added: float, exposure: float) -> float:
    """What is left of a decaying pool that is fed evenly through the step."""
    if exposure == 0.0:
        return pool + added
    return pool * math.exp(-exposure) - added * math.expm1(-exposure) / exposure
