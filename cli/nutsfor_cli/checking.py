"""What `compare` and `verify` share: their options, their printing and their exit codes."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from io_formats.problems import NutsforError
from nutsfor_cli import console

if TYPE_CHECKING:
    from nutsfor_py.checks.verdict import Comparison

SAME, DIFFERENT, COULD_NOT_COMPARE = 0, 1, 2

Tolerances = Annotated[
    list[str] | None,
    typer.Option(
        "--tolerance",
        metavar="LIMIT",
        help='The largest NMAE of a column: 0.01 or 1%, or for one folder "Soil solution=5%". May be repeated.',
    ),
]
Exact = Annotated[bool, typer.Option("--exact", help="Ask for the same bytes.")]
Excerpt = Annotated[
    bool, typer.Option("--excerpt", help="The reference holds only some of its run's files and rows: compare those.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, with every column, instead of text.")]
Junit = Annotated[Path | None, typer.Option("--junit", metavar="FILE", help="Also write JUnit XML to this file.")]


def parse_tolerances(given: list[str] | None, exact: bool) -> dict[str, float]:
    if given and exact:
        raise NutsforError("--exact compares bytes, and takes no --tolerance.")
    tolerances = {}
    for text in given or ():
        folder, _, limit = (part.strip() for part in text.rpartition("="))
        try:
            tolerances[folder or "*"] = float(limit.removesuffix("%")) / (100 if limit.endswith("%") else 1)
        except ValueError:
            raise NutsforError(f'"{text}" is not a tolerance. Write 0.01, 1% or "Soil solution=5%".') from None
    return tolerances


def judge(comparing: Callable[[], "Comparison"], json: bool, junit: Path | None) -> NoReturn:
    """Make a comparison, report it in the ways asked for, and exit with its code."""
    from nutsfor_py.checks.verdict import as_json

    outcome: Comparison | str
    try:
        outcome = comparing()
    except (NutsforError, OSError) as error:
        outcome = str(error)
    try:
        if junit:
            _write_junit(junit, outcome)
    except (NutsforError, OSError) as error:
        outcome = str(error)
    if json:
        console.say(as_json(outcome))
    if isinstance(outcome, str):
        console.fail(outcome, COULD_NOT_COMPARE)
    if not json:
        console.say(str(outcome))
    raise typer.Exit(SAME if outcome.same else DIFFERENT)


def _write_junit(path: Path, outcome: "Comparison | str") -> None:
    from io_formats.writing.safe_write import starts_with_mark, write_bytes
    from nutsfor_py.checks.verdict import as_junit

    if path.is_file() and path.stat().st_size and not starts_with_mark(path, b"<testsuite"):
        raise NutsforError(f"{path} already exists, and is not JUnit XML. Choose another name.")
    write_bytes(path, as_junit(outcome), overwrite=True)
