"""A run's variables that have layers: as lines over time, as heat maps by depth and time, and as profiles."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from nutsfor_py.report.labels import output_words, variable_words, with_unit
from nutsfor_py.report.layers import HEAT_MAP, chosen_layers, layer_colour, layer_options, opening_layers
from nutsfor_py.report.parts import Chart
from nutsfor_py.report.plots import BLACK, LEGEND_BESIDE, VERMILION, Figure, heat_map, line, plot, profile_years
from nutsfor_py.report.scene import Scene
from nutsfor_py.report.timeline import MOST_LAYERS
from nutsfor_py.results.balance import Array
from nutsfor_py.results.means import means
from nutsfor_py.results.variables import VARIABLES

_LEGEND_LAYERS = 12  # with more, the legend names only some of them


class SoilCharts:
    """Charts with a selector for one of some variables, by their labels. Each method gives one chart, or none."""

    def __init__(self, scene: Scene, variables: Mapping[str, str], selector: str = "element", **style: Any) -> None:
        self._scene, self._selector, self._style = scene, selector, style
        self._variables = {label: variable for label, variable in variables.items() if scene.has(variable)}
        self._layers = cache(lambda variable: _known_layers(scene, variable))

    def by_layer(self, name: str, title: str, caption: str = "") -> list[Chart]:
        def draw(variable: str, layer: object) -> Figure:
            if layer == HEAT_MAP:
                return _heat_map(self._scene, variable, self._layers(variable))
            return _lines(self._scene, variable, layer, self._layers(variable))

        if not self._variables:
            return []
        layers = self._layers(next(iter(self._variables.values())))
        return self._chart(name, title, draw, caption, {"layer": layer_options(layers)}, layer=opening_layers(layers))

    def heat_map(self, name: str, title: str) -> list[Chart]:
        return self._chart(name, title, lambda variable: _heat_map(self._scene, variable, self._layers(variable)))

    def by_depth(self, name: str, title: str) -> list[Chart]:
        return self._chart(name, title, lambda variable: _profile(self._scene, variable))

    def _chart(
        self,
        name: str,
        title: str,
        draw: Callable[..., Figure],
        caption: str = "",
        more: Mapping[str, Sequence[object]] | None = None,
        **opens: object,
    ) -> list[Chart]:
        def chosen(**options: Any) -> Figure:
            return draw(self._variables[options.pop(self._selector)], **options)

        choices = {self._selector: list(self._variables), **(more or {})}
        style = self._style | {"opens": opens | self._style.get("opens", {})}
        return [Chart(name, title, chosen, choices, caption, **style)] if self._variables else []


def _known_layers(scene: Scene, variable: str) -> list[int]:
    layers = np.flatnonzero(np.isfinite(scene.grid(scene.result, variable)).any(axis=0)) + 1
    if len(layers) > MOST_LAYERS:
        layers = layers[np.linspace(0, len(layers) - 1, MOST_LAYERS).round().astype(int)]
    return layers.tolist()


def _bounds(scene: Scene) -> Array | None:
    return None if scene.site is None else np.append(0, scene.site["soil.thickness"].cumsum())


def _layer_name(scene: Scene, number: int) -> str:
    bounds = _bounds(scene)
    return str(number) if bounds is None else f"{number}: {bounds[number - 1]:.4g}–{bounds[number]:.4g} cm"


def titles(variable: str) -> tuple[str, str]:
    """A variable's figure title and axis title."""
    return output_words(variable), with_unit(variable_words(variable), VARIABLES[variable][1].unit)


def _lines(scene: Scene, variable: str, option: object, known: list[int]) -> Figure:
    table, column = VARIABLES[variable]
    time, alone = scene.time_of(variable), isinstance(option, int | np.integer)
    layers = [int(str(option))] if alone else chosen_layers(option, known)
    colours = {number: layer_colour(number - 1, max(known, default=1), shown=len(layers)) for number in layers}
    named, few = set(layers[:: -(-len(layers) // _LEGEND_LAYERS) or 1]), len(layers) <= 2
    traces = []
    for run in scene.runs:
        values, first = scene.grid(run.result, variable), run is scene.runs[0]
        for number in (n for n in layers if n <= values.shape[1]):
            style = ("Layer " * few + _layer_name(scene, number), colours[number], first and number in named)
            if alone and len(scene.runs) > 1:
                style = (run.name, colours[number] if first or run.behind else VERMILION, True)
            traces.append(scene.curve(time, run, table.step, values[:, number - 1], *style, is_ph=column.unit == "pH"))
    title, y_title = titles(variable)
    if alone:
        traces += scene.points(variable, layers[0], "Measured", BLACK, scored=True)
        return time.plot(traces, y_title, title=f"{title}, layer {option}")
    for number in layers:
        traces += scene.points(variable, number, f"{'Layer ' * few}{number}, measured", colours[number], scored=few)
    legend = {} if few else LEGEND_BESIDE | {"title": {"text": "Layer"}, "font": {"size": 12}}
    return time.plot(traces + scene.key_to_runs(scene.second), y_title, title=title, legend=legend)


def _heat_map(scene: Scene, variable: str, known: list[int]) -> Figure:
    """Of the first run. Where layers are too many to draw, each that is drawn stands for those down to the next."""
    table, column = VARIABLES[variable]
    time, values, bounds = scene.time_of(variable), scene.grid(scene.result, variable), _bounds(scene)
    x, values = time.averaged(scene.result.first_year, table.step, values, is_ph=column.unit == "pH")
    if known and values.shape[1] > MOST_LAYERS and bounds is not None:
        values, bounds = values[:, np.array(known) - 1], bounds[[*(number - 1 for number in known), -1]]
    title, key = titles(variable)
    return heat_map(x, bounds, values, key, x_title=time.title, title=title, xaxis=time.axis | {"showgrid": False})


def _profile(scene: Scene, variable: str) -> Figure:
    """A monthly variable against depth, as the mean of a few years spread over the run."""
    in_cm = all(run.balance.site is not None for run in scene.runs)
    traces = []
    for run in scene.runs:
        values, site, first = scene.grid(run.result, variable), run.balance.site, run is scene.runs[0]
        by_year = means(values, np.arange(0, len(values), 12), is_ph=VARIABLES[variable][1].unit == "pH")
        depth = np.arange(1.0, values.shape[1] + 1)
        if in_cm and site is not None:
            depth = site["soil.thickness"].cumsum() - site["soil.thickness"] / 2
        for year, shade in profile_years(np.flatnonzero(np.isfinite(by_year).any(axis=1))):
            name = f"{run.result.first_year + year}" + ("" if first else f", {scene.second.lower()}")
            trace = line(by_year[year].astype(np.float32), depth, name, shade, connectgaps=True, **run.style)
            traces.append(trace | {"mode": "lines+markers"})
    steps = {"dtick": -(-scene.result.layers // _LEGEND_LAYERS), "tick0": 1}
    axis = {"autorange": "reversed"} | ({"rangemode": "tozero"} if in_cm else steps)
    title, x_title = titles(variable)
    title += ", mean of a year" + "'s known months" * bool(np.isnan(scene.grid(scene.result, variable)).all(1).any())
    y_title = "Depth (cm)" if in_cm else "Layer"
    return plot(traces, x_title, y_title, title=title, yaxis=axis, legend=LEGEND_BESIDE, showlegend=True)
