"""The last steps of the build, run by the zip's own Python: a look for what is not compiled, bytecode, and licences."""

import pkgutil
import py_compile
import re
import sys
from importlib import import_module, metadata
from importlib.util import source_from_cache
from pathlib import Path

APP = Path(sys.executable).parents[1]
OURS = ("nutsfor_py", "nutsfor_cli", "io_formats", "legacy_fixtures")
LICENCE = re.compile(r"licen[cs]e|copying|notice|copyright", re.IGNORECASE)


def uncompiled_entry_points() -> list[str]:
    """Those that the tour did not reach. Importing all our modules also shows that the zip has all that they need."""
    from numba.core.dispatcher import Dispatcher

    from nutsfor_py.compiled import needs_compiling

    found = set()
    for package in OURS:
        for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            found |= {value for value in vars(import_module(module.name)).values() if isinstance(value, Dispatcher)}
    return sorted(
        f"{one.__module__}.{one.__name__}" for one in found if hasattr(one._cache, "kept") and needs_compiling(one)
    )


def fix_bytecode() -> None:
    """Tie the bytecode of each module that has been used to its text, since unzipping does not keep files' times."""
    checked = py_compile.PycInvalidationMode.CHECKED_HASH
    for bytecode in list(APP.rglob("*.pyc")):
        source = Path(source_from_cache(str(bytecode)))
        py_compile.compile(str(source), dfile=source.name, doraise=True, invalidation_mode=checked)


def gather_licences() -> None:
    for package in metadata.distributions():
        if package.name == "nutsfor-py":
            continue
        folder = APP / "licences" / f"{package.name}-{package.version}"
        folder.mkdir()
        files = [file for file in package.files or () if LICENCE.search(str(file)) and file.suffix != ".py"]
        texts = [f"==== {file}\n\n".encode() + file.read_binary() for file in files if Path(file.locate()).is_file()]
        stated = package.metadata["License-Expression"] or package.metadata["License"]
        if not (texts or stated):
            raise SystemExit(f"{package.name} states no licence.")
        (folder / "LICENSE.txt").write_bytes(b"\n\n".join(texts) or stated.encode())


if __name__ == "__main__":
    for name in uncompiled_entry_points():
        print(f"Warning: {name} will compile at its first use. Add a command that calls it to packaging/tour.py.")
    fix_bytecode()
    gather_licences()
