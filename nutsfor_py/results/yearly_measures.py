"""Yearly variables that no file holds: the stand's growth, the stocks of the whole site, and its budget terms."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from io_formats.nut.fields import Array
from io_formats.output.columns import NUTRIENTS, ORGANIC, Column, Table
from nutsfor_py.results.budgets import INPUT, LEAK, OUTPUT, SUBSTANCES, UNITS, Budgets
from nutsfor_py.results.wood_growth import Values, WoodGrowth, wood_growth
from nutsfor_py.site import Site
from nutsfor_py.site.derived import fine_earth
from nutsfor_py.soil.elements import ORIGINAL_GRAMS_PER_MOL

_KG = {element: mass * 1e-5 for element, mass in ORIGINAL_GRAMS_PER_MOL.items()}  # kg/ha in 1 µmol/m²
_DRY_WEIGHT_PER_CARBON = 2.0
_HELD_AS = {"N": "exchanger.NH4", "S": "adsorbed.SO4", "P": "adsorbed.PO4"}


def by_year(monthly: Array) -> Array:
    return monthly.reshape(-1, 12).sum(axis=1)


@dataclass
class Span:
    """Some whole years of a run."""

    values: Values
    site: Site
    first_year: int
    wood_before: float | None = None  # kg/ha, unless the run starts here

    def closing(self, variable: str) -> Array:
        return self.values(variable)[11::12]

    def exchangeable(self, element: str) -> Array:
        """The files' kg/ha count stones as fine earth, so the stock is made from the content per kg."""
        held = self.closing(_HELD_AS.get(element, f"exchanger.{element}")) * fine_earth(self.site)
        return held.sum(axis=1) * _KG[element]

    def organic(self, element: str) -> Array:
        moles = self.closing(f"som.{element}") + self.closing(f"som.microbial_{element}")
        return moles.sum(axis=1) * 1e6 * _KG[element]

    def litter(self, element: str) -> Array:
        return self.closing(f"litter.total_{element}") * 1e6 * _KG[element]

    def trees(self, element: str) -> Array:
        tissues = self.closing(f"trees.woody_{element}") + self.closing(f"trees.foliage_{element}")
        return tissues + self.closing(f"plant.pool_{element}") * _KG[element]

    def biomass(self) -> Array:
        return self.closing("trees.woody_mass") + self.closing("trees.foliage_mass")

    def uptake_deficit(self, element: str) -> Array:
        values = self.values
        return by_year(values(f"plant.potential_uptake_{element}") - values(f"plant.uptake_{element}")) * _KG[element]

    @cached_property
    def _wood(self) -> WoodGrowth:
        return wood_growth(self.values, self.site, self.first_year, self.wood_before)

    def wood_grown(self) -> Array:
        return by_year(self._wood.grown)

    def wood_lost(self, element: str) -> Array:
        return by_year(self._wood.lost[:, NUTRIENTS.index(element)])

    def wood_felled(self) -> Array:
        return by_year(self._wood.felled)


class Ledger:
    """The budgets of a whole run."""

    def __init__(self, budgets: Budgets) -> None:
        self._budgets = budgets

    def flux(self, kind: str, terms: Sequence[str], substance: str) -> Array:
        return self._budgets._by_year(kind, terms)[:, SUBSTANCES.index(substance)]

    def biomass_exported(self) -> Array:
        return self.flux(OUTPUT, ["harvest"], "C") * _DRY_WEIGHT_PER_CARBON


_FLUXES = {
    "deposition": (INPUT, ("rain", "dry deposition"), SUBSTANCES),
    "weathering": (INPUT, ("weathering",), ("P", "Ca", "Mg", "K", "Na")),
    "drainage": (OUTPUT, ("drainage",), SUBSTANCES),
    "harvest": (OUTPUT, ("harvest",), ORGANIC),
    "leak": (LEAK, (), SUBSTANCES[1:]),
}
_POOLS = {"exchangeable": NUTRIENTS, "organic": ORGANIC, "litter": ORGANIC, "trees": NUTRIENTS}

# Each of these variables: its unit, and how it is had from a span or from the budgets.
OF_SPAN: dict[str, tuple[str, Callable[[Span], Array]]] = {
    "stand.biomass": ("kg/ha", Span.biomass),
    "stand.wood_growth": ("kg/ha/yr", Span.wood_grown),
    "stand.wood_felled": ("kg/ha/yr", Span.wood_felled),
    **{f"stand.wood_lost_{n}": ("kg/ha/yr", partial(Span.wood_lost, element=n)) for n in NUTRIENTS},
    **{f"stand.uptake_deficit_{n}": ("kg/ha/yr", partial(Span.uptake_deficit, element=n)) for n in NUTRIENTS},
    **{
        f"stock.{pool}_{element}": ("kg/ha", partial(getattr(Span, pool), element=element))
        for pool, elements in _POOLS.items()
        for element in elements
    },
}
OF_LEDGER: dict[str, tuple[str, Callable[[Ledger], Array]]] = {
    "stand.biomass_exported": ("kg/ha/yr", Ledger.biomass_exported),
    **{
        f"budget.{name}_{one}": (f"{UNITS[one]}/yr", partial(Ledger.flux, kind=kind, terms=terms, substance=one))
        for name, (kind, terms, substances) in _FLUXES.items()
        for one in substances
    },
}
OWN_UNITS = {name: unit for name, (unit, _) in (OF_SPAN | OF_LEDGER).items()}


def _table(name: str) -> Table:
    units = {key.partition(".")[2]: unit for key, unit in OWN_UNITS.items() if key.startswith(f"{name}.")}
    return Table(name, "year", tuple(Column(key, unit, key.replace("_", " ")) for key, unit in units.items()))


YEARLY_TABLES = {name: _table(name) for name in ("stand", "stock", "budget")}


def yearly_values(table: str, span: Span, budgets: Budgets) -> list[Array]:
    """The columns of one of those tables, for a whole run."""
    names, ledger = (f"{table}.{column.name}" for column in YEARLY_TABLES[table].columns), Ledger(budgets)
    return [OF_SPAN[name][1](span) if name in OF_SPAN else OF_LEDGER[name][1](ledger) for name in names]
