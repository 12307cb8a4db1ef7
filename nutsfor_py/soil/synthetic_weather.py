"""Made-up daily weather for a cool, humid climate, for examples and for sites without a record.

Wet days follow a Markov chain and get gamma-distributed amounts, temperature is a yearly wave with a persistent
departure, and sunlight is a share of that above the atmosphere which is lower on wet days. The constants are ours.
"""

from typing import NamedTuple

import numpy as np

from nutsfor_py.soil.evaporation import extraterrestrial_radiation, makkink

_WET_PERSISTENCE = 0.4  # the correlation of one day's wetness with the next's
_RAIN_SHAPE = 0.75
_WARMTH_PERSISTENCE = 0.8
_WARMTH_SPREAD = 3.2  # °C
_COLDEST_DAY = 20
_CLEARNESS_WET, _CLEARNESS_DRY, _CLEARNESS_SPREAD = 0.30, 0.48, 0.12


class Climate(NamedTuple):
    precipitation: float  # mm a year, on average
    temperature: float  # °C
    amplitude: float = 7.5  # °C: half the difference between the warmest and the coldest month
    latitude: float = 52.0
    wet_days: float = 0.5  # their share of all days


class SyntheticWeather(NamedTuple):
    dates: np.ndarray
    values: dict[str, np.ndarray]  # with the names and units of a weather table


def generate(climate: Climate, first_year: int, last_year: int, seed: int = 1) -> SyntheticWeather:
    """Every day of these years. A year's weather depends on the climate, the seed and that year alone."""
    years = [_year(climate, year, seed) for year in range(first_year, last_year + 1)]
    values = {name: np.concatenate([year.values[name] for year in years]) for name in years[0].values}
    return SyntheticWeather(np.concatenate([year.dates for year in years]), values)


def _year(climate: Climate, year: int, seed: int) -> SyntheticWeather:
    random = np.random.RandomState([seed, year])  # NumPy promises that this generator's numbers never change
    start = np.datetime64(year - 1970, "Y")
    dates = np.arange(start, start + 1, dtype="datetime64[D]")
    count, day_of_year = dates.size, np.arange(1, dates.size + 1)
    chance, shocks = random.random_sample(count).tolist(), random.standard_normal(count).tolist()
    wet, warmth = [chance[0] < climate.wet_days], [shocks[0]]
    for day in range(1, count):
        wet.append(chance[day] < climate.wet_days + _WET_PERSISTENCE * (wet[-1] - climate.wet_days))
        warmth.append(_WARMTH_PERSISTENCE * warmth[-1] + (1 - _WARMTH_PERSISTENCE**2) ** 0.5 * shocks[day])
    clearness = np.where(wet, _CLEARNESS_WET, _CLEARNESS_DRY) + _CLEARNESS_SPREAD * random.standard_normal(count)
    clearness = np.clip(clearness, 0.05, 0.75)
    amounts = random.gamma(_RAIN_SHAPE, 1 / _RAIN_SHAPE, count) * climate.precipitation / (count * climate.wet_days)
    wave = np.cos(2 * np.pi * (day_of_year - _COLDEST_DAY) / count) * (-1 if climate.latitude < 0 else 1)
    mean = climate.temperature - climate.amplitude * wave + _WARMTH_SPREAD * np.array(warmth)
    half_range = (1.5 + 6.0 * clearness) * (1 - 0.3 * wave)  # wider under a clear sky, and in summer
    radiation = clearness * extraterrestrial_radiation(day_of_year, climate.latitude)
    values = {
        "precipitation": amounts * wet,
        "pet": makkink(radiation, mean),
        "t_mean": mean,
        "t_min": mean - half_range,
        "t_max": mean + half_range,
        "global_radiation": radiation,
    }
    return SyntheticWeather(dates, values)
