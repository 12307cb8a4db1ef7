"""The weather of a new site, with its PET and the temperature of its soil."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from io_formats.nut.fields import DAYS, MAX_YEARS, Array
from io_formats.problems import InputError, Problem
from io_formats.tables.weather_table import read_weather
from nutsfor_py.building.field.field_tables import Source
from nutsfor_py.building.field.origins import KROS, MEASURED, Origin, SiteDraft
from nutsfor_py.building.field.stand import Stand
from nutsfor_py.building.site_values import MONTH_LENGTHS, monthly_sums
from nutsfor_py.soil import evaporation

LONGEST_GAP = 5  # days
WIND_HEIGHT = 10.0  # m, as at weather stations
USUAL_WIND = 2.0  # m/s at 2 m
DIFFUSIVITY = 0.04  # m²/day, of heat in moist soil
FROST_SHARE = 0.25  # of the air's frost that reaches the ground, through snow and freezing water
_FAO = "FAO-56 (Allen et al., 1998), as in pyet 1.5"


@dataclass(frozen=True)
class Record:
    """The whole years of a weather table. Each series is [year, day]."""

    years: range
    series: dict[str, Array]
    file: str
    warnings: list[Problem]
    notes: list[str]

    def cycled(self, values: Array, years: range) -> Array:
        """A series by year for any years: outside the record, it repeats."""
        return values[(np.array(years) - self.years.start) % len(self.years)]


def read_record(source: Source) -> Record:
    weather = read_weather(source, need=("precipitation", "t_mean"), longest_gap=LONGEST_GAP)
    file = getattr(source, "file", str(source))
    warnings = [problem for problem in weather.problems if problem not in weather.conversions]
    notes = list(map(str, weather.conversions))
    if weather.leap_days:
        notes.append("NutsFor's years have 365 days, so the rain and PET of 29 February are added to the 28th.")
    weather = weather.without_leap_days()
    year_of_day = weather.dates.astype("datetime64[Y]").astype(int) + 1970
    years, days = np.unique(year_of_day, return_counts=True)
    if not len(whole := years[days == DAYS]):
        cause = f"The weather runs from {weather.dates[0]} to {weather.dates[-1]}, which holds no calendar year."
        raise InputError(Problem(cause, "Give every day from 1 January to 31 December of at least one year.", file))
    if len(whole) < len(years):
        notes.append(
            f"The weather of {' and '.join(map(str, years[days < DAYS]))} is left out: it is not a whole year."
        )
    kept = np.isin(year_of_day, whole)
    series = {name: values[kept].reshape(-1, DAYS) for name, values in weather.values.items()}
    if (dry := series["precipitation"].sum(axis=1) == 0).any():
        raise InputError(Problem(f"No rain falls in {whole[dry][0]}.", "Check that year's precipitation.", file))
    return Record(range(whole[0], whole[-1] + 1), series, file, warnings, notes)


def run_years(record: Record, stand: Stand, end_year: int | None) -> range:
    first = int(stand.given.get("start_year", record.years[0]))
    last = int(stand.given.get("end_year", max(record.years[-1], first)) if end_year is None else end_year)
    if not first <= last < first + MAX_YEARS:
        cause, remedy = f"A run from {first} cannot end in {last}.", f"It may last from 1 to {MAX_YEARS:,} years."
        raise InputError(stand.problem("end_year", cause, remedy) if end_year is None else Problem(cause, remedy))
    return range(first, last + 1)


def add_climate(draft: SiteDraft, record: Record, stand: Stand, depths: Array) -> None:
    """`depths` are those of the layers' middles, in m."""
    origin = MEASURED
    if draft.years.start < record.years.start or draft.years.stop > record.years.stop:
        origin = Origin("measured", f"The weather of {record.years[0]} to {record.years[-1]} repeats in other years.")
        draft.notes.append(origin.how)
    draft.put("weather.rain", record.cycled(record.series["precipitation"], draft.years), origin)
    draft.put("weather.temperature", record.cycled(record.series["t_mean"], draft.years), origin)
    pet, origins = _pet(draft, record, stand)
    draft.put("weather.pet", record.cycled(pet, draft.years), *origins)
    draft.derive(
        "soil.temperature",
        record.cycled(soil_temperature(record.series["t_mean"], depths), draft.years),
        f"Heat conduction from the air, at an assumed diffusivity of {DIFFUSIVITY} m²/day. Snow and freezing are"
        f" assumed to let {FROST_SHARE:.0%} of the frost through.",
    )


def soil_temperature(air: Array, depths: Array) -> Array:
    """[year, month, layer] from the air's [year, day], by the exact solution of heat conduction in a deep soil.

    A wave of frequency ω at the surface is, at depth z, damped by exp(−z/d) and late by z/d, where d = √(2D/ω).
    """
    surface = np.where(air < 0, FROST_SHARE * air, air).ravel()
    waves, per_metre = np.fft.rfft(surface), np.sqrt(np.pi * np.fft.rfftfreq(surface.size) / DIFFUSIVITY)
    daily = (np.fft.irfft(waves * np.exp(-(1 + 1j) * depth * per_metre), surface.size) for depth in depths)
    return np.stack([monthly_sums(layer.reshape(air.shape)) / MONTH_LENGTHS for layer in daily], axis=-1)


def _pet(draft: SiteDraft, record: Record, stand: Stand) -> tuple[Array, list[Origin]]:
    """Each day takes the first way for which it has the data."""
    ways = [(record.series.get("pet", np.full(record.series["t_mean"].shape, np.nan)), MEASURED)]
    if np.isnan(ways[0][0]).any():
        if "latitude" not in stand.given:
            cause = "The weather does not give PET for every day, and working it out takes the latitude."
            raise InputError(stand.problem("latitude", cause, "Add latitude to this table, in degrees north."))
        ways += estimates_of_pet(record.series, stand.given)
    pet, used = np.full(ways[0][0].shape, np.nan), {}
    for values, origin in ways:
        if (days := np.isnan(pet) & ~np.isnan(values)).any():
            pet[days], used[origin] = values[days], days.sum()
    if len(used) == 1:
        return pet, list(used)
    origins = [origin._replace(how=f"{days} days: {origin.how or 'as given.'}") for origin, days in used.items()]
    cause = "Long gaps leave PET to be found in more than one way. " + " ".join(origin.how for origin in origins)
    remedy = "The ways can differ by a fifth. Fill the gaps, or remove the columns that have them."
    draft.warnings.append(Problem(cause, remedy, record.file, severity="warning"))
    return pet, origins


def estimates_of_pet(series: Mapping[str, Array], place: Mapping[str, float]) -> list[tuple[Array, Origin]]:
    """PET in mm/day by each method, from the best to the crudest. It is NaN where a method lacks its data."""

    def given(name: str, otherwise: Array | float = np.nan) -> Array:
        values = series.get(name, np.full(series["t_mean"].shape, np.nan))
        return np.where(np.isnan(values), otherwise, values)

    days, latitude, elevation = np.arange(1, DAYS + 1), place["latitude"], place.get("elevation", 0.0)
    mean, saturated = series["t_mean"], evaporation.saturated_vapour_pressure
    above = evaporation.extraterrestrial_radiation(days, latitude)
    sunlight = given("global_radiation", evaporation.radiation_from_sunshine(given("sunshine"), days, latitude))
    coldest, warmest = given("t_min", mean), given("t_max", mean)
    from_humidity = given("humidity") / 100 * (saturated(coldest) + saturated(warmest)) / 2
    vapour = 10 * given(
        "vapour_pressure", np.where(np.isnan(from_humidity), saturated(given("t_min")), from_humidity) / 10
    )
    humidity = 100 * vapour / saturated(mean)
    net = evaporation.net_radiation(sunlight, above, mean, humidity, evaporation.GRASS_ALBEDO, elevation)
    height = place.get("wind_height", WIND_HEIGHT)
    wind = np.nan_to_num(evaporation.wind_at_two_metres(given("wind"), height), nan=USUAL_WIND)
    how = f"Penman-Monteith for reference grass, at {elevation:g} m."
    how += (
        f" The wind is taken to be that at {height:g} m." if "wind" in series else f" The wind is {USUAL_WIND:g} m/s."
    )
    if "humidity" not in series and "vapour_pressure" not in series:
        how += " The dew point is the day's lowest temperature."
    extremes = given("t_min"), given("t_max")
    return [
        (
            evaporation.fao56(given("net_radiation", net), coldest, warmest, vapour, wind, elevation),
            Origin("derived", how, _FAO),
        ),
        (evaporation.makkink(sunlight, mean), Origin("derived", "Makkink, from radiation.", f"{KROS}, equation 1")),
        (
            evaporation.hargreaves(above, *extremes),
            Origin("derived", "Hargreaves, from the range of temperature.", _FAO),
        ),
        (
            evaporation.oudin(above, mean),
            Origin("derived", "Oudin, from temperature.", "Oudin et al. (2005), as in pyet 1.5"),
        ),
    ]
