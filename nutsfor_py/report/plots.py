"""The look of every figure. A figure is Plotly's plain dictionary, which is much quicker to build than its objects."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Trace = dict[str, Any]
Figure = dict[str, Any]

# Okabe and Ito's colours, which stay apart with any colour blindness; black takes the place of their pale yellow.
BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, BLACK, GREY = COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7", "#222222", "#8a8a8a"),
)
LEGEND_BESIDE = {"orientation": "v", "x": 1.01, "y": 1, "yref": "paper", "yanchor": "top", "tracegroupgap": 0}
_SHADES = ("#a6c8e6", "#5b9bd0", "#1d66ad", "#08306b")
_DIVERGING = [[0, "#a63c00"], [0.25, "#f0a35e"], [0.5, "#f7f7f7"], [0.75, "#6aaed6"], [1, "#08457e"]]
_AXIS = {"gridcolor": "#ebebe6", "zerolinecolor": "#b5b5ad", "linecolor": "#b5b5ad", "automargin": True}
_AXIS_TITLE = {"font": {"size": 13}, "standoff": 8}
_NUMBERS = {"exponentformat": "power", "minexponent": 6, "separatethousands": True}
TEMPLATE = {
    "layout": {
        "font": {"family": "system-ui, Segoe UI, Helvetica, Arial, sans-serif", "size": 13, "color": "#222"},
        "colorway": list(COLOURS),
        "paper_bgcolor": "#fff",
        "plot_bgcolor": "#fff",
        "margin": {"l": 60, "r": 16, "t": 30, "b": 44},
        "title": {"font": {"size": 13, "color": "#585f5a"}, "x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 6}},
        "xaxis": _AXIS | {"title": _AXIS_TITLE, "exponentformat": "none"},
        "yaxis": _AXIS | {"title": _AXIS_TITLE, "ticklabelstandoff": 4, "nticks": 8} | _NUMBERS,
        "separators": ".\u202f",
        "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"},
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1},
    }
}


def text(words: object) -> str:
    """Words that Plotly will show as they are, since it reads tags in titles, names and labels."""
    return escape(str(words), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def line(
    x: ArrayLike, y: ArrayLike, name: str, colour: str | None = None, *, dash: str = "solid", **more: Any
) -> Trace:
    style = {"width": 1.8, "dash": dash} | ({"color": colour} if colour else {})
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": text(name), "line": style} | more


def points(x: ArrayLike, y: ArrayLike, name: str, colour: str = BLACK, **more: Any) -> Trace:
    marker = {"color": colour, "size": 7, "line": {"color": "#222", "width": 1}}
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "name": text(name), "marker": marker} | more


def band(x: ArrayLike, low: ArrayLike, high: ArrayLike, name: str, colour: str = BLUE, **more: Any) -> list[Trace]:
    """A pale area from low to high. Put it before the line that runs through it."""
    red, green, blue = bytes.fromhex(colour[1:])
    edge = {"line": {"width": 0, "color": colour}, "legendgroup": name} | more
    filled = {"fill": "tonexty", "fillcolor": f"rgba({red}, {green}, {blue}, 0.2)", "meta": f"{name}, upper"}
    return [
        line(x, low, name) | edge | {"showlegend": False, "meta": f"{name}, lower"},
        line(x, high, name) | edge | filled,
    ]


def bars(x: ArrayLike, y: ArrayLike, name: str, colour: str = BLUE, **more: Any) -> Trace:
    """Bars. Pass any names in `x` or `y` through `text`."""
    return {"type": "bar", "x": x, "y": y, "name": text(name), "marker": {"color": colour}} | more


def heat_map(
    x: ArrayLike,
    bounds: ArrayLike | None,
    values: ArrayLike,
    key: str,
    *,
    x_title: str = "Year",
    diverging: bool = False,
    **layout: Any,
) -> Figure:
    """Values of (time, layer) by depth and time. `bounds` are the depths around the layers in cm, or None if unknown.

    `key` names the colours, with their unit. `diverging` is for differences: white is zero.
    """
    by_layer = np.asarray(values, np.float32).T
    y = np.arange(len(by_layer) + 1) + 0.5 if bounds is None else np.asarray(bounds, np.float64)
    bar = {
        "title": {"text": text(key), "side": "right", "font": {"size": 12}},
        "thickness": 12,
        "outlinewidth": 0,
        "xpad": 4,
        "ypad": 0,
    }
    trace: Trace = {"type": "heatmap", "x": x, "y": y, "z": by_layer, "colorbar": bar | _NUMBERS, "hoverongaps": False}
    trace |= {"colorscale": _DIVERGING, "zmid": 0} if diverging else {"colorscale": "Viridis"}
    trace["hovertemplate"] = "%{x}<br>%{z:.4~g}<extra></extra>"
    steps = {"tick0": 1, "dtick": -(-len(by_layer) // 12)} if bounds is None else {}
    axis = {"autorange": "reversed", "showgrid": False, "zeroline": False} | steps
    return plot([trace], x_title, "Layer" if bounds is None else "Depth (cm)", yaxis=axis, **layout)


def profile_years(years: NDArray[Any]) -> list[tuple[int, str]]:
    """A few of some years, evenly spread, with shades that darken with time."""
    if len(years) > len(_SHADES):
        years = years[np.linspace(0, len(years) - 1, len(_SHADES)).round().astype(int)]
    return list(zip(years.tolist(), _SHADES[-len(years) :], strict=False))


def year_axis(years: int) -> dict[str, Any]:
    return {"tickformat": "d", "hoverformat": ".2~f"} | ({"dtick": 1} if years < 8 else {})


def plot(traces: Sequence[Trace], x_title: str, y_title: str, *, title: str = "", **layout: Any) -> Figure:
    """A figure of traces. `layout` adds to Plotly's layout; its `xaxis` and `yaxis` add to the titled axes."""
    axes = {
        axis: {"title": {"text": text(words)}} | layout.pop(axis, {})
        for axis, words in (("xaxis", x_title), ("yaxis", y_title))
    }
    return {"data": list(traces), "layout": axes | ({"title": {"text": text(title)}} if title else {}) | layout}
