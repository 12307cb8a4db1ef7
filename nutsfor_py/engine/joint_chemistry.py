"""The revised chemistry: pH, cation exchange, gibbsite, calcite and CO2, solved together.

The reactions are the original's (`acidity`, `exchange`), so that a site's constants keep their meaning, with calcite
added and with phosphate's true charge. The unknowns are h, which is [H⁺], and y, which is H's share of the sites over
[H⁺]. For any h, one y fills the sites; the charge of the solution then rises with h, so it is zero at just one h.

`soil.equilibrium` does not serve here: it has neither the Oliver acid nor endless gibbsite with the original's two
hydrolysis steps, and its generality costs more than the few µs that a layer's whole month may take.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import nutsfor_py.site.solutes as solutes  # not through `site`, whose every edit would void the machine code
from nutsfor_py.compiled import compiled
from nutsfor_py.engine.acidity import aluminium_charge, equilibria, organic_charge
from nutsfor_py.engine.newton import MOST_STEPS, limited, next_guess
from nutsfor_py.engine.records import Record
from nutsfor_py.engine.species import AL, CA, CL, DOC, MG, NA, NH4, NO3, PO4, SO4, VALENCE, H, K
from nutsfor_py.site.solutes import AIR_CO2, LN10, Equilibria

BASE_CATIONS = (CA, MG, K, NA, NH4)
BASE_CHARGES = (2.0, 2.0, 1.0, 1.0, 1.0)
FIRST_GUESS_PH = 5.0
TOLERANCE = 1e-10  # of the solution's charge
SITE_TOLERANCE = 1e-14  # of the sites, which can hold a million times the solution's charge

Five = tuple[float, float, float, float, float]
calcite_solubility = compiled(solutes.calcite_solubility)


class Mixture(NamedTuple):
    """All that a litre of water and its soil hold, in mmol/L."""

    bases: Five  # dissolved, exchangeable and in calcite
    strong_anions: float  # as charge
    phosphate: float
    organic_acid: float
    phosphate_k2: float  # mol/L
    calcite: float  # [Ca²⁺]/[H⁺]² at saturation, mol/L


class Exchanger(NamedTuple):
    sites: float  # mmol of charge for each litre
    selectivity: Five
    aluminium_selectivity: float


@compiled
def mixture_of(stand: Record, amounts: NDArray[np.float64], volume: float, celsius: float, k: Equilibria) -> Mixture:
    """From µmol of each species in some litres."""
    per = 1e-3 / volume
    carbonate = k.bicarbonate * k.carbonate
    return Mixture(
        (amounts[CA] * per, amounts[MG] * per, amounts[K] * per, amounts[NA] * per, amounts[NH4] * per),
        (amounts[NO3] + 2 * amounts[SO4] + amounts[CL]) * per,
        amounts[PO4] * per,
        amounts[DOC] * per / stand.carbon_per_acid_site,
        stand.phosphoric_acid_k2,
        calcite_solubility(celsius) / carbonate if carbonate > 0 else math.inf,
    )


@compiled
def _held_per_dissolved(exchanger: Exchanger, i: int, y: float) -> float:
    return exchanger.sites * exchanger.selectivity[i] * (y * y / 2 if BASE_CHARGES[i] == 2 else y)


@compiled
def _acid_shares(exchanger: Exchanger, k: Equilibria, h: float, y: float) -> tuple[float, float]:
    """The shares of the sites that H and Al hold."""
    return 1e3 * h * y, exchanger.aluminium_selectivity * 1e3 * k.gibbsite * (h * y) ** 3


@compiled
def _other_ions(mixture: Mixture, k: Equilibria, log_h: float, h: float) -> tuple[float, float, float, float]:
    """The charge of H and Al, that of all anions, and the slope of each against ln h."""
    cations = 1e3 * (h + aluminium_charge(h, k))
    cations_slope = 1e3 * h * (1 + k.gibbsite * (9 * h * h + 4 * k.aluminium_k1 * h + k.aluminium_k2))
    ph = -log_h / LN10
    organic, divalent = organic_charge(ph), mixture.phosphate_k2 / (mixture.phosphate_k2 + h)
    single, double = 1e3 * (k.water + k.bicarbonate) / h, 2e3 * k.bicarbonate * k.carbonate / (h * h)
    anions = mixture.strong_anions + mixture.organic_acid * organic + mixture.phosphate * (1 + divalent)
    buffering = mixture.organic_acid * organic * (1 - organic) * (0.1 + 0.078 * ph)
    buffering += mixture.phosphate * divalent * (1 - divalent)
    return cations, anions + single + double, cations_slope, -buffering - single - 2 * double


@compiled
def _fill_sites(
    mixture: Mixture, exchanger: Exchanger, k: Equilibria, h: float, log_y: float
) -> tuple[float, float, float, float]:
    """At a given h: ln y, the base cations' charge in solution, and the slope of each against ln h."""
    saturated = 1e3 * mixture.calcite * h * h
    low, high = -math.inf, math.inf
    for taken in range(MOST_STEPS):
        y = math.exp(log_y)
        hydrogen, aluminium = _acid_shares(exchanger, k, h, y)
        # Charges, and their slopes against ln y and ln h.
        held = exchanger.sites * (hydrogen + aluminium)
        held_by_y = held_by_h = exchanger.sites * (hydrogen + 3 * aluminium)
        free = free_by_y = free_by_h = 0.0
        for i in range(len(BASE_CHARGES)):
            z, ratio = BASE_CHARGES[i], _held_per_dissolved(exchanger, i, y)
            share = 1 / (1 + ratio)
            dissolved = z * mixture.bases[i] * share
            if i == 0 and dissolved > 2 * saturated:
                dissolved = 2 * saturated
                free_by_h += 2 * dissolved
                held_by_h += 2 * dissolved * ratio
                held_by_y += 2 * dissolved * ratio
            else:
                free_by_y -= z * dissolved * ratio * share
                held_by_y += z * dissolved * ratio * share
            free += dissolved
            held += dissolved * ratio
        if exchanger.sites <= 0:
            return log_y, free, 0.0, free_by_h
        excess = held / exchanger.sites - 1
        step = -(excess if abs(excess) < 0.01 else math.log1p(excess)) * held / held_by_y
        if abs(step) < 1e-7 or abs(excess) < SITE_TOLERANCE:  # the last step is taken along the tangent
            step = (exchanger.sites - held) / held_by_y if abs(excess) >= SITE_TOLERANCE else 0.0
            y_by_h = -held_by_h / held_by_y
            return log_y + step, free + free_by_y * step, y_by_h, free_by_h + free_by_y * y_by_h
        low, high = (low, log_y) if excess > 0 else (log_y, high)
        log_y = next_guess(log_y, step, low, high, taken)
    return math.nan, math.nan, math.nan, math.nan


@compiled
def solve(mixture: Mixture, exchanger: Exchanger, k: Equilibria, ph: float, log_y: float) -> tuple[float, float]:
    """The pH and ln y at equilibrium, from a guess at each. The pH is NaN if it is not between 0 and 14."""
    log_h, low, high = -LN10 * ph, -LN10 * 14, 0.0
    for taken in range(MOST_STEPS):
        h = math.exp(log_h)
        log_y, bases, y_by_h, bases_slope = _fill_sites(mixture, exchanger, k, h, log_y)
        acids, anions, acids_slope, anions_slope = _other_ions(mixture, k, log_h, h)
        cations = bases + acids
        excess = math.log(cations / anions)
        step = -excess / ((bases_slope + acids_slope) / cations - anions_slope / anions)
        if abs(step) < 1e-6 or abs(excess) < TOLERANCE:
            return -(log_h + step) / LN10, log_y + y_by_h * step
        if math.isnan(excess) or high - low < TOLERANCE:
            break
        low, high = (low, log_h) if excess > 0 else (log_h, high)
        step = next_guess(log_h, step, low, high, taken) - log_h
        log_h += step
        log_y += limited(y_by_h * step)
    return math.nan, math.nan


@compiled
def settle(stand: Record, layer: Record, k: Equilibria, celsius: float, soil: Record, volume: float) -> None:
    """Bring a layer to equilibrium, keeping each base cation's total. `soil.ph` is NaN if there is none."""
    for s in BASE_CATIONS:
        soil.dissolved[s] += soil.sorbed[s]
    soil.dissolved[CA] += soil.calcite
    mixture, own = mixture_of(stand, soil.dissolved, volume, celsius, k), layer.selectivity
    exchanger = Exchanger(
        1e-3 * layer.exchange_capacity / volume, (own[CA], own[MG], own[K], own[NA], own[NH4]), own[AL]
    )
    soil.ph, soil.log_y = solve(mixture, exchanger, k, soil.ph, soil.log_y)

    h, y = math.exp(-LN10 * soil.ph), math.exp(soil.log_y)
    for i in range(len(BASE_CATIONS)):
        s, ratio = BASE_CATIONS[i], _held_per_dissolved(exchanger, i, y)
        unsaturated = max(soil.dissolved[s], 0.0) / (1 + ratio)  # `weather_again` can leave a rounding error below 0
        soil.dissolved[s] = min(unsaturated, 1e6 * mixture.calcite * h * h * volume) if s == CA else unsaturated
        soil.sorbed[s] = soil.dissolved[s] * ratio
        if s == CA:
            soil.calcite = (unsaturated - soil.dissolved[s]) * (1 + ratio)
    hydrogen, aluminium = _acid_shares(exchanger, k, h, y)
    soil.sorbed[H] = layer.exchange_capacity * hydrogen
    soil.sorbed[AL] = layer.exchange_capacity * aluminium / VALENCE[AL]


@compiled
def ph_in_air(stand: Record, amounts: NDArray[np.float64], volume: float, celsius: float) -> float:
    """Of water above the mineral soil. Ca beyond calcite's solubility is carried along, but counts as undissolved."""
    k = equilibria(celsius, AIR_CO2, 0.0, stand.aluminium_k1, stand.aluminium_k2)
    none = Exchanger(0.0, (0.0, 0.0, 0.0, 0.0, 0.0), 0.0)
    return solve(mixture_of(stand, amounts, volume, celsius, k), none, k, FIRST_GUESS_PH, 0.0)[0]
