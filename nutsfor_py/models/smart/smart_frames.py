"""The tidy tables of a SMART run. Bc is Ca + Mg + K; BC, the base cations on the exchanger."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nutsfor_py.models.smart import records as r
from nutsfor_py.models.smart.core import Course, run
from nutsfor_py.models.smart.prepared import Prepared
from nutsfor_py.models.smart.records import State
from nutsfor_py.soil import ions
from nutsfor_py.soil.ions import AL, CA, IONS, LITRES_PER_M3, M2_PER_HA, MG, N_CATIONS, NA, NH4, NO3, SO4, H, K

_ELEMENTS = {("BC" if name == "Ca" else name): members for name, members in ions.ELEMENT_IONS.items() if name != "Mg"}
_PLOT_YEARS_AT_ONCE = 20_000


class Target(NamedTuple):
    """The years of a target, and for each plot the loads that `core.find_loads` gives."""

    cut_from: int
    cut_by: int
    year: int
    sustainable_load: np.ndarray
    load: np.ndarray


def _every_plot(prepared: Prepared, columns: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """Columns of the usable plots, with an empty row for each of the others."""
    frame = pd.DataFrame(columns, index=np.flatnonzero(prepared.usable)).reindex(range(len(prepared.names)))
    frame.insert(0, "plot", prepared.names)
    return frame


def summary(prepared: Prepared, record: State, course: Course, target: Target | None) -> pd.DataFrame:
    first_year, last = prepared.years[0], prepared.years.size - 1
    violated, recovered = course.first_violation >= 0, course.last_violation < last
    recovery = np.where(violated & recovered, first_year + course.last_violation + 1, np.nan)
    within_load = np.where(course.last_exceedance < last, first_year + course.last_exceedance + 1, np.nan)
    end = record.solution[:, -1]
    columns = {
        "status": np.select([~violated, recovered], ["never violated", "recovers"], "violated at the end"),
        "start_year": np.full(len(end), first_year),
        "end_year": np.full(len(end), first_year + last),
        "critical_Al_Bc_mol_mol": prepared.inputs.soil["critical_ratio"],
        "first_violation_year": np.where(violated, first_year + course.first_violation, np.nan),
        "sustainable_from_year": within_load,
        "recovery_year": recovery,
        "recovery_time_years": np.maximum(recovery - within_load, 0),
        "final_pH": ions.ph(end[:, H]),
        "final_Al_Bc_mol_mol": ions.al_bc_ratio(end),
        "final_frBC": record.fractions[:, -1, CA],
    }
    if target is not None:
        cases = [np.isnan(target.load), target.load == target.sustainable_load]
        years = {"cut_from_year": target.cut_from, "cut_by_year": target.cut_by, "target_year": target.year}
        columns |= {
            **{name: np.full(len(end), year) for name, year in years.items()},
            "sustainable_load_molc_ha": M2_PER_HA * target.sustainable_load,
            "target_load_molc_ha": M2_PER_HA * target.load,
            "target_status": np.select(
                cases, ["out of reach", "sustainable load suffices"], "below the sustainable load"
            ),
        }
    frame = _every_plot(prepared, columns)
    frame = frame.astype({name: "Int64" for name in columns if name.endswith(("_year", "_years"))})
    return frame.assign(status=frame["status"].fillna("not run"), note=prepared.notes)


def parameters(prepared: Prepared) -> pd.DataFrame:
    """The one layer that was run, in the report's symbols."""
    soil, weathering = prepared.inputs.soil, M2_PER_HA * prepared.inputs.weathering
    columns = {
        "water_mm": 1000 * soil["held"],
        "drainage_mm": 1000 * soil["drainage"],
        "CEC_molc_m2": soil["cec"],
        "frBC": soil["base_saturation"],
        "KH_ex_L_mol": (LITRES_PER_M3 * soil["h_affinity"]) ** 2,
        "KAl_ex_mol_L": (3 * LITRES_PER_M3 * soil["al_affinity"]) ** 2,
        "KAl_ox_L2_mol2": soil["gibbsite"] * LITRES_PER_M3**2 / 3,
        "SSC_molc_m2": soil["sulphate_capacity"],
        "KSO4_ad_L_mol": 2 * LITRES_PER_M3 * soil["sulphate_affinity"],
        "FBC_we_molc_ha": weathering[:, CA],
        "FBC1_we_molc_ha": weathering[:, K] + weathering[:, NA],
        "fr_ni": soil["nitrified"],
        "fr_de": soil["denitrified"],
    }
    return _every_plot(prepared, columns)


def by_year(
    prepared: Prepared, tables: Mapping[str, Callable[[Prepared, State], dict[str, np.ndarray]]]
) -> dict[str, pd.DataFrame]:
    """Tables with rows for every plot and year. Plots are run a few at a time, so only the tables take up memory."""
    plots, years = prepared.inputs.soil.size, prepared.years.size
    batch = max(_PLOT_YEARS_AT_ONCE // years, 1)
    columns: dict[str, dict[str, np.ndarray]] = {name: {} for name in tables}
    for first in range(0, plots, batch):
        part = prepared.part(first, batch)
        record, _ = run(part.inputs, years + 1)
        for name, table in tables.items():
            for column, values in table(part, record).items():
                if column not in columns[name]:
                    columns[name][column] = np.empty((plots, *values.shape[1:]))
                columns[name][column][first : first + batch] = values
    names = pd.Series(prepared.names)[prepared.usable].array
    return {name: _frame(names, prepared.years, table) for name, table in columns.items()}


def _frame(names: Any, years: np.ndarray, columns: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """From arrays of [plot, year], or of [plot, year, element]."""
    elements = next(iter(columns.values()))[0, 0].size
    index = {"plot": names.repeat(years.size * elements), "year": np.tile(np.repeat(years, elements), len(names))}
    if elements > 1:
        index["element"] = pd.Series(list(_ELEMENTS)).array.take(np.tile(np.arange(elements), len(names) * years.size))
    return pd.DataFrame(index | {name: values.ravel() for name, values in columns.items()}, copy=False)


def yearly(prepared: Prepared, record: State) -> dict[str, np.ndarray]:
    solution, fractions, stores, fluxes = (series[:, 1:] for series in record)
    deposited = M2_PER_HA * fluxes[:, :, r.DEPOSITION]
    marine = np.outer(prepared.inputs.marine_sulphate, prepared.inputs.marine_factor)
    names = {place: "BC" if place == CA else ion for place, ion in enumerate(IONS) if place != MG}
    return {
        "S_non_marine_deposition_molc_ha": deposited[..., SO4] - M2_PER_HA * marine,
        "N_deposition_molc_ha": deposited[..., NH4] + deposited[..., NO3],
        "pH": ions.ph(solution[..., H]),
        **{f"{name}_molc_m3": solution[..., place] for place, name in names.items()},
        "Al_Bc_mol_mol": ions.al_bc_ratio(solution),
        **{f"fr{names[place]}": fractions[..., place] for place in (H, AL, CA)},
        "carbonate_molc_m2": stores[..., r.CARBONATE],
        "CN_g_g": stores[..., r.CN_RATIO],
    }


def budget(prepared: Prepared, record: State) -> dict[str, np.ndarray]:
    """Each element in the layer: the fluxes, the change of what is dissolved or sorbed, and what is unexplained."""
    soil = prepared.inputs.soil
    stock = soil["held"][:, None, None] * record.solution
    stock[..., :N_CATIONS] += soil["cec"][:, None, None] * record.fractions
    stock[..., SO4] += record.stores[..., r.SORBED_SULPHATE]
    terms = {name: record.fluxes[:, 1:, place] for place, name in enumerate(r.FLUXES) if place != r.NITRIFICATION}
    terms["storage_change"] = np.diff(stock, axis=1)
    terms["residual"] = record.fluxes[:, 1:].sum(axis=2) - terms["storage_change"]
    return {f"{name}_molc_ha": M2_PER_HA * ions.by_element(term, _ELEMENTS) for name, term in terms.items()}
