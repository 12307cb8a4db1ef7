"""Units as people write them, and what takes a value from one to another.

text -> `Unit` (`spelling`) -> `Conversion` (`conversion`), by way of a molar mass or a charge (`substances`).
"""

from io_formats.units.conversion import Conversion, Quantity, Typical, UnitError
from io_formats.units.spelling import is_unit, says_no_unit
from io_formats.units.substances import GRAMS_PER_MOL

__all__ = ["GRAMS_PER_MOL", "Conversion", "Quantity", "Typical", "UnitError", "is_unit", "says_no_unit"]
