"""`nutsfor run`."""

from pathlib import Path
from typing import Annotated

import typer

from nutsfor_cli import console
from nutsfor_cli.options import Conserve, EndYear, RepeatForcing, Rules, SiteFolder


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Run a site")(run)


def run(
    site: SiteFolder,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help='Write here, in place of "SITE/Output data".')] = None,
    rules: Rules = None,
    conserve: Conserve = False,
    end_year: EndYear = None,
    repeat_forcing: RepeatForcing = False,
    skip_daily: Annotated[bool, typer.Option("--skip-daily", help="Leave out the daily hydrology file.")] = False,
    report: Annotated[bool, typer.Option("--report", help="Also make report.html, beside the nine folders.")] = False,
    encoding: Annotated[str, typer.Option(metavar="NAME", help="windows-1252 or utf-8.")] = "windows-1252",
) -> None:
    """Run a site, and write the original's output files."""
    from io_formats.output.writer import codec
    from nutsfor_cli import running
    from nutsfor_py.site import load

    codec(encoding)
    out = running.output_folder(site, out)
    with running.failure_logged(out, encoding):
        loaded = load(site, end_year=end_year, repeat_forcing=repeat_forcing, rules=rules)
        action = running.run_and_report if report else running.run_into
        action(loaded, out, conserve=conserve, daily=not skip_daily, encoding=encoding)
    years = f"{loaded.start_year} to {loaded.end_year}"
    console.say(f"Ran {loaded.name}, {years}, under the {loaded.rules} rules. The results are in {out}")
    if report:
        console.say(f"The report is {out / running.REPORT}")
