"""Morris's and Sobol's methods, against SALib and against a function whose indices are known."""

import numpy as np
import pytest

from nutsfor_py.studies.sensitivity import estimators

CASES = [(1, 4, 1), (3, 16, 7), (8, 32, 2020)]


def problem(factors):
    return {"num_vars": factors, "names": [f"x{place}" for place in range(factors)], "bounds": [[0.0, 1.0]] * factors}


def model(points):
    return np.sin(3 * points) @ np.arange(1, points.shape[1] + 1) + points[:, 0] * points[:, -1] ** 2


@pytest.mark.parametrize(("factors", "size", "seed"), CASES)
def test_morris_gives_salibs_figures(factors, size, seed):
    from SALib.analyze.morris import analyze
    from SALib.sample.morris import sample

    points = estimators.morris_points(factors, size, seed)
    np.testing.assert_array_equal(points, sample(problem(factors), size, seed=seed))
    theirs = analyze(problem(factors), points, model(points), seed=seed)
    expected = np.column_stack([theirs[key] for key in ("mu", "mu_star", "mu_star_conf", "sigma")])
    np.testing.assert_allclose(estimators.morris_effects(points, model(points), seed), expected, 1e-12, 1e-14)


@pytest.mark.parametrize(("factors", "size", "seed"), CASES)
def test_sobol_gives_salibs_figures(factors, size, seed):
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    points = estimators.sobol_points(factors, size, seed)
    np.testing.assert_array_equal(points, sample(problem(factors), size, calc_second_order=False, seed=seed))
    theirs = analyze(problem(factors), model(points), calc_second_order=False, seed=seed)
    expected = np.column_stack([theirs[key] for key in ("S1", "S1_conf", "ST", "ST_conf")])
    np.testing.assert_allclose(estimators.sobol_indices(factors, model(points), seed), expected, 1e-12, 1e-14)


def test_a_linear_model_has_its_slopes_as_effects_and_their_squares_as_shares():
    slopes = np.array([3.0, -4.0, 0.0])
    points = estimators.morris_points(3, 5, 0)
    np.testing.assert_allclose(estimators.morris_effects(points, points @ slopes, 0)[:, 0], slopes, atol=1e-12)
    results = estimators.sobol_points(3, 1024, 0) @ slopes
    indices = estimators.sobol_indices(3, results, 0)
    np.testing.assert_allclose(indices[:, [0, 2]].T, [slopes**2 / 25] * 2, atol=0.01)
    np.testing.assert_array_equal(indices, estimators.sobol_indices(3, results, 0))
