"""A set's dead organic matter: its constants, its pools at the start, and its table by horizon."""

import numpy as np
import pandas as pd

from nutsfor_py.models.resam import stand as trees
from nutsfor_py.models.sets.parameter_set import ParameterSet
from nutsfor_py.results.named_frames import crossed
from nutsfor_py.soil.forest_floor import CARBON_FRACTION, FERMENTED, FRESH, HUMIC, LEAVES, MASS, N_STAGES, Chains, Decay
from nutsfor_py.soil.ions import M2_PER_HA, NITROGEN

HORIZONS = ("L", "F", "H", "mineral soil")
_L, _F, _H, _MINERAL = range(len(HORIZONS))


def build_decay(parameters: ParameterSet) -> Decay:
    site = {symbol: float(np.nan_to_num(value)) for symbol, value in parameters.site.items()}
    return Decay(
        fresh_fraction=site["fr_mi"],
        litter_rate=site["kr_mi_lt"],
        root_rate=site["kr_mi_rn"],
        microbial_cn=site["CN_mo"],
        dissimilation_ratio=site["RDA_mo"],
        litter_transformation=site["kr_tr_lt"],
        fermented_rate=site["kr_mi_fm"],
        fermented_transformation=site["kr_tr_fm"],
        humus_rate=site["kr_mi_hu"],
        bioturbation=site["fr_bt"],
    )


def build_chains(parameters: ParameterSet) -> Chains:
    layer, _, _ = trees.root_places(parameters)
    return Chains(layer, 1 + 2 * int((parameters.layers["bottom"] <= 0).sum()))


def first_pools(parameters: ParameterSet) -> np.ndarray:
    """[chain, stage, part]. The organic layer's pools count as the leaves'; the others are spread like the roots."""

    def pool(part: str) -> np.ndarray:
        return trees.mass(parameters, part) * np.append(trees.initial_contents(parameters, part), 1.0)

    _, shares, _ = trees.root_places(parameters)
    pools = np.zeros((shares.size, N_STAGES, len(parameters.nutrients) + 1))
    pools[LEAVES, [FRESH, FERMENTED, HUMIC]] = pool("litter"), pool("fermented"), pool("humus")
    pools[:, FRESH] += np.outer(shares, pool("dead roots"))
    pools[:, FERMENTED] += np.outer(shares, pool("fermented roots"))
    first = build_chains(parameters).first_mineral
    in_soil = shares[first:] if shares[first:].any() else np.eye(shares.size - first)[0]
    pools[first:, HUMIC] += np.outer(in_soil / in_soil.sum(), pool("soil humus"))
    return pools


def by_horizon(parameters: ParameterSet, pools: np.ndarray) -> np.ndarray:
    """From [time, chain, stage, part] to [time, horizon, part] (A1–A3)."""
    _, _, in_humus = trees.root_places(parameters)
    horizon = np.full((in_humus.size, N_STAGES), _F)
    horizon[:, HUMIC], horizon[in_humus], horizon[LEAVES, FRESH] = _H, _H, _L
    horizon[build_chains(parameters).first_mineral :] = _MINERAL
    return np.einsum("tcsp,csh->thp", pools, np.eye(len(HORIZONS))[horizon])


def kilograms(parameters: ParameterSet, amounts: np.ndarray) -> np.ndarray:
    """From the parts of a pool, on the last axis, to kg/ha of C and then of each nutrient."""
    nutrients = amounts[..., :MASS] / trees.molc_per_kg_per_percent(parameters) / 100
    return M2_PER_HA * np.concatenate([CARBON_FRACTION * amounts[..., MASS:], nutrients], axis=-1)


def floor_frame(parameters: ParameterSet, pools: np.ndarray) -> pd.DataFrame:
    """The horizons at the end of each year. The year before the first holds the start."""
    horizons = by_horizon(parameters, pools)
    elements, dry = kilograms(parameters, horizons), M2_PER_HA * horizons[..., MASS]
    carbon, nitrogen = elements[..., 0], elements[..., 1 + NITROGEN]
    passed = np.arange(len(pools))
    columns = {
        "age_a": parameters.site["age"] + passed[:, None],
        "organic_matter_t_ha": dry / 1000,
        **{f"{name}_kg_ha": elements[..., place] for place, name in enumerate(("C", *parameters.nutrients))},
        "N_percent": 100 * nitrogen / np.where(dry > 0, dry, np.nan),
        "C_N_g_g": carbon / np.where(nitrogen > 0, nitrogen, np.nan),
    }
    return crossed({"year": parameters.years[0] - 1 + passed, "horizon": HORIZONS}, columns)
