"""SMART's inputs from a table of plots. The fluxes are those of the critical loads, so the two agree."""

import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from io_formats.parameter_set import Entry, Layout, read_table
from io_formats.problems import InputError, Problem
from io_formats.text import read_grid
from nutsfor_py.models.sets import entries
from nutsfor_py.models.smart.prepared import Prepared
from nutsfor_py.models.smart.records import SOIL, Inputs
from nutsfor_py.risk.critical_loads import classes, gaps, unused
from nutsfor_py.risk.critical_loads.criteria import AL_BC, CRITERIA
from nutsfor_py.risk.critical_loads.plots import BASE_CATIONS, Plots, read_plots, without
from nutsfor_py.risk.critical_loads.terms import Terms, mass_balance_terms
from nutsfor_py.soil import equilibrium
from nutsfor_py.soil.ions import CA, CL, LITRES_PER_M3, M2_PER_HA, N_IONS, NA, NH4, NO3, SO4
from nutsfor_py.soil.mass_balance import sea_salt

YEARS_WITHOUT_SCENARIO = 100
SCENARIO = Layout(
    "scenario",
    "Deposition by year, as multiples of each plot's own.",
    (
        Entry("year", "-", "The year.", 1, 9999, whole=True),
        Entry("s_factor", "-", "Factor on non-marine S deposition.", 0, 100, other_units={"%": 0.01}),
        Entry("n_factor", "-", "Factor on N deposition.", 0, 100, other_units={"%": 0.01}),
    ),
    key="year",
)


def _default(layout: Layout, symbol: str) -> float:
    return float(layout.entry(symbol).default or 0.0)


DEFAULTS = {
    **classes.EXCHANGE,
    "sulphate_capacity": 0.0,
    "k_sulphate": _default(entries.LAYERS, "KSO4_ad"),
    "carbonate": 0.0,
    "pco2": _default(entries.LAYERS, "pCO2"),
    "carbon_pool": 0.0,
    "nitrification_fraction": 1.0,
    "organic_acid": 0.0,
}
_ESTIMATED_FROM = {"bulk_density": "clay and organic_carbon", "water_content": "clay", "cec": "clay and organic_carbon"}
_UNUSED_TERMS = ("current_bc_uptake", "current_n_uptake", "critical_n_leaching")
_OTHER_CRITERIA = [name for name in CRITERIA if name != AL_BC]
_LOADS_ALONE = (  # the columns that only the critical loads need
    *_UNUSED_TERMS,
    *("critical_nitrate", "critical_nitrate_vegetation", "acceptable_n_concentration", "ph", "area"),
    *("current_stem_growth", *(f"branch_{element.lower()}" for element in ("N", *BASE_CATIONS))),
)


def estimated_soil(clay: np.ndarray, carbon: np.ndarray) -> dict[str, np.ndarray]:
    """The transfer functions of Table 6.7 of Kros et al. (1996), from % of clay and of organic carbon."""
    mineral = 1000 / (0.625 + 0.05 * np.minimum(carbon, 5) + 0.0015 * clay)
    peaty = 725 - 337 * np.log10(np.maximum(carbon, 15))
    return {
        "bulk_density": mineral + (peaty - mineral) * np.clip((carbon - 5) / 10, 0, 1),
        "water_content": np.minimum(0.04 + 0.0077 * clay, 0.27),
        "cec": 5 * clay + 27.25 * carbon,
    }


def prepare_plots(
    path: Path,
    scenario: str | os.PathLike[str] | None,
    start_year: int | None,
    end_year: int | None,
    settings: Mapping[str, float | str],
) -> Prepared:
    years, factors, warnings = _scenario(scenario, start_year, end_year)
    plots = read_plots(path, settings, with_soil=True)
    given = [name for name, column in plots.values.items() if not np.isnan(column).all()]
    if others := [name for name in _OTHER_CRITERIA if name in given]:
        cause = f"SMART judges recovery by Al/Bc alone, so it does not use {', '.join(others)}."
        warnings.append(
            Problem(cause, "The yearly table has pH, Al and the exchanger.", plots.file, severity="warning")
        )
    plots = without(plots, [*_OTHER_CRITERIA, *_LOADS_ALONE])
    terms = mass_balance_terms(plots)
    fallbacks: dict[str, np.ndarray | float] = {**estimated_soil(plots["clay"], plots["organic_carbon"]), **DEFAULTS}
    values = {name: np.where(np.isnan(plots[name]), fallback, plots[name]) for name, fallback in fallbacks.items()}

    lacking = gaps.listed(_needs(terms, values), "; ")
    usable = (lacking == "") & ~plots.bad
    filled = {name: flags for name, flags in terms.filled.items() if name not in _UNUSED_TERMS}
    filled |= {name: np.isnan(plots[name]) for name in ("depth", "base_saturation", *fallbacks)}
    notes = "From class tables and defaults: " + gaps.listed(filled, ", ") + "."
    notes[~np.any(list(filled.values()), axis=0)] = ""
    superseded = _superseded(plots, terms)
    remarks = {f"It does not use {name}.": flags for name, flags in superseded.items()} | gaps.salt_remarks(
        plots, terms
    )
    notes = np.array([f"{a} {b}".strip() for a, b in zip(notes, gaps.listed(remarks), strict=True)], dtype=object)
    assumptions = unused.in_one_line(superseded, "each plot's note in the summary")
    if idle := [name for name in _LOADS_ALONE if name in given]:
        assumptions.append(f"Not used here, since only the critical loads need them: {', '.join(idle)}.")
    problems = [*warnings, *plots.problems, *gaps.doubtful_cells(plots)]
    for index in np.flatnonzero(~usable).tolist():
        if index in plots.errors:
            notes[index] = gaps.wrong_cells(plots, index)
        else:
            notes[index] = f"Give {lacking[index]}."
            problems.append(plots.problem(index, "SMART cannot run it.", notes[index]))
    if not usable.any():
        raise InputError([*problems[:20], Problem("No plot can be run.", "", plots.file)])

    steady = np.ones(years.size)
    inputs = Inputs(
        soil=_soil(terms, values),
        **_fluxes(plots, terms),
        deposition_factor=factors,
        marine_factor=steady,
        uptake_factor=np.ones_like(factors),
        drainage_factor=steady,
    )
    return Prepared(plots.names, years, inputs.of_plots(usable), usable, notes.tolist(), tuple(problems), assumptions)


def _superseded(plots: Plots, terms: Terms) -> dict[str, np.ndarray]:
    """As for the critical loads, but SMART always needs the depth, gibbsite, exchange and the forms of N."""
    needed = ("depth", "lithosol", "log_k_gibbsite", *classes.EXCHANGE, "nox_deposition", "nhx_deposition")
    found = {name: flags for name, flags in unused.superseded(plots, terms).items() if name not in needed}
    estimated = {name: np.isnan(plots[name]) for name in _ESTIMATED_FROM}
    used = {
        "lithosol": np.isnan(plots["depth"]),
        "clay": np.any(list(estimated.values()), axis=0),
        "organic_carbon": estimated["bulk_density"] | estimated["cec"],
        "cn_ratio": plots["carbon_pool"] > 0,
        "k_sulphate": plots["sulphate_capacity"] > 0,
    }
    return found | {name: ~np.isnan(plots[name]) & ~flags for name, flags in used.items()}


def _needs(terms: Terms, values: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """For each column that SMART needs, the plots that lack it."""
    no_cn = np.isnan(terms.cn_ratio + terms.cn_minimum)
    return {
        **gaps.needs_for_acidity(terms),
        "s_deposition": np.isnan(terms.s_deposition),
        "n_deposition": np.isnan(terms.n_deposition),
        **{f"{name} (or {sources})": np.isnan(values[name]) for name, sources in _ESTIMATED_FROM.items()},
        "a precipitation_excess above 0": terms.precipitation_excess == 0,
        "cn_ratio and texture, for its carbon_pool": (values["carbon_pool"] > 0) & no_cn,
    }


def _soil(terms: Terms, values: Mapping[str, np.ndarray]) -> np.ndarray:
    per_content = terms.depth * values["bulk_density"] / 1000  # mol_c/m² per mmol_c/kg
    dissociation = _default(entries.SITE, "KCO2")
    soil = np.zeros(len(terms.depth), SOIL)
    constants = {
        "held": terms.depth * values["water_content"],
        "drainage": terms.precipitation_excess / 1000,
        "cec": per_content * values["cec"],
        "h_affinity": np.sqrt(values["k_h_exchange"]) / LITRES_PER_M3,
        "al_affinity": np.sqrt(values["k_al_exchange"]) / (3 * LITRES_PER_M3),
        "base_saturation": terms.base_saturation / 100,
        "sulphate_capacity": per_content * values["sulphate_capacity"],
        "sulphate_affinity": equilibrium.sulphate_affinity(values["k_sulphate"]),
        "sulphate": np.nan,
        "gibbsite": equilibrium.gibbsite_constant(10**terms.log_k_gibbsite),
        "calcite": equilibrium.calcite_constant(_default(entries.SITE, "KCa_cb"), dissociation, values["pco2"]),
        "carbonate": per_content * values["carbonate"],
        "carbonic": equilibrium.carbonic_constant(dissociation, values["pco2"]),
        "organic_acid": values["organic_acid"],
        "organic_acid_constant": LITRES_PER_M3 * 10 ** -_default(entries.SITE, "pK_pr"),
        "nitrified": values["nitrification_fraction"],
        "denitrified": terms.denitrification_fraction,
        "immobilisation": terms.n_immobilisation / M2_PER_HA,
        "carbon": values["carbon_pool"],
        "cn": terms.cn_ratio,
        "cn_minimum": terms.cn_minimum,
        "cn_critical": terms.cn_critical,
        "critical_ratio": terms.al_bc_ratio,
    }
    for name, column in constants.items():
        soil[name] = column
    return soil


def _fluxes(plots: Plots, terms: Terms) -> dict[str, np.ndarray]:
    """Sea salt comes whole: Na balances what Cl and marine sulphate leave beside the marine Ca, Mg and K.

    Non-marine Na and Cl are added to it, as in the critical loads.
    """
    nitrogen = terms.n_deposition
    reduced = np.where(np.isnan(plots["nox_deposition"]), nitrogen / 2, nitrogen - plots["nox_deposition"])
    reduced = np.clip(np.where(np.isnan(plots["nhx_deposition"]), reduced, plots["nhx_deposition"]), 0, nitrogen)
    chloride = np.select(
        [terms.tracers["Cl"], terms.tracers["Na"]],
        [plots["cl_deposition"], sea_salt("Cl", "Na", plots["na_deposition"])],
    )
    marine_sulphate = terms.s_deposition - terms.s_deposition_non_marine

    weathering, deposition, uptake = np.zeros((3, len(plots), N_IONS))
    weathering[:, CA], weathering[:, NA] = terms.bc_weathering, terms.na_weathering
    deposition[:, CA], deposition[:, SO4] = terms.bc_deposition, terms.s_deposition_non_marine
    deposition[:, NH4], deposition[:, NO3], deposition[:, CL] = reduced, nitrogen - reduced, chloride
    deposition[:, NA] = chloride + marine_sulphate - (terms.bc_deposition - terms.bc_deposition_non_marine)
    deposition[:, NA] += terms.na_deposition_non_marine
    deposition[:, CL] += terms.cl_deposition_non_marine
    uptake[:, CA], uptake[:, NH4] = terms.bc_uptake, terms.n_uptake
    fluxes = {"weathering": weathering, "deposition": deposition, "marine_sulphate": marine_sulphate, "uptake": uptake}
    return {name: flux / M2_PER_HA for name, flux in fluxes.items()}


def _scenario(
    path: str | os.PathLike[str] | None, start_year: int | None, end_year: int | None
) -> tuple[np.ndarray, np.ndarray, list[Problem]]:
    """The years of the run, the factors on deposition as [year, ion], and any warnings."""
    problems: list[Problem] = []
    if path is None:
        first = 1 if start_year is None else start_year
        given = {"year": np.array([first, first + YEARS_WITHOUT_SCENARIO - 1])}
        given |= {"s_factor": np.ones(2), "n_factor": np.ones(2)}
    else:
        table = read_table(read_grid(path), SCENARIO, problems)
        if not len(table):
            raise InputError(Problem("The scenario has no rows.", "Fill it in.", str(path)))
        given = table.numbers
        for index in np.flatnonzero(np.diff(given["year"]) <= 0)[:10].tolist():
            problems.append(table.problem(index + 1, "year", "It is out of order.", "List each year once, in order."))
        if any(problem.severity == "error" for problem in problems):
            raise InputError(problems)
    first = int(given["year"][0]) if start_year is None else start_year
    last = int(given["year"][-1]) if end_year is None else end_year
    if not 1 <= first <= last <= SCENARIO.entry("year").high:
        cause = f"A run cannot start in {first} and end in {last}."
        raise InputError(Problem(cause, "Give a start and an end year that are in order, from 1 to 9999."))
    years = np.arange(first, last + 1)
    factors = np.ones((years.size, N_IONS))
    factors[:, SO4] = np.interp(years, given["year"], given["s_factor"])
    factors[:, NH4] = factors[:, NO3] = np.interp(years, given["year"], given["n_factor"])
    return years, factors, problems
