import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import erf

from nutsfor_py.soil.heat import FUSION, conduct, new_heat
from nutsfor_py.soil.soil_column import centres

CAPACITY, CONDUCTIVITY = 2.4e6, 1.2


def uniform(temperature, latent=0.0, cell=0.05):
    heat = new_heat(np.full(round(2 / cell), cell), temperature)
    heat.capacity[:], heat.conductivity[:], heat.latent[:] = CAPACITY, CONDUCTIVITY, latent
    return heat


def test_the_yearly_wave_is_damped_and_delayed_as_the_exact_solution_says():
    heat, angles = uniform(15), 2 * np.pi * np.arange(365 * 8) / 365
    found = []
    for angle in angles:
        conduct(heat, 15 + 10 * np.sin(angle), 0.0)
        found.append(heat.temperature[:40].copy())
    wave = 2j * np.exp(-1j * angles[-365:]) @ np.array(found[-365:]) / 365
    scaled_depth = centres(heat.thickness[:40]) / np.sqrt(2 * CONDUCTIVITY / CAPACITY / (2 * np.pi / 365 / 86400))
    assert np.abs(wave) == pytest.approx(10 * np.exp(-scaled_depth), rel=0.01)
    assert -np.angle(wave) == pytest.approx(scaled_depth, abs=2 * np.pi / 365)


def test_frost_goes_as_deep_as_in_stefans_problem():
    heat = uniform(0.0, 0.3 * FUSION, cell=0.02)
    for _ in range(30):
        conduct(heat, -20.0, 0.0)
    stefan = CAPACITY * 19.5 / (0.3 * FUSION)  # the water freezes around −0.5 °C
    root = brentq(lambda x: x * np.exp(x * x) * erf(x) - stefan / np.sqrt(np.pi), 0.01, 3)
    frozen = heat.thickness @ np.clip(-heat.temperature, 0, 1)
    assert frozen == pytest.approx(2 * root * np.sqrt(CONDUCTIVITY / CAPACITY * 30 * 86400), rel=0.03)


def test_snow_keeps_frost_out_and_warm_air_too():
    bare, covered, thawing = uniform(4.0), uniform(4.0), uniform(0.0)
    for _ in range(10):
        conduct(bare, -10.0, 0.0)
        conduct(covered, -10.0, 100.0)
        conduct(thawing, 10.0, 100.0)
    assert bare.temperature[0] < -5 < 0 < covered.temperature[0]
    assert thawing.temperature == pytest.approx(0)
