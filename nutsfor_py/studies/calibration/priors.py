"""`Prior`: what is believed of a factor before the measurements are seen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from io_formats.nut.fields import Array
from nutsfor_py.studies.file.factors import DEVIATIONS, Factor
from nutsfor_py.studies.findings import DIGITS


@dataclass(frozen=True)
class Prior:
    """A fit moves a factor's position: its value, or its logarithm, in standard deviations from the centre."""

    factor: Factor
    centre: float
    deviation: float

    @classmethod
    def of(cls, factor: Factor) -> "Prior":
        low, high = (math.log(bound) if factor.is_logarithmic else bound for bound in (factor.low, factor.high))
        return cls(factor, (low + high) / 2, (high - low) / (2 * DEVIATIONS if factor.is_normal else math.sqrt(12)))

    def position(self, value: float) -> float:
        return ((math.log(value) if self.factor.is_logarithmic else value) - self.centre) / self.deviation

    def value(self, position: float) -> float:
        """It is rounded as the tables are, so that they give exactly what was run."""
        value = self.centre + self.deviation * position
        value = float(f"{math.exp(value) if self.factor.is_logarithmic else value:.{DIGITS}g}")
        return min(max(value, self.factor.low), self.factor.high)

    @property
    def bounds(self) -> tuple[float, float]:
        return self.position(self.factor.low), self.position(self.factor.high)

    @property
    def start(self) -> float:
        """The position that changes nothing, if it is within the bounds; or else the nearest, or the centre."""
        factor = self.factor
        return 0.0 if math.isnan(factor.start) else self.position(min(max(factor.start, factor.low), factor.high))

    def __str__(self) -> str:
        if not self.factor.is_normal:
            return self.factor.distribution
        if self.factor.is_logarithmic:
            return f"log-normal, {math.exp(self.centre):.3g} within a factor of {math.exp(self.deviation):.3g}"
        return f"normal, {self.centre:.3g} ± {self.deviation:.3g}"


class NormalScores:
    """Positions as the standard normal scores of their priors. On that scale there is no bound to run into, and what
    the measurements leave open is exactly normal, so a sampler can take long steps.
    """

    def __init__(self, priors: Sequence[Prior]) -> None:
        from scipy.special import ndtr

        self._normal, bounds = pulls(priors) > 0, bounds_of(priors)
        self._low, high = np.where(self._normal, ndtr(bounds), bounds)
        self._width = high - self._low

    def positions(self, scores: Array) -> Array:
        from scipy.special import ndtr, ndtri

        along = self._low + self._width * ndtr(scores)
        return np.where(self._normal, ndtri(along), along)

    def around(self, positions: Array, covariance: Array) -> tuple[Array, Array]:
        """The scores of a fit, and their covariance from that of its positions, in which a prior has precision 1."""
        from scipy.special import ndtr, ndtri

        shares = (np.where(self._normal, ndtr(positions), positions) - self._low) / self._width
        scores, prior = ndtri(shares.clip(1e-4, 1 - 1e-4)), np.eye(len(positions))
        slopes = self.positions(scores + 0.5) - self.positions(scores - 0.5)
        precision = (np.linalg.inv(covariance) - prior) * np.outer(slopes, slopes) + prior
        return scores, np.asarray(np.linalg.inv(precision), np.float64)


def bounds_of(priors: Sequence[Prior]) -> Array:
    """(lower or upper, prior)"""
    return np.array([prior.bounds for prior in priors]).T


def pulls(priors: Sequence[Prior]) -> Array:
    """1 for a prior that draws the position towards 0, and 0 for a flat one."""
    return np.array([float(prior.factor.is_normal) for prior in priors])
