"""The warnings of a study's many runs, each kind said once."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from nutsfor_py.site import Site
from nutsfor_py.studies.execution.jobs import new_warnings

MOST_KINDS = 30
_NAMED = 3  # runs, for each kind
_LONG = 60  # letters in the name of a run that goes on with its values
_OPENING = 45  # letters, by which a kind is known
_FIGURES = re.compile(
    r"[-+−]?\d[\d,.]*(?:e[-+]?\d+)?|\b(?:January|February|March|April|May|June|July|August|September|October|"
    r"November|December)\b"
)


@dataclass
class _Kind:
    words: str  # of the first run that had it
    names: list[str]
    count: int = 0
    alike: bool = True

    def __str__(self) -> str:
        if self.alike:
            return f"{_listed(self.names, self.count)}: {self.words}"
        others = _listed(list(map(_short, self.names[1:])), self.count - 1)
        return f"{self.names[0]}: {self.words} (Likewise, with other figures: {others}.)"


def run_warnings(runs: Iterable[tuple[str, Iterable[str]]], site: Site, more: str = "") -> list[str]:
    """From each run's name and warnings. Those of the study's own site are left out; `more` says where all are."""
    kinds: dict[tuple[str, int], _Kind] = {}
    for name, messages in runs:
        seen: Counter[str] = Counter()
        for words in new_warnings(messages, site):
            opening = _FIGURES.sub("#", words)[:_OPENING]
            seen[opening] += 1
            kind = kinds.setdefault((opening, seen[opening]), _Kind(words, []))
            kind.names, kind.count = [*kind.names, name][:_NAMED], kind.count + 1
            kind.alike &= words == kind.words
    said = list(map(str, kinds.values()))
    left_out = [f"The runs have {len(said) - MOST_KINDS:,} more kinds of warning. {more}".strip()]
    return said[:MOST_KINDS] + left_out * (len(said) > MOST_KINDS)


def _short(name: str) -> str:
    return name.partition(": ")[0] if len(name) > _LONG else name


def _listed(names: list[str], count: int) -> str:
    more = count - len(names)
    return "; ".join([names[0], *map(_short, names[1:])]) + f"; and {more:,} more run{'s' * (more > 1)}" * (more > 0)
