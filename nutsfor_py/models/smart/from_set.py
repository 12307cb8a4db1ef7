"""SMART's one layer from a ReSAM parameter set, by averaging over depth (section 5.3 of Kros et al., 1996)."""

import numpy as np
from scipy.optimize import minimize_scalar

from io_formats.problems import InputError, Problem
from nutsfor_py.models.resam import start
from nutsfor_py.models.resam.records import Profile, State
from nutsfor_py.models.resam.run import starting_state
from nutsfor_py.models.resam.stand import stand_fluxes
from nutsfor_py.models.resam.water import hydrology
from nutsfor_py.models.sets.parameter_set import ParameterSet
from nutsfor_py.models.smart.prepared import Prepared
from nutsfor_py.models.smart.records import BASE_AFFINITY, SOIL, Inputs
from nutsfor_py.soil.ions import AL, CA, CL, LITRES_PER_M3, MG, N_CATIONS, N_IONS, NUTRIENT_ION, SO4, VALENCE, H
from nutsfor_py.soil.mass_balance import sea_salt

_SULPHATE_RANGE = np.linspace(0.1, 2.0, 20)  # mol_c/m³, over which one isotherm is fitted to those of the layers


def prepare_set(parameters: ParameterSet, depth: float | None, critical_ratio: float) -> Prepared:
    """The mineral soil down to `depth` in cm, which must be the bottom of a layer, or all of it."""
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

    def reacting(rate: np.ndarray, given: float) -> float:
        """The part of a solute that reacts on its way down through well-mixed layers."""
        return float(1 - np.prod((passing / (passing + rate * held))[above])) if np.isnan(given) else given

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
        "nitrified": reacting(profile.nitrification, site["fr_ni"]),
        "denitrified": reacting(profile.denitrification, site["fr_de"]),
        "carbon": site["C_pool"],
        "cn": site["CN"],
        "cn_minimum": site["CN_min"],
        "cn_critical": site["CN_cr"],
        "critical_ratio": critical_ratio,
    }
    for name, value in values.items():
        soil[name] = value

    weathering, uptake = np.zeros((1, N_IONS)), np.zeros((parameters.years.size, N_IONS))
    weathering[0, :N_CATIONS] = start.silicate_weathering(profile, state)[mineral].sum(axis=0)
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
