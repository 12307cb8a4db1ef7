"""Dated additions of fertiliser, lime, ash or fixed N, and their way into the dry deposition."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from io_formats.nut.fields import LAST_YEAR, MAX_YEARS, Array
from io_formats.problems import NutsforError
from nutsfor_py.engine.species import KG_PER_HA, MOLAR_MASS, MONTH_STARTS, NAMES, VALENCE
from nutsfor_py.site import AXES, Site
from nutsfor_py.site.ranges import NOT_NEGATIVE, POSITIVE
from nutsfor_py.studies.file.entries import Entry
from nutsfor_py.studies.file.forcing import run_years, written_out

# What can be added, named by what is weighed, and the column of the deposition file that takes it.
SUBSTANCES = {"NH4-N": "NH4", "NO3-N": "NO3", "PO4-P": "PO4", "SO4-S": "SO4"} | {
    element: element for element in ("Ca", "Mg", "K", "Na", "Cl")
}
LIME_DISSOLUTION = 0.35  # 1/year, a half-life of two years. Assumed: it depends on the material and its grain
UNDISSOLVED = 0.1  # the share of a dose that may be left at the end of a run without a warning
_NITROGEN = ("NH4-N", "NO3-N")
_LIME = (
    "While lime arrives, the pH of the top layers can rise to 11 under the 2020 and 2021 rules, as no real soil's "
    'does, and weathering follows it. Do not use the pH of those months, or use rules = "revised".'
)
Ages = NDArray[np.int64] | None  # of the stand in each year, if there is a rotation


@dataclass(frozen=True)
class Addition:
    """A dose in each of some years, or at each of some ages of the stand, spread evenly over some months."""

    kg_per_ha: Mapping[str, float]
    by_age: bool
    when: range
    month: int
    months: int
    dissolution_rate: float | None = None  # 1/year, if the user has set it

    @classmethod
    def read(cls, entry: Entry, site: Site) -> "Addition":
        entry.only("kg_per_ha", "year", "age", "every", "until", "month", "months", "dissolution_rate")
        clock = entry.one_of("year", "age")
        amounts = {name: one.number(NOT_NEGATIVE) for name, one in entry["kg_per_ha"].only(*SUBSTANCES).named().items()}
        if not amounts:
            raise entry["kg_per_ha"].refusal("It is missing.", "Give the dose, as in kg_per_ha = { NH4-N = 200 }.")
        first = entry[clock].whole(*((1, MAX_YEARS) if clock == "age" else (site.start_year, site.end_year)))
        until = entry["until"].whole(first, LAST_YEAR, LAST_YEAR if entry["every"].given else first)
        when = range(first, until + 1, entry["every"].whole(1, MAX_YEARS, 1))
        rate = entry["dissolution_rate"].number(POSITIVE) if entry["dissolution_rate"].given else None
        month, months = entry["month"].whole(1, 12, 1), entry["months"].whole(1, 1200, 1)
        return cls(amounts, clock == "age", when, month, months, rate)

    @property
    def is_base(self) -> bool:
        """Whether most of its cations come without an anion. NH4 is left out, since nitrifying it gives acid."""
        places = {substance: NAMES.index(SUBSTANCES[substance]) for substance in self.kg_per_ha if substance != "NH4-N"}
        charges = [self.kg_per_ha[substance] / MOLAR_MASS[i] * VALENCE[i] for substance, i in places.items()]
        return sum(charges) > sum(charge for charge in charges if charge > 0) / 2

    def rates(self, rules: str) -> dict[str, float]:
        """1/year, of the substances that do not dissolve at once. Lime and ash are bases that hold Ca or Mg."""
        if self.dissolution_rate is not None:
            return dict.fromkeys(self.kg_per_ha, self.dissolution_rate)
        if rules == "revised" and self.is_base and (self.kg_per_ha.get("Ca") or self.kg_per_ha.get("Mg")):
            return {substance: LIME_DISSOLUTION for substance in self.kg_per_ha if substance not in _NITROGEN}
        return {}

    def years(self, site: Site, ages: Ages) -> list[int]:
        """The years of the run, counted from 0, in which a dose starts."""
        clock = ages.tolist() if self.by_age and ages is not None else run_years(site)
        return [year for year, reading in enumerate(clock) if reading in self.when]

    def spread(self, site: Site, ages: Ages) -> Array:
        """How many doses are put on the ground in each month of the run."""
        doses = np.zeros(12 * len(run_years(site)))
        for year in self.years(site, ages):
            start = 12 * year + self.month - 1
            doses[start : start + self.months] += 1 / self.months
        return doses

    def doubts(self, site: Site, ages: Ages, rules: str) -> Iterator[str]:
        """What the user may not expect of this addition."""
        if self.is_base and rules != "revised":
            yield _LIME
        doses, name = self.spread(site, ages), f"The addition {'at age' if self.by_age else 'of'} {self.when[0]}"
        if not doses.any():
            yield f"{name} does not take place, since no stand has that age."
        elif rates := self.rates(rules):
            rate = min(rates.values())
            left = 1 - _dissolving(doses, rate, _washing_rain(site)).sum() / doses.sum()
            if left > UNDISSOLVED:
                yield (
                    f"{name} dissolves at {rate:g} a year, so {100 * left:.0f} % of it has not reached the soil when "
                    "the run ends. Run for more years, or set its dissolution_rate."
                )


def dosed(site: Site, additions: Sequence[Addition], ages: Ages) -> Site:
    """The site with the additions in its dry deposition, which the model takes per litre of the month's rain."""
    site = written_out(site, ["deposition.dry"])
    rain = _washing_rain(site)
    if not rain.any():
        raise NutsforError("No rain passes the canopy, so nothing can carry an addition to the soil.")
    extra = np.zeros(site["deposition.dry"].shape)
    by_month = extra.reshape(-1, extra.shape[-1])[: len(rain)]
    for addition in additions:
        doses, rates = addition.spread(site, ages), addition.rates(site.rules)
        arriving = {rate: _dissolving(doses, rate, rain) for rate in {rates.get(one) for one in addition.kg_per_ha}}
        for substance, kilograms in addition.kg_per_ha.items():
            species = SUBSTANCES[substance]
            amounts = arriving[rates.get(substance)] * (kilograms / (MOLAR_MASS[NAMES.index(species)] * KG_PER_HA))
            by_month[rain > 0, AXES["deposited"].index(species)] += amounts[rain > 0] / rain[rain > 0]
    return site.changed(add={"deposition.dry": extra})


def _dissolving(doses: Array, rate: float | None, rain: Array) -> Array:
    """What dissolves in each month. A year leaves exp(−rate) of what lies on the ground, and its months share in
    that as they do in its rain. Without a rate, all dissolves in the first month that has throughfall.
    """
    years = rain.reshape(-1, 12)
    passing = (years / years.sum(axis=1, keepdims=True).clip(min=1e-30)).ravel()
    dissolved, lying = np.zeros(len(doses)), 0.0
    for month, (dose, time) in enumerate(zip(doses.tolist(), passing.tolist(), strict=True)):
        lying += dose
        if time and lying:
            dissolved[month] = gone = lying if rate is None else -lying * math.expm1(-rate * time)
            lying -= gone
    return dissolved


def _washing_rain(site: Site) -> Array:
    """Each month's rain in mm, or 0 if none passes the canopy: deposition needs throughfall to reach the ground."""
    daily, (storage, share) = site["weather.rain"], site["canopy.interception"]
    passes = (np.maximum.reduceat(daily, MONTH_STARTS[:-1], axis=1) > storage) & (share < 1)
    return np.resize(np.add.reduceat(daily, MONTH_STARTS[:-1], axis=1) * passes, 12 * len(run_years(site)))
