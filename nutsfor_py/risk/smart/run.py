"""Running SMART on a parameter set or on a table of plots."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from io_formats.problems import InputError, Problem
from io_formats.text import label_key, read_sheets
from nutsfor_py.models.sets.parameter_set import ParameterSet, SetSource, prepare_run
from nutsfor_py.models.smart import core, smart_frames
from nutsfor_py.models.smart.from_set import prepare_set
from nutsfor_py.models.smart.prepared import Prepared
from nutsfor_py.models.smart.records import HOLD, State
from nutsfor_py.results.named_frames import Tables
from nutsfor_py.risk.smart.from_plots import prepare_plots

CRITICAL_RATIO = 1.0  # for a parameter set, as in the report
MOST_PLOT_YEARS = 1_500_000  # in yearly tables, which take 1 kB of memory for each
DRAWN_PLOTS = 6


class SmartTables(Tables):
    """SMART's tables, with what its page needs besides: every year of the first few plots, and what was left unused."""

    first_plots: pd.DataFrame
    assumptions: Sequence[str]


def run_smart(
    source: SetSource,
    *,
    scenario: str | os.PathLike[str] | None = None,
    start_year: int | None = None,
    end_year: int | None = None,
    al_bc_ratio: float | None = None,
    depth: float | None = None,
    values: Mapping[str, float | str] | None = None,
    target_year: int | None = None,
    cut_from: int | None = None,
    cut_by: int | None = None,
    yearly: bool = False,
) -> SmartTables:
    """Run SMART on a ReSAM parameter set, averaged down to `depth` in cm, or on a table with one plot a row.

    `scenario` is a table by year: of deposition for a set, and of factors for plots. Plots describe `start_year`, and
    `values` sets columns for all of them; for a set, it replaces constants of the averaged layer.
    The table `summary` has each plot's recovery, judged by the molar
    `al_bc_ratio`. With `target_year` it has the target load too, to which deposition moves in a straight line between
    the years `cut_from` and `cut_by`. The tables `yearly` and `budget` are made for a set, and for plots if `yearly`.
    A plot that cannot be run has no results, and a problem of severity "error" in the tables' `warnings`.
    """
    if al_bc_ratio is not None and not 0 < al_bc_ratio <= 100:
        raise InputError(Problem(f"The critical Al/Bc ratio cannot be {al_bc_ratio:g}.", "It is above 0, up to 100."))
    if isinstance(source, ParameterSet) or _is_parameter_set(Path(source)):
        if start_year is not None:
            cause = "A start year can be set for a table of plots only."
            raise InputError(Problem(cause, "Change the parameter set itself."))
        parameters = prepare_run(source, scenario, end_year)
        prepared, yearly = prepare_set(parameters, depth, al_bc_ratio or CRITICAL_RATIO, values or {}), True
    else:
        if depth is not None:
            raise InputError(Problem("A depth can be chosen for a parameter set only.", "Plots have a column for it."))
        if scenario is None and start_year is None and (end_year is not None or target_year is not None):
            cause = "The plots have no date, so other years have nothing to count from."
            raise InputError(Problem(cause, "Give the year that the table describes (--start-year), or a scenario."))
        settings = {**(values or {}), **({} if al_bc_ratio is None else {"al_bc_ratio": al_bc_ratio})}
        prepared = prepare_plots(Path(source), scenario, start_year, end_year, settings)
    timing = _timing(prepared.years, target_year, cut_from, cut_by)

    plots, years = prepared.inputs.soil.size, prepared.years.size
    if yearly and plots * years > MOST_PLOT_YEARS:
        cause = f"Yearly tables for {plots:,} plots over {years:,} years would be too large."
        raise InputError(Problem(cause, f"Do without them, or keep to {MOST_PLOT_YEARS:,} plot-years in each run."))
    prepared, record, course = _run(prepared)
    target = None
    if timing:
        start, end, due = (year - int(prepared.years[0]) for year in timing)
        target = smart_frames.Target(
            *timing, *core.find_loads(prepared.inputs, start, end, due, core.empty_record(1, 1))
        )
    frames = {
        "summary": smart_frames.summary(prepared, record, course, target),
        "parameters": smart_frames.parameters(prepared),
    }
    if yearly:
        frames |= smart_frames.by_year(prepared, {"yearly": smart_frames.yearly, "budget": smart_frames.budget})
    tables = SmartTables(frames, prepared.problems)
    drawn = prepared.part(0, DRAWN_PLOTS)
    if len(set(drawn.names)) < len(drawn.names):
        drawn = replace(drawn, names=[f"{name} ({place})" for place, name in enumerate(drawn.names, 1)])
    tables.first_plots = smart_frames.by_year(drawn, {"yearly": smart_frames.yearly})["yearly"]
    tables.assumptions = prepared.assumptions
    return tables


def _is_parameter_set(path: Path) -> bool:
    if path.suffix.lower() in (".xlsx", ".xlsm") and path.is_file():
        return {"site", "layers"} <= set(map(label_key, read_sheets(path)))
    return path.is_dir()


def _timing(
    years: np.ndarray, target: int | None, cut_from: int | None, cut_by: int | None
) -> tuple[int, int, int] | None:
    """The years in which the cut starts, in which it ends, and from which the criterion must be met."""
    if target is None:
        if cut_from is not None or cut_by is not None:
            raise InputError(Problem("The years of a cut are given without a target year.", "Give one."))
        return None
    first, last = int(years[0]), int(years[-1])
    cut_from = first if cut_from is None else cut_from
    cut_by = cut_from if cut_by is None else cut_by
    if not first <= cut_from <= cut_by <= target <= last:
        cause = (
            f"These years are out of order: the run starts in {first}, the cut starts in {cut_from} and ends in "
            f"{cut_by}, the target year is {target}, and the run ends in {last}."
        )
        raise InputError(Problem(cause, "Change them, or the run's last year (--end-year)."))
    return cut_from, cut_by, target


def _run(prepared: Prepared) -> tuple[Prepared, State, core.Course]:
    """Run the plots, and leave out those whose chemistry has no solution."""
    record, course = core.run(prepared.inputs, 1)
    failed = np.isnan(record.stores[:, -1, HOLD])
    if not failed.any():
        return prepared, record, course
    remedy = "Check its exchange constants, and that the trees leave it some base cations."
    prepared = prepared.without(failed, "SMART found no chemical equilibrium.", remedy)
    if failed.all():
        raise InputError(prepared.problems[-20:])
    return prepared, State(*(part[~failed] for part in record)), core.Course(*(part[~failed] for part in course))
