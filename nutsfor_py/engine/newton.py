"""A step of Newton's method on a logarithm, made safe for any function that only rises."""

import math

from nutsfor_py.compiled import compiled

MOST_STEPS = 200
LONGEST_STEP = 3.0
PATIENCE = 8  # steps, after which every other one halves the bracket: at a kink, Newton's can go to and fro for ever


@compiled
def limited(step: float) -> float:
    return min(max(step, -LONGEST_STEP), LONGEST_STEP)


@compiled
def next_guess(x: float, step: float, low: float, high: float, taken: int) -> float:
    """The step from x, or else the middle of the bracket. `taken` counts the steps so far."""
    x += limited(step)
    slow = taken > PATIENCE and taken % 2 == 0 and high - low < math.inf
    return x if low < x < high and not slow else (low + high) / 2
