"""Numbers such as 2.150, which is two and a bit in one country and two thousand and more in another."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from io_formats.problems import Problem
from io_formats.text.grid import Grid
from io_formats.text.numbers import may_be_thousands, quoted

_CHECKED = 200  # cells of a column


def thousands_in_column(
    grid: Grid, rows: Sequence[int], position: int, values: NDArray[np.float64], label: str
) -> list[Problem]:
    """A problem if a column has only numbers such as 2.150 beside numbers such as 850.

    It is an error unless another cell of the file shows that the point is its decimal mark.
    """
    values = values[: 500 * _CHECKED]
    if not (values >= 100).any() or grid.marks.comma:
        return []
    small = np.flatnonzero((values >= 1) & (values < 100))[:_CHECKED].tolist()
    cells = [grid.cell(rows[index], position) for index in small]
    whole = grid.cell(rows[int(np.argmax(values >= 100))], position)
    pointed = [(index, cell) for index, cell in zip(small, cells, strict=True) if "." in cell]
    if not pointed or not whole.isdigit() or not all(may_be_thousands(cell) for _, cell in pointed):
        return []
    index, cell = pointed[0]
    if not grid.separator and not any(cell.endswith("0") for _, cell in pointed):
        return []  # a workbook's own numbers
    cause = f"{quoted(cell)} is ambiguous beside {whole}: it may mean {cell.replace('.', '')} or {float(cell):g}."
    if grid.point_in_doubt:
        remedy = f"Take the thousands separators out of the whole file or, if the point marks decimals, write {cell}0."
        return [grid.problem(rows[index], position, cause, remedy, label=label)]
    remedy = f"It is read as {float(cell):g}. Write numbers with no thousands separator."
    return [grid.problem(rows[index], position, cause, remedy, label=label, severity="warning")]


def thousands_in_file(grid: Grid, problems: Sequence[Problem]) -> list[Problem]:
    """A warning if every number with a point could be thousands, unless `problems` already say so."""
    if not grid.point_in_doubt or any("is ambiguous" in problem.cause for problem in problems):
        return []
    cell = grid.cell(*grid.point_in_doubt)
    cause = f"{quoted(cell)} is ambiguous: no cell shows whether the point marks decimals or thousands."
    remedy = f"It is read as {float(cell):g}. If it means {cell.replace('.', '')}, remove the thousands separators."
    return [grid.problem(*grid.point_in_doubt, cause, remedy, severity="warning")]
