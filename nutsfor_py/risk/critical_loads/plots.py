"""The columns of a table of plots, each declared once."""

from collections.abc import Container, Mapping
from dataclasses import replace
from pathlib import Path

from io_formats.tables.measurements import parse_settings
from io_formats.tables.plot_table import Column, PlotTable, read_plot_table
from nutsfor_py.risk.critical_loads.classes import SPECIES_NAMES, TEXTURE_NAMES
from nutsfor_py.soil.elements import GRAMS_PER_MOL
from nutsfor_py.soil.mass_balance import GRAMS_PER_MOLC

Plots = PlotTable

FLUX = "molc/ha/yr"
BASE_CATIONS = ("Ca", "Mg", "K")
_YES_OR_NO = {"no": ("n", "false", "0"), "yes": ("y", "true", "1")}
_CHARGE = {"eq/m3": 1.0, "meq/L": 1.0, "mmolc/L": 1.0, "meq/m3": 1e-3, "µeq/L": 1e-3, "ueq/L": 1e-3, "µmolc/L": 1e-3}
_ALUMINIUM = _CHARGE | {"mg/L": 3 / GRAMS_PER_MOL["Al"], "mmol/L": 3.0, "µmol/L": 3e-3}
_AREAS = dict.fromkeys(("ha", "km2", "m2", "acre", "acres", "%"), 1.0)
_RECIPROCALS = {"al_bc_ratio": "bc_al_ratio", "bc_al_ratio": "al_bc_ratio"}


def _flux(name: str, meaning: str, element: str = "", *aliases: str) -> Column:
    units = dict.fromkeys(("kg/ha/yr", f"kg {element}/ha/yr"), 1000.0 / GRAMS_PER_MOLC[element]) if element else {}
    units |= {"keq/ha/yr": 1e3, "kmolc/ha/yr": 1e3, "eq/ha/yr": 1.0, "meq/m2/yr": 10.0, "mmolc/m2/yr": 10.0}
    units |= {"eq/m2/yr": 1e4, "molc/m2/yr": 1e4}
    if name.endswith("_deposition"):
        aliases += (name.removesuffix("osition"),)
    elif name.endswith("_weathering"):
        aliases += (name.removesuffix("athering"), name.removesuffix("eathering"))
    elif name.endswith("_uptake") and not name.startswith("current"):
        aliases += (name.removesuffix("ake"), name.removesuffix("ptake"))
    doubtful = 50.0 if name in ("s_deposition", "n_deposition", "bc_deposition", "bc_weathering", "n_uptake") else 0.0
    return Column(name, FLUX, meaning, 0, 200_000, aliases, other_units=units, doubtful_below=doubtful)


def _by_cation(term: str) -> list[Column]:
    total = _flux(f"bc_{term}", f"{term.capitalize()} of Ca + Mg + K")
    return [total, *(_flux(f"{ion.lower()}_{term}", f"{term.capitalize()} of {ion}", ion) for ion in BASE_CATIONS)]


def _content(part: str, element: str) -> Column:
    meaning = f"{element} in the dry weight of {part} wood"
    return Column(f"{part}_{element.lower()}", "%", meaning, low=0, high=5, other_units={"g/kg": 0.1, "mg/g": 0.1})


def _nitrate(name: str, meaning: str) -> Column:
    units = {"eq/m3": 1.0, "meq/L": 1.0, "mmol/L": 1.0, "µmol/L": 1e-3, "mg N/L": 1 / GRAMS_PER_MOLC["N"]}
    return Column(name, "molc/m³", meaning, low=0, high=10, other_units=units)


COLUMNS = (
    _flux("s_deposition", "Deposition of S, with sea salt", "S", "sox_deposition"),
    _flux("n_deposition", "Deposition of N", "N"),
    _flux("nox_deposition", "Deposition of oxidised N", "N", "noy_deposition"),
    _flux("nhx_deposition", "Deposition of reduced N", "N"),
    *_by_cation("deposition"),
    _flux("long_term_bc_deposition", "Deposition of Ca + Mg + K expected in the long term"),
    _flux("cl_deposition", "Deposition of Cl", "Cl"),
    _flux("na_deposition", "Deposition of Na", "Na"),
    Column("sea_salt_tracer", "", "The ion that is all sea salt", choices={"Cl": (), "Na": (), "none": ()}),
    Column(
        "precipitation_excess",
        "mm/yr",
        "Water that leaves the root zone",
        low=0,
        high=12_000,
        aliases=("drainage", "precipitation_surplus", "runoff", "Qle"),
        other_units={"m/yr": 1000.0, "mm": 1.0, "m3/ha/yr": 0.1},
        doubtful_below=5,
    ),
    *_by_cation("weathering"),
    _flux("na_weathering", "Weathering of Na", "Na"),
    *_by_cation("uptake"),
    _flux("n_uptake", "Uptake of N by stems, over a rotation", "N"),
    _flux("current_bc_uptake", "Present uptake of Ca + Mg + K by stems and branches"),
    _flux("current_n_uptake", "Present uptake of N by stems and branches", "N"),
    _flux("n_immobilisation", "Acceptable long-term immobilisation of N", "N", "n_immobilization", "Nimacc", "Nimm"),
    Column("denitrification_fraction", "", "Part of the surplus N that is denitrified", 0, 0.99, ("fde",)),
    Column("log_k_gibbsite", "", "log₁₀ of [Al]/[H]³, in mol/L", 2, 12, ("lgKAlox",)),
    Column("al_bc_ratio", "mol/mol", "Critical Al/(Ca + Mg + K) ratio", 0, 100, ("critical_al_bc", "al_bc_crit")),
    Column("bc_al_ratio", "mol/mol", "Critical (Ca + Mg + K)/Al ratio", 0.01, 1000, ("critical_bc_al", "bc_al_crit")),
    Column("ca_al_ratio", "mol/mol", "Critical Ca/Al ratio", 0.01, 1000, ("critical_ca_al", "ca_al_crit")),
    Column("bc_h_ratio", "mol/mol", "Critical (Ca + Mg + K)/H ratio", 0.01, 1000, ("critical_bc_h", "bc_h_crit")),
    Column("critical_al", "molc/m³", "Critical Al concentration", 0, 10, ("al_crit",), other_units=_ALUMINIUM),
    Column("critical_ph", "", "Critical pH of the soil solution", 3, 8, ("ph_crit",)),
    Column(
        "critical_anc", "molc/m³", "Critical acid neutralising capacity", -10, 1, ("anc_crit",), other_units=_CHARGE
    ),
    Column("al_weathering_ratio", "molc/molc", "Al that silicates release with each base cation", 0, 10),
    Column(
        "critical_base_saturation",
        "%",
        "Critical base saturation",
        low=0.01,
        high=100,
        other_units={"fraction": 100.0},
        doubtful_below=1,
    ),
    Column("k_al_exchange", "mol/L", "Gaines-Thomas constant of Al against base cations", 1e-9, 1e12),
    Column("k_h_exchange", "L/mol", "Gaines-Thomas constant of H against base cations", 1e-6, 1e12),
    _nitrate("critical_nitrate", "Critical nitrate concentration for trees"),
    _nitrate("critical_nitrate_vegetation", "Critical nitrate concentration for ground vegetation"),
    _flux("critical_n_leaching", "Critical N leaching, in place of critical_nitrate", "N", "Nleacc"),
    Column(
        "acceptable_n_concentration",
        "meq/m³",
        "Acceptable N concentration, for CLnutN",
        low=0,
        high=10_000,
        aliases=("cNacc",),
        other_units={"mg N/L": 1000 / GRAMS_PER_MOLC["N"], "µmol/L": 1.0, "molc/m3": 1e3, "eq/m3": 1e3},
        doubtful_below=7,
    ),
    Column("species", "", "Main tree species", choices=SPECIES_NAMES, aliases=("tree_species",)),
    Column("stem_growth", "m³/ha/yr", "Mean stem increment over a rotation", low=0, high=60),
    Column("current_stem_growth", "m³/ha/yr", "Present stem increment", low=0, high=80),
    *(_content(part, element) for part in ("stem", "branch") for element in ("N", *BASE_CATIONS)),
    Column(
        "parent_material",
        "",
        "Class of parent material",
        choices={"acidic": ("acid",), "intermediate": (), "basic": (), "calcareous": (), "peat": ()},
    ),
    Column("substrate_group", "", "German substrate group", choices={str(group): () for group in range(1, 11)}),
    Column("texture", "", "Texture class", choices=TEXTURE_NAMES, aliases=("texture_class", "soil_texture")),
    Column("gleyic", "", "Whether the soil has gleyic features", choices=_YES_OR_NO),
    Column("volcanic", "", "Whether the soil is volcanic", choices=_YES_OR_NO),
    Column("depth", "m", "Depth of the root zone", 0.01, 5, ("thick",), other_units={"cm": 0.01}),
    Column("lithosol", "", "Whether the soil is a Lithosol, with a shallow root zone", choices=_YES_OR_NO),
    Column("temperature", "°C", "Mean annual air temperature", low=-20, high=35),
    Column("reference_temperature", "°C", "Temperature at which the class weathering rates hold", low=-20, high=35),
    Column("cn_ratio", "g/g", "C/N ratio of the soil", low=1, high=200, aliases=("C/N",)),
    Column(
        "base_saturation", "%", "Base saturation", low=0, high=100, other_units={"fraction": 100.0}, doubtful_below=1
    ),
    Column("ph", "", "Soil pH", low=2, high=11, other_units={"H2O": 1.0, "CaCl2": 1.0, "KCl": 1.0}),
    Column("area", "", "The area that the plot stands for, in any unit", 0, 1e15, ("EcoArea",), other_units=_AREAS),
)

_CONTENT = {"meq/kg": 1.0, "cmolc/kg": 10.0, "meq/100g": 10.0, "molc/kg": 1e3}

# Only SMART needs these.
SOIL_COLUMNS = (
    Column("bulk_density", "kg/m³", "Bulk density", 20, 2600, other_units={"g/cm3": 1e3}),
    Column("cec", "mmolc/kg", "Cation exchange capacity", 0.01, 5000, other_units=_CONTENT),
    Column("water_content", "m³/m³", "Mean water content", 0.005, 1, other_units={"%": 0.01}),
    Column("clay", "%", "Clay, to estimate the three above", 0, 100),
    Column("organic_carbon", "%", "Organic carbon, to estimate bulk_density and cec", 0, 60, other_units={"g/kg": 0.1}),
    Column("sulphate_capacity", "mmolc/kg", "Sulphate sorption capacity", 0, 1000, other_units=_CONTENT),
    Column("k_sulphate", "L/mol", "Langmuir constant of sulphate", 0, 1e8, other_units={"m3/mol": 1e3}),
    Column("carbonate", "mmolc/kg", "Ca in carbonates", 0, 2e4, other_units=_CONTENT),
    Column("pco2", "bar", "Partial pressure of CO2 in the soil", 1e-9, 1, other_units={"atm": 1.01325}),
    Column("carbon_pool", "kg/m²", "Organic carbon that can immobilise N", 0, 500, other_units={"t/ha": 0.1}),
    Column("nitrification_fraction", "", "Part of the surplus NH4 that is nitrified", 0, 1),
    Column("organic_acid", "molc/m³", "Organic acid in solution, dissociated or not", 0, 10),
)


def read_plots(path: str | Path, values: Mapping[str, float | str] | None = None, *, with_soil: bool = False) -> Plots:
    """Read a table with one plot a row. `values` hold for every plot, whatever the table says."""
    columns, unused = ((*COLUMNS, *SOIL_COLUMNS), ()) if with_soil else (COLUMNS, SOIL_COLUMNS)
    plots = read_plot_table(Path(path), columns, unused=unused)
    replaced = [_RECIPROCALS.get(name) for name in parse_settings(values or {}, columns)]
    return without(plots, replaced).with_values(values or {})


def without(plots: Plots, names: Container[str | None]) -> Plots:
    """The plots as if these columns were empty."""
    return replace(plots, values={name: column for name, column in plots.values.items() if name not in names})
