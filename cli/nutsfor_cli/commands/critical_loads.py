"""`nutsfor critical-loads`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from nutsfor_cli import console, plot_options
from nutsfor_cli.options import Conserve, EndYear, Overwrite, RepeatForcing, Rules
from nutsfor_cli.results import RunOptions, run_site

SIDE_BY_SIDE = 6  # plots whose every term fits on a screen
LISTED = 40


def register(app: typer.Typer) -> None:
    app.command("critical-loads", rich_help_panel="Acidification")(critical_loads)


def critical_loads(
    path: Annotated[Path, typer.Argument(help="A site folder, or a table with one plot a row.")],
    out: Annotated[Path | None, typer.Option(help="Write every term of every plot to this CSV file.")] = None,
    al_bc: Annotated[
        float | None,
        typer.Option(help="Critical molar Al/(Ca+Mg+K) ratio.", show_default="0.8 for conifers, 1.7 for deciduous"),
    ] = None,
    n_leaching: Annotated[
        float | None,
        typer.Option(
            help="Critical N leaching, molc/ha/yr.",
            show_default="drainage at 0.41 molc/m3 for conifers, 0.31 for deciduous",
        ),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Set a column of the plot table for every plot. Repeatable."),
    ] = None,
    cap_denitrification: Annotated[
        bool, typer.Option("--cap/--no-cap", help="Keep long-term denitrification at or below the present one.")
    ] = True,
    rules: Rules = None,
    conserve: Conserve = False,
    end_year: EndYear = None,
    repeat_forcing: RepeatForcing = False,
    overwrite: Overwrite = False,
) -> None:
    """How much acid and nitrogen a site or plots can take."""
    from nutsfor_py.risk.critical_loads import assessment

    criteria = {"al_bc_ratio": al_bc, "critical_n_leaching": n_leaching}
    values = plot_options.settings([*(assignments or ()), *(f"{k}={v}" for k, v in criteria.items() if v is not None)])
    plot_options.check_out(out, path, overwrite)
    options = RunOptions(conserve, end_year, repeat_forcing, rules)
    options.refuse(path)
    result, source = run_site(path, options) if path.is_dir() else (None, path)
    loads = assessment.critical_loads(source, result=result, values=values, cap_denitrification=cap_denitrification)
    if out:
        loads.write(out, overwrite=overwrite)

    console.say("In molc/ha/yr. BC is Ca + Mg + K; S* is S less its sea salt.\n")
    if len(loads.table) <= SIDE_BY_SIDE:
        _show_terms(loads.table, assessment.OUTPUTS)
    else:
        _show_loads(loads.table)
    for assumption in loads.assumptions:
        console.say(assumption)
    if out:
        console.say(f"Wrote {out}.")
    elif len(loads.table) > SIDE_BY_SIDE:
        console.say("Add --out FILE.csv for every term, default and note of every plot.")
    failed = len({problem.line for problem in loads.problems if problem.severity == "error"})
    plot_options.report(loads.problems, f"No critical load for {failed:,} of {len(loads.table):,} plots.")


def _show_terms(table: Any, labels: dict[str, str]) -> None:
    ratios = ("al_bc_ratio", "log_k_gibbsite", "denitrification_fraction")
    rows = [
        [label, *(plot_options.number(value, 2 if name in ratios else 1) for value in table[name])]
        for name, label in labels.items()
    ]
    console.table(["", *table.index], [*rows, ["Sea-salt tracer", *table["sea_salt_tracer"]]])
    console.say()
    for plot, filled, notes in zip(table.index, table["filled"], table["notes"], strict=True):
        defaults = f"From class tables and defaults: {filled.replace(' ', ', ')}." if filled else ""
        if defaults or notes:
            console.say(f"{plot}: {notes} {defaults}" if notes else f"{plot}: {defaults}")


def _show_loads(table: Any) -> None:
    kinds = {"acidity": "Acidity", "n": "N, trees", "n_vegetation": "N, vegetation"}
    names = [f"{prefix}_{kind}" for kind in kinds for prefix in ("critical_load", "exceedance")]
    header = ["Critical load", *(label for title in kinds.values() for label in (title, "exceeded by"))]
    rows = table[names].head(LISTED).itertuples()
    console.table(header, ([plot, *(plot_options.number(value, 0) for value in values)] for plot, *values in rows))
    console.say(f"... and {len(table) - LISTED:,} more plots.\n" if len(table) > LISTED else "")
    for kind, title in kinds.items():
        exceedance = table[f"exceedance_{kind}"]
        console.say(f"{title}: exceeded on {(exceedance > 0).sum():,} of {exceedance.count():,} plots.")
