"""An element's budget as boxes and arrows."""

import math
from typing import Any, NamedTuple

from nutsfor_py.report.page import readable
from nutsfor_py.report.plots import BLUE, GREEN, VERMILION, Figure, text
from nutsfor_py.report.scene import Scene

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


_WATER = Box("Water and<br>soil solution", 50, 10, 62, 90, "#dcecf7")
_BOXES = {
    "trees": Box("Trees", 6, 72, 28, 90, "#dff0e4"),
    "litter": Box("Litter and residues", 6, 41, 28, 59, "#f6ebd4"),
    "organic": Box("Organic matter, microbes", 6, 10, 28, 28, "#ebdfd0"),
    "exchangeable": Box("Exchangeable or adsorbed", 77, 55, 100, 73, "#ebe4f0"),
}
_MINERALS = Box("Minerals", 79, 18, 99, 32, "#e6e6e2")
_ARROWS = {
    "deposition": Arrow("Deposition", (56, 100), (56, 90), GREEN),
    "throughfall": Arrow("Throughfall", (56, 100), (56, 90), GREEN),
    "weathering": Arrow("Weathering", (79, 25), (62, 25), GREEN),
    "foliar_exchange": Arrow("Foliar loss", (28, 85), (50, 85), BLUE),
    "uptake": Arrow("Uptake", (50, 75), (28, 75), BLUE),
    "litterfall": Arrow("Litterfall", (8, 72), (8, 59), BLUE),
    "residues": Arrow("Residues", (24, 72), (24, 59), BLUE),
    "humification": Arrow("Humification", (17, 41), (17, 28), BLUE),
    "litter_release": Arrow("Release", (28, 50), (50, 50), BLUE),
    "organic_release": Arrow("Net release", (28, 19), (50, 19), BLUE),
    "exchange": Arrow("Net exchange", (62, 64), (77, 64), BLUE),
    "export": Arrow("Harvest", (17, 90), (17, 100), VERMILION),
    "cut": Arrow("Cut, with residues", (17, 90), (17, 100), VERMILION),
    "leaching": Arrow("Leaching", (56, 10), (56, 0), VERMILION),
}
_WHEN_REVERSED = {"Net release": "Net immobilisation", "Foliar loss": "Foliar uptake"}
_ROUNDING = 1e-9  # kg/ha/yr


def budget_diagram(scene: Scene, element: str) -> Figure:
    """Mean fluxes and final stocks. The figures of a second run follow in brackets."""
    stocks = [run.balance.stocks(element) for run in scene.runs]
    fluxes = [run.balance.mean_fluxes(element) for run in scene.runs]
    numbers: list[list[object]] = []  # of the boxes, for the saved table
    residues = any(run.leaves_residues for run in scene.runs)
    boxes = [(_WATER, ""), *([(_MINERALS, "")] if "weathering" in fluxes[0] else [])]
    for name, box in (_BOXES if residues else _BOXES | {"litter": _BOXES["litter"]._replace(label="Litter")}).items():
        if name in stocks[0]:
            sizes = [float(pools[name][-1]) if name in pools else math.nan for pools in stocks]
            changes = [
                run.balance.change(element, name) if name in pools else math.nan
                for run, pools in zip(scene.runs, stocks, strict=True)
            ]
            numbers += [[f"{box.label}, at the end", "kg/ha", *sizes], [f"{box.label}, change", "kg/ha/yr", *changes]]
            boxes.append((box, f"<br>{_figures(sizes)} kg/ha<br>{_figures(changes, signed=True)} a year"))
        elif name in ("trees", "litter", "organic") and "uptake" in fluxes[0]:
            boxes.append((box, ""))
    labels = [
        _label(f"<b>{box.label}</b>{words}", (box.left + box.right) / 2, (box.bottom + box.top) / 2)
        for box, words in boxes
    ]
    drawn = {name: arrow for name, arrow in _ARROWS.items() if name in fluxes[0] and (residues or name != "residues")}
    largest = max((abs(fluxes[0][name]) for name in drawn), default=0) or 1.0
    for name, arrow in drawn.items():
        labels += _arrow(arrow, [flows.get(name, math.nan) for flows in fluxes], largest)
    if abs(fluxes[0].get("leaks", 0.0)) > _ROUNDING:
        leaks = _figures([flows.get("leaks", math.nan) for flows in fluxes], signed=True)
        labels.append(_label(f"Created or lost by the<br>original's arithmetic <b>{leaks}</b>", 89, 5))
    hidden = {"visible": False, "range": [-1, 101], "fixedrange": True}
    title = f"{element}: mean fluxes in kg/ha/yr, and stocks at the end"
    title += "".join(f"; in brackets, {run.name}" for run in scene.runs[1:])
    layout = {"xaxis": hidden, "yaxis": dict(hidden), "annotations": labels, "showlegend": False, "height": 500}
    margin = {"l": 8, "r": 8, "t": 30, "b": 4}
    table: list[list[object]] = [["Term", "Unit", *(run.name for run in scene.runs)]]
    table += [[arrow.label, "kg/ha/yr", *(flows.get(name) for flows in fluxes)] for name, arrow in drawn.items()]
    table += [["Created or lost", "kg/ha/yr", *(flows.get("leaks") for flows in fluxes)], *numbers]
    return {
        "data": [_outline(box) for box, _ in boxes],
        "layout": layout | {"margin": margin, "title": {"text": text(title)}, "meta": {"table": table}},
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


def _label(words: str, x: float, y: float, /, **more: Any) -> dict[str, Any]:
    return {"text": words, "x": x, "y": y, "showarrow": False} | more


def _arrow(arrow: Arrow, values: list[float], largest: float) -> list[dict[str, Any]]:
    """An arrow that points the way of the first run's flux, and is thicker for a larger one; and its label."""
    label, tail, head, colour = arrow
    if values[0] < 0:
        label, tail, head, values = _WHEN_REVERSED.get(label, label), head, tail, [-value for value in values]
    width = 1 + 5 * math.sqrt(values[0] / largest)
    shaft: dict[str, Any] = {"ax": tail[0], "ay": tail[1], "axref": "x", "ayref": "y", "showarrow": True}
    style: dict[str, Any] = {
        "arrowcolor": colour,
        "arrowwidth": width,
        "arrowhead": 2,
        "arrowsize": max(0.6, 1.8 / width),
    }
    beside: dict[str, Any] = (
        {"xanchor": "left", "xshift": 10} if tail[0] == head[0] else {"yanchor": "bottom", "yshift": 5}
    )
    middle = ((tail[0] + head[0]) / 2, (tail[1] + head[1]) / 2)
    return [_label("", *head, **shaft, **style), _label(f"{label} <b>{_figures(values)}</b>", *middle, **beside)]
