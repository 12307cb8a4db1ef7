"""`Workbench`: runs trials of one site, and turns their results into what the page shows."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from threading import Lock
from typing import Any

from io_formats.problems import NutsforError
from nutsfor_py.engine.simulation import run_in_chunks
from nutsfor_py.explore.catalogue import catalogue
from nutsfor_py.explore.trial import MOST_LAYER_YEARS, Trial
from nutsfor_py.report import measured, summary
from nutsfor_py.report.labels import option_label
from nutsfor_py.report.page import MADE_WITH, SAVE_BUTTONS, words_html
from nutsfor_py.report.parts import Chart, Grid, Notes, Part, Section, Text
from nutsfor_py.report.plots import TEMPLATE
from nutsfor_py.report.scene import Scene
from nutsfor_py.report.sections import IN_ORDER
from nutsfor_py.report.store import Store
from nutsfor_py.results.observations import Observations
from nutsfor_py.results.result import Result, join_spans
from nutsfor_py.site import Site
from nutsfor_py.site.rules_file import RULES
from nutsfor_py.studies.file.entries import Entry
from nutsfor_py.studies.file.rotation import EXPORTS

Send = Callable[[dict[str, Any]], None]  # gives the page one message; raises if the page no longer listens
_FIRST_FIGURES = ("cations", "acidity", "exchanger", "biomass")
_MOST_PANELS = 8
_MOST_KEPT = 16  # runs


class Workbench:
    """It keeps nothing of a tab, which sends its whole trial each time; only the latest results, to save time."""

    def __init__(self, site: Site, observed: Observations | None = None) -> None:
        self.site, self._observed = site, observed
        self._kept: dict[str, Result] = {}
        self._lock = Lock()

    def opening(self) -> dict[str, Any]:
        """All that the page needs to start."""
        site, figures = self.site, ("measured",) * bool(self._observed) + _FIRST_FIGURES
        trial = {"years": str(site._years), "rules": site.rules, "changes": []}
        return {
            "name": site.name,
            "trial": trial | {"length": "", "start_age": "", "export": next(iter(EXPORTS)), "same_run": False},
            "options": {"rules": RULES, "export": list(EXPORTS)},
            "panels": [{"name": name, "chosen": {}} for name in figures[: len(_FIRST_FIGURES)]],
            "parameters": catalogue(site),
            "template": TEMPLATE,
            "buttons": SAVE_BUTTONS,
        }

    def answer(self, asked: Entry, send: Send) -> None:
        """Send that the trial is possible, then how far its run is, then the figures. Raises NutsforError."""
        trial = Trial.read(asked["trial"], self.site)
        site, behind = trial.site, trial.unchanged(same_run=asked["trial"]["same_run"].flag(False))
        send({"accepted": trial.listing})
        lacking = {one.key for one in (trial, behind)} - self._kept.keys()
        total, done = max(len(lacking), 1) * trial.years, 0

        def advance(years: int) -> None:
            nonlocal done
            done += years
            send({"progress": done / total})

        result, unchanged, notes = self._result(trial, advance), None, trial.doubts
        try:
            unchanged = None if behind.key == trial.key else self._result(behind, advance)
        except NutsforError as error:
            notes.append(f"The unchanged site cannot be drawn. {error}")
        scene = Scene(result, site, self._observed, unchanged, behind=True)
        sections = [section(scene) for section in (measured.section, summary.section, *IN_ORDER)]
        figures = _figures(sections, asked["panels"].listed()[:_MOST_PANELS])
        send(figures | _words(trial, sections[0].parts, sections[1].parts, [*scene.runs[0].warnings, *notes]))

    def _result(self, trial: Trial, advance: Callable[[int], None]) -> Result:
        def spans() -> Iterator[Result]:
            for span in run_in_chunks(trial.site, daily=False):
                advance(span.last_year - span.first_year + 1)
                yield span

        result = self._kept.get(trial.key) or join_spans(spans(), trial.years)
        with self._lock:
            self._kept.pop(trial.key, None)
            self._kept[trial.key] = result
            while len(self._kept) > 2 and (len(self._kept) > _MOST_KEPT or self._layer_years() > MOST_LAYER_YEARS):
                del self._kept[next(iter(self._kept))]
        return result

    def _layer_years(self) -> int:
        return sum((kept.last_year - kept.first_year + 1) * kept.layers for kept in self._kept.values())


def _words(trial: Trial, fit: Sequence[Part], first_screen: Sequence[Part], warnings: list[str]) -> dict[str, Any]:
    """What was run, in words; and as HTML the report's findings, warnings and tables."""
    site, rotation, changes = trial.site, trial.rotation, len(trial.edits)
    run = f"{site.start_year} to {site.end_year} · {site.rules} rules"
    run += f" · {rotation['length']:g}-year {rotation['export']} rotation" if rotation else ""
    run += f" · {changes} changed value{'s' * (changes > 1)}" if changes else ""
    notes = [*warnings, *(item for part in fit if isinstance(part, Notes) for item in part.items)]
    tables = [replace(part, wide=True) for part in (*fit, *first_screen) if isinstance(part, Grid)]
    return {
        "run": run,
        "source": f"{site.name} · {run} · {MADE_WITH}",
        "findings": "".join(words_html(part) for part in first_screen if isinstance(part, Text)),
        "warnings": words_html(Notes(notes)),
        "count": len(notes),
        "tables": "".join(map(words_html, tables)),
    }


def _figures(sections: Sequence[Section], panels: Sequence[Entry]) -> dict[str, Any]:
    """The menu of figures, and the view that each panel asks for. What this run lacks gives way to the default."""
    grouped = {section.title: [part for part in section.parts if isinstance(part, Chart)] for section in sections}
    charts, store = {chart.name: chart for group in grouped.values() for chart in group}, Store()
    shown = []
    for panel in panels:
        chart = charts.get(panel["name"].text()) or next(iter(charts.values()))
        chosen = _chosen(chart, {name: one.value for name, one in panel["chosen"].named().items()})
        choices = {
            name: [(str(option), chart.labels.get(option) or option_label(option)) for option in options]
            for name, options in chart.choices.items()
        }
        about = {"name": chart.name, "title": chart.title, "caption": chart.caption, "choices": choices}
        shown.append(
            about | {"chosen": {k: str(v) for k, v in chosen.items()}, "view": store.view(chart.draw(**chosen))}
        )
    menu = [(title, [(chart.name, chart.title) for chart in group]) for title, group in grouped.items() if group]
    return {"menu": menu, "panels": shown, "arrays": store.arrays}


def _chosen(chart: Chart, asked: Mapping[str, object]) -> dict[str, object]:
    return {
        name: next((one for one in options if str(one) == asked.get(name)), chart.opens.get(name, options[0]))
        for name, options in chart.choices.items()
    }
