"""The options that name a site's measurements, for the commands that draw them."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from io_formats.problems import NutsforError
from nutsfor_cli import console

if TYPE_CHECKING:
    from nutsfor_py.results.observations import Observations

Observed = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Measurements to draw over the results, with NMAE and CRM.")
]
ObservedLayer = Annotated[
    list[str] | None,
    typer.Option(metavar="COLUMN=LAYER", help='The layer of a column of measurements: "Shallow=1". Repeatable.'),
]


def observations(path: Path | None, layers: list[str] | None) -> "Observations | None":
    """Read them, and print their warnings."""
    from nutsfor_py.results.observations import read_observations

    if path is None:
        if layers:
            raise NutsforError("--observed-layer describes a table of measurements. Name that with --observed.")
        return None
    measured = read_observations(path, layers=_layers(layers or []))
    console.warn(measured.warnings)
    return measured


def _layers(assignments: list[str]) -> dict[str, int]:
    layers = {}
    for assignment in assignments:
        column, _, layer = (part.strip() for part in assignment.rpartition("="))
        if not (column and layer.isascii() and layer.isdigit() and len(layer) < 9):
            raise NutsforError(f'--observed-layer needs a column and its layer, as in "Shallow=1", not "{assignment}".')
        if column in layers:
            raise NutsforError(f'--observed-layer names "{column}" twice. Keep one.')
        layers[column] = int(layer)
    return layers
