"""Deposition, and what the foliage adds to it or takes from it."""

import numpy as np
from numpy.typing import NDArray

from nutsfor_py.compiled import compiled
from nutsfor_py.engine.acidity import equilibria, solve_ph
from nutsfor_py.engine.joint_chemistry import ph_in_air
from nutsfor_py.engine.quirks import SURFACE_CO2, Quirks
from nutsfor_py.engine.records import REVISED, Record
from nutsfor_py.engine.species import FOLIAGE, NO3, NUTRIENTS, SOLUTES, H, N

ABSORBED = (*NUTRIENTS, NO3)
# mm. Revised, less throughfall does not wash the canopy: a month's exuded K in a trace of water would be at pH 10.
LEAST_WASH = 2.0


@compiled
def absorbed(amount: float, throughfall: float, rate: float, order: float) -> float:
    """What the foliage takes from an amount (µmol/m²) dissolved in the throughfall (mm)."""
    return amount * min(rate * (amount / throughfall) ** order, 1.0) if amount > 0 and rate > 0 else 0.0


@compiled
def wash_canopy(
    stand: Record, quirks: Quirks, in_rain: NDArray[np.float64], dry: NDArray[np.float64], pools: Record, flux: Record
) -> None:
    """Turn a month's wet and dry deposition, both in µmol per litre of rain, into throughfall."""
    wet = flux.throughfall > (LEAST_WASH if stand.rules == REVISED else 0.0)
    for s in range(SOLUTES):
        flux.wet_deposition[s] = in_rain[s] * flux.rain
        flux.dry_deposition[s] = dry[s] * flux.rain
        pools.on_canopy[s] += flux.wet_deposition[s] + flux.dry_deposition[s]
    if not (wet or quirks.loses_dry_month_deposition):
        return

    acid = 0.0
    if wet:
        acid = ((in_rain[H] + dry[H]) * flux.rain / flux.throughfall) ** stand.leaching_order
        for s in ABSORBED:
            rate = stand.absorption_rate[N if s == NO3 else s]
            flux.foliar_absorption[s] = absorbed(pools.on_canopy[s], flux.throughfall, rate, stand.absorption_order)
            pools.on_canopy[s] -= flux.foliar_absorption[s]
    for n in NUTRIENTS:
        in_foliage = pools.mass[FOLIAGE] * pools.concentration[FOLIAGE, n]
        flux.foliar_loss[n] = in_foliage * (stand.exudation_rate[n] + stand.leaching_rate[n] * acid)
        pools.on_canopy[n] += flux.foliar_loss[n]
        if not wet:  # no water passes the litter, so the roots ask the soil for it
            flux.unmet[n] = flux.foliar_loss[n]
        elif pools.months_run > 0 or not quirks.overdraws_reserve:
            flux.taken_back[n] = flux.foliar_loss[n]

    for s in range(SOLUTES):
        if wet:
            flux.in_throughfall[s] = pools.on_canopy[s]
        else:
            flux.dry_month_leak[s] -= pools.on_canopy[s]
        pools.on_canopy[s] = 0.0


@compiled
def surface_ph(stand: Record, quirks: Quirks, amounts: Record, water: float, celsius: float) -> float:
    """pH of water above the mineral soil, which has no gibbsite. Without water it is that of pure water."""
    volume = water if water > 0 else 1.0
    if stand.rules == REVISED:
        return ph_in_air(stand, amounts, volume, celsius)
    k = equilibria(celsius, SURFACE_CO2, 0.0, stand.aluminium_k1, stand.aluminium_k2)
    return solve_ph(stand, amounts, volume, k, quirks.rounds_ph)
