"""The tables of one ACIDIC run."""

from typing import TYPE_CHECKING

import numpy as np

from nutsfor_py.models.acidic import pools as p
from nutsfor_py.models.acidic.acidic_days import Trace
from nutsfor_py.models.acidic.acidic_set import AcidicSet
from nutsfor_py.results.named_frames import crossed
from nutsfor_py.soil.ions import CATIONS, ELEMENT_IONS, IONS, M2_PER_HA, al_bc_ratio, by_element

if TYPE_CHECKING:
    import pandas as pd

_LAYER_FLUXES = ("micropore_inflow", "macropore_inflow", "to_micropores", "to_macropores", "slope_flow", "uptake")
_WAYS_OUT = ("micropore_drainage", "macropore_drainage", "slope_flow", "runoff")
Columns = dict[str, np.ndarray]


def frames_of(parameters: AcidicSet, flow: str, trace: Trace) -> dict[str, "pd.DataFrame"]:
    dates, sums = parameters.weather.dates, _sums(trace)
    daily = {name: np.diff(parcels, axis=0) for name, parcels in sums.items()}
    depths = {"top_cm": parameters.layers["top"], "bottom_cm": parameters.layers["bottom"]}
    layers = {"layer": np.array(parameters.layer_names, dtype=object)}
    routes = ("input", *_WAYS_OUT, "bypass")
    carried = np.stack([daily[route] for route in routes], axis=1)
    frames = {
        "summary": _summary(sums),
        "bypass": _bypass(sums),
        "routes": crossed(layers, depths | _routes(trace, _supplied(sums)[p.WATER])),
        "water": crossed({"date": dates}, _water(daily, trace)),
        "layer_water": crossed({"date": dates} | layers, depths | _layer_water(parameters, trace)),
        "solution": crossed({"date": dates} | layers, depths | _solution(trace.layers[1:, :-1])),
        "soil": crossed({"date": dates} | layers, depths | _solid(parameters, trace.layers[1:, :-1])),
        "start": crossed(layers, depths | _solution(trace.layers[0, :-1]) | _solid(parameters, trace.layers[0, :-1])),
        "transport": crossed({"date": dates, "route": np.array(routes, dtype=object)}, _amounts(carried)),
        "budget": _budget(parameters, sums, trace),
    }
    for frame in frames.values():
        frame.insert(0, "flow", flow)
    return frames


def _sums(trace: Trace) -> Columns:
    """Parcels of all that has come and gone since the start, by day."""
    site = trace.site
    sums = {name: site[:, p.INPUT + place] for place, name in enumerate(p.SUMS)}
    sums["slope_flow"] = sums.pop("slope")
    sums["thaw"] = site[0, p.OLD_SNOW] - site[:, p.OLD_SNOW]
    return sums | {"micropore_drainage": trace.drained[:, 0], "macropore_drainage": trace.drained[:, 1]}


def _supplied(sums: Columns) -> np.ndarray:
    return sums["input"][-1] + sums["thaw"][-1]


def _percent(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return 100 * part / np.where(whole > 0, whole, np.nan)


def _summary(sums: Columns) -> "pd.DataFrame":
    import pandas as pd

    terms = {"input": _supplied(sums), "transpiration": sums["uptake"][-1]}
    terms |= {name: sums[name][-1] for name in (*_WAYS_OUT, "bypass")}
    row = {f"{name}_mm": [parcel[p.WATER]] for name, parcel in terms.items()}
    return pd.DataFrame(row | {"bypass_percent": [float(_percent(terms["bypass"], terms["input"])[p.WATER])]})


def _bypass(sums: Columns) -> "pd.DataFrame":
    supplied, passed = _supplied(sums)[: p.WATER], sums["bypass"][-1, : p.WATER]
    columns = {"input_molc_ha": M2_PER_HA * supplied, "bypass_molc_ha": M2_PER_HA * passed}
    return crossed({"ion": IONS}, columns | {"bypass_percent": _percent(passed, supplied)})


def _routes(trace: Trace, supplied: np.ndarray) -> Columns:
    totals = {name: trace.layers[name].sum(axis=0) for name in _LAYER_FLUXES}
    columns = {f"{name}_mm": total[:-1] for name, total in totals.items()}
    columns |= {f"{pores}_outflow_mm": totals[f"{pores}_inflow"][1:] for pores in ("micropore", "macropore")}
    entering = totals["to_micropores"][:-1].copy()
    entering[0] += totals["micropore_inflow"][0]
    return columns | {"entering_micropores_percent": _percent(entering, supplied)}


def _water(daily: Columns, trace: Trace) -> Columns:
    water = trace.site[1:, :, p.WATER]
    fluxes = {"throughfall": "input", "transpiration": "uptake"} | {name: name for name in (*_WAYS_OUT, "bypass")}
    stores = {
        "snow": water[:, p.OLD_SNOW] + water[:, p.SNOW],
        "surface": water[:, p.SURFACE],
        "trees": water[:, p.TREES],
        "soil": trace.soil[1:, p.WATER],
    }
    columns = {name: daily[source][:, p.WATER] for name, source in fluxes.items()} | stores
    return {f"{name}_mm": values for name, values in columns.items()}


def _layer_water(parameters: AcidicSet, trace: Trace) -> Columns:
    layers, depth = trace.layers[1:, :-1], 10 * parameters.thickness
    return {
        "micropore_water_m3_m3": layers["micropores"] / depth,
        "macropore_water_m3_m3": layers["macropores"] / depth,
        "head_cm": layers["head"],
        **{f"{name}_mm": layers[name] for name in _LAYER_FLUXES},
    }


def _solution(layers: np.ndarray) -> Columns:
    return {
        "pH": layers["pH"],
        **{f"{ion}_molc_m3": layers["solution"][..., place] for place, ion in enumerate(IONS)},
        "free_Al_molc_m3": layers["free_aluminium"],
        "Al_Bc_mol_mol": al_bc_ratio(layers["solution"]),
    }


def _solid(parameters: AcidicSet, layers: np.ndarray) -> Columns:
    per_kg, cec = 1000 / parameters.soil_mass, sum(parameters.layers[f"{ion}_a"] for ion in CATIONS)
    return {
        **{f"{ion}_a_mmolc_kg": cec * layers["fractions"][..., place] for place, ion in enumerate(CATIONS)},
        "SO4_a_mmolc_kg": per_kg * layers["sulphate"],
        "ctAl_ox_mmolc_kg": per_kg * layers["hydroxide"],
    }


def _amounts(parcels: np.ndarray) -> Columns:
    ions = {f"{ion}_molc_ha": M2_PER_HA * parcels[..., place] for place, ion in enumerate(IONS)}
    return {"water_mm": parcels[..., p.WATER]} | ions


def _budget(parameters: AcidicSet, sums: Columns, trace: Trace) -> "pd.DataFrame":
    """By year. Water is in mm and the elements in mol_c/ha, so the unit has a column."""
    year = parameters.weather.dates.astype("datetime64[Y]")
    edges = np.append(np.unique(year, return_index=True)[1], year.size)
    gains = {name: sums[name] for name in ("input", "weathering")}
    losses = {name: sums[name] for name in ("uptake", *_WAYS_OUT)} | {"organic_precipitate": sums["organic"]}
    stores = {"change_above_ground": trace.site[:, : len(p.PLACES)].sum(axis=1), "change_soil": trace.soil}
    terms = {name: np.diff(parcels[edges], axis=0) for name, parcels in (gains | losses | stores).items()}
    terms["residual"] = sum(terms[name] * (1 if name in gains else -1) for name in terms)
    units = np.array(["mm", *["molc/ha"] * len(ELEMENT_IONS)])
    columns = {name: np.column_stack([term[:, p.WATER], M2_PER_HA * by_element(term)]) for name, term in terms.items()}
    return crossed({"year": parameters.years, "element": ["water", *ELEMENT_IONS]}, {"unit": units} | columns)
