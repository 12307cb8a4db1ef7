"""What each kind of study is given, and what it hands back to be written."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Protocol

from io_formats.writing.safe_write import csv_bytes
from nutsfor_py.report.parts import Grid, Section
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
class Findings:
    tables: Mapping[str, Table]  # by file name
    sections: Sequence[Section]
    summary: Grid  # short enough for a console
    warnings: Sequence[str] = ()
    sites: Mapping[str, Site] = field(default_factory=dict)  # by folder name


class Plan(Protocol):
    """A kind of study, read and checked."""

    @property
    def kind(self) -> str: ...

    @property
    def job(self) -> Job: ...

    def carry_out(self, runner: Runner) -> Findings: ...
