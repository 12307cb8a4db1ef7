"""Calibration: parameters fitted to measurements, stage by stage, and the checks that follow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from io_formats.output.columns import ADSORBED, EXCHANGED
from io_formats.problems import InputError, NutsforError, Problem
from nutsfor_py.engine.simulation import run
from nutsfor_py.results.goodness import crm, nmae
from nutsfor_py.results.observations import Series, read_observations
from nutsfor_py.results.result import Result
from nutsfor_py.results.variables import VARIABLES
from nutsfor_py.site import Site
from nutsfor_py.site.derived import fine_earth
from nutsfor_py.studies.calibration import calibration_page
from nutsfor_py.studies.calibration.search import Search, population
from nutsfor_py.studies.calibration.stages import ORDER, Stage, TrialJob, Values, name_of, needs_days, part_of, within
from nutsfor_py.studies.execution.jobs import in_study_words, new_warnings
from nutsfor_py.studies.execution.runner import Runner
from nutsfor_py.studies.file.entries import Entry
from nutsfor_py.studies.file.forcing import run_years
from nutsfor_py.studies.findings import Findings, Row, Table

FITTED_SITE = "fitted site"
PARAMETERS_A_VARIABLE = 2  # the manual's limit, after Sverdrup (1996)
RUNS_A_PARAMETER = 500
FURTHER_YEARS = 10  # the manual's "final calibration"
STEEP = 25.0  # % over those years; the manual gives no number
PH_SHIFT = 1.0  # in a layer's median pH, from which a fit is suspect
_STOCKS = (*(f"exchanger.{ion}" for ion in EXCHANGED[:4]), *(f"adsorbed.{ion}" for ion in ADSORBED[:2]), "som.C")
_DISSOLVED = tuple(f"solution.{ion}" for ion in (*EXCHANGED[:4], "NO3", "SO4"))


@dataclass(frozen=True)
class Calibration:
    job: TrialJob
    series: Sequence[Series]  # all that the run has a date and a layer for
    withheld: range
    passes: int
    runs: int | None  # of a stage, at most
    seed: int
    notes: Sequence[str]
    kind = "calibration"

    @classmethod
    def read(cls, entry: Entry, site: Site, conserve: bool, seed: int) -> "Calibration":
        entry.only("observations", "layers", "skip_repeated", "withhold", "passes", "runs", *ORDER)
        series, notes = _read_series(entry, entry["observations"].input_file("the observations"), site)
        withheld = entry["withhold"].years(run_years(site)) if entry["withhold"].given else range(0)
        if withheld and not any(within(one, withheld).any() for one in series):
            raise entry["withhold"].refusal("There is no measurement in these years.", "Withhold years that have some.")
        fitted = [part_of(one, ~within(one, withheld)) for one in series]
        stages: list[Stage] = []
        for name in ORDER:
            if entry[name].given:
                earlier = [factor for stage in stages for factor in stage.factors]
                stages.append(Stage.read(name, entry[name], site, fitted, earlier))
        if not stages:
            raise entry.refusal("There is no stage.", f"Add [calibration.STAGE], with one of: {', '.join(ORDER)}.")
        least = 2 * population(max(len(stage.factors) for stage in stages))
        runs = entry["runs"].whole(least, 1_000_000) if entry["runs"].given else None
        job, passes = TrialJob(site, conserve, tuple(stages)), entry["passes"].whole(1, 10, 1)
        return cls(job, series, withheld, passes, runs, seed, [*notes, *_too_many_parameters(stages)])

    @property
    def rules(self) -> set[str]:
        return {self.job.site.rules}

    def carry_out(self, runner: Runner) -> Findings:
        job, notes = self.job, list(self.notes)
        values: Values = (None,) * len(job.factors)
        for turn in range(self.passes):
            for number, stage in enumerate(job.stages):
                runs = self.runs or RUNS_A_PARAMETER * len(stage.factors)
                with runner.progress(stage.name + f", pass {turn + 1}" * (self.passes > 1), runs) as advance:
                    values, settled = Search(job, number, values, runner).best(runs, (self.seed, turn, number), advance)
                if not settled and turn == self.passes - 1:
                    notes.append(
                        f"{stage.name}: the search had not settled after {runs:,} runs. Raise calibration.runs."
                    )
        for number, stage in enumerate(job.stages):
            notes += [f"{stage.name}: {doubt}" for doubt in Search(job, number, values, runner).doubts()]

        fitted = job.site_with(values)
        before, after = (self._result(site, which, notes) for site, which in ((job.site, "given"), (fitted, "fitted")))
        notes += [f"The fitted site: {said}" for said in new_warnings((after or fitted).warnings, job.site)]
        notes[:0] = _ph_shifts(before, after) if before and after else []
        scores = [f"{score}_{when}" for score in ("nmae", "crm") for when in ("before", "after")]
        tables = {
            "parameters.csv": self._parameters(values),
            "fit.csv": Table(["stage", "variable", "layer", "period", "pairs", *scores], [*self._fits(before, after)]),
            "pairs.csv": Table(
                ["variable", "layer", "unit", "year", "month_or_day", "period", "measured", "before", "after"],
                self._pairs(before, after),
            ),
            "ten_more_years.csv": self._further(fitted, notes),
        }
        sections, summary = calibration_page.sections(tables, self.series, self.withheld, before, after)
        return Findings(tables, sections, summary, notes, {FITTED_SITE: fitted})

    def _result(self, site: Site, which: str, notes: list[str]) -> Result | None:
        try:
            return run(site, conserve=self.job.conserve, daily=needs_days(self.series))
        except NutsforError as error:
            notes.append(f"The {which} site: {in_study_words(error)}")
            return None

    def _parameters(self, values: Values) -> Table:
        rows = [
            (
                stage.name,
                one.name,
                " ".join(one.parameters),
                one.operation,
                one.unit,
                one.low,
                one.high,
                one.start,
                value,
            )
            for stage in self.job.stages
            for one, value in zip(stage.factors, values[stage.places], strict=True)
        ]
        return Table(["stage", "name", "parameters", "operation", "unit", "lower", "upper", "before", "after"], rows)

    def _periods(self) -> Iterator[tuple[str, str, Series]]:
        """Each series in each period in which it has measurements, with the stages that were fitted to it."""
        for series in self.series:
            stages = [stage.name for stage in self.job.stages if name_of(series) in map(name_of, stage.series)]
            withheld = within(series, self.withheld)
            for period, kept in (("calibration", ~withheld), ("withheld", withheld)):
                if kept.any():
                    yield " ".join(stages), period, part_of(series, kept)

    def _fits(self, before: Result | None, after: Result | None) -> Iterator[Row]:
        for stages, period, series in self._periods():
            both = _simulated(series, before, after)
            scores = [score(simulated, series.values) for score in (nmae, crm) for simulated in both]
            yield stages, series.variable, series.layer, period, len(series.values), *scores

    def _pairs(self, before: Result | None, after: Result | None) -> Iterator[Row]:
        for _, period, series in self._periods():
            what = series.variable, series.layer, VARIABLES[series.variable][1].unit
            columns = (series.when, series.values, *_simulated(series, before, after))
            for (year, *step), *values in zip(*(column.tolist() for column in columns), strict=True):
                yield *what, year, step[0] if step else None, period, *values

    def _further(self, fitted: Site, notes: list[str]) -> Table:
        """Each site is run on for ten years, to see whether its soil drifts."""
        rows: list[Row] = []
        for which, site in (("given", self.job.site), ("fitted", fitted)):
            longer = site.changed(end_year=site.end_year + FURTHER_YEARS, repeat_forcing=True)
            if (result := self._result(longer, f"{FURTHER_YEARS} more years of the {which}", notes)) is None:
                continue
            for variable in (*_STOCKS, *_DISSOLVED):
                unit, first, last = _drift(site, result, variable)
                change = 100 * (last - first) / first if first else np.nan
                rows.append((which, variable, unit, first, last, change))
                if which == "fitted" and variable in _STOCKS and abs(change) > STEEP:
                    notes.append(
                        f"In {FURTHER_YEARS} more years, {variable} changes by {change:+.0f} %, which is steep."
                    )
        return Table(["site", "variable", "unit", "start", "end", "change_percent"], rows)


def _simulated(series: Series, *results: Result | None) -> list[np.ndarray]:
    return [series.simulated(result) if result else np.full(len(series.values), np.nan) for result in results]


def _ph_shifts(before: Result, after: Result) -> list[str]:
    """The model's solution has almost no buffer above pH 6, so a fit that takes anions away can make it alkaline."""
    old, new = (np.median(result.values("solution.pH"), axis=0) for result in (before, after))
    shifts = [f"in layer {i + 1} from {old[i]:.1f} to {new[i]:.1f}" for i in np.flatnonzero(abs(new - old) > PH_SHIFT)]
    remedy = "Unless you measured that, do not use the fit: narrow its bounds, or fit to solution.pH too."
    return [f"The fit moves the median pH {', '.join(shifts)}. {remedy}"] if shifts else []


def _drift(site: Site, result: Result, variable: str) -> tuple[str, float, float]:
    """A stock of the profile at both ends of the further years; or a concentration's median before and in them."""
    values, end = result.values(variable), 12 * len(run_years(site))
    if variable in _DISSOLVED:
        return "µmol/L", float(np.median(values[:end][-12 * FURTHER_YEARS :])), float(np.median(values[end:]))
    stock = (values if variable == "som.C" else values * fine_earth(site) * 1e-6).sum(axis=1)
    return "mol/m²", float(stock[end - 1]), float(stock[-1])


def _read_series(entry: Entry, path: Path, site: Site) -> tuple[list[Series], list[str]]:
    layers = {column: one.whole(1, site.layers) for column, one in entry["layers"].named().items()}
    try:
        observations = read_observations(path, layers=layers)
    except InputError as error:
        raise InputError(map(_without_options, error.problems)) from None
    skip, years = entry["skip_repeated"].flag(False), run_years(site)
    notes = [in_study_words(warning) for warning in observations.warnings if "filled gaps" not in warning]
    series, outside, repeated = [], 0, 0
    for one in observations.series:
        inside = within(one, years) & ((one.layer or 0) <= site.layers)
        outside, repeated = outside + int((~inside).sum()), repeated + int((inside & one.repeated).sum())
        if (kept := inside & ~one.repeated if skip else inside).any():
            series.append(part_of(one, kept))
    run_has = f"the years {years[0]} to {years[-1]} and {site.layers} layers"
    if not series:
        raise entry["observations"].refusal("No measurement lies within the run.", f"The site has {run_has}.")
    if outside:
        notes.append(f"{outside:,} measurements are left out, since the site has only {run_has}.")
    if repeated:
        effect = "They are left out." if skip else "They are fitted to; skip_repeated = true leaves them out."
        notes.append(f"{repeated:,} measurements repeat one number within their series, like filled gaps. {effect}")
    return series, notes


def _without_options(problem: Problem) -> Problem:
    """The reader's advice on layers is for the command line."""
    if "--observed-layer" not in problem.remedy:
        return problem
    advice = problem.remedy.partition("--observed-layer")[0] + "under [calibration], write layers = { COLUMN = 1 }."
    return Problem(problem.cause, advice, problem.file, problem.line)


def _too_many_parameters(stages: Sequence[Stage]) -> Iterator[str]:
    for stage in stages:
        variables = len({series.variable for series in stage.series})
        if len(stage.factors) > PARAMETERS_A_VARIABLE * variables:
            yield (
                f"{stage.name}: {len(stage.factors)} parameters are fitted to {variables} observed "
                f"variable{'s' * (variables > 1)}. The manual advises at most {PARAMETERS_A_VARIABLE} for each."
            )
