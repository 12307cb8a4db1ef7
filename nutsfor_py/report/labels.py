"""Words, formulae and units for a figure's labels, in place of the names that code and files use.

These are for our own names. What a user has named is shown as it was typed.
"""

import re

from nutsfor_py.results.variables import VARIABLES

_FORMULAE = {
    "SO4": "SO₄²⁻",
    "NO3": "NO₃⁻",
    "NH4": "NH₄⁺",
    "PO4": "PO₄³⁻",
    "H2PO4": "H₂PO₄⁻",
    "HCO3": "HCO₃⁻",
    "RCOO": "RCOO⁻",
    "CO2": "CO₂",
    "pCO2": "pCO₂",
    "SO2": "SO₂",
    "NH3": "NH₃",
    "NOx": "NOₓ",
    "NHx": "NHₓ",
    "SOx": "SOₓ",
    "H2O": "H₂O",
}
_SPECIES = re.compile(rf"\b({'|'.join(_FORMULAE)})\b(-[NSPC]\b)?")
_WHOLE_NAMES = {
    "H": "H⁺",
    "R": "Organic anions",
    "HR": "Undissociated organic acid",
    "BC": "Base cations",
    "Al_Ca": "Al / Ca",
    "Al_Bc": "Al / (Ca + Mg + K)",
    "al_to_base_cations": "Al / (Ca + Mg + K)",
    "anc": "ANC",
    "aet": "Actual evapotranspiration",
    "pet": "Potential evapotranspiration",
    "CN": "C / N",
    "frBC": "Base saturation",
}
_UNITS = {
    "molc_m3": "molc/m³",
    "molc_m2": "molc/m²",
    "molc_ha_yr": "molc/ha/yr",
    "molc_ha": "molc/ha",
    "mmolc_kg": "mmolc/kg",
    "mol_mol": "mol/mol",
    "mol_m3": "mol/m³",
    "mol_m2": "mol/m²",
    "umol_L": "µmol/L",
    "ueq_L": "µeq/L",
    "mg_L": "mg/L",
    "kg_ha_yr": "kg/ha/yr",
    "kg_ha": "kg/ha",
    "kg_m2": "kg/m²",
    "t_ha": "t/ha",
    "g_g": "g/g",
    "m3_m3": "m³/m³",
    "percent": "%",
    "degC": "°C",
    "mm": "mm",
    "cm": "cm",
}
_WEIGHED_AS = {"NO3": "NO3-N", "NH4": "NH4-N", "SO4": "SO4-S", "PO4": "PO4-P", "DOC": "DOC-C"}


def formulae(words: str) -> str:
    """Words with their species as formulae: "SO4 in rain" becomes "SO₄²⁻ in rain", and "NO3-N" becomes "NO₃-N"."""

    def proper(found: re.Match[str]) -> str:
        formula = _FORMULAE[found[1]]
        return formula.rstrip("²³⁻⁺") + found[2] if found[2] else formula

    return _SPECIES.sub(proper, words)


def in_words(name: str) -> str:
    """A name without its unit, as a label: "root_uptake" is "Root uptake", and "NH4" is "NH₄⁺"."""
    if name in _WHOLE_NAMES:
        return _WHOLE_NAMES[name]
    words = formulae(name.replace("_", " "))
    return words if words[:2] in ("pH", "pC") else words[:1].upper() + words[1:]


def variable_words(variable: str) -> str:
    """A result's variable without its table: "exchanger.Ca_stock" is "Ca". Species stay for `with_unit` to write."""
    name = variable.partition(".")[2].removesuffix("_stock")
    return name if name in _FORMULAE else in_words(name)


def output_words(variable: str, layer: int | None = None) -> str:
    """What a variable is, in full: "solution.SO4" in layer 2 is "SO₄²⁻ in the soil solution, layer 2"."""
    if variable in VARIABLES:
        words = formulae(VARIABLES[variable][1].meaning.partition(":")[0])
    else:
        table, _, name = variable.partition(".")
        words = in_words(name) + (f" ({table})" if table != "stand" else "")
    return words + (f", layer {layer}" if layer else "")


def option_label(option: object) -> str:
    """How a selector shows an option: a species as its formula, and anything else as it is."""
    return _FORMULAE.get(str(option), str(option))


def with_unit(words: str, unit: str) -> str:
    """An axis's title. A species that is weighed is named with the element that is weighed: "NO₃-N (kg/ha)"."""
    words = formulae(_WEIGHED_AS.get(words, words) if unit.startswith("kg") else words)
    return words if unit in ("pH", "") else f"{words} ({unit})"


def column_words(column: str) -> tuple[str, str]:
    """The label and unit of a column whose name ends in its unit: "SO4_molc_m3" gives "SO₄²⁻" and "molc/m³"."""
    for ending, unit in _UNITS.items():
        if column.endswith(f"_{ending}"):
            return in_words(column.removesuffix(f"_{ending}")), unit
    return in_words(column), ""


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
