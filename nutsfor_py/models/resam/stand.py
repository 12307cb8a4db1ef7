"""Canopy exchange, growth and the trees' demand, year by year (equations 10 to 21 of Kros et al., 1996)."""

import numpy as np

from nutsfor_py.models.resam.records import Stand
from nutsfor_py.models.sets.parameter_set import ParameterSet
from nutsfor_py.soil.elements import GRAMS_PER_MOL
from nutsfor_py.soil.ions import IONS, M2_PER_HA, NH4, NITROGEN, NO3, NUTRIENT_ION, NUTRIENTS, VALENCE, H

MOLC_PER_KG_PER_PERCENT = 10 * VALENCE[NUTRIENT_ION] / np.array([GRAMS_PER_MOL[name] for name in NUTRIENTS])


def mass(parameters: ParameterSet, part: str) -> float:
    """kg/m² at the start."""
    return parameters.stand[part]["Am"] / M2_PER_HA


def initial_contents(parameters: ParameterSet, part: str) -> np.ndarray:
    """[nutrient] in mol_c/kg."""
    return np.array([parameters.stand[part][f"ct{name}"] for name in NUTRIENTS]) * MOLC_PER_KG_PER_PERCENT


def contents(parameters: ParameterSet, part: str) -> np.ndarray:
    """[year, nutrient] in mol_c/kg. N follows the year's deposition (15) where the set gives its range."""
    values, site = parameters.stand[part], parameters.site
    yearly = np.tile(initial_contents(parameters, part), (parameters.years.size, 1))
    if not np.isnan(values["ctN_min"]):
        deposited = parameters.yearly_deposition()[:, [NH4, NO3]].sum(axis=1) * M2_PER_HA
        percent = np.interp(deposited, [site["FN_td_min"], site["FN_td_max"]], [values["ctN_min"], values["ctN_max"]])
        yearly[:, NITROGEN] = percent * MOLC_PER_KG_PER_PERCENT[NITROGEN]
    return yearly


def stem_growth(parameters: ParameterSet) -> np.ndarray:
    """kg/m² in each year: the rise of the logistic curve (20)."""
    site = parameters.site
    age = site["age"] + np.arange(parameters.years.size + 1)
    stems = site["Am_st_mx"] / M2_PER_HA * (1 + np.tanh(site["kr_grl"] * (age - site["t05"]) / 2)) / 2
    return np.diff(stems)


def by_nutrient(flux: np.ndarray) -> np.ndarray:
    """From ions to nutrients, on the last axis."""
    nutrients = flux[..., NUTRIENT_ION]
    nutrients[..., NITROGEN] += flux[..., NO3]
    return nutrients


def stand_fluxes(parameters: ParameterSet) -> Stand:
    site = parameters.site
    foliar_uptake = parameters.yearly_deposition("dd") * [site.get(f"fr{ion}_fu", 0.0) for ion in IONS]
    exudation = np.outer(
        foliar_uptake[:, NH4] + foliar_uptake[:, H], [site.get(f"fr{name}_fe", 0.0) for name in NUTRIENTS]
    )
    not_withdrawn = np.array([1 - site["fr_re"] if name == "N" else 1.0 for name in NUTRIENTS])
    leaf_fall = site["kr_lf"] * mass(parameters, "leaves")
    root_death = site["kr_rd"] * mass(parameters, "roots")
    litterfall = leaf_fall * not_withdrawn * contents(parameters, "leaves")
    root_decay = root_death * not_withdrawn * contents(parameters, "roots")
    wood = contents(parameters, "stems") + site["fr_brst"] * contents(parameters, "branches")
    growth = stem_growth(parameters)[:, None] * wood
    return Stand(
        deposition=parameters.yearly_deposition(),
        foliar_uptake=foliar_uptake,
        exudation=exudation,
        litterfall=litterfall,
        root_decay=root_decay,
        growth=growth,
        demand=np.maximum(growth + litterfall + root_decay + exudation - by_nutrient(foliar_uptake), 0.0),
        leaf_fall_mass=leaf_fall,
        root_decay_mass=root_death,
        ammonium_preference=site["fp_NH4"],
    )
