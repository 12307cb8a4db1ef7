"""What weather services, models and people call the columns of daily weather."""

import re
from dataclasses import dataclass, field

from io_formats.text.columns import Labels
from io_formats.text.grid import Grid
from io_formats.text.labels import label_key
from io_formats.text.stated_units import units_in_prose

# Where a table has two labels of one row here, the earlier is read: total precipitation before rain, for example.
_LABELS = {
    "precipitation": (
        "precipitation precip prec prcp ppt pcp total_precipitation total_precip precipitation_sum precipitations "
        "PRECTOTCORR PRECTOT RSK RR RRR pr tp P_F P_mm P_mm_d P_mm_day "
        "niederschlag neerslag precipitacion precipitazione nederbord sade "
        "rain rainfall daily_rain rain_sum pluie regen lluvia"
    ),
    "pet": (
        "pet ETP ET0 ETo ETref ETpot Epot PE potential_evapotranspiration potential_evaporation reference_ET "
        "reference_evapotranspiration et0_fao_evapotranspiration et_short_crop ETPMON ETPGRILLE EV24 makkink penman"
    ),
    "t_mean": (
        "t_mean Tavg Tave Tmoy Tmed Tmit mean_temperature mean_temp temp_mean temperature_mean avg_temp temp_avg "
        "average_temperature air_temperature air_temp temperature_2m_mean Tair T2M TMK TG TM tas TA_F TA temperature "
        "temp temperatur temperatuur temperatura T"
    ),
    "t_min": (
        "t_min min_temperature minimum_temperature min_temp temp_min temperature_min temperature_2m_min T2M_MIN TNK TN "
        "tasmin tmmn"
    ),
    "t_max": (
        "t_max max_temperature maximum_temperature max_temp temp_max temperature_max temperature_2m_max T2M_MAX TXK TX "
        "tasmax tmmx"
    ),
    "global_radiation": (
        "globrad shortwave_radiation shortwave_radiation_sum ALLSKY_SFC_SW_DWN rsds SW_IN_F SW_IN Rg GLOT solar_rad "
        "srad globalstrahlung rayonnement_global"
    ),
    "net_radiation": "NETRAD Rnet",
    "humidity": "relhum rel_humidity relative_humidity_2m_mean RH_mean RH2M hurs UPM UG UM luftfeuchte humidite",
    "vapour_pressure": "vapor_pressure vappres vp VPM dampfdruck",
    "wind": "wind_speed_10m_mean wind_speed_mean WS WS_F WS2M WS10M u2 u10 sfcWind AWND wspd FFM FM FG vent",
    "sunshine": "sun_hours sunshine_hours sunshine_duration SDK sonnenscheindauer",
}
LABELS = {name: tuple(labels.split()) for name, labels in _LABELS.items()}


@dataclass(frozen=True)
class Service:
    """A source of tables that leave their units out, known by any label of each group of `signs`."""

    signs: tuple[tuple[str, ...], ...]
    means: dict[str, str] = field(default_factory=dict)  # for the key of a label: the label that it stands for


_TENTHS = {"tg": "TG (0.1 °C)", "tn": "TN (0.1 °C)", "tx": "TX (0.1 °C)", "fg": "FG (0.1 m/s)"}
KNMI = Service(
    (("stn",), ("yyyymmdd",)),
    _TENTHS
    | {"rh": "precipitation (0.1 mm)", "ev24": "EV24 (0.1 mm)", "q": "global_radiation (J/cm2)"}
    | {"sq": "sunshine (0.1 h)"},
)
DAYMET = Service((("yday",), ("prcp", "dayl", "swe")))
_SERVICES = (
    KNMI,
    DAYMET,
    Service((("souid", "staid"),), _TENTHS | {"rr": "RR (0.1 mm)"}),  # ECA&D
    Service((("messdatum",),), {"vpm": "VPM (hPa)"}),  # DWD
    Service((("aaaammjj",),), {"glot": "GLOT (J/cm2)"}),  # Météo-France
    Service((("globrad",), ("prec", "relhum", "vappres")), {"globrad": "globrad (MJ/m2/d)"}),  # LWFBrook90R
)


def service_of(header: list[str]) -> Service | None:
    keys = {label_key(label.partition("(")[0]) for label in header}
    return next((service for service in _SERVICES if all(keys.intersection(group) for group in service.signs)), None)


def with_units(grid: Grid, row: int, header: list[str], labels: Labels) -> list[str]:
    """A header with the units that its service implies, or that a legend above it gives: `RR: rain in 0.1 mm`."""
    service = service_of(header)
    means = dict(service.means) if service else {}
    for above in range(max(row - 100, 0), row):
        line = " ".join(grid.row(above))
        first = re.match(r"[#\s]*(\w+)", line)
        if first and first[1] in header and (found := labels.match(first[1])) and not found.unit:
            for unit in filter(found.column.accepts, units_in_prose(line)):
                means.setdefault(label_key(first[1]), f"{first[1]} ({unit})")
    return [means.get(label_key(label), label) for label in header]
