"""Litter and soil organic matter, at rates that keep the pit's stocks about as they are."""

import numpy as np

from io_formats.nut.fields import Array
from io_formats.units import GRAMS_PER_MOL
from nutsfor_py.building.field.origins import KLAP, KROS, MANUAL, Origin, SiteDraft
from nutsfor_py.building.field.pit import Pit
from nutsfor_py.building.field.trees import yearly_deposition
from nutsfor_py.building.field.yield_table import WOODY
from nutsfor_py.building.site_values import ALL_NITROGEN_PASSES, litter_climate, monthly_air, uncompiled
from nutsfor_py.engine import organic_matter
from nutsfor_py.engine.litter import CARBON_PERCENT
from nutsfor_py.engine.species import CARBON_PER_GRAM
from nutsfor_py.risk.critical_loads.classes import CN_RANGE
from nutsfor_py.site import AXES

# Of residue, coarse litter, fine litter and humus. What decays and is not lost or freed moves on to the next.
TURNOVER = np.array([0.12, 1.0, 0.25, 0.05])  # 1/yr
CARBON_LOST = np.array([0.6, 0.4, 0.4, 0.8])
FREED = np.array(
    [  # N, Ca, Mg, K, S, P
        [0.1, 0.5, 0.6, 0.9, 0.2, 0.2],
        [0.1, 0.4, 0.5, 0.8, 0.2, 0.2],
        [0.15, 0.4, 0.5, 0.8, 0.2, 0.2],
        [0.85, 0.95, 0.95, 0.95, 0.85, 0.85],
    ]
)
LEAST_LITTERFALL = 150.0  # g/m² a year: the floor under a young stand is that of the one before
MOST_OF_FLOOR = 0.8  # of the carbon of organic layers that counts as litter
MOST_DISSOLVED = 0.6  # of the carbon that the litter loses
ASSIMILATED, DOC_ASSIMILATED = 0.3, 0.1
LEACHED_NITROGEN = 20.0  # mmol/m²/yr, which even a hungry stand lets slip
MOST_MINED = 0.005  # of a layer's organic matter in a year
_PER_CARBON = {"Ca": 1e-3, "Mg": 4e-4, "K": 4e-4}  # g/g in soil organic matter
_MASSES = np.array([GRAMS_PER_MOL[element] for element in AXES["element"]])


def litterfall(draft: SiteDraft) -> Array:
    """mol/m² a year of C and of each nutrient, from the run's fullest canopy."""
    values = draft.values
    mass = max((values["growth.foliage_max"] - values["growth.foliage_min"]).max(), LEAST_LITTERFALL)
    return 1e-6 * mass * np.append(CARBON_PER_GRAM, values["foliage.target"] * (1 - values["foliage.translocation"]))


def _reaching() -> Array:
    """[pool, element]: the share of the litterfall that reaches coarse litter, fine litter, humus and the soil."""
    passed = 1 - np.column_stack([CARBON_LOST, FREED])[1:]
    return np.vstack([np.ones(passed.shape[1]), passed.cumprod(axis=0)])


def add_stocks(draft: SiteDraft, pit: Pit, fall: Array) -> None:
    """The litter starts in balance with `fall`, and takes its carbon from the pit's forest floor if there is one."""
    pools = fall * _reaching()[:-1] / TURNOVER[1:, None]
    steady, floor = pools[:, 0].sum(), np.logical_and.accumulate(pit.organic)
    in_floor = (pit["C"] * pit.fine_earth)[floor].sum() / _MASSES[0]
    loose = pit.loose_litter / _MASSES[0]
    taken = float(np.clip(steady - loose, 0, MOST_OF_FLOOR * in_floor))
    if loose or in_floor:
        carbon = max(loose + taken, steady / 5)
        draft.derive(
            "litter.carbon", carbon, "The pit's forest floor, less what stays in its layers as organic matter."
        )
    else:
        carbon = steady
        draft.assume({"litter.carbon": carbon}, "The pit has no forest floor, so it is what litterfall would build up.")
    how = "In balance with the litterfall."
    draft.derive("litter.carbon_share", pools[:, 0] / steady, how)
    draft.derive("litter.concentration", 1000 * pools.sum(axis=0)[1:] / steady, how)
    rates = TURNOVER * np.append(1.0, np.full(3, steady / carbon)) / 12 / max(litter_climate(draft.values), 1e-3)
    how = "Those at which litterfall keeps up the litter's stock in this climate. Harvest residue loses 12 % a year."
    draft.derive("litter.decomposition_rate", np.minimum(rates, 1.0), how, f"{KROS}, Table 2.19")
    draft.assume({"litter.release": FREED}, "K leaves litter first, and N, S and P last.")
    draft.assume({"litter.doc_decomposition": 0}, "DOC decays in the layers.")

    pit.fill("organic_S", pit["N"] / 8, Origin("derived", "S is taken as N / 8."))
    pit.fill("organic_P", pit["N"] / 15, Origin("derived", "P is taken as N / 15."))
    cations = (share * pit["C"] for share in _PER_CARBON.values())
    contents = np.column_stack([pit["C"], pit["N"], *cations, pit["organic_S"], pit["organic_P"]])
    contents[floor] *= 1 - taken / (in_floor or 1.0)
    guessed = Origin(
        "measured", f"C and N. {pit.origin('organic_S', 'organic_P').how} Ca, Mg and K are assumed traces."
    )
    draft.put("soil.organic", contents, guessed, pit.origin("C", "N"))
    moles = contents / _MASSES
    ratios = np.minimum(1000 * moles[:, 1:] / moles[:, :1], 500)
    draft.derive("som.microbial_concentration", ratios, "As in the layer's organic matter, which so keeps its make-up.")
    draft.assume({"som.carbon_assimilation": ASSIMILATED, "som.doc_assimilation": DOC_ASSIMILATED}, "")
    draft.assume({"soil.microbial_turnover": 0.03}, "")
    draft.assume({"som.doc_fraction": 0}, "All DOC comes from the litter.")
    draft.assume({"som.release": 1}, "Nutrients are freed in step with carbon.", MANUAL)
    draft.assume({"som.immobilisation_a": 0}, "It has no effect.")
    _nitrogen(draft, pit, fall)


def _nitrogen_surplus(draft: SiteDraft) -> float:
    """mmol/m² a year: what is deposited, less what the stand locks up."""
    values, deposited = draft.values, yearly_deposition(draft)
    locked = sum(values[f"growth.{part}"].mean() * values[f"{part}.target"][0] for part in WOODY)
    locked += (
        np.maximum(np.diff(values["growth.foliage_min"]), 0).sum() * values["foliage.target"][0] / len(draft.years)
    )
    return deposited["NO3"] + deposited["NH4"] - locked / 1000


def _nitrogen(draft: SiteDraft, pit: Pit, fall: Array) -> None:
    ratio, deposited = pit["C"] / pit["N"], yearly_deposition(draft)
    soil = (
        "peat" if pit.organic[0] else "calcareous" if pit.calcareous[0] else "fine" if pit["clay"][0] > 35 else "coarse"
    )
    kept = np.interp(ratio[0], CN_RANGE[soil], (0, 1)) * max(_nitrogen_surplus(draft), 0.0)
    flow = deposited["NO3"] + deposited["NH4"] + 1000 * fall[1] * (1 - _reaching()[-1, 1])
    passing_at_one = CARBON_PERCENT / 100 * _MASSES[0] / _MASSES[1] / ratio[0]
    draft.derive(
        "som.immobilisation_b",
        -(1 - kept / flow) / passing_at_one if kept else ALL_NITROGEN_PASSES,
        "Of the deposited N that the stand does not need, the topsoil keeps a share that rises with its C/N ratio.",
        f"{KLAP}, equation 22 and Table 10",
    )
    fertile = np.maximum(np.interp(pit["pH"], (4, 6), (0, 1)), np.interp(ratio[0], (18, 28), (1, 0)))
    rate = 0.1 + 0.4 * fertile
    how = "From 10 % a month in acid soil with a topsoil C/N above 28, to 50 % at pH 6 or a C/N of 18."
    draft.assume({"soil.nitrification_rate": rate, "litter.nitrification_rate": rate[0] / 2}, how)
    draft.assume({"soil.nitrification_half_saturation": 20, "litter.nitrification_half_saturation": 20}, "")


def most_doc(fall: Array) -> float:
    """mol/m² a year that the litter can give."""
    return MOST_DISSOLVED * fall[0] * (1 - _reaching()[-1, 0])


def add_decay(draft: SiteDraft, pit: Pit, fall: Array, doc: Array, mixed: Array) -> None:
    """`doc` is the mol/m² a year that leave the litter and then each layer. `mixed` is the mol/m² that each layer's
    water holds, summed over the months of a year."""
    dissolved = CARBON_LOST * MOST_DISSOLVED * doc[0] / most_doc(fall)
    how = "The litter gives the DOC that the soil solution has, and the rest of its loss is respired."
    draft.derive("litter.co2_fraction", CARBON_LOST - dissolved, how)
    draft.derive("litter.doc_fraction", dissolved / (1 - CARBON_LOST + dissolved), how)
    decayed = np.maximum(-np.diff(doc), 0.0)
    draft.derive(
        "som.doc_decomposition", decayed / (decayed + mixed), "That which keeps each layer's DOC as it starts."
    )

    carbon, nitrogen = (draft.values["soil.organic"][:, :2] * pit.fine_earth[:, None] / _MASSES[:2]).T
    gained = DOC_ASSIMILATED * decayed
    gained[0] += fall[0] * _reaching()[-1, 0]
    lacking = max(LEACHED_NITROGEN - _nitrogen_surplus(draft), 0.0) / 1000
    mined = np.minimum(lacking * draft.values["soil.uptake_fraction"][:, 0] / nitrogen, MOST_MINED)
    warmth = np.vectorize(uncompiled(organic_matter.temperature_factor))(monthly_air(draft.values)).mean()
    how = "Each layer loses the carbon that it gains."
    if lacking:
        how += (
            f" Deposition is {lacking * 10 * _MASSES[1]:.1f} kg N/ha a year short of what the yield table takes, so"
            f" organic matter decays faster to free it, by at most {MOST_MINED:.1%} a year."
        )
    rate = (gained / carbon + mined) / (1 - ASSIMILATED) / 12 / warmth
    draft.derive("som.decomposition_rate", np.minimum(rate, 1.0), how, MANUAL)
