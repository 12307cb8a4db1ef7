"""Nitrification, the same in the litter and in the soil."""

import numpy as np
from numpy.typing import NDArray

from nutsfor_py.compiled import compiled
from nutsfor_py.engine.species import NH4, NO3


@compiled
def nitrify(amounts: NDArray[np.float64], volume: float, rate: float, half_saturation: float) -> None:
    """Turn a share of the NH4 (µmol, in `volume` litres) into NO3. The share rises with the concentration."""
    if amounts[NH4] > 0:
        nitrified = amounts[NH4] * min(rate * amounts[NH4] / (amounts[NH4] + half_saturation * volume), 1.0)
        amounts[NH4] -= nitrified
        amounts[NO3] += nitrified
