"""What NuCSAM needs of a parameter set, and a set made ready for a run."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from io_formats.parameter_set import Values
from io_formats.problems import InputError, Problem
from nutsfor_py.models.sets import checks, daily_entries, entries
from nutsfor_py.models.sets.daily_checks import check_daily_water, check_weather
from nutsfor_py.models.sets.declaring import needing
from nutsfor_py.models.sets.forms import Form, where
from nutsfor_py.models.sets.parameter_set import ParameterSet, SetSource, prepare_run
from nutsfor_py.models.sets.weather import with_weather
from nutsfor_py.soil.ions import N_SOLUTES, NUTRIENTS

StrPath = str | os.PathLike[str]
MOST_LAYER_DAYS = 4_000_000  # rows of a daily table, which then take about 1.5 GB

# Table 4.2 of the report. Its shares of mineralisation are left out, since warmth and moisture take their place.
_SHEDDING = np.array([0, 0, 0, 0, 0.1, 0.1, 0.1, 0.1, 0.2, 0.2, 0.1, 0.1])
_UPTAKE = np.array([0.01, 0.01, 0.05, 0.08, 0.15, 0.15, 0.15, 0.15, 0.1, 0.09, 0.05, 0.01])
USUAL_SEASONS = {"lf": _SHEDDING, "rd": _SHEDDING, "ru": _UPTAKE}
USUAL_HALVING_PH = 2.75  # of nitrification; unchecked, it would take a drying litter layer below pH 2


def _check_water(tables: Mapping[str, Values]) -> Iterator[Problem]:
    site = tables["site"]
    yield from checks.check_site(site)
    yield from checks.check_depths(tables["layers"])
    yield from checks.check_curves(tables["layers"])
    yield from check_daily_water(tables)
    if "stand" in tables:
        yield from checks.check_stand(site, tables["stand"])
    if "weather" in tables:
        yield from check_weather(tables["weather"])
        yield from checks.check_series(tables, int(site["start_year"][0]), int(site["end_year"][0]))


def _check_whole(tables: Mapping[str, Values]) -> Iterator[Problem]:
    yield from checks.check_set(tables)
    if "weather" not in tables:
        yield from check_daily_water(tables)
    yield from _phosphate(tables["layers"], tables["stand"], tables["deposition"])


def _phosphate(layers: Values, stand: Values, deposition: Values) -> Iterator[Problem]:
    if not stand.given["ctP"].any():
        others = [(layers, entry.symbol) for entry in daily_entries.PHOSPHATE_IN_LAYERS] + [(deposition, "P_td")]
        for table, symbol in [(table, symbol) for table, symbol in others if table.given[symbol].any()][:1]:
            cause = "Phosphate is left out, since the stand has no contents of P."
            yield table.problem(None, symbol, cause, "To run it, give ctP in the table stand.", severity="warning")
        return
    living = np.array([checks.part_named(key) in entries.PARTS[:4] for key in stand.keys])
    for i in where(living & ~stand.given["ctP"]):
        yield stand.problem(i, "ctP", "Other parts have a content of P.", "Give it for every living part, or for none.")
    for i in where((layers["PSC"] > 0) & ~(layers["KPO4_ad"] > 0)):
        yield layers.problem(
            i, "KPO4_ad", "A layer that sorbs phosphate needs this value.", "Enter it, or leave PSC out."
        )
    for i in where((layers["ctP_ad"] > 0) & (layers["ctP_ad"] >= layers["PSC"])):
        yield layers.problem(i, "ctP_ad", f"It is not below the capacity, PSC, of {layers['PSC'][i]:g}.", "Check both.")


def _form(*, water_only: bool, own_weather: bool) -> Form:
    weather = (daily_entries.RETENTION, *[daily_entries.WEATHER] * own_weather)
    if water_only:
        site = needing(entries.SITE, ("start_year", "end_year"))
        layers = needing(entries.LAYERS, ("top", "bottom", "fr_rt"))
        return Form((site, layers, entries.STAND, *weather), ("layers",), _check_water)
    layouts = (entries.SITE, entries.LAYERS, entries.STAND, entries.DEPOSITION, entries.SEASONS, *weather)
    return Form(layouts, ("layers", "stand", "deposition"), _check_whole)


def prepare_nucsam(
    source: SetSource, weather: StrPath | None, scenario: StrPath | None, end_year: int | None, *, water_only: bool
) -> ParameterSet:
    """Read and check all the input of a run. A set that comes from here may be passed again, with no options."""
    if water_only and scenario is not None:
        raise InputError(Problem("A table of deposition does nothing to the water.", "Leave out the scenario."))
    parameters = prepare_run(source, scenario, end_year, _form(water_only=water_only, own_weather=weather is None))
    if weather is not None:
        parameters = with_weather(parameters, weather)
    site = parameters.tables["site"]
    if parameters.weather is None and np.isnan(parameters.site["P_mean"]):
        remedy = "Give a weather file (--weather), or a table weather, or P_mean and T for synthetic weather."
        raise InputError(site.problem(0, "P_mean", "NuCSAM needs daily weather, and the set has none.", remedy))
    years, layers = parameters.years.size, len(parameters.layer_names)
    if 365 * max(years, parameters.site["init_years"]) * layers > MOST_LAYER_DAYS:
        cause = f"By day, {layers} layers can be run for {MOST_LAYER_DAYS // (365 * layers)} years at most."
        raise InputError(site.problem(0, "end_year", cause, "Shorten the run, merge layers, or use `nutsfor resam`."))
    if water_only:
        return parameters
    phosphate = not np.isnan(parameters.stand["leaves"]["ctP"])
    nutrients = (*NUTRIENTS, "P") if phosphate else NUTRIENTS
    constants = {**parameters.site, "pH_ni": float(np.nan_to_num(parameters.site["pH_ni"], nan=USUAL_HALVING_PH))}
    seasons = parameters.seasons or USUAL_SEASONS
    return replace(parameters, site=constants, seasons=seasons, solutes=N_SOLUTES, nutrients=nutrients)
