"""Results as curves over time, averaged over whole years when a run is too long to draw month by month.

The weather and the harvests of a long run each repeat. Means that cut across either cycle would beat against it, and
draw waves that the run does not have. So a window of years holds whole cycles, or else moves in small steps.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from io_formats.output.columns import STEPS_A_YEAR, Step
from io_formats.output.rows import whole_years
from nutsfor_py.report.plots import Figure, Trace, line, plot, year_axis
from nutsfor_py.results.balance import Array, Balance, on_grid, yearly
from nutsfor_py.results.harvests import Harvests
from nutsfor_py.results.means import means, window_starts
from nutsfor_py.results.result import Result

MOST_LAYERS = 50  # that are drawn over time
_MOST_POINTS = 1000  # of a curve
_MOST_WAVERING = 125  # points of a curve that moves with the weather; more would fill the figure with ink
_FEWEST_REPEATS = 5  # of the weather, for it to count as a cycle
_FEWEST_CYCLES = 20  # in a run, for each to be a point
_POINTS_A_ROTATION = 8  # with fewer, its course cannot be seen
_MOST_MONTHS = 600
_FEW_POINTS = 30  # yearly values up to this many each get a dot
_PAGE_VALUES = 1_100_000  # at 5.3 bytes each, with 4.8 MB of Plotly and the layouts, a page stays under 15 MB
_CURVES_A_LAYER, _OTHER_CURVES = 60, 200


class Timeline:
    """The time axis of a page's figures. One that is `smoothed` is for what moves with the weather, unlike a stock.

    Unless it is `monthly`, a point is the mean of `window` years, and the next starts `stride` years later.
    """

    def __init__(self, runs: Sequence[Balance], *, smoothed: bool = False) -> None:
        results = [run.result for run in runs]
        years = max(run.years for run in runs)
        curves = sum(_OTHER_CURVES + _CURVES_A_LAYER * min(result.layers, MOST_LAYERS) for result in results)
        points = min(_MOST_POINTS, max(12, _PAGE_VALUES // curves))
        self.monthly = 12 * years <= min(points, _MOST_MONTHS)
        self.window = self.stride = math.ceil(years / points)
        smoothed = smoothed and years > _MOST_WAVERING
        if smoothed or self.stride > 1:
            rotations = [length for run in runs if (length := _rotation(run.harvests))]
            self._fit_cycles(years, _weather_cycle(results[0]) if smoothed else 1, rotations, smoothed)
        self.axis = year_axis(max(r.last_year for r in results) - min(r.first_year for r in results))

    def _fit_cycles(self, years: int, weather: int, rotations: list[int], smoothed: bool) -> None:
        if rotations:
            small = range(self.stride, max(min(rotations) // _POINTS_A_ROTATION, 1) + 1)
            if stride := next((step for step in small if math.gcd(*rotations) % step == 0), 0):
                whole_weather = weather * math.ceil(stride / weather)
                self.stride, self.window = stride, whole_weather if 2 * whole_weather <= min(rotations) else stride
                return
        cycles = (math.lcm(weather, *rotations), math.lcm(*rotations), *rotations[:1])
        cycle = next((one for one in cycles if one * _FEWEST_CYCLES <= years), cycles[-1])
        least = max(self.stride, math.ceil(years / _MOST_WAVERING) if smoothed else 1)
        self.window = self.stride = cycle * math.ceil(least / cycle)

    @property
    def title(self) -> str:
        if self.monthly:
            return "Year"
        kind = "running means" if self.window > self.stride else "means"
        return "Year (yearly means)" if self.window == 1 else f"Year ({kind} of {self.window} years)"

    def averaged(self, first_year: int, step: Step, values: Array, *, is_ph: bool = False) -> tuple[Array, Array]:
        """The places on this axis of values at every step from a first year, and the values to draw there."""
        steps = STEPS_A_YEAR[step]
        years = len(values) // steps
        if self.monthly and step == "month":
            return positions(step, whole_years(step, first_year, years)), values
        window = min(self.window, years)
        starts = window_starts(years, window, self.stride)
        middles = starts.astype(np.float64) + first_year + (window - 1) / 2
        return middles, means(values, starts * steps, size=window * steps, is_ph=is_ph)

    def curve(
        self, first_year: int, step: Step, values: Array, name: str, colour: str, *, is_ph: bool = False, **more: Any
    ) -> Trace:
        """A line through values at every step from a first year. Where many are missing, the others get a dot."""
        x, values = self.averaged(first_year, step, values, is_ph=is_ph)
        trace = line(x, values.astype(np.float32), name, colour, **more)
        if len(values) <= (_FEW_POINTS if step == "year" else 2) or np.isnan(values).any():
            trace |= {"mode": "lines+markers", "marker": {"size": 4, "color": colour}}
        return trace

    def place(self, step: Step, when: NDArray[np.int64]) -> Array:
        """Where some dates lie on the axis of the curves of their step."""
        return positions(step, when) - (0.0 if self.monthly or step == "year" else 0.5)

    def plot(self, traces: Sequence[Trace], y_title: str, *, title: str = "", **layout: Any) -> Figure:
        return plot(traces, self.title, y_title, title=title, xaxis=self.axis, showlegend=True, **layout)


def _weather_cycle(result: Result) -> int:
    """After how many years the rain repeats, or 1 if it does not do so often."""
    rain = yearly(on_grid(result, "water.rain"))
    cycles = range(1, len(rain) // _FEWEST_REPEATS + 1)
    return next((cycle for cycle in cycles if np.array_equal(rain[cycle:], rain[:-cycle])), 1)


def _rotation(harvests: Harvests) -> int:
    """After how many years the cuts repeat; or their usual distance if they do not; or 0 if they are no cycle."""
    cuts = yearly(harvests.months * 1.0 if harvests.cut is None else harvests.cut)
    years = np.flatnonzero(cuts)
    if len(years) < 2 or 2 * (years[-1] - years[0]) < len(cuts) - years[-1]:
        return 0
    later = cuts[years[1] :]  # the first stand may have been thinned otherwise
    lengths = (years[-1] - years[-2::-1]).tolist()
    repeating = (n for n in lengths if n < len(later) - 1 and np.array_equal(later[n:], later[:-n]))
    return next(repeating, int(np.median(np.diff(years))))


def positions(step: Step, when: NDArray[np.int64]) -> Array:
    """Years with a fraction, at the middle of each month or day; a yearly value stands at its year's number."""
    fraction = 0.0 if step == "year" else (when[:, 1] - 0.5) / STEPS_A_YEAR[step]
    return np.asarray(when[:, 0] + fraction, np.float64)
