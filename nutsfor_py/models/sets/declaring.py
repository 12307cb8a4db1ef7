"""Helpers for declaring the entries of a parameter set: the usual units, and a table made out of another."""

from collections.abc import Collection
from dataclasses import replace

from io_formats.parameter_set import OPTIONAL, Entry, Layout

# The units that an entry may be given in, each with its size in the entry's own.
MASS = {"Mg/ha": 1e3, "t/ha": 1e3}
CONTENT = {"molc/kg": 1e3, "cmolc/kg": 10.0, "meq/kg": 1.0}
FLUX = {"kmolc/ha/a": 1e3, "eq/ha/a": 1.0, "keq/ha/a": 1e3}
YEARLY_WATER = {"cm/a": 10.0, "m/a": 1e3, "mm": 1.0}
DAILY_WATER = {"mm": 1.0, "m/d": 1e3}
VOLUME = {"-": 1.0, "%": 0.01}


def fraction(symbol: str, meaning: str, default: float | None = None) -> Entry:
    return Entry(symbol, "-", meaning, 0, 1, default, {"%": 0.01})


def rate(symbol: str, meaning: str, high: float, default: float | None = None, *aliases: str) -> Entry:
    return Entry(symbol, "1/a", meaning, 0, high, default, aliases=aliases)


def year(symbol: str, meaning: str, default: float | None = None) -> Entry:
    return Entry(symbol, "-", meaning, 1, 9999, default, {"a": 1.0}, whole=True)


def needing(layout: Layout, needed: Collection[str], default: float = OPTIONAL) -> Layout:
    """The table for a model that reads only a part of it. What was required and is not `needed` gets the default."""
    kept = {layout.key, *needed}
    entries = (e if e.default is not None or e.symbol in kept else replace(e, default=default) for e in layout.entries)
    return replace(layout, entries=tuple(entries))
