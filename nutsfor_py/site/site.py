"""A validated site: its parameters and its forcing."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from io_formats.nut import INPUT_FOLDER, Contents, SourceFile, file_bytes, read_files
from io_formats.nut.fields import FILE_OF, LAST_YEAR, MAX_LAYERS, MAX_MINERALS, MAX_YEARS, Array
from io_formats.problems import InputError, Problem
from io_formats.text import find_entry, label_key
from io_formats.writing.safe_write import new_folder
from nutsfor_py.site import plausibility
from nutsfor_py.site.changes import changed_values, check_lengths, frozen, whole
from nutsfor_py.site.names import Dimensions, parameter_of, refusal, select
from nutsfor_py.site.parameters import FORCING_TABLES, PARAMETERS, SCHEMA
from nutsfor_py.site.rules_file import DEFAULT_RULES, checked_rules, write_rules

_YEARLY_TABLES = (*FORCING_TABLES, "growth")


@dataclass(frozen=True)
class Origin:
    """The files that a site was loaded from."""

    files: Mapping[str, SourceFile]
    warnings: tuple[Problem, ...]  # about their form
    value_warnings: tuple[Problem, ...] | None  # tied to their cells; None once a value has changed
    ends: Mapping[str, tuple[int, int]]  # for each table by year: its whole years, and its last line


@dataclass(frozen=True, eq=False, repr=False)
class Site:
    """A forest stand with its soil and forcing. It never changes; `changed` gives a copy that differs.

    `site["soil.field_capacity"]` is a number or a read-only array, in the unit of the files. A name may go on with
    members, layers or years: `site["soil.selectivity.Ca"]`, `site["soil.cec.1-3"]`, `site["weather.rain.2010"]`.
    Iterating gives every parameter's name. Make one with `load` or `Site.from_values`.
    """

    name: str
    start_year: int
    end_year: int
    layers: int
    minerals: tuple[str, ...]
    repeat_forcing: bool
    _values: Mapping[str, Array]
    _origin: Origin | None = field(default=None)
    rules: str = DEFAULT_RULES

    @classmethod
    def from_values(
        cls,
        values: Mapping[str, ArrayLike],
        *,
        name: str,
        start_year: int,
        end_year: int,
        minerals: Sequence[str],
        rules: str = DEFAULT_RULES,
    ) -> "Site":
        """A site made of values alone, one for every parameter. `soil.thickness` sets the number of layers.

        One number stands for a whole array. The `harvest` parameters may be left out together.
        """
        for given in values:
            if parameter_of(given).name != given:
                raise refusal(given, "This is only a part of a parameter.", "Give each parameter whole.")
        if not any(PARAMETERS[given].table == "harvest" for given in values):
            values = {**values, **{entry.name: [] for entry in SCHEMA["harvest"]}}
        if missing := [known for known in PARAMETERS if known not in values]:
            raise InputError(Problem(f"These parameters have no value: {', '.join(missing)}."))
        check_years(start_year, end_year)
        dimensions = Dimensions(int(start_year), _count_layers(values["soil.thickness"]), _mineral_names(minerals))
        lengths = {table: _length(values, table, end_year - start_year + 1) for table in (*_YEARLY_TABLES, "harvest")}
        arrays = {key: whole(p, values[key], dimensions, lengths.get(p.table, 0)) for key, p in PARAMETERS.items()}
        head = (str(name), int(start_year), int(end_year), dimensions.layers, dimensions.minerals, False)
        return cls(*head, arrays, rules=checked_rules(rules))._validated(arrays)

    def __post_init__(self) -> None:
        for values in self._values.values():
            frozen(values)

    def __reduce__(self) -> tuple[Any, ...]:  # through __init__, since a pickled array comes back writeable
        head = (self.name, self.start_year, self.end_year, self.layers, self.minerals, self.repeat_forcing)
        return Site, (*head, self._values, self._origin, self.rules)

    def __repr__(self) -> str:
        span = f"{self.start_year}-{self.end_year}"
        return f"<Site {self.name!r}, {span}, {self.layers} layers, {len(self.minerals)} minerals, {self.rules} rules>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """What a notebook shows."""
        printer.text(
            f"Site {self.name!r}: {self.start_year} to {self.end_year}, under the {self.rules} rules\n"
            f"  Soil: {self.layers} layers, {self['soil.thickness'].sum():g} cm deep, {len(self.minerals)} minerals\n"
            f"  Harvests: {len(self['harvest.year'])}. Warnings: {len(self.warnings)}\n"
            '  list(site) names the parameters, and site["soil.cec"] gives one.'
        )

    @property
    def _years(self) -> int:
        return self.end_year - self.start_year + 1

    def __getitem__(self, name: str) -> Any:
        values = self._values.get(name)
        if values is None:
            values = self._values[parameter_of(name).name]
            values = values[select(name, self._dimensions, values.shape)]
        return values if values.ndim else float(values)

    def __iter__(self) -> Iterator[str]:
        return iter(PARAMETERS)

    @property
    def _dimensions(self) -> Dimensions:
        return Dimensions(self.start_year, self.layers, self.minerals)

    @cached_property
    def warnings(self) -> tuple[Problem, ...]:
        """What is odd about the site, though it can run."""
        origin = self._origin
        if origin and origin.value_warnings is not None:
            return origin.warnings + origin.value_warnings
        findings = plausibility.warnings(self._values, range(self.start_year, self.end_year + 1))
        return (origin.warnings if origin else ()) + tuple(map(self._problem, findings))

    def changed(
        self,
        values: Mapping[str, ArrayLike] | None = None,
        *,
        scale: Mapping[str, ArrayLike] | None = None,
        add: Mapping[str, ArrayLike] | None = None,
        layers: Iterable[int] | None = None,
        end_year: int | None = None,
        repeat_forcing: bool | None = None,
        rules: str | None = None,
    ) -> "Site":
        """A copy with `values` set, then `scale` multiplied in, then `add` added. Raises InputError if impossible.

        Each maps names to one number, or to an array of the shape of `site[name]`, in which an axis may have length 1.
        `layers` (from 1) confines them all to those layers. A table by year or by harvest that is set whole may have
        a new length. `rules` is "2020", "2021" or "revised".
        """
        groups = [(None, values or {}), (np.multiply, scale or {}), (np.add, add or {})]
        new = changed_values(self._values, self._dimensions, groups, layers)
        if end_year is not None:
            check_years(self.start_year, end_year)
        return self._with_arrays(
            new,
            end_year=self.end_year if end_year is None else int(end_year),
            repeat_forcing=self.repeat_forcing if repeat_forcing is None else bool(repeat_forcing),
            rules=self.rules if rules is None else checked_rules(rules),
        )

    def _with_arrays(self, arrays: Mapping[str, Array], **fields: Any) -> "Site":
        """A checked copy. The arrays must be whole, of the right shapes, and nobody else's."""
        origin = self._origin and replace(self._origin, value_warnings=None)
        return replace(self, _values={**self._values, **arrays}, _origin=origin, **fields)._validated(arrays)

    def _validated(self, changed: Mapping[str, Array]) -> "Site":
        check_lengths(self._values, changed)
        if findings := plausibility.errors(self._values, changed):
            raise InputError(map(self._problem, findings))
        if not self.repeat_forcing:
            require_forcing(self, self.end_year)
        return self

    def _problem(self, finding: plausibility.Finding) -> Problem:
        label = ", ".join([f'"{finding.name}"', *self._dimensions.describe(PARAMETERS[finding.name], finding.at)])
        return Problem(finding.cause, finding.remedy, label=label, severity=finding.severity)

    def write(self, folder: str | os.PathLike[str], *, overwrite: bool = False, tidy: bool = False) -> Path:
        """Write the eleven files into `folder`/Input data, and return that path.

        A loaded site's files keep every byte but the changed cells, unless `tidy` asks for the original program's
        layout. Forcing that is to be repeated is written out in full, so that the folder runs as it is.
        Rules other than the default are recorded in `nutsfor.toml`, beside `Input data`.
        """
        folder = Path(folder)
        if label_key(folder.name) != label_key(INPUT_FOLDER):
            folder = find_entry(folder, INPUT_FOLDER) or folder / INPUT_FOLDER
        values = {name: self._to_end_year(name) for name in PARAMETERS}
        contents = Contents(self.name, self.start_year, self.end_year, self.layers, self.minerals, values)
        source = read_files(self._origin.files, SCHEMA) if self._origin else None
        files = file_bytes(SCHEMA, contents, source, tidy=tidy)
        keys = set(map(label_key, files))
        with new_folder(
            folder,
            overwrite=overwrite,
            stale=lambda name: name.lower().endswith(".nut") and label_key(name) in keys and name[0] not in "~.",
        ) as draft:
            for name, data in files.items():
                (draft / name).write_bytes(data)
            write_rules(folder, self.rules, overwrite=overwrite)
        return folder

    def _to_end_year(self, name: str) -> Array:
        """Forcing is cycled and the last growth row is held, as in a run."""
        values, table = self._values[name], PARAMETERS[name].table
        years = np.arange(self.end_year - self.start_year + 1)
        if table not in _YEARLY_TABLES or len(values) >= len(years):
            return values
        return values[np.minimum(years, len(values) - 1) if table == "growth" else years % len(values)]


def check_years(start_year: int, end_year: int) -> None:
    if not isinstance(start_year, Integral) or not 0 <= start_year <= LAST_YEAR:
        raise refusal("start_year", f"{start_year} is not possible.", f"Give a whole number from 0 to {LAST_YEAR:,}.")
    last = min(int(start_year) + MAX_YEARS - 1, LAST_YEAR)
    if not isinstance(end_year, Integral) or not start_year <= end_year <= last:
        cause = f"A run that starts in {start_year} cannot end in {end_year}."
        raise InputError(Problem(cause, f"Give a year from {start_year} to {last}: the limit is {MAX_YEARS:,} years."))


def require_forcing(site: Site, end_year: int) -> None:
    """Raise InputError unless the weather, deposition, soil temperature and growth all reach the end of this year."""
    check_years(site.start_year, end_year)
    problems = []
    for table in _YEARLY_TABLES:
        years = len(site[SCHEMA[table][0].name])
        if site.start_year + years <= end_year:
            origin = site._origin
            if origin and origin.ends[table][0] == years:
                place = origin.files[FILE_OF[table]].shown, origin.ends[table][1]
                problems.append(short_forcing(table, site.start_year + years - 1, end_year, *place))
            else:
                problems.append(short_forcing(table, site.start_year + years - 1, end_year))
    if problems:
        raise InputError(problems)


def short_forcing(table: str, last_year: int, end_year: int, file: str = "", line: int | None = None) -> Problem:
    effect = "keep its last row" if table == "growth" else "cycle it"
    return Problem(
        f"The last whole year of the {table} table is {last_year}, but the run goes on to {end_year}.",
        f"Add the missing years, end the run earlier, or {effect} with --repeat-forcing (repeat_forcing=True).",
        file,
        line,
    )


def _count_layers(thickness: Any) -> int:
    count = len(list(thickness)) if np.iterable(thickness) else 1
    if not 1 <= count <= MAX_LAYERS:
        raise refusal("soil.thickness", f"There are {count} layers.", f"A site has from 1 to {MAX_LAYERS}.")
    return count


def _length(values: Mapping[str, Any], table: str, years: int) -> int:
    """That of a table's first column that is given as an array."""
    arrays = (values[entry.name] for entry in SCHEMA[table] if np.iterable(values[entry.name]))
    return next(map(len, arrays), 1 if table == "harvest" else years)


def _mineral_names(minerals: Sequence[str]) -> tuple[str, ...]:
    keys = {label_key(mineral) for mineral in minerals if isinstance(mineral, str) and mineral[:1].isalpha()}
    taken = {label_key(label) for entry in SCHEMA["soil"] for label in entry.labels} | set("cnksp") | {"ca", "mg"}
    if isinstance(minerals, str) or len(keys - taken) != len(minerals) or not 1 <= len(minerals) <= MAX_MINERALS:
        remedy = (
            f"Give from 1 to {MAX_MINERALS} different names that start with a letter and are no other column's label."
        )
        raise refusal("minerals", "These cannot be the names of a site's minerals.", remedy)
    return tuple(minerals)
