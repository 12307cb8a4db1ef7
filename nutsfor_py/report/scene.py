"""What a report shows, and the few kinds of figure that it draws from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from io_formats.output.columns import Step
from nutsfor_py.report.parts import Chart
from nutsfor_py.report.plots import (
    BLACK,
    BLUE,
    COLOURS,
    GREY,
    VERMILION,
    Figure,
    Trace,
    layer_colours,
    line,
    plot,
    points,
)
from nutsfor_py.report.timeline import MOST_LAYERS, Timeline, means
from nutsfor_py.results.balance import Balance, on_grid
from nutsfor_py.results.observations import Observations, Series, fits
from nutsfor_py.results.result import Result
from nutsfor_py.results.variables import VARIABLES

if TYPE_CHECKING:
    from nutsfor_py.site import Site

ALL = "all"
_LEGEND_LAYERS = 12  # with more, the legend names only some of them
_PROFILES = 4
_STOCK_TABLES = ("trees", "litter_stock", "som", "exchanger", "adsorbed")
_FROM_ZERO = {"rangemode": "tozero"}
_BESIDE = {"orientation": "v", "x": 1.01, "y": 1, "yref": "paper", "yanchor": "top", "tracegroupgap": 0}


@dataclass(frozen=True)
class Run:
    result: Result
    balance: Balance
    name: str
    dash: str


class Scene:
    def __init__(
        self,
        result: Result,
        site: "Site | None" = None,
        observed: Observations | None = None,
        against: Result | None = None,
        against_site: "Site | None" = None,
    ) -> None:
        site = site or result._site
        self.result, self.site, self.observed = result, site, observed
        self.runs = [Run(result, Balance(result, site), result.site_name, "solid")]
        if against is not None:
            name = against.site_name + (" (second run)" if against.site_name == result.site_name else "")
            self.runs.append(Run(against, Balance(against, against_site or against._site), name, "dot"))
        self.balance = self.runs[0].balance
        self.time = Timeline([run.result for run in self.runs], smoothed=True)
        self._stock_time = Timeline([run.result for run in self.runs])
        self.fits = {(fit.variable, fit.layer): fit for fit in fits(observed, result)} if observed else {}
        self._measured = {(one.variable, one.layer): one for one in observed.series} if observed else {}
        self._colours = layer_colours(max(run.result.layers for run in self.runs))
        self._grid = lru_cache(maxsize=8)(on_grid)

    def curves(
        self,
        step: Step,
        values_of: Callable[[Run], Mapping[str, NDArray[np.float64]]],
        y_title: str,
        *,
        stocks: bool = False,
    ) -> Figure:
        """Some named curves of each run, where one name has one colour."""
        time = self._stock_time if stocks else self.time
        traces, colours = [], dict[str, str]()
        for run in self.runs:
            for name, values in values_of(run).items():
                if np.isfinite(values).any():
                    first = name not in colours
                    colour = colours.setdefault(name, COLOURS[len(colours) % len(COLOURS)])
                    traces.append(self._curve(time, run, step, values, name, colour, first))
        return time.plot(traces + self._key_to_runs(), y_title, yaxis=_FROM_ZERO)

    def stand(self, variables: Mapping[str, str], y_title: str) -> Figure:
        """Variables of the whole stand, by name. They share a unit, which is added to the axis's title."""
        table, column = VARIABLES[next(iter(variables.values()))]
        figure = self.curves(
            table.step,
            lambda run: {name: self._grid(run.result, variable) for name, variable in variables.items()},
            with_unit(y_title, column.unit),
            stocks=table.name in _STOCK_TABLES,
        )
        colours = {trace.get("legendgroup"): trace["line"]["color"] for trace in figure["data"]}
        for name, variable in variables.items():
            figure["data"] += self._points(variable, None, f"{name}, measured", colours.get(name, BLACK), scored=True)
        return figure

    def layered(self, variable: str, layer: object) -> Figure:
        """A variable in one layer, or in all."""
        table, column = VARIABLES[variable]
        time = self._stock_time if table.name in _STOCK_TABLES else self.time
        layers = self.layers_of(variable) if layer == ALL else [int(str(layer))]
        named = set(layers[:: -(-len(layers) // _LEGEND_LAYERS) or 1])
        traces = []
        for run in self.runs:
            values = self._grid(run.result, variable)
            for number in (n for n in layers if n <= values.shape[1]):
                first = run is self.runs[0]
                if layer == ALL:
                    style = (self._layer_name(number), self._colours[number - 1], first and number in named)
                else:
                    name = run.name if len(self.runs) > 1 else f"Layer {self._layer_name(number)}"
                    style = (name, BLUE if first else VERMILION, True)
                traces.append(
                    self._curve(time, run, table.step, values[:, number - 1], *style, is_ph=column.unit == "pH")
                )
        y_title, title = with_unit(short_name(variable), column.unit), column.meaning.partition(":")[0]
        if layer != ALL:
            traces += self._points(variable, layers[0], "Measured", BLACK, scored=True)
            return time.plot(traces, y_title, title=f"{title}, layer {layer}")
        for number in layers:
            traces += self._points(variable, number, f"{number}, measured", self._colours[number - 1])
        legend = _BESIDE | {"title": {"text": "Layer"}, "font": {"size": 12}}
        return time.plot(traces + self._key_to_runs("Second run"), y_title, title=title, legend=legend)

    def profile(self, variable: str) -> Figure:
        """A monthly variable against depth, as the mean of a few years spread over the run."""
        column = VARIABLES[variable][1]
        in_cm = all(run.balance.site is not None for run in self.runs)
        traces = []
        for run in self.runs:
            values, site = self._grid(run.result, variable), run.balance.site
            by_year = means(values, np.arange(0, len(values), 12), is_ph=column.unit == "pH")
            depth = np.arange(1.0, values.shape[1] + 1)
            if in_cm and site is not None:
                depth = site["soil.thickness"].cumsum() - site["soil.thickness"] / 2
            years = np.flatnonzero(np.isfinite(by_year).any(axis=1))
            if len(years) > _PROFILES:
                years = years[np.linspace(0, len(years) - 1, _PROFILES).round().astype(int)]
            shades = ("#a6c8e6", "#5b9bd0", "#1d66ad", "#08306b")[-len(years) :]
            for year, shade in zip(years, shades, strict=False):
                name = f"{run.result.first_year + year}" + ("" if run is self.runs[0] else ", second run")
                trace = line(by_year[year].astype(np.float32), depth, name, shade, dash=run.dash, connectgaps=True)
                traces.append(trace | {"mode": "lines+markers"})
        steps = {"dtick": -(-self.result.layers // _LEGEND_LAYERS), "tick0": 1}
        axis = {"autorange": "reversed"} | (_FROM_ZERO if in_cm else steps)
        x_title, y_title = with_unit(short_name(variable), column.unit), "Depth (cm)" if in_cm else "Layer"
        title = f"{column.meaning.partition(':')[0]}, mean of a year"
        if np.isnan(self._grid(self.result, variable)).all(axis=1).any():
            title += "'s known months"
        return plot(traces, x_title, y_title, title=title, yaxis=axis, legend=_BESIDE, showlegend=True)

    def _layer_name(self, number: int) -> str:
        if self.site is None:
            return str(number)
        bounds = np.append(0, self.site["soil.thickness"].cumsum())
        return f"{number}: {bounds[number - 1]:.4g}–{bounds[number]:.4g} cm"

    def layers_of(self, variable: str) -> list[int]:
        if VARIABLES[variable][0].name not in self.result:
            return []
        layers = np.flatnonzero(np.isfinite(self._grid(self.result, variable)).any(axis=0)) + 1
        if len(layers) > MOST_LAYERS:
            layers = layers[np.linspace(0, len(layers) - 1, MOST_LAYERS).round().astype(int)]
        return layers.tolist()

    def has(self, *variables: str) -> bool:
        return all(VARIABLES[variable][0].name in self.result for variable in variables)

    def by_layer(
        self, name: str, title: str, variables: Mapping[str, str], caption: str = "", selector: str = "element"
    ) -> list[Chart]:
        """A chart with selectors for one of some variables and for the layer; or none if the result lacks them."""
        variables = {label: variable for label, variable in variables.items() if self.has(variable)}
        if not variables:
            return []
        first = next(iter(variables))
        choices: dict[str, Sequence[object]] = {selector: list(variables)} if len(variables) > 1 else {}
        choices["layer"] = [ALL, *self.layers_of(variables[first])]

        def draw(layer: object, **chosen: str) -> Figure:
            return self.layered(variables[chosen.get(selector, first)], layer)

        return [Chart(name, title, draw, choices, caption)]

    def _curve(
        self,
        time: Timeline,
        run: Run,
        step: Step,
        values: NDArray[np.float64],
        name: str,
        colour: str,
        legend: bool,
        **more: Any,
    ) -> Trace:
        shown = name if legend or run is self.runs[0] else f"{name}, {run.name}"
        style: dict[str, Any] = {"dash": run.dash, "showlegend": legend, "legendgroup": name} | more
        return time.curve(run.result.first_year, step, values, shown, colour, **style)

    def _key_to_runs(self, name: str = "") -> list[Trace]:
        nothing = np.array([np.nan])
        return [line(nothing, nothing, name or run.name, GREY, dash=run.dash) for run in self.runs[1:]]

    def _points(self, variable: str, layer: int | None, name: str, colour: str, *, scored: bool = False) -> list[Trace]:
        series: Series | None = self._measured.get((variable, layer))
        if series is None:
            return []
        x = self.time.place(VARIABLES[variable][0].step, series.when)
        return [points(x, series.values, name + (self.scores(series) if scored else ""), colour)]

    def scores(self, series: Series) -> str:
        fit = self.fits[series.variable, series.layer]
        return f" (NMAE {fit.nmae:.2f}, CRM {fit.crm:.2f})" if np.isfinite(fit.nmae) else ""


_WEIGHED_AS = {"NO3": "NO3-N", "NH4": "NH4-N", "SO4": "SO4-S", "PO4": "PO4-P", "DOC": "DOC-C"}
_SHORT_NAMES = {"anc": "ANC", "al_to_base_cations": "Al / (Ca + Mg + K)"}


def short_name(variable: str) -> str:
    name = variable.partition(".")[2]
    words = _SHORT_NAMES.get(name, name.removesuffix("_stock").replace("_", " "))
    return words if words == "pH" else words[0].upper() + words[1:]


def with_unit(words: str, unit: str) -> str:
    if unit.startswith("kg"):
        words = _WEIGHED_AS.get(words, words)
    return words if unit == "pH" else f"{words} ({unit})"
