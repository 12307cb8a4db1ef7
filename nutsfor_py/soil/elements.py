"""The molar masses of the elements."""

GRAMS_PER_MOL = {
    **{"C": 12.011, "N": 14.007, "Ca": 40.078, "Mg": 24.305, "K": 39.098, "S": 32.06, "P": 30.974},
    **{"Na": 22.990, "Cl": 35.453, "Al": 26.982},
}
# Those with which the original program weighs its results.
ORIGINAL_GRAMS_PER_MOL = {
    **{"C": 12.0107, "N": 14.00674, "Ca": 40.078, "Mg": 24.305, "K": 39.0983, "S": 32.065, "P": 30.9738},
    **{"Na": 22.9898, "Cl": 35.453, "Si": 28.0855, "Al": 26.9815, "H": 1.00794},
}
