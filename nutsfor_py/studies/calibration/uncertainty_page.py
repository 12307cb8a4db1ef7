"""The parts of a calibration's page that say what was chosen, and how sure its values are."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from nutsfor_py.report.labels import output_words
from nutsfor_py.report.parts import Chart, Grid, Part, Section
from nutsfor_py.report.plots import BLUE, VERMILION, Figure, bars, plot, text
from nutsfor_py.studies.calibration.sampler import AGREE, ENOUGH
from nutsfor_py.studies.findings import Table

_BINS = 25
_PRIORS = "A prior is of the change to the site's own values, with one standard deviation."


def sections(tables: Mapping[str, Table]) -> list[Section]:
    parts: list[Part] = []
    if "posterior.csv" in tables:
        parts.append(_distributions(tables))
    if len(correlations := _rows(tables, "correlations.csv")) > 1:
        caption = "Near +1 or −1, the measurements fix a combination of the two, and not each by itself."
        parts.append(Chart("correlations", "Correlations", lambda: _matrix(correlations), {}, caption, wide=True))
    if errors := _rows(tables, "errors.csv"):
        parts.append(_errors(errors))
    if convergence := _rows(tables, "convergence.csv"):
        caption = (
            f"R̂ is 1 when all chains have seen the same distribution, and should be at most {AGREE}. Successive steps "
            f"are alike, so the chains are worth fewer draws than they have steps: {ENOUGH} are enough."
        )
        parts.append(Grid(["Parameter", "R̂", "Independent draws"], convergence, "Convergence", caption, wide=False))
    choice = sorted(_rows(tables, "candidates.csv"), key=lambda row: row[3] != "yes")
    why = Grid(["Parameter", "Prior", "Fitted", "Why"], [[row[0], *row[2:]] for row in choice], "", _PRIORS)
    return [Section("Uncertainty", parts), Section("What was chosen", [why] if choice else [])]


def _rows(tables: Mapping[str, Table], name: str) -> list[Any]:
    return list(tables[name].rows) if name in tables else []


def _distributions(tables: Mapping[str, Table]) -> Chart:
    parameters, draws = _rows(tables, "parameters.csv"), np.array(_rows(tables, "posterior.csv"))
    places = {row[1]: place for place, row in enumerate(parameters)}

    def histogram(parameter: str) -> Figure:
        row, values = parameters[places[parameter]], draws[:, places[parameter] + 1]
        counts, edges = np.histogram(values, _BINS)
        trace = bars((edges[1:] + edges[:-1]) / 2, 100 * counts / len(values), "Draws", BLUE)
        x_title = {"scale": "Times the site's own value", "add": "Added to the site's own value"}.get(row[3], row[4])
        return plot([trace], x_title, "Share of the draws (%)", title=parameter, bargap=0.05, showlegend=False)

    return Chart("posterior", "Posterior", histogram, {"parameter": [*places]}, wide=True)


def _matrix(rows: list[Any]) -> Figure:
    count = math.isqrt(len(rows))
    names = [text(row[1]) for row in rows[:count]]
    numbers = [str(number) for number in range(1, count + 1)]
    trace = {
        "type": "heatmap",
        "x": numbers,
        "y": [f"{name} ({number})" for name, number in zip(names, numbers, strict=True)],
        "z": np.array([row[2] for row in rows], np.float32).reshape(count, count),
        "zmin": -1,
        "zmax": 1,
        "colorscale": [[0, VERMILION], [0.5, "#ffffff"], [1, BLUE]],
        "colorbar": {"title": {"text": "Correlation", "side": "right"}, "thickness": 12, "outlinewidth": 0},
    }
    axis = {"type": "category", "showgrid": False, "dtick": 1}
    return plot(
        [trace], "Parameter", "", height=max(320, 90 + 19 * count), xaxis=axis, yaxis=axis | {"autorange": "reversed"}
    )


def _errors(rows: list[Any]) -> Grid:
    lines = [
        [output_words(variable, layer), pairs, round(worth), "pH" if unit == "pH" else "%"]
        + [value * (1 if unit == "pH" else 100) for value in (middle, low, high)]
        for variable, layer, pairs, worth, unit, low, middle, high in rows
    ]
    width = 7 if np.isfinite(lines[0][-1]) else 5
    caption = (
        "The standard deviation of a measurement around the run. It holds the errors of both. Where they keep their "
        "sign for months, the measurements count as fewer."
    )
    header = ["Series", "Pairs", "Count as", "Unit", "Error", "5 %", "95 %"]
    return Grid(header[:width], [line[:width] for line in lines], "Measurement error", caption, wide=False)
