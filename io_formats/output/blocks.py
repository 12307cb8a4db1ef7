"""One output file, read a block at a time: as a run writes it, or as a spreadsheet has saved it again."""

import codecs
import io
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from io_formats.output.columns import KEYS, STEPS_A_YEAR
from io_formats.output.files import Layout
from io_formats.output.rows import Rows, ordinals
from io_formats.problems import InputError, Problem
from io_formats.text.cells import split_cells

BLOCK = 1 << 22  # bytes
_FIRST_ROW = re.compile(
    rb'^[ \t"]*(?:-?\d+(?:\.\d+)?(?:E[+-]\d+)?|NaN|[+-]?Infinity|\*+|-?\d+,\d+(?:E[+-]\d+)?(?=[ "]*[;\t"]))[ "]*[;\t,]',
    re.MULTILINE | re.IGNORECASE,
)
_RUN_AGAIN = "Run the site again, or restore the file."


@dataclass(frozen=True)
class OutputFile:
    name: str  # as a run writes it, such as "CEC/CEC Layer 2.csv"
    path: Path
    layout: Layout
    layer: int | None


class Blocks:
    """The rows of a file, in order. Raises InputError where it is damaged or has other columns than we know.

    Values are (row, column) as in the file; NaN where the original printed stars. The file is open only while a block
    is read, so that thousands can be read side by side.
    """

    def __init__(self, file: OutputFile, block: int = BLOCK) -> None:
        self.file, self._block, self._recoded = file, block, b""
        with file.path.open("rb") as stream:
            top = stream.read(1 << 18)
            if top.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # Excel's "Unicode text"
                top = self._recoded = (top + stream.read()).decode("utf-16", "replace").encode()
        if not (first := _FIRST_ROW.search(top)):
            raise self._damaged("The file has no rows of numbers between semicolons.", None)
        first_row = top[first.start() :].partition(b"\n")[0].rstrip(b"\r").decode("latin-1")
        self._separator = next(mark for mark in ";\t," if mark in first_row)
        lines = decode(top[: first.start()].removeprefix(codecs.BOM_UTF8)).splitlines()
        self.header = tuple(tuple(self._cells(line)) for line in lines)
        self.spacing = (*lines, *map(len, first_row.split(self._separator)))  # what a spreadsheet does not keep
        self._columns, self._marks = len(self._cells(first_row)), first_row.count(self._separator)
        self._offset, self._line, self._keys = first.start(), len(lines) + 1, len(KEYS[file.layout.table.step])
        self.layers = self._check_columns()  # in each row, for the hydrology files; otherwise 0
        self.last = np.empty((0, self._keys), np.int64)  # the date of the last row that was read
        self._ahead = Rows(self.last, np.empty((0, self._columns - self._keys)))

    def most_rows(self) -> int:
        with self._open() as stream:
            return sum(piece.count(b"\n") for piece in iter(lambda: stream.read(BLOCK), b"")) + 1

    def peek(self) -> Rows:
        """Some of the rows that come next, and none at the end."""
        while not len(self._ahead.when):
            with self._open() as stream:
                data = stream.read(self._block) + stream.readline()
            if not data:
                break
            if not data.endswith(b"\n") and data.rpartition(b"\n")[2].strip(b"\x1a ;,\t"):
                raise self._damaged("The file is cut short: its last line has no end.", self._line + data.count(b"\n"))
            cells = self._numbers(data)
            self._ahead = Rows(self._dates(cells[:, : self._keys]), cells[:, self._keys :])
            self._offset, self._line = self._offset + len(data), self._line + data.count(b"\n")
        return self._ahead

    def take(self, until: int | None = None) -> Rows:
        """The rows up to and including an ordinal of time, or else the next block."""
        parts = []
        while True:
            when, values = self.peek()
            count = len(when) if until is None else int(np.searchsorted(ordinals(when), until, side="right"))
            parts.append(Rows(when[:count], values[:count]))
            self._ahead = Rows(when[count:], values[count:])
            if until is None or count < len(when) or not count:
                return Rows(*map(np.concatenate, zip(*parts, strict=True))) if len(parts) > 1 else parts[0]

    def _open(self) -> BinaryIO:
        stream = io.BytesIO(self._recoded) if self._recoded else self.file.path.open("rb")
        stream.seek(self._offset)
        return stream

    def _damaged(self, cause: str, line: int | None, remedy: str = _RUN_AGAIN, label: str = "") -> InputError:
        return InputError(Problem(cause, remedy, str(self.file.path), line, label=label))

    def _cells(self, line: str) -> list[str]:
        cells = split_cells(line, self._separator)
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def _check_columns(self) -> int:
        """Refuse columns that are not the ones we know, and give the number of layers that a row holds."""
        layout = self.file.layout
        expected, layers = self._keys + len(layout.table.columns), 0
        if layout.layer_table:
            layers = max(1, (self._columns - expected) // len(layout.layer_table.columns))
            expected += layers * len(layout.layer_table.columns)
        remedy = "It was edited, or written by a build of NutsFor with other columns."
        if self._columns != expected:
            raise self._damaged(
                f"The row has {self._columns} cells, where {expected} are expected.", self._line, remedy
            )

        def names(cells: tuple[str, ...] | list[str]) -> list[str]:
            # How the original heads other than 8 layers is unknown.
            return [re.sub(r"[^a-z0-9]", "", cell.lower()) for cell in cells[: 7 if layout.layer_table else expected]]

        if layout.names_line is None:
            return layers
        wanted = layout.header(layers)[layout.names_line]
        if names(wanted.rstrip("; ").split(";")) not in map(names, self.header):
            raise self._damaged(
                f'No header line names the columns as expected ("{wanted[:60].strip()}...").', 1, remedy
            )
        return layers

    def _numbers(self, data: bytes) -> NDArray[np.float64]:
        with suppress(ValueError):
            stream = io.BytesIO(data if self._separator == "," else data.replace(b",", b"."))
            mark, columns = self._separator, range(self._columns)
            if not data.isspace():
                cells = np.loadtxt(stream, delimiter=mark, usecols=columns, ndmin=2, comments=None, encoding="latin-1")
                if data.count(mark.encode()) == len(cells) * self._marks:
                    return cells
        rows = []  # the slow way, which copes with stars and quotes, and finds what is wrong
        for number, line in enumerate(data.decode("latin-1").split("\n"), self._line):
            if texts := self._cells(line):
                if len(texts) != self._columns:
                    raise self._damaged(f"The row has {len(texts)} cells, where {self._columns} are expected.", number)
                rows.append([self._number(text, number, place) for place, text in enumerate(texts, 1)])
        return np.array(rows).reshape(-1, self._columns)

    def _number(self, text: str, line: int, place: int) -> float:
        try:
            return np.nan if set(text) == {"*"} else float(text.replace(",", "."))
        except ValueError:
            raise self._damaged(f'"{text[:40]}" is not a number.', line, label=f"cell {place}") from None

    def _dates(self, keys: NDArray[np.float64]) -> NDArray[np.int64]:
        wrong = ~((np.abs(keys) < 1e9) & (keys == np.rint(keys))).all(axis=1)
        when = np.where(wrong[:, None], 0, keys).astype(np.int64)
        if when.shape[1] == 2:
            wrong |= (when[:, 1] < 1) | (when[:, 1] > STEPS_A_YEAR[self.file.layout.table.step])
        since = np.concatenate([self.last, when])
        wrong[1 - len(self.last) :] |= np.diff(ordinals(since)) <= 0
        if wrong.any():
            cause = "The row's date is impossible, or does not come after that of the row above."
            raise self._damaged(cause, self._line + int(wrong.argmax()))
        self.last = since[-1:].copy()
        return when


def decode(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")
