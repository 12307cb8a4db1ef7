"""SMART's one layer from a ReSAM parameter set, by averaging over depth (section 5.3 of Kros et al., 1996)."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from io_formats.problems import InputError, Problem
from io_formats.tables.measurements import Column, parse_settings
from nutsfor_py.models.resam import start
from nutsfor_py.models.resam.records import Profile, State
from nutsfor_py.models.resam.run import starting_state
from nutsfor_py.models.resam.stand import stand_fluxes
from nutsfor_py.models.resam.water import hydrology
from nutsfor_py.models.sets.parameter_set import ParameterSet
from nutsfor_py.models.smart.prepared import Prepared
from nutsfor_py.models.smart.records import BASE_AFFINITY, SOIL, Inputs
from nutsfor_py.soil import equilibrium
from nutsfor_py.soil.ions import (
    AL,
    CA,
    CL,
    LITRES_PER_M3,
    M2_PER_HA,
    MG,
    N_CATIONS,
    N_IONS,
    NUTRIENT_ION,
    SO4,
    VALENCE,
    H,
)
from nutsfor_py.soil.mass_balance import sea_salt

_SULPHATE_RANGE = np.linspace(0.1, 2.0, 20)  # mol_c/m³, over which one isotherm is fitted to those of the layers

# What can be set in place of the averages: the constants of the report's Tables 5.6 and 5.7.
SETTINGS = (
    Column("KAl_ox", "L²/mol²", "[Al]/[H]³ beside Al hydroxide", 1e2, 1e12),
    Column("KAl_ex", "mol/L", "Gaines-Thomas constant of Al against base cations", 1e-9, 1e12),
    Column("KH_ex", "L/mol", "Gaines-Thomas constant of H against base cations", 1e-6, 1e12),
    Column("KSO4_ad", "L/mol", "Langmuir constant of sulphate", 0, 1e8),
    Column("FBC_we", "molc/ha/yr", "Weathering of Ca + Mg", 0, 200_000),
    Column("fr_ni", "", "Part of the surplus NH4 that is nitrified", 0, 1),
    Column("fr_de", "", "Part of the surplus NO3 that is denitrified", 0, 1),
)
_FIELDS: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "KAl_ox": ("gibbsite", equilibrium.gibbsite_constant),
    "KAl_ex": ("al_affinity", lambda constant: np.sqrt(constant) / (3 * LITRES_PER_M3)),
    "KH_ex": ("h_affinity", lambda constant: np.sqrt(constant) / LITRES_PER_M3),
    "KSO4_ad": ("sulphate_affinity", equilibrium.sulphate_affinity),
    "fr_ni": ("nitrified", float),
    "fr_de": ("denitrified", float),
}


def prepare_set(
    parameters: ParameterSet, depth: float | None, critical_ratio: float, settings: Mapping[str, float | str]
) -> Prepared:
    """The mineral soil down to `depth` in cm, which must be the bottom of a layer, or all of it."""
    given = parse_settings(settings, SETTINGS)
    site, bottoms = parameters.site, parameters.layers["bottom"]
    depth = bottoms[-1] if depth is None else depth
    above = bottoms <= depth + 1e-9
    mineral = above & (bottoms > 0)
    if not mineral.any() or not np.isclose(bottoms[mineral][-1], depth):
        choices = ", ".join(f"{bottom:g}" for bottom in bottoms[bottoms > 0])
        raise InputError(Problem(f"No layer of the set ends at {depth:g} cm.", f"Choose a depth from: {choices}."))
    lowest = np.flatnonzero(mineral)[-1]

    flows, profile, stand = hydrology(parameters), start.build_profile(parameters), stand_fluxes(parameters)
    state = starting_state(parameters)
    drainage, held = flows.yearly(flows.water.drainage), flows.water.held.mean(axis=0)
    passing = drainage.mean(axis=0)
    if passing[lowest] <= 0:
        raise InputError(Problem(f"No water drains at {depth:g} cm.", "SMART needs some. Check the weather."))

    def reacted(rate: np.ndarray) -> np.ndarray:
        """The part of a solute that has reacted below each layer, on its way down through well-mixed layers."""
        return 1 - np.cumprod(1 / (1 + rate * held / np.maximum(passing, 1e-9)))

    nitrified, denitrified = reacted(profile.nitrification), reacted(profile.denitrification)
    if not np.isnan(site["fr_ni"]):  # that of the whole profile, of which the upper layers do their share
        nitrified = site["fr_ni"] * (nitrified / nitrified[-1] if nitrified[-1] else np.ones_like(nitrified))

    soil = np.zeros(1, SOIL)
    values = {
        "held": held[mineral].sum(),
        "drainage": passing[lowest],
        **_exchanger(profile, state, mineral, held),
        **_sulphate(profile, mineral),
        "gibbsite": profile.gibbsite[lowest],
        "calcite": profile.calcite[lowest],
        "carbonate": state.carbonate[mineral].sum(),
        "carbonic": profile.carbonic[lowest],
        "organic_acid": site["RCOO_T"],
        "organic_acid_constant": LITRES_PER_M3 * 10 ** -site["pK_pr"],
        "nitrified": nitrified[lowest],
        "denitrified": denitrified[lowest] if np.isnan(site["fr_de"]) else site["fr_de"],
        "carbon": site["C_pool"],
        "cn": site["CN"],
        "cn_minimum": site["CN_min"],
        "cn_critical": site["CN_cr"],
        "critical_ratio": critical_ratio,
    }
    values |= {field: convert(given[name]) for name, (field, convert) in _FIELDS.items() if name in given}
    covered = state.sorbed_sulphate[mineral].sum() / (values["sulphate_capacity"] or np.nan)
    has_history = site["init_years"] > 0 or parameters.gives("layers.frSO4_ad")
    sorbs = has_history and covered < 1 and values["sulphate_affinity"] > 0  # then it starts with what ReSAM has sorbed
    values["sulphate"] = covered / (1 - covered) / values["sulphate_affinity"] if sorbs else np.nan
    for name, value in values.items():
        soil[name] = value

    weathering, uptake = np.zeros((1, N_IONS)), np.zeros((parameters.years.size, N_IONS))
    weathering[0, :N_CATIONS] = start.silicate_weathering(profile, state)[mineral].sum(axis=0)
    if "FBC_we" in given:
        weathering[0, [CA, MG]] = given["FBC_we"] / M2_PER_HA, 0.0
    uptake[:, NUTRIENT_ION] = stand.growth * profile.roots[above].sum()
    deposition = _lumped(stand.deposition)
    marine = np.minimum(sea_salt("S", "Cl", deposition[:, CL]), deposition[:, SO4])
    deposition[:, SO4] -= marine
    inputs = Inputs(
        soil=soil,
        weathering=_lumped(weathering),
        deposition=np.ones((1, N_IONS)),
        marine_sulphate=np.ones(1),
        uptake=np.ones((1, N_IONS)),
        deposition_factor=deposition,
        marine_factor=marine,
        uptake_factor=_lumped(uptake),
        drainage_factor=drainage[:, lowest] / passing[lowest],
    )
    layer = f"The mineral soil from 0 to {depth:g} cm."
    layer += f" Set in place of the averages: {', '.join(given)}." if given else ""
    return Prepared([parameters.name], parameters.years, inputs, np.array([True]), [layer], parameters.warnings)


def _lumped(amounts: np.ndarray) -> np.ndarray:
    """With Mg added to Ca, on the last axis."""
    lumped = amounts.copy()
    lumped[..., CA] += lumped[..., MG]
    lumped[..., MG] = 0.0
    return lumped


def _exchanger(profile: Profile, state: State, layers: np.ndarray, held: np.ndarray) -> dict[str, float]:
    """The constants that put the mean exchanger in equilibrium with the mean solution."""
    cec = profile.cec[layers]
    fractions = _lumped(np.average(state.fractions[layers], axis=0, weights=cec))
    solution = _lumped(np.average(state.solution[layers], axis=0, weights=held[layers]))

    def affinity(ion: int) -> float:
        if fractions[ion] == 0 or fractions[CA] == 0:  # the start says nothing of this constant: take the layers' own
            return max(float(np.average(profile.affinity[layers, ion], weights=cec)), 1e-30)
        hold = np.sqrt(fractions[CA] / (BASE_AFFINITY * solution[CA]))
        return float(fractions[ion] / (solution[ion] * hold ** VALENCE[ion]))

    return {"cec": cec.sum(), "h_affinity": affinity(H), "al_affinity": affinity(AL), "base_saturation": fractions[CA]}


def _sulphate(profile: Profile, layers: np.ndarray) -> dict[str, float]:
    capacity = profile.sulphate_capacity[layers]

    def covered(affinity: np.ndarray | float) -> np.ndarray:
        load = np.outer(_SULPHATE_RANGE, affinity)
        return load / (1 + load)

    sorbed = covered(profile.sulphate_affinity[layers]) @ capacity
    fit = minimize_scalar(
        lambda log: ((capacity.sum() * covered(np.exp(log))[:, 0] - sorbed) ** 2).sum(),
        bounds=(-20, 12),
        method="bounded",
        options={"xatol": 1e-9},
    )
    return {"sulphate_capacity": capacity.sum(), "sulphate_affinity": np.exp(fit.x)}
