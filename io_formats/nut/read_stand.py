"""`OM decomposition.nut`, `Tree parameters.nut` and `Stand Harvesting.nut`."""

from collections.abc import Callable, Sequence

import numpy as np

from io_formats.nut import fields as nut
from io_formats.nut.fields import Field, column
from io_formats.nut.reader import Reader
from io_formats.problems import InputError
from io_formats.text import Table, find_table, match_label
from io_formats.text.numbers import is_number, quoted
from io_formats.text.table import table_at, unknown_columns

_VARIATION = "%_variation"
_TISSUE_UNIT = "µmol/g"  # a unit in the header of the tissues' table is meant for the lines that are in this one


def _each(reader: Reader, *steps: Callable[[Reader], None]) -> None:
    """Run every step, so that a fault in one table does not hide those of the next."""
    for step in steps:
        try:
            step(reader)
        except InputError as error:
            reader.problems.extend(error.problems)


def _one_header(reader: Reader, rows: Sequence[int], title: str, labels: Sequence[str]) -> int:
    if not rows:
        remedy = f"Its header row holds: {', '.join(labels)}."
        raise InputError(reader.grid.problem(None, None, f"The table of {title} is missing.", remedy))
    if len(rows) > 1:
        cause = f"The table of {title} is also on line {reader.grid.line(rows[0])}."
        raise InputError(reader.grid.problem(rows[1], None, cause, "Keep only one."))
    return rows[0]


def read_organic(reader: Reader) -> None:
    reader.read_lines("litter stock")
    reader.read_lines("litter nitrification")
    _each(reader, _read_litter_chemistry, _read_litter, _read_soil_organic_matter)


def _organic_table(reader: Reader, name: str, title: str, index: str, own_labels: Sequence[str]) -> Table:
    """A table that runs to the next header or labelled line. `own_labels` are in no other table's header."""
    columns = ([column(index)] if index else []) + reader.columns(name)
    rows = reader.header_rows([column(label) for label in own_labels], 2, reader.columns("soil organic matter"))
    table = table_at(reader.grid, _one_header(reader, rows, title, [c.name for c in columns]), columns)
    headers = reader.header_rows([*reader.columns("litter"), *reader.columns("litter chemistry")], 4)
    ends = [row for row in (*headers, *reader.used_rows) if row > table.header_row]
    reader.fill(table, columns, min(ends, default=reader.all_rows.stop))
    # A line with a label of its own, after a break, is not part of the table.
    for place, row in enumerate(table.rows):
        first = next(cell for cell in reader.grid.row(row) if cell)
        if place and row > table.rows[place - 1] + 1 and not is_number(first) and not _litter_row(first):
            table.rows = table.rows[:place]
            break
    return table


def _litter_row(text: str) -> str | None:
    if is_number(text):
        return (
            text.replace(",", ".").partition(".")[0]
            if not text.replace(",", ".").partition(".")[2].strip("0")
            else None
        )
    return "Residue" if match_label(text, ("Residue", *nut.SPELLINGS["Residue"])) else None


def _read_litter_chemistry(reader: Reader) -> None:
    table = _organic_table(reader, "litter chemistry", "litter concentrations", "", nut.NUTRIENTS)
    if len(table) != 1:
        cause = f"There are {len(table)} rows of litter concentrations."
        raise InputError(table.problem(None, None, cause, "Put one row of values under these labels."))
    reader.used_rows.update(table.rows)
    reader.read_columns(table, reader.schema["litter chemistry"], ())


def _read_litter(reader: Reader) -> None:
    table = _organic_table(reader, "litter", "litter layers", "Litter_layer", ("Litter_layer", "CO2FACT"))
    found = [_litter_row(text) for text in table.text("Litter_layer")]
    if sorted(map(str, found)) != sorted(nut.LITTER_ROWS):
        cause = f"The litter layers are {', '.join(map(quoted, table.text('Litter_layer')[:8])) or 'missing'}."
        raise InputError(table.problem(None, "Litter_layer", cause, "Give one row each to Residue, 1, 2 and 3."))
    table.rows = [table.rows[found.index(label)] for label in nut.LITTER_ROWS]
    reader.used_rows.update(table.rows)
    reader.read_columns(table, reader.schema["litter"], (len(table),))


def _read_soil_organic_matter(reader: Reader) -> None:
    name = "soil organic matter"
    table = _organic_table(reader, name, name, "Soil layer", ("C_Assim", "DOC_Assim", "NimmA", "NimmB"))
    reader.read_layers(table, reader.schema[name], name)


def read_tree(reader: Reader) -> None:
    reader.read_lines("canopy")
    _each(reader, _read_tissues, _read_uptake, _read_litterfall)


def _header_above(reader: Reader, row: int, labels: Sequence[str], seen: dict[int, Table]) -> Table:
    """The nearest header with these labels above a line."""
    columns = [column(label, _TISSUE_UNIT if label in nut.NUTRIENTS else "") for label in labels]
    if not seen:
        for header in reader.header_rows(columns, len(labels) // 2):
            seen[header] = table_at(reader.grid, header, columns)
            seen[header].take_units(reader.problems, numeric=True)
            first = min(seen[header].positions.values())
            unknown = zip(seen[header].unknown, unknown_columns(seen[header], columns), strict=False)
            reader.problems.extend(problem for position, problem in unknown if position >= max(first, 1))
    above = [header for header in seen if header < row]
    if not above:
        raise InputError(
            reader.grid.problem(row, None, "This line has no header above it.", f"Add: {', '.join(labels)}.")
        )
    return seen[max(above)]


def _tissue_line(reader: Reader, entry: Field) -> tuple[int, int] | None:
    """Each of the four `%_variation` lines belongs to the tissue of the line above it."""
    if entry.labels[0] != _VARIATION:
        return reader.line(entry.labels[0])
    fields = reader.schema["tissues"]
    tissue = fields[fields.index(entry) - 1].labels[0].partition("_")[0]
    named = sorted(
        (row, f.labels[0]) for f in fields if f.labels[0] != _VARIATION for row, _ in reader.lines(f.labels[0])
    )

    def owner(row: int) -> str:
        label = next((label for above, label in reversed(named) if above < row), "")
        return label.partition("_")[0].replace("Translocation", "Foliar")

    own = [line for line in reader.lines(_VARIATION) if owner(line[0]) == tissue]
    own += reader.lines(f"Percent variation {tissue}") + reader.lines(f"{tissue} {_VARIATION}")
    if not own:
        reader.report(None, None, f'No line "{_VARIATION}" follows the "{tissue}_" lines.', "Add it.")
        return None
    return reader.line(_VARIATION, own)


def _read_tissues(reader: Reader) -> None:
    headers: dict[int, Table] = {}
    for entry in reader.schema["tissues"]:
        if line := _tissue_line(reader, entry):
            header = _header_above(reader, line[0], nut.NUTRIENTS, headers)
            values, columns = reader.read_under(header, nut.NUTRIENTS, line, entry.labels[0])
            stated = [column(entry.labels[0], entry.unit, substance=nutrient) for nutrient in nut.NUTRIENTS]
            if (
                entry.unit == _TISSUE_UNIT
                and header.units.converted
                and not reader.line_units(line, columns, stated[0])
            ):
                pairs = zip(nut.NUTRIENTS, values, strict=True)
                values = [header.units.apply(name, np.array([v]), reader.grid, line[:1])[0] for name, v in pairs]
                reader.note_conversions(header, [entry.name])
            reader.store(entry.name, reader.line_in_unit(values, line, columns, stated), line[0], columns)


def _read_uptake(reader: Reader) -> None:
    headers: dict[int, Table] = {}
    found = []
    for nutrient in nut.NUTRIENTS:
        if line := reader.line(nutrient):
            header = _header_above(reader, line[0], nut.MONTHS, headers)
            found.append((*reader.read_under(header, nut.MONTHS, line, nutrient), [line[0]]))
    if len(found) == len(nut.NUTRIENTS):
        values, columns, rows = zip(*found, strict=True)
        reader.store(reader.schema["uptake"][0].name, values, rows, columns)


def _read_litterfall(reader: Reader) -> None:
    (entry,) = reader.schema["litterfall"]
    if line := reader.line(entry.labels[0]):
        values, columns = reader.read_under(_header_above(reader, line[0], nut.MONTHS, {}), nut.MONTHS, line, "Litter")
        reader.store(entry.name, values, line[0], columns)


def read_harvest(reader: Reader) -> None:
    table = find_table(reader.grid, reader.columns("harvest"), reader.problems, numeric=True)
    reader.used_rows.update(table.rows)
    reader.read_columns(table, reader.schema["harvest"], (len(table),))
