"""A calibration's posterior: its draws, the checks of its chains, and the bands that it predicts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from io_formats.nut.fields import Array
from io_formats.output.rows import whole_years
from io_formats.problems import NutsforError
from nutsfor_py.results.observations import Series
from nutsfor_py.results.variables import VARIABLES
from nutsfor_py.studies.calibration import sampler
from nutsfor_py.studies.calibration.error_model import Scale
from nutsfor_py.studies.calibration.fit import Fit
from nutsfor_py.studies.calibration.least_squares import Estimate
from nutsfor_py.studies.calibration.measured_series import name_of, rows_in_run
from nutsfor_py.studies.calibration.priors import NormalScores, Prior
from nutsfor_py.studies.calibration.trials import JointJob, Trials
from nutsfor_py.studies.file import posterior_files
from nutsfor_py.studies.file.entries import Entry
from nutsfor_py.studies.findings import Row, Table

PERCENTILES = (5, 50, 95)
RUNS, FEWEST_RUNS = 150_000, 320
DRAWS = 1000
_BAND_VALUES, _FEWEST_FOR_BANDS = 5_000_000, 100  # numbers in memory, and draws
_TOO_FEW_HELD = 0.75  # of the measurements, by bands that should hold 90 %


@dataclass(frozen=True)
class Sampling:
    runs: int  # at most
    draws: int
    seed: int

    @classmethod
    def read(cls, entry: Entry, seed: int) -> "Sampling":
        return cls(entry["runs"].whole(FEWEST_RUNS, 5_000_000, RUNS), entry["draws"].whole(20, 100_000, DRAWS), seed)


@dataclass(frozen=True)
class Posterior:
    job: JointJob
    estimate: Estimate
    chains: sampler.Chains
    positions: Array  # (draw, factor)
    deviations: Array  # (draw, series)
    bands: Array  # (step of each series' curve, the model's three percentiles and a measurement's outer two)
    dropped: int  # draws that fail, or have an impossible pH, after the measured years

    @classmethod
    def sampled(cls, trials: Trials, estimate: Estimate, sampling: Sampling) -> "Posterior":
        job, scores = trials.job, NormalScores([trials.job.priors[place] for place in estimate.places])
        chains = _chains(trials, estimate, scores, sampling)
        count, sizes = len(job.series), list(map(len, job.curve_rows))
        points = scores.positions(chains.draws(sampling.draws))
        positions, squares, curves = list[Array](), list[Array](), list[Array]()
        stride = -(-len(points) // max(_BAND_VALUES // sum(sizes), _FEWEST_FOR_BANDS))
        with trials.runner.progress("Draws", len(points)) as advance:
            for tried, point in zip(trials.each(estimate.places, points, "curves", advance), points, strict=True):
                if tried and tried.possible:
                    curves += [tried.numbers[count:]] * (len(positions) % stride == 0)
                    positions.append(point)
                    squares.append(tried.numbers[:count].copy())
        if len(positions) < 2:
            raise NutsforError(
                "After the measured years, the posterior's draws fail or have an impossible pH. Narrow the bounds."
            )
        random, scale = np.random.default_rng([sampling.seed, 1]), Scale.of(job.series, sizes)
        deviations = estimate.model.deviations(np.array(squares), random)
        noise = np.repeat(deviations[::stride], sizes, axis=1) * random.standard_normal((len(curves), sum(sizes)))
        measurements = scale.back(np.percentile(scale.to(np.array(curves)) + noise, PERCENTILES[::2], axis=0))
        bands = np.vstack([np.percentile(curves, PERCENTILES, axis=0), measurements]).T
        return cls(job, estimate, chains, np.array(positions), deviations, bands, len(points) - len(positions))

    @property
    def _priors(self) -> list[Prior]:
        return [self.job.priors[place] for place in self.estimate.places]

    def added_to(self, fit: Fit, withheld: Sequence[Series]) -> Fit:
        priors, chains = self._priors, self.chains
        names = [prior.factor.name for prior in priors]
        draws = [
            (number, *map(Prior.value, priors, point.tolist()), *errors.tolist())
            for number, (point, errors) in enumerate(zip(self.positions, self.deviations, strict=True), 1)
        ]
        percentiles = [f"model_p{p}" for p in PERCENTILES] + [f"measurement_p{p}" for p in PERCENTILES[::2]]
        tables = {
            posterior_files.DRAWS: Table(["draw", *names, *(f"error of {name_of(s)}" for s in self.job.series)], draws),
            "convergence.csv": Table(
                ["parameter", "r_hat", "effective_draws"],
                list(zip(names, chains.r_hat.tolist(), chains.effective.round().tolist(), strict=True)),
            ),
            "predictions.csv": Table(
                ["variable", "layer", "unit", "year", "month_or_day", *percentiles], list(self._predictions())
            ),
        }
        best = map(Prior.value, priors, self.estimate.positions.tolist())
        described = posterior_files.description(
            self.job.site,
            fit.site,
            [(prior.factor, value) for prior, value in zip(priors, best, strict=True)],
            chains.converged,
        )
        held, doubts = self._held(withheld)
        return replace(
            fit,
            tables={**fit.tables, **tables},
            warnings=[*self._doubts(names), *doubts, *fit.warnings],
            conclusions=[*fit.conclusions, self._convergence(), held],
            documents={posterior_files.DESCRIPTION: described},
        )

    def _bands_by_series(self) -> list[Array]:
        return np.split(self.bands, np.cumsum([len(rows) for rows in self.job.curve_rows])[:-1])

    def _predictions(self) -> Iterator[Row]:
        for series, span, bands in zip(self.job.series, self.job.spans, self._bands_by_series(), strict=True):
            table, column = VARIABLES[series.variable]
            when = whole_years(table.step, span.start, len(span)).tolist()
            for (year, *step), band in zip(when, bands.tolist(), strict=True):
                yield series.variable, series.layer, column.unit, year, step[0] if step else None, *band

    def _held(self, withheld: Sequence[Series]) -> tuple[str, list[str]]:
        """How many measurements the predictive bands hold, and a warning if they are too few."""
        shares = {}
        for period, parts in (("fitted", self.job.series), ("withheld", withheld)):
            inside: list[bool] = []
            for series, rows, bands in zip(parts, self.job.curve_rows, self._bands_by_series(), strict=True):
                low, high = bands[rows_in_run(series, self.job.site) - rows[0], -2:].T
                inside += ((low <= series.values) & (series.values <= high)).tolist()
            if inside:
                shares[period] = float(np.mean(inside)), len(inside)
        said = " and ".join(f"{100 * share:.0f} % of the {n:,} {period}" for period, (share, n) in shares.items())
        doubts = [
            f"The 90 % bands hold only {100 * share:.0f} % of the {period} measurements, so the real uncertainty is "
            "larger than the posterior says."
            for period, (share, count) in shares.items()
            if share < _TOO_FEW_HELD and count >= 10
        ]
        return f"The 90 % predictive bands hold {said} measurements.", doubts

    def _convergence(self) -> str:
        chains = self.chains
        figures = (
            f"R̂ is at most {chains.r_hat.max():.2f}, and they are worth {chains.effective.min():,.0f} independent draws"
        )
        if chains.converged:
            return f"The sampler has converged: its {sampler.CHAINS} chains agree with each other ({figures})."
        return f"The sampler has not converged, so the intervals are rough ({figures})."

    def _doubts(self, names: Sequence[str]) -> Iterator[str]:
        r_hat, effective = self.chains.r_hat, self.chains.effective
        if not self.chains.converged:
            fault = (
                f"disagree about {names[int(r_hat.argmax())]} (R̂ is {r_hat.max():.2f}, not {sampler.AGREE} or less)"
                if r_hat.max() > sampler.AGREE
                else f"are worth only {effective.min():.0f} independent draws of {names[int(effective.argmin())]}, not "
                f"{sampler.ENOUGH}"
            )
            yield (
                f"The sampler has not converged: its chains {fault}. The intervals and bands may be too narrow or "
                "misplaced. Raise calibration.runs, or fit fewer parameters."
            )
        if self.dropped:
            yield (
                f"{self.dropped:,} of the {self.dropped + len(self.positions):,} draws are left out, since their run "
                "fails or has an impossible pH after the fitted years."
            )


def _chains(trials: Trials, estimate: Estimate, scores: NormalScores, sampling: Sampling) -> sampler.Chains:
    with trials.runner.progress("Posterior", sampling.runs) as advance:

        def log_density(points: Array) -> Array:
            runs = trials.each(estimate.places, scores.positions(points), "squares", advance)
            fits = [estimate.model.log_likelihood(one.numbers) if one and one.possible else -np.inf for one in runs]
            return np.array(fits) - (points**2).sum(axis=1) / 2

        centre, covariance = scores.around(estimate.positions, estimate.covariance)
        return sampler.sample(log_density, centre, covariance, sampling.runs, sampling.seed)
