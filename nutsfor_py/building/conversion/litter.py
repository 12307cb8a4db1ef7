"""Litter and its mineralisation, and the dead roots.

ReSAM's dead leaves pass through up to four stages, and NutsFor's through three layers: coarse litter, fine litter and
humus. Where a set mineralises a fraction fr_mi of litterfall at once, the coarse litter does that, and the humus stands
for both fermented matter and humus. Otherwise each layer is one stage.
"""

from typing import NamedTuple

import numpy as np

from nutsfor_py.building.conversion.draft import GRAMS_PER_KG, Draft
from nutsfor_py.building.conversion.trees import CONTENTS, moles
from nutsfor_py.building.site_values import ALL_NITROGEN_PASSES, litter_climate, uncompiled
from nutsfor_py.engine.species import MOLAR_MASS, C
from nutsfor_py.models.resam import records, stand
from nutsfor_py.models.resam.organic import build_decay
from nutsfor_py.models.resam.run import Trace
from nutsfor_py.site.solutes import dissociated_share
from nutsfor_py.soil.elements import GRAMS_PER_MOL
from nutsfor_py.soil.forest_floor import CARBON_FRACTION, FERMENTED, FRESH, HUMIC, LEAVES, MASS, nitrogen_release_factor
from nutsfor_py.soil.ions import M2_PER_HA, NITROGEN, NO3, NUTRIENT_ION, NUTRIENTS, SIGN, H, ph

CARBON_PER_ACID_SITE = 8.0
_MOL_C_PER_KG = CARBON_FRACTION * GRAMS_PER_KG / MOLAR_MASS[C]
_DECAY = "site.fr_mi site.kr_mi_lt site.kr_tr_lt site.kr_mi_fm site.kr_tr_fm site.kr_mi_hu"
_TOLERANCE = 2e-3
_MOST_TRIALS = 12
_LEAST_FACTOR, _MOST_FACTOR = 0.05, 20.0  # on the release of a nutrient
_WITH_RESIDUE = [1, 0, 1, 2]  # NutsFor's first pool is harvest residue
_KEPT = slice(len(NUTRIENTS))  # of a pool's parts


class Layer(NamedTuple):
    """One of NutsFor's litter layers, as ReSAM's run has it on average."""

    mass: float  # kg/m² at the start
    rate: float  # 1/a, of mineralisation and transformation together
    mineralised: float  # share of what decays
    nitrogen: float  # N mineralisation relative to that of mass


def add_litter(draft: Draft, trace: Trace) -> None:
    climate = litter_climate(draft.values)
    layers = _layers(draft, trace, climate)
    _pools(draft, trace, layers)
    _rates(draft, layers, climate)
    _releases(draft, trace, layers)
    _dead_roots(draft, trace)


def match_releases(draft: Draft, trace: Trace) -> None:
    """Scale each nutrient's release until, over the run, the litter gives the soil what all ReSAM's dead matter does.

    That is less than the leaves alone give, by what the roots keep and by the nitrate that is denitrified.
    """
    withheld = _withheld(trace)
    wanted = np.maximum(moles(_from_leaves(trace)[_KEPT] - withheld)[_KEPT], 0.0)
    shares, origin = draft.values["litter.release"], draft.origins["litter.release"]
    factor, last = np.ones(len(NUTRIENTS)), None
    for _ in range(_MOST_TRIALS):
        result = draft.trial()
        found = np.array([result.values(f"litter.total_{name}_released").sum() / 1000 for name in NUTRIENTS])
        slope = found / factor
        if last is not None:
            np.divide(found - last[1], factor - last[0], out=slope, where=np.abs(factor - last[0]) > 1e-9)
        step = np.divide(wanted - found, slope, out=np.zeros_like(slope), where=slope > 1e-6 * found)
        better = np.clip(factor + step, np.maximum(factor / 3, _LEAST_FACTOR), np.minimum(3 * factor, _MOST_FACTOR))
        if np.allclose(better, factor, rtol=_TOLERANCE):
            break
        last, factor = (factor, found), better
        how = (
            f"{origin.how} Then each is scaled, N by {factor[NITROGEN]:.2f}, so that over the run the litter releases"
            " what ReSAM's does, less what its living and dead roots gain and the N that it denitrifies:"
            f" {M2_PER_HA * withheld[NITROGEN] / len(trace.records.tree):.0f} molc/ha/a of N in all. What is withheld"
            " stays in the litter, and at last in the organic matter of layer 1."
        )
        entries = f"{' '.join(origin.entries)} site.kr_rd site.kr_mi_rn site.kr_de layers.rf_de"
        draft.derive("litter.release", np.minimum(shares * np.append(factor, 1.0), 1.0), entries, how)


def _from_leaves(trace: Trace) -> np.ndarray:
    """[part] that dead leaves release in the whole run."""
    fallen = np.append(trace.records.tree[:, records.LITTERFALL].sum(axis=0), trace.stand.leaf_fall.sum())
    pools = trace.states.dead[:, LEAVES].sum(axis=1)
    return np.maximum(fallen - (pools[-1] - pools[0]), 0.0)


def _withheld(trace: Trace) -> np.ndarray:
    """[nutrient] that the processes which NutsFor lacks take from the soil in the whole run."""
    parameters, dead = trace.parameters, trace.states.organic[:, records.DEAD_ROOTS]
    grown = np.diff(stand.root_mass(parameters, np.arange(parameters.years.size + 1.0)).sum(axis=1))
    withheld = (dead[-1] - dead[0] + grown @ stand.contents(parameters, "roots"))[_KEPT]
    withheld[NITROGEN] -= trace.records.fluxes[:, :, records.DENITRIFICATION, NO3].sum()
    return withheld


def _layers(draft: Draft, trace: Trace, climate: float) -> list[Layer]:
    decay, pools = build_decay(draft.parameters), trace.states.dead[:, LEAVES]
    factor = np.vectorize(lambda mass, nitrogen: uncompiled(nitrogen_release_factor)(mass, nitrogen, decay))
    mineralising = np.array([decay.litter_rate, decay.fermented_rate, decay.humus_rate])
    transforming = np.array([decay.litter_transformation, decay.fermented_transformation, 0.0])

    def of_stages(*stages: int) -> Layer:
        mass, nitrogen = pools[:, stages, MASS], pools[:, stages, NITROGEN]
        if not mass.any():  # it only holds the N that the layers above keep back, and frees it as the litter would
            return Layer(0.0, decay.litter_rate, 1.0, 1.0)
        lost = mineralising[[*stages]]
        mineralised = (mass @ lost).sum() / mass.sum()
        rate = mineralised + transforming[stages[-1]]
        kept = _weighted_mean(factor(mass, nitrogen), nitrogen * lost)
        return Layer(mass[0].sum(), rate, mineralised / rate if rate else 1.0, kept)

    if not decay.fresh_fraction:
        return [of_stages(FRESH), of_stages(FERMENTED), of_stages(HUMIC)]
    fine, nitrogen = of_stages(FRESH), trace.stand.litterfall[:, NITROGEN]
    steady = min(trace.stand.leaf_fall[0] / 12 * (1 / min(climate, 1.0) - 1), fine.mass)
    freed = _weighted_mean(factor(trace.stand.leaf_fall, nitrogen), nitrogen)
    coarse = Layer(steady, np.inf, decay.fresh_fraction, freed)
    return [coarse, fine._replace(mass=fine.mass - steady), of_stages(FERMENTED, HUMIC)]


def _weighted_mean(values: np.ndarray, weights: np.ndarray) -> float:
    return float(np.average(values, weights=weights)) if weights.any() else 1.0


def _pools(draft: Draft, trace: Trace, layers: list[Layer]) -> None:
    masses, held = np.array([layer.mass for layer in layers]), trace.states.organic[0, records.LITTER]
    carbon = masses.sum() * _MOL_C_PER_KG
    draft.derive("litter.carbon", carbon, "stand.Am", f"Of dead leaves, {CARBON_FRACTION:.0%} of which is carbon.")
    ratios = 1000 * moles(held) / (carbon or 1.0)
    draft.derive("litter.concentration", ratios, CONTENTS, "The contents of all dead leaves, per mole of carbon.")
    how = "Those of the litter, the fermented matter and the humus."
    if np.isinf(layers[0].rate):
        how = "The coarse litter starts at its steady state, the fine litter has the rest of the litter, and the humus"
        how += " has any fermented matter and humus."
    shares = masses / masses.sum() if carbon else [0.0, 1.0, 0.0]
    draft.derive("litter.carbon_share", shares, "stand.Am site.kr_lf", how)


def _rates(draft: Draft, layers: list[Layer], climate: float) -> None:
    yearly = np.array([layer.rate for layer in layers])
    monthly = np.where(np.isinf(yearly), 1.0, -np.expm1(-yearly / 12) / climate)
    if (monthly > 1).any():
        draft.warnings.append("The litter decays faster in ReSAM than it can in NutsFor at this temperature and rain.")
    draft.derive(
        "litter.decomposition_rate",
        np.minimum(monthly, 1.0)[_WITH_RESIDUE],
        _DECAY,
        "1 - exp(-k / 12), where k is the layer's rate of mineralisation and transformation, over the mean of NutsFor's"
        f" factor for temperature and throughfall, which is {climate:.3g} here. Coarse litter that stands for fr_mi"
        " has 1, the quickest there is. Harvest residue decays like fine litter.",
    )


def _releases(draft: Draft, trace: Trace, layers: list[Layer]) -> None:
    mineralised = np.array([layer.mineralised for layer in layers])[_WITH_RESIDUE]
    release = np.repeat(mineralised[:, None], len(NUTRIENTS) + 1, axis=1)
    release[:, NITROGEN] *= np.array([layer.nitrogen for layer in layers])[_WITH_RESIDUE]
    draft.derive(
        "litter.release",
        release,
        f"{_DECAY} site.CN_mo site.RDA_mo {CONTENTS}",
        "The share of a layer's decay that is mineralisation; the rest passes on. For N it is less by the share that"
        " ReSAM's microbes keep, as a mean of the run.",
    )

    freed = _from_leaves(trace)
    charge, carbon = max(freed[_KEPT] @ SIGN[NUTRIENT_ION], 0.0), freed[MASS] * _MOL_C_PER_KG
    dissociated = dissociated_share(ph(trace.concentrations[:, 0, H].mean()))
    dissolving = min(charge * CARBON_PER_ACID_SITE / dissociated / carbon, 1.0) if carbon else 0.0
    respired = mineralised * (1 - dissolving)
    dissolved = np.divide(mineralised - respired, 1 - respired, out=np.ones_like(respired), where=respired < 1)
    how = (
        f"Of the carbon that is mineralised, {dissolving:.1%} dissolves and the rest is respired. At the first layer's"
        " mean pH that DOC has the charge of the organic anions that ReSAM's litter releases."
    )
    draft.derive("litter.co2_fraction", respired, _DECAY, how)
    draft.derive("litter.doc_fraction", dissolved, _DECAY, how)
    draft.default({"litter.doc_decomposition": 0}, "DOC decays in the layers.")
    draft.default({"chemistry.organic_acid_size": CARBON_PER_ACID_SITE}, "A usual size. The DOC is scaled to it.")
    draft.default({"chemistry.organic_acid_pk": [4, 5.5, 6.5]}, "Usual values. They have no effect on this site.")


def _dead_roots(draft: Draft, trace: Trace) -> None:
    mass, held = trace.states.organic_mass[0, records.DEAD_ROOTS], trace.states.organic[0, records.DEAD_ROOTS]
    grams = [CARBON_FRACTION * GRAMS_PER_KG * mass, *(moles(held) * [*map(GRAMS_PER_MOL.get, NUTRIENTS), 0.0])]
    spread = np.outer(trace.profile.roots / trace.profile.mass, grams)
    draft.derive(
        "soil.organic",
        np.minimum(spread, GRAMS_PER_KG) * (held[NITROGEN] > 0),  # under carbon without N, no N passes the litter
        f"stand.Am {CONTENTS} layers.fr_rt",
        "The dead roots in all stages of decay, spread by fr_rt.",
    )
    draft.default(
        {"som.decomposition_rate": 0},
        "In ReSAM root decay feeds the dead roots as they are mineralised. NutsFor lacks it, so both are left out.",
    )
    microbes = ["som.carbon_assimilation", "som.doc_assimilation", "som.microbial_concentration", "som.doc_fraction"]
    draft.default(dict.fromkeys([*microbes, "som.immobilisation_a"], 0), "ReSAM has no microbial pool.")
    draft.default({"soil.microbial_turnover": 1}, "Empties NutsFor's microbial pool, which ReSAM lacks.")
    draft.default({"som.release": 1}, "Nutrients would be released in step with carbon.")
    draft.default({"som.immobilisation_b": ALL_NITROGEN_PASSES}, "All mineral N passes the litter, as in ReSAM.")
