"""An element's budget as boxes and arrows."""

import math
from typing import Any, NamedTuple

from nutsfor_py.report.page import readable
from nutsfor_py.report.plots import BLUE, GREEN, VERMILION, Figure, text
from nutsfor_py.report.scene import Scene
from nutsfor_py.results.balance import yearly_change

Point = tuple[float, float]


class Box(NamedTuple):
    label: str
    left: float
    bottom: float
    right: float
    top: float
    fill: str


class Arrow(NamedTuple):
    label: str
    tail: Point
    head: Point
    colour: str


_WATER = Box("Water and<br>soil solution", 44, 16, 56, 86, "#dcecf7")
_BOXES = {
    "trees": Box("Trees", 2, 68, 22, 86, "#dff0e4"),
    "litter": Box("Litter", 2, 38, 22, 54, "#f6ebd4"),
    "organic": Box("Soil organic matter", 2, 16, 22, 32, "#ebdfd0"),
    "exchangeable": Box("Exchangeable or adsorbed", 78, 52, 98, 68, "#ebe4f0"),
}
_MINERALS = Box("Minerals", 78, 18, 98, 30, "#e6e6e2")
_ARROWS = {
    "deposition": Arrow("Deposition", (50, 99), (50, 86), GREEN),
    "weathering": Arrow("Weathering", (78, 24), (56, 24), GREEN),
    "foliar_exchange": Arrow("Foliar exchange", (22, 82), (44, 82), BLUE),
    "uptake": Arrow("Uptake", (44, 71), (22, 71), BLUE),
    "litterfall": Arrow("Litterfall", (12, 68), (12, 54), BLUE),
    "litter_mineralisation": Arrow("Mineralisation", (22, 46), (44, 46), BLUE),
    "som_mineralisation": Arrow("Mineralisation", (22, 24), (44, 24), BLUE),
    "exchange": Arrow("Net exchange", (56, 60), (78, 60), BLUE),
    "cut": Arrow("Cut, with residues", (12, 86), (12, 99), VERMILION),
    "leaching": Arrow("Leaching", (50, 16), (50, 2), VERMILION),
}
_WHEN_REVERSED = {"Mineralisation": "Immobilisation"}


def budget_diagram(scene: Scene, element: str) -> Figure:
    """Mean fluxes and final stocks. The figures of a second run follow in brackets."""
    stocks = [run.balance.stocks(element) for run in scene.runs]
    fluxes = [{name: float(flux.mean()) for name, flux in run.balance.fluxes(element).items()} for run in scene.runs]
    arrows = dict(_ARROWS)
    if "deposition" not in fluxes[0]:
        arrows["throughfall"] = _ARROWS["deposition"]._replace(label="Throughfall")
    for pools, flows in zip(stocks, fluxes, strict=True):
        if "exchangeable" in pools:
            flows["exchange"] = yearly_change(pools["exchangeable"])

    boxes = [(_WATER, ""), *([(_MINERALS, "")] if "weathering" in fluxes[0] else [])]
    for name, box in _BOXES.items():
        if name in stocks[0]:
            sizes = [float(pools[name][-1]) if name in pools else math.nan for pools in stocks]
            changes = [yearly_change(pools[name]) if name in pools else math.nan for pools in stocks]
            boxes.append((box, f"<br>{_figures(sizes)} kg/ha<br>{_figures(changes, signed=True)} a year"))
        elif name in ("trees", "litter", "organic") and "uptake" in fluxes[0]:
            boxes.append((box, ""))
    labels = [
        _label(f"<b>{box.label}</b>{words}", (box.left + box.right) / 2, (box.bottom + box.top) / 2)
        for box, words in boxes
    ]
    drawn = {name: arrow for name, arrow in arrows.items() if name in fluxes[0]}
    largest = max((abs(fluxes[0][name]) for name in drawn), default=0) or 1.0
    for name, arrow in drawn.items():
        labels += _arrow(arrow, [flows.get(name, math.nan) for flows in fluxes], largest)
    hidden = {"visible": False, "range": [0, 100], "fixedrange": True}
    title = f"{element}: mean fluxes in kg/ha/yr, and stocks at the end"
    title += "".join(f"; in brackets, {run.name}" for run in scene.runs[1:])
    layout = {"xaxis": hidden, "yaxis": dict(hidden), "annotations": labels, "showlegend": False, "height": 520}
    margin = {"l": 8, "r": 8, "t": 30, "b": 4}
    return {
        "data": [_outline(box) for box, _ in boxes],
        "layout": layout | {"margin": margin, "title": {"text": text(title)}},
    }


def _figures(values: list[float], *, signed: bool = False) -> str:
    first, *others = (("+" if signed and value > 0 else "") + readable(value) for value in values)
    return first + "".join(f" [{other}]" for other in others)


def _outline(box: Box) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": [box.left, box.right, box.right, box.left, box.left],
        "y": [box.bottom, box.bottom, box.top, box.top, box.bottom],
        "fill": "toself",
        "fillcolor": box.fill,
        "line": {"color": "#8a8a8a", "width": 1},
        "hoverinfo": "skip",
    }


def _label(words: str, x: float, y: float, **more: Any) -> dict[str, Any]:
    return {"text": words, "x": x, "y": y, "showarrow": False} | more


def _arrow(arrow: Arrow, values: list[float], largest: float) -> list[dict[str, Any]]:
    """An arrow that points the way of the first run's flux, and is thicker for a larger one; and its label."""
    label, tail, head, colour = arrow
    if values[0] < 0:
        label, tail, head, values = _WHEN_REVERSED.get(label, label), head, tail, [-value for value in values]
    width = 1 + 5 * math.sqrt(values[0] / largest)
    shaft = {"ax": tail[0], "ay": tail[1], "axref": "x", "ayref": "y", "showarrow": True, "arrowcolor": colour}
    style = {"arrowwidth": width, "arrowhead": 2, "arrowsize": max(0.6, 1.8 / width)}
    beside = {"xanchor": "left", "xshift": 10} if tail[0] == head[0] else {"yanchor": "bottom", "yshift": 5}
    middle = ((tail[0] + head[0]) / 2, (tail[1] + head[1]) / 2)
    return [_label("", *head, **shaft, **style), _label(f"{label} <b>{_figures(values)}</b>", *middle, **beside)]
