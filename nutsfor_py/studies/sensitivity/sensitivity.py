"""Sensitivity and uncertainty: one-at-a-time changes, Morris's screening, Sobol's indices, and Monte Carlo."""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from io_formats.nut.fields import Array
from nutsfor_py.site import Site
from nutsfor_py.studies.execution.jobs import Asked, Outcome, YearlyJob
from nutsfor_py.studies.execution.journal import ASIDE, Journal
from nutsfor_py.studies.execution.runner import Runner
from nutsfor_py.studies.file.changes import Changes
from nutsfor_py.studies.file.entries import Entry
from nutsfor_py.studies.file.factors import Factor, changes_of, read_factors
from nutsfor_py.studies.file.forcing import run_years
from nutsfor_py.studies.findings import Findings, Row, Table
from nutsfor_py.studies.measures import read_outputs
from nutsfor_py.studies.revised_yields import YIELDS, Harvested, is_harvested, under_revised_rules
from nutsfor_py.studies.run_warnings import run_warnings
from nutsfor_py.studies.sensitivity import sensitivity_page
from nutsfor_py.studies.sensitivity.estimators import morris_effects, morris_points, sobol_indices, sobol_points

MAX_RUNS = 1_000_000  # of one method
SOBOL_WIDE = 0.2  # half of a 95 % interval that is too wide for a ranking
SOBOL_SLACK = 0.02  # by which an estimate of an index of 0 or 1 may miss it
PERCENTILES = (5, 25, 50, 75, 95)
VALUES_AT_A_TIME = 1_000_000  # of all runs together, when percentiles are taken
_SIZES = {"morris": "trajectories", "sobol": "samples", "monte_carlo": "runs"}
_BASE, _MONTE_CARLO = "base", "Monte Carlo"
_PERCENTILE_COLUMNS = [f"p{percent}" for percent in PERCENTILES]


@dataclass(frozen=True)
class Sensitivity:
    job: YearlyJob
    factors: Sequence[Factor]
    one_at_a_time: bool
    sizes: Mapping[str, int]  # of the other methods that are asked for
    seed: int
    kind = "sensitivity"

    @classmethod
    def read(cls, file: Entry, site: Site, conserve: bool, seed: int) -> "Sensitivity":
        entry, base = file["sensitivity"].only("vary", "one_at_a_time", *_SIZES), Changes.read(file["base"], site)
        base.require_whole(file["base"], _BASE)
        with file["base"].blamed():
            base.applied(site)
        factors = read_factors(entry["vary"], site, base, (), drawn=True)
        runs_each = {"morris": len(factors) + 1, "sobol": len(factors) + 2, "monte_carlo": 1}
        sizes = {
            method: entry[method].only(key)[key].whole(2, MAX_RUNS // runs_each[method])
            for method, key in _SIZES.items()
            if entry[method].given
        }
        if (samples := sizes.get("sobol", 2)).bit_count() != 1:
            remedy = f"Use {2 ** (samples.bit_length() - 1)} or {2 ** samples.bit_length()}."
            raise entry["sobol"]["samples"].refusal("Sobol's sequence is only even for a power of two.", remedy)
        if not (one_at_a_time := entry["one_at_a_time"].flag(True)) and not sizes:
            raise entry.refusal("No method is left.", f"Add one of: {', '.join(_SIZES)}.")
        outputs = read_outputs(file["outputs"].some('variable, such as "budget.drainage_N"'), site, with_years=True)
        return cls(YearlyJob(site, base, conserve, outputs), factors, one_at_a_time, sizes, seed)

    def carry_out(self, runner: Runner) -> Findings:
        (base,) = runner.each("Base", 1, [(_BASE, Changes())])
        notes: list[str] = []
        tables: dict[str, Table] = {}
        if self.one_at_a_time:
            tables["one_at_a_time.csv"] = self._one_at_a_time(runner, self._means(base))
        if "morris" in self.sizes:
            tables["morris.csv"] = self._morris(runner, notes)
        if "sobol" in self.sizes:
            tables["sobol.csv"] = self._sobol(runner, notes)
        if "monte_carlo" in self.sizes:
            tables |= self._monte_carlo(runner, base, notes)
        sections, summary = sensitivity_page.sections(self.job.outputs, self.factors, tables)
        named = ((f"The {key} run" if key == _BASE else key, said) for key, said in runner.journal.warnings())
        findings = Findings(tables, sections, summary, [*notes, *run_warnings(named, self.job.site)])
        return findings.with_more(under_revised_rules(self.job, runner, self._harvested(runner)))

    @property
    def rules(self) -> set[str]:
        return {self.job.rules_of(Changes())}

    def _harvested(self, runner: Runner) -> Iterator[Harvested]:
        if is_harvested(self.job, Changes()):
            ((yields, _),) = runner.each("Yield", 1, [(ASIDE + _BASE, Asked(Changes(), YIELDS))])
            if yields is not None:
                yield Harvested("The base run", Changes(), yields)

    def _means(self, outcome: Outcome) -> Array:
        """Each output's mean over its years; NaN for a failed run."""
        if outcome.values is None:
            return np.full(len(self.job.outputs), np.nan)
        years = run_years(self.job.site)
        periods = (output.years or years for output in self.job.outputs)
        spans = (slice(period.start - years.start, period.stop - years.start) for period in periods)
        rows = zip(self.job.outputs, outcome.values, spans, strict=True)
        return np.array([output.mean(row[span]) for output, row, span in rows])

    def _task(self, method: str, number: int, shares: Array) -> tuple[str, Changes]:
        """A run at a point of the unit cube. Its key has the factors' values, for the list of failures."""
        settings = [(factor, factor.value(share)) for factor, share in zip(self.factors, shares, strict=True)]
        values = "; ".join(f"{factor.name} {value:.7g}" for factor, value in settings)
        return f"{method} {number}: {values}", changes_of(settings)

    def _results(self, runner: Runner, method: str, count: int, points: Iterable[Array]) -> Array:
        """(run, output)"""
        tasks = (self._task(method, number, point) for number, point in enumerate(points, 1))
        return np.fromiter(map(self._means, runner.each(method, count, tasks)), (np.float64, (len(self.job.outputs),)))

    def _one_at_a_time(self, runner: Runner, base: Array) -> Table:
        settings = [(factor, bound) for factor in self.factors for bound in (factor.low, factor.high)]
        tasks = ((f"One at a time: {factor.name} {to!r}", changes_of([(factor, to)])) for factor, to in settings)
        results = [self._means(outcome) for outcome in runner.each("One at a time", len(settings), tasks)]
        rows = []
        for place, output in enumerate(self.job.outputs):
            for (factor, value), result in zip(settings, results, strict=True):
                before, after = float(base[place]), float(result[place])
                change = (after - before) / abs(before) if before else np.nan
                step = (value - factor.start) / abs(factor.start) if factor.start else np.nan  # none for `add`
                row = (
                    factor.name,
                    factor.operation,
                    value,
                    before,
                    after,
                    100 * change,
                    change / step if step else np.nan,
                )
                rows.append((output.name, output.unit, *row))
        header = ["output", "unit", "parameter", "operation", "value", "base", "result", "change_percent"]
        return Table([*header, "relative_sensitivity"], rows)

    def _morris(self, runner: Runner, notes: list[str]) -> Table:
        points = morris_points(len(self.factors), self.sizes["morris"], self.seed)
        results, rows = self._results(runner, "Morris", len(points), points), []
        for place, output in enumerate(self.job.outputs):
            kept = _whole_groups(results[:, place], len(self.factors) + 1, "Morris", "trajectories", notes)
            if kept.any():
                found = morris_effects(points[kept], results[kept, place], self.seed)
                rows += self._by_factor((output.name, output.unit), found)
        return Table(["output", "unit", "parameter", "mu", "mu_star", "mu_star_confidence", "sigma"], rows)

    def _sobol(self, runner: Runner, notes: list[str]) -> Table:
        points = sobol_points(len(self.factors), self.sizes["sobol"], self.seed)
        results, rows = self._results(runner, "Sobol", len(points), points), []
        for place, output in enumerate(self.job.outputs):
            kept = results[_whole_groups(results[:, place], len(self.factors) + 2, "Sobol", "samples", notes), place]
            if len(kept) and np.ptp(kept) == 0:
                notes.append(f"Sobol: {output.name} is the same in every run, so it has no indices.")
            elif len(kept):
                rows += self._by_factor((output.name,), sobol_indices(len(self.factors), kept, self.seed))
        notes += _unconverged(rows, self.sizes["sobol"])
        return Table(
            ["output", "parameter", "first_order", "first_order_confidence", "total", "total_confidence"], rows
        )

    def _by_factor(self, head: Row, found: Array) -> list[Row]:
        return [(*head, one.name, *row) for one, row in zip(self.factors, found.tolist(), strict=True)]

    def _draws(self) -> Iterator[Array]:
        """Each run has its own stream of random numbers, so more runs only add to those that there were."""
        return (
            np.random.default_rng([self.seed, n]).random(len(self.factors)) for n in range(self.sizes["monte_carlo"])
        )

    def _monte_carlo(self, runner: Runner, base: Outcome, notes: list[str]) -> dict[str, Table]:
        outputs, years = self.job.outputs, run_years(self.job.site)
        results = self._results(runner, _MONTE_CARLO, self.sizes["monte_carlo"], self._draws())
        if left_out := int((~np.isfinite(results)).any(axis=1).sum()):
            notes.append(f"Monte Carlo: {left_out:,} runs gave no number and are left out, which narrows the bands.")
        spread = [
            (output.name, output.unit, int(np.isfinite(results[:, place]).sum()), float(self._means(base)[place]), *row)
            for place, (output, row) in enumerate(zip(outputs, _percentiles(results).tolist(), strict=True))
        ]
        middle = np.full(len(outputs) * len(years), np.nan) if base.values is None else base.values.ravel()
        bands = zip(product(outputs, years), middle.tolist(), self._bands(runner.journal, len(middle)), strict=True)
        return {
            "monte_carlo.csv": Table(["output", "unit", "runs", "base", *_PERCENTILE_COLUMNS], spread),
            "monte_carlo_yearly.csv": Table(
                ["output", "unit", "year", "base", *_PERCENTILE_COLUMNS],
                [(output.name, output.unit, year, own, *band) for (output, year), own, band in bands],
            ),
            "monte_carlo_runs.csv": Table(["run", "kind", "name", "unit", "value"], self._run_rows(results)),
        }

    def _bands(self, journal: Journal, cells: int) -> Iterator[list[float]]:
        """The exact percentiles of each output in each year, from as many of them at a time as memory should hold."""
        width = max(VALUES_AT_A_TIME // self.sizes["monte_carlo"], 1)
        for start in range(0, cells, width):
            length = min(width, cells - start)
            block = np.fromiter(journal.pieces(f"{_MONTE_CARLO} ", start, length), (np.float64, (length,)))
            yield from _percentiles(block).tolist()

    def _run_rows(self, results: Array) -> Iterator[Row]:
        for number, (shares, result) in enumerate(zip(self._draws(), results, strict=True), 1):
            for factor, share in zip(self.factors, shares, strict=True):
                yield number, "parameter", factor.name, factor.unit, factor.value(share)
            for output, value in zip(self.job.outputs, result.tolist(), strict=True):
                yield number, "output", output.name, output.unit, value


def _unconverged(rows: Sequence[Any], samples: int) -> list[str]:
    """An index is a share of the variance, so one beyond 0 and 1 is as much a sign of too few samples as a wide one."""
    doubtful: list[tuple[float, float, str, float]] = [
        (abs(index - min(max(index, 0.0), 1.0)), confidence, f"the {order} index of {parameter} for {output}", index)
        for output, parameter, *numbers in rows
        for order, index, confidence in zip(("first-order", "total"), numbers[::2], numbers[1::2], strict=True)
        if not (-SOBOL_SLACK <= index <= 1 + SOBOL_SLACK and confidence <= SOBOL_WIDE)
    ]
    if not doubtful:
        return []
    _, confidence, name, index = max(doubtful, key=lambda one: (one[0] > SOBOL_SLACK, one[1]))
    widest = np.nanmax([SOBOL_WIDE, *(one[1] for one in doubtful)])
    enough = samples * 2 ** max(math.ceil(2 * math.log2(widest / SOBOL_WIDE)), 1)  # an interval shrinks as 1/√samples
    return [
        f"Sobol: {samples:,} samples are too few to rank the parameters. An index lies between 0 and 1, and "
        f"{len(doubtful)} of the {2 * len(rows)} are outside that range or uncertain by more than ±{SOBOL_WIDE:g}: "
        f"{name} is {index:.2f} ± {confidence:.2f}. Try samples = {enough}."
    ]


def _percentiles(values: Array) -> Array:
    """(column, percentile), over the rows that have a number."""
    if not len(values):
        return np.full((values.shape[1], len(PERCENTILES)), np.nan)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a column may have none
        return np.nanpercentile(values, PERCENTILES, axis=0).T


def _whole_groups(results: Array, size: int, method: str, groups: str, notes: list[str]) -> Any:
    """The runs of the groups in which every run gave a number; none if that leaves fewer than two groups."""
    whole = np.asarray(np.isfinite(results).reshape(-1, size).all(axis=1))
    if not whole.all():
        effect = (
            "They are left out, which can bias the indices." if whole.sum() > 1 else "Too few are left for indices."
        )
        note = f"{method}: {(~whole).sum():,} of the {len(whole):,} {groups} have a run that gave no number. {effect}"
        notes += [note] * (note not in notes)
    return np.repeat(whole & (whole.sum() > 1), size)
