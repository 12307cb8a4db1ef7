"""`Result`: the tables of one run."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any
from warnings import warn

import numpy as np
from numpy.typing import NDArray

from io_formats.output.columns import STEPS_A_YEAR, TABLES, Column, Table
from io_formats.output.rows import Rows, whole_years
from io_formats.writing.safe_write import StrPath
from nutsfor_py.results.acidity import ACIDITY, SOURCES, acidity
from nutsfor_py.results.budgets import Budgets
from nutsfor_py.results.variables import ALL_TABLES, UnknownNameError, find_variable
from nutsfor_py.results.yearly_measures import YEARLY_TABLES, Span, yearly_values
from nutsfor_py.site import Site

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """The results of a run, from `run` or `read_output`.

    `result["solution"]` is a pandas table, with its units in `.attrs["units"]`; `result.tables` names them all.
    `site_name`, `first_year`, `last_year`, `layers` and `warnings` describe the run. `rules` and `budgets` are None
    for a result read from files, which hold neither.
    """

    def __init__(
        self,
        site_name: str,
        rows: Mapping[str, Rows],
        warnings: Iterable[object] = (),
        budgets: Budgets | None = None,
        site: Site | None = None,
    ) -> None:
        self.site_name, self._site = site_name, site  # the site that was run gives what the tables lack
        self.warnings = tuple(map(str, warnings))
        self.budgets = budgets
        self._rows: Mapping[str, Rows] = dict(rows)
        dated = [table.when for table in self._rows.values() if table.when.size]
        self.first_year = min(int(when[0, 0]) for when in dated)
        self.last_year = max(int(when[-1, 0]) for when in dated)
        self.layers = max((table.values.shape[1] for table in self._rows.values() if table.values.ndim == 3), default=0)

    @property
    def rules(self) -> str | None:
        return self._site.rules if self._site else None

    @cached_property
    def tables(self) -> tuple[str, ...]:
        """The names of the tables that this result has."""
        derived = (ACIDITY.name,) if all(name in self._rows for name in SOURCES) else ()
        return (*(name for name in TABLES if name in self._rows), *derived)

    def __contains__(self, table: object) -> bool:
        return table in self.tables

    def __getitem__(self, table: str) -> "pd.DataFrame":
        from nutsfor_py.results.frames import wide_frame

        rows = rows_of(self, table)
        return wide_frame(ALL_TABLES[table], rows)

    __iter__ = None  # not a sequence, although it has __getitem__

    def values(self, variable: str, *, layer: int | None = None) -> NDArray[np.float64]:
        """One variable, such as "solution.Ca", in its true unit: an array of (time) or of (time, layer)."""
        table, column = find_variable(variable)
        values = rows_of(self, table.name).values[..., table.position[column.name]]
        if layer is not None:
            if not table.by_layer:
                raise UnknownNameError(f'"{variable}" belongs to the whole stand, and has no layers.')
            if not 1 <= layer <= values.shape[1]:
                raise UnknownNameError(f"There is no layer {layer}: the layers are 1 to {values.shape[1]}.")
            values = values[:, layer - 1]
        return values.astype(np.float64)

    def tidy(self, *names: str) -> "pd.DataFrame":
        """A long table of date, layer, variable, unit and value: of the named tables or variables, or else of all."""
        from nutsfor_py.results.frames import tidy_frame

        return tidy_frame(chosen_rows(self, names))

    def write(self, folder: StrPath, *, encoding: str = "windows-1252") -> None:
        """Write the original's files. They replace those of an earlier run, all at once; other files stay."""
        for warning in write_spans([self], folder, encoding=encoding):
            warn(warning, stacklevel=2)

    def __repr__(self) -> str:
        return f"<Result of {self.site_name!r}, {self.first_year}-{self.last_year}, {self.layers} layers>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """What a notebook shows."""
        rules = f", under the {self.rules} rules" if self.rules else ""
        printer.text(
            f"Result of {self.site_name!r}: {self.first_year} to {self.last_year}, {self.layers} layers{rules}\n"
            f"  Tables: {', '.join(self.tables)}\n"
            f"  Warnings: {len(self.warnings)}{', in result.warnings' * bool(self.warnings)}\n"
            '  result["solution"] gives a table, and nutsfor_py.figure(result, "cations") a figure.'
        )


def rows_of(result: Result, table: str) -> Rows:
    """A table's dates, and its values as the files print them."""
    if table in result._rows:
        return result._rows[table]
    if table in YEARLY_TABLES:
        if result._site is None or result.budgets is None:
            raise UnknownNameError(f'The variables of "{table}" need more than the files hold. Run the site for them.')
        columns = yearly_values(table, Span(result.values, result._site, result.first_year), result.budgets)
        return Rows(whole_years("year", result.first_year, len(columns[0])), np.column_stack(columns))
    if table not in result.tables:
        cause = "This result lacks the" if table in ALL_TABLES else "There is no"
        raise UnknownNameError(f'{cause} table "{table}". The tables are: {", ".join(result.tables)}.')
    return acidity(result._rows)


def chosen_rows(result: Result, names: Sequence[str]) -> list[tuple[Table, list[Column], Rows]]:
    """The named tables and variables, or else all."""
    chosen: dict[str, dict[str, Column]] = {}
    for name in names or result.tables:
        if "." in name:
            table, column = find_variable(name)
            chosen.setdefault(table.name, {})[column.name] = column
        else:
            chosen[name] = {column.name: column for column in ALL_TABLES[name].columns} if name in ALL_TABLES else {}
    rows = {name: rows_of(result, name) for name in chosen}
    return [(ALL_TABLES[name], list(columns.values()), rows[name]) for name, columns in chosen.items()]


def without(result: Result, *tables: str) -> Result:
    rows = {name: result._rows[name] for name in result._rows if name not in tables}
    return Result(result.site_name, rows, result.warnings, result.budgets, result._site)


def join_spans(spans: Iterable[Result], years: int, tables: Container[str] = TABLES) -> Result:
    """One result, with those of `tables` that they have, from the spans of a run of so many years. None is kept.

    Its warnings, budgets and whole-run table are the last span's.
    """
    rows: dict[str, Rows] = {}
    done = 0
    for span in spans:
        for name in filter(tables.__contains__, span._rows):
            step, values = TABLES[name].step, span._rows[name].values
            if name not in rows:
                when = whole_years(step, span.first_year, years)
                rows[name] = Rows(when, np.empty((len(when), *values.shape[1:]), values.dtype))
            start = done * STEPS_A_YEAR.get(step, 0)
            rows[name].values[start : start + len(values)] = values
        done += span.last_year - span.first_year + 1
    return Result(span.site_name, rows, span.warnings, span.budgets, span._site)


def write_spans(
    spans: Iterable[Result],
    folder: StrPath,
    *,
    encoding: str = "windows-1252",
    also: Callable[[Path], None] = lambda draft: None,
) -> list[str]:
    """Write successive spans of a run as they arrive, keeping none of them. See `write_output`."""
    from io_formats.output.writer import write_output

    return write_output(folder, map(lambda span: span._rows, spans), encoding=encoding, also=also)  # noqa: C417 (a generator would keep each)


def is_whole(result: Result, table: str) -> bool:
    """Whether a table has every row of the result's period, with finite values."""
    rows, years = rows_of(result, table), result.last_year - result.first_year + 1
    step = ALL_TABLES[table].step
    return len(rows.when) == (1 if step == "run" else years * STEPS_A_YEAR[step]) and bool(
        np.isfinite(rows.values).all()
    )
