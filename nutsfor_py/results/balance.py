"""Where each element is and how it moves, from the tables, so that it serves for the original's runs too.

A run's own budgets and its site, where there are any, take the place of what the tables only approximate.
Everything is in kg/ha of the element, on a grid of every month of the run with NaN where the result has no value.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from io_formats.output.columns import NUTRIENTS, STEPS_A_YEAR, TREE_PARTS, WEATHERED
from io_formats.problems import NutsforError
from nutsfor_py.results.budgets import INPUT, LEAK, OUTPUT, STORAGE
from nutsfor_py.results.harvests import Harvests
from nutsfor_py.results.result import Result, is_whole, rows_of
from nutsfor_py.results.variables import VARIABLES
from nutsfor_py.results.wood_growth import wood_growth
from nutsfor_py.soil import elements

if TYPE_CHECKING:
    from nutsfor_py.site import Site

Array = NDArray[np.float64]

ELEMENTS = (*NUTRIENTS, "Na", "Cl")
GRAMS_PER_MOL = elements.ORIGINAL_GRAMS_PER_MOL
SHORT = 0.99  # growth that gets less than this share of its need is short of the nutrient
_ROUNDING = 1e-3  # the files' molar masses differ by up to this share
_DISSOLVED = {"N": ("NO3", "NH4"), "S": ("SO4",)}
_HELD = {"N": "exchanger.NH4_stock", "S": "adsorbed.SO4_stock", "P": "adsorbed.PO4_stock"}
_IN_BUDGETS = {
    "exchangeable": ("exchangeable and adsorbed", "calcite"),
    "organic": ("soil organic matter", "microbes"),
    "litter": ("litter and residues",),
    "trees": ("trees",),
}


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


def check_run_of(site: "Site", result: Result) -> None:
    if (site.start_year, site.layers) != (result.first_year, result.layers):
        raise NutsforError(f"{result!r} is not a run of {site!r}. Give the site that was run.")


@dataclass(frozen=True)
class Shortage:
    months_scarcest: int  # in which growth was short of this nutrient, and of no other more so
    uptake_met: float  # share of the potential uptake


class Balance:
    def __init__(self, result: Result, site: "Site | None" = None) -> None:
        if site is not None:
            check_run_of(site, result)
        self.result, self.site = result, site
        self.years = result.last_year - result.first_year + 1
        self.harvests = Harvests(self._grid("trees.wood_mass"), site)
        self._stocks: dict[str, dict[str, Array]] = {}
        self._means = None if result.budgets is None else result.budgets.totals / self.years
        self._stored = None if self._means is None else self._means.loc[STORAGE].to_dict()

    @cached_property
    def layers(self) -> NDArray[np.bool_]:
        """The layers that count: those whose stocks are known in the first month and in the last."""
        ends = [on_grid(self.result, name)[[0, -1]] for name in ("som.C", "exchanger.Ca", "adsorbed.SO4")]
        return np.asarray(np.isfinite(ends).all(axis=(0, 1)))

    def stocks(self, element: str) -> dict[str, Array]:
        """The pools that the model has for an element and the result has values of."""
        if element not in self._stocks:
            fine_earth = 1.0 if self.site is None else 1 - self.site["soil.stoniness"]
            pools = {"exchangeable": self._profile(self._held(element) * fine_earth)}
            if element in NUTRIENTS:
                kilograms = GRAMS_PER_MOL[element] * 10  # in a hectare, for each mol/m²
                organic = self._grid(f"som.{element}") + self._grid(f"som.microbial_{element}")
                pools["organic"] = self._profile(organic) * kilograms
                litter = self._grid(f"litter.total_{element}") * kilograms  # the kg/ha file weighs N 0.4 % too heavy
                pools["litter"] = np.where(np.isnan(litter), self._grid(f"litter_stock.total_{element}"), litter)
                pools["trees"] = self.tissues(element) + self._grid(f"plant.pool_{element}") * kilograms * 1e-6
            self._stocks[element] = {name: pool for name, pool in pools.items() if np.isfinite(pool[[0, -1]]).all()}
        return self._stocks[element]

    def soil(self, element: str) -> Array | None:
        """Exchangeable or adsorbed, in organic matter and microbes, and in litter. Minerals and solution are not in."""
        pools = [pool for name, pool in self.stocks(element).items() if name != "trees"]
        return np.sum(pools, axis=0) if pools else None

    def change(self, element: str, pool: str) -> float:
        """A pool's mean change in a year. Files lack the starting state, so theirs runs from the first month's end."""
        if self._stored is not None:
            return float(sum(self._stored[element].get(name, 0.0) for name in _IN_BUDGETS[pool]))
        stock = self.stocks(element)[pool]
        return float(stock[-1] - stock[0]) * 12 / (len(stock) - 1)

    def soil_change(self, element: str) -> float:
        return sum(self.change(element, pool) for pool in self.stocks(element) if pool != "trees")

    def fluxes(self, element: str) -> dict[str, Array]:
        """The element's fluxes in each year, kg/ha/yr. Those that the model or the result lacks are left out."""
        column = "SO4" if element == "S" else element
        names = {
            name: f"fluxes.{name}_{column}" for name in ("deposition", "foliar_exchange", "leaching", "weathering")
        }
        names |= {name: f"cycle.{name}_{element}" for name in ("uptake", "litterfall")}
        found = {name: self._grid(variable) for name, variable in names.items() if variable in VARIABLES}
        if element == "P":  # which the yearly file does not follow in water, and whose weathering it weighs wrongly
            carried = self._grid("throughfall.P") * self._grid("water.throughfall")
            found["throughfall"] = yearly(carried * GRAMS_PER_MOL["P"] * 1e-5)
        if element in WEATHERED and np.isfinite(weathered := self._grid(f"weathering.{element}")).all():
            found["weathering"] = yearly(weathered.sum(axis=1)) if weathered.size else found["weathering"]
        if self.bottom_leaching_known:
            leached = sum(self._grid(f"leaching.{ion}")[:, -1] for ion in _DISSOLVED.get(element, (element,)))
            found["leaching"] = yearly(np.asarray(leached))
        if element in NUTRIENTS:
            found["litter_release"] = yearly(self._released(element))
        return {name: flux for name, flux in found.items() if np.isfinite(flux).all()}

    def mean_fluxes(self, element: str) -> dict[str, float]:
        """Every flux of the budget diagram, kg/ha/yr. Humification and what organic matter releases are remainders."""
        means = {name: float(flux.mean()) for name, flux in self.fluxes(element).items()}
        pools = self.stocks(element)
        if self._means is not None:
            recorded = self._means[element]
            means["deposition"] = float(recorded[INPUT, "rain"] + recorded[INPUT, "dry deposition"])
            means["leaching"], means["leaks"] = float(recorded[OUTPUT, "drainage"]), float(recorded[LEAK].sum())
            if "throughfall" in means:
                means["foliar_exchange"] = means.pop("throughfall") - means["deposition"]
        if "exchangeable" in pools:
            means["exchange"] = self.change(element, "exchangeable")
        if element in NUTRIENTS:
            means |= self._cut(element)
            if {"litterfall", "litter_release"} <= means.keys() and "litter" in pools and "cut" not in means:
                arriving = means["litterfall"] + means.get("residues", 0.0)
                passed = arriving - means["litter_release"] - self.change(element, "litter")
                means["humification"] = passed if abs(passed) > _ROUNDING * arriving else 0.0
                if "organic" in pools and self.layers.all():
                    means["organic_release"] = means["humification"] - self.change(element, "organic")
        return {name: flux for name, flux in means.items() if np.isfinite(flux)}

    def _cut(self, element: str) -> dict[str, float]:
        """What harvests export and what they leave, or their sum where the result cannot tell the two apart."""
        cuts = self.harvests
        if not cuts.months.any():
            return {}
        cut = float(cuts.removed(self.tissues(element)).sum()) / self.years
        if cuts.exported:
            standing = {part: cuts.standing(self._grid(f"trees.{part}_{element}")) for part in TREE_PARTS}
            export = sum(float(standing[part] @ cuts.exported[part]) for part in TREE_PARTS) / self.years
            return {"export": export, "residues": max(cut - export, 0.0)}
        # Residues reach the litter in the month after the cut.
        fallen = self._grid(f"litterfall.{element}") * GRAMS_PER_MOL[element] * 1e-5
        litter = self.stocks(element).get("litter", np.full(len(fallen), np.nan))
        arrived = np.append(np.diff(litter) - (fallen - self._released(element))[1:], np.nan)
        residues = float(np.clip(arrived[cuts.months].sum() / self.years, 0.0, cut))
        return {"export": cut - residues, "residues": residues} if np.isfinite(residues) else {"cut": cut}

    def _released(self, element: str) -> Array:
        """By the litter, each month. The yearly file's "litter mineralisation" also counts what only moves down."""
        return self._grid(f"litter.total_{element}_released") * GRAMS_PER_MOL[element] * 1e-2

    @cached_property
    def bottom_leaching_known(self) -> bool:
        leached = self._grid("leaching.Ca")
        return bool(leached.size and np.isfinite(leached[:, -1]).all())

    @cached_property
    def _supply(self) -> Array:
        """The share of new growth's need that is met, as (nutrient, month)."""
        needed = self._of_plant("potential_allocation")
        return np.divide(self._of_plant("allocation"), needed, out=np.ones_like(needed), where=needed > 0)

    @cached_property
    def months_short(self) -> NDArray[np.bool_]:
        """For each month that the result has, whether growth was short of any nutrient."""
        return self._supply.min(axis=0) < SHORT if "plant" in self.result else np.zeros(0, bool)

    @cached_property
    def shortages(self) -> dict[str, Shortage]:
        if "plant" not in self.result:
            return {}
        scarcest = self.months_short & (self._supply == self._supply.min(axis=0))
        asked = self._of_plant("potential_uptake")
        taken, total = np.minimum(self._of_plant("uptake"), asked).sum(axis=1), asked.sum(axis=1)
        met = np.divide(taken, total, out=np.ones_like(taken), where=total != 0)
        return {name: Shortage(int(scarcest[i].sum()), float(met[i])) for i, name in enumerate(NUTRIENTS)}

    @cached_property
    def wood_lost(self) -> dict[str, float]:
        """The share of the potential wood that each nutrient's shortage costs. It needs the site and all months."""
        needed = ("trees", "plant") if self.site and self.site.rules == "2020" else ("trees", "plant", "litterfall")
        if self.site is None or not all(table in self.result and is_whole(self.result, table) for table in needed):
            return {}
        wood = wood_growth(self.result.values, self.site, self.result.first_year)
        total = wood.potential.sum()
        return dict(zip(NUTRIENTS, (wood.lost.sum(axis=0) / total).tolist(), strict=True)) if total > 0 else {}

    def _of_plant(self, name: str) -> Array:
        return np.array([self.result.values(f"plant.{name}_{nutrient}") for nutrient in NUTRIENTS])

    def _grid(self, variable: str) -> Array:
        return on_grid(self.result, variable)

    def _profile(self, by_layer: Array) -> Array:
        return by_layer[:, self.layers].sum(axis=1) if self.layers.any() else np.full(len(by_layer), np.nan)

    def tissues(self, element: str) -> Array:
        """What wood, bark, branches and foliage hold."""
        return self._grid(f"trees.woody_{element}") + self._grid(f"trees.foliage_{element}")

    def _held(self, element: str) -> Array:
        """By layer, and as the files have it: as if the stones were fine earth too."""
        if element != "Cl":
            return self._grid(_HELD.get(element, f"exchanger.{element}_stock"))
        # The file's kg/ha of Cl is too large by a factor of the site's, so weigh the soil by what its exchanger holds.
        cations = ("Ca", "Mg", "K", "Na", "Al")
        kilograms = sum(self._grid(f"exchanger.{cation}_stock")[0] / GRAMS_PER_MOL[cation] for cation in cations)
        amounts = np.asarray(sum(self._grid(f"exchanger.{cation}")[0] for cation in cations))
        soil = np.divide(kilograms, amounts, out=np.full_like(amounts, np.nan), where=amounts > 0)
        return self._grid("adsorbed.Cl") * soil * GRAMS_PER_MOL["Cl"]


def yearly(monthly: Array) -> Array:
    return monthly.reshape(-1, 12, *monthly.shape[1:]).sum(axis=1)
