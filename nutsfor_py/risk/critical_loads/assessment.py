"""Critical loads, critical deposition levels and their exceedances, with every term."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from io_formats.problems import Problem
from io_formats.tables.plot_table import write_table
from nutsfor_py.risk.critical_loads import classes, criteria, gaps, unused
from nutsfor_py.risk.critical_loads.plots import Plots, read_plots
from nutsfor_py.risk.critical_loads.terms import Terms, mass_balance_terms
from nutsfor_py.risk.critical_loads.totals import totals
from nutsfor_py.soil import mass_balance

if TYPE_CHECKING:
    from nutsfor_py.results import Result
    from nutsfor_py.site import Site


@dataclass(frozen=True)
class CriticalLoads:
    """`table` has a row for each plot, with fluxes in molc/ha/yr and NaN for what could not be worked out.

    `problems` names each row that has no results (severity "error"), and all else that deserves a look.
    `assumptions` says where the terms of a site came from, and names the given columns that were not used.
    """

    table: pd.DataFrame
    problems: tuple[Problem, ...] = ()
    assumptions: tuple[str, ...] = ()

    @property
    def summary(self) -> pd.DataFrame:
        """For each load: the plots and the area on which it is exceeded, and the average accumulated exceedance."""
        return totals(self.table)

    def write(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Save the table as CSV, to four decimals."""
        write_table(self.table.round(4).reset_index(), Path(path), overwrite=overwrite)


def critical_loads(
    source: "str | PathLike[str] | Site",
    *,
    result: "Result | None" = None,
    values: Mapping[str, float | str] | None = None,
    cap_denitrification: bool = True,
) -> CriticalLoads:
    """The Simple Mass Balance of a site (its folder or a `Site`), or of each plot in a table.

    A site is run, unless `result` is a run of it.
    `values` sets columns of the plot table for every plot, such as `{"al_bc_ratio": 1.0}`.
    Long-term denitrification is at most the present one, where that is known, unless `cap_denitrification` is off.
    """
    assumptions: tuple[str, ...] = ()
    if isinstance(source, str | PathLike) and not Path(source).is_dir():
        plots = read_plots(Path(source), values=values)
    else:
        from nutsfor_py.risk.critical_loads.from_site import site_and_run, site_as_plot

        plots, assumptions = site_as_plot(*site_and_run(source, result), values or {})
    terms = mass_balance_terms(plots)
    columns = _deposition(terms) | _short_term(plots, terms)
    columns |= _long_term(plots, terms, columns["current_denitrification"] if cap_denitrification else np.inf)
    columns |= {name: columns[ours] for name, ours in _STANDARD_NAMES.items()} | {"area": plots["area"]}
    table = pd.DataFrame({name: columns[name] for name in OUTPUTS}, index=pd.Index(plots.names, name="plot"))
    table.loc[plots.bad] = np.nan
    table["criterion"] = np.where(plots.bad, "", columns["criterion"])
    table["sea_salt_tracer"] = gaps.listed({name: used & ~plots.bad for name, used in terms.tracers.items()})
    table["filled"] = gaps.listed(terms.filled)
    superseded = unused.superseded(plots, terms)
    table["unused"] = gaps.listed(superseded)
    table["notes"], problems = gaps.explain(plots, terms, columns, cap_denitrification)
    assumptions += tuple(unused.in_one_line(superseded, "the column `unused` of the results"))
    if plots.passed_over:
        assumptions += (f"Not used here, since only SMART needs them: {', '.join(plots.passed_over)}.",)
    return CriticalLoads(table[sorted(table, key=_LAST.__contains__)], tuple(problems), assumptions)


_STANDARD_NAMES = {"CLmaxS": "max_sulphur", "CLminN": "min_nitrogen", "CLmaxN": "max_nitrogen"}
# These go last in the table, so that the others keep the places by which scripts for release 0.1 may pick them.
_LAST = {
    *("exceedance_standard", "exceedance_standard_n", "exceedance_standard_s", "exceedance_region", *_STANDARD_NAMES),
    *("CLnutN", "exceedance_CLnutN", "na_deposition_non_marine", "cl_deposition_non_marine", "critical_anc_leaching"),
    *("acceptable_n_leaching", "area", "criterion", "unused"),
}
OUTPUTS = {
    "exceedance_standard": "Exceedance of acidity, ExN + ExS",
    "exceedance_standard_n": "  ExN, the cut of N",
    "exceedance_standard_s": "  ExS, the cut of S*",
    "exceedance_region": "  its region",
    "CLmaxS": "CLmaxS, the most S*",
    "CLminN": "CLminN, the N that does not acidify",
    "CLmaxN": "CLmaxN, the most N",
    "CLnutN": "CLnutN, N as a nutrient",
    "exceedance_CLnutN": "  exceeded by",
    "critical_load_acidity": "Critical load of acidity, S* + N",
    "exceedance_acidity": "  exceeded by",
    "critical_load_n": "Critical load of N, for trees",
    "exceedance_n": "  exceeded by",
    "critical_load_n_vegetation": "Critical load of N, for ground vegetation",
    "exceedance_n_vegetation": "  exceeded by",
    "critical_level_acidity": "Short-term critical level of acidity",
    "exceedance_level_acidity": "  exceeded by",
    "critical_level_n": "Short-term critical level of N",
    "exceedance_level_n": "  exceeded by",
    "max_sulphur": "",  # these three are shown under their standard names
    "min_nitrogen": "",
    "max_nitrogen": "",
    "exceedance_function": "Exceedance of the function in S* alone",
    "s_deposition": "S deposition",
    "s_sea_salt": "  of which sea salt",
    "n_deposition": "N deposition",
    "acid_deposition": "Acid deposition, S* + N",
    "bc_deposition": "BC deposition",
    "bc_sea_salt": "  of which sea salt",
    "na_deposition_non_marine": "Na deposition, less sea salt",
    "cl_deposition_non_marine": "Cl deposition, less sea salt",
    "bc_weathering": "BC weathering",
    "na_weathering": "Na weathering",
    "bc_uptake": "BC uptake",
    "bc_leaching": "BC leaching",
    "critical_al_leaching": "Critical Al leaching",
    "critical_h_leaching": "Critical H leaching",
    "critical_anc_leaching": "Critical ANC leaching",
    "n_uptake": "N uptake",
    "n_immobilisation": "N immobilisation",
    "denitrification": "Denitrification",
    "critical_n_leaching": "Critical N leaching",
    "denitrification_vegetation": "Denitrification, for ground vegetation",
    "critical_n_leaching_vegetation": "Critical N leaching, for ground vegetation",
    "acceptable_n_leaching": "Acceptable N leaching, for CLnutN",
    "current_bc_deposition": "Short-term BC deposition",
    "current_bc_sea_salt": "  of which sea salt",
    "current_bc_uptake": "Short-term BC uptake",
    "current_al_leaching": "Short-term critical Al leaching",
    "current_h_leaching": "Short-term critical H leaching",
    "current_n_uptake": "Short-term N uptake",
    "current_n_immobilisation": "Short-term N immobilisation",
    "current_denitrification": "Short-term denitrification",
    "precipitation_excess": "Precipitation excess, mm/yr",
    "al_bc_ratio": "Critical Al/BC ratio, mol/mol",
    "log_k_gibbsite": "log K of gibbsite",
    "denitrification_fraction": "Denitrification fraction",
    "cn_ratio": "Soil C/N ratio, g/g",
    "base_saturation": "Base saturation, %",
    "area": "Area",
}


def _deposition(terms: Terms) -> dict[str, np.ndarray]:
    """The terms that are shown as they are, and the sea salt."""
    return {name: getattr(terms, name) for name in OUTPUTS if hasattr(terms, name)} | {
        "s_sea_salt": terms.s_deposition - terms.s_deposition_non_marine,
        "acid_deposition": terms.s_deposition_non_marine + terms.n_deposition,
        "bc_sea_salt": terms.bc_deposition - terms.bc_deposition_non_marine,
        "current_bc_sea_salt": terms.current_bc_deposition - terms.current_bc_deposition_non_marine,
    }


class _Acidity(NamedTuple):
    """The terms of Eq. 17 that do not involve nitrogen, under the strictest criterion."""

    bc_uptake: np.ndarray
    bc_leaching: np.ndarray
    critical: criteria.Leaching
    criterion: np.ndarray
    max_sulphur: np.ndarray


def _acidity(
    plots: Plots, terms: Terms, deposition: np.ndarray, non_marine: np.ndarray, demand: np.ndarray
) -> _Acidity:
    """In the long or the short term. Ca keeps its share of the deposition and of the uptake of base cations."""
    uptake, bc_leaching = mass_balance.taken_and_leached(deposition + terms.bc_weathering, demand)
    ca_supply = plots["ca_deposition"] * _ratio(deposition, terms.current_bc_deposition) + plots["ca_weathering"]
    _, ca_leaching = mass_balance.taken_and_leached(ca_supply, terms.ca_uptake * _ratio(demand, terms.bc_uptake))
    weathering = terms.bc_weathering + terms.na_weathering
    constants = terms.log_k_gibbsite, terms.k_al_exchange, terms.k_h_exchange
    drainage = criteria.Drainage(terms.precipitation_excess, bc_leaching, ca_leaching, weathering, *constants)
    critical, criterion = criteria.strictest(terms.criteria, drainage)
    most = mass_balance.most_sulphur(
        non_marine + terms.na_deposition_non_marine, terms.cl_deposition_non_marine, weathering, uptake, critical.anc
    )
    return _Acidity(np.fmin(uptake, demand), bc_leaching, critical, criterion, most)


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return part / np.where(whole == 0, np.inf, whole)


def _long_term(plots: Plots, terms: Terms, most_denitrified: mass_balance.Values) -> dict[str, np.ndarray]:
    fraction, sinks = terms.denitrification_fraction, (terms.n_uptake, terms.n_immobilisation)
    columns: dict[str, mass_balance.Values] = {}
    for receptor in ("", "_vegetation"):
        leaching = getattr(terms, f"critical_n_leaching{receptor}")
        denitrified = mass_balance.long_term_denitrification(fraction, leaching)
        denitrified = np.where(most_denitrified < denitrified, most_denitrified, denitrified)
        load = mass_balance.critical_nitrogen(*sinks, denitrified, leaching)
        columns[f"denitrification{receptor}"], columns[f"critical_load_n{receptor}"] = denitrified, load
        columns[f"exceedance_n{receptor}"] = mass_balance.exceedance(terms.n_deposition, load)

    balance = _acidity(plots, terms, terms.bc_deposition, terms.bc_deposition_non_marine, terms.bc_uptake)
    load = mass_balance.critical_acidity(balance.max_sulphur, *sinks, columns["denitrification"])
    min_nitrogen = terms.n_uptake + terms.n_immobilisation
    allowed_sulphur = mass_balance.critical_sulphur(terms.n_deposition, balance.max_sulphur, min_nitrogen, fraction)
    max_nitrogen = mass_balance.max_nitrogen(balance.max_sulphur, min_nitrogen, fraction)
    cuts = mass_balance.standard_exceedance(
        terms.n_deposition, terms.s_deposition_non_marine, balance.max_sulphur, min_nitrogen, max_nitrogen
    )
    acceptable = terms.acceptable_n_leaching
    nutrient = mass_balance.critical_nitrogen(
        *sinks, mass_balance.long_term_denitrification(fraction, acceptable), acceptable
    )
    return columns | {
        "exceedance_standard": cuts.nitrogen + cuts.sulphur,
        "exceedance_standard_n": cuts.nitrogen,
        "exceedance_standard_s": cuts.sulphur,
        "exceedance_region": cuts.region,
        "CLnutN": nutrient,
        "exceedance_CLnutN": mass_balance.exceedance(terms.n_deposition, nutrient),
        "critical_load_acidity": load,
        "exceedance_acidity": mass_balance.exceedance(terms.s_deposition_non_marine + terms.n_deposition, load),
        "max_sulphur": balance.max_sulphur,
        "min_nitrogen": min_nitrogen,
        "max_nitrogen": max_nitrogen,
        "exceedance_function": mass_balance.exceedance(terms.s_deposition_non_marine, allowed_sulphur),
        "bc_uptake": balance.bc_uptake,
        "bc_leaching": balance.bc_leaching,
        "critical_al_leaching": balance.critical.aluminium,
        "critical_h_leaching": balance.critical.protons,
        "critical_anc_leaching": balance.critical.anc,
        "criterion": balance.criterion,
    }


def _short_term(plots: Plots, terms: Terms) -> dict[str, np.ndarray]:
    deposition, uptake = terms.n_deposition, terms.current_n_uptake
    immobilised = mass_balance.actual_immobilisation(
        deposition, uptake, terms.precipitation_excess, terms.cn_ratio, terms.cn_minimum, terms.cn_critical
    )
    denitrified = mass_balance.actual_denitrification(terms.denitrification_fraction, deposition, uptake, immobilised)
    level_n = mass_balance.critical_nitrogen(uptake, immobilised, denitrified, terms.critical_n_leaching)

    balance = _acidity(
        plots, terms, terms.current_bc_deposition, terms.current_bc_deposition_non_marine, terms.current_bc_uptake
    )
    level = mass_balance.critical_acidity(balance.max_sulphur, uptake, immobilised, denitrified)
    saturation, ph = terms.base_saturation, plots["ph"]
    releases_al = (saturation < classes.BUFFERING_BASE_SATURATION) | (ph < classes.BUFFERING_PH)
    buffered = ~releases_al & ~(np.isnan(saturation) & np.isnan(ph))
    exceeded = mass_balance.exceedance(terms.s_deposition_non_marine + deposition, level)
    return {
        "buffered": buffered,
        "critical_level_acidity": np.where(buffered, np.nan, level),
        "exceedance_level_acidity": np.where(buffered, 0.0, exceeded),
        "critical_level_n": level_n,
        "exceedance_level_n": mass_balance.exceedance(deposition, level_n),
        "current_bc_uptake": balance.bc_uptake,
        "current_al_leaching": balance.critical.aluminium,
        "current_h_leaching": balance.critical.protons,
        "current_n_immobilisation": immobilised,
        "current_denitrification": denitrified,
    }
