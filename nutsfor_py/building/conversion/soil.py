"""The layers: their water, exchanger, sorption, Al solubility and first-order reactions.

Each layer of the set becomes one layer of the site. That includes the litter layer, because NutsFor's own litter has
no exchanger, water or roots.
"""

import numpy as np

from nutsfor_py.building.conversion.draft import MICROMOL_PER_MOL, Draft, symbols
from nutsfor_py.building.site_values import QUARTZ_DENSITY
from nutsfor_py.engine.quirks import SOIL_CO2_SCALE
from nutsfor_py.models.resam.run import Trace
from nutsfor_py.models.resam.start import by_cation
from nutsfor_py.site.parameters import AXES, LANGMUIR, PARAMETERS
from nutsfor_py.site.solutes import AIR_CO2
from nutsfor_py.soil import retention
from nutsfor_py.soil.ions import AL, CATIONS, IONS, LITRES_PER_M3, N_CATIONS, NH4, NO3, VALENCE, H

LEAST_GIBBSITE = 4.0  # log K: the least that is usual in a site. Such a layer dissolves next to no Al
LEAST_SELECTIVITY = 1e-12  # NutsFor takes no 0
LEAST_AVAILABLE_WATER = 0.1  # %: NutsFor needs a field capacity above the wilting point
TRACE_HALF_SATURATION = 1e-3  # µmol/L; at 0, NH4 / (NH4 + Ks) has no value in a layer without NH4
_FRACTIONS = symbols("layers.fr{}", (*CATIONS, "BC"))
_CONSTANTS = symbols("layers.K{}_ex", tuple(ion for ion in CATIONS if ion != "Ca"))
_CURVE = "layers.theta_s layers.theta_r layers.alpha layers.n layers.theta"


def add_soil(draft: Draft, trace: Trace) -> None:
    _profile(draft)
    _retention(draft)
    _exchanger(draft, trace)
    _solution(draft, trace)
    _sorption(draft, trace)
    _reactions(draft, trace)


def selectivities(gaines_thomas: np.ndarray) -> np.ndarray:
    """(E / [M]) ([H] / E_H)^z in mmol/L, from constants against Ca in mol/L. Cations are on the last axis."""
    valence = VALENCE[:N_CATIONS]
    return np.sqrt(gaines_thomas / gaines_thomas[..., [H]] ** valence) * LITRES_PER_M3 ** (valence - 1.0)


def along(axis: str, by_ion: np.ndarray) -> np.ndarray:
    """From ReSAM's ions on the last axis to one of NutsFor's axes. A species that ReSAM lacks is 0."""
    absent = np.zeros(by_ion.shape[:-1])
    return np.stack([by_ion[..., IONS.index(name)] if name in IONS else absent for name in AXES[axis]], axis=-1)


def _profile(draft: Draft) -> None:
    layers = draft.parameters.layers
    depths = "layers.top layers.bottom"
    draft.derive("soil.thickness", layers["bottom"] - layers["top"], depths, "bottom - top.")
    draft.derive("soil.depth", layers["bottom"] - layers["top"][0], depths, "Counted from the top of the first layer.")
    draft.copy("soil.bulk_density", layers["rho"], "layers.rho")
    draft.default({"soil.solid_density": QUARTZ_DENSITY}, "That of quartz. The mineral areas allow for it.")
    draft.default({"soil.stoniness": 0}, "ReSAM's contents are per kg of the whole soil.")
    draft.copy("soil.uptake_fraction", layers["fr_rt"][:, None], "layers.fr_rt", "The same for every nutrient.")


def _retention(draft: Draft) -> None:
    layers = draft.parameters.layers
    curve = ~np.isnan(layers["n"])
    pores = np.maximum(1 - layers["rho"] / QUARTZ_DENSITY, layers["theta"])

    def percent(head: float, without_curve: np.ndarray) -> np.ndarray:
        return 100 * np.where(curve, retention.water_content(layers, head), without_curve)

    def put(name: str, value: np.ndarray, from_curve: str, otherwise: str) -> None:
        how = f"{from_curve} " * bool(curve.any()) + f"Without a retention curve: {otherwise}" * (not curve.all())
        draft.derive(name, value, _CURVE, how.strip())

    wilting = percent(retention.WILTING_POINT_HEAD, layers["theta"] / 2)
    capacity = np.maximum(percent(retention.FIELD_CAPACITY_HEAD, layers["theta"]), wilting + LEAST_AVAILABLE_WATER)
    saturation = np.maximum(percent(0.0, pores), capacity)
    put("soil.wilting_point", wilting, "The Van Genuchten curve at 1500 kPa.", "assumed to be half of theta.")
    put("soil.field_capacity", capacity, "The Van Genuchten curve at 33 kPa.", "theta.")
    put("soil.saturation", saturation, "theta_s.", f"the pore space, 1 - rho / {QUARTZ_DENSITY:g}.")


def _exchanger(draft: Draft, trace: Trace) -> None:
    capacity = draft.parameters.layers["CEC"] / 10
    draft.copy("soil.cec", capacity, "layers.CEC")
    how = "CEC times the fractions, as they are after any initialisation period."
    if draft.parameters.gives("layers.frBC"):
        how += " frBC is divided as in ReSAM: so that the base cations dissolve in the proportions of the deposition."
    exchangeable = along("exchanged", trace.states.fractions[0]) * capacity[:, None]
    draft.derive("soil.exchangeable", exchangeable, f"layers.CEC {_FRACTIONS}", how)
    constants = selectivities(by_cation(draft.parameters, "K{}_ex", absent=1.0))
    draft.derive(
        "soil.selectivity",
        np.maximum(along("cation", constants), LEAST_SELECTIVITY),
        _CONSTANTS,
        "The same equilibria against H in mmol/L: 1000^(z-1) sqrt(KX_ex / KH_ex^z), with KCa_ex = 1.",
    )


def _solution(draft: Draft, trace: Trace) -> None:
    draft.derive(
        "soil.solution",
        along("solute", trace.states.solution[0] / VALENCE) * MICROMOL_PER_MOL / LITRES_PER_M3,
        "",
        "ReSAM's solution at the start, after any initialisation period.",
    )
    moles = trace.states.solution[1:] / VALENCE / LITRES_PER_M3
    solubility = np.log10(np.maximum(moles[..., AL] / moles[..., H] ** 3, 10**LEAST_GIBBSITE))
    draft.derive(
        "soil.pk_gibbsite",
        solubility.mean(axis=0),
        "layers.KAl_ox layers.ctAl_ox layers.kEl1 layers.kEl2",
        f"The mean of log10([Al] / [H]^3) over ReSAM's run, and at least {LEAST_GIBBSITE:g}. That is log10 KAl_ox in a"
        " saturated layer, and less where the Elovich rate keeps the layer undersaturated.",
    )
    draft.default({"chemistry.aluminium_pk": 14}, "So high that all Al is Al3+, as in ReSAM.")
    _carbon_dioxide(draft)
    draft.default(
        {"chemistry.phosphoric_acid_pk": [2.15, 7.2, 12.35], "chemistry.carbonate_pk": [1.47, 6.35, 10.33]},
        "The usual constants at 25 degC. They have no effect on this site.",
    )


def _carbon_dioxide(draft: Draft) -> None:
    pressure = draft.parameters.layers["pCO2"]
    if draft.revised:
        most = PARAMETERS["soil.pco2"].possible.high
        how = f"In multiples of the air's {AIR_CO2:g} atm, as the revised rules take it, and at most {most:g}."
        draft.derive("soil.pco2", np.minimum(pressure / AIR_CO2, most), "layers.pCO2", how)
    else:
        draft.derive(
            "soil.pco2",
            np.maximum(-np.log10(pressure / SOIL_CO2_SCALE), 0.0),
            "layers.pCO2",
            f"-log10(pCO2 / {SOIL_CO2_SCALE:g}), because the charge balance of these rules scales the pressure by that"
            f" much. It cannot go below 0, so the pressure is at most {SOIL_CO2_SCALE:g} bar.",
        )


def _sorption(draft: Draft, trace: Trace) -> None:
    layers = draft.parameters.layers
    sulphate = np.array(AXES["anion"]) == "SO4"
    sorbs = layers["KSO4_ad"] > 0
    micromol_per_kg = MICROMOL_PER_MOL / 2 / trace.profile.mass
    draft.derive("chemistry.isotherm", LANGMUIR, "", "Langmuir's, as in ReSAM.")
    draft.derive(
        "soil.sorption_1",
        np.outer(trace.profile.sulphate_capacity * micromol_per_kg * sorbs, sulphate),
        "layers.SSC",
        "SO4: SSC, or 2 % of ctAl_ox without it, in moles. PO4 and Cl are not sorbed.",
    )
    half_saturation = MICROMOL_PER_MOL / np.where(sorbs, layers["KSO4_ad"], MICROMOL_PER_MOL)
    draft.derive(
        "soil.sorption_2",
        np.where(sulphate, half_saturation[:, None], 1.0),
        "layers.KSO4_ad",
        "SO4: 1 / KSO4_ad. The 1 for PO4 and Cl has no effect.",
    )
    adsorbed = np.outer(trace.states.sorbed_sulphate[0] * micromol_per_kg, sulphate)
    draft.derive("soil.adsorbed", adsorbed, "layers.SSC layers.KSO4_ad", "The isotherm at the first solution.")


def _reactions(draft: Draft, trace: Trace) -> None:
    """NutsFor takes a share s of what the month's mixed water V holds, which is s / (1 − s) · V · c at steady state."""
    flows, thickness = trace.flows, draft.parameters.thickness
    years = draft.parameters.years.size
    infiltration = (flows.precipitation - flows.interception).sum() / years
    inflow = np.append(infiltration, trace.drainage.mean(axis=0)[:-1])
    mixed = draft.values["soil.field_capacity"] / 100 * thickness + inflow / 12

    # Each month NutsFor's roots also free a part of the exchangeable NH4: nitrate's share of the mineral N.
    solution, sorbed = (
        trace.states.solution.mean(axis=0),
        trace.profile.cec * trace.states.fractions[..., NH4].mean(axis=0),
    )
    nitrate, ammonium = mixed * solution[:, NO3], mixed * solution[:, NH4]
    with np.errstate(invalid="ignore", divide="ignore"):
        freed = np.where(ammonium > 0, nitrate / (nitrate + ammonium + sorbed) * sorbed / ammonium, 0.0)

    def share(rate: np.ndarray, exposed: np.ndarray) -> np.ndarray:
        cleared = rate / 12 * flows.water.held.mean(axis=0)
        return cleared / (cleared + exposed)

    how = (
        "The monthly share with the same steady state: x / (1 + x), where x is {} / 12, times ReSAM's water in the"
        " layer, over the field capacity plus a mean month's inflow."
    )
    also = " That water counts for more where NutsFor's roots free exchangeable NH4, by ReSAM's means of the run."
    nitrified, protonated = (
        share(trace.profile.nitrification, mixed * (1 + freed)),
        share(trace.profile.protonation, mixed),
    )
    draft.derive("soil.nitrification_rate", nitrified, "site.kr_ni layers.rf_ni", how.format("kr_ni rf_ni") + also)
    draft.derive(
        "som.doc_decomposition",
        protonated,
        "site.kr_pr layers.rf_pr",
        "Decay of DOC stands for the protonation of organic anions. " + how.format("kr_pr rf_pr"),
    )
    draft.default(
        dict.fromkeys(
            ["soil.nitrification_half_saturation", "litter.nitrification_half_saturation"], TRACE_HALF_SATURATION
        ),
        "So low that nitrification is of the first order, as in ReSAM.",
    )
    draft.default({"litter.nitrification_rate": 0}, "What the litter releases is nitrified in layer 1.")
