"""The equilibrium of a layer's micropores (26 to 54), by the shared chemistry. Macropores have none."""

import math

import numpy as np

from nutsfor_py.compiled import compiled, entry_point
from nutsfor_py.models.acidic.pools import MM_PER_M, ORGANIC, UPTAKE, WATER, Pools
from nutsfor_py.soil.equilibrium import INSTANT, Medium, equilibrate, minerals_dissolved
from nutsfor_py.soil.ions import AL, HCO3, N_CATIONS, N_IONS, NO3, RCOO, SO4
from nutsfor_py.soil.sorption import sorbed

NO_MINERAL = 1e60  # a solubility that no solution reaches
_MOST_BOUND = 0.5  # of a layer's dissolved and exchangeable Al, at one time


@entry_point
def solve_layer(layers: np.ndarray, aqueous: np.ndarray, i: int, water: float, carbonic: float) -> bool:
    """Divide the layer's `total` between so many m of water, the exchanger and the hydroxide. False if that fails."""
    layer = layers[i]
    medium = Medium(
        water=water,
        cec=layer.cec,
        sulphate_capacity=layer.sulphate_capacity,
        sulphate_affinity=layer.sulphate_affinity,
        gibbsite=layer.gibbsite,
        hydroxide=layer.hydroxide,
        hydroxide_transfer=INSTANT,
        calcite=NO_MINERAL,
        carbonate=0.0,
        carbonate_transfer=0.0,
        carbonic=carbonic,
        nitrifying=0.0,
        denitrifying=0.0,
        protonating=0.0,
        organic_acid=0.0,
        organic_acid_constant=1.0,
    )
    layer.hold = equilibrate(
        medium, layer.affinity, layer.total, layer.hold, layer.solution, layer.fractions, aqueous[i]
    )
    layer.hydroxide -= minerals_dissolved(medium, layer.total, layer.solution, layer.fractions)[0]
    return not math.isnan(layer.hold)


@compiled
def react(layers: np.ndarray, aqueous: np.ndarray, pools: Pools, i: int, carbonic: float) -> bool:
    """Take up nitrate, precipitate organic anions with Al (53), and bring what is left to equilibrium."""
    layer, water = layers[i], pools.micropores[i, WATER] / MM_PER_M
    total = layer.total
    for ion in range(AL, HCO3):
        total[ion] = max(pools.micropores[i, ion] + pools.solid[i, ion], 0.0)
    if layer.takes_nitrate:
        pools.site[UPTAKE, NO3] += total[NO3]
        total[NO3] = 0.0
    if layer.binds_organic:
        bound = min(total[RCOO], _MOST_BOUND * total[AL])
        for ion in (AL, RCOO):
            total[ion] -= bound
            pools.site[ORGANIC, ion] += bound
    if not solve_layer(layers, aqueous, i, water, carbonic):
        return False
    for ion in range(N_IONS):
        pools.micropores[i, ion] = water * layer.solution[ion]
        pools.solid[i, ion] = layer.cec * layer.fractions[ion] if ion < N_CATIONS else 0.0
    pools.solid[i, SO4] = sorbed(layer.sulphate_capacity, layer.sulphate_affinity, layer.solution[SO4])
    layer.stirred = 0.0
    return True
