"""Means over time. A mean pH is always that of the mean H⁺."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def means(values: Array, starts: NDArray[np.intp], *, size: int | None = None, is_ph: bool = False) -> Array:
    """Along the first axis, the mean of the known values from each start: of `size` of them, or up to the next."""
    if is_ph:
        return -np.log10(means(10.0**-values, starts, size=size))
    known = np.isfinite(values)
    bounds = starts if size is None else np.column_stack([starts, starts + size]).ravel()
    bounds = bounds[:-1] if size is not None and bounds[-1] == len(values) else bounds
    wanted = slice(None, None, 1 if size is None else 2)
    sums = np.add.reduceat(np.where(known, values, 0), bounds)[wanted]
    present = np.add.reduceat(known, bounds, dtype=np.intp)[wanted]
    return np.divide(sums, present, out=np.full(sums.shape, np.nan), where=present > 0)


def mean(values: Array, *, is_ph: bool = False) -> float:
    return float(means(values, np.zeros(1, np.intp), is_ph=is_ph)[0])


def window_starts(steps: int, size: int, stride: int) -> NDArray[np.intp]:
    """Where windows of one size start. The last ends with the steps, so that none is short and no step is left out."""
    return np.unique(np.append(np.arange(0, steps - size + 1, stride), steps - size))
