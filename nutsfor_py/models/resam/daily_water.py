"""A daily water balance for NuCSAM sets: equations 1 to 8 of Kros et al. (1996) above the soil, gravity within it.

NuCSAM solves Richards' equation. Here each layer drains at its Mualem conductivity (a unit gradient), so water never
moves upwards. Water is in m and time in days.
"""

import math
from typing import NamedTuple

import numpy as np

from nutsfor_py.compiled import compiled, entry_point
from nutsfor_py.models.sets.parameter_set import ParameterSet
from nutsfor_py.soil import retention

WETTING_RAIN = 0.3e-3  # less than this does not end a dry spell
_SPIN_UP_YEARS = 5
_DRIEST = 1e-3  # m³/m³, kept so that solutes always have some water


class Canopy(NamedTuple):
    cover: float
    capacity: float
    rain_intensity: float
    wet_factor: float
    dry_factor: float
    crop_factor: float
    interception_effect: float


class Soil(NamedTuple):
    """By layer. The first four are depths of water."""

    residual: np.ndarray
    saturated: np.ndarray
    reduction_point: np.ndarray
    wilting_point: np.ndarray
    m: np.ndarray  # 1 − 1/n
    conductivity: np.ndarray  # at saturation
    roots: np.ndarray


def daily_balance(
    parameters: ParameterSet, rain: np.ndarray, reference: np.ndarray, first_year: int
) -> tuple[np.ndarray, ...]:
    """Interception, soil evaporation and transpiration by day; drainage and the water held by day and layer.

    The soil starts with the water that the `first_year` days leave in it, so that it need not fill up during the run.
    """
    site, layers, thickness = parameters.site, parameters.layers, parameters.thickness
    canopy = Canopy(
        site["sc"], site["A_wc_max"] / 1000, site["R"] / 1000, site["fE_wet"], site["fE_dry"], site["f_c"], site["f_i"]
    )
    wilting_point = np.maximum(retention.water_content(layers, site["h_w"]), _DRIEST)
    soil = Soil(
        residual=layers["theta_r"] * thickness,
        saturated=layers["theta_s"] * thickness,
        reduction_point=np.maximum(retention.water_content(layers, site["h_r"]), 1.001 * wilting_point) * thickness,
        wilting_point=wilting_point * thickness,
        m=1 - 1 / layers["n"],
        conductivity=layers["K_s"] / 100,
        roots=layers["fr_rt"],
    )
    held = np.empty((rain.size + 1, thickness.size))
    held[0] = np.maximum(layers["theta"], _DRIEST) * thickness
    for _ in range(_SPIN_UP_YEARS):
        _run(canopy, soil, rain[:first_year], reference[:first_year], held)
        held[0] = held[first_year]
    return (*_run(canopy, soil, rain, reference, held), held)


@compiled
def intercept(canopy: Canopy, stored: float, rain: float, reference: float) -> tuple[float, float]:
    """Gash's interception (3, 4), and the water still on the canopy at the end of the day (5, 6)."""
    if canopy.cover == 0.0 or canopy.capacity == 0.0:
        return 0.0, 0.0
    room = canopy.capacity - stored
    evaporating = reference * canopy.wet_factor / canopy.rain_intensity  # per unit of rain
    if evaporating >= canopy.cover:
        saturating = math.inf
    elif evaporating == 0.0:
        saturating = room / canopy.cover
    else:
        saturating = -room / evaporating * math.log1p(-evaporating / canopy.cover)
    if rain < saturating:
        caught = rain * canopy.cover
        stored += room * rain / saturating
    else:
        caught = saturating * canopy.cover + evaporating * (rain - saturating)
        stored = canopy.capacity
    dry_time = max(1.0 - rain / canopy.rain_intensity, 0.0)
    return caught, stored * math.exp(-reference * canopy.dry_factor / canopy.capacity * dry_time)


@compiled
def drained(water: float, residual: float, saturated: float, m: float, conductivity: float) -> float:
    """A day's drainage: the Mualem conductivity (43) at the water content that it leaves, and any overflow."""
    low, high = max(water - saturated, 0.0), max(water - residual, 0.0)
    for _ in range(32):
        flow = 0.5 * (low + high)
        wetness = min(max((water - flow - residual) / (saturated - residual), 0.0), 1.0)
        if conductivity * math.sqrt(wetness) * (1.0 - (1.0 - wetness ** (1.0 / m)) ** m) ** 2 > flow:
            low = flow
        else:
            high = flow
    return low


@entry_point
def _run(
    canopy: Canopy, soil: Soil, rain: np.ndarray, reference: np.ndarray, held: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    days, layers = rain.size, soil.m.size
    intercepted, evaporated, transpired = np.zeros(days), np.zeros(days), np.zeros(days)
    drainage = np.zeros((days, layers))
    stored, dry_days = 0.0, 0
    for day in range(days):
        intercepted[day], stored = intercept(canopy, stored, rain[day], reference[day])
        demand = canopy.crop_factor * canopy.cover * reference[day] - canopy.interception_effect * intercepted[day]
        dry_days = 0 if rain[day] >= WETTING_RAIN else dry_days + 1
        drying = (math.sqrt(dry_days + 1) - math.sqrt(dry_days)) * (1.0 - canopy.cover) * reference[day]
        inflow = rain[day] - intercepted[day]
        for layer in range(layers):
            water, wilting_point = held[day, layer] + inflow, soil.wilting_point[layer]
            if layer == 0:
                evaporated[day] = min(drying, max(water - wilting_point, 0.0))
                water -= evaporated[day]
            available = max(water - wilting_point, 0.0)
            ease = min(available / (soil.reduction_point[layer] - wilting_point), 1.0)
            drawn = min(max(demand, 0.0) * soil.roots[layer] * ease, available)
            transpired[day] += drawn
            water -= drawn
            inflow = drained(
                water, soil.residual[layer], soil.saturated[layer], soil.m[layer], soil.conductivity[layer]
            )
            inflow = min(inflow, available - drawn)
            drainage[day, layer], held[day + 1, layer] = inflow, water - inflow
    return intercepted, evaporated, transpired, drainage
