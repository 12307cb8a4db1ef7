"""The look of every figure. A figure is Plotly's plain dictionary, which is much quicker to build than its objects."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Trace = dict[str, Any]
Figure = dict[str, Any]

# Okabe and Ito's colours, which stay apart with any colour blindness; black takes the place of their pale yellow.
BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, BLACK, GREY = COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7", "#222222", "#8a8a8a"),
)
_VIRIDIS = np.array([(170, 210, 40), (60, 185, 116), (35, 138, 141), (57, 86, 140), (68, 1, 84)])
_AXIS = {"gridcolor": "#ebebe6", "zerolinecolor": "#b5b5ad", "linecolor": "#b5b5ad", "automargin": True}
_AXIS_TITLE = {"font": {"size": 13}, "standoff": 8}
_Y_NUMBERS = {"exponentformat": "power", "minexponent": 6, "separatethousands": True, "ticklabelstandoff": 4}
TEMPLATE = {
    "layout": {
        "font": {"family": "system-ui, Segoe UI, Helvetica, Arial, sans-serif", "size": 13, "color": "#222"},
        "colorway": list(COLOURS),
        "paper_bgcolor": "#fff",
        "plot_bgcolor": "#fff",
        "margin": {"l": 60, "r": 16, "t": 30, "b": 44},
        "title": {"font": {"size": 13, "color": "#585f5a"}, "x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 6}},
        "xaxis": _AXIS | {"title": _AXIS_TITLE, "exponentformat": "none"},
        "yaxis": _AXIS | {"title": _AXIS_TITLE} | _Y_NUMBERS,
        "separators": ".\u202f",
        "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"},
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1},
    }
}


def text(words: object) -> str:
    """Words that Plotly will show as they are, since it reads tags in titles, names and labels."""
    return escape(str(words), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def layer_colours(layers: int) -> list[str]:
    """Viridis, from light at the top of the soil to dark at the bottom."""
    shares = np.linspace(0, 1, layers) if layers > 1 else np.array([0.6])
    channels = [np.interp(shares, np.linspace(0, 1, len(_VIRIDIS)), channel) for channel in _VIRIDIS.T]
    return [f"#{red:02x}{green:02x}{blue:02x}" for red, green, blue in np.rint(channels).astype(int).T]


def line(
    x: ArrayLike, y: ArrayLike, name: str, colour: str | None = None, *, dash: str = "solid", **more: Any
) -> Trace:
    style = {"width": 1.8, "dash": dash} | ({"color": colour} if colour else {})
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": text(name), "line": style} | more


def points(x: ArrayLike, y: ArrayLike, name: str, colour: str = BLACK, **more: Any) -> Trace:
    marker = {"color": colour, "size": 7, "line": {"color": "#222", "width": 1}}
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "name": text(name), "marker": marker} | more


def plot(traces: Sequence[Trace], x_title: str, y_title: str, *, title: str = "", **layout: Any) -> Figure:
    """A figure of traces. `layout` adds to Plotly's layout; its `xaxis` and `yaxis` add to the titled axes."""
    axes = {
        axis: {"title": {"text": text(words)}} | layout.pop(axis, {})
        for axis, words in (("xaxis", x_title), ("yaxis", y_title))
    }
    return {"data": list(traces), "layout": axes | ({"title": {"text": text(title)}} if title else {}) | layout}
