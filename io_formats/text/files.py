"""Finding and opening users' files: text tables and Excel workbooks."""

import datetime
import io
import os
import warnings
from collections.abc import Sequence
from pathlib import Path

from io_formats.problems import InputError, Problem
from io_formats.text.columns import Column, Labels
from io_formats.text.grid import Grid, TextGrid
from io_formats.text.labels import label_key
from io_formats.text.numbers import format_number
from io_formats.text.table import find_header

MAX_BYTES = 500_000_000
MAX_SHEET_CELLS = 20_000_000


def find_entry(folder: Path, *names: str) -> Path | None:
    """The file or folder that has one of these names, in any letter case and with any spaces or underscores."""
    try:
        entries = sorted(folder.iterdir())
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise _unreadable(error, str(folder)) from None
    keys = set(map(label_key, names))
    # Names that start so are an editor's lock files and a Mac's resource forks.
    found = [entry for entry in entries if label_key(entry.name) in keys and not entry.name.startswith(("~", "."))]
    found = [entry for entry in found if not entry.name.endswith(("~", "#"))]
    exact = [entry for entry in found if entry.name == names[0]]
    if len(found) > 1 and not exact:
        cause = f'Both "{found[0].name}" and "{found[1].name}" could be "{names[0]}".'
        raise InputError(Problem(cause, "Move one of them away.", str(folder)))
    return next(iter(exact or found), None)


def read_bytes(path: Path, file: str, *, max_bytes: int = MAX_BYTES) -> bytes:
    """A file's content, if it is within the limit. Messages call it `file`."""
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise InputError(Problem("This is a folder or a device, not a file.", "Put the file in its place.", file))
        if size > max_bytes:
            cause = f"The file has {size / 1e6:,.0f} MB, and the limit is {max_bytes / 1e6:,.0f} MB."
            raise InputError(Problem(cause, "Check that it is the right file, or shorten it.", file))
        return path.read_bytes()
    except OSError as error:
        raise _unreadable(error, file) from None


def _unreadable(error: OSError, file: str) -> InputError:
    if isinstance(error, FileNotFoundError):
        return InputError(Problem("There is no such file.", "Check its name and its folder.", file))
    remedy = "Close any program that holds it, and check that you may read it."
    return InputError(Problem(f"It cannot be read: {error.strerror}.", remedy, file))


def read_grid(
    path: str | os.PathLike[str], *, file: str = "", max_bytes: int = MAX_BYTES, columns: Sequence[Column] = ()
) -> Grid:
    """The cells of a text table, or of the first sheet of an `.xlsx` workbook that has a header of these columns."""
    path, file = Path(path), file or str(path)
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        return TextGrid(read_bytes(path, file, max_bytes=max_bytes), file)
    sheets = [grid for grid in read_sheets(path, file=file, max_bytes=max_bytes).values() if len(grid)]
    labels = Labels(columns)

    def named(grid: Grid) -> int:
        row = find_header(grid, columns) if columns else None
        return 0 if row is None else len(set(map(labels.column, grid.row(row))) - {None})

    counts = list(map(named, sheets))
    enough = min(max(counts, default=0), max(2, max(counts, default=0) // 2))  # notes may mention a label or two
    if len(sheets) > 1 and columns and not enough:
        remedy = f"The table needs a header row with such labels as: {', '.join(c.name for c in columns[:8])}."
        raise InputError(
            Problem(f"None of the {len(sheets)} sheets holds the labels of the table's columns.", remedy, file)
        )
    return next((grid for grid, count in zip(sheets, counts, strict=True) if count >= enough), Grid([], file))


def read_sheets(path: str | os.PathLike[str], *, file: str = "", max_bytes: int = MAX_BYTES) -> dict[str, Grid]:
    """The cells of every sheet of an `.xlsx` workbook, by sheet name. A formula gives its saved value.

    Empty rows are left out but for one of each run, so that a stray cell far below a table costs little.
    """
    import zipfile

    import openpyxl

    file = file or str(path)
    data = io.BytesIO(read_bytes(Path(path), file, max_bytes=max_bytes))
    too_large = InputError(Problem("The workbook is too large to read.", "Save its tables as CSV files.", file))
    grids, cells = {}, 0
    try:
        if sum(member.file_size for member in zipfile.ZipFile(data).infolist()) > max_bytes:
            raise too_large
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no values
            for sheet in openpyxl.load_workbook(data, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs store wrong ones
                rows: list[list[str]] = []
                lines = []
                for line, row in enumerate(sheet.iter_rows(), 1):
                    if (cells := cells + len(row)) > MAX_SHEET_CELLS:
                        raise too_large
                    filled = [place for place, cell in enumerate(row) if cell.value is not None] if row else []
                    if filled or (rows and rows[-1]):
                        used = row[: filled[-1] + 1] if filled else ()
                        rows.append([_cell_text(cell.value, cell.number_format or "") for cell in used])
                        lines.append(line)
                grids[sheet.title] = Grid(rows, f'{file}, sheet "{sheet.title}"', lines)
    except InputError:
        raise
    except Exception:  # a damaged workbook fails in the zip, XML or openpyxl code, each with errors of its own
        remedy = 'Open it in Excel and save it as "Excel Workbook (.xlsx)", with no password.'
        raise InputError(Problem("This is not a workbook that can be read.", remedy, file)) from None
    return grids


def _cell_text(value: object, number_format: str) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A cell that shows 25% holds 0.25. Keep the sign, so that it is refused as it is in a text file.
        shows_percent = number_format.endswith("%") and not number_format.endswith("\\%")
        return f"{100 * value:.10g}%" if shows_percent else format_number(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return "" if value is None else str(value).strip()
