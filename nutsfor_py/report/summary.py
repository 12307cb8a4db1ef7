"""The first screen: which nutrients the soil gains or loses, how fast, and whether the trees run short."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from io_formats.output.columns import NUTRIENTS
from nutsfor_py.report.labels import listed
from nutsfor_py.report.page import readable
from nutsfor_py.report.parts import Chart, Grid, Notes, Part, Section, Text
from nutsfor_py.report.scene import Run, Scene
from nutsfor_py.results.balance import Balance

STEADY = 0.01  # a soil is called steady if it changes by less than this share in a century, and over the whole run
NO_LOSS = 0.0005  # of the potential growth: less than the page prints
HEADER = (
    *("Nutrient", "Soil at start (kg/ha)", "Change (kg/ha/yr)", "Change (%/yr)", "Soil is"),
    *("Uptake met (%)", "Scarcest (months)"),
)


@dataclass(frozen=True)
class Trend:
    nutrient: str
    start: float  # kg/ha
    change: float  # kg/ha/yr
    years: int

    @property
    def verdict(self) -> str:
        if abs(self.change) * max(self.years, 100) <= STEADY * abs(self.start):
            return "steady"
        return "gaining" if self.change > 0 else "losing"


def trends(balance: Balance) -> list[Trend]:
    stocks = {nutrient: balance.soil(nutrient) for nutrient in NUTRIENTS}
    return [
        Trend(name, float(soil[0]), balance.soil_change(name), balance.years)
        for name, soil in stocks.items()
        if soil is not None
    ]


def rows(balance: Balance) -> list[list[object]]:
    """The rows of the table under HEADER."""
    found: list[list[object]] = []
    for trend in trends(balance):
        percent = 100 * trend.change / trend.start if trend.start > 0 else None
        short = balance.shortages.get(trend.nutrient)
        supply = (100 * short.uptake_met, short.months_scarcest) if short else (None, None)
        found.append([trend.nutrient, trend.start, trend.change, percent, trend.verdict, *supply])
    return found


def soil_finding(balance: Balance) -> str:
    found = sorted(trends(balance), key=lambda trend: -abs(trend.change))
    if not found:
        return "These files do not hold the soil's stocks."
    clauses = [
        f"{verdict} {listed([f'{t.nutrient} ({readable(abs(t.change))})' for t in group])}"
        for verdict in ("losing", "gaining")
        if (group := [trend for trend in found if trend.verdict == verdict])
    ]
    if not clauses:
        return "The soil's nutrient stocks are steady."
    return f"In kg/ha a year, the soil is {'; it is '.join(clauses)}."


def growth_finding(balance: Balance) -> str:
    if not balance.shortages:
        return "These files do not say whether growth is limited."
    short, lost = balance.months_short, balance.wood_lost
    if not short.any():
        return "No nutrient limits growth."
    name = max(balance.shortages, key=lambda nutrient: balance.shortages[nutrient].months_scarcest)
    count = f"{short.sum():,} of {len(short):,}".replace(",", " ")
    months = f"short of a nutrient in {count} months, most often of {name}"
    if not lost:
        return f"New growth is {months}."
    if sum(lost.values()) < NO_LOSS:
        return f"No nutrient slows the growth of wood, though new tissue is {months}."
    causes = [
        f"{name} ({100 * lost[name]:.1f} %)"
        for name in sorted(lost, key=lost.__getitem__)[::-1]
        if lost[name] >= NO_LOSS
    ]
    return f"Wood grows {100 * sum(lost.values()):.1f} % less than it could, for want of {listed(causes or [name])}."


def cautions(balance: Balance) -> list[str]:
    """What a reader must know before trusting the trends."""
    found = []
    if balance.layers.any() and not balance.layers.all():
        counted = ", ".join(str(place + 1) for place in np.flatnonzero(balance.layers))
        found.append(f"The soil's stocks count only the layers whose files are here: {counted}.")
    elif not balance.layers.any() and trends(balance):
        found.append("The soil's stocks count only the litter: the files of the mineral layers are not all here.")
    if balance.layers.any() and "litter" not in balance.stocks("N"):
        found.append("The soil's stocks leave out the litter, whose files are not all here.")
    if balance.result.budgets is None:  # a run of our own names its leaks itself
        unexplained = [
            f"{name} ({readable(gain)})" for name in NUTRIENTS if (gain := _gain_beyond_inputs(balance, name))
        ]
        if unexplained:
            found.append(
                "Soil and trees gain more than deposition and weathering bring, by (kg/ha/yr): "
                f"{listed(unexplained)}. The original does not conserve mass."
            )
    return found


def _gain_beyond_inputs(balance: Balance, nutrient: str) -> float:
    stocks, fluxes = balance.stocks(nutrient), balance.fluxes(nutrient)
    arriving = fluxes.get("deposition", fluxes.get("throughfall", np.zeros(1)))
    if len(stocks) < 4 or not balance.layers.all() or not fluxes.keys() & {"deposition", "throughfall"}:
        return 0.0
    inputs = float(arriving.mean() + fluxes.get("weathering", np.zeros(1)).mean())
    beyond = sum(balance.change(nutrient, pool) for pool in stocks) - inputs
    return beyond if beyond > max(0.5 * inputs, 0.5) else 0.0


def _method(balance: Balance) -> str:
    words = "The soil is what is exchangeable or adsorbed, organic matter, microbes and litter; not the minerals. "
    if balance.site is None:
        words += "As in the output files, exchangeable stocks count stones as fine earth. "
    return words + (
        "Uptake met is the share of the trees' demand that the soil gave. Scarcest counts the months in which new "
        "growth got under 99 % of its need, and less than of any other nutrient: tissue is diluted, then growth slows."
    )


def section(scene: Scene) -> Section:
    def change(run: Run) -> dict[str, NDArray[np.float64]]:
        stocks = {nutrient: run.balance.soil(nutrient) for nutrient in NUTRIENTS}
        return {name: 100 * (soil / soil[0] - 1) for name, soil in stocks.items() if soil is not None and soil[0] > 0}

    warnings = [*cautions(scene.balance), *scene.runs[0].warnings]
    warnings += [f"{run.name}: {warning}" for run in scene.runs[1:] for warning in run.warnings]
    parts: list[Part] = [
        Text(soil_finding(scene.balance), lead=True),
        Text(growth_finding(scene.balance), lead=True),
        Notes(warnings),
    ]
    if not trends(scene.balance):
        return Section("Summary", parts)
    parts += [
        Grid(HEADER, rows(scene.balance), "Gains, losses and shortages", _method(scene.balance), wide=False),
        Chart(
            "soil_change",
            "The soil's nutrient stocks",
            lambda: scene.curves("month", change, "Change since the start (%)", stocks=True),
            caption="The residues of a harvest make a step up." if scene.runs[0].leaves_residues else "",
        ),
    ]
    for run in scene.runs[1:]:
        finding = f"{soil_finding(run.balance)} {growth_finding(run.balance)}"
        if (run.balance.site is None) != (scene.balance.site is None):
            finding += " Only the run that came with its site has stones left out of its stocks."
        parts.append(Grid(HEADER, rows(run.balance), f"For comparison, in dotted lines: {run.name}", finding))
    return Section("Summary", parts)
