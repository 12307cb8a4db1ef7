"""The positions of chemical species, tree parts and litter layers in the engine's arrays."""

from nutsfor_py.soil.elements import ORIGINAL_GRAMS_PER_MOL

# Every array of species has this order, so that a nutrient has one position whether it is dissolved or organic.
DOC, NH4, CA, MG, K, SO4, PO4, NA, CL, NO3, SI, AL, H = range(13)
SPECIES = 13
NAMES = ("DOC", "NH4", "Ca", "Mg", "K", "SO4", "PO4", "Na", "Cl", "NO3", "Si", "Al", "H")

# Organic matter holds the first seven. Its N is released as NH4, its S as SO4 and its P as PO4.
C, N, S, P = DOC, NH4, SO4, PO4
ELEMENTS = 7
NUTRIENTS = (N, CA, MG, K, S, P)

# Water carries all but H, which follows from the charge balance.
SOLUTES = 12
ADSORBED = (SO4, PO4, CL)
EXCHANGED = (CA, MG, K, NA, NH4, AL, H)
VALENCE = (0, 1, 2, 2, 1, -2, -3, 1, -1, -1, 0, 3, 1)

# A species is weighed and budgeted as its element: NO3-N, SO4-S and so on.
ELEMENT_OF = tuple({"DOC": "C", "NH4": "N", "NO3": "N", "SO4": "S", "PO4": "P"}.get(name, name) for name in NAMES)
MOLAR_MASS = tuple(ORIGINAL_GRAMS_PER_MOL[element] for element in ELEMENT_OF)
KG_PER_HA = 1e-5  # µg/m² to kg/ha
CARBON_PER_GRAM = 0.5e6 / MOLAR_MASS[C]  # µmol: half of a tree's dry weight is carbon

FOLIAGE, WOOD, BARK, BRANCH = range(4)
PARTS = 4
RESIDUE, COARSE, FINE, HUMUS = range(4)
LITTER_LAYERS = 4

MONTH_STARTS = (0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365)  # every year has 365 days
