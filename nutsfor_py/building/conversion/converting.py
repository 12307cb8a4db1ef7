"""Converting a set, and what comes of it."""

import os
from dataclasses import dataclass, field

import pandas as pd

from io_formats.problems import InputError, Problem
from io_formats.writing.safe_write import new_folder
from nutsfor_py.building.conversion.agreement import agreement, misfit
from nutsfor_py.building.conversion.departure import departure
from nutsfor_py.building.conversion.draft import Draft
from nutsfor_py.building.conversion.forcing import add_forcing, match_evaporation
from nutsfor_py.building.conversion.lacking import lacking_processes
from nutsfor_py.building.conversion.litter import add_litter, match_releases
from nutsfor_py.building.conversion.minerals import add_minerals, match_weathering
from nutsfor_py.building.conversion.report import report_text
from nutsfor_py.building.conversion.soil import add_soil
from nutsfor_py.building.conversion.trees import add_trees
from nutsfor_py.engine.simulation import run
from nutsfor_py.models.resam.run import Trace, simulate
from nutsfor_py.models.sets.parameter_set import SetSource, prepare_run
from nutsfor_py.site import Site
from nutsfor_py.site.parameters import SCHEMA
from nutsfor_py.site.rules_file import RULES_FILE, checked_rules

RULES = ("revised", "2020")  # that a site can be made for
REPORT = "Conversion report.txt"
DEPARTURE = "Departure from ReSAM.csv"


@dataclass(frozen=True)
class Conversion:
    """A converted `site`, with the text of its `report`. `origins` tells of each of the site's parameters whether it
    was "copied", "derived" or "defaulted". `agreement` tells how closely it follows ReSAM, with a column for each of
    the rules that were tried."""

    site: Site
    report: str = field(repr=False)
    origins: dict[str, str] = field(repr=False)
    warnings: tuple[str, ...]
    agreement: pd.DataFrame = field(repr=False)
    _trace: Trace = field(repr=False)

    def compare(self, *, conserve: bool = False) -> pd.DataFrame:
        """Run the site, and set it beside ReSAM: a row for each time, layer and quantity."""
        return departure(self._trace, self.site, run(self.site, conserve=conserve, daily=False))

    def write(
        self, folder: str | os.PathLike[str], *, comparison: pd.DataFrame | None = None, overwrite: bool = False
    ) -> None:
        """Write `Input data`, the report and any `comparison` into a folder: all of them, or none."""
        from io_formats.tables.plot_table import write_table

        with new_folder(folder, overwrite=overwrite, stale=lambda name: name in (DEPARTURE, RULES_FILE)) as draft:
            self.site.write(draft)
            (draft / REPORT).write_text(self.report, encoding="utf-8-sig", errors="replace", newline="\r\n")
            if comparison is not None:
                write_table(comparison, draft / DEPARTURE)


def convert(
    parameters: SetSource,
    *,
    scenario: str | os.PathLike[str] | None = None,
    end_year: int | None = None,
    rules: str | None = None,
) -> Conversion:
    """Convert a ReSAM or NuCSAM parameter set, a folder of tables or a workbook, to a NutsFor site.

    `scenario` is a table to use in place of the set's deposition, and `end_year` takes the place of its last year.
    The site is made for the `rules` "2020" or "revised"; by default, for whichever follows ReSAM more closely.
    """
    tried = RULES if rules is None else (checked_rules(rules),)
    if not set(tried) <= set(RULES):
        cause = f"A set cannot be converted for the {rules} rules, whose litter loses what it does not release."
        raise InputError(Problem(cause, f"Choose {' or '.join(RULES)}, or leave the choice to the converter."))
    parameters = prepare_run(parameters, scenario, end_year)
    trace = simulate(parameters)
    rainless = trace.flows.yearly(trace.flows.precipitation) == 0
    if rainless.any():
        cause = (
            f"No rain falls in {parameters.years[rainless.argmax()]}, and NutsFor takes deposition per litre of rain."
        )
        raise InputError(parameters.tables["weather"].problem(None, "P", cause, "Check that year's precipitation."))

    drafts, measures, refusals = {}, {}, []
    for name in tried:
        try:
            draft = _draft(trace, name)
            measures[name] = agreement(departure(trace, draft.site(), draft.trial()), parameters)
            drafts[name] = draft
        except InputError as refusal:
            refusals.append(refusal)
    if not drafts:
        raise refusals[0]
    draft = drafts[min(drafts, key=lambda name: misfit(measures[name]))]

    site, table = draft.site(), pd.DataFrame(measures).rename_axis("measure")
    warnings = tuple(map(str, (*parameters.warnings, *draft.warnings, *site.warnings)))
    report = report_text(parameters, site, draft.origins, table, lacking_processes(trace, draft.revised), warnings)
    return Conversion(site, report, {name: draft.origins[name].kind for name in site}, warnings, table, trace)


def _draft(trace: Trace, rules: str) -> Draft:
    draft = Draft(trace.parameters, rules)
    add_forcing(draft, trace)
    add_soil(draft, trace)
    add_trees(draft, trace)
    add_litter(draft, trace)
    add_minerals(draft, trace)
    draft.default({entry.name: [] for entry in SCHEMA["harvest"]}, "ReSAM has no harvest.")
    if trace.flows.days is not None:
        match_evaporation(draft)
    match_releases(draft, trace)
    match_weathering(draft, trace)
    return draft
