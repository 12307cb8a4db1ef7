"""`nutsfor export`."""

from pathlib import Path
from typing import Annotated

import typer

from nutsfor_cli import console
from nutsfor_cli.options import Conserve, EndYear, Overwrite, RepeatForcing, Rules
from nutsfor_cli.results import RunOptions, SiteOrOutput, results_of


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Look at results")(export)


def export(
    path: SiteOrOutput,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A name that ends in .csv or .parquet.")],
    overwrite: Overwrite = False,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help='Just this table or variable: "solution" or "solution.Ca". Repeatable.'),
    ] = None,
    rules: Rules = None,
    conserve: Conserve = False,
    end_year: EndYear = None,
    repeat_forcing: RepeatForcing = False,
) -> None:
    """Write results as one tidy table, for R or pandas."""
    from io_formats.output.columns import DAILY
    from nutsfor_py.results import export as tidy

    options, names = RunOptions(conserve, end_year, repeat_forcing, rules), only or []
    options.refuse(path)
    tidy.check_export(out, names, overwrite=overwrite)
    daily = tuple(table for table in DAILY if not names or table in (name.partition(".")[0] for name in names))
    result = results_of(path, options, daily=daily)
    console.say(f"Wrote {tidy.export(result, out, names, overwrite=overwrite):,} rows to {out}")
