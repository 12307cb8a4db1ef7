"""What each kind of study is given, and what it hands back to be written."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Protocol

from io_formats.writing.safe_write import csv_bytes
from nutsfor_py.report.parts import Grid, Part, Section
from nutsfor_py.site import Site
from nutsfor_py.studies.execution.jobs import Job
from nutsfor_py.studies.execution.runner import Runner

DIGITS = 7  # the model's results are 32-bit reals
Row = Sequence[object]


@dataclass(frozen=True)
class Table:
    """Its rows may be a generator, so that a long table is never in memory."""

    header: Sequence[str]
    rows: Iterable[Row]

    def write(self, path: Path) -> None:
        rows = ([float(f"{cell:.{DIGITS}g}") if isinstance(cell, float) else cell for cell in row] for row in self.rows)
        with path.open("wb") as file:
            file.write(csv_bytes(self.header, []))
            while some := list(islice(rows, 5000)):
                file.write(csv_bytes([], some).lstrip(b"\r\n"))


@dataclass(frozen=True)
class Supplement:
    """What further runs add to a study's findings."""

    tables: Mapping[str, Table] = field(default_factory=dict)
    parts: Sequence[Part] = ()  # for the page's first section
    sections: Sequence[Section] = ()  # to follow that
    warnings: Sequence[str] = ()
    conclusions: Sequence[str] = ()


@dataclass(frozen=True)
class Findings:
    tables: Mapping[str, Table]  # by file name
    sections: Sequence[Section]
    summary: Grid  # short enough for a console
    warnings: Sequence[str] = ()
    sites: Mapping[str, Site] = field(default_factory=dict)  # by folder name
    conclusions: Sequence[str] = ()  # in plain words, at the top of the page and on the console
    documents: Mapping[str, object] = field(default_factory=dict)  # for JSON files, by name

    def with_more(self, more: Supplement) -> "Findings":
        first, *others = self.sections
        return replace(
            self,
            tables={**self.tables, **more.tables},
            sections=[replace(first, parts=[*first.parts, *more.parts]), *more.sections, *others],
            warnings=[*more.warnings, *self.warnings],
            conclusions=[*self.conclusions, *more.conclusions],
        )


class Plan(Protocol):
    """A kind of study, read and checked."""

    @property
    def kind(self) -> str: ...

    @property
    def job(self) -> Job: ...

    @property
    def rules(self) -> set[str]:
        """Those of its runs."""

    def carry_out(self, runner: Runner) -> Findings: ...
