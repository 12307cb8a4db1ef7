"""The positions of chemical species, tree parts and litter layers in the engine's arrays."""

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

# g/mol of the element that a species is weighed as: NO3-N, SO4-S and so on. These are the original's values.
MOLAR_MASS = (
    *(12.0107, 14.00674, 40.078, 24.305, 39.0983, 32.065, 30.9738),
    *(22.9898, 35.453, 14.00674, 28.0855, 26.9815, 1.00794),
)
KG_PER_HA = 1e-5  # µg/m² to kg/ha
CARBON_PER_GRAM = 0.5e6 / MOLAR_MASS[C]  # µmol: half of a tree's dry weight is carbon

FOLIAGE, WOOD, BARK, BRANCH = range(4)
PARTS = 4
RESIDUE, COARSE, FINE, HUMUS = range(4)
LITTER_LAYERS = 4

MONTH_STARTS = (0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365)  # every year has 365 days
