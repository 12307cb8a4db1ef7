"""Running the forest floor alone. The trees get all the nutrients that they need."""

import os
from dataclasses import replace

import numpy as np
import pandas as pd

from nutsfor_py.compiled import entry_point
from nutsfor_py.models.forest_floor.floor_form import prepare_floor
from nutsfor_py.models.resam import organic
from nutsfor_py.models.resam.records import Seasons
from nutsfor_py.models.resam.stand import shedding
from nutsfor_py.models.resam.water import even_steps, seasons
from nutsfor_py.models.sets.parameter_set import ParameterSet, SetSource
from nutsfor_py.results.named_frames import Tables, crossed
from nutsfor_py.soil.forest_floor import Chains, Decay, decompose

_COMPARED = {"Am": "organic_matter_t_ha", "ctN": "N_percent"}


def run_forest_floor(
    parameters: SetSource, *, years: int | None = None, scenario: str | os.PathLike[str] | None = None
) -> Tables:
    """Accumulate litter, fermented matter and humus under the stand of a parameter set.

    `years` is the length of the run, in place of the set's, and `scenario` a table in place of its deposition.
    The tables are `forest_floor` and `budget`, and `comparison` if the set has a chronosequence.
    """
    parameters = prepare_floor(parameters, years, scenario)
    pools, flows = _accumulate(parameters)
    flows["change"] = np.diff(pools.sum(axis=(1, 2)), axis=0)
    flows["residual"] = flows["litterfall"] + flows["root_decay"] - flows["mineralisation"] - flows["change"]
    frames = {
        "forest_floor": organic.floor_frame(parameters, pools),
        "budget": crossed(
            {"year": parameters.years, "element": ("C", *parameters.nutrients)},
            {f"{name}_kg_ha": organic.kilograms(parameters, flow) for name, flow in flows.items()},
        ),
    }
    if "chronosequence" in parameters.tables:
        frames["comparison"] = _beside_chronosequence(parameters)
    return Tables(frames, parameters.warnings)


def _accumulate(parameters: ParameterSet) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The pools [year + 1, chain, stage, part], and what entered and left them as [year, part]."""
    year, duration = even_steps(parameters.years.size)
    leaves, roots, root_shares = map(np.ascontiguousarray, shedding(parameters))
    pools = np.repeat(organic.first_pools(parameters)[None], parameters.years.size + 1, axis=0)
    decay, chains = organic.build_decay(parameters), organic.build_chains(parameters)
    freed = _steps(year, seasons(parameters, year, duration), decay, chains, leaves, roots, root_shares, pools)
    return pools, {"litterfall": leaves, "root_decay": roots, "mineralisation": freed}


@entry_point
def _steps(
    years: np.ndarray,
    shares: Seasons,
    decay: Decay,
    chains: Chains,
    leaves: np.ndarray,
    roots: np.ndarray,
    root_shares: np.ndarray,
    pools: np.ndarray,
) -> np.ndarray:
    """Fill in the pools at the end of each year, and return what was mineralised in it."""
    layers, parts = shares.mineralisation.shape[1], leaves.shape[1]
    fallen, died, released = np.zeros(parts), np.zeros(parts), np.zeros((layers, parts))
    freed, now = np.zeros((leaves.shape[0], parts)), pools[0].copy()
    for step in range(years.size):
        year = years[step]
        for part in range(parts):
            fallen[part] = shares.litterfall[step] * leaves[year, part]
            died[part] = shares.root_decay[step] * roots[year, part]
        decompose(decay, chains, fallen, died, root_shares[year], shares.mineralisation[step], now, released)
        for layer, part in np.ndindex(layers, parts):
            freed[year, part] += released[layer, part]
        for chain, stage, part in np.ndindex(now.shape):
            pools[year + 1, chain, stage, part] = now[chain, stage, part]
    return freed


def _beside_chronosequence(parameters: ParameterSet) -> pd.DataFrame:
    """Each value of the chronosequence beside ours, for a stand that reaches that age in the set's last year."""
    stands, site, rows = parameters.tables["chronosequence"], parameters.site, []
    ours, last = {}, parameters.tables["site"]["end_year"][0]  # the set's own, whatever the length of this run
    for age in np.unique(stands["age"]):
        stand = replace(
            parameters, site={**site, "start_year": last + 1 - np.ceil(age - site["age"]), "end_year": last}
        )
        ours[age] = organic.floor_frame(stand, _accumulate(stand)[0]).groupby("horizon").last()
    for row, (label, age) in enumerate(zip(stands.keys, stands["age"], strict=True)):
        for symbol, column in _COMPARED.items():
            for horizon in "LFH":
                if stands.given[f"{symbol}_{horizon}"][row]:
                    given = stands[f"{symbol}_{horizon}"][row]
                    rows.append((label, int(age), horizon, column, given, ours[age].loc[horizon, column]))
    return pd.DataFrame(rows, columns=["label", "age_a", "horizon", "variable", "given", "simulated"])
