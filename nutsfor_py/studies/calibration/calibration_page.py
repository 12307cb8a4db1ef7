"""The page of a calibration."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from io_formats.output.rows import whole_years
from nutsfor_py.report.parts import Chart, Grid, Section
from nutsfor_py.report.plots import BLACK, BLUE, ORANGE, Figure, line, plot, points, year_axis
from nutsfor_py.report.timeline import positions
from nutsfor_py.results.observations import Series
from nutsfor_py.results.result import Result
from nutsfor_py.results.variables import VARIABLES
from nutsfor_py.studies.calibration.stages import name_of, within
from nutsfor_py.studies.findings import Table


def sections(
    tables: Mapping[str, Table], series: Sequence[Series], withheld: range, before: Result | None, after: Result | None
) -> tuple[list[Section], Grid]:
    """The page's sections, and its first table."""
    rows = [[*row[:2], *row[3:]] for row in tables["parameters.csv"].rows]
    summary = Grid(["Stage", "Parameter", "Change", "Unit", "Lower", "Upper", "Before", "After"], rows, "Parameters")
    named = {name_of(one): one for one in series}
    overlay = Chart(
        "fit",
        "Simulated and measured",
        lambda series: _overlay(named[series], withheld, before, after),
        {"series": [*named]},
        wide=True,
    )
    return [
        Section("Summary", [summary]),
        Section("Fit", [overlay, _fit_table(tables["fit.csv"], bool(withheld))]),
        Section("Ten more years", [_further(tables["ten_more_years.csv"])]),
    ], summary


def _overlay(series: Series, withheld: range, before: Result | None, after: Result | None) -> Figure:
    (table, column), traces = VARIABLES[series.variable], []
    for result, name, colour in ((before, "Before", ORANGE), (after, "After", BLUE)):
        if result:
            x = positions(
                table.step, whole_years(table.step, result.first_year, result.last_year - result.first_year + 1)
            )
            shown = (x >= series.when[0, 0]) & (x < series.when[-1, 0] + 1)
            values = result.values(series.variable, layer=series.layer).astype(np.float32)
            traces.append(line(x[shown], values[shown], name, colour))
    x, apart = positions(table.step, series.when), within(series, withheld)
    for kept, name, colour in ((~apart, "Measured", BLACK), (apart, "Measured, withheld", "#ffffff")):
        if kept.any():
            traces.append(points(x[kept], series.values[kept], name, colour))
    years = year_axis(int(np.ptp(series.when[:, 0])) + 1) | {"hoverformat": ".2~f"}
    return plot(traces, "Year", column.unit, title=column.meaning, showlegend=True, xaxis=years)


def _fit_table(table: Table, has_withheld: bool) -> Grid:
    scores = ["Pairs", "NMAE before", "NMAE after", "CRM before", "CRM after"]
    periods = ("calibration", "withheld")[: 1 + has_withheld]
    found: dict[tuple[object, ...], dict[object, list[object]]] = {}
    for stages, variable, layer, period, *numbers in table.rows:
        found.setdefault((variable, layer, stages or "not fitted"), {})[period] = numbers
    rows = [
        [*series, *(number for period in periods for number in by_period.get(period, [None] * len(scores)))]
        for series, by_period in found.items()
    ]
    header = ["Variable", "Layer", "Stage", *scores, *(f"Withheld: {score}" for score in scores if has_withheld)]
    caption = "NMAE = Σ|simulated − measured| / Σ|measured|. CRM is negative for an overestimate."
    return Grid(header, rows, "Goodness of fit", caption)


def _further(table: Table) -> Grid:
    rows: dict[tuple[Any, ...], Any] = {tuple(row[:2]): row for row in table.rows}
    lines = [
        [*row[1:], rows.get(("given", variable), [None])[-1]]
        for (site, variable), row in rows.items()
        if site == "fitted"
    ]
    caption = (
        "The fitted site runs on with repeated forcing. Stocks are the whole profile's, at the start and end of those "
        "years. Concentrations are medians over all layers, of the ten years before and the ten further years."
    )
    return Grid(["Variable", "Unit", "Start", "End", "Change, %", "Change before the fit, %"], lines, "", caption)
