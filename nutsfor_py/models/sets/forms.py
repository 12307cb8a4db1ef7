"""Reading the tables of a set as one model needs them. Each model says so in a `Form`."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from io_formats import parameter_set as files
from io_formats.parameter_set import Layout, Values
from io_formats.problems import InputError, Problem

Check = Callable[[Mapping[str, Values]], Iterable[Problem]]


@dataclass(frozen=True)
class Form:
    """The tables that a model reads, of which the first is `site`. Other files in a set's folder are left alone."""

    layouts: tuple[Layout, ...]
    required: tuple[str | tuple[str, ...], ...]  # the names of tables; of a tuple of names, any one will do
    check: Check  # of the entries together, once each is in its range
    template: str = "nutsfor convert --template PATH"  # the command that writes a blank set


class ReadSet(NamedTuple):
    name: str
    tables: dict[str, Values]  # those that have rows
    warnings: list[Problem]


def read_tables(path: str | os.PathLike[str], form: Form) -> ReadSet:
    """Read and check a folder of tables, or a workbook. Raises InputError with all that is wrong."""
    path = Path(path)
    grids = files.find_grids(path, form.layouts)
    if "site" not in grids:
        remedy = f"`{form.template}` writes a blank parameter set."
        raise InputError(Problem('This is not a parameter set: it has no table "site".', remedy, str(path)))
    files.check_version(grids["site"])

    problems: list[Problem] = []
    tables, unreadable = {}, set()
    for layout in form.layouts:
        if layout.name in grids:
            try:
                read = files.read_table if layout.key else files.read_listed
                if len(table := read(grids[layout.name], layout, problems)):
                    tables[layout.name] = table
            except InputError as error:
                problems += error.problems
                unreadable.add(layout.name)
    present = {*tables, *unreadable}
    for wanted in form.required:
        if isinstance(wanted, str):
            if wanted not in present:
                problems.append(Problem(f'The table "{wanted}" is missing or has no rows.', "Fill it in.", str(path)))
        elif not present.intersection(wanted):
            cause = "There is neither a table " + " nor ".join(f'"{name}"' for name in wanted) + "."
            problems.append(Problem(cause, "Fill in one of them.", str(path)))
    stop_at_errors(problems)
    problems += form.check(tables)
    stop_at_errors(problems)
    return ReadSet(tables["site"].keys[0] or path.resolve().stem, tables, problems)


def where(wrong: np.ndarray | np.bool_) -> list[int]:
    """The first few rows that are wrong, for a check to name."""
    return np.flatnonzero(wrong)[:10].tolist()


def stop_at_errors(problems: Iterable[Problem]) -> None:
    if any(problem.severity == "error" for problem in problems):
        raise InputError(problems)
