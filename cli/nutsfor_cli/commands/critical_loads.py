"""`nutsfor critical-loads`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from io_formats.problems import NutsforError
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
    summary: Annotated[
        Path | None,
        typer.Option(help="Write the plots and area exceeded, and the average exceedance, to this CSV file."),
    ] = None,
    al_bc: Annotated[
        float | None,
        typer.Option(help="Critical molar Al/(Ca+Mg+K) ratio.", show_default="0.8 for conifers, 1.7 for deciduous"),
    ] = None,
    bc_al: Annotated[float | None, typer.Option(help="The same ratio the other way up, (Ca+Mg+K)/Al.")] = None,
    n_leaching: Annotated[
        float | None,
        typer.Option(
            help="Critical N leaching, molc/ha/yr.",
            show_default="drainage at 0.41 molc/m3 for conifers, 0.31 for deciduous",
        ),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="NAME=VALUE",
            help="Set a column for every plot, such as the criterion critical_ph=4.2. Repeatable.",
        ),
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
    from io_formats.tables.plot_table import write_table
    from nutsfor_py.risk.critical_loads import assessment

    criteria = {"al_bc_ratio": al_bc, "bc_al_ratio": bc_al, "critical_n_leaching": n_leaching}
    values = plot_options.settings([*(assignments or ()), *(f"{k}={v}" for k, v in criteria.items() if v is not None)])
    for file in (out, summary):
        plot_options.check_out(file, path, overwrite)
    if out and summary and out.resolve() == summary.resolve():
        raise NutsforError("--out and --summary name the same file. Give each its own.")
    options = RunOptions(conserve, end_year, repeat_forcing, rules)
    options.refuse(path)
    result, source = run_site(path, options) if path.is_dir() else (None, path)
    loads = assessment.critical_loads(source, result=result, values=values, cap_denitrification=cap_denitrification)
    if out:
        loads.write(out, overwrite=overwrite)
    if summary:
        write_table(loads.summary.round(4).reset_index(), summary, overwrite=overwrite)

    console.say("In molc/ha/yr. BC is Ca + Mg + K; S* is S less its sea salt.\n")
    if len(loads.table) <= SIDE_BY_SIDE:
        _show_terms(loads.table, assessment.OUTPUTS)
    else:
        _show_loads(loads.table)
    if len(loads.table) > 1 or loads.table["area"].count():
        _show_totals(loads.summary)
    for assumption in loads.assumptions:
        console.say(assumption)
    for file in filter(None, (out, summary)):
        console.say(f"Wrote {file}.")
    if not out and len(loads.table) > SIDE_BY_SIDE:
        console.say("Add --out FILE.csv for every term, default and note of every plot.")
    failed = len({problem.line for problem in loads.problems if problem.severity == "error"})
    plot_options.report(loads.problems, f"No critical load for {failed:,} of {len(loads.table):,} plots.")


def _show_terms(table: Any, labels: dict[str, str]) -> None:
    decimals = dict.fromkeys(("al_bc_ratio", "log_k_gibbsite", "denitrification_fraction"), 2) | {
        "exceedance_region": 0
    }
    rows = [
        [label, *(plot_options.number(value, decimals.get(name, 1)) for value in table[name])]
        for name, label in labels.items()
        if label and (name != "area" or table[name].count())
    ]
    rows += [["Criterion", *table["criterion"]], ["Sea-salt tracer", *table["sea_salt_tracer"]]]
    console.table(["", *table.index], rows)
    console.say()
    for plot, filled, notes in zip(table.index, table["filled"], table["notes"], strict=True):
        defaults = f"From class tables and defaults: {filled.replace(' ', ', ')}." if filled else ""
        if defaults or notes:
            console.say(f"{plot}: {notes} {defaults}" if notes else f"{plot}: {defaults}")


def _show_loads(table: Any) -> None:
    names = {"exceedance_standard": "ExN + ExS", "exceedance_standard_n": "ExN", "exceedance_standard_s": "ExS"}
    names |= {name: name for name in ("CLmaxS", "CLminN", "CLmaxN", "CLnutN")} | {"exceedance_CLnutN": "exceeded by"}
    rows = table[list(names)].head(LISTED).itertuples()
    console.table(
        ["", *names.values()], ([plot, *(plot_options.number(value, 0) for value in values)] for plot, *values in rows)
    )
    if len(table) > LISTED:
        console.say(f"... and {len(table) - LISTED:,} more plots.")


def _show_totals(totals: Any) -> None:
    from nutsfor_py.risk.critical_loads.totals import LOADS

    console.say()
    for load in totals.itertuples():
        line = f"{LOADS[load.Index]}: exceeded on {load.plots_exceeded:,} of {load.plots:,} plots."
        if load.area > 0:
            line += (
                f" Area exceeded: {load.area_exceeded:,.10g} of {load.area:,.10g} ({load.area_exceeded_percent:.1f} %)."
            )
            line += f" Average accumulated exceedance: {load.average_accumulated_exceedance:.1f}."
        console.say(line)
