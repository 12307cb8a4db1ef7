"""The series that a table of daily weather may hold."""

from dataclasses import replace

from io_formats.tables.declared import Column
from io_formats.text.weather_labels import LABELS
from io_formats.units import Typical
from io_formats.units.conversion import WATER

_YEAR = 300  # days that show a climate
_DEGREES = ("°F", "K", "0.1 °C")
_SUN = ("MJ/m2/d", "J/cm2/d", "kWh/m2/d", "J/m2/d")
RAIN = Typical(0.25, 14, ("in", "m", "kg/m2/s", "0.1 mm"), _YEAR)
PET = Typical(0.4, 8, ("in", "m", "0.1 mm"), _YEAR)
AIR = Typical(-18, 32, _DEGREES, 20)

# fmt: off
_COLUMNS = (
    Column("t_mean", "°C", "Mean air temperature", -70, 50, ("Tave", "Tavg", "temperature", "mean_temperature"),
           typical=AIR),
    Column("t_min", "°C", "Lowest air temperature", -80, 45, ("min_temperature",),
           typical=Typical(-25, 27, _DEGREES, _YEAR)),
    Column("t_max", "°C", "Highest air temperature", -65, 60, ("max_temperature",),
           typical=Typical(-12, 38, _DEGREES, _YEAR)),
    Column("precipitation", "mm", "Precipitation", 0, 2000, ("RF", "rain", "rainfall", "precip"), substance=WATER,
           per="d", typical=RAIN),
    Column("net_radiation", "W/m²", "Net radiation", -200, 500, ("Rn",), per="d", typical=Typical(15, 250, _SUN, _YEAR),
           other_units={"MJ/m2/d": 1e6 / 86_400}, doubtful_below=35),
    Column("global_radiation", "W/m²", "Incoming sunlight", 0, 560, ("solar_radiation", "Rs"), per="d", slack=5,
           typical=Typical(50, 340, _SUN, _YEAR), other_units={"MJ/m2/d": 1e6 / 86_400}, doubtful_below=45),
    Column("humidity", "%", "Relative humidity", 0, 100, ("relative_humidity", "RH"), slack=3,
           typical=Typical(10, 100, ("fraction",))),
    Column("vapour_pressure", "kPa", "Vapour pressure", 0, 8, typical=Typical(0.1, 3.5, ("hPa", "Pa"), 20)),
    Column("wind", "m/s", "Wind speed", 0, 60, ("wind_speed",), typical=Typical(0.2, 9, ("km/h", "0.1 m/s"), _YEAR)),
    Column("sunshine", "h", "Hours of bright sun", 0, 24, other_units={"min": 1 / 60, "h/d": 1.0}),
    Column("pet", "mm", "Potential evapotranspiration", 0, 30, substance=WATER, per="d", typical=PET, slack=1),
)
# fmt: on
ALL_COLUMNS = tuple(replace(column, loose=LABELS[column.name]) for column in _COLUMNS)
# Without those that only serve to work out another.
COLUMNS = tuple(column for column in ALL_COLUMNS if column.name not in ("vapour_pressure", "sunshine"))
