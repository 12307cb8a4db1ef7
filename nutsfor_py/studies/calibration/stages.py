"""A calibration's stages: what each one fits and to which measurements, and the run that scores a trial."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from io_formats.nut.fields import Array
from io_formats.problems import NutsforError
from nutsfor_py.engine.simulation import run
from nutsfor_py.results.observations import Series
from nutsfor_py.results.result import Result
from nutsfor_py.results.variables import VARIABLES
from nutsfor_py.site import Site
from nutsfor_py.studies.file.changes import Changes
from nutsfor_py.studies.file.entries import Entry
from nutsfor_py.studies.file.factors import Factor, changes_of, read_factors
from nutsfor_py.studies.measures import read_variable

# The order of the manual's chapter on calibration, with nitrogen where its section 7 puts it.
ORDER = ("hydrology", "throughfall", "organic_matter", "nitrogen", "anions", "cations")
Values = tuple[float | None, ...]  # one for each factor of every stage; None for one that is not fitted yet


def name_of(series: Series) -> str:
    return series.variable + (f", layer {series.layer}" if series.layer else "")


def part_of(series: Series, kept: NDArray[np.bool_]) -> Series:
    return replace(series, when=series.when[kept], values=series.values[kept])


def within(series: Series, years: range) -> NDArray[np.bool_]:
    return (series.when[:, 0] >= years.start) & (series.when[:, 0] < years.stop)


def needs_days(series: Sequence[Series]) -> bool:
    return any(VARIABLES[one.variable][0].step == "day" for one in series)


@dataclass(frozen=True)
class Stage:
    name: str
    factors: tuple[Factor, ...]
    first: int  # the place of its first factor among those of all stages
    series: tuple[Series, ...]  # without the withheld years

    @classmethod
    def read(cls, name: str, entry: Entry, site: Site, series: Sequence[Series], earlier: Sequence[Factor]) -> "Stage":
        factors = read_factors(entry.only("fit", "observed")["fit"], site, Changes(), earlier, drawn=False)
        chosen: dict[str, Series] = {}
        for one in entry["observed"].some('measured variable, such as "solution.Ca"'):
            variable, layer = read_variable(one, list(dict.fromkeys(each.variable for each in series)), site)
            found = [each for each in series if each.variable == variable and layer in (None, each.layer)]
            if not (found := [each for each in found if len(each.values)]):
                cause = f"There is no measurement of {variable}{f' in layer {layer}' * bool(layer)} to fit to."
                raise one.refusal(cause, "Check its layer, and which years are withheld.")
            if zeros := [name_of(each) for each in found if not each.values.any()]:
                raise one.refusal(f"Every measurement of {zeros[0]} is 0, so it has no NMAE.", "Leave it out.")
            chosen |= {name_of(each): each for each in found}
        return cls(name, tuple(factors), len(earlier), tuple(chosen.values()))

    @property
    def places(self) -> slice:
        return slice(self.first, self.first + len(self.factors))

    def errors(self, result: Result) -> Array:
        """Simulated minus measured, weighted so that their sizes add up to the mean NMAE of the series."""
        errors = np.concatenate([(one.simulated(result) - one.values) / abs(one.values).sum() for one in self.series])
        if not np.isfinite(errors).all():
            raise NutsforError("The run has no value for one of the measurements.")
        return errors / len(self.series)


class Trial(NamedTuple):
    stage: int
    values: Values
    in_detail: bool = False  # every error is wanted, and not only their sum


@dataclass(frozen=True)
class TrialJob:
    site: Site
    conserve: bool
    stages: tuple[Stage, ...]

    @property
    def factors(self) -> list[Factor]:
        return [factor for stage in self.stages for factor in stage.factors]

    def site_with(self, values: Values) -> Site:
        return changes_of(zip(self.factors, values, strict=True)).applied(self.site)

    def task(self, trial: Trial) -> tuple[str, Trial]:
        settings = [f"{one.name} {to!r}" for one, to in zip(self.factors, trial.values, strict=True) if to is not None]
        return f"{self.stages[trial.stage].name}{' (check)' * trial.in_detail}: {'; '.join(settings)}", trial

    def __call__(self, trial: Trial) -> tuple[Array, tuple[str, ...]]:
        stage = self.stages[trial.stage]
        errors = stage.errors(run(self.site_with(trial.values), conserve=self.conserve, daily=needs_days(stage.series)))
        return errors if trial.in_detail else np.array([abs(errors).sum()]), ()
