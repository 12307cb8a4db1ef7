"""The entries that a set may leave out, each against its closed form."""

import numpy as np
import pytest

from io_formats.problems import InputError
from nutsfor_py import run_resam
from tests.models.resam.test_analytic import flux
from tests.models.sets.building import STORED, column


def test_a_set_stored_with_release_0_1_gives_what_it_gave():
    tables = run_resam(STORED)
    last = tables["solution"].iloc[-1][["pH", "Al_molc_m3", "NO3_molc_m3", "SO4_molc_m3"]]
    assert last.tolist() == pytest.approx([4.0194091571, 1.3125639995, 1.0725533713, 0.887563337], rel=1e-8)
    assert {name: len(frame.columns) for name, frame in tables.items()} == {
        "solution": 20,
        "soil": 19,
        "fluxes": 13,
        "nutrients": 13,
        "hydrology": 7,
        "budget": 12,
    }


def test_the_initialisation_changes_the_exchanger_but_no_mineral_or_litter(tmp_path):
    layer = {"ctAl_ox": 50, "kEl1": 1e-4, "ctCa_pm": 10, "krCa_we": 0.01}
    common = {"layer": layer, "stand": {"litter": {"Am": 1000, "ctCa": 1}}, "deposition": [{"SO4_td": 3000}]}
    tables = run_resam(column(tmp_path, site={"init_years": 20, "kr_mi_lt": 0.1}, **common))
    start = tables["soil"].iloc[0]
    assert (start["year"], start["ctAl_ox_mmolc_kg"], start["ctCa_pm_mmolc_kg"]) == (2000, 50, 10)
    assert start["frCa"] < 0.3
    assert flux(tables, "mineralisation", "Ca")[0] == pytest.approx(10 * 2000 / 40.078 * -np.expm1(-0.1))
    assert tables["budget"]["residual_molc_ha"].abs().max() < 1e-8


def test_leaves_grow_in_step_with_the_stems_by_equation_39(tmp_path):
    grown = 1 / (1 + np.exp(-0.1 * (np.arange(20, 31) - 30)))
    site = {"age": 20, "kr_grl": 0.1, "Am_st_mx": 300_000, "t05": 30}
    stand = {"leaves": {"Am": 10_000 * grown[0], "Am_max": 10_000, "ctCa": 0.4}}
    tables = run_resam(column(tmp_path, years=10, site=site, stand=stand, deposition=[{"Ca_td": 900}]))
    np.testing.assert_allclose(-flux(tables, "uptake", "Ca"), 10_000 * np.diff(grown) * 0.4 * 20 / 40.078)


def test_equation_23_gives_ammonium_a_fixed_share_of_the_uptake(tmp_path):
    site = {"kr_lf": 0.1, "fp_NH4": 1.5, "fixed_NH4": 1}
    deposition = [{"NH4_td": 5000, "NO3_td": 9000}]
    tables = run_resam(column(tmp_path, site=site, stand={"leaves": {"Am": 5000, "ctN": 1}}, deposition=deposition))
    assert flux(tables, "uptake", "NH4")[-1] / flux(tables, "uptake", "NO3")[-1] == pytest.approx(1.5)


def test_acid_slows_nitrification_where_the_set_asks_for_it(tmp_path):
    site, deposition = {"kr_ni": 6, "pH_ni": 3.5}, [{"NH4_td": 1000}]
    tables = run_resam(column(tmp_path, years=60, site=site, layer={"CEC": 0.01}, deposition=deposition))
    last = tables["solution"].iloc[-1]
    rate = 6 / (1 + 100 ** (3.5 - last["pH"]))
    assert rate < 5 and last["NH4_molc_m3"] == pytest.approx(0.1 / (0.5 + rate * 0.25))


def test_sorbed_sulphate_starts_where_the_set_says(tmp_path):
    tables = run_resam(column(tmp_path, layer={"SSC": 8, "frSO4_ad": 0.25}, deposition=[{"SO4_td": 3000}]))
    assert tables["soil"]["ctSO4_ad_mmolc_kg"][0] == pytest.approx(2)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stand": {"stems": {"Am_max": 1000}}}, "Only leaves and roots"),
        ({"stand": {"leaves": {"Am": 5000, "Am_max": 19.5}}}, "below Am"),
        ({"stand": {"roots": {"kr_gr": 0.1}}}, "without Am_max"),
        ({"layer": {"frSO4_ad": 0.5, "KSO4_ad": 0}}, "no sulphate can be sorbed"),
        ({"site": {"kr_mi_rn": ""}}, "required"),
    ],
)
def test_entries_that_contradict_each_other_are_refused(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        run_resam(column(tmp_path, **changes))
