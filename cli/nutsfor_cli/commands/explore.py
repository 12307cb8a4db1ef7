"""`nutsfor explore`."""

from pathlib import Path
from typing import Annotated

import typer

from io_formats.problems import NutsforError
from nutsfor_cli import console
from nutsfor_cli.observed import Observed, ObservedLayer, observations
from nutsfor_cli.options import EndYear, RepeatForcing, Rules


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Look at results")(explore)


def explore(
    site: Annotated[Path, typer.Argument(metavar="SITE", help='The folder that holds "Input data".')] = Path(),
    observed: Observed = None,
    observed_layer: ObservedLayer = None,
    rules: Rules = None,
    end_year: EndYear = None,
    repeat_forcing: RepeatForcing = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder in which the page saves.", show_default="beside the site"),
    ] = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="The port to listen on.", show_default="any free one")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
) -> None:
    """Change a site's values on a live page, and see the forest respond."""
    import asyncio
    import webbrowser
    from threading import Thread

    from io_formats.nut.folder import input_folder
    from nutsfor_py.engine.simulation import run
    from nutsfor_py.explore.server import Session, serve
    from nutsfor_py.explore.workbench import Workbench
    from nutsfor_py.site import load

    loaded = load(site, end_year=end_year, repeat_forcing=repeat_forcing, rules=rules)
    workbench, inputs = Workbench(loaded, observations(observed, observed_layer)), input_folder(site).resolve()
    home = inputs.parent if inputs.name.casefold() == "input data" else inputs
    out = (out or home.parent).resolve()
    if out.is_file() or out.is_relative_to(inputs):
        raise NutsforError(f"{out} is a file, or holds the site's inputs. Give --out another folder.")
    run(loaded, end_year=loaded.start_year, daily=False)  # any compiling is done here, where Ctrl-C can stop it

    def ready(address: str) -> None:
        console.say(address)
        console.tell("The page is at this address, for this computer only. Press Ctrl-C to stop.")
        if not no_browser:
            Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    try:
        asyncio.run(serve(Session(workbench, home, out), port, ready))
    except KeyboardInterrupt:
        console.tell("Stopped.")
