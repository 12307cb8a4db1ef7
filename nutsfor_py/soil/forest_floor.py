"""Dead organic matter: litter turns into fermented matter, and that into humus, while each is mineralised.

Equation numbers are those of NuCSAM's organic matter submodel (docs/forest-floor.md). The three stages make a chain,
and there is one chain for each source and place: leaves, and the roots of each horizon. Without transformation only
the litter is left, and that is ReSAM's model.

A pool holds its nutrients (mol_c/m², N first) and, in the last place, its dry mass (kg/m²).
"""

import math
from typing import NamedTuple

import numpy as np

from nutsfor_py.compiled import compiled
from nutsfor_py.soil.elements import GRAMS_PER_MOL
from nutsfor_py.soil.ions import NITROGEN

CARBON_FRACTION = 0.5  # of dry organic matter, at every stage
FRESH, FERMENTED, HUMIC = range(3)
N_STAGES = 3
MASS = -1
LEAVES = 0  # the first chain
_KG_PER_MOL_N = GRAMS_PER_MOL["N"] / 1000


class Decay(NamedTuple):
    """The constants of mineralisation and transformation. Rates are 1/a."""

    fresh_fraction: float  # of litterfall, mineralised as it falls
    litter_rate: float
    root_rate: float  # of the litter of roots
    microbial_cn: float  # g/g; 0 for no immobilisation
    dissimilation_ratio: float  # carbon respired per carbon assimilated
    litter_transformation: float
    fermented_rate: float
    fermented_transformation: float
    humus_rate: float
    bioturbation: float  # the fraction of the organic layer's new humus that goes to the top of the mineral soil


class Chains(NamedTuple):
    """Where the chains lie: first the leaves', then the roots' from the top."""

    layer: np.ndarray  # [chain]
    first_mineral: int  # the chains before this one are in the organic layer


@compiled
def nitrogen_release_factor(mass: float, nitrogen: float, decay: Decay) -> float:
    """N mineralisation relative to the loss of mass (kg/m²), from organic matter that holds `nitrogen` (mol/m²).

    Microbes assimilate 1 part of carbon for every `dissimilation_ratio` parts they respire, and keep the N that this
    needs. What is left is 1 − (C/N − microbial C/N) / (ratio · microbial C/N), taken between 0 and 1 (8).
    """
    if decay.microbial_cn == 0.0 or nitrogen <= 0.0:
        return 1.0
    cn = CARBON_FRACTION * mass / (nitrogen * _KG_PER_MOL_N)
    return min(max(1.0 - (cn - decay.microbial_cn) / (decay.dissimilation_ratio * decay.microbial_cn), 0.0), 1.0)


@compiled
def decompose(
    decay: Decay,
    chains: Chains,
    leaves: np.ndarray,
    roots: np.ndarray,
    root_shares: np.ndarray,
    exposure: np.ndarray,
    pools: np.ndarray,
    released: np.ndarray,
) -> None:
    """Feed `pools` [chain, stage, part] with a step's dead leaves and roots, and decay them (1, 4–7).

    `exposure` [layer] is the step in years, times any factor for the weather. What is mineralised is put in `released`
    [layer, part].
    """
    parts = leaves.size
    passing, buried = np.empty(parts), np.zeros(parts)
    for layer in range(exposure.size):
        for part in range(parts):
            released[layer, part] = 0.0
    for chain in range(chains.layer.size):
        layer = chains.layer[chain]
        time, freed = exposure[layer], released[layer]
        for part in range(parts):
            passing[part] = leaves[part] if chain == LEAVES else root_shares[chain] * roots[part]
        if chain == LEAVES:
            _mineralise_at_once(decay, passing, freed)
        rate = decay.litter_rate if chain == LEAVES else decay.root_rate
        _pass_through(decay, pools[chain, FRESH], rate * time, decay.litter_transformation * time, passing, freed)
        _pass_through(
            decay,
            pools[chain, FERMENTED],
            decay.fermented_rate * time,
            decay.fermented_transformation * time,
            passing,
            freed,
        )
        for part in range(parts):
            if chain < chains.first_mineral:
                buried[part] += decay.bioturbation * passing[part]
                passing[part] *= 1.0 - decay.bioturbation
            elif chain == chains.first_mineral:
                passing[part] += buried[part]
        _pass_through(decay, pools[chain, HUMIC], decay.humus_rate * time, 0.0, passing, freed)


@compiled
def _mineralise_at_once(decay: Decay, fallen: np.ndarray, released: np.ndarray) -> None:
    factor = nitrogen_release_factor(fallen[MASS], fallen[NITROGEN], decay)
    for part in range(fallen.size):
        freed = decay.fresh_fraction * (factor if part == NITROGEN else 1.0) * fallen[part]
        fallen[part] -= freed
        released[part] += freed


@compiled
def _pass_through(
    decay: Decay, pool: np.ndarray, mineralising: float, transforming: float, passing: np.ndarray, released: np.ndarray
) -> None:
    """One stage, fed evenly through the step by `passing`, which then holds what goes on to the next stage.

    `mineralising` and `transforming` are rate constants times the step. Only the first is lowered for N (9).
    """
    if pool[MASS] == 0.0 and passing[MASS] == 0.0:
        return
    factor = nitrogen_release_factor(pool[MASS] + 0.5 * passing[MASS], pool[NITROGEN] + 0.5 * passing[NITROGEN], decay)
    usual = _lost_shares(mineralising + transforming)
    for part in range(pool.size):
        freeing = factor * mineralising if part == NITROGEN else mineralising
        of_pool, of_added = _lost_shares(freeing + transforming) if part == NITROGEN else usual
        lost = of_pool * pool[part] + of_added * passing[part]
        pool[part] += passing[part] - lost
        passing[part] = lost * transforming / (freeing + transforming) if transforming > 0.0 else 0.0
        released[part] += max(lost - passing[part], 0.0)


@compiled
def _lost_shares(exposure: float) -> tuple[float, float]:
    """What first-order decay takes in a step: of what was there, and of what is added evenly."""
    if exposure == 0.0:
        return 0.0, 0.0
    lost = -math.expm1(-exposure)
    return lost, max(1.0 - lost / exposure, 0.0)
