"""`nutsfor acidic`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nutsfor_cli import console, options, set_runs
from nutsfor_cli.model_output import ModelOutput, Report
from nutsfor_cli.plot_options import number

if TYPE_CHECKING:
    from nutsfor_py.results.named_frames import Tables

_WATER = {
    "input_mm": "Throughfall and first snow, mm",
    "transpiration_mm": "Transpiration, mm",
    "micropore_drainage_mm": "Drainage from micropores, mm",
    "macropore_drainage_mm": "Drainage from macropores, mm",
    "slope_flow_mm": "Down the slope, mm",
    "runoff_mm": "Over the surface, mm",
    "bypass_percent": "Water that bypasses the roots, %",
}
_IONS = ("H", "NH4", "NO3", "SO4", "Ca", "Mg", "K")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Acidification")(acidic)


def acidic(
    path: Annotated[
        Path | None, typer.Argument(metavar="SET", help="An ACIDIC set: a folder of tables, or an Excel workbook.")
    ] = None,
    out: set_runs.Out = None,
    flow: Annotated[
        str | None,
        typer.Option(
            metavar="matrix|both|macropores", help="The pores in which water moves down.", show_default="all three"
        ),
    ] = None,
    weather: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of daily weather, to use in place of the set's.")
    ] = None,
    report: Report = False,
    template: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Write a blank set: a workbook if PATH ends in .xlsx, and else a folder."),
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Find how much water, acid and fertiliser passes the roots by, in macropores and down a slope."""
    from io_formats.parameter_set import write_template
    from nutsfor_py.models.acidic.acidic_set import FORM, TABLES, chosen_flows, load_acidic

    if template:
        if path or out or flow or weather or report:
            console.fail("--template writes a blank set, and goes with no other argument but --overwrite.", 2)
        write_template(template, FORM.layouts, overwrite=overwrite)
        console.say(f"Wrote a blank ACIDIC set to {template}.")
        return
    if path is None:
        console.fail("Give a set. For a blank one, give --template PATH.", 2)
    flows, parameters = chosen_flows(flow), load_acidic(path, weather)
    output = ModelOutput(out, TABLES, report, overwrite)
    output.check(weather)

    from nutsfor_py.models.acidic.acidic_run import run_acidic
    from nutsfor_py.report.acidic_page import write_acidic_page

    dates = parameters.weather.dates
    with console.progress("Days", dates.size * len(flows)) as advance:
        found = run_acidic(parameters, flow, progress=advance)
    console.warn(found.warnings)
    console.say(f"{parameters.name}, {dates[0]} to {dates[-1]}:")
    _print_comparison(found, flows)
    output.write(found, lambda page: write_acidic_page(page, parameters.name, found))
    if not out:
        console.say("--out DIR writes every day's tables.")


def _print_comparison(found: "Tables", flows: tuple[str, ...]) -> None:
    summary, bypass = found["summary"], found["bypass"]
    rows = [[label, *(number(value, 1) for value in summary[column])] for column, label in _WATER.items()]
    for ion in _IONS:
        shares = bypass.loc[bypass["ion"] == ion, "bypass_percent"]
        rows.append([f"{ion} that bypasses them, %", *(number(share, 1) for share in shares)])
    console.table(["Flow", *flows], rows)
