"""`nutsfor examples`."""

from pathlib import Path
from typing import Annotated

import typer

from nutsfor_cli import console
from nutsfor_cli.options import Overwrite

KINDS = (".nut", ".toml", ".csv", ".xlsx")
FOR_TESTS = "frozen"


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Run a site")(examples)


def examples(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put them.")], overwrite: Overwrite = False
) -> None:
    """Write the example sites, studies, parameter sets and tables."""
    import shutil

    import legacy_fixtures
    from io_formats.writing.safe_write import new_folder

    home = Path(legacy_fixtures.__file__).parent
    with new_folder(folder, overwrite=overwrite) as draft:
        for name in (file.relative_to(home) for file in home.rglob("*") if file.suffix in KINDS):
            if not {FOR_TESTS, "Output data"} & set(name.parts):
                (draft / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(home / name, draft / name)
    console.say(f"Wrote the examples into {folder}. Some things to try:")
    console.say(f'  nutsfor run "{folder / "sites" / "example"}" --report')
    console.say(f'  nutsfor study "{folder / "studies" / "harvest.toml"}" --out harvest')
    console.say(f'  nutsfor explore "{folder / "sites" / "example"}"')
    console.say(f'  nutsfor new "{folder / "field"}" --out my-site')
    console.say(f'  nutsfor nucsam "{folder / "resam" / "speuld"}" --out speuld --report')
    console.say(f'  nutsfor convert "{folder / "resam" / "solling"}" --out solling')
    console.say(f'  nutsfor critical-loads "{folder / "plots" / "plots.csv"}"')
