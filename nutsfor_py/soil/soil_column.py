"""A soil profile cut into the cells on which water and heat move."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

MM_PER_CM = 10.0
_MOST_CELLS_IN_A_LAYER = 400


class Column(NamedTuple):
    """Lengths, heads and water are in cm. The arrays after `curves` have a place for each cell, from the top."""

    curves: np.ndarray  # a table of `retention` for each distinct soil
    soil: np.ndarray  # which of them
    layer: np.ndarray
    thickness: np.ndarray
    roots: np.ndarray  # share of the potential transpiration
    organic: np.ndarray
    reduction_head: float  # uptake falls linearly from this head ...
    wilting_head: float  # ... to nothing at this one
    bottom_head: float  # set by a water table; NaN for free drainage
    leakage: float  # the share of its flux that the bottom lets through: 0 on bedrock
    surface_head: float  # of a surface that gets more water than it takes in: 0, but for a tension infiltrometer
    deepest_pond: float  # more than this runs off
    tolerance: float  # the water that one time step may misplace


def build_column(
    curves: Sequence[np.ndarray],
    thickness: Sequence[float] | np.ndarray,
    roots: Sequence[float] | np.ndarray | None = None,
    organic: Sequence[bool] | np.ndarray | None = None,
    *,
    reduction_head: float = -600.0,
    wilting_head: float = -6000.0,
    water_table: float | None = None,
    leakage: float = 1.0,
    deepest_pond: float = 2.0,
    cell: float = 5.0,
    tolerance: float = 0.2,
) -> Column:
    """Cut each layer into equal cells of about `cell` cm.

    `thickness` is in cm, and `water_table` in cm below the top of the first layer; without one the profile drains
    freely. `deepest_pond` and `tolerance` are in mm.
    """
    thickness = np.asarray(thickness, dtype=float)
    counts = np.clip(np.round(thickness / cell), 1, _MOST_CELLS_IN_A_LAYER).astype(np.int64)
    layer = np.repeat(np.arange(thickness.size), counts)
    distinct = {table.tobytes(): table for table in curves}
    soils = np.array([list(distinct).index(table.tobytes()) for table in curves], dtype=np.int64)
    return Column(
        curves=np.stack(list(distinct.values())),
        soil=soils[layer],
        layer=layer,
        thickness=(thickness / counts)[layer],
        roots=np.zeros(layer.size) if roots is None else (np.asarray(roots, dtype=float) / counts)[layer],
        organic=np.zeros(layer.size, dtype=bool) if organic is None else np.asarray(organic, dtype=bool)[layer],
        reduction_head=float(max(reduction_head, wilting_head + 1.0)),
        wilting_head=float(wilting_head),
        bottom_head=math.nan if water_table is None else float(thickness.sum() - water_table),
        leakage=float(leakage),
        surface_head=0.0,
        deepest_pond=deepest_pond / MM_PER_CM,
        tolerance=tolerance / MM_PER_CM,
    )


def centres(thickness: np.ndarray) -> np.ndarray:
    """The depth of the middle of each cell."""
    return np.cumsum(thickness) - 0.5 * thickness
