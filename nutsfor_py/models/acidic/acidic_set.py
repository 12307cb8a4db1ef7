"""Reading and checking an ACIDIC set, with its weather."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from io_formats.parameter_set import Values
from io_formats.problems import NutsforError, Problem
from nutsfor_py.models.acidic.acidic_entries import LAYOUTS
from nutsfor_py.models.acidic.acidic_weather import Weather, date_of, read_daily_weather
from nutsfor_py.models.sets.checks import ROUNDING, check_depths
from nutsfor_py.models.sets.forms import Form, read_tables, stop_at_errors, where
from nutsfor_py.models.sets.parameter_set import layer_names
from nutsfor_py.soil.ions import BASE_CATIONS, CATIONS

TABLES = ("summary", "bypass", "routes", "water", "layer_water", "solution", "soil", "start", "transport", "budget")
FLOWS = ("matrix", "both", "macropores")  # the paper's cases A, B and C
MOST_LAYER_DAYS = 200_000  # of a run: 68 years of eight layers
_FARTHEST = 2.0  # m between a pore and a root, or between two pores
_ANIONS = ("NO3", "SO4", "Cl", "HCO3")


@dataclass(frozen=True)
class AcidicSet:
    """Values by symbol, in the units of `acidic_entries`."""

    name: str
    site: Mapping[str, float]
    layers: Mapping[str, np.ndarray]
    layer_names: tuple[str, ...]
    throughfall: Mapping[str, np.ndarray]
    additions: Mapping[str, np.ndarray]  # empty if there are none
    weather: Weather
    warnings: tuple[object, ...] = ()

    @property
    def years(self) -> np.ndarray:
        return np.unique(self.weather.dates.astype("datetime64[Y]").astype(int)) + 1970

    @property
    def thickness(self) -> np.ndarray:
        return self.layers["bottom"] - self.layers["top"]

    @property
    def soil_mass(self) -> np.ndarray:
        """kg/m²."""
        return self.layers["rho"] * self.thickness / 100


def chosen_flows(flow: str | None) -> tuple[str, ...]:
    if flow is None:
        return FLOWS
    if flow.strip().lower() not in FLOWS:
        raise NutsforError(f'There is no flow "{flow}". Choose matrix, both or macropores: the cases A, B and C.')
    return (flow.strip().lower(),)


def load_acidic(path: str | os.PathLike[str], weather: str | os.PathLike[str] | None = None) -> AcidicSet:
    """Read a folder of tables or a workbook. Raises InputError with all that is wrong."""
    name, tables, warnings = read_tables(path, FORM)
    site, layers, additions = tables["site"], tables["layers"], tables.get("additions")
    days, notes = read_daily_weather(Path(path), site, None if weather is None else Path(weather))
    if additions:
        dates = date_of(additions["year"], additions["day"])
        for i in where((dates < days.dates[0]) | (dates > days.dates[-1])):
            cause = f"{dates[i]} lies outside the run, {days.dates[0]} to {days.dates[-1]}, so this is not added."
            notes.append(additions.problem(i, "year", cause, "Check its year and day.", severity="warning"))
    stop_at_errors(notes)
    values = {symbol: float(value[0]) for symbol, value in site.numbers.items()}
    given = {**layers.numbers, "theta_sc": np.where(layers.given["theta_sc"], layers["theta_sc"], layers["theta_s"])}
    given["m"] = np.where(layers.given["m"], layers["m"], 1 - 1 / layers["n"])
    given["fr_rt"] = layers["fr_rt"] / layers["fr_rt"].sum()
    added = additions.numbers if additions else {}
    throughfall = tables["throughfall"].numbers
    return AcidicSet(name, values, given, layer_names(layers), throughfall, added, days, (*warnings, *notes))


def _check(tables: Mapping[str, Values]) -> Iterator[Problem]:
    site, layers = tables["site"], tables["layers"]
    yield from check_depths(layers)
    yield from _site(site, layers)
    yield from _pores(layers)
    yield from _distances(site, layers)
    yield from _chemistry(layers)
    yield from _throughfall(tables["throughfall"])


def _site(site: Values, layers: Values) -> Iterator[Problem]:
    first, last = (date_of(site[f"{end}_year"], site[f"{end}_day"])[0] for end in ("start", "end"))
    days = int((last - first).astype(int)) + 1
    if days < 1:
        yield site.problem(0, "end_year", f"The run ends on {last}, before it starts on {first}.", "Check both.")
    if days * len(layers) > MOST_LAYER_DAYS:
        remedy = f"Days times layers may be at most {MOST_LAYER_DAYS:,}. Shorten the run, or merge layers."
        yield site.problem(0, "end_year", f"The run has {days:,} days and {len(layers)} layers.", remedy)
    shares = sum(site[f"fr{ion}_we"][0] for ion in BASE_CATIONS)
    if site["FBC_we"] > 0 and abs(shares - 1) > ROUNDING:
        cause = f"frCa_we, frMg_we, frK_we and frNa_we add up to {shares:g}."
        yield site.problem(0, "FBC_we", cause, "They must add up to 1 where there is weathering.")
    if site["FBC_we"] > 0 and not layers["rf_we"].any():
        yield layers.problem(None, "rf_we", "No layer weathers, but FBC_we is above 0.", "Check both.")
    for symbol in ("n_NO3", "n_OC"):
        if site[symbol] > len(layers):
            yield site.problem(0, symbol, f"There are only {len(layers)} layers.", "Count them from 1 at the top.")


def _pores(layers: Values) -> Iterator[Problem]:
    saturated = np.where(layers.given["theta_sc"], layers["theta_sc"], layers["theta_s"])
    for i in where(saturated > layers["theta_s"]):
        cause = f"The micropores, {saturated[i]:g}, cannot exceed all pores, theta_s = {layers['theta_s'][i]:g}."
        yield layers.problem(i, "theta_sc", cause, "Check both.")
    for i in where(layers["theta_rc"] > saturated - 0.01):
        cause = f"The residual content, {layers['theta_rc'][i]:g}, is not 0.01 below the saturated, {saturated[i]:g}."
        yield layers.problem(i, "theta_rc", cause, "Check both.")
    for i in where(layers["theta_sg"] >= layers["theta_s"]):
        cause = f"The macropores, {layers['theta_sg'][i]:g}, must be less than all pores, {layers['theta_s'][i]:g}."
        yield layers.problem(i, "theta_sg", cause, "Check both.")
    for i in where(~layers.given["m"] & (layers["n"] < 1.01)):
        yield layers.problem(i, "n", "Without m, n must be at least 1.01.", "Give m too, or check n.")


def _distances(site: Values, layers: Values) -> Iterator[Problem]:
    remedy = "The paper prints such distances in m, but its results follow only if they are mm. Check the unit."
    for table, symbol, effect in (
        (site, "x_cR", "the trees get little water"),
        (site, "x_cR_matrix", "the trees get little water"),
        (layers, "x_gc", "hardly any water leaves the macropores"),
    ):
        for i in where(table[symbol] > _FARTHEST)[:1]:
            cause = f"At a distance of {table[symbol][i]:g} m, {effect}."
            yield table.problem(i, symbol, cause, remedy, severity="warning")


def _chemistry(layers: Values) -> Iterator[Problem]:
    for i in where(layers["Ca_a"] <= 0):
        yield layers.problem(i, "Ca_a", "The exchanger holds no Ca.", "Enter a trace, such as 0.01 mmolc/kg.")
    for i in where(layers["H_a"] <= 0):
        remedy = "The first pH follows from it. Enter what was measured, however little."
        yield layers.problem(i, "H_a", "The exchanger holds no H.", remedy)
    for i in where((layers["SO4_a"] > 0) & (layers["SO4_a"] >= layers["SO4_a_max"])):
        cause = f"{layers['SO4_a'][i]:g} is not below SO4_a_max, {layers['SO4_a_max'][i]:g} mmolc/kg."
        yield layers.problem(i, "SO4_a", cause, "Check both.")
    for i in where((layers["SO4_a_max"] > 0) & (layers["k_SA"] <= 0)):
        yield layers.problem(i, "k_SA", "The layer adsorbs sulphate, so this must be above 0.", "Enter it in mmolc/L.")


def _throughfall(table: Values) -> Iterator[Problem]:
    for i in where(np.diff(table["day"]) <= 0):
        yield table.problem(i + 1, "day", "The days must rise from row to row.", "Sort the rows, and drop repeats.")
    cations, anions = (sum(table[ion] for ion in ions) + np.zeros(len(table)) for ions in (CATIONS, _ANIONS))
    for i in where(anions > 1.05 * cations):
        cause = f"The anions, {anions[i]:g} mmolc/L, exceed the cations, {cations[i]:g}. H is taken to be the rest."
        yield table.problem(i, "H", cause, "If the water is not that acid, a cation is missing.", severity="warning")


FORM = Form(LAYOUTS, ("layers", "throughfall"), _check, "nutsfor acidic --template PATH")
