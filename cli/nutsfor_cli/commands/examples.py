"""`nutsfor examples`."""

from pathlib import Path
from typing import Annotated

import typer

from nutsfor_cli import console
from nutsfor_cli.options import Overwrite

FILES = ("sites/*/*/*.nut", "studies/*.toml", "studies/*.csv", "resam/*/*.csv", "plots/*.csv")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Run a site")(examples)


def examples(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put them.")], overwrite: Overwrite = False
) -> None:
    """Write the example site, studies, ReSAM sets and plot tables."""
    import shutil

    import legacy_fixtures
    from io_formats.writing.safe_write import new_folder

    home = Path(legacy_fixtures.__file__).parent
    with new_folder(folder, overwrite=overwrite) as draft:
        for file in (file for pattern in FILES for file in home.glob(pattern)):
            copy = draft / file.relative_to(home)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
    console.say(f"Wrote the examples into {folder}. Some things to try:")
    console.say(f'  nutsfor run "{folder / "sites" / "example"}" --report')
    console.say(f'  nutsfor study "{folder / "studies" / "harvest.toml"}" --out harvest')
    console.say(f'  nutsfor convert "{folder / "resam" / "solling"}" --out solling')
    console.say(f'  nutsfor critical-loads "{folder / "plots" / "plots.csv"}"')
