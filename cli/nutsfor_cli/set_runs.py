"""What the commands that run a parameter set share: their options, and writing their tables with a page."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nutsfor_cli import console, plot_options
from nutsfor_cli.model_output import ModelOutput

if TYPE_CHECKING:
    from nutsfor_py.models.sets.parameter_set import ParameterSet
    from nutsfor_py.report.parts import Section
    from nutsfor_py.results.named_frames import Tables

SET_HELP = "A ReSAM or NuCSAM parameter set: a folder of tables, or an Excel workbook."
Set = Annotated[Path, typer.Argument(metavar="SET", help=SET_HELP)]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Write the tables to this folder, as CSV.")]
Scenario = Annotated[
    Path | None, typer.Option(metavar="TABLE", help="A table of deposition by year, to use in place of the set's.")
]
YEARLY_TABLES = ("solution", "soil", "fluxes", "nutrients", "hydrology", "budget", "forest_floor")

# Heading, unit and decimals of the columns that are printed.
_SHOWN = {
    "drainage_mm": ("Drainage", "mm", 0),
    "pH": ("pH", "", 2),
    **{f"{ion}_molc_m3": (ion, "molc/m3", 3) for ion in ("Al", "Ca", "NO3", "SO4")},
    "Al_Bc_mol_mol": ("Al/Bc", "mol/mol", 2),
}


def print_last_year(parameters: "ParameterSet", found: "Tables") -> None:
    first, last = parameters.years[[0, -1]]
    solution = found["solution"]
    layers = solution.loc[solution["year"] == last, ["layer", *_SHOWN]].itertuples(index=False)
    headings, units, decimals = zip(*_SHOWN.values(), strict=True)
    console.say(f"{parameters.name}, {first}-{last}. The water that drained from each layer in {last}:")
    console.table(
        ["Layer", *headings],
        [["", *units], *([name, *map(plot_options.number, row, decimals)] for name, *row in layers)],
    )


def write(
    output: ModelOutput,
    model: str,
    parameters: "ParameterSet",
    found: "Tables",
    sections: "Callable[[Tables], Sequence[Section]]",
) -> None:
    from nutsfor_py.report.page import write_page

    def page(path: Path) -> None:
        subtitle = f"{model}, {parameters.years[0]} to {parameters.years[-1]}"
        write_page(path, parameters.name, sections(found), subtitle=subtitle, warnings=found.warnings, overwrite=True)

    output.write(found, page)
    if output.folder is None:
        console.say("--out DIR writes every year's tables.")
