"""The trees of a new site: their growth year by year, their nutrients, their canopy and their seasons."""

import numpy as np

from io_formats.units import GRAMS_PER_MOL
from nutsfor_py.building.field.origins import KLAP, KROS, MEASURED, Origin, SiteDraft, combined
from nutsfor_py.building.field.species import Trait, Traits
from nutsfor_py.building.field.stand import Harvests, Stand
from nutsfor_py.building.field.yield_table import WOODY, Yield
from nutsfor_py.building.site_values import monthly_air, monthly_sums
from nutsfor_py.risk.stress import stand as klap
from nutsfor_py.site import AXES
from nutsfor_py.site.derived import FINAL_FELLING

BARK_ENRICHMENT = 5.0  # the contents of bark over those of wood
POOR_AND_RICH = (150.0, 700.0)  # mmol N/m²/yr of deposition, between which wood gains N (Klap et al., 2000, Eq. 21)
WET_CANOPY_EVAPORATION = 1.5  # times PET (Kros et al., 1996, Table 2.17)
# Kros et al. (1996), Table 4.2
UPTAKE_SEASON = (0.01, 0.01, 0.05, 0.08, 0.15, 0.15, 0.15, 0.15, 0.10, 0.09, 0.05, 0.01)
NEEDLE_FALL = (0, 0, 0, 0, 0.1, 0.1, 0.1, 0.1, 0.2, 0.2, 0.1, 0.1)
LEAF_FALL = (0, 0, 0, 0, 0, 0, 0, 0, 0.1, 0.5, 0.4, 0)
_MICROMOL_PER_GRAM = np.array([1e4 / GRAMS_PER_MOL[nutrient] for nutrient in AXES["nutrient"]])  # in 1 %


def add_trees(draft: SiteDraft, stand: Stand, table: Yield, harvests: Harvests) -> None:
    _growth(draft, stand, table, harvests)
    _harvests(draft, harvests)
    _contents(draft, stand.traits)
    _canopy(draft, stand.traits)
    _seasons(draft, deciduous=not table.growth["growth.foliage_min"].any())


def yearly_deposition(draft: SiteDraft) -> dict[str, float]:
    """mmol/m² a year, wet and dry, as the mean of the run's first ten years."""
    rain = monthly_sums(draft.values["weather.rain"][:10])
    both = draft.values["deposition.rain"][:10] + draft.values["deposition.dry"][:10]
    return dict(zip(AXES["deposited"], (both * rain[..., None]).sum(axis=1).mean(axis=0) / 1000, strict=True))


def _growth(draft: SiteDraft, stand: Stand, table: Yield, harvests: Harvests) -> None:
    age, years = stand.given["age"], np.array(draft.years)
    ages = age + 1 + years - years[0]
    for felled in harvests.months[harvests.cut >= FINAL_FELLING] // 12:
        ages = np.where(years > felled, years - felled, ages)
    for name in table.growth:
        draft.put(name, table.at(name, ages), table.origins[name.removeprefix("growth.").partition("_")[0]])
    for part in WOODY:
        draft.put(f"{part}.initial_biomass", table.stock(part, age), table.origins[part], Origin("derived"))
    foliage = draft.values["growth.foliage_max"]
    draft.derive("foliage.initial_biomass", foliage[0], "The first year's foliage. It has no effect.")
    draft.derive("foliage.final_biomass", foliage[-1], "The last year's foliage. It has no effect.")
    if ages.max() > table.ages[-1]:
        cause = f"The stand reaches {ages.max():g} years, and the yield table ends at {table.ages[-1]:g}."
        remedy = "Its last growth goes on, which is too much for an old stand. Add ages, a clear cut or an end_year."
        draft.warnings.append(stand.problem("age", cause, remedy, severity="warning"))
    if table.thinned and not (harvests.cut < FINAL_FELLING).any():
        draft.notes.append(
            "The yield table has thinnings, and the harvests have none. So all that grows stays standing until a cut."
        )


def _harvests(draft: SiteDraft, harvests: Harvests) -> None:
    origin = MEASURED if len(harvests.cut) else Origin("measured", "None are listed.")
    draft.put("harvest.year", harvests.months // 12, origin)
    draft.put("harvest.month", harvests.months % 12 + 1, origin)
    draft.put("harvest.stand_fraction", harvests.cut, origin)
    draft.put("harvest.export", harvests.export, origin)


def _content(traits: Traits, part: str, nutrient: str, nitrogen: float) -> Trait:
    """% of dry weight. The defaults are those of whole stems, which are shared out between wood and bark."""
    if (name := f"{part}_{nutrient}") not in traits:
        stem, bark = _content(traits, "stem", nutrient, nitrogen), traits["bark_share"].value
        wood = stem.value / (1 - bark + BARK_ENRICHMENT * bark)
        return Trait(wood * (BARK_ENRICHMENT if part == "bark" else 1.0), stem.origin)
    value, origin = traits[name]
    if origin != MEASURED and f"{name}_rich" in traits:
        value = float(np.interp(nitrogen, POOR_AND_RICH, (value, traits[f"{name}_rich"].value)))
    return Trait(value, origin)


def _contents(draft: SiteDraft, traits: Traits) -> None:
    deposited = yearly_deposition(draft)
    for part in AXES["tissue"]:
        contents = {n: _content(traits, part, n, deposited["NO3"] + deposited["NH4"]) for n in AXES["nutrient"]}
        groups: dict[str, list[str]] = {}
        for nutrient, (_, origin) in contents.items():
            words = "measured" if origin == MEASURED else "from the source" if origin.source else "no source"
            groups.setdefault(words, []).append(nutrient)
        how = " ".join(f"{', '.join(nutrients)}: {words}." for words, nutrients in groups.items())
        origin = combined(trait.origin for trait in contents.values())._replace(how=how)
        values = _MICROMOL_PER_GRAM * [trait.value for trait in contents.values()]
        for name in ("target",) if part == "foliage" else ("target", "initial"):
            draft.put(f"{part}.{name}", values, origin)
    draft.assume(
        {f"{part}.variation": [0.8, 0.8, 0.8, 0.8, 0, 0] for part in AXES["tissue"]},
        "Growth slows below 80 % of the target N, Ca, Mg or K. S and P never limit it, since a pit does not tell"
        " how much of them roots can get.",
    )
    draft.assume(
        {"foliage.translocation": [0.36, 0, 0.15, 0.4, 0.2, 0.5]},
        "N: from the source. The others: no source.",
        f"{KROS}, Table 2.19",
    )


def daily_storage(rain: np.ndarray, pet: np.ndarray, capacity: float) -> float:
    """NutsFor fills an empty canopy every day. This is the storage with which it holds, over all the days, as much
    as a canopy of this capacity that only takes up what has dried."""
    held = caught = 0.0
    for fallen, dried in zip(rain.tolist(), (WET_CANOPY_EVAPORATION * pet).tolist(), strict=True):
        taken = min(fallen, capacity - held)
        held, caught = max(held + taken - dried, 0.0), caught + taken
    storages = np.linspace(0, capacity, 50)
    return float(np.interp(caught, np.minimum(rain, storages[:, None]).sum(axis=1), storages))


def _canopy(draft: SiteDraft, traits: Traits) -> None:
    storage, crop, rates = traits["canopy_storage"], traits["crop_factor"], klap.Stand()
    rain, pet = (draft.values[name][:30].ravel() for name in ("weather.rain", "weather.pet"))
    how = (
        f"What dries in a day, at {WET_CANOPY_EVAPORATION} times PET, of a canopy that holds {storage.value:g} mm."
        " Then the rate of evaporation over that of rain."
    )
    draft.put(
        "canopy.interception",
        [daily_storage(rain, pet, storage.value), rates.wet_evaporation / rates.rain_rate],
        storage.origin._replace(how=how),
        Origin(storage.origin.kind, source=KLAP),
    )
    for season in ("winter", "summer"):
        draft.put(f"canopy.pet_{season}_factor", crop.value, crop.origin._replace(how="The species' crop factor."))
    draft.assume({"canopy.aet_reduction": 0}, "Trees transpire in full, except when interception uses up the PET.")
    draft.assume({"foliage.exudation": [0, 0.002, 0.002, 0.012, 0, 0]}, "Rain washes out mainly K.")
    unused = ("leaching", "leaching_exponent", "absorption", "absorption_exponent")
    draft.assume({f"foliage.{name}": 0 for name in unused}, "Exudation stands for all exchange in the canopy.")


def _seasons(draft: SiteDraft, deciduous: bool) -> None:
    air = monthly_air(draft.values).mean(axis=0)
    shift = 6 if air[[0, 1, 11]].mean() > air[5:8].mean() else 0
    how = "Moved by six months, since summer here is in January." if shift else "A northern year."
    draft.assume({"stand.uptake_by_month": np.roll(UPTAKE_SEASON, shift)[None]}, how, f"{KROS}, Table 4.2")
    if deciduous:
        draft.assume({"stand.litterfall_by_month": np.roll(LEAF_FALL, shift)}, f"Leaves fall in autumn. {how}")
    else:
        draft.assume({"stand.litterfall_by_month": np.roll(NEEDLE_FALL, shift)}, how, f"{KROS}, Table 4.2")
