"""Run a site: the engine, a span of years at a time."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from io_formats.output.columns import TABLES
from io_formats.problems import NutsforError
from io_formats.writing.safe_write import StrPath
from nutsfor_py import compiled
from nutsfor_py.engine import printing, records
from nutsfor_py.engine.ledger import budget_terms
from nutsfor_py.engine.month import History, run_months
from nutsfor_py.engine.quirks import CONSERVING, ORIGINAL, Quirks
from nutsfor_py.engine.records import Record, Records, zeros
from nutsfor_py.engine.setup import harvests_of, model_of, starting_pools
from nutsfor_py.engine.species import SPECIES
from nutsfor_py.results.budgets import Budgets, leak_warnings
from nutsfor_py.results.result import Result, from_arrays, join_spans
from nutsfor_py.site import Site, load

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
    result = join_spans(list(run_in_chunks(site, conserve=conserve, daily=daily)))
    result._site = site
    return result


def run_in_chunks(site: Site, *, conserve: bool = False, daily: bool = True) -> Iterator[Result]:
    """The same run as successive spans of whole years. The last span has the warnings and budgets of the whole run."""
    return spans_with(site, CONSERVING if conserve or site.rules == "revised" else ORIGINAL, daily)


def needs_compiling() -> bool:
    """Whether the next run has to compile the engine first."""
    return compiled.needs_compiling(run_months)


def spans_with(site: Site, quirks: Quirks, daily: bool) -> Iterator[Result]:
    """The spans of a run that has any choice of the original's faults."""
    model = model_of(site)
    pools, soil = starting_pools(site, model)
    years, span = site.end_year - site.start_year + 1, max(LAYER_YEARS_A_SPAN // site.layers, 1)
    weathered, terms = np.zeros(SPECIES), []
    for first in range(0, years, span):
        length = min(span, years - first)
        last = first + length == years
        history = blank_history(pools, soil, length, daily)
        with np.errstate(all="ignore"):
            run_months(model, quirks, 12 * first, harvests_of(site, first, length), history)
            arrays = printing.printed(model, history, unevaporated_end=last and quirks.skips_last_evaporation)
            _require_numbers(arrays, site.start_year + first, quirks == CONSERVING)
        pools, soil = history.pools[-1], history.soil[-1]
        weathered += np.einsum("ms->s", history.flux.weathered)
        arrays["weathering_mean"] = printing.mean_weathering(weathered, first + length)
        terms.append(budget_terms(history, site.rules))
        budgets = Budgets(site.start_year, terms) if last else None
        warnings = (*site.warnings, *leak_warnings(budgets)) if budgets else ()
        yield from_arrays(site.name, site.start_year + first, arrays, warnings=warnings, budgets=budgets)


def _require_numbers(arrays: Mapping[str, NDArray[np.float32]], first_year: int, conserve: bool) -> None:
    """Stop at the first month and layer whose equilibrium was not found, or that has any value that is no number."""
    faults = []
    for name, values in arrays.items():
        table = TABLES[name]
        if table.step == "month" and not np.isfinite(values).all():
            month, *layer, column = np.argwhere(~np.isfinite(values))[0].tolist()
            faults.append((month, layer, name != "solution", f"{name}.{table.columns[column].name}"))
    if not faults:
        return
    month, layer, elsewhere, variable = min(faults)
    place = f"month {month % 12 + 1} of {first_year + month // 12}" + "".join(f", layer {i + 1}" for i in layer)
    cause = f"{variable} is too large to compute" if elsewhere else "the soil solution has no equilibrium"
    remedy = "" if conserve else " --conserve uses solvers that converge."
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
