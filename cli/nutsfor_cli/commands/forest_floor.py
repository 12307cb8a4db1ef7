"""`nutsfor forest-floor`."""

from typing import TYPE_CHECKING, Annotated

import typer

from nutsfor_cli import console, model_output, options, set_runs
from nutsfor_cli.plot_options import number

if TYPE_CHECKING:
    import pandas as pd

# Heading and decimals of the columns that are printed.
_SHOWN = {
    "organic_matter_t_ha": ("Organic matter, t/ha", 1),
    "C_kg_ha": ("C, kg/ha", 0),
    "N_kg_ha": ("N, kg/ha", 0),
    "N_percent": ("N, %", 2),
    "C_N_g_g": ("C/N", 0),
}


def register(app: typer.Typer) -> None:
    app.command("forest-floor", rich_help_panel="Acidification")(forest_floor)


def forest_floor(
    path: set_runs.Set,
    out: set_runs.Out = None,
    years: Annotated[int | None, typer.Option(metavar="N", help="Run so many years, not the set's own.")] = None,
    scenario: set_runs.Scenario = None,
    report: model_output.Report = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Accumulate litter, fermented matter and humus, with their C, N and other nutrients."""
    from nutsfor_py.models.forest_floor.floor_form import prepare_floor

    parameters = prepare_floor(path, years, scenario)
    output = model_output.ModelOutput(out, ("forest_floor", "budget", "comparison"), report, overwrite)
    output.check(scenario)

    from nutsfor_py.models.forest_floor.floor_run import run_forest_floor
    from nutsfor_py.report.resam_page import forest_floor_sections

    found = run_forest_floor(parameters)
    console.warn(found.warnings)

    first, last = parameters.years[[0, -1]]
    now = found["forest_floor"].query(f"year == {last}")
    headings, decimals = zip(*_SHOWN.values(), strict=True)
    console.say(f"{parameters.name}, {first}-{last}. At the end, under a stand of {now['age_a'].iloc[0]:g} years:")
    rows = now[["horizon", *_SHOWN]].itertuples(index=False)
    console.table(["Horizon", *headings], ([name, *map(number, row, decimals)] for name, *row in rows))
    if "comparison" in found:
        _print_comparison(found["comparison"])
    set_runs.write(output, "The forest floor", parameters, found, forest_floor_sections)


def _print_comparison(comparison: "pd.DataFrame") -> None:
    for variable, values in comparison.groupby("variable", sort=False):
        heading, decimals = _SHOWN[str(variable)]
        given = values.pivot_table("given", ["horizon", "age_a"], "label", sort=False)
        given["ours"] = values.groupby(["horizon", "age_a"])["simulated"].first()
        console.say(f"\n{heading}, beside the set's chronosequence:")
        rows = sorted(given.reset_index().itertuples(index=False), key=lambda row: ("LFH".index(row[0]), row[1]))
        console.table(
            ["Horizon", "Age", *given.columns],
            ([horizon, f"{age:g}", *(number(value, decimals) for value in row)] for horizon, age, *row in rows),
        )
