import pytest
from pytest import approx

import nutsfor_py
from nutsfor_py import Site

SEASON = slice(104, 288)  # 15 April to 15 October


def test_the_indices_come_from_the_sites_weather(example_site, example_result):
    found = nutsfor_py.stress(example_site, result=example_result)
    air, rain, year = example_site["weather.temperature"], example_site["weather.rain"], found.table.loc[2012]
    assert year.winter_index == approx(-air[1, 273:].clip(max=0).sum() - air[2, :90].clip(max=0).sum())
    assert year.ets_10 == approx((air[2, SEASON] - 10).clip(0).sum())
    assert year.aridity_year == approx(rain[2].sum() / (air[2].mean() + 10))
    assert year.precipitation_excess == approx(example_result.budgets.yearly.water[2012, "output", "drainage"])
    assert found.table[["late_frost", "early_frost", "acute_frost", "heat_index"]].isna().all(axis=None)
    assert found.unavailable["heat_index"] == "a site's weather has no t_max"


def test_a_soil_that_never_dries_meets_the_whole_demand(example_site):
    found = nutsfor_py.stress(example_site.changed({"weather.rain": 8, "weather.pet": 4}, end_year=2010)).table
    storage, share = example_site["canopy.interception"]
    held = storage + share * (8 - storage)
    assert found.relative_transpiration[2010] == approx(1)
    assert found.interception[2010] == approx(365 * held)


def test_without_rain_the_trees_get_only_the_soils_water(example_site):
    site = example_site.changed({"weather.rain": 0, "weather.pet": 4}, end_year=2011)
    factors = {"canopy.pet_winter_factor": 1, "canopy.pet_summer_factor": 1}
    found = nutsfor_py.stress(site.changed(factors)).table
    available = ((site["soil.field_capacity"] - site["soil.wilting_point"]) * site["soil.thickness"] / 10).sum()
    assert found.potential_transpiration[2010] == approx(4 * 365)
    assert found.transpiration.sum() == approx(available, rel=1e-5)
    assert found.relative_transpiration[2011] == approx(0)


def test_a_run_without_days_has_no_transpiration(example_site):
    found = nutsfor_py.stress(example_site, result=nutsfor_py.run(example_site, daily=False))
    assert "daily water table" in found.unavailable["relative_transpiration"]


@pytest.mark.parametrize("start", [0, 9995])
def test_any_year_will_do_and_the_weather_cycles(example_site, example_result, start):
    values = {name: example_site[name] for name in example_site if not name.startswith("harvest")}
    moved = Site.from_values(values, name="", start_year=start, end_year=start + 10, minerals=example_site.minerals)
    found = nutsfor_py.stress(moved.changed(end_year=start + 12, repeat_forcing=True)).table
    usual = nutsfor_py.stress(example_site, result=example_result).table
    assert found.index[-1] == start + 12
    assert found.winter_index.iloc[[1, 10, 12]].tolist() == approx(usual.winter_index[[2011, 2020, 2011]].tolist())
