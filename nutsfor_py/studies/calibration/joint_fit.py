"""All parameters fitted at once, under priors: those that the user lists, or those that the measurements call for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from io_formats.nut.fields import Array
from io_formats.problems import NutsforError
from nutsfor_py.report.labels import listed
from nutsfor_py.results.impossible import HIGHEST_PH, LOWEST_PH
from nutsfor_py.results.observations import Series
from nutsfor_py.site import Site
from nutsfor_py.studies.calibration import least_squares
from nutsfor_py.studies.calibration.candidates import candidates
from nutsfor_py.studies.calibration.error_model import is_ph
from nutsfor_py.studies.calibration.fit import PARAMETER_COLUMNS, Fit, parameter_row
from nutsfor_py.studies.calibration.least_squares import Estimate, LeastSquares
from nutsfor_py.studies.calibration.measured_series import name_of, read_observed
from nutsfor_py.studies.calibration.posterior import PERCENTILES, Posterior, Sampling
from nutsfor_py.studies.calibration.priors import Prior
from nutsfor_py.studies.calibration.stages import Stage
from nutsfor_py.studies.calibration.trials import JointJob, Trials
from nutsfor_py.studies.execution.runner import Runner
from nutsfor_py.studies.file.changes import Changes
from nutsfor_py.studies.file.entries import Entry
from nutsfor_py.studies.file.factors import read_factors
from nutsfor_py.studies.findings import Row, Table

STAGE = "joint"
RUNS_A_PARAMETER = 100
MOST_CHOSEN = 30
MEASUREMENTS_A_PARAMETER = 4
AT_BOUND = 0.01  # of the range
FAR = 2.0  # standard deviations of a prior
HARDLY_NARROWED = 0.8  # of a prior's standard deviation
TOGETHER = 0.95  # a correlation from which two parameters cannot be told apart
_OWN_LIST = 'List parameters under [calibration], as in fit = [{ parameter = "soil.mineral_area", scale = [0.3, 3] }].'


@dataclass(frozen=True)
class JointFit:
    job: JointJob
    left_out: Mapping[str, str] | None  # candidates that cannot be fitted, and why; None if the user lists the factors
    runs: int | None  # at most
    sampling: Sampling | None
    withheld: Sequence[Series]  # for each of the job's series

    @classmethod
    def read(
        cls,
        entry: Entry,
        stages: Sequence[Stage],
        periods: Sequence[tuple[Series, Series]],
        site: Site,
        conserve: bool,
        sampling: Sampling | None,
    ) -> "JointFit":
        """`periods` has each series' measurements to fit to, and its withheld ones."""
        fitted = [one for one, _ in periods]
        series = [one for one in fitted if one.values.any()]
        if entry["observed"].given:
            series = list(read_observed(entry["observed"], fitted, site))
        elif stages:
            series = list({name_of(one): one for stage in stages for one in stage.series}.values())
        if not series:
            raise entry["observations"].refusal("All measurements are withheld or 0.", "Leave some to fit to.")
        factors = [factor for stage in stages for factor in stage.factors]
        if entry["fit"].given:
            factors += read_factors(entry["fit"], site, Changes(), factors, drawn=False)
        priors, left_out = ([*map(Prior.of, factors)], None) if factors else candidates(site, series)
        if not priors:
            raise entry["observations"].refusal("No parameter is known to bear on these measurements.", _OWN_LIST)
        apart = {name_of(one): withheld for one, withheld in periods}
        withheld = [apart[name_of(one)] for one in series]
        years = (np.append(one.when[:, 0], other.when[:, 0]) for one, other in zip(series, withheld, strict=True))
        spans = tuple(range(int(own.min()), int(own.max()) + 1) for own in years)
        runs = None if sampling or not entry["runs"].given else entry["runs"].whole(10 * len(priors) + 10, 1_000_000)
        return cls(JointJob(site, conserve, tuple(priors), tuple(series), spans), left_out, runs, sampling, withheld)

    def carry_out(self, runner: Runner) -> Fit:
        job, trials = self.job, Trials(self.job, runner)
        runs = self.runs or RUNS_A_PARAMETER * (len(job.priors) + 5)
        tables, conclusions = {}, []
        if self.left_out is None:
            with runner.progress("Fit", runs) as advance:
                estimate = LeastSquares(trials, range(len(job.priors)), runs, advance).best()
        else:
            estimate, reasons = self._chosen(trials, runs)
            tables["candidates.csv"] = Table(["name", "parameters", "prior", "fitted", "reason"], reasons)
            conclusions.append(
                f"Of {len(reasons)} parameters that can bear on what was measured, the measurements tell of "
                f"{len(estimate.places)}, which were fitted together. candidates.csv says why each was or was not."
            )
        priors, values = (
            [job.priors[place] for place in estimate.places],
            trials.values(estimate.places, estimate.positions),
        )
        warnings = [*_ph_doubts(trials, estimate), *_doubts(priors, estimate, listed_by_user=self.left_out is None)]
        fit = Fit(job.site_with(values), {STAGE: list(map(name_of, job.series))}, tables, warnings, conclusions)
        if self.sampling is None:
            shifts = np.outer([NormalDist().inv_cdf(p / 100) for p in PERCENTILES], np.diag(estimate.covariance) ** 0.5)
            spread = estimate.positions + shifts, estimate.covariance, estimate.deviations[None]
            return replace(fit, tables=self._tables(priors, estimate, *spread) | tables)
        posterior = Posterior.sampled(trials, estimate, self.sampling)
        positions = np.percentile(posterior.positions, PERCENTILES, axis=0)
        spread = positions, np.atleast_2d(np.cov(posterior.positions.T)), posterior.deviations
        return posterior.added_to(replace(fit, tables=self._tables(priors, estimate, *spread) | tables), self.withheld)

    def _chosen(self, trials: Trials, runs: int) -> tuple[Estimate, list[Row]]:
        """Fit all the candidates that the measurements can see, drop those they say little of, and fit the rest."""
        job, reasons = self.job, {}
        most = min(max(len(job.model.measured) // MEASUREMENTS_A_PARAMETER, 1), MOST_CHOSEN)
        with trials.runner.progress("Screening and fit", runs) as advance:
            seen = least_squares.effects(trials, advance).max(axis=1) >= least_squares.UNSEEN
            if not seen.any():
                cause = trials.given_failure or "None of the usual parameters changes what was measured."
                raise NutsforError(f"{cause} {_OWN_LIST}")
            estimate = LeastSquares(trials, np.flatnonzero(seen).tolist(), 3 * runs // 4, advance).best()
            places, moved, dropped = least_squares.worth_fitting(estimate, most)
            if dropped:
                unmoved = estimate.positions[np.isin(estimate.places, places)]
                estimate = LeastSquares(trials, places, runs, advance).best(moved, unmoved, earlier=estimate)
        for place, worth in dropped.items():
            crowded = f"It tells less than the {most} that are the most for {len(job.model.measured):,} measurements."
            idle = "Once the others are fitted, the measurements neither move it nor narrow it."
            reasons[place] = crowded if worth >= least_squares.WORTH_FITTING else idle
        weighted = estimate.slopes.T * estimate.model.weights(estimate.deviations)
        for place, shares in zip(places, job.model.by_series(weighted**2), strict=True):
            telling = [name_of(job.series[i]) for i in np.argsort(-shares)[:2] if shares[i] >= shares.max() / 3]
            reasons[place] = f"Most is learnt of it from {' and '.join(telling)}."
        unseen = "It hardly changes what was measured."
        rows: list[Row] = [
            (one.factor.name, " ".join(one.factor.parameters), str(one), *said)
            for place, one in enumerate(job.priors)
            for said in [("yes" if place in places else "no", reasons.get(place, unseen))]
        ]
        return estimate, [*rows, *((name, "", "", "no", why) for name, why in (self.left_out or {}).items())]

    def _tables(
        self, priors: Sequence[Prior], estimate: Estimate, positions: Array, covariance: Array, deviations: Array
    ) -> dict[str, Table]:
        """From the positions' percentiles and covariance, and from one or many values of each series' error."""
        percentiles, names = [f"p{percent}" for percent in PERCENTILES], [prior.factor.name for prior in priors]
        parameters = [
            (*parameter_row(STAGE, prior.factor, prior.value(best)), *map(prior.value, own), str(prior))
            for prior, best, own in zip(priors, estimate.positions.tolist(), positions.T.tolist(), strict=True)
        ]
        sizes = np.sqrt(np.diag(covariance)).clip(min=1e-30)
        correlations = (covariance / np.outer(sizes, sizes)).tolist()
        spreads = np.percentile(deviations, PERCENTILES, axis=0).T
        spreads[:, ::2] *= 1.0 if len(deviations) > 1 else np.nan
        errors = [
            (one.variable, one.layer, len(one.values), worth * len(one.values), "pH" if is_ph(one) else "share", *row)
            for one, worth, row in zip(self.job.series, estimate.model.worth.tolist(), spreads.tolist(), strict=True)
        ]
        return {
            "parameters.csv": Table([*PARAMETER_COLUMNS, *percentiles, "prior"], parameters),
            "correlations.csv": Table(
                ["parameter", "other", "correlation"],
                [(one, other, correlations[i][j]) for i, one in enumerate(names) for j, other in enumerate(names)],
            ),
            "errors.csv": Table(["variable", "layer", "pairs", "independent_pairs", "unit", *percentiles], errors),
        }


def _ph_doubts(trials: Trials, estimate: Estimate) -> Iterator[str]:
    possible = f"{LOWEST_PH:g} to {HIGHEST_PH:g}"
    if len(trials.unjudged):
        layers = f"layer{'s' * (len(trials.unjudged) > 1)} {listed(list(map(str, trials.unjudged)))}"
        remedy = "Check those layers' inputs." if trials.job.site.rules == "revised" else 'Use rules = "revised".'
        yield (
            f"The site as given has a pH outside {possible} in {layers}, so a fit could not be rejected for an "
            f"impossible pH there. {remedy}"
        )
    (tried,) = trials.each(estimate.places, [estimate.positions], "errors", lambda runs: None)
    if tried and tried.strain.any():
        yield (
            f"The fit presses the pH of layer {tried.strain.argmax() + 1} towards the end of what is possible, "
            f"{possible}, and closer fits that go beyond were rejected. If pH was measured, add it to the observations."
        )


def _doubts(priors: Sequence[Prior], estimate: Estimate, *, listed_by_user: bool) -> Iterator[str]:
    if not estimate.settled:
        yield "The fit had not settled when it stopped, so closer values may exist. Raise calibration.runs, if set."
    bounded, far = [], []
    for prior, position in zip(priors, estimate.positions.tolist(), strict=True):
        low, high = prior.bounds
        said = f"{prior.factor.name} ({prior.value(position):.3g})"
        if not AT_BOUND < (share := (position - low) / (high - low)) < 1 - AT_BOUND:
            bounded.append(f"{said} ends at its {'lower' if share < 0.5 else 'upper'} bound")
        elif prior.factor.is_normal and abs(position) > FAR:
            far.append(said)
    if bounded:
        yield f"{'; '.join(bounded)}. The best fit may lie beyond, or make up for a fault in another input."
    if far:
        yield f"The fit needs values that their priors make unlikely: {'; '.join(far)}. Check these at the site."
    if listed_by_user:
        sizes, names = np.sqrt(np.diag(estimate.covariance)), [prior.factor.name for prior in priors]
        for place in np.flatnonzero(sizes > HARDLY_NARROWED):
            yield f"The measurements hardly narrow {names[place]}, so its fitted value means little."
        for one, other in np.argwhere(np.triu(abs(estimate.covariance) / np.outer(sizes, sizes), 1) > TOGETHER):
            yield f"{names[one]} and {names[other]} cannot be told apart: a change in one is made up for by the other."
