"""The measured plot leaches 1000 molc of Bc in 3000 m³, and neutralises 899.55 molc without any Al or H."""

import numpy as np
import pytest
from pytest import approx

from nutsfor_py.risk.critical_loads.criteria import CRITERIA
from nutsfor_py.risk.critical_loads.plots import COLUMNS

CALCIUM = {"bc_deposition": None, "bc_weathering": None, "bc_uptake": None}
CALCIUM |= {"ca_deposition": 300, "mg_deposition": 200, "k_deposition": 100}
CALCIUM |= {"ca_weathering": 400, "mg_weathering": 300, "k_weathering": 100}
CALCIUM |= {"ca_uptake": 300, "mg_uptake": 50, "k_uptake": 50}


@pytest.mark.parametrize(
    ("change", "criterion", "aluminium", "protons"),
    [
        ({}, "Al/Bc", 1200, 330.19),
        ({"bc_al_ratio": 1.25}, "Al/Bc", 1200, 330.19),
        ({"critical_ph": 4.0}, "pH", 900, 300),  # 0.1 molc/m³ of H, and 300 × 0.1³ of Al
        ({"critical_al": 0.3}, "Al", 900, 300),
        ({"critical_al (mg/L)": 2.6982}, "Al", 900, 300),
        ({"critical_anc (µeq/L)": -400}, "ANC", 900, 300),
        ({"critical_anc": 0}, "ANC", 0, 0),
        (CALCIUM | {"ca_al_ratio": 2 / 3}, "Ca/Al", 900, 300),  # 200 mol of Ca, so 300 mol of Al
        ({"bc_h_ratio": 0.5}, "Bc/H", 0, 1000),
        ({"al_weathering_ratio": 1.125}, "Al hydroxide", 900, 300),
        ({"al_bc_ratio": 0.8, "critical_ph": 4.0, "critical_al": 0.5}, "pH", 900, 300),
        ({"al_bc_ratio": 0.8, "critical_ph": 3.5}, "Al/Bc", 1200, 330.19),
    ],
)
def test_each_criterion_and_the_strictest(row, change, criterion, aluminium, protons):
    found = row(change)
    assert found["criterion"] == criterion
    assert (found["critical_al_leaching"], found["critical_h_leaching"]) == approx((aluminium, protons), abs=0.01)
    assert found["CLmaxS"] == approx(899.55 + aluminium + protons, abs=0.02)
    assert found["current_al_leaching"] == approx(aluminium, abs=0.01)


def test_a_positive_anc_must_be_left_in_the_water(row):
    assert row({"critical_anc": 0.02})["CLmaxS"] == approx(899.55 - 60, abs=0.01)


def test_at_the_critical_base_saturation_the_exchanger_is_full(row):
    found = row({"critical_base_saturation": 15})
    hold = np.sqrt(0.15 / (1000 / 2 / 3e6))
    protons, aluminium = found["critical_h_leaching"] / 3e6, found["critical_al_leaching"] / 3 / 3e6
    assert np.sqrt(1862) * protons * hold + np.sqrt(3.5) * aluminium * hold**3 == approx(0.85)
    assert "k_al_exchange" in found["filled"] and "al_bc_ratio" not in found["filled"]


def test_a_criterion_that_cannot_be_worked_out_is_not_passed_over(assess):
    loads = assess({"ca_al_ratio": 1, "critical_ph": 4})
    assert np.isnan(loads.table["CLmaxS"].iloc[0]) and "ca_weathering" in str(loads.problems[0])


def test_a_ratio_that_is_upside_down_is_doubted(assess):
    assert "bc_al_ratio" in str(assess({"al_bc_ratio": 10}).problems[0])
    assert "disagree" in str(assess({"al_bc_ratio": 1, "bc_al_ratio": 10}).problems[0])
    assert assess({"al_bc_ratio": 0.1}, values={"bc_al_ratio": 0.5}).table["al_bc_ratio"].tolist() == [2]


@pytest.mark.parametrize(
    ("change", "gain"),
    [
        ({"na_deposition": 543.24}, 200),  # 400 of Cl bring 343.24 of Na
        ({"na_deposition": 100}, 0),
        ({"na_deposition": 171.62, "sea_salt_tracer": "Na"}, 50.22 - 200),  # half as much sea salt, and 200 of HCl
        ({"na_deposition": 300, "sea_salt_tracer": "none"}, 100.45 - 100),
    ],
)
def test_non_marine_sodium_and_chloride_count(row, change, gain):
    assert row(change)["CLmaxS"] - row()["CLmaxS"] == approx(gain, abs=0.05)


def test_sodium_that_cannot_count_is_remarked_on(row):
    assert "sea_salt_tracer=Na" in row({"na_deposition": 100})["notes"]


def test_the_standard_exceedance_where_nitrogen_dominates(row):
    change = {"critical_anc": 0, "cl_deposition": 0, "bc_uptake": 900, "n_immobilisation": 0, "n_uptake": 300}
    found = row(change | {"denitrification_fraction": 0.7, "n_deposition": 3000, "s_deposition": 200})
    names = ["CLmaxS", "CLminN", "exceedance_function", "exceedance_standard", "exceedance_standard_s"]
    assert found[names].tolist() == approx([500, 300, 510, 1233.33, 200], abs=0.01)


@pytest.mark.parametrize(
    ("change", "leaching"),
    [({"critical_nitrate": None}, 150), ({}, 900), ({"critical_nitrate_vegetation": 0.1}, 300), ({"cNacc": 20}, 60)],
)
def test_the_load_of_nutrient_nitrogen_does_not_follow_deposition(row, change, leaching):
    for deposition in (100, 3000):
        found = row(change | {"n_deposition": deposition, "denitrification_fraction": 0.5})
        assert found["CLnutN"] == approx(400 + 71.39 + 2 * leaching, abs=0.01)


def test_areas(assess):
    clean = {"s_deposition": 100, "n_deposition": 100}
    loads = assess({"area": 10}, clean | {"plot": "B", "area": 30}, {"plot": "C"}, {"plot": "D", "area": "big"})
    found = loads.summary.loc["exceedance_standard"]
    assert found.tolist() == approx([3, 2, 40, 10, 25, loads.table.loc["A", "exceedance_standard"] / 4])
    assert any('plot "C"' in str(problem) and "no area" in str(problem) for problem in loads.problems)


def test_the_headers_of_a_national_database(tmp_path):
    from nutsfor_py import critical_loads

    header = "Site,EcoArea,Cadep,Mgdep,Kdep,Cawe,Mgwe,Kwe,Nawe,Caupt,Mgupt,Kupt,Qle,lgKAlox,Nimacc,Nupt,fde,cNacc"
    (tmp_path / "cl.csv").write_text(f"{header}\n7,2.5,300,200,100,400,300,100,50,300,50,50,300,8,70,400,0.5,20\n")
    loads = critical_loads(tmp_path / "cl.csv", values={"critical_ph": 4})
    assert loads.table.loc["7", ["CLmaxS", "CLminN", "CLnutN", "area"]].tolist() == approx([2250, 470, 590, 2.5])
    assert not loads.problems


BY_CLASS = {"bc_weathering": None, "bc_uptake": None, "n_uptake": None, "critical_nitrate": None, "species": "pine"}
BY_CLASS |= {"parent_material": "acidic", "stem_growth": 6, "current_stem_growth": 8, "temperature": 5}
GIVEN = {"denitrification_fraction": 0.2, "al_bc_ratio": 1, "critical_n_leaching": 300, "cn_ratio": None}


@pytest.mark.parametrize("plot", [{}, BY_CLASS, GIVEN, {"bc_h_ratio": 1}])
def test_no_given_cell_is_ignored_in_silence(assess, plot):
    """Two values in any one column give different results, or else the plot's notes or `unused` name the column."""
    rows = []
    for column in COLUMNS:
        if column.name in CRITERIA or column.name == "bc_al_ratio":  # they count even where another is stricter
            continue
        span = min(column.high - column.low, 2000)
        values = list(column.choices) or [round(max(column.low, -5) + share * span, 3) for share in (0.02, 0.3)]
        rows += [plot | {"plot": column.name, "base_saturation": 40, column.name: value} for value in values]
    silent = []
    for name, found in assess(*rows).table.groupby("plot"):
        told = found["unused"].str.split().map(lambda names, name=name: name in names) | found["notes"].str.contains(
            name
        )
        if not told.any() and len(found.select_dtypes("number").drop_duplicates()) == 1:
            silent.append(name)
    assert silent == []
