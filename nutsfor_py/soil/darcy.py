"""The flux of water through the faces of a column's cells, in cm/d and positive downwards.

Each cell's head is carried to the face as in water at rest, and the flux is the difference of the matric flux
potential ∫K dh between the two heads that meet there, over the distance between the centres. That is Darcy's law with
K averaged over those heads. It is exact at rest and of second order otherwise. It always rises with the head above
and falls with the head below, at a bounded slope, so a time step has one solution even in clay near saturation,
where the slope of K itself is infinite.

Each function returns the flux with its slopes against the heads.
"""

import numpy as np

from nutsfor_py.compiled import compiled
from nutsfor_py.soil.retention import conducted, row_of

AIR_DRY_HEAD = -1e5  # cm: the driest that evaporation makes the surface


@compiled
def within_soil(
    curves: np.ndarray, soil: int, upper: float, lower: float, distance: float
) -> tuple[float, float, float]:
    """Between two heads at a face, in one soil."""
    potential_above, above = conducted(curves, soil, row_of(upper), upper)
    potential_below, below = conducted(curves, soil, row_of(lower), lower)
    per_cm = 1.0 / distance
    return (potential_above - potential_below) * per_cm, above * per_cm, -below * per_cm


@compiled
def between_soils(
    curves: np.ndarray, soil_above: int, soil_below: int, upper: float, lower: float, up: float, down: float
) -> tuple[float, float, float]:
    """Through `up` cm of one soil and `down` cm of another, whose resistances add."""
    first, first_by_upper, first_by_lower = within_soil(curves, soil_above, upper, lower, up)
    second, second_by_upper, second_by_lower = within_soil(curves, soil_below, upper, lower, down)
    if first * second > 0.0 and abs(upper - lower) > 1e-7:
        share = second / (first + second)
    else:
        share = second_by_upper / (first_by_upper + second_by_upper)
    of_first, of_second = share * share, (1.0 - share) * (1.0 - share)
    return (
        first * share,
        of_first * first_by_upper + of_second * second_by_upper,
        of_first * first_by_lower + of_second * second_by_lower,
    )


@compiled
def through_bottom(curves: np.ndarray, soil: int, head: float, half: float, bottom_head: float) -> tuple[float, float]:
    """To a fixed head or, if that is NaN, to more of the same soil at the same head."""
    if np.isnan(bottom_head):
        flux, by_upper, by_lower = within_soil(curves, soil, head + half, head - half, 2.0 * half)
        return flux, by_upper + by_lower
    flux, by_upper, _ = within_soil(curves, soil, head + half, bottom_head, half)
    return flux, by_upper
