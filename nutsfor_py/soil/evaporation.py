"""Evaporation from a forest, a day at a time. Equation numbers are those of Klap et al. (2000).

Every function takes numbers or arrays. Temperatures are in °C, pressures in mbar, radiation in W/m² as the mean of
24 hours, resistances in s/m and water in mm a day.
"""

from typing import Any

import numpy as np

Values = Any  # a number, or an array with one for each day

PSYCHROMETER = 0.67  # mbar/°C
AIR_DENSITY = 1.2047  # kg/m³
AIR_HEAT_CAPACITY = 1004.0  # J/kg/°C
SECONDS_A_DAY = 86_400.0
MAKKINK_FACTOR = 0.65
CANOPY_COVER = 0.8
SOIL_DRYING = 0.33  # 1/√day

VON_KARMAN = 0.41
WIND_HEIGHT = 10.0  # m above the tree tops
CALM = 0.5  # m/s; warm air rises even when no wind is measured
STEFAN_BOLTZMANN = 5.67e-8  # W/m²/K⁴
SOLAR_CONSTANT = 1367.0  # W/m²
LATENT_HEAT = 2.45e6  # J/kg, at 20 °C
GRASS_ALBEDO = 0.23


def saturated_vapour_pressure(temperature: Values) -> Values:
    """Eq. 7, which is printed without the T in its numerator and with 273.3 for the 237.3 of its derivative, Eq. 6."""
    return 6.107 * 10.0 ** (7.5 * temperature / (temperature + 237.3))


def vapour_pressure_slope(temperature: Values) -> Values:
    """Eq. 6, mbar/°C."""
    return saturated_vapour_pressure(temperature) * 7.5 * 237.3 * np.log(10.0) / (temperature + 237.3) ** 2


def vapour_pressure(temperature: Values, humidity: Values) -> Values:
    """Eq. 8, with relative humidity in %."""
    return saturated_vapour_pressure(temperature) * humidity / 100.0


def penman_monteith(
    net_radiation: Values, temperature: Values, humidity: Values, air_resistance: Values, canopy_resistance: Values
) -> Values:
    """Eq. 3: potential evapotranspiration. Dew is not counted.

    The report prints R_a for the density of air, and gives the latent heat in kJ/kg under the name of J/kg.
    """
    slope = vapour_pressure_slope(temperature)
    deficit = saturated_vapour_pressure(temperature) - vapour_pressure(temperature, humidity)
    drive = slope * net_radiation + AIR_DENSITY * AIR_HEAT_CAPACITY * deficit / air_resistance
    heat_flux = drive / (slope + PSYCHROMETER * (1.0 + canopy_resistance / air_resistance))
    latent_heat = 1000.0 * (2501.0 - 2.3601 * temperature)
    return np.maximum(heat_flux / latent_heat * SECONDS_A_DAY, 0.0)


def makkink(radiation: Values, temperature: Values) -> Values:
    """Reference evapotranspiration, equation 1 of Kros et al. (1996), from global radiation."""
    slope = 4098 * 0.6108 * np.exp(17.27 * temperature / (temperature + 237.3)) / (temperature + 237.3) ** 2  # kPa/°C
    return MAKKINK_FACTOR * slope / (slope + 0.066) * radiation * SECONDS_A_DAY / LATENT_HEAT


def pet_ratio(temperature: Values, warmer: Values) -> Values:
    """The factor on PET when the air is at `warmer` in place of `temperature`, under the same sun. By Makkink."""
    return makkink(1.0, warmer) / makkink(1.0, temperature)


def fao56(net: Values, coldest: Values, warmest: Values, vapour: Values, wind: Values, elevation: float) -> Values:
    """FAO-56's Penman-Monteith equation for reference grass.

    From net radiation, the day's extremes of temperature, the vapour pressure, the wind at 2 m, and m above the sea.
    """
    temperature = (coldest + warmest) / 2.0
    slope = vapour_pressure_slope(temperature)
    psychrometer = 0.000665 * 1013.0 * (1.0 - 0.0065 * elevation / 293.0) ** 5.26
    deficit = (saturated_vapour_pressure(coldest) + saturated_vapour_pressure(warmest)) / 2.0 - vapour
    by_sun = slope * net * SECONDS_A_DAY / LATENT_HEAT
    by_wind = psychrometer * 90.0 / (temperature + 273.0) * wind * np.maximum(deficit, 0.0)
    return np.maximum((by_sun + by_wind) / (slope + psychrometer * (1.0 + 0.34 * wind)), 0.0)


def hargreaves(extraterrestrial: Values, coldest: Values, warmest: Values) -> Values:
    """Reference evapotranspiration from the day's extremes of temperature, by Hargreaves and Samani."""
    warmth = np.maximum((coldest + warmest) / 2.0 + 17.8, 0.0)
    return 0.0023 * warmth * np.sqrt(warmest - coldest) * extraterrestrial * SECONDS_A_DAY / LATENT_HEAT


def oudin(extraterrestrial: Values, temperature: Values) -> Values:
    """Potential evapotranspiration from the mean temperature alone, by Oudin et al. (2005)."""
    return np.maximum(temperature + 5.0, 0.0) / 100.0 * extraterrestrial * SECONDS_A_DAY / LATENT_HEAT


def wind_at_two_metres(wind: Values, height: float) -> Values:
    """From the wind at `height` m, by the logarithmic profile over grass 0.12 m tall."""
    displacement, roughness = 2.0 / 3.0 * 0.12, 0.123 * 0.12
    return wind * np.log((2.0 - displacement) / roughness) / np.log((height - displacement) / roughness)


def aerodynamic_resistance(wind: Values, height: float) -> Values:
    """From the logarithmic wind profile of neutral air over trees `height` m tall. The report prints no formula."""
    displacement, roughness = 2.0 / 3.0 * height, 0.123 * height
    above = height + WIND_HEIGHT - displacement
    profile = np.log(above / roughness) * np.log(above / (0.1 * roughness))
    return profile / (VON_KARMAN**2 * np.maximum(wind, CALM))


def _sun(day_of_year: Values, latitude: float) -> tuple[Values, Values, Values]:
    """The season, the sun's declination and the hour angle of sunset, all in radians."""
    season = 2.0 * np.pi * day_of_year / 365.0
    declination = 0.409 * np.sin(season - 1.39)
    return season, declination, np.arccos(np.clip(-np.tan(np.radians(latitude)) * np.tan(declination), -1.0, 1.0))


def radiation_from_sunshine(hours: Values, day_of_year: Values, latitude: float) -> Values:
    """Global radiation from the hours of bright sun, by Ångström's formula with FAO-56's coefficients."""
    daylight = np.maximum(24.0 / np.pi * _sun(day_of_year, latitude)[2], 1e-6)
    return (0.25 + 0.5 * np.minimum(hours / daylight, 1.0)) * extraterrestrial_radiation(day_of_year, latitude)


def extraterrestrial_radiation(day_of_year: Values, latitude: float) -> Values:
    """The sunlight on a level surface above the atmosphere."""
    (season, declination, sunset), north = _sun(day_of_year, latitude), np.radians(latitude)
    height = sunset * np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.sin(sunset)
    return SOLAR_CONSTANT / np.pi * (1.0 + 0.033 * np.cos(season)) * height


def net_radiation(
    global_radiation: Values,
    extraterrestrial: Values,
    temperature: Values,
    humidity: Values,
    albedo: float,
    elevation: float = 0.0,
) -> Values:
    """Sunlight absorbed less heat radiated, by the FAO-56 method. The report's own method is not printed."""
    clear_sky = np.maximum((0.75 + 2e-5 * elevation) * extraterrestrial, 1e-6)  # the polar night counts as overcast
    clearness = 1.35 * np.clip(global_radiation / clear_sky, 0.3, 1.0) - 0.35
    emissivity = 0.34 - 0.14 * np.sqrt(vapour_pressure(temperature, humidity) / 10.0)
    return (1.0 - albedo) * global_radiation - STEFAN_BOLTZMANN * (temperature + 273.15) ** 4 * emissivity * clearness


def gash_interception(
    precipitation: Values, storage: Values, free_throughfall: Values, rain_rate: float, wet_evaporation: float
) -> Values:
    """Eqs. 9 to 11, for one storm a day and no stem flow. The two rates are in mm/h, and `storage` in mm."""
    evaporating = wet_evaporation / rain_rate
    to_saturate = -storage / CANOPY_COVER / evaporating * np.log(1.0 - evaporating)
    wetting = np.minimum(precipitation, to_saturate)
    return (1.0 - free_throughfall) * wetting + evaporating * (precipitation - wetting)


def potential_soil_evaporation(evapotranspiration: Values, leaf_area_index: Values, extinction: float) -> Values:
    """Eq. 12, Beer's law, which is printed without its minus sign."""
    return evapotranspiration * np.exp(-extinction * leaf_area_index)


def soil_evaporation(potential: Values, days_since_rain: Values) -> Values:
    """Eq. 13."""
    return SOIL_DRYING * (np.sqrt(days_since_rain + 1.0) - np.sqrt(days_since_rain)) * potential


def potential_transpiration(evapotranspiration: Values, interception: Values, potential_soil: Values) -> Values:
    """What wet leaves and the soil leave of the potential evapotranspiration."""
    return np.maximum(evapotranspiration - interception - potential_soil, 0.0)
