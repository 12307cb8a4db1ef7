"""The tables by date: weather, rain chemistry, dry deposition, soil temperature and growth."""

import re
from collections.abc import Sequence

import numpy as np

from io_formats.nut import fields as nut
from io_formats.nut.fields import Array, column
from io_formats.nut.layout import SERIES_HEADER_LINES
from io_formats.nut.reader import Reader
from io_formats.problems import InputError
from io_formats.text import Table, find_table, label_key
from io_formats.text.numbers import quoted
from io_formats.text.table import MAX_REPORTED, find_header, table_at

_SUMMED = ("RF", "PET")  # amounts, as against the temperature


def read_series(reader: Reader, file: str) -> None:
    """Store all the whole years from the start year on."""
    (name,) = nut.TABLES[file]
    fields = reader.schema[name]
    step, steps = ("DOY", nut.DAYS) if file == nut.WEATHER else ("Month", 12)
    columns = [column("Year"), column(step), *reader.columns(name)]
    if file == nut.TEMPERATURE:
        _check_layer_columns(reader)
    table = find_table(reader.grid, columns, reader.problems, numeric=True)
    reader.expect_order(table, [entry.name for entry in columns])
    if len(table):
        reader.expect_line(table.rows[0], SERIES_HEADER_LINES[file] + 1)
    leap_days = _order_by_date(reader, table, step, steps)
    if leap_days is not None:
        reader.read_columns(table, fields, (len(table) // steps, steps))
        if len(leap_days):
            _merge_leap_days(reader, table, leap_days)


def _check_layer_columns(reader: Reader) -> None:
    row = find_header(reader.grid, [column("Year"), column("Month")])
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


def _order_by_date(reader: Reader, table: Table, step: str, steps: int) -> Array | None:
    """Cut the table down to whole years from the start year on, if its dates are in order.

    Returns the grid row and the year index of each day 366, which is left out; None if the table is unusable.
    """
    labels = ["Year", step] if step else ["Year"]
    dates = table.matrix(labels, reader.problems)
    years, within = dates[:, 0], dates[:, 1] if step else np.ones(len(dates))
    highest = steps + (steps == nut.DAYS)
    _report_impossible(reader, table, "Year", years, 0, nut.LAST_YEAR)
    _report_impossible(reader, table, step, within, 1, highest)
    possible = np.isin(within, np.arange(1, highest + 1)) & (years == np.round(years))
    if not (possible & (years >= 0) & (years <= nut.LAST_YEAR)).all():
        _report_cells_only(reader, table, labels)
        return None
    if not len(table):
        raise InputError(table.problem(None, None, "There are no rows under this header.", "Add the rows of the run."))
    start = int(years[0]) if reader.contents.start_year is None else reader.contents.start_year
    kept = np.flatnonzero(years >= start)
    if not len(kept):
        cause = f"The table ends in {years.max():.0f}, before the run starts in {start}."
        raise InputError(table.problem(len(table) - 1, "Year", cause, "Add rows, or correct Start_year."))
    if kept[0]:
        cause = f"it starts from the first row, of {years[0]:.0f}, and the run starts in {start}"
        reader.differences.append((table.rows[0], table.positions["Year"], cause))
    rows = np.array(table.rows)[kept[0] :]
    serial = ((years - start) * steps + within - 1)[kept[0] :].astype(np.int64)
    leap = within[kept[0] :] > steps
    leap[1:] &= (serial[1:] == serial[:-1] + 1) & ~leap[:-1]  # in its place, after day 365
    leap[0] = False
    table.rows = rows[~leap].tolist()
    misplaced = within[kept[0] :][~leap] > steps
    if _report_disorder(reader, table, serial[~leap], misplaced, start, step, steps):
        _report_cells_only(reader, table, labels)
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
    return np.column_stack([rows[leap], serial[leap] // steps - 1])


def _report_cells_only(reader: Reader, table: Table, dates: Sequence[str]) -> None:
    table.matrix([label for label in table.positions if label not in dates], reader.problems)


def _report_impossible(reader: Reader, table: Table, label: str, values: Array, low: int, high: int) -> None:
    wrong = ~np.isnan(values) & ((values != np.round(values)) | (values < low) | (values > high))
    for index in np.flatnonzero(wrong)[:MAX_REPORTED]:
        remedy = f"It must be a whole number from {low} to {high:,}."
        reader.problems.append(table.problem(int(index), label, f"{values[index]:.10g} is not possible here.", remedy))


def _date(serial: int, start: int, step: str, steps: int) -> str:
    year, within = divmod(int(serial), steps)
    return f"{'day' if step == 'DOY' else 'month'} {within + 1} of {start + year}" if step else f"year {start + year}"


def _report_disorder(
    reader: Reader, table: Table, serial: np.ndarray, misplaced: np.ndarray, start: int, step: str, steps: int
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
            cause, remedy = "Day 366 does not follow day 365 of its year.", "Give each day one row, in order."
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
        reader.problems.append(table.problem(int(index), step or "Year", cause, remedy))
    return bool(len(breaks))


def _merge_leap_days(reader: Reader, table: Table, leap_days: Array) -> None:
    """A model year has 365 days. Day 366 gives its rain and PET to day 365, so that the year's totals hold."""
    rows, years = leap_days.astype(int).T
    reader.merged_rows.update(table.rows[(year + 1) * nut.DAYS - 1] for year in years)
    table.rows = rows.tolist()
    for entry in reader.schema["weather"]:
        if entry.labels[0] in _SUMMED:
            amounts = table.numbers(entry.labels[0], reader.problems)
            for index in np.flatnonzero(amounts < 0)[:MAX_REPORTED]:
                cause = f"{quoted(table.text(entry.labels[0])[index])} is negative."
                reader.problems.append(table.problem(int(index), entry.labels[0], cause, "It must be 0 or more."))
            reader.contents.values[entry.name][years, -1] += np.maximum(amounts, 0)
    cause = (
        f"A model year has 365 days, so the rain and PET of day 366 are added to day 365 ({len(rows)} in this file). "
        "The original program would take day 366 as the next year's first."
    )
    reader.problems.append(table.problem(0, "DOY", cause, severity="warning"))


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
