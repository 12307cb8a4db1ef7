"""Changes that run through the years: the names of what changes, and trends in the forcing."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from io_formats.nut.fields import LAST_YEAR
from nutsfor_py.site import Site
from nutsfor_py.site.names import Dimensions, Selection, parameter_of, select
from nutsfor_py.site.parameters import SCHEMA
from nutsfor_py.site.ranges import Range
from nutsfor_py.studies.file.entries import Entry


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
