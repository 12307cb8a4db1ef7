"""The compiled core of ReSAM and NuCSAM: the order of the processes in a step, whatever supplies the water."""

import math

import numpy as np

from nutsfor_py.compiled import compiled, entry_point
from nutsfor_py.models.resam import records as r
from nutsfor_py.models.resam.biology import ammonium_taken, mineralise, settle_shortfall, share_out
from nutsfor_py.models.resam.records import Decay, Profile, Record, Seasons, Stand, State, Water
from nutsfor_py.soil.equilibrium import INSTANT, Medium, equilibrate, mineral_dissolved, sorbed_sulphate
from nutsfor_py.soil.ions import (
    AL,
    CA,
    LITRES_PER_M3,
    N_CATIONS,
    N_IONS,
    N_NUTRIENTS,
    NA,
    NH4,
    NITROGEN,
    NO3,
    NUTRIENT_ION,
    RCOO,
    SO4,
    H,
)

# mol_c of Al per mol_c of each cation (29): anorthite (Ca), chlorite (Mg), microcline (K) and albite (Na)
AL_PER_CATION = np.array([0.0, 0.0, 3.0, 0.6, 3.0, 3.0, 0.0])


@entry_point
def advance(
    first: int,
    last: int,
    water: Water,
    seasons: Seasons,
    profile: Profile,
    stand: Stand,
    decay: Decay,
    state: State,
    owed: np.ndarray,
    record: Record,
) -> int:
    """Run the steps from `first` up to `last`. Returns −1, or the layer in which no equilibrium was found."""
    layers = profile.mass.size
    stock = np.zeros((layers, N_IONS))  # dissolved, exchangeable and sorbed
    inflow, from_litter, from_roots = np.zeros(N_IONS), np.zeros(N_IONS), np.zeros(N_IONS)
    fallen, died = np.zeros(N_NUTRIENTS), np.zeros(N_NUTRIENTS)
    for step in range(first, last):
        year = water.year[step]
        _take_stock(water.held[step], profile, state, stock)
        _take_up(year, seasons.uptake[step], profile.roots, stand, state, stock, owed, record)
        _shed(year, step, water, seasons, stand, owed, inflow, fallen, died, record)

        warmth = seasons.mineralisation[step]
        state.organic_mass[r.LITTER] = mineralise(
            state.organic[r.LITTER],
            state.organic_mass[r.LITTER],
            fallen,
            stand.leaf_fall_mass * seasons.litterfall[step],
            decay.fresh_fraction,
            decay.litter_rate * warmth,
            decay,
            from_litter,
        )
        state.organic_mass[r.DEAD_ROOTS] = mineralise(
            state.organic[r.DEAD_ROOTS],
            state.organic_mass[r.DEAD_ROOTS],
            died,
            stand.root_decay_mass * seasons.root_decay[step],
            0.0,
            decay.root_rate * warmth,
            decay,
            from_roots,
        )

        duration = water.duration[step]
        for layer in range(layers):
            total, fluxes = stock[layer], record.fluxes[layer]
            for ion in range(N_IONS):
                mineralised = profile.roots[layer] * from_roots[ion] + (from_litter[ion] if layer == 0 else 0.0)
                total[ion] += inflow[ion] + mineralised
                fluxes[r.INFLOW, ion] += inflow[ion]
                fluxes[r.MINERALISATION, ion] += mineralised
            _weather_silicates(layer, duration, profile, state, total, fluxes)
            drained = water.drainage[step, layer]
            medium = _medium(layer, water.held[step + 1, layer], drained, duration, profile, state)
            if not _react(layer, medium, profile, state, total, fluxes):
                return layer
            for ion in range(N_IONS):
                inflow[ion] = drained * state.solution[layer, ion]
                fluxes[r.LEACHING, ion] -= inflow[ion]
                record.mean_solution[layer, ion] += duration * state.solution[layer, ion]
    return -1


@compiled
def _take_stock(held: np.ndarray, profile: Profile, state: State, stock: np.ndarray) -> None:
    for layer in range(held.size):
        for ion in range(N_IONS):
            stock[layer, ion] = held[layer] * state.solution[layer, ion]
        for ion in range(N_CATIONS):
            stock[layer, ion] += profile.cec[layer] * state.fractions[layer, ion]
        stock[layer, SO4] += state.sorbed_sulphate[layer]


@compiled
def _take_up(
    year: int,
    share: float,
    roots: np.ndarray,
    stand: Stand,
    state: State,
    stock: np.ndarray,
    owed: np.ndarray,
    record: Record,
) -> None:
    available, taken = np.empty(roots.size), np.empty(roots.size)
    for nutrient in range(N_NUTRIENTS):
        ion = NUTRIENT_ION[nutrient]
        for layer in range(roots.size):
            available[layer] = stock[layer, ion] + (stock[layer, NO3] if nutrient == NITROGEN else 0.0)
        unmet = share_out(share * stand.demand[year, nutrient], roots, available, taken)
        owed[nutrient] += unmet
        record.tree[r.SHORTFALL, nutrient] += unmet
        for layer in range(roots.size):
            amount = taken[layer]
            record.tree[r.ROOT_UPTAKE, nutrient] += amount
            if nutrient == NITROGEN:
                amount = ammonium_taken(amount, stand.ammonium_preference, state.solution[layer], stock[layer])
                nitrate = min(taken[layer] - amount, stock[layer, NO3])
                stock[layer, NO3] -= nitrate
                record.fluxes[layer, r.UPTAKE, NO3] -= nitrate
            stock[layer, ion] -= amount
            record.fluxes[layer, r.UPTAKE, ion] -= amount


@compiled
def _shed(
    year: int,
    step: int,
    water: Water,
    seasons: Seasons,
    stand: Stand,
    owed: np.ndarray,
    throughfall: np.ndarray,
    fallen: np.ndarray,
    died: np.ndarray,
    record: Record,
) -> None:
    """Fill in the throughfall, the litterfall and the root decay of a step."""
    arrival = water.arrival[step]
    for ion in range(N_IONS):
        throughfall[ion] = arrival * (stand.deposition[year, ion] - stand.foliar_uptake[year, ion])
    for nutrient in range(N_NUTRIENTS):
        exuded = arrival * stand.exudation[year, nutrient]
        leaves = seasons.litterfall[step] * stand.litterfall[year, nutrient]
        roots = seasons.root_decay[step] * stand.root_decay[year, nutrient]
        growth = seasons.uptake[step] * stand.growth[year, nutrient]
        owed[nutrient], supplied = settle_shortfall(owed[nutrient], growth, exuded + leaves + roots)
        fallen[nutrient], died[nutrient] = supplied * leaves, supplied * roots
        throughfall[NUTRIENT_ION[nutrient]] += supplied * exuded
        throughfall[H] += (1.0 - supplied) * exuded  # a cation that is not exuded is not exchanged for H either
        record.tree[r.LITTERFALL, nutrient] += fallen[nutrient]
        record.tree[r.ROOT_DECAY, nutrient] += died[nutrient]
        record.tree[r.EXUDATION, nutrient] += supplied * exuded


@compiled
def _weather_silicates(
    layer: int, duration: float, profile: Profile, state: State, total: np.ndarray, fluxes: np.ndarray
) -> None:
    """First-order weathering at the H (mol/L) that the step starts with (28, 29)."""
    hydrogen = state.solution[layer, H] / LITRES_PER_M3
    for ion in range(CA, NA + 1):
        rate = profile.silicate_rate[layer, ion] * hydrogen ** profile.silicate_order[ion]
        released = -state.silicates[layer, ion] * math.expm1(-rate * duration)
        state.silicates[layer, ion] -= released
        total[ion] += released
        total[AL] += AL_PER_CATION[ion] * released
        fluxes[r.SILICATES, ion] += released
        fluxes[r.SILICATES, AL] += AL_PER_CATION[ion] * released


@compiled
def _medium(layer: int, held: float, drained: float, duration: float, profile: Profile, state: State) -> Medium:
    mass = profile.mass[layer]
    exponent = min(profile.elovich_exponent[layer] * state.hydroxide[layer] / mass, math.log(INSTANT))
    return Medium(
        water=held + drained,
        cec=profile.cec[layer],
        sulphate_capacity=profile.sulphate_capacity[layer],
        sulphate_affinity=profile.sulphate_affinity[layer],
        gibbsite=profile.gibbsite[layer],
        hydroxide=state.hydroxide[layer],
        hydroxide_transfer=duration * mass * profile.elovich_rate[layer] * math.exp(exponent),
        calcite=profile.calcite[layer],
        carbonate=state.carbonate[layer],
        carbonate_transfer=duration * profile.carbonate_rate[layer] * state.carbonate[layer],
        carbonic=profile.carbonic[layer],
        nitrifying=duration * held * profile.nitrification[layer],
        denitrifying=duration * held * profile.denitrification[layer],
        protonating=duration * held * profile.protonation[layer],
        organic_acid=0.0,
        organic_acid_constant=1.0,
    )


@compiled
def _react(layer: int, medium: Medium, profile: Profile, state: State, total: np.ndarray, fluxes: np.ndarray) -> bool:
    """Bring a layer to equilibrium and record what each reaction moved. False if there is no equilibrium."""
    solution, fractions = state.solution[layer], state.fractions[layer]
    for ion in range(N_CATIONS):
        fluxes[r.EXCHANGE, ion] += medium.cec * fractions[ion]
    state.hold[layer] = equilibrate(medium, profile.affinity[layer], total, state.hold[layer], solution, fractions)
    for ion in range(N_CATIONS):
        fluxes[r.EXCHANGE, ion] -= medium.cec * fractions[ion]

    sorbed = sorbed_sulphate(medium.sulphate_capacity, medium.sulphate_affinity, solution[SO4])
    fluxes[r.EXCHANGE, SO4] += state.sorbed_sulphate[layer] - sorbed
    state.sorbed_sulphate[layer] = sorbed

    aluminium = mineral_dissolved(medium, total[AL], solution[AL], fractions[AL], medium.hydroxide)
    calcium = mineral_dissolved(medium, total[CA], solution[CA], fractions[CA], medium.carbonate)
    if medium.hydroxide == 0.0 and solution[AL] < medium.gibbsite * solution[H] ** 3:  # only rounding is left
        aluminium = 0.0
    if medium.carbonate == 0.0 and solution[CA] < medium.calcite * solution[H] ** 2:
        calcium = 0.0
    state.hydroxide[layer] -= aluminium
    state.carbonate[layer] -= calcium
    fluxes[r.HYDROXIDE, AL] += aluminium
    fluxes[r.CARBONATE, CA] += calcium

    fluxes[r.NITRIFICATION, NH4] -= medium.nitrifying * solution[NH4]
    fluxes[r.NITRIFICATION, NO3] += medium.nitrifying * solution[NH4]
    fluxes[r.DENITRIFICATION, NO3] -= medium.denitrifying * solution[NO3]
    fluxes[r.PROTONATION, RCOO] -= medium.protonating * solution[RCOO]
    return not math.isnan(state.hold[layer])
