"""Charts and tables straight from tidy data frames, for a model whose result is named frames.

A frame's time is its column "date", or else "year". A layered frame has "layer", and may have "top_cm" and "bottom_cm".
`columns` is a list of names that end in their unit, or maps each name to its label, or to its label and unit.
`observed` is a frame of measurements: the same time column, "variable" (a column's name), "value", and any "layer".
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from nutsfor_py.report.labels import column_words, with_unit
from nutsfor_py.report.layers import HEAT_MAP, chosen_layers, layer_colour, layer_options, opening_layers
from nutsfor_py.report.parts import Chart, Grid
from nutsfor_py.report.plots import (
    BLACK,
    COLOURS,
    LEGEND_BESIDE,
    Figure,
    Trace,
    heat_map,
    line,
    plot,
    points,
    profile_years,
    year_axis,
)
from nutsfor_py.results.means import means, window_starts

if TYPE_CHECKING:
    import pandas as pd

Columns = Sequence[str] | Mapping[str, Sequence[str]]
_MOST_POINTS = 4000  # of a curve; beyond them, steps are averaged
_DAYS = 365  # a window of over half a year holds whole years, lest it beat against the seasons
_CHART_VALUES = 300_000  # in all the views of one chart, which then weighs 1.6 MB


@dataclass(frozen=True)
class _Named:
    column: str
    label: str
    unit: str

    @property
    def axis(self) -> str:
        return with_unit(self.label, self.unit)


class _Time:
    """A frame's steps, averaged in groups where they are more than a page can hold of so many curves."""

    def __init__(self, frame: "pd.DataFrame", curves: int) -> None:
        self.column = "date" if "date" in frame else "year"
        self.steps = np.unique(frame[self.column].to_numpy())
        size = math.ceil(len(self.steps) / max(50, min(_MOST_POINTS, _CHART_VALUES // max(curves, 1))))
        yearly = self.column == "year"
        size = size if yearly or size < _DAYS // 2 else _DAYS * math.ceil(size / _DAYS)
        self._size, self._starts = size, window_starts(len(self.steps), size, size)
        self.x = self.steps[self._starts + size // 2]
        self.x = self.x.astype(np.float64) if yearly else self.x.astype("datetime64[s]")
        self.title = self.column.capitalize() + (f" (means of {size} {'years' if yearly else 'days'})" * (size > 1))
        self.axis = year_axis(len(self.steps)) if yearly else {}

    def values(self, rows: "pd.DataFrame", column: str) -> NDArray[np.float32]:
        """The column of rows that have each step once at most."""
        values = np.full(len(self.steps), np.nan)
        values[np.searchsorted(self.steps, rows[self.column].to_numpy())] = rows[column].to_numpy(float)
        return means(values, self._starts, size=self._size, is_ph=column == "pH").astype(np.float32)

    def measured(self, observed: "pd.DataFrame | None", name: str, colour: str, **where: object) -> list[Trace]:
        rows = None if observed is None else _where(observed, where)
        if rows is None or rows.empty:
            return []
        return [points(rows[self.column].to_numpy().astype(self.x.dtype), rows["value"].to_numpy(float), name, colour)]

    def plot(self, traces: Sequence[Trace], y_title: str, **layout: Any) -> Figure:
        return plot(traces, self.title, y_title, xaxis=self.axis, showlegend=True, **layout)


def together(
    name: str,
    title: str,
    frame: "pd.DataFrame",
    columns: Columns,
    y_title: str,
    *,
    by: Sequence[str] = (),
    observed: "pd.DataFrame | None" = None,
    **chart: Any,
) -> Chart:
    """Some columns of one unit, a line each. Each column in `by`, such as "element", becomes a selector."""
    named, choices = _named(columns), _choices(frame, by)
    time = _Time(frame, len(named) * math.prod(map(len, choices.values())))

    def draw(**chosen: object) -> Figure:
        rows, traces = _where(frame, chosen), []
        for place, one in enumerate(named):
            colour = COLOURS[place % len(COLOURS)]
            traces.append(line(time.x, time.values(rows, one.column), one.label, colour, dash=_dash(place)))
            traces += time.measured(observed, f"{one.label}, measured", colour, variable=one.column, **chosen)
        return time.plot(traces, with_unit(y_title, named[0].unit))

    return Chart(name, title, draw, choices, **chart)


def one_of(
    name: str,
    title: str,
    frame: "pd.DataFrame",
    columns: Columns,
    *,
    lines: str | None = None,
    by: Sequence[str] = (),
    observed: "pd.DataFrame | None" = None,
    **chart: Any,
) -> Chart:
    """A selector of one column. It has a line for each value of the column `lines`, such as "plot" or "process"."""
    named, choices = {one.label: one for one in _named(columns)}, _choices(frame, by)
    groups = _choices(frame, [lines])[lines] if lines else [None]
    time = _Time(frame, len(named) * len(groups) * math.prod(map(len, choices.values())))

    def draw(variable: str = next(iter(named)), **chosen: object) -> Figure:
        one, rows, traces = named[variable], _where(frame, chosen), []
        for place, group in enumerate(groups):
            values = time.values(_where(rows, {lines: group}) if lines else rows, one.column)
            label = str(group) if lines else one.label
            traces.append(line(time.x, values, label, COLOURS[place % len(COLOURS)], dash=_dash(place)))
        return time.plot(traces + time.measured(observed, "Measured", BLACK, variable=one.column, **chosen), one.axis)

    return Chart(name, title, draw, _variables(named) | choices, **chart)


def by_layer(
    name: str,
    title: str,
    frame: "pd.DataFrame",
    columns: Columns,
    *,
    by: Sequence[str] = (),
    observed: "pd.DataFrame | None" = None,
    heat: bool = False,
    **chart: Any,
) -> Chart:
    """A selector of one column, and one of layers that opens on the top and bottom. With `heat`, a heat map alone."""
    named, choices = {one.label: one for one in _named(columns)}, _choices(frame, by)
    names, bounds = _profile(frame)
    time = _Time(frame, len(named) * len(names) * math.prod(map(len, choices.values())))
    places = {layer: place for place, layer in enumerate(names)}
    made: dict[tuple[object, ...], NDArray[np.float32]] = {}

    def draw(variable: str = next(iter(named)), layer: object = HEAT_MAP, **chosen: object) -> Figure:
        one, key = named[variable], (variable, *chosen.values())
        if key not in made:
            rows = _where(frame[[time.column, "layer", *by, one.column]], chosen)
            made[key] = np.array([time.values(_where(rows, {"layer": each}), one.column) for each in names])
        if layer == HEAT_MAP:
            return heat_map(time.x, bounds, made[key].T, one.axis, x_title=time.title, xaxis=time.axis)
        shown, traces = chosen_layers(layer, names), []
        for each in shown:
            place = places[each]
            colour = layer_colour(place, len(names), shown=len(shown))
            label = str(each)
            if bounds is not None and not label.rstrip(")").endswith("cm"):
                label += f": {bounds[place]:.4g} to {bounds[place + 1]:.4g} cm"
            traces.append(line(time.x, made[key][place], label, colour))
            traces += time.measured(observed, f"{each}, measured", colour, variable=one.column, layer=each, **chosen)
        return time.plot(traces, one.axis, **({"legend": LEGEND_BESIDE} if len(shown) > 2 else {}))

    if heat:
        return Chart(name, title, draw, _variables(named) | choices, **chart)
    chart["opens"] = {"layer": opening_layers(names)} | chart.get("opens", {})
    return Chart(name, title, draw, _variables(named) | choices | {"layer": layer_options(names)}, **chart)


def by_depth(
    name: str, title: str, frame: "pd.DataFrame", columns: Columns, *, by: Sequence[str] = (), **chart: Any
) -> Chart:
    """A selector of one column, against depth in a few years spread over the run. The frame has a row a year."""
    named = {one.label: one for one in _named(columns)}
    names, bounds = _profile(frame)
    depths = np.arange(1.0, len(names) + 1) if bounds is None else (bounds[:-1] + bounds[1:]) / 2

    def draw(variable: str = next(iter(named)), **chosen: object) -> Figure:
        one, rows, traces = named[variable], _where(frame, chosen), []
        for year, shade in profile_years(np.unique(rows["year"])):
            values = _where(rows, {"year": year}).set_index("layer")[one.column].reindex(names).to_numpy(np.float32)
            traces.append(line(values, depths, str(year), shade, mode="lines+markers"))
        y_title = "Layer" if bounds is None else "Depth (cm)"
        return plot(traces, one.axis, y_title, yaxis={"autorange": "reversed"}, legend=LEGEND_BESIDE, showlegend=True)

    return Chart(name, title, draw, _variables(named) | _choices(frame, by), **chart)


def table(frame: "pd.DataFrame", columns: Columns | None = None, title: str = "", **grid: Any) -> Grid:
    """Some columns of a frame, or all, under headings in words."""
    named = _named(list(frame) if columns is None else columns)
    cells = frame[[one.column for one in named]].astype(object)
    return Grid([one.axis for one in named], cells.where(cells.notna(), None).to_numpy().tolist(), title, **grid)


def _named(columns: Columns) -> list[_Named]:
    found = []
    for column in columns:
        label, unit = column_words(column)
        given = columns[column] if isinstance(columns, Mapping) else label
        found.append(_Named(column, given, unit) if isinstance(given, str) else _Named(column, *given))
    return found


def _variables(named: Mapping[str, _Named]) -> dict[str, Sequence[object]]:
    return {"variable": list(named)} if len(named) > 1 else {}


def _choices(frame: "pd.DataFrame", by: Sequence[str]) -> dict[str, Sequence[object]]:
    return {column: frame[column].drop_duplicates().tolist() for column in by}


def _where(frame: "pd.DataFrame", wanted: Mapping[str, object]) -> "pd.DataFrame":
    """The rows that have these values, in those of the columns that the frame has."""
    for column, value in wanted.items():
        frame = frame[frame[column] == value] if column in frame else frame
    return frame


def _profile(frame: "pd.DataFrame") -> tuple[list[Any], NDArray[np.float64] | None]:
    """The layers from the top, and the depths of their bounds if the frame has them."""
    layers = frame.drop_duplicates("layer")
    if "top_cm" not in layers:
        return layers["layer"].tolist(), None
    return layers["layer"].tolist(), np.append(layers["top_cm"].to_numpy(float), layers["bottom_cm"].iloc[-1])


def _dash(place: int) -> str:
    return ("solid", "dot", "dash")[place // len(COLOURS) % 3]
