from pathlib import Path
from typing import Annotated

import typer

from nutsfor_cli.checking import Exact, Excerpt, Json, Junit, Tolerances, judge, parse_tolerances


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Check results")(compare)


def compare(
    reference: Annotated[Path, typer.Argument(metavar="REFERENCE", help="The output folder to measure against.")],
    candidate: Annotated[Path, typer.Argument(metavar="CANDIDATE", help="The output folder to judge.")],
    tolerance: Tolerances = None,
    exact: Exact = False,
    excerpt: Excerpt = False,
    json: Json = False,
    junit: Junit = None,
) -> None:
    """Compare two output folders, ours or the original's.

    The tolerance is 0.0001 % unless you give one. Exit code: 0 same, 1 different, 2 could not compare.
    """
    from nutsfor_py.checks import differences

    judge(
        lambda: differences.compare(
            reference, candidate, tolerance=parse_tolerances(tolerance, exact), exact=exact, excerpt=excerpt
        ),
        json,
        junit,
    )
