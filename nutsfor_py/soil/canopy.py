"""What a canopy does to a day's water: equations 2 to 8 of Kros et al. (1996). Water is in mm and time in days."""

import math
from typing import NamedTuple

from nutsfor_py.compiled import compiled

WETTING_RAIN = 0.3  # less than this does not end a dry spell
MIDWINTER = 15.0  # day of the year


class Canopy(NamedTuple):
    cover: float  # sc
    capacity: float  # A_wc,max
    rain_intensity: float  # R
    wet_factor: float  # fE_wet in midsummer: evaporation during rain, over the reference evaporation
    winter_wet_factor: float  # the same in midwinter
    dry_factor: float  # fE_dry
    crop_factor: float  # f_c
    interception_effect: float  # f_i
    drying: float = 3.5  # ε of equation 8, mm/√d; the report does not print it


@compiled
def wet_factor(canopy: Canopy, day_of_year: float) -> float:
    """fE_wet. The report gives its range; the cosine is ours."""
    winter = 0.5 + 0.5 * math.cos(2.0 * math.pi * (day_of_year - MIDWINTER) / 365.25)
    return canopy.wet_factor + winter * (canopy.winter_wet_factor - canopy.wet_factor)


@compiled
def intercept(canopy: Canopy, stored: float, rain: float, reference: float, day_of_year: float) -> tuple[float, float]:
    """Gash's interception (3, 4), and the water still on the canopy at the end of the day (5, 6).

    That water is part of the interception already. It only leaves less room for the next day's rain.
    """
    if canopy.cover == 0.0 or canopy.capacity == 0.0:
        return 0.0, 0.0
    room = canopy.capacity - stored
    evaporating = reference * wet_factor(canopy, day_of_year) / canopy.rain_intensity  # per unit of rain
    if evaporating >= canopy.cover:
        saturating = math.inf
    elif evaporating == 0.0:
        saturating = room / canopy.cover
    else:
        saturating = -room / evaporating * math.log1p(-evaporating / canopy.cover)
    if rain < saturating:
        caught = rain * canopy.cover
        stored += room * rain / saturating
    else:
        caught = saturating * canopy.cover + evaporating * (rain - saturating)
        stored = canopy.capacity
    dry_time = max(1.0 - rain / canopy.rain_intensity, 0.0)
    return caught, stored * math.exp(-reference * canopy.dry_factor / canopy.capacity * dry_time)


@compiled
def potential_transpiration(canopy: Canopy, reference: float, interception: float) -> float:
    """Equation 7."""
    return max(canopy.crop_factor * canopy.cover * reference - canopy.interception_effect * interception, 0.0)


@compiled
def drying_limit(canopy: Canopy, dry_days: float) -> float:
    """The most that the soil gives up on a day of a dry spell (8).

    The report multiplies this by the potential evaporation, which would halve what its own tables show.
    """
    return canopy.drying * (math.sqrt(dry_days + 1.0) - math.sqrt(dry_days))
