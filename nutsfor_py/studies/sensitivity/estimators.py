"""Morris's and Sobol's methods on the unit cube: where to run the model, and what its results then say.

The random draws are made in the order of SALib 1.6, so a seed gives that library's figures; the tests compare the two.
SALib itself is not used, because it brings Matplotlib along, and its Morris points change between its releases.
"""

from statistics import NormalDist

import numpy as np

from io_formats.nut.fields import Array

MORRIS_LEVELS = 4
_STEP = MORRIS_LEVELS / (2 * (MORRIS_LEVELS - 1))
_RESAMPLES = 100
_Z_95 = NormalDist().inv_cdf(0.975)


def morris_points(factors: int, trajectories: int, seed: int) -> Array:
    """Trajectories of `factors` + 1 rows. Each row moves one more factor up or down by one step."""
    random = np.random.default_rng(seed)
    lower_levels = np.linspace(0, 1 - _STEP, MORRIS_LEVELS // 2)
    points = []
    for _ in range(trajectories):
        turn = random.permutation(factors)
        rising = random.choice([False, True], factors)
        lower = random.choice(lower_levels, factors)
        moved = np.arange(factors + 1)[:, None] > turn
        points.append(lower + _STEP * (moved == rising))
    return np.concatenate(points)


def morris_effects(points: Array, results: Array, seed: int) -> Array:
    """A row for each factor: µ, µ*, half the 95 % interval of µ*, and σ. One trajectory gives no σ."""
    factors = points.shape[1]
    moves = np.sign(np.diff(points.reshape(-1, factors + 1, factors), axis=1))
    changes = np.diff(results.reshape(-1, factors + 1), axis=1)
    random, rows = np.random.default_rng(seed), []
    for effects in (moves * changes[:, :, None]).sum(axis=1).T / _STEP:
        count, sizes = len(effects), np.abs(effects)
        resampled = sizes[random.integers(count, size=(_RESAMPLES, count))].mean(axis=1)
        sigma = effects.std(ddof=1) if count > 1 else np.nan
        rows.append((effects.mean(), sizes.mean(), _Z_95 * resampled.std(ddof=1), sigma))
    return np.array(rows)


def sobol_points(factors: int, samples: int, seed: int) -> Array:
    """Groups of `factors` + 2 rows: a point A, then A with each factor in turn taken from a point B, then B."""
    from scipy.stats import qmc

    pairs = qmc.Sobol(2 * factors, seed=seed).random(samples)[:, None, :]
    from_b = np.vstack([np.zeros(factors), np.eye(factors), np.ones(factors)]) > 0
    return np.where(from_b, pairs[:, :, factors:], pairs[:, :, :factors]).reshape(-1, factors)


def sobol_indices(factors: int, results: Array, seed: int) -> Array:
    """A row for each factor: its first-order index, half its 95 % interval, its total index, and half of that one's.

    The results must not all be the same.
    """
    groups = ((results - results.mean()) / results.std()).reshape(-1, factors + 2)
    picks = np.random.default_rng(seed).integers(len(groups), size=(len(groups), _RESAMPLES))
    a, b, rows = groups[:, 0], groups[:, -1], []
    for mixed in groups[:, 1:-1].T:
        first, total = _shares(a, mixed, b)
        first_spread, total_spread = _Z_95 * _shares(a[picks], mixed[picks], b[picks]).std(axis=1, ddof=1)
        rows.append((first, first_spread, total, total_spread))
    return np.array(rows)


def _shares(a: Array, mixed: Array, b: Array) -> Array:
    """The shares of the variance that a factor explains alone (Saltelli's estimator) and in all (Jansen's)."""
    variance = np.concatenate([a, b]).var(axis=0)
    parts = np.array([(b * (mixed - a)).mean(axis=0), ((a - mixed) ** 2).mean(axis=0) / 2])
    return np.divide(parts, variance, out=np.zeros_like(parts), where=variance > np.finfo(float).eps)
