"""The errors and warnings that users see, each with its place, cause and remedy."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Problem:
    """One thing wrong with, or odd about, a user's file."""

    cause: str
    remedy: str = ""
    file: str = ""
    line: int | None = None  # from 1
    column: str = ""  # the spreadsheet's letters
    label: str = ""  # what the cell holds, such as: "Field capacity", layer 3
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        parts = [self.file, f"line {self.line}" if self.line else "", f"column {self.column}" if self.column else ""]
        place = ", ".join(filter(None, parts))
        if self.label:
            place = f"{place} ({self.label})" if place else self.label
        text = f"{self.cause} {self.remedy}".strip()
        return f"{place}:\n  {text}" if place else text


class NutsforError(Exception):
    """Any failure that has a message for the user. The command line prints it without a traceback."""


class InputError(NutsforError):
    """Input that cannot be used. `problems` lists all that was found."""

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
