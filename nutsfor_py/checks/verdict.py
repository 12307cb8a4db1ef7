"""The outcome of comparing two runs, as text, JSON or JUnit XML."""

import json
import math
import re
from dataclasses import asdict, dataclass
from typing import Any, Literal
from xml.etree import ElementTree

FORMAT_VERSION = 1
JUNIT_SUITE = "nutsfor compare"
_FAULTS_SHOWN = 20


@dataclass(frozen=True)
class Fault:
    """A difference that is not one of a column's values."""

    file: str
    kind: Literal["missing", "layout", "rows", "damaged", "bytes"]
    message: str


@dataclass(frozen=True)
class ColumnDifference:
    file: str
    column: int  # counted in the file from 1, dates included, as R does
    variable: str
    layer: int | None
    nmae: float  # infinite if the reference is all zeros and the candidate is not
    crm: float
    tolerance: float
    within: bool
    first_date: str | None  # of the first row that is outside the tolerance


@dataclass(frozen=True, repr=False)
class Comparison:
    """`same` is the verdict, and `str()` explains it. `columns` has every column that was compared, worst first."""

    reference: str
    candidate: str
    files: tuple[str, ...]
    faults: tuple[Fault, ...]
    columns: tuple[ColumnDifference, ...]
    notes: tuple[str, ...]

    @property
    def same(self) -> bool:
        return bool(self.columns) and not self.faults and all(column.within for column in self.columns)

    def __bool__(self) -> bool:
        return self.same

    def __repr__(self) -> str:
        outside = f"{sum(not column.within for column in self.columns)} of {len(self.columns)} columns"
        verdict = "the same" if self.same else f"different, {outside} outside their tolerance"
        return f"<Comparison: {verdict}; print it for the details>"

    def __str__(self) -> str:
        return as_text(self)


def _percent(share: float) -> str:
    return f"{100 * share:.3g} %" if math.isfinite(share) else "not zero"


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _by_folder(comparison: Comparison) -> list[str]:
    folders: dict[str, list[ColumnDifference]] = {}
    for column in comparison.columns:
        folders.setdefault(column.file.partition("/")[0], []).append(column)
    rows = [
        [
            folder,
            f"{sum(column.within for column in columns)} of {len(columns)}",
            _percent(columns[0].tolerance),
            _percent(max(column.nmae for column in columns)),
        ]
        for folder, columns in sorted(folders.items())
    ]
    return ["", *_aligned([["Folder", "Columns within", "Tolerance", "Largest NMAE"], *rows])] if rows else []


def as_text(comparison: Comparison, worst: int = 10) -> str:
    lines = [f"Reference: {comparison.reference}", f"Candidate: {comparison.candidate}", *_by_folder(comparison)]
    if faults := comparison.faults:
        lines += ["", "Files:", *(f"  {fault.file}: {fault.message}" for fault in faults[:_FAULTS_SHOWN])]
        if len(faults) > _FAULTS_SHOWN:
            lines.append(f"  ... and {len(faults) - _FAULTS_SHOWN} more")
    outside = [column for column in comparison.columns if not column.within]
    if outside and worst:
        rows = [
            [c.file, str(c.column), c.variable, c.first_date or "", _percent(c.nmae), _percent(c.crm)]
            for c in outside[:worst]
        ]
        header = ["File", "Column", "Variable", "Diverges", "NMAE", "CRM"]
        lines += ["", "Worst columns:", *_aligned([header, *rows])]
    lines += ["", *(f"Note: {note}" for note in comparison.notes)]
    if comparison.same:
        lines.append(f"Same: all {len(comparison.columns)} columns of {len(comparison.files)} files agree.")
    else:
        lines.append(
            f"Different: {len(outside)} of {len(comparison.columns)} columns are outside their tolerance, "
            f"and {len({fault.file for fault in faults})} of {len(comparison.files)} files differ in other ways."
        )
    return "\n".join(lines)


def as_json(outcome: Comparison | str) -> str:
    """A comparison, or the reason why none could be made. An infinite NMAE or CRM is null."""
    content: dict[str, Any] = {"format_version": FORMAT_VERSION}
    if isinstance(outcome, str):
        return json.dumps(content | {"same": False, "error": outcome}, indent=1)
    content |= {"same": outcome.same, "error": None, **asdict(outcome)}
    for column in content["columns"]:
        column.update({key: None for key in ("nmae", "crm") if not math.isfinite(column[key])})
    return json.dumps(content, indent=1, allow_nan=False)


def as_junit(outcome: Comparison | str) -> bytes:
    """One test case for each file; or one error, for the reason why no comparison could be made."""
    cases: dict[str, list[str]] = {"compare": [outcome]} if isinstance(outcome, str) else {}
    if not isinstance(outcome, str):
        cases = {file: [] for file in outcome.files}
        for fault in outcome.faults:
            cases[fault.file].append(fault.message)
        for c in outcome.columns:
            if not c.within:
                cases[c.file].append(
                    f"column {c.column} ({c.variable}) diverges in {c.first_date}: "
                    f"NMAE {_percent(c.nmae)}, CRM {_percent(c.crm)}"
                )
    tag = "error" if isinstance(outcome, str) else "failure"
    counts = {"tests": len(cases), "failures": 0, "errors": 0, f"{tag}s": sum(map(bool, cases.values()))}
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", {"name": JUNIT_SUITE} | {k: str(n) for k, n in counts.items()})
    for file, messages in cases.items():
        case = ElementTree.SubElement(suite, "testcase", classname="nutsfor", name=file)
        if messages := [re.sub(r"[\x00-\x08\x0b-\x1f\ud800-\udfff]", "?", message) for message in messages]:
            ElementTree.SubElement(case, tag, message=messages[0]).text = "\n".join(messages)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
