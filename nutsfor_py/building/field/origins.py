"""Where each value of a new site comes from, and the site in the making."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from io_formats.problems import Problem
from nutsfor_py.site import Site

Kind = Literal["measured", "derived", "assumed"]
KINDS: tuple[Kind, ...] = ("measured", "derived", "assumed")  # from the firmest

KROS = "Kros et al. (1996)"
KLAP = "Klap et al. (2000)"
MANUAL = "Siah and van der Heijden (2020)"


class Origin(NamedTuple):
    """An assumed value with a `source` was measured somewhere else. One without is our own choice."""

    kind: Kind
    how: str = ""
    source: str = ""


MEASURED = Origin("measured")


def combined(origins: Iterable[Origin]) -> Origin:
    """That of a value with several parts. It is as firm as the weakest."""
    kinds, hows, sources = zip(*origins, strict=True)
    return Origin(
        max(kinds, key=KINDS.index),
        " ".join(dict.fromkeys(filter(None, hows))),
        "; ".join(dict.fromkeys(filter(None, sources))),
    )


@dataclass
class SiteDraft:
    """`warnings` need the user's attention. `notes` only tell what was done."""

    name: str
    years: range
    minerals: tuple[str, ...] = ()
    values: dict[str, np.ndarray] = field(default_factory=dict)
    origins: dict[str, Origin] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def put(self, name: str, value: ArrayLike, *origins: Origin) -> None:
        self.values[name], self.origins[name] = np.asarray(value, dtype=float), combined(origins)

    def derive(self, name: str, value: ArrayLike, how: str, source: str = "") -> None:
        self.put(name, value, Origin("derived", how, source))

    def assume(self, values: Mapping[str, ArrayLike], how: str, source: str = "") -> None:
        for name, value in values.items():
            self.put(name, value, Origin("assumed", how, source))

    def site(self, years: int | None = None) -> Site:
        """The site as it stands, for all its years or for the first few."""
        span = self.years[:years]
        return Site.from_values(
            self.values, name=self.name, start_year=span[0], end_year=span[-1], minerals=self.minerals, rules="revised"
        )
