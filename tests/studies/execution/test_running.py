"""Workers, interruptions and the folder of results."""

import json
import os
import tracemalloc
from contextlib import contextmanager
from hashlib import sha256

import numpy as np
import pytest

import nutsfor_py
from nutsfor_py import NutsforError
from nutsfor_py.studies.execution import jobs, journal
from nutsfor_py.studies.execution.runner import Runner
from nutsfor_py.studies.execution.workers import local_workers
from tests.sites import snapshot

GRID = 'years = 2\n[grid.area]\nparameter = "soil.mineral_area"\nscale = [1, 2, 3, 4, 5, 6]'
CALIBRATION = """[calibration]
observations = "observed.csv"
runs = 30
[calibration.hydrology]
observed = ["water.aet"]
fit = [{ parameter = "canopy.pet_summer_factor", set = [0.4, 1.2] }]"""
BAYESIAN = """[calibration]
observations = "observed.csv"
method = "bayesian"
runs = 320
draws = 20"""
MONTE_CARLO = """years = 2
outputs = ["budget.drainage_N"]
sensitivity = { vary = [{ parameter = "deposition.rain", scale = [0.5, 2] }], monte_carlo.runs = 12 }"""


@pytest.fixture(
    params=[GRID, MONTE_CARLO, CALIBRATION, BAYESIAN], ids=["scenarios", "sensitivity", "staged", "bayesian"]
)
def any_study(request, study_file, tmp_path):
    (tmp_path / "observed.csv").write_text("date,variable,value\n2011-07,water.aet,60\n2012-06,water.aet,70\n")
    return nutsfor_py.load_study(study_file(request.param))


def interrupt(study, out, after, **options):
    """Press Ctrl-C once so many runs have finished."""
    left = iter(range(after - 1))

    def advance(runs):
        if next(left, None) is None:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study.run(out, workers=1, _progress=contextmanager(lambda label, total: (yield advance)), **options)


def test_results_do_not_depend_on_the_workers(any_study, tmp_path):
    one, three = (any_study.run(tmp_path / str(count), workers=count).folder for count in (1, 3))
    assert snapshot(one) == snapshot(three)


def test_an_interrupted_study_goes_on_where_it_was(any_study, tmp_path, monkeypatch):
    whole = any_study.run(tmp_path / "whole", workers=1)
    interrupt(any_study, tmp_path / "cut", 4)
    ran = []
    monkeypatch.setattr(
        "nutsfor_py.studies.execution.workers.attempt", lambda job, task: ran.append(task) or jobs.attempt(job, task)
    )
    any_study.run(tmp_path / "cut", workers=1)
    assert snapshot(tmp_path / "cut") == snapshot(whole.folder)
    assert len(ran) == whole.runs - 4


@pytest.mark.parametrize("finished", [False, True])
@pytest.mark.parametrize("changed", ["study.toml", "site/Input data/Weather data.nut"])
def test_changed_inputs_are_noticed(study_file, tmp_path, changed, finished):
    path, out = study_file(GRID), tmp_path / "out"
    study = nutsfor_py.load_study(path)
    study.run(out, workers=1) if finished else interrupt(study, out, 2)
    before = snapshot(out)
    with (tmp_path / changed).open("a") as file:
        file.write("\n")
    with pytest.raises(NutsforError, match=r"changes in: (the study file|Weather data\.nut)\. "):
        nutsfor_py.load_study(path).run(out, workers=1)
    assert snapshot(out) == before
    assert nutsfor_py.load_study(path).run(out, workers=1, overwrite=True).runs == 6


def test_earlier_results_stay_until_the_new_are_whole(study_file, tmp_path):
    out = nutsfor_py.load_study(study_file(GRID)).run(tmp_path / "out", workers=1).folder
    (out / "notes.txt").write_text("mine")
    before, other = snapshot(out), nutsfor_py.load_study(study_file(MONTE_CARLO))
    interrupt(other, out, 2, overwrite=True)
    assert {name: data for name, data in snapshot(out).items() if name != journal.FILE} == before
    other.run(out, workers=1)
    assert (out / "notes.txt").exists() and (out / "monte_carlo.csv").exists() and not (out / "yearly.csv").exists()


def test_the_record_has_the_version_the_seed_and_the_hashes(study_file, site_folder, tmp_path):
    path = study_file(f"seed = 7\n{GRID}")
    nutsfor_py.load_study(path).run(tmp_path / "out", workers=1)
    record = json.loads((tmp_path / "out" / "study.json").read_text())
    files = {"the study file": path} | {file.name: file for file in site_folder.rglob("*.nut")}
    assert record["sha256"] == {name: sha256(file.read_bytes()).hexdigest() for name, file in files.items()}
    assert (record["format"], record["seed"]) == (1, 7)
    assert record["versions"]["nutsfor-py"].startswith(nutsfor_py.__version__)


def test_a_folder_of_other_files_or_of_inputs_is_refused(study_file, site_folder, tmp_path):
    study = nutsfor_py.load_study(study_file(GRID))
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "yearly.csv").write_text("mine")
    before = snapshot(tmp_path)
    with pytest.raises(NutsforError, match="not empty"):
        study.run(tmp_path / "mine")
    with pytest.raises(NutsforError, match="holds an input"):
        study.run(site_folder, overwrite=True)
    assert snapshot(tmp_path) == before


def test_two_studies_do_not_share_a_folder(study_file, tmp_path):
    with journal.opened(tmp_path / "out"), pytest.raises(NutsforError, match="Another study is running"):
        nutsfor_py.load_study(study_file(GRID)).run(tmp_path / "out", workers=1)


def fragile(task):
    if task == 3:
        os._exit(9)
    return np.array([6 / task]), ()


def test_a_run_that_raises_or_kills_its_worker_fails_alone(example_site, tmp_path):
    with local_workers(fragile, 2, example_site) as workers, journal.opened(tmp_path) as runs:
        outcomes = list(Runner(workers, runs).each("", 4, ((str(task), task) for task in (0, 1, 3, 6))))
    assert [None if values is None else values[0] for values, _ in outcomes] == [None, 6, None, 1]
    assert "ZeroDivisionError" in outcomes[0].messages[0] and "exit code 9" in outcomes[2].messages[0]


def test_finished_runs_are_not_held(example_site, tmp_path):
    with (
        local_workers(lambda task: (np.zeros(10_000), ()), 1, example_site) as workers,
        journal.opened(tmp_path) as runs,
    ):
        tracemalloc.start()
        count = sum(1 for _ in Runner(workers, runs).each("", 200, ((str(task), task) for task in range(200))))
        held = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert count == 200 and held < 10 * 80_000  # the bytes of ten runs
