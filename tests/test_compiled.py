"""The compile cache, tried on a small package that uses `compiled.py` as the engine does."""

import os
import shutil
import subprocess
import sys

import pytest

from nutsfor_py import compiled

SCRIPT = (
    "import sys; sys.path.insert(0, '');"  # which the Python of the Windows zip leaves out
    "import logging; logging.basicConfig(format='%(message)s'); logging.getLogger('toy').setLevel('INFO');"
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


def start(folder, first="pass", **variables):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    home = {name: str(folder / "home") for name in ("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA")}
    command = [sys.executable, "-B", "-c", f"{first}\n{SCRIPT}"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(command, cwd=folder, env=environment | home | variables, text=True, **pipes)


def answer(process, saying=""):
    with process:
        try:
            out, notices = process.communicate(timeout=300)
        finally:
            process.kill()
    assert process.returncode == 0, notices
    assert saying in notices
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
    answer(start(toy), saying="happens only once")
    (file,) = toy.rglob("*.nbc")
    data = bytearray(file.read_bytes())
    data[len(data) // 3] ^= 1
    file.write_bytes(data)
    assert answer(start(toy)) == "True 6.0"
    assert answer(start(toy)) == "False 6.0"


# As Windows does under Program Files: no file can be made, though os.access says that one can.
READ_ONLY = """
import sys
def refuse(event, arguments):
    if event == "open" and "__pycache__" in str(arguments[0]) and arguments[2] & 3:
        raise PermissionError(13, "Permission denied")
sys.addaudithook(refuse)
"""


def test_an_install_that_cannot_be_written_gives_its_code_and_other_code_goes_to_the_users_cache(toy):
    answer(start(toy))
    assert answer(start(toy, READ_ONLY)) == "False 6.0"
    assert not (toy / "home").exists()
    assert answer(start(toy, READ_ONLY, NUMBA_CPU_NAME="generic"), saying="only once") == "True 6.0"
    assert answer(start(toy, READ_ONLY, NUMBA_CPU_NAME="generic")) == "False 6.0"
    assert list((toy / "home").rglob("*.nbc"))


def test_with_nowhere_to_keep_the_code_it_says_that_every_run_compiles(toy):
    for blocked in (toy / "toy" / "engine" / "__pycache__", toy / "home"):
        blocked.touch()  # stops root too, which permissions would not
    assert answer(start(toy), saying="in every run, since there is no folder") == "True 6.0"
    answer(start(toy, NUMBA_CACHE_DIR=str(toy / "chosen")), saying="only once")
    assert list((toy / "chosen").glob("*.nbc"))


@pytest.mark.parametrize(
    ("change", "saying"),
    [
        ("from numba.core.codegen import CPUCodegen as C; del C.magic_tuple", "in every run"),
        ("from numba.core.compiler import CompileResult as C; del C._reduce", "could not be kept"),
        (
            "import inspect, numba.core.dispatcher as d, textwrap\n"
            "for name in ('__init__', 'compile'):\n"
            "    text = textwrap.dedent(inspect.getsource(getattr(d.Dispatcher, name)))\n"
            "    exec(text.replace('self._cache.', 'self._kept.').replace('self._cache ', 'self._kept '), vars(d))\n"
            "    setattr(d.Dispatcher, name, vars(d).pop(name))",
            "",
        ),
    ],
    ids=["loading", "saving", "the dispatcher's cache"],
)
def test_a_change_in_numbas_private_names_means_running_uncached(toy, change, saying):
    assert answer(start(toy, change), saying) == "True 6.0"
    assert not list(toy.rglob("*.nbc"))
