"""The molar masses of the elements. The original program has its own, in `engine/species.py`."""

GRAMS_PER_MOL = {
    **{"C": 12.011, "N": 14.007, "Ca": 40.078, "Mg": 24.305, "K": 39.098, "S": 32.06, "P": 30.974},
    **{"Na": 22.990, "Cl": 35.453, "Al": 26.982},
}
