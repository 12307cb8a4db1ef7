"""The flux of water through the faces of a column's cells, in cm/d and positive downwards.

Each cell's head is carried to the face as in water at rest, and the flux is the difference of the matric flux
potential ∫K dh between the two heads that meet there, over the distance between the centres. That is Darcy's law with
K averaged over those heads. It is exact at rest and of second order otherwise. It always rises with the head above
and falls with the head below, at a bounded slope, so a time step has one solution even in clay near saturation,
where the slope of K itself is infinite. Under a cell that is close to saturation, sinking water meets the heads further
down, as far as the next centre, so that a soil conducts its whole K_s as soon as its head is 0.

Each function returns the flux, and its slopes against the head above and the head below.
"""

import numpy as np

from nutsfor_py.compiled import compiled
from nutsfor_py.soil.retention import conducted, row_of

AIR_DRY_HEAD = -1e5  # cm: the driest that evaporation makes the surface


@compiled
def _within_soil(
    curves: np.ndarray, soil: int, upper: float, lower: float, distance: float
) -> tuple[float, float, float]:
    """Between two heads at a face, in one soil."""
    potential_above, above = conducted(curves, soil, row_of(upper), upper)
    potential_below, below = conducted(curves, soil, row_of(lower), lower)
    per_cm = 1.0 / distance
    return (potential_above - potential_below) * per_cm, above * per_cm, -below * per_cm


@compiled
def _between_soils(
    curves: np.ndarray, soil_above: int, soil_below: int, upper: float, lower: float, up: float, down: float
) -> tuple[float, float, float]:
    """Through `up` cm of one soil and `down` cm of another, whose resistances add."""
    first, first_by_upper, first_by_lower = _within_soil(curves, soil_above, upper, lower, up)
    second, second_by_upper, second_by_lower = _within_soil(curves, soil_below, upper, lower, down)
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
def through_face(
    curves: np.ndarray, soil_above: int, soil_below: int, above: float, below: float, up: float, down: float
) -> tuple[float, float, float]:
    """From the head `above`, `up` cm over a face, to the head `below`, `down` cm under it."""
    upper, lower, following = above + up, below - down, 0.0
    if above > -down and upper > lower:
        further = min(down + above, down)
        upper, lower, following = upper + further, lower + further, 1.0 if above < 0.0 else 0.0
    if soil_above == soil_below:
        flux, by_upper, by_lower = _within_soil(curves, soil_above, upper, lower, up + down)
    else:
        flux, by_upper, by_lower = _between_soils(curves, soil_above, soil_below, upper, lower, up, down)
    return flux, by_upper + following * (by_upper + by_lower), by_lower
