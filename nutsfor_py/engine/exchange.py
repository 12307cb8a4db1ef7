"""Cation exchange. Each cation's share of the sites is K [cation] y^charge, where y is H's share over [H⁺].

The original bisects on the share of all H that is dissolved, and stops once the sites' shares add up to 1 within 1e-6.
Where it stops hangs on the last bit of its 32-bit sums, so we take the root itself, which is the middle of its range.
"""

import math

from nutsfor_py.compiled import compiled
from nutsfor_py.engine.newton import MOST_STEPS, next_guess
from nutsfor_py.engine.records import Record
from nutsfor_py.engine.species import EXCHANGED, VALENCE

TOLERANCE = 1e-11  # of the charge in solution


@compiled
def _dissolved_share(layer: Record, cation: int, y: float, sites_per_litre: float) -> float:
    charge = VALENCE[cation]
    power = y if charge == 1 else y * y if charge == 2 else y * y * y
    return charge / (charge + sites_per_litre * layer.selectivity[cation] * power)


@compiled
def exchange(layer: Record, soil: Record, volume: float) -> bool:
    """Bring solution and exchanger to equilibrium, keeping each cation's total. Returns whether that succeeded."""
    if layer.exchange_capacity <= 0:
        return True
    sites_per_litre = layer.exchange_capacity / (1000 * volume)  # mmol of charge, the unit of the selectivities
    in_solution = -layer.exchange_capacity
    for s in EXCHANGED:
        in_solution += VALENCE[s] * (soil.dissolved[s] + soil.sorbed[s])
    if not in_solution > 0:
        return False

    # Newton's method on ln y, for the y that leaves that charge in solution.
    log_y = soil.log_y
    low, high = -math.inf, math.inf
    for taken in range(MOST_STEPS):
        y = math.exp(log_y)
        charge, slope = 0.0, 0.0
        for s in EXCHANGED:
            share = _dissolved_share(layer, s, y, sites_per_litre)
            dissolved = VALENCE[s] * (soil.dissolved[s] + soil.sorbed[s]) * share
            charge += dissolved
            slope += dissolved * VALENCE[s] * (1 - share)
        if abs(charge - in_solution) <= TOLERANCE * in_solution:
            for s in EXCHANGED:
                total = soil.dissolved[s] + soil.sorbed[s]
                soil.dissolved[s] = total * _dissolved_share(layer, s, y, sites_per_litre)
                soil.sorbed[s] = total - soil.dissolved[s]
            soil.log_y = log_y
            return True
        low, high = (log_y, high) if charge > in_solution else (low, log_y)
        log_y = next_guess(log_y, math.log(charge / in_solution) * charge / slope, low, high, taken)
    return False
