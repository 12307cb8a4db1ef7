"""The declaration of a column of measurements."""

import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np

from io_formats import text
from io_formats.text.missing import Gap, read_gap
from io_formats.text.numbers import DecimalMarks, NotANumber, parse_number, quoted
from io_formats.units import Quantity, Typical
from io_formats.units.conversion import WATER

_NO_CLASS = frozenset(("na", "n/a", "n.a.", "#n/a", "nan", "null", "-", "–", "—", ".", "?", "-999", "-9999"))


@dataclass(frozen=True)
class Column:
    """A quantity with its unit and range or, if it has `choices`, a class. See also `text.Column`."""

    name: str
    unit: str
    meaning: str
    low: float = -np.inf
    high: float = np.inf
    aliases: tuple[str, ...] = ()
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # each class, and its other spellings
    other_units: Mapping[str, float] = field(default_factory=dict)  # that follow from no rule, with their size
    doubtful_below: float = 0.0  # a column with no stated unit that stays below this is probably in another
    _: KW_ONLY
    substance: str = ""
    per: str = ""
    or_units: tuple[str, ...] = ()
    loose: tuple[str, ...] = ()
    required: bool = False
    needs_unit: bool = False  # then no unit is assumed
    typical: Typical | None = None
    slack: float = 0.0  # a value this little outside the range is moved to its end

    @cached_property
    def searched(self) -> text.Column:
        unit = "" if self.choices else self.unit or "-"
        units = self.substance, self.per, self.other_units, self.or_units
        return text.Column(self.name, self.aliases, self.required, unit, self.loose, *units)

    def parse(self, cell: str, marks: DecimalMarks) -> tuple[float, Gap | None]:
        """A cell's number as written, or the place of its class, and the kind of gap if it is one. Else NotANumber."""
        if not cell:
            return np.nan, None
        if self.choices:
            if cell.casefold() in _NO_CLASS and cell not in self.choices:  # Na is a class, and NA a blank
                return np.nan, Gap.MISSING
            key = text.label_key(re.sub(r"^([0-9]+)[.,]0+$", r"\1", cell))
            for place, (name, spellings) in enumerate(self.choices.items()):
                if key in map(text.label_key, (name, *spellings)) and not re.search(r"^-|[0-9][.,]0*[1-9]", cell):
                    return place, None
            raise NotANumber(f"{quoted(cell)} is not a known class.", f"Use one of: {', '.join(self.choices)}.")
        try:
            return parse_number(cell, marks), None
        except NotANumber:
            kind, value = read_gap(cell, marks) or (None, np.nan)
            # Only an amount has a limit of detection: "<-5" °C or "<3" for pH is no such thing.
            is_amount = self.low == 0 and (kind is not Gap.TRACE or self.substance == WATER or len(cell) > 1)
            if kind is None or (kind in (Gap.BELOW_LIMIT, Gap.TRACE) and not is_amount):
                raise
            return value, kind

    def out_of_range(self, cell: str) -> NotANumber:
        limits = f"{self.low:g} to {self.high:g} {self.unit}".strip()
        remedy = "Check its unit, or leave the cell empty if the value is not known."
        return NotANumber(f"{quoted(cell)} is outside the range {limits}.", remedy)

    def doubt_of_unit(self, values: np.ndarray) -> tuple[str, str, bool] | None:
        """For values that seem to be in another unit: the cause, the remedy, and whether they cannot be in this one."""
        values = values[~np.isnan(values)]
        if self.typical and len(values) and not self.typical.low <= (mean := values.mean()) <= self.typical.high:
            quantity = Quantity(self.unit, self.substance, self.per, self.other_units)
            likely = quantity.likely_units(mean, self.typical)
            impossible = np.mean((values < self.low - self.slack) | (values > self.high + self.slack))
            hopeless = bool(likely and impossible > 0.1)
            if mean and (hopeless or len(values) >= self.typical.least):
                cause = f"The mean, {mean:.3g}, is very {'low' if mean < self.typical.low else 'high'} for {self.unit}."
                cause += f" The values may be in {' or '.join(likely)}." if likely else ""
                return cause, self._name_the_unit(likely), hopeless
        if 0 < values.max(initial=0.0) < self.doubtful_below:
            cause = f"Every value is below {self.doubtful_below:g}, which is very little in {self.unit}."
            by_size = {size: unit for unit, size in reversed(list(self.other_units.items()))}
            lifting = [u for size, u in by_size.items() if self.doubtful_below <= size * values.max() <= self.high]
            likely = [unit for unit in self.other_units if unit in lifting][:3]
            cause += f" The values may be in {' or '.join(likely)}." if likely else ""
            return cause, self._name_the_unit(likely), False
        return None

    def _name_the_unit(self, likely: list[str]) -> str:
        labels = [f'"{self.name} ({unit})"' for unit in likely or [self.unit]]
        return f"Name the unit in the header: {' or '.join(labels)}."
