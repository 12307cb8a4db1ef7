"""Cells that hold no measured number: words and codes for a missing value, and values beyond a limit of detection."""

import re
from collections.abc import Callable, Iterable
from enum import Enum

import numpy as np
from numpy.typing import NDArray

from io_formats.problems import Problem
from io_formats.text.labels import label_key
from io_formats.text.numbers import DecimalMarks, parse_number, quoted, split_limit


class Gap(Enum):
    """Each kind of cell: what it is, and what is done with it."""

    MISSING = "marks a missing value", "It is taken as not known."
    CODE = "is taken for a missing-value code", "It is left out, as an empty cell would be."
    IMPOSSIBLE = "is impossible", "It is left out."
    BELOW_LIMIT = "is below the limit of detection", "Half the limit is used."
    UNDETECTED = (
        "is below the limit of detection, or was not determined",
        "It is left out, which may raise the mean. To count it, enter half the limit.",
    )
    BEYOND_RANGE = "is beyond the range of measurement", "It is left out, which may bias the mean."
    TRACE = "marks a trace", "It is taken as 0."
    NEAR_BOUND = (
        "is just outside what is possible, as formulas and sensors give",
        "It is set to the nearest possible value.",
    )


_MISSING = re.compile(  # of a cell's letters alone, in several languages
    r"n[abcmrsv]|nan|nat|null|none|nil|m[vq]?|miss(?:ing)?|no(?:data|value|sample)|unknown|dry|empty|ka|sd|nvt"
    r"|not(?:measured|available|analy[sz]ed|sampled)|fehl(?:t|wert)|manquante?"
)
_UNDETECTED = re.compile(
    r"n[dng]|b(?:dl?|l[dq]|ql|g)|lo?[dq]|m?dl|ldd|nwg|u(?:bg?|ng)|not(?:detected|determined)|nondetect"
    r"|belowdetection(?:limit)?"
)
_TRACE = frozenset(("t", "tr", "trace", "traces", "sp", "spur", "spuren", "ip"))
_NEGATIVE_CODE = re.compile(r"-(?:1|9+(?:\.9+)?|9{2,}[0-8]|[5-8]9{3,}|([678])\1+(?:\.\1+)?|3276[78]|214748364[78])")
_POSITIVE_CODE = re.compile(r"9{2,}(?:\.9+)?|8{3,}(?:\.8+)?|7{4,}|32767|65535")
_FILL_VALUES = 1e20  # and beyond: those of NetCDF files and loggers
_NAMED = 6  # cells in a warning


def read_gap(cell: str, marks: DecimalMarks) -> tuple[Gap, float] | None:
    """What a cell that is no number stands for, and the value to use. None if it is just a bad cell."""
    side, limit = split_limit(cell)
    if side:
        return (Gap.BELOW_LIMIT, parse_number(limit, marks) / 2) if side == "<" else (Gap.BEYOND_RANGE, np.nan)
    key = label_key(cell)
    if _UNDETECTED.fullmatch(key) or (cell.startswith("<") and not any(map(str.isdigit, cell))):
        return Gap.UNDETECTED, np.nan
    if key in _TRACE:
        return Gap.TRACE, 0.0
    if _MISSING.fullmatch(key) or (cell and not cell.strip("-–—_.?*/ ")):
        return Gap.MISSING, np.nan
    return None


def is_code(value: float) -> bool:
    """Whether a number has the look of a missing-value code: -9999, -9, -888.88, 999.9."""
    text = f"{value:.10g}"
    return abs(value) >= _FILL_VALUES or bool(_NEGATIVE_CODE.fullmatch(text) or _POSITIVE_CODE.fullmatch(text))


def find_codes(values: NDArray[np.float64], possible: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Which of a column's numbers, as written, are codes: those that look so, and are impossible or far from the rest.

    A temperature of -9 is no code, nor is a deposition of 999 among others of 1,200.
    """
    suspect = (np.abs(values) >= 99) | (~possible & (values < 0))
    codes = np.zeros(values.shape, dtype=bool)
    alike = [value for value in np.unique(values[suspect]).tolist() if is_code(value)] if suspect.any() else []
    if not alike:
        return codes
    others = np.abs(values[possible & ~np.isin(values, alike) & ~np.isnan(values)])
    for value in alike:
        short = sum(map(str.isdigit, f"{value:.10g}")) <= 3  # and so more often a true value
        times = 3 if not short else np.inf if abs(value) < 100 else 5 if len(others) >= 100 else 10
        far = others.any() and abs(value) > times * others.max()
        codes |= (values == value) & (~possible | far | (value <= -999 and abs(value) > others.max(initial=0)))
    return codes


class Gaps:
    """The cells of one table that were not taken as written, to be named in one warning for each kind."""

    def __init__(self, place: Callable[[int, str], tuple[Problem, str]]) -> None:
        """`place` gives, for a row's index and a column's name, a blank warning at that cell and the cell's text."""
        self._place = place
        self._cells: dict[Gap, list[tuple[int, str]]] = {}

    def add(self, kind: Gap, name: str, indexes: Iterable[int]) -> None:
        self._cells.setdefault(kind, []).extend((index, name) for index in indexes)

    def warnings(self) -> list[Problem]:
        found = []
        for kind, cells in self._cells.items():
            if cells:
                (first, text), *others = (self._place(*cell) for cell in sorted(cells)[:_NAMED])
                what, done = kind.value
                if others:
                    named = ", ".join(f"{place.column}{place.line} ({text[:20]})" for place, text in others)
                    more = f" and {len(cells) - _NAMED:,} more" if len(cells) > _NAMED else ""
                    done += f" There are {len(cells):,} such cells: this one, {named}{more}."
                at = (first.file, first.line, first.column, first.label)
                found.append(Problem(f"{quoted(text)} {what}.", done, *at, "warning"))
        return found
