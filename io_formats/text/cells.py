"""Text to records and cells: line ends, separators and quotes."""

import re
from collections.abc import Sequence
from functools import cache

from io_formats.text.numbers import is_number

SPACES = " "  # as a separator: any run of blanks
_PADDING = " \t\r\n\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff\x0b\x0c\x1a\0"
_LINE = re.compile(r"[^\r\n]*(?:\r\r\n|\r\n|\r|\n)|[^\r\n]+")
_SEP_LINE = re.compile(r'"?sep=(.)"?[\t;, ]*', re.IGNORECASE)
_QUOTED = r'"(?:[^"]|"")*+"'
_LONGEST_NOTE = 20  # lines in one quoted cell


def split_lines(text: str) -> list[str]:
    """The lines with their ends, be they CRLF, LF or CR."""
    if any(odd in text for odd in ("\r\r\n", *"\x0b\x0c\x1c\x1d\x1e\x85\u2028\u2029")):
        return _LINE.findall(text)
    return text.splitlines(keepends=True)  # quicker, but it would also split at those


def declared_separator(line: str) -> str | None:
    """The separator of Excel's `sep=;` line."""
    found = _SEP_LINE.fullmatch(line.rstrip("\r\n"))
    return found[1] if found else None


@cache
def _cell_pattern(separator: str) -> re.Pattern[str]:
    if separator == SPACES:
        return re.compile(rf"{_QUOTED}(?!\S)|[^\s\x1a\0\u200b\ufeff]+")
    mark = re.escape(separator)
    return re.compile(rf"(?:^|(?<={mark}))(?:[ \xa0]*+{_QUOTED}[ \xa0]*+(?={mark}|\Z)|[^{mark}]*)")


def cell_spans(record: str, separator: str) -> list[tuple[int, int]]:
    """Where each cell of a record starts and ends, with its quotes and padding."""
    record, pattern = record.rstrip("\r\n"), _cell_pattern(separator)
    if separator == SPACES:
        return [found.span() for found in pattern.finditer(record)]
    spans, start = [], 0
    while start <= len(record) and (found := pattern.match(record, start)):
        spans.append(found.span())
        start = found.end() + 1
    return spans


def split_cells(record: str, separator: str) -> list[str]:
    """The cells of a record, without quotes or padding."""
    if '"' not in record and separator != SPACES:
        return [cell.strip(_PADDING) for cell in record.split(separator)]
    cells = [record[start:end].strip(_PADDING) for start, end in cell_spans(record, separator)]
    return [
        cell[1:-1].replace('""', '"').strip(_PADDING) if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell
        for cell in cells
    ]


def join_quoted(lines: list[str], separator: str) -> tuple[list[str], list[int]]:
    """The records, and the line on which each starts: a quoted cell may hold line breaks.

    Two stray quotes must not swallow the rows between them, so lines that look like rows are never joined.
    """
    records, starts, index = [], [], 0
    while index < len(lines):
        end = index + 1
        if lines[index].count('"') % 2:
            for last in range(index + 1, min(index + _LONGEST_NOTE, len(lines))):
                inside, quote, _ = lines[last].partition('"')
                if sum(map(is_number, split_cells(inside, separator))) > 1:
                    break
                if quote:
                    joined = "".join(lines[index : last + 1])
                    cells = (joined[start:stop] for start, stop in cell_spans(joined, separator))
                    if all(re.fullmatch(_QUOTED, cell.strip()) for cell in cells if "\n" in cell or "\r" in cell):
                        end = last + 1
                    break
        records.append("".join(lines[index:end]))
        starts.append(index + 1)
        index = end
    return records, starts


def detect_separator(lines: Sequence[str]) -> str:
    """The separator that makes most numbers out of the first lines."""
    sample = [line[:2000] for line in lines[:2000] if line.strip()][:60]
    if sample and all("\t" in line and ";" not in line and ",\t" not in line for line in sample):
        return "\t"
    rows = {mark: [split_cells(line, mark) for line in sample] for mark in ("\t", ";", ",", "|", SPACES)}
    split = {mark: sum(len(row) > 1 for row in rows[mark]) for mark in rows}
    numbers = {mark: sum(is_number(cell) for row in rows[mark] if len(row) > 1 for cell in row) for mark in rows}
    best = max("\t;,|", key=lambda mark: numbers[mark] + split[mark])
    if numbers[SPACES] > numbers[best]:
        with_commas = [word for row in rows[SPACES] for word in row if "," in word]
        decimal_commas = best == "," and 2 * sum(map(is_number, with_commas)) > len(with_commas)
        if decimal_commas or (2 * split[best] < len(sample) and 2 * numbers[best] < numbers[SPACES]):
            return SPACES
    return best
