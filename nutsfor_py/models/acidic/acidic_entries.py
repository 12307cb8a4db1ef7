"""The tables of an ACIDIC set, and each entry's unit, range and default."""

from dataclasses import replace
from itertools import pairwise

from io_formats.parameter_set import OPTIONAL, Entry, Layout
from nutsfor_py.models.sets import entries
from nutsfor_py.models.sets.declaring import CONTENT, VOLUME, fraction, year
from nutsfor_py.soil.ions import BASE_CATIONS, CATIONS, IONS, NUTRIENTS

GIVEN_IONS = tuple(ion for ion in IONS if ion != "RCOO")
SELECTIVITIES = tuple(f"k_{first}_{second}" for first, second in pairwise(CATIONS))
# Table 4: each constant's reaction and log k, and its species in `soil.reactions`.
CONSTANTS = {
    "log_k_H2O": ("H2O = H + OH", -14.53, "OH-"),
    "log_k_CO": ("CO2(g) + H2O = H2CO3", -1.27, ""),
    "log_k_CA": ("H2CO3 = H + HCO3", -6.464, ""),
    "log_k_AlOH": ("Al + H2O = AlOH + H", -5.285, "AlOH+2"),
    "log_k_AlOH2": ("Al + 2 H2O = Al(OH)2 + 2 H", -9.791, "Al(OH)2+"),
    "log_k_AlOH3": ("Al + 3 H2O = Al(OH)3 + 3 H", -15.787, "Al(OH)3"),
    "log_k_AlS": ("Al + SO4 = AlSO4", 3.2, "AlSO4+"),
    "log_k_gibb": ("Al(OH)3(c) + 3 H = Al + 3 H2O", 10.175, ""),
}
_SOLUTION = {"molc/m3": 1.0, "meq/L": 1.0}
_CONDUCTIVITY = {"cm/d": 1 / 24, "m/d": 100 / 24, "mm/s": 360.0}
_DISTANCE = {"cm": 0.01, "mm": 1e-3}
_CO2 = {"atm": 100.0, "bar": 98.7, "ppm": 1e-4}


def _day(symbol: str, meaning: str, default: float | None = None) -> Entry:
    return Entry(symbol, "-", meaning, 1, 366, default, {"d": 1.0}, whole=True)


SITE = Layout(
    "site",
    "An ACIDIC site: the run, the weather, the slope, the trees and the chemical constants.",
    (
        year("start_year", "Year in which the run starts."),
        _day("start_day", "Its first day, counted from 1 January.", 1),
        year("end_year", "Year in which it ends."),
        _day("end_day", "Its last day.", 366),
        Entry("T", "degC", "Synthetic weather: mean temperature of the year.", -20, 40, OPTIONAL),
        *map(entries.SITE.entry, ("P_mean", "T_amplitude", "latitude", "fr_wet_days", "seed")),
        Entry("P_run", "mm/d", "Synthetic weather: scale the run's precipitation to this mean.", 0, 100, OPTIONAL),
        Entry("T_range", "degC", "Maximum less minimum of a day, for weather that has only means.", 0, 30, 8),
        fraction("fr_tf", "Throughfall over precipitation. 1 if the weather gives throughfall.", 0.75),
        fraction("R_am", "Share of a day's rain that starts at midnight. The rest starts at noon.", 0.5),
        Entry("R_I", "mm/h", "Intensity of rain.", 0.001, 500, 2, {"mm/s": 3600.0}),
        Entry("W_snow", "mm", "Water in the snow at the start.", 0, 5000, 0),
        Entry("t_thaw", "d", "Days before that snow starts to melt.", 0, 366, 7, whole=True),
        Entry("t_melt", "d", "Days that it takes to melt.", 1, 366, 14, whole=True),
        replace(entries.SITE.entry("T_snow"), low=-99, meaning="New snow falls below this daily mean (ours)."),
        replace(entries.SITE.entry("k_melt"), meaning="Melt of new snow for each degree above T_snow (ours)."),
        Entry("P_dissolve", "mm", "Water that dissolves 63 % of what is left of an addition (ours).", 0.01, 1e4, 10),
        Entry("beta", "degrees", "Angle of the slope.", 0, 80, 0, aliases=("β", "slope")),
        Entry("L_slope", "m", "Length of the slope.", 0.1, 1e5, 100),
        Entry("z_SS", "mm", "Water that can stand on the surface before it runs off.", 0, 1000, 5),
        fraction("leakage", "Share of free drainage that the bottom allows: 0 on bedrock (ours).", 1),
        Entry("A_L", "m2/m2", "Leaf area index.", 0, 20, None, {"-": 1.0}, ("LAI",)),
        Entry("K_L", "mm/s", "Stomatal conductance.", 0, 20),
        Entry("W_T", "mm", "Water that the trees can store.", 0.01, 100, 5),
        Entry("x_cR", "m", "Distance between micropores and roots.", 1e-4, 1e5, None, _DISTANCE),
        Entry("x_cR_matrix", "m", "The same without macropores, if it differs.", 1e-4, 1e5, OPTIONAL, _DISTANCE),
        Entry("m_R", "kg/m2", "Mass of the fine roots.", 0, 10, 0.4, {"kg/ha": 1e-4}),
        Entry("d_R", "mm", "Their diameter.", 0.01, 10, 1, {"m": 1e3}),
        Entry("L_mR", "m/kg", "Their length per mass.", 1, 1e6, 1e4, {"m/g": 1e3}),
        Entry("v_TG", "g/m2/d", "Stem growth per leaf area, at 1 degree above T_TG.", 0, 5, 0),
        Entry("T_TG", "degC", "Daily mean temperature above which stems grow.", -10, 20, 5),
        Entry("TS_spr", "degC d", "Degree-days above T_TG after which growth starts.", 0, 2000, 50),
        Entry("TS_aut", "degC d", "Degree-days below T_TG, after midsummer, at which it ends.", 0, 2000, 10),
        *(Entry(f"ct{name}_st", "%", f"Content of {name} in stems.", 0, 2, 0, {"g/kg": 0.1}) for name in NUTRIENTS),
        Entry("n_NO3", "-", "Number of top layers from which the trees take all nitrate.", 0, 200, 0, whole=True),
        Entry("n_OC", "-", "First layer in which organic anions precipitate with Al.", 1, 200, OPTIONAL, whole=True),
        Entry("FBC_we", "mmolc/m2/a", "Weathering of base cations.", 0, 5000, 0, {"molc/ha/a": 0.1}),
        *(fraction(f"fr{ion}_we", f"Share of {ion} in it.", 0) for ion in BASE_CATIONS),
        Entry("pCO2_base", "%", "CO2 in the soil air between its two peaks.", 0.001, 20, 0.1, _CO2),
        Entry("pCO2_spr", "%", "CO2 at the spring peak.", 0.001, 20, 1, _CO2),
        _day("day_spr", "Day on which that peak starts.", 91),
        Entry("t_spr", "d", "Its length.", 1, 365, 61),
        Entry("pCO2_aut", "%", "CO2 at the autumn peak.", 0.001, 20, 1, _CO2),
        _day("day_aut", "Day on which that peak starts.", 213),
        Entry("t_aut", "d", "Its length.", 1, 365, 61),
        Entry("activities", "-", "1 to correct for ionic strength, 0 not to.", 0, 1, 1, whole=True),
        *(
            Entry(symbol, "-", f"log k of {reaction}.", log_k - 4, log_k + 4, log_k)
            for symbol, (reaction, log_k, _) in CONSTANTS.items()
        ),
    ),
)

LAYERS = Layout(
    "layers",
    entries.LAYERS.meaning,
    (
        *map(entries.LAYERS.entry, ("top", "bottom", "rho", "fr_rt")),
        Entry("theta_s", "m3/m3", "Water content with all pores full.", 0.02, 1, None, VOLUME),
        Entry("theta_sc", "m3/m3", "Micropores: saturated content. Without it, theta_s.", 0.02, 1, OPTIONAL, VOLUME),
        Entry("theta_rc", "m3/m3", "Micropores: residual content.", 0, 1, 0, VOLUME, ("theta_r",)),
        Entry("theta_sg", "m3/m3", "Macropores: volume. Without it, what drains at 10 cm.", 0, 1, OPTIONAL, VOLUME),
        replace(entries.LAYERS.entry("alpha"), default=None),
        replace(entries.LAYERS.entry("n"), default=None, low=0.1),
        Entry("m", "-", "Van Genuchten: m. Without it, 1 - 1/n.", 0.01, 5, OPTIONAL),
        Entry("K_sc", "cm/h", "Micropores: saturated conductivity.", 1e-6, 1e4, None, _CONDUCTIVITY),
        Entry("K_sg", "cm/h", "Macropores: saturated conductivity.", 0, 1e5, None, _CONDUCTIVITY),
        Entry("d_g", "mm", "Macropores: diameter. Those of 0.3 mm drain at 10 cm.", 1e-3, 100, 0.3, {"m": 1e3}),
        Entry("x_gc", "m", "Distance between macropores and micropores.", 1e-4, 1e9, None, _DISTANCE),
        Entry("h_gc", "cm", "Head above which micropores lose water to macropores.", -1000, 0, -10, {"m": 100.0}),
        Entry("h_0", "cm", "Head in the micropores at the start.", -1e5, -1, -100, {"m": 100.0}),
        *(
            Entry(f"{ion}_a", "mmolc/kg", f"Exchangeable {ion} at the start.", 0, 5000, None, CONTENT, substance=ion)
            for ion in CATIONS
        ),
        *(
            Entry(symbol, "-", f"Gaines-Thomas coefficient of {first} against {second}, in mol/L (50).", 1e-12, 1e14)
            for symbol, (first, second) in zip(SELECTIVITIES, pairwise(CATIONS), strict=True)
        ),
        Entry("SO4_a", "mmolc/kg", "Adsorbed sulphate at the start.", 0, 1000, 0, CONTENT),
        Entry("SO4_a_max", "mmolc/kg", "The most sulphate that can be adsorbed.", 0, 1000, 0, CONTENT),
        Entry("k_SA", "mmolc/L", "Dissolved sulphate at which half of that is adsorbed.", 0, 100, 0, _SOLUTION),
        Entry("Ca_0", "mmolc/L", "Dissolved Ca at first. Without it, from throughfall.", 1e-4, 50, OPTIONAL, _SOLUTION),
        replace(entries.LAYERS.entry("ctAl_ox"), meaning="Al hydroxide that is at equilibrium with the solution."),
        Entry("rf_we", "-", "Weathering of a kg of soil, relative to the other layers.", 0, 1000, 1),
    ),
    key="layer",
    rows=("O", "E", "B", "C"),
)

THROUGHFALL = Layout(
    "throughfall",
    "Concentrations in throughfall and snow. A row holds until the next, every year. Organic anions fill any deficit.",
    (
        _day("day", "Day of the year from which the row holds."),
        *(Entry(ion, "mmolc/L", f"Concentration of {ion}.", 0, 50, 0, _SOLUTION, substance=ion) for ion in GIVEN_IONS),
    ),
    key="day",
    rows=("1",),
)

ADDITIONS = Layout(
    "additions",
    "Optional: fertiliser, ash or a tracer, spread on the ground. H or HCO3 balances its charge.",
    (
        year("year", "The year."),
        _day("day", "Day of the year."),
        *(
            Entry(ion, "molc/ha", f"Amount of {ion}.", 0, 2e5, 0, {"kmolc/ha": 1e3}, substance=ion)
            for ion in GIVEN_IONS[1:-1]
        ),
    ),
    key="year",
)

LAYOUTS = (SITE, LAYERS, THROUGHFALL, ADDITIONS)
