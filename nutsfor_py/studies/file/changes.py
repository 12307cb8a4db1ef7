"""`Changes`: all that sets a scenario apart from its site."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nutsfor_py.site import PARAMETERS, Site
from nutsfor_py.site.names import parameter_of
from nutsfor_py.site.rules_file import checked_rules
from nutsfor_py.studies.file import warming
from nutsfor_py.studies.file.additions import Addition, dosed
from nutsfor_py.studies.file.entries import Entry
from nutsfor_py.studies.file.forcing import Trend, run_years, selection_of, written_out
from nutsfor_py.studies.file.rotation import Rotation, read_rotation

OPERATIONS = ("set", "scale", "add")
KEYS = (*OPERATIONS, "rotation", "trends", "additions", "rules", "follow_warming")
Edit = Mapping[str, Mapping[str, Any]]  # by operation, the parameters' names and their numbers


@dataclass(frozen=True)
class Changes:
    edits: tuple[Edit, ...] = ()
    rotation: Mapping[str, Any] = field(default_factory=dict)
    trends: tuple[Trend, ...] = ()
    additions: tuple[Addition, ...] = ()
    rules: str | None = None  # None for the site's
    follow_warming: bool | None = None  # None if the user has not said

    @classmethod
    def read(cls, entry: Entry, site: Site) -> "Changes":
        entry.only(*KEYS)
        edit = {operation: _read_values(entry[operation], site) for operation in OPERATIONS if entry[operation].given}
        return cls(
            (edit,) if edit else (),
            read_rotation(entry["rotation"]),
            tuple(Trend.read(one, site) for one in entry["trends"].listed()),
            tuple(Addition.read(one, site) for one in entry["additions"].listed()),
            read_rules(entry["rules"]),
            entry["follow_warming"].flag(False) if entry["follow_warming"].given else None,
        )

    def then(self, later: "Changes") -> "Changes":
        """Both, in this order. Of a rotation, the later keys take the place of the earlier."""
        return Changes(
            self.edits + later.edits,
            {**self.rotation, **later.rotation},
            self.trends + later.trends,
            self.additions + later.additions,
            later.rules or self.rules,
            self.follow_warming if later.follow_warming is None else later.follow_warming,
        )

    @property
    def lacks_length(self) -> bool:
        """Whether these changes need a rotation's length and have none."""
        return "length" not in self.rotation and (bool(self.rotation) or any(one.by_age for one in self.additions))

    @property
    def parameters(self) -> set[str]:
        """Those that the edits and trends name, whole or in part."""
        groups = (*(names for edit in self.edits for names in edit.values()), *(trend.names for trend in self.trends))
        return {parameter_of(name).name for names in groups for name in names}

    def require_whole(self, entry: Entry, name: str) -> None:
        if self.lacks_length:
            what = "a rotation" if self.rotation else "an addition by age"
            raise entry.refusal(f'"{name}" has {what}, but no rotation.length.', "Give it, in years.")

    def applied(self, site: Site) -> Site:
        """The rotation comes first, so that its growth can be scaled; additions last, so that they keep their size."""
        if self.rules:
            site = site.changed(rules=self.rules)
        rotation = Rotation(**self.rotation) if self.rotation else None
        if rotation:
            site = site.changed(rotation.tables(site))
        unwarmed = site
        for edit in self.edits:
            site = written_out(site, changed_by_year(edit, site))
            site = site.changed(edit.get("set"), scale=edit.get("scale"), add=edit.get("add"))
        for trend in self.trends:
            site = trend.applied(site)
        if self.follow_warming and (behind := warming.left_behind(self.parameters)):
            site = warming.followed(unwarmed, site, behind)
        if self.additions:
            site = dosed(site, self.additions, rotation.ages(len(run_years(site))) if rotation else None)
        return site

    def doubts(self, site: Site) -> list[str]:
        """What the user may not expect of these changes to a site."""
        rotation = Rotation(**self.rotation) if self.rotation else None
        ages = rotation.ages(len(run_years(site))) if rotation else None
        rules = self.rules or site.rules
        found = [doubt for one in self.additions for doubt in one.doubts(site, ages, rules)]
        if self.follow_warming is None and (behind := warming.left_behind(self.parameters)):
            found.append(warming.doubt(behind))
        return [*dict.fromkeys(found), *(rotation.doubts(site, rules) if rotation else ())]


def read_rules(entry: Entry) -> str | None:
    if isinstance(entry.value, list):
        remedy = 'To compare them, write [grid.rules] and under it lines such as: revised = { rules = "revised" }'
        raise entry.refusal("A run has one set of rules.", remedy)
    with entry.blamed():
        return checked_rules(entry.value) if entry.given else None


def changed_by_year(edit: Edit, site: Site) -> Iterator[str]:
    """The names whose change differs from year to year, unless it is a whole new table."""
    for operation, values in edit.items():
        for name, value in values.items():
            by_year = parameter_of(name).axes[:1] == ("year",) and not (operation == "set" and name in PARAMETERS)
            if by_year and (np.ndim(value) or selection_of(site, name)[0] != slice(None)):
                yield name


def _read_values(entry: Entry, site: Site) -> dict[str, Any]:
    values = {}
    for name, one in _dotted(entry):
        if name == "rules":
            raise one.refusal("The rules are no parameter.", 'Give them a line of their own: rules = "revised".')
        with one.blamed():
            selection_of(site, name)
        if name in values:
            raise one.refusal(f"{name} is named twice.", "Keep one.")
        values[name] = one.numbers()
        try:
            np.ndim(values[name])
        except ValueError:
            raise one.refusal("Its rows differ in length.", "Give each row the same number of values.") from None
    return values


def _dotted(entry: Entry) -> Iterator[tuple[str, Entry]]:
    """TOML takes `soil.cec = 2` as a table in a table, and `"soil.cec" = 2` as one name. Both mean the same here."""
    for name, one in entry.named().items():
        if isinstance(one.value, dict):
            yield from ((f"{name}.{rest}", inner) for rest, inner in _dotted(one))
        else:
            yield name, one
