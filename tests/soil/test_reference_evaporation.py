"""The worked examples of FAO-56 (Allen et al., 1998), with the figures that the tests of pyet 1.5 quote from it."""

import numpy as np
import pytest

from nutsfor_py.soil import evaporation as ev

MJ = 1e6 / ev.SECONDS_A_DAY  # W/m² in 1 MJ/m² a day


def test_example_3_saturated_vapour_pressure():
    """FAO-56 rounds the formula's constants otherwise than Klap et al., which makes 0.03 % of difference."""
    assert ev.saturated_vapour_pressure(np.array([24.5, 15.0])) / 10 == pytest.approx([3.075, 1.705], rel=5e-4)


def test_example_8_extraterrestrial_radiation():
    assert ev.extraterrestrial_radiation(246, -20.0) / MJ == pytest.approx(32.2, abs=0.05)


def test_example_10_radiation_from_sunshine():
    assert ev.radiation_from_sunshine(7.1, 135, -22.9) / MJ == pytest.approx(14.5, abs=0.05)


def test_long_wave_radiation_at_rio():
    humidity = 100 * 21.0 / ev.saturated_vapour_pressure(22.05)
    lost = -ev.net_radiation(14.5 * MJ, 18.8 / 0.75 * MJ, 22.05, humidity, albedo=1.0)
    assert lost / MJ == pytest.approx(3.5, abs=0.05)


def test_example_18_brussels_on_6_july():
    vapour = (0.84 * ev.saturated_vapour_pressure(12.3) + 0.63 * ev.saturated_vapour_pressure(21.5)) / 2
    sunlight = ev.radiation_from_sunshine(9.25, 187, 50.8)
    assert sunlight / MJ == pytest.approx(22.07, abs=0.02)
    humidity = 100 * vapour / ev.saturated_vapour_pressure(16.9)
    net = ev.net_radiation(sunlight, ev.extraterrestrial_radiation(187, 50.8), 16.9, humidity, ev.GRASS_ALBEDO, 100)
    assert ev.fao56(net, 12.3, 21.5, vapour, 2.078, 100) == pytest.approx(3.9, abs=0.05)


def test_hargreaves_at_lyon_in_july():
    assert ev.hargreaves(ev.extraterrestrial_radiation(196, 45.72), 14.8, 26.6) == pytest.approx(5.0, abs=0.05)


def test_wind_slows_towards_the_ground():
    assert ev.wind_at_two_metres(1.0, 2.0) == 1.0
    assert ev.wind_at_two_metres(10 / 3.6, 10.0) == pytest.approx(2.078, abs=0.005)


def test_warming_raises_pet_by_a_few_per_cent_a_degree_also_in_frost():
    air = np.array([-40.0, -5.0, 0.0, 10.0, 25.0])
    ratio = ev.pet_ratio(air, air + 1)
    assert ((ratio > 1.01) & (ratio < 1.1)).all()
