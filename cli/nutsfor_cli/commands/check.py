"""`nutsfor check`."""

import json
from dataclasses import asdict
from typing import Annotated

import typer

from nutsfor_cli import console
from nutsfor_cli.options import EndYear, RepeatForcing, SiteFolder

FORMAT_VERSION = 1


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Run a site")(check)


def check(
    site: SiteFolder,
    end_year: EndYear = None,
    repeat_forcing: RepeatForcing = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")] = False,
) -> None:
    """List every problem in a site's input files.

    Exit code: 0 if the site can run, with or without warnings; 1 if it cannot.
    """
    from nutsfor_py.site import check

    problems = check(site, end_year=end_year, repeat_forcing=repeat_forcing)
    errors = sum(problem.severity == "error" for problem in problems)
    if as_json:
        content = {"format_version": FORMAT_VERSION, "ok": not errors, "problems": list(map(asdict, problems))}
        console.say(json.dumps(content, indent=1))
    else:
        for problem in problems:
            console.say(f"{problem.severity.capitalize()}: {problem}")
        counts = f"{_counted(errors, 'error')}, {_counted(len(problems) - errors, 'warning')}"
        console.say(f"{counts}. The site {'cannot' if errors else 'can'} run.")
    raise typer.Exit(1 if errors else 0)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
