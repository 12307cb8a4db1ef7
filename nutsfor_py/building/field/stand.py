"""The stand table, which has one value for each entry, and the table of harvests."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from io_formats.nut.fields import LAST_YEAR
from io_formats.problems import InputError, Problem
from io_formats.tables.dated import dates_in
from io_formats.tables.measurements import Column, Measurements, read_measurements
from io_formats.text import Grid, label_key, read_grid
from nutsfor_py.building.field.field_tables import Source
from nutsfor_py.building.field.origins import MEASURED
from nutsfor_py.building.field.species import SPECIES, Trait, Traits, find_species
from nutsfor_py.site import AXES

VERSION = 1
OLDEST = 2000  # years
PARENT_MATERIALS = {
    "acidic": ("acid", "granite", "gneiss", "sandstone", "quartzite", "sand"),
    "intermediate": ("loess", "till", "schist", "shale", "greywacke", "diorite", "andesite"),
    "basic": ("basalt", "gabbro", "dolerite", "amphibolite"),
    "calcareous": ("limestone", "chalk", "marl"),
}
_PARTS = {"foliage": ("foliar", "needle", "leaf"), "wood": (), "bark": (), "branch": ("branches",)}
_TRAITS = (
    Column("wood_density", "kg/m³", "Dry mass of a fresh m³ of stem", 150, 1300, ("density", "basic density")),
    Column("foliage_mass", "t/ha", "Dry foliage of the closed stand", 0.1, 50, ("foliage",)),
    Column("litterfall_rate", "1/yr", "Share of the foliage that falls in a year; 1 is deciduous", 0.02, 1),
    Column("branch_ratio", "", "Mass of branches over that of stems", 0, 2),
    Column("canopy_storage", "mm", "Rain that the canopy holds", 0, 10),
    Column("crop_factor", "", "The stand's demand for water over PET", 0.1, 2),
    *(
        Column(f"{part}_{n}", "%", f"{n} in dry {part}", 0, 8, tuple(f"{a} {n}" for a in aliases), needs_unit=True)
        for part, aliases in _PARTS.items()
        for n in AXES["nutrient"]
    ),
)
COLUMNS = (
    Column("format", "", "The version of the tables' format", 1, 1e6),
    Column("age", "yr", "The stand's age when the run starts", 0, OLDEST, ("stand age",)),
    Column("latitude", "°", "Degrees north; south is negative", -90, 90, ("lat",)),
    Column("elevation", "m", "Height above the sea", -450, 6000, ("altitude",)),
    Column("wind_height", "m", "Height at which the wind was measured", 0.5, 100),
    Column("start_year", "", "The run's first year", 1, LAST_YEAR, ("start", "first year")),
    Column("end_year", "", "The run's last year", 1, LAST_YEAR, ("end", "last year")),
    Column("parent_material", "", "What the soil formed from", choices=PARENT_MATERIALS, aliases=("bedrock",)),
    *_TRAITS,
)
_LABELS = {"name": ("site", "site name", "plot"), "species": ("tree species",), "notes": ("note", "comment", "source")}
_ENTRY_HEADERS = ("entry", "setting", "parameter", "key", "item", "variable", "property", "name")


@dataclass(frozen=True)
class Stand:
    found: Measurements
    name: str
    species: str
    traits: Traits
    given: dict[str, float]

    def problem(self, entry: str, cause: str, remedy: str = "", **severity: Any) -> Problem:
        there = entry in self.found.table
        return self.found.table.problem(0 if there else None, entry if there else None, cause, remedy, **severity)


class _Upright(Grid):
    """A list of entries, with their values and perhaps units beside them, as a header and one row."""

    def __init__(self, grid: Grid, rows: list[int], entry: int, value: int, unit: int | None) -> None:
        def label(row: int) -> str:
            stated = "" if unit is None else grid.cell(row, unit).strip("()[]- ")
            return f"{grid.cell(row, entry)} ({stated})" if stated else grid.cell(row, entry)

        rows = [row for row in rows if grid.cell(row, entry) and grid.cell(row, value)]
        super().__init__([list(map(label, rows)), [grid.cell(row, value) for row in rows]], grid.file)
        self.marks, self._grid, self._places, self._columns = grid.marks, grid, rows, (entry, value)

    def problem(self, row: int | None, column: int | None, cause: str, remedy: str = "", **more: Any) -> Problem:
        if column is None:
            return self._grid.problem(None, None, cause, remedy, **more)
        return self._grid.problem(self._places[column], self._columns[bool(row)], cause, remedy, **more)


def _grid(source: Source) -> Grid:
    return read_grid(source) if isinstance(source, Path) else source


def _filled_rows(grid: Grid) -> list[int]:
    return [row for row in range(len(grid)) if any(grid.row(row)) and not grid.cell(row, 0).startswith("#")]


def _one_row(grid: Grid) -> Grid:
    rows = _filled_rows(grid)
    for place, row in enumerate(rows[:20]):
        header = [label_key(cell) for cell in grid.row(row)]
        if "value" in header and (entries := [header.index(label) for label in _ENTRY_HEADERS if label in header]):
            unit = next((header.index(label) for label in ("unit", "units") if label in header), None)
            return _Upright(grid, rows[place + 1 :], entries[0], header.index("value"), unit)
    first_cells = {label_key(grid.cell(row, 0).partition("(")[0]) for row in rows}
    if "age" in first_cells and first_cells & {"species", "latitude"}:
        return _Upright(grid, rows, 0, 1, None)
    return grid


def read_stand(source: Source, species: str, name: str) -> Stand:
    """`species` and `name` serve where the table gives none."""
    found = read_measurements(_one_row(_grid(source)), COLUMNS, labels=_LABELS)
    given = {entry: float(values[0]) for entry, values in found.values.items() if not np.isnan(values[0])}
    texts = {entry: cells[0] for entry, cells in found.texts.items()}
    stand = Stand(found, "", "", {}, given)
    if given.get("format", VERSION) > VERSION:
        cause = f"The tables are of format {given['format']:g}, and this version reads up to {VERSION}."
        raise InputError(stand.problem("format", cause, "Install a later version."))
    found.raise_errors()
    if len(found.table) > 1:
        raise InputError(found.table.problem(1, None, "There is a second stand.", "A site has one: keep one row."))
    if "age" not in given:
        raise InputError(stand.problem("age", "The stand has no age.", "Give its age when the run starts, in years."))
    for entry in ("age", "start_year", "end_year"):
        if given.get(entry, 0) % 1:
            raise InputError(stand.problem(entry, f"{given[entry]:g} is not a whole year.", "Round it."))

    asked = texts.get("species") or species
    known, doubt = find_species(asked) if asked else (None, "The stand has no species.")
    if known is None:
        raise InputError(stand.problem("species", doubt, f"Use one of: {', '.join(SPECIES)}."))
    if doubt:
        remedy = "Give your own wood_density, foliage_mass and nutrient contents in the stand table."
        found.warnings.append(stand.problem("species", doubt, remedy, severity="warning"))
    own = {column.name: Trait(given[column.name], MEASURED) for column in _TRAITS if column.name in given}
    return Stand(found, texts.get("name") or name, known, {**SPECIES[known], **own}, given)


_REMOVED = {
    "stem only": ("stem", "stems", "stems only", "bole", "bole only", "conventional"),
    "whole tree": ("whole trees", "full tree", "all"),
    "stem and branches": ("stems and branches",),
    "debarked stem": ("wood", "wood only"),
    "nothing": ("left",),
}
_EXPORTS = np.array([(1, 1, 0, 0), (1, 1, 1, 1), (1, 1, 1, 0), (1, 0, 0, 0), (0, 0, 0, 0)], dtype=float)
HARVEST_COLUMNS = (
    Column("year", "", "Year of the cut", 1, LAST_YEAR),
    Column("month", "", "Month of the cut", 1, 12),
    Column("cut", "%", "Share of the stand that is cut", 0, 100, ("share", "intensity", "felled"), needs_unit=True),
    Column("removed", "", "What leaves the site", choices=_REMOVED, aliases=("export", "type", "method")),
)


@dataclass(frozen=True)
class Harvests:
    """`months` count from January of the year 0."""

    months: np.ndarray
    cut: np.ndarray
    export: np.ndarray
    warnings: list[Problem]


def read_harvests(source: Source | None, years: range) -> Harvests:
    """The cuts that fall within the run."""
    grid = Grid([], "") if source is None else _grid(source)
    if not any(sign.isdigit() for row in _filled_rows(grid) for sign in "".join(grid.row(row))):
        empty = [grid.problem(None, None, "The table lists no cuts, so there are none.", severity="warning")]
        return Harvests(np.zeros(0, dtype=int), np.zeros(0), _EXPORTS[:0], empty * (source is not None))
    found = read_measurements(grid, HARVEST_COLUMNS, labels={"date": (), "notes": _LABELS["notes"]})
    blank = np.full(len(found.table), np.nan)
    year, month, cut, removed = (found.values.get(column.name, blank) for column in HARVEST_COLUMNS)
    months = 12 * year + np.nan_to_num(month, nan=12) - 1
    if "date" in found.texts:
        dates = dates_in(found, "date").dates
        months = np.where(np.isnat(dates), months, dates.astype("datetime64[M]").astype(int) + 12 * 1970)
    found.raise_errors()
    for wrong, cause, remedy in (
        (np.isnan(months) | (months % 1 > 0) | (year % 1 > 0), "The cut has no date.", "Give a date, or a whole year."),
        (
            np.isnan(cut),
            "The cut has no size.",
            'Give the share of the stand in a column "cut (%)"; a clear cut is 100.',
        ),
        (np.diff(months, prepend=-1) <= 0, "The cut is not later than the last.", "List them in order, one a month."),
    ):
        if wrong.any():
            raise InputError(found.table.problem(int(wrong.argmax()), None, cause, remedy))
    inside = (months >= 12 * years.start) & (months < 12 * years.stop)
    if not inside.all():
        cause = f"The run is from {years[0]} to {years[-1]}, so {(~inside).sum()} of the cuts are left out."
        found.warnings.append(found.table.problem(int(inside.argmin()), None, cause, severity="warning"))
    export = _EXPORTS[np.nan_to_num(removed).astype(int)]
    return Harvests(months[inside].astype(int), cut[inside] / 100, export[inside], found.warnings)
