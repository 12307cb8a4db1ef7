"""Regression checks for your own tests, with pytest or any other runner."""

from io_formats.writing.safe_write import StrPath
from nutsfor_py.checks.differences import SAME_MODEL, SAME_NUMBERS, Tolerance, compare, verify
from nutsfor_py.results.result import Result

__all__ = ["assert_reproduces", "assert_same_output"]


def assert_same_output(
    reference: Result | StrPath,
    candidate: Result | StrPath,
    *,
    tolerance: Tolerance = SAME_NUMBERS,
    exact: bool = False,
    excerpt: bool = False,
) -> None:
    """Fail, with the worst columns, unless two runs agree. The arguments are those of `compare`."""
    __tracebackhide__ = True
    outcome = compare(reference, candidate, tolerance=tolerance, exact=exact, excerpt=excerpt)
    if not outcome.same:
        raise AssertionError(f"The runs differ.\n{outcome}")


def assert_reproduces(
    site: StrPath,
    *,
    tolerance: Tolerance = SAME_MODEL,
    exact: bool = False,
    excerpt: bool = False,
    rules: str | None = None,
    conserve: bool = False,
    end_year: int | None = None,
    repeat_forcing: bool = False,
) -> None:
    """Fail unless a new run of a site agrees with its `Output data`. The arguments are those of `verify`."""
    __tracebackhide__ = True
    outcome = verify(
        site,
        tolerance=tolerance,
        exact=exact,
        excerpt=excerpt,
        rules=rules,
        conserve=conserve,
        end_year=end_year,
        repeat_forcing=repeat_forcing,
    )
    if not outcome.same:
        raise AssertionError(f"A new run differs from the site's earlier results.\n{outcome}")
