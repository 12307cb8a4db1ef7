"""The values of a site in the making, each with its origin."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from io_formats.problems import InputError, NutsforError, Problem
from nutsfor_py.engine.simulation import run
from nutsfor_py.models.sets.parameter_set import ParameterSet
from nutsfor_py.results import Result
from nutsfor_py.site import Site

Kind = Literal["copied", "derived", "defaulted"]
MICROMOL_PER_MOL = 1e6
MILLIMETRES_PER_M = 1e3
GRAMS_PER_KG = 1e3


class Origin(NamedTuple):
    kind: Kind
    how: str
    entries: tuple[str, ...]  # of the set, as "table.symbol"


@dataclass
class Draft:
    """`entries` are the set's entries that a value rests on, such as "layers.rho layers.CEC"."""

    parameters: ParameterSet
    rules: str
    values: dict[str, np.ndarray] = field(default_factory=dict)
    origins: dict[str, Origin] = field(default_factory=dict)
    minerals: tuple[str, ...] = ()
    warnings: list[str] = field(default_factory=list)

    @property
    def revised(self) -> bool:
        return self.rules == "revised"

    def site(self, years: int | None = None) -> Site:
        """The site as it stands, for all the set's years or for the first few."""
        first, last = self.parameters.years[:years][[0, -1]].tolist()
        return Site.from_values(
            self.values,
            name=self.parameters.name,
            start_year=first,
            end_year=last,
            minerals=self.minerals,
            rules=self.rules,
        )

    def trial(self, years: int | None = None) -> Result:
        try:
            return run(self.site(years), daily=False)
        except NutsforError as error:
            cause = f"The set does not give a site that NutsFor can run. {error}"
            raise InputError(Problem(cause, label=self.parameters.name)) from None

    def copy(self, name: str, value: ArrayLike, entries: str, how: str = "") -> None:
        """The same quantity, in NutsFor's unit."""
        self._put(name, value, "copied", how, entries)

    def derive(self, name: str, value: ArrayLike, entries: str, how: str) -> None:
        self._put(name, value, "derived", how, entries)

    def default(self, values: dict[str, ArrayLike], why: str) -> None:
        """Values about which the set is silent."""
        for name, value in values.items():
            self._put(name, value, "defaulted", why, "")

    def _put(self, name: str, value: ArrayLike, kind: Kind, how: str, entries: str) -> None:
        known = tuple(entry for entry in entries.split() if entry.partition(".")[0] in self.parameters.tables)
        if kind == "copied" and not any(map(self.parameters.gives, known)):
            kind, how = "defaulted", f"The set leaves it out, so this is the default of a parameter set. {how}".strip()
        self.values[name], self.origins[name] = np.asarray(value, dtype=float), Origin(kind, how, known)


def symbols(pattern: str, members: tuple[str, ...]) -> str:
    """The entries that follow a pattern, such as "layers.fr{}"."""
    return " ".join(map(pattern.format, members))
