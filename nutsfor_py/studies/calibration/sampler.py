"""Chains from a posterior, by emcee, and the checks of their convergence. This module knows nothing of forests."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from io_formats.nut.fields import Array

CHAINS = 16
AGREE = 1.05  # the largest R̂ of chains that have converged
ENOUGH = 400  # effective draws
FIRST_ROUND = 30  # steps
FEWEST_STEPS = 100  # that are kept
WARM_UP = 0.3  # of the runs, at most
_WARM = 1.25  # the R̂ of a round that has seen enough of the posterior to shape the proposals
_FREEDOM = 4.0  # of the Student distribution that shapes the proposals
_ACCEPTED = 0.25  # the share of proposals that the size of the steps aims at
_BATCH = 10  # steps between changes of that size

LogDensity = Callable[[Array], Array]  # of each of some points; minus infinity for an impossible one


@dataclass(frozen=True)
class Chains:
    points: Array  # (step, chain, dimension)

    @cached_property
    def r_hat(self) -> Array:
        """Gelman and Rubin's ratio of the spread of all chains to that within one: for half chains, and on ranks."""
        from scipy.special import ndtri
        from scipy.stats import rankdata

        half = len(self.points) // 2
        halves = np.concatenate([self.points[:half], self.points[-half:]], axis=1)
        ranks = rankdata(halves.reshape(-1, halves.shape[2]), axis=0)
        scores = ndtri((ranks - 0.5) / len(ranks)).reshape(halves.shape)
        inside = scores.var(axis=0, ddof=1).mean(axis=0).clip(min=1e-12)
        return np.sqrt(1 - 1 / half + scores.mean(axis=0).var(axis=0, ddof=1) / inside)

    @cached_property
    def effective(self) -> Array:
        """How many independent draws the chains are worth, by emcee's time of autocorrelation."""
        from emcee.autocorr import integrated_time

        steps, chains, _ = self.points.shape
        with np.errstate(all="ignore"):  # a chain that never moved has none
            times = np.nan_to_num(integrated_time(self.points, tol=0), nan=steps)
        return steps * chains / times.clip(1, steps)

    @property
    def converged(self) -> bool:
        return bool(self.r_hat.max() <= AGREE and self.effective.min() >= ENOUGH)

    def draws(self, count: int) -> Array:
        """So many points, evenly spread over the steps and the chains."""
        steps = np.linspace(0, len(self.points) - 1, count).round().astype(int)
        return self.points[steps, np.arange(count) % CHAINS]


class _Proposal:
    """Steps that would leave a Student distribution of this centre and covariance as it is (Crank-Nicolson steps).

    The nearer the posterior is to that, the longer they can be, up to wholly new points.
    """

    def __init__(self, centre: Array, covariance: Array) -> None:
        self.centre, self.covariance, self.size = centre, covariance, 0.5

    def __call__(self, points: Array, random: Any) -> tuple[Array, Array]:
        root, (count, dimensions) = np.linalg.cholesky(self.covariance), points.shape
        old = np.linalg.solve(root, (points - self.centre).T).T
        size = np.minimum(self.size * np.exp(random.uniform(-1, 1, (count, 1))), 1.0)
        power, distance = (dimensions + _FREEDOM) / 2, _FREEDOM + (old**2).sum(axis=1)
        noise = random.standard_normal(old.shape) / np.sqrt(random.gamma(power, 2 / distance))[:, None]
        new = np.sqrt(1 - size**2) * old + size * noise
        return self.centre + new @ root.T, power * np.log((_FREEDOM + (new**2).sum(axis=1)) / distance)

    def learn(self, chains: Chains) -> None:
        """Move towards the shape of some chains, the further the more they are worth."""
        points = chains.points.reshape(-1, len(self.centre))
        # Chains that have not mixed overrate their own worth, but the spread between them shows it.
        worth = float(np.median(np.minimum(chains.effective, 2 * CHAINS / (chains.r_hat**2 - 1).clip(min=1e-9))))
        trust = worth / (worth + 2 * len(self.centre))
        self.centre = points.mean(axis=0)
        self.covariance = trust * np.atleast_2d(np.cov(points.T)) + (1 - trust) * self.covariance


def sample(log_density: LogDensity, centre: Array, covariance: Array, runs: int, seed: int) -> Chains:
    """Chains that start around a posterior's mode. They go on until they have converged, or have tried `runs` points.

    The proposals are tuned in rounds of warm-up, which are thrown away, and are fixed from then on.
    """
    import emcee

    random, proposal = np.random.RandomState(seed), _Proposal(centre, covariance)
    moves = [(emcee.moves.MHMove(proposal), 0.9), (emcee.moves.DEMove(live_dangerously=True), 0.1)]
    sampler = emcee.EnsembleSampler(CHAINS, len(centre), log_density, moves=moves, vectorize=True)
    points, densities = _scattered(log_density, centre, covariance, random)
    state = emcee.State(points, log_prob=densities, random_state=random.get_state())

    def walk(steps: int) -> Array:
        nonlocal state
        walked = []
        for state in sampler.sample(state, iterations=steps, store=False, skip_initial_state_check=True):  # noqa: B020
            walked.append(state.coords.copy())
        return np.array(walked)

    left, length, warm = runs // CHAINS, FIRST_ROUND, False
    while not warm and left - length >= (1 - WARM_UP) * runs // CHAINS:
        batches = []
        for _ in range(length // _BATCH):
            batches.append(walk(_BATCH))
            moved = np.diff(batches[-1], axis=0).any(axis=2).mean()
            proposal.size = min(proposal.size * math.exp(moved - _ACCEPTED), math.e)
        chains = Chains(np.concatenate(batches))
        proposal.learn(Chains(chains.points[len(chains.points) // 4 :]))
        left, length, warm = left - len(chains.points), 3 * length // 2, chains.r_hat.max() <= _WARM

    chains = Chains(walk(steps := min(left, FEWEST_STEPS)))
    while not chains.converged and (steps := min(left - len(chains.points), max(steps, len(chains.points) // 4))):
        chains = Chains(np.concatenate([chains.points, walk(steps)]))
    return chains


def _scattered(log_density: LogDensity, centre: Array, covariance: Array, random: Any) -> tuple[Array, Array]:
    """Starts as far apart as the posterior is wide. One that is impossible or far too unlikely is drawn in."""
    offsets = random.standard_normal((CHAINS, len(centre))) @ np.linalg.cholesky(covariance).T
    lowest = log_density(centre[None])[0] - 2 * len(centre) - 5
    densities = log_density(centre + offsets)
    for shrink in (*[-0.7] * 20, 0.0):
        if (poor := ~(densities > lowest)).any():
            offsets[poor] *= shrink
            densities[poor] = log_density(centre + offsets[poor])
    return centre + offsets, densities
