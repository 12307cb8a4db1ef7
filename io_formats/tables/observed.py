"""A table of measurements: one with a value in each row, with a column for each layer, or with one for each ion."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from io_formats.problems import InputError, Problem
from io_formats.text import Column, Table, label_key, read_grid
from io_formats.text.labels import split_suffix, split_unit
from io_formats.text.missing import Gap, read_gap
from io_formats.text.numbers import NotANumber, is_value, parse_number, quoted
from io_formats.text.row_dates import CALENDAR, RowDates, adopt_date_column, row_dates
from io_formats.text.stated_units import UNIT_LABELS, units_in_prose
from io_formats.text.table import MAX_REPORTED, fill_rows, header_row, table_at
from io_formats.text.thousands import thousands_in_file
from io_formats.units import Quantity, UnitError, is_unit, says_no_unit
from io_formats.writing.safe_write import StrPath

_COLUMNS = (
    Column("variable", ("species", "element", "solute"), False, loose=("parameter", "analyte", "ion", "determinand")),
    *CALENDAR,
    Column("layer", ("couche",), False, loose=("soil_layer", "schicht", "laag", "capa")),
    Column(
        "value", ("valeur", "concentration"), False, loose=("result", "conc", "wert", "messwert", "waarde", "valor")
    ),
    Column("flag", required=False, loose=("qualifier", "remark_code", "sign", "operator", "censored")),
)
_UNIT_KEYS = frozenset(map(label_key, UNIT_LABELS))

_DEPTH = Column("depth", ("profondeur", "tiefe", "diepte"), False, "cm")
_DEPTH_KEYS = frozenset(map(label_key, (_DEPTH.name, *_DEPTH.aliases)))

_NAME_THE_LAYER = "Use a whole number from 1, or say which layer each name is with --observed-layer NAME=NUMBER."
LayerOf = Callable[[str, bool], int | None]  # from a cell, and whether it is a depth in cm, to a layer from 1
Date = tuple[int, int | None, int | None]


class Measurement(NamedTuple):
    row: int  # of the table, from 0
    column: str  # that holds the value
    date: Date
    layer: int | None
    variable: str  # as the table calls it, without its unit
    units: tuple[str, ...]  # all that the table states for this value
    value: float  # as written; NaN for a gap
    gap: Gap | None


@dataclass
class _Values:
    """A column of values. Without a `variable` or a `layer` of its own, each row gives it."""

    name: str
    variable: str = ""
    layer: int | None = None
    units: list[str] = field(default_factory=list)
    unit_position: int | None = None  # of a column with each row's unit


def name_and_unit(label: str, is_name: Callable[[str], bool]) -> tuple[str, str]:
    """`Ca (mg/L)` or `Ca_mg_L` as `Ca` and its unit. A label in which no name is known comes back whole."""
    if not is_name(label):
        bracketed = split_unit(label)
        for name, unit in [bracketed, *split_suffix(label)]:
            if is_name(name) and ((name, unit) == bracketed or _is_suffix_unit(unit)):
                return name, unit
    return label, ""


def _is_suffix_unit(text: str) -> bool:
    """One letter or two, as in Ca_Mg or Plot_A, are too often something else."""
    return is_unit(text) and (len(label_key(text)) > 2 or text in ("%", "mm", "cm", "uM", "µM", "μM", "mM"))


def read_measurements(
    path: StrPath, layers: Mapping[str, int], is_variable: Callable[[str], bool], layer_of: LayerOf | None = None
) -> tuple[Table, list[Measurement], list[Problem]]:
    """The table, its measurements, and warnings. `layers` gives the layer of each column of values, if it has such.

    With `layer_of`, layers may also have names, or be given by depth.
    """
    problems: list[Problem] = []
    grid = read_grid(path, columns=_COLUMNS)
    table = table_at(grid, header_row(grid, _COLUMNS), [*_COLUMNS, _DEPTH] if layer_of else _COLUMNS)
    adopt_date_column(table)
    first_rows = range(table.header_row + 1, min(len(grid), table.header_row + 100)) if "variable" in table else ()
    names = (name_and_unit(grid.cell(row, table.positions["variable"]), is_variable)[0] for row in first_rows)
    if first_rows and not any(map(is_variable, names)) and any(_ion_columns(table, is_variable)):
        del table.positions["variable"]  # "species" is then the tree's
    columns = list(_value_columns(table, layers) if "variable" in table else _ion_columns(table, is_variable))
    if layers and "variable" not in table and "layer" not in table:  # the column that holds those names, such as depth
        named, rows = set(map(label_key, layers)), range(table.header_row + 1, min(len(grid), table.header_row + 100))
        others = (place for place, label in table.unknown.items() if all(label != c.name for c in columns))
        counts = {place: sum(label_key(grid.cell(row, place)) in named for row in rows) for place in others}
        if any(counts.values()):
            table.positions["layer"] = max(counts, key=counts.__getitem__)
    if not columns:
        remedy = 'Give it columns "variable" and "value", or a column for each ion, such as "Ca (mg/L)".'
        raise InputError(table.problem(None, None, "The table does not say what was measured.", remedy))
    table.positions |= {column.name: table.header.index(column.name) for column in columns if column.name not in table}
    fill_rows(table, [Column(name) for name in table.positions], problems, stop=None, numeric=False)
    _take_units(table, columns, problems)
    used = {column.unit_position for column in columns}
    problems += [
        grid.problem(table.header_row, place, f"The column {quoted(label)} is not used.", severity="warning")
        for place, label in table.unknown.items()
        if place not in used
    ]
    dates = row_dates(table, table.text)
    row_layers = _layer_numbers(table, layer_of or _numbered_layers(table, layers), problems)
    found = [one for column in columns for one in _read(table, column, dates, row_layers, is_variable, problems)]
    problems += [*dates.faults.values(), *dates.warnings, *thousands_in_file(grid, problems)]
    if errors := [problem for problem in problems if problem.severity == "error"]:
        raise InputError(sorted(errors, key=lambda problem: problem.line or 0)[:MAX_REPORTED])
    return table, found, problems


def _read(
    table: Table,
    column: _Values,
    dates: RowDates,
    layers: list[int | None],
    is_variable: Callable[[str], bool],
    problems: list[Problem],
) -> Iterator[Measurement]:
    grid, named = table.grid, {column.variable: (column.variable, "")}
    for index, (row, parts) in enumerate(zip(table.rows, dates.parts.tolist(), strict=True)):
        cells = [*grid.row(row), *[""] * len(table.header)]
        cell = cells[table.positions[column.name]]
        if not cell or not parts[0]:
            continue
        if "flag" in table and cells[table.positions["flag"]][:1] in ("<", ">") and cell[0].isdigit():
            cell = cells[table.positions["flag"]][0] + cell
        try:
            gap, value = read_gap(cell, grid.marks) or (None, parse_number(cell, grid.marks))
        except NotANumber as refusal:
            problems.append(table.problem(index, column.name, refusal.cause, refusal.remedy))
            continue
        if gap is Gap.BELOW_LIMIT:  # a model is not fitted to a number that nobody measured
            gap, value = Gap.UNDETECTED, math.nan
        label = column.variable or cells[table.positions["variable"]]
        variable, unit = named.get(label) or named.setdefault(label, name_and_unit(label, is_variable))
        in_row = "" if column.unit_position is None else cells[column.unit_position]
        units = tuple(text for text in (in_row, unit, *column.units) if text and not says_no_unit(text))
        date = parts[0], parts[1] or None, parts[2] or None
        yield Measurement(index, column.name, date, column.layer or layers[index], variable, units, value, gap)


def _ion_columns(table: Table, is_variable: Callable[[str], bool]) -> Iterator[_Values]:
    for label in dict.fromkeys(table.unknown.values()):
        variable, unit = name_and_unit(label, is_variable)
        if is_variable(variable):
            if table.header.count(label) > 1:
                raise InputError(table.problem(None, None, f"{quoted(label)} heads two columns.", "Keep only one."))
            yield _Values(label, variable, units=[unit])


def _value_columns(table: Table, layers: Mapping[str, int]) -> Iterator[_Values]:
    free = {place: label for place, label in table.unknown.items() if not _of_units(label)}
    others = ", ".join(map(quoted, free.values())) or "none"
    if "value" in table:
        free[table.positions["value"]] = table.header[table.positions["value"]]
    if not layers:
        names = {label_key(name) for name in ("value", *table.columns["value"].aliases, *table.columns["value"].loose)}
        for place, label in reversed(free.items()):
            name, unit = name_and_unit(label, lambda name: label_key(name) in names)
            if label_key(name) in names:
                table.positions["value"] = place
                yield _Values("value", units=[unit])
                return
        example = next(iter(free.values()), "Shallow")
        remedy = (
            f"If its other columns ({others}) hold the values of one layer each, say which: "
            f'--observed-layer "{example}=1", or in Python layers={{"{example}": 1}}.'
        )
        raise InputError(table.problem(None, None, 'The table has no column "value".', remedy))
    for name, layer in layers.items():
        key = label_key(name)
        places = [place for place, label in free.items() if label_key(label) == key]
        places = places or [p for p, label in free.items() if key and key in label_key(label)]
        if len(places) != 1:
            cause = f"{'Several columns match' if places else 'No column matches'} {quoted(name)}."
            raise InputError(table.problem(None, None, cause, f"The columns that could hold values are: {others}."))
        label = free.pop(places[0])
        yield _Values(label, layer=_checked_layer(table, layer), units=[_unit_of_layer(label)])


def _checked_layer(table: Table, layer: int) -> int:
    if isinstance(layer, bool) or not isinstance(layer, int) or layer < 1:
        raise InputError(table.problem(None, None, f"{layer!r} is not a layer.", "Layers count from 1, at the top."))
    return layer


def _unit_of_layer(label: str) -> str:
    """That of `Deep (mg/L)` or `Shallow_mg_L`. The label may also give a depth: `Deep (60 cm)`, `L_20_cm`."""
    bracketed = label.rpartition("(" if "(" in label else "[")[2].rstrip(")] ") if split_unit(label)[1] else ""
    for unit in (bracketed, *(unit for _, unit in reversed(split_suffix(label)))):
        if not re.match(r"[0-9 _(\[]*c?m(?![a-zA-Z])", unit) and (_is_suffix_unit(unit) or "/" in unit == bracketed):
            return unit
    return ""


def _of_units(label: str) -> str:
    """What a column of units is for: `Ca` of `Ca_unit`, and `unit` of `unit` itself. Empty for other columns."""
    words = label.replace("_", " ").replace(".", " ").split()
    rest = [word for word in words if label_key(word) not in _UNIT_KEYS]
    return "" if len(rest) == len(words) or split_unit(label)[1] else " ".join(rest).lstrip("0123456789") or "unit"


def _take_units(table: Table, columns: list[_Values], problems: list[Problem]) -> None:
    """Give each column of values the units of a row under the header, of a column beside it, or of a title."""
    grid = table.grid
    below = [row for row in table.rows[:2] if not any(is_value(c) and not says_no_unit(c) for c in grid.row(row))]
    below = [row for row in below if any(is_unit(grid.cell(row, table.positions[c.name])) for c in columns)]
    table.rows = [row for row in table.rows if row not in below]
    if below and grid.spaced:
        cause = "Between blanks, it is not clear which column each of these units is for."
        problems.append(grid.problem(below[0], None, cause, "Save the file with tabs or commas."))
    of_units = {label_key(_of_units(label)): place for place, label in table.unknown.items()}
    plain = [place for place, label in table.unknown.items() if _of_units(label) == "unit"]
    titles = [cell for row in range(max(table.header_row - 5, 0), table.header_row) for cell in grid.row(row)]
    in_title = {
        unit for cell in titles for unit in units_in_prose(cell) if "/" in unit or "-1" in unit or "ppm" in unit
    }
    for column in columns:
        position = table.positions[column.name]
        above = grid.cell(table.header_row - 1, position) if table.header_row and position else ""
        column.units += [grid.cell(row, position) for row in below] + [above] * _is_suffix_unit(above)
        shared = plain[0] if len(plain) == 1 else position + 1 if position + 1 in plain else None
        column.unit_position = of_units.get(label_key(column.variable or column.name), shared)
        if all(map(says_no_unit, column.units)) and column.unit_position is None:
            column.units = sorted(filter(is_unit, in_title))


def _layer_numbers(table: Table, layer_of: LayerOf, problems: list[Problem]) -> list[int | None]:
    """Each row's layer, or None: by the column "layer", or where that is empty by the column "depth"."""
    layers: list[int | None] = [None] * len(table)
    for name in table.positions.keys() & ("layer", "depth"):
        cells = table.text(name)
        found: dict[str, int | None] = {}
        for index, cell in enumerate(cells):
            if cell not in found and not says_no_unit(cell) and label_key(cell) != "nan":
                found[cell] = layer_of(_depth(table, index, cell) if name == "depth" else cell, name == "depth")
                if found[cell] is None:
                    remedy = "Give a depth within the soil." if name == "depth" else _NAME_THE_LAYER
                    problems.append(table.problem(index, name, f"{quoted(cell)} is not a layer.", remedy))
        for index, cell in enumerate(cells):
            layers[index] = (found.get(cell) or layers[index]) if name == "layer" else layers[index] or found.get(cell)
    return layers


def _depth(table: Table, index: int, cell: str) -> str:
    """In cm."""
    stated = name_and_unit(table.header[table.positions["depth"]], lambda name: label_key(name) in _DEPTH_KEYS)[1]
    number = cell.rstrip("cm ")
    try:
        conversion = Quantity("cm").conversion(cell[len(number) :].strip() or stated or "cm")
        return f"{conversion(parse_number(number, table.grid.marks)):.10g}"
    except (NotANumber, UnitError) as refusal:
        raise InputError(table.problem(index, "depth", refusal.cause, refusal.remedy)) from None


def _numbered_layers(table: Table, named: Mapping[str, int]) -> LayerOf:
    """`named` gives the layers of the names that the column may hold, such as Shallow."""
    by_name = {label_key(name): _checked_layer(table, layer) for name, layer in named.items()}

    def layer_of(cell: str, is_depth: bool) -> int | None:
        number = re.fullmatch(r"(?:layer)?[ _]*0*([1-9][0-9]{0,5})(?:[.,]0*)?", cell.casefold())
        return by_name.get(label_key(cell)) or (int(number[1]) if number else None)

    return layer_of
