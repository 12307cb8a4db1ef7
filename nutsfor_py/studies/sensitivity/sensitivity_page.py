"""The page of a sensitivity study, drawn from its tables."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from nutsfor_py.report.labels import output_words
from nutsfor_py.report.parts import Chart, Grid, Section
from nutsfor_py.report.plots import BLACK, BLUE, ORANGE, Figure, Trace, line, plot, text, year_axis
from nutsfor_py.studies.file.factors import Factor
from nutsfor_py.studies.findings import Table
from nutsfor_py.studies.measures import Output

Rows = dict[str, list[dict[str, Any]]]  # by output

# The table and column that rank the parameters: the first that the study has.
_RANKINGS = {
    "sobol.csv": ("total", "Sobol's total index"),
    "morris.csv": ("mu_star", "Morris's µ*"),
    "one_at_a_time.csv": ("change_percent", "Change, %"),
}


def sections(
    outputs: Sequence[Output], factors: Sequence[Factor], tables: Mapping[str, Table]
) -> tuple[list[Section], Grid]:
    """The page's sections, and its first table."""
    found = {name: _by_output(table) for name, table in tables.items() if isinstance(table.rows, list)}
    summary = _summary(outputs, found)
    varied = [
        [one.name, ", ".join(one.parameters), one.operation, one.low, one.high, one.distribution] for one in factors
    ]
    header = ["Name", "Parameters", "Change", "From", "To", "Distribution"]
    methods = {
        "One at a time": ("one_at_a_time.csv", _one_at_a_time),
        "Morris": ("morris.csv", _morris),
        "Sobol": ("sobol.csv", _sobol),
        "Monte Carlo": ("monte_carlo_yearly.csv", _bands),
    }
    labels: dict[object, str] = {output.name: _in_words(output) for output in outputs}
    return [
        Section("Summary", [summary, Grid(header, varied, "What is varied")]),
        *(
            Section(title, [replace(chart, labels=labels) for chart in draw(found[name])])
            for title, (name, draw) in methods.items()
            if found.get(name)
        ),
    ], summary


def _in_words(output: Output) -> str:
    years = " to ".join(map(str, sorted({output.years[0], output.years[-1]}))) if output.years else ""
    return output_words(output.variable, output.layer) + f", {years}" * bool(years)


def _by_output(table: Table) -> Rows:
    rows: Rows = {}
    for row in table.rows:
        rows.setdefault(str(row[0]), []).append(dict(zip(table.header, row, strict=True)))
    return rows


def _size(value: float) -> float:
    return abs(value) if math.isfinite(value) else 0.0


def _summary(outputs: Sequence[Output], found: Mapping[str, Rows]) -> Grid:
    header = ["Output", "Unit"]
    rows: list[list[object]] = [[output.name, output.unit] for output in outputs]
    spread = found.get("monte_carlo.csv")
    columns = {"base": "Base"} | ({"p5": "5 %", "p50": "Median", "p95": "95 %"} if spread else {})
    if known := spread or found.get("one_at_a_time.csv"):
        header += columns.values()
        for output, row in zip(outputs, rows, strict=True):
            row += [known[output.name][0][key] for key in columns]
    if ranked := next((name for name in _RANKINGS if found.get(name)), None):
        key, words = _RANKINGS[ranked]
        keys = [key, "total_confidence"] if ranked == "sobol.csv" else [key]
        header += ["Matters most", *[words, "± (95 %)"][: len(keys)]]
        for output, row in zip(outputs, rows, strict=True):
            top = max(found[ranked].get(output.name, []), key=lambda one: _size(one[key]), default=None)
            row += [top["parameter"], *map(top.get, keys)] if top and _size(top[key]) else ["none", *[None] * len(keys)]
    caption = "Each output is the mean over its years, or over the whole run."
    return Grid(header, rows, "Outputs", caption + " The percentiles are those of the Monte Carlo runs." * bool(spread))


def _bar(rows: Sequence[dict[str, Any]], key: str, name: str, colour: str) -> Trace:
    names = [text(row["parameter"]) for row in rows]
    trace: Trace = {"type": "bar", "orientation": "h", "y": names, "x": [row[key] for row in rows], "name": name}
    if rows and f"{key}_confidence" in rows[0]:
        trace["error_x"] = {"array": [row[f"{key}_confidence"] for row in rows], "color": BLACK, "thickness": 1}
    return trace | {"marker": {"color": colour}}


def _bars(traces: Sequence[Trace], x_title: str) -> Figure:
    height = max(320, 130 + 36 * len(traces[0]["y"]))
    return plot(
        traces, x_title, "", height=height, showlegend=True, yaxis={"type": "category", "autorange": "reversed"}
    )


def _one_at_a_time(found: Rows) -> list[Chart]:
    def changes(output: str, key: str, x_title: str) -> Figure:
        pairs = zip(found[output][::2], found[output][1::2], strict=True)
        low, high = zip(*sorted(pairs, key=lambda pair: -max(_size(row[key]) for row in pair)), strict=True)
        return _bars(
            [_bar(low, key, "At the lower bound", ORANGE), _bar(high, key, "At the upper bound", BLUE)], x_title
        )

    def percent(output: str) -> Figure:
        return changes(output, "change_percent", "Change from the base run, %")

    def relative(output: str) -> Figure:
        return changes(output, "relative_sensitivity", "% of the output for 1 % of the parameter")

    meaning = "The output's relative change over the parameter's. A parameter that is added to has none."
    return [
        Chart("changes", "Change", percent, {"output": [*found]}, "One parameter at a bound, the others as they are."),
        Chart("coefficients", "Relative sensitivity", relative, {"output": [*found]}, meaning),
    ]


def _morris(found: Rows) -> list[Chart]:
    def effects(output: str) -> Figure:
        rows = sorted(found[output], key=lambda row: -_size(row["mu_star"]))
        traces = [
            _bar(rows, "mu_star", "µ*: mean size of the effect", BLUE),
            _bar(rows, "sigma", "σ: its spread", ORANGE),
        ]
        return _bars(traces, f"Effect across the parameter's range ({rows[0]['unit']})")

    caption = "A large σ shows curvature or interaction. Whiskers are 95 % confidence intervals."
    return [Chart("morris", "Elementary effects", effects, {"output": [*found]}, caption, wide=True)]


def _sobol(found: Rows) -> list[Chart]:
    def shares(output: str) -> Figure:
        rows = sorted(found[output], key=lambda row: -_size(row["total"]))
        traces = [
            _bar(rows, "total", "Total, with interactions", BLUE),
            _bar(rows, "first_order", "First order", ORANGE),
        ]
        return _bars(traces, "Share of the output's variance")

    caption = "Whiskers are 95 % confidence intervals. Where they are wide, take more samples."
    return [Chart("sobol", "Indices", shares, {"output": [*found]}, caption, wide=True)]


def _bands(found: Rows) -> list[Chart]:
    def bands(output: str) -> Figure:
        rows = found[output]
        years, traces = np.array([row["year"] for row in rows], np.float32), []

        def curve(key: str, name: str, colour: str, **more: Any) -> Trace:
            return line(years, np.array([row[key] for row in rows], np.float32), name, colour, **more)

        for low, high, shade in ((5, 95, "#cfe5f2"), (25, 75, "#8fc1de")):
            traces.append(curve(f"p{low}", f"{low} %", shade, showlegend=False))
            traces.append(curve(f"p{high}", f"{low} to {high} %", shade, fill="tonexty", fillcolor=shade))
        traces += [curve("p50", "Median", BLUE), curve("base", "Base run", BLACK, dash="dot")]
        return plot(traces, "Year", rows[0]["unit"], showlegend=True, xaxis=year_axis(len(years)))

    caption = "Percentiles of the runs in each year, with all parameters drawn at random and independently."
    return [Chart("bands", "Uncertainty", bands, {"output": [*found]}, caption, wide=True)]
