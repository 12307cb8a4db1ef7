"""The daily weather of a run: from the set's own table, from any weather file, or synthetic."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from io_formats.problems import InputError, Problem
from io_formats.tables.weather_table import read_weather
from nutsfor_py.models.sets.parameter_set import ParameterSet
from nutsfor_py.soil.evaporation import extraterrestrial_radiation, makkink, oudin
from nutsfor_py.soil.synthetic_weather import Climate, generate

_FEBRUARY_28 = 58  # days into the year
_COLDEST_DAY = 20


def repeated(table_years: np.ndarray, years: np.ndarray) -> np.ndarray:
    """For each year of a run, the year that stands for it in a table whose years repeat."""
    first, last = int(table_years[0]), int(table_years[-1])
    return first + (years - first) % (last - first + 1)


def daily_weather(parameters: ParameterSet) -> dict[str, np.ndarray]:
    """`date`, `P`, `T` and `E_r` on every day of the run, and its `year` from 0. Synthetic if the set has none."""
    ends = (
        (np.append(parameters.years, parameters.years[-1] + 1) - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    )
    lengths = np.diff(ends).astype(int)
    calendar = {"date": np.arange(ends[0], ends[-1]), "year": np.repeat(np.arange(lengths.size), lengths)}
    return calendar | (_synthetic(parameters) if parameters.weather is None else _recorded(parameters, lengths))


def _synthetic(parameters: ParameterSet) -> dict[str, np.ndarray]:
    site = parameters.site
    climate = Climate(site["P_mean"], site["T"], site["T_amplitude"], site["latitude"], site["fr_wet_days"])
    values = generate(climate, int(parameters.years[0]), int(parameters.years[-1]), int(site["seed"])).values
    return {"P": values["precipitation"], "T": values["t_mean"], "E_r": values["pet"]}


def _recorded(parameters: ParameterSet, lengths: np.ndarray) -> dict[str, np.ndarray]:
    """A year that stands in for one of another length gains a dry 29 February, or adds its rain to the day before."""
    table = parameters.weather
    assert table is not None
    reference = np.where(np.isnan(table["E_r"]), makkink(table["K_in"], table["T"]), table["E_r"])
    record, stand_ins = np.column_stack([table["P"], table["T"], reference]), repeated(table["year"], parameters.years)
    starts, ends = (np.searchsorted(table["year"], stand_ins, side) for side in ("left", "right"))
    years = []
    for start, end, length in zip(starts, ends, lengths, strict=True):
        days = record[start:end]
        if length > len(days):
            days = np.insert(days, _FEBRUARY_28 + 1, days[_FEBRUARY_28] * (0, 1, 1), axis=0)
        elif length < len(days):
            rain, days = days[_FEBRUARY_28 + 1, 0], np.delete(days, _FEBRUARY_28 + 1, axis=0)
            days[_FEBRUARY_28, 0] += rain
        years.append(days)
    return dict(zip(("P", "T", "E_r"), np.concatenate(years).T, strict=True))


def with_weather(parameters: ParameterSet, path: str | os.PathLike[str]) -> ParameterSet:
    """The set under the whole years of any weather table that we read, or of `Weather data.nut`."""
    read, file = read_weather(Path(path), need=("precipitation",)), str(path)
    notes = list(read.problems)

    def note(cause: str, remedy: str = "") -> None:
        notes.append(Problem(cause, remedy, file, severity="warning"))

    year = read.dates.astype("datetime64[Y]").astype(int) + 1970
    demand = next((name for name in ("pet", "global_radiation") if name in read.values), None)
    if demand != "pet" and "t_mean" not in read.values:
        remedy = "Add a column of potential evaporation, or one of mean temperature, at best with global radiation."
        raise InputError(Problem("The weather does not tell how much water can evaporate.", remedy, file))
    used = [name for name in ("precipitation", "t_mean", demand) if name is not None and name in read.values]
    if any(np.isnan(read.values[name]).any() for name in used):
        read_weather(Path(path), need=used)  # names the gap that was too long to fill

    first = year[0] + (str(read.dates[0])[-5:] != "01-01")
    last = year[-1] - (str(read.dates[-1])[-5:] != "12-31")
    span = f"The weather runs from {read.dates[0]} to {read.dates[-1]}"
    if first > last:
        raise InputError(Problem(f"{span}, which holds no whole year.", "Give 1 January to 31 December.", file))
    if (first, last) != (year[0], year[-1]):
        note(f"{span}. Only its whole years, {first} to {last}, are used.")
    start, end = parameters.years[[0, -1]]
    if first > start or last < end:
        remedy = "To run the weather's own years, set start_year and end_year in the table site."
        note(f"The weather has {first} to {last}. These years repeat to cover {start} to {end}.", remedy)

    values: dict[str, np.ndarray] = {name: read.values[name] for name in used}
    site, day = parameters.site, (read.dates - read.dates.astype("datetime64[Y]")).astype(int) + 1
    if "t_mean" not in values:
        wave = np.cos(2 * np.pi * (day - _COLDEST_DAY) / 365.25) * np.sign(site["latitude"])
        values["t_mean"] = site["T"] - site["T_amplitude"] * wave
        note("The weather has no temperature. A smooth wave around the set's T stands in, with no cold spells.")
    if demand is None:
        values["pet"] = oudin(extraterrestrial_radiation(day, site["latitude"]), values["t_mean"])
        cause = "The weather has neither evaporation nor radiation, so evaporation is estimated, by Oudin's formula,"
        note(
            f"{cause} from the temperature and a latitude of {site['latitude']:g}°.",
            "Check latitude in the table site.",
        )
    names = {"P": "precipitation", "T": "t_mean", "E_r": "pet", "K_in": "global_radiation"}
    table = {"year": year} | {symbol: values.get(name, np.full(year.size, np.nan)) for symbol, name in names.items()}
    whole = (year >= first) & (year <= last)
    return replace(
        parameters,
        weather={symbol: column[whole] for symbol, column in table.items()},
        warnings=(*parameters.warnings, *notes),
    )
