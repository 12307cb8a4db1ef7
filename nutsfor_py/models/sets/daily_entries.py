"""The entries that only a run by day reads: weather, canopy, snow and soil water, and NuCSAM's phosphate."""

from io_formats.parameter_set import OPTIONAL, Entry, Layout
from nutsfor_py.models.sets.declaring import CONTENT, DAILY_WATER, FLUX, VOLUME, YEARLY_WATER, fraction, year

SITE = (
    fraction("sc", "Daily weather: fraction of the soil that the canopy covers.", OPTIONAL),
    Entry("A_wc_max", "mm", "Daily weather: water that the canopy can hold.", 0, 50, OPTIONAL, {"m": 1e3}),
    Entry("R", "mm/d", "Daily weather: mean intensity of rain.", 0.1, 1000, 10, DAILY_WATER),
    Entry("fE_wet", "-", "Daily weather: evaporation from the canopy during rain, over E_r.", 0, 20, 1),
    Entry("fE_wet_winter", "-", "Daily weather: the same in midwinter. fE_wet is then midsummer's.", 0, 20, OPTIONAL),
    Entry("fE_dry", "-", "Daily weather: evaporation from the canopy after rain, over E_r.", 0, 20, 1.5),
    Entry("f_c", "-", "Daily weather: crop factor.", 0, 3, 0.85),
    fraction("f_i", "Daily weather: fraction of interception that lowers transpiration.", 0.141),
    Entry("epsilon", "mm/d^0.5", "Daily weather: evaporation of a drying soil (ours).", 0, 50, 3.5, aliases=("ε",)),
    Entry("h_r", "cm", "Daily weather: pressure head at which uptake starts to fall.", -1e5, -1, -600),
    Entry("h_w", "cm", "Daily weather: pressure head at which uptake stops.", -1e5, -1, -6000),
    Entry("water_table", "cm", "Daily weather: its depth. Without it, free drainage.", 0, 1e4, OPTIONAL, {"m": 100.0}),
    Entry("pond_max", "mm", "Daily weather: water that can stand on the ground (ours).", 0, 1000, 2),
    Entry("T_snow", "degC", "Daily weather: snow falls below this mean, and melts above it (ours).", -5, 5, 0),
    Entry("k_melt", "mm/degC/d", "Daily weather: snowmelt per degree (ours).", 0.1, 20, 2),
    Entry("f_elution", "-", "Daily weather: concentration in meltwater over that in the snow (ours).", 1, 10, 2),
    Entry("Q10", "-", "NuCSAM: rise of the microbes' rates for 10 degrees of warming (ours).", 1, 10, 2),
    Entry("T_KAl", "degC", "NuCSAM: the temperature at which KAl_ox holds.", 0, 40, 10),
    Entry(
        "P_mean",
        "mm/a",
        "Synthetic weather: mean precipitation. T is its mean temperature.",
        0,
        2e4,
        OPTIONAL,
        YEARLY_WATER,
    ),
    Entry("T_amplitude", "degC", "Synthetic weather: half the range of the monthly means.", 0, 30, 7.5),
    Entry("latitude", "degrees", "Synthetic weather: degrees north.", -90, 90, 52),
    Entry("fr_wet_days", "-", "Synthetic weather: share of the days with precipitation.", 0.01, 1, 0.5, {"%": 0.01}),
    Entry("seed", "-", "Synthetic weather: another number gives other weather.", 0, 2**31, 1, whole=True),
)

PHOSPHATE_IN_LAYERS = (
    Entry("PSC", "mmolc/kg", "NuCSAM: phosphate sorption capacity, at one charge per P.", 0, 5e3, 0, CONTENT),
    Entry(
        "KPO4_ad",
        "L/mol",
        "NuCSAM: Langmuir constant of phosphate.",
        0,
        1e10,
        OPTIONAL,
        {"m3/mol": 1e3, "m3/molc": 1e3},
        ("KeH2PO4_ad",),
    ),
    Entry("ctP_ad", "mmolc/kg", "NuCSAM: sorbed phosphate at the start.", 0, 5e3, 0, CONTENT),
    Entry("ctP_t", "mmolc/kg", "NuCSAM: phosphate in minerals.", 0, 5e3, 0, CONTENT),
    Entry("krP_we", "m3/molc/a", "NuCSAM: weathering rate constant of phosphate.", 0, 1e9, 0, aliases=("kP_we",)),
    Entry("cP_e", "molc/m3", "NuCSAM: phosphate in equilibrium with those minerals.", 0, 10, 0),
)
PHOSPHATE_IN_STAND = Entry(
    "ctP", "%", "NuCSAM: content of P. With it, phosphate is run.", 0, 10, OPTIONAL, {"g/kg": 0.1}, ("P",)
)
PHOSPHATE_IN_DEPOSITION = Entry("P_td", "molc/ha/a", "NuCSAM: deposition of P, at one charge per P.", 0, 2e5, 0, FLUX)

WEATHER = Layout(
    "weather",
    "Daily weather in whole years, for NuCSAM. Its years repeat. ReSAM uses it if there is no table water.",
    (
        year("year", "The year."),
        Entry("day", "-", "Day of the year.", 1, 366, None, {"d": 1.0}, ("DOY",), whole=True),
        Entry("P", "mm/d", "Precipitation.", 0, 2000, None, DAILY_WATER),
        Entry("T", "degC", "Mean air temperature.", -70, 60),
        Entry("E_r", "mm/d", "Reference evapotranspiration. Give this or K_in.", 0, 30, OPTIONAL, DAILY_WATER),
        Entry("K_in", "W/m2", "Mean global radiation, for Makkink's equation.", 0, 600, OPTIONAL),
    ),
    key="year",
)

RETENTION = Layout(
    "retention",
    "Optional: measured curves, for layers without theta_s, alpha, n and K_s. A row per layer and suction, from 0.",
    (
        Entry("h", "cm", "Suction, or pressure head without its sign.", 0, 1e7, None, {"m": 100.0, "hPa": 1.02}),
        Entry("theta", "m3/m3", "Water content.", 0.001, 1, None, VOLUME, ("θ",)),
        Entry("K", "cm/d", "Conductivity.", 1e-20, 1e6, None, {"m/d": 100.0}),
    ),
    key="layer",
)
