"""Decay of harvest residue and the three litter layers, and the water that leaves them."""

import math

from nutsfor_py.compiled import compiled
from nutsfor_py.engine.nitrification import nitrify
from nutsfor_py.engine.quirks import Quirks
from nutsfor_py.engine.records import BUILD_2021, Record
from nutsfor_py.engine.species import (
    COARSE,
    DOC,
    ELEMENTS,
    HUMUS,
    LITTER_LAYERS,
    NH4,
    NO3,
    NUTRIENTS,
    RESIDUE,
    SOLUTES,
    C,
    N,
)

WET_MONTH = 50.0  # mm of throughfall from which moisture does not limit decay
CARBON_PERCENT = 45.0  # of organic matter: turns its N/C into a percentage of N


@compiled
def temperature_factor(air_temperature: float) -> float:
    return math.exp((air_temperature - 20) / 15)


@compiled
def _shares_2021(quirks: Quirks, release: float) -> tuple[float, float]:
    """Of a nutrient that decays: the shares that are freed and that vanish. That build applies its factor twice."""
    return release * release, 1 - release if quirks.loses_litter_nutrients else 0.0


@compiled
def decay_litter(stand: Record, quirks: Quirks, pools: Record, flux: Record) -> None:
    """Each layer takes what the one above passes on, then decays. The humus passes its remains to the topsoil."""
    climate = temperature_factor(flux.air_temperature) * min(flux.throughfall / WET_MONTH, 1.0)
    for e in range(ELEMENTS):
        pools.litter[COARSE, e] += flux.shed * flux.shed_concentration[e]  # only the 2020 trees have shed by now
        passed = 0.0
        for layer in range(LITTER_LAYERS):
            pool = pools.litter[layer, e] + pools.debris[layer, e] + passed
            decayed = pool * min(stand.litter_decay_rate[layer] * climate, 1.0)
            respired = decayed * stand.litter_co2_share[layer] if e == C else 0.0
            freed_share, lost_share = stand.litter_release[layer, e], 0.0
            if stand.rules == BUILD_2021 and e != C:
                # The residue's factors are read one column too far left.
                freed_share, lost_share = _shares_2021(quirks, stand.litter_release[layer, e - (layer == RESIDUE)])
            freed = (decayed - respired) * freed_share
            passed = (decayed - respired - freed) - decayed * lost_share
            flux.litter_decay_leak[e] -= decayed * lost_share

            pools.litter[layer, e], pools.debris[layer, e] = pool - decayed, 0.0
            flux.litter_decayed[layer, e] = decayed
            flux.litter_freed[layer, e] = freed
            flux.litter_passed[layer, e] = passed
            flux.litter_respired[layer] += respired
            flux.respired += respired


@compiled
def passing_share(topsoil: Record, slope: float) -> float:
    """Share of the water's mineral N that leaves the litter. It rises with the N in the topsoil's organic matter."""
    if topsoil.organic[C] <= 0:
        return 1.0
    return min(max(slope / 100 * CARBON_PERCENT * topsoil.organic[N] / topsoil.organic[C], 0.0), 1.0)


@compiled
def drain_litter(stand: Record, quirks: Quirks, pools: Record, topsoil: Record, flux: Record) -> None:
    """Make the litter flow from throughfall and what decay has freed."""
    if flux.throughfall <= 0:
        return
    flow = flux.in_litter_flow
    for s in range(SOLUTES):
        flow[s] = flux.in_throughfall[s]
    for n in NUTRIENTS:
        flow[n] -= flux.taken_back[n]
        for layer in range(LITTER_LAYERS):
            flow[n] += flux.litter_freed[layer, n]
    warmth = temperature_factor(flux.air_temperature)
    for layer in range(LITTER_LAYERS):
        respired = flux.litter_freed[layer, C] * min(stand.litter_doc_decay_rate[layer] * warmth, 1.0)
        flow[DOC] += flux.litter_freed[layer, C] - respired
        flux.respired += respired

    nitrify(flow, flux.throughfall, stand.litter_nitrification_rate, stand.litter_nitrification_half_saturation)

    held_share = 1 - passing_share(topsoil, stand.litter_nitrogen_slope)
    for s in (NH4, NO3):
        held = flow[s] * held_share
        flow[s] -= held
        if quirks.loses_litter_nitrogen and pools.months_run > 0:
            flux.litter_nitrogen_leak[s] -= held
        else:
            topsoil.microbial[N] += held


@compiled
def bury_humus(topsoil: Record, flux: Record) -> None:
    """What decayed in the humus, and was neither respired nor freed, joins the topsoil's organic matter."""
    for e in range(ELEMENTS):
        topsoil.organic[e] += flux.litter_passed[HUMUS, e]
