"""What a run gives: tables with units, read from memory or from files, and what can be done with them."""

from nutsfor_py.results.reading import read_output
from nutsfor_py.results.result import Result

__all__ = ["Result", "read_output"]
