from pathlib import Path

import pandas as pd

import legacy_fixtures

FIXTURES = Path(legacy_fixtures.__file__).parent
PLOTS = FIXTURES / "plots" / "plots.csv"


def test_a_set_writes_four_tables_and_keeps_them(nutsfor, tmp_path):
    arguments = ("smart", FIXTURES / "resam" / "solling", "--out", tmp_path / "out")
    assert "1971 to 1990" in nutsfor(*arguments).out
    assert sorted(path.stem for path in (tmp_path / "out").iterdir()) == ["budget", "parameters", "summary", "yearly"]
    assert "already exists" in nutsfor(*arguments).err
    assert "yearly.csv is from an earlier run" in nutsfor("smart", PLOTS, *arguments[2:], "--overwrite").err


def test_a_bad_row_is_named_and_the_others_get_target_loads(nutsfor, tmp_path):
    (tmp_path / "plots.csv").write_text(PLOTS.read_text().replace(",620,", ",wet,"))
    options = ("--scenario", PLOTS.with_name("scenario.csv"), "--target-year", 2050, "--out", tmp_path / "out")
    outcome = nutsfor("smart", tmp_path / "plots.csv", *options)
    assert outcome.code == 1 and "line 4, column F" in outcome.err and "No results for 1 of 4" in outcome.err
    assert pd.read_csv(tmp_path / "out" / "summary.csv").target_load_molc_ha.notna().tolist() == [
        True,
        False,
        True,
        True,
    ]


def test_an_input_is_never_replaced(nutsfor, tmp_path):
    (tmp_path / "parameters.csv").write_bytes(PLOTS.read_bytes())
    outcome = nutsfor("smart", tmp_path / "parameters.csv", "--out", tmp_path, "--overwrite")
    assert outcome.code == 1 and "is an input" in outcome.err
    assert (tmp_path / "parameters.csv").read_bytes() == PLOTS.read_bytes()


def test_the_page_shows_names_as_text_and_never_replaces_a_users_own(nutsfor, tmp_path):
    table = pd.concat([pd.read_csv(PLOTS, comment="#")] * 3).replace("Heath pine", "<b>Heath</b>")
    table.to_csv(tmp_path / "plots.csv", index=False)
    run = ("smart", tmp_path / "plots.csv", "--scenario", PLOTS.with_name("scenario.csv"), "--target-year", 2050)
    assert "Add --out" in nutsfor(*run, "--report").err
    run += ("--out", tmp_path / "out", "--overwrite")
    assert nutsfor(*run, "--report").code == 0
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "Of 12 plots" in page and "Plots protected" in page and "<b>Heath" not in page
    assert "report.html is from an earlier run" in nutsfor(*run).err
    (tmp_path / "out" / "report.html").write_text("mine")
    assert "not a report of ours" in nutsfor(*run, "--report").err
