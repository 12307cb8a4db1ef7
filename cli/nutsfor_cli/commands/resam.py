"""`nutsfor resam`."""

from pathlib import Path
from typing import Annotated

import typer

from nutsfor_cli import console, options, plot_options

SET_HELP = "A ReSAM or NuCSAM parameter set: a folder of tables, or an Excel workbook."
Scenario = Annotated[
    Path | None, typer.Option(metavar="TABLE", help="A table of deposition by year, to use in place of the set's.")
]
# Heading, unit and decimals of the columns that are printed.
SHOWN = {
    "drainage_mm": ("Drainage", "mm", 0),
    "pH": ("pH", "", 2),
    **{f"{ion}_molc_m3": (ion, "molc/m3", 3) for ion in ("Al", "Ca", "NO3", "SO4")},
    "Al_Bc_mol_mol": ("Al/Bc", "mol/mol", 2),
}


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Acidification")(resam)


def announce_compiling() -> None:
    from nutsfor_py.compiled import needs_compiling
    from nutsfor_py.models.resam.core import advance

    if needs_compiling(advance):
        console.tell("Compiling ReSAM. This takes some seconds, and happens only once.")


def resam(
    path: Annotated[Path, typer.Argument(metavar="SET", help=SET_HELP)],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the tables to this folder, as CSV.")] = None,
    scenario: Scenario = None,
    end_year: options.EndYear = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Run a parameter set with the equations of ReSAM."""
    from io_formats.writing.safe_write import check_free
    from nutsfor_py.models.sets.parameter_set import prepare_run

    parameters = prepare_run(path, scenario, end_year)
    if out:
        check_free(out, overwrite=overwrite)

    from nutsfor_py.models.resam.resam_frames import run_resam

    announce_compiling()
    found = run_resam(parameters)
    console.warn(found.warnings)
    if out:
        found.write(out, overwrite=overwrite)

    first, last = parameters.years[[0, -1]]
    solution = found["solution"]
    layers = solution.loc[solution["year"] == last, ["layer", *SHOWN]].itertuples(index=False)
    headings, units, decimals = zip(*SHOWN.values(), strict=True)
    console.say(f"{parameters.name}, {first}-{last}. The water that drained from each layer in {last}:")
    console.table(
        ["Layer", *headings],
        [["", *units], *([name, *map(plot_options.number, row, decimals)] for name, *row in layers)],
    )
    console.say(f"Wrote {', '.join(found)} to {out}." if out else "--out DIR writes every year's tables.")
