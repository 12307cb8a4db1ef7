"""Saving an Excel workbook so that a full disk gives one error, and no traceback."""

import gc
import io
import sys
from pathlib import Path
from typing import Any


def save_workbook(book: Any, path: Path) -> None:
    """Write an openpyxl workbook, or raise OSError.

    openpyxl leaves its files open when a write fails. Closing them fails again, and Python would print that.
    """
    data, hook = io.BytesIO(), sys.unraisablehook
    sys.unraisablehook = lambda unraisable: None
    try:
        try:
            book.save(data)  # by way of a temporary file for each sheet
            failure = None
        except OSError as error:
            failure = OSError(*error.args)  # without the frames that hold those files
        if failure:
            gc.collect()
            raise failure
    finally:
        sys.unraisablehook = hook
    path.write_bytes(data.getvalue())
