"""The names of a result's tables and variables."""

from difflib import get_close_matches

from io_formats.output.columns import TABLES, Column, Table
from io_formats.problems import NutsforError
from nutsfor_py.results.acidity import ACIDITY
from nutsfor_py.results.yearly_measures import YEARLY_TABLES

ALL_TABLES = {**TABLES, ACIDITY.name: ACIDITY, **YEARLY_TABLES}
ALL_VARIABLES = {f"{table.name}.{c.name}": (table, c) for table in ALL_TABLES.values() for c in table.columns}
VARIABLES = {
    name: found for name, found in ALL_VARIABLES.items() if found[0].name not in YEARLY_TABLES
}  # of any result


class UnknownNameError(NutsforError, KeyError):
    """No table, variable or layer has that name."""

    __str__ = NutsforError.__str__


def find_variable(variable: str) -> tuple[Table, Column]:
    """The table and column of a name such as "solution.Ca"."""
    if variable not in ALL_VARIABLES:
        nearest = get_close_matches(str(variable), ALL_VARIABLES, n=1, cutoff=0.5)
        hint = f'Did you mean "{nearest[0]}"?' if nearest else 'A variable is "table.column", such as "solution.Ca".'
        raise UnknownNameError(f'There is no variable "{variable}". {hint}')
    return ALL_VARIABLES[variable]
