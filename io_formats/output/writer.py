"""Writing an `Output data` folder, a span of years at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from io_formats.output import numbers
from io_formats.output.columns import Table
from io_formats.output.earlier_run import left_by_a_run
from io_formats.output.files import ERROR_LOG, LAYOUTS, MINERALIZATION_FILE, RUN_COMPLETE, Layout
from io_formats.output.reader import list_files
from io_formats.output.rows import Rows, date_text
from io_formats.problems import NutsforError
from io_formats.writing.folder_swap import FolderSwap
from io_formats.writing.safe_write import StrPath, new_folder, write_bytes

ENCODINGS = {"windows-1252": "cp1252", "cp1252": "cp1252", "utf-8": "utf-8", "utf8": "utf-8"}
_BLOCK = 24_000  # values printed at a time, so that the work stays in the processor's cache
_LARGEST = float(np.finfo(np.float32).max)
_STARS = " " + "*" * 74


def codec(encoding: str) -> str:
    if encoding.lower() not in ENCODINGS:
        raise NutsforError(f'Results cannot be written in "{encoding}". Use windows-1252 or utf-8.')
    return ENCODINGS[encoding.lower()]


def write_output(
    folder: StrPath,
    spans: Iterable[Mapping[str, Rows]],
    *,
    encoding: str = "windows-1252",
    also: Callable[[Path], None] = lambda draft: None,
) -> list[str]:
    """Write successive spans of a run. They replace an earlier run's files only once the last one is written.

    `also` may add files to the draft of the folder, which then arrive with the others or not at all.
    Gives warnings of what the folder holds from other runs.
    """
    encoding = codec(encoding)
    with new_folder(folder, overwrite=True, stale=left_by_a_run(Path(folder))) as draft:
        started: set[str] = set()
        for span in spans:
            for layout in LAYOUTS:
                if layout.table.name in span:
                    _add(draft, layout, span, encoding, started)
            del span  # so that two spans are never in memory together
        if not started:
            raise NutsforError("There are no results to write.")
        (draft / ERROR_LOG).write_bytes(_lines([_STARS, f" {RUN_COMPLETE}", _STARS], encoding))
        also(draft)
    left = [file.path for file in list_files(Path(folder))[0].values() if file.name == MINERALIZATION_FILE]
    return [
        f"{path} is from an earlier run: only --rules 2021 writes it. A script that reads it with the new files mixes "
        "two runs. Delete it, or run with those rules."
        for path in left
        if MINERALIZATION_FILE not in started
    ]


def write_error_log(folder: StrPath, message: str, *, encoding: str = "windows-1252") -> None:
    """Record why a run failed, if that can be done. The tables of an earlier run stay as they are."""
    with suppress(OSError, NutsforError), FolderSwap(Path(folder)).locked():
        write_bytes(Path(folder) / ERROR_LOG, _lines(message.splitlines(), codec(encoding)), overwrite=True)


def _lines(lines: Iterable[str], encoding: str) -> bytes:
    return "".join(f"{line}\r\n" for line in lines).encode(encoding, "replace")


def _add(folder: Path, layout: Layout, span: Mapping[str, Rows], encoding: str, started: set[str]) -> None:
    when, values = span[layout.table.name]
    _check_finite(layout.table, when, values)
    by_layer = None
    if layout.layer_table:
        by_layer = span[layout.layer_table.name].values
        _check_finite(layout.layer_table, when, by_layer)
    keys = numbers.keys(when)
    files = enumerate(values.swapaxes(0, 1), 1) if layout.one_per_layer else [(0, values)]
    if layout.path not in started:
        (folder / layout.folder).mkdir(exist_ok=True)
    afresh = layout.path not in started or layout.table.step == "run"  # of a whole-run table, the last span's counts
    header = _lines(layout.header(0 if by_layer is None else by_layer.shape[1]), encoding) if afresh else b""
    for layer, rows in files:
        with (folder / layout.path.format(layer)).open("wb" if afresh else "ab") as file:
            file.write(header)
            for block in print_rows(keys, rows, by_layer, layout.row_end):
                file.write(block.data)
    started.add(layout.path)


def print_rows(
    keys: NDArray[np.uint8], values: NDArray[np.floating], by_layer: NDArray[np.floating] | None, row_end: str
) -> Iterator[NDArray[np.uint8]]:
    """The text of the rows, a block at a time. Each block is overwritten by the next."""
    own = values.shape[1]
    columns = own + (0 if by_layer is None else by_layer.shape[1] * by_layer.shape[2])
    end = np.frombuffer(f"{row_end}\r\n".encode("ascii"), np.uint8)
    key_width = keys.shape[1]
    at_a_time = max(1, min(len(values), _BLOCK // columns))
    reals = np.empty((at_a_time, columns), np.float32)
    text = np.empty((at_a_time, key_width + columns * numbers.CELL + len(end)), np.uint8)
    text[:, -len(end) :] = end
    for start in range(0, len(values), at_a_time):
        rows = slice(start, start + at_a_time)
        count = len(values[rows])
        reals[:count, :own] = values[rows]
        if by_layer is not None:
            reals[:count, own:] = by_layer[rows].swapaxes(1, 2).reshape(count, -1)
        text[:count, :key_width] = keys[rows]
        text[:count, key_width : -len(end)] = numbers.cells(reals[:count].ravel()).reshape(count, -1)
        yield text[:count] if key_width else text[:count, 1:].copy()


def _check_finite(table: Table, when: NDArray[np.int64], values: NDArray[np.floating]) -> None:
    if values.min(initial=0) >= -_LARGEST and values.max(initial=0) <= _LARGEST:  # false for NaN too
        return
    place = np.argwhere(~(np.abs(values) <= _LARGEST))[0]
    layer = f", layer {place[1] + 1}" if table.by_layer else ""
    raise NutsforError(
        f"{table.name}.{table.columns[place[-1]].name} is {values[tuple(place)]} in "
        f"{date_text(table.step, when[place[0]])}{layer}, so these results are not written."
    )
