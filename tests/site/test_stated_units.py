"""Units, dates, codes and limits of detection in `.nut` files give the right values, or a message."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import nutsfor_py
from tests.resaving import rows_of, save
from tests.sites import assert_same_values, rebuilt

RAIN, WEATHER, SOIL = "Rainfall concentrations.nut", "Weather data.nut", "Soil parameters.nut"
GROWTH, TREE, ORGANIC = "Tree growth.nut", "Tree parameters.nut", "OM decomposition.nut"


@pytest.fixture(scope="module")
def clean(example_site, tmp_path_factory):
    """The example's first three years, the last of them a leap year."""
    folder = tmp_path_factory.mktemp("clean")
    rebuilt(example_site, years=3).changed({"harvest.stand_fraction": 0}).write(folder)
    return folder, nutsfor_py.load(folder)


@pytest.fixture
def edited(clean, tmp_path):
    def edited(file, change):
        folder = Path(shutil.copytree(clean[0], tmp_path / "site", dirs_exist_ok=True))
        rows = [row for row in rows_of(folder / "Input data" / file) if file in (SOIL, TREE, ORGANIC) or any(row)]
        save(folder / "Input data" / file, change(rows) or rows)
        return folder

    return edited


def scale(rows, columns, factor):
    for row in rows:
        for column in columns:
            row[column] = row[column] and repr(float(row[column]) * factor)


def said(folder):
    return "\n".join(map(str, nutsfor_py.check(folder)))


def assert_reads_as(folder, site, tmp_path):
    """And `format` writes the values that were read, of which there is then nothing to say."""
    found = nutsfor_py.load(folder)
    for name in site:
        assert found[name] == approx(site[name], rel=1e-12, abs=1e-12), name
    assert any("original program would" in str(warning) for warning in found.warnings)
    copy = nutsfor_py.load(found.write(tmp_path / "formatted", tidy=True))
    assert_same_values(copy, found)
    assert copy.warnings == ()


def rain_in_mg(style):
    def change(rows):
        scale(rows[3:], [2], 0.040078)
        scale(rows[3:], [6], 0.014007)
        if style in ("under", "over"):
            rows.insert(3 if style == "under" else 2, ["", "", "mg/L", *["µmol/L"] * 3, "mg N/L", *["µM"] * 8])
        elif style == "column":
            return [*rows[:2], [*rows[2], "Ca unit", "NO3 unit"], *([*row, "ppm", "mg N/l"] for row in rows[3:])]
        else:
            rows[2][2], rows[2][6] = style

    return change


@pytest.mark.parametrize(
    "style", ["under", "over", "column", ("Ca (mg/L)", "NO3-N [mg/l]"), ("Ca2+ ppm", "N_NO3_mg_L")]
)
def test_rain_in_milligrams(clean, edited, tmp_path, style):
    assert_reads_as(edited(RAIN, rain_in_mg(style)), clean[1], tmp_path)


def test_milligrams_of_nitrate_are_asked_about_at_their_line(edited):
    problem = nutsfor_py.check(edited(RAIN, lambda rows: rows.insert(3, ["", "", *["mg/L"] * 13])))[0]
    assert (problem.severity, problem.line, problem.column) == ("error", 4, "G") and "NO3-N" in problem.cause


def test_a_unit_in_the_title_is_not_passed_over(edited):
    assert '"mg/L" is named here' in said(edited(RAIN, lambda rows: rows[0].insert(1, "all in mg/L")))


def test_ph_in_place_of_h(edited):
    def change(rows):
        for row, cell in zip(rows[2:], ["pH", *["4.2"] * 36], strict=True):
            row[12] = cell

    assert nutsfor_py.load(edited(RAIN, change))["deposition.rain.H"] == approx(63.0957, abs=1e-4)


def test_a_limit_of_detection_is_halved(edited):
    site = nutsfor_py.load(edited(RAIN, lambda rows: rows[3].__setitem__(10, "<0.1")))
    assert site["deposition.rain.PO4"][0, 0] == 0.05 and "Half the limit" in str(site.warnings)


@pytest.mark.parametrize(
    ("file", "column", "code"),
    [(RAIN, 2, "-9999"), (RAIN, 2, "9999"), (WEATHER, 2, "999.9"), (WEATHER, 4, "-99.9"), (GROWTH, 1, "-9999")],
)
def test_a_code_is_refused(edited, file, column, code):
    (problem,) = nutsfor_py.check(edited(file, lambda rows: rows[7].__setitem__(column, code)))
    assert (problem.severity, problem.line) == ("error", 8) and "code for a missing value" in problem.cause


@pytest.mark.parametrize("separator", ["\t", " "])
def test_weather_in_inches_and_fahrenheit(clean, edited, tmp_path, separator):
    def change(rows):
        scale(rows[1:], [2, 3], 1 / 25.4)
        for row in rows[1:]:
            row[4] = repr(float(row[4]) * 1.8 + 32)
        return [[separator.join(row)] for row in [rows[0], ["()", "()", "(in)", "(in)", "(oF)"], *rows[1:]]]

    assert_reads_as(edited(WEATHER, change), clean[1], tmp_path)


@pytest.mark.parametrize(
    ("header", "style"),
    [("Date", "%Y-%m-%d"), ("Datum", "%d.%m.%Y"), ("date", "%m/%d/%y"), ("Year Month Day", "%Y %m %d"), ("DAY", "")],
)
def test_weather_with_dates_keeps_the_rain_of_29_february(clean, edited, tmp_path, header, style):
    def change(rows):
        rows.insert(1 + 2 * 365 + 59, ["", "", "7.5", "0.25", "1"])
        days = pd.date_range("2010", "2012-12-31")
        dates = days.strftime(style) if style else map(str, (days - pd.Timestamp("1899-12-30")).days)
        dated = ([*date.split(), *row[2:]] for date, row in zip(dates, rows[1:], strict=True))
        return [[*header.split(), "ppt", "ET0", "tmean"], *dated]

    site = clean[1].changed(add={"weather.rain.2012.59": 7.5, "weather.pet.2012.59": 0.25})
    folder = edited(WEATHER, change)
    assert_reads_as(folder, site, tmp_path)
    assert "29 February are added to 28 February" in said(folder)


def test_a_day_of_the_year_beside_a_month_is_still_one(clean, edited):
    def change(rows):
        return [["Year", "Month", "Day", *rows[0][2:]], *([row[0], "1", *row[1:]] for row in rows[1:])]

    assert_same_values(nutsfor_py.load(edited(WEATHER, change)), clean[1])


def test_rain_chemistry_with_dates(clean, edited, tmp_path):
    months = ["Date", *pd.date_range("2010", periods=36, freq="MS").strftime("%b-%y")]
    folder = edited(RAIN, lambda rows: [[month, *row[2:]] for month, row in zip(months, rows[2:], strict=True)])
    assert_reads_as(folder, clean[1], tmp_path)


def test_precipitation_is_never_offered_as_pet(edited):
    folder = edited(WEATHER, lambda rows: [["YEAR", "DOY", "ppt", "tmean"], *([*r[:3], r[4]] for r in rows[1:])])
    assert 'no column "PET"' in said(folder) and "ppt" not in said(folder).rpartition(":")[2]


def test_slightly_negative_pet_is_none(clean, edited, tmp_path):
    def change(rows):
        rows[1][3], rows[2][3], rows[3][3] = "-0.04", "-0.11", "-0.02"

    folder = edited(WEATHER, change)
    assert_reads_as(folder, clean[1].changed({f"weather.pet.2010.{day}": 0 for day in (1, 2, 3)}), tmp_path)
    assert "There are 3 such cells" in said(folder)


def test_the_soils_row_of_units(clean, edited, tmp_path):
    def change(rows):
        for label, unit, factor in (("Bulk density", "g/cm3", 1e-3), ("Stoniness", "%", 100), ("C", "%", 0.1)):
            rows[5][rows[4].index(label)] = unit
            scale(rows[6:14], [rows[4].index(label)], factor)

    assert_reads_as(edited(SOIL, change), clean[1], tmp_path)


@pytest.mark.parametrize(("label", "beside"), [("Litter_C_pool (kg/m2)", ""), ("Litter_C_pool", "kg C/m²")])
def test_the_unit_of_a_line(clean, edited, tmp_path, label, beside):
    def change(rows):
        row = next(row for row in rows if row[0] == "Litter_C_pool")
        row[:3] = label, repr(float(row[1]) * 0.012011), beside

    assert_reads_as(edited(ORGANIC, change), clean[1], tmp_path)


def test_tissues_in_milligrams_per_gram(clean, edited, tmp_path):
    def change(rows):
        row = next(row for row in rows if row[0] == "Foliar_target_conc")
        masses = np.array([14.007, 40.078, 24.305, 39.098, 32.06, 30.974])
        row[:7] = "Foliar_target_conc_mg_g", *map(str, clean[1]["foliage.target"] * masses / 1000)

    assert_reads_as(edited(TREE, change), clean[1], tmp_path)


@pytest.mark.parametrize("in_labels", [True, False])
def test_a_unit_at_the_head_of_the_tissues(clean, edited, tmp_path, in_labels):
    def change(rows):
        head = next(number for number, row in enumerate(rows) if row[1:3] == ["N", "Ca"])
        scale([row for row in rows if row[0].endswith("_conc")], [1], 0.014007)
        if in_labels:
            rows[head][1] = "N (mg/g)"
        else:
            rows.insert(head + 1, ["", "g/kg", *["umol/g"] * 5])

    assert_reads_as(edited(TREE, change), clean[1], tmp_path)


def test_a_title_with_a_unit_of_another_kind(edited):
    assert '"mg/g" is named here' in said(edited(ORGANIC, lambda rows: rows[4].__setitem__(0, "Litter (mg/g)")))


@pytest.mark.parametrize(("label", "code"), [("pH", "99.9"), ("pH", "0"), ("H (mg/L)", "9999")])
def test_a_code_in_a_converted_column(edited, label, code):
    def change(rows):
        for row, cell in zip(rows[2:], [label, code, *["4.2"] * 35], strict=True):
            row[12] = cell

    (problem,) = nutsfor_py.check(edited(RAIN, change))[1:2]
    assert (problem.severity, problem.line) == ("error", 4) and "code for a missing value" in problem.cause


def test_growth_in_tonnes_is_converted_if_it_says_so_and_else_warned_of(clean, edited, tmp_path):
    def change(rows, unit=""):
        scale(rows[4:], range(1, 6), 0.01)
        rows[3] = [label and label + unit for label in rows[3]]

    assert "t/ha, they are read 100 times too small" in said(edited(GROWTH, change))
    folder = edited(GROWTH, lambda rows: change(rows, " (t/ha)"))
    assert_reads_as(folder, clean[1], tmp_path)
    changed = nutsfor_py.load(folder).changed({"growth.wood.2011": 500, "wood.initial_biomass": 9000})
    assert_same_values(nutsfor_py.load(changed.write(tmp_path / "changed")), changed)


@pytest.mark.parametrize(
    ("file", "first", "columns", "factor", "unit"),
    [(WEATHER, 1, [2], 1 / 25.4, "in"), (RAIN, 3, range(2, 15), 0.04, "mg/L")],
)
def test_values_that_are_far_out_name_the_likely_unit(edited, file, first, columns, factor, unit):
    assert f"may be in {unit}" in said(edited(file, lambda rows: scale(rows[first:], columns, factor)))


def test_a_thousands_point_in_the_biomass(edited):
    def change(rows):
        rows[4][1:4] = "12.500", "1.700", "2.000"
        for row in rows[6:]:
            row[4:6] = "1.000", "1.250"

    message = said(edited(GROWTH, change))
    assert "may mean 12500 or 12.5" in message and "t/ha" not in message


def test_a_wilting_point_of_zero(clean):
    assert "impossible concentrations" in str(clean[1].changed({"soil.wilting_point": 0}).warnings)
