"""What takes a value from a user's unit to ours. A conversion that could be either of two is refused."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

import numpy as np

from io_formats.units.spelling import Dimensions, Unit, parse_unit, spelling_key, split_factor, temperature_scale
from io_formats.units.substances import FORMS, SUBSTANCES, grams_per_mol, is_weighed_two_ways

Values = TypeVar("Values", float, np.ndarray)
WATER = "water"  # as a substance: a kilogram on a square metre is a millimetre
_GRAMS_OF_WATER = 1e6  # in a cubic metre
_TO_CELSIUS = {"C": (1.0, 0.0), "F": (5 / 9, -160 / 9), "K": (1.0, -273.15)}
_PH = ("ph", "phunits", "phunit")


class UnitError(ValueError):
    """Why a unit cannot be converted, and what to do. It is `uncertain` if it is of the right kind."""

    def __init__(self, cause: str, remedy: str, *, uncertain: bool = False) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy, self.uncertain = cause, remedy, uncertain


@dataclass(frozen=True)
class Conversion:
    """Call it with a number or an array. It is false if it changes nothing."""

    factor: float = 1.0
    offset: float = 0.0
    from_ph: bool = False

    def __call__(self, values: Values) -> Values:
        if self.from_ph:
            return self.factor * 10.0 ** -np.clip(values, -300, 300)
        return values * self.factor + self.offset if self else values

    def __bool__(self) -> bool:
        return self != Conversion()

    def __str__(self) -> str:
        if self.from_ph:
            return f"10^({np.log10(self.factor):.4g} − pH)"
        shift = f"{'−' if self.offset < 0 else '+'} {abs(self.offset):.5g}" if self.offset else ""
        return f"{f'× {self.factor:.5g}' if self.factor != 1 else ''} {shift}".strip()


class Typical(NamedTuple):
    """Where the mean of a column of `least` values or more lies, and the units that it is often in by mistake."""

    low: float
    high: float
    units: tuple[str, ...] = ()
    least: int = 1


@dataclass(frozen=True)
class Quantity:
    """The unit in which something is wanted.

    With a `substance`, masses, moles and charges convert. With `per`, the time that a row stands for, so do an amount
    and its rate. `other_units` gives the size of units that follow from no rule.
    """

    unit: str
    substance: str = ""
    per: str = ""
    other_units: Mapping[str, float] = field(default_factory=dict, hash=False)

    def conversion(self, given: str, form: str = "") -> Conversion:
        """From the given unit to this one, or UnitError. `form` is what the column's label says was weighed."""
        if given == self.unit:
            return Conversion()
        if found := self._special(given):
            return found[0]
        if spelling_key(given).startswith("mgha") and not given.strip("([ ").startswith("Mg"):
            cause = f'The unit "{given}" is milligrams, and probably stands for megagrams.'
            raise UnitError(cause, f"Give it as {self.unit} or Mg/ha.", uncertain=True)
        theirs = parse_unit(given)
        if theirs and form and not theirs.form:
            theirs = replace(theirs, form=form)
        listed = {unit: size for unit, size in self.other_units.items() if theirs and parse_unit(unit) == theirs}
        for unit, size in (listed or {self.unit: 1.0, **self.other_units}).items():
            ours = parse_unit(unit)
            if theirs and ours:
                factor = self._factor(theirs, ours, given)
            else:
                scale, rest = split_factor(given)
                factor = scale if spelling_key(rest) == spelling_key(unit) else None
            if factor is not None:
                return Conversion(float(f"{factor * size:.14g}"))
        wanted = self.unit if spelling_key(self.unit) else "plain numbers"
        raise UnitError(
            f'The unit "{given[:60]}" is not one that can be converted to {wanted}.',
            f"Convert the values to {' or '.join([wanted, *self.other_units][:4])}, and correct the unit.",
        )

    def accepts(self, given: str) -> bool:
        """Whether a text is a unit of this kind, even one that is too uncertain to convert."""
        try:
            self.conversion(given)
        except UnitError as error:
            return error.uncertain
        return True

    def likely_units(self, mean: float, typical: Typical) -> list[str]:
        """Those of the units often mistaken for this one in which a column's mean would be typical."""
        return [unit for unit in typical.units if typical.low <= self.conversion(unit)(mean) <= typical.high]

    def _special(self, given: str) -> tuple[Conversion] | None:
        """Temperatures and pH, which no factor converts."""
        if (scale := temperature_scale(given)) and temperature_scale(self.unit) == (1.0, "C"):
            factor, offset = _TO_CELSIUS[scale[1]]
            return (Conversion(factor * scale[0], offset),)
        if spelling_key(given) in _PH:
            if spelling_key(self.unit) in ("", *_PH):
                return (Conversion(),)
            if self.substance == "H" and self.accepts("mol/L"):
                return (replace(self.conversion("mol/L"), from_ph=True),)
        return None

    def _factor(self, theirs: Unit, ours: Unit, given: str) -> float | None:
        if theirs.is_parts and ours.amount and self.substance in SUBSTANCES:
            theirs = _by_mass(theirs, ours)
        elif ours.is_parts and theirs.amount and self.substance in SUBSTANCES:
            ours = _by_mass(ours, theirs)
        elif ours.is_parts and not ours.ratio_of and theirs.ratio_of not in ("", "mass", "length"):
            return None
        size, dimensions = theirs.size / ours.size, theirs.dimensions
        if theirs.amount and ours.amount:
            dimensions = _times(dimensions, {theirs.amount: -1}, {ours.amount: 1})
        elif theirs.amount == "mass" and self.substance == WATER:
            size, dimensions = size / _GRAMS_OF_WATER, _times(dimensions, {"mass": -1, "length": 3})
        if dimensions != ours.dimensions:
            period = parse_unit(self.per) if self.per else None
            for power in (1, -1):
                if period and _times(dimensions, {kind: power for kind, _ in period.dimensions}) == ours.dimensions:
                    size *= period.size**power
                    break
            else:
                return None
        if theirs.amount and ours.amount:
            content = self._content(theirs, ours, given)
            return content and size * content
        return None if theirs.ratio_of and ours.ratio_of and theirs.ratio_of != ours.ratio_of else size

    def _content(self, theirs: Unit, ours: Unit, given: str) -> float | None:
        """How much of our gram, mole or mole of charge there is in theirs."""
        known = SUBSTANCES.get(self.substance)
        if theirs.amount == ours.amount and (theirs.form == ours.form or not (theirs.form or ours.amount == "mass")):
            return 1.0
        if not known or any(unit.form and FORMS[unit.form][0] != known.element for unit in (theirs, ours)):
            return None
        in_water = dict(ours.dimensions).get("length") == -3
        if (theirs.amount, ours.amount) == ("moles", "charge") and known.charge > 1 and not (theirs.form or in_water):
            cause = (
                f'The unit "{given}" may count moles of {self.substance} or of its charge. It is read in {self.unit}.'
            )
            raise UnitError(cause, f'Write "molc" for charge, or "mol {self.substance}".', uncertain=True)
        moles = []
        for unit in (theirs, ours):
            if unit.amount == "mass":
                if unit is theirs and not unit.form and is_weighed_two_ways(self.substance):
                    raise self._which_mass(given)
                moles.append(1 / grams_per_mol(unit.form or known.element))
            elif unit.amount == "moles":
                moles.append(FORMS[unit.form][1] if unit.form else 1.0)
            elif known.charge:
                moles.append(1 / known.charge)
            else:
                cause = f'{self.substance} has no fixed charge, so "{given}" cannot be converted to {self.unit}.'
                raise UnitError(cause, "Give it by mass or in moles.", uncertain=True)
        return moles[0] / moles[1]

    def _which_mass(self, given: str) -> UnitError:
        ion, element = self.substance, SUBSTANCES[self.substance].element
        top, slash, below = given.strip("()[] ").partition("/")
        forms = [f'"{top} {form}/{below}"' if slash else f'"{top} as {form}"' for form in (ion, element)]
        times = grams_per_mol(ion) / grams_per_mol(element)
        cause = (
            f'The unit "{given}" may be the mass of {ion} or of {ion}-{element}, which differ {times:.2g}-fold. '
            f"It is read in {self.unit}."
        )
        return UnitError(cause, f"Write the unit as {forms[0]} or as {forms[1]}.", uncertain=True)


def _times(dimensions: Dimensions, *others: Mapping[str, int]) -> Dimensions:
    total = Counter(dict(dimensions))
    for other in others:
        total.update(other)
    return frozenset(item for item in total.items() if item[1])


def _by_mass(parts: Unit, other: Unit) -> Unit:
    """Parts of a substance in a solid are g/g. In water, 1 ppm is 1 mg/L."""
    if parts.ratio_of == "length":
        return parts
    if dict(other.dimensions).get("length") == -3:
        per_volume = frozenset({("mass", 1), ("length", -3)})
        return Unit(parts.size * _GRAMS_OF_WATER, per_volume, "mass", parts.form) if parts.size < 1e-3 else parts
    return Unit(parts.size, frozenset(), "mass", parts.form, "mass")
