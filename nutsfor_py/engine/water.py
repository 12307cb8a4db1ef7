"""Daily water: interception, evapotranspiration and drainage."""

import numpy as np
from numpy.typing import NDArray

from nutsfor_py.compiled import compiled
from nutsfor_py.engine.records import Record, Records

DRAINED_SHARE = 0.75  # of the water between field capacity and saturation, each day
# Shares of the available water at field capacity below which a layer meets only a share of the demand.
MOIST, MOIST_SUPPLY = 0.4, 0.7
DRY, DRY_SUPPLY = 0.2, 0.5


@compiled
def intercepted(rain: float, threshold: float, share: float) -> float:
    """Rain that the canopy holds in one day, mm."""
    return threshold + share * (rain - threshold) if rain > threshold else rain


@compiled
def evapotranspired(demand: float, water: float, field_capacity: float) -> float:
    """Water that a layer gives up to a demand, mm. Its water and field capacity are mm above the wilting point."""
    free = water - MOIST * field_capacity
    if free > demand:
        return demand
    if free > 0:
        supply = free + MOIST_SUPPLY * (demand - free)
    elif water > DRY * field_capacity:
        supply = MOIST_SUPPLY * demand
    else:
        supply = DRY_SUPPLY * demand
    return min(supply, water)


@compiled
def drained(water: float, field_capacity: float, saturation: float) -> float:
    """Water that leaves a layer in one day, mm."""
    if water <= field_capacity:
        return 0.0
    return max(water - saturation, 0.0) + DRAINED_SHARE * (min(water, saturation) - field_capacity)


@compiled
def move_water(
    stand: Record,
    layers: Records,
    month: int,
    weather: Records,
    soil: Records,
    flux: Record,
    soil_flux: Records,
    daily: NDArray[np.float32],
    soil_daily: NDArray[np.float32],
) -> None:
    """Run the days of one month. The two daily tables are filled if they have rows."""
    flux.days = len(weather)
    for i in range(len(layers)):
        soil_flux[i].water_before = layers[i].wilting_point + soil[i].water
    for day in range(len(weather)):
        rain = weather[day].rain
        pet = weather[day].pet * stand.pet_factor[month]
        interception = intercepted(rain, stand.interception_threshold, stand.interception_share)
        demand = 0.0 if interception > pet else max(pet - stand.aet_reduction * interception, 0.0)

        flow, unmet, aet = rain - interception, 0.0, 0.0
        for i in range(len(layers)):
            layer, moved = layers[i], soil_flux[i]
            moved.inflow += flow
            water = soil[i].water + flow
            unmet += demand * layer.root_share
            taken = evapotranspired(unmet, water, layer.field_capacity)
            flow = drained(water - taken, layer.field_capacity, layer.saturation)
            water = water - taken - flow
            unmet -= taken
            aet += taken

            soil[i].water = water
            moved.drainage += flow
            moved.evapotranspiration += taken
            moved.mean_water += water
            if day == 0:
                moved.water_first_day = layer.wilting_point + water
            if len(daily):
                soil_daily[day, i, 0], soil_daily[day, i, 1], soil_daily[day, i, 2] = water, flow, taken

        flux.rain += rain
        flux.pet += pet
        flux.aet += aet
        flux.throughfall += rain - interception
        flux.interception += interception
        flux.air_temperature += weather[day].temperature
        if len(daily):
            daily[day, 0], daily[day, 1], daily[day, 2] = rain, pet, aet
            daily[day, 3], daily[day, 4] = rain - interception, interception

    flux.air_temperature /= flux.days
    for i in range(len(layers)):
        soil_flux[i].mean_water /= flux.days
