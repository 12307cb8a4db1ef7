"""`nutsfor` alone and `nutsfor PATH`, and when they wait. packaging/windows/test_zip.py tries Windows' own windows."""

import shlex
import shutil
import sys

import pytest

import nutsfor_py
from nutsfor_cli import running, window
from nutsfor_cli.main import main
from tests.terminal import Terminal

NUTSFOR = [sys.executable, "-m", "nutsfor_cli.main"]
STUDY = 'format = 1\nsite = "site"\nyears = {}\n[grid.rain]\nusual = {{}}\n'
posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs a POSIX terminal")


@pytest.fixture
def at_a_window(monkeypatch):
    """Run the command line as a double click does. Gives the exit code, and the prompts at which it waited."""
    monkeypatch.setattr(window, "attended", lambda bare: True)
    monkeypatch.delenv("NUTSFOR_LAUNCHER", raising=False)

    def run(*arguments, answer=""):
        prompts = []
        monkeypatch.setattr("builtins.input", lambda prompt: prompts.append(prompt) or answer)
        monkeypatch.setattr(sys, "argv", ["nutsfor", *map(str, arguments)])
        with pytest.raises(SystemExit) as leaving:
            main()
        return leaving.value.code, prompts

    return run


@pytest.mark.parametrize("part", ["", "Input data", "Input data/General Data.nut"])
def test_a_site_or_a_part_of_it_runs_that_site(nutsfor, site_folder, example_result, part):
    assert nutsfor(site_folder / part).code == 0
    assert nutsfor_py.compare(example_result, site_folder / "Output data", exact=True)


def test_a_bad_site_among_several_does_not_stop_the_others(nutsfor, site_folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty").mkdir()
    outcome = nutsfor("empty", "site", "--end-year", 2011)
    assert (outcome.code, '"Input data"' in outcome.err, "2010 to 2011" in outcome.out) == (1, True, True)
    assert "one site or study at a time" in nutsfor("site", "site", "--out", "both").err


def test_a_command_is_never_taken_for_a_folder(nutsfor, site_folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.move(site_folder, "check")
    assert nutsfor("check", "check").out.startswith("0 errors")
    assert not (tmp_path / "check" / "Output data").exists()


def test_what_is_neither_site_nor_study_is_named(nutsfor, tmp_path):
    (tmp_path / "notes.txt").touch()
    assert "neither a site's folder nor a study file" in nutsfor(tmp_path / "notes.txt").err
    assert "There is no file or folder" in nutsfor(tmp_path / "gone").err
    assert "No such command" in nutsfor("rnu").err


def test_a_study_writes_beside_its_file_and_replaces_results_only_if_told(nutsfor, at_a_window, site_folder, tmp_path):
    study, record = tmp_path / "my study.toml", tmp_path / "my study results" / "study.json"
    study.write_text(STUDY.format(2))
    assert nutsfor(study, "--workers", 1).code == 0
    earlier = record.read_bytes()
    study.write_text(STUDY.format(3))
    assert (at_a_window(study, "--workers", 1, answer="n")[0], record.read_bytes()) == (1, earlier)
    assert at_a_window(study, "--workers", 1, answer="y")[0] == 0
    assert record.read_bytes() != earlier


def test_outside_a_site_a_script_gets_help_and_advice(nutsfor, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = nutsfor()
    assert (outcome.code, "Run a site" in outcome.out, "`nutsfor demo`" in outcome.out) == (0, True, True)
    assert not any(tmp_path.iterdir())


def test_outside_a_site_a_person_is_offered_the_demo(at_a_window, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("webbrowser.open", lambda page: True)
    assert at_a_window(answer="n")[1][-1] == window.CLOSE
    assert not any(tmp_path.iterdir())
    assert at_a_window(answer="y")[0] == 0
    assert (tmp_path / "nutsfor-demo" / "Output data" / "report.html").is_file()


@pytest.mark.parametrize("error", [nutsfor_py.NutsforError("no"), OSError("no"), MemoryError(), ZeroDivisionError()])
def test_a_window_waits_after_any_error(at_a_window, site_folder, monkeypatch, capsys, error):
    def failing(*_):
        raise error

    monkeypatch.chdir(site_folder)
    monkeypatch.setattr(running, "run_into", failing)
    assert at_a_window() == (1, [window.CLOSE])
    assert "Error" in capsys.readouterr().err
    assert at_a_window("--no-such-option") == (2, [window.CLOSE])


@posix
def test_typed_at_a_terminal_it_waits_for_return(site_folder):
    with Terminal(NUTSFOR, cwd=site_folder) as terminal:
        assert terminal.shows("Model Run End-Press Return to Close")
        assert terminal.waits()
        terminal.type()
        assert terminal.code() == 0


@posix
def test_a_script_at_a_terminal_is_not_kept_waiting(site_folder):
    with Terminal(["sh", "-c", f"{shlex.join(NUTSFOR)} && exit 7"], cwd=site_folder) as terminal:
        assert terminal.code() == 7
