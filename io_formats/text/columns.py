"""The columns that a table is searched for, and how their labels are recognised."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from io_formats.text.grid import Grid
from io_formats.text.labels import label_key, split_suffix, split_unit
from io_formats.units import Conversion, Quantity, UnitError, says_no_unit
from io_formats.units.substances import SUBSTANCES, labels_of

_LONGEST_LABEL = 5  # words


@dataclass(frozen=True)
class Column:
    """A column to look for. If it has a `unit`, one that the table states is converted to it, or refused.

    `loose` labels, which are other people's, count only if no column has the name or an alias. `substance`, `per` and
    `other_units` are a Quantity's. Values in a unit of the kind of one of `or_units` are converted to that instead.
    """

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True
    unit: str = ""
    loose: tuple[str, ...] = field(default=(), compare=False)
    substance: str = ""
    per: str = ""
    other_units: Mapping[str, float] = field(default_factory=dict, compare=False)
    or_units: tuple[str, ...] = ()

    def conversion(self, given: str, form: str = "") -> tuple[str, Conversion]:
        """The unit that values in the given one are converted to, and how. Raises UnitError."""
        refusals = []
        for unit in (self.unit, *self.or_units):
            try:
                quantity = Quantity(unit, self.substance, self.per, self.other_units if unit == self.unit else {})
                return unit, quantity.conversion(given, form)
            except UnitError as refusal:
                refusals.append(refusal)
        raise max(refusals, key=lambda refusal: refusal.uncertain)

    def accepts(self, given: str) -> bool:
        """Whether a text is a unit of this column's kind, even one that is too uncertain to convert."""
        if not self.unit or says_no_unit(given):
            return False
        try:
            self.conversion(given)
        except UnitError as refusal:
            return refusal.uncertain
        return True

    @property
    def loose_labels(self) -> tuple[str, ...]:
        return self.loose + (labels_of(self.name) if self.name == self.substance and self.name in SUBSTANCES else ())


class Match(NamedTuple):
    """A label's column, and the unit that it states. Of two labels for one column, the lower `rank` is read."""

    column: Column
    name: str  # the label without its unit
    unit: str
    rank: int


class Labels:
    """Recognises the labels of a set of columns."""

    def __init__(self, columns: Iterable[Column]) -> None:
        columns = list(columns)
        self._exact = {label: column for column in columns for label in (*column.aliases, column.name)}
        self._by_key: dict[str, Column | None] = {}
        for label, column in self._exact.items():  # labels that differ only by case must be spelt exactly
            key = label_key(label)
            self._by_key[key] = column if key and self._by_key.get(key, column) == column else None
        self._loose: dict[str, tuple[Column, int]] = {}
        for column in columns:
            for rank, label in enumerate(column.loose_labels, 1):
                self._loose.setdefault(label_key(label), (column, rank))
        self._acidity = next((c for c in columns if c.name == c.substance == "H" and c.accepts("pH")), None)
        self._seen: dict[str, Match | None] = {}

    def column(self, text: str) -> Column | None:
        return found.column if (found := self.match(text)) else None

    def match(self, text: str) -> Match | None:
        if text not in self._seen:
            self._seen[text] = self._match(text)
        return self._seen[text]

    def _match(self, text: str) -> Match | None:
        if text in self._exact:
            return Match(self._exact[text], text, "", 0)
        if found := self._named(text):  # a key drops the sign of `Clay %`
            in_percent = text.rstrip(")] ").endswith("%") and found.column.unit
            return found._replace(unit="%") if in_percent and "%" not in found.column.name else found
        name, unit = split_unit(text)
        if name != text and (found := self._named(name)):
            of_its_kind = not found.column.unit or says_no_unit(unit) or found.column.accepts(unit)
            return found._replace(unit=unit) if of_its_kind or not found.rank else None
        if self._acidity and label_key(name) in ("ph", "phlab", "phfield", "phwert"):
            return Match(self._acidity, name, "pH", 2000)
        for name, unit in split_suffix(text) if text[:1].isalpha() else ():
            if (found := self._named(name)) and found.column.accepts(unit):
                return found._replace(unit=unit, rank=1000 + found.rank)
        return None

    def _named(self, name: str) -> Match | None:
        if column := self._exact.get(name) or self._by_key.get(label_key(name)):
            return Match(column, name, "", 0)
        column, rank = self._loose.get(label_key(name), (None, 0))
        return Match(column, name, "", rank) if column else None

    def cells(self, grid: Grid, row: int) -> list[str]:
        """A header row's cells. Where blanks separate cells, the words of a known label are joined again."""
        words = grid.row(row)
        if not grid.spaced:
            return words
        cells, start = [], 0
        while start < len(words):
            sizes = range(min(_LONGEST_LABEL, len(words) - start), 1, -1)
            size = next((size for size in sizes if self._is_one_label(words[start : start + size])), 1)
            cells.append(" ".join(words[start : start + size]))
            start += size
        return cells

    def _is_one_label(self, words: list[str]) -> bool:
        """`Bulk density` is one label, but the columns `K S` are not `Ks`, nor `P PO4` the label `P-PO4`."""
        text = " ".join(words)
        found = self.match(text)
        if not found or all(len(word) == 1 for word in words) or any(map(self._named, words[1:] if found.rank else ())):
            return False
        return sum(map(text.count, "([")) <= 1
