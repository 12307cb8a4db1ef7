"""The chemistry of one well-mixed soil layer over one time step, shared by ReSAM, NuCSAM, SMART and ACIDIC.

Equation numbers are those of chapter 2.2 of Kros et al. (1996), DLO Winand Staring Centre Report 98. Amounts are
mol_c/m², concentrations mol_c/m³ and water m. The step is implicit: drainage and every first-order reaction act on the
concentrations at its end, so a steady state does not depend on the length of the step.

Gaines-Thomas exchange (35) is written with one unknown, the `hold` of the exchanger, √(frCa / [Ca]) with [Ca] in mol/L:

    frX = affinity_X · cX · hold^valence

Given H and the hold, each ion follows from its own mass balance. The hold makes the fractions add up to 1, and H makes
the solution neutral.

With an `aqueous` record the solution is speciated, and the constants are those of activities. The Al and SO4 of
`solution` are then all that is dissolved, in whatever species, and sorption follows those. Its H is the free ion.
"""

import math
from typing import NamedTuple

import numpy as np

from nutsfor_py.compiled import compiled
from nutsfor_py.soil import speciation
from nutsfor_py.soil.ions import (
    AL,
    CA,
    CL,
    HCO3,
    LITRES_PER_M3,
    N_CATIONS,
    NH4,
    NO3,
    RCOO,
    SO4,
    VALENCE,
    H,
)
from nutsfor_py.soil.sorption import dissolved_beside_sorbed
from nutsfor_py.soil.speciation import Aqueous

INSTANT = 1e30  # m: a transfer so large that the mineral is at equilibrium
_TOLERANCE = 1e-11  # in the logarithms of H and of the hold
_LONGEST_STEP = 2.0
_MOST_STEPS = 200
_NEAR = 0.1  # a step in ln(H) so short that the ionic strength is worth revising
_ROUNDING = 1e-14
_LINEAR = 1e-7  # a relative change so small that its square is rounding
_PATIENCE = 40  # steps after which Newton's method is taken to be circling
_NO_ALUMINIUM = 1e-100  # mol_c/m³ of free Al that stands for none, so that it has a logarithm


class Medium(NamedTuple):
    """A layer during one step. A first-order reaction is given as the depth of water (m) that it clears in the step."""

    water: float  # held at the end of the step, plus drained during it
    cec: float
    sulphate_capacity: float
    sulphate_affinity: float  # m³/mol_c
    gibbsite: float  # cAl = gibbsite · cH³ at saturation (34)
    hydroxide: float  # the pool of Al hydroxide
    hydroxide_transfer: float  # dissolved = transfer · (saturated − actual concentration) (30)
    calcite: float  # cCa = calcite · cH² at saturation (32, 33)
    carbonate: float  # the pool of Ca carbonate
    carbonate_transfer: float  # as for the hydroxide (27)
    carbonic: float  # cHCO3 = carbonic / cH (33)
    nitrifying: float
    denitrifying: float
    protonating: float
    organic_acid: float  # mol_c/m³ of an acid at equilibrium, as in SMART
    organic_acid_constant: float  # mol_c/m³


def exchange_affinity(gaines_thomas: np.ndarray) -> np.ndarray:
    """Affinities from constants against Ca in (mol/L)^(z−2), with the cations on the last axis."""
    return np.sqrt(gaines_thomas) / (LITRES_PER_M3 * VALENCE[:N_CATIONS])


def gibbsite_constant(solubility: np.ndarray) -> np.ndarray:
    """cAl / cH³ in the units used here, from [Al] / [H]³ in L²/mol²."""
    return VALENCE[AL] * solubility / LITRES_PER_M3**2


def carbonic_constant(dissociation: np.ndarray | float, pressure: np.ndarray) -> np.ndarray:
    """cHCO3 · cH in the units used here, from KCO2 in mol²/L²/bar and pCO2 in bar."""
    return dissociation * pressure * LITRES_PER_M3**2


def calcite_constant(solubility: float, dissociation: float, pressure: np.ndarray) -> np.ndarray:
    """cCa / cH² in the units used here, from KCa_cb in mol³/L³/bar, KCO2 in mol²/L²/bar and pCO2 in bar."""
    return VALENCE[CA] * solubility / (dissociation**2 * pressure * LITRES_PER_M3)


def sulphate_affinity(langmuir: np.ndarray) -> np.ndarray:
    """The Langmuir constant in m³/mol_c, from L/mol."""
    return langmuir / (LITRES_PER_M3 * VALENCE[SO4])


@compiled
def _beside_mineral(
    total: float, water: float, bound: float, saturated: float, pool: float, transfer: float
) -> tuple[float, float, float]:
    """A cation whose mineral dissolves at a finite rate, until it is gone, and precipitates at once.

    Returns the concentration and its logarithmic slopes against `bound` and against `saturated`.
    """
    room = water + bound
    if total >= saturated * room:
        return saturated, 0.0, 1.0
    supply = total + transfer * saturated
    if supply * room >= (total + pool) * (room + transfer):
        return (total + pool) / room, -bound / room, 0.0
    return supply / (room + transfer), -bound / (room + transfer), transfer * saturated / max(supply, 1e-300)


@compiled
def _gamma(aqueous: Aqueous, valence: int) -> float:
    if aqueous is None:
        return 1.0
    return aqueous["gamma"][valence]


@compiled
def _speciated_aluminium(
    medium: Medium, total: float, binding: float, saturated: float, aqueous: Aqueous
) -> tuple[float, float, float, float, float, float, float]:
    """Find the free Al at which its species, the exchanger and the hydroxide share the total, by Newton's method.

    Returns the dissolved Al; then its fraction of the exchanger and the charge of all species, each followed by its
    slopes against ln(hold) and ln(H).
    """
    bound, free = medium.cec * binding, aqueous["free_aluminium"]
    for _ in range(_MOST_STEPS):
        dissolved, seen, charge = speciation.speciate(aqueous, free)
        held = medium.water * dissolved.value + bound * seen.value
        held_by_al = medium.water * dissolved.by_al + bound * seen.by_al
        better, by_held, by_saturated = _beside_mineral(
            total - (held - held_by_al), 0.0, held_by_al / free, saturated, medium.hydroxide, medium.hydroxide_transfer
        )
        better = max(better, 1e-3 * free, _NO_ALUMINIUM)
        change, free = better / free - 1.0, better
        if abs(change) <= _LINEAR or abs(change) * held_by_al <= _ROUNDING * held:
            break
    aqueous["free_aluminium"], seen_now = free, seen.value + seen.by_al * change
    al_by_hold = by_held * 3.0 * bound * seen.value / held_by_al
    al_by_h = 3.0 * by_saturated + by_held * (medium.water * dissolved.by_h + bound * seen.by_h) / held_by_al
    return (
        dissolved.value + dissolved.by_al * change,
        binding * seen_now,
        binding * (3.0 * seen.value + seen.by_al * al_by_hold),
        binding * (seen.by_h + seen.by_al * al_by_h),
        charge.value + charge.by_al * change,
        charge.by_al * al_by_hold,
        charge.by_h + charge.by_al * al_by_h,
    )


@compiled
def _partition(
    medium: Medium,
    affinity: np.ndarray,
    total: np.ndarray,
    hydrogen: float,
    hold: float,
    solution: np.ndarray,
    fractions: np.ndarray,
    aqueous: Aqueous,
) -> tuple[float, float, float, float, float, float]:
    """Divide each cation between solution and exchanger, at a trial H and hold.

    Returns the sum of the fractions and the cations' charge in solution (less the nitrate made of NH4), each followed
    by its slopes against ln(hold) and ln(H). With `aqueous`, the charge includes that of every species.
    """
    solution[H] = hydrogen
    activity = _gamma(aqueous, 1) * hydrogen
    fractions[H] = affinity[H] * activity * hold
    filled = filled_by_hold = filled_by_h = fractions[H]
    charge, charge_by_hold, charge_by_h = hydrogen, 0.0, hydrogen
    for ion in range(AL, N_CATIONS):
        valence = VALENCE[ion]
        binding = affinity[ion] * _gamma(aqueous, valence) * hold**valence
        bound = medium.cec * binding
        net_charge = 1.0
        if ion == AL:
            saturated = medium.gibbsite * activity**3 / _gamma(aqueous, valence)
            if aqueous is not None:
                al = _speciated_aluminium(medium, total[ion], binding, saturated, aqueous)
                solution[ion], fractions[ion] = al[0], al[1]
                filled, filled_by_hold, filled_by_h = filled + al[1], filled_by_hold + al[2], filled_by_h + al[3]
                charge, charge_by_hold, charge_by_h = charge + al[4], charge_by_hold + al[5], charge_by_h + al[6]
                continue
            dissolved, by_bound, by_saturated = _beside_mineral(
                total[ion], medium.water, bound, saturated, medium.hydroxide, medium.hydroxide_transfer
            )
        elif ion == CA:
            saturated = medium.calcite * activity**2 / _gamma(aqueous, valence)
            dissolved, by_bound, by_saturated = _beside_mineral(
                total[ion], medium.water, bound, saturated, medium.carbonate, medium.carbonate_transfer
            )
        else:
            room = medium.water + bound
            if ion == NH4:
                room += medium.nitrifying
                net_charge -= medium.nitrifying / (medium.water + medium.denitrifying)
            dissolved, by_bound, by_saturated = total[ion] / room, -bound / room, 0.0
        solution[ion] = dissolved
        fractions[ion] = binding * dissolved
        filled += fractions[ion]
        filled_by_hold += fractions[ion] * valence * (1.0 + by_bound)
        filled_by_h += fractions[ion] * valence * by_saturated
        charge += net_charge * dissolved
        charge_by_hold += net_charge * dissolved * valence * by_bound
        charge_by_h += net_charge * dissolved * valence * by_saturated
    return filled, filled_by_hold, filled_by_h, charge, charge_by_hold, charge_by_h


@compiled
def _newton_step(
    x: float, excess: float, slope: float, low: float, high: float, count: int
) -> tuple[float, float, float]:
    """One step towards the root of a rising function, kept inside the bracket. Returns the step and the new bracket."""
    if excess > 0.0:
        high = x
    else:
        low = x
    step = -excess / slope if slope > 0.0 else -math.copysign(_LONGEST_STEP, excess)
    step = min(max(step, -_LONGEST_STEP), _LONGEST_STEP)
    circling = count > _PATIENCE and count % 2 == 1 and high - low < math.inf
    if abs(step) > _TOLERANCE and (circling or not low < x + step < high):
        step = 0.5 * (low + high) - x
    return step, low, high


@compiled
def equilibrate(
    medium: Medium,
    affinity: np.ndarray,
    total: np.ndarray,
    hold: float,
    solution: np.ndarray,
    fractions: np.ndarray,
    aqueous: Aqueous = None,
) -> float:
    """Fill `solution` and `fractions` from the totals of each ion, and return the new hold (NaN if none is found).

    `hold` and the H already in `solution` are the first guess. The totals of H and HCO3 are not used. With `aqueous`,
    `total` and `solution` have a place for each of `ions.SOLUTES`, and the organic acid is protonated like RCOO.
    """
    sulphate = dissolved_beside_sorbed(total[SO4], medium.water, medium.sulphate_capacity, medium.sulphate_affinity)
    solution[SO4], solution[CL] = sulphate, total[CL] / medium.water
    nitrate = total[NO3] / (medium.water + medium.denitrifying)
    organic = total[RCOO] / (medium.water + medium.protonating)
    unspeciated = 1.0  # 0 where SO4 and HCO3 count among the species
    if aqueous is not None:
        unspeciated = 0.0
        speciation.begin(aqueous, medium.water, medium.protonating, total, solution)
    fixed_anions = unspeciated * sulphate + solution[CL] + nitrate + organic

    log_h, log_hold = math.log(solution[H]), math.log(hold)
    h_low, h_high, trial, revisions = -math.inf, math.inf, 0, 0
    while trial < _MOST_STEPS:
        trial += 1
        hydrogen = math.exp(log_h)
        bicarbonate = medium.carbonic / (_gamma(aqueous, 1) ** 2 * hydrogen)
        if aqueous is not None:
            speciation.set_hydrogen(aqueous, hydrogen, bicarbonate)
        low, high = -math.inf, math.inf
        for count in range(_MOST_STEPS):
            hold = math.exp(log_hold)
            filled, filled_by_hold, filled_by_h, charge, charge_by_hold, charge_by_h = _partition(
                medium, affinity, total, hydrogen, hold, solution, fractions, aqueous
            )
            step, low, high = _newton_step(log_hold, filled - 1.0, filled_by_hold, low, high, count)
            if abs(step) <= 0.01 * _TOLERANCE or abs(filled - 1.0) < 1e-15:
                break
            log_hold += step

        dissociated = medium.organic_acid_constant / (medium.organic_acid_constant + hydrogen)
        acid_anion = medium.organic_acid * dissociated
        hold_by_h = -filled_by_h / filled_by_hold
        excess = charge - fixed_anions - unspeciated * bicarbonate - acid_anion
        slope = charge_by_h + charge_by_hold * hold_by_h + unspeciated * bicarbonate + acid_anion * (1.0 - dissociated)
        step, h_low, h_high = _newton_step(log_h, excess, slope, h_low, h_high, trial)
        solution[HCO3], solution[RCOO] = bicarbonate, organic + acid_anion
        solution[NO3] = nitrate + medium.nitrifying * solution[NH4] / (medium.water + medium.denitrifying)
        settled = abs(step) <= _TOLERANCE and abs(filled - 1.0) < 1e-9
        if aqueous is not None:  # noqa: SIM102 (Numba leaves this branch out only if the test stands alone)
            if abs(step) < _NEAR and speciation.revise_strength(aqueous, solution, revisions < _PATIENCE):
                h_low, h_high, trial, revisions, settled = -math.inf, math.inf, 0, revisions + 1, False
        if settled:
            return hold
        log_h += step
        log_hold += min(max(hold_by_h * step, -_LONGEST_STEP), _LONGEST_STEP)
    return math.nan


@compiled
def mineral_dissolved(medium: Medium, total: float, dissolved: float, fraction: float, pool: float) -> float:
    """What a mineral gave to solution and exchanger in the step. Precipitation is negative."""
    return min(medium.water * dissolved + medium.cec * fraction - total, pool)


@compiled
def minerals_dissolved(
    medium: Medium, total: np.ndarray, solution: np.ndarray, fractions: np.ndarray
) -> tuple[float, float]:
    """What Al hydroxide and Ca carbonate gave in the step. Rounding makes no mineral where there was none."""
    aluminium = mineral_dissolved(medium, total[AL], solution[AL], fractions[AL], medium.hydroxide)
    calcium = mineral_dissolved(medium, total[CA], solution[CA], fractions[CA], medium.carbonate)
    if medium.hydroxide == 0.0 and -aluminium <= 10.0 * _ROUNDING * total[AL] + 1e-30:
        aluminium = 0.0
    if medium.carbonate == 0.0 and -calcium <= 10.0 * _ROUNDING * total[CA]:
        calcium = 0.0
    return aluminium, calcium
