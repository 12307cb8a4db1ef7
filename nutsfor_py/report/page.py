"""Sections as one HTML page that holds its own scripts and data, and so works offline."""

import base64
import json
import math
import re
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from itertools import product
from typing import Any

import numpy as np

from io_formats.writing.safe_write import StrPath, write_bytes
from nutsfor_py import __version__
from nutsfor_py.report.parts import Chart, Grid, Notes, Part, Section, Text
from nutsfor_py.report.plots import TEMPLATE

_NOTES_IN_VIEW = 3
_COMMAND = re.compile(r"`(nutsfor [a-z -]+)`")
_NO_NETWORK = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"


def write_page(
    path: StrPath, title: str, sections: Sequence[Section], *, subtitle: str = "", overwrite: bool = False
) -> None:
    write_bytes(path, page_html(title, sections, subtitle=subtitle).encode("utf-8", "replace"), overwrite=overwrite)


def page_html(title: str, sections: Sequence[Section], *, subtitle: str = "") -> str:
    from plotly.offline import get_plotlyjs

    sections = [section for section in sections if section.parts]
    store = _Store()
    body = "\n".join(
        f'<section id="section-{number}"><h2>{escape(section.title)}</h2>'
        + "\n".join(_part(part, store) for part in section.parts)
        + "</section>"
        for number, section in enumerate(sections)
    )
    links = "".join(f'<a href="#section-{n}">{escape(section.title)}</a>' for n, section in enumerate(sections))
    assets = files("nutsfor_py.report") / "assets"
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_NO_NETWORK}"><link rel="icon" href="data:,">
<meta name="generator" content="nutsfor-py {__version__}">
<title>{escape(title)}</title><style>{(assets / "page.css").read_text("utf-8")}</style></head>
<body><header><h1>{escape(title)}</h1><p>{escape(subtitle)}</p></header><nav>{links}</nav>
<main><noscript>The figures need JavaScript.</noscript>{body}</main>
<footer>Made with nutsfor-py {__version__}.</footer>
<script type="application/json" id="figures">{store.json()}</script>
<script>{get_plotlyjs()}</script>
<script>{(assets / "page.js").read_text("utf-8")}</script></body></html>
"""


def readable(value: object) -> str:
    """A table's cell. A float keeps three digits, or all of its whole part."""
    if not isinstance(value, float | np.floating):
        return "–" if value is None else str(value)
    if not math.isfinite(value):
        return "–" if math.isnan(value) else str(value)
    if value == 0:
        return "0"
    words = f"{value:,.0f}".replace(",", "\u202f") if 99.95 <= abs(float(value)) < 1e12 else f"{value:#.3g}"
    return words.replace("-", "−")


def _prose(words: str) -> str:
    return _COMMAND.sub(r"<code>\1</code>", escape(words))


def _part(part: Part, store: "_Store") -> str:
    if isinstance(part, Text):
        return f'<p class="{"lead" if part.lead else "text"}">{_prose(part.words)}</p>'
    if isinstance(part, Notes):
        return _notes(part)
    caption = f'<p class="caption">{_prose(part.caption)}</p>' if part.caption else ""
    inside = _grid(part) if isinstance(part, Grid) else _chart(part, store)
    return f'<div class="card{" wide" if part.wide else ""}">{inside}{caption}</div>'


def _notes(notes: Notes) -> str:
    if not notes.items:
        return ""
    items = [f"<li>{_prose(' '.join(str(item).split()))}</li>" for item in notes.items]
    shown, folded = items[:_NOTES_IN_VIEW], items[_NOTES_IN_VIEW:]
    more = f"<details><summary>{len(folded)} more</summary><ul>{''.join(folded)}</ul></details>" if folded else ""
    return f'<aside class="notes"><h3>{escape(notes.title)}</h3><ul>{"".join(shown)}</ul>{more}</aside>'


def _grid(grid: Grid) -> str:
    words = [all(isinstance(row[place], str) for row in grid.rows) for place in range(len(grid.header))]

    def row(cells: Sequence[object], tag: str) -> str:
        marked = (
            f'<{tag} class="{"words" if is_words else "number"}">{escape(readable(cell))}</{tag}>'
            for cell, is_words in zip(cells, words, strict=True)
        )
        return f"<tr>{''.join(marked)}</tr>"

    title = f"<h3>{escape(grid.title)}</h3>" if grid.title else ""
    body = "".join(row(cells, "td") for cells in grid.rows)
    return (
        f'{title}<div class="scroll"><table><thead>{row(grid.header, "th")}</thead><tbody>{body}</tbody></table></div>'
    )


def _chart(chart: Chart, store: "_Store") -> str:
    selectors = "".join(
        f'<label>{escape(name.capitalize())} <select name="{escape(name)}" autocomplete="off">'
        + "".join(f'<option value="{escape(str(option))}">{escape(str(option))}</option>' for option in options)
        + "</select></label>"
        for name, options in chart.choices.items()
    )
    return (
        f'<div class="chart" data-name="{escape(chart.name)}" data-number="{store.add(chart)}">'
        f'<div class="bar"><h3>{escape(chart.title)}</h3>{selectors}<button type="button">Save as SVG</button></div>'
        '<div class="plot"></div></div>'
    )


class _Store:
    """Every view of every chart. An array that several views show is kept once."""

    def __init__(self) -> None:
        self._charts: list[list[Any]] = []
        self._arrays: dict[tuple[int, bytes], int] = {}

    def add(self, chart: Chart) -> int:
        views = []
        for chosen in product(*chart.choices.values()):
            figure = chart.draw(**dict(zip(chart.choices, chosen, strict=True)))
            figure = figure if isinstance(figure, dict) else figure.to_plotly_json()
            layout = {key: value for key, value in figure.get("layout", {}).items() if key != "template"}
            views.append(self._plain({"data": figure["data"], "layout": layout}))
        self._charts.append(views)
        return len(self._charts) - 1

    def _plain(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: self._plain(inner) for key, inner in value.items()}
        if isinstance(value, list | tuple | range):
            return [self._plain(inner) for inner in value]
        if hasattr(value, "__array__") and not isinstance(value, np.generic):
            array = np.asarray(value)
            if array.ndim != 1 or array.dtype.kind != "f":
                return self._plain(array.astype(str).tolist() if array.dtype.kind == "M" else array.tolist())
            size = 4 if array.dtype.itemsize <= 4 else 8
            return {"$array": self._arrays.setdefault((size, array.astype(f"<f{size}").tobytes()), len(self._arrays))}
        value = value.item() if isinstance(value, np.generic) else value
        return None if isinstance(value, float) and not math.isfinite(value) else value

    def json(self) -> str:
        arrays = [(size, base64.b64encode(data).decode("ascii")) for size, data in self._arrays]
        content = {"template": TEMPLATE, "charts": self._charts, "arrays": arrays}
        return json.dumps(content, separators=(",", ":"), ensure_ascii=False, default=str).replace("<", "\\u003c")
