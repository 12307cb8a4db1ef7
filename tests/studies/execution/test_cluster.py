"""A real Dask scheduler and its workers, each a process on the loopback interface."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

import nutsfor_py
from nutsfor_py import NutsforError
from nutsfor_py.studies.execution import cluster
from tests.sites import snapshot

distributed = pytest.importorskip("distributed")
STUDY = """years = 30
outputs = ["budget.drainage_N"]
sensitivity = { vary = [{ parameter = "deposition.rain", scale = [0.5, 2] }], monte_carlo.runs = 40 }"""


@pytest.fixture
def dask(tmp_path):
    """A function that starts `dask scheduler` or `dask worker`, in a folder that has none of the study's files."""
    started = []
    (home := tmp_path / "elsewhere").mkdir()

    def start(*words):
        command = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
        started.append(subprocess.Popen([*command, "--dashboard-address", "127.0.0.1:0"], cwd=home))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def scheduler(dask, tmp_path):
    """Its process and its address."""
    note = tmp_path / "scheduler.json"
    process = dask("scheduler", "--port", "0", "--scheduler-file", str(note))
    while not (note.exists() and note.read_text().rstrip().endswith("}")):
        assert process.poll() is None, "the scheduler did not start"
        time.sleep(0.05)
    return process, json.loads(note.read_text())["address"]


def test_a_cluster_that_loses_a_worker_gives_the_local_results(dask, scheduler, study_file, site_folder, tmp_path):
    study, (_, address) = nutsfor_py.load_study(study_file(STUDY)), scheduler
    local = study.run(tmp_path / "local", workers=1)
    site_folder.rename(tmp_path / "gone")  # the workers cannot read the site
    workers = {name: dask("worker", address, "--nthreads", "1", "--no-nanny", "--name", name) for name in "ab"}
    killed = []
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)

        def kill_a_busy_worker(runs):
            busy = [worker for worker, tasks in client.processing().items() if tasks]
            if busy and not killed:
                killed.append(workers[client.scheduler_info()["workers"][busy[0]]["name"]])
                killed[0].kill()

        progress = contextmanager(lambda label, total: (yield kill_a_busy_worker))
        finished = study.run(tmp_path / "remote", scheduler=address, _progress=progress)
        assert killed and len(client.nthreads()) == 1
    assert finished.failed == 0
    assert snapshot(finished.folder) == snapshot(local.folder)


def test_a_posterior_on_a_cluster_is_the_local_one(dask, scheduler, study_file, tmp_path):
    (tmp_path / "observed.csv").write_text("date,variable,value\n2011-07,water.aet,60\n2012-06,water.aet,70\n")
    text = 'calibration = { observations = "observed.csv", method = "bayesian", runs = 320, draws = 20 }'
    study, (_, address) = nutsfor_py.load_study(study_file(text)), scheduler
    dask("worker", address, "--nthreads", "1", "--no-nanny")
    local, remote = study.run(tmp_path / "local", workers=1), study.run(tmp_path / "remote", scheduler=address)
    assert len(remote.tables["posterior"]) == 20
    assert snapshot(remote.folder) == snapshot(local.folder)


def test_a_scheduler_without_workers_and_one_that_is_gone_are_explained(scheduler, study_file, tmp_path, monkeypatch):
    study, (process, address) = nutsfor_py.load_study(study_file(STUDY)), scheduler
    monkeypatch.setattr(cluster, "NO_WORKER_SECONDS", 0)
    with pytest.raises(NutsforError, match="dask worker"):
        study.run(tmp_path / "out", scheduler=address)
    process.kill()
    process.wait()
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with pytest.raises(NutsforError, match="No Dask scheduler answers"):
        study.run(tmp_path / "out", scheduler=address)
