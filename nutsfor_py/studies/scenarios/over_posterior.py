"""Scenarios run with each of some draws of a posterior: their bands, and how often one beats another."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, permutations
from typing import NamedTuple

import numpy as np

from io_formats.nut.fields import Array
from nutsfor_py.report.labels import output_words, with_unit
from nutsfor_py.report.parts import Chart, Grid, Part, Section
from nutsfor_py.report.plots import COLOURS, Figure, band, line, plot, year_axis
from nutsfor_py.studies.execution.jobs import Asked, YearlyJob
from nutsfor_py.studies.execution.runner import Runner
from nutsfor_py.studies.file.changes import Changes
from nutsfor_py.studies.file.forcing import run_years
from nutsfor_py.studies.file.posterior_files import Draws
from nutsfor_py.studies.findings import Row, Supplement, Table
from nutsfor_py.studies.measures import Output

MOST_SCENARIOS = 200
MOST_YEARS = 2_000_000  # of all draws of one scenario, which are in memory together
PERCENTILES = (5, 50, 95)
_DRAWN, _MATCHED = 8, 16  # scenarios in the figure, and in the tables of who beats whom
_SAME = 1e-3  # a relative difference that counts as a tie
_SURE = {"all but certain": 0.98, "very likely": 0.9, "likely": 0.75, "open": 0.0}
_COLUMNS = [f"p{percent}" for percent in PERCENTILES]


class Measure(NamedTuple):
    name: str
    unit: str
    outputs: tuple[Output, ...]  # which add up to it
    kind: str  # of its number for a whole run: a running "sum", the value at the "end", or the "mean"
    better: int = 0  # 1 if more is, −1 if less is


def _measure(name: str, unit: str, variables: str, kind: str, better: int) -> Measure:
    return Measure(name, unit, tuple(map(Output, variables.split())), kind, better)


EXPORTED, GROWN, CA_LOST, *_ = MEASURES = (
    _measure("Biomass exported", "t/ha", "stand.biomass_exported", "sum", 1),
    _measure("Wood grown", "t/ha", "stand.wood_growth", "sum", 1),
    _measure("Ca lost", "kg/ha", "budget.drainage_Ca budget.harvest_Ca", "sum", -1),
    _measure("Ca leached", "kg/ha", "budget.drainage_Ca", "sum", -1),
    _measure("Exchangeable Ca", "kg/ha", "stock.exchangeable_Ca", "end", 1),
)


def over_posterior(
    job: YearlyJob, runner: Runner, scenarios: Mapping[str, Changes], draws: Draws, extra: Sequence[Output]
) -> Supplement:
    measures = [*MEASURES, *(Measure(output.name, output.unit, (output,), "mean") for output in extra)]
    outputs = tuple(dict.fromkeys(output for measure in measures for output in measure.outputs))
    count, years = len(draws.values), np.array(run_years(job.site))
    tasks = (
        (f"{name} (draw {number})", Asked(changes, outputs, draws.changes(values)))
        for name, changes in scenarios.items()
        for number, values in enumerate(draws.values, 1)
    )
    totals, yearly, failed = {}, {}, 0
    with runner.progress("Draws", count * len(scenarios)) as advance:
        outcomes = runner.outcomes(tasks, advance)
        for name in scenarios:
            runs = {n: values for n, (values, _) in enumerate(islice(outcomes, count)) if values is not None}
            failed += count - len(runs)
            if runs:
                by_output = dict(zip(outputs, np.array(list(runs.values())).transpose(1, 2, 0), strict=True))
                curves, own = zip(*(_course(measure, by_output) for measure in measures), strict=True)
                yearly[name] = np.array([np.percentile(curve, PERCENTILES, axis=1) for curve in curves])
                totals[name] = np.full((len(measures), count), np.nan)
                totals[name][:, list(runs)] = own
    doubts = [
        *draws.doubts,
        *[f"{failed:,} runs of draws failed and are left out, which narrows the bands."] * bool(failed),
    ]
    if others := sorted({job.rules_of(changes) for changes in scenarios.values()} - {draws.rules}):
        doubts.append(
            f"The posterior was fitted under the {draws.rules} rules, and does not hold under the "
            f'{" or ".join(others)} rules that run here. Set rules = "{draws.rules}".'
        )
    return _Spread(measures, years, totals, yearly).supplement(doubts) if totals else Supplement(warnings=doubts)


def _course(measure: Measure, by_output: Mapping[Output, Array]) -> tuple[Array, Array]:
    """(year, draw), and each draw's number for the whole run."""
    values = np.sum([by_output[output] for output in measure.outputs], axis=0) / (1000 if measure.unit == "t/ha" else 1)
    values = values.cumsum(axis=0) if measure.kind == "sum" else values
    return values, measure.outputs[0].mean(values) if measure.kind == "mean" else values[-1]


class _Match(NamedTuple):
    """One scenario against another, draw by draw."""

    draws: int
    share_higher: float
    share_lower: float
    difference_p5: float
    difference_p50: float
    difference_p95: float


@dataclass(frozen=True)
class _Spread:
    measures: Sequence[Measure]
    years: Array
    totals: Mapping[str, Array]  # by scenario: (measure, draw), NaN for a failed run
    yearly: Mapping[str, Array]  # (measure, percentile, year)

    def _match(self, measure: Measure, name: str, other: str) -> _Match:
        own, theirs = (self.totals[one][self.measures.index(measure)] for one in (name, other))
        both = np.isfinite(own + theirs)
        if not both.any():
            return _Match(0, *[np.nan] * 5)
        differences, least = (own - theirs)[both], _SAME * abs(own[both])
        shares = float((differences > least).mean()), float((differences < -least).mean())
        return _Match(int(both.sum()), *shares, *np.percentile(differences, PERCENTILES).tolist())

    def _beats(self, measure: Measure, name: str, other: str) -> float:
        match = self._match(measure, name, other)
        return match.share_higher if measure.better > 0 else match.share_lower

    def _band(self, measure: Measure, name: str) -> list[float]:
        return np.nanpercentile(self.totals[name][self.measures.index(measure)], PERCENTILES).tolist()

    def supplement(self, doubts: Sequence[str]) -> Supplement:
        cut = any(self._band(EXPORTED, name)[-1] > 0 for name in self.totals)
        main = [EXPORTED if cut else GROWN, CA_LOST]
        header = [words for one in main for words in (f"{one.name}, {one.unit}", "5 %", "95 %")]
        rows = [[name, *(self._band(one, name)[i] for one in main for i in (1, 0, 2))] for name in self.totals]
        caption = (
            "The median and the 90 % band of the draws. Ca is lost by drainage and by harvest. The bands hold the "
            "uncertainty of the fitted parameters alone, and none of the model's own or of the future's."
        )
        parts: list[Part] = [
            Grid(["Scenario", *header], rows, "With the posterior's uncertainty", caption),
            self._chart(main[0]),
        ]
        several = len(self.totals) > 1
        parts += [self._chances(measure) for measure in main if several]
        conclusions = [self._winner(measure) for measure in main if several]
        return Supplement(self._tables(), (), [Section("Uncertainty", parts)], doubts, conclusions)

    def _tables(self) -> dict[str, Table]:
        head = ["scenario", "measure", "unit"]
        each = [(name, place, one) for name in self.totals for place, one in enumerate(self.measures)]

        def by_year() -> Iterator[Row]:
            for name, place, one in each:
                for year, values in zip(self.years.tolist(), self.yearly[name][place].T.tolist(), strict=True):
                    yield name, one.name, one.unit, year, *values

        runs = (
            (name, one.name, one.unit, number, value)
            for name, place, one in each
            for number, value in enumerate(self.totals[name][place].tolist(), 1)
        )
        pairs = (
            (name, other, one.name, one.unit, *self._match(one, name, other))
            for name, other in permutations(self.totals, 2)
            for one in self.measures
        )
        bands = ((name, one.name, one.unit, *self._band(one, name)) for name, _, one in each)
        return {
            "bands.csv": Table([*head, *_COLUMNS], bands),
            "bands_yearly.csv": Table([*head, "year", *_COLUMNS], by_year()),
            "chances.csv": Table([head[0], "other", *head[1:], *_Match._fields], pairs),
            "draws.csv": Table([*head, "draw", "value"], runs),
        }

    def _chart(self, first: Measure) -> Chart:
        places, years = {one.name: place for place, one in enumerate(self.measures)}, self.years.astype(np.float32)
        labels: dict[object, str] = {
            one.name: output_words(one.outputs[0].variable, one.outputs[0].layer)
            for one in self.measures
            if one.kind == "mean"
        }

        def draw(measure: str) -> Figure:
            traces, chosen = [], self.measures[places[measure]]
            for (name, bands), colour in zip(islice(self.yearly.items(), _DRAWN), COLOURS, strict=False):
                low, middle, high = bands[places[measure]].astype(np.float32)
                traces += band(years, low, high, name, colour, showlegend=False)
                traces.append(line(years, middle, name, colour, legendgroup=name))
            words = labels.get(measure, measure) + ", summed" * (chosen.kind == "sum")
            return plot(traces, "Year", with_unit(words, chosen.unit), showlegend=True, xaxis=year_axis(len(years)))

        caption = "Medians, with 90 % bands." + f" The first {_DRAWN} scenarios are drawn." * (
            len(self.yearly) > _DRAWN
        )
        choices, opens = {"measure": [*places]}, {"measure": first.name}
        return Chart("bands", "Bands", draw, choices, caption, wide=True, opens=opens, labels=labels)

    def _chances(self, measure: Measure) -> Grid:
        names = list(islice(self.totals, _MATCHED))
        rows = [
            [
                f"{number}. {name}",
                *(None if name == other else _percent(self._beats(measure, name, other)) for other in names),
            ]
            for number, name in enumerate(names, 1)
        ]
        title = f"How sure it is that a scenario has {'more' if measure.better > 0 else 'less'} {_inside(measure)}"
        caption = (
            "The % of draws in which the row beats the column, by over 0.1 %. Both run with the same draw, so one can "
            "be surely the better although their bands overlap. chances.csv has every pair and measure."
        )
        return Grid(
            ["Scenario", *(f"Than {n}" for n in range(1, len(names) + 1))], rows, title, caption, len(names) > 4
        )

    def _winner(self, measure: Measure) -> str:
        best, second, *_ = sorted(self.totals, key=lambda name: -measure.better * self._band(measure, name)[1])
        match, share = self._match(measure, best, second), self._beats(measure, best, second)
        if not match.share_higher + match.share_lower > 0:
            return f'"{best}" and "{second}" are within 0.1 % in {_inside(measure)}, and no scenario does better.'
        low, middle, high = sorted(measure.better * difference for difference in match[-3:])
        chance = (share * match.draws + 1) / (match.draws + 2)  # Laplace's rule: a few draws cannot make it certain
        sure = next(words for words, least in _SURE.items() if chance >= least)
        return (
            f'"{best}" has the {"most" if measure.better > 0 else "least"} {_inside(measure)}. That it beats '
            f'{"the next, " * (len(self.totals) > 2)}"{second}"{"," * (len(self.totals) > 2)} is {sure}: it does in '
            f"{round(share * match.draws)} of {match.draws} draws, by {_amount(middle)} {measure.unit} "
            f"(90 % band: {_amount(low)} to {_amount(high)})."
        )


def _inside(measure: Measure) -> str:
    """Its name within a sentence."""
    return measure.name if measure.name.startswith("Ca") else measure.name[0].lower() + measure.name[1:]


def _percent(share: float) -> int | None:
    return None if np.isnan(share) else round(100 * share)


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
