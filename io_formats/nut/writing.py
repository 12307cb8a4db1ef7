"""A site's contents as the bytes of its files."""

import re
from dataclasses import replace

import numpy as np

from io_formats.nut import fields as nut
from io_formats.nut import layout
from io_formats.nut.fields import Contents, Schema
from io_formats.nut.folder import Reading
from io_formats.text import format_number
from io_formats.text.numbers import is_number
from io_formats.writing.safe_write import spreadsheet_text


def file_bytes(
    schema: Schema, contents: Contents, source: Reading | None = None, *, tidy: bool = False
) -> dict[str, bytes]:
    """The eleven files by name.

    A file of `source` keeps every byte but those of the cells whose values differ. It is laid out anew if its table
    has another length, or if `tidy` is set; but not the 2021 build's soil file, whose layout is not known.
    """
    values = contents.values | {key: np.array(float(getattr(contents, key))) for key in ("start_year", "end_year")}
    spare = source.contents.spare_minerals if source else {}
    kept = source.contents.organic_uptake if source else []
    fresh = Contents(
        name=spreadsheet_text(re.sub(r'[\s"\x00-\x1f]+', " ", contents.name).strip()),
        start_year=contents.start_year,
        layers=contents.layers,
        minerals=tuple(map(_one_word, contents.minerals)),
        values=values,
        organic_uptake=[list(map(_as_cell, row)) for row in kept],
        spare_minerals={_one_word(mineral): row for mineral, row in spare.items()},
    )
    files = {}
    for file in nut.TABLES:
        as_it_is = not tidy or (file == nut.SOIL and kept)
        edited = _edited(file, schema, replace(contents, values=values), source) if source and as_it_is else None
        name = source.files[file].name if source and not tidy else file
        files[name] = _laid_out(file, schema, fresh) if edited is None else edited
    return files


def _as_cell(text: str) -> str:
    return text if is_number(text) else spreadsheet_text(re.sub(r'[\s"\x00-\x1f]+', " ", text))


def _one_word(mineral: str) -> str:
    """The original ends a name at a blank, a comma or a slash."""
    return spreadsheet_text(re.sub(r'[\s,;/"\x00-\x1f]+', "_", mineral))


def _edited(file: str, schema: Schema, contents: Contents, source: Reading) -> bytes | None:
    names = [entry.name for entry in schema.of_file(file)] + (["end_year"] if file == nut.GENERAL else [])
    reader, changes = source.readers[file], {}
    for name in names:
        old, new = source.contents.values[name], contents.values[name]
        if old.shape != new.shape:
            return None
        rows, columns = reader.cells[name]
        for at in map(tuple, np.argwhere(old != new)):
            if rows[at] in reader.merged_rows or name in reader.converted:
                return None
            changes[int(rows[at]), int(columns[at])] = float(new[at])
    return reader.grid.edited(changes) if changes else source.files[file].data


def _laid_out(file: str, schema: Schema, contents: Contents) -> bytes:
    """Tab-separated and padded to one width, as Excel saves a sheet."""
    rows = layout.rows(file, schema, contents)
    top = [row for _, row in zip(range(40), rows, strict=False)]  # the widest row is always among the first
    width = max(map(len, top))

    def line(row: layout.Row) -> str:
        cells = [cell if isinstance(cell, str) else format_number(contents.values[cell.name][cell.at]) for cell in row]
        return "\t".join(cells + [""] * (width - len(cells))) + "\r\n"

    text = "".join([*map(line, top), *map(line, rows)])
    try:
        return text.encode("cp1252")
    except UnicodeEncodeError:  # a name in another script; the original passes its bytes through
        return text.encode("utf-8", "replace")
