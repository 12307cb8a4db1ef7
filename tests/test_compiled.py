"""The compile cache, tried on a small package that uses `compiled.py` as the engine does."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from nutsfor_py import compiled

SCRIPT = (
    "from toy.compiled import needs_compiling; from toy.engine.outer import outer;"
    "print(needs_compiling(outer), outer(2.0))"
)


@pytest.fixture
def toy(tmp_path):
    engine = tmp_path / "toy" / "engine"
    engine.mkdir(parents=True)
    shutil.copy(compiled.__file__, engine.parent)
    soil = tmp_path / "toy" / "soil"
    soil.mkdir()
    (soil / "constants.py").write_text("FACTOR = 3\n")
    (soil / "shared.py").write_text(
        "from toy.compiled import compiled\nfrom toy.soil import (\n    constants,\n)\n"
        "@compiled\ndef inner(x):\n    return constants.FACTOR * x\n"
    )
    (engine / "outer.py").write_text(
        "from toy.compiled import entry_point\nfrom toy.soil.shared import inner\n"
        "@entry_point\ndef outer(x):\n    return inner(x)\n"
    )
    return tmp_path


def start(folder, **variables):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    home = {name: str(folder / "home") for name in ("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA")}
    command = [sys.executable, "-B", "-c", SCRIPT]
    return subprocess.Popen(command, cwd=folder, env=environment | home | variables, stdout=subprocess.PIPE, text=True)


def answer(process):
    out = process.communicate()[0]
    assert process.returncode == 0
    return out.strip()


def test_processes_that_start_together_share_a_cache_that_an_edit_of_shared_code_voids(toy):
    assert {answer(process).split()[1] for process in [start(toy) for _ in range(3)]} == {"6.0"}
    assert answer(start(toy)) == "False 6.0"
    shared, constants = (toy / "toy" / "soil" / name for name in ("shared.py", "constants.py"))
    shared.write_text(shared.read_text().replace("* x", "+ x"))
    assert answer(start(toy)) == "True 5.0"
    constants.write_text("FACTOR = 8\n")
    assert answer(start(toy)) == "True 10.0"


def test_a_damaged_cache_costs_only_time(toy):
    answer(start(toy))
    files = list(toy.rglob("*.nb[ci]"))
    assert len(files) == 2
    for file in files:
        file.write_bytes(file.read_bytes()[:20])
    assert answer(start(toy)) == "True 6.0"
    assert answer(start(toy)) == "False 6.0"


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the user's cache folder cannot be redirected")
def test_an_install_that_cannot_be_written_uses_the_users_cache(toy):
    Path(toy / "toy" / "engine" / "__pycache__").touch()  # stops root too, which permissions would not
    assert answer(start(toy)) == "True 6.0"
    assert answer(start(toy)) == "False 6.0"
    assert list((toy / "home").rglob("*.nbc"))
