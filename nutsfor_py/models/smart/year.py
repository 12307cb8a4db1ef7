"""One year of SMART on one plot: the net inputs, then the equilibrium that it shares with ReSAM."""

import math
from typing import Any

import numpy as np

from nutsfor_py.compiled import compiled
from nutsfor_py.models.smart import records as r
from nutsfor_py.models.smart.records import BASE_AFFINITY, Cut, Inputs, State
from nutsfor_py.soil.equilibrium import INSTANT, Medium, equilibrate, mineral_dissolved
from nutsfor_py.soil.ions import AL, CA, CL, HCO3, N_CATIONS, N_IONS, NA, NH4, NO3, RCOO, SO4, H, K
from nutsfor_py.soil.mass_balance import BACKGROUND_NITRATE, GRAMS_PER_MOLC
from nutsfor_py.soil.sorption import sorbed

AL_PER_BASE_CATION = 2.0  # mol_c released by silicates
_KG_PER_MOL_N = GRAMS_PER_MOLC["N"] / 1000
_ACIDS = (SO4, NO3, NH4)
_ROUNDING = 1e-7  # by which the ratio of a soil at its critical load may pass the criterion
Soil = Any  # one record of `records.SOIL`


@compiled
def acid_load(inputs: Inputs, plot: int, year: int) -> float:
    """Non-marine S plus N deposition in a year of the scenario."""
    load = 0.0
    for ion in _ACIDS:
        load += inputs.deposition[plot, ion] * inputs.deposition_factor[year, ion]
    return load


@compiled
def net_inputs(inputs: Inputs, plot: int, year: int, cut: Cut, cn: float, fluxes: np.ndarray) -> None:
    """Fill in a year's fluxes that do not depend on the solution, and clear the others.

    Annex 2 prints the NH4 that is immobilised, in place of that which is nitrified, as a source of denitrification.
    """
    soil = inputs.soil[plot]
    fluxes.fill(0.0)
    for ion in range(CA, CL + 1):
        fluxes[r.DEPOSITION, ion] = inputs.deposition[plot, ion] * inputs.deposition_factor[year, ion]
    if not math.isnan(cut.load) and (year > cut.start or year >= cut.end):
        before = acid_load(inputs, plot, cut.start)
        done = 1.0 if year >= cut.end else (year - cut.start) / (cut.end - cut.start)
        for ion in _ACIDS:
            flux = inputs.deposition[plot, ion] * inputs.deposition_factor[cut.start, ion]
            share = flux / before if before > 0.0 else (1.0 if ion == SO4 else 0.0)
            fluxes[r.DEPOSITION, ion] = flux + done * (share * cut.load - flux)
    fluxes[r.DEPOSITION, SO4] += inputs.marine_sulphate[plot] * inputs.marine_factor[year]

    for ion in range(CA, NA + 1):
        fluxes[r.WEATHERING, ion] = inputs.weathering[plot, ion]
        supply = fluxes[r.DEPOSITION, ion] + fluxes[r.WEATHERING, ion]
        fluxes[r.UPTAKE, ion] = -min(inputs.uptake[plot, ion] * inputs.uptake_factor[year, ion], supply)
    fluxes[r.WEATHERING, AL] = AL_PER_BASE_CATION * fluxes[r.WEATHERING, CA]

    ammonium, nitrate = fluxes[r.DEPOSITION, NH4], fluxes[r.DEPOSITION, NO3]
    deposited = ammonium + nitrate
    if deposited > 0.0:
        taken = min(inputs.uptake[plot, NH4] * inputs.uptake_factor[year, NH4], deposited)
        kept = _immobilised(soil, deposited - taken, soil["drainage"] * inputs.drainage_factor[year], cn)
        for ion in (NH4, NO3):
            fluxes[r.UPTAKE, ion] = -taken * fluxes[r.DEPOSITION, ion] / deposited
            fluxes[r.IMMOBILISATION, ion] = -kept * fluxes[r.DEPOSITION, ion] / deposited
        left = (deposited - taken - kept) / deposited
        nitrified = soil["nitrified"] * left * ammonium
        fluxes[r.NITRIFICATION, NH4], fluxes[r.NITRIFICATION, NO3] = -nitrified, nitrified
        fluxes[r.DENITRIFICATION, NO3] = -soil["denitrified"] * (left * nitrate + nitrified)


@compiled
def _immobilised(soil: Soil, surplus: float, drainage: float, cn: float) -> float:
    """The lasting immobilisation, and a share of the remaining surplus that falls as the C/N ratio does."""
    lasting = min(soil["immobilisation"], surplus)
    if soil["carbon"] == 0.0 or cn <= soil["cn_minimum"]:
        return lasting
    share = min((cn - soil["cn_minimum"]) / (soil["cn_critical"] - soil["cn_minimum"]), 1.0)
    room = soil["carbon"] / _KG_PER_MOL_N * (1.0 / soil["cn_minimum"] - 1.0 / cn)
    return lasting + min(share * max(surplus - lasting - BACKGROUND_NITRATE * drainage, 0.0), room)


@compiled
def _net(fluxes: np.ndarray, ion: int) -> float:
    total = 0.0
    for flux in range(r.MINERALS):
        total += fluxes[flux, ion]
    return max(total, 0.0)


@compiled
def _medium(soil: Soil, water: float, buffered: float, carbonate: float) -> Medium:
    """With `buffered` 0 the exchanger and the sorbed sulphate take no part, as in a steady state."""
    return Medium(
        water=water,
        cec=buffered * soil["cec"],
        sulphate_capacity=buffered * soil["sulphate_capacity"],
        sulphate_affinity=soil["sulphate_affinity"],
        gibbsite=soil["gibbsite"],
        hydroxide=INSTANT,  # never used up
        hydroxide_transfer=INSTANT,
        calcite=soil["calcite"],
        carbonate=carbonate,
        carbonate_transfer=INSTANT,
        carbonic=soil["carbonic"],
        nitrifying=0.0,
        denitrifying=0.0,
        protonating=0.0,
        organic_acid=soil["organic_acid"],
        organic_acid_constant=soil["organic_acid_constant"],
    )


@compiled
def _acid_anion(soil: Soil, hydrogen: float) -> float:
    return soil["organic_acid"] * soil["organic_acid_constant"] / (soil["organic_acid_constant"] + hydrogen)


@compiled
def start(soil: Soil, drainage: float, affinity: np.ndarray, total: np.ndarray, state: State) -> None:
    """The steady state of the inputs in `state.fluxes`; then, if it is given, the cations at the base saturation."""
    solution, fractions = state.solution, state.fractions
    affinity[H], affinity[AL], affinity[CA] = soil["h_affinity"], soil["al_affinity"], BASE_AFFINITY
    for ion in range(N_IONS):
        total[ion] = _net(state.fluxes, ion)
    if not math.isnan(soil["sulphate"]):
        total[SO4] = drainage * soil["sulphate"]
    solution[H] = 0.05
    hold = equilibrate(_medium(soil, drainage, 0.0, soil["carbonate"]), affinity, total, 30.0, solution, fractions)

    if not math.isnan(soil["base_saturation"]) and soil["carbonate"] == 0.0:
        bases = min(soil["base_saturation"], 1.0 - 1e-9)
        low, high = -60.0, 60.0  # beside gibbsite, frH and frAl both follow from one product, H · hold
        for _ in range(60):
            product = math.exp(0.5 * (low + high))
            fractions[H], fractions[AL] = affinity[H] * product, affinity[AL] * soil["gibbsite"] * product**3
            if fractions[H] + fractions[AL] > 1.0 - bases:
                high = 0.5 * (low + high)
            else:
                low = 0.5 * (low + high)
        fractions[CA] = bases
        others = solution[K] + solution[NA] + solution[NH4] - solution[NO3] - solution[SO4] - solution[CL]
        low, high = -60.0, 60.0
        for _ in range(60):
            solution[H] = math.exp(0.5 * (low + high))
            hold = product / solution[H]
            solution[AL], solution[CA] = soil["gibbsite"] * solution[H] ** 3, bases / (BASE_AFFINITY * hold**2)
            solution[HCO3], solution[RCOO] = soil["carbonic"] / solution[H], _acid_anion(soil, solution[H])
            if solution[H] + solution[AL] + solution[CA] + others > solution[HCO3] + solution[RCOO]:
                high = 0.5 * (low + high)
            else:
                low = 0.5 * (low + high)

    state.stores[r.HOLD] = hold
    state.stores[r.CARBONATE] = soil["carbonate"]
    state.stores[r.SORBED_SULPHATE] = sorbed(soil["sulphate_capacity"], soil["sulphate_affinity"], solution[SO4])


@compiled
def react(soil: Soil, drainage: float, affinity: np.ndarray, total: np.ndarray, state: State) -> None:
    """Add the net inputs in `state.fluxes` to the soil, and bring it to equilibrium with the year's water."""
    solution, fractions, stores, fluxes = state
    for ion in range(RCOO):
        total[ion] = soil["held"] * solution[ion] + _net(fluxes, ion)
    for ion in range(N_CATIONS):
        total[ion] += soil["cec"] * fractions[ion]
    total[SO4] += stores[r.SORBED_SULPHATE]

    medium = _medium(soil, soil["held"] + drainage, 1.0, stores[r.CARBONATE])
    stores[r.HOLD] = equilibrate(medium, affinity, total, stores[r.HOLD], solution, fractions)
    stores[r.SORBED_SULPHATE] = sorbed(medium.sulphate_capacity, medium.sulphate_affinity, solution[SO4])
    fluxes[r.MINERALS, AL] = mineral_dissolved(medium, total[AL], solution[AL], fractions[AL], medium.hydroxide)
    fluxes[r.MINERALS, CA] = mineral_dissolved(medium, total[CA], solution[CA], fractions[CA], medium.carbonate)
    stores[r.CARBONATE] -= fluxes[r.MINERALS, CA]
    for ion in range(N_IONS):
        fluxes[r.LEACHING, ion] = -drainage * solution[ion]

    # Lasting immobilisation comes with new humus, and leaves the C/N ratio as it is.
    enriching = -fluxes[r.IMMOBILISATION, NH4] - fluxes[r.IMMOBILISATION, NO3] - soil["immobilisation"]
    if soil["carbon"] > 0.0 and enriching > 0.0:
        stores[r.CN_RATIO] = soil["carbon"] / (soil["carbon"] / stores[r.CN_RATIO] + enriching * _KG_PER_MOL_N)


@compiled
def meets_criterion(soil: Soil, solution: np.ndarray) -> bool:
    """Whether the molar Al/Bc ratio, with K counted as divalent, is at most the critical one."""
    return solution[AL] <= 1.5 * soil["critical_ratio"] * (1.0 + _ROUNDING) * (solution[CA] + solution[K])


@compiled
def is_sustainable(soil: Soil, drainage: float, fluxes: np.ndarray) -> bool:
    """Whether these net inputs, kept up for ever, meet the criterion: the critical Al would balance the anions."""
    bases = (_net(fluxes, CA) + _net(fluxes, K)) / drainage
    aluminium = 1.5 * soil["critical_ratio"] * bases
    if aluminium == 0.0:
        return False
    hydrogen = (aluminium / soil["gibbsite"]) ** (1.0 / 3.0)
    others = _net(fluxes, NA) + _net(fluxes, NH4) - _net(fluxes, NO3) - _net(fluxes, SO4) - _net(fluxes, CL)
    weak_anions = soil["carbonic"] / hydrogen + _acid_anion(soil, hydrogen)
    return hydrogen + aluminium + bases + others / drainage >= weak_anions
