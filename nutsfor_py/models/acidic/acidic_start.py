"""From an ACIDIC set to the model at the start of a run."""

import numpy as np
from scipy.optimize import brentq

from io_formats.problems import NutsforError
from nutsfor_py.models.acidic import pools as p
from nutsfor_py.models.acidic.acidic_days import Model
from nutsfor_py.models.acidic.acidic_entries import CONSTANTS, SELECTIVITIES
from nutsfor_py.models.acidic.acidic_set import AcidicSet
from nutsfor_py.models.acidic.micropore_chemistry import NO_MINERAL, solve_layer
from nutsfor_py.soil.equilibrium import exchange_affinity, gibbsite_constant
from nutsfor_py.soil.ions import BASE_CATIONS, CA, CATIONS, CL, IONS, N_CATIONS, N_IONS, NO3, RCOO, SO4, VALENCE, H
from nutsfor_py.soil.retention import van_genuchten, water_at
from nutsfor_py.soil.richards import new_flow
from nutsfor_py.soil.snow import Snow
from nutsfor_py.soil.soil_column import MM_PER_CM, Column, build_column
from nutsfor_py.soil.speciation import new_aqueous

MACROPORE_HEAD = -10.0  # cm: pF 1, at which the macropores have drained
_CELSIUS = 10.0
_NOT_IN_ACIDIC = ("Al(OH)4-", "CO3-2")
_UNCHANGING_CEC = 1e7  # mol_c beside a m³ of water
_MOST_CHLORIDE = 1e3  # mol_c/m³ that may be added to reach Ca_0


def build_model(parameters: AcidicSet, flow: str, first_day: np.ndarray, warnings: list[object]) -> Model:
    """`first_day` is the run's first `pools.DAY`."""
    site, given = parameters.site, parameters.layers
    shapes = zip(
        *(given[s] for s in ("theta_rc", "theta_sc", "alpha", "n")), 24 * given["K_sc"], given["m"], strict=True
    )
    curves = [van_genuchten(*shape) for shape in shapes]
    column = build_column(curves, parameters.thickness, cell=np.inf, leakage=site["leakage"], deepest_pond=0.0)
    water = new_flow(column, given["h_0"].copy())
    water.openness[:] = flow != "macropores"
    layers = np.zeros(len(curves), p.LAYER)
    _set_pores(layers, parameters, column, flow)
    _set_chemistry(layers, parameters)
    log_k = {species: site[symbol] for symbol, (_, _, species) in CONSTANTS.items() if species}
    log_k |= dict.fromkeys(_NOT_IN_ACIDIC, -np.inf)
    aqueous = new_aqueous(
        layers.size, _CELSIUS, activities=site["activities"] > 0, inorganic_exchange=True, log_k=log_k
    )
    for i in range(layers.size):
        _first_solution(parameters, layers, aqueous, i, first_day, warnings)

    rows = dict.fromkeys(p.Pools._fields, layers.size + 1) | {"site": len(p.PLACES) + len(p.SUMS)}
    pools = p.Pools(**{name: np.zeros((count, p.PARCEL)) for name, count in rows.items()})
    pools.micropores[:-1] = _parcels(MM_PER_CM * water.water, layers["solution"][:, :N_IONS])
    pools.solid[:-1, :N_CATIONS] = layers["cec"][:, None] * layers["fractions"]
    pools.solid[:-1, SO4] = given["SO4_a"] * parameters.soil_mass / 1000
    pools.site[p.OLD_SNOW] = _parcels(np.array([site["W_snow"]]), first_day["concentration"][None])
    pools.site[p.TREES, p.WATER] = site["W_T"]
    constants = p.Site(
        morning_share=site["R_am"],
        rain_intensity=24 * site["R_I"],
        dissolving_rain=site["P_dissolve"],
        deepest_pond=site["z_SS"],
        tree_store=site["W_T"],
        leaves=site["K_L"] * site["A_L"] * 86_400 * 1e-6,
        matrix_flow=flow != "macropores",
        deepest_roots=int(np.flatnonzero(given["fr_rt"])[-1]),
    )
    return Model(constants, Snow(site["T_snow"], site["k_melt"]), layers, aqueous, column, water, pools)


def _parcels(water: np.ndarray, concentrations: np.ndarray) -> np.ndarray:
    return np.column_stack([water[:, None] / p.MM_PER_M * concentrations, water])


def _set_pores(layers: np.ndarray, parameters: AcidicSet, column: Column, flow: str) -> None:
    site, given, thickness = parameters.site, parameters.layers, parameters.thickness
    curves = column.curves[column.soil]
    draining = given["theta_s"] - [water_at(curve, MACROPORE_HEAD) for curve in curves]
    volume = np.maximum(np.where(np.isnan(given["theta_sg"]), draining, given["theta_sg"]), 0.0)
    volume *= (flow != "matrix") & (given["K_sg"] > 0) & (volume > 1e-9)
    layers["room"] = MM_PER_CM * thickness * volume
    layers["conductivity"] = MM_PER_CM * 24 * given["K_sg"] * (volume > 0)
    layers["downhill"] = np.sin(np.radians(site["beta"])) * layers["conductivity"] * thickness / (100 * site["L_slope"])
    layers["walls"] = 4 * layers["room"] / given["d_g"] / (100 * given["x_gc"])  # (10)
    layers["threshold_head"] = given["h_gc"]
    layers["threshold_water"] = MM_PER_CM * thickness * list(map(water_at, curves, given["h_gc"]))
    layers["intake"] = layers["conductivity"] * p.STEP
    layers["root_area"] = np.pi * site["d_R"] / 1000 * site["m_R"] * given["fr_rt"] * site["L_mR"]  # (19)
    own_distance = flow == "matrix" and not np.isnan(site["x_cR_matrix"])
    layers["roots"] = layers["root_area"] / (100 * site["x_cR_matrix" if own_distance else "x_cR"])


def against_calcium(chain: np.ndarray) -> np.ndarray:
    """Gaines-Thomas constants of each cation against Ca, from those of each against the next, on the last axis.

    With E = β·{ion}·y^z for every cation, the paper's k of I against J (50) is β_I^z_J / β_J^z_I, and ours is β².
    """
    log_beta = np.zeros((*chain.shape[:-1], N_CATIONS))
    for i in range(CA - 1, -1, -1):
        log_beta[..., i] = (np.log(chain[..., i]) + VALENCE[i] * log_beta[..., i + 1]) / VALENCE[i + 1]
    for i in range(CA, N_CATIONS - 1):
        log_beta[..., i + 1] = (VALENCE[i + 1] * log_beta[..., i] - np.log(chain[..., i])) / VALENCE[i]
    return np.exp(2 * log_beta)


def _set_chemistry(layers: np.ndarray, parameters: AcidicSet) -> None:
    site, given, per_m2 = parameters.site, parameters.layers, parameters.soil_mass / 1000
    exchangeable = np.column_stack([given[f"{ion}_a"] for ion in CATIONS])
    layers["cec"] = exchangeable.sum(axis=1) * per_m2
    layers["fractions"] = exchangeable / exchangeable.sum(axis=1, keepdims=True)
    layers["affinity"] = exchange_affinity(against_calcium(np.column_stack([given[s] for s in SELECTIVITIES])))
    layers["sulphate_capacity"] = given["SO4_a_max"] * per_m2
    layers["sulphate_affinity"] = 1 / np.where(given["k_SA"] > 0, given["k_SA"], 1.0)
    layers["gibbsite"] = gibbsite_constant(10.0 ** np.array(site["log_k_gibb"]))
    layers["hydroxide"] = given["ctAl_ox"] * per_m2
    number = np.arange(1, layers.size + 1)
    layers["takes_nitrate"], layers["binds_organic"] = number <= site["n_NO3"], number >= site["n_OC"]
    if site["FBC_we"] > 0:
        by_layer = given["rf_we"] * per_m2
        by_ion = np.array([site[f"fr{ion}_we"] if ion in BASE_CATIONS else 0.0 for ion in IONS])
        layers["weathering"] = (
            np.outer(by_layer / by_layer.sum(), by_ion / by_ion.sum()) * site["FBC_we"] / 1000 / 365.25
        )


def _first_solution(
    parameters: AcidicSet, layers: np.ndarray, aqueous: np.ndarray, i: int, day: np.ndarray, warnings: list[object]
) -> None:
    """The solution beside the given exchanger, with the anions of throughfall and the SO4 that the adsorbed implies.

    To reach a given Ca_0, chloride is added or all the anions are diluted.
    """
    given, name = parameters.layers, parameters.layer_names[i]
    anions = np.zeros(N_IONS)
    anions[[NO3, SO4, CL, RCOO]] = day["concentration"][[NO3, SO4, CL, RCOO]]
    anions[NO3] *= not layers["takes_nitrate"][i]
    anions[RCOO] *= not layers["binds_organic"][i]
    if given["SO4_a_max"][i] > 0:
        anions[SO4] = given["k_SA"][i] * given["SO4_a"][i] / (given["SO4_a_max"][i] - given["SO4_a"][i])
    trial = layers.copy()
    trial["cec"], trial["gibbsite"], trial["hold"], trial["solution"][i, H] = _UNCHANGING_CEC, NO_MINERAL, 50.0, 0.01
    trial["hydroxide"] = trial["sulphate_capacity"] = 0.0

    def calcium(strength: float) -> float:
        trial["total"][i, :N_IONS] = min(strength, 1.0) * anions
        trial["total"][i, CL] += max(strength - 1.0, 0.0)
        trial["total"][i, :N_CATIONS] = _UNCHANGING_CEC * layers["fractions"][i]
        if not solve_layer(trial, aqueous, i, 1.0, float(day["carbonic"])):
            raise NutsforError(f'No first solution fits the exchanger of layer "{name}". Check its coefficients.')
        return float(trial["solution"][i, CA])

    wanted = given["Ca_0"][i]
    if np.isnan(wanted):
        calcium(1.0)
    elif calcium(0.0) < wanted < calcium(_MOST_CHLORIDE):
        calcium(brentq(lambda strength: calcium(strength) - wanted, 0.0, _MOST_CHLORIDE, xtol=1e-6))
    else:
        warnings.append(
            f'No solution beside the exchanger of layer "{name}" has its Ca_0, {wanted:g} mmolc/L, so it starts with '
            f"{calcium(1.0):.3g}. Check Ca_0 and the layer's coefficients."
        )
    layers["hold"][i], layers["solution"][i] = trial["hold"][i], trial["solution"][i]
