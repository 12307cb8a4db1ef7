"""What a set must satisfy for a run by day."""

import calendar
from collections.abc import Iterator, Mapping

import numpy as np

from io_formats.parameter_set import Values
from io_formats.problems import Problem
from io_formats.text import suggest
from io_formats.text.numbers import quoted
from nutsfor_py.models.sets.forms import where


def check_weather(weather: Values) -> Iterator[Problem]:
    year, day = weather["year"].astype(int), weather["day"].astype(int)
    leap = np.array([calendar.isleap(y) for y in year.tolist()])
    ends_year = (day == 365) | ((day == 366) & leap)
    next_day = (np.diff(year) == 0) & (np.diff(day) == 1)
    next_year = (np.diff(year) == 1) & (day[1:] == 1) & ends_year[:-1]
    for i in where(~(next_day | next_year)):
        cause = f"Day {day[i + 1]} of {year[i + 1]} follows day {day[i]} of {year[i]}."
        yield weather.problem(i + 1, "day", cause, "Give every day once, in order. Only a leap year may have 366.")
    for i in (0,) * int(day[0] != 1) + (len(day) - 1,) * int(not ends_year[-1]):
        yield weather.problem(i, "day", "The weather does not cover whole years.", "Start on day 1 and end on day 365.")
    for i in where(~weather.given["E_r"] & ~weather.given["K_in"]):
        yield weather.problem(i, "E_r", "The day has neither E_r nor K_in.", "Give one of them.")


def check_daily_water(tables: Mapping[str, Values]) -> Iterator[Problem]:
    """The canopy, and a curve for every layer."""
    site, layers = tables["site"], tables["layers"]
    for symbol in ("sc", "A_wc_max"):
        if not site.given[symbol][0]:
            yield site.problem(0, symbol, "Daily weather needs this value.", site.layout.entry(symbol).meaning)
    measured = np.isin(layers.keys, tables["retention"].keys if "retention" in tables else [])
    remedy = "Give theta_s, alpha, n and K_s, or the layer's rows in the table retention."
    for symbol in ("theta_s", "K_s"):
        for i in where(~layers.given[symbol] & ~measured):
            yield layers.problem(i, symbol, "Daily weather needs this value.", remedy)
    for i in where(layers.given["alpha"] & measured):
        yield layers.problem(i, "alpha", "The layer has a curve in the table retention too.", "Keep only one.")
    if "retention" in tables:
        yield from _retention(tables["retention"], layers)


def _retention(curves: Values, layers: Values) -> Iterator[Problem]:
    keys = np.array(curves.keys)
    for name in list(dict.fromkeys(curves.keys))[: len(layers) + 1]:
        rows = np.flatnonzero(keys == name).tolist()
        suction, water, conductivity = (curves[symbol][rows] for symbol in ("h", "theta", "K"))
        if name not in layers.keys:
            remedy = suggest(name, layers.keys) or "Use the name that it has in the table layers."
            yield curves.problem(rows[0], "layer", f"There is no layer {quoted(name)}.", remedy)
        elif len(rows) < 3 or suction[0] != 0:
            yield curves.problem(rows[0], "h", "The curve is too short.", "Give at least three suctions, from 0.")
        else:
            for symbol, wrong, remedy in (
                ("h", np.diff(suction) <= 0, "List a layer's suctions once each, rising."),
                ("theta", np.diff(water) >= 0, "The water content must fall as the suction rises."),
                ("K", np.diff(conductivity) > 0, "The conductivity cannot rise with the suction."),
            ):
                for i in where(wrong):
                    later, earlier = curves[symbol][[rows[i + 1], rows[i]]]
                    yield curves.problem(rows[i + 1], symbol, f"{later:g} follows {earlier:g}.", remedy)
