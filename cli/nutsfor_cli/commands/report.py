"""`nutsfor report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from io_formats.problems import NutsforError
from nutsfor_cli import console
from nutsfor_cli.observed import Observed, ObservedLayer, observations
from nutsfor_cli.options import Conserve, EndYear, Overwrite, RepeatForcing, Rules
from nutsfor_cli.results import RunOptions, SiteOrOutput, is_site, results_of, run_site

if TYPE_CHECKING:
    from nutsfor_py.results import Result
    from nutsfor_py.site import Site


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Look at results")(report)


def report(
    path: SiteOrOutput,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The page to write.")] = Path("report.html"),
    observed: Observed = None,
    observed_layer: ObservedLayer = None,
    against: Annotated[
        Path | None, typer.Option(metavar="OTHER", help="A second site or output folder, drawn in dotted lines.")
    ] = None,
    rules: Rules = None,
    conserve: Conserve = False,
    end_year: EndYear = None,
    repeat_forcing: RepeatForcing = False,
    overwrite: Overwrite = False,
) -> None:
    """Make one page of figures that works offline."""
    from io_formats.writing.safe_write import check_free
    from nutsfor_py.report.run_report import write_scene
    from nutsfor_py.report.scene import Scene

    options = RunOptions(conserve, end_year, repeat_forcing, rules)
    options.refuse(path, against)
    if out.suffix.lower() not in (".html", ".htm"):
        raise NutsforError(f"The report is a web page, so give {out} a name that ends in .html.")
    check_free(out, overwrite=overwrite)
    measured = observations(observed, observed_layer)

    result, site = _with_site(path, options, daily=("water_daily",))
    other, other_site = _with_site(against, options) if against else (None, None)
    write_scene(Scene(result, site, measured, other, other_site), out, overwrite=overwrite)
    console.say(f"Wrote {out}")


def _with_site(path: Path, options: RunOptions, daily: tuple[str, ...] = ()) -> tuple["Result", "Site | None"]:
    from nutsfor_py.report.beside import site_beside

    if is_site(path):
        return run_site(path, options, daily=daily)
    result = results_of(path, options)
    site, notes = site_beside(path, result)
    result.warnings += tuple(notes)
    return result, site
