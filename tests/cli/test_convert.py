import pandas as pd
import pytest

from tests.models.sets.building import SETS

SPEULD = SETS / "speuld"


def test_a_converted_site_passes_check_and_runs(nutsfor, tmp_path):
    code, out, _ = nutsfor("convert", SPEULD, "--out", tmp_path / "site")
    assert code == 0 and "Conversion report.txt" in out
    assert "Denitrification" in (tmp_path / "site" / "Conversion report.txt").read_text(encoding="utf-8-sig")
    assert "0 errors, 0 warnings" in nutsfor("check", tmp_path / "site")[1]
    assert nutsfor("run", tmp_path / "site")[0] == 0


def test_compare_prints_and_writes_the_departure(nutsfor, tmp_path):
    code, out, _ = nutsfor("convert", SPEULD, "--out", tmp_path, "--compare", "--conserve")
    table = pd.read_csv(tmp_path / "Departure from ReSAM.csv").set_index(["when", "layer", "quantity"])
    drainage = table.loc["1988", "profile", "drainage"]
    printed = next(line for line in out.splitlines() if line.startswith("drainage")).split()
    assert code == 0
    assert "opposite verdicts on Al/Bc" in out and "NO3 leached: yearly errors" in out and "Al/Bc, 0 to 5 cm" in out
    assert printed[2:5] == ["223", f"{drainage['nutsfor']:.0f}", f"{drainage['difference_percent']:+.1f}"]


def test_a_folder_is_overwritten_only_when_asked_and_keeps_no_stale_comparison(nutsfor, tmp_path):
    assert nutsfor("convert", SPEULD, "--out", tmp_path, "--compare")[0] == 0
    (tmp_path / "notes.txt").write_text("mine")
    general = tmp_path / "Input data" / "General Data.nut"
    before = general.read_bytes()
    code, _, err = nutsfor("convert", SPEULD, "--out", tmp_path, "--end-year", 1989)
    assert (code, general.read_bytes()) == (1, before)
    assert "--overwrite" in err
    assert nutsfor("convert", SPEULD, "--out", tmp_path, "--end-year", 1989, "--rules", 2020, "--overwrite")[0] == 0
    assert b"1989" in general.read_bytes()
    assert {path.name for path in tmp_path.iterdir()} == {"Input data", "Conversion report.txt", "notes.txt"}


@pytest.mark.parametrize("name", ["blank", "blank.xlsx"])
def test_a_template_is_written_once_and_asks_for_its_values(nutsfor, tmp_path, name):
    assert nutsfor("convert", "--template", tmp_path / name)[0] == 0
    assert "already exists" in nutsfor("convert", "--template", tmp_path / name)[2]
    code, _, err = nutsfor("convert", tmp_path / name, "--out", tmp_path / "site")
    assert code == 1 and "This value is required" in err
    assert not (tmp_path / "site").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "--template PATH"),
        ([SPEULD], "--out SITE"),
        ([SPEULD, "--template", "blank"], "no other argument"),
        ([SPEULD, "--out", "site", "--conserve"], "needs --compare"),
    ],
)
def test_options_that_do_not_go_together(nutsfor, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    code, _, err = nutsfor("convert", *arguments)
    assert code == 2 and words in err
    assert not any(tmp_path.iterdir())
