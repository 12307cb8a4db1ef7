"""Conduction of heat from the air through snow and soil, with the latent heat of freezing.

Kros et al. (1996) print no equations for it, so the form and the round values here are ours. Lengths are in m.
"""

import math
from typing import NamedTuple

import numpy as np

from nutsfor_py.compiled import compiled
from nutsfor_py.soil.tridiagonal import solve_tridiagonal

WATER_CAPACITY = 4.18e6  # J/m³/K
MINERAL_CAPACITY = 2.0e6  # J/K per m³ of solids
LITTER_CAPACITY = 0.25e6  # J/K per m³ of dry litter
FUSION = 3.34e8  # J/m³ of water
FREEZING_RANGE = 1.0  # soil water freezes evenly between 0 °C and this far below
SNOW_RESISTANCE = 0.027  # m²K/W for each mm of water: snow of 250 kg/m³ that conducts 0.15 W/m/K
FROZEN_OPENNESS = 0.01  # the share of its conductivity and of its root uptake that frozen soil keeps
SUBSOIL = 0.1 * 1.3 ** np.arange(14)  # cells below the profile, 13 m in all, where the yearly wave dies out
_STEPS_A_DAY = 4
_STEP = 86_400.0 / _STEPS_A_DAY  # s


class Heat(NamedTuple):
    """By cell, with those of the SUBSOIL last."""

    temperature: np.ndarray
    thickness: np.ndarray
    capacity: np.ndarray  # J/m³/K
    conductivity: np.ndarray  # W/m/K
    latent: np.ndarray  # J/m³ that freezing would release
    work: np.ndarray


def new_heat(thickness: np.ndarray, temperature: float) -> Heat:
    cells = thickness.size + SUBSOIL.size
    properties = (np.zeros(cells) for _ in range(3))
    return Heat(np.full(cells, float(temperature)), np.append(thickness, SUBSOIL), *properties, np.zeros((5, cells)))


@compiled
def thermal_properties(content: float, saturated: float, organic: bool) -> tuple[float, float]:
    """Heat capacity and conductivity at a water content."""
    if organic:
        return LITTER_CAPACITY + WATER_CAPACITY * content, 0.06 + 0.5 * content
    capacity = MINERAL_CAPACITY * (1.0 - saturated) + WATER_CAPACITY * content
    return capacity, 0.25 + 1.5 * math.sqrt(content / saturated)


@compiled
def frozen_share(temperature: float) -> float:
    return min(max(-temperature / FREEZING_RANGE, 0.0), 1.0)


@compiled
def openness(temperature: float) -> float:
    return 1.0 if temperature >= 0.0 else FROZEN_OPENNESS ** frozen_share(temperature)


@compiled
def _temperature_of(energy: float, capacity: float, latent: float) -> float:
    """The temperature of soil that holds this much more heat than it does, unfrozen, at 0 °C."""
    if energy >= 0.0:
        return energy / capacity
    if energy > -capacity * FREEZING_RANGE - latent:
        return energy / (capacity + latent / FREEZING_RANGE)
    return (energy + latent) / capacity


@compiled
def conduct(heat: Heat, air: float, snow: float) -> None:
    """One day at an air temperature, under `snow` mm of water. No heat crosses the bottom."""
    temperature, thickness, capacity, latent = heat.temperature, heat.thickness, heat.capacity, heat.latent
    above, own, below, found, storing = heat.work[0], heat.work[1], heat.work[2], heat.work[3], heat.work[4]
    cells = temperature.size
    surface = min(air, 0.0) if snow > 0.0 else air
    resistance = SNOW_RESISTANCE * snow
    for i in range(cells):
        half = 0.5 * thickness[i] / heat.conductivity[i]
        above[i], below[i] = -_STEP / (resistance + half), 0.0
        if i > 0:
            below[i - 1] = above[i]
        resistance = half
    for _ in range(_STEPS_A_DAY):
        for i in range(cells):
            freezing = -FREEZING_RANGE < temperature[i] < 0.0
            storing[i] = capacity[i] + latent[i] / FREEZING_RANGE if freezing else capacity[i]
            own[i] = storing[i] * thickness[i] - above[i] - below[i]
            found[i] = storing[i] * thickness[i] * temperature[i]
        found[0] -= above[0] * surface
        solve_tridiagonal(above, own, below, found)
        for i in range(cells):  # the heat gained is kept, also where a cell began or ceased to freeze
            if temperature[i] < 0.0 or found[i] < 0.0:
                energy = capacity[i] * temperature[i] - latent[i] * frozen_share(temperature[i])
                found[i] = _temperature_of(energy + storing[i] * (found[i] - temperature[i]), capacity[i], latent[i])
            temperature[i] = found[i]
