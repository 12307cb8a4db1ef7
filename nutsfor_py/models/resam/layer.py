"""What reacts within one layer in one step: weathering, and the equilibrium with its first-order reactions."""

import math

import numpy as np

from nutsfor_py.compiled import compiled
from nutsfor_py.models.resam import records as r
from nutsfor_py.models.resam.records import Profile, Record, Seasons, Speciation, State, Water
from nutsfor_py.soil.equilibrium import INSTANT, Medium, equilibrate, minerals_dissolved
from nutsfor_py.soil.ions import AL, CA, LITRES_PER_M3, N_CATIONS, N_SOLUTES, NA, NH4, NO3, ORG, PO4, RCOO, SO4, H
from nutsfor_py.soil.reactions import calcite_at, carbonic_at, gibbsite_factor
from nutsfor_py.soil.sorption import phosphate_weathered, sorbed
from nutsfor_py.soil.speciation import set_temperature

# mol_c of Al per mol_c of each cation (29): anorthite (Ca), chlorite (Mg), microcline (K) and albite (Na)
AL_PER_CATION = np.array([0.0, 0.0, 3.0, 0.6, 3.0, 3.0, 0.0])
_CARBONATE_CONSTANTS_AT = 25.0  # °C, at which a set's KCO2 and KCa_cb hold


@compiled
def react(
    step: int,
    layer: int,
    leaving: float,
    water: Water,
    seasons: Seasons,
    profile: Profile,
    state: State,
    total: np.ndarray,
    record: Record,
    speciation: Speciation | None,
) -> bool:
    """Bring a layer that holds `total`, and loses `leaving` m of water, to equilibrium. False if there is none."""
    solution, fractions, fluxes = state.solution[layer], state.fractions[layer], record.fluxes[layer]
    _weather_silicates(layer, water.duration[step], profile, state, total, fluxes)
    for ion in range(N_CATIONS):
        fluxes[r.EXCHANGE, ion] += profile.cec[layer] * fractions[ion]
    if speciation is None:
        medium = _medium(step, layer, leaving, water, seasons, profile, state, (1.0, 1.0, 1.0))
        state.hold[layer] = equilibrate(medium, profile.affinity[layer], total, state.hold[layer], solution, fractions)
    else:
        factors = _solubility_factors(speciation.temperature[step, layer], speciation.hydroxide_temperature)
        medium = _medium(step, layer, leaving, water, seasons, profile, state, factors)
        _speciate(step, layer, water.duration[step], medium, profile, state, total, fluxes, speciation)
    _record(layer, medium, state, total, fluxes)
    return not math.isnan(state.hold[layer])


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
def _solubility_factors(celsius: float, hydroxide_celsius: float) -> tuple[float, float, float]:
    """What the temperature does to a set's constants of Al hydroxide, calcite and CO2. Frozen soil counts as 0 °C."""
    celsius = max(celsius, 0.0)
    return (
        gibbsite_factor(celsius, hydroxide_celsius),
        calcite_at(celsius, 1.0) / calcite_at(_CARBONATE_CONSTANTS_AT, 1.0),
        carbonic_at(celsius, 1.0) / carbonic_at(_CARBONATE_CONSTANTS_AT, 1.0),
    )


@compiled
def _medium(
    step: int,
    layer: int,
    leaving: float,
    water: Water,
    seasons: Seasons,
    profile: Profile,
    state: State,
    factors: tuple[float, float, float],
) -> Medium:
    mass, duration, held = profile.mass[layer], water.duration[step], water.held[step + 1, layer]
    exponent = min(profile.elovich_exponent[layer] * state.hydroxide[layer] / mass, math.log(INSTANT))
    on_gibbsite, on_calcite, on_carbonic = factors
    tolerated = 1.0 / (1.0 + (state.solution[layer, H] / profile.halving_acidity) ** 2)  # by the nitrifiers
    return Medium(
        water=held + leaving,
        cec=profile.cec[layer],
        sulphate_capacity=profile.sulphate_capacity[layer],
        sulphate_affinity=profile.sulphate_affinity[layer],
        gibbsite=on_gibbsite * profile.gibbsite[layer],
        hydroxide=state.hydroxide[layer],
        hydroxide_transfer=duration * mass * profile.elovich_rate[layer] * math.exp(exponent),
        calcite=on_calcite * profile.calcite[layer],
        carbonate=state.carbonate[layer],
        carbonate_transfer=duration * profile.carbonate_rate[layer] * state.carbonate[layer],
        carbonic=on_carbonic * profile.carbonic[layer],
        nitrifying=tolerated * seasons.nitrification[step, layer] * held * profile.nitrification[layer],
        denitrifying=seasons.denitrification[step, layer] * held * profile.denitrification[layer],
        protonating=duration * held * profile.protonation[layer],
        organic_acid=0.0,
        organic_acid_constant=1.0,
    )


@compiled
def _speciate(
    step: int,
    layer: int,
    duration: float,
    medium: Medium,
    profile: Profile,
    state: State,
    total: np.ndarray,
    fluxes: np.ndarray,
    speciation: Speciation,
) -> None:
    """NuCSAM's equilibrium: with Al species, activities and phosphate. The organic anions are a triprotic acid."""
    aqueous, solution, pool = speciation.aqueous[layer], state.solution[layer], state.mineral_phosphate[layer]
    capacity, affinity = aqueous["phosphate_capacity"], aqueous["phosphate_affinity"]
    if pool > 0.0:
        transfer = duration * speciation.phosphate_rate[layer] * pool
        weathered = phosphate_weathered(
            total[PO4], medium.water, capacity, affinity, speciation.phosphate_saturated[layer], pool, transfer
        )
        state.mineral_phosphate[layer] -= weathered
        total[PO4] += weathered
        fluxes[r.SILICATES, PO4] += weathered

    set_temperature(aqueous, speciation.temperature[step, layer])
    total[ORG], total[RCOO] = total[RCOO], 0.0
    state.hold[layer] = equilibrate(
        medium, profile.affinity[layer], total, state.hold[layer], solution, state.fractions[layer], aqueous
    )
    solution[RCOO], solution[ORG] = solution[ORG], 0.0

    held = sorbed(capacity, affinity, solution[PO4])
    fluxes[r.EXCHANGE, PO4] += state.sorbed_phosphate[layer] - held
    state.sorbed_phosphate[layer] = held

    today = speciation.days[step, layer]
    for solute in range(N_SOLUTES):
        today[solute] = solution[solute]
    today[r.PH], today[r.FREE_AL] = aqueous["pH"], aqueous["free_aluminium"]
    today[r.INORGANIC_AL] = aqueous["inorganic_aluminium"]


@compiled
def _record(layer: int, medium: Medium, state: State, total: np.ndarray, fluxes: np.ndarray) -> None:
    """Update the solid phase from a new equilibrium, and record what each reaction moved."""
    solution, fractions = state.solution[layer], state.fractions[layer]
    for ion in range(N_CATIONS):
        fluxes[r.EXCHANGE, ion] -= medium.cec * fractions[ion]

    held = sorbed(medium.sulphate_capacity, medium.sulphate_affinity, solution[SO4])
    fluxes[r.EXCHANGE, SO4] += state.sorbed_sulphate[layer] - held
    state.sorbed_sulphate[layer] = held

    aluminium, calcium = minerals_dissolved(medium, total, solution, fractions)
    state.hydroxide[layer] -= aluminium
    state.carbonate[layer] -= calcium
    fluxes[r.HYDROXIDE, AL] += aluminium
    fluxes[r.CARBONATE, CA] += calcium

    fluxes[r.NITRIFICATION, NH4] -= medium.nitrifying * solution[NH4]
    fluxes[r.NITRIFICATION, NO3] += medium.nitrifying * solution[NH4]
    fluxes[r.DENITRIFICATION, NO3] -= medium.denitrifying * solution[NO3]
    fluxes[r.PROTONATION, RCOO] -= medium.protonating * solution[RCOO]
