"""Adsorption of sulphate, phosphate and chloride."""

import math

from nutsfor_py.compiled import compiled
from nutsfor_py.engine.quirks import Quirks
from nutsfor_py.engine.records import Record
from nutsfor_py.engine.species import ADSORBED

FIRST_STEP = 100.0  # µmol/L, in the original's search
COARSE_TOLERANCE = 1e-3  # of that search, as a share of the anion in the layer
MOST_STEPS = 100_000  # enough to walk to 10 mol/L


@compiled
def isotherm(concentration: float, freundlich: bool, first: float, second: float) -> float:
    """The adsorbed amount at a concentration in µmol/L, in the unit of `first`."""
    if concentration <= 0:
        return 0.0
    if not freundlich:
        return first * concentration / (second + concentration)
    if second == 1:  # this and the next spare a slow power in the usual cases
        return first * concentration
    if second == 2:
        return first * concentration * concentration
    return first * concentration**second


@compiled
def equilibrium(total: float, volume: float, freundlich: bool, first: float, second: float) -> float:
    """The concentration at which solution and isotherm together hold the total."""
    if first <= 0:
        return total / volume
    if not freundlich:
        b = first + second * volume - total
        root = math.sqrt(b * b + 4 * volume * total * second)
        return 2 * total * second / (b + root) if b > 0 else (root - b) / (2 * volume)
    if second == 1:
        return total / (volume + first)
    if second == 2:
        return 2 * total / (volume + math.sqrt(volume * volume + 4 * first * total))
    # The sum is convex in ln c, so Newton's method comes down to the root from above without overshooting.
    concentration = min(total / volume, (total / first) ** (1 / second))
    for _ in range(100):
        sorbed, dissolved = isotherm(concentration, True, first, second), concentration * volume
        if sorbed + dissolved <= total * (1 + 1e-13):
            break
        concentration *= math.exp((total - sorbed - dissolved) / (second * sorbed + dissolved))
    return concentration


@compiled
def coarse_search(total: float, volume: float, freundlich: bool, first: float, second: float) -> tuple[float, float]:
    """The original's concentration and adsorbed amount, from a walk that turns back by half a step when it overshoots.

    The concentration is one step beyond the one that the adsorbed amount belongs to.
    """
    concentration = step = FIRST_STEP
    root = equilibrium(total, volume, freundlich, first, second)  # with which no step has to wait for the isotherm
    for _ in range(MOST_STEPS):
        sorbed = isotherm(concentration, freundlich, first, second)
        unplaced = total - sorbed - concentration * volume
        step *= -0.5 if (root - concentration) * step < 0 else 1.0
        if not abs(unplaced) > COARSE_TOLERANCE * total or concentration + step == concentration:
            return concentration + step, sorbed
        concentration += step
    return math.nan, math.nan


@compiled
def adsorb(stand: Record, quirks: Quirks, layer: Record, soil: Record, volume: float, flux: Record) -> None:
    """Share each anion between solution and soil."""
    for s in ADSORBED:
        total = soil.dissolved[s] + soil.sorbed[s]
        if total <= 0:
            continue
        freundlich = stand.freundlich[s] > 0
        first, second = layer.fine_earth * layer.isotherm[s, 0], layer.isotherm[s, 1]
        if quirks.stops_adsorption_early:
            concentration, soil.sorbed[s] = coarse_search(total, volume, freundlich, first, second)
            soil.dissolved[s] = concentration * volume
            flux.adsorption_leak[s] += soil.sorbed[s] + soil.dissolved[s] - total
        else:
            soil.dissolved[s] = min(equilibrium(total, volume, freundlich, first, second) * volume, total)
            soil.sorbed[s] = total - soil.dissolved[s]
