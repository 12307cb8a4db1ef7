"""The class tables of Klap et al. (2000), which stand in for what was not measured on a plot."""

from typing import NamedTuple

from nutsfor_py.soil.elements import GRAMS_PER_MOL
from nutsfor_py.soil.mass_balance import critical_nitrate

UNKNOWN = float("nan")


class Species(NamedTuple):
    """Contents are in % of dry weight."""

    al_bc_ratio: float  # critical, mol/mol
    critical_nitrate: float  # molc/m³
    density: float  # kg/m³
    branch_ratio: float = UNKNOWN  # kg per kg of stem
    stem_n_min: float = UNKNOWN  # Table 9
    stem_n_max: float = UNKNOWN
    branch_n_min: float = UNKNOWN
    branch_n_max: float = UNKNOWN
    # Klap et al. print no base cation contents. Those of pine are from Kros et al. (1996), Table 2.22.
    stem_ca: float = UNKNOWN
    stem_mg: float = UNKNOWN
    stem_k: float = UNKNOWN
    branch_ca: float = UNKNOWN
    branch_mg: float = UNKNOWN
    branch_k: float = UNKNOWN


_CONIFER = Species(al_bc_ratio=0.8, critical_nitrate=critical_nitrate(1.8, 1.97, 0.44), density=500.0)
_DECIDUOUS = Species(al_bc_ratio=1.7, critical_nitrate=critical_nitrate(2.5, 2.70, 0.39), density=700.0)
_DECIDUOUS = _DECIDUOUS._replace(stem_n_min=0.15, stem_n_max=0.25, branch_n_min=0.35, branch_n_max=0.75)
_PINE = _CONIFER._replace(branch_ratio=0.15, stem_n_min=0.08, stem_n_max=0.20, branch_n_min=0.20, branch_n_max=0.50)

SPECIES = {
    "pine": _PINE._replace(stem_ca=0.04, stem_mg=0.01, stem_k=0.05, branch_ca=0.04, branch_mg=0.03, branch_k=0.08),
    "spruce": _PINE._replace(branch_ratio=0.10, branch_n_min=0.35, branch_n_max=0.75),
    "oak": _DECIDUOUS._replace(branch_ratio=0.30),
    "beech": _DECIDUOUS._replace(branch_ratio=0.25),
    "conifer": _CONIFER,
    "deciduous": _DECIDUOUS,
}
SPECIES_NAMES = {
    "pine": ("Scots pine", "Pinus sylvestris", "Pinus"),
    "spruce": ("Norway spruce", "Picea abies", "Picea"),
    "oak": ("Quercus robur", "Quercus petraea", "Quercus"),
    "beech": ("Fagus sylvatica", "Fagus"),
    "conifer": ("conifers", "coniferous"),
    "deciduous": ("broadleaf", "broadleaved"),
}
TEXTURE_NAMES = {
    "coarse": ("1", "sand", "sandy"),
    "medium": ("2", "loam", "loamy"),
    "fine": ("3", "clay", "clayey"),
    "loess": (),
    "peat": (),
}

# Table 8, molc/ha/yr for each metre of soil. The report gives no rate for fine soil on basic rock.
WEATHERING = {
    "acidic": {"coarse": 500.0, "medium": 1500.0, "loess": 1500.0, "fine": 2500.0},
    "intermediate": {"coarse": 1000.0, "medium": 2000.0, "loess": 2000.0, "fine": 3000.0},
    "basic": {"coarse": 1500.0, "medium": 2500.0, "loess": 2500.0},
}
PEAT_WEATHERING = 200.0  # molc/ha/yr, whatever the depth and temperature
CALCAREOUS_WEATHERING = 10_000.0  # arbitrary, and meant never to be exceeded

# Table 7, by German substrate group. The class of group 4 is blank there.
SUBSTRATE_GROUPS = {"calcareous": (1, 2), "intermediate": (3, 5, 10), "acidic": (6, 8), "basic": (7,), "peat": (9,)}

DENITRIFICATION = {"coarse": 0.1, "loess": 0.1, "medium": 0.4, "fine": 0.7, "peat": 0.8}
GLEYIC_DENITRIFICATION = 0.4  # of sand and loess with gleyic features

# Table 10: the minimum and the critical C/N ratio, g/g.
CN_RANGE = {
    "coarse": (15.0, 35.0),
    "medium": (15.0, 35.0),
    "loess": (15.0, 35.0),
    "fine": (10.0, 25.0),
    "volcanic": (10.0, 20.0),
    "calcareous": (10.0, 20.0),
    "peat": (15.0, 40.0),
}

DEPTH = 0.5  # m of root zone
LITHOSOL_DEPTH = 0.1
REFERENCE_TEMPERATURE = 9.3  # °C. The report does not print that of each class; this is the median of its plots.
N_IMMOBILISATION = 1000.0 / GRAMS_PER_MOL["N"]  # molc/ha/yr: 1 kg of N
VEGETATION_NITRATE = 0.05  # molc/m³
LOG_K_GIBBSITE = 8.0
LOG_K_GIBBSITE_PEAT = 6.0
EXCHANGE = {"k_al_exchange": 3.5, "k_h_exchange": 1862.0}  # Table 5.7 of Kros et al. (1996), for 90 cm

# Soil releases Al, and so has a short-term critical level of acidity, only below one of these.
BUFFERING_BASE_SATURATION = 25.0  # %
BUFFERING_PH = 4.5
