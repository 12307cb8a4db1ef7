"""Running a site into a folder: what `nutsfor`, `nutsfor run` and `nutsfor demo` share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from io_formats.problems import NutsforError
from nutsfor_cli import console

if TYPE_CHECKING:
    from nutsfor_py.results import Result
    from nutsfor_py.site import Site

REPORT = "report.html"
LONG_RUN = 100  # years from which a terminal shows progress
_OUR_PAGE = b'<meta name="generator" content="nutsfor-py'


def output_folder(site: Path, out: Path | None = None) -> Path:
    """Where a site's results go. Raises InputError if `site` is no site, so that a mistyped name makes no folder."""
    from io_formats.nut.folder import input_folder
    from io_formats.text import find_entry, label_key

    inputs = input_folder(site)
    if out is None:
        named = label_key(inputs.resolve().name) == label_key("Input data")
        home = inputs.resolve().parent if inputs == site and named else site
        return find_entry(home, "Output data") or home / "Output data"
    if out.is_dir() and out.samefile(inputs):
        raise NutsforError(f"{out} holds the site's inputs. Write the results to another folder.")
    return out


@contextmanager
def failure_logged(out: Path, encoding: str = "windows-1252") -> Iterator[None]:
    """Put the message of a failure into `Error Log.txt` too. A folder that cannot be written is left as it is."""
    from io_formats.output.writer import write_error_log
    from io_formats.writing.folder_swap import FolderBusyError
    from io_formats.writing.safe_write import WriteError

    try:
        yield
    except (WriteError, FolderBusyError):
        raise
    except NutsforError as error:
        write_error_log(out, f"Error: {error}", encoding=encoding)
        raise


def spans_with_progress(site: "Site", *, conserve: bool, daily: bool) -> Iterator["Result"]:
    """The spans of a run. The site's warnings are printed before it, and the run's own after it."""
    from nutsfor_py.engine.simulation import run_in_chunks

    console.warn(site.warnings)
    years = site.end_year - site.start_year + 1
    with console.progress("Years", years, shown=years >= LONG_RUN) as advance:
        for span in run_in_chunks(site, conserve=conserve, daily=daily):
            warnings, length = span.warnings, span.last_year - span.first_year + 1
            yield span
            del span
            advance(length)
    console.warn(warnings[len(site.warnings) :])


def run_into(
    site: "Site", out: Path, *, conserve: bool = False, daily: bool = True, encoding: str = "windows-1252"
) -> None:
    """Run and write, a span of years at a time."""
    from io_formats.writing.safe_write import starts_with_mark
    from nutsfor_py.results.result import write_spans

    console.warn(write_spans(spans_with_progress(site, conserve=conserve, daily=daily), out, encoding=encoding))
    if starts_with_mark(out / REPORT, _OUR_PAGE):
        console.warn([f"{out / REPORT} shows an earlier run. --report makes it anew."])


def run_and_report(
    site: "Site", out: Path, *, conserve: bool = False, daily: bool = True, encoding: str = "windows-1252"
) -> "Result":
    """Run and write. The page and the nine folders arrive together. Gives the result, without the layers' days."""
    from io_formats.writing.safe_write import starts_with_mark
    from nutsfor_py.report.run_report import write_report
    from nutsfor_py.results.result import join_spans, without, write_spans

    page = out / REPORT
    if page.exists() and not starts_with_mark(page, _OUR_PAGE):
        raise NutsforError(f"{page} already exists, and is not a report of ours. Move it, or leave out --report.")
    kept: list[Result] = []

    def keeping() -> Iterator["Result"]:
        for span in spans_with_progress(site, conserve=conserve, daily=True):
            kept.append(without(span, "soil_water_daily"))
            yield span if daily else without(span, "water_daily", "soil_water_daily")

    def add_page(draft: Path) -> None:
        kept[:] = [join_spans(kept, site._years)]
        write_report(kept[0], draft / REPORT, site=site)

    console.warn(write_spans(keeping(), out, encoding=encoding, also=add_page))
    return kept[0]


def run_like_the_executable() -> None:
    """Run the site in the current folder, with the original's two messages."""
    from nutsfor_py.site import load

    out = output_folder(Path())
    with failure_logged(out):
        site = load(Path())
        console.say("Exporting Model Run Data")
        run_into(site, out)
    console.say("Model Run End-Press Return to Close")
