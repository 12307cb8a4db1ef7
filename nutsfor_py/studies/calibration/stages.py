"""A calibration's stages: what each one fits and to which measurements, and the run that scores a trial."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from io_formats.nut.fields import Array
from nutsfor_py.engine.simulation import run
from nutsfor_py.results.observations import Series
from nutsfor_py.results.result import Result
from nutsfor_py.site import Site
from nutsfor_py.studies.calibration.measured_series import finite, needs_days, read_observed, rows_in_run, simulated
from nutsfor_py.studies.calibration.setter import Setter, Values
from nutsfor_py.studies.file.changes import Changes
from nutsfor_py.studies.file.entries import Entry
from nutsfor_py.studies.file.factors import Factor, read_factors

# The order of the manual's chapter on calibration, with nitrogen where its section 7 puts it.
ORDER = ("hydrology", "throughfall", "organic_matter", "nitrogen", "anions", "cations")


@dataclass(frozen=True)
class Stage:
    name: str
    factors: tuple[Factor, ...]
    first: int  # the place of its first factor among those of all stages
    series: tuple[Series, ...]  # without the withheld years
    rows: tuple[NDArray[np.int64], ...]  # of their measurements, in the tables of a run

    @classmethod
    def read(cls, name: str, entry: Entry, site: Site, series: Sequence[Series], earlier: Sequence[Factor]) -> "Stage":
        factors = read_factors(entry.only("fit", "observed")["fit"], site, Changes(), earlier, drawn=False)
        chosen = read_observed(entry["observed"], series, site)
        return cls(name, tuple(factors), len(earlier), chosen, tuple(rows_in_run(one, site) for one in chosen))

    @property
    def places(self) -> slice:
        return slice(self.first, self.first + len(self.factors))

    @cached_property
    def _measured(self) -> tuple[Array, Array]:
        """Each measurement, and the sum of the sizes of its series'."""
        sums = [np.full(len(one.values), abs(one.values).sum()) for one in self.series]
        return np.concatenate([one.values for one in self.series]), np.concatenate(sums)

    def errors(self, result: Result) -> Array:
        """Simulated minus measured, weighted so that their sizes add up to the mean NMAE of the series."""
        measured, sums = self._measured
        return (finite(simulated(result, self.series, self.rows)) - measured) / sums / len(self.series)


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

    @cached_property
    def site_with(self) -> Setter:
        return Setter(self.site, self.factors)

    def task(self, trial: Trial) -> tuple[str, Trial]:
        settings = [f"{one.name} {to!r}" for one, to in zip(self.factors, trial.values, strict=True) if to is not None]
        return f"{self.stages[trial.stage].name}{' (check)' * trial.in_detail}: {'; '.join(settings)}", trial

    def __call__(self, trial: Trial) -> tuple[Array, tuple[str, ...]]:
        stage = self.stages[trial.stage]
        errors = stage.errors(run(self.site_with(trial.values), conserve=self.conserve, daily=needs_days(stage.series)))
        return errors if trial.in_detail else np.array([abs(errors).sum()]), ()
