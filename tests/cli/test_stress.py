from pathlib import Path

import pandas as pd

import legacy_fixtures

WEATHER = Path(legacy_fixtures.__file__).parent / "plots" / "weather.csv"


def test_a_site_says_what_is_unavailable(nutsfor, site_folder):
    outcome = nutsfor("stress", site_folder)
    assert (outcome.code, outcome.err) == (0, "")
    assert "Late frost is unavailable: a site's weather has no t_min." in outcome.out


def test_a_sites_stand_cannot_be_set(nutsfor, site_folder):
    outcome = nutsfor("stress", site_folder, "--set", "species=oak")
    assert outcome.code == 1 and "its own run" in outcome.err


def test_a_full_table_gives_every_index(nutsfor, tmp_path):
    outcome = nutsfor("stress", WEATHER, "--set", "species=beech", "--out", tmp_path / "stress.csv")
    last_year = pd.read_csv(tmp_path / "stress.csv").iloc[-1]
    assert outcome.code == 0 and "Penman-Monteith" in outcome.out and "species beech" in outcome.out
    assert last_year["winter_index":"precipitation_excess"].notna().all()
