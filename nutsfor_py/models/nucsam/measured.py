"""Measurements in the soil, such as those of lysimeters, beside NuCSAM's daily results."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from io_formats.problems import InputError, Problem
from io_formats.tables.observed import Measurement, read_measurements
from io_formats.text import Table, label_key
from io_formats.text.missing import find_codes
from io_formats.text.numbers import quoted
from io_formats.text.table import MAX_REPORTED
from io_formats.units import Quantity, UnitError
from nutsfor_py.models.nucsam.nucsam_form import StrPath
from nutsfor_py.models.sets.parameter_set import ParameterSet
from nutsfor_py.results.goodness import crm, nmae
from nutsfor_py.results.measured_values import MeasuredValues, measurand
from nutsfor_py.soil.ions import CL, IONS, VALENCE

# NutsFor's variables, in µmol/L, with our column for each and the factor to its unit.
_DISSOLVED = {
    **{f"solution.{ion}": (f"{ion}_molc_m3", VALENCE[place] / 1000) for place, ion in enumerate(IONS[: CL + 1])},
    "solution.P": ("PO4_molc_m3", 1e-3),
    "solution.pH": ("pH", 1.0),
    "acidity.al_to_base_cations": ("Al_Bc_mol_mol", 1.0),
}


class _Physical(NamedTuple):
    column: str
    quantity: Quantity
    low: float
    high: float
    labels: tuple[str, ...]


_PHYSICAL = (
    _Physical(
        "water_content_m3_m3",
        Quantity("m3/m3", other_units={"%": 0.01, "vol%": 0.01}),
        *(0.0, 1.0),
        ("water content", "soil water content", "soil moisture", "moisture", "theta", "θ", "VWC", "SWC"),
    ),
    _Physical(
        "pressure_head_cm",
        Quantity("cm", other_units={"hPa": 1.0197, "kPa": 10.197, "mbar": 1.0197}),
        *(-1e7, 1e4),
        ("pressure head", "head", "matric potential"),
    ),
    _Physical("temperature_degC", Quantity("°C"), -60.0, 70.0, ("temperature", "soil temperature", "T_soil")),
)
_BY_LABEL = {label_key(label): one for one in _PHYSICAL for label in (one.column, *one.labels)}


class Measured(NamedTuple):
    values: pd.DataFrame  # layer, variable, value, and the first day of each sample and the day after its last
    warnings: list[Problem]


def _physical(label: str) -> _Physical | None:
    """A label with a % is not a name yet, although its key would be: the % is its unit."""
    return None if "%" in label else _BY_LABEL.get(label_key(label))


def _column(label: str) -> str | None:
    if physical := _physical(label):
        return physical.column
    known = measurand(label)
    return _DISSOLVED[known.variable][0] if known and known.variable in _DISSOLVED else None


def _layer(parameters: ParameterSet, cell: str, is_depth: bool) -> int | None:
    """From 1: by its name, its number, or a depth in cm. A depth at a boundary is of the layer above."""
    names, bottoms = parameters.layer_names, parameters.layers["bottom"]
    if is_depth:
        within = parameters.layers["top"][0] <= float(cell) <= bottoms[-1]
        return int(np.searchsorted(bottoms, float(cell) - 1e-9)) + 1 if within else None
    numbered = {str(place): place for place in range(1, len(names) + 1)}
    named = {name.casefold(): place for place, name in enumerate(names, 1)}
    return named.get(cell.casefold()) or numbered.get(cell.casefold().removeprefix("layer").removesuffix(".0").strip())


def read_observed(path: StrPath, parameters: ParameterSet, *, water_only: bool) -> Measured:
    """Read a table of date, layer or depth, variable and value, or one with a column for each variable."""
    table, measurements, warnings = read_measurements(
        path, {}, lambda label: bool(_column(label) or measurand(label)), lambda *cell: _layer(parameters, *cell)
    )
    simulated = {one.column for one in _PHYSICAL}
    if not water_only:
        simulated |= {column for column, _ in _DISSOLVED.values() if column[:3] != "PO4" or "P" in parameters.nutrients}
    groups: dict[tuple[str, int], list[Measurement]] = {}
    left_out: dict[str, Measurement] = {}
    for one in measurements:
        if (column := _column(one.variable)) is None or column not in simulated:
            left_out.setdefault(one.variable, one)
        elif one.layer is not None:
            groups.setdefault((column, one.layer), []).append(one)
        elif not np.isnan(one.value):
            remedy = 'Give it a "depth" in cm, or a "layer" by its name or by its number from the top.'
            raise InputError(table.problem(one.row, None, "The measurement does not say where it was taken.", remedy))
    for name, one in list(left_out.items())[:MAX_REPORTED]:
        cause = f"This run has no {quoted(name)}, so those values are left out."
        warnings.append(table.problem(one.row, one.column, cause, severity="warning"))

    solutes, rows = MeasuredValues(table), []
    for (column, layer), group in groups.items():
        values = _values(group, table, solutes, warnings)
        rows += [
            (parameters.layer_names[layer - 1], column, v, *_days(one)) for one, v in zip(group, values, strict=True)
        ]
    if solutes.errors:
        raise InputError(solutes.errors[:MAX_REPORTED])
    bare = [one for (column, _), group in groups.items() if "molc" in column for one in group if not one.units]
    for one in bare[:1]:
        cause, remedy = "Concentrations without a unit are taken as µmol/L.", 'Name the unit, as in "Al (molc/m3)".'
        warnings.append(table.problem(one.row, one.column, cause, remedy, severity="warning"))
    return _within_run(rows, parameters, table, [*warnings, *solutes.warnings()])


def _values(group: Sequence[Measurement], table: Table, solutes: MeasuredValues, warnings: list[Problem]) -> np.ndarray:
    """One series in the unit of our column. NaN where a value is left out."""
    physical, written = _physical(group[0].variable), np.array([one.value for one in group])
    if physical is None:
        known = measurand(group[0].variable)
        assert known is not None
        return solutes.values(group) * _DISSOLVED[known.variable][1]
    values = written.copy()
    for units in {one.units for one in group} - {()}:
        rows = [place for place, one in enumerate(group) if one.units == units]
        try:
            values[rows] = physical.quantity.conversion(units[0])(written[rows])
        except UnitError as refusal:
            raise InputError(
                table.problem(group[rows[0]].row, group[0].column, refusal.cause, refusal.remedy)
            ) from None
    possible = (values >= physical.low) & (values <= physical.high) | np.isnan(values)
    codes = find_codes(written, possible)
    for place in np.flatnonzero(~possible & ~codes)[:1]:
        cause = f"{values[place]:g} {physical.quantity.unit} cannot be right."
        raise InputError(
            table.problem(group[place].row, group[place].column, cause, "Check the value, and name its unit.")
        )
    for place in np.flatnonzero(codes)[:1]:
        cause = f"{written[place]:g} is taken as a code for a missing value."
        warnings.append(table.problem(group[place].row, group[place].column, cause, severity="warning"))
    return np.where(codes, np.nan, values)


def _days(one: Measurement) -> tuple[np.datetime64, np.datetime64]:
    """The first day of a measurement's day, month or year, and the day after its last."""
    year, month, day = one.date
    start = np.datetime64("-".join([f"{year:04d}", *(f"{part:02d}" for part in (month, day) if part)]))
    end = start + np.timedelta64(1, "D" if day else "M" if month else "Y")
    return start.astype("datetime64[D]"), end.astype("datetime64[D]")


def _within_run(rows: list[tuple], parameters: ParameterSet, table: Table, warnings: list[Problem]) -> Measured:
    first, last = parameters.years[[0, -1]].tolist()
    known = [row for row in rows if not np.isnan(row[2])]
    kept = [row for row in known if first <= row[3].astype("datetime64[Y]").astype(int) + 1970 <= last]
    if not kept:
        cause = f"The table has no measurement, from {first} to {last}, of anything that this run simulates."
        raise InputError(
            [table.problem(None, None, cause, "Check its dates and the names of its variables."), *warnings]
        )
    if len(kept) < len(known):
        cause = (
            f"{len(known) - len(kept)} of {len(known)} measurements are not from {first} to {last}, and are left out."
        )
        warnings.append(table.problem(None, None, cause, severity="warning"))
    return Measured(pd.DataFrame(kept, columns=["layer", "variable", "value", "start", "end"]), warnings)


def beside_measurements(measured: pd.DataFrame, frames: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The tables `observed` and `fit`. A measurement of a month or a year meets the mean of its days."""
    origin, series, fit = frames["daily_soil"]["date"].to_numpy()[0], [], []
    for (variable, layer), rows in measured.groupby(["variable", "layer"], sort=False):
        frame = frames["daily_soil" if variable in frames["daily_soil"] else "daily_solution"]
        daily = frame.loc[frame["layer"] == layer, variable].to_numpy(float)
        start, end = (
            (rows[name].to_numpy() - origin).astype("timedelta64[D]").astype(int) for name in ("start", "end")
        )
        averaged = 10.0**-daily if variable == "pH" else daily
        ours = np.array([averaged[first:last].mean() for first, last in zip(start, end, strict=True)])
        ours, theirs = -np.log10(ours) if variable == "pH" else ours, rows["value"].to_numpy()
        middle = (origin + ((start + end - 1) // 2).astype("timedelta64[D]")).astype("datetime64[s]")
        series.append(
            pd.DataFrame({"date": middle, "layer": layer, "variable": variable, "value": theirs, "simulated": ours})
        )
        fit.append((variable, layer, len(rows), theirs.mean(), ours.mean(), nmae(ours, theirs), crm(ours, theirs)))
    return {
        "observed": pd.concat([one.sort_values("date") for one in series], ignore_index=True),
        "fit": pd.DataFrame(fit, columns=["variable", "layer", "count", "measured", "simulated", "NMAE", "CRM"]),
    }
