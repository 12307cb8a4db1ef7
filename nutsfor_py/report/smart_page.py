"""The page of a SMART run: which plots recover and when, their course, and any target loads."""

import os
from typing import TYPE_CHECKING

import numpy as np

from nutsfor_py.report import frame_charts
from nutsfor_py.report.labels import listed
from nutsfor_py.report.page import readable, write_page
from nutsfor_py.report.parts import Chart, Part, Section, Text
from nutsfor_py.report.plots import BLUE, COLOURS, GREY, VERMILION, Figure, line, plot, year_axis

if TYPE_CHECKING:
    import pandas as pd

    from nutsfor_py.risk.smart.run import SmartTables

_LISTED = 20  # plots in a table
_CURVE_POINTS = 400
_RECOVERY: frame_charts.Columns = {
    "plot": "Plot",
    "status": "Al/Bc criterion",
    "critical_Al_Bc_mol_mol": "Critical Al/Bc",
    "first_violation_year": "Violated from",
    "sustainable_from_year": "Deposition sustainable from",
    "recovery_year": "Recovered from",
    "recovery_time_years": ("Recovery time", "years"),
    "final_pH": "Final pH",
    "final_Al_Bc_mol_mol": "Final Al/Bc",
}
_LOADS: frame_charts.Columns = {
    "plot": "Plot",
    "sustainable_load_molc_ha": ("Sustainable load", "molc/ha/yr"),
    "target_load_molc_ha": ("Target load", "molc/ha/yr"),
    "target_status": "Target",
}
_DEPOSITION: frame_charts.Columns = {
    "S_non_marine_deposition_molc_ha": ("Non-marine S", "molc/ha/yr"),
    "N_deposition_molc_ha": ("N", "molc/ha/yr"),
}
_SOLUTION = ["pH", *(f"{ion}_molc_m3" for ion in ("Al", "BC", "SO4", "NO3", "NH4", "HCO3"))]
_EXCHANGER: frame_charts.Columns = {
    f"fr{ion}": (words, "fraction") for ion, words in {"BC": "Base saturation", "Al": "Al", "H": "H"}.items()
}


def write_smart_page(tables: "SmartTables", path: str | os.PathLike[str], name: str) -> None:
    summary = tables["summary"]
    ran = summary[summary["status"] != "not run"]
    years = f"{ran['start_year'].min()} to {ran['end_year'].max()}"
    sections = [
        Section("Recovery", _recovery(summary, ran, tables.first_plots)),
        Section("Target loads", _targets(ran) if "target_year" in ran else []),
        Section("Soil", _soil(tables.first_plots, len(ran))),
        Section("Inputs", _inputs(tables)),
    ]
    write_page(path, name, sections, subtitle=f"SMART, {years}", warnings=tables.warnings, overwrite=True)


def _finding(ran: "pd.DataFrame") -> str:
    if len(ran) > 1:
        counts, words = ran["status"].value_counts(), []
        for status, phrase in {
            "never violated": "is never violated on {:,}",
            "recovers": "is violated and then met again on {:,}",
            "violated at the end": "is still violated at the end on {:,}",
        }.items():
            words += [phrase.format(counts[status])] if status in counts else []
        return f"Of {len(ran):,} plots, the Al/Bc criterion {listed(words)}."
    one = ran.iloc[0]
    limit = f"the critical {readable(one['critical_Al_Bc_mol_mol'])}"
    if one["status"] == "never violated":
        return f"Al/Bc never passes {limit}."
    course = f"Al/Bc is above {limit} in {one['first_violation_year']}"
    if one["status"] == "recovers":
        return f"{course}, and stays within it from {one['recovery_year']}."
    return f"{course}, and ends the run at {readable(one['final_Al_Bc_mol_mol'])}."


def _first(frame: "pd.DataFrame") -> str:
    return f"The first {_LISTED} of {len(frame):,} plots. The CSV tables have them all." * (len(frame) > _LISTED)


def _recovery(summary: "pd.DataFrame", ran: "pd.DataFrame", yearly: "pd.DataFrame") -> list[Part]:
    drawn = yearly["plot"].unique()
    years = np.unique(yearly["year"])

    def ratios() -> Figure:
        traces, critical = [], ran["critical_Al_Bc_mol_mol"].to_numpy()[: len(drawn)]
        for place, (name, rows) in enumerate(yearly.groupby("plot", sort=False)):
            ratio = rows["Al_Bc_mol_mol"].to_numpy(np.float32) / (critical[place] if len(drawn) > 1 else 1.0)
            traces.append(line(years, np.where(np.isfinite(ratio), ratio, np.nan), str(name), COLOURS[place]))
        limit = np.full(2, 1.0 if len(drawn) > 1 else critical[0])
        traces.append(line(years[[0, -1]], limit, "Criterion", GREY, dash="dash"))
        y_title = "Al/Bc over its critical value" if len(drawn) > 1 else "Al/Bc (mol/mol)"
        return plot(traces, "Year", y_title, xaxis=year_axis(len(years)), yaxis={"rangemode": "tozero"})

    def shares() -> Figure:
        safe = ran["recovery_year"].to_numpy(float, na_value=np.nan)
        safe[(ran["status"] == "never violated").to_numpy()] = years[0]
        sustainable = ran["sustainable_from_year"].to_numpy(float, na_value=np.nan)
        traces = [
            line(years, 100 * np.searchsorted(np.sort(since), years, side="right") / len(ran), title, colour)
            for title, since, colour in (("Deposition sustainable", sustainable, BLUE), ("Recovered", safe, VERMILION))
        ]
        return plot(traces, "Year", "Plots (%)", xaxis=year_axis(len(years)), yaxis={"range": [0, 102]})

    parts: list[Part] = [
        Text(_finding(ran), lead=True),
        Chart("al_bc", "Aluminium against base cations", ratios, caption=_drawn(len(drawn), len(ran))),
        frame_charts.one_of("deposition", "Deposition", yearly, _DEPOSITION, lines="plot"),
    ]
    if len(ran) > len(drawn):
        caption = "The plots for which each holds from that year to the end of the run. The gap is the soil's delay."
        parts.append(Chart("recovered", "Recovery of all plots", shares, caption=caption, wide=True))
    return [*parts, frame_charts.table(summary.head(_LISTED), _RECOVERY, "Recovery", caption=_first(summary))]


def _drawn(drawn: int, plots: int) -> str:
    return f"The first {drawn} of {plots:,} plots." * (plots > drawn)


def _targets(ran: "pd.DataFrame") -> list[Part]:
    one, reachable = ran.iloc[0], int(ran["target_load_molc_ha"].count())
    finding = f"The criterion can be met from {one['target_year']} on {reachable:,} of {len(ran):,} plots."
    if len(ran) == 1:
        load = f"a load of {readable(one['target_load_molc_ha'])} molc/ha/yr or less" if reachable else "no load"
        finding = f"The criterion is met from {one['target_year']} with {load}."
    method = (
        f"A load is non-marine S plus N. Deposition moves to it between {one['cut_from_year']} and "
        f"{one['cut_by_year']}. The sustainable load meets the criterion in the end, however long that takes."
    )

    def protected() -> Figure:
        traces = []
        for title, column, colour in (("Sustainable", "sustainable", BLUE), ("Target", "target", VERMILION)):
            loads = np.sort(ran[f"{column}_load_molc_ha"].dropna().to_numpy(float))
            places = np.unique(np.linspace(0, len(loads) - 1, min(len(loads), _CURVE_POINTS)).astype(int))
            traces.append(line(loads[places], 100 * (len(loads) - places) / len(ran), title, colour))
        return plot(traces, "Load (molc/ha/yr)", "Plots that can take it (%)", yaxis={"range": [0, 102]})

    parts: list[Part] = [Text(finding, lead=True), Text(method)]
    if len(ran) > len(COLOURS):
        parts.append(Chart("protected", "Plots protected", protected))
    return [*parts, frame_charts.table(ran.head(_LISTED), _LOADS, "Loads", caption=_first(ran), wide=False)]


def _soil(yearly: "pd.DataFrame", plots: int) -> list[Part]:
    caption = _drawn(yearly["plot"].nunique(), plots)
    return [
        frame_charts.one_of("solution", "Drainage water", yearly, _SOLUTION, lines="plot", caption=caption),
        frame_charts.one_of("exchanger", "Exchanger", yearly, _EXCHANGER, lines="plot", caption=caption),
    ]


def _inputs(tables: "SmartTables") -> list[Part]:
    layer: frame_charts.Columns = {
        "plot": "Plot",
        "water_mm": "Water held",
        "drainage_mm": ("Drainage", "mm/yr"),
        "CEC_molc_m2": "CEC",
        "frBC": ("Base saturation at the start", "fraction"),
        "KAl_ox_L2_mol2": ("Al hydroxide constant", "L²/mol²"),
        "FBC_we_molc_ha": ("BC weathering", "molc/ha/yr"),
        "fr_ni": ("Nitrified", "fraction"),
        "fr_de": ("Denitrified", "fraction"),
    }
    summary = tables["summary"]
    notes = summary[summary["note"] != ""].head(_LISTED)
    return [
        frame_charts.table(tables["parameters"].head(_LISTED), layer, "The layer", caption=_first(summary)),
        *([frame_charts.table(notes, {"plot": "Plot", "note": "Note"}, "Notes")] if len(notes) else []),
        *map(Text, tables.assumptions),
    ]
