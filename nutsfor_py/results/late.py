"""A result that makes its tables, warnings and budgets only when they are first read."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from threading import Lock
from typing import Any

from io_formats.output.rows import Rows
from nutsfor_py.results.budgets import Budgets
from nutsfor_py.results.result import Result
from nutsfor_py.site import Site

Verdict = tuple[tuple[str, ...], Budgets | None]  # a run's warnings and budgets


class LateTables(Mapping[str, Rows]):
    """`make` is given the name of a table, and gives that one and any others that come with it."""

    def __init__(
        self, names: Sequence[str], make: Callable[[str], Mapping[str, Rows]], made: Mapping[str, Rows] | None = None
    ) -> None:
        self._names, self._make, self._made = names, make, dict(made or {})

    def __getitem__(self, name: str) -> Rows:
        if name not in self._made and name in self._names:
            self._made |= self._make(name)
        return self._made[name]

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


class LateResult(Result):
    def __init__(self, site: Site, first_year: int, years: int, rows: LateTables, judge: Callable[[], Verdict]) -> None:
        self.site_name, self._site, self._rows, self.layers = site.name, site, rows, site.layers
        self.first_year, self.last_year = first_year, first_year + years - 1
        self._judge, self._lock = judge, Lock()

    def _verdict(self) -> Verdict:
        with self._lock:  # `judge` may be called only once
            verdict = self._judge()
            self._judge = lambda: verdict
        return verdict

    @cached_property
    def warnings(self) -> tuple[str, ...]:  # type: ignore[override]
        return self._verdict()[0]

    @cached_property
    def budgets(self) -> Budgets | None:  # type: ignore[override]
        return self._verdict()[1]

    def __reduce__(self) -> tuple[Any, ...]:  # with its numbers, which a later release might not make the same
        return Result, (self.site_name, dict(self._rows), self.warnings, self.budgets, self._site)
