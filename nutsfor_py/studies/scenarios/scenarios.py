"""Scenarios: named changes to a site and grids of them, side by side."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from io_formats.nut.fields import Array
from io_formats.output.columns import NUTRIENTS
from io_formats.problems import NutsforError
from io_formats.text import suggest
from io_formats.text.numbers import quoted
from nutsfor_py.site import Site
from nutsfor_py.studies.execution.jobs import YearlyJob
from nutsfor_py.studies.execution.journal import Journal
from nutsfor_py.studies.execution.runner import Runner
from nutsfor_py.studies.file.changes import OPERATIONS, Changes
from nutsfor_py.studies.file.entries import Entry
from nutsfor_py.studies.file.forcing import read_names, run_years
from nutsfor_py.studies.file.posterior_files import Draws, read_draws
from nutsfor_py.studies.findings import Findings, Row, Supplement, Table
from nutsfor_py.studies.measures import OWN_UNITS, Output, read_outputs
from nutsfor_py.studies.revised_yields import YIELDS, Harvested, is_harvested, under_revised_rules
from nutsfor_py.studies.run_warnings import run_warnings
from nutsfor_py.studies.scenarios import over_posterior, scenarios_page
from nutsfor_py.studies.scenarios.yearly import ALSO_NEEDED, Yearly

MAX_SCENARIOS = 100_000
_COLUMNS = ("scenario", "status", "warnings")  # of scenarios.csv, beside those of the grid


class Scenario(NamedTuple):
    name: str
    levels: tuple[str, ...]  # one of each of the grid's factors; none for a named scenario
    changes: Changes


@dataclass(frozen=True)
class Scenarios:
    job: YearlyJob
    named: Mapping[str, Changes]
    grid: Mapping[str, Mapping[str, Changes]]  # by factor and level
    extra: tuple[Output, ...]
    draws: Draws | None
    kind = "scenarios"

    @classmethod
    def read(cls, entry: Entry, site: Site, conserve: bool) -> "Scenarios":
        base = Changes.read(entry["base"], site)
        named = {_name(name, one): Changes.read(one, site) for name, one in entry["scenario"].named().items()}
        grid = {_name(name, one): _read_levels(name, one, site) for name, one in entry["grid"].named().items()}
        extra = read_outputs(entry["outputs"].listed(), site, with_years=False)
        outputs = tuple(dict.fromkeys([*map(Output, (*OWN_UNITS, *ALSO_NEEDED)), *extra]))
        job, draws = YearlyJob(site, base, conserve, outputs), None
        if entry["posterior"].given:
            draws = read_draws(entry, site)
            with entry["posterior"].blamed():
                job = replace(job, site=draws.changes(draws.best).applied(site), uncalibrated=site)
        elif entry["draws"].given:
            raise entry["draws"].refusal("There is no posterior to draw from.", 'Add posterior = "FOLDER".')
        plan = cls(job, named or ({} if grid else {"base": Changes()}), grid, extra, draws)
        plan._check(entry)
        if draws:
            plan._check_size(entry, len(draws.values))
        return plan

    def _check(self, entry: Entry) -> None:
        """A named scenario must be possible. In a grid, an impossible combination is only a failed run."""
        if len(self) > MAX_SCENARIOS:
            cause = f"There are {len(self):,} scenarios, and the limit is {MAX_SCENARIOS:,}."
            raise entry["grid"].refusal(cause, "Use fewer levels, or a sensitivity study.")
        base, names = self.job.base, set()
        if not base.lacks_length:
            with entry["base"].blamed():
                base.applied(self.job.site)
        for name, levels, changes in self:
            place = entry["grid"] if levels else entry["scenario"][name] if entry["scenario"].given else entry["base"]
            if name in names:
                raise place.refusal(f"Two scenarios are called {quoted(name)}.", "Rename one.")
            names.add(name)
            base.then(changes).require_whole(place, name)
            if not levels:
                with place.blamed():
                    base.then(changes).applied(self.job.site)

    def _check_size(self, entry: Entry, draws: int) -> None:
        if len(self) > (most := over_posterior.MOST_SCENARIOS):
            cause = f"There are {len(self):,} scenarios, and the limit over a posterior is {most}."
            raise entry["posterior"].refusal(cause, "Use fewer.")
        if draws > (most := over_posterior.MOST_YEARS // len(run_years(self.job.site))):
            raise entry["draws"].refusal(f"For runs of this length, the limit is {most:,} draws.", "Use fewer.")

    def __len__(self) -> int:
        return len(self.named) + (math.prod(map(len, self.grid.values())) if self.grid else 0)

    def __iter__(self) -> Iterator[Scenario]:
        yield from (Scenario(name, (), changes) for name, changes in self.named.items())
        for levels in product(*self.grid.values()) if self.grid else ():
            chosen = (factor[level] for factor, level in zip(self.grid.values(), levels, strict=True))
            yield Scenario(", ".join(levels), levels, reduce(Changes.then, chosen))

    def site(self, name: str) -> Site:
        for scenario in self:
            if scenario.name == name:
                return self.job.base.then(scenario.changes).applied(self.job.site)
        names = [scenario.name for scenario in islice(self, 2000)]
        some = "; ".join(map(quoted, names[:10])) + ("; and more" if len(names) > 10 else "")
        raise NutsforError(
            " ".join(f"There is no scenario {quoted(name)}. {suggest(name, names)} It has: {some}.".split())
        )

    def carry_out(self, runner: Runner) -> Findings:
        for _ in runner.each("Scenarios", len(self), ((one.name, one.changes) for one in self)):
            pass
        journal, bands = runner.journal, Supplement()
        if self.draws:
            scenarios = {one.name: one.changes for one in self}
            bands = over_posterior.over_posterior(self.job, runner, scenarios, self.draws, self.extra)
        warnings = run_warnings(journal.warnings(), self.job.site, "scenarios.csv has those of each scenario.")
        harvest = ["scenario", "year", "wood_felled_kg_ha", "biomass_exported_kg_ha"]
        tables = {
            "scenarios.csv": Table([_COLUMNS[0], *self.grid, *_COLUMNS[1:]], self._listing(journal)),
            "yearly.csv": Table(["scenario", "year", "variable", "layer", "unit", "value"], self._tidy(journal)),
            "harvests.csv": Table(
                harvest + [f"{nutrient}_exported_kg_ha" for nutrient in NUTRIENTS],
                ((run.name, *row) for run in self._runs(journal) for row in run.harvests()),
            ),
            "limitation.csv": Table(
                ["scenario", "nutrient", "first_year", "first_year_soil_short", "years_limiting", "wood_lost_kg_ha"],
                ((run.name, one, *run.limitation(one)) for run in self._runs(journal) for one in NUTRIENTS),
            ),
        }
        sections, summary = scenarios_page.sections(self._runs(journal), len(self), self.extra)
        findings = Findings(tables, sections, summary, warnings).with_more(bands)
        return findings.with_more(under_revised_rules(self.job, runner, self._harvested(journal)))

    @property
    def rules(self) -> set[str]:
        return {self.job.rules_of(scenario.changes) for scenario in self}

    def _harvested(self, journal: Journal) -> Iterator[Harvested]:
        rows = [self.job.outputs.index(output) for output in YIELDS]
        for name, _, changes in self:
            if is_harvested(self.job, changes) and (run := journal.get(name)) and run.values is not None:
                yield Harvested(name, changes, run.values[rows])

    def _runs(self, journal: Journal) -> Iterator[Yearly]:
        """Those that did not fail, one at a time."""
        years = np.array(run_years(self.job.site))
        for scenario in self:
            outcome = journal.get(scenario.name)
            if outcome and outcome.values is not None:
                series: dict[str, Array] = {
                    o.name: row for o, row in zip(self.job.outputs, outcome.values, strict=True)
                }
                yield Yearly(scenario.name, years, series)

    def _listing(self, journal: Journal) -> Iterator[Row]:
        for name, levels, _ in self:
            values, messages = journal.get(name) or (None, ())
            status = ["failed", ""] if values is None else ["done", " | ".join(messages)]
            yield [name, *(levels or [""] * len(self.grid)), *status]

    def _tidy(self, journal: Journal) -> Iterator[Row]:
        for run in self._runs(journal):
            for output in dict.fromkeys([*map(Output, OWN_UNITS), *self.extra]):
                what = output.variable, output.layer, output.unit
                for year, value in zip(run.years.tolist(), run.series[output.name].tolist(), strict=True):
                    yield run.name, year, *what, value


def _name(name: str, entry: Entry) -> str:
    if not name.strip() or not name.isprintable():
        raise entry.refusal(f"{quoted(name)} cannot be a name.", "Use letters, digits, spaces and punctuation.")
    return name


def _read_levels(factor: str, entry: Entry, site: Site) -> dict[str, Changes]:
    """A factor of the grid: a table of named levels, or parameters with a list of numbers."""
    if factor in _COLUMNS:
        raise entry.refusal(f"{quoted(factor)} is the name of a column of the results.", "Rename the factor.")
    if not entry.named():
        raise entry.refusal("The factor has no levels.", "Give it some, or leave it out.")
    if all(isinstance(entry.value.get(key, {}), dict) for key in ("parameter", *OPERATIONS)):
        return {_name(level, one): Changes.read(one, site) for level, one in entry.named().items()}
    operation = entry.only("parameter", *OPERATIONS).one_of(*OPERATIONS)
    names, levels = read_names(entry["parameter"], site), {}
    for one in entry[operation].some("number"):
        number = one.number()
        words = {"set": f"= {number:.10g}", "scale": f"x {number:.10g}", "add": f"{number:+.10g}"}[operation]
        if (level := f"{factor} {words}") in levels:
            raise one.refusal(f"{number:g} comes twice.", "Give each level once, with a point for decimals.")
        levels[level] = Changes(({operation: dict.fromkeys(names, number)},))
    return levels
