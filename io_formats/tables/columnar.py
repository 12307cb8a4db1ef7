"""A grid's cells a column at a time, which is far quicker on a long table. The cells are the grid's own."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from io_formats import text
from io_formats.problems import Problem
from io_formats.text.numbers import DecimalMarks
from io_formats.text.table import fill_rows

_BLANKS = " \t\r\n"


class Cells:
    """All the cells of a grid."""

    def __init__(self, grid: text.Grid) -> None:
        rows = _split(grid)
        self.widths = pc.list_value_length(rows).to_numpy()
        self._starts = np.cumsum(self.widths) - self.widths
        self._cells = rows.flatten()

    def column(self, position: int, rows: np.ndarray) -> pa.Array:
        """The texts in some rows of one column; empty where a row is too short."""
        return self._cells.take(pa.array(self._starts[rows] + position, mask=self.widths[rows] <= position)).fill_null(
            ""
        )

    def marks(self) -> DecimalMarks:
        if not pc.any(pc.match_substring(self._cells, ",")).as_py():
            return DecimalMarks()
        return DecimalMarks.of(self._cells.unique().to_pylist())

    def data_rows(self, table: text.Table, columns: list[text.Column]) -> list[int]:
        """The rows that `fill_rows` would find. It is asked only about those that are not plainly data."""
        rows = np.arange(table.header_row + 1, len(table.grid))
        positions = sorted(table.positions.values())
        plain = np.zeros(len(rows), dtype=bool)
        for position in positions:
            numbers = pc.match_substring_regex(self.column(position, rows[~plain]), r"^-?[0-9]+([.,][0-9]+)?$")
            plain[~plain] = numbers.to_numpy(zero_copy_only=False)
        plain &= ~pc.starts_with(self.column(positions[0], rows), "#").to_numpy(zero_copy_only=False)
        ignored: list[Problem] = []
        for index in np.flatnonzero(~plain).tolist():
            one_row = replace(table, header_row=int(rows[index]) - 1)
            fill_rows(one_row, columns, ignored, stop=int(rows[index]) + 1, numeric=False)
            plain[index] = bool(one_row.rows)
        return rows[plain].tolist()


def _split(grid: text.Grid) -> pa.Array:
    """Each row as a list of cells. Lines with no odd character and no awkward quotes are split all at once."""
    kind = pa.large_list(pa.large_string())
    if not isinstance(grid, text.TextGrid) or grid.separator not in ("\t", ";", ",", "|"):
        return pa.array([grid.row(row) for row in range(len(grid))], kind)
    records, mark = pa.array(grid.records[:], pa.large_string()), f"[{grid.separator}]"
    cell = rf'("[^"{grid.separator}]*"|[^"{grid.separator}]*)'
    odd = pc.match_substring_regex(records, r"[^\t\r\n -~\pL\pN\pP\pS]").to_numpy(zero_copy_only=False)
    if grid.has_quotes:
        odd |= ~pc.match_substring_regex(records, rf"^{cell}({mark}{cell})*[\r\n]*$").to_numpy(zero_copy_only=False)
    odd[:1] = True  # it may declare the separator
    split = pc.split_pattern(records, grid.separator)
    cells = pc.ascii_trim(split.flatten(), f'{_BLANKS}"')
    quick = pa.LargeListArray.from_arrays(split.offsets.cast(pa.int64()), cells)
    slow = pa.array([grid.row(row) for row in np.flatnonzero(odd).tolist()], kind)
    return pa.concat_arrays([quick, slow]).take(np.where(odd, len(odd) + np.cumsum(odd) - 1, np.arange(len(odd))))
