"""The linear system of a column in which each cell touches only its two neighbours."""

import numpy as np

from nutsfor_py.compiled import compiled


@compiled
def solve_tridiagonal(above: np.ndarray, own: np.ndarray, below: np.ndarray, values: np.ndarray) -> None:
    """Solve above[i]·x[i−1] + own[i]·x[i] + below[i]·x[i+1] = values[i]. `values` becomes x, and `own` is spoilt."""
    count = values.size
    own[0] = 1.0 / own[0]
    for i in range(1, count):
        factor = above[i] * own[i - 1]
        own[i] = 1.0 / (own[i] - factor * below[i - 1])
        values[i] -= factor * values[i - 1]
    values[count - 1] *= own[count - 1]
    for i in range(count - 2, -1, -1):
        values[i] = (values[i] - below[i] * values[i + 1]) * own[i]
