"""The Organic Uptake Fraction that the original's 2021 build adds to `Soil parameters.nut`, for N, P and S.

No file of that build is public, so any likely layout is recognised: columns in one of the tables, a table of its own,
or labelled lines. Its equation is not known, so the values are only kept.
"""

import re
from collections.abc import Collection, Sequence

from io_formats.nut import fields as nut
from io_formats.nut.reader import Reader
from io_formats.text import Column, Table, label_key
from io_formats.text.columns import Labels
from io_formats.text.labels import split_unit
from io_formats.text.numbers import is_number, is_value

TITLE = "Organic Uptake Fraction"
_NUTRIENTS = ("N", "P", "S")
COLUMNS = [Column(f"{TITLE} {nutrient}".strip(), required=False) for nutrient in (*_NUTRIENTS, "")]
_ORGANIC, _UPTAKE = "(?:org(?:anic|anique)?|s?om)", "(?:upt?(?:ake)?|prelevement)"
_NAME = rf"(?:{_ORGANIC}{_UPTAKE}|{_UPTAKE}{_ORGANIC}|ouf)(?:fr?(?:ac(?:tion)?)?)?"
_MENTION = re.compile(rf"org(?:anic)?(?:matter)?[nps]?upt|s?omupt|uptake(?:from|of)?(?:org|som)|^{_NAME}[nps]*$")
_LABEL = re.compile(
    rf"(?:fr?(?:ac)?)?(?:(?:{_NAME}|{_ORGANIC})([nps])|([nps])(?:{_NAME}|{_ORGANIC})|{_ORGANIC}([nps]){_UPTAKE}"
    rf"|{_UPTAKE}([nps]){_ORGANIC}|{_NAME}(?:nps)?)(?:fr(?:ac(?:tion)?)?)?"
)


def name_columns(reader: Reader, row: int, header: Sequence[str], units: Sequence[str], *, main: bool) -> list[str]:
    """A header in which those columns have the names of COLUMNS. The `main` table has N, P and S of its own."""
    header = list(header)
    bare = {p: key.capitalize() for p, text in enumerate(header) if (key := label_key(split_unit(text)[0]))}
    for position, text in enumerate(header):
        found = _LABEL.fullmatch(label_key(text)) or _LABEL.fullmatch(label_key(split_unit(text)[0]))
        of_content = "/" in text + "".join(units[position : position + 1])
        if found and not of_content and not (bare[position].startswith("Organic") and "Organicc" in bare.values()):
            header[position] = f"{TITLE} {''.join(filter(None, found.groups())).upper()}".strip()
    elements = {p: name for p, name in bare.items() if name in nut.NUTRIENTS and not header[p].startswith(TITLE)}
    if all(list(elements.values()).count(nutrient) > 2 * main for nutrient in _NUTRIENTS):
        for position in _spare_three(reader, row, elements, main):
            header[position] = f"{TITLE} {elements[position]}"
    return header


def _spare_three(reader: Reader, row: int, elements: dict[int, str], main: bool) -> range:
    """Three neighbouring columns N, P and S that are under the heading, or without which the rest are in order."""
    headings = reader.grid.row(row - 1) if row and not reader.grid.spaced else []
    scores = {}
    for start in elements:
        three = range(start, start + 3)
        if sorted(elements.get(position, "") for position in three) == list(_NUTRIENTS):
            headed = bool(_MENTION.search(label_key("".join(headings[start : start + 1]))))
            in_order = tuple(name for p, name in elements.items() if p not in three) == 2 * nut.NUTRIENTS
            apart = not main or (start - 1 not in elements and start + 3 not in elements)
            if headed or in_order or apart:
                scores[three] = headed, apart, elements[start] == "N"
    return max(scores, key=scores.__getitem__, default=range(0))


def take_columns(reader: Reader, table: Table) -> None:
    """Keep those of the COLUMNS that a table by layer has."""
    if names := [column.name for column in COLUMNS if column.name in table]:
        labels = ["Soil layer", *names]
        rows = [labels, *map(list, zip(*map(table.text, labels), strict=True))]
        _keep(reader, table.header_row, table.positions[names[0]], rows)


def own_sections(reader: Reader, headers: Collection[int]) -> list[int]:
    """The rows at which it starts a table or a line of its own. `headers` are those that look like a table's."""
    layer, starts = Labels([nut.column("Soil layer")]), []
    for row in reader.all_rows:
        cells = [cell for cell in layer.cells(reader.grid, row) if cell and not layer.column(cell)]
        keys = [label_key(cell) for cell in cells if not is_value(cell)]
        only_these = 2 <= len(keys) == len(cells) <= 3 and all(key in "nps" or _LABEL.fullmatch(key) for key in keys)
        named = _MENTION.search("".join(keys)) or (len(keys) == 1 and _LABEL.fullmatch(keys[0]))
        is_note = cells[:1] and (cells[0].startswith("#") or is_value(cells[0]))
        if only_these or (named and not is_note and (row not in headers or len(cells) <= 6)):
            starts.append(row)
    return starts


def take_section(reader: Reader, start: int, stop: int) -> None:
    rows = [row for row in range(start, stop) if row not in reader.used_rows and any(reader.grid.row(row))]
    if any(is_number(cell) for row in rows for cell in reader.grid.row(row)):
        reader.used_rows.update(rows)
        _keep(reader, start, None, [reader.grid.row(row) for row in rows])


def _keep(reader: Reader, row: int, position: int | None, rows: list[list[str]]) -> None:
    if not reader.contents.organic_uptake:
        cause = (
            f"This is the {TITLE} of the original's 2021 build, with which trees take N, P and S straight from soil "
            "organic matter. Its equation is not published, so the site runs without it, and growth may be lower."
        )
        remedy = "Keep it for that build: `nutsfor format` copies this file as it is."
        reader.report(row, position, cause, remedy, severity="warning")
    reader.contents.organic_uptake += [[], *rows]
