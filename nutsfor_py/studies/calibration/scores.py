"""How well a site meets the measurements before and after a fit, beside what their mean does with no model."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from io_formats.nut.fields import Array
from nutsfor_py.results.goodness import crm, nmae
from nutsfor_py.results.observations import Series
from nutsfor_py.results.result import Result
from nutsfor_py.results.variables import VARIABLES
from nutsfor_py.studies.calibration.measured_series import name_of
from nutsfor_py.studies.findings import Row, Table

PERIODS = ("calibration", "withheld")
WORSE = 1.02  # times a median NMAE, from which it counts as having grown
MUCH_WORSE = 1.25, 0.05  # for one series: times its NMAE, and more than it
_NAMED = 4


class Score(NamedTuple):
    stage: str  # empty for a series that was not fitted to
    variable: str
    layer: int | None
    period: str
    pairs: int
    nmae_before: float
    nmae_after: float
    crm_before: float
    crm_after: float
    nmae_baseline: float


@dataclass(frozen=True)
class Scores:
    periods: Sequence[tuple[Series, Series]]  # each series' measurements that are fitted to, and those withheld
    stages: Mapping[str, Sequence[str]]
    before: Result | None
    after: Result | None

    def _parts(self) -> Iterator[tuple[str, Series, list[Array]]]:
        """Each series in each period in which it has measurements: simulated before and after, and the baseline."""
        for both in self.periods:
            mean = both[0].values.mean() if len(both[0].values) else np.nan
            for period, series in zip(PERIODS, both, strict=True):
                if count := len(series.values):
                    runs = (self.before, self.after)
                    simulated = [series.simulated(result) if result else np.full(count, np.nan) for result in runs]
                    yield period, series, [*simulated, np.full(count, mean)]

    @cached_property
    def rows(self) -> list[Score]:
        rows = []
        for period, series, (before, after, baseline) in self._parts():
            stages = " ".join(stage for stage, names in self.stages.items() if name_of(series) in names)
            scores = (score(one, series.values) for score in (nmae, crm) for one in (before, after))
            what = stages, series.variable, series.layer, period, len(series.values)
            rows.append(Score._make([*what, *scores, nmae(baseline, series.values)]))
        return rows

    def tables(self) -> dict[str, Table]:
        pairs = ["variable", "layer", "unit", "year", "month_or_day", "period", "measured", "before", "after"]
        return {"fit.csv": Table(Score._fields, self.rows), "pairs.csv": Table([*pairs, "baseline"], self._pairs())}

    def _pairs(self) -> Iterator[Row]:
        for period, series, others in self._parts():
            what = series.variable, series.layer, VARIABLES[series.variable][1].unit
            columns = (series.when, series.values, *others)
            for (year, *step), *values in zip(*(column.tolist() for column in columns), strict=True):
                yield *what, year, step[0] if step else None, period, *values

    def _fitted(self, period: str) -> list[Score]:
        return [row for row in self.rows if row.stage and row.period == period and np.isfinite(row.nmae_after)]

    def medians(self) -> dict[str, tuple[int, float, float, float]]:
        """By period: the number of fitted series, and their median NMAE before, after and of the baseline."""
        found = {}
        for period in PERIODS:
            if rows := self._fitted(period):
                scores = [(row.nmae_before, row.nmae_after, row.nmae_baseline) for row in rows]
                before, after, baseline = np.median(scores, axis=0).tolist()
                found[period] = len(rows), before, after, baseline
        return found

    def verdict(self) -> tuple[list[str], list[str]]:
        """A conclusion and its warnings: on the withheld years, or if there are none on the fitted ones."""
        if not (medians := self.medians()):
            return [], []
        period, (count, before, after, baseline) = list(medians.items())[-1]
        rows, years = self._fitted(period), "withheld" if period == "withheld" else "fitted"
        wins = sum(row.nmae_after < row.nmae_baseline for row in rows)
        score = f"the median NMAE of the {count} series" if count > 1 else "the NMAE"
        conclusion = (
            f"On the {years} years, {score} is {after:.2f}{f', and was {before:.2f}' * bool(np.isfinite(before))}. "
            f"The plain mean of the fitted measurements, with no model, scores {baseline:.2f}: the model "
            f"{'beats' if after < baseline else 'loses to'} it"
            f"{f', and is the better in {wins} of the {count} series' * (count > 1)}."
        )
        if years == "fitted":
            conclusion += " No years are withheld, so nothing shows how well the site predicts."
        warnings = list(self._worse(rows, before, after)) if years == "withheld" else []
        if after >= baseline:
            warnings.append(
                f"The fitted site loses to the plain mean of the measurements on the {years} years (NMAE {after:.3g} "
                f"against {baseline:.3g}). It may have their level right, but do not rely on it for how they change."
            )
        return [conclusion], warnings

    @staticmethod
    def _worse(rows: Sequence[Score], before: float, after: float) -> Iterator[str]:
        if after > WORSE * before:
            yield (
                f"The fit makes the withheld years worse: their median NMAE goes from {before:.3g} to {after:.3g}. "
                "It has followed what is peculiar to the fitted years, so do not use it."
            )
        times, more = MUCH_WORSE
        worse = [row for row in rows if row.nmae_after > max(times * row.nmae_before, row.nmae_before + more)]
        if len(rows) > 1 and (worse := sorted(worse, key=lambda row: row.nmae_before - row.nmae_after)):
            named = (f"{name_of(row)} ({row.nmae_before:.2f} to {row.nmae_after:.2f})" for row in worse[:_NAMED])
            yield (
                f"The fit makes the withheld NMAE of {len(worse)} series worse: {'; '.join(named)}"
                f"{'; and more' * (len(worse) > _NAMED)}. Trust the fitted site less for these."
            )
