"""Finding the tables, in a folder or among the sheets of a workbook, by their names."""

import re
from pathlib import Path

from io_formats.problems import InputError, Problem
from io_formats.text import Grid, label_key, read_sheets

# The words by which a file or sheet is known. The first is its name in the template.
TABLES = {
    "stand": ("stand", "site"),
    "soil": ("soil", "pit", "profile", "horizons"),
    "weather": ("weather", "meteo", "climate"),
    "deposition": ("deposition",),
    "yield": ("yield", "growth"),
    "harvests": ("harvests", "harvest", "harvesting"),
}
OPTIONAL = ("harvests",)
_WORKBOOKS = (".xlsx", ".xlsm")
_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".nut", *_WORKBOOKS)
_START = "`nutsfor new --template DIR` writes an example of every table."

Source = Path | Grid


def find_tables(path: Path) -> tuple[dict[str, Source], list[str]]:
    """Each table that is there, and the names of the files or sheets that are none of them."""
    entries = _entries(path)
    kinds = {name: _kind(name) for name in entries}
    tables, problems = {}, []
    for kind in TABLES:
        names = [name for name in entries if kinds[name] == kind]
        exact = [name for name in names if label_key(Path(name).stem) in TABLES[kind]]
        if len(names := exact or names) == 1:
            tables[kind] = entries.pop(names[0])
        elif names:
            cause = f'Both "{names[0]}" and "{names[1]}" could be the {kind} table.'
            problems.append(Problem(cause, "Rename or remove one.", str(path)))
        elif kind not in OPTIONAL:
            remedy = f'Add a file or sheet with "{kind}" in its name. {_START}'
            problems.append(Problem(f"There is no {kind} table.", remedy, str(path)))
    if problems:
        raise InputError(problems)
    return tables, list(entries)


def stand_beside(path: Path) -> Source | None:
    """The stand table in the folder of a table's file, or in its workbook."""
    entries = _entries(path if path.suffix.lower() in _WORKBOOKS else path.parent)
    return next((source for name, source in entries.items() if _kind(name) == "stand" and source != path), None)


def _entries(path: Path) -> dict[str, Source]:
    if path.is_dir():
        try:
            files = sorted(file for file in path.iterdir() if file.suffix.lower() in _SUFFIXES)
        except OSError as error:
            raise InputError(Problem(f"The folder cannot be read: {error.strerror}.", file=str(path))) from None
        files = [file for file in files if file.name[0] not in "~."]  # Excel's locks, and macOS's copies
        books = [file for file in files if file.suffix.lower() in _WORKBOOKS]
        if len(books) != 1 or (len(files) > 1 and any(_kind(file.name) for file in files if file not in books)):
            return {file.name: file for file in files}
        path = books[0]
    if path.suffix.lower() not in _WORKBOOKS:
        cause = "This is neither a folder nor an .xlsx workbook." if path.exists() else "There is no such folder."
        raise InputError(Problem(cause, f"Give the folder or workbook that holds all the tables. {_START}", str(path)))
    return {name: grid for name, grid in read_sheets(path).items() if any(map(any, map(grid.row, range(len(grid)))))}


def _kind(name: str) -> str | None:
    """In "stand growth", the last word that names a table tells what it holds."""
    words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())
    return next((kind for word in reversed(words) for kind, names in TABLES.items() if word in names), None)
