"""The figures of a page as JSON: written into it, and read back from it."""

import base64
import json
import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from io_formats.problems import NutsforError
from io_formats.writing.safe_write import StrPath
from nutsfor_py.report.parts import Chart
from nutsfor_py.report.plots import TEMPLATE, Figure, text
from nutsfor_py.results.variables import UnknownNameError

if TYPE_CHECKING:
    import plotly.graph_objects as go

FORMAT = 1
OPENING = '<script type="application/json" id="figures">'


class Store:
    """Views of charts. An array that several views show is kept once."""

    def __init__(self) -> None:
        self._charts: list[dict[str, Any]] = []
        self._arrays: dict[tuple[int, bytes], int] = {}

    def add(self, chart: Chart) -> int:
        """Keep every view of a chart, and give its number."""
        views = [dict(zip(chart.choices, chosen, strict=True)) for chosen in product(*chart.choices.values())]
        about = {"name": chart.name, "title": chart.title, "choices": self._plain(dict(chart.choices))}
        self._charts.append(about | {"views": [self.view(chart.draw(**chosen)) for chosen in views]})
        return len(self._charts) - 1

    def view(self, figure: Any) -> Any:
        """A figure in which each array is a reference to one of `arrays`."""
        figure = figure if isinstance(figure, dict) else figure.to_plotly_json()
        layout = {key: value for key, value in figure.get("layout", {}).items() if key != "template"}
        return self._plain({"data": figure["data"], "layout": layout})

    def _plain(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: self._plain(inner) for key, inner in value.items()}
        if isinstance(value, list | tuple | range):
            return [self._plain(inner) for inner in value]
        if hasattr(value, "__array__") and not isinstance(value, np.generic):
            array = np.asarray(value)
            if array.ndim == 2:
                return [self._plain(row) for row in array]
            if array.ndim == 1 and array.dtype.kind == "M":
                return self._plain(array.astype("datetime64[ms]").astype(np.float64)) | {"dates": True}
            if array.ndim != 1 or array.dtype.kind != "f":
                return self._plain(array.tolist())
            size = 4 if array.dtype.itemsize <= 4 else 8
            return {"$array": self._arrays.setdefault((size, array.astype(f"<f{size}").tobytes()), len(self._arrays))}
        value = value.item() if isinstance(value, np.generic) else value
        return None if isinstance(value, float) and not math.isfinite(value) else value

    @property
    def arrays(self) -> list[tuple[int, str]]:
        return [(size, base64.b64encode(data).decode("ascii")) for size, data in self._arrays]

    def json(self) -> str:
        content = {"format": FORMAT, "template": TEMPLATE, "charts": self._charts, "arrays": self.arrays}
        return json.dumps(content, separators=(",", ":"), ensure_ascii=False, default=str).replace("<", "\\u003c")


def charts_in(page: StrPath) -> dict[str, Chart]:
    """The charts of a page that was written earlier, by name."""
    try:
        stored = json.loads(Path(page).read_text("utf-8").partition(OPENING)[2].partition("</script>")[0])
    except (OSError, ValueError):
        stored = None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise NutsforError(f"This release cannot read figures from {page}. Write the page again.")
    return {
        chart["name"]: Chart(chart["name"], chart["title"], partial(_view, chart, stored["arrays"]), chart["choices"])
        for chart in stored["charts"]
    }


def _view(chart: Mapping[str, Any], arrays: Sequence[tuple[int, str]], /, **chosen: object) -> Figure:
    def expanded(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(expanded, value))
        if not isinstance(value, dict):
            return value
        if "$array" not in value:
            return {key: expanded(inner) for key, inner in value.items()}
        size, letters = arrays[value["$array"]]
        numbers = np.frombuffer(base64.b64decode(letters), f"<f{size}")
        return numbers.astype(np.int64).astype("datetime64[ms]") if "dates" in value else numbers

    place = 0
    for selector, options in chart["choices"].items():
        place = place * len(options) + options.index(chosen[selector])
    return dict(expanded(chart["views"][place]))


def plotly_figure(charts: Mapping[str, Chart], name: str, choices: Mapping[str, object]) -> "go.Figure":
    """One view of one of some charts. A selector that is left out takes its first option."""
    import plotly.graph_objects as go

    if name not in charts:
        raise UnknownNameError(f'This result has no figure "{name}". Its figures are: {", ".join(charts)}.')
    chart = charts[name]
    for selector, option in choices.items():
        if selector not in chart.choices:
            raise UnknownNameError(
                f'"{name}" has no selector "{selector}". It has: {", ".join(chart.choices) or "none"}.'
            )
        if option not in chart.choices[selector]:
            options = ", ".join(map(str, chart.choices[selector]))
            raise UnknownNameError(f'"{name}" has no {selector} {option!r}. It has: {options}.')
    drawn = chart.draw(**{selector: options[0] for selector, options in chart.choices.items()} | dict(choices))
    return go.Figure(drawn["data"], {"title": {"text": text(chart.title)}} | drawn["layout"] | {"template": TEMPLATE})
