"""From a folder to a Site, or to the list of all that is wrong with it."""

import os
from pathlib import Path

import numpy as np

from io_formats.nut import Reading, load_files, read_files
from io_formats.nut.fields import FILE_OF, TABLES
from io_formats.nut.folder import input_folder
from io_formats.problems import InputError, Problem
from nutsfor_py.site import plausibility, starting_balance
from nutsfor_py.site.misreadings import misreadings
from nutsfor_py.site.names import Dimensions
from nutsfor_py.site.parameters import FORCING_TABLES, PARAMETERS, SCHEMA
from nutsfor_py.site.rules_file import checked_rules, read_rules
from nutsfor_py.site.site import Origin, Site, check_years, short_forcing


def load(
    path: str | os.PathLike[str], *, end_year: int | None = None, repeat_forcing: bool = False, rules: str | None = None
) -> Site:
    """Read a site from its folder, or from its `Input data`. Raises InputError with every error found.

    `end_year` takes the place of the files' End_Year. Forcing that stops before it is an error, unless
    `repeat_forcing` lets a run cycle it. `rules` ("2020", "2021" or "revised") replaces the site's own.
    """
    site, problems = _read(Path(path), end_year, repeat_forcing, rules)
    if site is None:
        raise InputError(problem for problem in problems if problem.severity == "error")
    return site


def check(path: str | os.PathLike[str], *, end_year: int | None = None, repeat_forcing: bool = False) -> list[Problem]:
    """Every error and warning of a site's folder, by file and line. `load` succeeds if none is an error."""
    return _read(Path(path), end_year, repeat_forcing)[1]


def _read(
    path: Path, end_year: int | None, repeat_forcing: bool, rules: str | None = None
) -> tuple[Site | None, list[Problem]]:
    problems: list[Problem] = []
    try:
        reading = read_files(load_files(path, problems), SCHEMA)
        contents = reading.contents
        start, end = contents.start_year, contents.end_year if end_year is None else end_year
        if start is not None and end_year is not None:
            check_years(start, end_year)
        rules = read_rules(input_folder(path)) if rules is None else checked_rules(rules)
    except InputError as error:
        return None, [*problems, *error.problems]
    problems += reading.problems
    values = {name: contents.values[name] for name in PARAMETERS if name in contents.values}
    years = None if start is None or end is None else range(start, end + 1)
    errors = plausibility.errors(values, values) if _same_layers(reading) else []
    warnings = plausibility.warnings(values, years, {error.name for error in errors}) if _same_layers(reading) else []
    sound = {name: v for name, v in values.items() if all(e.name != name for e in errors) and not np.isnan(v.sum())}
    # Points that may mark thousands explain small values, so no unit is suggested for those files.
    pointed = {file for file, reader in reading.readers.items() if reader.grid.point_in_doubt}
    doubts = misreadings({name: v for name, v in sound.items() if PARAMETERS[name].file not in pointed})
    problems += [_locate(finding, reading) for finding in doubts]
    named = {doubt.name for doubt in doubts}
    warnings = [found for found in warnings if not (found.name in named and "is unusual" in found.cause)]
    if len(sound) == len(PARAMETERS) and _same_layers(reading):
        warnings += starting_balance.findings(values, rules)
    located = [_locate(finding, reading) for finding in errors + warnings]
    ends = _table_ends(reading)
    for table, (length, line) in ends.items():
        if years and length < len(years) and not repeat_forcing:
            problems.append(
                short_forcing(table, years[length - 1], years[-1], reading.files[FILE_OF[table]].shown, line)
            )
    order = {source.shown: list(TABLES).index(file) for file, source in reading.files.items()}
    everything = sorted(problems + located, key=lambda problem: (order.get(problem.file, -1), problem.line or 0))
    if years is None or any(problem.severity == "error" for problem in everything):
        return None, everything
    origin = Origin(reading.files, tuple(problems), tuple(located), ends)
    head = (contents.name, years[0], years[-1], contents.layers, contents.minerals, bool(repeat_forcing))
    return Site(*head, values, origin, rules), everything


def _same_layers(reading: Reading) -> bool:
    """False only if no file gave the number of layers, and the tables then disagree."""
    arrays = [(entry, reading.contents.values.get(name)) for name, entry in PARAMETERS.items() if "layer" in entry.axes]
    return len({array.shape[entry.axes.index("layer")] for entry, array in arrays if array is not None}) <= 1


def _table_ends(reading: Reading) -> dict[str, tuple[int, int]]:
    ends = {}
    for table in (*FORCING_TABLES, "growth"):
        reader, values = reading.readers.get(FILE_OF[table]), reading.contents.values.get(SCHEMA[table][0].name)
        if reader and values is not None and reader.last_row is not None:
            ends[table] = len(values), reader.grid.line(reader.last_row)
    return ends


def _locate(finding: plausibility.Finding, reading: Reading) -> Problem:
    """Tie a finding to its cell, under the label that the file gives it."""
    parameter, contents = PARAMETERS[finding.name], reading.contents
    reader = reading.readers[parameter.file]
    rows, columns = reader.cells[finding.name]
    labels = contents.labels(parameter)
    by_column = (len(labels) > 1 and parameter.table != "uptake") or not parameter.labels
    label = labels[finding.at[-1]] if by_column else labels[finding.at[0] if len(labels) > 1 else 0]
    dimensions = Dimensions(contents.start_year or 0, contents.layers, contents.minerals)
    words = [word for word in dimensions.describe(parameter, finding.at, skip_last=by_column) if word != label]
    if contents.start_year is None and "year" in parameter.axes:
        words = []
    return reader.grid.problem(
        rows.item(finding.at),
        columns.item(finding.at),
        finding.cause,
        finding.remedy,
        label=", ".join([f'"{label}"', *words]),
        severity=finding.severity,
    )
