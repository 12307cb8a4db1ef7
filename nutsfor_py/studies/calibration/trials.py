"""The runs of a joint fit and of its posterior: what a worker does, and what the study makes of the answer."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from io_formats.nut.fields import Array
from io_formats.output.columns import STEPS_A_YEAR
from io_formats.problems import NutsforError
from nutsfor_py.engine.simulation import run
from nutsfor_py.results.impossible import HIGHEST_PH, LOWEST_PH
from nutsfor_py.results.observations import Series
from nutsfor_py.results.variables import VARIABLES
from nutsfor_py.site import Site
from nutsfor_py.studies.calibration.error_model import ErrorModel
from nutsfor_py.studies.calibration.measured_series import finite, last_year, needs_days, rows_in_run, simulated
from nutsfor_py.studies.calibration.priors import Prior
from nutsfor_py.studies.calibration.setter import Setter, Values
from nutsfor_py.studies.execution.runner import Advance, Runner

PH_MARGIN = 0.2  # within which of those limits a fit is steered away from them
YEARS_CHECKED = 10  # for pH, after the last measurement, as far as the site's run goes

# "errors": of each fitted measurement. "squares": their sum for each series, from the shortest run that gives it.
# "curves": those sums, and then each fitted series at every step of its measured years, the withheld ones included.
Wanted = Literal["errors", "squares", "curves"]


class Trial(NamedTuple):
    values: Values
    wanted: Wanted


@dataclass(frozen=True)
class JointJob:
    """A trial's numbers end with each layer's lowest and highest pH."""

    site: Site
    conserve: bool
    priors: tuple[Prior, ...]
    series: tuple[Series, ...]  # without the withheld years
    spans: tuple[range, ...]  # the measured years of each, with the withheld ones

    @cached_property
    def model(self) -> ErrorModel:
        return ErrorModel.of(self.series)

    @cached_property
    def site_with(self) -> Setter:
        return Setter(self.site, [prior.factor for prior in self.priors])

    @cached_property
    def _measured_rows(self) -> list[NDArray[np.int64]]:
        return [rows_in_run(one, self.site) for one in self.series]

    @cached_property
    def curve_rows(self) -> list[NDArray[np.int64]]:
        steps = (STEPS_A_YEAR[VARIABLES[one.variable][0].step] for one in self.series)
        first = self.site.start_year
        return [
            np.arange(n * (span.start - first), n * (span.stop - first))
            for n, span in zip(steps, self.spans, strict=True)
        ]

    @cached_property
    def _end_years(self) -> dict[bool, int]:
        """Of the shortest run, and of a longer. The original's last month differs from the others, so it is avoided."""
        shortest = last_year(self.series) + (self.site.rules != "revised")
        longer = max(span[-1] for span in self.spans) + YEARS_CHECKED
        return {True: min(shortest, self.site.end_year), False: min(longer, self.site.end_year)}

    def __call__(self, trial: Trial) -> tuple[Array, tuple[str, ...]]:
        try:
            site = self.site_with(trial.values, self._end_years[trial.wanted == "squares"])
            result = run(site, conserve=self.conserve, daily=needs_days(self.series))
            errors = self.model.errors(finite(simulated(result, self.series, self._measured_rows)))
        except NutsforError as error:
            settings = zip(self.priors, trial.values, strict=True)
            said = "; ".join(f"{prior.factor.name} {value:g}" for prior, value in settings if value is not None)
            raise NutsforError(f"{error} (With: {said or 'the site as given'}.)") from None
        parts = [errors if trial.wanted == "errors" else self.model.by_series(errors**2)]
        if trial.wanted == "curves":
            parts.append(simulated(result, self.series, self.curve_rows))
        ph = result.values("solution.pH")
        return np.concatenate([*parts, ph.min(axis=0), ph.max(axis=0)]), ()


class Tried(NamedTuple):
    numbers: Array
    strain: Array  # for each layer, how far its pH is into the margin, in widths of that
    possible: bool


class Trials:
    """Runs trials, and judges their pH. A layer whose pH is impossible in the site as given cannot be judged."""

    def __init__(self, job: JointJob, runner: Runner) -> None:
        self.job, self.runner, self.count, self.rejected = job, runner, 0, 0
        ((numbers, messages),) = runner.each("The site as given", 1, [self._task((None,) * len(job.priors), "errors")])
        self.given = None if numbers is None else numbers[: -2 * job.site.layers]
        self.given_failure = messages[0] if numbers is None else ""
        limits = np.repeat([[-LOWEST_PH], [HIGHEST_PH]], job.site.layers, axis=1)
        own = limits - PH_MARGIN if numbers is None else self._extremes(numbers)
        self.unjudged = np.flatnonzero((own > limits).any(axis=0)) + 1
        self._limits = np.where(own > limits, np.inf, limits)
        self._margins = np.maximum(self._limits - PH_MARGIN, own)

    def _extremes(self, numbers: Array) -> Array:
        """Minus the lowest pH, and the highest, so that both are worse as they rise."""
        return numbers[-2 * self.job.site.layers :].reshape(2, -1) * [[-1], [1]]

    @staticmethod
    def _task(values: Values, wanted: Wanted) -> tuple[str, Trial]:
        digest = hashlib.blake2b(repr((values, wanted)).encode(), digest_size=10).hexdigest()
        return f"Trial {digest}", Trial(values, wanted)

    def values(self, places: Sequence[int], positions: Array) -> Values:
        """With the priors at these places at these positions, and the others left alone."""
        values: list[float | None] = [None] * len(self.job.priors)
        for place, position in zip(places, positions.tolist(), strict=True):
            values[place] = self.job.priors[place].value(position)
        return tuple(values)

    def each(
        self, places: Sequence[int], points: Iterable[Array], wanted: Wanted, advance: Advance
    ) -> Iterator[Tried | None]:
        """None for a run that failed."""
        tasks = (self._task(self.values(places, point), wanted) for point in points)
        for numbers, _ in self.runner.outcomes(tasks, advance):
            self.count += 1
            if numbers is None:
                yield None
                continue
            extremes = self._extremes(numbers)
            possible = bool((extremes <= self._limits).all())
            self.rejected += not possible
            strain = (extremes - self._margins).clip(min=0).sum(axis=0) / PH_MARGIN
            yield Tried(numbers[: -2 * self.job.site.layers], strain, possible)
