import numpy as np
import pytest

from nutsfor_py.soil.synthetic_weather import Climate, generate

CLIMATE = Climate(precipitation=800, temperature=9.5, amplitude=7.5, latitude=52)


def test_a_century_has_the_climate_asked_for():
    dates, values = generate(CLIMATE, 1901, 2000)
    month = dates.astype("datetime64[M]").astype(int) % 12
    assert dates.size == 36525
    assert values["precipitation"].sum() / 100 == pytest.approx(800, rel=0.03)
    assert (values["precipitation"] > 0).mean() == pytest.approx(0.5, abs=0.02)
    assert values["t_mean"].mean() == pytest.approx(9.5, abs=0.2)
    assert values["t_mean"][month == 6].mean() - values["t_mean"][month == 0].mean() == pytest.approx(15, abs=0.8)
    assert (values["t_min"] < values["t_max"]).all()


def test_makkink_evaporation_at_52_north_is_near_that_of_de_bilt(shared):
    measured = np.loadtxt(shared / "models" / "weather" / "evap_260.csv", delimiter=",", skiprows=1, usecols=1)
    assert generate(CLIMATE, 1981, 2020).values["pet"].mean() == pytest.approx(measured.mean(), rel=0.1)


def test_a_year_depends_on_the_seed_and_not_on_the_span():
    alone = generate(CLIMATE, 1990, 1990, seed=3).values["precipitation"]
    assert (generate(CLIMATE, 1985, 1990, seed=3).values["precipitation"][-365:] == alone).all()
    assert (generate(CLIMATE, 1990, 1990, seed=4).values["precipitation"] != alone).any()


def test_july_is_winter_in_the_south():
    values = generate(CLIMATE._replace(latitude=-42), 1990, 1990).values
    for name in ("t_mean", "global_radiation"):
        assert values[name][181:212].mean() < values[name][:31].mean()
