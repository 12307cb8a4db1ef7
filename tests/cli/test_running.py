"""`nutsfor` alone, `run`, `demo`, `check`, `format` and `budget`."""

import errno
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import typer

import nutsfor_py
from io_formats.writing import folder_swap
from nutsfor_cli.main import build_app
from tests.resaving import Saving, resave
from tests.sites import EXAMPLE, snapshot


def spoil(site):
    path = site / "Input data" / "Soil parameters.nut"
    path.write_bytes(path.read_bytes().replace(b"\t12\t31\t52", b"\t12\t5.81\t52"))


def test_alone_in_a_site_it_is_the_executable(nutsfor, site_folder, example_result, monkeypatch):
    monkeypatch.chdir(site_folder)
    outcome = nutsfor()
    assert (outcome.code, outcome.out) == (0, "Exporting Model Run Data\nModel Run End-Press Return to Close\n")
    assert nutsfor_py.compare(example_result, "Output data", exact=True)
    assert snapshot(site_folder / "Input data") == snapshot(EXAMPLE / "Input data")


def test_help_shows_no_value_for_a_flag(nutsfor):
    for command in ([], *([name] for name in typer.main.get_command(build_app()).commands)):
        outcome = nutsfor(*command, "--help")
        assert (outcome.code, "--help" in outcome.out, "<bool>" in outcome.out) == (0, True, False)


def test_the_version_is_that_of_the_pages(nutsfor, tmp_path):
    assert nutsfor("--version").out == f"nutsfor {nutsfor_py.__version__}\n"
    nutsfor("run", EXAMPLE, "--out", tmp_path, "--report", "--end-year", 2010)
    assert f"nutsfor-py {nutsfor_py.__version__}" in (tmp_path / "report.html").read_text("utf-8")


def test_help_imports_nothing_heavy():
    script = "import sys, nutsfor_cli.main as m; m.build_app(); print({'numpy', 'numba', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_a_failure_is_printed_and_logged_and_keeps_the_tables(nutsfor, site_folder):
    assert nutsfor("run", site_folder).code == 0
    earlier = snapshot(site_folder / "Output data")
    spoil(site_folder)
    outcome, later = nutsfor("run", site_folder), snapshot(site_folder / "Output data")
    assert outcome.code == 1
    assert 'Soil parameters.nut, line 9, column L ("Field capacity", layer 3)' in outcome.err
    assert later.pop("Error Log.txt").decode("cp1252").splitlines() == outcome.err.splitlines()
    assert later.items() < earlier.items()


def test_a_mistyped_site_makes_no_folder(nutsfor, tmp_path):
    assert "no such folder" in nutsfor("run", tmp_path / "sit").err
    assert not any(tmp_path.iterdir())


def test_the_input_folder_stands_for_its_site_but_takes_no_results(nutsfor, site_folder):
    inputs = site_folder / "Input data"
    assert nutsfor("run", site_folder, "--out", inputs).code == 1
    assert nutsfor("run", inputs).code == 0
    assert (site_folder / "Output data" / "Error Log.txt").exists()
    assert snapshot(inputs) == snapshot(EXAMPLE / "Input data")


def test_a_long_run_is_streamed_to_the_same_bytes(nutsfor, example_site, tmp_path):
    assert "--repeat-forcing" in nutsfor("run", EXAMPLE, "--out", tmp_path, "--end-year", 2120).err
    outcome = nutsfor("run", EXAMPLE, "--out", tmp_path, "--end-year", 2120, "--repeat-forcing", "--skip-daily")
    assert outcome.code == 0
    whole = nutsfor_py.run(example_site, end_year=2120, repeat_forcing=True, daily=False)
    assert nutsfor_py.compare(whole, tmp_path, exact=True)
    assert not list(tmp_path.glob("*/*Daily*"))


def test_a_run_warns_of_large_leaks_unless_it_conserves(nutsfor, tmp_path):
    assert "creates or loses mass" in nutsfor("run", EXAMPLE, "--out", tmp_path).err
    assert "mass" not in nutsfor("run", EXAMPLE, "--out", tmp_path, "--conserve").err


def test_the_demo_runs_twice_but_not_over_a_users_changes(nutsfor, tmp_path):
    for _ in range(2):
        outcome = nutsfor("demo", tmp_path)
        assert outcome.code == 0
    assert "synthetic" in outcome.out
    assert (tmp_path / "Output data" / "report.html").stat().st_size > 1e6
    assert "shows an earlier run" in nutsfor("run", tmp_path).err
    spoil(tmp_path)
    before = snapshot(tmp_path)
    assert nutsfor("demo", tmp_path).code == 1
    assert snapshot(tmp_path) == before


def test_report_does_not_replace_a_users_page(nutsfor, tmp_path):
    (tmp_path / "report.html").write_text("mine")
    assert nutsfor("run", EXAMPLE, "--out", tmp_path, "--report").code == 1
    assert (tmp_path / "report.html").read_text() == "mine"


def test_a_locked_report_leaves_the_tables_as_they_were(nutsfor, tmp_path, monkeypatch):
    nutsfor("run", EXAMPLE, "--out", tmp_path, "--report", "--end-year", 2010)
    earlier, replace, held = snapshot(tmp_path), Path.replace, tmp_path / "report.html"

    def as_on_windows(source, target):
        if held.is_relative_to(source) or held == target:
            raise PermissionError(errno.EACCES, "in use", str(source))
        return replace(source, target)

    monkeypatch.setattr(folder_swap, "_exchange", lambda first, second: False)
    monkeypatch.setattr(Path, "replace", as_on_windows)
    outcome = nutsfor("run", EXAMPLE, "--out", tmp_path, "--report", "--end-year", 2011)
    assert (outcome.code, '"report.html" is read-only, or open' in outcome.err) == (1, True)
    assert snapshot(tmp_path) == earlier


def test_examples_writes_only_what_a_user_can_start_from(nutsfor, tmp_path):
    assert nutsfor("examples", tmp_path).code == 0
    assert snapshot(tmp_path / "sites" / "example") == snapshot(EXAMPLE)
    assert (tmp_path / "studies" / "harvest.toml").is_file()
    assert not [*tmp_path.rglob("*.py*"), *tmp_path.rglob("frozen")]


def test_check_lists_all_problems(nutsfor, site_folder):
    assert nutsfor("check", site_folder)[:2] == (0, "0 errors, 0 warnings. The site can run.\n")
    spoil(site_folder)
    (site_folder / "Input data" / "Tree growth.nut").unlink()
    outcome = nutsfor("check", site_folder, "--json")
    found = json.loads(outcome.out)
    assert (outcome.code, found["format_version"], found["ok"]) == (1, 1, False)
    assert {(problem["line"], problem["column"]) for problem in found["problems"]} == {(9, "L"), (None, "")}


def test_format_gives_the_clean_files_and_never_touches_the_site(nutsfor, tmp_path):
    messy = tmp_path / "messy"
    resave(EXAMPLE, messy, lambda: Saving(separator=";", decimal_comma=True, encoding="utf-16", blank_rows=2))
    before = snapshot(messy)
    assert nutsfor("format", messy, "--out", tmp_path / "clean").code == 0
    assert snapshot(tmp_path / "clean") == snapshot(EXAMPLE)
    assert nutsfor("format", messy, "--out", tmp_path / "clean").code == 1
    for itself in (messy, messy / "Input data"):
        assert nutsfor("format", messy, "--out", itself, "--overwrite").code == 1
    assert snapshot(messy) == before


def test_budget_prints_the_leaks_and_writes_terms_that_close(nutsfor, tmp_path):
    assert "unfinished adsorption" in nutsfor("budget", EXAMPLE, "--out", tmp_path / "budget.csv").out
    terms = pd.read_csv(tmp_path / "budget.csv")
    signed = terms.value * terms.kind.map({"input": 1, "leak": 1, "output": -1, "storage change": -1})
    assert signed.groupby([terms.year, terms.substance]).sum().abs().max() < 1e-7
    assert terms.substance.nunique() == 10
    assert "unfinished adsorption" not in nutsfor("budget", EXAMPLE, "--conserve").out
