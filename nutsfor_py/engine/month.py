"""The order of a month's processes, and the loop over months."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nutsfor_py.compiled import compiled, lean_entry_point
from nutsfor_py.engine.acidity import equilibria, solve_ph
from nutsfor_py.engine.adsorption import adsorb
from nutsfor_py.engine.canopy import surface_ph, wash_canopy
from nutsfor_py.engine.exchange import exchange
from nutsfor_py.engine.harvest import cut_stand
from nutsfor_py.engine.joint_chemistry import FIRST_GUESS_PH, settle
from nutsfor_py.engine.litter import bury_humus, decay_litter, drain_litter
from nutsfor_py.engine.nitrification import nitrify
from nutsfor_py.engine.organic_matter import decay_doc, decay_organic_matter, turn_over_microbes
from nutsfor_py.engine.quirks import LITTER_FLOW_TEMPERATURE_LAYER, THROUGHFALL_TEMPERATURE, Quirks
from nutsfor_py.engine.records import BUILD_2020, REVISED, Record, Records
from nutsfor_py.engine.solution import leach, mix, offer_acid_cations
from nutsfor_py.engine.species import MONTH_STARTS
from nutsfor_py.engine.trees_2020 import grow, set_demand, shed_foliage
from nutsfor_py.engine.trees_2021 import grow_and_shed, plan_growth
from nutsfor_py.engine.uptake import take_up
from nutsfor_py.engine.water import move_water
from nutsfor_py.engine.weathering import PRODUCTS, weather, weather_again
from nutsfor_py.site.solutes import Equilibria


class Model(NamedTuple):
    """A site as the engine takes it. Weather, deposition and soil temperature start again when they run out."""

    stand: Records  # one STAND
    layers: Records
    minerals: Records
    mineral_areas: NDArray[np.float64]  # (layer, mineral), m²/m²
    weather: Records  # (year, day)
    wet_deposition: NDArray[np.float64]  # (year, month, species), µmol per litre of rain
    dry_deposition: NDArray[np.float64]
    soil_temperature: NDArray[np.float64]  # (year, month, layer)
    growth: Records  # (year); the last row holds from then on
    months: int  # of the whole run


class History(NamedTuple):
    """Some months. The pools' first row is the state before them, and row m + 1 the state after month m."""

    pools: Records  # (month + 1)
    soil: Records  # (month + 1, layer)
    flux: Records  # (month)
    soil_flux: Records  # (month, layer)
    daily: NDArray[np.float32]  # (day, 5), with no rows if the days are not wanted
    soil_daily: NDArray[np.float32]  # (day, layer, 3)


@compiled
def _equilibrate_in_turn(
    stand: Record, quirks: Quirks, layer: Record, k: Equilibria, soil: Record, volume: float
) -> float:
    """The original's pH, exchange, and pH again. Gives the last, or NaN."""
    offer_acid_cations(solve_ph(stand, soil.dissolved, volume, k, quirks.rounds_ph), k, soil, volume)
    settled = exchange(layer, soil, volume)
    ph = solve_ph(stand, soil.dissolved, volume, k, quirks.rounds_ph)
    return ph if settled and 0 < ph < 14 else math.nan


@compiled
def run_layer(
    stand: Record,
    quirks: Quirks,
    layer: Record,
    minerals: Records,
    areas: NDArray[np.float64],
    incoming: NDArray[np.float64],
    soil: Record,
    moved: Record,
    flux: Record,
    last: bool,
) -> None:
    """One month of one soil layer, which may be the run's last. A pH of NaN marks an equilibrium that was not found."""
    revised = stand.rules == REVISED
    k = equilibria(moved.temperature, layer.co2_pressure, layer.gibbsite, stand.aluminium_k1, stand.aluminium_k2)
    mix(quirks, incoming, soil, moved, flux)
    adsorb(stand, quirks, layer, soil, moved.volume, flux)
    if revised and soil.ph == 0:
        soil.ph = FIRST_GUESS_PH
        settle(stand, layer, k, moved.temperature, soil, moved.volume)
    ph = soil.ph if revised else solve_ph(stand, soil.dissolved, moved.volume, k, quirks.rounds_ph)
    weather(layer, minerals, areas, ph, k, soil, moved, flux)

    decay_organic_matter(layer, soil, moved, flux)
    take_up(quirks, layer, soil, flux)
    decay_doc(layer, soil, flux)
    nitrify(soil.dissolved, moved.volume, layer.nitrification_rate, layer.nitrification_half_saturation)
    turn_over_microbes(layer, soil, flux)

    if revised:
        settle(stand, layer, k, moved.temperature, soil, moved.volume)
        weather_again(layer, minerals, areas, k, soil, moved, flux)
        settle(stand, layer, k, moved.temperature, soil, moved.volume)
    else:
        soil.ph = _equilibrate_in_turn(stand, quirks, layer, k, soil, moved.volume)
    leach(layer, k, not (last and quirks.skips_last_evaporation), soil, moved)


@lean_entry_point
def run_months(model: Model, quirks: Quirks, first_month: int, harvests: Records, history: History) -> None:
    """Fill a history, which begins `first_month` months into the run. `harvests` has a row for each of its months."""
    stand, layers = model.stand[0], model.layers
    litter_depth = min(LITTER_FLOW_TEMPERATURE_LAYER, len(layers)) - 1
    day = 0
    for m in range(len(history.flux)):
        year, month = (first_month + m) // 12, (first_month + m) % 12
        growth = model.growth[min(year, len(model.growth) - 1)]
        days = model.weather[year % len(model.weather), MONTH_STARTS[month] : MONTH_STARTS[month + 1]]
        wet = model.wet_deposition[year % len(model.wet_deposition), month]
        dry = model.dry_deposition[year % len(model.dry_deposition), month]
        history.pools[m + 1] = history.pools[m]
        pools, soil, flux, moved = history.pools[m + 1], history.soil[m + 1], history.flux[m], history.soil_flux[m]
        for i in range(len(layers)):
            soil[i] = history.soil[m, i]
            moved[i].temperature = model.soil_temperature[year % len(model.soil_temperature), month, i]

        move_water(stand, layers, month, days, soil, flux, moved, history.daily[day:], history.soil_daily[day:])
        day += len(days)

        wash_canopy(stand, quirks, wet, dry, pools, flux)
        flux.throughfall_ph = surface_ph(stand, quirks, flux.in_throughfall, flux.throughfall, THROUGHFALL_TEMPERATURE)
        flux.stocking = harvests[m].stocking
        if stand.rules == BUILD_2020:
            shed_foliage(stand, quirks, growth, month, pools, flux)
            set_demand(stand, growth, month, flux)
        else:
            plan_growth(stand, growth, month, pools, flux)

        decay_litter(stand, quirks, pools, flux)
        drain_litter(stand, quirks, pools, soil[0], flux)
        bury_humus(soil[0], flux)
        celsius = moved[litter_depth].temperature
        flux.litter_flow_ph = surface_ph(stand, quirks, flux.in_litter_flow, flux.throughfall, celsius)

        last = first_month + m + 1 == model.months
        for i in range(len(layers)):
            incoming = moved[i - 1].leached if i else flux.in_litter_flow
            areas = model.mineral_areas[i]
            run_layer(stand, quirks, layers[i], model.minerals, areas, incoming, soil[i], moved[i], flux, last)

        if stand.rules == BUILD_2020:
            grow(stand, quirks, growth, month, pools, flux)
        else:
            grow_and_shed(stand, quirks, growth, month, pools, flux)
        cut_stand(stand, harvests[m], pools, flux)
        pools.months_run += 1
        for s in PRODUCTS:
            pools.weathered[s] += flux.weathered[s]
