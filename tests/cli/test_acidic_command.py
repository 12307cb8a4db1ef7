import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.sites import EXAMPLE


@pytest.fixture
def folder(tmp_path):
    """The example set, for April alone."""
    copy = Path(shutil.copytree(EXAMPLE.parents[1] / "acidic" / "rudbacken", tmp_path / "set"))
    edit(copy / "site.csv", "end_day,365", "end_day,120")
    return copy


def edit(file, old, new):
    text = file.read_text("utf-8")
    assert old in text
    file.write_text(text.replace(old, new, 1), "utf-8")


def write_weather(file, first, last):
    dates = pd.date_range(first, last)
    pd.DataFrame({"date": dates, "precipitation": 4.0, "t_min": 3.0, "t_max": 12.0}).to_csv(file, index=False)


def test_all_three_flows_are_compared_and_written_with_a_page(nutsfor, folder, tmp_path):
    done = nutsfor("acidic", folder, "--out", tmp_path / "out", "--report")
    assert done.code == 0
    assert "synthetic" in done.err
    assert done.out.splitlines()[1].split() == ["Flow", "matrix", "both", "macropores"]
    assert pd.read_csv(tmp_path / "out" / "summary.csv")["input_mm"].tolist() == pytest.approx(
        [114 + 0.75 * 1.8 * 30] * 3
    )
    assert "bypasses the roots" in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert nutsfor("acidic", folder, "--out", tmp_path / "out").code == 1


def test_weather_of_other_years_runs_the_same_season_and_says_so(nutsfor, folder, tmp_path):
    write_weather(tmp_path / "w.csv", "2009-06-01", "2011-01-01")
    done = nutsfor("acidic", folder, "--flow", "both", "--weather", tmp_path / "w.csv", "--out", tmp_path / "out")
    water = pd.read_csv(tmp_path / "out" / "water.csv")
    assert "2010-04-01 to 2010-04-30 instead" in " ".join(done.err.split())
    assert (water["date"].iloc[0], set(water["flow"]), set(water["throughfall_mm"])) == ("2010-04-01", {"both"}, {3})


def test_a_set_may_hold_its_weather_and_fertiliser(nutsfor, folder, tmp_path):
    write_weather(folder / "weather.csv", "1991-01-01", "1991-12-31")
    (folder / "additions.csv").write_text("year,day,K (kg/ha),Cl (kg/ha)\n1991,100,39.098,35.453\n1995,100,1,1\n")
    done = nutsfor("acidic", folder, "--flow", "both", "--out", tmp_path / "out")
    assert "synthetic" not in done.err
    assert "1995-04-10 lies outside the run" in done.err
    potassium = pd.read_csv(tmp_path / "out" / "bypass.csv").set_index("ion").loc["K"]
    assert potassium["input_molc_ha"] == pytest.approx(1000 + (114 + 90) * 0.8, rel=1e-4)
    assert 0 < potassium["bypass_percent"] < 100


def test_a_nutsfor_sites_weather_gets_an_assumed_daily_range(nutsfor, folder):
    done = nutsfor("acidic", folder, "--flow", "matrix", "--weather", EXAMPLE / "Input data" / "Weather data.nut")
    assert done.code == 0
    assert "T_range, 8" in " ".join(done.err.split())


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("site.csv", "end_day,120", "end_day,20", "before it starts"),
        ("site.csv", "end_year,1991", "end_year,2991", "at most 200,000"),
        ("site.csv", "P_mean,800", "P_mean,", "has no weather"),
        ("site.csv", "frCa_we,42", "frCa_we,12", "add up to 0.7"),
        ("site.csv", "n_OC,3", "n_OC,9", "only 8 layers"),
        ("layers.csv", "0.637,0.317", "0.237,0.317", "cannot exceed all pores"),
        ("layers.csv", "0.783,0.93", "0.783,", "Without m"),
        ("layers.csv", "1.713", "none", "line 5"),
        ("layers.csv", "0.943,1,0.5", "0.943,1,1.5", "not below SO4_a_max"),
    ],
)
def test_a_bad_set_is_refused_with_its_place(nutsfor, folder, tmp_path, file, old, new, words):
    edit(folder / file, old, new)
    done = nutsfor("acidic", folder, "--out", tmp_path / "out")
    assert done.code == 1
    assert file in done.err
    assert words in " ".join(done.err.split())
    assert not (tmp_path / "out").exists()


def test_distances_in_metres_get_a_warning(nutsfor, folder):
    edit(folder / "site.csv", "x_cR,1000,mm", "x_cR,1000,m")
    assert "the trees get little water" in nutsfor("acidic", folder, "--flow", "both").err


def test_an_unknown_flow_is_refused(nutsfor, folder):
    assert "matrix, both or macropores" in nutsfor("acidic", folder, "--flow", "B").err


def test_the_template_says_what_it_needs(nutsfor, tmp_path):
    assert nutsfor("acidic", "--template", tmp_path / "blank.xlsx").code == 0
    done = nutsfor("acidic", tmp_path / "blank.xlsx")
    assert done.code == 1
    assert "start_year" in done.err
