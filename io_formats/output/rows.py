"""The rows of a table with their dates, in the model's calendar: every year has 365 days."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from io_formats.output.columns import STEPS_A_YEAR, Step

_MONTH_STARTS = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])


class Rows(NamedTuple):
    when: NDArray[np.int64]  # (time, key): year and month, year and day of the year, the year alone, or no key
    values: NDArray[np.floating]  # as printed, with time first


def whole_years(step: Step, first_year: int, years: int) -> NDArray[np.int64]:
    """The keys of every row of some years."""
    if step == "run":
        return np.empty((1, 0), np.int64)
    steps = STEPS_A_YEAR[step]
    when = np.empty((years, steps, 2), np.int64)
    when[..., 0] = np.arange(first_year, first_year + years)[:, None]
    when[..., 1] = np.arange(1, steps + 1)
    return when.reshape(-1, 2)[:, : 1 if step == "year" else 2]


def ordinals(when: NDArray[np.int64]) -> NDArray[np.int64]:
    """One number for each row's keys, which rises with time."""
    return when @ np.array([1000, 1], np.int64)[: when.shape[1]]


def month_and_day(step: Step, when: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The month and the day of the month on which each row starts."""
    ones = np.ones(len(when), np.int64)
    if step != "day":
        return (when[:, 1] if step == "month" else ones), ones
    month = np.searchsorted(_MONTH_STARTS, when[:, 1])
    return month, when[:, 1] - _MONTH_STARTS[month - 1]


def day_of_year(month: int, day: int) -> int:
    """The model's day for a calendar date. It has no 29 February, which counts as the 28th."""
    return int(_MONTH_STARTS[month - 1]) + (min(day, 28) if month == 2 else day)


def date_text(step: Step, key: Sequence[int] | NDArray[np.int64]) -> str:
    """A row's date: 2005, 2005-03 or 2005-03-17."""
    if step == "run":
        return "the whole run"
    month, day = month_and_day(step, np.array([key]))
    return f"{key[0]}" + (f"-{month[0]:02}" if step != "year" else "") + (f"-{day[0]:02}" if step == "day" else "")
