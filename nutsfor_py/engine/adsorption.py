"""Adsorption of sulphate, phosphate and chloride."""

from nutsfor_py.compiled import compiled
from nutsfor_py.engine.quirks import Quirks
from nutsfor_py.engine.records import Record
from nutsfor_py.engine.species import ADSORBED

FIRST_STEP = 100.0  # µmol/L
COARSE_TOLERANCE = 1e-3  # the original's, as a share of the anion in the layer
FINE_TOLERANCE = 1e-12
MOST_STEPS = 1_000_000  # enough to walk to 100 mol/L


@compiled
def isotherm(concentration: float, freundlich: bool, first: float, second: float) -> float:
    """The adsorbed amount, µmol/kg, at a concentration in µmol/L."""
    if concentration <= 0:
        return 0.0
    if not freundlich:
        return first * concentration / (second + concentration)
    if second == 1:  # this and the next spare a slow power in the usual cases
        return first * concentration
    if second == 2:
        return first * concentration * concentration
    return first * concentration**second


@compiled
def adsorb(stand: Record, quirks: Quirks, layer: Record, soil: Record, volume: float, flux: Record) -> None:
    """Share each anion between solution and soil, by a search that turns back with half its step when it overshoots."""
    tolerance = COARSE_TOLERANCE if quirks.stops_adsorption_early else FINE_TOLERANCE
    for s in ADSORBED:
        total = soil.dissolved[s] + soil.sorbed[s]
        if total <= 0:
            continue
        freundlich, first, second = stand.freundlich[s] > 0, layer.isotherm[s, 0], layer.isotherm[s, 1]
        concentration = step = FIRST_STEP
        sorbed = 0.0
        for _ in range(MOST_STEPS):
            sorbed = layer.fine_earth * isotherm(concentration, freundlich, first, second)
            unplaced = total - sorbed - concentration * volume
            if unplaced * step < 0:
                step = -step / 2
            if not abs(unplaced) > tolerance * total or concentration + step == concentration:
                break
            concentration += step

        if quirks.stops_adsorption_early:
            soil.sorbed[s], soil.dissolved[s] = sorbed, (concentration + step) * volume
            flux.adsorption_leak[s] += soil.sorbed[s] + soil.dissolved[s] - total
        else:
            soil.dissolved[s] = min(concentration * volume, total)
            soil.sorbed[s] = total - soil.dissolved[s]
