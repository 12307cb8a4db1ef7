"""The stand whose water balance is followed: its settings, their defaults, and the report's class tables."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from io_formats.problems import InputError, Problem
from io_formats.tables.measurements import Column, parse_settings
from nutsfor_py.risk.critical_loads.classes import SPECIES_NAMES, TEXTURE_NAMES


class Canopy(NamedTuple):
    storage: float  # mm
    free_throughfall: float
    leaf_area_index: float


# Klap et al. (2000), Tables 2 and 3: in summer, and in winter.
CANOPIES = {
    "pine": (Canopy(1.0, 0.15, 3.0), Canopy(1.0, 0.15, 2.5)),
    "spruce": (Canopy(2.8, 0.05, 12.0), Canopy(2.8, 0.05, 10.0)),
    "oak": (Canopy(0.9, 0.3, 4.0), Canopy(0.3, 0.8, 0.5)),
    "beech": (Canopy(1.0, 0.1, 6.0), Canopy(0.3, 0.8, 0.5)),
}
# Table 4: the part of the available water that trees take at full rate, when they need 2 mm a day.
DEPLETION = {"coarse": 0.63, "medium": 0.49, "loess": 0.49, "fine": 0.42, "peat": 0.46}


class Stand(NamedTuple):
    """The two rates are the report's for inland plots below 1000 m. It prints no value for the others."""

    species: str = "spruce"
    texture: str = "medium"
    available_water: float = 100.0
    rain_rate: float = 1.91
    wet_evaporation: float = 0.20
    extinction: float = 0.5
    height: float = 20.0
    canopy_resistance: float = 150.0
    albedo: float = 0.12
    latitude: float | None = None

    def describe(self, *names: str) -> str:
        units = {column.name: column.unit for column in SETTINGS}
        shown = {name: value if isinstance(value, str) else f"{value or 0:g}" for name, value in self._asdict().items()}
        return ", ".join(f"{name} {shown[name]} {units[name]}".strip() for name in names)


SETTINGS = (
    Column("species", "", "Main tree species", choices={name: SPECIES_NAMES[name] for name in CANOPIES}),
    Column("texture", "", "Texture class", choices=TEXTURE_NAMES),
    Column("available_water", "mm", "Water between field capacity and wilting point", 5, 1000, aliases=("awc",)),
    Column("rain_rate", "mm/h", "Mean rate of rainfall", 0.1, 50),
    Column("wet_evaporation", "mm/h", "Mean evaporation during rain", 0.01, 2),
    Column("extinction", "", "Extinction coefficient of net radiation", 0.1, 1.5),
    Column("height", "m", "Tree height", 0.5, 120),
    Column("canopy_resistance", "s/m", "Resistance of a dry canopy with enough water, over day and night", 0, 5000),
    Column("albedo", "", "Part of the sunlight that is reflected", 0, 1),
    Column("latitude", "°", "Degrees north", -90, 90),
)


def stand_from(settings: Mapping[str, float | str]) -> Stand:
    """The default stand, with these changes."""
    fields: dict[str, Any] = parse_settings(settings, SETTINGS)
    for column in SETTINGS:
        if column.choices and column.name in fields:
            fields[column.name] = list(column.choices)[int(fields[column.name])]
    stand = Stand(**fields)
    if stand.wet_evaporation >= stand.rain_rate:
        raise InputError(Problem("wet_evaporation must be less than rain_rate, or the canopy would never fill."))
    return stand
