"""How one output file differs from another. Both are read a block at a time, so that their length costs no memory."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from io_formats.output.blocks import Blocks, OutputFile
from io_formats.output.columns import KEYS
from io_formats.output.files import Layout
from io_formats.output.rows import Rows, date_text, ordinals
from io_formats.problems import InputError
from nutsfor_py.checks.verdict import ColumnDifference, Fault

ROLES = ("reference", "candidate")
_LAST_DIGIT = 1.0001e-7  # two roundings of nearly the same value can be this far apart


@dataclass
class FileDifferences:
    faults: list[Fault] = field(default_factory=list)
    columns: list[ColumnDifference] = field(default_factory=list)
    last_rows: dict[str, NDArray[np.int64]] = field(default_factory=dict)  # by role
    respaced: bool = False  # the cells have other widths or separators


class _Side:
    """One of the two files. Once it has shown a fault, it gives no more rows."""

    def __init__(self, role: str, file: OutputFile) -> None:
        self.role, self.file = role, file
        self.fault: Fault | None = None
        self.lacking, self.first_lacking = 0, ""  # of the other's rows
        try:
            self.blocks = Blocks(file)
        except InputError as error:
            self._damaged(error)

    def horizon(self) -> int | None:
        """The ordinal of the last row at hand."""
        try:
            last = [] if self.fault else ordinals(self.blocks.peek().when[-1:]).tolist()
        except InputError as error:
            self._damaged(error)
            return None
        return last[0] if last else None

    def take(self, until: int) -> Rows | None:
        try:
            rows = None if self.fault else self.blocks.take(until)
        except InputError as error:
            self._damaged(error)
            return None
        if rows and not np.isfinite(rows.values).all():
            row, column = np.argwhere(~np.isfinite(rows.values))[0]
            place = (
                f"{date_text(self.file.layout.table.step, rows.when[row])}, column {rows.when.shape[1] + column + 1}"
            )
            self.fault = Fault(
                self.file.name, "damaged", f"the {self.role} has NaN, infinity or stars, first in {place}"
            )
        return None if self.fault else rows

    def lacks(self, when: NDArray[np.int64]) -> None:
        if len(when) and not self.lacking:
            self.first_lacking = date_text(self.file.layout.table.step, when[0])
        self.lacking += len(when)

    def _damaged(self, error: InputError) -> None:
        problem = error.problems[0]
        line = f", line {problem.line}" if problem.line else ""
        self.fault = Fault(self.file.name, "damaged", f"in the {self.role}{line}: {problem.cause}")


class _Sums:
    """What NMAE and CRM are made of, for each column."""

    def __init__(self, file: OutputFile, layers: int, tolerance: float) -> None:
        self._file, self._tolerance = file, tolerance
        self._variables = list(_variables(file.layout, file.layer, layers))
        self._sums = np.zeros((4, len(self._variables)))
        self._first_dates: dict[int, str] = {}
        self.rows = 0

    def add(self, when: NDArray[np.int64], expected: NDArray[np.floating], found: NDArray[np.floating]) -> None:
        size, shortfall = np.abs(expected), expected - found
        miss = np.maximum(np.abs(shortfall) - (_LAST_DIGIT if self._tolerance else 0), 0)
        self._sums += [part.sum(axis=0) for part in (size, np.abs(shortfall), shortfall, miss)]
        self.rows += len(when)
        outside = miss > self._tolerance * size
        for place in set(np.flatnonzero(outside.any(axis=0)).tolist()).difference(self._first_dates):
            self._first_dates[place] = date_text(self._file.layout.table.step, when[outside[:, place].argmax()])

    def columns(self) -> Iterator[ColumnDifference]:
        keys = len(KEYS[self._file.layout.table.step])
        for place, (size, distance, shortfall, miss) in enumerate(self._sums.T.tolist()):
            if size:
                scores = distance / size, shortfall / size
            else:
                scores = (math.inf, math.copysign(math.inf, shortfall)) if miss else (0.0, 0.0)
            verdict = self._tolerance, miss <= self._tolerance * size, self._first_dates.get(place)
            variable, layer = self._variables[place]
            yield ColumnDifference(self._file.name, keys + place + 1, variable, layer, scores[0], scores[1], *verdict)


def compare_files(reference: OutputFile, candidate: OutputFile, tolerance: float, excerpt: bool) -> FileDifferences:
    theirs, ours = sides = _Side(ROLES[0], reference), _Side(ROLES[1], candidate)
    comparable = not (theirs.fault or ours.fault) and theirs.blocks.layers == ours.blocks.layers
    sums = _Sums(reference, theirs.blocks.layers if comparable else 0, tolerance)
    while horizons := [horizon for side in sides if (horizon := side.horizon()) is not None]:
        expected, found = (side.take(min(horizons)) for side in sides)
        if comparable and expected and found:
            _, in_theirs, in_ours = np.intersect1d(ordinals(expected.when), ordinals(found.when), True, True)
            sums.add(expected.when[in_theirs], expected.values[in_theirs], found.values[in_ours])
            ours.lacks(np.delete(expected.when, in_theirs, axis=0))
            theirs.lacks(np.delete(found.when, in_ours, axis=0))
    outcome = FileDifferences([side.fault for side in sides if side.fault])
    outcome.last_rows = {side.role: side.blocks.last[0] for side in sides if not side.fault and side.blocks.last.size}
    if not outcome.faults:
        if reference.layout.names_line is not None:  # or else the original's header and widths are not known
            outcome.faults += _other_layout(reference.name, theirs.blocks, ours.blocks)
            outcome.respaced = not outcome.faults and theirs.blocks.spacing != ours.blocks.spacing
        for side in (ours,) if excerpt else (ours, theirs):
            if side.lacking:
                count = f"{side.lacking} rows are" if side.lacking > 1 else "1 row is"
                message = f"{count} missing from the {side.role}, first {side.first_lacking}"
                outcome.faults.append(Fault(reference.name, "rows", message))
        outcome.columns = list(sums.columns()) if sums.rows else []
    return outcome


def _other_layout(name: str, theirs: Blocks, ours: Blocks) -> Iterator[Fault]:
    """Padding, and signs such as µ that an encoding may lose, are no difference of layout."""
    first, second = ([[re.sub(r"[^ ->@-~]", "", c) for c in line] for line in b.header] for b in (theirs, ours))
    if theirs.layers != ours.layers:
        yield Fault(name, "layout", f"the reference has {theirs.layers} layers, and the candidate {ours.layers}")
    elif list(filter(None, first)) != list(filter(None, second)):
        same = [one == other for one, other in zip(first, second, strict=False)]
        yield Fault(name, "layout", f"the headers differ, from line {[*same, False].index(False) + 1}")


def _variables(layout: Layout, layer: int | None, layers: int) -> Iterator[tuple[str, int | None]]:
    yield from ((f"{layout.table.name}.{column.name}", layer) for column in layout.table.columns)
    if table := layout.layer_table:
        yield from ((f"{table.name}.{column.name}", n) for column in table.columns for n in range(1, layers + 1))
