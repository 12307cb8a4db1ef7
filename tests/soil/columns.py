"""Soils and cases that the tests and the benchmark of water flow share."""

import numpy as np

from nutsfor_py.soil import richards
from nutsfor_py.soil.canopy import Canopy
from nutsfor_py.soil.retention import van_genuchten
from nutsfor_py.soil.snow import Snow
from nutsfor_py.soil.soil_column import build_column
from nutsfor_py.soil.water_balance import first_state, run_days

# θr, θs, α (1/cm), n and Ks (cm/d)
SAND = (0.045, 0.43, 0.15, 3.0, 1000.0)
CLAY = (0.068, 0.38, 0.008, 1.09, 4.8)
LOAM = (0.078, 0.43, 0.036, 1.56, 25.0)
SPEULD = [(0.0, 0.50, 0.10, 1.25, 800.0), (0.0, 0.33, 0.10, 1.25, 800.0), (0.0, 0.21, 0.04, 1.40, 100.0)]
# All rain reaches the soil, and the reference evaporation is the potential transpiration.
NO_CANOPY = Canopy(1.0, 0.0, 10.0, 1.0, 1.0, 1.0, 1.0, 0.0)


def speuld(**options):
    """Tables 2.2 and 2.3 of Kros et al. (1996), to 2 m below the litter."""
    curves = [van_genuchten(*SPEULD[soil]) for soil in (0, 1, 1, 1, 2, 2)]
    return build_column(curves, [9, 20, 20, 20, 40, 100], [0.05, 0.30, 0.34, 0.15, 0.16, 0.0], **options)


def run(column, rain, reference=0.0, temperature=10.0, canopy=NO_CANOPY, state=None, names=None):
    dates = np.datetime64("2005-01-01") + np.arange(len(rain)).astype("timedelta64[D]")
    return run_days(column, canopy, Snow(), state or first_state(column), dates, rain, reference, temperature, names)


def rained_on(column, flow, days, rain=0.0, evaporation=0.0):
    """Rates are in cm/d."""
    assert richards.advance(column, flow, float(days), float(rain), float(evaporation), 0.0) == richards.SOLVED
    return flow


def misses(days, peers, peer):
    """Against one peer: the largest miss of a year's transpiration or drainage, and the RMSE of daily drainage."""
    drainage = days.flux[:, -1] - peers[f"{peer}_drainage_mm"].to_numpy()
    transpiration = days.uptake.sum(axis=1) - peers[f"{peer}_transpiration_mm"].to_numpy()
    yearly = np.array([drainage, transpiration]).reshape(2, -1, 365).sum(axis=2)
    return np.abs(yearly).max(), np.sqrt(np.mean(drainage**2))
