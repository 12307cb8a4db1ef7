"""Temperature indices of Klap et al. (2000), section 2.1.1. Each takes the days of its period, in °C.

A missing day (NaN) makes the index unknown. Frost is counted in degrees below 0 °C, so more is always worse.
"""

import numpy as np

HEAT_THRESHOLD = 30.0
MILD_NIGHTS = 3  # without frost, before a frost counts as acute
FEWEST_NORMAL_YEARS = 5
MILD_SHARE = 5 / 9  # of the years: the report takes the five mildest of its nine


def degree_days_below_zero(mean: np.ndarray) -> float:
    """The winter index, °C days."""
    return float(np.maximum(0.0 - mean, 0.0).sum())


def degree_days_above(temperature: np.ndarray, threshold: float) -> float:
    """The heat index (of daily maxima) or an effective temperature sum (of daily means), °C days."""
    return float(np.maximum(temperature - threshold, 0.0).sum())


def deepest_frost(minimum: np.ndarray) -> float:
    """The late or early frost index: degrees below 0 °C of the coldest night, or 0."""
    return float(np.maximum(0.0 - minimum, 0.0).max())


def acute_frost(minimum: np.ndarray, maximum: np.ndarray) -> float:
    """Eq. 1, °C²: the largest product of a frost that follows three mild nights and the warmth of the day before.

    The arrays start three days before the period. As printed the product is negative, and its maximum would be the
    mildest case; the report's own results are positive, so the frost is taken in degrees below zero.
    """
    frost = 0.0 - minimum[MILD_NIGHTS:]
    day_before = maximum[MILD_NIGHTS - 1 : -1]
    if np.isnan(minimum).any() or np.isnan(day_before).any():
        return np.nan
    after_mild_nights = np.lib.stride_tricks.sliding_window_view(minimum[:-1] > 0, MILD_NIGHTS).all(axis=1)
    acute = after_mild_nights & (frost > 0) & (day_before > 0)
    return float((frost * day_before)[acute].max(initial=0.0))


def normal(yearly: np.ndarray, *, high_is_mild: bool) -> float:
    """The mean of an index over the mildest 5/9 of its years, to which the trees are taken to be adapted.

    The year on the border counts in part, so that a record of any length gives the same share.
    """
    known = np.sort(yearly[~np.isnan(yearly)])
    if len(known) < FEWEST_NORMAL_YEARS:
        return np.nan
    weights = np.clip(MILD_SHARE * len(known) - np.arange(len(known)), 0.0, 1.0)
    return float(np.average(known[::-1] if high_is_mild else known, weights=weights))
