"""How warmth and moisture speed up the microbes. The report names these effects; the functions are ours."""

from typing import NamedTuple

import numpy as np

_MOIST, _BONE_DRY = 2.0, 4.5  # pF: activity falls evenly between these suctions
_AIRY = 0.05  # m³/m³ of air, below which what needs oxygen slows down
_LEAST = 0.05  # of the highest activity


class Activity(NamedTuple):
    """[day, layer], in proportion to the rate of each process."""

    mineralisation: np.ndarray
    nitrification: np.ndarray
    denitrification: np.ndarray


def activity(celsius: np.ndarray, head: np.ndarray, water: np.ndarray, saturated: np.ndarray, q10: float) -> Activity:
    """From the temperature, the pressure head in cm, and the water content and its largest value in m³/m³."""
    warmth = q10 ** (celsius / 10)
    moisture = np.interp(np.log10(np.maximum(-head, 1.0)), [_MOIST, _BONE_DRY], [1.0, _LEAST])
    air = np.clip((saturated - water) / _AIRY, _LEAST, 1.0)
    return Activity(
        mineralisation=warmth * moisture * (0.5 + 0.5 * air),
        nitrification=warmth * moisture * air,
        denitrification=warmth * np.maximum((water / saturated) ** 4, _LEAST**2),
    )
