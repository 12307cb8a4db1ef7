"""The Simple Mass Balance. Equation numbers are those of Klap et al. (2000).

Every function takes numbers or arrays. Fluxes are in molc/ha/yr, concentrations in molc/m³ and water in mm/yr.
"BC" is Ca + Mg + K. An unknown input (NaN) gives an unknown result.
"""

from typing import Any, NamedTuple

import numpy as np

from nutsfor_py.soil.elements import GRAMS_PER_MOL

Values = Any  # a number, or an array with one for each plot

M3_PER_HA_PER_MM = 10.0
BACKGROUND_NITRATE = 0.02  # molc/m³ in the drainage of an unpolluted forest

_CHARGES = {"Ca": 2, "Mg": 2, "K": 1, "Na": 1, "Cl": 1, "S": 2, "N": 1}
GRAMS_PER_MOLC = {name: GRAMS_PER_MOL[name] / charge for name, charge in _CHARGES.items()}
# Ocean water of salinity 35. The 2712 mg of sulphate hold 905.2 mg of sulphur.
_SEA_WATER_MG_PER_KG = {"Ca": 412.3, "Mg": 1291.8, "K": 399.1, "Na": 10768.0, "Cl": 19353.0, "S": 905.2}
_SEA_WATER = {ion: mass / GRAMS_PER_MOLC[ion] for ion, mass in _SEA_WATER_MG_PER_KG.items()}
_SEA_WATER["BC"] = _SEA_WATER["Ca"] + _SEA_WATER["Mg"] + _SEA_WATER["K"]


def sea_salt(ion: str, tracer: str, tracer_deposition: Values) -> Values:
    """The deposition of an ion ("BC", "S", ...) that comes with a tracer ("Cl" or "Na") that is all from the sea."""
    return tracer_deposition * _SEA_WATER[ion] / _SEA_WATER[tracer]


def non_marine(deposition: Values, marine: Values) -> Values:
    """Deposition less its sea salt, which cannot be more than the whole."""
    return np.maximum(deposition - marine, 0.0)


def leaching(concentration: Values, precipitation_excess: Values) -> Values:
    """The flux that the water leaving the root zone carries at a concentration."""
    return concentration * precipitation_excess * M3_PER_HA_PER_MM


def critical_al_leaching(al_bc_ratio: Values, bc_leaching: Values) -> Values:
    """Eq. 25. The ratio is molar; 3/2 turns it into charge, with K counted as divalent like Ca and Mg."""
    return 1.5 * al_bc_ratio * bc_leaching


def critical_h_leaching(al_leaching: Values, precipitation_excess: Values, log_k_gibbsite: Values) -> Values:
    """Eqs. 26 and 27: the protons in equilibrium with gibbsite, [Al] = K [H]³ in mol/L.

    The report prints the cube root as the power 0.33, and leaves out the change of units, by which
    10⁸ L²/mol² is 300 m⁶/molc². Written for fluxes, the equation also holds where no water drains.
    """
    k_gibbsite = 3e-6 * 10.0**log_k_gibbsite
    water = precipitation_excess * M3_PER_HA_PER_MM
    return np.cbrt(water**2 * al_leaching / k_gibbsite)


def taken_and_leached(supply: Values, demand: Values) -> tuple[Values, Values]:
    """The uptake of a cation, as far as deposition and weathering can supply it, and what is left to leach."""
    uptake = np.minimum(demand, supply)
    return uptake, supply - uptake


def most_sulphur(
    bases_non_marine: Values, cl_non_marine: Values, weathering: Values, bc_uptake: Values, anc_leaching: Values
) -> Values:
    """CLmaxS: the non-marine S deposition that reaches the criterion when no nitrate leaches.

    The deposited and weathered bases are Ca, Mg, K and Na. Sea salt neutralises no acid, so it is left out here,
    although its Ca, Mg and K protect roots like any other, and count in the criteria.
    """
    return bases_non_marine - cl_non_marine + weathering - bc_uptake - anc_leaching


def critical_acidity(max_sulphur: Values, n_uptake: Values, n_immobilisation: Values, denitrified: Values) -> Values:
    """Eq. 17: the critical deposition of non-marine S plus N."""
    return max_sulphur + n_uptake + n_immobilisation + denitrified


def critical_nitrogen(n_uptake: Values, n_immobilisation: Values, denitrified: Values, n_leaching: Values) -> Values:
    """Eq. 18: the critical deposition of N as a nutrient."""
    return n_uptake + n_immobilisation + denitrified + n_leaching


def critical_nitrate(foliar_n: Values, intercept: Values, slope: Values) -> Values:
    """Eq. 29: the nitrate concentration at which foliage holds `foliar_n` % of N."""
    return 10.0 ** ((foliar_n - intercept) / slope)


def long_term_denitrification(fraction: Values, n_leaching: Values) -> Values:
    """Eq. 24: denitrification when leaching is at its critical rate."""
    return fraction / (1.0 - fraction) * n_leaching


def actual_immobilisation(
    n_deposition: Values,
    n_uptake: Values,
    precipitation_excess: Values,
    cn_ratio: Values,
    cn_minimum: Values,
    cn_critical: Values,
) -> Values:
    """Eq. 22: soil retains all the surplus N above the critical C/N ratio, and none below the minimum."""
    surplus = np.maximum(n_deposition - n_uptake - leaching(BACKGROUND_NITRATE, precipitation_excess), 0.0)
    return surplus * np.clip((cn_ratio - cn_minimum) / (cn_critical - cn_minimum), 0.0, 1.0)


def actual_denitrification(fraction: Values, n_deposition: Values, n_uptake: Values, immobilised: Values) -> Values:
    """Eq. 23: a fraction of the N that trees and soil leave."""
    return fraction * np.maximum(n_deposition - n_uptake - immobilised, 0.0)


def exceedance(deposition: Values, critical: Values) -> Values:
    """Deposition above a critical value, or 0."""
    return np.maximum(deposition - critical, 0.0)


def max_nitrogen(max_sulphur: Values, min_nitrogen: Values, denitrification_fraction: Values) -> Values:
    """The N deposition that reaches the criterion without any S. `min_nitrogen` is uptake plus immobilisation."""
    return min_nitrogen + np.maximum(max_sulphur, 0.0) / (1.0 - denitrification_fraction)


def critical_sulphur(
    n_deposition: Values, max_sulphur: Values, min_nitrogen: Values, denitrification_fraction: Values
) -> Values:
    """The critical load function: the non-marine S deposition that reaches the criterion, given that of N.

    This is Eq. 17 with the N sinks that this deposition feeds. It is negative where N alone exceeds the criterion.
    """
    return max_sulphur - (1.0 - denitrification_fraction) * np.maximum(n_deposition - min_nitrogen, 0.0)


class Cuts(NamedTuple):
    """The cuts of deposition that lead to the nearest point of the critical load function."""

    nitrogen: Values
    sulphur: Values
    region: Values  # 0: none; 1: N alone; 2: to the lower corner; 3: to the slope; 4: to the upper corner; 5: S alone


def standard_exceedance(
    n_deposition: Values, s_deposition: Values, max_sulphur: Values, min_nitrogen: Values, max_nitrogen: Values
) -> Cuts:
    """ExN and ExS, whose sum is the exceedance of the ICP Mapping Manual. A negative CLmaxS counts as 0."""
    run, fall = max_nitrogen - min_nitrogen, np.maximum(max_sulphur, 0.0)
    right, above = n_deposition - min_nitrogen, s_deposition - fall  # from the upper corner
    along = (right * run - above * fall) / np.where(fall == 0, 1.0, run**2 + fall**2)
    place = np.clip(along, 0.0, 1.0)
    within = (above <= 0) & (right <= run) & (right * fall + above * run <= 0)
    nitrogen = np.where(within, 0.0, np.maximum(right - place * run, 0.0))
    sulphur = np.where(within, 0.0, np.maximum(above + place * fall, 0.0))
    region = np.select([within, right <= 0, s_deposition <= 0, along >= 1, along <= 0], [0, 5, 1, 2, 4], 3)
    unknown = 0.0 * (right + above + run)
    return Cuts(nitrogen + unknown + 0.0, sulphur + unknown + 0.0, region + unknown + 0.0)


def weathering_at(temperature: Values, rate: Values, reference_temperature: Values) -> Values:
    """Eq. 19: a weathering rate taken from its reference temperature to another, both in °C."""
    return rate * np.exp(3600.0 / (reference_temperature + 273.15) - 3600.0 / (temperature + 273.15))


def wood_nitrogen(n_deposition: Values, minimum: Values, maximum: Values) -> Values:
    """Eqs. 20 and 21: the N content of stems or branches rises between depositions of 1500 and 7000."""
    return minimum + (maximum - minimum) * np.clip((n_deposition - 1500.0) / (7000.0 - 1500.0), 0.0, 1.0)


def growth_uptake(growth: Values, density: Values, content: Values, element: str) -> Values:
    """The uptake of an element by wood that grows `growth` m³/ha/yr, weighs `density` kg/m³ and holds `content` %."""
    return growth * density * content * 10.0 / GRAMS_PER_MOLC[element]
