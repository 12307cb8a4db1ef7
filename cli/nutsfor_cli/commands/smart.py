"""`nutsfor smart`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from io_formats.problems import NutsforError
from nutsfor_cli import console, plot_options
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
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Plots: set a column for all. Repeatable.")
    ] = None,
    yearly: Annotated[bool, typer.Option("--yearly", help="Plots: also write every year, and its budgets.")] = False,
    overwrite: Overwrite = False,
) -> None:
    """Recovery times and target loads, with the one-layer model SMART."""
    from io_formats.problems import Problem
    from io_formats.writing.safe_write import check_free
    from nutsfor_py.risk.smart.run import run_smart

    if out:
        check_free(out, overwrite=overwrite)
        written = {(out / f"{name}.csv").resolve() for name in TABLES}
        if inputs := [given for given in (path, scenario) if given and given.resolve() in written]:
            raise NutsforError(f"{inputs[0]} is an input, and would be replaced. Write the results to another folder.")
    _announce_compiling(path, target_year is not None)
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
    if out:
        found.write(out, overwrite=overwrite)
        earlier = [out / f"{name}.csv" for name in TABLES if name not in found]
        console.warn(f"{file} is from an earlier run." for file in earlier if file.exists())
    summary = found["summary"]
    _show(summary)
    console.say(
        f"Wrote {', '.join(found)} to {out}." if out else "--out DIR writes the tables, with each default used."
    )
    problems = [problem for problem in found.warnings if isinstance(problem, Problem)]
    plot_options.report(
        problems, f"No results for {(summary['status'] == 'not run').sum():,} of {len(summary):,} plots."
    )


def _announce_compiling(path: Path, with_target: bool) -> None:
    from nutsfor_py.compiled import needs_compiling
    from nutsfor_py.models.smart.core import find_loads, run_plots

    if path.exists() and (needs_compiling(run_plots) or (with_target and needs_compiling(find_loads))):
        console.tell("Compiling SMART. This takes some seconds, and happens only once.")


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
