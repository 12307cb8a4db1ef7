"""`General Data.nut` and `Mineral Data.nut`."""

import numpy as np

from io_formats.nut import fields as nut
from io_formats.nut.fields import column
from io_formats.nut.reader import Reader
from io_formats.text import Table, find_table, label_key, match_label
from io_formats.text.labels import suggest_label
from io_formats.text.numbers import is_value, quoted


def read_general(reader: Reader, known_minerals: list[str] | None) -> None:
    """`known_minerals` are those of the mineral file, or None if it could not be read."""
    contents = reader.contents
    if line := reader.text_line("Site_Name"):
        cells = reader.grid.row(line[0])[line[1] :]
        contents.name = " ".join(cells if reader.grid.spaced else cells[:1])
    contents.start_year = reader.whole_number("Start_year", 0, nut.LAST_YEAR, "start_year")
    first = contents.start_year or 0
    last = nut.LAST_YEAR if contents.start_year is None else min(first + nut.MAX_YEARS - 1, nut.LAST_YEAR)
    contents.end_year = reader.whole_number("End_Year", first, last, "end_year")
    contents.layers = reader.whole_number("Nb_layers", 1, nut.MAX_LAYERS) or 0
    _read_mineral_names(reader, reader.whole_number("Nb_Minerals", 1, nut.MAX_MINERALS), known_minerals)
    reader.read_lines("general")
    (isotherm,) = reader.schema["isotherms"]
    lines = [found for anion in isotherm.labels if (found := reader.line_values(anion, 1))]
    if len(lines) == len(isotherm.labels):
        values, rows, columns = zip(*lines, strict=True)
        reader.store(isotherm.name, np.ravel(values), rows, np.ravel(columns))


def _read_mineral_names(reader: Reader, count: int | None, known: list[str] | None) -> None:
    line = reader.text_line("Mineral_names")
    if line is None:
        reader.report(None, None, 'The file has no line "Mineral_names".', "Add it.")
        return
    row, start = line
    reader.used_rows.add(row)
    if count is None:
        return
    cells = reader.grid.row(row)
    named: list[tuple[int, str]] = []
    position = start
    while position < len(cells):
        sizes = (3, 2) if reader.grid.spaced else ()
        size = next((n for n in sizes if match_label(" ".join(cells[position : position + n]), known or ())), 1)
        text = " ".join(cells[position : position + size])
        if text and (len(named) < count or match_label(text, known or ())):  # else it is a note
            named.append((position, text))
        position += size
        if len(named) > nut.MAX_MINERALS:
            break
    if len(named) != count:
        cause = f"{len(named)} minerals are named, but Nb_Minerals is {count}."
        reader.report(row, None, cause, "Correct one or the other.", label='"Mineral_names"')
        return
    minerals: list[str] = []
    for position, text in named:
        mineral = text if known is None else match_label(text, known)
        if mineral is None:
            remedy = suggest_label(text, known or ()) or "Add a row for it there."
            reader.report(row, position, f"{nut.MINERALS} has no mineral {quoted(text)}.", remedy)
        elif label_key(mineral) in map(label_key, minerals):
            reader.report(row, position, f"{quoted(text)} is named twice.", "Name each mineral once.")
        else:
            minerals.append(mineral)
    if len(minerals) == count:
        reader.contents.minerals = tuple(minerals)


def find_minerals(reader: Reader) -> tuple[Table, list[str]]:
    """The mineral file's table, and the name on each of its rows."""
    columns = [column("Mineral"), *reader.columns("minerals"), *(column(n, required=False) for n in nut.ISOTOPES)]
    table = find_table(reader.grid, columns, reader.problems, numeric=True, stop=reader.all_rows.stop)
    reader.expect_order(table, [entry.name for entry in columns if entry.name in table])
    if len(table):
        reader.expect_line(table.rows[0], 2)
    return table, table.text("Mineral")


def read_minerals(reader: Reader, table: Table, names: list[str]) -> None:
    """The rows of the site's minerals. The others are only kept, so that a rewritten file still has them."""
    fields, minerals = reader.schema["minerals"], reader.contents.minerals
    labels = [label for entry in fields for label in entry.labels]
    rows, everything = list(table.rows), table.matrix(labels, [])
    used = {label_key(mineral): names.index(mineral) for mineral in minerals}
    spare = {}
    for index, name in enumerate(names):
        first = used.get(label_key(name), index)
        if first != index and not np.array_equal(everything[first], everything[index], equal_nan=True):
            cause = f"{quoted(name)} is also on line {reader.grid.line(rows[first])}, with other values."
            reader.problems.append(table.problem(index, "Mineral", cause, "Rename or remove one of them."))
        elif label_key(name) not in used and minerals:
            if name and not is_value(name) and np.isfinite(everything[index]).all():
                spare[name] = everything[index].tolist()
            else:
                cause = "This row lacks a name or a number. The site does not use it, so it is ignored."
                reader.problems.append(table.problem(index, None, cause, severity="warning"))
    reader.contents.spare_minerals = spare
    if not minerals:
        table.matrix(labels, reader.problems)
        return
    table.rows = [rows[index] for index in used.values()]
    reader.read_columns(table, fields, (len(minerals),))
    isotopes = [label for label in nut.ISOTOPES if label in table]
    for label, shares in zip(isotopes, table.matrix(isotopes, [], blank=0.0).T, strict=True):
        if shares.any():
            cause = "Isotopes are not modelled, so this value is ignored."
            reader.problems.append(table.problem(int(np.flatnonzero(shares)[0]), label, cause, severity="warning"))
