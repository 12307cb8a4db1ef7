"""Sections as one HTML page that holds its own scripts and data, and so works offline."""

import math
import re
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files

import numpy as np

from io_formats.writing.safe_write import StrPath, write_bytes
from nutsfor_py import __version__
from nutsfor_py.report.labels import listed, option_label
from nutsfor_py.report.parts import Chart, Grid, Notes, Part, Section, Text
from nutsfor_py.report.plots import text
from nutsfor_py.report.store import OPENING, Store

SAVE_BUTTONS = (
    '<span class="saving"><button type="button" value="svg" title="Save the figure, sized for a journal">SVG</button>'
    '<button type="button" value="csv" title="Save the figure\'s numbers">CSV</button></span>'
)
MADE_WITH = f"nutsfor-py {__version__}"
_NOTES_IN_VIEW = 3
_COMMAND = re.compile(r"`((?:nutsfor |--)[a-z0-9 -]+)`")
_NO_NETWORK = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"


def write_page(
    path: StrPath,
    title: str,
    sections: Sequence[Section],
    *,
    subtitle: str = "",
    rules: Iterable[str] = (),
    warnings: Iterable[object] = (),
    overwrite: bool = False,
) -> None:
    """Write a page. Its head names the `rules` of the sites that were run, and its `warnings` come before all else."""
    html = page_html(title, sections, subtitle=subtitle, rules=rules, warnings=warnings)
    write_bytes(path, html.encode("utf-8", "replace"), overwrite=overwrite)


def rules_in_words(rules: Iterable[str]) -> str:
    names = list(dict.fromkeys([rules] if isinstance(rules, str) else rules))
    return f"{listed(names)} rules" if names else ""


def page_html(
    title: str,
    sections: Sequence[Section],
    *,
    subtitle: str = "",
    rules: Iterable[str] = (),
    warnings: Iterable[object] = (),
) -> str:
    from plotly.offline import get_plotlyjs

    sections = [section for section in sections if section.parts]
    subtitle = " · ".join(filter(None, [subtitle, rules_in_words(rules)]))
    store = Store()
    body = "\n".join(
        f'<section id="section-{number}"><h2>{escape(section.title)}</h2>'
        + "\n".join(_part(part, store) for part in section.parts)
        + "</section>"
        for number, section in enumerate(sections)
    )
    links = "".join(f'<a href="#section-{n}">{escape(section.title)}</a>' for n, section in enumerate(sections))
    source = " · ".join(filter(None, [title, subtitle, MADE_WITH]))
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_NO_NETWORK}"><link rel="icon" href="data:,">
<meta name="generator" content="{MADE_WITH}">
<title>{escape(title)}</title><style>{asset("page.css")}</style></head>
<body data-source="{escape(source)}">
<header><h1>{escape(title)}</h1><p>{escape(subtitle)}</p></header><nav>{links}</nav>
<main><noscript>The figures need JavaScript.</noscript>{_notes(Notes(list(warnings)))}{body}</main>
<footer>Made with {MADE_WITH}.</footer>
{OPENING}{store.json()}</script>
<script>{get_plotlyjs()}</script>
<script>{asset("figures.js")}{asset("page.js")}</script></body></html>
"""


def asset(name: str) -> str:
    return (files("nutsfor_py.report") / "assets" / name).read_text("utf-8")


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


def _part(part: Part, store: Store) -> str:
    return _card(part, _chart(part, store)) if isinstance(part, Chart) else words_html(part)


def words_html(part: Text | Notes | Grid) -> str:
    """A part that is no figure, with all its text escaped."""
    if isinstance(part, Text):
        return f'<p class="{"lead" if part.lead else "text"}">{_prose(part.words)}</p>'
    return _notes(part) if isinstance(part, Notes) else _card(part, _grid(part))


def _card(part: Grid | Chart, inside: str) -> str:
    caption = f'<p class="caption">{_prose(part.caption)}</p>' if part.caption else ""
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


def _chart(chart: Chart, store: Store) -> str:
    selectors = "".join(
        f'<label>{escape(name.capitalize())} <select name="{escape(name)}" autocomplete="off">'
        + "".join(
            f'<option value="{escape(str(option))}"{" selected" * (option == chart.opens.get(name))}>'
            f"{escape(chart.labels.get(option) or option_label(option))}</option>"
            for option in options
        )
        + "</select></label>"
        for name, options in chart.choices.items()
    )
    if chart.controls:
        names = "".join(f'<option value="{escape(text(name))}">{escape(name)}</option>' for name in chart.controls)
        selectors += (
            '<label>Difference from <select name="control" class="control" autocomplete="off">'
            f'<option value="">nothing</option>{names}</select></label>'
        )
    return (
        f'<div class="chart" data-name="{escape(chart.name)}" data-number="{store.add(chart)}">'
        f'<div class="bar"><h3>{escape(chart.title)}</h3>{selectors}{SAVE_BUTTONS}</div>'
        '<div class="plot"></div></div>'
    )
