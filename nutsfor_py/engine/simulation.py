"""Run a site: the engine, a span of years at a time."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from numpy.typing import NDArray

from io_formats.output.columns import DAILY, ONLY_2021, TABLES
from io_formats.output.rows import Rows, whole_years
from io_formats.problems import NutsforError
from io_formats.writing.safe_write import StrPath
from nutsfor_py import compiled
from nutsfor_py.engine import records
from nutsfor_py.engine.ledger import budget_terms
from nutsfor_py.engine.month import History, Model, run_months
from nutsfor_py.engine.printing import PRINTERS
from nutsfor_py.engine.quirks import CONSERVING, ORIGINAL, Quirks
from nutsfor_py.engine.records import Record, Records, zeros
from nutsfor_py.engine.setup import harvests_of, model_of, starting_pools
from nutsfor_py.engine.species import WOOD
from nutsfor_py.results.budgets import Budgets, Term, leak_warnings
from nutsfor_py.results.impossible import Impossibilities
from nutsfor_py.results.late import LateResult, LateTables, Verdict
from nutsfor_py.results.result import Result, join_spans
from nutsfor_py.site import Site, load

_LARGEST = 1e25  # a pool below this is far from the largest number that a file can hold
LAYER_YEARS_A_SPAN = 400  # enough to make Python's share of the time small, and few enough to stay in the CPU's cache


def run(
    site: Site | StrPath,
    *,
    rules: str | None = None,
    conserve: bool = False,
    end_year: int | None = None,
    repeat_forcing: bool = False,
    daily: bool = True,
) -> Result:
    """Run a site, or the one in a folder, to its end year or to `end_year`.

    `rules` takes the place of the site's own: "2020" or "2021" give the numbers of that build of the original, and
    "revised" our own. `conserve` switches off a build's leaks and its unfinished equilibria.
    `repeat_forcing` cycles weather, deposition and soil temperature when they run out; the growth table's last row
    then holds, and harvests do not repeat. `daily=False` leaves out the daily tables.
    """
    if not isinstance(site, Site):
        site = load(site, end_year=end_year, repeat_forcing=repeat_forcing, rules=rules)
    elif end_year is not None or repeat_forcing or rules is not None:
        site = site.changed(end_year=end_year, repeat_forcing=repeat_forcing or None, rules=rules)
    return whole_run(site, _quirks(site, conserve), daily)


def run_in_chunks(site: Site, *, conserve: bool = False, daily: bool = True) -> Iterator[Result]:
    """The same run as successive spans of whole years. The last span has the warnings and budgets of the whole run."""
    return spans_with(site, _quirks(site, conserve), daily)


def needs_compiling() -> bool:
    """Whether the next run has to compile the engine first."""
    return compiled.needs_compiling(run_months)


def _quirks(site: Site, conserve: bool) -> Quirks:
    return CONSERVING if conserve or site.rules == "revised" else ORIGINAL


def whole_run(site: Site, quirks: Quirks, daily: bool) -> Result:
    """A run of one span keeps the engine's records, and prints each table when it is first read.

    Those of a longer run would fill the memory. It keeps its solution, which its warnings need anyway, and runs once
    more when another table is first read.
    """
    if site._years <= _years_a_span(site):
        return next(spans_with(site, quirks, daily))
    first = join_spans(spans_with(site, quirks, False), site._years, ["solution"])
    tables = LateTables(_table_names(site, daily), partial(_other_tables, site, quirks, daily), first._rows)
    return LateResult(site, site.start_year, site._years, tables, lambda: (first.warnings, first.budgets))


def _other_tables(site: Site, quirks: Quirks, daily: bool, wanted: str) -> Mapping[str, Rows]:
    return join_spans(spans_with(site, quirks, daily), site._years, TABLES.keys() - {"solution"})._rows


def _years_a_span(site: Site) -> int:
    return max(LAYER_YEARS_A_SPAN // site.layers, 1)


def _table_names(site: Site, daily: bool) -> list[str]:
    return [name for name in TABLES if (daily or name not in DAILY) and (site.rules == "2021" or name != ONLY_2021)]


def spans_with(site: Site, quirks: Quirks, daily: bool) -> Iterator[Result]:
    """The spans of a run that has any choice of the original's faults."""
    model = model_of(site)
    pools, soil = starting_pools(site, model)
    years, account = site._years, _Account(site)
    for first in range(0, years, _years_a_span(site)):
        length, year = min(_years_a_span(site), years - first), site.start_year + first
        history, harvests = blank_history(pools, soil, length, daily), harvests_of(site, first, length)
        with np.errstate(all="ignore"):
            run_months(model, quirks, 12 * first, harvests, history)
        pools, soil = history.pools[-1], history.soil[-1]
        tables = LateTables(_table_names(site, daily), partial(_printed, model, history, year))
        if not _all_numbers(history):
            _require_numbers(tables, year, quirks == CONSERVING)
        if first + length < years:
            account.add(year, history, harvests, tables)
            yield LateResult(site, year, length, tables, lambda: ((), None))
        else:
            yield LateResult(site, year, length, tables, partial(account.close, year, history, harvests, tables))


def _printed(model: Model, history: History, first_year: int, name: str) -> dict[str, Rows]:
    with np.errstate(all="ignore"):
        values = PRINTERS[name](model, history)
    return {name: Rows(whole_years(TABLES[name].step, first_year, len(history.flux) // 12), values)}


class _Account:
    """What a run's spans add up to: its warnings and its budgets."""

    def __init__(self, site: Site) -> None:
        self._site, self._impossible = site, Impossibilities(site.rules)
        self._terms: list[dict[Term, NDArray[np.float64]]] = []

    def add(self, year: int, history: History, harvests: Records, tables: Mapping[str, Rows]) -> None:
        wood = history.pools.mass[:, WOOD]
        left = wood[:-1] * (1 - harvests.cut)
        shrunk = np.divide(left - wood[1:], left, out=np.zeros_like(left), where=left > 0)
        self._impossible.add(year, tables["solution"].values, shrunk)
        self._terms.append(budget_terms(history, self._site.rules))

    def close(self, year: int, history: History, harvests: Records, tables: Mapping[str, Rows]) -> Verdict:
        self.add(year, history, harvests, tables)
        budgets = Budgets(self._site.start_year, self._terms)
        return (*map(str, self._site.warnings), *self._impossible.warnings(), *leak_warnings(budgets)), budgets


def _all_numbers(history: History) -> bool:
    """A quick test. What is no number in any month leaves a pool so for good, but for the pH."""
    closing = (records.as_numbers(pools[-1:]) for pools in (history.pools, history.soil))
    return all(np.abs(pools).max() < _LARGEST for pools in closing) and not np.isnan(history.soil.ph.sum())


def _require_numbers(tables: Mapping[str, Rows], first_year: int, conserve: bool) -> None:
    """Stop at the first month and layer whose equilibrium was not found, or that has any value that is no number."""
    faults = []
    for name, (_, values) in tables.items():
        table = TABLES[name]
        if table.step == "month" and not np.isfinite(values).all():
            month, *layer, column = np.argwhere(~np.isfinite(values))[0].tolist()
            faults.append((month, layer, name != "solution", f"{name}.{table.columns[column].name}"))
    if not faults:
        return
    month, layer, elsewhere, variable = min(faults)
    place = f"month {month % 12 + 1} of {first_year + month // 12}" + "".join(f", layer {i + 1}" for i in layer)
    cause = f"{variable} is too large to compute" if elsewhere else "the soil solution has no equilibrium"
    remedy = "" if conserve else " --rules revised uses solvers that converge."
    raise NutsforError(
        f"The run failed in {place}: {cause}. Look for an extreme value in that month's forcing or in the "
        f"parameters; `nutsfor check` lists the unusual ones.{remedy}"
    )


def blank_history(pools: Record, soil: Records, years: int, daily: bool) -> History:
    """Room for some years that start from these pools."""
    months, days, layers = 12 * years, 365 * years * daily, len(soil)
    history = History(
        zeros(records.STAND_POOLS, months + 1),
        zeros(records.LAYER_POOLS, months + 1, layers),
        zeros(records.STAND_FLUXES, months),
        zeros(records.LAYER_FLUXES, months, layers),
        np.empty((days, 5), np.float32),
        np.empty((days, layers, 3), np.float32),
    )
    history.pools[0], history.soil[0] = pools, soil
    return history
