"""What the compiled core of ReSAM is given, keeps and records. Amounts are mol_c/m², water m, and time years."""

from typing import NamedTuple

import numpy as np

# What changes the solution of a layer. Each is recorded with the sign of its effect on the solution.
PROCESSES = (
    "inflow",
    "mineralisation",
    "uptake",
    "nitrification",
    "denitrification",
    "protonation",
    "silicate weathering",
    "carbonate weathering",
    "hydroxide weathering",
    "exchange",
    "leaching",
)
(
    INFLOW,
    MINERALISATION,
    UPTAKE,
    NITRIFICATION,
    DENITRIFICATION,
    PROTONATION,
    SILICATES,
    CARBONATE,
    HYDROXIDE,
    EXCHANGE,
    LEACHING,
) = range(len(PROCESSES))

TREE_FLUXES = ("root_uptake", "shortfall", "litterfall", "root_decay", "foliar_exudation")
ROOT_UPTAKE, SHORTFALL, LITTERFALL, ROOT_DECAY, EXUDATION = range(len(TREE_FLUXES))


class Water(NamedTuple):
    """All that the chemistry knows of the hydrology."""

    year: np.ndarray  # [step], from 0
    duration: np.ndarray  # [step], years
    arrival: np.ndarray  # [step], the share of the year's throughfall
    drainage: np.ndarray  # [step, layer], out of the bottom of the layer
    held: np.ndarray  # [step + 1, layer], at the start and after each step


class Seasons(NamedTuple):
    """The share of a year's activity that falls in each step."""

    litterfall: np.ndarray
    root_decay: np.ndarray
    mineralisation: np.ndarray
    uptake: np.ndarray


class Profile(NamedTuple):
    """The constants of each layer, from the top. `chemistry.Medium` explains most."""

    mass: np.ndarray  # kg/m²
    roots: np.ndarray  # fractions
    cec: np.ndarray
    affinity: np.ndarray  # [layer, cation]
    sulphate_capacity: np.ndarray
    sulphate_affinity: np.ndarray
    gibbsite: np.ndarray
    calcite: np.ndarray
    carbonic: np.ndarray
    elovich_rate: np.ndarray  # m³/kg/a
    elovich_exponent: np.ndarray  # kg/mol_c
    carbonate_rate: np.ndarray  # m³/mol_c/a
    silicate_rate: np.ndarray  # [layer, cation], 1/a at 1 mol/L of H
    silicate_order: np.ndarray  # [cation]
    nitrification: np.ndarray  # 1/a
    denitrification: np.ndarray  # 1/a
    protonation: np.ndarray  # 1/a


class Stand(NamedTuple):
    """The fluxes of the canopy and the trees in each year, as long as the soil can supply them."""

    deposition: np.ndarray  # [year, ion]
    foliar_uptake: np.ndarray  # [year, ion]
    exudation: np.ndarray  # [year, nutrient]
    litterfall: np.ndarray  # [year, nutrient]
    root_decay: np.ndarray  # [year, nutrient]
    growth: np.ndarray  # [year, nutrient]
    demand: np.ndarray  # [year, nutrient], on the roots
    leaf_fall_mass: float  # kg/m²/a
    root_decay_mass: float  # kg/m²/a
    ammonium_preference: float


class Decay(NamedTuple):
    """The constants of mineralisation."""

    fresh_fraction: float  # of litterfall, mineralised as it falls
    litter_rate: float  # 1/a
    root_rate: float  # 1/a
    microbial_cn: float  # g/g; 0 for no immobilisation
    dissimilation_ratio: float  # carbon respired per carbon assimilated


class State(NamedTuple):
    """Everything that changes. The core updates the arrays in place."""

    solution: np.ndarray  # [layer, ion], mol_c/m³
    fractions: np.ndarray  # [layer, cation], of the exchanger
    hold: np.ndarray  # [layer], see `chemistry`
    sorbed_sulphate: np.ndarray  # [layer]
    hydroxide: np.ndarray  # [layer]
    carbonate: np.ndarray  # [layer]
    silicates: np.ndarray  # [layer, cation]
    organic: np.ndarray  # [pool, nutrient]: litter and dead roots
    organic_mass: np.ndarray  # [pool], kg/m²


LITTER, DEAD_ROOTS = range(2)


class Record(NamedTuple):
    """Sums over one year, which the core adds to."""

    fluxes: np.ndarray  # [layer, process, ion]
    tree: np.ndarray  # [tree flux, nutrient]
    mean_solution: np.ndarray  # [layer, ion], weighted by time
