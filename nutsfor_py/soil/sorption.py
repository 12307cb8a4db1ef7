"""Langmuir sorption of sulphate and phosphate: equations 31 and 37 of Kros et al. (1996), in the units of `Medium`."""

import math

from nutsfor_py.compiled import compiled


@compiled
def sorbed(capacity: float, affinity: float, concentration: float) -> float:
    """The Langmuir isotherm (37), in the unit of the capacity."""
    return capacity * affinity * concentration / (1.0 + affinity * concentration)


@compiled
def dissolved_beside_sorbed(total: float, water: float, capacity: float, affinity: float) -> float:
    """The concentration at which water and sorption together hold the total: the positive root of a quadratic."""
    linear = water + affinity * (capacity - total)
    root = math.sqrt(linear * linear + 4.0 * water * affinity * total)
    if linear > 0.0:
        return 2.0 * total / (linear + root)
    return (root - linear) / (2.0 * water * affinity)


@compiled
def phosphate_weathered(
    total: float, water: float, capacity: float, affinity: float, saturated: float, pool: float, transfer: float
) -> float:
    """What a pool of mineral P gives in a step: transfer · (saturated − the concentration at the step's end) (31)."""
    concentration = dissolved_beside_sorbed(total + transfer * saturated, water + transfer, capacity, affinity)
    return min(max(water * concentration + sorbed(capacity, affinity, concentration) - total, 0.0), pool)
