"""Canopy exchange, growth and the trees' demand, year by year (equations 10 to 21 and 39 of Kros et al., 1996)."""

import numpy as np

from nutsfor_py.models.resam.records import NUTRIENT_SOLUTE, Stand
from nutsfor_py.models.sets.parameter_set import ParameterSet
from nutsfor_py.soil.elements import GRAMS_PER_MOL
from nutsfor_py.soil.ions import IONS, M2_PER_HA, N_IONS, NH4, NITROGEN, NO3, NUTRIENT_ION, NUTRIENTS, VALENCE, H

MOLC_PER_KG_PER_PERCENT = 10 * VALENCE[NUTRIENT_ION] / np.array([GRAMS_PER_MOL[name] for name in NUTRIENTS])
_WITHIN_A_YEAR = (np.arange(24) + 0.5) / 24


def molc_per_kg_per_percent(parameters: ParameterSet) -> np.ndarray:
    """[nutrient]. P counts as H2PO4, with one charge."""
    return np.append(MOLC_PER_KG_PER_PERCENT, 10 / GRAMS_PER_MOL["P"])[: len(parameters.nutrients)]


def mass(parameters: ParameterSet, part: str) -> float:
    """kg/m² at the start."""
    return parameters.stand[part]["Am"] / M2_PER_HA


def initial_contents(parameters: ParameterSet, part: str) -> np.ndarray:
    """[nutrient] in mol_c/kg."""
    percent = np.array([parameters.stand[part][f"ct{name}"] for name in parameters.nutrients])
    return percent * molc_per_kg_per_percent(parameters)


def contents(parameters: ParameterSet, part: str) -> np.ndarray:
    """[year, nutrient] in mol_c/kg. N follows the year's deposition (15) where the set gives its range."""
    values, site = parameters.stand[part], parameters.site
    yearly = np.tile(initial_contents(parameters, part), (parameters.years.size, 1))
    if not np.isnan(values["ctN_min"]):
        deposited = parameters.yearly_deposition()[:, [NH4, NO3]].sum(axis=1) * M2_PER_HA
        percent = np.interp(deposited, [site["FN_td_min"], site["FN_td_max"]], [values["ctN_min"], values["ctN_max"]])
        if not np.isnan(site["kr_ctN"]):
            percent = _lagging(values["ctN"], percent, site["kr_ctN"])
        yearly[:, NITROGEN] = percent * MOLC_PER_KG_PER_PERCENT[NITROGEN]
    return yearly


def _lagging(start: float, targets: np.ndarray, rate: float) -> np.ndarray:
    """The yearly means of a content that approaches each year's target at a first-order rate."""
    means, closed = np.empty_like(targets), -np.expm1(-rate)
    for year, target in enumerate(targets):
        means[year] = target + (start - target) * (closed / rate if rate else 1.0)
        start += (target - start) * closed
    return means


def _stems_grown(parameters: ParameterSet, time: np.ndarray | float) -> np.ndarray:
    """The stems as a fraction of their largest mass (20), at times in years since the start."""
    site = parameters.site
    return (1 + np.tanh(site["kr_grl"] * (site["age"] + np.asarray(time) - site["t05"]) / 2)) / 2


def stem_growth(parameters: ParameterSet) -> np.ndarray:
    """kg/m² in each year: the rise of the logistic curve (20)."""
    grown = _stems_grown(parameters, np.arange(parameters.years.size + 1))
    return np.diff(parameters.site["Am_st_mx"] / M2_PER_HA * grown)


def living_mass(parameters: ParameterSet, part: str, time: np.ndarray, rate: float = np.nan) -> np.ndarray:
    """kg/m² of leaves or roots, at times in years since the start.

    They go from Am towards Am_max at the rate kr_gr, or at `rate`, or else in step with the stems (39).
    """
    values, first = parameters.stand[part], mass(parameters, part)
    rate = values["kr_gr"] if np.isnan(rate) else rate
    if np.isnan(values["Am_max"]):
        return np.full(time.shape, first)
    if np.isnan(rate):
        start = _stems_grown(parameters, 0.0)
        done = (_stems_grown(parameters, time) - start) / max(1 - start, 1e-12)
    else:
        done = -np.expm1(-rate * time)
    return first + (values["Am_max"] / M2_PER_HA - first) * done


def root_places(parameters: ParameterSet) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each chain of organic matter: its layer, its share of the roots, and whether these are the H horizon's.

    The first chain is the leaves'. An organic layer has two, for its F and H horizons, and a mineral layer one.
    """
    humic, places = parameters.site["fr_rt_H"], [(0, 0.0, False)]
    for layer, (bottom, share) in enumerate(zip(parameters.layers["bottom"], parameters.layers["fr_rt"], strict=True)):
        organic = [(layer, (1 - humic) * share, False), (layer, humic * share, True)]
        places += organic if bottom <= 0 else [(layer, share, False)]
    layers, shares, in_humus = zip(*places, strict=True)
    return np.array(layers, np.int64), np.array(shares), np.array(in_humus)


def root_mass(parameters: ParameterSet, time: np.ndarray) -> np.ndarray:
    """[time, chain] in kg/m²."""
    _, shares, in_humus = root_places(parameters)
    usual, humic = (living_mass(parameters, "roots", time, rate) for rate in (np.nan, parameters.site["kr_gr_H"]))
    return shares * np.where(in_humus, humic[..., None], usual[..., None])


def by_nutrient(flux: np.ndarray, count: int = len(NUTRIENTS)) -> np.ndarray:
    """From ions to nutrients, on the last axis."""
    nutrients = flux[..., NUTRIENT_SOLUTE[:count]]
    nutrients[..., NITROGEN] += flux[..., NO3]
    return nutrients


def shedding(parameters: ParameterSet) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Litterfall and root decay (13, 14) as [year, part], with the dry mass last; and the roots' [year, chain]."""
    site, time = parameters.site, np.arange(parameters.years.size)[:, None] + _WITHIN_A_YEAR
    leaves, roots = living_mass(parameters, "leaves", time).mean(axis=1), root_mass(parameters, time).mean(axis=1)
    all_roots = roots.sum(axis=1, keepdims=True)

    def shed(part: str, dry: np.ndarray) -> np.ndarray:
        per_kg = np.column_stack([contents(parameters, part), np.ones(len(dry))])
        per_kg[:, NITROGEN] *= 1 - site["fr_re"]
        return dry * per_kg

    shares = roots / np.where(all_roots > 0, all_roots, 1.0)
    return shed("leaves", site["kr_lf"] * leaves[:, None]), shed("roots", site["kr_rd"] * all_roots), shares


def _growth(parameters: ParameterSet) -> np.ndarray:
    """[year, nutrient] in new wood (21), leaves and roots."""
    ends = np.arange(parameters.years.size + 1.0)
    wood = contents(parameters, "stems") + parameters.site["fr_brst"] * contents(parameters, "branches")
    return (
        stem_growth(parameters)[:, None] * wood
        + np.diff(living_mass(parameters, "leaves", ends))[:, None] * contents(parameters, "leaves")
        + np.diff(root_mass(parameters, ends).sum(axis=1))[:, None] * contents(parameters, "roots")
    )


def stand_fluxes(parameters: ParameterSet) -> Stand:
    site, count = parameters.site, len(parameters.nutrients)
    dry = parameters.yearly_deposition("dd")
    foliar_uptake = np.zeros_like(dry)
    foliar_uptake[:, :N_IONS] = dry[:, :N_IONS] * [site.get(f"fr{ion}_fu", 0.0) for ion in IONS]
    exudation = np.outer(
        foliar_uptake[:, NH4] + foliar_uptake[:, H], [site.get(f"fr{name}_fe", 0.0) for name in parameters.nutrients]
    )
    litterfall, root_decay, root_shares = shedding(parameters)
    growth = _growth(parameters)
    lost = litterfall[:, :count] + root_decay[:, :count] + exudation
    return Stand(
        deposition=parameters.yearly_deposition(),
        dry_deposition=dry,
        foliar_uptake=foliar_uptake,
        exudation=exudation,
        litterfall=litterfall[:, :count].copy(),
        root_decay=root_decay[:, :count].copy(),
        growth=growth,
        demand=np.ascontiguousarray(np.maximum(growth + lost - by_nutrient(foliar_uptake, count), 0.0)),
        leaf_fall=litterfall[:, count].copy(),
        root_death=root_decay[:, count].copy(),
        root_shares=np.ascontiguousarray(root_shares),
        ammonium_preference=site["fp_NH4"],
        fixed_ammonium_share=bool(site["fixed_NH4"]),
    )
