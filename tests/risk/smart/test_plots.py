"""SMART on plots, against the equations of Annex 2 of Kros et al. (1996) worked out here in the report's own units."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import brentq

import legacy_fixtures
from nutsfor_py import InputError, critical_loads, run_smart

EXAMPLES = Path(legacy_fixtures.__file__).parent / "plots"
# 150 L/m² of water, 3000 m³/ha of drainage a year, and 600 kg/m² of soil with 24 molc/m² of exchange sites.
PLOT = {
    **{"plot": "A", "species": "spruce", "texture": "coarse", "precipitation_excess": 300, "depth": 0.5},
    **{"s_deposition": 1500, "nox_deposition": 600, "nhx_deposition": 1200, "bc_deposition": 300, "bc_weathering": 400},
    **{"bc_uptake": 250, "n_uptake": 300, "n_immobilisation": 0, "denitrification_fraction": 0.2},
    **{"bulk_density": 1200, "cec": 40, "water_content": 0.3, "base_saturation": 20},
}
CARBONIC = 1.5e-8 * 0.005  # [H] [HCO3], mol²/L²


@pytest.fixture
def run(tmp_path):
    def run(changes=None, factors=None, **options):
        rows = changes if isinstance(changes, list) else [changes or {}]
        pd.DataFrame([PLOT | row for row in rows]).to_csv(tmp_path / "plots.csv", index=False)
        if factors:
            options["scenario"] = tmp_path / "scenario.csv"
            pd.DataFrame(factors, columns=["year", "s_factor", "n_factor"]).to_csv(options["scenario"], index=False)
        return run_smart(tmp_path / "plots.csv", yearly=True, **options)

    return run


def test_a_year_solved_by_another_method(run):
    """From year 1 to year 2, by two nested root searches in mol/L."""
    before, after = run()["yearly"].iloc[:2].itertuples()
    litres, anions = 150 + 300, (0.15 + 0.8 * 0.15) / 300  # mol_c/L, steady from the start
    bases = 150 * before.BC_molc_m3 / 1000 + 24 * before.frBC + (300 + 400 - 250) / 1e4

    def at(ph):
        h = 10**-ph
        al = 1e8 * h**3

        def calcium(fraction):
            return (bases - 24 * fraction) / litres / 2

        def unfilled(fraction):
            ratio = fraction / calcium(fraction)
            return 1 - fraction - np.sqrt(1862 * h**2 * ratio) - np.sqrt(3.5 * al**2 * ratio**3)

        fraction = brentq(unfilled, 1e-9, bases / 24 * (1 - 1e-12), xtol=1e-15)
        return h + 3 * al + 2 * calcium(fraction) - anions - CARBONIC / h, fraction

    ph = brentq(lambda ph: at(ph)[0], 3, 6, xtol=1e-13)
    assert (after.pH, after.frBC) == approx((ph, at(ph)[1]), rel=1e-7)


def test_nitrogen_by_hand(run):
    """Of 1800 deposited, 1500 are left: 1000 as NH4, of which 600 are nitrified; a fifth of 1100 NO3 is denitrified."""
    found = run({"nitrification_fraction": 0.6})
    year, budget = found["yearly"].iloc[-1], found["budget"].set_index(["year", "element"])
    assert (year.NH4_molc_m3, year.NO3_molc_m3) == approx((400 / 3000, 880 / 3000))
    assert budget.denitrification_molc_ha[100, "N"] == approx(-220)
    assert budget.silicate_weathering_molc_ha[100, "Al"] == approx(2 * 400)


def test_immobilisation_by_hand(run):
    """Halfway from C/N 15 to 35, half is kept of the 1500 less the 60 that always leach."""
    found = run({"carbon_pool": 5, "cn_ratio": 25})
    assert found["budget"].query("element == 'N'").immobilisation_molc_ha.iloc[0] == approx(-720)
    assert found["yearly"].CN_g_g[0] == approx(5000 / (5000 / 25 + 0.072 * 14.007))


def test_sorbed_sulphate_delays_a_cut(run):
    """3 molc/m² of sites at 2000 L/mol are a third full at the first 0.25 mmol/L; the next year halves the input."""
    found = run({"sulphate_capacity": 5, "k_sulphate": 2000}, [(1, 1, 1), (2, 0.5, 1)])
    total = 3 / 3 + 150 * 2 * 0.25e-3 + 0.075
    molar = brentq(lambda c: 450 * 2 * c + 3 * 2000 * c / (1 + 2000 * c) - total, 0, 1, xtol=1e-15)
    assert found["yearly"].SO4_molc_m3.tolist() == approx([0.5, 2000 * molar])


def test_calcite_holds_the_ph_until_it_is_gone(run):
    years = run({"carbonate": 10})["yearly"]
    first = years.iloc[0]
    assert first.BC_molc_m3 / 2000 * (first.HCO3_molc_m3 / 1000) ** 2 / 0.005 == approx(1.07e-6)
    assert first.pH > 7 and years.carbonate_molc_m2.iloc[-1] == 0 and years.pH.iloc[-1] < 5


def test_organic_acid_dissociates(run):
    year = run({"organic_acid": 0.2})["yearly"].iloc[5]
    assert year.RCOO_molc_m3 == approx(0.2 / (1 + 10 ** (4.5 - year.pH)))


def test_the_soil_is_estimated_from_clay_and_carbon(run):
    unknown = dict.fromkeys(("bulk_density", "cec", "water_content"))
    found = run(unknown | {"clay": 10, "organic_carbon": 2})
    assert found["parameters"].water_mm[0] == approx(500 * 0.117)
    assert found["parameters"].CEC_molc_m2[0] == approx(0.5 * 1000 / 0.74 * 104.5 / 1000)
    assert "bulk_density" in found["summary"].note[0]


@pytest.mark.parametrize("share_of_n", [0, 0.5, 1])
@pytest.mark.parametrize(("pco2", "tolerance"), [(0.005, 0.01), (1e-9, 1e-6)])
def test_the_critical_load_leads_to_the_critical_ratio(tmp_path, share_of_n, pco2, tolerance):
    """Along the critical load function. The mass balance has no bicarbonate, so without CO2 the two are exact."""
    loads = critical_loads(EXAMPLES / "plots.csv").table.reset_index()
    pd.read_csv(EXAMPLES / "plots.csv", comment="#").assign(
        s_deposition=(1 - share_of_n) * loads.max_sulphur + loads.s_sea_salt,
        n_deposition=loads.min_nitrogen + share_of_n * (loads.max_nitrogen - loads.min_nitrogen),
        n_uptake=loads.n_uptake,
        pco2=pco2,
    ).to_csv(tmp_path / "critical.csv", index=False)
    found = run_smart(tmp_path / "critical.csv", start_year=1, end_year=3000, yearly=True)
    assert found["summary"].final_Al_Bc_mol_mol.tolist() == approx([0.8, 0.8, 1.7, 0.8], rel=tolerance)
    assert found["budget"].residual_molc_ha.abs().max() < 1e-6


def test_budgets_close_and_water_is_neutral_on_any_soil(run):
    random = np.random.default_rng(5)
    choices = {"carbonate": [0, 3, 500], "base_saturation": [0, 30, 100, None], "sulphate_capacity": [0, 8]}
    choices |= {"precipitation_excess": [10, 3000], "bc_uptake": [0, 5000], "s_deposition": [0, 15000]}
    choices |= {"carbon_pool": [0, 4], "cn_ratio": [12, 45], "cl_deposition": [0, 2000], "organic_acid": [0, 0.3]}
    rows = [{"plot": n} | {name: random.choice(values) for name, values in choices.items()} for n in range(80)]
    found = run(rows, [(1, 1, 1), (20, 3, 2), (40, 0, 0)])
    water, budget = found["yearly"], found["budget"]
    cations, anions = (
        sum(water[f"{ion}_molc_m3"] for ion in ions)
        for ions in (("H", "Al", "BC", "K", "Na", "NH4"), ("NO3", "SO4", "Cl", "RCOO", "HCO3"))
    )
    assert len(water) == 80 * 40
    np.testing.assert_allclose(cations, anions, rtol=1e-8)
    fluxes = budget.loc[:, "deposition_molc_ha":"leaching_molc_ha"].sum(axis=1)
    np.testing.assert_allclose(fluxes, budget.storage_change_molc_ha, atol=1e-6)


def test_recovery_is_read_from_the_yearly_ratios(run):
    found = run({"base_saturation": 5}, [(1950, 1, 1), (2000, 1, 1), (2001, 0.4, 0.5), (2200, 0.4, 0.5)])
    summary, violated = found["summary"].iloc[0], found["yearly"].query("Al_Bc_mol_mol > 0.8").year
    assert (summary.status, summary.sustainable_from_year) == ("recovers", 2001)
    assert (summary.first_violation_year, summary.recovery_year) == (violated.min(), violated.max() + 1)
    assert summary.recovery_time_years == violated.max() + 1 - 2001 > 0


def test_the_target_load_is_the_highest_that_recovers_in_time(run):
    acid, timing = {"base_saturation": 2}, {"cut_from": 2005, "cut_by": 2010, "target_year": 2020}
    summary = run(acid, start_year=2000, end_year=2100, **timing)["summary"].iloc[0]
    assert summary.target_status == "below the sustainable load"

    def recovery(load):
        factor = load / 3300
        steps = [(2000, 1, 1), (2005, 1, 1), (2010, factor, factor), (2100, factor, factor)]
        return run(acid, steps)["summary"].recovery_year[0]

    assert recovery(0.999 * summary.target_load_molc_ha) == 2020
    assert recovery(1.001 * summary.target_load_molc_ha) == 2021


def test_a_target_may_need_no_more_than_the_sustainable_load_or_be_out_of_reach(run):
    rows = [{"base_saturation": 60}, {"plot": "B", "base_saturation": 1, "sulphate_capacity": 50}]
    summary = run(rows, start_year=2000, target_year=2001)["summary"]
    assert summary.target_status.tolist() == ["sustainable load suffices", "out of reach"]
    # 450 of base cations, 540 of Al, H at gibbsite less HCO3; against 1500 x of S and 0.8 (1800 x - 300) of nitrate.
    h = (540 / 3000 / 3000 / 1e8) ** (1 / 3)
    factor = (450 + 540 + 3e6 * (h - CARBONIC / h) + 240) / (1500 + 0.8 * 1800)
    assert summary.sustainable_load_molc_ha[0] == approx(3300 * factor)


def test_bad_rows_are_named_and_the_others_run(run):
    found = run([{"cec": "much"}, {"plot": "B"}, {"plot": "C", "bulk_density": None}])
    assert found["summary"].status.eq("not run").tolist() == [True, False, True]
    assert [problem.line for problem in found.warnings] == [2, 4]
    assert "bulk_density" in found["summary"].note[2] and set(found["yearly"]["plot"]) == {"B"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target_year": 2050}, "no date"),
        ({"start_year": 2000, "target_year": 2500}, "out of order"),
        ({"start_year": 2000, "end_year": 1990}, "cannot start"),
        ({"cut_by": 5}, "without a target year"),
        ({"depth": 50}, "parameter set only"),
        ({"al_bc_ratio": 0}, "cannot be 0"),
        ({"factors": [(2000, 1, 1), (1990, 1, 1)]}, "out of order"),
        ({"factors": [(2000, -1, 1)]}, "line 2"),
    ],
)
def test_bad_options(run, options, message):
    with pytest.raises(InputError, match=message):
        run(**options)


def test_non_marine_salt_is_deposited_as_in_the_critical_loads(run):
    budget = run({"cl_deposition": 200, "na_deposition": 400})["budget"].query("year == 1").set_index("element")
    assert budget.deposition_molc_ha[["Na", "Cl"]].tolist() == approx([400, 200], rel=0.005)


def test_what_smart_does_not_use_is_named(run):
    found = run({"critical_ph": 4.2, "bc_al_ratio": 2, "area": 3, "clay": 5})
    assert "critical_ph" in str(found.warnings[0]) and found["summary"].critical_Al_Bc_mol_mol[0] == 0.5
    assert "does not use clay" in found["summary"].note[0] and "area" in found.assumptions[-1]


def test_yearly_tables_are_the_same_however_many_plots_are_run_at_once(run, monkeypatch):
    rows = [{"plot": f"P{i}", "s_deposition": "much" if i == 1 else 300 * i} for i in range(6)]
    whole = run(rows)
    monkeypatch.setattr("nutsfor_py.models.smart.smart_frames._PLOT_YEARS_AT_ONCE", 200)
    for name, table in run(rows).items():
        pd.testing.assert_frame_equal(table, whole[name])
    assert whole["budget"].query("plot == 'P4' and year == 7 and element == 'S'").deposition_molc_ha.item() == 1200
