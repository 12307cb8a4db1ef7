"""The page that compares scenarios."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice

import numpy as np

from io_formats.nut.fields import Array
from io_formats.output.columns import NUTRIENTS, ORGANIC
from nutsfor_py.report.parts import Chart, Grid, Part, Section, Text
from nutsfor_py.report.plots import COLOURS, Figure, line, plot, points
from nutsfor_py.studies.measures import Output
from nutsfor_py.studies.scenarios.yearly import LIMITING, Yearly

DRAWN = 16  # scenarios in a figure
LISTED = 200  # and in a table
_DASHES = ("solid", "dot")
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
        f"It costs over {100 * LIMITING:g} % of that year's wood growth. The model's trees do not ask the soil for "
        "their bark, branches or added foliage, so this can happen on a rich soil too."
    ),
    "First such year in which the soil is short of it": (
        f"What the trees asked of the soil also exceeds what they got, by over {100 * LIMITING:g} %."
    ),
}
_ELEMENTS = (*NUTRIENTS, ORGANIC[0])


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

    def own(variable: str) -> Figure:
        return _lines(drawn, lambda run: run.series[variable], f"{variable} ({asked[variable].unit})")

    return [
        Section("Summary", first),
        Section("Harvests", _harvest_charts(drawn)),
        Section("Growth", _growth_charts(drawn)),
        Section("Pools and losses", _soil_charts(drawn)),
        Section("Outputs", [Chart("outputs", "By year", own, {"variable": [*asked]}, wide=True)] if asked else []),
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


def _lines(runs: Sequence[Yearly], values: Callable[[Yearly], Array], y_title: str) -> Figure:
    years = runs[0].years.astype(np.float32)
    traces = [
        line(years, values(run).astype(np.float32), run.name, COLOURS[i % 8], dash=_DASHES[(i + i // 8) % 2])
        for i, run in enumerate(runs)
    ]
    return plot(traces, "Year", y_title, showlegend=True, xaxis=year_axis(len(years)))


def year_axis(years: int) -> dict[str, object]:
    return {"tickformat": "d"} | ({"dtick": 1} if years < 8 else {})


def _harvest_charts(runs: Sequence[Yearly]) -> list[Part]:
    amounts = {"biomass exported": "stand.biomass_exported", "wood felled": "stand.wood_felled"}

    def each(amount: str) -> Figure:
        traces = []
        for i, run in enumerate(runs):
            trace = points(run.years[run.cut], run.series[amounts[amount]][run.cut] / 1000, run.name, COLOURS[i % 8])
            trace["marker"] |= {"symbol": ("circle", "diamond", "square", "triangle-up")[(i + i // 8) % 4], "size": 9}
            traces.append(trace)
        years = year_axis(len(runs[0].years))
        return plot(traces, "Year", "t/ha", showlegend=True, xaxis=years, yaxis={"rangemode": "tozero"})

    def standing() -> Figure:
        return _lines(runs, lambda run: run.series["stand.biomass"] / 1000, "t/ha")

    harvests = Chart("harvests", "Biomass per harvest", each, {"amount": [*amounts]}, "Thinnings are included.")
    biomass = Chart("biomass", "Standing biomass", standing, caption="At the end of each year.")
    return [harvests, biomass] if any(run.cut.any() for run in runs) else [biomass]


def _growth_charts(runs: Sequence[Yearly]) -> list[Part]:
    def lost(element: str) -> Figure:
        return _lines(runs, lambda run: run.series[f"stand.wood_lost_{element}"].cumsum() / 1000, "t/ha, summed")

    def deficit(element: str) -> Figure:
        return _lines(runs, lambda run: run.series[f"stand.uptake_deficit_{element}"], f"kg {element}/ha/yr")

    scarcest = "Each month's loss is put down to its scarcest nutrient."
    taken_back = "Actual uptake includes what the trees take back of their foliar losses, so this can be negative."
    return [
        Chart("wood-lost", "Wood growth lost to shortage", lost, {"element": NUTRIENTS}, scarcest),
        Chart("uptake", "Potential minus actual uptake", deficit, {"element": NUTRIENTS}, taken_back),
    ]


def _soil_charts(runs: Sequence[Yearly]) -> list[Part]:
    def drawn(variable: str, values: Callable[[Array], Array], y_title: str) -> Figure:
        if variable not in runs[0].series:
            hidden = {"visible": False}
            return plot([], "", "", title="The model has none for this element.", xaxis=hidden, yaxis=hidden)
        return _lines(runs, lambda run: values(run.series[variable]), y_title)

    def stock(element: str, pool: str) -> Figure:
        return drawn(f"stock.{_POOLS[pool]}_{element}", np.asarray, f"kg {element}/ha")

    def flow(element: str, flux: str) -> Figure:
        return drawn(f"budget.{_FLUXES[flux]}_{element}", np.cumsum, f"kg {element}/ha, summed")

    whole = "The whole profile at the end of each year, without its stones."
    bottom = "Summed from the start. Drainage leaves the last layer. A leak is mass created (+) or lost (−)."
    return [
        Chart("pools", "Pools", stock, {"element": _ELEMENTS, "pool": [*_POOLS]}, whole),
        Chart("losses", "Losses and gains", flow, {"element": _ELEMENTS, "flux": [*_FLUXES]}, bottom),
    ]
