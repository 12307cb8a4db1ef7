"""The two files in which a calibration leaves its posterior, and from which a study of scenarios takes it."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from io_formats.nut.fields import Array
from io_formats.problems import InputError, Problem
from io_formats.text import read_bytes, read_grid
from io_formats.text.numbers import quoted
from nutsfor_py.site import Site
from nutsfor_py.studies.file.changes import OPERATIONS, Changes
from nutsfor_py.studies.file.entries import FROM_THE_STUDY, Entry
from nutsfor_py.studies.file.factors import Factor
from nutsfor_py.studies.file.forcing import read_names, written_out

DRAWS, DESCRIPTION = "posterior.csv", "posterior.json"
FORMAT = 1
DRAWS_RUN = 100
_AGAIN = 'Name the folder of results of a calibration with method = "bayesian", with its files unchanged.'


def _level(site: Site, parameters: Sequence[str]) -> float:
    """The mean of some parameters' cells, by which a site is recognised."""
    try:
        cells = [site[name] for name in parameters]
    except InputError:  # a name picks a year that repeats
        cells = [written_out(site, parameters)[name] for name in parameters]
    return float(np.concatenate([np.ravel(one) for one in cells]).mean())


def description(given: Site, fitted: Site, best: Sequence[tuple[Factor, float]], converged: bool) -> dict[str, Any]:
    """What the columns of the draws do, and to which site."""
    columns = [
        {
            "name": factor.name,
            "parameters": list(factor.parameters),
            "operation": factor.operation,
            "best": value,
            "mean_given": _level(given, factor.parameters),
            "mean_fitted": _level(fitted, factor.parameters),
        }
        for factor, value in best
    ]
    return {"format": FORMAT, "site": given.name, "rules": given.rules, "converged": converged, "columns": columns}


@dataclass(frozen=True)
class Draws:
    """Some draws of a posterior, as changes to a study's site."""

    columns: Sequence[tuple[str, tuple[str, ...]]]  # the operation and the parameters of each
    best: Array  # the most probable values
    values: Array  # (draw, column)
    rules: str  # of the calibration
    doubts: Sequence[str]

    def changes(self, values: Array) -> Changes:
        edit: dict[str, dict[str, float]] = {}
        for (operation, names), value in zip(self.columns, values.tolist(), strict=True):
            edit.setdefault(operation, {}).update(dict.fromkeys(names, value))
        return Changes((edit,))

    def from_the_best(self) -> "Draws":
        """For a site that has the most probable values already."""
        operations = np.array([operation for operation, _ in self.columns])
        divisor, offset = np.where(operations == "scale", self.best, 1.0), np.where(operations == "add", self.best, 0.0)
        return replace(self, best=self.best / divisor - offset, values=self.values / divisor - offset)


def read_draws(study: Entry, site: Site) -> Draws:
    """The draws that a study's `posterior` and `draws` ask for. Its site is the calibration's, or the fitted one."""
    entry = study["posterior"]
    path = entry.path()
    folder = path.parent if path.is_file() else path
    if missing := [name for name in (DRAWS, DESCRIPTION) if not (folder / name).is_file()]:
        raise entry.refusal(f"There is no file {folder / missing[0]}.", f"{_AGAIN} {FROM_THE_STUDY}")
    table = path if path.suffix.lower() == ".csv" else folder / DRAWS
    entry.inputs.update({DRAWS: table, DESCRIPTION: folder / DESCRIPTION})
    described = _read_description(folder / DESCRIPTION)
    columns = described["columns"].some("column")
    names = [read_names(column["parameters"], site) for column in columns]
    values = _read_values(table, [column["name"].text() for column in columns])
    count = study["draws"].whole(2, len(values), min(DRAWS_RUN, len(values)))
    draws = Draws(
        [(column["operation"].choice(OPERATIONS), own) for column, own in zip(columns, names, strict=True)],
        np.array([column["best"].number() for column in columns]),
        values[np.sort(np.random.default_rng(study["seed"].whole(1, 2**31 - 1, 1)).permutation(len(values))[:count])],
        described["rules"].text(),
        ["The posterior's sampler had not converged, so the bands are rough."]
        * (not described["converged"].flag(True)),
    )

    def differing(key: str) -> list[str]:
        levels = zip(columns, (_level(site, own) for own in names), strict=True)
        return [one["name"].text() for one, level in levels if not math.isclose(one[key].number(), level, rel_tol=1e-6)]

    if not (unlike_given := differing("mean_given")):
        return draws
    if not (unlike_fitted := differing("mean_fitted")):
        return draws.from_the_best()
    unlike = min(unlike_given, unlike_fitted, key=len)[0]
    raise study["site"].refusal(
        f"This is neither the site that was calibrated, {quoted(described['site'].text('?'))}, nor the fitted one: "
        f"{unlike} differs, so the draws would not mean the same.",
        "Name one of the two, and make other changes under [base].",
    )


def _read_description(path: Path) -> Entry:
    try:
        content = json.loads(read_bytes(path, str(path)))
    except (ValueError, RecursionError):
        raise InputError(Problem("This file is damaged.", _AGAIN, str(path))) from None
    entry = Entry(content, (), str(path), {})
    if (number := entry["format"].whole(1, 1000)) > FORMAT:
        raise entry.refusal(f"This is format {number}, and this version reads format {FORMAT}.", "Upgrade nutsfor-py.")
    return entry


def _read_values(path: Path, names: Sequence[str]) -> Array:
    """(draw, column)"""
    grid, problems = read_grid(path), list[Problem]()
    header = [cell.removeprefix("'") for cell in grid.row(0)[1 : len(names) + 1]] if len(grid) else []
    rows = [row for row in range(1, len(grid)) if any(grid.row(row))]
    if header != [name.strip().removeprefix("'") for name in names] or len(rows) < 2:
        cause = f"It does not have the columns that {DESCRIPTION} names, and at least two draws."
        raise InputError(Problem(cause, _AGAIN, str(path)))
    values = [[grid.number(row, at, problems, label=name) for at, name in enumerate(names, 1)] for row in rows]
    if problems:
        raise InputError(problems[:10])
    return np.array(values)
