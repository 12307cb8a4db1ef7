"""A file or sheet as rows of text cells that know their place."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from io_formats.problems import InputError, Problem
from io_formats.text.cells import (
    SPACES,
    cell_spans,
    declared_separator,
    detect_separator,
    join_quoted,
    split_cells,
    split_lines,
)
from io_formats.text.encoding import decode, guess_warning
from io_formats.text.long_text import LONG, Lines
from io_formats.text.numbers import DecimalMarks, NotANumber, format_number, may_be_thousands, parse_number

MAX_LINES = 8_000_000
MAX_LINE_LENGTH = 200_000  # characters
_TOP = 1000  # lines of a long file, which hold its header and show its style


def column_letters(column: int) -> str:
    """A spreadsheet's name for a column counted from 0: A, B, ..., Z, AA."""
    above, letter = divmod(column, 26)
    return (column_letters(above - 1) if above else "") + chr(ord("A") + letter)


class Grid:
    """Rows of trimmed text cells. Rows and columns count from 0; messages count lines from 1."""

    separator = ""  # none in a sheet
    warnings: Sequence[Problem] = ()  # about the file as a whole

    def __init__(self, rows: Sequence[list[str]], file: str, lines: Sequence[int] = ()) -> None:
        self._rows, self.file, self._starts = rows, file, lines

    def __len__(self) -> int:
        return len(self._rows)

    def row(self, row: int) -> list[str]:
        return self._rows[row]

    def line(self, row: int) -> int:
        return self._starts[row] if self._starts else row + 1

    @cached_property
    def marks(self) -> DecimalMarks:
        return DecimalMarks()

    @cached_property
    def point_in_doubt(self) -> tuple[int, int] | None:
        """The first cell such as 1.650, if no cell shows that the point is the decimal mark."""
        return None

    @property
    def spaced(self) -> bool:
        """Whether blanks separate the cells, so that empty cells vanish and a label may span several."""
        return self.separator == SPACES

    def cell(self, row: int, column: int) -> str:
        cells = self.row(row)
        return cells[column] if column < len(cells) else ""

    def plain_rows(self, rows: range, width: int) -> Iterable[object]:
        """For each row, something true if it is certainly just `width` ordinary numbers. Only a shortcut."""
        return [False] * len(rows)

    def plain_block(self, start: int, stop: int, width: int) -> range:
        """The rows from `start` to the last filled one, if they are very many and all plain. Only a shortcut."""
        return range(0)

    def block_numbers(self, rows: Sequence[int], columns: Sequence[int]) -> NDArray[np.float64] | None:
        """Cells of the rows that `plain_block` has found, else None."""
        return None

    def plain_numbers(self, rows: Sequence[int], columns: Sequence[int]) -> NDArray[np.float64] | None:
        """A block of cells if all are ordinary finite numbers, else None. Only a shortcut."""
        return None

    def problem(
        self,
        row: int | None,
        column: int | None,
        cause: str,
        remedy: str = "",
        *,
        label: str = "",
        severity: Literal["error", "warning"] = "error",
    ) -> Problem:
        line = None if row is None else self.line(row)
        letters = "" if column is None else column_letters(column)
        return Problem(cause, remedy, self.file, line, letters, label, severity)

    def number(self, row: int, column: int, problems: list[Problem], *, label: str = "") -> float:
        """The number in a cell. If there is none, NaN, and `problems` gains the reason."""
        try:
            return parse_number(self.cell(row, column), self.marks)
        except NotANumber as refusal:
            problems.append(self.problem(row, column, refusal.cause, refusal.remedy, label=label))
            return float("nan")


class TextGrid(Grid):
    """The grid of a delimited text file. Rows are split on demand, so a long file costs little more than its text."""

    def __init__(self, data: bytes, file: str) -> None:
        self.file = file
        self.decoded = decode(data, file)
        text, decoded = self.decoded.text, self.decoded
        feeds, returns = text.count("\n"), text.count("\r")
        if max(feeds, returns) > MAX_LINES:
            raise InputError(Problem(f"The file has more than {MAX_LINES:,} lines, the limit.", "Shorten it.", file))
        self.has_quotes = '"' in text
        self._block: tuple[range, list[NDArray[np.float64]]] = range(0), []
        lines: Sequence[str]
        ends_in_feeds = not returns or returns == text.count("\r\n")
        if len(data) > LONG and ends_in_feeds and not decoded.encoding.startswith(("utf-16", "utf-32")):
            lines = Lines(data, decoded.encoding, len(decoded.byte_order_mark))
            longest = lines.longest
        else:
            lines = split_lines(text)
            longest = max(map(len, lines), default=0)
        if longest > MAX_LINE_LENGTH:
            cause = f"A line has more than {MAX_LINE_LENGTH:,} characters, the limit."
            raise InputError(Problem(cause, "Check that it is the right file.", file))
        if self.decoded.guessed:
            self.warnings = [guess_warning(self.decoded, file)]
        declared = declared_separator(lines[0]) if lines else None
        self.has_sep_line = declared is not None
        self.separator = declared or detect_separator(lines)
        self.records: Sequence[str] = lines
        self._starts = []
        if isinstance(lines, Lines):
            quoted_rows = len(lines) <= _TOP or lines.holds(b'"', _TOP)
            if not quoted_rows and not any(line.count('"') % 2 for line in lines[:_TOP]):  # R quotes the labels alone
                return
            self.records = split_lines(text)
        if self.has_quotes:
            self.records, self._starts = join_quoted(list(self.records), self.separator)

    def __len__(self) -> int:
        return len(self.records)

    def row(self, row: int) -> list[str]:
        return [] if row == 0 and self.has_sep_line else split_cells(self.records[row], self.separator)

    @cached_property
    def marks(self) -> DecimalMarks:
        if "," not in self.decoded.text or (self.separator == "," and not self.has_quotes):
            return DecimalMarks()
        if isinstance(self.records, Lines):  # the top decides, unless the other mark comes further down
            top = DecimalMarks.of(cell for row in range(_TOP) for cell in self.row(row))
            others = b"." if top.only_comma else b"" if self.separator == "," else b","
            if (top.point or top.comma) and not (others and self.records.holds(others, _TOP)):
                return top
        return DecimalMarks.of(cell for row in range(len(self)) for cell in self.row(row))

    def plain_block(self, start: int, stop: int, width: int) -> range:
        if not isinstance(self.records, Lines) or (self.marks.point and self.marks.comma):
            return range(0)
        while stop > start and not any(self.row(stop - 1)):
            stop -= 1
        rows, decimal = range(start, stop), "," if self.marks.comma else "."
        if len(rows) > _TOP and (columns := self.records.numbers(rows, width, self.separator, decimal)):
            self._block = rows, columns
        return self._block[0]

    def block_numbers(self, rows: Sequence[int], columns: Sequence[int]) -> NDArray[np.float64] | None:
        block, numbers = self._block
        if not len(rows) or not block or not columns or max(columns) >= len(numbers):
            return None
        wanted: slice | NDArray[np.int64]
        if isinstance(rows, range):
            wanted, least, most = slice(rows.start - block.start, rows.stop - block.start), rows[0], rows[-1]
        else:
            wanted, least, most = np.array(rows) - block.start, min(rows), max(rows)
        return np.array([numbers[c][wanted] for c in columns]).T if least in block and most in block else None

    def forget_block(self) -> None:
        self._block = range(0), []

    @cached_property
    def point_in_doubt(self) -> tuple[int, int] | None:
        first = None
        for row in range(len(self)) if "." in self.decoded.text and not self.marks.comma else ():
            for position, cell in enumerate(self.row(row) if "." in self.records[row] else ()):
                if may_be_thousands(cell):
                    first = first or (row, position)
                elif "." in cell and DecimalMarks.of([cell]).point:
                    return None
        return first

    def plain_rows(self, rows: range, width: int) -> Iterable[object]:
        mark = " +" if self.spaced else re.escape(self.separator)
        plain = re.compile(rf"[0-9]+(?:{mark}[0-9.eE+-]++){{{width - 1}}}[\t;, \r\n]*")
        return map(plain.fullmatch, map(self.records.__getitem__, rows))

    def plain_numbers(self, rows: Sequence[int], columns: Sequence[int]) -> NDArray[np.float64] | None:
        records = [self.records[row] for row in rows]
        if self.marks.comma or not columns or (self.has_quotes and any('"' in record for record in records)):
            return None
        try:
            delimiter = None if self.spaced else self.separator
            values = np.loadtxt(records, delimiter=delimiter, usecols=columns, comments=None, ndmin=2)
        except ValueError:
            return None
        return values if len(values) == len(rows) and np.isfinite(values).all() else None

    def edited(self, changes: Mapping[tuple[int, int], float]) -> bytes:
        """The file's bytes with new numbers in some (row, column) cells, in its own style; all else stays."""
        records = list(self.records)
        for (row, column), value in changes.items():
            text = format_number(value)
            if (self.marks.comma or "." not in self.decoded.text) and text[-4:-3] == "." and "E" not in text:
                text += "0"  # a fourth decimal keeps 1,234 unambiguous whatever becomes of the other cells
            if self.marks.only_comma:
                text = text.replace(".", ",")
                text = f'"{text}"' if self.separator == "," else text
            start, end = cell_spans(records[row], self.separator)[column]
            records[row] = records[row][:start] + text + records[row][end:]
        return self.decoded.encode("".join(records))
