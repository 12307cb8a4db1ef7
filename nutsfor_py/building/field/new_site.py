"""From the field tables to a site, with the origin of each of its parameters."""

import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from io_formats.nut.fields import Array
from io_formats.problems import InputError, NutsforError, Problem
from nutsfor_py.building.field import organic_matter
from nutsfor_py.building.field.climate import add_climate, read_record, run_years
from nutsfor_py.building.field.deposition import add_deposition
from nutsfor_py.building.field.field_tables import find_tables
from nutsfor_py.building.field.origins import SiteDraft
from nutsfor_py.building.field.pit import Pit, read_pit
from nutsfor_py.building.field.priorities import priorities
from nutsfor_py.building.field.soil_body import add_layers, add_minerals
from nutsfor_py.building.field.soil_solution import Solution, Throughput, add_solution
from nutsfor_py.building.field.species import find_species
from nutsfor_py.building.field.stand import Stand, read_harvests, read_stand
from nutsfor_py.building.field.trees import add_trees
from nutsfor_py.building.field.yield_table import read_yield_table, species_in, yield_of
from nutsfor_py.engine.simulation import run
from nutsfor_py.results import Result
from nutsfor_py.site import PARAMETERS, Site

if TYPE_CHECKING:
    import pandas as pd

PH_TOLERANCE = 0.5
_TRIALS, _TRIAL_YEARS = 3, 3
_CARBONATE_PER_GRAM = 2 / 100.09  # mol of charge


@dataclass(frozen=True, eq=False)
class NewSite:
    """A `site` made from field tables. `warnings` need attention; `notes` tell what was done with the tables.

    `origins` has a row for each parameter, and `layers` one for each layer, with its pH in the pit and the first year.
    """

    site: Site
    warnings: tuple[str, ...]
    notes: tuple[str, ...] = field(repr=False)
    origins: "pd.DataFrame" = field(repr=False)
    layers: "pd.DataFrame" = field(repr=False)

    @cached_property
    def priorities(self) -> "pd.DataFrame":
        """How far each doubtful value moves the results, from the one that matters most. It takes some 30 runs."""
        return priorities(self.site, self.origins["origin"].to_dict())


def new_site(tables: str | os.PathLike[str], *, end_year: int | None = None) -> NewSite:
    """Make a site from a folder or workbook of field tables. `end_year` takes the place of the stand table's."""
    import pandas as pd

    draft, pit, stand = _from_tables(Path(tables), end_year)
    solution, first_years = _settle(draft, pit, stand)
    ph = first_years.values("solution.pH")[:12].mean(axis=0)
    _judge(draft, pit, solution, ph)
    site = draft.site()
    warnings = tuple(dict.fromkeys(map(str, (*pit.found.warnings, *draft.warnings, *site.warnings))))
    origins = pd.DataFrame(
        [(name, PARAMETERS[name].meaning, PARAMETERS[name].unit, *draft.origins[name]) for name in site],
        columns=["parameter", "meaning", "unit", "origin", "how", "source"],
    )
    depths = pit["top"][0] + np.append(0.0, site["soil.depth"])
    layers = {"layer": 1 + np.arange(site.layers), "horizon": pit.names, "top_cm": depths[:-1], "bottom_cm": depths[1:]}
    layers |= {"pit_pH": pit["pH"], "first_year_pH": ph}
    return NewSite(site, warnings, tuple(draft.notes), origins.set_index("parameter"), pd.DataFrame(layers))


def _from_tables(path: Path, end_year: int | None) -> tuple[SiteDraft, Pit, Stand]:
    """All that needs no trial run."""
    tables, unused = find_tables(path)
    problems: list[Problem] = []
    try:
        pit = read_pit(tables["soil"])
    except InputError as error:
        problems += error.problems
    try:
        record = read_record(tables["weather"])
    except InputError as error:
        problems += error.problems
    try:
        yields = read_yield_table(tables["yield"])
        stand = read_stand(tables["stand"], species_in(yields), path.resolve().stem)
        if (other := species_in(yields)) and find_species(other)[0] != stand.species:
            cause = f'The yield table is for "{other}", but the site gets the defaults of {stand.species}.'
            yields.warnings.append(stand.problem("species", cause, "Name one species in both.", severity="warning"))
        table = yield_of(yields, stand.traits)
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(problems)

    draft = SiteDraft(stand.name, run_years(record, stand, end_year))
    harvests = read_harvests(tables.get("harvests"), draft.years)
    draft.warnings += [*stand.found.warnings, *record.warnings, *yields.warnings, *harvests.warnings]
    draft.notes += [f'"{name}" is not one of the tables, and is left out.' for name in unused]
    draft.notes += [
        *record.notes,
        *(str(note) for found in (pit.found, stand.found, yields) for note in found.conversions),
    ]
    if pit.loose_litter:
        draft.notes.append("Organic horizons on top that lack a pH or cations count as litter, and are not layers.")
    add_climate(draft, record, stand, pit.middles / 100)
    add_deposition(draft, tables["deposition"], record)
    add_layers(draft, pit, stand)
    add_trees(draft, stand, table, harvests)
    return draft, pit, stand


def _settle(draft: SiteDraft, pit: Pit, stand: Stand) -> tuple[Solution, Result]:
    """The solution depends on what a run lets through each layer, and the run a little on the solution."""
    fall = organic_matter.litterfall(draft)
    organic_matter.add_stocks(draft, pit, fall)
    flow = Throughput.guessed(draft, len(pit.rows))
    for _ in range(_TRIALS + 1):
        solution = add_solution(draft, pit, flow, organic_matter.most_doc(fall))
        organic_matter.add_decay(draft, pit, fall, solution.doc, solution.mixed_doc)
        add_minerals(draft, pit, stand, solution.carbonate)
        try:
            trial = run(draft.site(_TRIAL_YEARS), daily=False)
        except NutsforError as error:
            raise InputError(Problem(f"The tables do not give a site that NutsFor can run. {error}")) from None
        flow = Throughput.of(trial, draft)
    return solution, trial


def _judge(draft: SiteDraft, pit: Pit, solution: Solution, ph: Array) -> None:
    """Warn of what the site does not keep of the pit."""
    for layer in np.flatnonzero(abs(ph - pit["pH"]) > PH_TOLERANCE).tolist():
        cause = (
            f"The pH of {pit.names[layer]} is {pit['pH'][layer]:.1f} in the pit, and {ph[layer]:.1f} in the first year."
        )
        draft.warnings.append(pit.problem(layer, "pH", cause, _why(pit, solution, layer, ph[layer]), "warning"))
    cause = "The measured solution does not balance at this pH, so its cations were changed by more than a quarter."
    pit.warn(solution.imbalance > 1.25, "solution_Ca", cause, "Check its units, or give its DOC, Al and pH.")
    stock = pit["CaCO3"] * pit.fine_earth * _CARBONATE_PER_GRAM
    cause = "The carbonate would be used up within the run, but NutsFor's minerals never are."
    pit.warn(stock < solution.carbonate * len(draft.years), "CaCO3", cause, "The pH will then stay too high.")


def _why(pit: Pit, solution: Solution, layer: int, ph: float) -> str:
    if pit["pH"][layer] > max(ph, 8.3):
        return "Calcite and CO2 give no more than about 8.1. A higher pH comes from soda, which NutsFor lacks."
    if ph > pit["pH"][layer] and solution.short_of_acid[layer]:
        return "Deposition and the litter's organic acids are too little for so low a pH. Was it measured in a salt?"
    if pit.has("solution_SO4")[layer] or pit.has("solution_Ca")[layer]:
        return "The measured solution is far from what this deposition and drainage make of it. Check both."
    if ph < pit["pH"][layer]:
        return (
            "The horizon gets more acid in a year than its exchangeable H and its carbonate can buffer. Check its"
            " cations and the deposition, or join it to the next if it is thin."
        )
    return (
        "Litter, deposition and weathering bring the horizon more bases in a year than its exchangeable H can buffer."
        " Check its H, Al and minerals, or join it to the next if it is thin."
    )
