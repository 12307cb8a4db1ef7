"""`Entry`: a value of a study file that knows its place, and gives itself as the type asked for or says why not."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np

from io_formats.problems import InputError, Problem
from io_formats.text import suggest
from io_formats.text.numbers import quoted
from io_formats.text.toml_file import WINDOWS_PATH, Keys, parse
from nutsfor_py.site.ranges import ANY, Range

FROM_THE_STUDY = "A path starts from the study file's folder."


@dataclass(frozen=True)
class Entry:
    """`entry["name"]` is always an entry. If the file lacks it, it is not `given`, and only a default can be read."""

    value: Any
    keys: Keys
    file: str
    lines: Mapping[Keys, int]
    folder: Path = Path()  # from which its paths start
    inputs: dict[str, Path] = field(default_factory=dict)  # the files read so far, shared by all entries of a study

    @classmethod
    def of(cls, data: bytes, file: str) -> "Entry":
        values, lines = parse(data, file)
        return cls(values, (), file, lines, Path(file).parent)

    @classmethod
    def of_mapping(cls, values: Mapping[str, Any]) -> "Entry":
        """What a file would say, given in Python."""
        try:
            return cls(_as_in_toml(values), (), "The study", {})
        except RecursionError:
            raise InputError(Problem("The study's dictionary holds itself.")) from None

    @property
    def given(self) -> bool:
        return self.value is not None

    def __getitem__(self, name: str) -> "Entry":
        return replace(self, value=self._table().get(name), keys=(*self.keys, name))

    def problem(self, cause: str, remedy: str = "") -> Problem:
        ways = (self.keys[:length] for length in range(len(self.keys), 0, -1))
        line = next((self.lines[way] for way in ways if way in self.lines), None)
        label = ".".join(key for key in self.keys if isinstance(key, str))
        return Problem(cause, remedy, self.file, line, label=label[:200])

    def refusal(self, cause: str, remedy: str = "") -> InputError:
        return InputError(self.problem(cause, remedy))

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give this entry's place to the problems that have none."""
        try:
            yield
        except InputError as error:
            raise InputError(
                found if found.file else self.problem(f"{found.label}: {found.cause}".removeprefix(": "), found.remedy)
                for found in error.problems
            ) from None

    def _wrong(self, wanted: str) -> InputError:
        if not self.given:
            return self.refusal("It is missing.", f"Give {wanted}.")
        if isinstance(self.value, str):
            shown = f"The text {quoted(self.value)}"
        elif isinstance(self.value, list):
            shown = f"A list of {len(self.value)}"
        else:
            shown = "A table" if isinstance(self.value, dict) else f"{self.value:.6g}" if _fits(self.value) else "This"
        return self.refusal(f"{shown} is not possible here.", f"Give {wanted}.")

    def _table(self) -> dict[str, Any]:
        if self.given and not isinstance(self.value, dict):
            raise self._wrong("a table of names and values")
        return self.value or {}

    def named(self) -> dict[str, "Entry"]:
        """The entries of a table."""
        return {name: self[name] for name in self._table()}

    def only(self, *known: str) -> "Entry":
        """This table, if it has no other names than these."""
        for name, entry in self.named().items():
            if name not in known:
                raise entry.refusal(f"{quoted(name)} is not known here.", _choices(name, known))
        return self

    def one_of(self, *names: str) -> str:
        """The one of these names that the table has."""
        found = [name for name in names if self[name].given]
        if len(found) != 1:
            cause = f"It has both {found[0]} and {found[1]}." if found else "It is not complete."
            raise self.refusal(cause, f"Give one of: {', '.join(names)}.")
        return found[0]

    def listed(self) -> list["Entry"]:
        """The entries of a list. One value stands for a list of one."""
        if not isinstance(self.value, list):
            return [self] if self.given else []
        return [replace(self, value=value, keys=(*self.keys, place)) for place, value in enumerate(self.value)]

    def some(self, what: str) -> list["Entry"]:
        if not (entries := self.listed()):
            raise self._wrong(f"at least one {what}")
        return entries

    def text(self, default: str | None = None) -> str:
        value = self.value if self.given else default
        if not isinstance(value, str) or not value.strip():
            raise self._wrong("a text between quotes")
        return value

    def choice(self, choices: Collection[str], default: str | None = None) -> str:
        if (value := self.text(default)) not in choices:
            raise self.refusal(f"{quoted(value)} is not known here.", _choices(value, choices))
        return value

    def flag(self, default: bool) -> bool:
        if self.given and not isinstance(self.value, bool):
            raise self._wrong("true or false")
        return self.value if self.given else default

    def number(self, allowed: Range = ANY, default: float | None = None) -> float:
        value: Any = self.value if self.given else default
        if not (_fits(value) and allowed.holds(np.array(float(value)))):
            raise self._wrong("a number" if allowed == ANY else f"{'' if allowed.whole else 'a number, '}{allowed}")
        return float(value)

    def whole(self, low: int, high: int, default: int | None = None) -> int:
        return int(self.number(Range(low, high, whole=True), default))

    def numbers(self) -> Any:
        """A number, or lists of numbers."""
        return [entry.numbers() for entry in self.listed()] if isinstance(self.value, list) else self.number()

    def pair(self, allowed: Range = ANY) -> tuple[float, float]:
        if not isinstance(self.value, list) or len(self.value) != 2:
            raise self._wrong("two numbers, [lowest, highest], with a point for decimals")
        low, high = (entry.number(allowed) for entry in self.listed())
        if low > high:
            raise self.refusal(f"{low:g} is above {high:g}.", "Give the lower number first.")
        return low, high

    def years(self, run: range) -> range:
        """One year or [first, last], within a run."""
        allowed = Range(run[0], run[-1], whole=True)
        first, last = self.pair(allowed) if isinstance(self.value, list) else [self.number(allowed)] * 2
        return range(int(first), int(last) + 1)

    def path(self) -> Path:
        """A path from the study file's folder, with either kind of slash."""
        if re.search(r"[\x00-\x1f]", text := self.text()):
            raise self.refusal("A backslash in this path was read as a control character.", WINDOWS_PATH)
        return self.folder / text.replace("\\", "/")

    def input_file(self, role: str) -> Path:
        """A file on which the results depend. The study's record knows it by its role."""
        if not (path := self.path()).is_file():
            raise self.refusal(f"There is no file {path}.", FROM_THE_STUDY)
        self.inputs[role] = path
        return path


def _as_in_toml(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _as_in_toml(inner) for key, inner in value.items() if inner is not None}
    if hasattr(value, "tolist"):
        return _as_in_toml(value.tolist())
    if isinstance(value, list | tuple | range):
        return [_as_in_toml(inner) for inner in value]
    return fspath(value) if isinstance(value, PathLike) else value


def _fits(value: Any) -> bool:
    """Whether it is a number that the model can compute with."""
    return type(value) in (int, float) and abs(value) <= ANY.high


def _choices(name: str, known: Collection[str]) -> str:
    return f"{suggest(name, known)} It takes: {', '.join(known)}.".strip()
