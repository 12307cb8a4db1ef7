"""Reading an `Output data` folder, ours or the original's. Files, layers and rows may be missing."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from io_formats.nut.fields import MAX_LAYERS
from io_formats.output.blocks import BLOCK, Blocks, OutputFile, decode
from io_formats.output.columns import STEPS_A_YEAR
from io_formats.output.files import ERROR_LOG, FOLDERS, identify
from io_formats.output.rows import Rows, ordinals
from io_formats.problems import InputError, Problem
from io_formats.writing.folder_swap import FolderSwap
from io_formats.writing.safe_write import StrPath

LONG_RUN = 200_000_000  # bytes of files, past which their values are kept as the 32-bit reals that they were
_VALUES_A_SPAN = 2_000_000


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
            if (known := identify(found)) and (known[1] or 0) <= MAX_LAYERS and path.is_file():
                name = known[0].path.format(known[1])
                tables[name] = OutputFile(name, path, *known)
            else:
                others.append(found)
    return tables, others


def read_log(folder: Path) -> str | None:
    path = child(folder, ERROR_LOG)
    return decode(path.read_bytes()).replace("\r\n", "\n") if path else None


def read_tables(files: Sequence[OutputFile]) -> dict[str, Rows]:
    """The tables in some files. What one layer's file has and another's lacks is NaN."""
    kind = np.float32 if sum(file.path.stat().st_size for file in files) > LONG_RUN else np.float64
    opened = [Blocks(file) for file in files]
    return _tables(((blocks, _whole(blocks, kind)) for blocks in opened), _layers(opened))


def read_spans(files: Sequence[OutputFile]) -> Iterator[dict[str, Rows]]:
    """The same tables, some years at a time. Each span has them all, and the whole of those that have no dates."""
    opened = [Blocks(file, block=max(BLOCK // len(files), 1 << 13)) for file in files]
    dated = [blocks for blocks in opened if blocks.file.layout.table.step != "run"]
    undated = [(blocks, _whole(blocks, np.float64)) for blocks in opened if blocks not in dated]
    a_year = sum(STEPS_A_YEAR[blocks.file.layout.table.step] * blocks.peek().values.shape[1] for blocks in dated)
    while starts := [int(when[0, 0]) for blocks in dated if len(when := blocks.peek().when)]:
        last_day = np.array([[min(starts) + _VALUES_A_SPAN // a_year, STEPS_A_YEAR["day"]]])
        until = int(ordinals(last_day)[0])
        yield _tables([*((blocks, blocks.take(until)) for blocks in dated), *undated], _layers(opened))


def _layers(opened: Sequence[Blocks]) -> int:
    return max(blocks.file.layer or blocks.layers for blocks in opened)


def _whole(blocks: Blocks, kind: type[np.floating]) -> Rows:
    most, done = blocks.most_rows(), 0
    when, values = (np.empty((most, part.shape[1]), t) for part, t in zip(blocks.peek(), (np.int64, kind), strict=True))
    while count := len((rows := blocks.take()).when):
        when[done : done + count], values[done : done + count] = rows
        done += count
    return Rows(when[:done], values[:done])


def _tables(parts: Iterable[tuple[Blocks, Rows]], layers: int) -> dict[str, Rows]:
    tables: dict[str, Rows] = {}
    for blocks, (when, values) in parts:
        table, by_layer = blocks.file.layout.table, blocks.file.layout.layer_table
        if blocks.file.layer:
            stack = tables[table.name] = _with_room(tables.get(table.name), Rows(when, values), layers)
            stack.values[np.searchsorted(ordinals(stack.when), ordinals(when)), blocks.file.layer - 1] = values
            continue
        tables[table.name] = Rows(when, values[:, : len(table.columns)])
        if by_layer:
            shape = len(when), len(by_layer.columns), blocks.layers
            tables[by_layer.name] = Rows(when, values[:, len(table.columns) :].reshape(shape).swapaxes(1, 2))
    return tables


def _with_room(stack: Rows | None, rows: Rows, layers: int) -> Rows:
    """A table by layer that also has the dates of these rows."""
    if stack and np.array_equal(stack.when, rows.when):
        return stack
    every = np.concatenate([stack.when, rows.when]) if stack else rows.when
    times, first = np.unique(ordinals(every), return_index=True)
    values = np.full((len(times), layers, rows.values.shape[1]), np.nan, rows.values.dtype)
    if stack:
        values[np.searchsorted(times, ordinals(stack.when))] = stack.values
    return Rows(every[first], values)
