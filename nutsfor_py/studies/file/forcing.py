"""Changes that run through the years: trends in the forcing, and dated additions of fertiliser, lime or fixed N."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from io_formats.nut.fields import LAST_YEAR, MAX_YEARS, Array
from io_formats.problems import NutsforError
from nutsfor_py.engine.species import KG_PER_HA, MOLAR_MASS, MONTH_STARTS, NAMES, VALENCE
from nutsfor_py.site import AXES, Site
from nutsfor_py.site.names import Dimensions, Selection, parameter_of, select
from nutsfor_py.site.parameters import SCHEMA
from nutsfor_py.site.ranges import NOT_NEGATIVE, Range
from nutsfor_py.studies.file.entries import Entry

# What can be added, named by what is weighed, and the column of the deposition file that takes it.
SUBSTANCES = {"NH4-N": "NH4", "NO3-N": "NO3", "PO4-P": "PO4", "SO4-S": "SO4"} | {
    element: element for element in ("Ca", "Mg", "K", "Na", "Cl")
}


def run_years(site: Site) -> range:
    return range(site.start_year, site.end_year + 1)


def selection_of(site: Site, name: str) -> Selection:
    """What a dotted name picks once the site's tables reach the end of the run. Raises InputError if it is unknown."""
    parameter = parameter_of(name)
    shape = list(np.shape(site[parameter.name]))
    if parameter.axes[:1] in (("year",), ("harvest",)):
        shape[0] = max(shape[0], len(run_years(site)))
    return select(name, Dimensions(site.start_year, site.layers, site.minerals), tuple(shape))


def read_names(entry: Entry, site: Site) -> tuple[str, ...]:
    """One parameter's name, or a list of them."""
    names = []
    for one in entry.some("parameter's name"):
        with one.blamed():
            selection_of(site, name := one.text())
        if name in names:
            raise one.refusal(f"{name} is named twice.", "Keep one.")
        names.append(name)
    return tuple(names)


def written_out(site: Site, names: Iterable[str]) -> Site:
    """The site with the tables of these parameters as long as the run, so that each year can be changed by itself."""
    years, values = np.arange(len(run_years(site))), {}
    for table in {parameter_of(name).table for name in names}:
        for column in SCHEMA[table]:
            if column.axes[:1] == ("year",) and len(site[column.name]) < len(years):
                values[column.name] = site[column.name].take(
                    years, axis=0, mode="clip" if table == "growth" else "wrap"
                )
    return site.changed(values) if values else site


@dataclass(frozen=True)
class Trend:
    """A straight line from no change in `first` to the whole change in `last`, which then holds."""

    names: tuple[str, ...]
    first: int
    last: int
    operation: str  # "scale" or "add"
    amount: float

    @classmethod
    def read(cls, entry: Entry, site: Site) -> "Trend":
        operation = entry.only("parameter", "years", "scale", "add").one_of("scale", "add")
        names = read_names(entry["parameter"], site)
        for name in names:
            if parameter_of(name).axes[:1] != ("year",) or selection_of(site, name)[0] != slice(None):
                remedy = "Name weather, deposition, soil.temperature or growth, without years."
                raise entry["parameter"].refusal(f"{name} cannot have a trend.", remedy)
        first, last = map(int, entry["years"].pair(Range(0, LAST_YEAR, whole=True)))
        if first == last or first >= site.end_year or last <= site.start_year:
            cause = f"A trend from {first} to {last} has no slope in a run from {site.start_year} to {site.end_year}."
            raise entry["years"].refusal(cause, "Give the last year without change, and the first with all of it.")
        return cls(names, first, last, operation, entry[operation].number())

    def applied(self, site: Site) -> Site:
        site = written_out(site, self.names)
        change = {}
        for name in self.names:
            years = site.start_year + np.arange(len(site[name]))
            ramp = np.interp(years, (self.first, self.last), (float(self.operation == "scale"), self.amount))
            change[name] = ramp.reshape(-1, *[1] * (site[name].ndim - 1))
        return site.changed(scale=change) if self.operation == "scale" else site.changed(add=change)


@dataclass(frozen=True)
class Addition:
    """A dose in each of some years, or at each of some ages of the stand, spread evenly over some months."""

    kg_per_ha: Mapping[str, float]
    by_age: bool
    when: range
    month: int
    months: int

    @classmethod
    def read(cls, entry: Entry, site: Site) -> "Addition":
        clock = entry.only("kg_per_ha", "year", "age", "every", "until", "month", "months").one_of("year", "age")
        amounts = {name: one.number(NOT_NEGATIVE) for name, one in entry["kg_per_ha"].only(*SUBSTANCES).named().items()}
        if not amounts:
            raise entry["kg_per_ha"].refusal("It is missing.", "Give the dose, as in kg_per_ha = { NH4-N = 200 }.")
        first = entry[clock].whole(*((1, MAX_YEARS) if clock == "age" else (site.start_year, site.end_year)))
        until = entry["until"].whole(first, LAST_YEAR, LAST_YEAR if entry["every"].given else first)
        when = range(first, until + 1, entry["every"].whole(1, MAX_YEARS, 1))
        return cls(amounts, clock == "age", when, entry["month"].whole(1, 12, 1), entry["months"].whole(1, 1200, 1))

    @property
    def is_lime(self) -> bool:
        """Whether most of its cations come without an anion. NH4 is left out, since nitrifying it gives acid."""
        places = {substance: NAMES.index(SUBSTANCES[substance]) for substance in self.kg_per_ha if substance != "NH4-N"}
        charges = [self.kg_per_ha[substance] / MOLAR_MASS[i] * VALENCE[i] for substance, i in places.items()]
        return sum(charges) > sum(charge for charge in charges if charge > 0) / 2

    def years(self, site: Site, ages: NDArray[np.int64] | None) -> list[int]:
        """The years of the run, counted from 0, in which a dose starts."""
        clock = ages.tolist() if self.by_age and ages is not None else run_years(site)
        return [year for year, reading in enumerate(clock) if reading in self.when]


def dosed(site: Site, additions: Sequence[Addition], ages: NDArray[np.int64] | None) -> Site:
    """The site with the additions in its dry deposition, which the model takes per litre of the month's rain."""
    site = written_out(site, ["deposition.dry"])
    months = 12 * len(run_years(site))
    due = np.zeros((months, len(AXES["deposited"])))  # µmol/m²
    for addition in additions:
        dose = np.zeros(due.shape[1])
        for substance, kilograms in addition.kg_per_ha.items():
            species = SUBSTANCES[substance]
            dose[AXES["deposited"].index(species)] = kilograms / (MOLAR_MASS[NAMES.index(species)] * KG_PER_HA)
        for year in addition.years(site, ages):
            start = 12 * year + addition.month - 1
            due[start : start + addition.months] += dose / addition.months

    # Deposition needs throughfall to reach the ground, so a dose waits for the next month that has some.
    rain, wet = _monthly_rain(site, months)
    if not len(wet):
        raise NutsforError("No rain passes the canopy, so nothing can carry an addition to the soil.")
    arrival = np.searchsorted(wet, np.arange(months))
    in_run = arrival < len(wet)
    extra = np.zeros(site["deposition.dry"].shape)
    arrives = wet[arrival[in_run]]
    np.add.at(extra.reshape(-1, due.shape[1]), arrives, due[in_run] / rain[arrives, None])
    return site.changed(add={"deposition.dry": extra})


def _monthly_rain(site: Site, months: int) -> tuple[Array, NDArray[np.intp]]:
    """Each month's rain in mm, and the months that have throughfall."""
    daily, (storage, share) = site["weather.rain"], site["canopy.interception"]
    passes = (np.maximum.reduceat(daily, MONTH_STARTS[:-1], axis=1) > storage) & (share < 1)
    rain = np.add.reduceat(daily, MONTH_STARTS[:-1], axis=1)
    return np.resize(rain, months), np.flatnonzero(np.resize(passes, months))
