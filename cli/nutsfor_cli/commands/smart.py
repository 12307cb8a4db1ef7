"""`nutsfor smart`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from nutsfor_cli import console, plot_options
from nutsfor_cli.model_output import ModelOutput, Report
from nutsfor_cli.options import Overwrite

LISTED = 40
TABLES = ("summary", "parameters", "yearly", "budget")
# Two lines of heading, and the decimals shown.
COLUMNS = {
    "first_violation_year": ("Violated", "from", 0),
    "recovery_year": ("Recovered", "from", 0),
    "recovery_time_years": ("Recovery", "time, yr", 0),
    "final_pH": ("Final", "pH", 2),
    "final_Al_Bc_mol_mol": ("Final", "Al/Bc", 2),
    "sustainable_load_molc_ha": ("Sustainable", "molc/ha/yr", 0),
    "target_load_molc_ha": ("Target load", "molc/ha/yr", 0),
}


def _year(meaning: str) -> Any:
    return typer.Option(metavar="YEAR", help=meaning)


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Acidification")(smart)


def smart(
    path: Annotated[Path, typer.Argument(metavar="SET", help="A ReSAM parameter set, or a table with one plot a row.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the tables to this folder, as CSV.")] = None,
    scenario: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="By year: a set's deposition, or the plots' s_factor and n_factor."),
    ] = None,
    start_year: Annotated[int | None, _year("Plots: the year that the table describes.")] = None,
    end_year: Annotated[int | None, _year("The last year of the run.")] = None,
    target_year: Annotated[int | None, _year("Find the highest load that meets the criterion from this year.")] = None,
    cut_from: Annotated[int | None, _year("Deposition starts to move to the target load.")] = None,
    cut_by: Annotated[int | None, _year("Deposition has reached the target load.")] = None,
    al_bc: Annotated[
        float | None,
        typer.Option(help="Critical molar Al/(Ca+Mg+K) ratio.", show_default="1 for a set, by species for plots"),
    ] = None,
    depth: Annotated[float | None, typer.Option(metavar="CM", help="A set: average the soil down to here.")] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="NAME=VALUE",
            help="Set a column for all plots, or a constant of a set's layer. Repeatable.",
        ),
    ] = None,
    yearly: Annotated[bool, typer.Option("--yearly", help="Plots: also write every year, and its budgets.")] = False,
    report: Report = False,
    overwrite: Overwrite = False,
) -> None:
    """Recovery times and target loads, with the one-layer model SMART."""
    from io_formats.problems import Problem
    from nutsfor_py.risk.smart.run import run_smart

    output = ModelOutput(out, TABLES, report, overwrite)
    output.check(path, scenario)
    found = run_smart(
        path,
        scenario=scenario,
        start_year=start_year,
        end_year=end_year,
        al_bc_ratio=al_bc,
        depth=depth,
        values=plot_options.settings(assignments),
        target_year=target_year,
        cut_from=cut_from,
        cut_by=cut_by,
        yearly=yearly,
    )
    summary = found["summary"]
    _show(summary)
    for assumption in found.assumptions:
        console.say(assumption)

    def write_page(page: Path) -> None:
        from nutsfor_py.report.smart_page import write_smart_page

        write_smart_page(found, page, path.resolve().stem)

    output.write(found, write_page)
    if not out:
        console.say("--out DIR writes the tables, with each default used.")
    problems = [problem for problem in found.warnings if isinstance(problem, Problem)]
    plot_options.report(
        problems, f"No results for {(summary['status'] == 'not run').sum():,} of {len(summary):,} plots."
    )


def _show(summary: Any) -> None:
    shown = {name: heading for name, heading in COLUMNS.items() if name in summary}
    above, below, decimals = zip(*shown.values(), strict=True)
    head = summary.head(LISTED)
    numbers = head[list(shown)].astype(float).itertuples(index=False)
    rows = [
        [plot, status, *map(plot_options.number, row, decimals)]
        for plot, status, row in zip(head["plot"], head["status"], numbers, strict=True)
    ]
    console.say(f"SMART, years {summary['start_year'].min()} to {summary['end_year'].max()}.\n")
    console.table(["", "The Al/Bc", *above], [["", "criterion", *below], *rows], left=2)
    if len(summary) > LISTED:
        counts = ", ".join(f"{status}: {count:,}" for status, count in summary["status"].value_counts().items())
        console.say(f"... and {len(summary) - LISTED:,} more plots. In all, {counts}.")
    console.say()
