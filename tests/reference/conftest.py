"""The original's runs, beside two of ours: a free run, and one that starts each month from the original's state."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

import nutsfor_py
from io_formats.output.columns import TABLES
from nutsfor_py.engine import printing
from nutsfor_py.engine.acidity import STEPS, equilibria, solve_ph
from nutsfor_py.engine.adsorption import adsorb
from nutsfor_py.engine.month import History, run_months
from nutsfor_py.engine.quirks import ORIGINAL
from nutsfor_py.engine.setup import harvests_of, model_of, starting_pools
from nutsfor_py.engine.simulation import blank_history
from nutsfor_py.engine.solution import mix
from nutsfor_py.engine.species import ADSORBED, COARSE, EXCHANGED, SI, N
from nutsfor_py.engine.weathering import PRODUCTS, weather
from nutsfor_py.results.result import rows_of


class Runs(NamedTuple):
    folder: object
    site: object
    free: object  # a Result
    theirs: dict  # monthly tables on a grid of every month, NaN where the excerpt has no row
    stepped: dict  # ours, on the same grid


def on_grid(original, site, name):
    table = TABLES[name]
    months = 12 * (site.end_year - site.start_year + 1)
    grid = np.full((months, *([site.layers] if table.by_layer else []), len(table.columns)), np.nan)
    if name in original:
        when, values = rows_of(original, name)
        places = 12 * (when[:, 0] - site.start_year) + when[:, 1] - 1
        grid[(places, slice(values.shape[1])) if table.by_layer else places] = values
    return grid


def impose(theirs, month, layers, pools, soil):
    """Replace each pool that the original printed for a month."""

    def put(pool, where, printed):
        pool[..., where] = np.where(np.isnan(printed), pool[..., where], printed)

    def named(table, *names):
        return theirs[table][month][..., [TABLES[table].position[name] for name in names]]

    everything, fine_earth = slice(None), layers.fine_earth[:, None]
    water = (soil.water + layers.wilting_point)[:, None]
    put(soil.dissolved, printing.IONS, theirs["solution"][month, :, :10] * water)
    put(soil.dissolved, [SI], named("solution", "Si") * water)
    put(soil.sorbed, list(EXCHANGED), theirs["exchanger"][month, :, :7] * fine_earth)
    put(soil.sorbed, list(ADSORBED), theirs["adsorbed"][month, :, :3] * fine_earth)
    put(soil.organic, everything, theirs["som"][month, :, :7] * 1e6)
    put(soil.microbial, everything, theirs["som"][month, :, 14:] * 1e6)
    put(pools.litter[COARSE:], everything, theirs["litter"][month].reshape(5, -1)[2:, :7] * 1e6)
    parts = theirs["trees"][month, :52].reshape(4, 13)
    put(pools.mass, everything, parts[:, 0] / 10)
    put(pools.concentration, slice(N, None), parts[:, 1:7])
    put(pools.reserve, slice(N, None), theirs["plant"][month, :6])


def weathering_nearest_to(theirs, model, before, moved, flux):
    """A month's weathering by layer, in µmol/m², at the original's pH, which it does not print.

    That pH is on a grid. Below the first layer it can be a step from ours, since the inflow carries the scatter of the
    exchange search above. So of those three steps the nearest is taken: one choice, for seven columns.
    """
    stand, found = model.stand[0], moved.weathered.copy()
    for i in np.flatnonzero(np.isfinite(theirs[1:, 0])) + 1:
        layer, soil, own, scratch = model.layers[i], before[i : i + 1].copy(), moved[i : i + 1].copy(), flux.copy()[0]
        mix(ORIGINAL, moved.leached[i - 1], soil[0], own[0], scratch)
        adsorb(stand, ORIGINAL, layer, soil[0], own[0].volume, scratch)
        k = equilibria(own[0].temperature, layer.co2_pressure, layer.gibbsite, stand.aluminium_k1, stand.aluminium_k2)
        ph, tried = solve_ph(stand, soil[0].dissolved, own[0].volume, k, True), []
        for step in (-1, 0, 1):
            own.weathered = 0
            weather(
                layer, model.minerals, model.mineral_areas[i], ph + step / STEPS, k, soil.copy()[0], own[0], scratch
            )
            tried.append(own.weathered[0].copy())
        assert tried[1] == pytest.approx(found[i], rel=1e-12)  # which is what the engine did
        found[i] = min(tried, key=lambda one: np.abs((one * printing.KG)[list(PRODUCTS)] - theirs[i]).sum())
    return found


def stepped(site, theirs):
    model, years = model_of(site), site.end_year - site.start_year + 1
    history = blank_history(*starting_pools(site, model), years, daily=False)
    harvests = harvests_of(site, 0, years)
    for month in range(12 * years):
        pools, soil = history.pools[month : month + 2].copy(), history.soil[month : month + 2].copy()
        if month:
            impose(theirs, month - 1, model.layers, pools[0], soil[0])
        one = slice(month, month + 1)
        step = History(pools, soil, history.flux[one], history.soil_flux[one], history.daily, history.soil_daily)
        run_months(model, ORIGINAL, month, harvests[one], step)
        moved = history.soil_flux[month]
        moved.weathered = weathering_nearest_to(theirs["weathering"][month], model, soil[0], moved, history.flux[one])
        history.pools[month + 1], history.soil[month + 1] = pools[1], soil[1]
    return {name: printer(model, history) for name, printer in printing.PRINTERS.items()}


@pytest.fixture(scope="session")
def runs(reference):
    """A function from a reference site's name to its `Runs`."""

    @cache
    def of(name):
        site, original = nutsfor_py.load(reference / name), nutsfor_py.read_output(reference / name)
        theirs = {table.name: on_grid(original, site, table.name) for table in TABLES.values() if table.step == "month"}
        return Runs(reference / name, site, nutsfor_py.run(site), theirs, stepped(site, theirs))

    return of
