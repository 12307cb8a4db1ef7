"""The trees of the 2021 build, and the revised ones, which differ in their demand and in their foliage.

Growth draws on a reserve, which uptake refills up to a cap. Litter falls after growth, and lands a month later.
"""

from nutsfor_py.compiled import compiled
from nutsfor_py.engine.quirks import LEAST_FACTOR_FOR_LITTERFALL, Quirks
from nutsfor_py.engine.records import REVISED, Record
from nutsfor_py.engine.species import CARBON_PER_GRAM, COARSE, ELEMENTS, FOLIAGE, NO3, NUTRIENTS, PARTS, WOOD, C, N
from nutsfor_py.engine.trees_2020 import growth_factor


@compiled
def _woody_need(stand: Record, growth: Record, n: int) -> float:
    """What a year's wood, bark and branches hold of a nutrient."""
    need = 0.0
    for part in range(WOOD, PARTS):
        need += growth.increment[part] * stand.target[part, n]
    return need


@compiled
def _foliage_2021(growth: Record, month: int, canopy: float, foliage: float) -> float:
    """Potential growth: a top-up to the minimum, or January's flush. It is negative above January's maximum."""
    flush = 0.0
    if month == 0:
        flush = min((growth.foliage_max - growth.foliage_min) * canopy, growth.foliage_max * canopy - foliage)
    return max(growth.foliage_min * canopy - foliage, flush)


@compiled
def _foliage_revised(stand: Record, growth: Record, month: int, canopy: float, foliage: float) -> float:
    """The same, but never negative, and deciduous leaves come with the growing season."""
    if growth.foliage_min == 0:
        return growth.foliage_max * canopy * stand.uptake_season[month, N]
    return max(_foliage_2021(growth, month, canopy, foliage), 0.0)


@compiled
def _demand_2021(stand: Record, growth: Record, month: int, pools: Record, flux: Record, n: int) -> float:
    """The month's share of the year's need, as far as the reserve is below the first year's."""
    renewal = (growth.foliage_max - growth.foliage_min) * flux.canopy * (1 - stand.translocation[n])
    yearly = _woody_need(stand, growth, n) + renewal * stand.target[FOLIAGE, n]
    return min(yearly * stand.uptake_season[month, n], max(pools.reserve_cap[n] - pools.reserve[n], 0.0))


@compiled
def _demand_revised(stand: Record, growth: Record, month: int, pools: Record, flux: Record, n: int) -> float:
    """The need includes a growing canopy, the cap is this year's need, and trees always ask for what growth lacks."""
    renewal = (growth.foliage_max - growth.foliage_min) * flux.canopy * stand.target[FOLIAGE, n]
    cap = _woody_need(stand, growth, n) * flux.stocking + pools.canopy_gap * stand.target[FOLIAGE, n] + renewal
    seasonal = (cap - renewal * stand.translocation[n]) * stand.uptake_season[month, n]
    return max(min(seasonal, cap - pools.reserve[n]), flux.potential_allocation[n] - pools.reserve[n], 0.0)


@compiled
def plan_growth(stand: Record, growth: Record, month: int, pools: Record, flux: Record) -> None:
    """The month's potential growth, the nutrients that it needs, and what the trees ask of the soil."""
    revised, foliage = stand.rules == REVISED, pools.mass[FOLIAGE]
    if month == 0:
        pools.uncut_share = 1.0
        pools.canopy_gap = max(growth.foliage_min * flux.stocking - foliage, 0.0)
    flux.canopy = min(pools.uncut_share, flux.stocking)
    for part in range(WOOD, PARTS):
        flux.potential_growth[part] = growth.increment[part] * stand.uptake_season[month, N] * flux.stocking
    if revised:
        flux.potential_growth[FOLIAGE] = _foliage_revised(stand, growth, month, flux.canopy, foliage)
    else:
        flux.potential_growth[FOLIAGE] = _foliage_2021(growth, month, flux.canopy, foliage)
    for n in NUTRIENTS:
        for part in range(PARTS):
            flux.potential_allocation[n] += flux.potential_growth[part] * stand.target[part, n]
        if revised:
            flux.demand[n] = _demand_revised(stand, growth, month, pools, flux, n)
        else:
            flux.demand[n] = _demand_2021(stand, growth, month, pools, flux, n)


@compiled
def _grow_part(stand: Record, quirks: Quirks, part: int, pools: Record, flux: Record) -> float:
    """Add a part's growth, and give the share of its potential that it made."""
    factor = 1.0
    for n in NUTRIENTS:
        factor = min(factor, growth_factor(flux.supply[n], stand.tolerance[part, n]))
    before, gain = pools.mass[part], flux.potential_growth[part] * factor
    if gain == 0:
        return factor
    after = max(before + gain, 0.0)
    for n in NUTRIENTS:
        held = before * pools.concentration[part, n]
        allotted = gain * stand.target[part, n] * min(flux.supply[n] / factor, 1.0)
        if gain < 0 and not quirks.ungrows_at_target:
            allotted = gain * pools.concentration[part, n]
        if after > 0:
            pools.concentration[part, n] = max(held + allotted, 0.0) / after
        flux.allocation[n] += allotted
        if gain < 0 and quirks.ungrows_at_target:
            flux.ungrowing_leak[n] = after * pools.concentration[part, n] - held - allotted
    pools.mass[part] = after
    flux.built[C] += gain * CARBON_PER_GRAM
    return factor


@compiled
def _shed(stand: Record, growth: Record, month: int, factor: float, pools: Record, flux: Record) -> None:
    shed = (growth.foliage_max - growth.foliage_min) * flux.canopy * stand.litterfall_season[month]
    if factor < LEAST_FACTOR_FOR_LITTERFALL:
        shed *= factor
    if stand.rules == REVISED:  # foliage above the growth table's falls, where the 2021 build ungrows it
        shed = max(shed, pools.mass[FOLIAGE] - growth.foliage_max * flux.canopy)
    flux.shed = min(shed, pools.mass[FOLIAGE])
    pools.mass[FOLIAGE] -= flux.shed
    for e in range(ELEMENTS):
        flux.shed_concentration[e] = pools.concentration[FOLIAGE, e] * (1 - stand.translocation[e])
        pools.reserve[e] += flux.shed * pools.concentration[FOLIAGE, e] * stand.translocation[e]
        pools.debris[COARSE, e] += flux.shed * flux.shed_concentration[e]


@compiled
def grow_and_shed(stand: Record, quirks: Quirks, growth: Record, month: int, pools: Record, flux: Record) -> None:
    """Add the month's uptake to the reserve, build new tissue from it, and let litter fall."""
    pools.reserve[N] += flux.foliar_absorption[NO3]
    for n in NUTRIENTS:
        pools.reserve[n] += flux.root_uptake[n] + flux.foliar_absorption[n] + (flux.taken_back[n] - flux.foliar_loss[n])
        if pools.reserve[n] < 0 and quirks.forgives_reserve_debt:
            flux.reserve_leak[n], pools.reserve[n] = -pools.reserve[n], 0.0
        need = flux.potential_allocation[n]
        flux.supply[n] = min(max(pools.reserve[n], 0.0) / need, 1.0) if need > 0 else 1.0

    foliage_factor = _grow_part(stand, quirks, FOLIAGE, pools, flux)
    for part in range(WOOD, PARTS):
        _grow_part(stand, quirks, part, pools, flux)
    for n in NUTRIENTS:
        if stand.rules == REVISED:
            flux.allocation[n] = min(flux.allocation[n], pools.reserve[n])  # which only rounding exceeds
        pools.reserve[n] -= flux.allocation[n]
    _shed(stand, growth, month, foliage_factor, pools, flux)
