"""What laboratories measure: molar masses, charges, and the labels that they give each element and ion."""

import re
import unicodedata
from dataclasses import dataclass

GRAMS_PER_MOL = {
    **{"C": 12.011, "N": 14.007, "Ca": 40.078, "Mg": 24.305, "K": 39.098, "S": 32.06, "P": 30.974},
    **{"Na": 22.990, "Cl": 35.453, "Al": 26.982, "H": 1.008, "O": 15.999, "Si": 28.085, "Fe": 55.845, "Mn": 54.938},
}


@dataclass(frozen=True)
class Substance:
    """An element or an ion. Its amount is counted in moles of its `element`."""

    element: str
    charge: int = 0  # 0 where it has none, or none that is fixed
    labels: tuple[str, ...] = ()


SUBSTANCES = {
    "Ca": Substance("Ca", 2, ("Ca2+", "Calcium", "Kalzium", "Calcio")),
    "Mg": Substance("Mg", 2, ("Mg2+", "Magnesium", "Magnesio")),
    "K": Substance("K", 1, ("Potassium", "Kalium", "Potasio")),
    "Na": Substance("Na", 1, ("Sodium", "Natrium", "Sodio")),
    "Al": Substance("Al", 3, ("Al3+", "Aluminium", "Aluminum", "Aluminio", "Al_tot", "Al_total")),
    "Fe": Substance("Fe", 3, ("Fe3+", "Iron", "Fer", "Eisen")),
    "Mn": Substance("Mn", 2, ("Mn2+", "Manganese", "Mangan")),
    "H": Substance("H", 1, ("H3O+", "Protons")),
    "Cl": Substance("Cl", 1, ("Chloride", "Chlorid", "Chlorure", "Chlorures", "Cloruro")),
    "Si": Substance("Si", 0, ("Silicon", "Silicium", "Silizium", "SiO2")),
    "NH4": Substance("N", 1, ("Ammonium", "Amonio")),
    "NO3": Substance("N", 1, ("Nitrate", "Nitrates", "Nitrat", "Nitraat", "Nitrato")),
    "SO4": Substance("S", 2, ("SO42-", "Sulphate", "Sulfate", "Sulfates", "Sulfat", "Sulfaat", "Sulfato")),
    "PO4": Substance("P", 0, ("PO43-", "Phosphate", "Phosphates", "Phosphat", "Fosfaat", "Fosfato", "o-PO4")),
    "DOC": Substance("C", 0, ("Dissolved organic carbon", "NPOC")),
    "C": Substance("C"),
    "N": Substance("N", 1),
    "S": Substance("S", 2),
    "P": Substance("P"),
}
# The forms whose mass may be reported: for each, the element that it holds and how many atoms of it.
FORMS = {
    **{element: (element, 1) for element in GRAMS_PER_MOL if element != "O"},
    **{"NO3": ("N", 1), "NH4": ("N", 1), "NH3": ("N", 1), "SO4": ("S", 1), "SO2": ("S", 1), "PO4": ("P", 1)},
    **{"P2O5": ("P", 2), "SiO2": ("Si", 1), "CaO": ("Ca", 1), "MgO": ("Mg", 1), "K2O": ("K", 2), "CaCO3": ("Ca", 1)},
}


def grams_per_mol(form: str) -> float:
    """The mass of a form, such as NO3 or N, that holds one mole of its element."""
    atoms = re.findall(r"([A-Z][a-z]?)([0-9]?)", form)
    return sum(GRAMS_PER_MOL[element] * int(count or 1) for element, count in atoms) / FORMS[form][1]


def is_weighed_two_ways(substance: str) -> bool:
    """Whether some report the mass of the ion and others that of its element, as with NO3 and NO3-N."""
    return substance in FORMS and substance not in GRAMS_PER_MOL


def labels_of(substance: str) -> tuple[str, ...]:
    """The labels of a column of this substance, besides its formula."""
    known = SUBSTANCES[substance]
    if not is_weighed_two_ways(substance):
        return known.labels
    names, element = (substance, *known.labels), known.element
    as_element = [label for name in names for label in (f"{name}-{element}", f"{element}-{name}")]
    return (*known.labels, *as_element, *(f"{name} as {element}" for name in names))


def form_in(label: str, substance: str) -> str:
    """The form that a label says was weighed: N for `NO3-N` or `Nitrate as N`, SiO2 for `SiO2`. Else nothing."""
    if substance not in SUBSTANCES:
        return ""
    text, element = unicodedata.normalize("NFKC", label).casefold(), SUBSTANCES[substance].element
    if substance == "Si":
        return "SiO2" if "sio2" in text else ""
    if not is_weighed_two_ways(substance):
        return ""
    symbol, ion = element.casefold(), substance.casefold()
    spelt = "|".join(name.casefold() for name in (substance, *SUBSTANCES[substance].labels))
    alone = symbol in re.split(r"[\W_]+", text)
    return element if alone or re.search(rf"(?:{spelt}){symbol}(?![a-z])|(?<![a-z]){symbol}{ion}", text) else ""
