from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

from io_formats.problems import InputError
from nutsfor_py import run_resam
from nutsfor_py.models.forest_floor.floor_run import run_forest_floor
from tests.models.sets.building import SETS, copy_of, documented, given, put, resam_of, rows_of, save

DOCS = Path(__file__).parents[3] / "docs" / "forest-floor.md"
# The paper's Table 2: litterfall in t/ha/a, the organic layer's share of the roots, and three of the rates.
CALIBRATIONS = {
    1: (3.025, 0.3, {}),
    2: (5.0, 0.3, {"kr_mi_lt": 0.76, "kr_tr_lt": 0.33}),
    3: (3.025, 0.5, {"kr_mi_lt": 0.35, "kr_tr_lt": 0.31, "kr_mi_fm": 0.051, "kr_tr_fm": 0.007}),
}


@pytest.fixture
def pine(tmp_path):
    return copy_of("forest-floor", tmp_path)


def by_age(tables, column="organic_matter_t_ha"):
    return tables["forest_floor"].pivot_table(column, "age_a", "horizon", sort=False)


@pytest.mark.parametrize("calibration", CALIBRATIONS)
def test_the_horizons_are_those_of_the_exact_solution(pine, shared, calibration):
    litterfall, roots, rates = CALIBRATIONS[calibration]
    given(pine, **rates)
    put(pine, "stand", "leaves", "Am_max", 1000 * litterfall / 0.55)
    put(pine, "layers", "organic layer", "fr_rt", roots)
    put(pine, "layers", "mineral soil", "fr_rt", 1 - roots)
    exact = pd.read_csv(shared / "models" / "organic_matter_oracle.csv").query("calibration == @calibration")
    np.testing.assert_allclose(by_age(run_forest_floor(pine)).loc[exact["age"]], exact.iloc[:, 2:], rtol=1e-3)


def test_nitrogen_follows_equations_6_to_10(pine):
    given(pine, kr_rd=0, kr_ctN=0)
    mineralising, transforming = np.array([0.29, 0.046, 0.005]), np.array([0.37, 0.013, 0.0])

    def slopes(age, pools):
        mass, nitrogen = pools.reshape(2, 3)
        fallen = 3025 * -np.expm1(-0.1 * age)
        freed = np.clip(1 + (15 - 0.5 * mass / np.maximum(nitrogen, 1e-30)) / (1.5 * 15), 0, 1)
        return np.append(
            np.append(fallen, (transforming * mass)[:2]) - (mineralising + transforming) * mass,
            np.append(0.64 * 0.008 * fallen, (transforming * nitrogen)[:2])
            - (freed * mineralising + transforming) * nitrogen,
        )

    exact = solve_ivp(slopes, (0, 124), np.zeros(6), t_eval=[30, 124], rtol=1e-8, atol=1e-8).y[3:].T
    np.testing.assert_allclose(by_age(run_forest_floor(pine), "N_kg_ha").loc[[30, 124], list("LFH")], exact, rtol=2e-3)


def test_the_nitrogen_of_leaves_lags_behind_deposition(pine):
    save(pine / "deposition.csv", [["year", "NH4_td", "NO3_td"], [1866, 7000, 0]])
    given(pine, kr_rd=0, fr_re=0)
    fallen = run_forest_floor(pine, years=20)["budget"].pivot_table("litterfall_kg_ha", "year", "element")
    exact = 3.0 + (0.8 - 3.0) * np.exp(-0.1 * (np.arange(20) + 0.5))
    np.testing.assert_allclose(50 * fallen["N"] / fallen["C"], exact, rtol=2e-3)


def test_bioturbation_moves_humus_to_the_mineral_soil_and_loses_none(pine):
    given(pine, fr_rt_H=0)
    still = by_age(run_forest_floor(pine))
    given(pine, fr_bt=0.25)
    mixed = run_forest_floor(pine)
    np.testing.assert_allclose(by_age(mixed)["H"], 0.75 * still["H"])
    np.testing.assert_allclose(by_age(mixed).sum(axis=1), still.sum(axis=1))
    assert mixed["budget"]["residual_kg_ha"].abs().max() < 1e-9


def test_resam_has_the_same_forest_floor_when_the_soil_feeds_the_trees():
    pd.testing.assert_frame_equal(resam_of("speuld")["forest_floor"], run_forest_floor(SETS / "speuld")["forest_floor"])


def test_a_set_that_cannot_serve_says_why(pine):
    with pytest.raises(InputError, match="no rates for a forest floor"):
        run_forest_floor(SETS / "solling")
    with pytest.raises(InputError, match="cannot last 0 years"):
        run_forest_floor(pine, years=0)
    with pytest.raises(InputError, match="required"):
        run_resam(pine)
    save(pine / "site.csv", [row for row in rows_of(pine / "site.csv") if row[0] != "kr_mi_hu"])
    with pytest.raises(InputError, match="lacks kr_mi_hu"):
        run_forest_floor(pine)


def test_the_docs_hold_our_nitrogen_beside_the_papers(pine):
    def contents(label):
        rows = run_forest_floor(pine)["comparison"].query("variable == 'N_percent'")
        return {f"{name}, {label}": one.groupby("age_a")["simulated"].first() for name, one in rows.groupby("horizon")}

    ours = contents("ours")
    given(pine, kr_ctN=0)
    documented(DOCS, ours | contents("ours at the lowest N in leaves and roots"))


def test_the_command_prints_the_papers_results_and_writes_a_page(nutsfor, tmp_path):
    code, out, _ = nutsfor("forest-floor", SETS / "forest-floor", "--out", tmp_path / "out", "--years", 30, "--report")
    assert code == 0
    assert "the paper's model" in out and ["H", "10.5"] in [line.split()[:2] for line in out.splitlines()]
    assert pd.read_csv(tmp_path / "out" / "forest_floor.csv")["age_a"].max() == 30
    assert "Chronosequence" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
