import pytest

import nutsfor_py
from tests.sites import assert_same_values, snapshot

STUDY = 'format = 1\nsite = "site"\nyears = 2\n[grid.stones]\nparameter = "soil.stoniness"\nset = {}'


@pytest.fixture
def path(site_folder):
    (path := site_folder.parent / "study.toml").write_text(STUDY.format([0.1, 0.2]))
    return path


def test_a_study_prints_its_summary_and_is_not_run_twice(nutsfor, path, tmp_path):
    first = nutsfor("study", path, "--out", tmp_path / "out", "--workers", 1)
    assert first.code == 0 and "stones = 0.2" in first.out and "study.html" in first.out
    before, second = snapshot(tmp_path), nutsfor("study", path, "--out", tmp_path / "out")
    assert second.code == 0 and "already finished" in second.out and snapshot(tmp_path) == before


def test_a_failed_run_gives_exit_code_1_and_the_other_results(nutsfor, path, tmp_path):
    path.write_text(STUDY.format([0.1, 2]))
    outcome = nutsfor("study", path, "--out", tmp_path / "out", "--workers", 1)
    assert outcome.code == 1 and "stones = 0.1" in outcome.out and "failures.csv" in outcome.err


def test_a_misspelt_name_makes_no_folder(nutsfor, path, tmp_path):
    path.write_text(STUDY.format([0.1]).replace("stoniness", "stonyness"))
    outcome = nutsfor("study", path, "--out", tmp_path / "out")
    assert outcome.code == 1 and "line 5" in outcome.err and "soil.stoniness" in outcome.err
    assert not (tmp_path / "out").exists()


def test_a_scenario_is_written_as_a_plain_site(nutsfor, path, tmp_path):
    assert nutsfor("study", path, "--out", tmp_path / "plain", "--write-site", "stones = 0.2").code == 0
    assert_same_values(nutsfor_py.load(tmp_path / "plain"), nutsfor_py.load_study(path).site("stones = 0.2"))
    assert '"stones = 0.1"' in nutsfor("study", path, "--out", tmp_path / "other", "--write-site", "stones").err


def test_the_written_examples_are_whole(nutsfor, tmp_path):
    assert nutsfor("examples", tmp_path / "here").code == 0
    studies = [nutsfor_py.load_study(file) for file in (tmp_path / "here").glob("studies/*.toml")]
    assert len(studies) == 3
    assert nutsfor("convert", tmp_path / "here" / "resam" / "solling", "--out", tmp_path / "solling").code == 0
    assert nutsfor("critical-loads", tmp_path / "here" / "plots" / "plots.csv").code == 0
    assert "--overwrite" in nutsfor("examples", tmp_path / "here").err
