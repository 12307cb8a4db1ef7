"""What the compiled core is given, keeps and records. Amounts are mol_c/m², water m, and time years."""

from typing import NamedTuple

import numpy as np

from nutsfor_py.soil.forest_floor import LEAVES, MASS, Chains, Decay
from nutsfor_py.soil.ions import N_SOLUTES, NUTRIENT_ION, PO4

NUTRIENT_SOLUTE = np.append(NUTRIENT_ION, PO4)  # P, the last nutrient, is there only in NuCSAM, and if a set gives it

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
    wet: np.ndarray  # [step], the share of the year's wet deposition
    washed: np.ndarray  # [step], the share of the solutes on the canopy that throughfall takes
    released: np.ndarray  # [step], the share of the solutes on the ground that snow and ponds do not keep
    running_off: np.ndarray  # [step], the share of those that does not enter the soil
    seepage: np.ndarray  # [step], out of the top of the soil
    drainage: np.ndarray  # [step, layer], out of the bottom of the layer; negative where water rises
    held: np.ndarray  # [step + 1, layer], at the start and after each step


class Seasons(NamedTuple):
    """The share of a year's activity that falls in each step."""

    litterfall: np.ndarray  # [step]
    root_decay: np.ndarray  # [step]
    uptake: np.ndarray  # [step]
    mineralisation: np.ndarray  # [step, layer]
    nitrification: np.ndarray  # [step, layer]
    denitrification: np.ndarray  # [step, layer]


class Profile(NamedTuple):
    """The constants of each layer, from the top. `equilibrium.Medium` explains most."""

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
    halving_acidity: float  # the H (mol_c/m³) that halves it; infinite if none does
    denitrification: np.ndarray  # 1/a
    protonation: np.ndarray  # 1/a


class Stand(NamedTuple):
    """The fluxes of the canopy and the trees in each year, as long as the soil can supply them."""

    deposition: np.ndarray  # [year, ion]
    dry_deposition: np.ndarray  # [year, ion], a part of that
    foliar_uptake: np.ndarray  # [year, ion]
    exudation: np.ndarray  # [year, nutrient]
    litterfall: np.ndarray  # [year, nutrient]
    root_decay: np.ndarray  # [year, nutrient]
    growth: np.ndarray  # [year, nutrient]
    demand: np.ndarray  # [year, nutrient], on the roots
    leaf_fall: np.ndarray  # [year], kg/m²
    root_death: np.ndarray  # [year], kg/m²
    root_shares: np.ndarray  # [year, chain], of the roots that die
    ammonium_preference: float
    fixed_ammonium_share: bool  # equation 23, in place of Annex 2's

    @property
    def leaf_fall_mass(self) -> float:
        """kg/m² in the first year."""
        return float(self.leaf_fall[0])


class Model(NamedTuple):
    """All that stays as it is during a run."""

    water: Water
    seasons: Seasons
    profile: Profile
    stand: Stand
    decay: Decay
    chains: Chains


class Speciation(NamedTuple):
    """What NuCSAM's chemistry has beyond ReSAM's."""

    aqueous: np.ndarray  # [layer], of `speciation.AQUEOUS`
    temperature: np.ndarray  # [step, layer], °C
    hydroxide_temperature: float  # °C, at which the profile's solubility of Al hydroxide holds
    phosphate_rate: np.ndarray  # [layer], m³/mol/a
    phosphate_saturated: np.ndarray  # [layer], mol/m³
    days: np.ndarray  # [step, layer, solute], which the core fills. After the solutes come these three:


PH, FREE_AL, INORGANIC_AL = range(N_SOLUTES, N_SOLUTES + 3)
LITTER, DEAD_ROOTS = range(2)


class State(NamedTuple):
    """Everything that changes. The core updates the arrays in place."""

    solution: np.ndarray  # [layer, ion], mol_c/m³
    fractions: np.ndarray  # [layer, cation], of the exchanger
    hold: np.ndarray  # [layer], see `equilibrium`
    sorbed_sulphate: np.ndarray  # [layer]
    hydroxide: np.ndarray  # [layer]
    carbonate: np.ndarray  # [layer]
    silicates: np.ndarray  # [layer, cation]
    sorbed_phosphate: np.ndarray  # [layer]
    mineral_phosphate: np.ndarray  # [layer]
    dead: np.ndarray  # [chain, stage, part], see `forest_floor`
    canopy: np.ndarray  # [ion], waiting for rain
    surface: np.ndarray  # [ion], in snow and ponds
    groundwater: np.ndarray  # [ion], mol_c/m³ of the water that last drained

    @property
    def organic(self) -> np.ndarray:
        """[LITTER or DEAD_ROOTS, nutrient], in all stages of decay."""
        return self._by_source()[..., :MASS]

    @property
    def organic_mass(self) -> np.ndarray:
        """[LITTER or DEAD_ROOTS] in kg/m²."""
        return self._by_source()[..., MASS]

    def _by_source(self) -> np.ndarray:
        return np.add.reduceat(self.dead.sum(axis=-2), [LEAVES, LEAVES + 1], axis=-2)


class Record(NamedTuple):
    """Sums over one year, which the core adds to."""

    fluxes: np.ndarray  # [layer, process, ion]
    tree: np.ndarray  # [tree flux, nutrient]
    mean_solution: np.ndarray  # [layer, ion], weighted by time
    drained: np.ndarray  # [layer, ion], downwards only
    runoff: np.ndarray  # [ion]
