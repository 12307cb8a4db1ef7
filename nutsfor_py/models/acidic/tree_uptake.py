"""The trees' water store and their uptake of water and nutrients (15 to 19, 21 and 22)."""

import math

import numpy as np

from nutsfor_py.compiled import compiled
from nutsfor_py.models.acidic.pools import MM_PER_M, STEP, TREES, UPTAKE, WATER, Pools, Site, share_of
from nutsfor_py.models.acidic.pores import micropore_conductivity
from nutsfor_py.soil.ions import N_NUTRIENTS, NITROGEN, NO3, NUTRIENT_ION
from nutsfor_py.soil.retention import held, row_of
from nutsfor_py.soil.richards import Flow
from nutsfor_py.soil.soil_column import MM_PER_CM, Column

_WARMEST = 15.0 / 24.0  # the time of day; the paper does not give its daily curve
_MOST_TAKEN = 0.5  # of what a layer has, in a day


@compiled
def saturated_vapour(temperature: float) -> float:
    """Equation 16, in g/m³."""
    return 5.0592 * math.exp(0.06104 * temperature)


@compiled
def vapour_deficit(t_min: float, t_max: float, time: float) -> float:
    """In g/m³ at a time of day from 0 to 1. The air is saturated when it is coldest (15)."""
    warmth = 0.5 + 0.5 * math.cos(2.0 * math.pi * (time - _WARMEST))
    return saturated_vapour(t_min + warmth * (t_max - t_min)) - saturated_vapour(t_min)


@compiled
def tree_head(saturation: float) -> float:
    """Equation 17, which is a suction in cm."""
    return -(1e2 + (1.0 - saturation) ** 5 * 10.0**4.2)


@compiled
def transpire(
    site: Site, layers: np.ndarray, column: Column, flow: Flow, pools: Pools, deficit: float, today: np.ndarray
) -> None:
    """One step. Transpiration (15) and uptake (18) both follow the saturation that the store has at its end."""
    stored, demand = pools.site[TREES, WATER], site.leaves * deficit * STEP
    for i in range(layers.size):
        layers[i].drawn = micropore_conductivity(column, i, flow.head[i]) * layers[i].roots * STEP  # for a cm of head
    low, high = 0.0, 1.0
    for _ in range(16):
        saturation = 0.5 * (low + high)
        head, supply = tree_head(saturation), stored
        for i in range(site.deepest_roots + 1):
            supply += layers[i].drawn * max(flow.head[i] - head, 0.0)
        if supply > saturation * (site.tree_store + demand):
            low = saturation
        else:
            high = saturation
    head, wanted = tree_head(0.5 * (low + high)), 0.0
    for i in range(layers.size):
        layers[i].drawn *= max(flow.head[i] - head, 0.0)
        wanted += layers[i].drawn
    fitting = share_of(site.tree_store + demand - stored, wanted)  # a full store takes only what it transpires
    for i in range(layers.size):  # no layer becomes drier than the trees are
        driest = MM_PER_CM * column.thickness[i] * held(column.curves, column.soil[i], row_of(head), head)[0]
        drawn = max(min(fitting * layers[i].drawn, pools.micropores[i, WATER] - driest), 0.0)
        pools.micropores[i, WATER] -= drawn
        today[i].uptake += drawn
        layers[i].stirred += drawn
        stored += drawn
    transpired = stored * demand / (site.tree_store + demand)
    pools.site[TREES, WATER] = stored - transpired
    pools.site[UPTAKE, WATER] += transpired


@compiled
def _reach(layers: np.ndarray, pools: Pools, i: int, ion: int) -> float:
    """Concentration times root area (21)."""
    return max(pools.micropores[i, ion], 0.0) / pools.micropores[i, WATER] * MM_PER_M * layers[i].root_area


@compiled
def take_nutrients(
    layers: np.ndarray, pools: Pools, demand: np.ndarray, nitrate_taken: float, unmet: np.ndarray
) -> None:
    """Meet a day's demand for stem growth (22). The next equilibrium settles what this takes from `solid`.

    The nitrate that was taken anyway counts towards the N, and the rest comes from both NH4 and NO3.
    """
    for nutrient in range(N_NUTRIENTS):
        first = NUTRIENT_ION[nutrient]
        last, wanted = (NO3, demand[nutrient] - nitrate_taken) if nutrient == NITROGEN else (first, demand[nutrient])
        if wanted <= 0.0:
            continue
        reach = 1e-300
        for ion in range(first, last + 1):
            for i in range(layers.size):
                reach += _reach(layers, pools, i, ion)
        unmet[nutrient] += wanted
        for ion in range(first, last + 1):
            for i in range(layers.size):
                there = max(pools.micropores[i, ion] + pools.solid[i, ion], 0.0)
                taken = min(wanted * (_reach(layers, pools, i, ion) / reach), _MOST_TAKEN * there)
                pools.solid[i, ion] -= taken
                pools.site[UPTAKE, ion] += taken
                unmet[nutrient] -= taken
