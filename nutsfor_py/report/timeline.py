"""Results as curves over time, averaged over whole years when a run is too long to draw month by month."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from io_formats.output.columns import STEPS_A_YEAR, Step
from io_formats.output.rows import whole_years
from nutsfor_py.report.plots import Figure, Trace, line, plot
from nutsfor_py.results.balance import on_grid, yearly
from nutsfor_py.results.result import Result

MOST_LAYERS = 50  # that are drawn over time
_MOST_POINTS = 1000  # of a curve
_MOST_WAVERING = 125  # points of a curve that moves with the weather; more would fill the figure with ink
_FEWEST_CYCLES = 20
_MOST_MONTHS = 600
_FEW_POINTS = 30  # yearly values up to this many each get a dot
_PAGE_VALUES = 1_100_000  # at 5.3 bytes each, with 4.8 MB of Plotly and the layouts, a page stays under 15 MB
_CURVES_A_LAYER, _OTHER_CURVES = 60, 200


class Timeline:
    """The time axis of a page's figures. One that is `smoothed` is for what moves with the weather, unlike a stock."""

    def __init__(self, results: Sequence[Result], *, smoothed: bool = False) -> None:
        years = max(result.last_year - result.first_year + 1 for result in results)
        curves = sum(_OTHER_CURVES + _CURVES_A_LAYER * min(result.layers, MOST_LAYERS) for result in results)
        points = min(_MOST_POINTS, max(12, _PAGE_VALUES // curves))
        self.monthly = 12 * years <= min(points, _MOST_MONTHS)
        self.years_a_point = math.ceil(years / points)
        if smoothed and years > _MOST_WAVERING:
            least, cycle = max(self.years_a_point, math.ceil(years / _MOST_WAVERING)), _weather_cycle(results[0])
            self.years_a_point = cycle * math.ceil(least / cycle)
        self._few_years = max(r.last_year for r in results) - min(r.first_year for r in results) < 8

    @property
    def _described(self) -> str:
        return "yearly means" if self.years_a_point == 1 else f"means of {self.years_a_point} years"

    def curve(
        self,
        first_year: int,
        step: Step,
        values: NDArray[np.float64],
        name: str,
        colour: str,
        *,
        is_ph: bool = False,
        **more: Any,
    ) -> Trace:
        """A line through values at every step from a first year. Where many are missing, the others get a dot."""
        steps = STEPS_A_YEAR[step]
        if self.monthly and step == "month":
            x = positions(step, whole_years(step, first_year, len(values) // steps))
        else:
            size = steps * self.years_a_point
            starts = size * np.arange(max(len(values) // size, 1))  # years left over join the last point
            counts = np.diff(starts, append=len(values))
            values = means(values, starts, is_ph=is_ph)
            x = first_year + (starts + counts / 2) / steps - 0.5
        trace = line(x, values.astype(np.float32), name, colour, **more)
        if len(values) <= (_FEW_POINTS if step == "year" else 2) or np.isnan(values).any():
            trace |= {"mode": "lines+markers", "marker": {"size": 4, "color": colour}}
        return trace

    def place(self, step: Step, when: NDArray[np.int64]) -> NDArray[np.float64]:
        """Where some dates lie on the axis of the curves of their step."""
        return positions(step, when) - (0.0 if self.monthly or step == "year" else 0.5)

    def plot(self, traces: Sequence[Trace], y_title: str, *, title: str = "", **layout: Any) -> Figure:
        axis: dict[str, Any] = {"tickformat": "d", "hoverformat": ".2~f"} | ({"dtick": 1} if self._few_years else {})
        x_title = "Year" if self.monthly else f"Year ({self._described})"
        return plot(traces, x_title, y_title, title=title, xaxis=axis, showlegend=True, **layout)


def _weather_cycle(result: Result) -> int:
    """After how many years the rain repeats, or 1 if it does not do so often. Means over whole cycles do not beat."""
    rain = yearly(on_grid(result, "water.rain"))
    cycles = range(1, len(rain) // _FEWEST_CYCLES + 1)
    return next((cycle for cycle in cycles if np.array_equal(rain[cycle:], rain[:-cycle])), 1)


def means(values: NDArray[np.float64], starts: NDArray[np.intp], *, is_ph: bool = False) -> NDArray[np.float64]:
    """The mean of the known values from each start to the next, along the first axis. For pH, that of H⁺."""
    if is_ph:
        return -np.log10(means(10.0**-values, starts))
    known = np.isfinite(values)
    sums, present = np.add.reduceat(np.where(known, values, 0), starts), np.add.reduceat(known * 1, starts)
    return np.divide(sums, present, out=np.full(sums.shape, np.nan), where=present > 0)


def positions(step: Step, when: NDArray[np.int64]) -> NDArray[np.float64]:
    """Years with a fraction, at the middle of each month or day; a yearly value stands at its year's number."""
    fraction = 0.0 if step == "year" else (when[:, 1] - 0.5) / STEPS_A_YEAR[step]
    return np.asarray(when[:, 0] + fraction, np.float64)
