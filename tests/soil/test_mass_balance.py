"""Each equation against a case worked out on paper, with the working beside it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from nutsfor_py.soil import mass_balance as smb


@pytest.mark.parametrize(
    ("ion", "tracer", "ratio"),
    # mmolc in a kg of sea water: Ca 20.57, Mg 106.30, K 10.21, SO4 56.47, Na 468.38, Cl 545.88
    [("BC", "Cl", 0.2511), ("S", "Cl", 0.10345), ("BC", "Na", 0.2927), ("S", "Na", 0.12056)],
)
def test_sea_salt(ion, tracer, ratio):
    assert smb.sea_salt(ion, tracer, 1000.0) == approx(1000 * ratio, rel=2e-4)


def test_sea_salt_is_no_more_than_the_deposition():
    assert (smb.non_marine(100.0, 30.0), smb.non_marine(100.0, 130.0)) == (70.0, 0.0)


def test_leaching():
    assert smb.leaching(0.05, 200.0) == approx(100.0)  # 200 mm is 2000 m³/ha


def test_acidity_balance():
    # 1000 molc of BC is 500 mol; 0.8 of that is 400 mol of Al, or 1200 molc. In 3e6 L it is 1.3333e-4 mol/L,
    # so [H] = (1.3333e-4 / 1e8)^(1/3) = 1.10064e-4 mol/L, or 330.19 mol. 500 + 800 + 50 − 400 + 1200 + 330.19.
    assert smb.taken_and_leached(1400.0, 400.0) == (400, 1000)
    assert smb.critical_al_leaching(0.8, 1000.0) == approx(1200)
    assert smb.critical_h_leaching(1200.0, 300.0, 8.0) == approx(330.19, abs=0.01)
    assert smb.most_sulphur(500.0, 0.0, 850.0, 400.0, -1530.19) == approx(2480.19)


def test_peat_leaches_more_protons():
    assert smb.critical_h_leaching(1200.0, 300.0, 6.0) == approx(1532.62, abs=0.01)  # 330.19 × 100^(1/3)


def test_no_drainage_leaches_no_protons():
    assert smb.critical_h_leaching(1200.0, 0.0, 8.0) == 0


def test_trees_cannot_take_more_than_is_supplied():
    assert smb.taken_and_leached(1400.0, 2000.0) == (1400, 0)


def test_critical_loads_are_the_sums_of_their_terms():
    assert smb.critical_acidity(2000.0, 300.0, 70.0, 5.0) == 2375
    assert smb.critical_nitrogen(300.0, 70.0, 5.0, 45.0) == 420


def test_critical_nitrate():
    assert smb.critical_nitrate(1.8, 1.97, 0.44) == approx(0.41081, rel=1e-4)  # 10^−0.38636


def test_long_term_denitrification():
    assert smb.long_term_denitrification(0.4, 150.0) == approx(100)  # of 250, 40 % is lost and 150 is left


@pytest.mark.parametrize(("cn_ratio", "immobilised"), [(10, 0), (15, 0), (20, 385), (35, 1540), (50, 1540)])
def test_actual_immobilisation(cn_ratio, immobilised):
    # The surplus is 2000 − 400 − 0.02 × 3000 = 1540.
    assert smb.actual_immobilisation(2000.0, 400.0, 300.0, cn_ratio, 15.0, 35.0) == approx(immobilised)


def test_actual_denitrification():
    assert smb.actual_denitrification(0.1, 2000.0, 400.0, 385.0) == approx(121.5)


def test_no_surplus_of_nitrogen_feeds_no_sink():
    assert smb.actual_immobilisation(100.0, 400.0, 300.0, 25.0, 15.0, 35.0) == 0
    assert smb.actual_denitrification(0.1, 100.0, 400.0, 0.0) == 0


def test_exceedance():
    assert (smb.exceedance(900.0, 700.0), smb.exceedance(500.0, 700.0)) == (200, 0)


def test_critical_load_function():
    assert smb.max_nitrogen(1200.0, 400.0, 0.4) == approx(2400)
    assert [smb.critical_sulphur(n, 1200.0, 400.0, 0.4) for n in (0, 400, 1400, 2400)] == approx([1200, 1200, 600, 0])


def test_weathering_slows_in_the_cold():
    assert smb.weathering_at(4.3, 1000.0, 9.3) == approx(794.78, abs=0.01)  # exp(3600/282.45 − 3600/277.45)


@pytest.mark.parametrize(("deposition", "content"), [(0, 0.08), (1500, 0.08), (4250, 0.14), (9000, 0.20)])
def test_wood_nitrogen(deposition, content):
    assert smb.wood_nitrogen(deposition, 0.08, 0.20) == approx(content)


def test_growth_uptake():
    # 6 m³ is 3000 kg, of which 0.1 % is 3 kg: 214.18 mol of N, or 74.85 mol of Ca with two charges each.
    assert smb.growth_uptake(6.0, 500.0, 0.1, "N") == approx(214.18, abs=0.01)
    assert smb.growth_uptake(6.0, 500.0, 0.1, "Ca") == approx(149.71, abs=0.01)


@given(st.floats(0.1, 5), st.floats(50, 2000), st.floats(6, 9.5))
def test_critical_leaching_meets_the_criterion_beside_gibbsite(ratio, water, log_k):
    litres, leached = water * 1e4, smb.critical_al_leaching(ratio, 1000.0)
    aluminium, protons = leached / 3 / litres, smb.critical_h_leaching(leached, water, log_k) / litres
    assert aluminium / (1000 / 2 / litres) == approx(ratio)
    assert aluminium / protons**3 == approx(10**log_k)


@pytest.mark.parametrize(
    ("deposition", "cuts"),
    [
        ((400, 200), (0, 0, 0)),
        ((1500, 0), (200, 0, 1)),
        ((2000, 100), (700, 100, 2)),
        ((900, 450), (100, 200, 3)),
        ((350, 900), (50, 400, 4)),
        ((100, 900), (0, 400, 5)),
        ((100, np.nan), (np.nan,) * 3),
    ],
)
def test_each_region_of_the_standard_exceedance(deposition, cuts):
    assert smb.standard_exceedance(*deposition, 500.0, 300.0, 1300.0) == approx(cuts, nan_ok=True)


@given(st.floats(0, 4000), st.floats(0, 4000), st.floats(-100, 2000), st.floats(0, 1000), st.floats(0, 0.8))
def test_the_standard_cuts_lead_to_the_nearest_point_of_the_function(nitrogen, sulphur, most, least, fraction):
    end, top = smb.max_nitrogen(most, least, fraction), max(most, 0)
    cuts = smb.standard_exceedance(nitrogen, sulphur, most, least, end)
    along = np.linspace(0, 1, 20_001)
    n, s = np.append(least * along, least + (end - least) * along), np.append(top + 0 * along, top * (1 - along))
    nearest = np.hypot(np.maximum(nitrogen - n, 0), np.maximum(sulphur - s, 0)).min()
    assert np.hypot(cuts.nitrogen, cuts.sulphur) == approx(nearest, abs=0.6)
