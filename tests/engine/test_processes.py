"""Processes that no run of the original exercises, and the converged solvers, against cases worked out by hand."""

import numpy as np
import pytest
from scipy.optimize import brentq

import nutsfor_py
from nutsfor_py.engine.species import MOLAR_MASS, K
from tests.sites import NO_HARVEST, harvest

SEPTEMBER = 20  # of the second year


@pytest.fixture(scope="module")
def plain(example_site):
    return example_site.changed(NO_HARVEST, end_year=example_site.start_year + 2)


@pytest.fixture(scope="module")
def cut(plain):
    """Runs without and with a 99 % cut that takes the wood and half of the bark."""
    return nutsfor_py.run(plain), nutsfor_py.run(plain.changed(harvest(plain.start_year + 1, 9, 0.99, (1, 0.5, 0, 0))))


@pytest.mark.parametrize("part", ["wood", "bark", "branch", "foliage"])
def test_a_cut_takes_its_share_at_the_end_of_the_month(cut, part):
    uncut, after = (result.values(f"trees.{part}_mass") for result in cut)
    np.testing.assert_array_equal(after[:SEPTEMBER], uncut[:SEPTEMBER])
    assert after[SEPTEMBER] == pytest.approx(0.01 * uncut[SEPTEMBER], rel=1e-6)


def test_wood_grows_on_unscaled_and_foliage_returns_in_january(cut):
    uncut, after = (result.values("trees.wood_mass") for result in cut)
    assert np.diff(after)[SEPTEMBER] == pytest.approx(np.diff(uncut)[SEPTEMBER], rel=1e-3)
    foliage = cut[1].values("trees.foliage_mass")
    assert foliage[23] < 120
    assert foliage[24] > 10 * foliage[23]


def test_debris_reaches_the_litter_a_month_later_and_has_decayed_once(plain, cut):
    uncut, after = cut
    residue = after.values("litter_stock.total_C") - after.values("litter_stock.layers_C")
    left = 0.99 * (0.5 * uncut.values("trees.bark_mass") + uncut.values("trees.branch_mass"))[SEPTEMBER]
    warmth = np.exp((plain["weather.temperature"][1, 273:304].mean() - 20) / 15)
    wetness = min(after.values("water.throughfall")[SEPTEMBER + 1] / 50, 1)
    assert residue[SEPTEMBER] == 0
    assert residue[SEPTEMBER + 1] == pytest.approx(0.5 * left * (1 - 0.02 * warmth * wetness), rel=1e-5)


def test_the_budget_counts_what_is_exported(cut):
    uncut, after = cut
    taken = 0.99 * (uncut.values("trees.wood_Ca") + 0.5 * uncut.values("trees.bark_Ca"))[SEPTEMBER]
    assert after.budgets.totals.loc[("output", "harvest"), "Ca"] == pytest.approx(taken, rel=1e-6)


def test_dry_deposition_is_its_concentration_times_the_rain(plain):
    result = nutsfor_py.run(plain.changed({"deposition.dry.K": 3.0}))
    rain = plain["weather.rain"][0].sum()
    assert result.values("fluxes.dry_deposition_K")[0] == pytest.approx(3 * rain * MOLAR_MASS[K] * 1e-5, rel=1e-6)


def test_foliar_absorption_takes_its_share_of_the_deposition(plain):
    result = nutsfor_py.run(plain.changed({"foliage.absorption.N": 0.25}))
    ratio = result.values("fluxes.throughfall_N") / result.values("fluxes.deposition_N")
    np.testing.assert_allclose(ratio, 0.75, rtol=1e-6)


def test_foliar_leaching_follows_the_acid_in_the_throughfall(plain):
    values = {"foliage.exudation": 0, "foliage.leaching.K": 0.002, "deposition.rain.H": 32, "deposition.dry": 0}
    result = nutsfor_py.run(plain.changed(values | {"deposition.rain.K": 0, "canopy.interception": 0}))
    in_foliage = plain["growth.foliage_min"][0] * plain["foliage.target.K"]
    leached = result.values("throughfall.K")[0] * result.values("water.throughfall")[0]
    assert leached == pytest.approx(in_foliage * 0.002 * 32**0.2, rel=1e-6)


@pytest.mark.parametrize("conserve", [False, True])
def test_a_deciduous_stand_grows_and_sheds_its_foliage_each_year(plain, conserve):
    fall, spring = np.zeros(12), np.zeros(12)
    fall[9:11], spring[3:7] = 0.5, 0.25
    values = {"growth.foliage_min": 0, "growth.foliage_max": 300}
    site = plain.changed(values | {"stand.litterfall_by_month": fall, "stand.uptake_by_month": spring[None]})
    result = nutsfor_py.run(site, conserve=conserve)
    foliage = result.values("trees.foliage_mass").reshape(-1, 12)
    np.testing.assert_allclose(foliage[:, [0, 7, 11]], [[0, 3000, 0]] * 3, atol=1e-3)
    assert result.values("litterfall.mass").sum() == pytest.approx(9000)


@pytest.fixture(scope="module")
def still(plain):
    """A run under `conserve` in which nothing evaporates, so that the printed solution is the one at equilibrium."""
    site = plain.changed({"weather.pet": 0})
    return site, nutsfor_py.run(site, conserve=True)


def test_conserve_balances_the_charge(still):
    site, result = still
    c = {name: result.values(f"solution.{name}") for name in result["solution"].attrs["units"]}
    h, kelvin = 10 ** -c["pH"], site["soil.temperature"][:3].reshape(36, -1) + 273.15
    aluminium = 10 ** site["soil.pk_gibbsite"] * (3 * h**3 + 2e-5 * h**2 + 10**-9.3 * h)
    hydroxide = 10 ** (6.09 - 4471 / kelvin - 0.0171 * kelvin) / h
    cations = 2 * (c["Ca"] + c["Mg"]) + c["K"] + c["Na"] + c["NH4"] + 1e6 * (h + aluminium)
    anions = c["NO3"] + 2 * c["SO4"] + c["Cl"] + 10**-2.15 * c["P"] + c["R"] + 1e6 * hydroxide
    acid = c["pH"] < 6  # where carbonate is too little to count
    assert acid.mean() > 0.9
    np.testing.assert_allclose(cations[acid], anions[acid], rtol=1e-5)


def test_conserve_fills_the_exchanger_exactly(still):
    site, result = still
    charges = {"Ca": 2, "Mg": 2, "K": 1, "Na": 1, "NH4": 1, "Al": 3, "H": 1}
    filled = sum(charge * result.values(f"exchanger.{ion}") for ion, charge in charges.items())
    np.testing.assert_allclose(filled / site["soil.cec"], 1e4, rtol=2e-7)


@pytest.mark.parametrize(
    ("freundlich", "first", "second"),
    [(False, 4e4, 60), (False, 1, 1e-3), (True, 1500, 0.7), (True, 21, 2), (True, 9, 1)],
)
@pytest.mark.parametrize("total", [1e-3, 5e4, 1e8])
def test_converged_adsorption_is_the_isotherms_root(freundlich, first, second, total):
    from nutsfor_py.engine.adsorption import equilibrium

    def unplaced(c):
        return total - 80 * c - (first * c**second if freundlich else first * c / (second + c))

    root = brentq(unplaced, 0, total / 80, xtol=1e-300, rtol=1e-14)
    assert equilibrium(total, 80.0, freundlich, float(first), float(second)) == pytest.approx(root, rel=1e-9)


def test_a_failed_equilibrium_names_its_month_and_layer(plain):
    with pytest.raises(
        nutsfor_py.NutsforError, match=r"month 3 of 2011, layer 1: the soil solution has no equilibrium"
    ):
        nutsfor_py.run(plain.changed({"deposition.rain.2011.Mar.Na": 1e25}))


def test_repeated_forcing_cycles_and_growth_keeps_its_last_row(example_site):
    result = nutsfor_py.run(example_site, end_year=2035, repeat_forcing=True)
    rain = result.values("water.rain")
    np.testing.assert_array_equal(rain[132:264], rain[:132])
    demand = result.values("plant.potential_uptake_Ca").reshape(-1, 12)
    np.testing.assert_array_equal(demand[11:], np.tile(demand[10], (15, 1)))
    assert np.count_nonzero(result.budgets.yearly.xs("harvest", level="term")["Ca"]) == 1


def test_short_forcing_is_an_error_that_suggests_repeating(example_site):
    with pytest.raises(nutsfor_py.InputError, match="--repeat-forcing"):
        nutsfor_py.run(example_site, end_year=2021)
