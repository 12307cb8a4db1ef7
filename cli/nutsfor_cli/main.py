"""The entry point: finds the commands, runs one, and turns failures into plain messages and exit codes."""

import os
import pkgutil
import sys
import traceback
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from io_formats.problems import NutsforError
from nutsfor_cli import commands, console, dropped, running, window

PANELS = ("Run a site", "Look at results", "Check results", "Studies", "Acidification")
INTERRUPTED = 130  # what shells report for Ctrl-C


def _plain_flags(parameters: list[Any]) -> list[Any]:
    """A flag takes no value, so the help shows none. Typer would show <bool>."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _plain_flags(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _plain_flags(super().get_params(ctx))


def _print_version(asked: bool) -> None:
    if asked:
        from nutsfor_py import __version__

        console.say(f"nutsfor {__version__}")
        raise typer.Exit


def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """The NutsFor model of nutrient cycling in forest ecosystems.

    With no command, in a folder that has "Input data", it runs that site as the original program does.

    With a site's folder or a study file in place of a command, it runs that.
    """


def build_app() -> typer.Typer:
    """The application, with every module of `commands` registered and the help's panels in order."""
    app = typer.Typer(
        name="nutsfor",
        cls=_Group,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="rich",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_before_any_command)
    names = sorted((module.name for module in pkgutil.iter_modules(commands.__path__)), key=lambda n: (n != "run", n))
    for name in names:
        import_module(f"{commands.__name__}.{name}").register(app)
    rank: dict[object, int] = {panel: place for place, panel in enumerate(PANELS)}
    app.registered_commands.sort(key=lambda command: rank.get(command.rich_help_panel, len(PANELS)))
    for command in app.registered_commands:
        command.cls = _Command
    return app


def _exit_code(action: Callable[[], int | None]) -> int:
    """Do something. If it fails, say why."""
    try:
        return action() or 0
    except NutsforError as error:
        console.tell(f"Error: {error}")
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # as in `nutsfor ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        console.tell(f"Error: {error.filename}: {error.strerror}." if error.filename else f"Error: {error}")
    except MemoryError:
        console.tell("Error: There is not enough memory for this. Try fewer years, or close other programs.")
    except SystemExit as leaving:
        if not isinstance(leaving.code, str):
            return leaving.code or 0
        console.tell(leaving.code)
    return 1


def _outside_a_site(command_line: Callable[..., Any], attended: bool) -> int:
    if not attended:
        _exit_code(partial(command_line, ["--help"]))
    dropped.say_what_to_do(attended=attended)
    if not (attended and (folder := dropped.offer_the_demo())):
        return 0
    code = _exit_code(partial(command_line, ["demo", str(folder)]))
    if code == 0 and sys.platform == "win32":
        import webbrowser

        webbrowser.open(str(running.output_folder(folder) / running.REPORT))
    return code


def _act(words: list[str], given: bool, attended: bool) -> int:
    group: Any = typer.main.get_command(build_app())
    command_line = partial(group, prog_name="nutsfor")
    if not words:
        return _outside_a_site(command_line, attended)
    paths, options = dropped.split(words, group.commands)
    if not paths:
        return command_line(words if given else None)  # on Windows, Typer expands ~ and * in those that it reads itself

    def run(path: Path) -> int:
        return command_line(list(dropped.command_for(path, options, attended=attended)))

    if len(paths) > 1 and any(option.partition("=")[0] == "--out" for option in options):
        raise NutsforError(
            "With --out, give one site or study at a time, or each would replace the last one's results."
        )
    worst = 0
    for path in paths:
        if (worst := max(worst, _exit_code(partial(run, path)))) == INTERRUPTED:
            break
    return worst


def main(arguments: list[str] | None = None) -> None:
    """Run one command, and leave through SystemExit with its exit code."""
    console.accept_any_text()
    console.tell_of_compiling()
    words = sys.argv[1:] if arguments is None else arguments
    attended, prompt = arguments is None and window.attended(bare=not words), window.CLOSE

    def act() -> int:
        nonlocal prompt
        if words or not dropped.in_a_site():
            return _act(words, arguments is not None, attended)
        running.run_like_the_executable()
        prompt = ""  # its last message asks for Return
        return 0

    try:
        code = _exit_code(act)
    except Exception:
        if not attended:
            raise
        traceback.print_exc()
        code = 1
    if code == INTERRUPTED:
        console.tell("Interrupted.")
    if attended and (os.name == "nt" or code != INTERRUPTED):
        window.hold(failed=code != 0, prompt=prompt)
    sys.exit(code)


if __name__ == "__main__":
    main()
