"""How much water a soil holds and conducts at each suction: the curves of Van Genuchten and Mualem.

These are equations 42 and 43 of Kros et al. (1996), and 5 to 7 of Kareinen et al. (1998). The flow solver reads them
from a table, which is quicker than their powers and also holds the integral of the conductivity. Heads and suctions
are in cm of water, and conductivities in cm/d.
"""

from collections.abc import Mapping

import numpy as np

from nutsfor_py.compiled import compiled

# The suctions, in cm of water, by which NutsFor defines these two: 33 kPa and 1500 kPa.
FIELD_CAPACITY_HEAD = 336.5
WILTING_POINT_HEAD = 15296.0

LEAST_WATER = 1e-3  # m³/m³, kept so that solutes always have some water
_LEAST_CONDUCTIVITY = 1e-30
# The table has 32 even rows for each doubling of 1 + suction/_FINEST, so that a row is the leading bits of that number.
_FINEST = 0.125  # cm
_DROPPED_BITS, _ONE = 52 - 5, 1023 << 5
SUCTIONS = _FINEST * (((np.arange(27 * 32, dtype=np.int64) + _ONE) << _DROPPED_BITS).view(np.float64) - 1.0)
DRIEST_HEAD = -1e7  # oven-dry, and within the table

# A curve has a row for each of the SUCTIONS. The slopes, against head, hold as far as the next row.
_SUCTION, _WATER, _CAPACITY, _CONDUCTIVITY, _CONDUCTIVITY_SLOPE, _POTENTIAL = range(6)


def _saturation(
    suction: np.ndarray | float, alpha: np.ndarray | float, n: np.ndarray | float, m: np.ndarray | float
) -> np.ndarray:
    return (1 + np.power(alpha * suction, n)) ** -m


def water_content(layers: Mapping[str, np.ndarray], head: float) -> np.ndarray:
    """m³/m³ in each layer at a pressure head in cm, of either sign. NaN where a layer has no curve."""
    n = layers["n"]
    saturation = _saturation(abs(head), layers["alpha"], n, 1 - 1 / n)
    return layers["theta_r"] + (layers["theta_s"] - layers["theta_r"]) * saturation


def van_genuchten(
    residual: float, saturated: float, alpha: float, n: float, conductivity: float, m: float | None = None
) -> np.ndarray:
    """The curve of a soil. `m` is 1 − 1/n unless it is given, and then n may be below 1.

    K = K_s · √Se · [1 − (1 − Se^(1/m))^m]². Equation 43 as printed turns negative beyond a suction of 1/α.
    """
    m = 1 - 1 / n if m is None else m
    saturation = _saturation(SUCTIONS, alpha, n, m)
    with np.errstate(divide="ignore", over="ignore"):
        connected = -np.expm1(-m * np.log1p((alpha * SUCTIONS) ** -n))  # the bracket, exact in dry soil too
    return curve(residual + (saturated - residual) * saturation, conductivity * np.sqrt(saturation) * connected**2)


def curve(water: np.ndarray, conductivity: np.ndarray) -> np.ndarray:
    """The table of any soil, from its water content and conductivity at the SUCTIONS. Both are linear between them."""
    water, conductivity = np.maximum(water, LEAST_WATER), np.maximum(conductivity, _LEAST_CONDUCTIVITY)
    widths = np.diff(SUCTIONS)
    table = np.zeros((SUCTIONS.size, 6))
    table[:, _SUCTION], table[:, _WATER], table[:, _CONDUCTIVITY] = SUCTIONS, water, conductivity
    table[:-1, _CAPACITY] = -np.diff(water) / widths
    table[:-1, _CONDUCTIVITY_SLOPE] = -np.diff(conductivity) / widths
    table[:-1, _POTENTIAL] = np.cumsum((0.5 * (conductivity[1:] + conductivity[:-1]) * widths)[::-1])[::-1]
    return table


def water_at(table: np.ndarray, head: float) -> float:
    """The water content of one curve, for code that is not compiled."""
    return float(np.interp(-head, SUCTIONS, table[:, _WATER]))


@compiled
def row_of(head: float) -> int:
    """The row of every curve that serves this head."""
    if not head < 0.0:
        return 0
    return int(np.float64(1.0 - max(head, DRIEST_HEAD) / _FINEST).view(np.int64) >> _DROPPED_BITS) - _ONE


@compiled
def held(curves: np.ndarray, soil: int, row: int, head: float) -> tuple[float, float]:
    """The water content, and its slope against head."""
    if head > 0.0:
        return curves[soil, 0, _WATER], 0.0
    capacity = curves[soil, row, _CAPACITY]
    return curves[soil, row, _WATER] + capacity * (head + curves[soil, row, _SUCTION]), capacity


@compiled
def conducted(curves: np.ndarray, soil: int, row: int, head: float) -> tuple[float, float]:
    """The matric flux potential ∫K dh from oven-dry soil to this head (cm²/d), and the conductivity K."""
    above = head + curves[soil, row, _SUCTION]
    at_row = curves[soil, row, _CONDUCTIVITY]
    conductivity = at_row if head > 0.0 else at_row + curves[soil, row, _CONDUCTIVITY_SLOPE] * above
    return curves[soil, row, _POTENTIAL] + 0.5 * (at_row + conductivity) * above, conductivity
