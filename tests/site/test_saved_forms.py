"""A file as people really save it gives the same site as the clean one."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nutsfor_py
from tests.resaving import ONE_AT_A_TIME, Saving, resave, rows_of, save, savings
from tests.sites import assert_same_values, rebuilt


@pytest.fixture(scope="module")
def clean(example_site, tmp_path_factory):
    """The example's first two years, which read faster."""
    folder = tmp_path_factory.mktemp("clean")
    rebuilt(example_site, years=2).write(folder)
    return folder


def differences(saving):
    return ",".join(f"{key}={value!a}" for key, value in vars(saving).items() if value != getattr(Saving, key))


@pytest.mark.parametrize("saving", ONE_AT_A_TIME, ids=differences)
def test_each_way_of_saving(clean, saving, tmp_path):
    resave(clean, tmp_path, lambda: saving)
    assert_same_values(nutsfor_py.load(tmp_path), nutsfor_py.load(clean))


@given(st.data())
def test_any_mixture_of_ways(clean, data):
    with tempfile.TemporaryDirectory() as folder:
        resave(clean, Path(folder), lambda: data.draw(savings))
        assert_same_values(nutsfor_py.load(folder), nutsfor_py.load(clean))


@settings(max_examples=6)
@given(st.sampled_from(["SEDLN", "BASHN"]), st.data())
def test_the_reference_sites_saved_in_other_ways(reference, site, data):
    with tempfile.TemporaryDirectory() as folder:
        resave(reference / site, Path(folder), lambda: data.draw(savings))
        assert_same_values(nutsfor_py.load(folder), nutsfor_py.load(reference / site))


def test_names_in_another_case_and_a_path_with_accents(example_site, site_folder):
    for file in list((site_folder / "Input data").iterdir()):
        file.rename(file.with_name(file.name.upper()))
    (site_folder / "Input data").rename(site_folder / "input DATA")
    moved = site_folder.rename(site_folder.with_name("Forêt de Breuil"))
    assert_same_values(nutsfor_py.load(moved), example_site)


@pytest.mark.parametrize("file", ["Weather data.nut", "Rainfall concentrations.nut", "Mineral Data.nut"])
def test_columns_in_another_order_are_read_and_the_original_is_warned_of(example_site, site_folder, file):
    path = site_folder / "Input data" / file
    save(path, [[*row[:2], row[4], row[3], row[2], *row[5:]] for row in rows_of(path)])
    site = nutsfor_py.load(site_folder)
    assert_same_values(site, example_site)
    assert ["original program would misread" in warning.cause for warning in site.warnings] == [True]


def test_the_soil_tables_from_right_to_left(example_site, site_folder):
    """Each anion's name then stands over the second of its two parameters."""
    path = site_folder / "Input data" / "Soil parameters.nut"
    rows = rows_of(path)
    save(path, rows[:2] + [row[::-1] for row in rows[2:]])
    assert_same_values(nutsfor_py.load(site_folder), example_site)


def test_forcing_may_cover_more_years_than_the_run(example_site, site_folder):
    path = site_folder / "Input data" / "General Data.nut"
    path.write_bytes(path.read_bytes().replace(b"2010", b"2012").replace(b"2020", b"2015"))
    site = nutsfor_py.load(site_folder)
    for name in ("weather.rain.2012", "deposition.rain.2015", "soil.temperature.2013", "growth.wood.2012"):
        assert site[name] == pytest.approx(example_site[name], abs=0)
    assert any("original program would misread" in warning.cause for warning in site.warnings)


def test_day_366_joins_day_365_with_a_warning(example_site, site_folder):
    path = site_folder / "Input data" / "Weather data.nut"
    rows = rows_of(path)
    rows.insert(1 + 3 * 365, ["2012", "366", "7.5", "0.25", "1"])
    save(path, rows)
    site = nutsfor_py.load(site_folder)
    assert site["weather.rain.2012.365"] == example_site["weather.rain.2012.365"] + 7.5
    assert site["weather.rain.2013"] == pytest.approx(example_site["weather.rain.2013"], abs=0)
    assert "day 366" in str(site.warnings[0])


def test_a_column_that_is_not_modelled_is_named(example_site, site_folder):
    path = site_folder / "Input data" / "Weather data.nut"
    save(path, [[*row, "0.5" if number else "Snow"] for number, row in enumerate(rows_of(path))])
    site = nutsfor_py.load(site_folder)
    assert_same_values(site, example_site)
    assert "Snow" in str(site.warnings[0])
