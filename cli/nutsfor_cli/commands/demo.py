"""`nutsfor demo`."""

from pathlib import Path
from typing import Annotated

import typer

from nutsfor_cli import console
from nutsfor_cli.options import Rules

FOLDER = Path("nutsfor-demo")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Run a site")(demo)


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put the site.")] = FOLDER,
    rules: Rules = None,
) -> None:
    """Write an example site, run it under the revised rules, and make its report."""
    import legacy_fixtures
    from nutsfor_cli import running
    from nutsfor_py.report import summary
    from nutsfor_py.results.balance import Balance
    from nutsfor_py.site import load
    from nutsfor_py.site.rules_file import write_rules

    example = Path(legacy_fixtures.__file__).parent / "sites" / "example"
    if not _holds_a_copy(folder, example):
        if folder.is_file() or (folder.is_dir() and any(folder.iterdir())):
            console.fail(f"{folder} already holds something other than the example. Give a new or empty folder.")
        load(example).write(folder)
    site, out = load(folder, rules=rules or "revised"), running.output_folder(folder)
    write_rules(folder / "Input data", site.rules, overwrite=True)
    balance = Balance(running.run_and_report(site, out), site)

    console.say(f"A Douglas fir stand, {site.start_year} to {site.end_year}, thinned once.")
    console.say(f"The site is invented, and its weather is synthetic. It runs under the {site.rules} rules.\n")
    console.say(summary.soil_finding(balance))
    console.say(summary.growth_finding(balance))
    console.say(f"\nInputs:  {folder / 'Input data'}\nResults: {out}\nReport:  {out / running.REPORT}")


def _holds_a_copy(folder: Path, example: Path) -> bool:
    copies = {file: folder / file.relative_to(example) for file in example.rglob("*.nut")}
    return all(copy.is_file() and copy.read_bytes() == file.read_bytes() for file, copy in copies.items())
