"""`nutsfor budget`."""

from pathlib import Path
from typing import Annotated

import typer

from nutsfor_cli import console
from nutsfor_cli.options import Conserve, EndYear, Overwrite, RepeatForcing, Rules, SiteFolder


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Look at results")(budget)


def budget(
    site: SiteFolder,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write each year's terms to this CSV file.")] = None,
    rules: Rules = None,
    conserve: Conserve = False,
    end_year: EndYear = None,
    repeat_forcing: RepeatForcing = False,
    overwrite: Overwrite = False,
) -> None:
    """Run a site, and print its budgets of water and nine elements."""
    from io_formats.writing.safe_write import write_csv
    from nutsfor_cli import plot_options, running
    from nutsfor_py.results.budgets import LEAK, SUBSTANCES, UNITS
    from nutsfor_py.site import load

    plot_options.check_out(out, site, overwrite)
    loaded = load(site, end_year=end_year, repeat_forcing=repeat_forcing, rules=rules)
    for span in running.spans_with_progress(loaded, conserve=conserve, daily=False):
        budgets = span.budgets
    assert budgets is not None  # the last span has them

    means = budgets.totals / (loaded.end_year - loaded.start_year + 1)
    rows = [
        [kind, term, *map(_cell, values)] for (kind, term), *values in means.itertuples() if kind != LEAK or any(values)
    ]
    rows.append(["closure", "share of throughput", *(f"{share:.0e}" for share in budgets.closure.values())])
    console.say(f"{loaded.name}, {loaded.start_year} to {loaded.end_year}. Means, in kg/ha/yr; water in mm/yr.")
    console.say("Inputs − outputs + leaks = storage change. Leaks are what the original creates (+) or loses (−).\n")
    console.table(["", "", *SUBSTANCES], rows, left=2)
    if out:
        lines = (
            (*key, substance, UNITS[substance], value)
            for key, *values in budgets.yearly.itertuples()
            for substance, value in zip(SUBSTANCES, values, strict=True)
        )
        write_csv(out, ("year", "kind", "term", "substance", "unit", "value"), lines, overwrite=overwrite)
        console.say(f"\nWrote {out}")


def _cell(value: float) -> str:
    return "." if value == 0 else f"{value:z.{1 if abs(value) >= 100 else 3}f}"
