"""`nutsfor export`."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nutsfor_cli import console
from nutsfor_cli.options import Conserve, EndYear, Overwrite, RepeatForcing, Rules
from nutsfor_cli.results import RunOptions, SiteOrOutput, is_site, run_site

if TYPE_CHECKING:
    from nutsfor_py.results import Result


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
    from nutsfor_cli.running import spans_with_progress
    from nutsfor_py.results import export as tidy
    from nutsfor_py.results.yearly_measures import YEARLY_TABLES
    from nutsfor_py.site import load

    options, names = RunOptions(conserve, end_year, repeat_forcing, rules), only or []
    options.refuse(path)
    tidy.check_export(out, names, overwrite=overwrite)
    daily = tuple(table for table in DAILY if not names or table in (name.partition(".")[0] for name in names))
    spans: Iterable[Result]
    if not is_site(path):
        spans = _from_files(path, daily=bool(daily))
    elif any(name.partition(".")[0] in YEARLY_TABLES for name in names):  # which need the run as a whole
        spans = [run_site(path, options, daily=daily)[0]]
    else:
        site = load(path, end_year=end_year, repeat_forcing=repeat_forcing, rules=rules)
        spans = spans_with_progress(site, conserve=conserve, daily=bool(daily))
    console.say(f"Wrote {tidy.export_spans(spans, out, names, overwrite=overwrite):,} rows to {out}")


def _from_files(path: Path, *, daily: bool) -> Iterator["Result"]:
    from nutsfor_py.results.reading import read_output_spans

    for span in read_output_spans(path, daily=daily):
        yield span
    console.warn(span.warnings)
