from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings
from hypothesis import given as drawn
from hypothesis import strategies as st

from io_formats.problems import InputError
from nutsfor_py.models.nucsam.nucsam_run import run_nucsam
from nutsfor_py.models.nucsam.rate_factors import activity
from tests.models.resam.test_analytic import flux
from tests.models.sets.building import SETS, column, copy_of, given, put, rows_of, save

LOAM = {"theta": "", "theta_s": 0.43, "theta_r": 0.05, "alpha": 0.02, "n": 1.5, "K_s": 20}
BARE = {"sc": 0, "A_wc_max": 0, "epsilon": 0}  # no canopy, and no evaporation


@cache
def nucsam_of(name):
    return run_nucsam(SETS / name, end_year=1974 if name == "solling" else None)


def daily_column(folder, rain, *, warmth=10.0, reference=0.0, site=None, layer=None, depth=100, **others):
    """The bare column of loam, under a year of weather that repeats. Its layers are `depth` cm thick."""
    column(folder, site=BARE | (site or {}), layer=LOAM | (layer or {}), **others)
    rows = rows_of(folder / "layers.csv")
    save(
        folder / "layers.csv",
        [rows[0], *([row[0], i * depth, (i + 1) * depth, *row[3:]] for i, row in enumerate(rows[1:]))],
    )
    days = zip(range(1, 366), *(np.broadcast_to(series, 365) for series in (rain, warmth, reference)), strict=True)
    save(folder / "weather.csv", [["year", "day", "P", "T", "E_r"], *([2001, *day] for day in days)])
    return folder


def assert_closed(tables):
    """Water to 0.01 mm a year, and each element to 1e-9 of what passed through."""
    for name in ("hydrology", "daily_hydrology"):
        depths = tables[name].iloc[:, 1:8]
        assert (depths.iloc[:, 0] - depths.iloc[:, 1:].sum(axis=1)).abs().max() < 0.01
    terms = tables["budget"].filter(like="molc_ha").abs()
    assert (terms["residual_molc_ha"] <= 1e-9 * np.maximum(terms.max(axis=1), 100.0)).all()


@pytest.mark.parametrize("name", ["speuld", "solling"])
def test_an_example_runs_on_weather_that_is_called_synthetic_and_its_budgets_close(name):
    tables = nucsam_of(name)
    assert ["synthetic" in str(warning) for warning in tables.warnings] == [True]
    assert_closed(tables)
    days = tables["daily_solution"]
    assert (days.filter(like="molc_m3") >= 0).all(axis=None)
    assert (days["Al_free_molc_m3"] <= days["Al_inorganic_molc_m3"] * 1.000001).all()
    assert (days["Al_inorganic_molc_m3"] <= days["Al_molc_m3"] * 1.000001).all()


def test_the_yearly_solution_is_the_mean_of_the_water_that_drained_each_day():
    tables = nucsam_of("speuld")
    days = tables["daily_solution"].assign(down=tables["daily_soil"]["drainage_mm"].clip(lower=0))
    days = days[days["date"].dt.year == 1990].astype({"layer": str})
    mean = (
        days.eval("down * Al_molc_m3").groupby(days["layer"], sort=False).sum()
        / days.groupby("layer", sort=False)["down"].sum()
    )
    np.testing.assert_allclose(tables["solution"].query("year == 1990")["Al_molc_m3"], mean, rtol=1e-4)


def test_the_first_years_do_not_depend_on_the_length_of_the_run():
    short = run_nucsam(SETS / "speuld", end_year=1989)["solution"]
    pd.testing.assert_frame_equal(short, nucsam_of("speuld")["solution"][: len(short)])


def test_steady_rain_carries_chloride_as_through_tanks_in_series(tmp_path):
    step = [{"Cl_td": 0}, {"year": 2002, "Cl_td": 1000}, {"year": 2003, "Cl_td": 1000}]
    tables = run_nucsam(daily_column(tmp_path, 2.0, layers=2, deposition=step))
    days = tables["daily_solution"].query("layer == 'L2' and date >= '2002-01-01'")
    turnovers = 2.0 * np.arange(1, 731) / (1000 * tables["daily_soil"]["water_content_m3_m3"].iloc[-1])
    exact = 0.1 / 0.73 * (1 - np.exp(-turnovers) * (1 + turnovers))
    np.testing.assert_allclose(days["Cl_molc_m3"], exact, atol=0.005 * exact[-1])


def test_water_that_rises_from_a_water_table_carries_chloride_up(tmp_path):
    site = {"water_table": 60, "epsilon": 50}
    folder = daily_column(
        tmp_path, 0.0, reference=1.0, site=site, layers=3, depth=20, years=1, deposition=[{"Cl_td": 100}]
    )
    tables = run_nucsam(folder)
    risen, days = -tables["hydrology"]["drainage_mm"][0], tables["daily_solution"]
    groundwater = 0.01 / 0.02  # mol_c/m³: where nothing drains, the first solution is that of 20 mm a year
    assert risen > 200
    assert tables["budget"].query("element == 'Cl'")["leaching_molc_ha"].item() == pytest.approx(
        10 * risen * groundwater
    )
    assert days["Cl_molc_m3"].iloc[-2:].tolist() == pytest.approx([groundwater] * 2, rel=1e-4)
    assert days["Cl_molc_m3"].iloc[-3] > 3 * groundwater
    assert_closed(tables)


def test_snow_keeps_the_winters_acid_until_it_melts(tmp_path):
    warmth = np.where(np.arange(365) < 60, -5.0, 5.0)
    folder = daily_column(
        tmp_path, 2.0, warmth=warmth, layers=2, depth=5, years=1, layer={"CEC": 0.01}, deposition=[{"SO4_td": 2000}]
    )
    tables = run_nucsam(folder)
    top, snow = (
        tables["daily_solution"].query("layer == 'L1'")["Cl_molc_m3"].to_numpy(),
        tables["daily_hydrology"]["snow_mm"],
    )
    assert snow[59] == pytest.approx(120) and snow[80] == 0
    assert top[60:66].max() > 1.2 * top[-1] > 2 * top[70:78].min()  # the first meltwater is the richest
    assert_closed(tables)


def test_dry_deposition_waits_on_the_canopy_for_rain(tmp_path):
    rain = np.where(np.arange(365) < 265, 3.0, 0.0)
    site, deposition = {"sc": 0.5, "A_wc_max": 1}, [{"Cl_td": 3650, "Cl_dd": 3650}]
    tables = run_nucsam(daily_column(tmp_path, rain, site=site, years=1, deposition=deposition))
    assert tables["budget"].query("element == 'Cl'")["change_canopy_snow_molc_ha"].item() == pytest.approx(1000, abs=2)


def test_litter_decays_faster_in_a_warm_year_by_q10(tmp_path):
    stand, site = {"litter": {"Am": 1e4, "ctCa": 1}}, {"kr_mi_lt": 1e-4, "Q10": 3}
    folder = daily_column(tmp_path, 2.0, site=site, stand=stand, years=9, depth=10)
    years = [[year, day, 2.0, 5 if year < 2006 else 15, 0] for year in range(2001, 2010) for day in range(1, 366)]
    save(folder / "weather.csv", [["year", "day", "P", "T", "E_r"], *years])
    freed = flux(run_nucsam(folder), "mineralisation", "Ca") / (1e-4 * 100 * 2000 / 40.078)
    assert freed[[0, -1]] == pytest.approx([1, 3], rel=0.01)


def test_drought_slows_the_microbes_and_flooding_favours_denitrification():
    heads, water = np.array([[-100.0], [-10000.0], [0.0]]), np.array([[0.25], [0.05], [0.4]])
    moist, dry, flooded = np.array(activity(np.zeros((3, 1)), heads, water, np.array([0.4]), 2.0))[..., 0].T
    assert (dry < 0.3 * moist).all()
    assert flooded[1] < 0.1 * moist[1] and flooded[2] > 5 * moist[2]


PHOSPHATE = {"PSC": 0.02, "KPO4_ad": 5e4, "ctP_ad": 0.001}
WITH_P = {part: {"ctP": 0.1} for part in ("leaves", "branches", "stems", "roots")}


def test_phosphate_fills_its_isotherm(tmp_path):
    folder = daily_column(tmp_path, 2.0, layer=PHOSPHATE, stand=WITH_P, deposition=[{"P_td": 146}], years=8, depth=10)
    tables = run_nucsam(folder)
    assert tables["solution"]["PO4_molc_m3"].iloc[-1] == pytest.approx(0.02, rel=1e-3)
    assert tables["soil"]["ctP_ad_mmolc_kg"].iloc[-1] == pytest.approx(0.02 * 0.5, rel=1e-3)
    assert_closed(tables)


def test_phosphate_weathers_by_equation_31_and_cycles_through_the_trees(tmp_path):
    layer = {"ctP_t": 100, "krP_we": 0.01, "cP_e": 0.01}
    tables = run_nucsam(daily_column(tmp_path, 2.0, layer=layer, stand=WITH_P, depth=10))
    transfer = 0.01 * 10  # m/a: the rate constant times the pool
    assert tables["solution"]["PO4_molc_m3"].iloc[-1] == pytest.approx(0.01 * transfer / (transfer + 0.73), rel=1e-3)
    stand, site = WITH_P | {"leaves": {"Am": 1000, "ctP": 0.1}}, {"kr_lf": 0.1, "kr_mi_lt": 1}
    tables = run_nucsam(daily_column(tmp_path, 2.0, layer=layer | PHOSPHATE, stand=stand, site=site, depth=10))
    np.testing.assert_allclose(flux(tables, "uptake", "PO4"), -100 / 30.974)
    assert_closed(tables)


def test_a_young_stand_intercepts_and_transpires_more_as_its_leaves_grow(tmp_path):
    stand, site = {"leaves": {"Am_max": 1e4, "kr_gr": 0.3}}, {"sc": 0.9, "A_wc_max": 2}
    rain = np.where(np.arange(365) % 2, 6.0, 0.0)
    water = run_nucsam(daily_column(tmp_path, rain, reference=1.5, site=site, stand=stand), water_only=True)[
        "hydrology"
    ]
    assert (np.diff(water[["interception_mm", "transpiration_mm"]], axis=0) > 10).all()


@settings(max_examples=12, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@drawn(
    soil=st.sampled_from([(0.145, 2.68, 700), (0.02, 1.5, 20), (0.008, 1.09, 0.5)]),
    storm=st.sampled_from([0.0, 5.0, 150.0]),
    cold=st.sampled_from([0.0, 25.0]),
    water_table=st.sampled_from(["", 0, 40]),
    lime=st.sampled_from([0, 50]),
    seed=st.integers(0, 100),
)
def test_any_soil_runs_through_any_weather_and_loses_nothing(
    tmp_path_factory, soil, storm, cold, water_table, lime, seed
):
    folder, random = copy_of("speuld", tmp_path_factory.mktemp("drawn")), np.random.default_rng(seed)
    given(folder, init_years=0, end_year=1988, water_table=water_table)
    header, _, _, *layers = rows_of(folder / "layers.csv")
    for row in layers:
        row[header.index("alpha") : header.index("K_s") + 1] = soil
    save(folder / "layers.csv", [[*header, "ctCa_cb"], *([*row, lime * (i > 5)] for i, row in enumerate(layers))])
    winter = np.cos(np.linspace(0, 2 * np.pi, 365))
    rain, warmth = storm * random.exponential(1, 365) * (random.random(365) < 0.1), 12 - cold * winter
    days = zip(range(1, 366), rain.round(1), warmth.round(1), (2.5 - 2.4 * winter).round(2), strict=True)
    save(folder / "weather.csv", [["year", "day", "P", "T", "E_r"], *([1988, *day] for day in days)])
    tables = run_nucsam(folder)
    assert_closed(tables)
    assert (tables["daily_solution"].filter(like="molc_m3") >= 0).all(axis=None)


def test_water_alone_needs_no_chemistry_and_is_the_water_of_the_whole_model(tmp_path):
    folder = copy_of("speuld", tmp_path)
    (folder / "deposition.csv").unlink()
    save(folder / "layers.csv", [row[:10] for row in rows_of(folder / "layers.csv")])
    tables = run_nucsam(folder, water_only=True)
    assert list(tables) == ["hydrology", "daily_hydrology", "daily_soil"]
    pd.testing.assert_frame_equal(tables["daily_soil"], nucsam_of("speuld")["daily_soil"])


def test_a_measured_curve_sets_the_water_content_at_a_steady_flux(tmp_path):
    folder = daily_column(tmp_path, 4.0, layer=dict.fromkeys(LOAM, ""), years=1)
    points = [(0, 0.37, 16), (30, 0.34, 1.5), (100, 0.33, 0.4), (1000, 0.3, 0.02)]
    save(folder / "retention.csv", [["layer", "h", "theta", "K"], *(["L1", *point] for point in points)])
    last = run_nucsam(folder, water_only=True)["daily_soil"].iloc[-1]
    assert (last["water_content_m3_m3"], last["pressure_head_cm"]) == pytest.approx((0.33, -100), rel=0.01)


@pytest.mark.parametrize(
    ("table", "key", "label", "value", "words"),
    [
        ("site", "P_mean", "value", "", "needs daily weather"),
        ("site", "sc", "value", "", "Daily weather needs this value"),
        ("site", "end_year", "value", 9000, "1369 years at most"),
        ("layers", "litter", "K_s", "", "table retention"),
        ("retention", "60 to 80 cm", "theta", 0.3, "must fall"),
        ("retention", "60 to 80 cm", "layer", "60 to 8 cm", "no layer"),
    ],
)
def test_a_set_that_cannot_run_by_day_is_refused_with_its_cell(tmp_path, table, key, label, value, words):
    folder = copy_of("solling", tmp_path)
    put(folder, table, key, label, value)
    with pytest.raises(InputError, match=words) as raised:
        run_nucsam(folder)
    assert raised.value.problems[0].line


def test_half_of_phosphate_is_not_ignored_in_silence(tmp_path):
    assert "Phosphate is left out" in str(run_nucsam(daily_column(tmp_path, 2.0, layer=PHOSPHATE, years=1)).warnings)
    with pytest.raises(InputError, match="sorbs phosphate needs"):
        run_nucsam(daily_column(tmp_path, 2.0, layer={"PSC": 1}, stand=WITH_P))
