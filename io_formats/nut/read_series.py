"""The tables by date: weather, rain chemistry, dry deposition, soil temperature and growth."""

import re

import numpy as np
from numpy.typing import NDArray

from io_formats.nut import fields as nut
from io_formats.nut.fields import column
from io_formats.nut.layout import SERIES_HEADER_LINES
from io_formats.nut.reader import Reader
from io_formats.nut.row_steps import find_series, row_steps
from io_formats.problems import InputError, Problem
from io_formats.text import Table, find_table, label_key
from io_formats.text.dates import as_parts
from io_formats.text.missing import Gap
from io_formats.text.numbers import quoted
from io_formats.text.row_dates import CALENDAR
from io_formats.text.table import MAX_REPORTED, find_header, table_at

_SUMMED = ("RF", "PET")  # amounts, as against the temperature
_LEAST_PET = -1.0  # mm; what is lower is a fault or a code


def read_series(reader: Reader, file: str) -> None:
    """Store all the whole years from the start year on."""
    (name,) = nut.TABLES[file]
    fields = reader.schema[name]
    step, steps = ("DOY", nut.DAYS) if file == nut.WEATHER else ("Month", 12)
    if file == nut.TEMPERATURE:
        _check_layer_columns(reader)
    values = reader.columns(name)
    table = find_series(reader, step, values)
    if "Year" in table:
        reader.expect_order(table, ["Year", step, *(entry.name for entry in values)])
    if len(table):
        reader.expect_line(table.rows[0], SERIES_HEADER_LINES[file] + 1)
    extra_days = _order_by_date(reader, table, step, steps)
    if extra_days is not None:
        reader.read_columns(table, fields, (len(table) // steps, steps))
        if file == nut.WEATHER:
            _raise_negative_pet(reader, table)
        if len(extra_days):
            _merge_leap_days(reader, table, extra_days)


def _check_layer_columns(reader: Reader) -> None:
    row = find_header(reader.grid, [*CALENDAR, column("Layer 1")])
    if row is None:
        return
    cells = reader.grid.row(row)
    keys = [label_key(" ".join(cells[p : p + 1 + reader.grid.spaced])) for p in range(len(cells))]
    keys += map(label_key, cells)
    count = len({found[1] for key in keys if (found := re.match(r"layer([0-9]+)(?!layer)", key))})
    if not reader.contents.layers:
        reader.contents.layers = min(max(count, 1), nut.MAX_LAYERS)
    elif count and count != reader.contents.layers:
        cause = f"There are columns for {count} layers, but Nb_layers in {nut.GENERAL} is {reader.contents.layers}."
        raise InputError(reader.grid.problem(row, None, cause, "Give each layer one column, or correct Nb_layers."))


def _order_by_date(reader: Reader, table: Table, step: str, steps: int) -> NDArray[np.int64] | None:
    """Cut the table down to whole years from the start year on, if its dates are in order.

    Returns, for each leap day, which is left out, its grid row and the index of the row that it joins. None if the
    table is unusable.
    """
    if not len(table):
        raise InputError(table.problem(None, None, "There are no rows under this header.", "Add the rows of the run."))
    if (found := row_steps(reader, table, step, steps)) is None:
        _report_cells_only(reader, table)
        return None
    years = found.years
    start = int(years[0]) if reader.contents.start_year is None else reader.contents.start_year
    first = int(np.argmax(years >= start))
    if years[first] < start:
        cause = f"The table ends in {years.max()}, before the run starts in {start}."
        raise InputError(table.problem(len(table) - 1, found.column, cause, "Add rows, or correct Start_year."))
    if first:
        cause = f"it starts from the first row, of {years[0]}, and the run starts in {start}"
        reader.differences.append((table.rows[0], table.positions.get("Year"), cause))
    serial, extra = ((years - start) * steps + found.within - 1)[first:], found.extra[first:]
    leap = extra & np.concatenate([[False], (serial[1:] == serial[:-1]) & ~extra[:-1]])  # in its place
    table.rows = table.rows[first:]
    leap_days = np.column_stack([[table.rows[index] for index in np.flatnonzero(leap).tolist()], serial[leap]]).astype(
        np.int64
    )
    if len(leap_days):
        table.rows, serial, extra = np.delete(table.rows, leap).tolist(), serial[~leap], extra[~leap]
    if _report_disorder(reader, table, serial, extra, start, step, steps, found.column):
        _report_cells_only(reader, table)
        return None
    whole = len(table) // steps
    if whole > nut.MAX_YEARS:
        cause = f"The table has {whole:,} years, and the limit is {nut.MAX_YEARS:,}."
        raise InputError(table.problem(len(table) - 1, None, cause, "Shorten it."))
    reader.last_row = table.rows[-1]
    if len(table) % steps:
        cause = f"The table stops at {_date(len(table) - 1, start, step, steps)}, and only whole years are used."
        if not whole:
            raise InputError(table.problem(len(table) - 1, None, cause, "Complete the year."))
        reader.problems.append(table.problem(len(table) - 1, None, cause, severity="warning"))
    table.rows = table.rows[: whole * steps]
    return leap_days[leap_days[:, 1] < len(table)]


def _report_cells_only(reader: Reader, table: Table) -> None:
    table.matrix(
        [label for label in table.positions if label in table.columns and table.columns[label].unit], reader.problems
    )


def _date(serial: int, start: int, step: str, steps: int) -> str:
    year, within = divmod(int(serial), steps)
    if step == "DOY":
        _, month, day = as_parts(np.array([np.datetime64("2001-01-01") + np.timedelta64(within, "D")]))[0]
        return f"day {within + 1} of {start + year} ({start + year}-{month:02}-{day:02})"
    return f"month {within + 1} of {start + year}" if step else f"year {start + year}"


def _report_disorder(
    reader: Reader,
    table: Table,
    serial: np.ndarray,
    misplaced: np.ndarray,
    start: int,
    step: str,
    steps: int,
    label: str,
) -> bool:
    """`serial` counts each row's days, months or years since the start, so it should be 0, 1, 2, ..."""
    previous = np.concatenate([[-1], serial[:-1]])
    breaks = np.flatnonzero((serial != previous + 1) | misplaced)
    for index in breaks[:MAX_REPORTED]:
        here, before, due = (
            _date(n, start, step, steps) for n in (serial[index], previous[index], previous[index] + 1)
        )
        earlier = np.flatnonzero(serial[:index] == serial[index])
        if misplaced[index]:
            cause, remedy = "This leap day does not follow the day before it.", "Give each day one row, in order."
        elif len(earlier):
            line = reader.grid.line(table.rows[earlier[0]])
            cause, remedy = f"There is already a row for {here}, on line {line}.", "Remove one, or correct its date."
        elif serial[index] < previous[index] or (serial == previous[index] + 1).any():
            cause = f"The rows are out of order: {here} comes {f'after {before}' if index else 'first'}."
            remedy = "Sort the rows by date, or correct this date."
        elif index:
            cause, remedy = f"There is a gap: {here} follows {before}.", f"Add the missing rows, from {due} on."
        else:
            cause, remedy = (
                f"The table starts at {here}, but the run starts at {due}.",
                "Add rows, or correct Start_year.",
            )
        reader.problems.append(table.problem(int(index), label, cause, remedy))
    return bool(len(breaks))


def _raise_negative_pet(reader: Reader, table: Table) -> None:
    """Penman's formula gives a little less than 0 on some winter days."""
    (name,) = (entry.name for entry in reader.schema["weather"] if entry.labels[0] == "PET")
    pet, gaps = reader.contents.values[name].reshape(-1), table.gaps()
    if len(days := np.flatnonzero((pet < 0) & (pet > _LEAST_PET))):
        pet[days] = 0
        gaps.add(Gap.NEAR_BOUND, "PET", days.tolist())
        reader.problems += gaps.warnings()
        reader.converted.add(name)
        reader.differences.append((table.rows[days[0]], table.positions["PET"], "it uses a negative PET as it stands"))


def _merge_leap_days(reader: Reader, table: Table, leap_days: NDArray[np.int64]) -> None:
    """A model year has 365 days. A leap day gives its rain and PET to the day before, so that the totals hold."""
    rows, joined = leap_days.T
    reader.merged_rows.update(table.rows[index] for index in joined.tolist())
    table.rows = rows.tolist()
    for entry in reader.schema["weather"]:
        if (label := entry.labels[0]) in _SUMMED:
            amounts = table.numbers(label, reader.problems)
            wrong = (amounts <= _LEAST_PET if label == "PET" else amounts < 0) | (amounts >= 999)
            for index in np.flatnonzero(wrong)[:MAX_REPORTED]:
                cause = f"{quoted(table.text(label)[index])} is not possible, or is a code for a missing value."
                reader.problems.append(table.problem(int(index), label, cause, "Enter the day's amount, 0 or more."))
            reader.contents.values[entry.name].reshape(-1)[joined] += np.where(wrong, 0, amounts.clip(0))
    leap_day, before = ("day 366", "day 365") if "Year" in table else ("29 February", "28 February")
    cause = (
        f"A model year has 365 days, so the rain and PET of {leap_day} are added to {before}, and its temperature is "
        f"left out ({len(rows)} in this file)."
    )
    cause += " The original program would take day 366 as the next year's first." if "Year" in table else ""
    reader.problems.append(table.problem(0, "DOY" if "Year" in table else None, cause, severity="warning"))


def read_growth(reader: Reader) -> None:
    """The years stand in the column before the first label, which has no label of its own."""
    grid, columns = reader.grid, reader.columns("growth")
    row = find_header(grid, columns)
    if row is None:
        find_table(grid, columns, reader.problems)  # for its message
        return
    header = table_at(grid, row, [*columns, column("Year", required=False)])
    table = Table(grid, row, list(header.header), dict(header.positions), header.columns)
    if "Year" not in table:
        if grid.spaced and 0 in table.positions.values():
            table.header, table.positions = ["", *table.header], {k: p + 1 for k, p in table.positions.items()}
        table.positions["Year"] = _year_column(reader, table)
    header.positions.pop("Year", None)
    reader.fill(table, [column("Year"), *columns], None)
    start = [row for row in table.rows[:50] if _is_start(reader, table, row)][:2]
    if grid.point_in_doubt and not grid.spaced:  # as in a biomass of 12.500 over an increment of 760
        doubts: list[Problem] = []
        table.matrix([entry.labels[0] for entry in reader.schema["initial biomass"]], doubts)
        reader.problems += [doubt for doubt in doubts if "is ambiguous" in doubt.cause]
    table.rows = [row for row in table.rows if row not in start]
    if len(start) != 1:
        cause = 'There are two lines "Biomass_Start".' if start else 'The file has no line "Biomass_Start".'
        reader.report(start[-1] if start else None, None, cause, "One such line gives the wood, bark and branches.")
    else:
        for entry in reader.schema["initial biomass"]:
            shift = grid.spaced and label_key(grid.cell(start[0], 0)) == "biomass"
            position = table.positions[entry.labels[0]] + shift
            written = np.array(reader.numbers(start[0], [position], entry.labels[0]))
            reader.store(entry.name, table.units.apply(entry.labels[0], written, grid, start)[0], start[0], position)
            reader.converted.update([entry.name] * (entry.labels[0] in table.units.converted))
    if _order_by_date(reader, table, "", 1) is not None:
        reader.read_columns(table, reader.schema["growth"], (len(table),))


def _year_column(reader: Reader, table: Table) -> int:
    """The one that holds "Biomass_Start"."""
    for row in range(table.header_row + 1, min(len(reader.grid), table.header_row + 50)):
        for position, cell in enumerate(reader.grid.row(row)):
            if label_key(cell) == "biomassstart" and position not in table.positions.values():
                return position
    if 0 in table.positions.values():
        cause = "The labels start in the first column, where the years are."
        raise InputError(table.problem(None, None, cause, "Leave the first cell of this row empty."))
    return min(table.positions.values()) - 1


def _is_start(reader: Reader, table: Table, row: int) -> bool:
    position = table.positions["Year"]
    text = "".join(reader.grid.row(row)[position : position + 1 + reader.grid.spaced])
    return label_key(text).startswith("biomassstart")
