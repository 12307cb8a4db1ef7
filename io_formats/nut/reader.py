"""What the readers of all eleven files share: labelled lines, tables by layer, and a record of every cell read."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from io_formats.nut.fields import GENERAL, Array, Contents, Field, Schema, column
from io_formats.problems import InputError, Problem
from io_formats.text import Column, Table, TextGrid, label_key
from io_formats.text.columns import Labels
from io_formats.text.labels import is_misspelling, split_suffix, split_unit
from io_formats.text.numbers import is_number, is_value, quoted
from io_formats.text.table import MAX_REPORTED, fill_rows, stray_number, unknown_columns
from io_formats.units import UnitError, is_unit, says_no_unit
from io_formats.units.spelling import spelling_key

MAX_PARAMETER_ROWS = 20_000
_NO_UNITS = "it reads no units, and would take these values as they stand"


class Reader:
    """One file being read. Rows and columns count from 0."""

    def __init__(self, grid: TextGrid, schema: Schema, contents: Contents) -> None:
        self.grid, self.schema, self.contents = grid, schema, contents
        self.problems: list[Problem] = []
        self.cells: dict[str, tuple[NDArray[np.int_], NDArray[np.int_]]] = {}  # each value's row and column
        self.used_rows: set[int] = set()
        self.merged_rows: set[int] = set()  # whose values are not those of their cells alone
        self.differences: list[tuple[int, int | None, str]] = []  # what the original would read otherwise
        self.converted: set[str] = set()  # fields whose values are not in the unit of their cells
        self.last_row: int | None = None  # of a table by year

    def report(
        self,
        row: int | None,
        position: int | None,
        cause: str,
        remedy: str = "",
        *,
        label: str = "",
        severity: Literal["error", "warning"] = "error",
    ) -> None:
        self.problems.append(self.grid.problem(row, position, cause, remedy, label=label, severity=severity))

    def store(self, name: str, values: ArrayLike, rows: ArrayLike, columns: ArrayLike) -> None:
        values = self.contents.values[name] = np.array(values, dtype=np.float64, order="C")
        self.cells[name] = (np.broadcast_to(rows, values.shape), np.broadcast_to(columns, values.shape))

    def numbers(self, row: int, columns: Sequence[int], label: str) -> list[float]:
        self.used_rows.add(row)
        return [self.grid.number(row, position, self.problems, label=f'"{label}"') for position in columns]

    # Labelled lines

    @cached_property
    def labelled(self) -> dict[str, list[tuple[int, int]]]:
        """For the key of each label that starts a row: the rows, each with the column that follows the label."""
        if len(self.grid) > MAX_PARAMETER_ROWS and any(map(any, map(self.grid.row, self._overflow))):
            cause = f"The file has more than {MAX_PARAMETER_ROWS:,} lines, the limit for this file."
            raise InputError(self.grid.problem(None, None, cause, "Check that it is the right file."))
        found: dict[str, list[tuple[int, int]]] = {}
        for row in self.all_rows:
            cells = self.grid.row(row)
            start = next((position for position, cell in enumerate(cells) if cell), None)
            if start is None or (cells[start].startswith("#") and not is_value(cells[start])):
                continue
            end = start + 1
            while self.grid.spaced and end < len(cells) and not is_value(cells[end]) and not is_value(cells[start]):
                end += 1
            found.setdefault(label_key(self._split_label(" ".join(cells[start:end]))[0]), []).append((row, end))
        return found

    def _split_label(self, text: str) -> tuple[str, str]:
        """A line's label without the unit that may follow it, and that unit."""
        if (bracketed := split_unit(text))[1] or label_key(text) in self.schema.label_keys:
            return bracketed
        pairs = (pair for pair in split_suffix(text) if label_key(pair[0]) in self.schema.label_keys)
        return next((pair for pair in pairs if is_unit(pair[1])), bracketed)

    @property
    def all_rows(self) -> range:
        return range(min(len(self.grid), MAX_PARAMETER_ROWS))

    @property
    def _overflow(self) -> range:
        return range(MAX_PARAMETER_ROWS, len(self.grid))

    def lines(self, label: str) -> list[tuple[int, int]]:
        keys = {label_key(spelling) for spelling in (label, *column(label).aliases)}
        return sorted(line for key in keys for line in self.labelled.get(key, ()))

    def line(self, label: str, among: Sequence[tuple[int, int]] | None = None) -> tuple[int, int] | None:
        """The row of the one line with this label, and the column of its first value. Reports if there is none."""
        found = self.lines(label) if among is None else among
        if len(found) > 1:  # a title may have the words of a label
            found = [(row, start) for row, start in found if any(map(is_value, self.grid.row(row)))] or found
        if len(found) == 1:
            return found[0]
        if found:
            cause = f'"{label}" is also on line {self.grid.line(found[0][0])}.'
            self.report(found[1][0], None, cause, "Keep only one.")
            self.used_rows.update(row for row, _ in found)
            return None
        others = {self._label(*line): line[0] for lines in self.labelled.values() for line in lines}
        others = {text: row for text, row in others.items() if row not in self.used_rows}
        near = next((text for text in others if is_misspelling(split_unit(text)[0], label)), None)
        remedy = "Add it." if near is None else f"If {quoted(near)} is that line, correct its spelling."
        self.report(None if near is None else others[near], None, f'The file has no line "{label}".', remedy)
        return None

    def _label(self, row: int, end: int) -> str:
        return " ".join(self.grid.row(row)[:end]).strip()

    def text_line(self, label: str) -> tuple[int, int] | None:
        """A line whose values are words, so that between blanks the label has no clear end."""
        if not self.grid.spaced:
            return next(iter(self.lines(label)), None)
        heads = ((row, end) for row in self.all_rows for end in (1, 2))
        return next((line for line in heads if label_key(self._label(*line)) == label_key(label)), None)

    def line_values(self, label: str, count: int, unit: str = "") -> tuple[list[float], int, range] | None:
        """The numbers that follow a label, in this unit, with their row and columns."""
        if not (found := self.line(label)):
            return None
        row, start = found
        start += bool(unit) and column(label, unit).accepts(self.grid.cell(row, start))
        if is_number(self.grid.cell(row, start + count)):
            self.problems.append(stray_number(self.grid, row, start + count))
        columns = range(start, start + count)
        values = self.numbers(row, columns, label)
        return self.line_in_unit(values, found, columns, [column(label, unit)] * count), row, columns

    def line_units(self, line: tuple[int, int], places: Sequence[int], wanted: Column) -> list[str]:
        """Those that follow a line's label, or stand beside its values."""
        row, start = line
        after = self.grid.row(row)[max(places) + 1 :]
        beside = [self.grid.cell(row, min(places) - 1), *([" ".join(after)] if self.grid.spaced else after[:2])]
        beside = [c for c in beside if wanted.accepts(c) or ("/" in c and "/" in wanted.unit and is_unit(c))]
        return [unit for unit in (self._split_label(self._label(row, start))[1], *beside) if not says_no_unit(unit)]

    def line_in_unit(
        self, values: list[float], line: tuple[int, int], places: Sequence[int], columns: Sequence[Column]
    ) -> list[float]:
        """A line's values, converted from the unit that it states."""
        (row, start), first = line, columns[0]
        label, units = first.name, self.line_units(line, places, first)
        if not first.unit or not units or (first.unit == "fraction" and units == ["%"] and max(values) <= 1):
            return values
        try:
            ways = {tuple(entry.conversion(unit)[1] for entry in columns) for unit in units}
            if len(ways) > 1:
                raise UnitError(f"The line is given two units, {quoted(units[0])} and {quoted(units[1])}.", "Keep one.")
        except UnitError as refusal:
            self.report(row, start - 1, refusal.cause, refusal.remedy, label=f'"{label}"')
            return values
        conversions = ways.pop()
        if any(conversions):
            self.merged_rows.add(row)
            cause = f"Values are converted from {units[0]} to {first.unit}."
            self.report(row, start - 1, cause, label=f'"{label}"', severity="warning")
            self.differences.append((row, None, _NO_UNITS))
        return [conversion(value) for conversion, value in zip(conversions, values, strict=True)]

    def read_lines(self, table: str) -> None:
        for entry in self.schema[table]:
            if found := self.line_values(entry.labels[0], entry.width or 1, entry.unit):
                values, row, columns = found
                self.store(
                    entry.name, values if entry.width else values[0], row, columns if entry.width else columns[0]
                )

    def whole_number(self, label: str, low: int, high: int, name: str = "") -> int | None:
        if not (found := self.line_values(label, 1)):
            return None
        (value,), row, columns = found
        if np.isnan(value):
            return None
        if not (value.is_integer() and low <= value <= high):
            remedy = f"It must be a whole number from {low} to {high}."
            self.report(row, columns[0], f"{value:.10g} is not possible here.", remedy, label=f'"{label}"')
            return None
        self.store(name or label, value, row, columns[0])
        return int(value)

    # Tables

    def columns(self, table: str) -> list[Column]:
        fields = self.schema[table]
        return [column(label, entry.unit, table=table) for entry in fields for label in self.contents.labels(entry)]

    def header_rows(self, columns: Sequence[Column], least: int, others: Sequence[Column] = ()) -> list[int]:
        """The rows that hold at least so many of these labels, and so are meant as their header.

        Between blanks, the words of the `others` do not count: `Microbe N` is not `N`.
        """
        labels, every_label, rows = Labels(columns), Labels([*others, *columns]), []
        for row in self.all_rows:
            cells = self.grid.row(row)
            if not (cells and cells[0].isdigit()):
                named = set(map(labels.column, filter(None, every_label.cells(self.grid, row)))) - {None}
                if len(named) >= least:
                    rows.append(row)
        return rows

    def fill(self, table: Table, columns: Sequence[Column], stop: int | None, *, lenient: bool = False) -> None:
        """Find a table's rows and units, and warn of its columns that are not read."""
        fill_rows(table, columns, self.problems, stop=stop, numeric=True)
        table.take_units(self.problems, numeric=True, lenient=lenient)
        self.problems.extend(unknown_columns(table, columns))

    def read_columns(self, table: Table, fields: Sequence[Field], shape: tuple[int, ...]) -> Array:
        """Store the fields of a table whose rows are in order and fill `shape`. Returns them side by side."""
        labels = [label for entry in fields for label in self.contents.labels(entry)]
        self._keep_fractions(table)
        values, start = table.matrix(labels, self.problems), 0
        changed = {*table.units.converted, *table.halved}
        self.note_conversions(table, (f.name for f in fields if changed.intersection(self.contents.labels(f))))
        span = table.rows
        rows = (np.arange(span.start, span.stop) if isinstance(span, range) else np.array(span, int)).reshape(shape)
        for entry in fields:
            columns = [table.positions[label] for label in self.contents.labels(entry)]
            block = values[:, start : start + len(columns)].reshape(*shape, len(columns))
            if len(entry.axes) == len(shape):
                self.store(entry.name, block[..., 0], rows, columns[0])
            else:
                self.store(entry.name, block, rows[..., None], columns)
            start += len(columns)
        return values

    def _keep_fractions(self, table: Table) -> None:
        """The original's own files write % over a column of fractions, so % is believed only of values above 1."""
        for name in table.units.converted:
            said = table.units.written[name]
            if table.columns[name].unit == "fraction" and spelling_key(said.unit).startswith("percent"):
                percent = table.units.conversions.pop(name)
                if (table.numbers(name, []) > 1).any():
                    table.units.conversions[name] = percent
                elif name != "Stoniness":
                    cause = "The unit is given as %, but no value is above 1, so they are read as fractions."
                    remedy = "If they are percentages, divide them by 100."
                    self.report(said.row, said.position, cause, remedy, label=f'"{name}"', severity="warning")

    def note_conversions(self, table: Table, names: Iterable[str]) -> None:
        """Say what was converted in these fields, and that the original would take those cells as they stand."""
        self.problems.extend(table.units.notes(self.grid))
        self.converted.update(names)
        if table.units.converted:
            self.differences.append((table.units.written[table.units.converted[0]].row, None, _NO_UNITS))
        if table.halved:
            self.differences.append((table.header_row, None, "it cannot read a limit of detection"))

    def read_layers(self, table: Table, fields: Sequence[Field], title: str) -> None:
        """Store a table that has one row for each layer, taken by its number."""
        self.used_rows.update(table.rows)
        count = self.contents.layers or len(table)
        if len(table) != count or not count:
            cause = f"The table of {title} has {len(table)} layers, but Nb_layers in {GENERAL} is {count}."
            remedy = "Give every table one row for each layer, or correct Nb_layers."
            self.report(table.rows[min(count, len(table) - 1)] if len(table) else table.header_row, None, cause, remedy)
            return
        numbers, row_of = table.numbers("Soil layer", self.problems).tolist(), {}
        for index, number in enumerate(numbers):
            if number in range(1, count + 1) and number not in row_of:
                row_of[number] = table.rows[index]
            elif not np.isnan(number):
                cause = f"Layer {number:g} is {'given twice' if number in row_of else 'not a layer of this site'}."
                self.problems.append(table.problem(index, "Soil layer", cause, f"Number the layers 1 to {count}."))
        if len(row_of) == count:
            table.rows = [row_of[number] for number in sorted(row_of)]
        self.read_columns(table, fields, (count,))

    def columns_under(self, header: Table, labels: Sequence[str], start: int) -> list[int]:
        """The columns of a labelled line's values, under a header that has no label of its own over the line's."""
        shift = start - min(header.positions.values()) if self.grid.spaced else 0
        return [header.positions[label] + shift for label in labels]

    def read_under(
        self, header: Table, labels: Sequence[str], line: tuple[int, int], label: str
    ) -> tuple[list[float], list[int]]:
        """The values and columns of a labelled line under a header."""
        row, start = line
        columns = self.columns_under(header, labels, start)
        past = max(columns) + 1 + (sum(position > max(header.positions.values()) for position in header.unknown))
        if is_number(self.grid.cell(row, past)):
            self.problems.append(stray_number(self.grid, row, past))
        return self.numbers(row, columns, label), columns

    def expect_order(self, table: Table, labels: Sequence[str]) -> None:
        """Note the first column that is not where the original, which counts columns, takes it from."""
        filled = sorted({*table.positions.values(), *table.unknown})
        for place, label in enumerate(labels):
            if filled[place] != table.positions[label]:
                cause = f'it takes value {place + 1} of each row as "{label}", whatever the label says'
                self.differences.append((table.header_row, filled[place], cause))
                return

    def expect_line(self, row: int, line: int) -> None:
        if self.grid.line(row) != line:
            self.differences.append((row, None, f"it counts lines, and expects these values on line {line}"))

    def warn_of_unused_lines(self) -> None:
        """No line of numbers is dropped in silence."""
        unused = [row for row in self.all_rows if row not in self.used_rows and self._holds_values(row)]
        for row in unused[:MAX_REPORTED]:
            first = next(cell for cell in self.grid.row(row) if cell)
            self.report(
                row, None, f"The line {quoted(first)} is not used by the model, and is ignored.", severity="warning"
            )

    def _holds_values(self, row: int) -> bool:
        cells = [cell for cell in self.grid.row(row) if cell]
        if not cells or cells[0].startswith("#") or label_key("".join(cells)).startswith("sitename"):
            return False
        return sum(map(is_number, cells)) >= (len(cells) / 2 if self.grid.spaced else 1)
