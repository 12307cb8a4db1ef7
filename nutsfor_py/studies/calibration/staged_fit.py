"""The manual's way to calibrate: one stage after the other, each with its own parameters and measurements."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from nutsfor_py.site import Site
from nutsfor_py.studies.calibration.fit import PARAMETER_COLUMNS, Fit, parameter_row
from nutsfor_py.studies.calibration.measured_series import name_of
from nutsfor_py.studies.calibration.search import Search, population
from nutsfor_py.studies.calibration.setter import Values
from nutsfor_py.studies.calibration.stages import Stage, TrialJob
from nutsfor_py.studies.execution.runner import Runner
from nutsfor_py.studies.file.entries import Entry
from nutsfor_py.studies.findings import Table

PARAMETERS_A_VARIABLE = 2  # the manual's limit, after Sverdrup (1996)
RUNS_A_PARAMETER = 500
WORSE = 1.01  # times a stage's error, from which it counts as having grown


@dataclass(frozen=True)
class StagedFit:
    job: TrialJob
    passes: int
    runs: int | None  # of a stage, at most
    seed: int

    @classmethod
    def read(cls, entry: Entry, stages: Sequence[Stage], site: Site, conserve: bool, seed: int) -> "StagedFit":
        least = 2 * population(max(len(stage.factors) for stage in stages))
        runs = entry["runs"].whole(least, 1_000_000) if entry["runs"].given else None
        return cls(TrialJob(site, conserve, tuple(stages)), entry["passes"].whole(1, 10, 1), runs, seed)

    def carry_out(self, runner: Runner) -> Fit:
        job, notes = self.job, list(_too_many_parameters(self.job.stages))
        given: Values = (None,) * len(job.factors)
        values, own_best = given, {}
        for turn in range(self.passes):
            for number, stage in enumerate(job.stages):
                runs = self.runs or RUNS_A_PARAMETER * len(stage.factors)
                with runner.progress(stage.name + f", pass {turn + 1}" * (self.passes > 1), runs) as advance:
                    values, settled = Search(job, number, values, runner).best(runs, (self.seed, turn, number), advance)
                own_best[number] = values
                if not settled and turn == self.passes - 1:
                    notes.append(
                        f"{stage.name}: the search had not settled after {runs:,} runs. Raise calibration.runs."
                    )
        for number, stage in enumerate(job.stages):
            search = Search(job, number, values, runner)
            notes[:0] = _worse(stage.name, *search.errors([given, own_best[number], values]))
            notes += [f"{stage.name}: {doubt}" for doubt in search.doubts()]
        rows = [
            parameter_row(stage.name, factor, value)
            for stage in job.stages
            for factor, value in zip(stage.factors, values[stage.places], strict=True)
        ]
        series = {stage.name: list(map(name_of, stage.series)) for stage in job.stages}
        return Fit(job.site_with(values), series, {"parameters.csv": Table(PARAMETER_COLUMNS, rows)}, notes)


def _worse(stage: str, given: float, own: float, last: float) -> Iterator[str]:
    """From a stage's error with the site as given, just after its own search, and at the end."""
    if last > WORSE * given:
        cause = "Later stages undo its fit" if own <= given else "An earlier stage or its own bounds hold it back"
        yield (
            f"{stage}: the calibration makes this stage's mean NMAE worse, from {given:.3g} to {last:.3g}. {cause}. "
            'Fit all parameters at once with method = "joint", or leave the stages out for an automatic fit.'
        )
    elif last > own + 0.25 * (given - own) and last > WORSE * own:
        yield (
            f"{stage}: later stages make its mean NMAE worse again, from {own:.3g} to {last:.3g}. "
            'Try passes = 2, or method = "joint".'
        )


def _too_many_parameters(stages: Sequence[Stage]) -> Iterator[str]:
    for stage in stages:
        variables = len({series.variable for series in stage.series})
        if len(stage.factors) > PARAMETERS_A_VARIABLE * variables:
            yield (
                f"{stage.name}: {len(stage.factors)} parameters are fitted to {variables} observed "
                f"variable{'s' * (variables > 1)}. The manual advises at most {PARAMETERS_A_VARIABLE} for each."
            )
