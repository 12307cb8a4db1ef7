import numpy as np
import pytest
from pytest import approx

from io_formats.problems import InputError

BY_CLASS = {"bc_weathering": None, "bc_uptake": None, "n_uptake": None, "parent_material": "acidic", "stem_growth": 6}


def test_a_measured_plot_from_end_to_end(row):
    expected = {
        "bc_sea_salt": 100.45,  # 0.25112 × 400
        "s_sea_salt": 41.38,  # 0.10345 × 400
        "acid_deposition": 4458.62,
        "critical_al_leaching": 1200,
        "critical_h_leaching": 330.19,
        "max_sulphur": 2429.74,  # 499.55 + 800 − 400 + 1200 + 330.19
        "critical_n_leaching": 900,
        "denitrification": 100,  # 900 / 9
        "critical_load_acidity": 3001.13,  # 2429.74 + 400 + 71.39 + 100
        "exceedance_acidity": 1457.49,
        "critical_load_n": 1471.39,
        "exceedance_n": 528.61,
        "critical_load_n_vegetation": 638.06,  # 400 + 71.39 + 150 / 9 + 150
        "exceedance_n_vegetation": 1361.94,
        "current_n_immobilisation": 385,
        "current_denitrification": 121.5,
        "critical_level_acidity": 3336.24,  # 2429.74 + 400 + 385 + 121.5
        "exceedance_level_acidity": 1122.38,
        "critical_level_n": 1806.5,
        "exceedance_level_n": 193.5,
        "min_nitrogen": 471.39,
        "max_nitrogen": 3171.10,  # 471.39 + 2429.74 / 0.9
        "exceedance_function": 1404.63,  # 2458.62 + 0.9 × (2000 − 471.39) − 2429.74
    }
    assert row()[list(expected)].to_dict() == approx(expected, abs=0.02)


def test_denitrification_is_capped_at_the_present_rate(row):
    wet = {"denitrification_fraction": 0.8}
    assert row(wet)["denitrification"] == approx(0.8 * (2000 - 400 - 385))
    assert "is capped" in row(wet)["notes"]
    assert row(wet, cap_denitrification=False)["denitrification"] == approx(3600)
    unknown = row(wet | {"cn_ratio": None})
    assert unknown["denitrification"] == approx(3600)
    assert "not capped" in unknown["notes"]


@pytest.mark.parametrize(
    ("change", "weathering"),
    [
        ({}, 250),
        ({"texture": "loess"}, 750),
        ({"texture": 3}, 1250),
        ({"parent_material": "intermediate", "texture": "loam", "depth": 0.1}, 200),
        ({"lithosol": "yes"}, 50),
        ({"parent_material": "basic", "temperature": 4.3}, 750 * 0.79478),
        ({"temperature": 4.3, "reference_temperature": 4.3}, 250),
        ({"parent_material": None, "substrate_group": 5}, 500),
        ({"parent_material": None, "substrate_group": 2, "temperature": 0}, 10_000),
        ({"parent_material": "peat", "depth": 2}, 200),
        ({"parent_material": "basic", "texture": "fine"}, np.nan),
        ({"parent_material": None, "substrate_group": 4}, np.nan),
        ({"bc_weathering": 123, "temperature": 0}, 123),
    ],
)
def test_weathering_by_class(row, change, weathering):
    assert row(BY_CLASS | change)["bc_weathering"] == approx(weathering, rel=1e-4, nan_ok=True)


@pytest.mark.parametrize(
    ("change", "fraction", "retained", "log_k"),
    [
        ({}, 0.1, 5 / 20, 8),
        ({"gleyic": "yes"}, 0.4, 5 / 20, 8),
        ({"texture": "loess"}, 0.1, 5 / 20, 8),
        ({"texture": "medium"}, 0.4, 5 / 20, 8),
        ({"texture": "clay", "gleyic": "yes"}, 0.7, 10 / 15, 8),
        ({"parent_material": "peat"}, 0.8, 5 / 25, 6),
        ({"parent_material": "calcareous"}, 0.1, 1, 8),
        ({"volcanic": "yes"}, 0.1, 1, 8),
    ],
)
def test_soil_classes(row, change, fraction, retained, log_k):
    found = row(change)[["denitrification_fraction", "current_n_immobilisation", "log_k_gibbsite"]]
    assert list(found) == approx([fraction, 1540 * retained, log_k])


def test_uptake_from_growth(row):
    found = row(BY_CLASS | {"species": "Pinus sylvestris", "n_deposition": 4250, "current_stem_growth": 8})
    # 3000 kg of stem at 0.14 % N; now 4000 kg of stem and 600 kg of branches at 0.35 % N.
    assert found["n_uptake"] == approx(4200 / 14.007)
    assert found["current_n_uptake"] == approx((5600 + 2100) / 14.007)
    assert found["bc_uptake"] == approx(122.935, abs=0.01)  # 1200 g Ca, 300 g Mg, 1500 g K
    assert found["current_bc_uptake"] == approx(122.935 * 8 / 6 + 39.065, abs=0.01)  # and 240, 180, 480 g
    assert {"n_uptake", "bc_uptake", "bc_weathering"} <= set(found["filled"].split())
    assert not {"n_uptake", "bc_uptake", "bc_weathering"} & set(row()["filled"].split())


def test_deciduous_trees_have_their_own_criteria(row):
    found = row(BY_CLASS | {"species": "beech", "critical_nitrate": None, "n_deposition": 1000})
    assert found["al_bc_ratio"] == 1.7
    assert found["critical_n_leaching"] == approx(3000 * 0.30703, rel=1e-4)
    assert found["n_uptake"] == approx(6300 / 14.007)  # 4200 kg at 0.15 %


def test_the_criteria_can_be_set(row):
    found = row(values={"al_bc_ratio": 1, "critical_n_leaching (kg/ha/yr)": 2})
    assert found["critical_al_leaching"] == approx(1500)
    assert found["critical_load_n"] == approx(400 + 71.39 + 142.79 / 0.9, abs=0.01)


@pytest.mark.parametrize("values", [{"al_bc": 1}, {"al_bc_ratio": -1}, {"al_bc_ratio": np.nan}, {"species": "palm"}])
def test_a_bad_setting_is_refused(row, values):
    with pytest.raises(InputError, match="The setting"):
        row(values=values)


@pytest.mark.parametrize(
    ("change", "tracer", "marine"),
    [
        ({"na_deposition": 100}, "Cl", 100.45),
        ({"na_deposition": 100, "cl_deposition": None}, "Na", 29.27),
        ({"na_deposition": 100, "sea_salt_tracer": "Na"}, "Na", 29.27),
        ({"cl_deposition": None}, "none", 0),
        ({"sea_salt_tracer": "none"}, "none", 0),
        ({"sea_salt_tracer": "Na"}, "Na", np.nan),
    ],
)
def test_sea_salt_tracer(row, change, tracer, marine):
    assert list(row(change)[["sea_salt_tracer", "bc_sea_salt"]]) == [tracer, approx(marine, abs=0.01, nan_ok=True)]


def test_long_term_deposition_leaves_the_short_term_alone(row):
    found = row({"long_term_bc_deposition": 400})
    assert (found["critical_al_leaching"], found["current_al_leaching"]) == approx((960, 1200))


@pytest.mark.parametrize(
    ("saturation", "ph", "has_level"),
    [(24, None, True), (25, None, False), (40, 4.4, True), (None, 4.5, False), (10, 6, True), (None, None, True)],
)
def test_only_soil_that_releases_aluminium_has_a_short_term_level(row, saturation, ph, has_level):
    found = row({"base_saturation": saturation, "ph": ph})
    assert np.isnan(found["critical_level_acidity"]) != has_level
    assert found["exceedance_level_acidity"] == approx(1122.38 if has_level else 0, abs=0.02)


def test_parts_stand_in_for_a_total_only_when_all_are_there(assess):
    parts = {"bc_uptake": None, "ca_uptake": 250, "mg_uptake": 100}
    loads = assess(
        parts | {"k_uptake": 50}, parts | {"plot": "B"}, parts | {"plot": "C", "k_uptake": 50, "bc_uptake": 99}
    )
    assert list(loads.table["bc_uptake"]) == approx([400, np.nan, 99], nan_ok=True)
    assert "Only some of ca_uptake" in loads.table.loc["B", "notes"]
    assert "not the sum" in loads.table.loc["C", "notes"]


def test_bad_rows_are_named_and_the_others_get_results(assess):
    loads = assess(
        {"plot": "typo", "bc_weathering": "8oo", "parent_material": "acidic"},
        {},
        {"plot": "dry", "precipitation_excess": None},
        {"plot": "half", "bc_uptake": None},
    )
    found = [(problem.line, problem.severity) for problem in loads.problems]
    assert found == [(2, "error"), (4, "error"), (5, "warning")]
    assert 'plot "typo", "bc_weathering"' in str(loads.problems[0])
    assert "Give precipitation_excess" in str(loads.problems[1])
    assert loads.table.select_dtypes("number").loc["typo"].isna().all()
    assert "8oo" in loads.table.loc["typo", "notes"]
    assert loads.table.loc["A", "critical_load_acidity"] == approx(3001.13, abs=0.02)
    half = loads.table.loc["half", ["critical_load_acidity", "critical_load_n"]]
    assert list(half) == approx([np.nan, 1471.39], abs=0.01, nan_ok=True)
