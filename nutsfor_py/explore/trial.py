"""`Trial`: what a tab of the page asks for. It is run as a study's scenario, so that a saved one gives the same."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from io_formats.problems import InputError, Problem
from io_formats.text.numbers import DecimalMarks, NotANumber, parse_number
from nutsfor_py.explore.catalogue import in_words, spread
from nutsfor_py.site import Site
from nutsfor_py.site.changes import changed_values
from nutsfor_py.site.names import parameter_of
from nutsfor_py.studies.file.changes import OPERATIONS, Changes
from nutsfor_py.studies.file.entries import Entry

MOST_LAYER_YEARS = 40_000  # a run of so many takes 0.2 GB, and the page holds up to three
MOST_CHANGES = 500
_ARITHMETIC = {"set": None, "scale": np.multiply, "add": np.add}


class Edit(NamedTuple):
    name: str
    operation: str
    value: float


@dataclass(frozen=True)
class Trial:
    original: Site
    years: int
    rules: str
    rotation: Mapping[str, Any]
    edits: tuple[Edit, ...] = ()  # each acts on what those before it left

    @classmethod
    def read(cls, entry: Entry, site: Site) -> "Trial":
        """From the page's JSON, whose numbers are text as it was typed."""
        years = _typed(entry["years"]).whole(1, max(site._years, MOST_LAYER_YEARS // site.layers))
        rotation = {}
        if entry["length"].value:
            rotation = {key: _typed(entry[key]).number() for key in ("length", "start_age") if entry[key].value}
            rotation |= {"export": entry["export"].value}
        if len(changes := entry["changes"].listed()) > MOST_CHANGES:
            raise entry.refusal(f"There are over {MOST_CHANGES} changes.", "Save them as a site, and explore that.")
        edits = (
            Edit(one["name"].text(), one["operation"].choice(OPERATIONS), _typed(one["value"]).number())
            for one in changes
        )
        return cls(site, years, entry["rules"].text(), rotation, tuple(edits))

    def unchanged(self, *, same_run: bool = False) -> "Trial":
        """The site as it was loaded, for as many years; with `same_run`, under these rules and this rotation too."""
        return replace(self, edits=()) if same_run else Trial(self.original, self.years, self.original.rules, {})

    @property
    def key(self) -> str:
        return repr((self.years, self.rules, self.rotation, self.edits))

    @cached_property
    def scenario(self) -> dict[str, Any]:
        """As a study file has it."""
        said: dict[str, Any] = {"rules": self.rules} | ({"rotation": dict(self.rotation)} if self.rotation else {})
        for parameter in dict.fromkeys(parameter_of(edit.name).name for edit in self.edits):
            for name, operation, value in self._in_a_studys_order(parameter):
                said.setdefault(operation, {})[name] = value
        return said

    def _in_a_studys_order(self, parameter: str) -> list[tuple[str, str, Any]]:
        """A study sets, then scales, then adds. Edits in another order are given as the values that they leave."""
        edits = [edit for edit in self.edits if parameter_of(edit.name).name == parameter]
        ranks = [OPERATIONS.index(edit.operation) for edit in edits]
        if all(first <= then for first, then in pairwise(ranks)) and len({edit[:2] for edit in edits}) == len(edits):
            return [*edits]
        steps = [(_ARITHMETIC[edit.operation], {edit.name: edit.value}) for edit in edits]
        values = changed_values(self._unedited._values, self._unedited._dimensions, steps, None)
        return [(parameter, "set", values[parameter].tolist())]

    @cached_property
    def _lengthened(self) -> Site:
        return self.original.changed(end_year=self.original.start_year + self.years - 1, repeat_forcing=True)

    @cached_property
    def _unedited(self) -> Site:
        return self.unchanged(same_run=True).site

    @cached_property
    def _changes(self) -> Changes:
        return Changes.read(Entry.of_mapping(self.scenario), self._lengthened)

    @cached_property
    def site(self) -> Site:
        """Raises InputError if it is impossible."""
        return self._changes.applied(self._lengthened)

    @property
    def doubts(self) -> list[str]:
        found = self._changes.doubts(self._lengthened)
        found = [doubt.replace("rotation.start_age", "its age at the start") for doubt in found]
        found = [doubt.replace("Give rotation.growth", "A study takes rotation.growth") for doubt in found]
        if self.rotation and not len(self.site["harvest.year"]):
            found.insert(0, "The run ends before the stand is old enough to be felled. Give it more years.")
        return found

    @property
    def listing(self) -> list[dict[str, str]]:
        """Each edit in words, with the values before and after all of them."""
        signs = {"set": "= {:.10g}", "scale": "× {:.10g}", "add": "{:+.10g}"}
        return [
            {
                "what": f"{in_words(name)} {signs[operation].format(value)}",
                "effect": f"{spread(self._unedited[name])} → {spread(self.site[name])} {parameter_of(name).unit}",
            }
            for name, operation, value in self.edits
        ]


def _typed(entry: Entry) -> Entry:
    """The entry with the number that its text stands for, with a decimal point or a decimal comma."""
    text = str(entry.value or "").strip()
    try:
        return replace(entry, value=parse_number(text, DecimalMarks()), keys=())
    except NotANumber as refused:
        raise InputError(Problem(refused.cause if text else "The field is empty.", refused.remedy)) from None
