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
    temperatures, (capacity, conductivity, latent) = np.full(cells, float(temperature)), np.zeros((3, cells))
    return Heat(temperatures, np.append(thickness, SUBSOIL), capacity, conductivity, latent, np.zeros((6, cells)))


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
def _step(heat: Heat, surface: float) -> None:
    """One implicit step. A cell's heat is linear in its temperature, but for a bend at each end of the freezing range.

    Which cells lie beyond each bend is found by trial: the frozen ones for a given set of thawed ones, and then that
    set, which starts empty and can only grow.
    """
    temperature, work, cells = heat.temperature, heat.work, heat.temperature.size
    above, own, below, found, frozen, thawed = work[0], work[1], work[2], work[3], work[4], work[5]
    coldest = surface
    for i in range(cells):
        coldest = min(coldest, temperature[i])
    for i in range(cells):
        frozen[i], thawed[i] = temperature[i] < -FREEZING_RANGE, coldest >= 0.0
    for _ in range(4 * cells):
        for i in range(cells):
            latent, thickness = heat.latent[i], heat.thickness[i]
            freezing = (1.0 - frozen[i] - thawed[i]) * latent / FREEZING_RANGE
            own[i] = (heat.capacity[i] + freezing) * thickness - above[i] - below[i]
            found[i] = (
                heat.capacity[i] * temperature[i] + latent * (frozen[i] - frozen_share(temperature[i]))
            ) * thickness
        found[0] -= above[0] * surface
        solve_tridiagonal(above, own, below, found)
        settled = True
        for i in range(cells):
            if frozen[i] != (found[i] < -FREEZING_RANGE):
                frozen[i], settled = 1.0 - frozen[i], False
        if settled:
            for i in range(cells):
                if found[i] > 0.0 and not thawed[i]:
                    thawed[i], settled = 1.0, False
        if settled:
            break
    for i in range(cells):
        temperature[i] = found[i]


@compiled
def conduct(heat: Heat, air: float, snow: float) -> None:
    """One day at an air temperature, under `snow` mm of water. No heat crosses the bottom."""
    above, below, resistance = heat.work[0], heat.work[2], SNOW_RESISTANCE * snow
    for i in range(heat.temperature.size):
        half = 0.5 * heat.thickness[i] / heat.conductivity[i]
        above[i] = -_STEP / (resistance + half)
        if i > 0:
            below[i - 1] = above[i]
        resistance = half
    for _ in range(_STEPS_A_DAY):
        _step(heat, min(air, 0.0) if snow > 0.0 else air)
