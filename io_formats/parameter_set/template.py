"""A blank parameter set that explains each entry."""

from collections.abc import Sequence
from pathlib import Path

from io_formats.parameter_set.layout import NAME_SYMBOL, VERSION, VERSION_SYMBOL, Layout
from io_formats.writing.safe_write import csv_bytes, new_file, new_folder
from io_formats.writing.workbook import save_workbook


def write_template(path: Path, layouts: Sequence[Layout], *, overwrite: bool = False) -> None:
    """Write a workbook if the path ends in .xlsx, and otherwise a folder of CSV files."""
    if path.suffix.lower() == ".xlsx":
        with new_file(path, overwrite=overwrite) as draft:
            _write_workbook(draft, layouts)
        return
    with new_folder(path, overwrite=overwrite) as draft:
        for layout in layouts:
            title, *rows = _rows(layout)
            (draft / f"{layout.name}.csv").write_bytes(csv_bytes([str(title[0])], rows))


def _rows(layout: Layout) -> list[Sequence[object]]:
    title = [f"# {layout.meaning}"]
    entries = [entry for entry in layout.entries if entry.symbol != layout.key]
    units = ["(-)" if entry.unit == "-" else entry.unit for entry in entries]
    if not layout.key:
        return [
            title,
            ["symbol", "value", "unit", "source", "meaning"],
            [VERSION_SYMBOL, VERSION, None, None, "The version of this format. Leave it as it is."],
            [NAME_SYMBOL, None, None, None, "The name of the site. Optional."],
            *([entry.symbol, None, unit, None, entry.explanation] for entry, unit in zip(entries, units, strict=True)),
        ]
    return [
        title,
        [layout.key, *(entry.symbol for entry in entries)],
        ["meaning", *(entry.explanation for entry in entries)],
        ["unit", *units],
        ["source"],
        *([key] for key in layout.rows),
    ]


def _write_workbook(path: Path, layouts: Sequence[Layout]) -> None:
    import openpyxl
    from openpyxl.styles import Alignment, Font

    book = openpyxl.Workbook()
    book.remove(book.active)
    for layout in layouts:
        sheet = book.create_sheet(layout.name)
        for row in _rows(layout):
            sheet.append(row)
        for position, cell in enumerate(sheet[2]):
            cell.font = Font(bold=True)
            sheet.column_dimensions[cell.column_letter].width = 110 if position == 4 and not layout.key else 22
        if layout.key:
            for cell in sheet[3]:
                cell.alignment = Alignment(wrap_text=True, vertical="top")
        sheet.freeze_panes = "B3"
    save_workbook(book, path)
