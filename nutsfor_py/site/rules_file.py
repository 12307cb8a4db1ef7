"""Which rules a site runs under, and the small file beside its `Input data` that records them."""

from pathlib import Path

from io_formats.nut import INPUT_FOLDER
from io_formats.problems import InputError, Problem
from io_formats.text import label_key, read_bytes, toml_file
from io_formats.writing.safe_write import write_bytes

RULES = ("2020", "2021", "revised")
DEFAULT_RULES = "2020"
RULES_FILE = "nutsfor.toml"
VERSION = 1
_CHOICES = 'Choose "2020" or "2021", the two builds of the original program, or "revised", our own.'


def checked_rules(given: object, file: str = "", line: int | None = None) -> str:
    """The name of a set of rules. A year may be given as a number."""
    name = str(given).strip().casefold()
    if name not in RULES:
        raise InputError(Problem(f'There are no rules called "{given}".', _CHOICES, file, line))
    return name


def _home(inputs: Path) -> Path:
    inputs = inputs if inputs.name not in ("", "..") else inputs.resolve()
    return inputs.parent if label_key(inputs.name) == label_key(INPUT_FOLDER) else inputs


def _find(inputs: Path) -> Path | None:
    """Also where people put it by mistake: among the inputs, and with the ".txt" that Notepad adds."""
    found = [
        path
        for folder in dict.fromkeys((_home(inputs), inputs))
        if folder.is_dir()
        for path in sorted(folder.iterdir())
        if path.name.casefold() in (RULES_FILE, f"{RULES_FILE}.txt")
    ]
    if len(found) > 1:
        raise InputError(Problem(f"{found[1]} records the site's rules too.", "Keep one of the two.", str(found[0])))
    return found[0] if found else None


def read_rules(inputs: Path) -> str:
    """The rules of the site whose `.nut` files are in this folder."""
    path = _find(inputs)
    if path is None:
        return DEFAULT_RULES
    file = str(path)
    values, lines = toml_file.parse(read_bytes(path, file), file)
    version = values.get("format", VERSION)
    if version != VERSION:
        cause = f"This file has format {version!r}, and this release reads format {VERSION}."
        raise InputError(Problem(cause, "Correct it, or install a newer release.", file, lines.get(("format",))))
    remedy = f'The file has two lines: format = {VERSION} and, for instance, rules = "revised".'
    if unknown := [key for key in values if key not in ("format", "rules")]:
        raise InputError(Problem(f'"{unknown[0]}" means nothing here.', remedy, file, lines.get((unknown[0],))))
    if "rules" not in values:
        raise InputError(Problem("This file names no rules.", remedy, file))
    return checked_rules(values["rules"], file, lines.get(("rules",)))


def write_rules(inputs: Path, rules: str, *, overwrite: bool) -> None:
    """Record the rules, unless the site would run under them already."""
    if read_rules(inputs) != rules:
        text = f'format = {VERSION}\nrules = "{rules}"  # "2020", "2021" or "revised"\n'
        write_bytes(_find(inputs) or _home(inputs) / RULES_FILE, text.encode(), overwrite=overwrite)
