"""The tables that NuCSAM has beyond ReSAM's."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from nutsfor_py.models.resam import records as r
from nutsfor_py.models.resam.resam_frames import solution_columns
from nutsfor_py.models.resam.run import Trace
from nutsfor_py.models.resam.water import Hydrology
from nutsfor_py.models.sets.parameter_set import ParameterSet

_SOIL_PH = (2.0, 9.0)
_STRONGEST = 500.0  # mol_c/m³, about where Davies's equation ends


def _by_day_and_layer(parameters: ParameterSet, flows: Hydrology, columns: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """These tables are long, so their numbers have single precision and their layers are categories."""
    assert flows.dates is not None
    shape = flows.water.drainage.shape
    index = {
        "date": np.repeat(flows.dates.astype("datetime64[s]"), shape[1]),
        "layer": pd.Categorical.from_codes(np.tile(np.arange(shape[1]), shape[0]), pd.Index(parameters.layer_names)),
    }
    named = {"top_cm": parameters.layers["top"], "bottom_cm": parameters.layers["bottom"], **columns}
    numbers = {name: np.broadcast_to(values, shape).astype(np.float32, "C").ravel() for name, values in named.items()}
    return pd.DataFrame(index | numbers, copy=False)


def water_frames(parameters: ParameterSet, flows: Hydrology) -> dict[str, pd.DataFrame]:
    days = flows.days
    assert days is not None and flows.dates is not None
    depths = {
        "precipitation": 1000 * flows.precipitation,
        "interception": days.interception,
        "evaporation": 1000 * flows.evaporation,
        "transpiration": 1000 * flows.transpiration,
        "drainage": days.flux[:, -1],
        "storage_change": np.diff(days.water.sum(axis=1) + days.snow + days.pond),
        "runoff": days.runoff,
        "throughfall": days.throughfall,
        "snowfall": days.snowfall,
        "snowmelt": days.melt,
        "infiltration": days.flux[:, 0],
        "potential_evaporation": days.potential_evaporation,
        "potential_transpiration": days.potential_transpiration,
        "snow": days.snow[1:],
        "pond": days.pond[1:],
        "soil_water": days.water[1:].sum(axis=1),
    }
    in_layers = {
        "water_content_m3_m3": flows.water.held[1:] / parameters.thickness,
        "pressure_head_cm": days.head,
        "temperature_degC": days.temperature,
        "drainage_mm": days.flux[:, 1:],
        "uptake_mm": days.uptake,
    }
    dated = {"date": flows.dates.astype("datetime64[s]")}
    return {
        "daily_hydrology": pd.DataFrame(dated | {f"{name}_mm": depth for name, depth in depths.items()}),
        "daily_soil": _by_day_and_layer(parameters, flows, in_layers),
    }


def _species(days: np.ndarray) -> dict[str, np.ndarray]:
    return {"Al_free_molc_m3": days[..., r.FREE_AL], "Al_inorganic_molc_m3": days[..., r.INORGANIC_AL]}


def daily_solution(trace: Trace) -> pd.DataFrame:
    assert trace.speciation is not None
    days = trace.speciation.days
    columns = solution_columns(trace.parameters, days) | {"pH": days[..., r.PH]} | _species(days)
    return _by_day_and_layer(trace.parameters, trace.flows, columns)


def with_species(solution: pd.DataFrame, trace: Trace) -> pd.DataFrame:
    """ReSAM's yearly table, with the pH of the mean activity of H, and the forms of Al, weighted like the rest."""
    assert trace.speciation is not None
    flows, days = trace.flows, trace.speciation.days
    weights = np.maximum(flows.water.drainage, 0.0)
    weights[flows.yearly(weights)[flows.water.year] == 0] = 1.0

    def mean(values: np.ndarray) -> np.ndarray:
        return (flows.yearly(weights * values) / flows.yearly(weights)).ravel()

    means = {name: mean(values) for name, values in _species(days).items()}
    return solution.assign(pH=-np.log10(mean(10.0 ** -days[..., r.PH].astype(float))), **means)


def unreal_chemistry(daily: pd.DataFrame) -> list[str]:
    anions = daily["SO4_molc_m3"] + daily["NO3_molc_m3"] + daily["Cl_molc_m3"]
    faults = {
        f"The pH is outside {_SOIL_PH[0]:g} to {_SOIL_PH[1]:g}": ~daily["pH"].between(*_SOIL_PH),
        "The solution is as salty as sea water": anions > _STRONGEST,
    }
    return [
        f"{words} on {daily.loc[wrong, 'date'].nunique()} days, first in layer {first['layer']} on "
        f"{np.datetime64(first['date'], 'D')}. Those days' concentrations cannot be trusted. Check that layer's water "
        "content and exchange constants."
        for words, wrong in faults.items()
        if wrong.any()
        for first in [daily.iloc[int(wrong.to_numpy().argmax())]]
    ]
