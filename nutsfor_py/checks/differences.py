"""Comparing two runs file by file, and a site's run with the results that it already has."""

import filecmp
import math
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from types import MappingProxyType

import numpy as np
from numpy.typing import NDArray

from io_formats.output.blocks import OutputFile
from io_formats.output.columns import DAILY, STEPS_A_YEAR
from io_formats.output.files import ERROR_LOG, FOLDERS, MINERALIZATION_FILE, RUN_COMPLETE
from io_formats.output.reader import child, list_files, locate, read_log
from io_formats.output.rows import date_text
from io_formats.problems import InputError, NutsforError, Problem
from io_formats.writing.safe_write import StrPath
from nutsfor_py.checks.file_differences import compare_files
from nutsfor_py.checks.other_rules import better_rules
from nutsfor_py.checks.verdict import ColumnDifference, Comparison, Fault
from nutsfor_py.results.result import Result, write_spans

Tolerance = float | Mapping[str, float]
SAME_NUMBERS = 1e-6  # compare's default: about the last digit of a 32-bit real
# verify's default: the limits to which this program is held against the original. docs/fidelity.md has the errors.
SAME_MODEL = MappingProxyType(
    {"Hydrology": 1e-4, "Weathering": 0.02, "Budgets": 0.02, "Soil solution": 0.05, "*": 0.01}
)


def compare(
    reference: Result | StrPath,
    candidate: Result | StrPath,
    *,
    tolerance: Tolerance = SAME_NUMBERS,
    exact: bool = False,
    excerpt: bool = False,
) -> Comparison:
    """Compare two runs, each an output folder or a result. Raises NutsforError if they cannot be compared.

    `tolerance` is the largest NMAE of a column (0.001 is 0.1 %): one number, or one for each folder, with "*" for
    the rest, as in {"Soil solution": 0.05, "*": 0.01}. `exact` asks for the same bytes.
    `excerpt` says that the reference holds only some of its run's files and rows, and compares those.
    """
    tolerances = _tolerances(0.0 if exact else tolerance, SAME_NUMBERS)
    if exact and excerpt:
        raise NutsforError("An excerpt cannot have the bytes of a whole run. Ask for exact or for excerpt, not both.")
    with ExitStack() as stack:
        sides = _side("reference", reference, stack), _side("candidate", candidate, stack)
        return _compare(*sides, tolerances, exact, excerpt)


def verify(
    site: StrPath,
    *,
    tolerance: Tolerance = SAME_MODEL,
    exact: bool = False,
    excerpt: bool = False,
    rules: str | None = None,
    conserve: bool = False,
    end_year: int | None = None,
    repeat_forcing: bool = False,
) -> Comparison:
    """Run the site in a folder, and compare that run with its `Output data`, which is left untouched."""
    from nutsfor_py.engine.simulation import run_in_chunks
    from nutsfor_py.site import load

    tolerances = _tolerances(tolerance, SAME_MODEL)
    folder = Path(site)
    if folder.resolve().name.casefold() in ("input data", "output data"):
        folder = folder.resolve().parent
    loaded = load(folder, end_year=end_year, repeat_forcing=repeat_forcing, rules=rules)
    earlier = locate(child(folder, "Output data") or folder / "Output data")
    daily = any(file.layout.table.name in DAILY for file in _open("reference", earlier).files.values())

    def under(rules: str) -> Comparison:
        with TemporaryDirectory(prefix="nutsfor-") as temporary:
            fresh = Path(temporary) / "Output data"
            write_spans(run_in_chunks(replace(loaded, rules=rules), conserve=conserve, daily=daily), fresh)
            return compare(earlier, fresh, tolerance=tolerances, exact=exact, excerpt=excerpt)

    outcome = under(loaded.rules)
    notes = (*outcome.notes, *better_rules(loaded.rules, outcome, under))
    return replace(outcome, candidate=f"a new run of {folder}, under the {loaded.rules} rules", notes=notes)


def _tolerances(tolerance: Tolerance, default: Tolerance) -> dict[str, float]:
    given = dict(tolerance) if isinstance(tolerance, Mapping) else {"*": tolerance}
    known = {name.casefold() for name in (*FOLDERS, "*")}
    for name, value in given.items():
        if name.casefold() not in known:
            raise NutsforError(f'There is no output folder "{name}". The folders are: {", ".join(FOLDERS)}.')
        if not 0 <= value < math.inf:
            raise NutsforError(f"A tolerance of {value} is not possible. Give a fraction, such as 0.001 for 0.1 %.")
    given = {name.casefold(): value for name, value in given.items()}
    rest = dict.fromkeys(FOLDERS, given["*"]) if "*" in given else _tolerances(default, 0.0)
    return {folder: given.get(folder.casefold(), rest[folder]) for folder in FOLDERS}


@dataclass
class _Side:
    role: str
    label: str
    folder: Path
    files: dict[str, OutputFile]
    others: list[str]
    last_rows: dict[str, NDArray[np.int64]] = field(default_factory=dict)

    def cut_short(self) -> Iterator[Fault]:
        """The files that stop before the end of the run's last year, which two folders could otherwise share."""
        last_year = max((int(key[0]) for key in self.last_rows.values()), default=0)
        for name, key in self.last_rows.items():
            step = self.files[name].layout.table.step
            if list(key) != [last_year, STEPS_A_YEAR[step]][: len(key)]:
                message = (
                    f"the {self.role} is cut short: it stops at {date_text(step, key)}, before the end of {last_year}"
                )
                yield Fault(name, "damaged", message)


def _open(role: str, folder: Path) -> _Side:
    files, others = list_files(folder)
    if not files:
        remedy = 'Give the "Output data" folder of a run.'
        raise InputError(Problem("This folder holds no NutsFor results to compare.", remedy, file=str(folder)))
    return _Side(role, str(folder), folder, files, others)


def _side(role: str, run: Result | StrPath, stack: ExitStack) -> _Side:
    if not isinstance(run, Result):
        return _open(role, locate(run))
    folder = Path(stack.enter_context(TemporaryDirectory(prefix="nutsfor-"))) / "Output data"
    run.write(folder)
    return replace(_open(role, folder), label=f"a run of {run.site_name}")


def _compare(
    reference: _Side, candidate: _Side, tolerances: dict[str, float], exact: bool, excerpt: bool
) -> Comparison:
    names = sorted(reference.files if excerpt else reference.files | candidate.files)
    faults: list[Fault] = []
    columns: list[ColumnDifference] = []
    notes: list[str] = []
    respaced: list[str] = []
    if MINERALIZATION_FILE in reference.files.keys() ^ candidate.files.keys():
        names = [name for name in names if name != MINERALIZATION_FILE]
        having = reference if MINERALIZATION_FILE in reference.files else candidate
        notes.append(f'Only the {having.role} has "{MINERALIZATION_FILE}", which only the 2021 build writes.')
    for name in names:
        if lacking := [side.role for side in (reference, candidate) if name not in side.files]:
            faults.append(Fault(name, "missing", f"missing from the {lacking[0]}"))
            continue
        file = reference.files[name]
        if exact:
            faults += _other_bytes(name, file.path, candidate.files[name].path)
        found = compare_files(file, candidate.files[name], tolerances[file.layout.folder], excerpt)
        faults += found.faults
        columns += found.columns
        respaced += [name] * found.respaced
        for side in (reference, candidate):
            if side.role in found.last_rows:
                side.last_rows[name] = found.last_rows[side.role]
    if respaced:
        more = f" and {len(respaced) - 1} more files" if len(respaced) > 1 else ""
        notes.append(
            f'In "{respaced[0]}"{more}, the cells have other widths or separators, as a spreadsheet saves them.'
        )
    faults += [*reference.cut_short(), *candidate.cut_short()]
    notes += [
        f'The {side.role} also holds "{name}", which no run writes. Scripts that read a whole folder may trip on it.'
        for side in (reference, candidate)
        for name in side.others
    ]
    if not excerpt and any("missing from the reference" in fault.message for fault in faults):
        notes.append("If the reference is an excerpt of its run, say so (--excerpt) to compare what it has.")
    has_log = _compare_logs(reference, candidate, exact, excerpt, faults, notes)
    if not columns and not faults:
        raise NutsforError("The two folders have no values to compare.")
    columns.sort(key=lambda column: (column.within, -column.nmae))
    files = (*names, ERROR_LOG) if has_log else tuple(names)
    return Comparison(reference.label, candidate.label, files, tuple(faults), tuple(columns), tuple(notes))


def _compare_logs(
    reference: _Side, candidate: _Side, exact: bool, excerpt: bool, faults: list[Fault], notes: list[str]
) -> bool:
    theirs, ours = read_log(reference.folder), read_log(candidate.folder)
    if theirs is not None and RUN_COMPLETE not in theirs:
        notes.append(
            f"The reference's {ERROR_LOG} says that its last run failed: its tables may be from an earlier one."
        )
    if ours is not None and RUN_COMPLETE not in ours:
        faults.append(
            Fault(ERROR_LOG, "damaged", "the candidate's last run failed, so its tables are not from that run")
        )
    paths = [child(side.folder, ERROR_LOG) for side in (reference, candidate)]
    if paths[0] and paths[1]:
        faults += _other_bytes(ERROR_LOG, paths[0], paths[1]) if exact else ()
    elif paths[0] or (paths[1] and not excerpt):
        faults.append(Fault(ERROR_LOG, "missing", f"missing from the {'candidate' if paths[0] else 'reference'}"))
    return any(paths)


def _other_bytes(name: str, first: Path, second: Path) -> Iterator[Fault]:
    filecmp.clear_cache()  # which would take a file of the same size and time for unchanged
    if filecmp.cmp(first, second, shallow=False):
        return
    with first.open("rb") as theirs, second.open("rb") as ours:
        for number, line in enumerate(theirs, 1):
            if line.rstrip(b"\r\n") != ours.readline().rstrip(b"\r\n"):
                yield Fault(name, "bytes", f"the bytes differ, from line {number}")
                return
        longer = bool(ours.read(1))
    yield Fault(name, "bytes", "the candidate is longer" if longer else "only the line ends differ (CRLF and LF)")
