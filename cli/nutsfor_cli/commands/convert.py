"""`nutsfor convert`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nutsfor_cli import console, options, plot_options, set_runs

if TYPE_CHECKING:
    import pandas as pd

_BY_LAYER = {"pH": 2, "Al/Bc": 2, "base saturation": 1}  # what is printed for each layer, and its decimals


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Acidification")(convert)


def convert(
    path: Annotated[Path | None, typer.Argument(metavar="SET", help=set_runs.SET_HELP)] = None,
    out: Annotated[Path | None, typer.Option(metavar="SITE", help="The folder for the site and its report.")] = None,
    compare: Annotated[
        bool, typer.Option("--compare", help="Run both models, and tabulate how far the site departs from ReSAM.")
    ] = False,
    template: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Write a blank set: a workbook if PATH ends in .xlsx, and else a folder."),
    ] = None,
    rules: Annotated[
        str | None,
        typer.Option(
            metavar="2020|revised",
            help="The rules to make the site for. The original program needs 2020.",
            show_default="whichever follow ReSAM more closely",
        ),
    ] = None,
    scenario: set_runs.Scenario = None,
    end_year: options.EndYear = None,
    conserve: options.Conserve = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Convert a ReSAM or NuCSAM parameter set to a NutsFor site."""
    from io_formats.writing.safe_write import check_free
    from nutsfor_py.models.sets.parameter_set import prepare_run, write_parameter_template

    if template:
        if path or out or compare or scenario or conserve or rules or end_year is not None:
            console.fail("--template writes a blank set, and goes with no other argument but --overwrite.", 2)
        write_parameter_template(template, overwrite=overwrite)
        console.say(f"Wrote a blank parameter set to {template}.")
        return
    if path is None or not (out or compare):
        console.fail("Give a set and --out SITE, --compare or both. For a blank set, give --template PATH.", 2)
    if conserve and not compare:
        console.fail("--conserve is a way to run the site, so it needs --compare. The site is the same without.", 2)
    parameters = prepare_run(path, scenario, end_year)
    if out:
        check_free(out, overwrite=overwrite)

    from nutsfor_py.building.conversion import agreement, converting, report

    conversion = converting.convert(parameters, rules=rules)
    console.warn(conversion.warnings)
    comparison = conversion.compare(conserve=conserve) if compare else None
    if out:
        conversion.write(out, comparison=comparison, overwrite=overwrite)
    if comparison is not None:
        _print_departure(comparison, *map(str, parameters.years[[0, -1]]))
        measures = conversion.agreement.rename(columns=lambda name: f"{name} rules")
        if conserve and conversion.site.rules != "revised":
            measures["with --conserve"] = agreement.agreement(comparison, parameters)
        _print_agreement(measures)
        console.say(f"{agreement.MEANING}\n")
    console.say(report.choice_in_words(conversion.site, conversion.agreement))
    if out and not compare:
        opposite = conversion.agreement.loc[agreement.VERDICTS, conversion.site.rules]
        share = plot_options.number(opposite, 0)
        console.say(f"It disagrees with ReSAM on whether Al/Bc exceeds 1 in {share} % of layer-years. See --compare.")
    if out:
        counts = Counter(conversion.origins.values())
        kinds = ", ".join(f"{counts[kind]} {kind}" for kind in ("copied", "derived", "defaulted"))
        console.say(f"Wrote the site to {out}. Its parameters: {kinds}.")
        console.say(f'"{converting.REPORT}" there explains each, and lists the processes that NutsFor lacks.')
        if compare:
            console.say(f'"{converting.DEPARTURE}" has the comparison for every year and layer.')


def _print_agreement(measures: "pd.DataFrame") -> None:
    rows = [
        [name, *(plot_options.number(value, 1 if name.endswith("%") else 2) for value in values)]
        for name, *values in measures.itertuples()
    ]
    console.table(["Over the whole run", *measures], rows)
    console.say()


def _print_departure(comparison: "pd.DataFrame", first: str, last: str) -> None:
    start = comparison[comparison["when"] == "start"]
    worst = start["difference_percent"].abs().max()
    console.say(f"At the start, each layer's exchangeable pools are within {worst:.2f} % of ReSAM's.\n")

    rows: dict[tuple[str, str], list[str]] = {}
    years = list(dict.fromkeys([first, last]))
    for year in years:
        table = comparison[comparison["when"] == year]
        shown = table[(table["layer"] == "profile") | table["quantity"].isin(_BY_LAYER)]
        for row in shown.itertuples():
            name = row.quantity if row.layer == "profile" else f"{row.quantity}, {row.layer}"
            decimals = _BY_LAYER.get(row.quantity, 0)
            if decimals or round(row.resam) == 0:
                change = f"{row.difference:+.{decimals}f}"
            else:
                change = f"{round(row.difference_percent, 1) + 0.0:+.1f} %"
            cells = [plot_options.number(row.resam, decimals), plot_options.number(row.nutsfor, decimals), change]
            rows.setdefault((name, row.unit), []).extend(cells)
    header = ["", "", *(text for year in years for text in (year, year, ""))]
    second = ["Quantity", "Unit", *["ReSAM", "NutsFor", "Change"] * len(years)]
    console.table(header, [second, *([*key, *cells] for key, cells in rows.items())], left=2)
    console.say()
