"""A command line that names no command: a double click, or sites and study files dropped on the program."""

import os
from collections.abc import Collection, Iterator
from itertools import takewhile
from pathlib import Path

from io_formats.problems import NutsforError
from nutsfor_cli import console, window

NO_SITE = """There is no site here: {folder} has no folder "Input data"."""
AT_A_WINDOW = """To run a site, drag its folder onto NutsFor.exe, or copy NutsFor.exe into that folder and
double-click it there. A study file can be dragged onto it too. For all else, see "NutsFor --help" at a prompt."""
AT_A_PROMPT = """To run a site or a study file, type `nutsfor PATH`. `nutsfor demo` writes and runs an example,
and `nutsfor --help` lists the commands."""


def in_a_site() -> bool:
    from io_formats.nut.folder import input_folder

    try:
        return bool(input_folder(Path.cwd()))
    except NutsforError:
        return False


def say_what_to_do(*, attended: bool) -> None:
    console.say(NO_SITE.format(folder=Path.cwd()))
    console.say(AT_A_WINDOW if attended and os.name == "nt" else AT_A_PROMPT)


def offer_the_demo() -> Path | None:
    """The folder in which the person wants it, if any."""
    from io_formats.writing.access import can_write
    from nutsfor_cli.commands.demo import FOLDER

    folder = Path.cwd() / FOLDER if can_write(FOLDER) else Path.home() / FOLDER
    return folder if window.agrees(f"\nWrite an example site in {folder}, and run it?") else None


def split(arguments: list[str], commands: Collection[str]) -> tuple[list[Path], list[str]]:
    """The paths that a command line starts with, and the options after them. A command's name is never a path."""
    first = arguments[0] if arguments else ""
    if first in commands or not (os.path.lexists(first) or set(first) & set("./\\: ")):
        return [], arguments
    paths = list(takewhile(lambda word: not word.startswith("-"), arguments))
    return list(map(Path, paths)), arguments[len(paths) :]


def command_for(path: Path, options: list[str], *, attended: bool) -> Iterator[str]:
    """A folder, or one of a site's files, runs that site. A study's results go beside its file."""
    from nutsfor_py.site.rules_file import RULES_FILE

    if not path.exists():
        raise NutsforError(f"There is no file or folder {path}. Check the path.")
    if path.is_dir():
        yield from ("run", str(path))
    elif path.suffix.lower() == ".nut" or path.name.lower() == RULES_FILE:
        yield from ("run", str(path.absolute().parent))
    elif path.suffix.lower() == ".toml":
        yield from ("study", str(path))
        if not any(option.partition("=")[0] == "--out" for option in options):
            out = path.with_name(f"{path.stem} results")
            yield from ("--out", str(out))
            if attended and out.is_dir() and any(out.iterdir()):
                question = f"{out} is there already. Start afresh (y), or keep it and finish what is left (n)?"
                yield from ["--overwrite"] * window.agrees(question)
    else:
        raise NutsforError(f"{path} is neither a site's folder nor a study file, whose name ends in .toml.")
    yield from options
