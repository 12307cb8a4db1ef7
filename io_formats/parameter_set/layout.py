"""The declaration of a table and its entries, and the units in which an entry may be given."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field

from io_formats.text.labels import same_unit

VERSION = 1
VERSION_SYMBOL = "format_version"
NAME_SYMBOL = "name"
OPTIONAL = math.nan  # as a default: the entry may be left out, and then has no value

_POWER_OF_TEN = re.compile(r"[x×*]?\s*(?:10\s*\^\s*|1e|10(?=-))([+-]?[0-9]{1,2})(?:[\s*·]+(.*))?", re.IGNORECASE)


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

    @property
    def explanation(self) -> str:
        if self.default is None:
            return f"{self.meaning} Required."
        return f"{self.meaning} " + ("Optional." if math.isnan(self.default) else f"Default {self.default:g}.")

    def scale(self, unit: str) -> float | None:
        """The size of a unit as written, such as `10^-3 1/a`, in this entry's own. None if it is no unit of it."""
        unit = unicodedata.normalize("NFKC", re.sub(r"10(?=[⁰¹²³⁴-⁹⁻])", "10^", unit))
        unit, factor = re.sub(r"^/", "1/", unit.strip("()[] ").replace("−", "-")), 1.0
        if power := _POWER_OF_TEN.fullmatch(unit):
            unit, factor = power[2] or "", 10.0 ** int(power[1])
        if not unit:
            return factor
        unit = re.sub(r"(?<![a-z])(?:yr|year|y)(?![a-z])", "a", unit, flags=re.IGNORECASE)
        for known, size in {self.unit: 1.0, **self.other_units}.items():
            same_prefix = known.startswith("Mg") == unit.startswith("Mg")  # labels ignore case, but mg is not Mg
            if same_prefix and (same_unit(unit, known) or (unit.endswith("-1") and same_unit(f"1 {unit}", known))):
                return factor * size
        return None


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
