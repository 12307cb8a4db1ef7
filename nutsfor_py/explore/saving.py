"""Saving a trial, as a copy of the site or as a study. Both are new: nothing that exists is ever written."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from io_formats.problems import NutsforError
from io_formats.text.numbers import quoted
from io_formats.writing.safe_write import write_bytes
from nutsfor_py.explore.trial import Trial
from nutsfor_py.studies.study import FORMAT

CONTROL = "unchanged"
_LONGEST = 80  # letters
_NOT_ON_WINDOWS = re.compile(r'[\\/:*?"<>|]|^\.|\.$|^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)', re.IGNORECASE)


def save_site(trial: Trial, name: str, folder: Path) -> Path:
    path = _new_path(folder, name)
    if path.name.casefold() in ("input data", "output data"):
        raise NutsforError(f"{quoted(name)} is the name of a part of a site. Choose another.")
    trial.site.write(path)
    return path


def save_study(trial: Trial, name: str, folder: Path, site_folder: Path) -> Path:
    """A study of two scenarios: the site as it is, and the trial."""
    path = _new_path(folder, name, ".toml")
    if path.stem.casefold() in (CONTROL, "nutsfor"):  # nutsfor.toml would be taken for a site's rules
        raise NutsforError(f"{quoted(name)} is a name that is taken. Choose another.")
    try:
        site = Path(os.path.relpath(site_folder.resolve(), folder.resolve()))
    except ValueError:  # on another drive
        site = site_folder.resolve()
    trial.site  # noqa: B018 (raises if the trial is impossible)
    study = {"format": FORMAT, "title": path.stem, "site": site.as_posix(), "years": trial.years}
    scenarios = {CONTROL: trial.unchanged().scenario, path.stem: trial.scenario}
    lines = ["# Saved by nutsfor explore. Run it with: nutsfor study THIS_FILE --out FOLDER", *_lines(study)]
    for title, scenario in scenarios.items():
        lines += ["", f"[scenario.{_toml(title)}]", *_lines(scenario)]
    write_bytes(path, "\n".join([*lines, ""]).encode("utf-8", "replace"))
    return path


def _new_path(folder: Path, name: str, suffix: str = "") -> Path:
    name = name.strip().removesuffix(suffix)
    if not 0 < len(name) <= _LONGEST or not name.isprintable() or _NOT_ON_WINDOWS.search(name):
        raise NutsforError(
            f"{quoted(name)} cannot be the name of a file. Use up to {_LONGEST} letters, digits and spaces, "
            f"with no folder: it is saved in {folder}."
        )
    path = folder / f"{name}{suffix}"
    if os.path.lexists(path):
        raise NutsforError(f"{path} already exists, and is left as it is. Choose another name.")
    return path


def _lines(table: Mapping[str, Any], within: str = "") -> Iterator[str]:
    for key, value in table.items():
        key = within + (key if key.isascii() and key.isidentifier() else _toml(key))
        yield from _lines(value, f"{key}.") if isinstance(value, dict) else [f"{key} = {_toml(value)}"]


def _toml(value: object) -> str:
    """JSON writes text, numbers and lists as TOML does."""
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e9
    return json.dumps(int(value) if isinstance(value, float) and whole else value, ensure_ascii=False)
