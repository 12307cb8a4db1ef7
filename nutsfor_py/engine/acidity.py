"""pH, from the charge balance of strong ions, organic acid, aluminium, carbonate and water."""

import math

import numpy as np
from numpy.typing import NDArray

import nutsfor_py.site.solutes as solutes  # not through `site`, whose every edit would void the machine code
from nutsfor_py.compiled import compiled
from nutsfor_py.engine.records import Record
from nutsfor_py.engine.species import CA, CL, DOC, MG, NA, NH4, NO3, PO4, SO4, K
from nutsfor_py.site.solutes import LN10, Equilibria

STEPS = 512  # in one pH unit: the original's search ends on this grid
NEUTRAL, HIGHEST = 7 * STEPS, 14 * STEPS


_GRID = np.minimum(np.arange(16 * STEPS), HIGHEST) / STEPS
_TABLE = np.column_stack([10**-_GRID, 10**_GRID, solutes.dissociated_share(_GRID)])

equilibria = compiled(solutes.equilibria)
aluminium = compiled(solutes.aluminium)
aluminium_charge = compiled(solutes.aluminium_charge)
organic_charge = compiled(solutes.dissociated_share)
_base_charge = compiled(solutes.base_charge)


@compiled
def protons(ph: float) -> float:
    """[H⁺] in mol/L."""
    return math.exp(-LN10 * ph)


@compiled
def _excess_charge(strong: float, organic: float, h: float, per_h: float, k: Equilibria) -> float:
    """Cations less anions, µmol/L."""
    return strong - organic + 1e6 * (h + aluminium_charge(h, k) - _base_charge(per_h, k))


@compiled
def _excess_on_grid(strong: float, acid: float, step: int, k: Equilibria) -> float:
    i = np.uint64(step)  # which spares the test for a negative index
    return _excess_charge(strong, acid * _TABLE[i, 2], _TABLE[i, 0], _TABLE[i, 1], k)


@compiled
def solve_ph(stand: Record, amounts: NDArray[np.float64], volume: float, k: Equilibria, rounded: bool) -> float:
    """The pH at which `amounts` (µmol) in `volume` (L) carry no net charge; 0 or 14 if it lies beyond these."""
    cations = 2 * (amounts[CA] + amounts[MG]) + amounts[K] + amounts[NA] + amounts[NH4]
    # In the original, phosphate's charge is its acid's first dissociation constant (about 0.008), whatever the pH.
    anions = amounts[NO3] + 2 * amounts[SO4] + amounts[CL] + stand.phosphoric_acid_k1 * amounts[PO4]
    strong = (cations - anions) / volume
    acid = amounts[DOC] / (volume * stand.carbon_per_acid_site)

    # The charge falls as the pH rises. The processor works on three points at once almost as quickly as on one.
    low = -1
    for stride in (2048, 512, 128, 32, 8, 2, 1):
        below = 0
        for point in range(1, 4 if stride > 1 else 2):
            below += _excess_on_grid(strong, acid, low + point * stride, k) > 0
        low += below * stride
    if not 0 <= low < HIGHEST:
        return 0.0 if low < 0 else 14.0
    high = low + 1
    if rounded:
        return (high if high <= NEUTRAL else low) / STEPS

    # The balance is almost straight within one step, so each chord gains about three digits.
    start, ph = low / STEPS, high / STEPS
    at_start = _excess_on_grid(strong, acid, low, k)
    for _ in range(4):
        h = protons(ph)
        excess = _excess_charge(strong, acid * organic_charge(ph), h, 1 / h, k)
        if excess == at_start:
            break
        ph = start + (ph - start) * at_start / (at_start - excess)
    return ph
