"""Mineral weathering, after PROFILE (Sverdrup and Warfvinge 1993). Minerals are never used up."""

import math

import numpy as np
from numpy.typing import NDArray

from nutsfor_py.compiled import compiled
from nutsfor_py.engine.acidity import aluminium_charge, protons
from nutsfor_py.engine.quirks import (
    WEATHERING_MICROMOL_PER_UNIT,
    WEATHERING_MOISTURE_SCALE,
    WEATHERING_PHOSPHATE_CHARGE,
)
from nutsfor_py.engine.records import BY_CO2, BY_ORGANIC_ACID, BY_PROTONS, BY_WATER, Record, Records
from nutsfor_py.engine.species import AL, CA, MG, NA, PO4, SI, SPECIES, K
from nutsfor_py.site.solutes import LN10, Equilibria

PER_REFERENCE_KELVIN = 3.56e-3  # the rate constants are those at about 8 °C
SECONDS_A_DAY = 86400.0
WATER_DENSITY = 1000.0  # kg/m³
_NEXT_TO_NOTHING = 1e-300  # which has a logarithm
PRODUCTS = (CA, MG, K, NA, AL, SI, PO4)


@compiled
def wetness(layer: Record, mean_water: float) -> float:
    """PROFILE's soil moisture saturation, from the month's mean water in mm above the wilting point."""
    moisture = WEATHERING_MOISTURE_SCALE * (layer.wilting_point + mean_water) / (1000 * layer.thickness)
    if moisture <= 0:
        return 0.0
    return moisture * layer.solid_density / (layer.solid_density - layer.bulk_density + moisture * WATER_DENSITY)


@compiled
def dissolution_rate(
    mineral: Record, celsius: float, ph: float, aluminium: float, cations: float, log_co2: float, log_acid: float
) -> float:
    """Charge released per m² of mineral and second. Al and base cations are mol of charge/L.

    Each of the four reactions is a product of powers, written as the exponential of a sum because that is quicker.
    """
    cold = 1 / (celsius + 273) - PER_REFERENCE_KELVIN
    by_aluminium = math.log(1 + aluminium / mineral.aluminium_limit)
    by_cations = math.log(1 + cations / mineral.cation_limit)

    def reaction(kind: int, log_drive: float) -> float:
        return math.exp(log_drive - LN10 * (mineral.pk[kind] + mineral.activation[kind] * cold))

    proton_brake = mineral.aluminium_brake[BY_PROTONS] * by_aluminium + mineral.cation_brake[BY_PROTONS] * by_cations
    cation_brake = mineral.cation_brake[BY_WATER] * by_cations
    return (
        reaction(BY_PROTONS, -mineral.proton_order * LN10 * ph - proton_brake)
        + reaction(BY_WATER, -mineral.aluminium_brake[BY_WATER] * by_aluminium - cation_brake)
        + reaction(BY_CO2, mineral.co2_order * log_co2 - cation_brake)
        + reaction(BY_ORGANIC_ACID, mineral.organic_order * log_acid - cation_brake)
    )


@compiled
def _release(
    layer: Record,
    minerals: Records,
    areas: NDArray[np.float64],
    ph: float,
    k: Equilibria,
    soil: Record,
    moved: Record,
    days: float,
    released: NDArray[np.float64],
) -> None:
    """Add to `released` what a month frees. `areas` are m² of each mineral per m² of ground."""
    aluminium = aluminium_charge(protons(ph), k)
    cations = 1e-6 * (2 * (soil.dissolved[CA] + soil.dissolved[MG]) + soil.dissolved[K]) / moved.volume
    exposure = wetness(layer, moved.mean_water) * days * SECONDS_A_DAY * WEATHERING_MICROMOL_PER_UNIT
    acid = moved.weathering_acid
    log_co2, log_free_acid, limit, by_acid = layer.weathering_log_co2, math.log(acid), math.nan, math.nan
    for i in range(len(minerals)):
        if areas[i] > 0:
            if minerals[i].organic_limit != limit:  # most minerals share it
                limit = minerals[i].organic_limit
                by_acid = math.log(1 + acid / limit)
            # The manual gives the acid's brake no order of its own, and this one fits best: docs/fidelity.md.
            log_acid = log_free_acid - minerals[i].organic_order * by_acid
            rate = dissolution_rate(minerals[i], moved.temperature, ph, aluminium, cations, log_co2, log_acid)
            for s in range(SPECIES):
                released[s] += rate * areas[i] * exposure * minerals[i].products[s]


@compiled
def weather(
    layer: Record,
    minerals: Records,
    areas: NDArray[np.float64],
    ph: float,
    k: Equilibria,
    soil: Record,
    moved: Record,
    flux: Record,
) -> None:
    """Add a month's weathering to the solution."""
    phosphate = 1e-6 * soil.dissolved[PO4] / moved.volume
    moved.weathering_acid = max(WEATHERING_PHOSPHATE_CHARGE * phosphate, _NEXT_TO_NOTHING)
    _release(layer, minerals, areas, ph, k, soil, moved, flux.days, moved.weathered)
    for s in PRODUCTS:
        soil.dissolved[s] += moved.weathered[s]
        flux.weathered[s] += moved.weathered[s]


@compiled
def weather_again(
    layer: Record,
    minerals: Records,
    areas: NDArray[np.float64],
    k: Equilibria,
    soil: Record,
    moved: Record,
    flux: Record,
) -> None:
    """Replace the month's weathering with that at the pH which it led to, so that it does not overshoot.

    Phosphate keeps its first estimate, since the roots have had it. Nor is a cation taken back that they took.
    """
    _release(layer, minerals, areas, soil.ph, k, soil, moved, flux.days, moved.weathered_again)
    for s in (CA, MG, K, NA, AL, SI):
        held = soil.dissolved[s] + soil.sorbed[s] + (soil.calcite if s == CA else 0.0)
        more = max(moved.weathered_again[s] - moved.weathered[s], -math.inf if s == AL else -held)
        soil.dissolved[s] += more
        moved.weathered[s] += more
        flux.weathered[s] += more
