"""`nutsfor stress`."""

from pathlib import Path
from typing import Annotated

import typer

from nutsfor_cli import console, plot_options
from nutsfor_cli.options import EndYear, Overwrite, RepeatForcing, Rules
from nutsfor_cli.results import RunOptions, run_site

# Two lines of heading, and the decimals shown.
COLUMNS = {
    "winter_index": ("Winter", "index", 0),
    "late_frost": ("Late", "frost", 1),
    "early_frost": ("Early", "frost", 1),
    "acute_frost": ("Acute", "frost", 1),
    "heat_index": ("Heat", "index", 1),
    "ets_10": ("ETS", "10", 0),
    "ets_15": ("ETS", "15", 0),
    "aridity_year": ("Aridity", "year", 1),
    "aridity_season": ("Aridity", "season", 1),
    "relative_transpiration": ("Relative", "transp.", 3),
}


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Acidification")(stress)


def stress(
    path: Annotated[Path, typer.Argument(help="A site folder, or a table with one day's weather a row.")],
    out: Annotated[
        Path | None, typer.Option(help="Write the indices, their deviations and the water balance to this CSV file.")
    ] = None,
    season: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="MM-DD MM-DD", help="The growing season.", show_default="04-15 10-15"),
    ] = None,
    normal_years: Annotated[
        tuple[int, int] | None,
        typer.Option(metavar="FIRST LAST", help="The years against which deviations are taken.", show_default="all"),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="NAME=VALUE",
            help="Describe a table's stand: species, texture, available_water, latitude and more. Repeatable.",
        ),
    ] = None,
    rules: Rules = None,
    end_year: EndYear = None,
    repeat_forcing: RepeatForcing = False,
    overwrite: Overwrite = False,
) -> None:
    """Frost, heat and drought indices for each year."""
    from nutsfor_py.risk.stress import indices

    values = plot_options.settings(assignments)
    plot_options.check_out(out, path, overwrite)
    options = RunOptions(False, end_year, repeat_forcing, rules)
    options.refuse(path)
    # The water is the same under all rules, and the revised chemistry has nothing to warn of.
    options = options._replace(rules=rules or "revised", conserve=True)
    result, source = run_site(path, options, daily=("water_daily",)) if path.is_dir() else (None, path)
    found = indices.stress(
        source, result=result, season=season or indices.SEASON, values=values, normal_years=normal_years
    )
    if out:
        found.write(out, overwrite=overwrite)

    above, below, decimals = zip(*COLUMNS.values(), strict=True)
    years = found.table[list(COLUMNS)].itertuples()
    rows = [[str(year), *map(plot_options.number, row, decimals)] for year, *row in years]
    units = [indices.INDICES[name].unit for name in COLUMNS]
    console.table(["", *above], [["", *below], ["Year", *units], *rows])
    console.say()
    for name, reason in found.unavailable.items():
        console.say(f"{indices.INDICES[name].title} is unavailable: {reason}.")
    for assumption in found.assumptions:
        console.say(assumption)
    if out:
        console.say(f"Wrote {out}.")
    plot_options.report(found.problems, "Some rows are wrong. Each index that needs one of them is unavailable.")
