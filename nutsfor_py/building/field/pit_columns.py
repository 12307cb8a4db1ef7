"""The columns of a soil pit, declared once: for reading it, and for its page in the docs."""

from io_formats.tables.measurements import Column
from nutsfor_py.building.field.mineral_table import MINERALS
from nutsfor_py.site import AXES

# Sand, silt and clay in %, near the middle of each USDA class.
TEXTURES = {
    "sand": (92, 5, 3),
    "loamy sand": (82, 12, 6),
    "sandy loam": (65, 25, 10),
    "loam": (41, 40, 19),
    "silt loam": (20, 65, 15),
    "silt": (7, 87, 6),
    "sandy clay loam": (60, 13, 27),
    "clay loam": (32, 34, 34),
    "silty clay loam": (10, 56, 34),
    "sandy clay": (52, 6, 42),
    "silty clay": (7, 46, 47),
    "clay": (22, 20, 58),
    "organic": (float("nan"),) * 3,
}
_ELEMENTS = {"Ca": "calcium", "Mg": "magnesium", "K": "potassium", "Na": "sodium", "Al": "aluminium"}


def _exchangeable(ion: str) -> Column:
    names = (ion, _ELEMENTS.get(ion, ion))
    aliases = {f"{word} {name}" for word in ("exch", "ex", "exchangeable") for name in names}
    aliases |= {f"{ion} {word}" for word in ("exch", "ex", "exchangeable")}
    meaning = f"Exchangeable {ion}"
    return Column(ion, "cmolc/kg", meaning, 0, 300, tuple(sorted(aliases)), substance=ion, needs_unit=True)


def _dissolved(ion: str) -> Column:
    forms = {"NO3": "NO3-N", "NH4": "NH4-N", "SO4": "SO4-S", "PO4": "PO4-P"}
    patterns = ("solution {}", "{} solution", "sol {}", "dissolved {}")
    aliases = tuple(pattern.format(form) for form in sorted({ion, forms.get(ion, ion)}) for pattern in patterns)
    meaning = f"{ion} in the soil solution"
    return Column(f"solution_{ion}", "µmol/L", meaning, 0, 30_000, aliases, substance=ion, needs_unit=True)


def _content(name: str, meaning: str, high: float, *aliases: str) -> Column:
    return Column(name, "g/kg", meaning, 0, high, aliases, needs_unit=True)


def _water(name: str, meaning: str, *aliases: str) -> Column:
    return Column(name, "%", f"Water in the fine earth {meaning}, by volume", 0, 100, aliases, needs_unit=True)


COLUMNS = (
    Column(
        "top",
        "cm",
        "Depth of the horizon's top",
        -1000,
        10_000,
        ("upper", "upper depth", "top depth", "depth top", "from", "depth from", "upper limit"),
    ),
    Column(
        "bottom",
        "cm",
        "Depth of its bottom",
        -1000,
        10_000,
        ("lower", "lower depth", "bottom depth", "depth bottom", "to", "depth to", "lower limit"),
    ),
    Column("thickness", "cm", "In place of the depths", 0.01, 10_000),
    Column(
        "bulk_density",
        "kg/m³",
        "Dry fine earth over its own volume",
        0.01,
        2300,
        ("BD", "rho", "dry bulk density", "density"),
    ),
    Column(
        "stones",
        "%",
        "Particles over 2 mm, by volume",
        0,
        98,
        ("stoniness", "coarse fragments", "rock fragments", "gravel", "skeleton", "stone content"),
    ),
    Column("stones_by_mass", "%", "The same, by mass", 0, 99, ("stones mass", "coarse fragments by mass")),
    *(Column(name, "%", f"{name.capitalize()} in the fine earth", 0, 100) for name in ("sand", "silt", "clay")),
    Column(
        "texture",
        "",
        "USDA class, in place of those three",
        choices=dict.fromkeys(TEXTURES, ()) | {"organic": ("peat", "humus")},
        aliases=("texture class",),
    ),
    Column("pH", "", "pH in water", 2.5, 9.5, ("pH H2O", "pH water", "pH in water", "pHw", "soil pH")),
    Column("pH_CaCl2", "", "pH in CaCl2", 2, 9, ("pH in CaCl2", "pHCa")),
    Column("pH_KCl", "", "pH in KCl", 2, 9, ("pH in KCl",)),
    _content("C", "Organic carbon", 620, "organic C", "Corg", "org C", "OC", "SOC", "TOC", "carbon", "organic carbon"),
    _content("organic_matter", "In place of C", 1000, "OM", "SOM", "LOI", "loss on ignition"),
    _content("N", "Total nitrogen", 50, "total N", "Ntot", "N total", "TN", "nitrogen", "total nitrogen"),
    Column("C/N", "", "In place of N, by mass", 3, 150, ("C/N ratio",)),
    _content("organic_S", "Organic sulphur", 20, "Sorg", "S org"),
    _content("organic_P", "Organic phosphorus", 20, "Porg", "P org"),
    _content("CaCO3", "Carbonate", 1000, "carbonate", "carbonates", "calcite", "lime"),
    *map(_exchangeable, AXES["exchanged"]),
    Column(
        "acidity",
        "cmolc/kg",
        "Exchangeable Al and H together",
        0,
        300,
        ("exchangeable acidity", "exch acidity", "Al+H", "H+Al"),
        needs_unit=True,
    ),
    Column(
        "CEC",
        "cmolc/kg",
        "Effective cation exchange capacity",
        0.01,
        300,
        ("ECEC", "CECe", "CEC eff", "effective CEC"),
        needs_unit=True,
    ),
    _water("wilting_point", "at 1500 kPa", "WP", "PWP", "permanent wilting point"),
    _water("field_capacity", "after drainage", "FC"),
    _water("saturation", "at saturation", "porosity", "theta_s"),
    Column(
        "roots",
        "%",
        "Fine roots in the horizon, as a share or a mass per area",
        0,
        1e5,
        ("root fraction", "root share", "fine roots"),
        or_units=("g/m²", "g/m³"),
    ),
    Column(
        "Al_ox",
        "mmolc/kg",
        "Al extracted by oxalate, for sulphate sorption",
        0,
        10_000,
        ("Al oxalate", "oxalate Al"),
        substance="Al",
        needs_unit=True,
    ),
    Column("adsorbed_SO4", "µmol/kg", "Adsorbed sulphate", 0, 1e5, ("SO4 adsorbed",), substance="SO4", needs_unit=True),
    *(
        Column(name, "%", f"{name} in the fine earth, by mass", 0, 100, mineral.aliases)
        for name, mineral in MINERALS.items()
    ),
    Column("Quartz", "%", "Quartz, which does not weather", 0, 100),
    Column(
        "solution_pH", "", "pH of the soil solution, which then counts as the horizon's", 2.5, 9.5, ("pH solution",)
    ),
    *map(_dissolved, AXES["solute"]),
)
LABELS = {
    "horizon": ("layer", "name", "Horizont"),
    "depth": ("depths", "depth range", "depth cm", "Tiefe", "profondeur"),
    "pit": ("profile", "plot", "site"),
    "notes": ("note", "comment", "comments"),
}
