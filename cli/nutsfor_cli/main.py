"""The entry point: finds the commands, runs one, and turns failures into plain messages and exit codes."""

import os
import pkgutil
import sys
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from io_formats.problems import NutsforError
from nutsfor_cli import commands, console

PANELS = ("Run a site", "Look at results", "Check results", "Studies", "Acidification")
INTERRUPTED = 130  # what shells report for Ctrl-C


def _print_version(asked: bool) -> None:
    if asked:
        from nutsfor_py import __version__

        console.say(f"nutsfor {__version__}")
        raise typer.Exit


def _without_command(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """The NutsFor model of nutrient cycling in forest ecosystems.

    With no command, in a folder that has "Input data", it runs that site as NutsFor.exe does.
    """
    if context.invoked_subcommand is not None:
        return
    if any(entry.name.casefold() == "input data" and entry.is_dir() for entry in Path.cwd().iterdir()):
        from nutsfor_cli.running import run_like_the_executable

        run_like_the_executable()
    else:
        typer.echo(context.get_help())


def build_app() -> typer.Typer:
    """The application, with every module of `commands` registered and the help's panels in order."""
    app = typer.Typer(
        name="nutsfor",
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="rich",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(invoke_without_command=True)(_without_command)
    names = sorted((module.name for module in pkgutil.iter_modules(commands.__path__)), key=lambda n: (n != "run", n))
    for name in names:
        import_module(f"{commands.__name__}.{name}").register(app)
    rank: dict[object, int] = {panel: place for place, panel in enumerate(PANELS)}
    app.registered_commands.sort(key=lambda command: rank.get(command.rich_help_panel, len(PANELS)))
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run one command, and leave through SystemExit with its exit code."""
    console.accept_any_text()
    console.tell_of_compiling()
    try:
        build_app()(args=arguments, prog_name="nutsfor")
    except NutsforError as error:
        console.fail(str(error))
    except KeyboardInterrupt:
        console.tell("Interrupted.")
        sys.exit(INTERRUPTED)
    except BrokenPipeError:  # as in `nutsfor ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        console.fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))
    except MemoryError:
        console.fail("There is not enough memory for this. Try fewer years, or close other programs.")
    except SystemExit as leaving:
        if leaving.code == INTERRUPTED:  # Typer's own answer to Ctrl-C, which is silent
            console.tell("Interrupted.")
        raise


if __name__ == "__main__":
    main()
