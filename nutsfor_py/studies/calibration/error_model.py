"""How far a run is from the measurements, and how likely that is.

A series' errors are normal, on logarithms where its values are amounts. Their standard deviation is not known: it has
a weak prior, and is integrated out, so that the fit and the sampler deal with the site's parameters alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from io_formats.nut.fields import Array
from nutsfor_py.results.observations import Series
from nutsfor_py.results.variables import VARIABLES

FLOOR = 0.1  # of a series' mean: below it the logarithm goes on as a straight line, so that zero is no catastrophe
ENOUGH = 12  # measurements, for a series to tell its own error. A shorter one borrows from the others
FIRST_ERROR = 0.25  # of every series, until a fit has shown their own
SMALL_ERROR = 0.05  # of one imagined measurement in each series, which keeps a perfect fit from claiming no error
FEWEST = 4  # independent measurements that a series is worth, if it has so many
_SIGNED = ("acidity.anc", "fluxes.foliar_exchange", "cycle.som_mineralisation")


@dataclass(frozen=True)
class Scale:
    """On which errors are measured: log(x) above `floor`, and its tangent below. An infinite floor makes it linear."""

    floor: Array
    unit: Array  # the step that counts as 1 on the linear part

    @classmethod
    def of(cls, series: Sequence[Series], sizes: Sequence[int]) -> "Scale":
        """For so many values of each series, one series after the other."""
        floors, units = np.repeat([_floor_and_unit(one) for one in series], sizes, axis=0).T
        return cls(floors, units)

    def to(self, values: Array) -> Array:
        return np.minimum(values, self.floor) / self.unit + np.log(np.maximum(values / self.floor, 1.0))

    def back(self, scaled: Array) -> Array:
        """An amount cannot be negative."""
        linear = np.isinf(self.floor)
        amounts = np.where(scaled > 1, np.exp(np.clip(scaled - 1, 0, 50)), scaled.clip(min=0))
        return self.unit * np.where(linear, scaled, amounts)


def _floor_and_unit(series: Series) -> tuple[float, float]:
    if is_ph(series):
        return np.inf, 1.0
    size = float(np.abs(series.values).mean())
    signed = series.variable.startswith(_SIGNED) or (series.values < 0).any()
    return (np.inf, size) if signed else (FLOOR * size, FLOOR * size)


def is_ph(series: Series) -> bool:
    return VARIABLES[series.variable][1].unit == "pH"


@dataclass(frozen=True)
class ErrorModel:
    scale: Scale
    measured: Array  # on that scale
    sizes: NDArray[np.int64]  # of the series
    worth: Array  # of one measurement of each series, in independent measurements
    typical: float = FIRST_ERROR  # the error that a short series borrows

    @classmethod
    def of(cls, series: Sequence[Series]) -> "ErrorModel":
        sizes = [len(one.values) for one in series]
        scale = Scale.of(series, sizes)
        measured = scale.to(np.concatenate([one.values for one in series]))
        return cls(scale, measured, np.array(sizes), np.ones(len(sizes)))

    def errors(self, simulated: Array) -> Array:
        return self.scale.to(simulated) - self.measured

    def by_series(self, values: Array) -> Array:
        """Sums along the last axis."""
        return np.add.reduceat(values, np.cumsum(self.sizes) - self.sizes, axis=-1)

    def _posterior(self, squares: Array) -> tuple[Array, Array]:
        """The degrees of freedom and the sum of squares of each series' variance, given its squared errors."""
        borrowed = (ENOUGH - self.sizes).clip(min=0)
        imagined = SMALL_ERROR**2 + borrowed * self.typical**2
        return 1 + borrowed + self.worth * self.sizes, imagined + self.worth * squares

    def log_likelihood(self, squares: Array) -> Array:
        freedom, total = self._posterior(squares)
        return -0.5 * (freedom * np.log(total)).sum(axis=-1)

    def deviations(self, squares: Array, random: np.random.Generator | None = None) -> Array:
        """Each series' standard error: an estimate, or with `random` a draw from its posterior."""
        freedom, total = self._posterior(squares)
        return np.sqrt(total / (random.chisquare(freedom, total.shape) if random else freedom))

    def weights(self, deviations: Array) -> Array:
        """Of each error, in a sum of squares."""
        return np.repeat(np.sqrt(self.worth) / deviations, self.sizes)

    def after(self, errors: Array) -> "ErrorModel":
        """With what a fit's errors show of their typical size, and of how far they last.

        Errors that keep their sign for months are not independent, and would make the intervals too narrow. Where
        their correlation r with the one before is beyond chance, each is worth (1 − r) / (1 + r) of one.
        """
        worth = np.ones(len(self.sizes))
        for place, own in enumerate(np.split(errors, np.cumsum(self.sizes)[:-1])):
            correlation = float(own[1:] @ own[:-1]) / max(float(own @ own), 1e-300)
            if correlation > 2.5 / len(own) ** 0.5:
                worth[place] = max((1 - correlation) / (1 + correlation), FEWEST / len(own))
        typical = float(np.median(self.by_series(errors**2) / self.sizes)) ** 0.5
        return replace(self, worth=worth, typical=typical if len(errors) >= ENOUGH else FIRST_ERROR)
