"""One step of the water in the two kinds of pores, with the ions that it carries (3 to 14). Water is in mm."""

import numpy as np

from nutsfor_py.compiled import compiled
from nutsfor_py.models.acidic.pools import (
    BYPASS,
    RUNOFF,
    SLOPE,
    STEP,
    SURFACE,
    WATER,
    Pools,
    Site,
    count,
    move,
    pour,
    share_of,
)
from nutsfor_py.soil.retention import conducted, row_of
from nutsfor_py.soil.richards import Flow, advance
from nutsfor_py.soil.soil_column import MM_PER_CM, Column

_EMPTY = 1e-12  # mm in macropores that are not worth draining


@compiled
def micropore_conductivity(column: Column, i: int, head: float) -> float:
    """K_c (7), in mm/d."""
    return MM_PER_CM * conducted(column.curves, column.soil[i], row_of(head), head)[1]


@compiled
def _offered_to_micropores(column: Column, head: float, top: np.ndarray, surface: float) -> float:
    """The two kinds of pores share the surface water as their rates of infiltration (11, 12) stand to each other."""
    micropores = micropore_conductivity(column, 0, head) * (1.0 - min(head, 0.0) / column.thickness[0])
    return max(surface * micropores / (micropores + top[0].conductivity), surface - top[0].intake)


@compiled
def flow_in_micropores(
    site: Site, layers: np.ndarray, column: Column, flow: Flow, pools: Pools, today: np.ndarray
) -> int:
    """Richards' equation; returns the shared solver's verdict. Without matrix flow, that only finds the heads."""
    micropores, last = pools.micropores, layers.size - 1
    for i in range(layers.size):
        flow.water[i] = micropores[i, WATER] / MM_PER_CM
    offered = _offered_to_micropores(column, flow.head[0], layers, pools.site[SURFACE, WATER]) * site.matrix_flow
    verdict = advance(column, flow, STEP, offered / MM_PER_CM / STEP, 0.0, 0.0)
    # Each layer gives water only after it has got all of its own: first down the profile, and then up.
    pour(pools.site, SURFACE, micropores, 0, MM_PER_CM * flow.passed[0])
    for i in range(layers.size):
        pour(micropores, i, micropores, i + 1, MM_PER_CM * flow.passed[i + 1])
        today[i].micropore_inflow += MM_PER_CM * flow.passed[i]
        layers[i].stirred += MM_PER_CM * max(abs(flow.passed[i]), abs(flow.passed[i + 1]))
    today[last + 1].micropore_inflow += MM_PER_CM * flow.passed[last + 1]
    for i in range(last, 0, -1):
        pour(micropores, i, micropores, i - 1, -MM_PER_CM * flow.passed[i])
    pour(micropores, 0, pools.site, SURFACE, -MM_PER_CM * flow.passed[0])
    return verdict


@compiled
def _find_intakes(layers: np.ndarray, column: Column, flow: Flow, pools: Pools, today: np.ndarray) -> None:
    """From the bottom up: let wet micropores seep out (9), and find what the macropores can take from above."""
    below = column.leakage * layers[-1].conductivity * STEP
    for i in range(layers.size - 1, -1, -1):
        layer, head = layers[i], flow.head[i]
        free = max(layer.room - pools.fresh[i, WATER] - pools.returned[i, WATER], 0.0)
        transfer = micropore_conductivity(column, i, head) * (layer.threshold_head - head) * layer.walls * STEP
        deficit = layer.threshold_water - pools.micropores[i, WATER]
        seeping = max(min(-transfer, -deficit, free), 0.0)
        pour(pools.micropores, i, pools.returned, i, seeping)
        today[i].to_macropores += seeping
        layer.stirred += seeping
        layer.soaking = max(transfer, 0.0)
        outflow = min(layer.conductivity * STEP, below) + layer.downhill * STEP + min(layer.soaking, max(deficit, 0.0))
        layer.intake = below = free - seeping + outflow


@compiled
def _saturation(water: float, room: float, down: float, most_down: float, soaking: float, deficit: float) -> float:
    """The S at which room·S + min(down·S, most_down) + min(soaking·S, deficit) is all the water."""
    return max(
        water / (room + down + soaking),
        (water - most_down) / (room + soaking),
        (water - deficit) / (room + down),
        (water - most_down - deficit) / room,
    )


@compiled
def flow_in_macropores(
    site: Site, layers: np.ndarray, column: Column, flow: Flow, pools: Pools, today: np.ndarray
) -> None:
    """Each layer's macropores are a well-mixed store, and a full one holds back those above.

    It loses water downwards (8), to the micropores (9) and down the slope (13), by its saturation at the step's end.
    """
    fresh, returned, last = pools.fresh, pools.returned, layers.size - 1
    _find_intakes(layers, column, flow, pools, today)
    entering = min(pools.site[SURFACE, WATER], layers[0].conductivity * STEP, layers[0].intake)
    pour(pools.site, SURFACE, fresh, 0, entering)
    today[0].macropore_inflow += entering
    for i in range(layers.size):
        layer, water = layers[i], fresh[i, WATER] + returned[i, WATER]
        if water < _EMPTY or layer.room == 0.0:
            continue
        rate = layer.conductivity * STEP * (column.leakage if i == last else 1.0)
        most = rate if i == last else layers[i + 1].intake
        deficit = max(layer.threshold_water - pools.micropores[i, WATER], 0.0)
        saturation = _saturation(water, layer.room + layer.downhill * STEP, rate, most, layer.soaking, deficit)
        down, soaked = min(rate * saturation, most), min(layer.soaking * saturation, deficit)
        downhill = layer.downhill * STEP * saturation
        if i <= site.deepest_roots:
            passing = downhill + down if i == site.deepest_roots else downhill
            count(fresh, i, pools.site, BYPASS, share_of(passing, water))
        for pool in (fresh, returned):
            move(pool, i, pool, i + 1, share_of(down, water))
            move(pool, i, pools.micropores, i, share_of(soaked, water - down))
            move(pool, i, pools.site, SLOPE, share_of(downhill, water - down - soaked))
        today[i + 1].macropore_inflow += down
        today[i].to_micropores += soaked
        today[i].slope_flow += downhill
        layer.stirred += soaked


@compiled
def run_off(site: Site, pools: Pools) -> None:
    """Equation 14."""
    pour(pools.site, SURFACE, pools.site, RUNOFF, pools.site[SURFACE, WATER] - site.deepest_pond)
