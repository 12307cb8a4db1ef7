"""The eleven `.nut` input files: read by their labels, edited cell by cell, or written in the original's layout.

Which values the files hold is declared by the caller, as `Field`s. This package knows where tables lie, not what
their numbers mean.
"""

from io_formats.nut.fields import Contents, Field, Schema
from io_formats.nut.folder import INPUT_FOLDER, Reading, SourceFile, load_files, read_files
from io_formats.nut.writing import file_bytes

__all__ = [
    "INPUT_FOLDER",
    "Contents",
    "Field",
    "Reading",
    "Schema",
    "SourceFile",
    "file_bytes",
    "load_files",
    "read_files",
]
