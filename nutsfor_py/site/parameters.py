"""Every parameter of a site, declared once: its name, its cell in the files, its unit, its range and its meaning.

Reading, writing, checking, changing and docs/parameters.md all come from this list. Within a table, the order is
the file's.
"""

from dataclasses import dataclass
from functools import partial

from io_formats.nut import Field, Schema
from io_formats.nut.fields import LAST_YEAR, NUTRIENTS
from nutsfor_py.site.ranges import ANY, FRACTION, NOT_NEGATIVE, PERCENT, POSITIVE, Range

# The members of the axes that are the same at every site. The others are "layer", "mineral", "year", "day", "harvest".
AXES = {
    "nutrient": NUTRIENTS,
    "element": ("C", *NUTRIENTS),
    "deposited": ("Ca", "Mg", "K", "Na", "NO3", "NH4", "SO4", "Cl", "PO4", "DOC", "H", "Al", "Si"),
    "solute": ("Ca", "Mg", "K", "Na", "NO3", "NH4", "SO4", "Cl", "PO4", "DOC", "Al", "Si"),
    "cation": ("Ca", "Mg", "K", "Na", "NH4", "Al"),
    "exchanged": ("Ca", "Mg", "K", "Na", "NH4", "Al", "H"),
    "anion": ("SO4", "PO4", "Cl"),
    "constituent": ("Ca", "Mg", "K", "Na", "Al", "Si", "PO4"),
    "reaction": ("H", "H2O", "CO2", "R"),
    "litter pool": ("residue", "coarse", "fine", "humus"),
    "litter layer": ("coarse", "fine", "humus"),
    "tissue": ("wood", "bark", "branch", "foliage"),
    "month": ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"),
    "two steps": ("1", "2"),
    "three steps": ("1", "2", "3"),
    "interception": ("storage", "share"),
}
LANGMUIR, FREUNDLICH = 1, 2


@dataclass(frozen=True, kw_only=True)
class Parameter(Field):
    """A field with its science. Outside `possible` a value is an error; outside `usual`, a warning."""

    possible: Range
    usual: Range
    meaning: str


PARAMETERS: dict[str, Parameter] = {}


def _declare(
    table: str,
    rows: tuple[str, ...],
    name: str,
    label: str | tuple[str, ...],
    unit: str,
    possible: Range,
    meaning: str,
    *,
    usual: tuple[float, float] | None = None,
    across: str = "",
) -> None:
    """`rows` are the axes down the table, `across` the one along a row. `{}` in a label stands for each member."""
    members = AXES.get(across, ())
    if isinstance(label, tuple):
        labels, width = label, 0
    else:
        labels, width = (tuple(map(label.format, members)), 0) if "{}" in label else ((label,), len(members))
    axes = (*rows, across) if across else rows
    likely = Range(*usual) if usual else possible
    PARAMETERS[name] = Parameter(
        name, table, labels, axes, unit, width, possible=possible, usual=likely, meaning=meaning
    )


PK = Range(-10, 50)
AIR = Range(-90, 70)
EXPONENT = Range(0, 10)
ANION_LABELS = ("SO4", "PO4", "Chloride")

# fmt: off
general = partial(_declare, "general", ())
general("chemistry.organic_acid_pk", "OA_Pka", "", PK, "pKa of the organic acid; not used",
        across="three steps", usual=(1, 14))
general("chemistry.aluminium_pk", "Aluminium", "", PK, "pK of the hydrolysis of Al", across="two steps", usual=(3, 14))
general("chemistry.phosphoric_acid_pk", "Phosphoric_acid", "", PK, "pKa of phosphoric acid; the third is not used",
        across="three steps", usual=(1, 14))
general("chemistry.carbonate_pk", "DIC", "", PK, "pK of CO2 dissolving and of carbonic acid; not used",
        across="three steps", usual=(1, 14))
general("chemistry.organic_acid_size", "Organic_acid_size", "mol C/mol", POSITIVE,
        "Carbon atoms for each organic acid site", usual=(1, 100))
_declare("isotherms", (), "chemistry.isotherm", "{}", "", Range(LANGMUIR, FREUNDLICH, whole=True),
         "Adsorption isotherm: 1 is Langmuir, 2 is Freundlich", across="anion")

mineral = partial(_declare, "minerals", ("mineral",))
mineral("mineral.pk", ("pKH", "pKH2O", "pKCO2", "pKr"), "", PK,
        "-log10 of the rate coefficient with H+, water, CO2 and organic acid", across="reaction", usual=(4, 30))
mineral("mineral.activation", ("kH", "kH2O", "kCO2", "kr"), "K", Range(0, 50_000),
        "Temperature dependence of each reaction", across="reaction", usual=(0, 10_000))
mineral("mineral.order_h", "nH", "", EXPONENT, "Reaction order in H+", usual=(0, 2))
mineral("mineral.al_brake_h", "WAlH", "", EXPONENT, "Order of the brake by Al on the H+ reaction", usual=(0, 2))
mineral("mineral.bc_brake_h", "WBCH", "", EXPONENT, "Order of the brake by base cations on it", usual=(0, 2))
mineral("mineral.al_brake_water", "WAlH2O", "", EXPONENT, "Order of the brake by Al on the water reaction",
        usual=(0, 2))
mineral("mineral.bc_brake_water", "WBCH2O", "", EXPONENT, "Order of the brake by base cations on it", usual=(0, 2))
mineral("mineral.order_co2", "nCO2", "", EXPONENT, "Reaction order in CO2", usual=(0, 2))
mineral("mineral.order_organic", "nr", "", EXPONENT, "Reaction order in organic acid", usual=(0, 2))
mineral("mineral.al_limit", "CAl*10^-6", "mol/L", POSITIVE, "Al concentration at which its brake sets in")
mineral("mineral.organic_limit", "CR*10^-6", "mol/L", POSITIVE, "The same for organic acid")
mineral("mineral.bc_limit", "CBC*10^-6", "mol/L", POSITIVE, "The same for base cations")
mineral("mineral.composition", "{}", "mol/mol", NOT_NEGATIVE, "Stoichiometry", across="constituent", usual=(0, 300))

soil = partial(_declare, "soil", ("layer",))
soil("soil.depth", "Depth", "cm", NOT_NEGATIVE, "Depth of the layer's bottom; not used in any calculation")
soil("soil.thickness", "Thickness", "cm", Range(0, 10_000, above=True), "Thickness", usual=(0.1, 100))
soil("soil.bulk_density", "Bulk density", "kg/m³", Range(0, 6000, above=True), "Bulk density of the fine earth",
     usual=(30, 2200))
soil("soil.solid_density", "Solid density", "kg/m³", Range(0, 8000, above=True), "Density of the particles",
     usual=(1000, 3500))
soil("soil.stoniness", "Stoniness", "fraction", Range(0, 1, below=True),
     "Share of particles over 2 mm; a fraction, although the file's header says %")
soil("soil.root_fraction", "Root fraction", "fraction", FRACTION, "The layer's share of the roots")
soil("soil.pk_gibbsite", "pKGibb", "", PK, "log10 of [Al³⁺]/[H⁺]³ in mol/L", usual=(4, 11))
soil("soil.pco2", "pCO2", "", Range(0, 100),
     "CO2 pressure: a multiple of the air's under the revised rules, and -log10 atm in both builds", usual=(0, 100))
soil("soil.mineral_area", "Area", "m²/m³", NOT_NEGATIVE, "Weatherable mineral surface", usual=(0, 1e10))
soil("soil.wilting_point", "Wilting Point", "%", PERCENT, "Water content at the wilting point")
soil("soil.field_capacity", "Field capacity", "%", PERCENT, "Water content after drainage", usual=(1, 100))
soil("soil.saturation", "Saturation", "%", PERCENT, "Water content with all pores full", usual=(1, 100))
soil("soil.cec", "CEC", "cmolc/kg", POSITIVE, "Effective cation exchange capacity", usual=(0.01, 300))
soil("soil.selectivity", "KH_{}", "", POSITIVE, "Selectivity against H+: (E / [M]) ([H] / E_H)^charge, in mmol/L",
     across="cation")
soil("soil.mineral_share", (), "% of mineral area", PERCENT, "Each mineral's share of the surface", across="mineral")
soil("soil.uptake_fraction", "Uptake {}", "fraction", FRACTION, "The layer's share of the stand's uptake",
     across="nutrient")
soil("soil.nitrification_rate", "Knit", "fraction", NOT_NEGATIVE, "Nitrification constant", usual=(0, 1))
soil("soil.nitrification_half_saturation", "Ks", "µmol/L", NOT_NEGATIVE, "NH4 at which nitrification is halved")
soil("soil.microbial_turnover", "Turnover", "1/month", FRACTION, "Share of the microbes that dies")
soil("soil.organic", "Organic {}", "g/kg", Range(0, 1000), "Initial content of the soil organic matter",
     across="element", usual=(0, 600))
_declare("solution", ("layer",), "soil.solution", "{}", "µmol/L", NOT_NEGATIVE, "Initial soil solution",
         across="solute", usual=(0, 30_000))
sorption = partial(_declare, "sorption", ("layer",), across="anion")
sorption("soil.sorption_1", tuple(f"{anion} Param#1" for anion in ANION_LABELS), "", NOT_NEGATIVE,
         "Langmuir's maximum (µmol/kg), or Freundlich's coefficient")
sorption("soil.sorption_2", tuple(f"{anion} Param#2" for anion in ANION_LABELS), "", NOT_NEGATIVE,
         "Langmuir's half saturation (µmol/L), or Freundlich's exponent")
sorption("soil.adsorbed", ANION_LABELS, "µmol/kg", NOT_NEGATIVE, "Initial adsorbed anions", usual=(0, 1e6))
_declare("exchanger", ("layer",), "soil.exchangeable", "{}", "cmolc/kg", NOT_NEGATIVE,
         "Initial exchangeable cations", across="exchanged", usual=(0, 300))

_declare("litter chemistry", (), "litter.concentration", "{}", "mmol/mol C", NOT_NEGATIVE,
         "Initial nutrients in the litter", across="nutrient", usual=(0, 200))
stock = partial(_declare, "litter stock", ())
stock("litter.carbon", "Litter_C_pool", "mol/m²", NOT_NEGATIVE, "Initial carbon in the litter", usual=(0, 3000))
stock("litter.carbon_share", "Layer_frac", "fraction", FRACTION, "Its share in each litter layer",
      across="litter layer")
litter = partial(_declare, "litter", ("litter pool",))
litter("litter.decomposition_rate", "Decomp_rate", "1/month", FRACTION, "Decomposition at the reference temperature")
litter("litter.co2_fraction", "CO2FACT", "fraction", FRACTION, "Share of the decomposed carbon that is respired")
litter("litter.doc_fraction", "DOCFACT", "fraction", FRACTION, "Share of the unrespired carbon that dissolves")
litter("litter.release", "{}_Fact", "fraction", FRACTION, "Share of a decayed nutrient that dissolves",
       across="nutrient")
litter("litter.doc_decomposition", "DOC_Decomp", "fraction", FRACTION, "Share of the DOC that decomposes")
som = partial(_declare, "soil organic matter", ("layer",))
som("som.decomposition_rate", "Decomp_rate", "1/month", FRACTION, "Decomposition at the reference temperature")
som("som.carbon_assimilation", "C_Assim", "fraction", FRACTION, "Share of the decomposed carbon that is assimilated")
som("som.doc_fraction", "DOCFACT", "fraction", FRACTION, "Share of the unassimilated carbon that dissolves")
som("som.release", "{}_Fact", "fraction", FRACTION, "Release of a nutrient relative to that of carbon",
    across="nutrient")
som("som.doc_decomposition", "DOC_Decomp", "fraction", FRACTION, "Share of the DOC that decomposes")
som("som.doc_assimilation", "DOC_Assim", "fraction", FRACTION, "Share of the decomposed DOC that is assimilated")
som("som.immobilisation_a", "NimmA", "", ANY, "Not used")
som("som.immobilisation_b", "NimmB", "", ANY,
    "Minus the % of mineral N that passes the litter, per % N in organic matter; only layer 1's is used")
som("som.microbial_concentration", "Microbe {}", "mmol/mol C", NOT_NEGATIVE, "Nutrients in the microbial biomass",
    across="nutrient", usual=(0, 500))
nitrification = partial(_declare, "litter nitrification", ())
nitrification("litter.nitrification_rate", "K_nit", "fraction", NOT_NEGATIVE, "Nitrification constant", usual=(0, 1))
nitrification("litter.nitrification_half_saturation", "K_s", "µmol/L", NOT_NEGATIVE,
              "NH4 at which nitrification is halved")

canopy = partial(_declare, "canopy", ())
canopy("foliage.initial_biomass", "Foliage_start", "g/m²", NOT_NEGATIVE, "Not used: foliage starts at Fol_DW_min",
       usual=(0, 5000))
canopy("foliage.final_biomass", "Foliage_End", "g/m²", NOT_NEGATIVE, "Not used", usual=(0, 5000))
canopy("canopy.pet_winter_factor", "PET_winter_factor", "multiple", NOT_NEGATIVE, "Factor on PET in winter",
       usual=(0, 2))
canopy("canopy.pet_summer_factor", "PET_summer_factor", "multiple", NOT_NEGATIVE, "Factor on PET in summer",
       usual=(0, 2))
canopy("canopy.interception", "interception", "", NOT_NEGATIVE,
       "A day's rain that is held whole (mm), and the share held of the rest", across="interception", usual=(0, 10))
canopy("canopy.aet_reduction", "AET_Reduc", "", NOT_NEGATIVE,
       "Demand for evapotranspiration that 1 mm of interception meets", usual=(0, 1))
canopy("foliage.leaching_exponent", "Leaching_alpha", "", EXPONENT, "Order of foliar leaching in H+", usual=(0, 2))
canopy("foliage.absorption_exponent", "Absorption_alpha", "", EXPONENT,
       "Order of foliar absorption in the concentration", usual=(0, 2))
tissue = partial(_declare, "tissues", (), across="nutrient")
VARIATION = "Share of the target concentration below which growth is limited"
tissue("foliage.target", "Foliar_target_conc", "µmol/g", NOT_NEGATIVE, "Target concentration", usual=(0, 5000))
tissue("foliage.variation", "%_variation", "fraction", FRACTION, VARIATION)
tissue("foliage.translocation", "Translocation_%", "fraction", FRACTION, "Share withdrawn before litterfall")
tissue("foliage.exudation", "Foliar_Exudation", "1/month", FRACTION, "Rate of exudation")
tissue("foliage.leaching", "Foliar_Leaching", "1/month", NOT_NEGATIVE, "Rate of foliar leaching", usual=(0, 1))
tissue("foliage.absorption", "Foliar_absorption", "1/month", NOT_NEGATIVE, "Rate of foliar absorption", usual=(0, 1))
for part in ("Wood", "Bark", "Branch"):
    key = part.lower()
    tissue(f"{key}.target", f"{part}_target_conc", "µmol/g", NOT_NEGATIVE, "Target concentration", usual=(0, 3000))
    tissue(f"{key}.initial", f"{part}_initial_conc", "µmol/g", NOT_NEGATIVE, "Initial concentration", usual=(0, 3000))
    tissue(f"{key}.variation", "%_variation", "fraction", FRACTION, VARIATION)
    _declare("initial biomass", (), f"{key}.initial_biomass", part, "g/m²", NOT_NEGATIVE,
             "Dry weight at the start, on the line Biomass_Start", usual=(0, 300_000))
    _declare("growth", ("year",), f"growth.{key}", part, "g/m²", ANY, "The year's increment", usual=(0, 5000))
_declare("uptake", ("nutrient",), "stand.uptake_by_month", NUTRIENTS, "fraction", FRACTION,
         "Each month's share of the year's uptake", across="month")
_declare("litterfall", (), "stand.litterfall_by_month", "Litter", "fraction", FRACTION,
         "Each month's share of the year's litterfall", across="month")
growth = partial(_declare, "growth", ("year",))
growth("growth.foliage_min", "Fol_DW_min", "g/m²", NOT_NEGATIVE, "The year's least foliage; 0 makes it deciduous",
       usual=(0, 5000))
growth("growth.foliage_max", "Fol_DW_max", "g/m²", NOT_NEGATIVE, "The year's greatest foliage", usual=(0, 5000))

harvest = partial(_declare, "harvest", ("harvest",))
harvest("harvest.year", "Year", "", Range(0, LAST_YEAR, whole=True), "Year of the cut")
harvest("harvest.month", "Month", "", Range(1, 12, whole=True), "Month of the cut")
harvest("harvest.stand_fraction", "Stand.Frac", "fraction", FRACTION, "Share of the stand that is cut")
harvest("harvest.export", ("Wood.Exp.frac", "Bark.Exp.frac", "Branch.Exp.frac", "Foliage.Exp.frac"), "fraction",
        FRACTION, "Share of what is cut that leaves the site", across="tissue")

weather = partial(_declare, "weather", ("year", "day"))
weather("weather.rain", "RF", "mm", Range(0, 5000), "The day's rain", usual=(0, 500))
weather("weather.pet", "PET", "mm", Range(0, 500), "The day's potential evapotranspiration", usual=(0, 25))
weather("weather.temperature", "Tave", "°C", AIR, "The day's mean air temperature", usual=(-50, 42))
_declare("rain", ("year", "month"), "deposition.rain", "{}", "µmol/L", NOT_NEGATIVE, "Concentration in the rain",
         across="deposited", usual=(0, 1e5))
_declare("dry deposition", ("year", "month"), "deposition.dry", "{}", "µmol/L", NOT_NEGATIVE,
         "Dry deposition, per litre of rain", across="deposited", usual=(0, 1e5))
_declare("soil temperature", ("year", "month"), "soil.temperature", (), "°C", AIR, "The month's mean soil temperature",
         across="layer", usual=(-30, 40))
# fmt: on

SCHEMA = Schema(PARAMETERS.values())
FORCING_TABLES = ("weather", "rain", "dry deposition", "soil temperature")
