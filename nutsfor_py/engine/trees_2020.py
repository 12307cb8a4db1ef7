"""The trees of the 2020 build: litterfall, demand for nutrients, and growth as far as the nutrients allow."""

from nutsfor_py.compiled import compiled
from nutsfor_py.engine.quirks import Quirks
from nutsfor_py.engine.records import Record
from nutsfor_py.engine.species import BRANCH, CARBON_PER_GRAM, ELEMENTS, FOLIAGE, NO3, NUTRIENTS, PARTS, WOOD, C, N


@compiled
def potential_growth(stand: Record, growth: Record, month: int, pools: Record, flux: Record, part: int) -> float:
    """Dry weight that a part would gain this month with nutrients to spare, g/m²."""
    if part != FOLIAGE:
        return growth.increment[part] * stand.uptake_season[month, N]
    if growth.foliage_min == 0 and growth.foliage_max > 0:  # deciduous
        return growth.foliage_max * pools.uncut_share * stand.uptake_season[month, N]
    return growth.foliage_min * pools.uncut_share - flux.foliage_before


@compiled
def shed_foliage(stand: Record, quirks: Quirks, growth: Record, month: int, pools: Record, flux: Record) -> None:
    """Work out the month's litterfall, and the nutrients that the trees withdraw from it."""
    if month == 0:
        pools.uncut_share = 1.0
    flux.foliage_before = pools.mass[FOLIAGE]
    shed = (growth.foliage_max - growth.foliage_min) * pools.uncut_share * stand.litterfall_season[month]
    if not quirks.wastes_allocation:  # foliage above the growth table's falls, where the original ungrows it
        shed += max(-potential_growth(stand, growth, month, pools, flux, FOLIAGE), 0.0)
    flux.shed = min(shed, pools.mass[FOLIAGE])
    for e in range(ELEMENTS):
        flux.shed_concentration[e] = pools.concentration[FOLIAGE, e] * (1 - stand.translocation[e])
        flux.translocated[e] = flux.shed * pools.concentration[FOLIAGE, e] * stand.translocation[e]
    if not quirks.sheds_stale_foliage:
        pools.mass[FOLIAGE] -= flux.shed


@compiled
def set_demand(stand: Record, growth: Record, month: int, flux: Record) -> None:
    """What the trees ask of the soil: the needs of wood and foliage. The original leaves bark and branches out."""
    for n in NUTRIENTS:
        wood = growth.increment[WOOD] * stand.target[WOOD, n]
        foliage = (growth.foliage_max - growth.foliage_min) * stand.target[FOLIAGE, n] * (1 - stand.translocation[n])
        flux.demand[n] = (wood + foliage) * stand.uptake_season[month, n]


@compiled
def _supply(flux: Record, n: int) -> float:
    """Share of the need for a nutrient that is met."""
    return flux.allocation[n] / flux.potential_allocation[n] if flux.potential_allocation[n] > 0 else 1.0


@compiled
def growth_factor(supply: float, tolerance: float) -> float:
    """Share of the potential growth that one nutrient allows."""
    return supply / tolerance if tolerance > 0 and supply < tolerance else 1.0


@compiled
def _grow_part(stand: Record, part: int, potential: float, lowest: float, pools: Record, flux: Record) -> None:
    """Add a part's growth, keeping its weight above `lowest`, and count the nutrients that it gains."""
    factor = 1.0
    if part != BRANCH:  # the original never limits branches
        for n in NUTRIENTS:
            factor = min(factor, growth_factor(_supply(flux, n), stand.tolerance[part, n]))
    before = pools.mass[part]
    gain = max(potential * factor, lowest - before)
    after = before + gain
    for n in NUTRIENTS:
        richness = _supply(flux, n)
        if factor < 1 and growth_factor(richness, stand.tolerance[part, n]) == factor:
            richness = stand.tolerance[part, n]
        held = before * pools.concentration[part, n]
        if after > 0:
            pools.concentration[part, n] = max(held + gain * stand.target[part, n] * richness, 0.0) / after
        flux.built[n] += after * pools.concentration[part, n] - held
    pools.mass[part] = after
    flux.built[C] += gain * CARBON_PER_GRAM


@compiled
def grow(stand: Record, quirks: Quirks, growth: Record, month: int, pools: Record, flux: Record) -> None:
    """Add the month's uptake to the reserve, and build new tissue from it."""
    for part in range(PARTS):
        potential = potential_growth(stand, growth, month, pools, flux, part)
        flux.potential_growth[part] = potential if quirks.wastes_allocation else max(potential, 0.0)
        for n in NUTRIENTS:
            flux.potential_allocation[n] += flux.potential_growth[part] * stand.target[part, n]

    pools.reserve[N] += flux.foliar_absorption[NO3]
    for n in NUTRIENTS:
        gained = flux.root_uptake[n] + flux.foliar_absorption[n] + flux.translocated[n]
        pools.reserve[n] += gained + (flux.taken_back[n] - flux.foliar_loss[n])
        available = pools.reserve[n] + flux.foliar_loss[n] if quirks.overdraws_reserve else pools.reserve[n]
        flux.allocation[n] = min(flux.potential_allocation[n], available)

    still_to_fall = flux.shed if quirks.sheds_stale_foliage else 0.0
    for part in range(PARTS):
        _grow_part(stand, part, flux.potential_growth[part], still_to_fall if part == FOLIAGE else 0.0, pools, flux)
    pools.mass[FOLIAGE] = max(pools.mass[FOLIAGE] - still_to_fall, 0.0)

    for n in NUTRIENTS:
        if quirks.wastes_allocation:
            flux.allocation_leak[n] = flux.built[n] - flux.allocation[n]
        else:
            flux.allocation[n] = min(max(flux.built[n], 0.0), flux.allocation[n])  # `built`, but for rounding
        pools.reserve[n] -= flux.allocation[n]
        if quirks.sheds_stale_foliage:
            fell = flux.shed * flux.shed_concentration[n] + flux.translocated[n]
            flux.litterfall_leak[n] = fell - flux.shed * pools.concentration[FOLIAGE, n]
