"""The section on measurements: how well each is matched, at the model's own time step however long the run."""

import numpy as np

from io_formats.output.columns import STEPS_A_YEAR
from io_formats.output.rows import whole_years
from nutsfor_py.report.labels import output_words
from nutsfor_py.report.parts import Chart, Grid, Notes, Part, Section
from nutsfor_py.report.plots import BLACK, BLUE, VERMILION, Figure, line, plot, points
from nutsfor_py.report.scene import Scene
from nutsfor_py.report.soil_charts import titles
from nutsfor_py.report.timeline import positions
from nutsfor_py.results.balance import on_grid
from nutsfor_py.results.observations import Series, fits, unit_doubts
from nutsfor_py.results.variables import VARIABLES


def _overlay(scene: Scene, series: Series) -> Figure:
    table = VARIABLES[series.variable][0]
    traces = []
    for run, colour in zip(scene.runs, (BLUE, BLUE if scene.runs[-1].behind else VERMILION), strict=False):
        result, steps = run.result, STEPS_A_YEAR[table.step]
        first, last = max(int(series.when[0, 0]), result.first_year), min(int(series.when[-1, 0]), result.last_year)
        if first <= last and (series.layer or 0) <= result.layers:
            values = on_grid(result, series.variable)[(first - result.first_year) * steps :][
                : (last - first + 1) * steps
            ]
            x = positions(table.step, whole_years(table.step, first, last - first + 1))
            y = (values[:, series.layer - 1] if series.layer else values).astype(np.float32)
            traces.append(line(x, y, run.name, colour, **run.style))
    x, repeated = positions(table.step, series.when), series.repeated
    traces.append(points(x[~repeated], series.values[~repeated], "Measured", BLACK))
    if repeated.any():
        traces.append(points(x[repeated], series.values[repeated], "Measured, one repeated value", "#ffffff"))
    title, y_title = output_words(series.variable, series.layer) + scene.scores(series), titles(series.variable)[1]
    return plot(traces, "Year", y_title, title=title, showlegend=True, xaxis=_ticks(series))


def _ticks(series: Series) -> dict[str, object]:
    """Whole years; and each July too, where the years are few."""
    first, last = int(series.when[0, 0]), int(series.when[-1, 0])
    if last - first > 3 or series.when.shape[1] == 1:
        return {"tickformat": "d", "dtick": 1 + (last - first) // 8}
    halves = range(2 * first, 2 * last + 3)
    labels = [f"{'Jul' if half % 2 else 'Jan'} {half // 2}" for half in halves]
    return {"tickvals": [half / 2 for half in halves], "ticktext": labels, "hoverformat": ".2~f"}


def section(scene: Scene) -> Section:
    if not scene.observed:
        return Section("Measurements", [])
    named = {s.variable + (f", layer {s.layer}" if s.layer else ""): s for s in scene.observed.series}
    scores = [fits(scene.observed, run.result) for run in scene.runs]
    total = sum(len(series.values) for series in named.values())
    missing = total - sum(fit.pairs for fit in scores[0])
    unpaired = [f"The run has no value for {missing} of the {total} measurements."] if missing else []
    header = ["Variable", "Layer", "Unit", "Pairs", "Measured", "Simulated", "NMAE", "CRM"]
    second = scene.second.lower() if scene.runs[-1].behind else "2nd run"
    header += [f"{score}, {second}" for _ in scene.runs[1:] for score in ("NMAE", "CRM")]
    rows = [
        [output_words(own.variable), own.layer, own.unit, own.pairs, own.observed_mean, own.simulated_mean]
        + [score for fit in (own, *others) for score in (fit.nmae, fit.crm)]
        for own, *others in zip(*scores, strict=True)
    ]
    caption = "Means over the pairs. NMAE = Σ|simulated − measured| / Σ|measured|. CRM is negative for an overestimate."
    parts: list[Part] = [
        Notes([*scene.observed.warnings, *unit_doubts(scene.observed, scene.result), *unpaired]),
        Chart(
            "measured",
            "Simulated and measured",
            lambda series: _overlay(scene, named[series]),
            {"series": [*named]},
            wide=len(scene.runs) > 1,
            labels={name: output_words(series.variable, series.layer) for name, series in named.items()},
        ),
        Grid(header, rows, "Goodness of fit", caption, wide=len(scene.runs) > 1),
    ]
    return Section("Measurements", parts)
