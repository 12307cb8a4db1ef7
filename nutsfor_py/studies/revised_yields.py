"""How far the yields of harvests under the 2020 or 2021 rules move under the revised ones."""

import pickle
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from io_formats.nut.fields import Array
from nutsfor_py.report.parts import Grid
from nutsfor_py.site.derived import planned_cuts
from nutsfor_py.studies.execution.jobs import Asked, YearlyJob
from nutsfor_py.studies.execution.journal import ASIDE
from nutsfor_py.studies.execution.runner import Runner
from nutsfor_py.studies.file.changes import Changes
from nutsfor_py.studies.file.forcing import run_years
from nutsfor_py.studies.findings import Supplement, Table
from nutsfor_py.studies.measures import Output

YIELDS = (Output("stand.biomass_exported"), Output("stand.wood_growth"))
MOST = 32  # scenarios that are run again
SMALL = 5.0  # %, a change in yield that is only worth a warning in a study of rotations
FILE = "revised_yields.csv"
_REVISED = "revised"


class Harvested(NamedTuple):
    name: str
    changes: Changes
    yields: Array  # (output of YIELDS, year)


def is_harvested(job: YearlyJob, changes: Changes) -> bool:
    """Whether a run has a rotation or cuts, under rules other than the revised."""
    both = job.base.then(changes)
    edited = any(name.startswith("harvest.") for name in both.parameters)
    return job.rules_of(changes) != _REVISED and bool(
        both.rotation or edited or planned_cuts(job.site, 0, len(run_years(job.site)))[0].any()
    )


def under_revised_rules(job: YearlyJob, runner: Runner, harvested: Iterable[Harvested]) -> Supplement:
    """Run each again under the revised rules. Those that differ only in their rules share that run."""
    cases = list(islice(harvested, MOST))
    if not cases:
        return Supplement()
    twins = [replace(case.changes, rules=_REVISED) for case in cases]
    tasks: dict[bytes, tuple[str, Asked]] = {}
    for case, twin in zip(cases, twins, strict=True):
        tasks.setdefault(pickle.dumps(twin), (f"{ASIDE}{_REVISED}: {case.name}", Asked(twin, YIELDS)))
    outcomes = dict(zip(tasks, list(runner.each("Under the revised rules", len(tasks), tasks.values())), strict=True))

    rows, failures = [], []
    for case, twin in zip(cases, twins, strict=True):
        values, messages = outcomes[pickle.dumps(twin)]
        if values is None:
            failures.append(f"{case.name}: its yield under the revised rules is unknown. {messages[0]}")
            continue
        row: list[Any] = [case.name, job.rules_of(case.changes)]
        for own, revised in zip(case.yields.sum(axis=1).tolist(), values.sum(axis=1).tolist(), strict=True):
            row += [own / 1000, revised / 1000, 100 * (revised - own) / abs(own) if own else np.nan]
        rows.append(row)
    if not rows:
        return Supplement(warnings=failures[:1])
    endings = ("t_ha", "revised_t_ha", "change_percent")
    header = ["scenario", "rules", *(f"{what}_{ending}" for what in ("exported", "wood_grown") for ending in endings)]
    words = [word for what in ("Exported", "Wood grown") for word in (f"{what}, t/ha", "Revised", "Change, %")]
    caption = "Each was run again under the revised rules, which lose no nutrients and feed a growing canopy."
    caption += f" Only the first {MOST} were." * (len(cases) == MOST)
    grid = Grid(["Scenario", "Rules", *words], rows, "Yield under the revised rules", caption)
    rotations = any(job.base.then(case.changes).rotation for case in cases)
    return Supplement({FILE: Table(header, rows)}, [grid], warnings=[*_warning(rows, rotations), *failures[:1]])


def _warning(rows: Sequence[Sequence[Any]], rotations: bool) -> Iterator[str]:
    what, place = ("biomass exported", 2) if any(row[2] for row in rows) else ("wood grown", 5)
    changes = np.nan_to_num([row[place + 2] for row in rows])
    most, large = rows[int(abs(changes).argmax())], bool(abs(changes).max() >= SMALL)
    span = " to ".join(dict.fromkeys(f"{round(change):+d} %" for change in (changes.min(), changes.max())))
    advice = 'The original\'s leaks and trees can decide such an answer, so use rules = "revised" for new work. '
    if large or rotations:
        yield (
            f'Under the revised rules, the {what} changes by {span}. For "{most[0]}" it is {most[place]:,.0f} t/ha '
            f"under the {most[1]} rules and {most[place + 1]:,.0f} under the revised. {advice * large}{FILE} has "
            "the figures."
        )
