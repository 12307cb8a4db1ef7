"""Where each element is and how it moves, from the tables alone, so that it serves for the original's runs too.

Everything is in kg/ha of the element, on a grid of every month of the run with NaN where the result has no value.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from io_formats.output.tables import NUTRIENTS, STEPS_A_YEAR
from nutsfor_py.results.result import VARIABLES, Result, rows_of

Array = NDArray[np.float64]

ELEMENTS = (*NUTRIENTS, "Na", "Cl", "Al")
GRAMS_PER_MOL = {
    **{"C": 12.011, "N": 14.007, "Ca": 40.078, "Mg": 24.305, "K": 39.098},
    **{"S": 32.065, "P": 30.974, "Na": 22.990, "Cl": 35.453, "Al": 26.982},
}
SHORT = 0.99  # growth that gets less than this share of its need is short of the nutrient
_DISSOLVED = {"N": ("NO3", "NH4"), "S": ("SO4",)}
_HELD = {"N": "exchanger.NH4_stock", "S": "adsorbed.SO4_stock", "P": "adsorbed.PO4_stock"}
_CUT = 0.01  # the share of the wood that must go in one month for it to count as a harvest


def on_grid(result: Result, variable: str) -> Array:
    """A variable at every step of the result's years, as (time) or (time, layer); NaN where the result lacks it."""
    table = VARIABLES[variable][0]
    steps = STEPS_A_YEAR[table.step]
    shape = ((result.last_year - result.first_year + 1) * steps, *([result.layers] if table.by_layer else []))
    if table.name not in result:
        return np.full(shape, np.nan)
    values = result.values(variable)
    values[~np.isfinite(values)] = np.nan
    if values.shape == shape:
        return values
    when = rows_of(result, table.name).when
    places = (when[:, 0] - result.first_year) * steps + (when[:, 1] - 1 if steps > 1 else 0)
    grid = np.full(shape, np.nan)
    grid[(places, slice(values.shape[1])) if table.by_layer else places] = values
    return grid


def yearly_change(stock: Array) -> float:
    """The mean change in a year of a monthly stock, from the end of the run's first month to the end of its last."""
    return float(stock[-1] - stock[0]) * 12 / (len(stock) - 1)


@dataclass(frozen=True)
class Shortage:
    months: int  # for which the result has a row
    months_short: int
    months_scarcest: int  # in which no other nutrient was shorter
    uptake_met: float  # share of the potential uptake


class Balance:
    def __init__(self, result: Result) -> None:
        self.result = result
        self._stocks: dict[str, dict[str, Array]] = {}

    @cached_property
    def layers(self) -> NDArray[np.bool_]:
        """The layers that count: those whose stocks are known in the first month and in the last."""
        ends = [on_grid(self.result, name)[[0, -1]] for name in ("som.C", "exchanger.Ca", "adsorbed.SO4")]
        return np.isfinite(ends).all(axis=(0, 1))

    def stocks(self, element: str) -> dict[str, Array]:
        """The pools that the model has for an element and the result has values of."""
        if element not in self._stocks:
            pools = {"exchangeable": self._held(element)} if element != "C" else {}
            if element in ("C", *NUTRIENTS):
                organic = self._grid(f"som.{element}") + self._grid(f"som.microbial_{element}")
                pools["organic"] = self._profile(organic) * GRAMS_PER_MOL[element] * 10
                pools["litter"] = self._grid(f"litter_stock.total_{element}")
            if element in NUTRIENTS:
                reserve = self._grid(f"plant.pool_{element}") * GRAMS_PER_MOL[element] * 1e-5
                pools["trees"] = self.tissues(element) + reserve
            self._stocks[element] = {name: pool for name, pool in pools.items() if np.isfinite(pool[[0, -1]]).all()}
        return self._stocks[element]

    def soil(self, element: str) -> Array | None:
        """Exchangeable or adsorbed, in organic matter and microbes, and in litter. Minerals and solution are not in."""
        pools = [pool for name, pool in self.stocks(element).items() if name != "trees"]
        return np.sum(pools, axis=0) if pools else None

    def fluxes(self, element: str) -> dict[str, Array]:
        """The element's fluxes in each year, kg/ha/yr. Those that the model or the result lacks are left out."""
        column = "SO4" if element == "S" else element
        names = {name: f"fluxes.{name}_{column}" for name in ("deposition", "foliar_exchange", "throughfall")}
        names |= {name: f"fluxes.{name}_{column}" for name in ("litter_flow", "leaching", "weathering")}
        cycle = ("uptake", "litterfall", "litter_mineralisation", "som_mineralisation")
        names |= {name: f"cycle.{name}_{element}" for name in cycle}
        found = {name: self._grid(variable) for name, variable in names.items() if variable in VARIABLES}
        if element == "P":  # which the yearly file does not follow in water
            found["throughfall"] = self._carried("throughfall.P")
            found["litter_flow"] = self._carried("litter_flow.P")
        if self.bottom_leaching_known:
            leached = sum(self._grid(f"leaching.{ion}")[:, -1] for ion in _DISSOLVED.get(element, (element,)))
            found["leaching"] = _yearly(np.asarray(leached))
        if element in NUTRIENTS and self.harvests.any():
            found["cut"] = _yearly(self.removed(self.tissues(element)))
        return {name: flux for name, flux in found.items() if np.isfinite(flux).all()}

    @cached_property
    def bottom_leaching_known(self) -> bool:
        leached = self._grid("leaching.Ca")
        return bool(leached.size and np.isfinite(leached[:, -1]).all())

    @cached_property
    def harvests(self) -> NDArray[np.bool_]:
        """The months in which trees were cut. The files do not record it, but nothing else makes the wood fall."""
        wood = self._grid("trees.wood_mass")
        return np.append(False, wood[1:] < (1 - _CUT) * wood[:-1])

    def removed(self, stock: Array) -> Array:
        """The fall of a stock of the trees in each month of harvest, and zero in the others."""
        return np.where(self.harvests, -np.diff(stock, prepend=stock[0]), 0.0)

    @cached_property
    def shortages(self) -> dict[str, Shortage]:
        if "plant" not in self.result:
            return {}

        def each(name: str) -> Array:
            return np.array([self.result.values(f"plant.{name}_{nutrient}") for nutrient in NUTRIENTS])

        needed, asked = each("potential_allocation"), each("potential_uptake")
        met = np.divide(each("allocation"), needed, out=np.ones_like(needed), where=needed > 0).clip(0)
        short, taken = met < SHORT, np.minimum(each("uptake"), asked).sum(axis=1)
        scarcest = short & (met == met.min(axis=0))
        uptake_met = np.divide(taken, asked.sum(axis=1), out=np.ones_like(taken), where=asked.sum(axis=1) != 0)
        return {
            nutrient: Shortage(met.shape[1], int(short[i].sum()), int(scarcest[i].sum()), float(uptake_met[i]))
            for i, nutrient in enumerate(NUTRIENTS)
        }

    def _grid(self, variable: str) -> Array:
        return on_grid(self.result, variable)

    def _profile(self, by_layer: Array) -> Array:
        return by_layer[:, self.layers].sum(axis=1) if self.layers.any() else np.full(len(by_layer), np.nan)

    def tissues(self, element: str) -> Array:
        """What wood, bark, branches and foliage hold."""
        return self._grid(f"trees.woody_{element}") + self._grid(f"trees.foliage_{element}")

    def _held(self, element: str) -> Array:
        if element != "Cl":
            return self._profile(self._grid(_HELD.get(element, f"exchanger.{element}_stock")))
        # The file's kg/ha of Cl is too large by a factor of the site's, so weigh the soil by what its exchanger holds.
        cations = ("Ca", "Mg", "K", "Na", "Al")
        kilograms = sum(self._grid(f"exchanger.{cation}_stock")[0] / GRAMS_PER_MOL[cation] for cation in cations)
        amounts = np.asarray(sum(self._grid(f"exchanger.{cation}")[0] for cation in cations))
        soil = np.divide(kilograms, amounts, out=np.full_like(amounts, np.nan), where=amounts > 0)
        return self._profile(self._grid("adsorbed.Cl") * soil * GRAMS_PER_MOL["Cl"])

    def _carried(self, concentration: str) -> Array:
        return _yearly(self._grid(concentration) * self._grid("water.throughfall") * GRAMS_PER_MOL["P"] * 1e-5)


def _yearly(monthly: Array) -> Array:
    return monthly.reshape(-1, 12).sum(axis=1)
