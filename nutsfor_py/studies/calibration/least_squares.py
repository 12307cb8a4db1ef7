"""The most probable values of some factors, all at once, and the choice of those that are worth fitting."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from io_formats.nut.fields import Array
from io_formats.problems import NutsforError
from nutsfor_py.studies.calibration.error_model import FIRST_ERROR, ErrorModel
from nutsfor_py.studies.calibration.priors import bounds_of, pulls
from nutsfor_py.studies.calibration.trials import Trials, Tried
from nutsfor_py.studies.execution.runner import Advance

STEP = 0.02  # of a prior's standard deviation, for a slope: wide enough to bridge the steps of the original's solvers
STRAIN = 4.0  # a pH at its limit counts as an error of so many standard deviations
SETTLED = 0.2  # a gain in the log of the posterior density, over a round, below which the fit ends
ROUNDS = 6
STEPS_A_ROUND = 12
UNSEEN = 0.02  # a change in the errors, for one standard deviation to each side, that no series can show
WORTH_FITTING = 1.0  # the fall in χ² that a factor brings, plus the log of how many times it narrows its variance


@dataclass(frozen=True)
class Estimate:
    places: tuple[int, ...]  # of its factors among the job's priors
    positions: Array
    model: ErrorModel
    errors: Array
    slopes: Array  # (error, factor)
    settled: bool

    @property
    def deviations(self) -> Array:
        return self.model.deviations(self.model.by_series(self.errors**2))

    @cached_property
    def covariance(self) -> Array:
        """Of the positions, if the model were linear. A flat prior counts as a normal one of its variance."""
        weighted = self.slopes * self.model.weights(self.deviations)[:, None]
        return np.asarray(np.linalg.inv(weighted.T @ weighted + np.eye(len(self.places))), np.float64)


def effects(trials: Trials, advance: Advance) -> Array:
    """(prior, series): the root mean square change in the errors, between a standard deviation below and above."""
    job, rows = trials.job, []
    starts, places = np.array([prior.start for prior in job.priors]), range(len(job.priors))
    steps = np.eye(len(starts))
    points = (np.clip(starts + side * step, *bounds_of(job.priors)) for step in steps for side in (-1, 1))
    tried = list(trials.each(places, points, "errors", advance))
    for pair in zip(tried[::2], tried[1::2], strict=True):
        below, above = (trials.given if one is None else one.numbers for one in pair)
        change = np.zeros(len(job.model.measured)) if below is None or above is None else above - below
        rows.append(np.sqrt(job.model.by_series(change**2) / job.model.sizes))
    return np.array(rows)


class LeastSquares:
    """Rounds of SciPy's trust-region search, between which each series' weight is set from its errors."""

    def __init__(self, trials: Trials, places: Sequence[int], last_run: int, advance: Advance) -> None:
        self._trials, self._places, self._last_run, self._advance = trials, tuple(places), last_run, advance
        priors = [trials.job.priors[place] for place in places]
        self._bounds, self._pulls = bounds_of(priors), pulls(priors)
        self._given = np.array([prior.start for prior in priors])
        self._latest: tuple[bytes, Array] = (b"", np.empty(0))

    def best(self, *starts: Array, earlier: Estimate | None = None) -> Estimate:
        """From the first of the starts that can be run, or else from the site as given."""
        positions, tried = self._start([*starts, self._given, np.zeros(len(self._given))])
        model = earlier.model if earlier else self._trials.job.model
        deviations = earlier.deviations if earlier else np.full(len(model.sizes), FIRST_ERROR)
        settled = False
        for turn in range(ROUNDS):
            if settled or (steps := (self._last_run - self._trials.count) // (len(positions) + 1) - 1) < 2:
                break
            before = positions, tried
            positions = self._descend(positions, model.weights(deviations), min(steps, STEPS_A_ROUND))
            tried = self._run([positions])[0] or tried
            gain = self._log_density(positions, tried, model) - self._log_density(*before, model)
            settled = bool(turn or earlier) and gain < SETTLED
            model = model.after(tried.numbers)
            deviations = model.deviations(model.by_series(tried.numbers**2))
        slopes = self._slopes(positions)[: len(tried.numbers)]
        return Estimate(self._places, positions, model, tried.numbers, slopes, settled)

    def _run(self, points: Sequence[Array]) -> list[Tried | None]:
        return list(self._trials.each(self._places, points, "errors", self._advance))

    def _start(self, starts: Sequence[Array]) -> tuple[Array, Tried]:
        for start in starts:
            inside = np.clip(start, self._bounds[0] + 1e-6, self._bounds[1] - 1e-6)
            if (tried := self._run([inside])[0]) and tried.possible:
                return inside, tried
        cause = self._trials.given_failure or "The run fails, or needs an impossible pH, at the values it starts from."
        raise NutsforError(f"The fit cannot start. {cause} Let each parameter's bounds include the site's own value.")

    def _log_density(self, positions: Array, tried: Tried, model: ErrorModel) -> float:
        penalties = ((self._pulls * positions) ** 2).sum() + ((STRAIN * tried.strain) ** 2).sum()
        return float(model.log_likelihood(model.by_series(tried.numbers**2)) - penalties / 2)

    def _slopes(self, positions: Array) -> Array:
        """Of the errors and the strains. Where a step fails, the factor is taken to have no effect."""
        if self._latest[0] != positions.tobytes():
            steps = np.where(positions + STEP <= self._bounds[1], STEP, -STEP)
            here, *beside = self._run([positions, *(positions + np.diag(steps))])
            assert here is not None
            changes = [np.concatenate((one or here)[:2]) - np.concatenate(here[:2]) for one in beside]
            self._latest = positions.tobytes(), np.array(changes).T / steps
        return self._latest[1]

    def _descend(self, start: Array, weights: Array, steps: int) -> Array:
        from scipy.optimize import least_squares

        weights = np.append(weights, np.full(self._trials.job.site.layers, STRAIN))
        shift = start - 0.2  # SciPy takes the size of its first step from that of its starting point

        def residuals(shifted: Array) -> Array:
            (tried,) = self._run([shifted + shift])
            numbers = np.concatenate(tried[:2]) if tried and tried.possible else np.nan  # which makes it step back
            return np.concatenate([weights * numbers, self._pulls * (shifted + shift)])

        def slopes(shifted: Array) -> Array:
            return np.vstack([weights[:, None] * self._slopes(shifted + shift), np.diag(self._pulls)])

        found = least_squares(residuals, start - shift, slopes, self._bounds - shift, ftol=1e-3, max_nfev=steps)
        return found.x + shift


def worth_fitting(estimate: Estimate, most: int) -> tuple[list[int], Array, dict[int, float]]:
    """Drop the factor that the measurements say least of, one at a time, as if the model were linear.

    Gives the places that are left, their positions with the others back at 0, and the worth of each that was dropped.
    """
    places, positions, covariance = list(estimate.places), estimate.positions, estimate.covariance
    dropped: dict[int, float] = {}
    while len(places) > 1:
        variances = np.diag(covariance)
        worth = positions**2 / variances - np.log(variances)
        least = int(worth.argmin())
        if worth[least] >= WORTH_FITTING and len(places) <= most:
            break
        dropped[places.pop(least)] = float(worth[least])
        follow = covariance[least] / variances[least]
        positions = np.delete(positions - follow * positions[least], least)
        covariance = np.delete(np.delete(covariance - np.outer(follow, covariance[least]), least, 0), least, 1)
    return places, positions, dropped
