"""A checked parameter set, and how to read one."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from io_formats import parameter_set as files
from io_formats.parameter_set import Values
from io_formats.problems import InputError, Problem
from io_formats.text import read_grid
from nutsfor_py.models.sets import entries
from nutsfor_py.models.sets.checks import check_deposition, check_series, check_set, part_named
from nutsfor_py.models.sets.forms import Form, read_tables, stop_at_errors
from nutsfor_py.soil import retention
from nutsfor_py.soil.ions import CATIONS, DEPOSITED, IONS, M2_PER_HA, N_IONS, NUTRIENTS, PO4, SIGN, H

Columns = Mapping[str, np.ndarray]
SULPHATE_CAPACITY_PER_HYDROXIDE = 0.02  # equation 45
WHOLE_PROFILE = "profile"  # stands for all layers in a table of results
_LIVING = {
    "fermented roots": "roots",
    "litter": "leaves",
    "fermented": "leaves",
    "humus": "leaves",
    "dead roots": "roots",
    "soil humus": "roots",
}
RESAM = Form(entries.LAYOUTS, ("layers", "stand", "deposition", ("water", "weather")), check_set)


@dataclass(frozen=True)
class ParameterSet:
    """The tables of a set by symbol, in the units of `entries`, with defaults filled in and fractions scaled to 1."""

    name: str
    site: Mapping[str, float]
    layer_names: tuple[str, ...]
    layers: Columns
    stand: Mapping[str, Mapping[str, float]]  # by part
    deposition: Columns
    water: Columns | None
    weather: Columns | None
    seasons: Columns | None
    tables: Mapping[str, Values] = field(repr=False)  # as read: what was given, and its sources
    warnings: tuple[Problem, ...] = ()
    solutes: int = N_IONS  # how many of `ions.SOLUTES` the model follows
    nutrients: tuple[str, ...] = NUTRIENTS

    @property
    def has_forest_floor(self) -> bool:
        return not np.isnan(self.site["kr_tr_lt"])

    @property
    def years(self) -> np.ndarray:
        return np.arange(int(self.site["start_year"]), int(self.site["end_year"]) + 1)

    @property
    def thickness(self) -> np.ndarray:
        """m"""
        return (self.layers["bottom"] - self.layers["top"]) / 100

    @property
    def soil_mass(self) -> np.ndarray:
        """kg/m²"""
        return self.thickness * self.layers["rho"]

    def gives(self, entry: str) -> bool:
        """Whether any cell of an entry such as "layers.rho" was filled."""
        table, _, symbol = entry.partition(".")
        return table in self.tables and bool(self.tables[table].given[symbol].any())

    def pool(self, symbol: str) -> np.ndarray:
        """A content of the layers (mmol_c/kg) as mol_c/m²."""
        return self.soil_mass * self.layers[symbol] / 1000

    def yearly_deposition(self, kind: str = "td") -> np.ndarray:
        """Total (`td`) or dry (`dd`) deposition as [year, ion] in mol_c/m². H balances any excess of anions."""
        flux = np.zeros((self.years.size, self.solutes))
        for ion in DEPOSITED:
            flux[:, IONS.index(ion)] = np.interp(self.years, self.deposition["year"], self.deposition[f"{ion}_{kind}"])
        if "P" in self.nutrients and kind == "td":
            flux[:, PO4] = np.interp(self.years, self.deposition["year"], self.deposition["P_td"])
        flux /= M2_PER_HA
        flux[:, H] = np.maximum(-flux[:, :N_IONS] @ SIGN, 0.0)
        if kind == "dd":
            flux[:, H] = np.minimum(flux[:, H], self.yearly_deposition()[:, H])
        return flux

    def initialisation(self) -> "ParameterSet":
        """The set over the years before its first: with younger stems, and the leaves and roots that it starts with."""
        years, first = self.site["init_years"], self.site["start_year"]
        earlier = {"start_year": first - years, "end_year": first - 1, "age": self.site["age"] - years, "init_years": 0}
        stand = {part: {**values, "kr_gr": 0.0} for part, values in self.stand.items()}
        return replace(self, site={**self.site, **earlier, "kr_gr_H": 0.0}, stand=stand)

    def until(self, end_year: int | None) -> "ParameterSet":
        """The set with another last year."""
        if end_year is None:
            return self
        if not self.years[0] <= end_year <= entries.SITE.entry("end_year").high:
            cause = f"The run cannot end in {end_year}."
            raise InputError(Problem(cause, f"Give a year from {self.years[0]}, its start, to 9999."))
        return replace(self, site={**self.site, "end_year": end_year})


SetSource = ParameterSet | str | os.PathLike[str]


def read_parameter_set(path: SetSource, form: Form = RESAM) -> ParameterSet:
    """Read and check a ReSAM or NuCSAM parameter set: a folder of tables, or a workbook.

    Raises InputError with all that is wrong. What is merely odd is in the set's `warnings`.
    """
    if isinstance(path, ParameterSet):
        return path
    return _assemble(*read_tables(path, form))


def with_deposition(parameters: ParameterSet, path: str | os.PathLike[str]) -> ParameterSet:
    """The set under another deposition table, which has the columns of its own."""
    problems: list[Problem] = []
    table = files.read_table(read_grid(path), parameters.tables["deposition"].layout, problems)
    if not len(table):
        problems.append(Problem("The table has no rows.", "Fill it in.", str(path)))
    stop_at_errors(problems)
    problems += check_deposition(table, int(parameters.years[0]), int(parameters.years[-1]))
    stop_at_errors(problems)
    return replace(
        parameters,
        deposition=table.numbers,
        tables={**parameters.tables, "deposition": table},
        warnings=(*parameters.warnings, *problems),
    )


def prepare_run(
    source: SetSource, scenario: str | os.PathLike[str] | None, end_year: int | None, form: Form = RESAM
) -> ParameterSet:
    """Read a set, and give it another last year and another deposition table if these are asked for.

    With no `end_year`, the run goes on to that table's last year.
    """
    parameters = read_parameter_set(source, form)
    if scenario is None and end_year is None:
        return parameters
    outdated = _coverage(parameters)
    parameters = parameters.until(end_year)
    if scenario is not None:
        parameters = with_deposition(parameters, scenario)
        parameters = parameters.until(end_year or int(max(parameters.deposition["year"][-1], parameters.years[-1])))
    kept = [warning for warning in parameters.warnings if warning not in outdated]
    return replace(parameters, warnings=tuple(dict.fromkeys([*kept, *_coverage(parameters)])))


def _coverage(parameters: ParameterSet) -> list[Problem]:
    return list(check_series(parameters.tables, *parameters.years[[0, -1]].tolist()))


def write_parameter_template(path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a blank parameter set that explains each entry: a workbook if `path` ends in .xlsx, else a folder."""
    files.write_template(Path(path), entries.LAYOUTS, overwrite=overwrite)


def _assemble(name: str, tables: Mapping[str, Values], warnings: list[Problem]) -> ParameterSet:
    site = {symbol: float(value[0]) for symbol, value in tables["site"].numbers.items()}
    exuded = site["frCa_fe"] + site["frMg_fe"] + site["frK_fe"]
    site |= {symbol: site[symbol] / (exuded or 1.0) for symbol in ("frCa_fe", "frMg_fe", "frK_fe")}

    if np.isnan(site["kr_mi_rn"]):
        site["kr_mi_rn"] = site["kr_mi_lt"]

    layers = dict(tables["layers"].numbers)
    layers["fr_rt"] = layers["fr_rt"] / layers["fr_rt"].sum()
    fractions = [*(f"fr{ion}" for ion in CATIONS), "frBC"]
    filled = np.nansum([layers[symbol] for symbol in fractions], axis=0)
    filled[filled == 0] = 1.0  # in a set for a model that needs no exchanger
    layers |= {symbol: layers[symbol] / filled for symbol in fractions}
    layers["SSC"] = _or(layers["SSC"], SULPHATE_CAPACITY_PER_HYDROXIDE * layers["ctAl_ox"])
    layers["theta"] = _or(layers["theta"], retention.water_content(layers, retention.FIELD_CAPACITY_HEAD))

    optional = {name: tables[name].numbers if name in tables else None for name in ("water", "weather", "seasons")}
    if optional["water"]:
        optional["weather"] = None
    if seasons := optional["seasons"]:
        optional["seasons"] = {
            symbol: share / share.sum() for symbol, share in seasons.items() if symbol != "month" and share.sum() > 0
        }
    return ParameterSet(
        name=name,
        site=site,
        layer_names=layer_names(tables["layers"]),
        layers=layers,
        stand=_parts(tables["stand"]) if "stand" in tables else {},
        deposition=tables["deposition"].numbers if "deposition" in tables else {},
        tables=tables,
        warnings=tuple(warnings),
        water=optional["water"],
        weather=optional["weather"],
        seasons=optional["seasons"],
    )


def _parts(table: Values) -> dict[str, dict[str, float]]:
    """The stand by part. A dead part that is absent has no mass, and one without contents has those of the living."""
    stand = {
        str(part_named(key)): {symbol: float(column[row]) for symbol, column in table.numbers.items()}
        for row, key in enumerate(table.keys)
    }
    for dead, living in _LIVING.items():
        values = stand.setdefault(dead, dict.fromkeys(stand[living], np.nan) | {"Am": 0.0})
        for symbol in (f"ct{nutrient}" for nutrient in (*NUTRIENTS, "P")):
            if np.isnan(values[symbol]):
                values[symbol] = stand[living][symbol]
    return stand


def layer_names(layers: Values) -> tuple[str, ...]:
    """A layer without a name gets its number. Layers of one name, such as two of a horizon, get their depths too."""
    names = [key or str(row + 1) for row, key in enumerate(layers.keys)]
    return tuple(
        f"{name} ({top:g} to {bottom:g} cm)" if names.count(name) > 1 or name == WHOLE_PROFILE else name
        for name, top, bottom in zip(names, layers["top"], layers["bottom"], strict=True)
    )


def _or(values: np.ndarray, fallback: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), fallback, values)
