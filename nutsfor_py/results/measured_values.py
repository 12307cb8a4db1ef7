"""From measurements as a laboratory wrote them to values of the model's variables, in the model's units."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from io_formats.problems import Problem
from io_formats.tables.observed import Measurement
from io_formats.text import Table, label_key
from io_formats.text.missing import Gap, find_codes
from io_formats.text.numbers import quoted
from io_formats.text.thousands import thousands_in_column
from io_formats.units import Conversion, Quantity, UnitError
from io_formats.units.conversion import WATER
from io_formats.units.substances import SUBSTANCES, form_in, is_weighed_two_ways, labels_of
from nutsfor_py.results.variables import VARIABLES

# µmol/L. Soil water is hardly ever as dilute as this on average, so such numbers are probably in mg/L or mmol/L.
_LEAST_MEANS = {"Ca": 2.0, "Mg": 1.5, "Na": 6.0, "Cl": 6.0, "SO4": 2.5, "Si": 6.0, "DOC": 20.0}
_PERIODS = {"day": "d", "month": "month", "year": "yr"}
_PH_RANGE = 1.0, 14.0


class Measurand(NamedTuple):
    """A variable of the model, with the substance that a label names and the form that it says was weighed."""

    variable: str
    substance: str = ""
    form: str = ""

    @property
    def quantity(self) -> Quantity:
        table, column = VARIABLES[self.variable]
        substance = self.substance or next((word for word in column.name.split("_") if word in SUBSTANCES), "")
        return Quantity(column.unit, WATER if column.unit.startswith("mm/") else substance, _PERIODS[table.step])


def _names() -> dict[str, Measurand]:
    names = {name.casefold(): Measurand(name) for name, (table, _) in VARIABLES.items() if table.step != "run"}
    for name in VARIABLES:
        if name.startswith(("solution.", "acidity.")):
            names[label_key(name.partition(".")[2])] = Measurand(name)
    for ion in SUBSTANCES:
        if (variable := f"solution.{ion.replace('PO4', 'P')}") in VARIABLES:
            names |= {
                label_key(label): Measurand(variable, ion, form_in(label, ion)) for label in (ion, *labels_of(ion))
            }
    return names


_NAMES = _names()


@lru_cache(maxsize=4096)
def measurand(label: str) -> Measurand | None:
    """What a label such as `exchanger.Ca`, `Ca2+`, `NO3-N` or `sulphate` stands for."""
    return _NAMES.get(label.rstrip(".").casefold()) or _NAMES.get(label_key(label))


def mass_units(variable: str) -> list[tuple[str, Conversion]]:
    """The units in which laboratories give a major solute, each with its conversion to the model's."""
    table, _, ion = variable.partition(".")
    if table != "solution" or ion not in _LEAST_MEANS:
        return []
    units = [f"mg {ion}/L", f"mg {SUBSTANCES[ion].element}/L"] if is_weighed_two_ways(ion) else ["mg/L"]
    return [(unit, Measurand(variable).quantity.conversion(unit)) for unit in (*units, "mmol/L")]


class MeasuredValues:
    """Converts the series of one table, and keeps what must be said of them."""

    def __init__(self, table: Table) -> None:
        self._table, self._gaps = table, table.gaps()
        self._conversions: dict[tuple[str, tuple[str, ...]], Conversion] = {}
        self._converted: list[str] = []
        self._doubts: list[Problem] = []
        self.errors: list[Problem] = []

    def values(self, series: Sequence[Measurement]) -> NDArray[np.float64]:
        """Those of one variable in one layer. NaN where a measurement is left out."""
        variable, first = _known(series[0]).variable, series[0]
        written = np.array([one.value for one in series])
        values = np.array([np.nan if np.isnan(one.value) else self._conversion(one)(one.value) for one in series])
        low, high = _possible(variable)
        possible = (values >= low) & (values <= high) | np.isnan(values)
        codes = find_codes(written, possible)
        for one, is_code, is_possible in zip(series, codes, possible, strict=True):
            if kind := one.gap or (Gap.CODE if is_code else None if is_possible else Gap.IMPOSSIBLE):
                self._gaps.add(kind if is_possible or is_code else Gap.IMPOSSIBLE, one.column, [one.row])
        values[codes | ~possible] = np.nan
        if all(one.column == first.column for one in series):
            rows, position = [self._table.rows[one.row] for one in series], self._table.positions[first.column]
            for doubt in thousands_in_column(self._table.grid, rows, position, written, quoted(first.column)):
                (self.errors if doubt.severity == "error" else self._doubts).append(doubt)
        if not any(one.units for one in series):
            self._doubt_unit(first, variable, values[~np.isnan(values)])
        return values

    def warnings(self) -> list[Problem]:
        cause = f"Values are converted: {'; '.join(self._converted[:30])}."
        converted = [self._table.problem(None, None, cause, severity="warning")] if self._converted else []
        return [*converted, *self._gaps.warnings(), *self._doubts]

    def _conversion(self, one: Measurement) -> Conversion:
        if (key := (one.variable, one.units)) not in self._conversions:
            try:
                self._conversions[key] = conversion = _convert(_known(one), one.units)
                if conversion:
                    unit = VARIABLES[_known(one).variable][1].unit
                    self._converted.append(f"{one.variable} from {one.units[0]} to {unit} ({conversion})")
            except UnitError as refusal:
                self._conversions[key] = Conversion()
                known = _known(one).variable
                cause = f"{known} is in {VARIABLES[known][1].unit}. {refusal.cause}"
                self.errors.append(self._table.problem(one.row, one.column, cause, refusal.remedy))
        return self._conversions[key]

    def _doubt_unit(self, first: Measurement, variable: str, values: NDArray[np.float64]) -> None:
        units = mass_units(variable)
        if units and len(values) >= 3 and 0 < values.mean() < (least := _LEAST_MEANS[variable.partition(".")[2]]):
            likely = next((unit for unit, conversion in units if conversion(values.mean()) >= least), units[0][0])
            cause = f"{first.variable} has a mean of {values.mean():.3g}, very little in µmol/L. It may be in {likely}."
            remedy = 'If so, name the unit in the label or in a column "unit".'
            self._doubts.append(self._table.problem(first.row, first.column, cause, remedy, severity="warning"))


def _known(one: Measurement) -> Measurand:
    known = measurand(one.variable)
    assert known is not None
    return known


def _convert(known: Measurand, units: tuple[str, ...]) -> Conversion:
    if known.quantity.unit == "pH":  # a unit that is stated for the whole table is not meant for it
        if salt := next((unit for unit in units if re.search("kcl|cacl", label_key(unit))), None):
            raise UnitError(f"A pH in {salt} is that of the soil, not of its water.", "Leave it out.")
        return Conversion()
    conversions = {known.quantity.conversion(unit, known.form) for unit in units} or {Conversion()}
    if len(conversions) > 1:
        raise UnitError(f"This value is given two units: {' and '.join(map(quoted, units))}.", "Keep one.")
    return conversions.pop()


def _possible(variable: str) -> tuple[float, float]:
    """Net fluxes and the acid neutralising capacity may be negative; concentrations, stocks and water may not."""
    unit = VARIABLES[variable][1].unit
    if unit == "pH":
        return _PH_RANGE
    signed = unit == "µeq/L" or (unit.endswith(("/month", "/yr")) and not unit.startswith("mm/"))
    return -np.inf if signed else 0.0, 100.0 if unit == "%" else np.inf
