"""Soil organic matter, dissolved organic carbon, and the microbes that live on both."""

import math

from nutsfor_py.compiled import compiled
from nutsfor_py.engine.records import Record
from nutsfor_py.engine.species import CA, DOC, ELEMENTS, MG, NH4, NO3, NUTRIENTS, C, K, N, P, S

MICROBIAL_SHARE_AT_START = 0.05  # of the organic matter in the soil file


@compiled
def temperature_factor(air_temperature: float) -> float:
    """The original uses the air's temperature here, not the soil's."""
    return math.exp((air_temperature - 20) / 6)


@compiled
def moisture_factor(water: float, field_capacity: float) -> float:
    """From the month's mean water and the field capacity, both above the wilting point."""
    wetness = 100 * water**4
    return wetness / (field_capacity**4 + wetness) if water > 0 else 0.0


@compiled
def decay_organic_matter(layer: Record, soil: Record, moved: Record, flux: Record) -> None:
    """Microbes take their share of what decays, and the nutrients to go with it. The rest dissolves or is respired."""
    climate = temperature_factor(flux.air_temperature) * moisture_factor(moved.mean_water, layer.field_capacity)
    share = min(layer.decay_rate * climate, 1.0)

    decayed = soil.organic[C] * share
    assimilated = decayed * layer.assimilated_share
    dissolved = (decayed - assimilated) * layer.release[C]
    soil.organic[C] -= decayed
    soil.microbial[C] += assimilated
    soil.dissolved[DOC] += dissolved
    flux.respired += decayed - assimilated - dissolved
    moved.freed[C] = decayed

    for n in NUTRIENTS:
        released = soil.organic[n] * share * layer.release[n]
        kept = min(released, assimilated * layer.microbial_ratio[n])
        soil.organic[n] -= released
        soil.microbial[n] += kept
        soil.dissolved[n] += released - kept
        moved.freed[n] = released - kept
        flux.organic_released[n] += released
        flux.kept_by_microbes[n] += kept


@compiled
def decay_doc(layer: Record, soil: Record, flux: Record) -> None:
    """Microbes take their share of the DOC that decays, and take the nutrients to go with it from the solution."""
    decayed = soil.dissolved[DOC] * layer.doc_decay_rate
    assimilated = decayed * layer.doc_assimilated_share
    soil.dissolved[DOC] -= decayed
    soil.microbial[C] += assimilated
    flux.respired += decayed - assimilated

    mineral_n = soil.dissolved[NH4] + soil.dissolved[NO3]
    if mineral_n > 0:
        share = min(assimilated * layer.microbial_ratio[N] / mineral_n, 1.0)
        soil.microbial[N] += mineral_n * share
        flux.taken_with_doc[N] += mineral_n * share
        soil.dissolved[NH4] *= 1 - share
        soil.dissolved[NO3] *= 1 - share
    for n in (CA, MG, K, S, P):
        taken = min(assimilated * layer.microbial_ratio[n], soil.dissolved[n])
        soil.dissolved[n] -= taken
        soil.microbial[n] += taken
        flux.taken_with_doc[n] += taken


@compiled
def turn_over_microbes(layer: Record, soil: Record, flux: Record) -> None:
    """A share of the microbes dies and becomes organic matter."""
    for e in range(ELEMENTS):
        dead = soil.microbial[e] * layer.microbial_turnover
        soil.microbial[e] -= dead
        soil.organic[e] += dead
        flux.dead_microbes[e] += dead
