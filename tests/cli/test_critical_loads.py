from pathlib import Path

import pandas as pd
import pytest

import legacy_fixtures

PLOTS = Path(legacy_fixtures.__file__).parent / "plots" / "plots.csv"


def test_a_site_shows_every_term_and_default(nutsfor, site_folder):
    outcome = nutsfor("critical-loads", site_folder, "--al-bc", 1.25, "--conserve", "--end-year", 2012)
    assert outcome.code == 0
    assert all(words in outcome.out for words in ("of which sea salt", "1.25", "2010 to 2012", "taken as coarse"))


def test_a_bad_row_is_named_and_the_others_are_written(nutsfor, tmp_path):
    table = PLOTS.read_text().replace("Heath pine", "=1+1").replace(",620,", ",wet,")
    (tmp_path / "plots.csv").write_text(table)
    outcome = nutsfor("critical-loads", tmp_path / "plots.csv", "--out", tmp_path / "loads.csv")
    loads = pd.read_csv(tmp_path / "loads.csv")
    assert outcome.code == 1 and "line 4, column F" in outcome.err and "Ridge spruce" in outcome.err
    assert loads.critical_load_acidity.notna().tolist() == [True, False, True, True]
    assert loads["plot"][0] == "'=1+1"


def test_the_standard_exceedance_leads_and_areas_are_summed(nutsfor, tmp_path):
    outcome = nutsfor("critical-loads", PLOTS, "--set", "area (km2)=5", "--bc-al", 1, "--summary", tmp_path / "s.csv")
    assert outcome.out.index("ExN + ExS") < outcome.out.index("Critical load of acidity")
    assert "Average accumulated exceedance" in outcome.out and "only SMART needs them: clay" in outcome.out
    assert pd.read_csv(tmp_path / "s.csv").area.tolist() == [20] * 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--out", PLOTS], "is the input"),
        (["--set", "depth"], "NAME=VALUE"),
        (["--al-bc", -1], "outside the range"),
        (["--conserve"], "for running a site"),
    ],
)
def test_bad_options(nutsfor, options, message):
    outcome = nutsfor("critical-loads", PLOTS, *options)
    assert outcome.code == 1 and message in outcome.err
