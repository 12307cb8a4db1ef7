"""The example of the field tables, as CSV files or as one workbook."""

import csv
import os
from datetime import date
from importlib.resources import files
from pathlib import Path

from io_formats.writing.safe_write import new_file, new_folder
from io_formats.writing.workbook import save_workbook
from nutsfor_py.building.field.field_tables import TABLES


def write_field_template(path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a filled-in example of the tables: a workbook if the path ends in .xlsx, and else a folder."""
    path, home = Path(path), files("legacy_fixtures") / "field"
    texts = {name: (home / f"{name}.csv").read_text("utf-8") for name in TABLES}
    if path.suffix.lower() == ".xlsx":
        with new_file(path, overwrite=overwrite) as draft:
            _write_workbook(draft, texts)
        return
    with new_folder(path, overwrite=overwrite) as draft:
        for name, text in texts.items():
            (draft / f"{name}.csv").write_text(text, encoding="utf-8", newline="\r\n")


def _write_workbook(path: Path, texts: dict[str, str]) -> None:
    import openpyxl
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in texts.items():
        sheet, rows = book.create_sheet(name), list(csv.reader(text.splitlines()))
        header = next(place for place, row in enumerate(rows, 1) if not row[0].startswith("#"))
        for row in rows:
            sheet.append([_typed(cell) for cell in row])
        for place, cell in enumerate(sheet[header]):
            cell.font = Font(bold=True)
            longest = max(len(row[place]) for row in rows[header - 1 :])
            sheet.column_dimensions[cell.column_letter].width = longest + 3
        sheet.freeze_panes = f"B{header + 1}"
    save_workbook(book, path)


def _typed(cell: str) -> object:
    for kind in (float, date.fromisoformat):
        try:
            return kind(cell)
        except ValueError:
            continue
    return cell or None
