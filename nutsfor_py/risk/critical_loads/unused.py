"""Cells that a plot has, and that take no part in its results because others stand in their place."""

import numpy as np

from nutsfor_py.risk.critical_loads.plots import BASE_CATIONS, Plots
from nutsfor_py.risk.critical_loads.terms import PARTS, Terms, soil_classes


def superseded(plots: Plots, terms: Terms) -> dict[str, np.ndarray]:
    """For each column that can go unused, the plots on which it is given and does."""

    def given(name: str) -> np.ndarray:
        return ~np.isnan(plots[name])

    filled, soil = terms.filled, soil_classes(plots)
    special = soil["peat"] | soil["calcareous"]
    by_rate = filled["bc_weathering"] & ~special
    growing = given("current_stem_growth")
    stems = {"N": filled["n_uptake"], **dict.fromkeys(BASE_CATIONS, filled["bc_uptake"])}
    branches = {"N": filled["current_n_uptake"] & growing}
    branches |= dict.fromkeys(BASE_CATIONS, filled["current_bc_uptake"] & growing)
    exchanging = given("critical_base_saturation")
    used = {
        "stem_growth": stems["N"] | stems["Ca"],
        "current_stem_growth": branches["N"] | branches["Ca"],
        **{f"stem_{element.lower()}": stems[element] | branches[element] for element in stems},
        **{f"branch_{element.lower()}": flags for element, flags in branches.items()},
        "species": np.any(
            [*stems.values(), *branches.values(), filled["al_bc_ratio"], filled["critical_n_leaching"]], axis=0
        ),
        "critical_nitrate": ~given("critical_n_leaching"),
        "parent_material": filled["bc_weathering"] | special,
        "substrate_group": (filled["bc_weathering"] | special) & ~given("parent_material"),
        "texture": by_rate | filled["denitrification_fraction"] | given("cn_ratio") | soil["peat"],
        "gleyic": filled["denitrification_fraction"],
        "volcanic": given("cn_ratio"),
        "depth": by_rate,
        "lithosol": by_rate & ~given("depth"),
        "temperature": by_rate,
        "reference_temperature": by_rate & given("temperature"),
        "log_k_gibbsite": np.any([~np.isnan(v) for name, v in terms.criteria.items() if name != "bc_h_ratio"], axis=0),
        "k_al_exchange": exchanging,
        "k_h_exchange": exchanging,
    }
    for total, parts in PARTS.items():
        used |= {part: ~given(total) | (part.startswith("ca_") & given("ca_al_ratio")) for part in parts}
    return {name: given(name) & ~flags for name, flags in used.items()}


def in_one_line(unused: dict[str, np.ndarray], where: str) -> list[str]:
    """A sentence that names the columns, if there are any. `where` says where each plot's are listed."""
    names = [name for name, flags in unused.items() if flags.any()]
    return [f"Given, but not used on every plot: {', '.join(names)}. See {where}."] if names else []
