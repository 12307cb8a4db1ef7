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
from nutsfor_py.engine.species import AL, CA, MG, NA, PO4, SI, K
from nutsfor_py.site.speciation import LN10, Equilibria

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
    mineral: Record, celsius: float, ph: float, aluminium: float, cations: float, log_co2: float, organic_acid: float
) -> float:
    """Charge released per m² of mineral and second. Al and base cations are mol of charge/L, the acid mol/L.

    Each of the four reactions is a product of powers, written as the exponential of a sum because that is quicker.
    """
    cold = 1 / (celsius + 273) - PER_REFERENCE_KELVIN
    by_aluminium = math.log(1 + aluminium / mineral.aluminium_limit)
    by_cations = math.log(1 + cations / mineral.cation_limit)
    log_acid = math.log(organic_acid) - mineral.organic_order * math.log(1 + organic_acid / mineral.organic_limit)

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
    """Add a month's weathering to the solution. `areas` are m² of each mineral per m² of ground."""
    aluminium = aluminium_charge(protons(ph), k)
    cations = 1e-6 * (2 * (soil.dissolved[CA] + soil.dissolved[MG]) + soil.dissolved[K]) / moved.volume
    exposure = wetness(layer, moved.mean_water) * flux.days * SECONDS_A_DAY * WEATHERING_MICROMOL_PER_UNIT
    log_co2 = layer.weathering_log_co2
    organic_acid = max(1e-6 * WEATHERING_PHOSPHATE_CHARGE * soil.dissolved[PO4] / moved.volume, _NEXT_TO_NOTHING)
    for i in range(len(minerals)):
        if areas[i] > 0:
            rate = dissolution_rate(minerals[i], moved.temperature, ph, aluminium, cations, log_co2, organic_acid)
            for s in PRODUCTS:
                moved.weathered[s] += rate * areas[i] * exposure * minerals[i].products[s]
    for s in PRODUCTS:
        soil.dissolved[s] += moved.weathered[s]
        flux.weathered[s] += moved.weathered[s]
