"""The zip as a user gets it. `.ci/run windows` builds it, starts Wine as an ordinary user, and runs these."""

import os
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import nutsfor_py
from tests.sites import EXAMPLE, snapshot
from tests.terminal import Terminal

ROOT = Path(__file__).parents[2]
ZIP = ROOT / "dist" / "NutsFor-windows.zip"
WORK = ROOT / "build" / "windows"
SLICE = (
    "tests/test_frozen.py tests/io_formats/writing tests/cli/test_running.py tests/cli/test_without_command.py "
    "tests/studies/execution/test_running.py::test_an_interrupted_study_goes_on_where_it_was "
    "--deselect tests/io_formats/writing/test_nothing_lost.py::test_a_failure_at_any_rename"  # minutes under Wine
)


def windows(path):
    return "Z:" + str(path).replace("/", "\\")


def wine(*command, **options):
    """Run as a script does, on pipes."""
    return subprocess.run(
        ["wine", *command],
        input="",
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
        timeout=900,
        **options,
    )


@pytest.fixture(scope="session")
def exe(tmp_path_factory):
    """NutsFor.exe, unzipped under a name with a space and an accent, in a folder that cannot be written."""
    home = tmp_path_factory.mktemp("install") / "Program Files é"
    with zipfile.ZipFile(ZIP) as archive:
        archive.extractall(home)
    subprocess.run(["chmod", "-R", "a-w", home], check=True)
    with pytest.raises(PermissionError):
        (home / "trial").touch()
    assert nutsfor_py.__version__ in wine(home / "NutsFor" / "NutsFor.exe", "--version").stdout
    yield home / "NutsFor" / "NutsFor.exe"
    subprocess.run(["chmod", "-R", "u+w", home], check=True)
    shutil.rmtree(home)


@pytest.fixture
def site(tmp_path):
    return Path(shutil.copytree(EXAMPLE, tmp_path / "Forêt [1] & co"))


@pytest.fixture(scope="session")
def toured(exe, tmp_path_factory):
    folder = tmp_path_factory.mktemp("windows") / "tour"
    options = ["--compiled", "--part", "runs", "--part", "models", "--part", "acidic"]
    subprocess.run([sys.executable, ROOT / "packaging" / "tour.py", *options, folder, "wine", exe], check=True)
    return folder


def test_what_the_zip_holds():
    with zipfile.ZipFile(ZIP) as archive:
        names = archive.namelist()
        bytecode = {archive.read(name)[4] for name in names if name.endswith(".pyc")}
    assert ZIP.stat().st_size < 200e6
    assert {name.split("/")[1] for name in names} - {""} == {"NutsFor.exe", "Read me.txt", "python", "licences", "docs"}
    for package in ("python-3", "numpy-", "numba-", "llvmlite-", "plotly-", "ucrt-", "mingw-"):
        assert any(name.startswith(f"NutsFor/licences/{package}") and name[-1] != "/" for name in names)
    assert bytecode == {0b11}  # checked by hash, so that no unzipper's dates make the first run slow
    assert max(map(len, names)) < 160  # of the 260 characters that Windows allows a path
    assert not [name for name in names if "bcryptprimitives" in name]


def test_the_first_run_compiles_nothing(exe, site):
    for turn in ("first", "second"):
        began = time.monotonic()
        outcome = wine(exe, cwd=site, env=os.environ | {"NUMBA_CACHE_DIR": "C:\\other", "PYTHONHOME": "C:\\other"})
        print(f"The {turn} run took {time.monotonic() - began:.1f} s")
        assert (outcome.returncode, "Compiling" in outcome.stdout) == (0, False), outcome.stdout


def test_every_model_comes_compiled_and_a_site_gives_the_files_that_it_does_on_linux(toured):
    assert nutsfor_py.compare(nutsfor_py.run(nutsfor_py.load(EXAMPLE)), toured / "original", exact=True)
    assert nutsfor_py.compare(nutsfor_py.run(EXAMPLE, rules="revised"), toured / "demo" / "Output data", tolerance=1e-6)


@pytest.mark.parametrize("study", ["scenarios", "sensitivity"])
def test_a_study_on_two_workers_gives_the_numbers_that_it_does_on_linux(toured, tmp_path, study):
    nutsfor_py.load_study(toured / f"{study}.toml").run(tmp_path, workers=1)
    tables = sorted(file.name for file in tmp_path.glob("*.csv"))
    assert tables and tables == sorted(file.name for file in (toured / study).glob("*.csv"))
    for name in tables:
        ours, theirs = (pd.read_csv(folder / name) for folder in (tmp_path, toured / study))
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-6, atol=1e-6, obj=name)


def test_a_copy_that_is_double_clicked_in_a_site_runs_it_and_waits(exe, site):
    with Terminal(["wine", shutil.copy(exe, site)], cwd=site) as window:
        assert window.shows("Model Run End-Press Return to Close")
        assert window.waits()
        window.type()
        assert window.code() == 0
    assert nutsfor_py.verify(site)


@pytest.mark.parametrize(("spoilt", "code"), [(False, 0), (True, 1)])
def test_a_dropped_site_runs_and_waits(exe, site, spoilt, code):
    if spoilt:
        (site / "Input data" / "Tree growth.nut").unlink()
    with Terminal(["wine", exe, windows(site)], cwd=exe.parent) as window:
        assert window.shows("Tree growth.nut" if spoilt else "The results are in")
        assert window.shows("Press Return to Close")
        assert window.waits()
        window.type()
        assert window.code() == code


def test_outside_a_site_it_offers_the_demo(exe):
    with Terminal(["wine", exe], cwd=exe.parent) as window:
        assert window.shows("drag its folder onto NutsFor.exe")
        assert window.shows("Write an example site in C:\\users")
        assert window.shows("then press Return:")
        window.type("n")
        assert window.shows("Press Return to Close")
        assert window.waits()


def test_without_its_python_it_says_what_to_do_and_waits(exe, tmp_path):
    assert wine("reg", "delete", r"HKCU\Software\NutsFor", "/f").returncode == 0
    try:
        with Terminal(["wine", shutil.copy(exe, tmp_path)], cwd=tmp_path) as window:
            assert window.shows("Extract All")
            assert window.shows("Press Return to Close")
            assert window.waits()
    finally:
        wine(exe, "--version")


def test_a_script_is_never_kept_waiting(exe, site):
    shutil.copy(exe, site)
    (site / "script.bat").write_bytes(b"NutsFor.exe\r\nNutsFor.exe no-such-command\r\nexit %errorlevel%\r\n")
    with Terminal(["wine", "cmd", "/c", "script.bat"], cwd=site) as window:
        assert window.shows("Model Run End")
        assert window.code() == 2
    hidden = "import subprocess as s, sys; sys.exit(s.call(['NutsFor.exe', 'x'], creationflags=s.CREATE_NO_WINDOW))"
    assert wine(exe.parent / "python" / "python.exe", "-c", hidden, cwd=site).returncode == 2


def test_results_go_into_a_folder_whose_parent_cannot_be_written(exe, site, tmp_path):
    (tmp_path / "shut" / "out").mkdir(parents=True)
    (tmp_path / "shut").chmod(0o555)
    assert wine(exe, "run", windows(site), "--out", r"shut\out", cwd=tmp_path).returncode == 0
    assert "you may not write" in wine(exe, "run", windows(site), "--out", r"shut\new", cwd=tmp_path).stdout


def test_a_report_that_is_held_open_leaves_the_tables_as_they_were(exe, site):
    assert wine(exe, ".", "--report", "--end-year", "2010", cwd=site).returncode == 0
    (site / "Output data" / "mine").mkdir()  # since Wine, unlike Windows, would rename a folder with an open file
    earlier = snapshot(site)
    holding = "import subprocess, sys; f = open('Output data/report.html'); sys.exit(subprocess.call(sys.argv[1:]))"
    outcome = wine(exe.parent / "python" / "python.exe", "-c", holding, windows(exe), ".", "--report", cwd=site)
    assert (outcome.returncode, '"report.html"' in outcome.stdout) == (1, True), outcome.stdout
    assert snapshot(site) == earlier


def test_a_slice_of_the_tests_passes_on_the_zips_python(tmp_path):
    python = WORK / "NutsFor" / "python" / "python.exe"  # not the read-only one: tests copy its examples, and edit them
    shutil.copytree(ROOT / "tests", tmp_path / "tests", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    tools = windows(WORK / "pytest")
    start = "import sys; sys.path.append(sys.argv.pop(1)); import pytest; sys.exit(pytest.main())"
    outcome = wine(
        *(python, "-c", start, tools, "-q", "-p", "no:cacheprovider", *SLICE.split()),
        cwd=tmp_path,
        env=os.environ | {"NUMBA_CPU_NAME": "generic"},
    )
    print(outcome.stdout)
    assert outcome.returncode == 0
