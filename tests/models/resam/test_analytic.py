"""Each process alone in a bare column, against its solution in closed form. Fluxes are mol_c/ha/a."""

import numpy as np
import pytest
from scipy.stats import gamma

from nutsfor_py import run_resam
from tests.models.sets.building import column

HELD, DRAINED, SOIL, M2 = 0.25, 0.5, 1000.0, 1e4  # m, m/a, kg/m², m²/ha


def flux(tables, process, ion):
    fluxes = tables["fluxes"]
    return fluxes[fluxes["process"] == process].groupby("year")[f"{ion}_molc_ha"].sum().to_numpy()


def last(tables, table="solution"):
    return tables[table].iloc[-1]


@pytest.mark.parametrize("layers", [1, 4])
def test_chloride_breaks_through_as_from_tanks_in_series(tmp_path, layers):
    step = [{"Cl_td": 0}, {"year": 2002, "Cl_td": 1000}, {"year": 2009, "Cl_td": 1000}]
    tables = run_resam(column(tmp_path, years=9, layers=layers, deposition=step))
    times = (np.arange(8000).reshape(8, -1) + 0.5) / 1000
    exact = 1000 * gamma.cdf(times, layers, scale=HELD / DRAINED).mean(axis=1)
    # The implicit step of 5 days disperses a little more than the tanks do.
    drained = tables["solution"].query(f"layer == 'L{layers}'")["Cl_molc_m3"][1:] * DRAINED * M2
    np.testing.assert_allclose(drained, exact, atol=5)


def test_transpiration_concentrates_chloride(tmp_path):
    tables = run_resam(column(tmp_path, layers=2, water={"P": 800, "I": 200, "E_s": 100, "E_pl": 300}))
    np.testing.assert_allclose(tables["solution"]["Cl_molc_m3"][-2:], [0.1 / 0.35, 0.1 / 0.2])


def test_nitrification_and_denitrification_at_steady_state(tmp_path):
    folder = column(tmp_path, years=20, site={"kr_ni": 6, "kr_de": 2}, deposition=[{"NH4_td": 1000, "NO3_td": 500}])
    found = last(run_resam(folder))
    ammonium = 0.1 / (DRAINED + 6 * HELD)
    assert found["NH4_molc_m3"] == pytest.approx(ammonium)
    assert found["NO3_molc_m3"] == pytest.approx((0.05 + 6 * HELD * ammonium) / (DRAINED + 2 * HELD))


def test_litter_decays_at_first_order_towards_its_steady_state(tmp_path):
    stand = {"leaves": {"Am": 10_000, "ctCa": 0.4}, "litter": {"Am": 50_000, "ctCa": 0.4}}
    site = {"kr_lf": 0.2, "fr_mi": 0.4, "kr_mi_lt": 0.1, "kr_pr": 6}
    tables = run_resam(column(tmp_path, years=40, site=site, stand=stand, deposition=[{"Ca_td": 1000}]))
    per_kg = 0.004 * 2000 / 40.078
    steady = 0.6 * 0.2 * 10_000 / 0.1
    litter = per_kg * (steady + (50_000 - steady) * np.exp(-0.1 * np.arange(1, 41)))
    np.testing.assert_allclose(tables["nutrients"].query("element == 'Ca'")["litter_molc_ha"], litter)
    # Organic anions balance that Ca. They drain, or are protonated.
    released = flux(tables, "mineralisation", "RCOO")
    np.testing.assert_allclose(released, flux(tables, "mineralisation", "Ca"))
    assert flux(tables, "protonation", "RCOO")[-1] == pytest.approx(-released[-1] * 0.75, rel=1e-3)


def test_dead_roots_are_fed_and_decay_at_first_order(tmp_path):
    stand = {"roots": {"Am": 3000, "ctN": 1}, "dead roots": {"Am": 0, "ctN": 1}}
    site = {"kr_rd": 1.4, "kr_mi_rn": 0.3, "fr_re": 0.36}
    tables = run_resam(column(tmp_path, years=10, site=site, stand=stand, deposition=[{"NO3_td": 5000}]))
    died = 1.4 * 30_000 / 14.007 * (1 - 0.36)
    exact = died / 0.3 * (1 - np.exp(-0.3 * np.arange(1, 11)))
    np.testing.assert_allclose(tables["nutrients"].query("element == 'N'")["dead_roots_molc_ha"], exact)


@pytest.mark.parametrize(("percent", "factor"), [(4, 1), (2, 1 - 10 / 22.5), (1, 0)])
def test_microbes_keep_back_the_nitrogen_of_poor_litter(tmp_path, percent, factor):
    site = {"kr_lf": 0.2, "fr_mi": 0.4, "CN_mo": 15, "RDA_mo": 1.5}
    stand = {"leaves": {"Am": 10_000, "ctN": percent}}
    tables = run_resam(column(tmp_path, site=site, stand=stand, deposition=[{"NO3_td": 9000}]))
    np.testing.assert_allclose(
        flux(tables, "mineralisation", "NH4"), factor * 0.4 * 20_000 * percent / 14.007, atol=1e-6
    )


def test_uptake_follows_the_logistic_curve(tmp_path):
    site = {"age": 20, "kr_grl": 0.1, "Am_st_mx": 300_000, "t05": 30, "fr_brst": 0.1}
    stand = {"stems": {"Am": 80_000, "ctCa": 0.05}, "branches": {"ctCa": 0.2}}
    tables = run_resam(column(tmp_path, years=30, site=site, stand=stand, deposition=[{"Ca_td": 900}]))
    stems = 300_000 / (1 + np.exp(-0.1 * (np.arange(20, 51) - 30)))
    np.testing.assert_allclose(-flux(tables, "uptake", "Ca"), np.diff(stems) * (0.05 + 0.1 * 0.2) * 20 / 40.078)


def test_the_canopy_exchanges_cations_for_ammonium_and_acid(tmp_path):
    site = {"frNH4_fu": 0.3, "frH_fu": 0.5, "frCa_fe": 1}
    deposition = [{"NH4_td": 1000, "NH4_dd": 600, "SO4_td": 2000, "SO4_dd": 1000}]
    tables = run_resam(column(tmp_path, site=site, deposition=deposition))
    exuded = 0.3 * 600 + 0.5 * (1000 - 600)
    found = [flux(tables, *which)[0] for which in [("inflow", "NH4"), ("inflow", "Ca"), ("uptake", "Ca")]]
    assert found == pytest.approx([1000 - 0.3 * 600, exuded, -exuded])


def test_a_demand_that_the_soil_cannot_meet_is_reported_and_creates_nothing(tmp_path):
    tables = run_resam(column(tmp_path, site={"kr_lf": 0.2}, stand={"leaves": {"Am": 10_000, "ctK": 0.5}}))
    assert "all the K that the trees need, first in 2001; 100.0%" in tables.warnings[0]
    assert tables["nutrients"].query("element == 'K'")["litter_molc_ha"].max() < 1e-9


def test_silicates_weather_at_first_order_and_release_aluminium(tmp_path):
    layer = {"ctMg_pm": 10, "krMg_we": 0.02, "ctNa_pm": 100, "krNa_we": 0.001}
    tables = run_resam(column(tmp_path, years=10, layer=layer))
    magnesium, sodium = (-np.diff(pool * M2 * np.exp(-k * np.arange(11))) for pool, k in [(10, 0.02), (100, 0.001)])
    np.testing.assert_allclose(flux(tables, "silicate weathering", "Mg"), magnesium)
    np.testing.assert_allclose(flux(tables, "silicate weathering", "Al"), 0.6 * magnesium + 3 * sodium)


def test_weathering_has_its_order_in_moles_of_acid_per_litre(tmp_path):
    layer = {"ctCa_pm": 1000, "krCa_we": 1e-4, "CEC": 0.01}
    tables = run_resam(column(tmp_path, years=15, site={"alpha_Ca": 0.5}, layer=layer))
    exact = 1e-4 * 1000 * M2 * 10 ** (-0.5 * last(tables)["pH"])
    assert flux(tables, "silicate weathering", "Ca")[-1] == pytest.approx(exact, rel=1e-4)


def test_hydroxide_dissolves_at_the_elovich_rate(tmp_path):
    layer = {"ctAl_ox": 100, "kEl1": 1e-7, "kEl2": 50, "CEC": 0.01}
    tables = run_resam(column(tmp_path, years=15, layer=layer))
    found, content = last(tables), tables["soil"]["ctAl_ox_mmolc_kg"][-2:].mean() / 1000
    saturated = 3000 * 1e9 * 10 ** (-3 * found["pH"])
    exact = M2 * SOIL * 1e-7 * np.exp(50 * content) * (saturated - found["Al_molc_m3"])
    assert found["Al_molc_m3"] < 0.1 * saturated
    assert flux(tables, "hydroxide weathering", "Al")[-1] == pytest.approx(exact, rel=1e-3)


def test_hydroxide_runs_out(tmp_path):
    no_exchange = {"frH": 1, "frAl": 0, "frCa": 0, "KAl_ex": 0}
    tables = run_resam(column(tmp_path, years=20, layer={"ctAl_ox": 0.5, "kEl1": 1} | no_exchange))
    assert flux(tables, "hydroxide weathering", "Al").sum() == pytest.approx(0.5 * M2)
    assert last(tables, "soil")["ctAl_ox_mmolc_kg"] == 0
    assert last(tables)["H_molc_m3"] == pytest.approx(0.2 + last(tables)["HCO3_molc_m3"], rel=1e-3)


def test_calcite_sets_the_ph_of_clean_water(tmp_path):
    layer = {"ctCa_cb": 1000, "frH": 0, "frAl": 0, "frCa": 1, "pCO2": 0.01}
    found = last(run_resam(column(tmp_path, site={"krCa_cb": 1e6}, layer=layer, deposition=[{"Cl_td": 0}])))
    calcium = (1.07e-6 * 0.01 / 4) ** (1 / 3)  # mol/L, with [HCO3] = 2 [Ca]
    assert found["Ca_molc_m3"] == pytest.approx(2000 * calcium, rel=1e-4)
    assert found["pH"] == pytest.approx(-np.log10(1.5e-8 * 0.01 / (2 * calcium)), abs=1e-4)


def test_sulphate_fills_the_langmuir_isotherm(tmp_path):
    rise = [{"SO4_td": 0}, {"year": 2002, "SO4_td": 4000}, {"year": 2040, "SO4_td": 4000}]
    tables = run_resam(column(tmp_path, years=40, layer={"SSC": 2, "KSO4_ad": 2500}, deposition=rise))
    bound = 2500 * 0.4 / DRAINED / 2000
    assert last(tables, "soil")["ctSO4_ad_mmolc_kg"] == pytest.approx(2 * bound / (1 + bound))


def test_an_exchanger_in_equilibrium_with_its_inflow_stays(tmp_path):
    # For two divalent ions, equation 35 is frMg / frCa = √K · cMg / cCa.
    layer = {"frH": 0, "frAl": 0, "frCa": 0.5, "frMg": 0.5, "KMg_ex": 4, "KH_ex": 1e-6, "pCO2": 1e-9}
    tables = run_resam(column(tmp_path, years=30, layer=layer, deposition=[{"Ca_td": 2000 / 3, "Mg_td": 1000 / 3}]))
    np.testing.assert_allclose(tables["soil"]["frMg"], 0.5, rtol=1e-4)
