"""ACIDIC against closed forms, the shared flow solver and the paper."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import gamma

from nutsfor_py.models.acidic.acidic_days import rain_by
from nutsfor_py.models.acidic.acidic_forcing import co2_percent, stem_growth
from nutsfor_py.models.acidic.acidic_run import run_acidic
from nutsfor_py.models.acidic.acidic_set import FLOWS, TABLES, load_acidic
from nutsfor_py.models.acidic.acidic_weather import Weather
from nutsfor_py.models.acidic.pools import Site
from nutsfor_py.soil.retention import van_genuchten
from nutsfor_py.soil.soil_column import build_column
from tests.sites import EXAMPLE
from tests.soil.columns import run

RUDBACKEN = load_acidic(EXAMPLE.parents[1] / "acidic" / "rudbacken")
TOP = ["O", "E", "Bs1", "Bs2"]
STEADY = {"fr_tf": 1.0, "R_I": 0.001, "W_snow": 0.0, "beta": 0.0}  # all rain arrives, evenly through the day


@pytest.fixture(scope="module")
def example():
    return run_acidic(RUDBACKEN)


def changed(rain, temperature=10.0, daily_range=0.0, site=(), layers=(), added=()):
    """The example under other weather, from 1 June. No range of temperature means no transpiration."""
    dates = np.datetime64("1991-06-01") + np.arange(len(rain)).astype("timedelta64[D]")
    mean = np.full(len(rain), temperature, dtype=float)
    weather = Weather(dates, np.array(rain, dtype=float), mean, mean - daily_range / 2, mean + daily_range / 2)
    by_layer = {symbol: np.full(8, value, dtype=float) for symbol, value in dict(layers).items()}
    additions = {symbol: np.array([value]) for symbol, value in dict(added).items()}
    site = {**RUDBACKEN.site, **{symbol: float(value) for symbol, value in dict(site).items()}}
    return replace(RUDBACKEN, weather=weather, site=site, layers={**RUDBACKEN.layers, **by_layer}, additions=additions)


def first_solution(calcium):
    start = run_acidic(changed([0], site={"activities": 0}, layers={"Ca_0": calcium}), "matrix")["start"]
    return start.set_index("layer").loc[TOP]


def assert_closes(tables):
    budget = tables["budget"]
    assert budget.query("element == 'water'")["residual"].abs().max() < 1e-7
    assert budget["residual"].abs().max() < 1e-5  # mol_c/ha, of pools of 10⁵ or more


def test_the_top_horizons_have_the_ph_that_tables_1_and_3_imply():
    start = first_solution(0.15)
    assert start["pH"].tolist() == pytest.approx([4.46, 5.48, 5.70, 5.23], abs=0.01)
    ratio = start["Ca_molc_m3"] / (start["H_molc_m3"] + start["Al_molc_m3"])
    assert ratio["Bs1"] == pytest.approx(9.7, abs=0.1)


def test_in_a_strong_solution_only_e_and_bs1_precipitate_hydroxide():
    site = {"activities": 0, "W_snow": 0, "n_OC": 8}
    soil = run_acidic(changed([0], site=site, layers={"Ca_0": 0.3}), "macropores")["soil"].set_index("layer")
    assert [layer for layer in TOP if soil.loc[layer, "ctAl_ox_mmolc_kg"] > 0] == ["E", "Bs1"]


def test_without_macropores_it_is_the_shared_richards_solver():
    rain, soil = np.tile([12.0, 0, 0, 5, 0, 0, 0, 0, 1, 0], 6), RUDBACKEN.layers
    ours = run_acidic(changed(rain, site=STEADY), "matrix")
    shapes = zip(
        soil["theta_rc"], soil["theta_sc"], soil["alpha"], soil["n"], 24 * soil["K_sc"], soil["m"], strict=True
    )
    shared = run(build_column([van_genuchten(*s) for s in shapes], RUDBACKEN.thickness, cell=1e3, tolerance=1e-4), rain)
    contents = ours["layer_water"]["micropore_water_m3_m3"].to_numpy().reshape(-1, 8)
    assert shared.flux[-1, -1] > 1.5 * shared.flux[0, -1]  # the rain has reached the bottom
    assert contents == pytest.approx(shared.water[1:] / 10 / RUDBACKEN.thickness, abs=1e-3)
    assert ours["water"]["micropore_drainage_mm"].to_numpy() == pytest.approx(shared.flux[:, -1], abs=0.02)
    closed = run_acidic(changed(rain, site=STEADY, layers={"theta_sg": 0}), "both")
    assert closed["solution"].drop(columns="flow").equals(ours["solution"].drop(columns="flow"))


def test_a_tracer_in_pure_bypass_flow_arrives_as_through_a_row_of_mixed_stores():
    """Each layer holds water for θ_sg·z/K_sg, here one day, so the time through all eight is gamma-distributed."""
    layers = {"theta_sg": 5 / RUDBACKEN.thickness / 10, "K_sg": 0.5 / 24, "x_gc": 1e9, "fr_rt": 1 / 8}
    tracer = {"year": 1991, "day": 152 + 30, "Al": 100.0}
    found = run_acidic(changed([4] * 55, site=STEADY | {"P_dissolve": 0.01}, layers=layers, added=tracer), "macropores")
    for route in ("macropore_drainage", "bypass"):
        arrived = found["transport"].query(f"route == {route!r}")["Al_molc_ha"].cumsum().to_numpy()
        assert arrived[:30].max() == 0
        assert arrived[30:] == pytest.approx(100 * gamma.cdf(np.arange(1, 26), 8), abs=0.3)
    assert found["layer_water"]["macropore_water_m3_m3"].iloc[-1] == pytest.approx(0.01 * 4 / 5, rel=1e-4)


def test_macropores_lose_water_down_the_slope_and_to_the_micropores_as_equations_9_and_13_say():
    found = run_acidic(changed([20], site=STEADY | {"beta": 30}, layers={"x_gc": 1.0, "theta_sg": 0.05}), "macropores")
    e = found["routes"].set_index("layer").loc["E"]
    assert e["slope_flow_mm"] / e["macropore_outflow_mm"] == pytest.approx(0.5 * 0.05 / 80)
    wetness = (1 + 3.7**1.598) ** -0.576
    conductivity = 0.4 * wetness**0.5 * (1 - (1 - wetness ** (1 / 0.576)) ** 0.576) ** 2
    exact = conductivity * (0.9 / 1.0) * (4 * 0.05 * 0.05 / 0.3e-3) / 60
    assert e["to_micropores_mm"] / e["macropore_outflow_mm"] == pytest.approx(exact, rel=0.01)


def test_on_bedrock_the_water_leaves_down_the_slope_or_else_over_the_surface():
    for slope, way in ((15, "slope_flow_mm"), (0, "runoff_mm")):
        found = run_acidic(changed([30] * 25, site=STEADY | {"leakage": 0, "beta": slope}), "both")
        assert_closes(found)
        assert found["water"][way].iloc[-1] == pytest.approx(30, rel=0.01)
        assert found["water"][["micropore_drainage_mm", "macropore_drainage_mm"]].to_numpy().max() == 0


def test_well_watered_trees_transpire_as_equation_15_says():
    found = run_acidic(changed([10] * 3, 15, 10, site=STEADY | {"x_cR_matrix": 1e-3}, layers={"h_0": -20}), "matrix")
    air = 15 + 5 * np.cos(np.linspace(0, 2 * np.pi, 1000, endpoint=False))
    deficit = 5.0592 * (np.exp(0.06104 * air).mean() - np.exp(0.06104 * 10))
    assert found["water"]["transpiration_mm"].iloc[-1] == pytest.approx(1.3 * 5 * deficit * 0.0864, rel=1e-3)


def test_roots_in_wet_soil_draw_on_the_layers_as_equation_18_says():
    """The soil is wetter than the trees, whose full store takes only the little that they transpire."""
    wet = changed([0], 15, 0.02, site={"x_cR": 1e-3}, layers={"h_0": -30})
    soil = wet.layers
    wetness = (1 + (30 * soil["alpha"]) ** soil["n"]) ** -soil["m"]
    pull = soil["fr_rt"] * soil["K_sc"] * wetness**0.5 * (1 - (1 - wetness ** (1 / soil["m"])) ** soil["m"]) ** 2
    uptake = run_acidic(wet, "macropores")["routes"]["uptake_mm"].to_numpy()
    assert uptake / uptake.sum() == pytest.approx(pull / pull.sum(), abs=0.002)


def test_rain_falls_in_two_pulses():
    site = Site(0.25, 48.0, 10.0, 5.0, 5.0, 0.5, True, 0)
    fallen = [getattr(rain_by, "py_func", rain_by)(site, 8.0, hour / 24) for hour in (0.5, 1, 12, 13, 15, 24)]
    assert fallen == pytest.approx([1, 2, 2, 4, 8, 8])


def test_co2_peaks_twice_and_stems_grow_between_the_temperature_sums():
    days = np.array([60, 121, 180, 243, 300])
    assert co2_percent(RUDBACKEN.site, days) == pytest.approx([0.1, 1, 0.1, 1, 0.1])
    air = np.array([14.0] * 40 + [-1, -1, 14])
    growth = stem_growth(changed(np.zeros(43), air))
    assert growth == pytest.approx([0] * 5 + [0.095 * 5 * 3] * 35 + [0] * 3)


def test_the_example_closes_and_takes_up_and_weathers_what_the_set_says(example):
    assert tuple(example) == TABLES
    assert_closes(example)
    for _, budget in example["budget"].groupby("flow"):
        budget = budget.set_index("element")
        assert budget.loc[["Ca", "Mg", "K", "Na"], "weathering"].sum() == pytest.approx(160 * 275 / 365.25)
        assert budget.loc["Ca", "uptake"] == pytest.approx(stem_growth(RUDBACKEN).sum() * 13 * 2 / 40.078)
    solution = example["solution"].groupby("layer")[["NO3_molc_m3", "RCOO_molc_m3"]].max()
    assert (
        solution.loc["E", "NO3_molc_m3"] == solution.loc["Bs1", "RCOO_molc_m3"] == 0 < solution.loc["E", "RCOO_molc_m3"]
    )


def test_each_flow_uses_only_its_own_pores(example):
    summary, routes = example["summary"].set_index("flow"), example["routes"].set_index("flow")
    assert summary["input_mm"].tolist() == pytest.approx([485.25] * 3)
    assert routes.loc["matrix", "macropore_inflow_mm"].max() == summary.loc["matrix", "bypass_mm"] == 0
    assert routes.loc["macropores", "micropore_outflow_mm"].abs().max() == 0
    assert (
        0 < summary.loc["both", "bypass_mm"] < routes.loc["both"].set_index("layer").loc["C1", "macropore_outflow_mm"]
    )


def test_doubtful_results_are_named():
    nitrate = {"year": 1991, "day": 152, "Ca": 15000.0, "NO3": 15000.0}
    assert "more than a stand can" in str(run_acidic(changed([20] * 3, added=nitrate), "matrix").warnings)
    lime = {"year": 1991, "day": 152, "Ca": 1e5}
    assert "pH outside" in str(run_acidic(changed([20] * 3, added=lime), "matrix").warnings)


def spread(low, high):
    return st.floats(np.log(low), np.log(high)).map(np.exp)


def each_layer(values):
    return st.lists(values, min_size=8, max_size=8)


SOILS = {
    **{"alpha": spread(0.003, 0.3), "n": spread(0.5, 4), "m": spread(0.1, 1.5), "h_0": spread(1, 1e4).map(np.negative)},
    **{"K_sc": spread(1e-3, 100), "K_sg": st.just(0.0) | spread(0.01, 500), "x_gc": spread(1e-3, 100)},
    **{"theta_sg": st.floats(0, 0.3), "theta_rc": st.floats(0, 0.25), "h_gc": st.floats(-100, 0)},
    **{"Al_a": st.floats(0, 100), "Ca_a": spread(0.1, 200), "k_H_Al": spread(1e4, 1e8), "ctAl_ox": st.floats(0, 300)},
}
SITES = {
    **{"beta": st.floats(0, 45), "leakage": st.floats(0, 1), "z_SS": st.floats(0, 20), "R_I": spread(0.1, 100)},
    **{"T_snow": st.floats(-5, 2), "t_thaw": st.integers(0, 3), "t_melt": st.integers(1, 5), "x_cR": spread(1e-3, 10)},
}


@given(
    layers=st.fixed_dictionaries({symbol: each_layer(values) for symbol, values in SOILS.items()}),
    site=st.fixed_dictionaries(SITES),
    days=st.lists(st.tuples(st.just(0.0) | spread(0.1, 200), st.floats(-10, 30)), min_size=3, max_size=12),
    fertiliser=st.floats(0, 1e4),
)
def test_water_and_elements_close_for_any_soil_and_weather(layers, site, days, fertiliser):
    added = {"year": 1991, "day": 153, "NH4": fertiliser, "SO4": fertiliser}
    found = run_acidic(changed(*np.array(days).T, 12.0, site, layers, added))
    assert set(found["budget"]["flow"]) == set(FLOWS)
    assert_closes(found)
    assert found["solution"].filter(like="molc").to_numpy().min() >= 0
    assert found["water"].filter(like="_mm").to_numpy().min() > -1e-9
    macropores = found["layer_water"]["macropore_water_m3_m3"].to_numpy().reshape(-1, 8)
    assert (macropores <= np.array(layers["theta_sg"]) + 1e-9).all()
