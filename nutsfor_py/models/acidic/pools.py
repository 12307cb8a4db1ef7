"""ACIDIC's records, and the parcels in which it keeps water and ions.

A parcel is a row with the mol_c/m² of each of the IONS, and then its water in mm. Every process moves a share of one
parcel to another, and what has left the soil stays in a parcel too, so the budgets are their differences.
"""

from typing import NamedTuple

import numpy as np

from nutsfor_py.compiled import compiled
from nutsfor_py.soil.ions import N_CATIONS, N_IONS, N_NUTRIENTS, N_SOLUTES
from nutsfor_py.soil.record import record

WATER = N_IONS
PARCEL = N_IONS + 1
MM_PER_M = 1e3
STEPS_A_DAY = 96
STEP = 1.0 / STEPS_A_DAY

# The parcels of `Pools.site`. The PLACES are stores, and the SUMS are what has come or gone since the start.
PLACES = ("undissolved", "old_snow", "snow", "falling", "melting", "surface", "trees")
SUMS = ("input", "weathering", "uptake", "organic", "runoff", "slope", "bypass")
UNDISSOLVED, OLD_SNOW, SNOW, FALLING, MELTING, SURFACE, TREES = range(len(PLACES))
INPUT, WEATHERING, UPTAKE, ORGANIC, RUNOFF, SLOPE, BYPASS = range(len(PLACES), len(PLACES) + len(SUMS))


class Pools(NamedTuple):
    """The first four have a parcel for each layer, and one more for all that has drained from the last."""

    micropores: np.ndarray
    fresh: np.ndarray  # in macropores, and never yet in a micropore
    returned: np.ndarray  # in macropores, from micropores
    solid: np.ndarray  # exchangeable or adsorbed
    site: np.ndarray


class Site(NamedTuple):
    """Water is in mm and time in days."""

    morning_share: float
    rain_intensity: float
    dissolving_rain: float
    deepest_pond: float
    tree_store: float
    leaves: float  # K_L·A_L: transpiration for each g/m³ of vapour deficit
    matrix_flow: bool  # whether micropores conduct water downwards
    deepest_roots: int  # the last layer that has any


LAYER = record(
    "room",  # mm of macropores
    "conductivity",  # K_sg, mm/d
    "downhill",  # mm/d from full macropores (13)
    "walls",  # A_g / x_gc, 1/cm
    "threshold_head",  # h_gc, cm
    "threshold_water",  # mm in the micropores at that head
    "root_area",  # A_R
    "roots",  # A_R / x_cR, 1/cm
    "cec",
    "sulphate_capacity",
    "sulphate_affinity",
    "gibbsite",
    "takes_nitrate",
    "binds_organic",
    # The rest change during a run.
    "intake",  # mm that the macropores can take from above in this step
    "soaking",  # mm that full macropores would give to the micropores in this step
    "drawn",  # mm that the roots want in this step
    "stirred",  # mm that entered or left the micropores since their last equilibrium
    "hold",
    "hydroxide",
    affinity=N_CATIONS,
    weathering=N_IONS,  # a day
    total=N_SOLUTES,
    solution=N_SOLUTES,
    fractions=N_CATIONS,
)

DAY = record(
    "throughfall",
    "t_mean",
    "t_min",
    "t_max",
    "thaw",  # the share of the old snow that melts
    "carbonic",  # of `equilibrium.Medium`
    concentration=N_IONS,  # mol_c/m³
    added=N_IONS,
    demand=N_NUTRIENTS,
)

# What a day leaves on record of each layer: its water in mm, of which the first six are the day's fluxes.
LAYER_DAY = record(
    "micropore_inflow",
    "macropore_inflow",
    "to_micropores",
    "to_macropores",
    "slope_flow",
    "uptake",
    "micropores",
    "macropores",
    "head",
    "pH",
    "free_aluminium",
    "hydroxide",
    "sulphate",
    solution=N_IONS,
    fractions=N_CATIONS,
)


@compiled
def count(source: np.ndarray, row: int, target: np.ndarray, place: int, share: float) -> None:
    """Add a share of a parcel to a sum, and leave the parcel as it is."""
    for i in range(PARCEL):
        target[place, i] += share * source[row, i]


@compiled
def move(source: np.ndarray, row: int, target: np.ndarray, place: int, share: float) -> None:
    for i in range(PARCEL):
        moved = share * source[row, i]
        source[row, i] -= moved
        target[place, i] += moved


@compiled
def share_of(water: float, held: float) -> float:
    return min(water / held, 1.0) if water > 0.0 and held > 0.0 else 0.0


@compiled
def pour(source: np.ndarray, row: int, target: np.ndarray, place: int, water: float) -> None:
    """Move so many mm of a parcel's water, with the ions in it."""
    if water > 0.0:
        move(source, row, target, place, share_of(water, source[row, WATER]))
