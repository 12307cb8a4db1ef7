"""The range of a parameter."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

HUGE = 1e30  # the original computes in 32-bit reals, which end at 3e38


@dataclass(frozen=True)
class Range:
    """From `low` to `high`, both included unless the value must be `above` or `below` them."""

    low: float = -HUGE
    high: float = HUGE
    above: bool = False
    below: bool = False
    whole: bool = False

    def holds(self, values: NDArray[np.float64]) -> NDArray[np.bool_]:
        inside = (values > self.low if self.above else values >= self.low) & (
            values < self.high if self.below else values <= self.high
        )
        return inside & (values == np.round(values)) if self.whole else inside

    def __str__(self) -> str:
        low, high = f"{self.low:,.10g}", f"{self.high:,.10g}"
        if self.high == HUGE:
            return "any number" if self.low == -HUGE else f"above {low}" if self.above else f"{low} or more"
        if self.above or self.below:
            return f"above {low}, up to {high}" if self.above else f"from {low} to below {high}"
        return f"{'a whole number ' if self.whole else ''}from {low} to {high}"


ANY = Range()
NOT_NEGATIVE = Range(0)
POSITIVE = Range(0, above=True)
FRACTION = Range(0, 1)
PERCENT = Range(0, 100)
