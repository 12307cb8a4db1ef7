"""The page of a calibration."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from io_formats.output.rows import whole_years
from nutsfor_py.report.labels import output_words, variable_words, with_unit
from nutsfor_py.report.parts import Chart, Grid, Section
from nutsfor_py.report.plots import BLACK, BLUE, GREY, ORANGE, SKY, Figure, Trace, band, line, plot, points, year_axis
from nutsfor_py.report.timeline import positions
from nutsfor_py.results.observations import Series
from nutsfor_py.results.variables import VARIABLES
from nutsfor_py.studies.calibration import uncertainty_page
from nutsfor_py.studies.calibration.measured_series import name_of
from nutsfor_py.studies.calibration.scores import PERIODS, Scores
from nutsfor_py.studies.findings import Table

_NMAE = "NMAE = Σ|simulated − measured| / Σ|measured|."
_BASELINE = "The mean is that of each series' fitted measurements, used in place of a model."


def sections(tables: Mapping[str, Table], scores: Scores) -> tuple[list[Section], Grid]:
    """The page's sections, and its table of parameters."""
    summary = _parameters(tables["parameters.csv"], sampled="predictions.csv" in tables)
    medians = [
        ["Withheld" if period == "withheld" else "Fitted", *numbers] for period, numbers in scores.medians().items()
    ]
    overall = Grid(["Years", "Series", "Before", "After", "The mean"], medians, "Median NMAE", f"{_NMAE} {_BASELINE}")
    named = {name_of(both[0]): both for both in scores.periods}
    bands: dict[tuple[object, ...], list[Any]] = {}
    for row in tables["predictions.csv"].rows if "predictions.csv" in tables else ():
        bands.setdefault(tuple(row[:2]), []).append(row[5:])

    def overlay(series: str) -> Figure:
        fitted, withheld = named[series]
        return _overlay(fitted, withheld, scores, bands.get((fitted.variable, fitted.layer), []))

    labels: dict[object, str] = {name: output_words(one.variable, one.layer) for name, (one, _) in named.items()}
    caption = "The inner band is the model's own uncertainty; the outer adds the error of a measurement." * bool(bands)
    chart = Chart("fit", "Simulated and measured", overlay, {"series": [*named]}, caption, wide=True, labels=labels)
    return [
        Section("Summary", [overall, summary]),
        Section("Fit", [chart, *_fit_tables(scores)]),
        *uncertainty_page.sections(tables),
        Section("Ten more years", [_further(tables["ten_more_years.csv"])]),
    ], summary


def _parameters(table: Table, *, sampled: bool) -> Grid:
    header, rows = ["Parameter", "Change", "Unit", "Lower", "Upper", "Before", "After"], list(table.rows)
    if "p5" not in table.header:
        return Grid(["Stage", *header], [[*row[:2], *row[3:]] for row in rows], "Parameters")
    source = "the posterior's" if sampled else 'rough: they treat the model as linear. method = "bayesian" does not'
    caption = f"After is the most probable value. The 90 % intervals are {source}."
    return Grid([*header, "5 %", "95 %"], [[row[1], *row[3:10], row[11]] for row in rows], "Parameters", caption)


def _overlay(fitted: Series, withheld: Series, scores: Scores, bands: Sequence[Sequence[float]]) -> Figure:
    (table, column), years = VARIABLES[fitted.variable], np.append(fitted.when[:, 0], withheld.when[:, 0])
    first, count = int(years.min()), int(np.ptp(years)) + 1
    x = positions(table.step, whole_years(table.step, first, count))
    traces: list[Trace] = []
    if bands:
        low, _, high, lowest, highest = np.array(bands, np.float32).T
        traces += [*band(x, lowest, highest, "90 % of measurements", SKY), *band(x, low, high, "90 % of runs", BLUE)]
    for result, name, colour in ((scores.before, "Before", ORANGE), (scores.after, "After", BLUE)):
        if result:
            start = (first - result.first_year) * len(x) // count
            values = result.values(fitted.variable, layer=fitted.layer)[start : start + len(x)]
            traces.append(line(x, values.astype(np.float32), name, colour))
    if len(fitted.values):
        traces.append(line(x[[0, -1]], np.full(2, fitted.values.mean()), "The mean", GREY, dash="dot"))
    for series, name, colour in ((fitted, "Measured", BLACK), (withheld, "Measured, withheld", "#ffffff")):
        if len(series.values):
            traces.append(points(positions(table.step, series.when), series.values, name, colour))
    y_title = with_unit(variable_words(fitted.variable), column.unit)
    title = output_words(fitted.variable, fitted.layer)
    return plot(traces, "Year", y_title, title=title, showlegend=True, xaxis=year_axis(count))


def _fit_tables(scores: Scores) -> Iterator[Grid]:
    header = ["Series", "Stage", "Pairs", "NMAE before", "NMAE after", "NMAE of the mean", "CRM before", "CRM after"]
    caption = f"{_NMAE} CRM is negative for an overestimate. {_BASELINE}"
    for period, years in zip(PERIODS, ("fitted", "withheld"), strict=True):
        rows = [
            [output_words(row.variable, row.layer), row.stage or "not fitted", *row[4:7], row.nmae_baseline, *row[7:9]]
            for row in scores.rows
            if row.period == period
        ]
        if rows:
            yield Grid(header, rows, f"Goodness of fit in the {years} years", caption)


def _further(table: Table) -> Grid:
    rows: dict[tuple[Any, ...], Any] = {tuple(row[:2]): row for row in table.rows}
    lines = [
        [output_words(variable, None).partition(", by")[0], *row[2:], rows.get(("given", variable), [None])[-1]]
        for (site, variable), row in rows.items()
        if site == "fitted"
    ]
    caption = (
        "The fitted site runs on with repeated forcing. Stocks are the whole profile's, at the start and end of those "
        "years. Concentrations are medians over all layers, of the ten years before and the ten further years."
    )
    return Grid(["Variable", "Unit", "Start", "End", "Change, %", "Change before the fit, %"], lines, "", caption)
