"""Plots that are ready for SMART, wherever they came from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from io_formats.problems import Problem
from io_formats.text.numbers import quoted
from nutsfor_py.models.smart.records import Inputs


@dataclass(frozen=True)
class Prepared:
    """`inputs` holds only the plots that can be run; the other fields have every plot."""

    names: list[str]
    years: np.ndarray
    inputs: Inputs
    usable: np.ndarray  # bool
    notes: list[str]  # what was filled in, or why the plot cannot be run
    problems: tuple[Problem, ...]  # with an error for each plot that cannot be run
    assumptions: Sequence[str] = ()  # that hold for the whole table

    def part(self, first: int, count: int) -> "Prepared":
        """Some of the plots that can be run, by their place in `inputs`."""
        places = np.flatnonzero(self.usable)[first : first + count].tolist()
        return replace(
            self,
            names=[self.names[place] for place in places],
            inputs=self.inputs.of_plots(slice(first, first + count)),
            usable=np.ones(len(places), dtype=bool),
            notes=[self.notes[place] for place in places],
        )

    def without(self, failed: np.ndarray, cause: str, remedy: str) -> "Prepared":
        """With fewer plots to run. `failed` has a flag for each plot of `inputs`."""
        usable, notes, problems = self.usable.copy(), list(self.notes), list(self.problems)
        for index in np.flatnonzero(self.usable)[failed].tolist():
            usable[index], notes[index] = False, f"{cause} {remedy}"
            problems.append(Problem(cause, remedy, label=f"plot {quoted(self.names[index])}"))
        return replace(self, inputs=self.inputs.of_plots(~failed), usable=usable, notes=notes, problems=tuple(problems))
