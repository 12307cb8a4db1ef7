"""A table of measurements in which each row has a date: a day, a month or a year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from io_formats import text
from io_formats.tables.measurements import Column, Measurements, Source, find_header_of, measure
from io_formats.text.row_dates import CALENDAR, RowDates, adopt_date_column, row_dates, written_dates

FIRST_YEAR = 1000  # a smaller one has lost its century


@dataclass(frozen=True)
class DatedTable:
    """`dates` has each row's day, or the first of its month or year; NaT if `found.errors` says why it has none."""

    found: Measurements
    dates: np.ndarray  # datetime64[D]
    step: Literal["day", "month", "year"]


def find_dated_header(
    source: Source, columns: Sequence[Column], labels: Mapping[str, tuple[str, ...]] | None = None
) -> text.Table:
    """A table with its columns found, those of its dates among them, and no rows yet."""
    wanted = [column.searched for column in columns]
    wanted += [text.Column(name, aliases, required=False) for name, aliases in (labels or {}).items()]
    table = find_header_of(source, [*wanted, *(c for c in CALENDAR if all(c.name != w.name for w in wanted))])
    adopt_date_column(table)
    return table


def read_dated_table(
    source: Source, columns: Sequence[Column], labels: Mapping[str, tuple[str, ...]] | None = None
) -> DatedTable:
    """As `read_measurements`, with the dates of the rows, which may come in any order and more than once."""
    found = measure(find_dated_header(source, columns, labels), columns)
    return _dated(found, row_dates(found.table, found.texts.__getitem__, first_year=FIRST_YEAR))


def dates_in(found: Measurements, name: str) -> DatedTable:
    """The dates in one of a table's columns of text, such as the start of each sample."""
    return _dated(found, written_dates(found.table, name, found.texts[name]))


def report_dates(found: Measurements, dates: RowDates) -> None:
    found.warnings += dates.warnings
    for index, fault in dates.faults.items():
        found.errors.setdefault(index, []).append(fault)


def _dated(found: Measurements, dates: RowDates) -> DatedTable:
    given = np.count_nonzero(dates.parts, axis=1)
    usual = int(np.bincount(given, minlength=4)[1:].argmax()) + 1
    step: Literal["day", "month", "year"] = ("year", "month", "day")[usual - 1]
    for index in np.flatnonzero((given > 0) & (given != usual)).tolist():
        dates.refuse(found.table, index, f"The other rows are dated by {step}, and this one is not.", "Date all alike.")
    report_dates(found, dates)
    return DatedTable(found, dates.days, step)
