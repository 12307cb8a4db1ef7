"""What the trees grow and what is cut from them. The output files record neither, so both come from the stocks."""

import numpy as np
from numpy.typing import NDArray

from nutsfor_py.site import Site
from nutsfor_py.site.derived import planned_cuts

Array = NDArray[np.float64]

SEEN_CUT = 0.01  # the share of the wood that must go in one month to be taken for a harvest, where no site says so
_ALL_CUT = 0.9999  # from here on, too little is left to tell what stood


class Harvests:
    """The cuts of a run, by month. They are exact with its site, and otherwise net of the month's growth."""

    def __init__(self, wood: Array, site: Site | None) -> None:
        self.cut: Array | None = None  # share of the stand
        self.exported: dict[str, Array] = {}  # share of each standing part that leaves the site
        if site is None:
            self.months = np.append(False, wood[1:] < (1 - SEEN_CUT) * wood[:-1])
            return
        self.cut, self.exported = planned_cuts(site, 0, len(wood) // 12)
        self.months = self.cut > 0

    def standing(self, stock: Array) -> Array:
        """A monthly stock of the trees, just before each month's cut."""
        before = np.where(self.months, np.append(stock[0], stock[:-1]), stock)
        if self.cut is None:
            return before
        return np.divide(stock, 1 - self.cut, out=before, where=self.cut < _ALL_CUT)

    def removed(self, stock: Array) -> Array:
        """What each month's cut takes of a stock, residues included."""
        return np.where(self.months, self.standing(stock) - stock, 0.0)

    def grown(self, stock: Array, initial: float) -> float:
        """What a stock has gained over the run, had nothing been cut."""
        return float(stock[-1] - initial + self.removed(stock).sum())
