"""`nutsfor report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from io_formats.problems import NutsforError
from nutsfor_cli import console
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
    observed: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Measurements to draw over the results, with NMAE and CRM.")
    ] = None,
    observed_layer: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=LAYER", help='The layer of a column of measurements: "Shallow=1". Repeatable.'),
    ] = None,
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
    from nutsfor_py.results.observations import read_observations

    options = RunOptions(conserve, end_year, repeat_forcing, rules)
    options.refuse(path, against)
    if out.suffix.lower() not in (".html", ".htm"):
        raise NutsforError(f"The report is a web page, so give {out} a name that ends in .html.")
    check_free(out, overwrite=overwrite)
    if observed_layer and not observed:
        raise NutsforError("--observed-layer describes a table of measurements. Name that with --observed.")
    measured = read_observations(observed, layers=_layers(observed_layer or [])) if observed else None
    console.warn(measured.warnings if measured else ())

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


def _layers(assignments: list[str]) -> dict[str, int]:
    layers = {}
    for assignment in assignments:
        column, _, layer = (part.strip() for part in assignment.rpartition("="))
        if not (column and layer.isascii() and layer.isdigit() and len(layer) < 9):
            raise NutsforError(f'--observed-layer needs a column and its layer, as in "Shallow=1", not "{assignment}".')
        if column in layers:
            raise NutsforError(f'--observed-layer names "{column}" twice. Keep one.')
        layers[column] = int(layer)
    return layers
