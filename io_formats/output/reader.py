"""Reading an `Output data` folder, ours or the original's. Files, layers and rows may be missing."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from io_formats.output.columns import KEYS, STEPS_A_YEAR
from io_formats.output.files import ERROR_LOG, FOLDERS, Layout, identify
from io_formats.output.rows import Rows, ordinals
from io_formats.problems import InputError, Problem
from io_formats.writing.folder_swap import FolderSwap
from io_formats.writing.safe_write import StrPath

_FIRST_ROW = re.compile(rb"^[ \t]*(-?\d+([.,]\d+)?(E[+-]\d+)?|NaN|[+-]?Infinity|\*+)[ \t]*;", re.MULTILINE)
_RUN_AGAIN = "Run the site again, or restore the file."


@dataclass(frozen=True)
class OutputFile:
    name: str  # as a run writes it, such as "CEC/CEC Layer 2.csv"
    path: Path
    layout: Layout
    layer: int | None


@dataclass(frozen=True)
class Contents:
    header: tuple[str, ...]
    rows: Rows  # values are (row, column) as in the file; NaN where the original printed stars
    cell_widths: tuple[int, ...]  # of the first row
    layers: int  # in each row, for the hydrology files; otherwise 0


def child(folder: Path, name: str) -> Path | None:
    """The entry of that name, in any letter case."""
    if (folder / name).exists():
        return folder / name
    if not folder.is_dir():
        return None
    return next((entry for entry in sorted(folder.iterdir()) if entry.name.casefold() == name.casefold()), None)


def locate(path: StrPath) -> Path:
    """The output folder that a path means: itself, or the `Output data` of the site that it is."""
    path = Path(path)
    for candidate in (path, path / "Output data"):
        FolderSwap(candidate).recover()
    if not path.is_dir():
        cause = "This is a file, not a folder." if path.exists() else "There is no such folder."
        raise InputError(Problem(cause, 'Give the "Output data" folder of a run.', file=str(path)))
    return path if list_files(path)[0] else child(path, "Output data") or path


def list_files(folder: Path) -> tuple[dict[str, OutputFile], list[str]]:
    """The tables in a folder by name, and the names of any other files in its nine subfolders."""
    tables, others = {}, []
    for subfolder in filter(None, (child(folder, name) for name in FOLDERS)):
        for path in sorted(subfolder.iterdir()) if subfolder.is_dir() else ():
            found = f"{subfolder.name}/{path.name}"
            if (known := identify(found)) and path.is_file():
                name = known[0].path.format(known[1])
                tables[name] = OutputFile(name, path, *known)
            else:
                others.append(found)
    return tables, others


def read_log(folder: Path) -> str | None:
    path = child(folder, ERROR_LOG)
    return _decode(path.read_bytes()).replace("\r\n", "\n") if path else None


def read_file(file: OutputFile) -> Contents:
    """Read one table, or raise InputError if it is damaged or has other columns than we know."""
    data = file.path.read_bytes().removeprefix(b"\xef\xbb\xbf")
    first = _FIRST_ROW.search(data, 0, 1_000_000)
    if not first:
        raise InputError(Problem("The file has no rows of numbers between semicolons.", _RUN_AGAIN, str(file.path)))
    header = tuple(_decode(data[: first.start()]).splitlines())
    if not data.endswith(b"\n"):
        cause = "The file is cut short: its last line has no end."
        raise InputError(Problem(cause, _RUN_AGAIN, str(file.path), data.count(b"\n") + 1))
    first_row = data[first.start() : data.index(b"\n", first.start())].rstrip(b"\r")
    columns = first_row.rstrip(b"; ").count(b";") + 1
    layers = _check_columns(file, header, columns)
    cells = _numbers(file, data, first.start(), len(header) + 1, columns)
    keys = len(KEYS[file.layout.table.step])
    when = _dates(file, cells[:, :keys], len(header) + 1)
    return Contents(header, Rows(when, cells[:, keys:]), tuple(map(len, first_row.split(b";"))), layers)


def read_tables(files: Iterable[OutputFile]) -> dict[str, Rows]:
    """The tables in some files. What one layer's file has and another's lacks is NaN."""
    tables: dict[str, Rows] = {}
    layered: dict[str, dict[int, Rows]] = {}
    for file in files:
        contents, table = read_file(file), file.layout.table
        when, values = contents.rows
        if file.layer:
            layered.setdefault(table.name, {})[file.layer] = contents.rows
            continue
        tables[table.name] = Rows(when, values[:, : len(table.columns)])
        if file.layout.layer_table:
            by_layer = values[:, len(table.columns) :].reshape(len(when), -1, contents.layers).swapaxes(1, 2)
            tables[file.layout.layer_table.name] = Rows(when, by_layer)
    deepest = [rows.values.shape[1] for rows in tables.values() if rows.values.ndim == 3]
    layers = max([*deepest, *map(max, layered.values())], default=0)
    return tables | {name: _stacked(parts, layers) for name, parts in layered.items()}


def _stacked(parts: dict[int, Rows], layers: int) -> Rows:
    every = np.concatenate([rows.when for rows in parts.values()])
    times, first = np.unique(ordinals(every), return_index=True)
    values = np.full((len(times), layers, next(iter(parts.values())).values.shape[1]), np.nan)
    for layer, rows in parts.items():
        values[np.searchsorted(times, ordinals(rows.when)), layer - 1] = rows.values
    return Rows(every[first], values)


def _decode(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def _check_columns(file: OutputFile, header: tuple[str, ...], columns: int) -> int:
    """Refuse columns that are not the ones we know, and give the number of layers that a row holds."""
    layout = file.layout
    expected = len(KEYS[layout.table.step]) + len(layout.table.columns)
    layers = 0
    if layout.layer_table:
        layers = max(1, (columns - expected) // len(layout.layer_table.columns))
        expected += layers * len(layout.layer_table.columns)
    remedy = "It was edited, or written by a build of NutsFor with other columns."
    if columns != expected:
        cause = f"The row has {columns} cells, where {expected} are expected."
        raise InputError(Problem(cause, remedy, str(file.path), len(header) + 1))

    def names(line: str) -> list[str]:
        cells = [re.sub(r"[^a-z0-9]", "", cell.lower()) for cell in line.split(";")]
        return cells[: 7 if layout.layer_table else expected]  # how the original heads other than 8 layers is unknown

    if layout.names_line is None:
        return layers
    wanted = layout.header(layers)[layout.names_line]
    if not any(names(line) == names(wanted) for line in header):
        cause = f'No header line names the columns as expected ("{wanted[:60].strip()}...").'
        raise InputError(Problem(cause, remedy, str(file.path), 1))
    return layers


def _numbers(file: OutputFile, data: bytes, start: int, first_line: int, columns: int) -> NDArray[np.float64]:
    stream = BytesIO(data)
    stream.seek(start)
    with suppress(ValueError):
        cells = np.loadtxt(stream, delimiter=";", usecols=range(columns), ndmin=2, comments=None, encoding="latin-1")
        if data.count(b";", start) == len(cells) * (columns - 1 + len(file.layout.row_end)):
            return cells
    rows = []  # the slow way, which copes with stars and decimal commas, and finds what is wrong
    for number, line in enumerate(data[start:].decode("latin-1").split("\n"), first_line):
        if not (line := line.rstrip("\r; \t")):
            continue
        texts = line.split(";")
        if len(texts) != columns:
            cause = f"The row has {len(texts)} cells, where {columns} are expected."
            raise InputError(Problem(cause, _RUN_AGAIN, str(file.path), number))
        rows.append(np.array([_number(text, file, number, place) for place, text in enumerate(texts, 1)]))
    return np.array(rows)


def _number(text: str, file: OutputFile, line: int, place: int) -> float:
    try:
        return np.nan if set(text.strip()) == {"*"} else float(text.replace(",", "."))
    except ValueError:
        cause = f'"{text.strip()[:40]}" is not a number.'
        raise InputError(Problem(cause, _RUN_AGAIN, str(file.path), line, label=f"cell {place}")) from None


def _dates(file: OutputFile, keys: NDArray[np.float64], first_line: int) -> NDArray[np.int64]:
    wrong = ~((np.abs(keys) < 1e9) & (keys == np.rint(keys))).all(axis=1)
    when = np.where(wrong[:, None], 0, keys).astype(np.int64)
    if when.shape[1] == 2:
        wrong |= (when[:, 1] < 1) | (when[:, 1] > STEPS_A_YEAR[file.layout.table.step])
    wrong[1:] |= np.diff(ordinals(when)) <= 0
    if wrong.any():
        cause = "The row's date is impossible, or does not come after that of the row above."
        raise InputError(Problem(cause, _RUN_AGAIN, str(file.path), first_line + int(wrong.argmax())))
    return when
