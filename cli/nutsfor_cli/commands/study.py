"""`nutsfor study`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nutsfor_cli import console
from nutsfor_cli.options import Overwrite, Rules

if TYPE_CHECKING:
    from nutsfor_py.studies.study import Study

SHOWN = 20  # rows of the summary, and warnings


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Studies")(study)


def study(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The study, a TOML file.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")],
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="How many runs go on at once.", show_default="one for each core")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster that has this scheduler.")
    ] = None,
    write_site: Annotated[
        str | None, typer.Option(metavar="SCENARIO", help="Run nothing, but write this scenario as a plain site.")
    ] = None,
    rules: Rules = None,
    overwrite: Overwrite = False,
) -> None:
    """Run the scenarios, sensitivity analysis or calibration of a study file.

    If it is interrupted, the same command goes on with it. `nutsfor examples DIR` writes three to start from.
    """
    from nutsfor_py.studies.study import load_study

    loaded = load_study(file, rules=rules)
    if write_site is None:
        _run(loaded, out, workers, scheduler, overwrite)
        return
    loaded._refuse_inputs(out)
    loaded.site(write_site).write(out, overwrite=overwrite)
    console.say(f'Wrote {out}. To run it: nutsfor run "{out}"{" --conserve" * loaded._conserve}')


def _run(study: "Study", out: Path, workers: int | None, scheduler: str | None, overwrite: bool) -> None:
    from nutsfor_py.report.page import readable
    from nutsfor_py.studies.execution import journal
    from nutsfor_py.studies.finished import PAGE

    try:
        finished = study.run(out, workers=workers, scheduler=scheduler, overwrite=overwrite, _progress=console.progress)
    except KeyboardInterrupt:
        if (out / journal.FILE).exists():
            console.tell("The finished runs are kept: the same command goes on from them.")
        raise
    if (summary := finished._summary) is None:
        console.say("This study has already finished, and its inputs are unchanged. --overwrite runs it again.")
    elif summary.rows:
        left = next((place for place, cell in enumerate(summary.rows[0]) if not isinstance(cell, str)), 1)
        cells = ([readable(cell).replace("\u202f", " ") for cell in row] for row in summary.rows[:SHOWN])
        console.table(summary.header, cells, left=left)
        console.say(f"... and more, in the files of {out}.\n" * (len(summary.rows) > SHOWN))
    for conclusion in finished.conclusions:
        console.say(conclusion)
    console.warn(finished.warnings[:SHOWN])
    if len(finished.warnings) > SHOWN:
        console.tell(f"The page has {len(finished.warnings) - SHOWN} more warnings.")
    console.say(f"Runs:    {finished.runs:,}\nResults: {out}\nPage:    {out / PAGE}")
    if finished.failed and study._plan.kind != "calibration":  # whose search may well try what is impossible
        console.fail("Some runs failed. The results hold the others.")
