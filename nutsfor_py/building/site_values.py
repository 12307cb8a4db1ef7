"""What every way of making a site needs: sums by month, and the engine's own factors outside a run."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from nutsfor_py.engine import litter
from nutsfor_py.engine.species import MONTH_STARTS

MONTH_LENGTHS = np.diff(MONTH_STARTS)
QUARTZ_DENSITY = 2650.0  # kg/m³
ALL_NITROGEN_PASSES = -1e4  # NimmB: the share that passes reaches 1 at 0.01 % of N in the topsoil's organic matter


def uncompiled(function: Any) -> Callable[..., float]:
    """The Python original of a compiled function: a few calls are not worth compiling it for."""
    return getattr(function, "py_func", function)


def monthly_sums(daily: np.ndarray) -> np.ndarray:
    """From [year, day, ...] to [year, month, ...]."""
    return np.add.reduceat(daily, MONTH_STARTS[:-1], axis=1)


def monthly_air(values: Mapping[str, np.ndarray]) -> np.ndarray:
    """[year, month] in °C."""
    return monthly_sums(values["weather.temperature"]) / MONTH_LENGTHS


def monthly_throughfall(values: Mapping[str, np.ndarray]) -> np.ndarray:
    """[year, month] in mm."""
    storage, share = values["canopy.interception"]
    return monthly_sums(np.maximum(values["weather.rain"] - storage, 0.0)) * (1 - share)


def litter_climate(values: Mapping[str, np.ndarray]) -> float:
    """The mean of the factor by which a site's weather slows the decay of litter."""
    warmth = np.vectorize(uncompiled(litter.temperature_factor))(monthly_air(values))
    return float((warmth * np.minimum(monthly_throughfall(values) / litter.WET_MONTH, 1.0)).mean())
