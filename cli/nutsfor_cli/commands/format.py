"""`nutsfor format`."""

from pathlib import Path
from typing import Annotated

import typer

from nutsfor_cli import console
from nutsfor_cli.options import EndYear, Overwrite, RepeatForcing, SiteFolder


def register(app: typer.Typer) -> None:
    app.command("format", rich_help_panel="Run a site")(format_site)


def format_site(
    site: SiteFolder,
    out: Annotated[Path, typer.Option(metavar="DIR", help='The new site. Its files go into "DIR/Input data".')],
    end_year: EndYear = None,
    repeat_forcing: RepeatForcing = False,
    overwrite: Overwrite = False,
) -> None:
    """Copy a site into the layout that the original reads.

    The copy has the site's values alone, in the model's units: notes and unknown columns stay behind, in the site.
    """
    from io_formats.nut.folder import INPUT_FOLDER, input_folder
    from io_formats.nut.original import FORMAT_MENDS_IT
    from io_formats.text import find_entry
    from nutsfor_py.site import load

    loaded = load(site, end_year=end_year, repeat_forcing=repeat_forcing)
    if out.is_dir() and (find_entry(out, INPUT_FOLDER) or out).samefile(input_folder(site)):
        console.fail(f"{out} is the site itself, whose files are never changed. Give another folder.")
    written = loaded.write(out, overwrite=overwrite, tidy=True)
    console.warn(warning for warning in loaded.warnings if warning.remedy != FORMAT_MENDS_IT)
    console.say(f"Wrote {written}")
