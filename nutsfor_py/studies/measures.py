"""What a study keeps of a run: one value a year of each of some variables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from io_formats.nut.fields import Array
from io_formats.output.columns import NUTRIENTS, ORGANIC
from io_formats.text import suggest
from io_formats.text.numbers import quoted
from nutsfor_py.engine.simulation import run_in_chunks
from nutsfor_py.engine.species import CARBON_PER_GRAM, KG_PER_HA, MOLAR_MASS
from nutsfor_py.results.budgets import INPUT, LEAK, OUTPUT, SUBSTANCES, UNITS, Budgets
from nutsfor_py.results.means import means
from nutsfor_py.results.result import Result
from nutsfor_py.results.variables import VARIABLES
from nutsfor_py.site import Site
from nutsfor_py.site.derived import fine_earth
from nutsfor_py.studies.file.entries import Entry
from nutsfor_py.studies.file.forcing import run_years

_KG = {element: mass * KG_PER_HA for element, mass in zip(ORGANIC, MOLAR_MASS, strict=False)}  # kg/ha in 1 µmol/m²
_DRY_WEIGHT_PER_CARBON = 1e6 / (CARBON_PER_GRAM * MOLAR_MASS[0])
_KG_PER_HA_IN_A_GRAM = 10.0  # per m²
_HELD_AS = {"N": "exchanger.NH4", "S": "adsorbed.SO4", "P": "adsorbed.PO4"}


def _by_year(monthly: Array) -> Array:
    return monthly.reshape(-1, 12).sum(axis=1)


class _Span:
    """Some whole years of a run."""

    def __init__(self, result: Result, site: Site, conserve: bool, wood_before: float) -> None:
        self.result, self._site, self._conserve, self._wood_before = result, site, conserve, wood_before

    def closing(self, variable: str) -> Array:
        return self.result.values(variable)[11::12]

    def exchangeable(self, element: str) -> Array:
        """The files' kg/ha count stones as fine earth, so the stock is made from the content per kg."""
        held = self.closing(_HELD_AS.get(element, f"exchanger.{element}")) * fine_earth(self._site)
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
        values = self.result.values
        return _by_year(values(f"plant.potential_uptake_{element}") - values(f"plant.uptake_{element}")) * _KG[element]

    @cached_property
    def _potential_wood(self) -> Array:
        """By month, kg/ha."""
        rows = np.arange(self.result.first_year, self.result.last_year + 1) - self._site.start_year
        increments = self._site["growth.wood"].take(rows, mode="clip") * _KG_PER_HA_IN_A_GRAM
        return np.outer(increments, self._site["stand.uptake_by_month.N"]).ravel()

    @cached_property
    def _allowed(self) -> Array:
        """(month, nutrient): the share of the potential wood growth that each nutrient allows, by the engine's rule."""

        def plant(name: str) -> Array:
            return np.column_stack([self.result.values(f"plant.{name}_{nutrient}") for nutrient in NUTRIENTS])

        # When mass is conserved, what the growth could not use of a nutrient stays in the reserve.
        offered = plant("allocation") + (plant("pool") if self._conserve else 0.0)
        needed, tolerance = plant("potential_allocation"), self._site["wood.variation"]
        supply = np.divide(offered, needed, out=np.ones_like(needed), where=needed > 0)
        return np.divide(supply, tolerance, out=np.ones_like(supply), where=(supply < tolerance) & (tolerance > 0))

    @cached_property
    def _wood(self) -> tuple[Array, Array]:
        """By month, kg/ha: the wood at its start, and its growth."""
        before = np.append(self._wood_before, self.result.values("trees.wood_mass")[:-1])
        return before, np.maximum(self._potential_wood * self._allowed.min(axis=1), -before)

    def wood_growth(self) -> Array:
        return _by_year(self._wood[1])

    def wood_lost(self, element: str) -> Array:
        scarcest = (self._allowed.argmin(axis=1) == NUTRIENTS.index(element)) & (self._allowed.min(axis=1) < 1)
        return _by_year(np.where(scarcest, self._potential_wood - self._wood[1], 0.0))

    def wood_felled(self) -> Array:
        site, cut = self._site, np.zeros(len(self._potential_wood))
        months = (12 * (site["harvest.year"] - self.result.first_year) + site["harvest.month"] - 1).astype(int)
        inside = (months >= 0) & (months < len(cut))
        np.add.at(cut, months[inside], site["harvest.stand_fraction"][inside])
        return _by_year((self._wood[0] + self._wood[1]) * cut)


class _Ledger:
    """The budgets of a whole run."""

    def __init__(self, budgets: Budgets, years: int) -> None:
        frame = budgets.yearly
        self._values = frame.to_numpy().reshape(years, -1, len(SUBSTANCES))
        self._terms = [row[1:] for row in frame.index[: self._values.shape[1]]]

    def flux(self, kind: str, terms: Sequence[str], substance: str) -> Array:
        """The sum of some terms of a kind, or of all if none is named."""
        chosen = [own == kind and (term in terms or not terms) for own, term in self._terms]
        return self._values[:, chosen, SUBSTANCES.index(substance)].sum(axis=1)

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

# Each of a study's own variables: its unit, and how it is had from a span or from the budgets.
_OF_SPAN: dict[str, tuple[str, Callable[[_Span], Array]]] = {
    "stand.biomass": ("kg/ha", _Span.biomass),
    "stand.wood_growth": ("kg/ha/yr", _Span.wood_growth),
    "stand.wood_felled": ("kg/ha/yr", _Span.wood_felled),
    **{f"stand.wood_lost_{n}": ("kg/ha/yr", partial(_Span.wood_lost, element=n)) for n in NUTRIENTS},
    **{f"stand.uptake_deficit_{n}": ("kg/ha/yr", partial(_Span.uptake_deficit, element=n)) for n in NUTRIENTS},
    **{
        f"stock.{pool}_{element}": ("kg/ha", partial(getattr(_Span, pool), element=element))
        for pool, elements in _POOLS.items()
        for element in elements
    },
}
_OF_LEDGER: dict[str, tuple[str, Callable[[_Ledger], Array]]] = {
    "stand.biomass_exported": ("kg/ha/yr", _Ledger.biomass_exported),
    **{
        f"budget.{name}_{one}": (f"{UNITS[one]}/yr", partial(_Ledger.flux, kind=kind, terms=terms, substance=one))
        for name, (kind, terms, substances) in _FLUXES.items()
        for one in substances
    },
}
OWN_UNITS = {name: unit for name, (unit, _) in (_OF_SPAN | _OF_LEDGER).items()}
_FROM_RESULTS = [name for name, (table, _) in VARIABLES.items() if table.step in ("month", "year")]


@dataclass(frozen=True)
class Output:
    """A variable by year. A monthly flux is summed over the year, and any other monthly variable averaged."""

    variable: str
    layer: int | None = None
    years: range | None = None  # over which a sensitivity study takes its mean; None for the whole run

    @property
    def name(self) -> str:
        span = "-".join(map(str, sorted({self.years[0], self.years[-1]}))) if self.years else ""
        return ", ".join(filter(None, [self.variable, f"layer {self.layer}" if self.layer else "", span]))

    @property
    def unit(self) -> str:
        return OWN_UNITS.get(self.variable) or VARIABLES[self.variable][1].unit.replace("/month", "/yr")

    def mean(self, values: Array) -> Array:
        """Along the first axis. A mean pH is that of the mean H⁺."""
        return means(values, np.zeros(1, np.intp), is_ph=True)[0] if self.unit == "pH" else values.mean(axis=0)

    def _of(self, span: _Span) -> Array:
        if self.variable in _OF_SPAN:
            return _OF_SPAN[self.variable][1](span)
        table, column = VARIABLES[self.variable]
        values = span.result.values(self.variable, layer=self.layer)
        if table.step == "year":
            return values
        return _by_year(values) if column.unit.endswith("/month") else self.mean(values.reshape(-1, 12).T)


def read_variable(entry: Entry, known: Sequence[str], site: Site, *more: str) -> tuple[str, int | None]:
    """A variable's name, or a table of it, its layer and any of `more`."""
    is_table = isinstance(entry.value, dict)
    named = entry.only("variable", "layer", *more)["variable"] if is_table else entry
    if (variable := named.text()) not in known:
        others = f"Use one of: {', '.join(known)}." if len(known) < 40 else "docs/studies.md lists them."
        raise named.refusal(f"There is no variable {quoted(variable)} here.", suggest(variable, known) or others)
    if not (is_table and entry["layer"].given):
        return variable, None
    if variable not in VARIABLES or not VARIABLES[variable][0].by_layer:
        raise entry["layer"].refusal(f"{variable} belongs to the whole stand.", "Leave the layer out.")
    return variable, entry["layer"].whole(1, site.layers)


def read_outputs(entries: Sequence[Entry], site: Site, *, with_years: bool) -> tuple[Output, ...]:
    outputs = []
    for entry in entries:
        variable, layer = read_variable(entry, [*OWN_UNITS, *_FROM_RESULTS], site, *["years"] * with_years)
        if layer is None and variable in VARIABLES and VARIABLES[variable][0].by_layer:
            raise entry.refusal(f"{variable} needs a layer.", f'Write {{ variable = "{variable}", layer = 1 }}.')
        dated = isinstance(entry.value, dict) and entry["years"].given
        outputs.append(Output(variable, layer, entry["years"].years(run_years(site)) if dated else None))
    return tuple(dict.fromkeys(outputs))


def measure(site: Site, conserve: bool, outputs: Sequence[Output]) -> tuple[Array, tuple[str, ...]]:
    """Run a site, keeping only an array of (output, year) and the run's warnings."""
    values = np.empty((len(outputs), len(run_years(site))))
    wood = site["wood.initial_biomass"] * _KG_PER_HA_IN_A_GRAM
    for result in run_in_chunks(site, conserve=conserve, daily=False):
        span = _Span(result, site, conserve, wood)
        years = slice(result.first_year - site.start_year, result.last_year - site.start_year + 1)
        for row, output in enumerate(outputs):
            if output.variable not in _OF_LEDGER:
                values[row, years] = output._of(span)
        wood = result.values("trees.wood_mass")[-1]
    if budgeted := [(row, output.variable) for row, output in enumerate(outputs) if output.variable in _OF_LEDGER]:
        assert result.budgets is not None
        ledger = _Ledger(result.budgets, values.shape[1])
        for row, variable in budgeted:
            values[row] = _OF_LEDGER[variable][1](ledger)
    return values, result.warnings
