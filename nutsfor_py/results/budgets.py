"""`Budgets`: what entered the whole ecosystem, what left it, and where the rest is."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

Array = NDArray[np.float64]
Term = tuple[str, str]  # its kind, and its name

SUBSTANCES = ("water", "C", "N", "S", "P", "Ca", "Mg", "K", "Na", "Cl")
UNITS = {substance: "mm" if substance == "water" else "kg/ha" for substance in SUBSTANCES}
INPUT, OUTPUT, LEAK, STORAGE = "input", "output", "leak", "storage change"
LARGE_LEAK = 0.05  # of the greater of an element's inputs and outputs


class Budgets:
    """Budgets of water (mm) and of C, N, S, P, Ca, Mg, K, Na and Cl (kg/ha), for a run's whole ecosystem.

    For each, inputs - outputs + leaks = storage change. A leak is mass that the original's arithmetic creates
    (positive) or loses (negative). Every term is recorded where it happens; none is a remainder.
    """

    def __init__(self, first_year: int, spans: Sequence[Mapping[Term, Array]]) -> None:
        self._first_year = first_year
        self._terms = list(spans[0])
        self._values = np.concatenate([np.stack(list(span.values()), axis=1) for span in spans])

    @property
    def totals(self) -> "pd.DataFrame":
        """Sums over the run: a row for each (kind, term), and a column for each substance."""
        return self._frame(self._values.sum(axis=0), self._terms, ["kind", "term"])

    @property
    def yearly(self) -> "pd.DataFrame":
        """The same with a row for each (year, kind, term)."""
        rows = [(self._first_year + year, *term) for year in range(len(self._values)) for term in self._terms]
        return self._frame(self._values.reshape(len(rows), -1), rows, ["year", "kind", "term"])

    @property
    def closure(self) -> dict[str, float]:
        """For each substance, what the terms leave unexplained, as a share of all that entered, left or leaked."""
        unexplained = self._sum(INPUT) - self._sum(OUTPUT) + self._sum(LEAK) - self._sum(STORAGE)
        moved = np.abs(self._values[:, [kind != STORAGE for kind, _ in self._terms]]).sum(axis=(0, 1))
        return dict(zip(SUBSTANCES, (np.abs(unexplained) / np.where(moved > 0, moved, 1.0)).tolist(), strict=True))

    def _sum(self, kind: str) -> Array:
        return self._values[:, [own == kind for own, _ in self._terms]].sum(axis=(0, 1))

    def _by_year(self, kind: str, names: Sequence[str] = ()) -> Array:
        """(year, substance): the sum of some terms of a kind, or of all if none is named."""
        chosen = [own == kind and (name in names or not names) for own, name in self._terms]
        return self._values[:, chosen].sum(axis=1)

    @staticmethod
    def _frame(values: Array, rows: Sequence[tuple[object, ...]], levels: list[str]) -> "pd.DataFrame":
        import pandas as pd

        frame = pd.DataFrame(values, pd.MultiIndex.from_tuples(rows, names=levels), list(SUBSTANCES), copy=True)
        frame.attrs["units"] = dict(UNITS)
        return frame

    def __repr__(self) -> str:
        return f"<Budgets of {self._first_year}-{self._first_year + len(self._values) - 1}>"


def leak_warnings(budgets: Budgets) -> list[str]:
    """One warning that names each element of which a large amount leaks, or none."""
    years, scale = len(budgets._values), np.maximum(budgets._sum(INPUT), budgets._sum(OUTPUT))
    leaks = budgets._values.sum(axis=0)[[kind == LEAK for kind, _ in budgets._terms]]
    found = []
    for verb, totals in (("loses", np.maximum(-leaks, 0).sum(axis=0)), ("creates", np.maximum(leaks, 0).sum(axis=0))):
        large = np.flatnonzero((totals > LARGE_LEAK * scale) & (totals > 1e-6 * years))
        if large.size:
            found.append(
                f"{verb} " + ", ".join(f"{float(f'{totals[i] / years:.2g}'):g} of {SUBSTANCES[i]}" for i in large)
            )
    if not found:
        return []
    return [
        f"Like the original program, this run creates or loses mass. In kg/ha a year, it {' and '.join(found)}: each "
        f"is over {100 * LARGE_LEAK:g} % of what enters or leaves the site. The trees may starve on what is lost, or "
        "live on what is created, so over rotations the yield can be wrong by half, and the soil's stocks with it. "
        "For an answer of your own, use --rules revised. --conserve stops the leaks alone; `nutsfor budget` lists them."
    ]
