"""A site's folder: finding its eleven files, and reading them together."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from io_formats.nut import fields as nut
from io_formats.nut.fields import Contents, Schema
from io_formats.nut.layout import SERIES_HEADER_LINES
from io_formats.nut.original import warn_of_differences
from io_formats.nut.read_general import find_minerals, read_general, read_minerals
from io_formats.nut.read_series import read_growth, read_series
from io_formats.nut.read_soil import read_soil
from io_formats.nut.read_stand import read_harvest, read_organic, read_tree
from io_formats.nut.reader import Reader
from io_formats.problems import InputError, Problem
from io_formats.text import TextGrid, find_entry, label_key, read_bytes
from io_formats.text.thousands import thousands_in_file

INPUT_FOLDER = "Input data"


@dataclass(frozen=True)
class SourceFile:
    """A file as it was found."""

    name: str
    shown: str  # with its folder, for messages
    data: bytes = field(repr=False)


@dataclass
class Reading:
    """What a site's files hold, where each value lies, and what is wrong with them. Keys are the standard names."""

    files: Mapping[str, SourceFile]
    contents: Contents = field(default_factory=Contents)
    readers: dict[str, Reader] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)


def input_folder(path: Path) -> Path:
    """The folder of the `.nut` files, given it or the site folder that holds it."""
    try:
        if not path.is_dir():
            cause = "This is a file, not a folder." if path.exists() else "There is no such folder."
            raise InputError(Problem(cause, f'Give the folder that holds "{INPUT_FOLDER}".', str(path)))
        inner = find_entry(path, INPUT_FOLDER)
        if inner and inner.is_dir():
            return inner
        if label_key(path.name) == label_key(INPUT_FOLDER) or any(find_entry(path, file) for file in nut.TABLES):
            return path
    except OSError as error:
        raise InputError(Problem(f"It cannot be read: {error.strerror}.", "Check the path.", str(path))) from None
    cause = f'The folder has no "{INPUT_FOLDER}" and no .nut files.'
    raise InputError(Problem(cause, "Give the folder of a site. `nutsfor demo` writes an example.", str(path)))


def load_files(path: Path, problems: list[Problem]) -> dict[str, SourceFile]:
    """The bytes of each file that can be found and opened."""
    folder, files = input_folder(path), {}
    prefix = folder.resolve().name
    for file in nut.TABLES:
        try:
            found = find_entry(folder, file)
            if found is None:
                raise InputError(Problem("The file is missing.", _remedy_for_missing(folder, file), f"{prefix}/{file}"))
            limit = nut.MAX_FORCING_BYTES if file in SERIES_HEADER_LINES else nut.MAX_PARAMETER_BYTES
            shown = f"{prefix}/{found.name}"
            files[file] = SourceFile(found.name, shown, read_bytes(found, shown, max_bytes=limit))
        except InputError as error:
            problems.extend(error.problems)
    return files


def _remedy_for_missing(folder: Path, file: str) -> str:
    stem = label_key(file.removesuffix(".nut"))
    alike = [entry.name for entry in sorted(folder.iterdir()) if label_key(entry.name).startswith(stem)]
    if alike:  # Excel and Notepad add an extension of their own, which Windows then hides
        return f'If "{alike[0]}" is that file, save it as tab-delimited text under this name.'
    return "A site needs all eleven files."


def read_files(files: Mapping[str, SourceFile], schema: Schema) -> Reading:
    """Read all that can be read. Faults are listed in `problems`, not raised."""
    reading = Reading(files)
    for file, source in files.items():
        with _collecting(reading.problems):
            reading.readers[file] = Reader(TextGrid(source.data, source.shown), schema, reading.contents)
    readers, library = reading.readers, None
    if nut.MINERALS in readers:
        with _collecting(readers[nut.MINERALS].problems):
            library = find_minerals(readers[nut.MINERALS])
    names = library[1] if library else None
    steps = {
        nut.GENERAL: lambda reader: read_general(reader, names),
        nut.MINERALS: lambda reader: read_minerals(reader, *library) if library else None,
        nut.SOIL: lambda reader: read_soil(reader, names or ()),
        nut.ORGANIC: read_organic,
        nut.TREE: read_tree,
        nut.GROWTH: read_growth,
        nut.HARVEST: read_harvest,
    }
    for file, reader in readers.items():
        with _collecting(reader.problems):
            if not any(map(any, map(reader.grid.row, range(len(reader.grid))))):
                reader.problems.clear()
                reader.report(None, None, "The file is empty.", "Restore it from a copy.")
            elif file in steps:
                steps[file](reader)
            else:
                read_series(reader, file)
        if all(problem.severity == "warning" for problem in reader.problems) and reading.contents.minerals:
            if file in (nut.GENERAL, nut.SOIL, nut.ORGANIC, nut.TREE):
                reader.warn_of_unused_lines()
            reader.problems += thousands_in_file(reader.grid, reader.problems)
            warn_of_differences(reader, file)
        reader.grid.forget_block()
        reading.problems += dict.fromkeys(reader.problems)
    return reading


@contextmanager
def _collecting(problems: list[Problem]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems.extend(error.problems)
