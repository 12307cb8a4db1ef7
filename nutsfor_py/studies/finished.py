"""`Finished`: the answer of a study, with its tables and figures."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

from nutsfor_py.report.parts import Chart, Grid
from nutsfor_py.report.store import charts_in, plotly_figure
from nutsfor_py.results.variables import UnknownNameError
from nutsfor_py.studies.execution.record import Record

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

PAGE = "study.html"
_TEXT_COLUMNS = ("scenario", "other", "rules", "name", "parameter")  # even where they look like numbers
T = TypeVar("T")


class _OnDemand(Mapping[str, T], Generic[T]):
    """Tables or figures by name, each made when it is asked for."""

    def __init__(self, kind: str, names: Iterable[str], make: Callable[[str], T]) -> None:
        self._kind, self._names, self._make = kind, list(names), make

    def __getitem__(self, name: str) -> T:
        if name not in self._names:
            raise UnknownNameError(f'The study has no {self._kind} "{name}". It has: {", ".join(self._names)}.')
        return self._make(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<{self._kind.capitalize()}s: {', '.join(self._names)}>"


@dataclass(frozen=True, repr=False)
class Finished:
    """A study that has run. Its files are in `folder`; `tables` and `figures` give them by name."""

    folder: Path
    runs: int
    failed: int
    warnings: tuple[str, ...]
    conclusions: tuple[str, ...]
    _files: tuple[str, ...]
    _summary: Grid | None = field(compare=False)  # None if it had finished before

    @classmethod
    def of(cls, folder: Path, record: Record, summary: Grid | None = None) -> "Finished":
        texts = (tuple(map(str, record.get(key, ()))) for key in ("warnings", "conclusions", "files"))
        warnings, conclusions, files = texts
        return cls(folder, record["runs"], record["failed"], warnings, conclusions, files, summary)

    def __repr__(self) -> str:
        return f"<Finished study: {self.runs:,} runs, {self.failed:,} failed, {len(self.warnings)} warnings>"

    @property
    def tables(self) -> "Mapping[str, pd.DataFrame]":
        """Each CSV file as a pandas table, by its name without the ending: `tables["yearly"]`."""
        return _OnDemand("table", (name[:-4] for name in self._files if name.endswith(".csv")), self._table)

    @property
    def figures(self) -> "Mapping[str, go.Figure]":
        """Each chart of the page as a Plotly figure, by its name."""
        return _OnDemand("figure", self._charts, self.figure)

    def figure(self, name: str, /, **choices: object) -> "go.Figure":
        """One of `figures`, with a choice for any of its selectors: `figure("pools", element="Ca")`."""
        return plotly_figure(self._charts, name, choices)

    @cached_property
    def _charts(self) -> dict[str, Chart]:
        return charts_in(self.folder / PAGE)

    def _table(self, name: str) -> "pd.DataFrame":
        import pandas as pd

        types = dict.fromkeys(_TEXT_COLUMNS, str)
        return pd.read_csv(self.folder / f"{name}.csv", dtype=types, keep_default_na=False, na_values=[""])
