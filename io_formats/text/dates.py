"""Dates in any usual spelling. A column is read as a whole, since one cell seldom shows how it is meant."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from io_formats.text.numbers import quoted

Parts = tuple[int, int, int]  # year, month and day; 0 for a month or a day that is not given

DATE_LABELS = (
    *("dates", "datum", "fecha", "data", "dato", "time", "datetime", "date_time", "timestamp", "valid_time"),
    *("yyyymmdd", "yyyy-mm-dd", "aaaammjj", "mess_datum", "local_date", "obs_date", "date_observed"),
    *("sample_date", "sampling_date", "collection_date", "date_sampled", "date_sampling", "sampled"),
    *("date_prélèvement", "date_de_prélèvement", "probenahmedatum", "probenahme", "pvm"),
)
YEAR_LABELS = ("yr", "yyyy", "an", "année", "jahr", "jaar", "año", "anno", "år", "rok", "vuosi")
MONTH_LABELS = ("mo", "mon", "mois", "monat", "maand", "mes", "mese", "månad", "kk")
DAY_LABELS = ("dy", "dd", "day_of_month", "jour", "tag", "dag", "día", "giorno", "pv")
DAY_OF_YEAR_LABELS = ("day_of_year", "yday", "jday", "julian_day", "julian", "jour_julien", "daynumber")

_MONTH_NAMES = (  # English, French, German, Dutch, Spanish, Italian, Portuguese and Scandinavian; and Roman numbers
    "january janvier januar janner januari enero gennaio janeiro i",
    "february fevrier februar februari febrero febbraio fevereiro ii",
    "march mars marz maerz mrz maart mrt marzo marco marts iii",
    "april avril abril aprile iv",
    "may mai mei mayo maggio maio maj v",
    "june juin juni junio giugno junho vi",
    "july juillet juli julio luglio julho vii",
    "august aout augustus agosto augusti viii",
    "september septembre septiembre settembre setembro ix",
    "october octobre oktober octubre ottobre outubro x",
    "november novembre noviembre novembro xi",
    "december decembre dezember diciembre dicembre dezembro desember xii",
)
_TIME = re.compile(r"(?:[ t_]|, )\s*[0-9]{1,2}:[0-9]{2}(?::[0-9.]+)? ?(?:[ap]m)? ?(?:z|utc|gmt|ces?t|[+-][0-9:]+)?$")
_NUMERIC = re.compile(r"([0-9]{1,5}) ?([-/. _]) ?([0-9]{1,2}) ?\2 ?([0-9]{1,4})\.?")
_YEAR_MONTH = re.compile(r"([0-9]{4,5})(?:[-/_]|m|\.(?=0))([0-9]{1,2})|([0-9]{1,2})[-/.]([0-9]{4})")
_DIGITS = re.compile(r"([0-9]{4,14})(?:[.,]([0-9]+))?")
_SMALL_WORDS = frozenset(("de", "del", "of", "st", "nd", "rd", "th", "er", "le"))
_EXCEL_DAY_ZERO = datetime.date(1899, 12, 30)
_EXCEL_CENTURY = 30  # Excel reads the years 00 to 29 as 2000 to 2029, and 30 to 99 as 1930 to 1999
_FIRST_SERIAL, _FIRST_SERIAL_AMONG_YEARS, _LAST_SERIAL = 10_000, 18_264, 73_415  # 1927, 1950 and 2100
_ORDERS = {"day": (2, 1, 0), "month": (2, 0, 1), "year": (0, 1, 2)}  # by what is first: where year, month and day are
_MONTH_LENGTHS = np.array([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_WRITE_IT = "Write it as 2005-03-31."


class UnclearDates(ValueError):
    """The column could be read in two ways. `index` is that of a cell that shows it."""

    def __init__(self, index: int, cause: str, remedy: str = "Write the dates as 2005-03-31.") -> None:
        super().__init__(index, cause, remedy)
        self.index, self.cause, self.remedy = index, cause, remedy


@dataclass
class Dates:
    """`parts` is (row, 3), all 0 in a row that has a fault. `notes` say what was assumed, each from which row."""

    parts: NDArray[np.int64]
    faults: dict[int, tuple[str, str]] = field(default_factory=dict)  # cause and remedy
    notes: list[tuple[int, str]] = field(default_factory=list)


def is_leap(years: NDArray[np.int64]) -> NDArray[np.bool_]:
    return (years % 4 == 0) & ((years % 100 != 0) | (years % 400 == 0))


def exist(parts: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Which rows of year, month and day are in the calendar."""
    years, months, days = parts.T
    lengths = _MONTH_LENGTHS[months.clip(0, 12)] + ((months == 2) & is_leap(years))
    return (years > 0) & (months >= 0) & (months <= 12) & (days >= 0) & (days <= lengths)


def as_days(parts: NDArray[np.int64]) -> NDArray[np.datetime64]:
    """The first day of each date, or NaT."""
    years, months, days = parts.T
    firsts = (12 * (years - 1970) + months.clip(1) - 1).astype("datetime64[M]").astype("datetime64[D]")
    return np.where(years > 0, firsts + (days.clip(1) - 1).astype("timedelta64[D]"), np.datetime64("NaT", "D"))


def as_parts(days: NDArray[np.datetime64]) -> NDArray[np.int64]:
    months = days.astype("datetime64[M]")
    count = months.astype(np.int64)
    parts = np.column_stack([count // 12 + 1970, count % 12 + 1, (days - months).astype(np.int64) + 1])
    return np.where(np.isnat(days)[:, None], 0, parts)


@lru_cache(maxsize=1024)
def month_number(name: str) -> int:
    """The month that a name or its abbreviation stands for, or 0."""
    name = _plain(name).rstrip(".")
    fitting = [
        number
        for number, names in enumerate(map(str.split, _MONTH_NAMES), 1)
        if name in names or (len(name) >= 3 and any(known.startswith(name) for known in names[:-1]))
    ]
    return fitting[0] if len(fitting) == 1 else 0


def read_dates(cells: Sequence[str], *, whole_days: bool = False, label: str = "") -> Dates:
    """A column's dates. With `whole_days`, a month or a year alone is a fault. Raises UnclearDates.

    A `label` such as `Date (dd/mm/yyyy)` settles which part is first.
    """
    dates = Dates(np.zeros((len(cells), 3), dtype=np.int64))
    kinds: dict[str, dict[int, Parts]] = {}
    for index, cell in enumerate(cells):
        kind, parts = _split(cell, whole_days)
        kinds.setdefault(kind, {})[index] = parts
    for kind, found in kinds.items():
        rows, numbers = np.array(list(found)), np.array(list(found.values()), dtype=np.int64)
        first, example = int(rows[0]), quoted(cells[rows[0]])
        if kind.startswith("unordered"):
            numbers = _in_order(numbers, kind, label, dates, rows, cells)
        elif kind == "serial":
            day = "-".join(f"{part:02}" for part in numbers[0])
            dates.notes.append((first, f"Numbers are read as Excel's serial dates: {example} is {day}."))
        elif kind == "month, short year" and (numbers[:, 0] <= 31).all() and len(set(numbers[:, 1].tolist())) < 3:
            raise UnclearDates(
                first, f"{example} may be a month of a year or a day of a month.", "Write it as 2011-03."
            )
        if "short year" in kind:
            numbers[:, 0] = _with_century(numbers[:, 0], rows, cells)
            note = f"Years have two digits: 00 to 29 are read as 2000 to 2029, and the others as 19xx, as in {example}."
            dates.notes.append((first, note))
        dates.parts[rows] = numbers
    wrong = ~exist(dates.parts) | (whole_days & (dates.parts[:, 2] == 0))
    for index in np.flatnonzero(wrong).tolist():
        if not cells[index]:
            cause = "The row has no date."
        elif exist(dates.parts[[index]])[0]:
            cause = f"{quoted(cells[index])} does not say which day it is."
        else:
            cause = f"{quoted(cells[index])} is {'no day of the calendar' if dates.parts[index, 0] else 'not a date'}."
        dates.faults[index] = cause, _WRITE_IT
    dates.parts[wrong] = 0
    return dates


def looks_like_a_date(cell: str) -> bool:
    """Whether a cell can be nothing but a day."""
    return not _DIGITS.fullmatch(cell) and all(_split(cell, whole_days=True)[1][:2])


def _plain(text: str) -> str:
    text = text[:80].casefold()
    if text.isascii():
        return text
    text = re.sub(r" ?[年月년월] ?", "-", text.replace("–", "-")).rstrip("日일-")
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def _split(cell: str, whole_days: bool) -> tuple[str, Parts]:
    """The kind of a cell, and its numbers: year, month and day, or as they stand if the kind is unordered."""
    text = _plain(cell).strip("'=\"")
    text = _TIME.sub("", text) if ":" in text else text
    if found := _NUMERIC.fullmatch(text):
        first, mark, second, third = found.groups()
        numbers = int(first), int(second), int(third)
        if not all(numbers[1 : 3 if len(first) >= 4 else 2]) or len(first) == 3 or len(third) == 3:
            return "", (0, 0, 0)
        if len(first) >= 4:
            return "", numbers
        kind = "unordered" + ", points" * (mark == ".") + ", short year" * (len(third) < 4)
        return kind, numbers
    if found := _YEAR_MONTH.fullmatch(text):
        return "", (int(found[1] or found[4]), int(found[2] or found[3]) or 13, 0)
    if found := _DIGITS.fullmatch(text):
        return _from_digits(found[1], bool((found[2] or "").strip("0")), whole_days)
    return _with_named_month(text)


def _from_digits(digits: str, has_fraction: bool, whole_days: bool) -> tuple[str, Parts]:
    if (_FIRST_SERIAL if whole_days else _FIRST_SERIAL_AMONG_YEARS) <= int(digits) <= _LAST_SERIAL:
        day = _EXCEL_DAY_ZERO + datetime.timedelta(int(digits))
        return "serial", (day.year, day.month, day.day)
    year = int(digits[:4])
    if has_fraction or (len(digits) > 5 and not 1000 <= year <= 2999):
        return "", (0, 0, 0)
    if len(digits) <= 5:
        return "", (int(digits), 0, 0)
    if len(digits) == 7:  # the year and the day of the year
        day = datetime.date(year, 1, 1) + datetime.timedelta(int(digits[4:]) - 1)
        return "", (year, day.month, day.day) if day.year == year else (0, 0, 0)
    return "", (year, int(digits[4:6]) or 13, (int(digits[6:8]) or 32) if len(digits) > 6 else 0)


def _with_named_month(text: str) -> tuple[str, Parts]:
    words = [word for word in re.findall(r"[0-9]+|[^\W\d_]+", text) if word not in _SMALL_WORDS]
    if len(words) == 4 and words[0].isalpha():  # the day of the week
        words = words[1:]
    names, numbers = [word for word in words if word.isalpha()], [word for word in words if word.isdecimal()]
    month = month_number(names[0]) if len(names) == 1 else 0
    match month and [len(number) for number in numbers]:
        case [4]:
            return "", (int(numbers[0]), month, 0)
        case [2] if words[0] == names[0]:
            return "month, short year", (int(numbers[0]), month, 0)
        case [4, 1 | 2]:
            return "", (int(numbers[0]), month, int(numbers[1]) or 32)
        case [1 | 2, 2 | 4 as digits]:
            return "short year" * (digits == 2), (int(numbers[1]), month, int(numbers[0]) or 32)
    return "", (0, 0, 0)


def _in_order(
    numbers: NDArray[np.int64], kind: str, label: str, dates: Dates, rows: NDArray[np.int64], cells: Sequence[str]
) -> NDArray[np.int64]:
    """Year, month and day of cells such as 03/04/2011, in the one order that the whole column allows."""
    short = "short year" in kind
    readings = {first: numbers[:, order] for first, order in _ORDERS.items() if short or first != "year"}
    stated = re.search(r"(?<![a-z])([dtjmya])\1{0,3}[-/.][dtjm]", label.casefold())
    if stated and (first := {"m": "month", "y": "year", "a": "year"}.get(stated[1], "day")) in readings:
        return readings[first]
    whole = {first: parts + np.array([2000 * short, 0, 0]) for first, parts in readings.items()}
    wrong = {first: int((~exist(parts) | (parts[:, 1:] == 0).any(axis=1)).sum()) for first, parts in whole.items()}
    # A slip or two is a bad row. More, and a spreadsheet has turned some of the dates round.
    fewest = min(wrong.values())
    left = [first for first in readings if wrong[first] <= 50 * fewest]
    if all(np.array_equal(readings[first], readings[left[0]]) for first in left):
        return readings[left[0]]
    if "year" in left:  # of two readings, the one that spreads the dates over more years is no series
        years = {first: len(set(whole[first][:, 0].tolist())) for first in left}
        other = min(count for first, count in years.items() if first != "year")
        left = ["year"] if years["year"] < other and len(rows) > 12 else [first for first in left if first != "year"]
    doubtful = np.flatnonzero(numbers[:, 0] != numbers[:, 1])
    if len(left) == 1 or not len(doubtful):
        return readings[left[0]]
    index, example = int(rows[doubtful[0]]), quoted(cells[rows[doubtful[0]]])
    if not fewest and "points" in kind:
        dates.notes.append((index, f"Dates with points, such as {example}, are read with the day first."))
        return readings["day"]
    for first in left if not fewest else ():
        years_of, months, days = readings[first].T
        if (days == 1).all() and len(set(months.tolist())) == 12 and len(set(years_of.tolist())) > 1:
            dates.notes.append((index, f"Dates such as {example} are read as the first day of each month."))
            return readings[first]
    remedy = 'Write them as 2005-03-31, or give the order in the label: "date (dd/mm/yyyy)".'
    raise UnclearDates(
        index, f"The dates, such as {example}, do not show whether the day or the month is first.", remedy
    )


def _with_century(years: NDArray[np.int64], rows: NDArray[np.int64], cells: Sequence[str]) -> NDArray[np.int64]:
    if {_EXCEL_CENTURY - 1, _EXCEL_CENTURY} <= set(years.tolist()):
        index = int(rows[np.argmax(years == _EXCEL_CENTURY)])
        raise UnclearDates(index, f"{quoted(cells[index])} needs a four-digit year: it may be 1930 or 2030.")
    return years + np.where(years < _EXCEL_CENTURY, 2000, 1900)
