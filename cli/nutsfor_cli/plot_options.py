"""What the commands that read a user's table share: `--set`, `--out`, and the report of bad rows."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from io_formats.problems import NutsforError, Problem
from nutsfor_cli import console

SHOWN_PROBLEMS = 20  # of each severity


def settings(assignments: Iterable[str] | None) -> dict[str, float | str]:
    """`NAME=VALUE` texts as a mapping."""
    values: dict[str, float | str] = {}
    for assignment in assignments or ():
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not (name and equals):
            raise NutsforError(f'--set needs NAME=VALUE, not "{assignment}".')
        if name in values:
            raise NutsforError(f"{name} is set twice. Keep one.")
        values[name] = value
    return values


def check_out(out: Path | None, source: Path, overwrite: bool) -> None:
    """Refuse, before any work, a CSV file that could not be written or would replace an input."""
    from io_formats.writing.safe_write import check_free

    if out is None:
        return
    if out.exists() and source.exists() and out.samefile(source):
        raise NutsforError(f"{out} is the input. Write the results to another file.")
    if out.suffix.lower() not in (".csv", ".txt"):
        raise NutsforError(f"The results are written as CSV, so give {out} a name that ends in .csv.")
    check_free(out, overwrite=overwrite)


def number(value: float, decimals: int) -> str:
    return "n/a" if value != value else f"{value:.{decimals}f}"


def report(problems: Sequence[Problem], closing: str) -> None:
    """Print the problems. If any is an error, end with `closing` and exit code 1."""
    for severity in ("warning", "error"):
        found = [problem for problem in problems if problem.severity == severity]
        for problem in found[:SHOWN_PROBLEMS]:
            console.tell(f"{severity.capitalize()}: {problem}")
        if len(found) > SHOWN_PROBLEMS:
            console.tell(f"... and {len(found) - SHOWN_PROBLEMS:,} more {severity}s.")
    if any(problem.severity == "error" for problem in problems):
        console.fail(closing)
