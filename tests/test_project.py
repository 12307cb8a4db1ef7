"""The project as users get it: the wheel, the public names and the docs."""

import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import nutsfor_py
from docs.generate import PAGES
from nutsfor_cli.main import build_app

ROOT = Path(__file__).parents[1]
DOCS = [ROOT / "README.md", ROOT / "legacy_fixtures" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_the_wheel_runs_the_demo_from_another_folder(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
        top = {name.partition("/")[0] for name in wheel.namelist() if ".dist-info" not in name}
    assert top == {"nutsfor_py", "nutsfor_cli", "io_formats", "legacy_fixtures"}
    script = (
        "import legacy_fixtures, nutsfor_py, nutsfor_cli.main as cli;"
        "assert all('installed' in module.__file__ for module in (legacy_fixtures, nutsfor_py, cli));"
        "cli.main(['demo'])"
    )
    variables = {"PYTHONPATH": str(tmp_path / "installed"), "NUMBA_DISABLE_JIT": "1"}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=os.environ | variables, check=True)
    assert nutsfor_py.verify(tmp_path / "nutsfor-demo", tolerance=1e-6)


@pytest.mark.parametrize("name", nutsfor_py.__all__)
def test_each_public_name_exists_and_is_documented(name):
    assert getattr(nutsfor_py, name).__doc__
    assert f"`{name}" in (ROOT / "docs" / "python.md").read_text("utf-8")


@pytest.mark.parametrize("page", PAGES)
def test_the_generated_pages_are_current(page):
    assert (ROOT / "docs" / page).read_text("utf-8") == PAGES[page](), "run `python docs/generate.py`"


@pytest.mark.parametrize("page", DOCS, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_command_and_option_is_documented():
    import typer

    text = "\n".join(page.read_text("utf-8") for page in DOCS)
    for name, command in typer.main.get_command(build_app()).commands.items():
        options = [option for parameter in command.params for option in parameter.opts if option.startswith("--")]
        assert [words for words in (f"nutsfor {name}", *options) if words not in text] == []
