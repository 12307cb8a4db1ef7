"""Tables as people save them: any common encoding, separator and decimal mark, found by their labels.

bytes -> text (`encoding`) -> cells (`cells`, `grid`) -> numbers (`numbers`) -> labelled columns (`labels`, `columns`,
`table`). What cells may hold besides plain numbers: `stated_units`, `missing`, `dates` and `thousands`.
"""

from io_formats.text.columns import Column
from io_formats.text.files import find_entry, read_bytes, read_grid, read_sheets
from io_formats.text.grid import Grid, TextGrid, column_letters
from io_formats.text.labels import label_key, match_label, suggest
from io_formats.text.numbers import format_number
from io_formats.text.table import Table, find_table

__all__ = [
    "Column",
    "Grid",
    "Table",
    "TextGrid",
    "column_letters",
    "find_entry",
    "find_table",
    "format_number",
    "label_key",
    "match_label",
    "read_bytes",
    "read_grid",
    "read_sheets",
    "suggest",
]
