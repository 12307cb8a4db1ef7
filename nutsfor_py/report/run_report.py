"""The report on a run: the whole page, or one of its figures for a notebook."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from io_formats.writing.safe_write import StrPath, check_free
from nutsfor_py.report import measured, risk, summary
from nutsfor_py.report.page import write_page
from nutsfor_py.report.parts import Chart, Section
from nutsfor_py.report.scene import Scene
from nutsfor_py.report.sections import IN_ORDER
from nutsfor_py.report.store import plotly_figure
from nutsfor_py.results.budgets import LEAK, Budgets
from nutsfor_py.results.observations import Observations
from nutsfor_py.results.result import Result

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from nutsfor_py.site import Site

_ROUNDING = 1e-6  # kg/ha


def write_report(
    result: Result,
    path: StrPath,
    *,
    site: "Site | None" = None,
    observed: Observations | None = None,
    against: Result | None = None,
    overwrite: bool = False,
) -> None:
    """Write one HTML page that works offline. It draws `observed` measurements and a second run over the result.

    A result from `run` knows its site. For one read from files, `site` adds what the tables lack: depths, stones,
    potential growth, critical loads and stress.
    """
    check_free(path, overwrite=overwrite)
    write_scene(Scene(result, site, observed, against), path, overwrite=overwrite)


def write_scene(scene: Scene, path: StrPath, *, overwrite: bool) -> None:
    result = scene.result
    layers = f"{result.layers} soil layer{'s' * (result.layers != 1)}"
    subtitle = f"{result.first_year} to {result.last_year} · {layers}"
    if any(run.result.budgets is None for run in scene.runs):
        subtitle += " · read from files, which do not record their rules"
    if all(run.result.budgets is not None and not _leaks(run.result.budgets) for run in scene.runs):
        subtitle += " · mass conserved"
    sections = list(_sections(scene))
    write_page(path, result.site_name, sections, subtitle=subtitle, rules=scene.rules, overwrite=overwrite)


def _leaks(budgets: Budgets) -> bool:
    totals = budgets.totals
    return bool((totals[totals.index.get_level_values("kind") == LEAK].abs() > _ROUNDING).any(axis=None))


def figure(
    result: Result,
    name: str,
    *,
    site: "Site | None" = None,
    observed: Observations | None = None,
    against: Result | None = None,
    **choices: object,
) -> "Figure":
    """One figure of the report, as a Plotly figure: `figure(result, "cations", element="Ca", layer=1)`.

    The keywords are the figure's selectors on the page. One that is left out takes its first option.
    """
    charts: dict[str, Chart] = {}
    for section in _sections(Scene(result, site, observed, against)):
        charts |= {part.name: part for part in section.parts if isinstance(part, Chart)}
        if name in charts:
            break
    return plotly_figure(charts, name, choices)


def _sections(scene: Scene) -> Iterator[Section]:
    return (section(scene) for section in (summary.section, measured.section, *IN_ORDER, risk.section))
