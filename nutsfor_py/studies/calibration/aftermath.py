"""What a fit does beyond the measurements: to the pH, and to the soil's stocks in ten further years."""

from collections.abc import Iterator, Mapping

import numpy as np

from io_formats.output.columns import ADSORBED, EXCHANGED
from nutsfor_py.results.result import Result
from nutsfor_py.site import Site
from nutsfor_py.site.derived import fine_earth
from nutsfor_py.studies.file.forcing import run_years
from nutsfor_py.studies.findings import Row, Table

FURTHER_YEARS = 10  # the manual's "final calibration"
STEEP = 25.0  # % over those years; the manual gives no number
PH_SHIFT = 1.0  # in a layer's median pH, from which a fit is suspect
_STOCKS = (*(f"exchanger.{ion}" for ion in EXCHANGED[:4]), *(f"adsorbed.{ion}" for ion in ADSORBED[:2]), "som.C")
_DISSOLVED = tuple(f"solution.{ion}" for ion in (*EXCHANGED[:4], "NO3", "SO4"))


def ph_shifts(before: Result, after: Result) -> Iterator[str]:
    """A fit that takes anions away can make the solution alkaline, most of all under the original's rules."""
    old, new = (np.median(result.values("solution.pH"), axis=0) for result in (before, after))
    shifts = [f"in layer {i + 1} from {old[i]:.1f} to {new[i]:.1f}" for i in np.flatnonzero(abs(new - old) > PH_SHIFT)]
    if shifts:
        remedy = "Check that against a measured pH before you use the fit, or fit to solution.pH too."
        yield f"The fit moves the median pH {', '.join(shifts)}. {remedy}"


def further_years(runs: Mapping[str, tuple[Site, Result]]) -> tuple[Table, list[str]]:
    """From the "given" and the "fitted" site, each with a run that goes on for ten years: its drift, and warnings."""
    rows: list[Row] = []
    notes = []
    for which, (site, result) in runs.items():
        for variable in (*_STOCKS, *_DISSOLVED):
            unit, first, last = _drift(site, result, variable)
            change = 100 * (last - first) / first if first else np.nan
            rows.append((which, variable, unit, first, last, change))
            if which == "fitted" and variable in _STOCKS and abs(change) > STEEP:
                notes.append(f"In {FURTHER_YEARS} more years, {variable} changes by {change:+.0f} %, which is steep.")
    return Table(["site", "variable", "unit", "start", "end", "change_percent"], rows), notes


def _drift(site: Site, result: Result, variable: str) -> tuple[str, float, float]:
    """A stock of the profile at both ends of the further years; or a concentration's median before and in them."""
    values, end = result.values(variable), 12 * len(run_years(site))
    if variable in _DISSOLVED:
        return "µmol/L", float(np.median(values[:end][-12 * FURTHER_YEARS :])), float(np.median(values[end:]))
    stock = (values if variable == "som.C" else values * fine_earth(site) * 1e-6).sum(axis=1)
    return "mol/m²", float(stock[end - 1]), float(stock[-1])
