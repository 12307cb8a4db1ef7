import numpy as np
from pytest import approx
from scipy import stats

from nutsfor_py.studies.calibration.sampler import CHAINS, Chains, sample


def test_a_correlated_normal_is_found_from_a_wrong_guess_of_its_shape():
    covariance = np.array([[1, 0.9, 0], [0.9, 1, 0], [0, 0, 0.04]])
    target = stats.multivariate_normal([1, 2, 3], covariance)
    chains = sample(lambda x: np.atleast_1d(target.logpdf(x)), np.array([1.5, 2, 3]), 0.1 * np.eye(3), 40_000, 1)
    points = chains.points.reshape(-1, 3)
    assert chains.converged and points.mean(axis=0) == approx([1, 2, 3], abs=0.12)
    assert np.cov(points.T) == approx(covariance, abs=0.15)


def test_a_skewed_posterior_that_ends_at_a_bound():
    chains = sample(lambda x: np.where(x[:, 0] > 0, -x[:, 0], -np.inf), np.array([1e-6]), np.eye(1), 40_000, 1)
    assert stats.kstest(chains.points.ravel(), "expon").statistic < 1.63 / np.sqrt(chains.effective[0])  # p = 0.01


def test_chains_that_disagree_or_crawl_have_not_converged():
    noise = np.random.default_rng(1).standard_normal((400, CHAINS, 1))
    assert Chains(noise).converged
    assert Chains(noise + np.arange(CHAINS)[:, None] % 2).r_hat > 1.1
    assert Chains(noise.cumsum(axis=0)).effective < 400
