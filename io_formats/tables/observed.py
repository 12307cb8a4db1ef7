"""A table of measurements: a long one, with a layer and a value in each row, or one with a column for each layer."""

import calendar
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from io_formats.problems import InputError, Problem
from io_formats.tables.weather_table import date_with_named_month
from io_formats.text import Column, Table, find_table, label_key, read_grid
from io_formats.text.numbers import quoted
from io_formats.writing.safe_write import StrPath

_COLUMNS = (
    Column("variable", ("species", "element", "solute")),
    Column("date", required=False),
    Column("year", ("an", "année"), required=False),
    Column("month", ("mois",), required=False),
    Column("day", ("jour",), required=False),
    Column("layer", ("couche",), required=False),
    Column("value", ("valeur", "concentration"), required=False),
    Column("unit", ("units", "unité"), required=False),
)
_NOT_MEASURED = {"", "na", "n/a", "#n/a", "nan"}
_YEAR_FIRST = re.compile(r"(\d{4,5})(?:[-/](\d\d?)(?:[-/](\d\d?))?)?(?:[ T][\d:.]+Z?)?")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})(?: [\d:]+)?")
_MOST_PROBLEMS = 20

Date = tuple[int, int | None, int | None]


class Measurement(NamedTuple):
    row: int  # of the table, from 0
    date: Date
    layer: int | None
    variable: str
    unit: str
    value: float


def read_measurements(path: StrPath, layers: Mapping[str, int]) -> tuple[Table, list[Measurement], list[Problem]]:
    """The table, its measurements, and warnings. `layers` gives the layer of each column of values, if it has such."""
    problems: list[Problem] = []
    table = find_table(read_grid(Path(path), file=str(path)), _COLUMNS, problems, warn_unknown=False)
    if "date" not in table and "year" not in table:
        raise InputError(table.problem(None, None, "The table has no dates.", 'Add "date", or "year" and "month".'))
    columns = _value_columns(table, layers)
    problems += [
        table.grid.problem(table.header_row, place, f"The column {quoted(label)} is not used.", severity="warning")
        for place, label in table.unknown.items()
    ]
    dates = _dates(table, problems)
    row_layers = _whole_numbers(table, "layer", problems)
    variables, units = table.text("variable"), table.text("unit") if "unit" in table else [""] * len(table)
    found = []
    for name, layer in columns.items():
        for index, (cell, date) in enumerate(zip(table.text(name), dates, strict=True)):
            if cell.casefold() not in _NOT_MEASURED and date:
                value = table.grid.number(table.rows[index], table.positions[name], problems, label=quoted(name))
                found.append(
                    Measurement(index, date, layer or row_layers[index], variables[index], units[index], value)
                )
    if errors := [problem for problem in problems if problem.severity == "error"]:
        raise InputError(errors[:_MOST_PROBLEMS])
    return table, found, problems


def _value_columns(table: Table, layers: Mapping[str, int]) -> dict[str, int | None]:
    others = ", ".join(map(quoted, table.unknown.values())) or "none"
    if not layers:
        if "value" in table:
            return {"value": None}
        example = next(iter(table.unknown.values()), "Shallow")
        remedy = (
            f"If its other columns ({others}) hold the values of one layer each, say which: "
            f'--observed-layer "{example}=1", or in Python layers={{"{example}": 1}}.'
        )
        raise InputError(table.problem(None, None, 'The table has no column "value".', remedy))
    columns: dict[str, int | None] = {}
    free = table.unknown | (
        {table.positions["value"]: table.header[table.positions["value"]]} if "value" in table else {}
    )
    for name, layer in layers.items():
        key = label_key(name)
        places = [place for place, label in free.items() if label_key(label) == key]
        places = places or [place for place, label in free.items() if key and key in label_key(label)]
        if len(places) != 1:
            cause = f"{'Several columns match' if places else 'No column matches'} {quoted(name)}."
            raise InputError(table.problem(None, None, cause, f"The columns that could hold values are: {others}."))
        if isinstance(layer, bool) or not isinstance(layer, int) or layer < 1:
            raise InputError(
                table.problem(None, None, f"{layer!r} is not a layer.", "Layers count from 1, at the top.")
            )
        label = free.pop(places[0])
        table.positions[label], columns[label] = places[0], layer
    return columns


def _whole_numbers(table: Table, name: str, problems: list[Problem]) -> list[int | None]:
    """A column of numbers from 1, with None for each empty cell."""
    numbers: list[int | None] = [None] * len(table)
    for index, cell in enumerate(table.text(name) if name in table else ()):
        if cell.casefold() in _NOT_MEASURED:
            continue
        value = table.grid.number(table.rows[index], table.positions[name], problems, label=f'"{name}"')
        if 1 <= value < 1e6 and value == int(value):
            numbers[index] = int(value)
        elif not math.isnan(value):
            problems.append(
                table.problem(index, name, f"{quoted(cell)} is not a {name}.", "Use a whole number from 1.")
            )
    return numbers


def _dates(table: Table, problems: list[Problem]) -> list[Date | None]:
    column = "date" if "date" in table else "year"
    dates: list[Date | None]
    if column == "date":
        dates = _written_dates(table)
    else:
        years, months, days = (_whole_numbers(table, name, problems) for name in ("year", "month", "day"))
        dates = [(year, month, day) if year else None for year, month, day in zip(years, months, days, strict=True)]
    for index, date in enumerate(dates):
        if date is None or not _exists(*date):
            remedy = "Write it as 2005-03-17 or 2005-03." if column == "date" else "Check its year, month and day."
            problems.append(table.problem(index, column, "The row's date is missing or impossible.", remedy))
            dates[index] = None
    return dates


def _exists(year: int, month: int | None, day: int | None) -> bool:
    if month is None:
        return day is None
    return 1 <= month <= 12 and (day is None or 1 <= day <= calendar.monthrange(2000 + year % 400, month)[1])


def _written_dates(table: Table) -> list[Date | None]:
    """ISO dates, or a spreadsheet's with the year last if the column shows whether the day or the month is first."""
    cells = table.text("date")
    year_last = {i: [*map(int, found.groups())] for i, c in enumerate(cells) if (found := _YEAR_LAST.fullmatch(c))}
    day_first, month_first = (any(parts[place] > 12 for parts in year_last.values()) for place in (0, 1))
    doubtful = [index for index, parts in year_last.items() if parts[0] != parts[1]]
    if doubtful and day_first == month_first:
        cause = f"The column does not show whether the day or the month comes first in {quoted(cells[doubtful[0]])}."
        raise InputError(table.problem(doubtful[0], "date", cause, "Write dates as 2005-03-17."))
    dates: list[Date | None] = []
    for index, cell in enumerate(cells):
        if index in year_last:
            first, second, year = year_last[index]
            dates.append((year, second, first) if day_first else (year, first, second))
        elif found := _YEAR_FIRST.fullmatch(cell):
            dates.append((int(found[1]), int(found[2]) if found[2] else None, int(found[3]) if found[3] else None))
        else:
            dates.append(date_with_named_month(cell))
    return dates
