import numpy as np
import pandas as pd
import pytest

from tests.models.nucsam.test_nucsam import nucsam_of
from tests.models.sets.building import SETS, copy_of, given, save


def simulated(table, column, layer, first, last=None):
    rows = nucsam_of("speuld")[table]
    return float(rows.loc[(rows["layer"] == layer) & rows["date"].between(first, last or first), column].mean())


def test_the_tables_and_the_page_hold_the_measurements_beside_the_results(nutsfor, tmp_path):
    aluminium = simulated("daily_solution", "Al_molc_m3", "10 to 20 cm", "1989-03-01")
    moisture = simulated("daily_soil", "water_content_m3_m3", "80 to 100 cm", "1990-07-01", "1990-07-31")
    measurements = [
        ["date", "depth", "variable", "value", "unit"],
        ["1989-03-01", 20, "Al", 2 * aluminium / 3 * 26.982, "mg/L"],
        ["1990-07", 90, "soil moisture", 100 * moisture, "%"],
        ["1970-01-01", 20, "pH", 4, ""],
        ["1989-03-01", 20, "DOC", 10, "mg/L"],
    ]
    save(tmp_path / "cups.csv", measurements)
    out = tmp_path / "out"
    code, said, err = nutsfor("nucsam", SETS / "speuld", "--out", out, "--observed", tmp_path / "cups.csv", "--report")
    assert code == 0 and "on synthetic weather" in said
    assert "1 of 3 measurements are not from 1988 to 1991" in err and 'no "DOC"' in err
    np.testing.assert_allclose(pd.read_csv(out / "fit.csv")["CRM"], [0.5, 0], atol=1e-4)
    days = pd.read_csv(out / "daily_solution.csv")
    assert days["date"].iloc[-1] == "1991-12-31"
    np.testing.assert_allclose(days["pH"], nucsam_of("speuld")["daily_solution"]["pH"], rtol=1e-6)
    page = (out / "report.html").read_text(encoding="utf-8")
    for title in (
        "Water content by depth and time",
        "Aluminium by depth and time",
        "with the measurements",
        "synthetic",
    ):
        assert title in page


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["date", "depth", "pH"], ["1989-03-01", 250, 4]], "line 2"),
        ([["date", "pH"], ["1989-03-01", 4]], "where it was taken"),
        ([["date", "layer", "theta"], ["1989-03-01", "litter", 31]], "name its unit"),
        ([["date", "layer", "pH"], ["2020-03-01", 2, 4]], "no measurement, from 1988 to 1991"),
    ],
)
def test_measurements_that_cannot_be_placed_are_refused_before_the_run(nutsfor, tmp_path, rows, words):
    save(tmp_path / "cups.csv", rows)
    code, _, err = nutsfor("nucsam", SETS / "speuld", "--out", tmp_path / "out", "--observed", tmp_path / "cups.csv")
    assert code == 1 and words in err and not (tmp_path / "out").exists()


def test_water_alone_under_a_sites_weather_shows_its_progress(nutsfor, tmp_path):
    folder, weather = (
        copy_of("solling", tmp_path),
        SETS.parent / "sites" / "example" / "Input data" / "Weather data.nut",
    )
    given(folder, end_year=2020)
    code, said, err = nutsfor(
        "nucsam", folder, "--water-only", "--weather", weather, "--out", tmp_path / "out", "--report"
    )
    assert code == 0 and "synthetic" not in said + err
    assert "50% of 50 years are done" in err
    assert {file.stem for file in (tmp_path / "out").iterdir()} == {
        "hydrology",
        "daily_hydrology",
        "daily_soil",
        "report",
    }
    assert "does nothing to the water" in nutsfor("nucsam", folder, "--water-only", "--scenario", weather)[2]


def test_a_column_for_each_variable_is_read_in_its_own_unit(nutsfor, tmp_path):
    header = ["date", "layer", "theta (%)", "pressure head (kPa)", "soil temperature"]
    save(tmp_path / "probes.csv", [header, ["1988-05-01", "0 to 5 cm", 20, -30, 9], ["1988-06-01", 2, "", "", -9999]])
    arguments = "--water-only", "--end-year", 1988, "--observed", tmp_path / "probes.csv", "--out", tmp_path / "out"
    assert nutsfor("nucsam", SETS / "speuld", *arguments)[0] == 0
    np.testing.assert_allclose(pd.read_csv(tmp_path / "out" / "observed.csv")["value"], [0.2, -305.9, 9], rtol=1e-3)
