import numpy as np
import pandas as pd
import pytest

from nutsfor_py import run_resam
from nutsfor_py.models.resam import water
from nutsfor_py.models.sets.parameter_set import read_parameter_set
from nutsfor_py.soil.evaporation import makkink
from nutsfor_py.soil.ions import CATIONS, IONS
from tests.models.sets.building import EXAMPLES, SETS, STORED, column, copy_of, resam_of, with_daily_weather


@pytest.fixture(scope="module")
def daily_set(tmp_path_factory):
    return with_daily_weather(copy_of("speuld", tmp_path_factory.mktemp("daily")))


@pytest.fixture(scope="module", params=[*EXAMPLES, "daily"])
def tables(request, daily_set):
    return run_resam(daily_set) if request.param == "daily" else resam_of(request.param)


def test_budgets_of_elements_and_water_close(tables):
    assert tables["budget"]["residual_molc_ha"].abs().max() < 1e-6
    depths = tables["hydrology"].set_index("year")
    np.testing.assert_allclose(depths.iloc[:, 1:].sum(axis=1), depths["precipitation_mm"])


def test_every_solution_is_neutral_and_every_exchanger_full(tables):
    dissolved = tables["solution"][[f"{ion}_molc_m3" for ion in IONS]].to_numpy()
    assert (dissolved >= 0).all()
    np.testing.assert_allclose(dissolved[:, : len(CATIONS)].sum(axis=1), dissolved[:, len(CATIONS) :].sum(axis=1))
    np.testing.assert_allclose(tables["soil"][[f"fr{ion}" for ion in CATIONS]].sum(axis=1), 1)
    assert tables.warnings == ()


def test_each_layer_receives_what_the_one_above_loses(tables):
    fluxes = tables["fluxes"].set_index(["process", "year", "layer"]).sort_index(level=[0, 1], sort_remaining=False)
    received, lost = (fluxes.loc[process].to_numpy() for process in ("inflow", "leaching"))
    below_top = fluxes.loc["inflow"].index.get_level_values("layer") != "litter"
    np.testing.assert_array_equal(received[below_top], -lost[np.roll(below_top, -1)])


def test_the_fluxes_of_table_5_3_enter_the_layers_of_solling():
    drainage = resam_of("solling")["solution"]["drainage_mm"][:7]
    np.testing.assert_allclose(drainage, [736, 701, 640, 557, 477, 430, 410])


def test_speuld_weathers_as_in_table_2_5():
    """Only with H in mol/L: in molc/m³, as equation 28 has it, the fluxes would be hundreds of times larger."""
    fluxes = run_resam(STORED)["fluxes"].query("process == 'silicate weathering' and year == 1988")
    np.testing.assert_allclose(fluxes[["Na_molc_ha", "K_molc_ha", "Ca_molc_ha"]].sum(), [80, 75, 45], rtol=0.2)


def test_a_step_of_one_day_changes_little(monkeypatch):
    five_days = resam_of("solling")["solution"]
    monkeypatch.setattr(water, "STEPS_PER_YEAR", 365)
    one_day = run_resam(SETS / "solling")["solution"]
    assert 0 < (one_day["pH"] - five_days["pH"]).abs().max() < 0.02
    np.testing.assert_allclose(one_day["SO4_molc_m3"], five_days["SO4_molc_m3"], rtol=0.01)


def test_a_scenario_runs_to_its_own_last_year():
    scenario = SETS / "solling" / "improved-environment.csv"
    assert run_resam(SETS / "solling", scenario=scenario)["hydrology"]["year"].max() == 2090


def test_a_scenario_changes_only_the_years_in_which_it_differs():
    cleaner = run_resam(SETS / "solling", scenario=SETS / "solling" / "improved-environment.csv", end_year=2030)
    usual = resam_of("solling")["solution"]
    pd.testing.assert_frame_equal(cleaner["solution"][: len(usual)], usual)
    assert cleaner["solution"]["SO4_molc_m3"].iloc[-1] < usual["SO4_molc_m3"].iloc[-1] / 2


def test_there_may_be_many_layers(tmp_path):
    solution = run_resam(column(tmp_path, years=1, layers=50))["solution"]
    np.testing.assert_allclose(solution["Cl_molc_m3"], np.full(50, 0.2))


def test_seasons_move_the_nutrient_cycle_within_the_year_but_keep_its_totals(daily_set):
    parameters = read_parameter_set(daily_set)
    flows = water.hydrology(parameters)
    shares = water.seasons(parameters, flows.water.year, flows.water.duration)
    assert shares.litterfall[:100].sum() == 0
    np.testing.assert_allclose(np.column_stack([flows.yearly(share) for share in shares]), 1)


def test_daily_water_starts_as_the_first_year_ends(daily_set):
    assert abs(run_resam(daily_set)["hydrology"]["storage_change_mm"][0]) < 0.1


def test_makkink_on_a_summer_day():
    # The slope of the vapour pressure curve is 0.1447 kPa/K at 20 °C.
    exact = 0.65 * 0.1447 / (0.1447 + 0.066) * 200 * 86400 / 2.45e6
    assert makkink(np.array(200.0), np.array(20.0)) == pytest.approx(exact, rel=1e-3)
