"""The stand: growth, litterfall, nutrient contents and the canopy."""

import numpy as np

from io_formats.nut.fields import DAYS
from nutsfor_py.building.conversion.draft import GRAMS_PER_KG, MICROMOL_PER_MOL, Draft, symbols
from nutsfor_py.models.resam import stand
from nutsfor_py.models.resam.run import Trace
from nutsfor_py.models.resam.water import MONTH_LENGTHS
from nutsfor_py.soil.ions import NUTRIENT_ION, NUTRIENTS, VALENCE

CONTENTS = symbols("stand.ct{}", NUTRIENTS)
_VARYING = f"{CONTENTS} stand.ctN_min stand.ctN_max site.FN_td_min site.FN_td_max"
_GROWTH = "site.age site.kr_grl site.Am_st_mx site.t05"
_FIRST_YEAR = "N is that of the first year. ReSAM has no P."


def add_trees(draft: Draft, trace: Trace) -> None:
    _growth(draft, trace)
    _contents(draft)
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
    stems, years = GRAMS_PER_KG * stand.stem_growth(parameters), np.ones(parameters.years.size)
    draft.derive("growth.wood", stems, _GROWTH, "The rise of the logistic curve in each year.")
    branches = parameters.site["fr_brst"] * stems
    draft.derive("growth.branch", branches, f"{_GROWTH} site.fr_brst", "fr_brst times the growth of wood.")
    for name, part in (("wood", "stems"), ("branch", "branches"), ("foliage", "leaves")):
        draft.copy(f"{name}.initial_biomass", GRAMS_PER_KG * stand.mass(parameters, part), "stand.Am", f"Of {part}.")
    leaves = draft.values["foliage.initial_biomass"]
    draft.copy("foliage.final_biomass", leaves, "stand.Am", "Of leaves.")
    draft.copy("growth.foliage_min", leaves * years, "stand.Am", "Of leaves, in every year.")
    draft.derive(
        "growth.foliage_max",
        (leaves + GRAMS_PER_KG * trace.stand.leaf_fall_mass) * years,
        "stand.Am site.kr_lf",
        "Leaves times (1 + kr_lf), because NutsFor sheds the difference from the least foliage each year.",
    )
    bark = ["growth.bark", "bark.initial_biomass", "bark.initial", "bark.target"]
    draft.default(dict.fromkeys(bark, 0), "ReSAM has no bark apart from the stems.")
    draft.default(
        {f"{part}.variation": 0 for part in ("foliage", "wood", "bark", "branch")},
        "Nutrients never limit growth, as in ReSAM.",
    )


def _contents(draft: Draft) -> None:
    parameters = draft.parameters
    leaves, stems, branches = (stand.contents(parameters, part)[0] for part in ("leaves", "stems", "branches"))
    draft.derive("foliage.target", _per_gram(leaves), _VARYING, f"The contents of leaves, in moles. {_FIRST_YEAR}")
    for name, part in (("wood", "stems"), ("branch", "branches")):
        draft.copy(f"{name}.initial", _per_gram(stand.initial_contents(parameters, part)), CONTENTS, f"Of {part}.")
    draft.derive(
        "wood.target",
        _per_gram(stems + parameters.site["fr_brst"] * branches),
        f"{_VARYING} site.fr_brst",
        "Stems plus fr_brst times branches. NutsFor asks the soil for nothing for its branches, so the wood takes up"
        f" their part, and the net uptake is ReSAM's. {_FIRST_YEAR}",
    )
    draft.default({"branch.target": 0}, "The nutrients of new branches are counted in the wood.")
    withdrawn = [parameters.site["fr_re"] * (name == "N") for name in NUTRIENTS]
    draft.copy("foliage.translocation", with_phosphorus(np.array(withdrawn)), "site.fr_re", "For N only.")


def _canopy(draft: Draft, trace: Trace) -> None:
    in_leaves = stand.mass(draft.parameters, "leaves") * stand.contents(draft.parameters, "leaves")[0]
    rate = np.divide(trace.stand.exudation[0] / 12, in_leaves, out=np.zeros_like(in_leaves), where=in_leaves > 0)
    draft.derive(
        "foliage.exudation",
        with_phosphorus(np.minimum(rate, 1.0)),
        "site.frNH4_fu site.frH_fu site.frCa_fe site.frMg_fe site.frK_fe",
        "A twelfth of ReSAM's exudation in the first year, over what the leaves hold.",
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
