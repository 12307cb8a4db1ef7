"""The parts of a year over which the indices are taken."""

import datetime
import re
from typing import NamedTuple

import numpy as np

from io_formats.problems import InputError, Problem
from io_formats.text.numbers import quoted
from nutsfor_py.risk.stress.temperature import MILD_NIGHTS

SEASON = ("04-15", "10-15")  # the report sets it by region and altitude, and does not print the dates
FROST_MARGIN = np.timedelta64(15, "D")  # before and after the growing season in which frost does harm

Period = tuple[np.datetime64, np.datetime64]  # the first day and the last


class Season(NamedTuple):
    """The first and the last day of the growing season, as MM-DD."""

    first: str
    last: str

    @classmethod
    def of(cls, days: tuple[str, str]) -> "Season":
        if isinstance(days, str) or len(days) != 2:
            raise InputError(Problem("The growing season needs two days.", f"Give them as {SEASON}."))
        season = cls(*map(_month_and_day, days))
        if not season.first <= "06-30" < season.last:
            cause = f"A growing season from {season.first} to {season.last} does not hold 30 June and 1 July."
            raise InputError(Problem(cause, "Write the month first. The indices are made for northern summers."))
        return season

    def holds(self, dates: np.ndarray) -> np.ndarray:
        """For each date, whether it is in the growing season."""
        days = np.array([date[5:] for date in np.datetime_as_string(dates).tolist()])
        return (days >= self.first) & (days <= self.last)

    def periods(self, year: int) -> dict[str, Period]:
        """A winter belongs to the year in which it ends."""

        def on(day: str, years_before: int = 0) -> np.datetime64:
            return np.datetime64(f"{year - years_before:04d}-{day}")

        return {
            "year": (on("01-01"), on("12-31")),
            "season": (on(self.first), on(self.last)),
            "winter": (on("10-01", 1), on("03-31")),
            "winter and the nights before": (on("10-01", 1) - np.timedelta64(MILD_NIGHTS, "D"), on("03-31")),
            "spring": (on(self.first) - FROST_MARGIN, on("06-30")),
            "autumn": (on("07-01"), on(self.last) + FROST_MARGIN),
        }


def _month_and_day(text: str) -> str:
    try:
        if match := re.fullmatch(r"([0-9]{1,2})-([0-9]{1,2})", str(text).strip()):
            return f"{datetime.date(2001, int(match[1]), int(match[2])):%m-%d}"
    except ValueError:
        pass
    cause = f"The growing season's {quoted(str(text))} is not a day that every year has."
    raise InputError(Problem(cause, "Write the month and then the day, such as 04-15."))
