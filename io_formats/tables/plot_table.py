"""Tables with one plot a row: reading them, and writing their results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from io_formats.problems import Problem
from io_formats.tables.measurements import Column, parse_settings, read_measurements
from io_formats.text import label_key
from io_formats.text.numbers import quoted
from io_formats.writing.safe_write import new_file, spreadsheet_text

__all__ = ["Column", "PlotTable", "read_plot_table", "write_table"]

_NAME_LABELS = ("plot_id", "plot_name", "id", "name", "site", "site_id")
_SUMMARIES = ("total", "totals", "sum", "mean", "average", "median", "summe", "mittelwert", "somme", "moyenne")


@dataclass(frozen=True)
class PlotTable:
    """`plots["depth"]` is a number for each plot: NaN if the column is absent, the cell blank or the row bad."""

    columns: Mapping[str, Column]
    names: list[str]
    values: Mapping[str, np.ndarray]
    file: str = ""
    lines: Sequence[int] = ()  # none if the plots are not from a table
    errors: Mapping[int, list[Problem]] = field(default_factory=dict)  # of the bad rows, by index
    warnings: Sequence[Problem] = ()
    passed_over: Sequence[str] = ()  # the columns that are there, and that the caller said it does not use

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self.columns:
            raise KeyError(name)
        return self.values[name] if name in self.values else np.full(len(self), np.nan)

    @property
    def bad(self) -> np.ndarray:
        """For each plot, whether a cell of its row is wrong."""
        bad = np.zeros(len(self), dtype=bool)
        bad[list(self.errors)] = True
        return bad

    @property
    def problems(self) -> list[Problem]:
        return [*self.warnings, *(error for index in sorted(self.errors) for error in self.errors[index])]

    def equals(self, name: str, choice: str) -> np.ndarray:
        """For each plot, whether it is of this class."""
        return self[name] == list(self.columns[name].choices).index(choice)

    def problem(
        self, index: int, cause: str, remedy: str = "", *, severity: Literal["error", "warning"] = "error"
    ) -> Problem:
        """A problem with one plot."""
        line = self.lines[index] if len(self.lines) else None
        return Problem(cause, remedy, self.file, line, label=f"plot {quoted(self.names[index])}", severity=severity)

    def with_values(self, values: Mapping[str, float | str]) -> "PlotTable":
        """The table with some columns set to one value on every plot."""
        settings, bad = parse_settings(values, list(self.columns.values())), self.bad
        return replace(self, values={**self.values, **{k: np.where(bad, np.nan, v) for k, v in settings.items()}})


def read_plot_table(path: Path, columns: Sequence[Column], *, unused: Sequence[Column] = ()) -> PlotTable:
    """Read the columns that are there, and pass over the `unused`. A plot with no name is called after its line."""
    found = read_measurements(path, columns, {"plot": _NAME_LABELS} | {c.name: c.aliases for c in unused})
    grid = found.table.grid
    lines = [grid.line(row) for row in found.table.rows]
    given = found.texts.get("plot", [""] * len(lines))
    names = [name or f"line {line}" for name, line in zip(given, lines, strict=True)]
    for values in found.values.values():
        values[list(found.errors)] = np.nan
    errors = {
        index: [replace(p, label=", ".join(filter(None, [f"plot {quoted(names[index])}", p.label]))) for p in problems]
        for index, problems in found.errors.items()
    }
    if len(repeats := np.flatnonzero(pd.Index(names).duplicated())):
        cause = f"{quoted(names[repeats[0]])} is also the name of an earlier plot ({len(repeats)} such in all)."
        found.warnings.append(found.table.problem(repeats[0], "plot", cause, "Each is kept.", severity="warning"))
    for index in [
        index for index, name in enumerate(names[-5:], max(len(names) - 5, 0)) if label_key(name) in _SUMMARIES
    ]:
        cause = f"{quoted(names[index])} looks like a summary of the rows above, but is taken as a plot."
        found.warnings.append(found.table.problem(index, "plot", cause, "Remove the row.", severity="warning"))
    by_name = {column.name: column for column in columns}
    warnings, passed_over = [*found.conversions, *found.warnings], [c.name for c in unused if c.name in found.texts]
    return PlotTable(by_name, names, found.values, grid.file, lines, errors, warnings, passed_over)


def write_table(frame: pd.DataFrame, path: str | Path, *, overwrite: bool = False) -> None:
    """Write a table, without its index, as comma-separated UTF-8. Text stays text in a spreadsheet; NaN is empty."""
    columns = {}
    for name, values in frame.items():
        if pd.api.types.is_numeric_dtype(values):
            columns[name] = pa.array(values, from_pandas=True)
        else:
            codes, texts = pd.factorize(values)
            guarded = pa.array([spreadsheet_text(str(text)) or None for text in texts.tolist()], pa.string())
            columns[name] = guarded.take(pa.array(codes, mask=codes < 0))
    with new_file(path, overwrite=overwrite) as draft, draft.open("wb") as file:
        pyarrow.csv.write_csv(pa.table(columns), file)
