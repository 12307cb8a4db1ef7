"""The report on a run: the whole page, or one of its figures for a notebook."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from io_formats.safe_write import StrPath, check_free
from nutsfor_py.report import measured, summary
from nutsfor_py.report.page import write_page
from nutsfor_py.report.parts import Chart, Section
from nutsfor_py.report.plots import TEMPLATE, text
from nutsfor_py.report.scene import Scene
from nutsfor_py.report.sections import IN_ORDER
from nutsfor_py.results.observations import Observations
from nutsfor_py.results.result import Result, UnknownNameError

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


def write_report(
    result: Result,
    path: StrPath,
    *,
    observed: Observations | None = None,
    against: Result | None = None,
    overwrite: bool = False,
) -> None:
    """Write one HTML page that works offline. It draws `observed` measurements and a second run over the result."""
    check_free(path, overwrite=overwrite)
    write_report_with((), Scene(result, observed, against), path, overwrite=overwrite)


def write_report_with(extra: Sequence[Section], scene: Scene, path: StrPath, *, overwrite: bool) -> None:
    """The report, followed by further sections."""
    result = scene.result
    subtitle = f"{result.first_year} to {result.last_year} · {result.layers} soil layers · {scene.time.described}"
    write_page(path, result.site_name, [*_sections(scene), *extra], subtitle=subtitle, overwrite=overwrite)


def figure(
    result: Result, name: str, *, observed: Observations | None = None, against: Result | None = None, **choices: object
) -> "Figure":
    """One figure of the report, as a Plotly figure: `figure(result, "cations", element="Ca", layer=1)`.

    The keywords are the figure's selectors on the page. One that is left out takes its first option.
    """
    from plotly.graph_objects import Figure

    parts = (part for section in _sections(Scene(result, observed, against)) for part in section.parts)
    charts = {part.name: part for part in parts if isinstance(part, Chart)}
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
    drawn = chart.draw(**{selector: options[0] for selector, options in chart.choices.items()} | choices)
    return Figure(drawn["data"], {"title": {"text": text(chart.title)}} | drawn["layout"] | {"template": TEMPLATE})


def _sections(scene: Scene) -> list[Section]:
    return [summary.section(scene), measured.section(scene), *(section(scene) for section in IN_ORDER)]
