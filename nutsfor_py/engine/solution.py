"""The soil solution of one layer: how it mixes with the month's inflow, and how it drains."""

import numpy as np
from numpy.typing import NDArray

from nutsfor_py.compiled import compiled
from nutsfor_py.engine.acidity import aluminium, aluminium_charge, protons
from nutsfor_py.engine.quirks import Quirks
from nutsfor_py.engine.records import Record
from nutsfor_py.engine.species import AL, SOLUTES, SPECIES, H
from nutsfor_py.site.solutes import Equilibria

LEAST_VOLUME = 1e-3  # L/m², so that a layer that has dried out still has concentrations


@compiled
def mix(quirks: Quirks, incoming: NDArray[np.float64], soil: Record, moved: Record, flux: Record) -> None:
    """Mix a whole month's inflow with the layer's water."""
    water = moved.water_before
    if quirks.resets_solution_volume and water > LEAST_VOLUME:
        water = moved.water_first_day
        for s in range(SOLUTES):
            created = soil.dissolved[s] * (water / moved.water_before - 1)
            soil.dissolved[s] += created
            flux.volume_leak[s] += created
    moved.volume = max(water + moved.inflow, LEAST_VOLUME)
    for s in range(SOLUTES):
        soil.dissolved[s] += incoming[s]


@compiled
def offer_acid_cations(ph: float, k: Equilibria, soil: Record, volume: float) -> None:
    """Set the H and Al that the exchanger meets. All of aluminium's charge counts as Al³⁺."""
    h = protons(ph)
    soil.dissolved[H] = 1e6 * h * volume
    soil.dissolved[AL] = 1e6 * aluminium_charge(h, k) / 3 * volume


@compiled
def leach(layer: Record, k: Equilibria, evaporates: bool, soil: Record, moved: Record) -> None:
    """Drain the month's water at the closing concentrations. Evapotranspiration then concentrates what stays."""
    h = protons(soil.ph)
    soil.dissolved[H] = 1e6 * h * moved.volume
    soil.dissolved[AL] = 1e6 * aluminium(h, k) * moved.volume
    share = min(moved.drainage / moved.volume, 1.0)
    per_litre = (1 - share) / max(soil.water + layer.wilting_point, LEAST_VOLUME) if evaporates else 1 / moved.volume
    for s in range(SPECIES):
        moved.concentration[s] = soil.dissolved[s] * per_litre
        moved.leached[s] = soil.dissolved[s] * share
        soil.dissolved[s] -= moved.leached[s]
