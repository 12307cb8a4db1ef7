"""pH, from the charge balance of strong ions, organic acid, aluminium, carbonate and water."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nutsfor_py.compiled import compiled
from nutsfor_py.engine.records import Record
from nutsfor_py.engine.species import CA, CL, DOC, MG, NA, NH4, NO3, PO4, SO4, K

LN10 = math.log(10)
STEPS = 512  # in one pH unit: the original's search ends on this grid
NEUTRAL, HIGHEST = 7 * STEPS, 14 * STEPS


class Equilibria(NamedTuple):
    """Constants of one water at one temperature, for concentrations in mol/L."""

    water: float  # [H⁺][OH⁻]
    bicarbonate: float  # [H⁺][HCO₃⁻]
    carbonate: float  # [H⁺][CO₃²⁻]/[HCO₃⁻]
    gibbsite: float  # [Al³⁺]/[H⁺]³
    aluminium_k1: float
    aluminium_k2: float


def dissociated_share(ph: Any) -> Any:
    """Share of the organic acid that has lost its proton, by the Oliver equation. `ph` is a number or an array."""
    return 1 / (1 + np.exp(LN10 * (0.96 + 0.90 * ph - 0.039 * ph * ph - ph)))


_dissociated_share = compiled(dissociated_share)
_GRID = np.arange(HIGHEST + 1) / STEPS
_PROTONS, _PER_PROTON, _DISSOCIATED = 10**-_GRID, 10**_GRID, dissociated_share(_GRID)


@compiled
def equilibria(stand: Record, celsius: float, co2_pressure: float, gibbsite: float) -> Equilibria:
    t = celsius + 273.15
    log_henry = -12.59 + 2198 / t + 0.0126 * t
    log_k1 = 14.82 - 3401 / t - 0.0327 * t
    return Equilibria(
        math.exp(LN10 * (6.09 - 4471 / t - 0.0171 * t)),
        math.exp(LN10 * (log_henry + log_k1)) * co2_pressure,
        math.exp(LN10 * (6.53 - 2906 / t - 0.0238 * t)),
        gibbsite,
        stand.aluminium_k1,
        stand.aluminium_k2,
    )


@compiled
def protons(ph: float) -> float:
    """[H⁺] in mol/L."""
    return math.exp(-LN10 * ph)


@compiled
def aluminium(h: float, k: Equilibria) -> float:
    """Al³⁺ + AlOH²⁺ + Al(OH)₂⁺ over gibbsite, mol/L, at [H⁺] in mol/L."""
    return k.gibbsite * h * (h * h + k.aluminium_k1 * h + k.aluminium_k2)


@compiled
def aluminium_charge(h: float, k: Equilibria) -> float:
    """The charge of those three, mol/L."""
    return k.gibbsite * h * (3 * h * h + 2 * k.aluminium_k1 * h + k.aluminium_k2)


@compiled
def _excess_charge(strong: float, organic: float, h: float, per_h: float, k: Equilibria) -> float:
    """Cations less anions, µmol/L."""
    anions = (k.water + k.bicarbonate * (1 + 2 * k.carbonate * per_h)) * per_h
    return strong - organic + 1e6 * (h + aluminium_charge(h, k) - anions)


@compiled
def solve_ph(stand: Record, amounts: NDArray[np.float64], volume: float, k: Equilibria, rounded: bool) -> float:
    """The pH at which `amounts` (µmol) in `volume` (L) carry no net charge; 0 or 14 if it lies beyond these."""
    cations = 2 * (amounts[CA] + amounts[MG]) + amounts[K] + amounts[NA] + amounts[NH4]
    # In the original, phosphate's charge is its acid's first dissociation constant (about 0.008), whatever the pH.
    anions = amounts[NO3] + 2 * amounts[SO4] + amounts[CL] + stand.phosphoric_acid_k1 * amounts[PO4]
    strong = (cations - anions) / volume
    acid = amounts[DOC] / (volume * stand.carbon_per_acid_site)

    low, high = -1, HIGHEST + 1
    while high - low > 1:
        i = (low + high) >> 1
        if _excess_charge(strong, acid * _DISSOCIATED[i], _PROTONS[i], _PER_PROTON[i], k) > 0:
            low = i
        else:
            high = i
    if low < 0 or high > HIGHEST:
        return max(low, 0) / STEPS
    if rounded:
        return (high if high <= NEUTRAL else low) / STEPS

    # The balance is almost straight within one step, so each chord gains about three digits.
    start, ph = low / STEPS, high / STEPS
    at_start = _excess_charge(strong, acid * _DISSOCIATED[low], _PROTONS[low], _PER_PROTON[low], k)
    for _ in range(4):
        h = protons(ph)
        excess = _excess_charge(strong, acid * _dissociated_share(ph), h, 1 / h, k)
        if excess == at_start:
            break
        ph = start + (ph - start) * at_start / (at_start - excess)
    return ph
