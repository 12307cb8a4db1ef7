"""A snow pack, in mm of water. Kros et al. (1996) name these processes, but print no equations or values."""

from typing import NamedTuple

from nutsfor_py.compiled import compiled


class Snow(NamedTuple):
    threshold: float = 0.0  # °C: snow falls on a day with a lower mean, and melts on one with a higher
    melt_factor: float = 2.0  # mm/°C/d


@compiled
def snow_day(
    snow: Snow, pack: float, throughfall: float, temperature: float, evaporation: float
) -> tuple[float, float, float]:
    """A day's snowfall, melt and sublimation. Snow meets the potential soil evaporation in the soil's place."""
    fallen = throughfall if temperature < snow.threshold else 0.0
    sublimated = min(evaporation, pack + fallen)
    melted = min(snow.melt_factor * max(temperature - snow.threshold, 0.0), pack + fallen - sublimated)
    return fallen, melted, sublimated
