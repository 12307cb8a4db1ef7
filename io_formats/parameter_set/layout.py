"""The declaration of a table and its entries, and the units in which an entry may be given."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from io_formats.units import Conversion, Quantity
from io_formats.units.spelling import split_factor

VERSION = 1
VERSION_SYMBOL = "format_version"
NAME_SYMBOL = "name"
OPTIONAL = math.nan  # as a default: the entry may be left out, and then has no value


@dataclass(frozen=True)
class Entry:
    """One parameter. Without a `default` it is required."""

    symbol: str
    unit: str
    meaning: str
    low: float = 0.0
    high: float = math.inf
    default: float | None = None
    other_units: Mapping[str, float] = field(default_factory=dict)  # each with its size in `unit`
    aliases: tuple[str, ...] = ()
    whole: bool = False
    substance: str = ""  # with one, its mass, moles and charge convert

    @property
    def explanation(self) -> str:
        if self.default is None:
            return f"{self.meaning} Required."
        return f"{self.meaning} " + ("Optional." if math.isnan(self.default) else f"Default {self.default:g}.")

    def conversion(self, unit: str) -> Conversion:
        """From a unit as written, such as `10^-3 1/a`, to this entry's own. Raises UnitError."""
        factor, rest = split_factor(unit)
        if not rest and (factor != 1 or not unit.strip("()[] ")):
            return Conversion(factor)
        return Quantity(self.unit, self.substance, other_units=self.other_units).conversion(unit)


@dataclass(frozen=True)
class Layout:
    """A table. With a `key` it has one column for each entry, and the key names its rows; without, one row for each."""

    name: str
    meaning: str
    entries: tuple[Entry, ...]
    key: str = ""
    rows: tuple[str, ...] = ()  # the keys that a template starts with

    def entry(self, symbol: str) -> Entry:
        return next(entry for entry in self.entries if entry.symbol == symbol)
