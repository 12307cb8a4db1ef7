"""`Factor`: one number, between two bounds, that sets, scales or shifts some parameters."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from nutsfor_py.site import Site
from nutsfor_py.site.names import parameter_of
from nutsfor_py.studies.file.changes import OPERATIONS, Changes
from nutsfor_py.studies.file.entries import Entry
from nutsfor_py.studies.file.forcing import read_names, written_out

DISTRIBUTIONS = ("uniform", "log-uniform", "normal", "log-normal")
WIDE = 10.0  # bounds that are this many times apart are searched on a logarithmic scale
DEVIATIONS = 3  # from a normal distribution's mean to each bound, where it is cut off


@dataclass(frozen=True)
class Factor:
    name: str
    parameters: tuple[str, ...]
    operation: str
    low: float
    high: float
    distribution: str
    start: float  # the value that changes nothing; NaN if it sets cells that differ

    @property
    def unit(self) -> str:
        return "multiple" if self.operation == "scale" else parameter_of(self.parameters[0]).unit

    @property
    def is_normal(self) -> bool:
        return self.distribution.endswith("normal")

    @property
    def is_logarithmic(self) -> bool:
        return self.distribution.startswith("log-")

    def value(self, share: float) -> float:
        """The value below which a share of the distribution lies."""
        if self.is_normal:
            normal = NormalDist()
            tail = normal.cdf(-DEVIATIONS)
            share = 0.5 + normal.inv_cdf(tail + share * (1 - 2 * tail)) / (2 * DEVIATIONS)
        if self.is_logarithmic:
            value = self.low * (self.high / self.low) ** share
        else:
            value = self.low + share * (self.high - self.low)
        return float(min(max(value, self.low), self.high))


def changes_of(settings: Iterable[tuple[Factor, float | None]]) -> Changes:
    """The changes that give factors their values. None leaves a factor's parameters alone."""
    edit: dict[str, dict[str, float]] = {}
    for factor, value in settings:
        if value is not None:
            edit.setdefault(factor.operation, {}).update(dict.fromkeys(factor.parameters, value))
    return Changes((edit,))


def read_factors(entry: Entry, site: Site, base: Changes, others: Sequence[Factor], *, drawn: bool) -> list[Factor]:
    """A list of factors, each possible at both its bounds. If they are not `drawn` at random but fitted, wide bounds
    make the default distribution log-uniform.
    """
    factors: list[Factor] = []
    changed = base.applied(site)
    for one in entry.some('parameter, as in { parameter = "soil.mineral_area", scale = [0.5, 1.5] }'):
        factor = _read_factor(one.only("parameter", "name", *OPERATIONS, "distribution"), changed, drawn)
        for other in (*others, *factors):
            if twice := {other.name} & {factor.name} or set(other.parameters) & set(factor.parameters):
                raise one.refusal(f"{min(twice)} is named twice.", "Keep one.")
        with one[factor.operation].blamed():
            for bound in (factor.low, factor.high):
                base.then(changes_of([(factor, bound)])).applied(site)
        factors.append(factor)
    return factors


def _read_factor(entry: Entry, site: Site, drawn: bool) -> Factor:
    operation, names = entry.one_of(*OPERATIONS), read_names(entry["parameter"], site)
    low, high = entry[operation].pair()
    if low == high:
        raise entry[operation].refusal("The two bounds are the same.", "Give a range.")
    wide = not drawn and 0 < WIDE * low <= high
    distribution = entry["distribution"].choice(DISTRIBUTIONS, "log-uniform" if wide else "uniform")
    if distribution.startswith("log-") and low <= 0:
        raise entry[operation].refusal(
            f"A {distribution} distribution cannot reach {low:g}.", "Keep its bounds above 0."
        )
    if whole := [name for name in names if parameter_of(name).possible.whole]:
        raise entry.refusal(f"{whole[0]} takes whole numbers only.", "Compare its values as scenarios.")
    with entry["parameter"].blamed():
        cells = np.concatenate([np.ravel(written_out(site, names)[name]) for name in names])
    if operation == "scale" and not cells.any():
        raise entry.refusal(f"{names[0]} is 0 at this site, so scaling changes nothing.", "Use set or add.")
    same = len(cells) and (cells == cells[0]).all()
    start = {"scale": 1.0, "add": 0.0}.get(operation, float(cells[0]) if same else np.nan)
    return Factor(entry["name"].text(" + ".join(names)), names, operation, low, high, distribution, start)
