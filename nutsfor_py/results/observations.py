"""Measurements, and how a run's results compare with them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from io_formats.output.columns import Step
from io_formats.output.rows import day_of_year, ordinals
from io_formats.problems import InputError, Problem
from io_formats.tables.observed import Measurement, read_measurements
from io_formats.text.labels import suggest_label
from io_formats.text.numbers import quoted
from io_formats.text.table import MAX_REPORTED
from io_formats.writing.safe_write import StrPath
from nutsfor_py.results.goodness import crm, nmae
from nutsfor_py.results.means import mean
from nutsfor_py.results.measured_values import MeasuredValues, mass_units, measurand
from nutsfor_py.results.result import Result, rows_of
from nutsfor_py.results.variables import VARIABLES

if TYPE_CHECKING:
    import pandas as pd

_NEEDS = {"day": "a year, a month and a day", "month": "a year and a month"}


@dataclass(frozen=True, repr=False)
class Series:
    """The measurements of one variable in one layer, in order of time. A date may come more than once."""

    variable: str
    layer: int | None
    when: NDArray[np.int64]  # (measurement, key), with the keys of the variable's table
    values: NDArray[np.float64]
    unit_stated: bool = True

    def __repr__(self) -> str:
        layer = f", layer {self.layer}" if self.layer else ""
        return f"<{len(self.values):,} measurements of {self.variable}{layer}, {self.when[0, 0]}-{self.when[-1, 0]}>"

    @property
    def repeated(self) -> NDArray[np.bool_]:
        """Which values look like filled gaps: one non-zero number that is a quarter of them, and four or more."""
        distinct, counts = np.unique(self.values, return_counts=True)
        commonest = distinct[counts.argmax()]
        return (self.values == commonest) & bool(commonest and counts.max() >= max(4, len(self.values) / 4))

    def simulated(self, result: Result) -> NDArray[np.float64]:
        """The result's value at each measurement, or NaN where it has none."""
        table = VARIABLES[self.variable][0].name
        if table not in result or (self.layer or 0) > result.layers:
            return np.full(len(self.values), np.nan)
        times, wanted = ordinals(rows_of(result, table).when), ordinals(self.when)
        places = np.searchsorted(times, wanted).clip(max=len(times) - 1)
        return np.where(times[places] == wanted, result.values(self.variable, layer=self.layer)[places], np.nan)


class Fit(NamedTuple):
    variable: str
    layer: int | None
    unit: str
    pairs: int
    observed_mean: float
    simulated_mean: float
    nmae: float
    crm: float


@dataclass(frozen=True, repr=False)
class Observations:
    """Measurements, from `read_observations`."""

    series: tuple[Series, ...]
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        names = list(dict.fromkeys(one.variable for one in self.series))
        shown = ", ".join(names[:6]) + f" and {len(names) - 6} more" * (len(names) > 6)
        years = [int(year) for one in self.series for year in one.when[[0, -1], 0]] or [0]
        count = sum(len(one.values) for one in self.series)
        return f"<Observations: {count:,} values of {shown}, {min(years)}-{max(years)}, {len(self.warnings)} warnings>"

    def fit(self, result: Result) -> "pd.DataFrame":
        """For each variable and layer: the number of pairs, both means, NMAE and CRM."""
        import pandas as pd

        return pd.DataFrame(fits(self, result), columns=Fit._fields).astype({"layer": "Int64"})


def fits(observations: Observations, result: Result) -> list[Fit]:
    """The fit of each series, over the measurements for which the result has a value."""
    found = []
    for series in observations.series:
        simulated = series.simulated(result)
        paired = np.isfinite(simulated)
        ours, theirs = simulated[paired], series.values[paired]
        unit, scores = VARIABLES[series.variable][1].unit, [np.nan] * 4
        if len(ours):
            scores = [float(mean(values, is_ph=unit == "pH")) for values in (theirs, ours)]
            scores += [nmae(ours, theirs), crm(ours, theirs)]
        found.append(Fit(series.variable, series.layer, unit, len(ours), *scores))
    return found


def unit_doubts(observations: Observations, result: Result) -> list[str]:
    """A warning for each series with no stated unit that would lie near the run's values in a laboratory's unit."""
    found = []
    for series, fit in zip(observations.series, fits(observations, result), strict=True):
        if not series.unit_stated and fit.pairs and 0 < 5 * fit.observed_mean < fit.simulated_mean:
            misfits = {u: abs(np.log(to(fit.observed_mean) / fit.simulated_mean)) for u, to in mass_units(fit.variable)}
            if misfits and misfits[likely := min(misfits, key=misfits.__getitem__)] < np.log(2.5):
                found.append(
                    f"The measurements of {fit.variable} in layer {fit.layer} are read in {fit.unit}: "
                    f"their mean is {fit.observed_mean:.3g}, and the run's {fit.simulated_mean:.3g}. "
                    f'They may be in {likely}. If so, name the unit in the label or in a column "unit".'
                )
    return found


def read_observations(path: StrPath, *, layers: Mapping[str, int] | None = None) -> Observations:
    """Read a table of date (or year and month), layer, variable and value, or one with a column for each variable.

    A variable is a result's, such as "exchanger.Ca", or a bare species of the soil solution, such as "Ca".
    For a table with a column of values for each layer, give those columns' `layers`: {"Shallow": 1, "Deep": 8}.
    """
    table, measurements, warnings = read_measurements(path, layers or {}, lambda label: bool(measurand(label)))
    errors: list[Problem] = []
    unknown: dict[str, Problem] = {}
    groups: dict[tuple[str, int | None], list[Measurement]] = {}
    for measured in measurements:
        if (known := measurand(measured.variable)) is None:
            if measured.variable not in unknown and len(unknown) < MAX_REPORTED:
                cause = f"The model has no variable {quoted(measured.variable)}, so its rows are left out."
                remedy = suggest_label(measured.variable, VARIABLES)
                unknown[measured.variable] = table.problem(measured.row, "variable", cause, remedy, severity="warning")
        elif not (fault := _fault(measured, known.variable)):
            groups.setdefault((known.variable, measured.layer), []).append(measured)
        elif not np.isnan(measured.value):
            errors.append(table.problem(measured.row, fault[0] if fault[0] in table else None, *fault[1:]))
    reader, series = MeasuredValues(table), []
    for (variable, layer), group in groups.items():
        step, values = VARIABLES[variable][0].step, reader.values(group).tolist()
        pairs = [(_key(step, one), value) for one, value in zip(group, values, strict=True) if not np.isnan(value)]
        if pairs:
            when, kept = zip(*sorted(pairs), strict=True)
            series.append(
                Series(variable, layer, np.array(when, np.int64), np.array(kept), any(one.units for one in group))
            )
    errors += reader.errors
    warnings += [*unknown.values(), *reader.warnings()]
    if errors or not series:
        nothing = table.problem(None, None, "The table holds no measurement of a variable of the model.")
        raise InputError(errors[:MAX_REPORTED] or [nothing, *warnings])
    if repeats := sum(int(one.repeated.sum()) for one in series):
        cause = (
            f"{repeats} of the {sum(len(one.values) for one in series)} measurements repeat one number within their "
            "variable and layer, and may be filled gaps or a limit of detection."
        )
        warnings.append(Problem(cause, "They count in NMAE and CRM; empty their cells to leave them out.", str(path)))
    return Observations(tuple(series), tuple(map(str, warnings)))


def _fault(measured: Measurement, variable: str) -> tuple[str, str, str] | None:
    """The column, cause and remedy of what keeps a measurement from being one of this variable."""
    table = VARIABLES[variable][0]
    if table.by_layer and measured.layer is None:
        return "layer", f"{variable} needs a layer.", 'Give it in a column "layer", counting from 1 at the top.'
    if not table.by_layer and measured.layer is not None:
        return "layer", f"{variable} belongs to the whole stand.", "Leave its layer empty."
    if None in measured.date[: {"day": 3, "month": 2}.get(table.step, 1)]:
        return "date", f"{variable} has a value each {table.step}.", f"Give {_NEEDS[table.step]}."
    return None


def _key(step: Step, measured: Measurement) -> tuple[int, ...]:
    year, month, day = (part or 1 for part in measured.date)
    return (year,) if step == "year" else (year, month if step == "month" else day_of_year(month, day))
