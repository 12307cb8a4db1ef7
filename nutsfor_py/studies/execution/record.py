"""`study.json`: what made a folder's results, and whether a study may use that folder."""

import hashlib
import json
import platform
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import is_dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from io_formats.problems import NutsforError
from nutsfor_py.site import Site
from nutsfor_py.site.rules_file import DEFAULT_RULES
from nutsfor_py.studies.execution import journal
from nutsfor_py.studies.execution.jobs import code_version

FILE = "study.json"
FORMAT = 1
_LIBRARIES = ("numpy", "numba", "scipy", "emcee")
Record = dict[str, Any]


def digest(content: object) -> str:
    """The SHA-256 of a file's bytes, or of a study that was given in Python."""
    return hashlib.sha256(
        content if isinstance(content, bytes) else json.dumps(content, default=_content).encode()
    ).hexdigest()


def _content(value: Any) -> object:
    if isinstance(value, Site):
        return [value.name, value.start_year, value.end_year, value.minerals, *(value[name] for name in value)]
    if isinstance(value, np.ndarray):
        return [value.shape, digest(value.tobytes())]
    return vars(value) if is_dataclass(value) else repr(value)


def record_of(kind: str, seed: int, rules: str, hashes: Mapping[str, str]) -> Record:
    """All that a study's numbers depend on."""
    versions = {"nutsfor-py": code_version(), "python": platform.python_version()}
    versions |= {library: version(library) for library in _LIBRARIES}
    return {"format": FORMAT, "kind": kind, "seed": seed, "rules": rules, "versions": versions, "sha256": dict(hashes)}


def read_record(folder: Path) -> Record | None:
    """That of the study that has finished in a folder, if any."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads((folder / FILE).read_bytes())
        shapes = {"versions": dict, "sha256": dict, "files": list, "runs": int, "failed": int, "warnings": list}
        if all(isinstance(record[key], shape) for key, shape in shapes.items()):
            return record
    return None


def differences(earlier: Record, record: Record) -> list[str]:
    """The inputs and programs that are no longer the same."""
    found = [] if earlier.get("format") == record["format"] else ["the format of the results"]
    found += ["the rules"] * (earlier.get("rules", DEFAULT_RULES) != record["rules"])
    for key, words in (("sha256", "{}"), ("versions", "the version of {}")):
        old, new = earlier.get(key, {}), record[key]
        found += [words.format(name) for name in {**new, **old} if old.get(name) != new.get(name)]
    return found


def require_same(earlier: Record, record: Record, folder: Path, what: str) -> None:
    if changed := differences(earlier, record):
        raise NutsforError(
            f"{folder} holds {what}, and since then there are changes in: {', '.join(changed)}. "
            "Choose another folder, or start afresh with --overwrite."
        )


def finished_already(folder: Path, record: Record, *, overwrite: bool) -> Record | None:
    """The record of this very study, if it has finished in the folder. Refuses a folder that holds anything else."""
    if folder.exists() and not folder.is_dir():
        raise NutsforError(f"{folder} is a file. Give the name of a folder.")
    if overwrite or not folder.exists() or (folder / journal.FILE).exists() or not any(folder.iterdir()):
        return None
    if (earlier := read_record(folder)) is None:
        raise NutsforError(f"{folder} is not empty. Choose another folder, or ask to overwrite (--overwrite).")
    require_same(earlier, record, folder, "the results of a study")
    if missing := [name for name in map(str, earlier["files"]) if not (folder / name).exists()]:
        raise NutsforError(f"The study has finished in {folder}, but {missing[0]} is gone. --overwrite runs it again.")
    return earlier
