"""Rotations: a stand's age in each year, and the growth and harvest tables that follow from it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from io_formats.nut.fields import MAX_YEARS, Array
from nutsfor_py.building.field.yield_table import read_growth
from nutsfor_py.site import AXES, PARAMETERS, Site
from nutsfor_py.site.derived import FINAL_FELLING, THINNING_YEARS
from nutsfor_py.site.parameters import SCHEMA
from nutsfor_py.site.ranges import FRACTION, Range
from nutsfor_py.studies.file.entries import Entry

EXPORTS = {"bole-only": (1.0, 1.0, 0.0, 0.0), "whole-tree": (1.0, 1.0, 1.0, 1.0)}  # of wood, bark, branch, foliage
GROWTH = tuple(column.name for column in SCHEMA["growth"])
_CUT = Range(0, 1, above=True)


@dataclass(frozen=True)
class Thinning:
    age: int
    cut: float
    export: tuple[float, ...] | None  # None for that of the final cut


@dataclass(frozen=True)
class Rotation:
    """A stand is 1 year old in its first year of growth, and is felled in the year in which it is `length` old."""

    length: int
    fallow: int = 0
    start_age: int = 1
    month: int = 12
    cut: float = 1.0
    export: tuple[float, ...] = EXPORTS["bole-only"]
    thinnings: tuple[Thinning, ...] = ()
    growth: Mapping[str, Array] = field(default_factory=dict)  # "age", and the columns of the growth table
    growth_warnings: tuple[str, ...] = ()  # about the file that it came from

    @property
    def _first_stand_years(self) -> int:
        return max(self.length - self.start_age, 0) + 1

    def ages(self, years: int) -> NDArray[np.int64]:
        """The stand's age in each year of a run; 0 in a fallow year."""
        elapsed = np.arange(years)
        since_felling = (elapsed - self._first_stand_years) % (self.fallow + self.length) + 1
        replanted = np.maximum(since_felling - self.fallow, 0)
        return np.where(elapsed < self._first_stand_years, self.start_age + elapsed, replanted)

    def tables(self, site: Site) -> dict[str, Any]:
        """The growth and harvest tables that take the place of the site's."""
        ages = self.ages(site.end_year - site.start_year + 1)
        return self._growth(site, ages) | self._harvests(site, ages)

    def _growth(self, site: Site, ages: NDArray[np.int64]) -> dict[str, Any]:
        if self.growth:
            columns = {name: np.interp(ages, self.growth["age"], self.growth[name]) for name in GROWTH}
        else:
            elapsed = np.arange(len(ages))
            rows = np.where(elapsed < self._first_stand_years, elapsed, ages - 1)
            columns = {name: site[name].take(rows, mode="clip") for name in GROWTH}
        return {name: np.where(ages > 0, column, 0.0) for name, column in columns.items()}

    def _harvests(self, site: Site, ages: NDArray[np.int64]) -> dict[str, Any]:
        thinnings = {thinning.age: (thinning.cut, thinning.export or self.export) for thinning in self.thinnings}
        cuts = {
            year: (self.cut, self.export) if age >= self.length else thinnings[age]
            for year, age in enumerate(ages.tolist(), site.start_year)
            if age >= self.length or age in thinnings
        }
        return {
            "harvest.year": list(cuts),
            "harvest.month": [self.month] * len(cuts),
            "harvest.stand_fraction": [cut for cut, _ in cuts.values()],
            "harvest.export": [export for _, export in cuts.values()],
        }

    def doubts(self, site: Site, rules: str) -> list[str]:
        """What the user may not expect of this rotation."""
        found = [
            f"The thinning at age {thinning.age} does not take place, since the stand is felled at {self.length}."
            for thinning in self.thinnings
            if thinning.age >= self.length
        ]
        found += self.growth_warnings
        if rules == "revised":
            found += self._mistaken_cuts()
        if self.growth and (oldest := self.growth["age"][-1]) < self.length:
            found.append(f"rotation.growth ends at age {oldest:g}, and that year's growth holds for the older stand.")
        if self.start_age > 1 and not self.growth:
            found.append(
                f"Each new stand starts on the site's growth table, which is that of a stand of {self.start_age} "
                "years. Give rotation.growth for growth by age."
            )
        elif not self.growth and (rows := len(site[GROWTH[0]])) < self.length:
            found.append(f"The site's growth table has {rows} years, and its last row holds for the older stand.")
        if not self.growth and self.start_age == 1 and site["wood.initial_biomass"] > 5 * site[GROWTH[0]].max():
            found.append("The stand starts with years of wood, but counts as 1 year old. Give rotation.start_age.")
        return found

    def _mistaken_cuts(self) -> Iterator[str]:
        """The revised rules tell a thinning from a final felling by its size alone."""
        if self.cut < FINAL_FELLING:
            yield (
                f"The final cut takes under {100 * FINAL_FELLING:g} % of the stand, so the revised rules count it as a "
                f"thinning, and it reduces the next stand's growth for {THINNING_YEARS} years."
            )
        for thinning in self.thinnings:
            if thinning.cut >= FINAL_FELLING and thinning.age < self.length:
                yield (
                    f"The thinning at age {thinning.age} takes {100 * FINAL_FELLING:g} % of the stand or more, so the "
                    "revised rules count it as a final felling, and it does not reduce the growth that follows."
                )


def read_rotation(entry: Entry) -> dict[str, Any]:
    """The fields of `Rotation` that an entry gives. Those of several entries together make a rotation."""
    readers = {
        "length": lambda given: given.whole(1, MAX_YEARS),
        "fallow": lambda given: given.whole(0, MAX_YEARS),
        "start_age": lambda given: given.whole(1, MAX_YEARS),
        "month": lambda given: given.whole(1, 12),
        "cut": lambda given: given.number(_CUT),
        "export": _export,
        "thinnings": _thinnings,
    }
    entry.only(*readers, "growth", "species")
    return {name: reader(entry[name]) for name, reader in readers.items() if entry[name].given} | _growth(entry)


def _growth(rotation: Entry) -> dict[str, Any]:
    """From lists in the study, or from a file: a yield table, or the columns of Tree growth.nut."""
    entry, species = rotation["growth"], rotation["species"]
    if isinstance(entry.value, str):
        path = entry.input_file(f"the growth table {entry.value}")
        table, warnings = read_growth(path, species.text() if species.given else None)
        return {"growth": table, "growth_warnings": tuple(map(str, warnings))}
    if species.given:
        raise species.refusal("A species only serves to read a yield table.", 'Put it beside growth = "FILE".')
    if entry.given and not isinstance(entry.value, dict):
        lists = "age, wood, bark, branch, foliage_min and foliage_max"
        raise entry.refusal("This is no growth table.", f"Give the name of a file, or a table of the lists {lists}.")
    return {"growth": _growth_by_age(entry), "growth_warnings": ()} if entry.given else {}


def _export(entry: Entry) -> tuple[float, ...]:
    if isinstance(entry.value, dict):
        return tuple(entry.only(*AXES["tissue"])[tissue].number(FRACTION) for tissue in AXES["tissue"])
    return EXPORTS[entry.choice(EXPORTS)]


def _thinnings(entry: Entry) -> tuple[Thinning, ...]:
    thinnings: dict[int, Thinning] = {}
    for one in entry.listed():
        age = one.only("age", "cut", "export")["age"].whole(1, MAX_YEARS)
        if age in thinnings:
            raise one.refusal(f"There are two thinnings at age {age}.", "Keep one.")
        thinnings[age] = Thinning(age, one["cut"].number(_CUT), _export(one["export"]) if one["export"].given else None)
    return tuple(thinnings.values())


def _growth_by_age(entry: Entry) -> dict[str, Array]:
    names = {name.partition(".")[2]: name for name in GROWTH}
    entry.only("age", *names)
    table = {"age": np.array([age.whole(0, MAX_YEARS) for age in entry["age"].some("age")], dtype=np.float64)}
    if (np.diff(table["age"]) <= 0).any():
        raise entry["age"].refusal("The ages do not rise.", "List them in order, each once.")
    for key, name in names.items():
        table[name] = np.array([value.number(PARAMETERS[name].possible) for value in entry[key].some("number")])
        if len(table[name]) != len(table["age"]):
            cause = f"It has {len(table[name])} values for {len(table['age'])} ages."
            raise entry[key].refusal(cause, "Give one for each age, with a point for decimals.")
    if (table["growth.foliage_max"] < table["growth.foliage_min"]).any():
        raise entry["foliage_max"].refusal("A value is below that of foliage_min.", "Both are in g/m².")
    return table
