"""The results that a PATH means: those of a new run if it is a site, and otherwise those in the folder."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from io_formats.problems import InputError, NutsforError
from nutsfor_cli import console

if TYPE_CHECKING:
    from nutsfor_py.results import Result
    from nutsfor_py.site import Site

SiteOrOutput = Annotated[
    Path,
    typer.Argument(metavar="PATH", help='A site, which is run; or an "Output data" folder, ours or the original\'s.'),
]


class RunOptions(NamedTuple):
    conserve: bool = False
    end_year: int | None = None
    repeat_forcing: bool = False
    rules: str | None = None

    def refuse(self, *paths: Path | None) -> None:
        """Raise if an option is set although none of the paths is a site."""
        if self != RunOptions() and not any(path and is_site(path) for path in paths):
            raise NutsforError(
                f"--rules, --conserve, --end-year and --repeat-forcing are for running a site, and {paths[0]} is none."
            )


def is_site(path: Path) -> bool:
    from io_formats.nut.folder import input_folder

    try:
        input_folder(path)
    except InputError:
        return False
    return True


def run_site(path: Path, options: RunOptions, *, daily: tuple[str, ...] = ()) -> tuple["Result", "Site"]:
    """Run a site without writing anything. Of the daily tables, only those named are kept."""
    from io_formats.output.columns import DAILY, TABLES
    from nutsfor_cli.running import spans_with_progress
    from nutsfor_py.results.result import join_spans
    from nutsfor_py.site import load

    site = load(path, end_year=options.end_year, repeat_forcing=options.repeat_forcing, rules=options.rules)
    spans = spans_with_progress(site, conserve=options.conserve, daily=bool(daily))
    return join_spans(spans, site._years, TABLES.keys() - set(DAILY) | set(daily)), site


def results_of(path: Path, options: RunOptions, *, daily: tuple[str, ...] = ()) -> "Result":
    from nutsfor_py.results import read_output

    if is_site(path):
        return run_site(path, options, daily=daily)[0]
    result = read_output(path, daily=bool(daily))
    console.warn(result.warnings)
    return result
