"""What passes between a study and its workers: one job, many tasks, and an outcome for each."""

import hashlib
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from io_formats.nut.fields import Array
from io_formats.problems import NutsforError
from nutsfor_py import __version__
from nutsfor_py.site import Site
from nutsfor_py.studies.file.changes import Changes
from nutsfor_py.studies.measures import Output, measure

# It holds all that the runs share, can be pickled, and gives a task's numbers and warnings.
Job = Callable[[Any], tuple[Array, tuple[str, ...]]]


class Outcome(NamedTuple):
    values: Array | None  # None if the run failed
    messages: tuple[str, ...]  # its warnings, or the cause of its failure


class Workers(Protocol):
    @property
    def count(self) -> int:
        """How many runs can go on at once."""

    def start(self, task: Any) -> Callable[[], Outcome]:
        """Start a run, and give the function that waits for it."""


class Asked(NamedTuple):
    """A run that has outputs of its own, and perhaps one draw of a posterior in place of its best values."""

    changes: Changes
    outputs: tuple[Output, ...]
    draw: Changes | None = None


@dataclass(frozen=True)
class YearlyJob:
    """Each task is some further changes, and gives an array of (output, year)."""

    site: Site
    base: Changes
    conserve: bool
    outputs: tuple[Output, ...]
    uncalibrated: Site | None = None  # which a draw changes

    def __call__(self, task: Changes | Asked) -> tuple[Array, tuple[str, ...]]:
        changes, outputs, draw = task if isinstance(task, Asked) else Asked(task, self.outputs)
        site, changes = draw.applied(self.uncalibrated or self.site) if draw else self.site, self.base.then(changes)
        values, warnings = measure(changes.applied(site), self.conserve, outputs)
        return values, (*changes.doubts(site), *warnings)

    def rules_of(self, changes: Changes) -> str:
        return changes.rules or self.base.rules or self.site.rules


def attempt(job: Job, task: Any) -> Outcome:
    """One run. Whatever goes wrong in it is its outcome, and stops no other run."""
    try:
        values, warnings = job(task)
    except Exception as error:
        return failure(str(error) if isinstance(error, NutsforError) else f"{type(error).__name__}: {error}")
    return Outcome(values, tuple(map(in_study_words, warnings)))


def failure(cause: str) -> Outcome:
    return Outcome(None, (in_study_words(cause),))


def in_study_words(message: object) -> str:
    """A run's message on one line, with the study file's key in place of the command's option."""
    words = " ".join(str(message).split()).replace("--conserve", "conserve = true")
    return re.sub(r"--rules (\w+)", r'rules = "\1"', words)


def new_warnings(messages: Iterable[object], site: Site) -> list[str]:
    """Those that the study's own site does not have. Once changed, a site words them by parameter and not by cell."""
    return [words for words in map(in_study_words, messages) if words not in _warnings_of(site)]


@lru_cache(maxsize=1)
def _warnings_of(site: Site) -> set[str]:
    return set(map(in_study_words, (*site.warnings, *site.changed().warnings)))


@cache
def code_version() -> str:
    """The version, with a digest of the source that makes the numbers, since a checkout changes between versions."""
    package, digest = Path(__file__).parents[2], hashlib.sha256()
    for part in ("soil", "site", "results", "engine", "studies"):
        for path in sorted((package / part).rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__}+{digest.hexdigest()[:12]}"
