"""Litter and its mineralisation, and the dead roots.

ReSAM mineralises the fraction fr_mi of litterfall at once, and the rest from one pool at a first-order rate. NutsFor's
coarse litter does the first and its fine litter the second. Its humus holds the N that microbes keep back.
"""

import numpy as np

from nutsfor_py.building.conversion.draft import GRAMS_PER_KG, Draft, uncompiled
from nutsfor_py.building.conversion.forcing import monthly_sums
from nutsfor_py.building.conversion.trees import CONTENTS, moles
from nutsfor_py.engine import litter as nutsfor_litter
from nutsfor_py.engine.species import COARSE, FINE, LITTER_LAYERS, MOLAR_MASS, C
from nutsfor_py.models.resam import records
from nutsfor_py.models.resam.organic import build_decay
from nutsfor_py.models.resam.run import Trace
from nutsfor_py.models.resam.water import MONTH_LENGTHS
from nutsfor_py.site.speciation import dissociated_share
from nutsfor_py.soil.elements import GRAMS_PER_MOL
from nutsfor_py.soil.forest_floor import CARBON_FRACTION, nitrogen_release_factor
from nutsfor_py.soil.ions import NITROGEN, NUTRIENT_ION, NUTRIENTS, SIGN, H, ph

CARBON_PER_ACID_SITE = 8.0
ALL_NITROGEN_PASSES = -1e4  # NimmB: the share that passes reaches 1 at 0.01 % of N in the topsoil's organic matter
_MOL_C_PER_KG = CARBON_FRACTION * GRAMS_PER_KG / MOLAR_MASS[C]
_DECAY = "site.fr_mi site.kr_mi_lt"


def add_litter(draft: Draft, trace: Trace) -> None:
    climate = _climate(draft)
    _pools(draft, trace, climate)
    _rates(draft, climate)
    _releases(draft, trace)
    _dead_roots(draft, trace)


def _climate(draft: Draft) -> float:
    """The run's mean of the factor by which NutsFor's weather slows the decay of litter."""
    throughfall = monthly_sums(draft.values["weather.rain"]) * (1 - draft.values["canopy.interception"][1])
    air = monthly_sums(draft.values["weather.temperature"]) / MONTH_LENGTHS
    warmth = np.vectorize(uncompiled(nutsfor_litter.temperature_factor))(air)
    return float((warmth * np.minimum(throughfall / nutsfor_litter.WET_MONTH, 1.0)).mean())


def _pools(draft: Draft, trace: Trace, climate: float) -> None:
    mass, held = trace.states.organic_mass[0, records.LITTER], trace.states.organic[0, records.LITTER]
    carbon = mass * _MOL_C_PER_KG
    draft.derive("litter.carbon", carbon, "stand.Am", f"Of litter, {CARBON_FRACTION:.0%} of which is carbon.")
    ratios = 1000 * moles(held) / (carbon or 1.0)
    draft.derive("litter.concentration", ratios, CONTENTS, "The contents of litter, per mole of carbon.")
    steady = trace.stand.leaf_fall_mass / 12 * (1 / min(climate, 1.0) - 1)
    coarse = min(steady / mass, 1.0) if mass else 0.0
    draft.derive(
        "litter.carbon_share",
        [coarse, 1 - coarse, 0.0],
        "stand.Am site.kr_lf",
        "The coarse litter starts at its steady state, and the fine litter has the rest.",
    )


def _rates(draft: Draft, climate: float) -> None:
    slow = np.expm1(draft.parameters.site["kr_mi_lt"] / 12)
    slow = slow / (1 + slow) / climate
    if slow > 1:
        draft.warnings.append("The litter decays faster in ReSAM than it can in NutsFor at this temperature and rain.")
    rates = np.full(LITTER_LAYERS, min(slow, 1.0))
    rates[COARSE] = 1.0
    draft.derive(
        "litter.decomposition_rate",
        rates,
        "site.kr_mi_lt",
        "Coarse litter: 1, the quickest there is. The others: 1 - exp(-kr_mi_lt / 12), over the mean of NutsFor's"
        f" factor for temperature and throughfall, which is {climate:.3g} here.",
    )


def _releases(draft: Draft, trace: Trace) -> None:
    decay, fall = build_decay(draft.parameters), trace.stand
    mass, held = trace.states.organic_mass[0, records.LITTER], trace.states.organic[0, records.LITTER]
    nitrogen_factor = uncompiled(nitrogen_release_factor)
    release = np.ones((LITTER_LAYERS, len(NUTRIENTS) + 1))
    release[COARSE] = decay.fresh_fraction
    release[COARSE, NITROGEN] *= nitrogen_factor(fall.leaf_fall_mass, fall.litterfall[0, NITROGEN], decay)
    release[FINE, NITROGEN] = nitrogen_factor(mass, held[NITROGEN], decay)
    draft.derive(
        "litter.release",
        release,
        f"site.fr_mi site.CN_mo site.RDA_mo {CONTENTS}",
        "Coarse litter releases fr_mi and passes the rest on; the others release all that decays. For N, both coarse"
        " and fine litter release less by the share that ReSAM's microbes keep at the start, which the humus frees.",
    )

    fresh = release[COARSE, :-1] * fall.litterfall[0]
    charge = max((fresh + decay.litter_rate * release[FINE, :-1] * held) @ SIGN[NUTRIENT_ION], 0.0)
    carbon = (decay.fresh_fraction * fall.leaf_fall_mass + decay.litter_rate * mass) * _MOL_C_PER_KG
    dissociated = dissociated_share(ph(trace.concentrations[0, 0, H]))
    dissolving = min(charge * CARBON_PER_ACID_SITE / dissociated / carbon, 1.0) if carbon else 0.0
    respired, dissolved = np.full(LITTER_LAYERS, 1 - dissolving), np.ones(LITTER_LAYERS)
    respired[COARSE] *= decay.fresh_fraction
    dissolved[COARSE] = (decay.fresh_fraction - respired[COARSE]) / ((1 - respired[COARSE]) or 1.0)
    how = (
        f"Of the carbon that is mineralised, {dissolving:.1%} dissolves and the rest is respired. At the first layer's"
        " pH that DOC has the charge of the organic anions that ReSAM's litter releases at the start."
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
        "The dead roots, spread by fr_rt. A set has no other soil organic matter.",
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
