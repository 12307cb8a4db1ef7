"""The page that compares scenarios."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from io_formats.nut.fields import Array
from io_formats.output.columns import NUTRIENTS, ORGANIC
from nutsfor_py.report.labels import output_words, variable_words, with_unit
from nutsfor_py.report.parts import Chart, Grid, Part, Section, Text
from nutsfor_py.report.plots import COLOURS, LEGEND_BESIDE, Figure, Trace, line, plot, points, year_axis
from nutsfor_py.studies.measures import Output
from nutsfor_py.studies.scenarios.yearly import LIMITING, Yearly

DRAWN = 16  # scenarios in a figure
LISTED = 200  # and in a table
_FEW = 6  # scenarios; the names of more need a wide figure
_DASHES = ("solid", "dot", "dash")
_MARKS = ("circle", "diamond", "square")
_POOLS = {
    "exchangeable, adsorbed": "exchangeable",
    "soil organic matter": "organic",
    "litter": "litter",
    "trees": "trees",
}
_FLUXES = {
    "drainage": "drainage",
    "harvest": "harvest",
    "weathering": "weathering",
    "deposition, additions": "deposition",
    "the model's leaks": "leak",
}
_LIMITS = {
    "First year that a nutrient limits growth": (
        f"It costs over {100 * LIMITING:g} % of that year's wood growth. Under the 2020 and 2021 rules, trees do "
        "not ask the soil for all that they grow, so this can happen on a rich soil too."
    ),
    "First such year in which the soil is short of it": (
        f"What the trees asked of the soil also exceeds what they got, by over {100 * LIMITING:g} %."
    ),
}
_ELEMENTS = (*NUTRIENTS, ORGANIC[0])
Drawn = tuple[Callable[[Yearly], Array] | None, str]  # a scenario's yearly values, if it has any, and their label


def sections(runs: Iterator[Yearly], count: int, extra: Sequence[Output]) -> tuple[list[Section], Grid]:
    """The page's sections, and its first table."""
    drawn = list(islice(runs, DRAWN))
    rows = [_rows(run) for run in chain(drawn, islice(runs, LISTED - DRAWN))]
    header = ["Scenario", "Cuts", "Exported, t/ha", "Wood grown, t/ha", "% of potential", "First soil shortage"]
    caption = "Dry weights, summed over the run. The potential is the growth table's."
    summary = Grid(header, [row[0] for row in rows], "Yield", caption)
    if not drawn:
        return [Section("Summary", [Text("Every run failed.", lead=True)])], summary
    limits = [
        Grid(["Scenario", *NUTRIENTS], [row[place] for row in rows], title, rule, wide=False)
        for place, (title, rule) in enumerate(_LIMITS.items(), 1)
    ]
    cut_short = f"Figures show the first {DRAWN} scenarios, and tables the first {LISTED}. The CSV files have all."
    first: list[Part] = [summary, *limits, *[Text(cut_short)] * (count > DRAWN)]
    asked = {output.name: output for output in extra}
    words = {name: output_words(one.variable, one.layer) for name, one in asked.items()}

    def own(variable: str) -> Drawn:
        output = asked[variable]
        return lambda run: run.series[variable], with_unit(variable_words(output.variable), output.unit)

    by_year = _compared("outputs", "By year", drawn, own, choices={"variable": [*asked]}, labels=words, wide=True)
    return [
        Section("Summary", first),
        Section("Harvests", _harvest_charts(drawn)),
        Section("Growth", _growth_charts(drawn)),
        Section("Pools and losses", _soil_charts(drawn)),
        Section("Outputs", [by_year] if asked else []),
    ], summary


def _rows(run: Yearly) -> list[list[object]]:
    """The scenario's row in each table of the summary."""
    grown, potential = run.series["stand.wood_growth"].sum(), run.potential_wood.sum()
    limits = {one: run.limitation(one) for one in NUTRIENTS}
    short = [(limit.first_year_soil_short, one) for one, limit in limits.items() if limit.first_year_soil_short]
    first = "{1} in {0}".format(*min(short)) if short else "none"
    exported, share = run.series["stand.biomass_exported"].sum() / 1000, 100 * grown / potential if potential else None
    return [
        [run.name, int(run.cut.sum()), exported, grown / 1000, share, first],
        [run.name, *(limit.first_year for limit in limits.values())],
        [run.name, *(limit.first_year_soil_short for limit in limits.values())],
    ]


def _styles(runs: Sequence[Yearly]) -> list[tuple[str, int]]:
    """A scenario's colour and kind of line. In a grid, the last factor gives the kind, the rest the colour."""
    parts = [run.name.rpartition(", ") for run in runs]
    firsts, lasts = (list(dict.fromkeys(part[place] for part in parts)) for place in (0, 2))
    if all(firsts) and 1 < len(firsts) <= len(COLOURS) and len(lasts) <= len(_DASHES):
        return [(COLOURS[firsts.index(first)], lasts.index(last)) for first, _, last in parts]
    return [(COLOURS[place % len(COLOURS)], (place + place // len(COLOURS)) % 2) for place in range(len(runs))]


def _plot(runs: Sequence[Yearly], traces: Sequence[Trace], y_title: str, **layout: Any) -> Figure:
    legend = LEGEND_BESIDE | {"font": {"size": 12}} if len(runs) > _FEW else {}
    return plot(traces, "Year", y_title, showlegend=True, xaxis=year_axis(len(runs[0].years)), legend=legend, **layout)


def _compared(name: str, title: str, runs: Sequence[Yearly], what: Callable[..., Drawn], **chart: Any) -> Chart:
    """A line for each scenario of `what` the selectors choose; or its difference from a control, chosen likewise."""
    years, choices = runs[0].years.astype(np.float32), dict(chart.pop("choices", {}))

    def draw(**chosen: str) -> Figure:
        values, y_title = what(**chosen)
        if values is None:
            hidden = {"visible": False}
            return plot([], "", "", title="The model has none for this element.", xaxis=hidden, yaxis=hidden)
        traces = [
            line(years, values(run).astype(np.float32), run.name, colour, dash=_DASHES[kind])
            for run, (colour, kind) in zip(runs, _styles(runs), strict=True)
        ]
        return _plot(runs, traces, y_title)

    controls = [run.name for run in runs] if len(runs) > 1 else []
    chart.setdefault("wide", len(runs) > _FEW)
    return Chart(name, title, draw, choices, controls=controls, **chart)


def _harvest_charts(runs: Sequence[Yearly]) -> list[Part]:
    amounts = {"biomass exported": "stand.biomass_exported", "wood felled": "stand.wood_felled"}

    def each(amount: str) -> Figure:
        traces = []
        for run, (colour, kind) in zip(runs, _styles(runs), strict=True):
            traces.append(points(run.years[run.cut], run.series[amounts[amount]][run.cut] / 1000, run.name, colour))
            traces[-1]["marker"] |= {"symbol": _MARKS[kind], "size": 8}
        return _plot(runs, traces, f"{amount.capitalize()} (t/ha)", yaxis={"rangemode": "tozero"})

    def standing() -> Drawn:
        return lambda run: run.series["stand.biomass"] / 1000, "Dry weight (t/ha)"

    def exported() -> Drawn:
        return lambda run: run.series["stand.biomass_exported"].cumsum() / 1000, "Dry weight, summed (t/ha)"

    biomass = _compared("biomass", "Standing biomass", runs, standing, caption="At the end of each year.")
    if not any(run.cut.any() for run in runs):
        return [biomass]
    choices, caption = {"amount": [*amounts]}, "Thinnings are included."
    harvests = Chart("harvests", "Biomass per harvest", each, choices, caption, wide=len(runs) > _FEW)
    return [
        harvests,
        _compared("yield", "Biomass exported since the start", runs, exported),
        replace(biomass, wide=True),
    ]


def _growth_charts(runs: Sequence[Yearly]) -> list[Part]:
    def lost(element: str) -> Drawn:
        return lambda run: run.series[f"stand.wood_lost_{element}"].cumsum() / 1000, "Wood lost, summed (t/ha)"

    def deficit(element: str) -> Drawn:
        return lambda run: run.series[f"stand.uptake_deficit_{element}"], f"{element} not taken up (kg/ha/yr)"

    costliest = max(NUTRIENTS, key=lambda one: sum(run.series[f"stand.wood_lost_{one}"].sum() for run in runs))
    both: dict[str, Any] = {"choices": {"element": NUTRIENTS}, "opens": {"element": costliest}}
    scarcest = "Each month's loss is put down to its scarcest nutrient."
    taken_back = "Actual uptake includes what the trees take back of their foliar losses, so this can be negative."
    return [
        _compared("wood-lost", "Wood growth lost to shortage", runs, lost, caption=scarcest, **both),
        _compared("uptake", "Potential minus actual uptake", runs, deficit, caption=taken_back, **both),
    ]


def _soil_charts(runs: Sequence[Yearly]) -> list[Part]:
    def drawn(variable: str, values: Callable[[Array], Array], y_title: str) -> Drawn:
        return (lambda run: values(run.series[variable])) if variable in runs[0].series else None, y_title

    def stock(element: str, pool: str) -> Drawn:
        return drawn(f"stock.{_POOLS[pool]}_{element}", np.asarray, f"{element} (kg/ha)")

    def flow(element: str, flux: str) -> Drawn:
        return drawn(f"budget.{_FLUXES[flux]}_{element}", np.cumsum, f"{element}, summed (kg/ha)")

    whole = "The whole profile at the end of each year, without its stones."
    bottom = "Summed from the start. Drainage leaves the last layer. A leak is mass created (+) or lost (−)."
    pools, fluxes = {"element": _ELEMENTS, "pool": [*_POOLS]}, {"element": _ELEMENTS, "flux": [*_FLUXES]}
    return [
        _compared("pools", "Pools", runs, stock, choices=pools, caption=whole, opens={"element": "Ca"}),
        _compared("losses", "Losses and gains", runs, flow, choices=fluxes, caption=bottom, opens={"element": "Ca"}),
    ]
