"""A parameter set: named tables in a folder of CSV files or in one workbook. The caller declares their entries."""

from io_formats.parameter_set.layout import OPTIONAL, Entry, Layout
from io_formats.parameter_set.read import Values, check_version, find_grids, read_listed, read_table
from io_formats.parameter_set.template import write_template

__all__ = [
    "OPTIONAL",
    "Entry",
    "Layout",
    "Values",
    "check_version",
    "find_grids",
    "read_listed",
    "read_table",
    "write_template",
]
