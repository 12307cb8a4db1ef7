"""The search for one stage's values, and the look around them that shows whether the measurements settle them.

The default mode's solvers stop coarsely, so the objective moves in steps and has no useful gradient. Differential
evolution only compares values, and a whole generation can be run at once.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from io_formats.nut.fields import Array
from io_formats.problems import NutsforError
from nutsfor_py.studies.calibration.setter import Values
from nutsfor_py.studies.calibration.stages import Trial, TrialJob
from nutsfor_py.studies.execution.jobs import Outcome
from nutsfor_py.studies.execution.runner import Advance, Runner
from nutsfor_py.studies.file.factors import Factor

DIGITS = 5  # of a trial's values, so that the tables give exactly what was run
SETTLED = 0.005  # the search ends when, in every parameter, its members lie within this share of the range
LEVEL = 1e-5  # or when their objectives lie within this share of the best
STEP = 0.1  # of a parameter's range, to each side of the fit, in the look around it
NO_EFFECT = 0.002  # a change in mean NMAE, over those two steps, that says nothing about a parameter
ALIKE = 0.1  # effects of unit length of which a unit combination is shorter than this cannot be told apart
_FAILED = 1e30


def population(parameters: int) -> int:
    return max(10, 7 * parameters)


def _value(factor: Factor, share: float) -> float:
    if factor.is_logarithmic:
        value = factor.low * (factor.high / factor.low) ** share
    else:
        value = factor.low + share * (factor.high - factor.low)
    # A narrow range far from zero needs more digits.
    digits = DIGITS + max(int(math.log10(max(abs(factor.low), abs(factor.high)) / (factor.high - factor.low))), 0)
    return min(max(float(f"{value:.{digits}g}"), factor.low), factor.high)


def _share(factor: Factor, value: float) -> float:
    if factor.is_logarithmic:
        return math.log(max(value, factor.low) / factor.low) / math.log(factor.high / factor.low)
    return (value - factor.low) / (factor.high - factor.low)


@dataclass(frozen=True)
class Search:
    """One stage, with the values of the others held."""

    job: TrialJob
    number: int
    held: Values
    runner: Runner

    @property
    def _factors(self) -> Sequence[Factor]:
        return self.job.stages[self.number].factors

    def _with(self, own: Iterable[float | None]) -> Values:
        values = list(self.held)
        values[self.job.stages[self.number].places] = own
        return tuple(values)

    def _at(self, shares: Iterable[float]) -> Values:
        return self._with(_value(factor, float(share)) for factor, share in zip(self._factors, shares, strict=True))

    def _run(self, trials: Iterable[Values], advance: Advance, *, in_detail: bool = False) -> list[Outcome]:
        return list(
            self.runner.outcomes((self.job.task(Trial(self.number, one, in_detail)) for one in trials), advance)
        )

    def _objectives(self, trials: Iterable[Values], advance: Advance) -> Array:
        return np.array([_FAILED if values is None else values[0] for values, _ in self._run(trials, advance)])

    def errors(self, trials: Iterable[Values]) -> list[float]:
        """The stage's mean NMAE in each; NaN where the run fails."""
        return [
            value if value < _FAILED else math.nan for value in self._objectives(trials, lambda runs: None).tolist()
        ]

    def best(self, runs: int, seed: Sequence[int], advance: Advance) -> tuple[Values, bool]:
        """The best values that `runs` trials find, and whether the search had settled by then."""
        from scipy.optimize import differential_evolution
        from scipy.stats import qmc

        factors, random = self._factors, np.random.default_rng(list(seed))
        members = qmc.LatinHypercube(len(factors), seed=random).random(population(len(factors)))
        own = self.held[self.job.stages[self.number].places]
        present = [factor.start if value is None else value for factor, value in zip(factors, own, strict=True)]
        allowed = all(factor.low <= value <= factor.high for factor, value in zip(factors, present, strict=True))
        if allowed:
            members[0] = [_share(factor, value) for factor, value in zip(factors, present, strict=True)]

        found = differential_evolution(
            lambda shares: self._objectives(map(self._at, shares.T), advance),
            [(0.0, 1.0)] * len(factors),
            maxiter=runs // len(members) - 1,
            init=members,
            recombination=0.9,
            tol=0,
            atol=-1,  # `_settled` decides
            callback=_settled,
            polish=False,
            vectorized=True,
            updating="deferred",
            seed=random,
        )
        best = self._at(found.x)
        if found.fun >= _FAILED:
            cause = self._run([best], advance)[0].messages[0]
            raise NutsforError(
                f"Every trial of the stage {self.job.stages[self.number].name} failed. One cause: {cause}"
            )
        # What the measurements cannot improve stays as the user had it.
        if allowed and self._objectives([self._with(present)], advance)[0] <= found.fun:
            best = self._with(present)
        return best, _settled(found)

    def doubts(self) -> list[str]:
        """What is uncertain about the held values of this stage."""
        factors, own = self._factors, self.held[self.job.stages[self.number].places]
        shares = [_share(factor, value or 0.0) for factor, value in zip(factors, own, strict=True)]
        doubts = [
            f"{factor.name} ends at its {'lower' if share < 0.5 else 'upper'} bound, so the best fit may lie beyond it."
            for factor, share in zip(factors, shares, strict=True)
            if not 2 * SETTLED < share < 1 - 2 * SETTLED
        ]
        effects = {}
        for place, factor in enumerate(factors):
            steps = (_value(factor, min(max(shares[place] + step, 0.0), 1.0)) for step in (-STEP, STEP))
            trials = [self._with([*own[:place], value, *own[place + 1 :]]) for value in steps]
            (below, _), (above, _) = self._run(trials, lambda runs: None, in_detail=True)
            if below is None or above is None:
                doubts.append(f"A run fails close to the fitted {factor.name}, so its effect could not be checked.")
            elif abs(above - below).sum() < NO_EFFECT:
                doubts.append(f"{factor.name} hardly changes what was measured, so its fitted value means little.")
            else:
                effects[factor.name] = above - below
        return doubts + [
            f"{' and '.join(names)} cannot be told apart: a change in one is made up for by the rest. Fit fewer of "
            "them, or add a measurement that only one affects."
            for names in confounded(effects)
        ]


def _settled(intermediate_result: Any) -> bool:
    objectives = intermediate_result.population_energies
    level = objectives.max() < _FAILED and np.ptp(objectives) <= LEVEL * objectives.min()
    return bool(level or np.ptp(intermediate_result.population, axis=0).max() <= SETTLED)


def confounded(effects: dict[str, Array]) -> list[tuple[str, ...]]:
    """The pairs of parameters whose effects on the measurements can nearly cancel; failing those, a larger group."""
    units = {name: effect / np.linalg.norm(effect) for name, effect in effects.items()}

    def weakest(names: Sequence[str]) -> tuple[float, Array]:
        matrix = np.array([units[name] for name in names])
        squares, directions = np.linalg.eigh(matrix @ matrix.T)
        return math.sqrt(max(squares[0], 0.0)), directions[:, 0]

    pairs: list[tuple[str, ...]] = [pair for pair in combinations(units, 2) if weakest(pair)[0] < ALIKE]
    if pairs or len(units) < 3:
        return pairs
    length, direction = weakest(list(units))
    return (
        [tuple(name for name, part in zip(units, direction, strict=True) if abs(part) > 0.1)] if length < ALIKE else []
    )
