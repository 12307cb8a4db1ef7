"""The constants and the first state of a run, from a parameter set."""

import numpy as np
from scipy.optimize import brentq

from nutsfor_py.models.resam.organic import first_pools
from nutsfor_py.models.resam.records import Profile, Stand, State
from nutsfor_py.models.resam.water import Hydrology
from nutsfor_py.models.sets.parameter_set import ParameterSet
from nutsfor_py.soil import equilibrium
from nutsfor_py.soil.ions import (
    AL,
    CA,
    CATIONS,
    CL,
    HCO3,
    LITRES_PER_M3,
    N_CATIONS,
    NA,
    NH4,
    NITROGEN,
    NO3,
    PO4,
    SO4,
    VALENCE,
    H,
)

BASES = slice(CA, NA + 1)
_NEUTRAL = 1e-4  # mol_c/m³ of H
_TRACE = 1e-6  # mol_c/m³
_LEAST_DRAINAGE = 0.02  # m/a: a drier layer starts at the concentrations that this would give


def by_cation(parameters: ParameterSet, pattern: str, absent: float = 0.0) -> np.ndarray:
    """[layer, cation] of the layer entries whose symbols follow a pattern, such as `K{}_ex`."""
    missing = np.full(len(parameters.layer_names), absent)
    return np.column_stack([parameters.layers.get(pattern.format(ion), missing) for ion in CATIONS])


def build_profile(parameters: ParameterSet) -> Profile:
    site, layers = parameters.site, parameters.layers
    return Profile(
        mass=parameters.soil_mass,
        roots=layers["fr_rt"],
        cec=parameters.pool("CEC"),
        affinity=equilibrium.exchange_affinity(by_cation(parameters, "K{}_ex", absent=1.0)),
        sulphate_capacity=parameters.pool("SSC"),
        sulphate_affinity=equilibrium.sulphate_affinity(layers["KSO4_ad"]),
        gibbsite=equilibrium.gibbsite_constant(layers["KAl_ox"]),
        calcite=equilibrium.calcite_constant(site["KCa_cb"], site["KCO2"], layers["pCO2"]),
        carbonic=equilibrium.carbonic_constant(site["KCO2"], layers["pCO2"]),
        elovich_rate=layers["kEl1"],
        elovich_exponent=layers["kEl2"],
        carbonate_rate=np.full(len(parameters.layer_names), site["krCa_cb"]),
        silicate_rate=by_cation(parameters, "kr{}_we"),
        silicate_order=np.array([site.get(f"alpha_{ion}", 0.0) for ion in CATIONS]),
        nitrification=site["kr_ni"] * layers["rf_ni"],
        halving_acidity=np.inf if np.isnan(site["pH_ni"]) else LITRES_PER_M3 * 10 ** -site["pH_ni"],
        denitrification=site["kr_de"] * layers["rf_de"],
        protonation=site["kr_pr"] * layers["rf_pr"],
    )


def silicate_weathering(profile: Profile, state: State) -> np.ndarray:
    """[layer, cation] in mol_c/m²/a, at the state's pH (28)."""
    hydrogen = state.solution[:, [H]] / LITRES_PER_M3
    return profile.silicate_rate * state.silicates * hydrogen**profile.silicate_order


def first_state(parameters: ParameterSet, profile: Profile, stand: Stand, flows: Hydrology) -> State:
    """The exchanger is the set's own. The solution carries the first year's anions, in equilibrium with it."""
    drainage = np.maximum(flows.yearly(flows.water.drainage)[0], _LEAST_DRAINAGE)
    supply = np.maximum(stand.deposition[0] / drainage[:, None], 0.0)
    solution = np.zeros_like(supply)
    solution[:, [SO4, CL]] = supply[:, [SO4, CL]]
    nitrogen = stand.deposition[0, NH4] * (profile.nitrification > 0) + stand.deposition[0, NO3]
    solution[:, NO3] = np.maximum(nitrogen - stand.growth[0, NITROGEN] * profile.roots.cumsum(), 0.0) / drainage
    filled = parameters.layers["frSO4_ad"]
    given = ~np.isnan(filled)
    solution[given, SO4] = filled[given] / (1 - filled[given]) / profile.sulphate_affinity[given]

    fractions, hold = by_cation(parameters, "fr{}"), np.empty(drainage.size)
    carbonate = parameters.pool("ctCa_cb")
    for layer in range(drainage.size):
        lumped = np.nan_to_num(parameters.layers["frBC"][layer])
        bases = np.maximum(supply[layer, BASES], _TRACE)
        if carbonate[layer] > 0:
            bases[0] += np.cbrt(profile.calcite[layer] * profile.carbonic[layer] ** 2)  # Ca in water beside calcite
        hold[layer] = _balance(profile, layer, carbonate[layer] > 0, lumped, bases, solution[layer], fractions[layer])

    sorbed_phosphate, mineral_phosphate = np.zeros((2, drainage.size))
    if "P" in parameters.nutrients:
        layers = parameters.layers
        sorbed_phosphate, mineral_phosphate = parameters.pool("ctP_ad"), parameters.pool("ctP_t")
        empty = (layers["PSC"] - layers["ctP_ad"]) * layers["KPO4_ad"] / LITRES_PER_M3
        solution[:, PO4] = layers["ctP_ad"] / np.where(empty > 0, empty, np.inf)
    sulphate = profile.sulphate_affinity * solution[:, SO4]
    return State(
        solution=solution,
        fractions=fractions,
        hold=hold,
        sorbed_sulphate=profile.sulphate_capacity * sulphate / (1 + sulphate),
        hydroxide=parameters.pool("ctAl_ox"),
        carbonate=carbonate,
        silicates=by_cation(parameters, "ct{}_pm") * profile.mass[:, None] / 1000,
        sorbed_phosphate=sorbed_phosphate,
        mineral_phosphate=mineral_phosphate,
        dead=first_pools(parameters),
        canopy=np.zeros_like(solution[0]),
        surface=np.zeros_like(solution[0]),
        groundwater=solution[-1].copy(),
    )


def _balance(
    profile: Profile,
    layer: int,
    calcareous: bool,
    lumped: float,
    bases: np.ndarray,
    solution: np.ndarray,
    fractions: np.ndarray,
) -> float:
    """Fill in the cations that are in equilibrium with the exchanger and balance the anions. Returns the hold.

    A `lumped` fraction of base cations is divided so that they are dissolved in the proportions of `bases`.
    """
    anions = solution.sum()

    def excess_charge(log_hold: float) -> float:
        binding = profile.affinity[layer] * np.exp(log_hold * VALENCE[:N_CATIONS])
        if lumped:
            fractions[BASES] = lumped * binding[BASES] * bases / (binding[BASES] @ bases)
        solution[:N_CATIONS] = np.divide(fractions, binding, out=np.zeros(N_CATIONS), where=binding > 0)
        if calcareous and solution[CA] > 0:
            solution[H] = np.sqrt(solution[CA] / profile.calcite[layer])
        elif fractions[H] == 0:
            solution[H] = np.cbrt(solution[AL] / profile.gibbsite[layer]) or _NEUTRAL
        solution[HCO3] = profile.carbonic[layer] / solution[H]
        return float(solution[:N_CATIONS].sum() - solution[HCO3] - anions)

    log_hold = brentq(excess_charge, -60, 60, xtol=1e-14, maxiter=500)
    excess_charge(log_hold)
    return float(np.exp(log_hold))
