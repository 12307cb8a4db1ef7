"""Each equation against a case worked out on paper, with the working beside it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import array, nan
from pytest import approx

from nutsfor_py.risk.stress import drought, temperature
from nutsfor_py.soil import evaporation


def test_degree_days():
    days = array([-3.0, 2.0, -0.5, 12.0, 16.5])
    assert temperature.degree_days_below_zero(days) == 3.5
    assert temperature.degree_days_above(days, 10) == 8.5


def test_deepest_frost():
    assert temperature.deepest_frost(array([1.0, -2.5, -1.0])) == 2.5
    assert temperature.deepest_frost(array([1.0, 4.0])) == 0


def test_acute_frost_needs_three_mild_nights():
    low = array([1.0, 2, 3, -2, -20, 1, 1, -15, 1, 1, 1, -4])
    high = array([5.0, 6, 9, 4, 1, 8, 12, 3, 7, 7, 5, 30])
    assert temperature.acute_frost(low, high) == 20  # 4 × 5 beats 2 × 9; the deeper frosts follow other frosts
    assert temperature.acute_frost(low[:8], high[:8]) == 18
    assert temperature.acute_frost(low[4:9], high[4:9]) == 0


def test_a_missing_day_makes_an_index_unknown():
    days = array([1.0, 1.0, nan, 1.0, -3.0])
    found = [temperature.deepest_frost(days), temperature.degree_days_below_zero(days)]
    assert np.isnan([*found, temperature.degree_days_above(days, 0), temperature.acute_frost(days, days + 5)]).all()


def test_normal_is_the_mean_of_the_five_mildest_of_nine_years():
    years = array([9.0, 1, 2, nan, 3, 4, 5, 30, 8, 7])
    assert temperature.normal(years, high_is_mild=False) == approx(3)
    assert temperature.normal(years, high_is_mild=True) == approx(11.8)
    assert np.isnan(temperature.normal(years[:5], high_is_mild=True))


@pytest.mark.parametrize("repeats", [2, 6, 7])
def test_more_years_of_the_same_climate_leave_the_normal_as_it_is(repeats):
    years = array([9.0, 1, 2, 3, 4, 5, 30])
    longer = temperature.normal(np.tile(years, repeats), high_is_mild=False)
    assert longer == approx(temperature.normal(years, high_is_mild=False))


@pytest.mark.parametrize(("celsius", "mbar"), [(0, 6.11), (10, 12.28), (20, 23.39), (30, 42.46)])
def test_vapour_pressure_is_that_of_the_steam_tables(celsius, mbar):
    assert evaporation.saturated_vapour_pressure(celsius) == approx(mbar, rel=1e-3)
    assert evaporation.vapour_pressure(celsius, 50) == approx(mbar / 2, rel=1e-3)


def test_the_slope_is_the_derivative():
    rise = evaporation.saturated_vapour_pressure(20.001) - evaporation.saturated_vapour_pressure(19.999)
    assert evaporation.vapour_pressure_slope(20.0) == approx(rise / 0.002)


def test_penman_monteith():
    # e_s = 23.378 and s = 1.4471, so (1.4471 × 150 + 1209.5 × 9.351 / 20) / (1.4471 + 0.67 × 6) = 143.14 W/m².
    # In a day, at 2 453 798 J/kg, that evaporates 5.040 mm.
    assert evaporation.penman_monteith(150.0, 20.0, 60.0, 20.0, 100.0) == approx(5.040, abs=1e-3)
    assert evaporation.penman_monteith(-30.0, 0.0, 100.0, 20.0, 100.0) == 0


def test_aerodynamic_resistance():
    # 16.67 m above the displacement height: ln(16.67 / 2.46) ln(16.67 / 0.246) / (0.41² × 3)
    assert evaporation.aerodynamic_resistance(3.0, 20.0) == approx(15.994, abs=1e-3)
    assert evaporation.aerodynamic_resistance(0.0, 20.0) == approx(6 * 15.994, abs=1e-2)


def test_extraterrestrial_radiation():
    # Day 81 is the equinox, when the equator gets 1367 / π, times 1.0058 for the distance to the sun.
    assert evaporation.extraterrestrial_radiation(81, 0.0) == approx(437.65, abs=0.1)
    # At the pole in June the sun stays 0.409 rad high: 1367 × 0.9675 × 0.3977.
    assert evaporation.extraterrestrial_radiation(172, 90.0) == approx(526.0, abs=0.1)
    assert evaporation.extraterrestrial_radiation(355, 80.0) == approx(0)


def test_net_radiation():
    # σT⁴ = 418.74; emissivity 0.34 − 0.14 √1.4027 = 0.17419; clearness 1.35 × 240 / 300 − 0.35 = 0.73.
    assert evaporation.net_radiation(240.0, 400.0, 20.0, 60.0, 0.1) == approx(216 - 53.25, abs=0.01)


def test_gash_interception():
    # Pine is saturated by −1.91 × 1.25 / 0.2 × ln(1 − 0.2 / 1.91) = 1.3204 mm. 0.85 × 1.3204 + 0.10471 × 8.6796.
    caught = evaporation.gash_interception(array([0.0, 1.0, 10.0]), 1.0, 0.15, 1.91, 0.2)
    assert caught == approx([0, 0.85, 2.0312], abs=1e-4)


def test_soil_evaporation():
    assert evaporation.potential_soil_evaporation(4.0, 2.0, 0.5) == approx(4 / np.e)
    assert evaporation.soil_evaporation(2.0, array([0, 3])) == approx([0.66, 0.66 * 0.26795], rel=1e-4)  # 2 − √3
    assert list(drought.days_since_rain(array([0, 0, 5, 0.1, 0, 2]))) == [0, 1, 0, 1, 2, 0]


def test_potential_transpiration():
    assert list(evaporation.potential_transpiration(4.0, array([1.0, 5.0]), 0.5)) == [2.5, 0]


def test_critical_water():
    # Sand: p is 0.63 at 2 mm a day, and a third of that, 0.2079, at 10.
    assert drought.critical_water(100.0, 0.63, array([2.0, 6.0, 10.0, 25.0])) == approx([37, 58.105, 79.21, 100])


def test_a_drying_soil():
    # The critical water is 5 mm. It holds 10, 8, 6, 4 (so 4/5 of the demand), 2.4; then 20 mm of rain fill it.
    rain = array([0.0, 0, 0, 0, 0, 20])
    soil = drought.water_balance(rain, np.zeros(6), np.full(6, 2.0), 10.0, 0.5)
    assert soil.transpiration == approx([2, 2, 2, 1.6, 0.96, 2])
    assert soil.drainage == approx([0, 0, 0, 0, 0, 9.44])
    assert drought.relative_transpiration(soil.transpiration, np.full(6, 2.0)) == approx(0.88)


def test_after_a_gap_the_soil_is_unknown_until_rain_fills_it():
    soil = drought.water_balance(array([0, nan, 1, 1, 50, 0]), np.zeros(6), np.full(6, 2.0), 10.0, 0.5)
    assert soil.transpiration == approx([2, nan, nan, nan, nan, 2], nan_ok=True)


@given(st.lists(st.tuples(st.floats(0, 40), st.floats(0, 2), st.floats(0, 15)), min_size=1), st.floats(5, 200))
def test_the_water_balance_closes(days, capacity):
    rain, evaporated, demand = array(days).T
    soil = drought.water_balance(rain, evaporated, demand, capacity, 0.63)
    losses = (soil.transpiration + soil.soil_evaporation + soil.drainage).sum()
    assert capacity + rain.sum() - losses == approx(soil.water[-1], abs=1e-9)
    assert (soil.transpiration <= demand).all()


def test_de_martonne():
    assert drought.de_martonne(np.full(365, 2.0), np.full(365, 10.0), 365) == approx(36.5)  # 730 / 20
    assert drought.de_martonne(np.full(73, 2.0), np.full(73, 15.0), 365) == approx(29.2)  # 5 × 146 / 25
    assert np.isnan(drought.de_martonne(np.ones(3), np.full(3, -12.0), 365))
