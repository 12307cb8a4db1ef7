"""Files of millions of lines: their lines without a string for each, and their numbers all at once."""

import io
from collections.abc import Sequence
from typing import overload

import numpy as np
from numpy.typing import NDArray

from io_formats.text.cells import SPACES

LONG = 1_000_000  # bytes, from which this pays
_PIECE = 1 << 22  # bytes searched at a time


class Lines(Sequence[str]):
    """The lines of bytes in which each ends in LF, with their ends."""

    def __init__(self, data: bytes, encoding: str, start: int = 0) -> None:
        self._data, self._encoding = data, encoding
        view = np.frombuffer(data, np.uint8)
        ends = [np.flatnonzero(view[at : at + _PIECE] == 10) + (at + 1) for at in range(start, len(data), _PIECE)]
        self._bounds = np.concatenate([[start], *ends, np.array([len(data)] * (not data.endswith(b"\n")), np.int64)])

    def __len__(self) -> int:
        return len(self._bounds) - 1

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        rows = range(len(self))[index]
        if isinstance(rows, int):
            return self._data[self._bounds[rows] : self._bounds[rows + 1]].decode(self._encoding)
        return [self[row] for row in rows]

    @property
    def longest(self) -> int:
        return int(np.diff(self._bounds).max())

    def holds(self, sign: bytes, row: int) -> bool:
        """Whether it stands anywhere from this row on."""
        return self._data.find(sign, self._bounds[row]) >= 0

    def numbers(self, rows: range, width: int, separator: str, decimal: str) -> list[NDArray[np.float64]] | None:
        """The columns of some rows, if each row is just `width` finite numbers and the same number of empty cells."""
        import pyarrow as pa
        from pyarrow import csv

        data = memoryview(self._data)[self._bounds[rows.start] : self._bounds[rows.stop]]
        names = [str(place) for place in range(max(width, self[rows.start].count(separator) + 1))]
        types = {name: pa.float64() if place < width else pa.null() for place, name in enumerate(names)}
        try:
            if separator == SPACES:
                columns = list(np.loadtxt(io.BytesIO(bytes(data).replace(decimal.encode(), b".")), comments=None).T)
            else:
                table = csv.read_csv(
                    pa.BufferReader(data),
                    csv.ReadOptions(column_names=names, use_threads=False, block_size=_PIECE),
                    csv.ParseOptions(delimiter=separator, quote_char=False),
                    csv.ConvertOptions(column_types=types, null_values=[""], decimal_point=decimal),
                    pa.system_memory_pool(),
                )
                if any(column.null_count for column in table.columns[:width]):
                    return None
                columns = [_joined(column.chunks) for column in table.columns[:width]]
        except ValueError:
            return None
        whole = len(columns) == width and all(len(c) == len(rows) and np.isfinite(c).all() for c in columns)
        return columns if whole else None


def _joined(chunks: list) -> NDArray[np.float64]:
    """Not by Arrow's `to_numpy`, which imports pandas."""
    return np.concatenate([np.frombuffer(c.buffers()[1], np.float64, len(c), 8 * c.offset) for c in chunks])
