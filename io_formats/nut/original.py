"""Where the original program, which counts lines and cells and reads no label, would read a file otherwise."""

from itertools import islice

from io_formats.nut import fields as nut
from io_formats.nut import layout
from io_formats.nut.reader import Reader

FORMAT_MENDS_IT = "It is read correctly here. `nutsfor format` rewrites the site for the original."
_YEARS_COMPARED = 200  # of growth, past which the rows stand as those above them do


def warn_of_differences(reader: Reader, file: str) -> None:
    remedy = FORMAT_MENDS_IT
    if file == nut.SOIL and reader.contents.organic_uptake:  # where the 2021 build expects each value is not known
        remedy = "It is read correctly here. For the original, save it as tab-delimited text, in the model's units."
    elif file != nut.MINERALS and file not in layout.SERIES_HEADER_LINES:  # their readers have compared them
        _compare_places(reader, file)
    for row, position, cause in reader.differences:
        cause = f"The original program would misread this file: {cause}."
        reader.report(row, position, cause, remedy, severity="warning")
    if forms := _foreign_forms(reader, file):
        cause = f"The original program may not read this file, which has {' and '.join(forms)}."
        reader.report(None, None, cause, remedy, severity="warning")


def _foreign_forms(reader: Reader, file: str) -> list[str]:
    grid = reader.grid
    first_cells = ((rows.item(0), columns.item(0)) for rows, columns in reader.cells.values() if rows.size)
    forms = {
        "another name": not grid.file.casefold().endswith(file.casefold()),
        "UTF-16 or UTF-32 text": grid.decoded.encoding.startswith(("utf-16", "utf-32")),
        "Mac line ends": "\n" not in grid.decoded.text,
        f'"{grid.separator}" between its cells': grid.separator not in "\t, ",
        "decimal commas": grid.marks.comma,
        "numbers in quotes": grid.has_quotes
        and any(f'"{grid.cell(row, position)}"' in grid.records[row] for row, position in first_cells),
        "non-breaking spaces": "\xa0" in grid.decoded.text,
    }
    return [form for form, present in forms.items() if present]


def _compare_places(reader: Reader, file: str) -> None:
    """Note the first value on another line than the original's, and the first in another place on its line."""
    moved_line = moved_cell = False
    rows_of_file = layout.rows(file, reader.schema, reader.contents)
    for line, cells in enumerate(islice(rows_of_file, _YEARS_COMPARED if file == nut.GROWTH else None), 1):
        for expected, slot in enumerate(cells):
            if isinstance(slot, str) or slot.name not in reader.cells:
                continue
            rows, columns = reader.cells[slot.name]
            row, position = rows.item(slot.at), columns.item(slot.at)
            if not moved_line and reader.grid.line(row) != line:
                moved_line = True
                reader.expect_line(row, line)
            # The original skips empty cells.
            if not moved_cell and position != expected != sum(map(bool, reader.grid.row(row)[:position])):
                moved_cell = True
                cause = f"it reads no labels, and expects this value as entry {expected + 1} of its line"
                reader.differences.append((row, position, cause))
