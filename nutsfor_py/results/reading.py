"""A `Result` from an `Output data` folder."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from io_formats.output.blocks import OutputFile
from io_formats.output.columns import DAILY, ONLY_2021, TABLES
from io_formats.output.files import RUN_COMPLETE
from io_formats.output.reader import child, list_files, locate, read_log, read_spans, read_tables
from io_formats.problems import InputError, NutsforError, Problem
from io_formats.writing.safe_write import StrPath
from nutsfor_py.results.result import Result, is_whole


def read_output(folder: StrPath, *, daily: bool = True) -> Result:
    """Read an `Output data` folder, ours or the original's, or that of the site given.

    Missing files and rows are named in the result's warnings. `daily=False` leaves out the large daily file.
    """
    folder = locate(folder)
    result = Result(_site_name(folder), read_tables(_files(folder, daily)))
    result.warnings = _warnings(result, _partial(result), read_log(folder))
    return result


def read_output_spans(folder: StrPath, *, daily: bool = True) -> Iterator[Result]:
    """The same, some years at a time. The last span's warnings are those of the whole."""
    folder = locate(folder)
    name, log, partial = _site_name(folder), read_log(folder), set()
    for tables in read_spans(_files(folder, daily)):
        span = Result(name, tables)
        partial |= _partial(span)
        span.warnings = _warnings(span, partial, log)
        yield span


def _files(folder: Path, daily: bool) -> list[OutputFile]:
    files = [file for file in list_files(folder)[0].values() if daily or file.layout.table.name not in DAILY]
    if all(file.layout.table.step == "run" for file in files):
        remedy = 'Give the "Output data" folder of a run, which has subfolders such as "Soil solution".'
        raise InputError(Problem("This folder holds no NutsFor results.", remedy, file=str(folder)))
    return files


def _partial(result: Result) -> set[str]:
    return {name for name in TABLES if name in result and not is_whole(result, name)}


def _site_name(folder: Path) -> str:
    """The files do not name their site: ask the inputs beside them, or else go by the folder's name."""
    folder = folder.resolve()
    if folder.name.casefold() != "output data":
        return folder.name
    if child(folder.parent, "Input data"):
        from nutsfor_py.site import load

        with suppress(NutsforError):
            return load(folder.parent).name
    return folder.parent.name


def _warnings(result: Result, partial: set[str], log: str | None) -> tuple[str, ...]:
    warnings = []
    if log is not None and RUN_COMPLETE not in log:
        warnings.append(
            "Error Log.txt says that the last run did not finish, so these tables may be those of an earlier one. "
            f"It reads: {' '.join(log.split())[:300] or '(nothing)'}"
        )
    if missing := [name for name in TABLES if name not in result and name not in (*DAILY, ONLY_2021)]:
        warnings.append(f"The folder lacks the files of these tables: {', '.join(missing)}.")
    if partial:
        names = ", ".join(filter(partial.__contains__, TABLES))
        warnings.append(f"These tables lack rows or layers, or hold cells that are not numbers: {names}.")
    return tuple(warnings)
