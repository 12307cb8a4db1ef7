"""Each process, given the original's own state for one month, must give the original's next month."""

from fnmatch import fnmatchcase

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import nutsfor_py
from io_formats.output.columns import TABLES
from nutsfor_py.engine.acidity import STEPS
from nutsfor_py.engine.species import EXCHANGED, VALENCE

SITES = ("SEDLN", "BASHN")
PRINTED = 1e-7  # the last decimal

# Process: table, columns, and the largest error as a share of the column's largest value. A right equation gives
# about 1e-6. docs/fidelity.md explains each level above that.
PROCESSES = {
    "interception and evapotranspiration": ("water", ["*"], 3e-6),
    "soil water": ("soil_water", ["*"], 3e-6),
    "canopy": ("throughfall", ["*"], 2e-5),
    "litterfall": ("litterfall", ["*"], 3e-6),
    "growth": ("trees", ["*"], 3e-6),
    "demand and reserve": ("plant", ["pool_*", "potential_*"], 3e-6),
    "uptake and allocation": ("plant", ["uptake_[!P]*", "allocation_[!P]*"], 3e-6),
    "uptake of P, which weathering limits": ("plant", ["uptake_P", "allocation_P"], 2e-4),
    "litter decay": ("litter", ["*_decomposed", "*_released", "*_C_*", "*_N", "*_Ca", "*_Mg", "*_K", "*_S"], 3e-6),
    "litter stocks": ("litter_stock", ["*"], 1e-5),
    "litter flow": ("litter_flow", ["*"], 1e-5),
    "organic matter and microbes": ("som", ["*"], 3e-6),
    "adsorption": ("adsorbed", ["*"], 3e-6),
    "anions and DOC": ("solution", ["NO3", "SO4", "Cl", "P", "DOC"], 3e-5),
    "leaching of anions": ("leaching", ["NO3", "SO4", "Cl", "P", "DOC"], 3e-5),
    "weathering": ("weathering", ["*"], 4e-4),
    "exchanger": ("exchanger", ["Ca*", "Mg*", "K*", "Al*"], 4e-5),
    "exchanger's traces": ("exchanger", ["Na*", "NH4*", "H"], 2e-3),
    "cations": ("solution", ["Ca", "Mg", "K", "Na", "NH4", "Si"], 4e-3),
    "leaching of cations": ("leaching", ["Ca", "Mg", "K", "Na", "NH4", "Si"], 1e-3),
    "acidity": ("solution", ["H", "pH", "Al", "R", "HR"], 2e-2),
}
ONLY_AT_SEDLN = ("canopy", "litterfall", "litter decay", "litter stocks")  # BASHN's excerpt lacks these files
CASES = [(site, process) for site in SITES for process in PROCESSES if site == "SEDLN" or process not in ONLY_AT_SEDLN]


def errors(run, process):
    """By month, over the level allowed; NaN where the excerpt lacks that month or the one before."""
    table, patterns, level = PROCESSES[process]
    places = [i for name, i in TABLES[table].position.items() if any(fnmatchcase(name, p) for p in patterns)]
    theirs, ours = run.theirs[table][..., places], run.stepped[table][..., places]
    miss = np.maximum(np.abs(ours - theirs) - PRINTED, 0)
    miss[1:][np.isnan(theirs[:-1])] = np.nan
    if table in ("throughfall", "litter_flow"):  # as amounts: a month with a trace of rain magnifies 32-bit rounding
        water = run.stepped["water"][:, [TABLES["water"].position["throughfall"]]]
        miss, theirs = miss * water, theirs * water
    if table == "solution":  # the original scales this one row by up to 4e-4, for a reason that is not known
        miss[-1, -1] = np.nan
    return miss / np.maximum(level * np.nan_to_num(np.abs(theirs)).max(axis=0), 1e-30)


@pytest.mark.parametrize(("site", "process"), CASES)
def test_every_layer_and_row(runs, site, process):
    found = errors(runs(site), process)
    assert np.isfinite(found).sum() >= 12
    assert np.nanmax(found) <= 1, f"worst at (month, [layer,] column) {np.argwhere(found == np.nanmax(found))[0]}"


@settings(max_examples=100)
@given(case=st.sampled_from(CASES), data=st.data())
def test_a_drawn_site_process_and_month(runs, case, data):
    found = errors(runs(case[0]), case[1])
    months = np.flatnonzero(np.isfinite(found).reshape(len(found), -1).any(axis=1))
    assume(len(months))
    assert np.nanmax(found[data.draw(st.sampled_from(months.tolist()))]) <= 1


@pytest.mark.parametrize("site", SITES)
def test_every_day_of_water(runs, site):
    run = runs(site)
    original = nutsfor_py.read_output(run.folder)
    if "water_daily" not in original:
        pytest.skip("this site's excerpt has no daily file")
    for table, keys in (("water_daily", ["year", "day"]), ("soil_water_daily", ["year", "day", "layer"])):
        theirs = original[table].set_index(keys)
        np.testing.assert_allclose(run.free[table].set_index(keys).loc[theirs.index], theirs, rtol=3e-6, atol=2e-5)


def exchanger_rows(run):
    """Of the rows that have both files: the sites' shares, the solution in mmol/L, and the selectivities."""
    solution, exchanger = run.theirs["solution"], run.theirs["exchanger"]
    both = np.isfinite(solution[..., 0] + exchanger[..., 0])
    layers, place = np.nonzero(both)[1], TABLES["solution"].position
    shares = exchanger[both][:, :7] * [VALENCE[s] for s in EXCHANGED] / (1e4 * run.site["soil.cec"][layers, None])
    rows = solution[both]
    evaporated = rows[:, place["H"]] / 10 ** (6 - rows[:, place["pH"]])
    acid = rows[:, place["pH"]] < 6  # above that, H has too few digits to give the evaporation
    return shares[acid], (rows[:, :4] / evaporated[:, None] / 1000)[acid], run.site["soil.selectivity"][layers][acid]


@pytest.mark.parametrize("site", SITES)
def test_the_originals_cations_follow_our_exchange_equation(runs, site):
    shares, solution, selectivity = exchanger_rows(runs(site))
    y = (shares[:, :4] / (selectivity[:, :4] * solution)) ** [0.5, 0.5, 1, 1]
    assert len(y) > 20
    np.testing.assert_allclose(y, y[:, [0]] * np.ones(4), rtol=3e-6)


@pytest.mark.parametrize("site", SITES)
def test_the_originals_exchange_stops_at_a_millionth_of_the_sites(runs, site):
    """This is why its cations, pH and Al scatter around ours."""
    unfilled = np.abs(1 - exchanger_rows(runs(site))[0].sum(axis=1))
    assert 0.8e-6 < unfilled.max() < 1.1e-6


@pytest.mark.parametrize("site", SITES)
def test_ph_is_on_the_originals_grid_and_unbiased(runs, site):
    run, place = runs(site), TABLES["solution"].position["pH"]
    theirs, ours = run.theirs["solution"][..., place], run.stepped["solution"][..., place]
    steps = STEPS * (ours - theirs)[np.isfinite(theirs)]
    np.testing.assert_allclose(steps, np.round(steps), atol=1e-3)
    assert abs(steps.mean()) < 0.25
    assert np.median(np.abs(steps)) <= 1
