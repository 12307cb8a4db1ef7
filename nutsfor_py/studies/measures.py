"""What a study keeps of a run: one value a year of each of some variables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from io_formats.nut.fields import Array
from io_formats.text import suggest
from io_formats.text.numbers import quoted
from nutsfor_py.engine.simulation import run_in_chunks
from nutsfor_py.results.means import means
from nutsfor_py.results.variables import VARIABLES
from nutsfor_py.results.yearly_measures import OF_LEDGER, OF_SPAN, OWN_UNITS, Ledger, Span, by_year
from nutsfor_py.site import Site
from nutsfor_py.studies.file.entries import Entry
from nutsfor_py.studies.file.forcing import run_years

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

    def _of(self, span: Span) -> Array:
        if self.variable in OF_SPAN:
            return OF_SPAN[self.variable][1](span)
        table, column = VARIABLES[self.variable]
        values = span.values(self.variable, layer=self.layer)
        if table.step == "year":
            return values
        return by_year(values) if column.unit.endswith("/month") else self.mean(values.reshape(-1, 12).T)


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
    wood = None
    for result in run_in_chunks(site, conserve=conserve, daily=False):
        span = Span(result.values, site, result.first_year, wood)
        years = slice(result.first_year - site.start_year, result.last_year - site.start_year + 1)
        for row, output in enumerate(outputs):
            if output.variable not in OF_LEDGER:
                values[row, years] = output._of(span)
        wood = result.values("trees.wood_mass")[-1]
    if budgeted := [(row, output.variable) for row, output in enumerate(outputs) if output.variable in OF_LEDGER]:
        assert result.budgets is not None
        ledger = Ledger(result.budgets)
        for row, variable in budgeted:
            values[row] = OF_LEDGER[variable][1](ledger)
    return values, result.warnings
