"""The stand: growth, litterfall, nutrient contents and the canopy."""

import numpy as np

from io_formats.nut.fields import DAYS
from nutsfor_py.building.conversion.draft import GRAMS_PER_KG, MICROMOL_PER_MOL, Draft, symbols
from nutsfor_py.building.site_values import MONTH_LENGTHS
from nutsfor_py.models.resam import stand
from nutsfor_py.models.resam.run import Trace
from nutsfor_py.soil.ions import NUTRIENT_ION, NUTRIENTS, VALENCE

CONTENTS = symbols("stand.ct{}", NUTRIENTS)
_VARYING = f"{CONTENTS} stand.ctN_min stand.ctN_max site.FN_td_min site.FN_td_max"
_GROWTH = "site.age site.kr_grl site.Am_st_mx site.t05"
_LEAVES = "stand.Am stand.Am_max stand.kr_gr"
_MEAN = "N is the mean of the run. ReSAM has no P."


def add_trees(draft: Draft, trace: Trace) -> None:
    _growth(draft, trace)
    _contents(draft, trace)
    _canopy(draft, trace)
    _seasons(draft)


def with_phosphorus(by_nutrient: np.ndarray) -> np.ndarray:
    """NutsFor's nutrients are ReSAM's, and then P."""
    return np.append(by_nutrient, 0.0)


def moles(charge: np.ndarray) -> np.ndarray:
    """From mol_c of ReSAM's nutrients to mol of NutsFor's."""
    return with_phosphorus(charge / VALENCE[NUTRIENT_ION])


def _per_gram(contents: np.ndarray) -> np.ndarray:
    return moles(contents) * MICROMOL_PER_MOL / GRAMS_PER_KG


def _growth(draft: Draft, trace: Trace) -> None:
    parameters = draft.parameters
    stems = GRAMS_PER_KG * stand.stem_growth(parameters)
    draft.derive("growth.wood", stems, _GROWTH, "The rise of the logistic curve in each year.")
    branches = parameters.site["fr_brst"] * stems
    draft.derive("growth.branch", branches, f"{_GROWTH} site.fr_brst", "fr_brst times the growth of wood.")
    for name, part in (("wood", "stems"), ("branch", "branches"), ("foliage", "leaves")):
        draft.copy(f"{name}.initial_biomass", GRAMS_PER_KG * stand.mass(parameters, part), "stand.Am", f"Of {part}.")
    leaves = GRAMS_PER_KG * stand.living_mass(parameters, "leaves", np.arange(parameters.years.size + 1.0))
    draft.copy("foliage.final_biomass", leaves[-1], _LEAVES, "Of leaves, at the end.")
    draft.copy("growth.foliage_min", leaves[:-1], _LEAVES, "Of leaves, as each year begins.")
    draft.derive(
        "growth.foliage_max",
        leaves[:-1] + GRAMS_PER_KG * trace.stand.leaf_fall,
        f"{_LEAVES} site.kr_lf",
        "Leaves times (1 + kr_lf), because NutsFor sheds the difference from the least foliage each year.",
    )
    bark = ["growth.bark", "bark.initial_biomass", "bark.initial", "bark.target"]
    draft.default(dict.fromkeys(bark, 0), "ReSAM has no bark apart from the stems.")
    draft.default(
        {f"{part}.variation": 0 for part in ("foliage", "wood", "bark", "branch")},
        "Nutrients never limit growth, as in ReSAM.",
    )


def _mean_contents(draft: Draft, part: str, made: np.ndarray) -> np.ndarray:
    """Over the run, with each year weighted by the mass that is made in it."""
    return np.average(stand.contents(draft.parameters, part), axis=0, weights=made if made.any() else None)


def _contents(draft: Draft, trace: Trace) -> None:
    parameters = draft.parameters
    leaves = _mean_contents(draft, "leaves", trace.stand.leaf_fall)
    stems, branches = (_mean_contents(draft, part, draft.values["growth.wood"]) for part in ("stems", "branches"))
    draft.derive("foliage.target", _per_gram(leaves), _VARYING, f"The contents of leaves, in moles. {_MEAN}")
    for name, part in (("wood", "stems"), ("branch", "branches")):
        draft.copy(f"{name}.initial", _per_gram(stand.initial_contents(parameters, part)), CONTENTS, f"Of {part}.")
    if draft.revised:
        draft.derive("wood.target", _per_gram(stems), _VARYING, f"The contents of stems, in moles. {_MEAN}")
        draft.derive("branch.target", _per_gram(branches), _VARYING, f"The contents of branches, in moles. {_MEAN}")
    else:
        draft.derive(
            "wood.target",
            _per_gram(stems + parameters.site["fr_brst"] * branches),
            f"{_VARYING} site.fr_brst",
            "Stems plus fr_brst times branches. These rules ask the soil for nothing for the branches, so the wood"
            f" takes up their part, and the net uptake is ReSAM's. {_MEAN}",
        )
        draft.default({"branch.target": 0}, "The nutrients of new branches are counted in the wood.")
    withdrawn = [parameters.site["fr_re"] * (name == "N") for name in NUTRIENTS]
    draft.copy("foliage.translocation", with_phosphorus(np.array(withdrawn)), "site.fr_re", "For N only.")


def _canopy(draft: Draft, trace: Trace) -> None:
    leaves = draft.values["growth.foliage_min"].mean() / GRAMS_PER_KG
    in_leaves, exuded = (
        leaves * _mean_contents(draft, "leaves", trace.stand.leaf_fall),
        trace.stand.exudation.mean(axis=0),
    )
    rate = np.divide(exuded / 12, in_leaves, out=np.zeros_like(in_leaves), where=in_leaves > 0)
    draft.derive(
        "foliage.exudation",
        with_phosphorus(np.minimum(rate, 1.0)),
        "site.frNH4_fu site.frH_fu site.frCa_fe site.frMg_fe site.frK_fe",
        "A twelfth of ReSAM's mean yearly exudation, over what the leaves hold.",
    )
    draft.default(
        {"foliage.leaching": 0, "foliage.leaching_exponent": 0}, "Exudation stands for all that the leaves lose."
    )
    draft.default(
        {"foliage.absorption": 0, "foliage.absorption_exponent": 0},
        "In ReSAM the roots take up less by as much as the leaves absorb. In NutsFor they do not, so absorption would"
        " remove that N and S twice.",
    )


def _seasons(draft: Draft) -> None:
    seasons = draft.parameters.seasons
    if seasons is None:
        even = MONTH_LENGTHS / DAYS
        values = {"stand.uptake_by_month": even[None], "stand.litterfall_by_month": even}
        draft.default({**values}, "Every day is alike, as in ReSAM.")
    else:
        draft.copy("stand.uptake_by_month", seasons["ru"][None], "seasons.ru", "The same for every nutrient.")
        draft.copy("stand.litterfall_by_month", seasons["lf"], "seasons.lf")
