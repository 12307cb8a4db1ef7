"""Whatever goes wrong in a run, the earlier results stay whole and are never mixed with new ones."""

import errno
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import numpy as np
import pytest

import nutsfor_py
from io_formats.writing import folder_swap
from nutsfor_py.results.result import Result, rows_of
from tests.sites import EXAMPLE, snapshot, with_layers

NOTES = {"notes.txt": b"mine", "CEC/my plot.png": b"mine too"}


@pytest.fixture(scope="module")
def results():
    """An earlier run, and a new one with fewer layers."""
    return nutsfor_py.run(with_layers(3, years=1)), nutsfor_py.run(with_layers(2, years=1))


@pytest.fixture
def out(results, tmp_path):
    folder = tmp_path / "Output data"
    results[0].write(folder)
    for name, data in NOTES.items():
        (folder / name).write_bytes(data)
    return folder


@pytest.fixture(params=["one step", "two renames", "file by file"])
def swap(request, out, monkeypatch):
    """The three ways of swapping: that of Linux, that of Windows, and that for a folder that must stay where it is."""
    if request.param != "one step":
        monkeypatch.setattr(folder_swap, "_exchange", lambda first, second: False)
    if request.param == "file by file":
        (out / "plots").mkdir()


def written(result, folder):
    result.write(folder)
    return snapshot(folder) | NOTES


@pytest.mark.usefixtures("swap")
def test_stale_layers_go_and_the_users_files_stay(results, out, tmp_path):
    results[1].write(out)
    assert [entry.name for entry in tmp_path.iterdir()] == [out.name]
    assert snapshot(out) == written(results[1], tmp_path / "new")


@pytest.mark.usefixtures("swap")
@pytest.mark.parametrize("layer", [4, 12, 2019])
def test_a_users_file_that_is_named_like_a_layers_stays(results, out, tmp_path, layer):
    own = {
        f"{kind}/{kind} Layer {layer}.csv": (out / kind / f"{kind} Layer 1.csv").read_bytes() for kind in ("CEC", "AEC")
    }
    for name, data in own.items():
        (out / name).write_bytes(data)
    (out / "CEC" / "CEC Layer 2.csv").unlink()  # a gap in one kind must not save the stale layer 3
    results[1].write(out)
    assert snapshot(out) == written(results[1], tmp_path / "new") | own


def test_a_folder_that_can_be_written_in_one_that_cannot(results, out, tmp_path, monkeypatch):
    """As on Windows, where os.access says that both can."""
    new = written(results[1], tmp_path / "new")
    for name in ("open", "mkdir"):

        def refusing(path, *rest, allowed=getattr(os, name), **named):  # noqa: B008
            if Path(path).parent == tmp_path and not Path(path).exists():
                raise PermissionError(errno.EACCES, "Access is denied", str(path))
            return allowed(path, *rest, **named)

        monkeypatch.setattr(os, name, refusing)
    results[1].write(out)
    assert snapshot(out) == new
    with pytest.raises(nutsfor_py.NutsforError, match="you may not write in that folder"):
        results[1].write(tmp_path / "another")


@pytest.mark.usefixtures("swap")
@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.EIO, "I/O error")])
def test_a_failure_at_any_rename(results, out, tmp_path, monkeypatch, failure):
    earlier, new, replace = snapshot(out), written(results[1], tmp_path / "new"), Path.replace
    for failing in count(0, 1):
        calls = count()

        def flaky(source, target, calls=calls, failing=failing):
            if next(calls) == failing:
                raise failure
            return replace(source, target)

        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", flaky)
            try:
                results[1].write(out)
                break
            except (KeyboardInterrupt, nutsfor_py.NutsforError):
                assert snapshot(out) == earlier
    assert snapshot(out) == new


def test_a_file_that_excel_holds_open(results, out, monkeypatch):
    """Windows lets neither that file nor its folders be renamed."""
    earlier, replace, held = snapshot(out), Path.replace, out / "SOM" / "SOM Layer 2.csv"

    def as_on_windows(source, target):
        if held.is_relative_to(source):
            raise PermissionError(errno.EACCES, "in use", str(source))
        return replace(source, target)

    monkeypatch.setattr(folder_swap, "_exchange", lambda first, second: False)
    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(nutsfor_py.NutsforError, match=r"SOM Layer 2\.csv.*Excel"):
        results[1].write(out)
    assert snapshot(out) == earlier


def test_a_full_disk(results, out, monkeypatch):
    earlier, opened, opening = snapshot(out), count(), Path.open

    def filling(path, mode="r", *rest, **named):
        if "w" in mode and next(opened) > 10:
            raise OSError(errno.ENOSPC, "No space left on device")
        return opening(path, mode, *rest, **named)

    monkeypatch.setattr(Path, "open", filling)
    with pytest.raises(nutsfor_py.NutsforError, match="the disk is full"):
        results[1].write(out)
    assert snapshot(out.parent) == {f"{out.name}/{name}": data for name, data in earlier.items()}


@pytest.mark.skipif(sys.platform != "linux", reason="a full disk is imitated with /dev/full")
@pytest.mark.parametrize("command", ["convert", "new"])
def test_a_workbook_on_a_full_disk(tmp_path, command):
    script = (
        "import io, sys; opening = io.open;"
        "io.open = lambda path, *a, **k: opening('/dev/full' if '.nutsfor-' in str(path) else path, *a, **k);"
        "from nutsfor_cli.main import main; main(sys.argv[1:])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, command, "--template", tmp_path / "t.xlsx"], capture_output=True
    )
    assert b"the disk is full" in done.stderr and b"Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


def test_nan_is_never_written(results, out):
    earlier = snapshot(out)
    rows = {name: rows_of(results[1], name) for name in results[1].tables if name != "acidity"}
    values = rows["som"].values.copy()
    values[4, 1, 0] = np.nan
    with pytest.raises(nutsfor_py.NutsforError, match=r"som\.C is nan in 2010-05, layer 2"):
        Result("site", rows | {"som": rows["som"]._replace(values=values)}).write(out)
    assert snapshot(out) == earlier


def test_runs_aimed_at_one_folder_do_not_mix(results, out, tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda result: result.write(out), results * 4))
    assert snapshot(out) in [written(result, tmp_path / str(number)) for number, result in enumerate(results)]


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_a_run_that_is_stopped_while_it_writes(results, out, tmp_path, how):
    earlier = snapshot(out)
    command = [sys.executable, "-m", "nutsfor_cli.main", "run", EXAMPLE, "--out", out, "--skip-daily"]
    with subprocess.Popen(
        [*command, "--end-year", "20000", "--repeat-forcing"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not any(tmp_path.glob(".*/new/*/*.csv")):
            time.sleep(0.02)
        process.send_signal(getattr(signal, how))
        message = process.communicate()[1].decode()
    assert snapshot(out) == earlier
    if how == "SIGINT":
        assert (process.returncode, message.splitlines()[-1]) == (130, "Interrupted.")
    results[1].write(out)
    assert [entry.name for entry in tmp_path.iterdir()] == [out.name]


KILLED_IN_THE_SWAP = """
import itertools, os, pathlib, sys
from io_formats.writing import folder_swap
from io_formats.writing import safe_write
folder_swap._exchange = lambda first, second: False
calls, replace = itertools.count(), pathlib.Path.replace
pathlib.Path.replace = lambda a, b: os._exit(9) if next(calls) == int(sys.argv[2]) else replace(a, b)
with safe_write.new_folder(sys.argv[1], overwrite=True, stale=lambda name: name.endswith(".csv")) as draft:
    (draft / "CEC").mkdir()
    for layer in (1, 2):
        (draft / "CEC" / f"CEC Layer {layer}.csv").write_text("new")
"""


@pytest.mark.parametrize(("file_by_file", "rename"), [(False, 1), (True, 1), (True, 5)])
def test_the_next_reader_undoes_a_swap_that_was_killed(out, file_by_file, rename):
    if file_by_file:
        (out / "plots").mkdir()
    earlier = snapshot(out)
    assert subprocess.run([sys.executable, "-c", KILLED_IN_THE_SWAP, out, str(rename)], env=os.environ).returncode == 9
    left = snapshot(out)
    assert left != earlier
    assert len({left[name] == b"new" for name in left if name.startswith("CEC/CEC")}) <= 1
    assert nutsfor_py.read_output(out).layers == 3
    assert snapshot(out) == earlier
