"""How well one series matches another, after Kros et al. (1996), DLO Winand Staring Centre Report 98, table 5.2."""

import math

import numpy as np
from numpy.typing import ArrayLike


def nmae(simulated: ArrayLike, observed: ArrayLike) -> float:
    """Normalised mean absolute error, Σ|simulated − observed| / Σ|observed|. NaN if every observation is zero."""
    size = float(np.abs(observed).sum())
    return float(np.abs(np.subtract(simulated, observed)).sum()) / size if size else math.nan


def crm(simulated: ArrayLike, observed: ArrayLike) -> float:
    """Coefficient of residual mass, Σ(observed − simulated) / Σ|observed|. It is negative for an overestimate.

    Dividing by magnitudes keeps that meaning for a quantity that can be negative, such as ANC.
    """
    size = float(np.abs(observed).sum())
    return float(np.subtract(observed, simulated).sum()) / size if size else math.nan
