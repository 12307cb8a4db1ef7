"""What sets the 2021 and the revised rules apart, beyond what the original's runs can check."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nutsfor_py
from nutsfor_py.site.solutes import AIR_CO2, aluminium_charge, base_charge, equilibria
from tests.sites import NO_HARVEST, harvest, in_rotation, plausible_sites, well_fed


@pytest.fixture(scope="module")
def rich(example_site):
    return well_fed(example_site.changed(NO_HARVEST, rules="revised", end_year=2030, repeat_forcing=True))


@settings(max_examples=60)
@given(plausible_sites(), st.sampled_from([0, 1]), st.sampled_from([1, 5, 100]))
def test_any_site_is_sound_under_the_revised_rules(site, hydrogen, co2):
    site = site.changed({"soil.pco2": co2}, scale={"soil.exchangeable.H": hydrogen}, rules="revised")
    result = nutsfor_py.run(site, daily=False)
    ph = result.values("solution.pH")
    assert 2.5 < ph.min() <= ph.max() < 8.4
    cut = 12 * (site["harvest.year"][0] - site.start_year) + site["harvest.month"][0] - 1
    assert set(np.flatnonzero(np.diff(result.values("trees.wood_mass")) < 0) + 1) <= {cut}
    charges = {"Ca": 2, "Mg": 2, "K": 1, "Na": 1, "NH4": 1, "Al": 3, "H": 1}
    filled = sum(charge * result.values(f"exchanger.{ion}") for ion, charge in charges.items())
    np.testing.assert_allclose(filled, filled[[0]].repeat(len(filled), axis=0), rtol=3e-7)
    assert not result.budgets.totals.loc["leak"].to_numpy().any()


def test_the_revised_solution_carries_no_charge(rich):
    site = rich.changed({"weather.pet": 0}, end_year=2012)  # so that the printed solution is the one at equilibrium
    result = nutsfor_py.run(site)
    c = {name: result.values(f"solution.{name}") for name in result["solution"].attrs["units"]}
    celsius, h = site["soil.temperature"][:3].reshape(36, -1), 10 ** -c["pH"]
    co2, gibbsite = site["soil.pco2"] * AIR_CO2, 10 ** site["soil.pk_gibbsite"]
    k = equilibria(celsius, co2, gibbsite, *10 ** -site["chemistry.aluminium_pk"])
    divalent = 1 / (1 + h * 10 ** site["chemistry.phosphoric_acid_pk"][1])
    cations = 2 * (c["Ca"] + c["Mg"]) + c["K"] + c["Na"] + c["NH4"] + 1e6 * (h + aluminium_charge(h, k))
    anions = c["NO3"] + 2 * c["SO4"] + c["Cl"] + c["P"] * (1 + divalent) + c["R"] + 1e6 * base_charge(1 / h, k)
    np.testing.assert_allclose(cations, anions, rtol=1e-5)


def test_a_young_stand_on_a_rich_soil_starves_only_under_the_originals_rules(rich):
    site = in_rotation(rich, 40, years=65).changed({"growth.wood.2010": 1, "growth.foliage_max.2010": 880})
    made = {
        rules: nutsfor_py.run(site, rules=rules).values("stand.wood_growth").sum() / (10 * site["growth.wood"].sum())
        for rules in ("2020", "2021", "revised")
    }
    assert made["revised"] == pytest.approx(1, abs=1e-4)
    assert max(made["2020"], made["2021"]) < 0.99


def test_a_thinning_costs_its_share_of_the_growth_at_first_and_nothing_after_ten_years(rich):
    whole, thinned = (nutsfor_py.run(rich.changed(cut)) for cut in ({}, harvest(2012, 12, 0.4)))
    ratio = thinned.values("stand.wood_growth") / whole.values("stand.wood_growth")
    np.testing.assert_allclose(ratio[:3], 1, rtol=1e-5)
    np.testing.assert_allclose(ratio[3:13], 0.6 + 0.04 * (np.arange(10) + 0.45), atol=0.005)
    np.testing.assert_allclose(ratio[13:], 1, rtol=1e-5)
    assert not thinned["stand"].filter(like="wood_lost").to_numpy().any()
    january = thinned.values("trees.foliage_mass")[36] / whole.values("trees.foliage_mass")[36]
    assert january == pytest.approx(0.6, abs=0.01)


@pytest.mark.parametrize(("rules", "share"), [("revised", 0.9), ("2021", 0.4)])
def test_growth_follows_the_table_after_a_final_felling_and_in_the_original(rich, rules, share):
    result = nutsfor_py.run(rich.changed(harvest(2012, 12, share)), rules=rules)
    assert result.values("stand.wood_growth")[5] == pytest.approx(10 * rich["growth.wood"][5], rel=1e-4)


def test_the_2021_mineralization_file_holds_the_fluxes_of_the_other_files(example_site, tmp_path):
    nutsfor_py.run(example_site, rules="2021").write(tmp_path)
    header, row = (tmp_path / "SOM" / "OM mineralization.csv").read_text("cp1252").splitlines()[:2]
    assert (header.split(";")[0], header.count(";"), row.count(";")) == ("YEAR", 32, 31)
    result = nutsfor_py.read_output(tmp_path)

    def flux(name):
        return result.values(f"mineralization.{name}_S")

    np.testing.assert_allclose(flux("litter"), result.values("litter.total_S_released"), atol=1e-6)
    freed = result.values("som.S_decomposed").sum(axis=1)
    np.testing.assert_allclose(flux("organic") - flux("microbial_from_organic"), freed, atol=1e-5)
    gained = flux("microbial_from_organic") + flux("microbial_with_doc") - flux("turnover")
    np.testing.assert_allclose(1e3 * np.diff(result.values("som.microbial_S").sum(axis=1)), gained[1:], atol=2e-3)


def test_other_rules_keep_that_file_and_warn_of_it(site_folder, nutsfor):
    assert "earlier run" not in nutsfor("run", site_folder, "--rules", "2021").err
    assert "The 2021 rules fit this folder better" in nutsfor("verify", site_folder).out
    file = site_folder / "Output data" / "SOM" / "OM mineralization.csv"
    before = file.read_bytes()
    assert "OM mineralization.csv is from an earlier run" in nutsfor("run", site_folder).err
    assert file.read_bytes() == before
    assert nutsfor("verify", site_folder).code == 0
    with pytest.warns(UserWarning, match="earlier run"):
        nutsfor_py.run(site_folder, rules="revised").write(site_folder / "Output data")
