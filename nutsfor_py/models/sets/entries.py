"""Every entry of a parameter set, declared once. The reader, its checks and the template all come from here."""

from io_formats.parameter_set import OPTIONAL, Entry, Layout
from nutsfor_py.models.sets import daily_entries
from nutsfor_py.models.sets.declaring import (
    CONTENT,
    FLUX,
    MASS,
    VOLUME,
    YEARLY_WATER,
    fraction,
    rate,
    year,
)
from nutsfor_py.soil.ions import BASE_CATIONS, CATIONS, DEPOSITED, NUTRIENTS

PARTS = ("leaves", "branches", "stems", "roots", "litter", "dead roots")
FLOOR_PARTS = ("fermented", "humus", "fermented roots", "soil humus")  # optional rows
FLOOR_RATES = ("kr_tr_lt", "kr_mi_fm", "kr_tr_fm", "kr_mi_hu")

SITE = Layout(
    "site",
    "What holds for the whole site. Under source, say where a value comes from.",
    (
        year("start_year", "First year of the run."),
        year("end_year", "Last year of the run."),
        Entry(
            "init_years",
            "a",
            "Years run before the first, with minerals and organic matter held.",
            0,
            1000,
            0,
            {"-": 1.0},
            whole=True,
        ),
        Entry(
            "T", "degC", "Mean temperature of air and soil. For a converted site, and synthetic weather.", -20, 40, 8
        ),
        *(
            fraction(f"fr{ion}_fu", f"Fraction of the dry deposition of {ion} that leaves take up.", 0)
            for ion in ("NH4", "H", "NO3", "SO4")
        ),
        *(
            fraction(f"fr{ion}_fe", f"Share of {ion} in what leaves exude for the NH4 and H they take up.", 0)
            for ion in ("Ca", "Mg", "K")
        ),
        Entry("age", "a", "Age of the stand at the start.", 0, 2000),
        rate("kr_grl", "Logistic growth constant.", 2),
        Entry("Am_st_mx", "kg/ha", "Largest mass of stems.", 0, 5e6, None, MASS, ("Am_st_max",)),
        Entry("t05", "a", "Age at which the stems have half that mass.", 0, 2000, aliases=("t50",)),
        Entry("fr_brst", "-", "Growth of branches per unit growth of stems.", 0, 5),
        rate("kr_lf", "Litterfall rate constant.", 1, None, "k_lf"),
        rate("kr_rd", "Root decay rate constant.", 20, None, "k_rd"),
        fraction("fr_re", "Fraction of N withdrawn from leaves and roots before they die.", 0),
        Entry("FN_td_min", "molc/ha/a", "N deposition below which N contents are ctN_min.", 0, 1e5, 1500, FLUX),
        Entry("FN_td_max", "molc/ha/a", "N deposition above which N contents are ctN_max.", 0, 1e5, 7000, FLUX),
        rate("kr_ctN", "Rate at which N contents follow deposition. Without it, at once.", 100, OPTIONAL),
        fraction("fr_mi", "Fraction of litterfall that is mineralised as it falls.", 0),
        rate("kr_mi_lt", "Mineralisation rate constant of litter.", 10, None, "k_mi_lt"),
        rate(
            "kr_mi_rn",
            "That of dead roots. With a forest floor it may be left out, and is then kr_mi_lt.",
            10,
            OPTIONAL,
            "k_mi_rn",
        ),
        rate("kr_tr_lt", "Forest floor: rate at which litter turns into fermented matter.", 10, OPTIONAL, "k_tr_lt"),
        rate("kr_mi_fm", "Forest floor: mineralisation rate constant of fermented matter.", 10, OPTIONAL, "k_mi_fm"),
        rate("kr_tr_fm", "Forest floor: rate at which fermented matter turns into humus.", 10, OPTIONAL, "k_tr_fm"),
        rate("kr_mi_hu", "Forest floor: mineralisation rate constant of humus.", 10, OPTIONAL, "k_mi_hu"),
        fraction("fr_bt", "Forest floor: fraction of its new humus that animals mix into the mineral soil.", 0),
        fraction("fr_rt_H", "Forest floor: share of the organic layer's roots that is in its H horizon.", 0.5),
        rate("kr_gr_H", "Forest floor: kr_gr of those roots. Without it, that of the others.", 10, OPTIONAL),
        Entry("CN_mo", "g/g", "C/N of the microbes. Without it they hold back no N.", 1, 100, OPTIONAL, {"-": 1.0}),
        Entry("RDA_mo", "-", "Carbon that microbes respire per unit that they assimilate.", 0.01, 100, 1.5),
        Entry("fp_NH4", "-", "Preference of roots for NH4 over NO3.", 0, 100, 1, aliases=("fp_NH4_ru",)),
        Entry(
            "fixed_NH4",
            "-",
            "1: NH4 is fp_NH4 / (1 + fp_NH4) of N uptake. 0: its share follows the solution.",
            0,
            1,
            0,
            whole=True,
        ),
        rate("kr_ni", "Largest nitrification rate constant.", 1e5, None, "k_ni", "k_ni_max", "kr_ni_mx"),
        Entry("pH_ni", "-", "pH that halves it (ours). Without it, 2.75 in NuCSAM, and none in ReSAM.", 0, 8, OPTIONAL),
        rate("kr_de", "Largest denitrification rate constant.", 1e5, 0, "k_de", "k_de_max", "kr_de_mx"),
        rate("kr_pr", "Largest rate constant of the protonation of organic anions.", 1e5, 40, "k_pr", "k_pr_max"),
        *(
            Entry(f"alpha_{ion}", "-", f"Order in H (mol/L) of the weathering of {ion} from silicates.", 0, 3, 0)
            for ion in BASE_CATIONS
        ),
        Entry("KCO2", "mol2/L2/bar", "[H] [HCO3] / pCO2.", 1e-9, 1e-7, 1.5e-8),
        Entry("KCa_cb", "mol3/L3/bar", "[Ca] [HCO3]^2 / pCO2 beside calcite.", 1e-8, 1e-4, 1.07e-6),
        Entry("krCa_cb", "m3/molc/a", "Rate constant of carbonate dissolution.", 0, 1e9, 1),
        *daily_entries.SITE,
        fraction("fr_ni", "SMART: fraction of NH4 nitrified. Without it, found from kr_ni.", OPTIONAL),
        fraction("fr_de", "SMART: fraction of NO3 denitrified. Without it, found from kr_de.", OPTIONAL),
        Entry("C_pool", "kg/m2", "SMART: organic carbon that can immobilise N.", 0, 500, 0, {"Mg/ha": 0.1}),
        Entry("CN", "g/g", "SMART: C/N of that organic matter at the start.", 1, 200, OPTIONAL, {"-": 1.0}),
        Entry("CN_cr", "g/g", "SMART: C/N above which all surplus N is immobilised.", 1, 200, 40, {"-": 1.0}),
        Entry("CN_min", "g/g", "SMART: C/N below which none is.", 1, 200, 15, {"-": 1.0}),
        Entry("RCOO_T", "molc/m3", "SMART: organic acid in solution, dissociated or not.", 0, 10, 0),
        Entry("pK_pr", "-", "SMART: pK of that acid.", 1, 10, 4.5),
    ),
)

LAYERS = Layout(
    "layers",
    "One row for each layer, from the top. Depth is 0 at the mineral soil, so the litter layer has a negative top.",
    (
        Entry("top", "cm", "Depth of the top of the layer.", -100, 5000, None, {"m": 100.0}),
        Entry("bottom", "cm", "Depth of its bottom.", -100, 5000, None, {"m": 100.0}),
        Entry("rho", "kg/m3", "Bulk density.", 10, 2600, None, {"g/cm3": 1e3}, ("ρ",)),
        fraction("fr_rt", "Share of the roots."),
        Entry("theta", "m3/m3", "Mean water content. Without it, field capacity.", 0.005, 1, OPTIONAL, VOLUME, ("θ",)),
        Entry(
            "Q",
            "mm/a",
            "Mean drainage from the layer. Without it, roots draw water by fr_rt.",
            0,
            2e4,
            OPTIONAL,
            YEARLY_WATER,
        ),
        Entry("theta_s", "m3/m3", "Van Genuchten: water content at saturation.", 0.02, 1, OPTIONAL, VOLUME),
        Entry("theta_r", "m3/m3", "Van Genuchten: residual water content.", 0, 1, 0, VOLUME),
        Entry("alpha", "1/cm", "Van Genuchten: alpha.", 1e-5, 2, OPTIONAL, {"1/m": 0.01}, ("α",)),
        Entry("n", "-", "Van Genuchten: n.", 1.01, 10, OPTIONAL),
        Entry("K_s", "cm/d", "Saturated conductivity, for daily weather.", 1e-4, 1e6, OPTIONAL, {"m/d": 100.0}),
        Entry("CEC", "mmolc/kg", "Cation exchange capacity.", 0.01, 5000, None, CONTENT),
        *(fraction(f"fr{ion}", f"Fraction of the CEC that {ion} holds at the start.", 0) for ion in CATIONS),
        fraction("frBC", "Fraction that Ca, Mg, K and Na hold together, in place of the four.", OPTIONAL),
        *(
            Entry(
                f"K{ion}_ex",
                "(mol/L)^(z-2)",
                f"Gaines-Thomas constant of {ion} against Ca.",
                1e-6 if ion == "H" else 0,
                1e12,
                other_units={{"H": "L/mol", "Al": "mol/L", "Mg": "-"}.get(ion, "L/mol"): 1.0},
                aliases=(f"Ke{ion}_ex",),
            )
            for ion in CATIONS
            if ion != "Ca"
        ),
        *(Entry(f"ct{ion}_pm", "mmolc/kg", f"{ion} in primary minerals.", 0, 5e4, 0, CONTENT) for ion in BASE_CATIONS),
        *(
            rate(f"kr{ion}_we", f"Weathering rate constant of {ion}.", 1e3, 0, f"k{ion}_we_pm", f"kr{ion}_we_pm")
            for ion in BASE_CATIONS
        ),
        Entry("ctCa_cb", "mmolc/kg", "Ca in carbonates.", 0, 2e4, 0, CONTENT),
        Entry("ctAl_ox", "mmolc/kg", "Al in hydroxides (oxalate extractable).", 0, 2e4, 0, CONTENT),
        Entry(
            "KAl_ox", "L2/mol2", "[Al] / [H]^3 beside Al hydroxide.", 1e3, 1e12, None, {"mol-2 L2": 1.0}, ("KeAl_ox",)
        ),
        Entry("kEl1", "m3/kg/a", "First Elovich constant.", 0, 1e6, 0, aliases=("krEl1",)),
        Entry("kEl2", "kg/molc", "Second Elovich constant.", 0, 1000, 0, {"kg/mmolc": 1e3}, ("krEl2",)),
        Entry("SSC", "mmolc/kg", "Sulphate sorption capacity. Without it, 2 % of ctAl_ox.", 0, 1e3, OPTIONAL, CONTENT),
        Entry("KSO4_ad", "L/mol", "Langmuir constant of SO4.", 0, 1e8, 500, {"m3/mol": 1e3, "m3/molc": 2e3}),
        Entry(
            "frSO4_ad",
            "-",
            "Fraction of SSC that is filled at the start. Without it, as deposition gives.",
            0,
            0.999,
            OPTIONAL,
            {"%": 0.01},
        ),
        Entry("pCO2", "bar", "Partial pressure of CO2 in the soil air.", 1e-9, 1, 0.005, {"mbar": 1e-3}),
        fraction("rf_ni", "Factor on kr_ni for the layer's moisture and pH.", 1),
        fraction("rf_de", "Factor on kr_de.", 1),
        fraction("rf_pr", "Factor on kr_pr.", 1),
        *daily_entries.PHOSPHATE_IN_LAYERS,
    ),
    key="layer",
    rows=("litter", "1", "2"),
)

STAND = Layout(
    "stand",
    "The parts of the stand at the start. Dead parts without contents take those of leaves or roots."
    " A forest floor may have the rows fermented, humus, fermented roots and soil humus too.",
    (
        Entry("Am", "kg/ha", "Dry mass.", 0, 5e6, None, MASS, ("biomass",)),
        *(
            Entry(
                f"ct{name}", "%", f"Content of {name}; living parts need it.", 0, 10, OPTIONAL, {"g/kg": 0.1}, (name,)
            )
            for name in NUTRIENTS
        ),
        daily_entries.PHOSPHATE_IN_STAND,
        Entry("ctN_min", "%", "N content under low N deposition. Without it, ctN is constant.", 0, 10, OPTIONAL),
        Entry("ctN_max", "%", "N content under high N deposition.", 0, 10, OPTIONAL),
        Entry(
            "Am_max",
            "kg/ha",
            "Mass that leaves or roots grow towards. Without it, they keep Am.",
            0,
            5e6,
            OPTIONAL,
            MASS,
            ("Am_mx",),
        ),
        rate("kr_gr", "Rate at which they approach it. Without it, they grow in step with the stems.", 10, OPTIONAL),
    ),
    key="part",
    rows=PARTS,
)

DEPOSITION = Layout(
    "deposition",
    "Deposition by year. Years between rows are interpolated, and the last row holds after that. H balances the rest.",
    (
        year("year", "The year."),
        *(
            Entry(
                f"{ion}_td",
                "molc/ha/a",
                f"Total deposition of {ion}.",
                0,
                2e5,
                None,
                FLUX,
                (f"F{ion}_td", ion),
                substance=ion,
            )
            for ion in DEPOSITED
        ),
        *(
            Entry(
                f"{ion}_dd", "molc/ha/a", f"The dry part of {ion}_td.", 0, 2e5, 0, FLUX, (f"F{ion}_dd",), substance=ion
            )
            for ion in DEPOSITED
        ),
        daily_entries.PHOSPHATE_IN_DEPOSITION,
    ),
    key="year",
)

WATER = Layout(
    "water",
    "Water fluxes by year, for ReSAM. Its years repeat, so one row serves for all.",
    (
        year("year", "The year."),
        Entry("P", "mm/a", "Precipitation.", 1, 2e4, None, YEARLY_WATER),
        Entry("I", "mm/a", "Interception.", 0, 2e4, None, YEARLY_WATER),
        Entry("E_s", "mm/a", "Soil evaporation.", 0, 2e4, 0, YEARLY_WATER),
        Entry("E_pl", "mm/a", "Transpiration.", 0, 2e4, None, YEARLY_WATER),
    ),
    key="year",
)

SEASONS = Layout(
    "seasons",
    "Optional: the share of each month in the year's nutrient cycle, as in NuCSAM. Without it, all days are alike.",
    (
        Entry("month", "-", "The month.", 1, 12, whole=True),
        fraction("lf", "Share of litterfall."),
        fraction("rd", "Share of root decay."),
        fraction("mi", "Share of mineralisation. Without it, NuCSAM's follows warmth and moisture.", OPTIONAL),
        fraction("ru", "Share of root uptake."),
    ),
    key="month",
    rows=tuple(map(str, range(1, 13))),
)

CHRONOSEQUENCE = Layout(
    "chronosequence",
    "Optional: stands of several ages in end_year, to set beside the results of `nutsfor forest-floor`.",
    (
        Entry("age", "a", "Age of the stand in end_year.", 1, 2000, whole=True),
        *(
            Entry(
                f"Am_{name}",
                "t/ha",
                f"Organic matter in the {name} horizon.",
                0,
                2000,
                OPTIONAL,
                {"Mg/ha": 1.0, "kg/ha": 1e-3},
            )
            for name in "LFH"
        ),
        *(
            Entry(f"ctN_{name}", "%", f"N content of the {name} horizon.", 0, 10, OPTIONAL, {"g/kg": 0.1})
            for name in "LFH"
        ),
    ),
    key="label",
)

LAYOUTS = (SITE, LAYERS, STAND, DEPOSITION, WATER, daily_entries.WEATHER, daily_entries.RETENTION, SEASONS)
