"""Soil water and the drought indices. Equation numbers are those of Klap et al. (2000); water is in mm."""

from typing import NamedTuple

import numpy as np

from nutsfor_py.soil.evaporation import Values

RAINY_DAY = 0.3  # mm that end a dry spell, as in Kros et al. (1996)
_FORGOTTEN = 0.1  # mm of doubt about the soil's water below which a gap in the weather no longer matters


def de_martonne(precipitation: np.ndarray, temperature: np.ndarray, days_in_year: int) -> float:
    """Eq. 2, mm/°C, from the days of a year or of its growing season. It has no meaning at or below −10 °C."""
    warmth = temperature.mean() + 10.0
    return float(days_in_year / len(precipitation) * precipitation.sum() / warmth) if warmth > 0 else np.nan


def relative_transpiration(actual: np.ndarray, potential: np.ndarray) -> float:
    """Actual over potential transpiration, each summed over a period."""
    demand = potential.sum()
    return float(actual.sum() / demand) if demand > 0 else np.nan


def days_since_rain(precipitation: np.ndarray) -> np.ndarray:
    """0 on a rainy day. The record is taken to start with one."""
    day = np.arange(len(precipitation))
    return day - np.maximum.accumulate(np.where(precipitation >= RAINY_DAY, day, 0))


def critical_water(available_water: float, basic_depletion: float, demand: Values) -> Values:
    """Eqs. 15 and 16: the water below which trees transpire less than their `demand`, in mm a day."""
    depletion = basic_depletion - (basic_depletion - 0.33 * basic_depletion) / 8.0 * (demand - 2.0)
    return (1.0 - np.maximum(depletion, 0.0)) * available_water


class WaterBalance(NamedTuple):
    """One value a day."""

    transpiration: np.ndarray
    soil_evaporation: np.ndarray
    drainage: np.ndarray
    water: np.ndarray  # above the wilting point, at the day's end


def water_balance(
    throughfall: np.ndarray, evaporation: np.ndarray, demand: np.ndarray, available_water: float, basic_depletion: float
) -> WaterBalance:
    """Follow a root zone that starts at field capacity, and drains what it cannot hold at the end of each day.

    After a gap (NaN) the soil may hold anything. Both an empty and a full soil are followed from there, and the
    balance is unknown until the two meet.
    """
    critical = critical_water(available_water, basic_depletion, demand)
    days = np.column_stack([throughfall, evaporation, demand, critical])
    balance = np.full((len(days), len(WaterBalance._fields)), np.nan)
    driest = wettest = available_water
    for day, (is_gap, weather) in enumerate(zip(np.isnan(days).any(axis=1), days.tolist(), strict=True)):
        if is_gap:
            driest, wettest = 0.0, available_water
            continue
        fluxes = _one_day(wettest, available_water, *weather)
        if wettest - driest < _FORGOTTEN:
            balance[day] = fluxes
            driest = wettest = fluxes[-1]
        else:
            driest, wettest = _one_day(driest, available_water, *weather)[-1], fluxes[-1]
    return WaterBalance(*balance.T)


def _one_day(
    water: float, capacity: float, throughfall: float, evaporation: float, demand: float, critical: float
) -> tuple[float, float, float, float]:
    water += throughfall
    transpired = min(demand * min(water / critical, 1.0), water)  # Eq. 14
    evaporated = min(evaporation, water - transpired)
    water -= transpired + evaporated
    return transpired, evaporated, max(water - capacity, 0.0), min(max(water, 0.0), capacity)
