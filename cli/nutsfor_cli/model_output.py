"""`--out DIR` and `--report` for the models whose result is named tables."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from io_formats.problems import NutsforError
from nutsfor_cli import console, running

if TYPE_CHECKING:
    from nutsfor_py.results.named_frames import Tables

Report = Annotated[bool, typer.Option("--report", help="Also make report.html in the --out folder.")]


class ModelOutput(NamedTuple):
    """Where a model's tables go. `names` are all the tables that the command can write."""

    folder: Path | None
    names: Iterable[str]
    report: bool
    overwrite: bool

    def check(self, *inputs: Path | None) -> None:
        """Refuse, before any work, a folder that is taken, and output that would replace an input or a user's page."""
        from io_formats.writing.safe_write import check_free

        if self.folder is None:
            if self.report:
                raise NutsforError("--report needs a folder for the page. Add --out DIR.")
            return
        check_free(self.folder, overwrite=self.overwrite)
        written = [file for name in self.names if (file := self.folder / f"{name}.csv").exists()]
        for given in filter(None, inputs):
            if given.exists() and any(map(given.samefile, written)):
                raise NutsforError(f"{given} is an input, and would be replaced. Write the results to another folder.")
        page = self.folder / running.REPORT
        if self.report and page.exists() and not _is_ours(page):
            raise NutsforError(f"{page} already exists, and is not a report of ours. Move it, or leave out --report.")

    def write(self, tables: "Tables", write_page: Callable[[Path], None]) -> None:
        """Write the tables and, if it is asked for, the page. `write_page` may replace the file that it is given."""
        if self.folder is None:
            return
        tables.write(self.folder, overwrite=self.overwrite)
        page = self.folder / running.REPORT
        earlier = [file for name in self.names if name not in tables and (file := self.folder / f"{name}.csv").exists()]
        if self.report:
            write_page(page)
        elif _is_ours(page):
            earlier.append(page)
        console.warn(f"{file} is from an earlier run." for file in earlier)
        console.say(f"Wrote {', '.join(tables)} to {self.folder}.")
        if self.report:
            console.say(f"The report is {page}")


def _is_ours(page: Path) -> bool:
    from io_formats.writing.safe_write import starts_with_mark

    return starts_with_mark(page, running._OUR_PAGE)
