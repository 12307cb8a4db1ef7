"""The terms of the whole ecosystem's budgets: sums of the fluxes and pools that the processes recorded."""

import numpy as np
from numpy.typing import NDArray

from nutsfor_py.engine.month import History
from nutsfor_py.engine.records import LEAKS_2020, LEAKS_2021, Records, as_numbers, summed
from nutsfor_py.engine.species import CA, ELEMENT_OF, KG_PER_HA, MOLAR_MASS, SPECIES, C
from nutsfor_py.results.budgets import INPUT, LEAK, OUTPUT, STORAGE, SUBSTANCES, Term

Array = NDArray[np.float64]

# (species, substance): kg/ha in one µmol/m². Si, Al and H have no budget, since gibbsite and water are endless.
_WEIGHTS = np.array(
    [[MOLAR_MASS[s] * KG_PER_HA * (ELEMENT_OF[s] == substance) for substance in SUBSTANCES] for s in range(SPECIES)]
)
_WATER = np.array([substance == "water" for substance in SUBSTANCES])


def by_year(monthly: Records) -> Records:
    """Every field's yearly sums. One pass over whole records is far quicker than one for each field."""
    numbers = as_numbers(monthly)
    return summed(numbers.reshape(-1, 12, numbers.shape[-1]), 1, monthly)


def _weighed(amounts: Array) -> Array:
    """From µmol/m² of the species, or of the first few, to kg/ha of the substances."""
    return amounts @ _WEIGHTS[: amounts.shape[-1]]


def _carbon(amount: Array) -> Array:
    return np.outer(amount, _WEIGHTS[C])


def _water(millimetres: Array) -> Array:
    return np.outer(millimetres, _WATER)


def budget_terms(history: History, rules: str) -> dict[Term, Array]:
    """Each term as an array of (year, substance)."""
    flux, bottom = by_year(history.flux), by_year(history.soil_flux[:, -1])
    pools, soil = history.pools[::12], summed(as_numbers(history.soil[::12]), 1, history.soil)
    in_tissues = np.einsum("yp,ype->ye", pools.mass, pools.concentration)
    stocks = {
        "trees": _weighed(in_tissues + pools.reserve) + _weighed(pools.on_canopy),
        "litter and residues": _weighed((pools.litter + pools.debris).sum(axis=1)),
        "soil organic matter": _weighed(soil.organic),
        "microbes": _weighed(soil.microbial),
        "exchangeable and adsorbed": _weighed(soil.sorbed),
        "soil solution": _weighed(soil.dissolved) + _water(soil.water),
    }
    if rules == "revised":
        stocks["calcite"] = np.outer(soil.calcite, _WEIGHTS[CA])
    leaks = LEAKS_2020 if rules == "2020" else LEAKS_2021
    return {
        (INPUT, "rain"): _weighed(flux.wet_deposition) + _water(flux.rain),
        (INPUT, "dry deposition"): _weighed(flux.dry_deposition),
        (INPUT, "weathering"): _weighed(flux.weathered),
        (INPUT, "net photosynthesis"): _carbon(flux.built[:, C]),
        (OUTPUT, "interception"): _water(flux.interception),
        (OUTPUT, "evapotranspiration"): _water(flux.aet),
        (OUTPUT, "drainage"): _weighed(bottom.leached) + _water(bottom.drainage),
        (OUTPUT, "respiration"): _carbon(flux.respired),
        (OUTPUT, "harvest"): _weighed(flux.exported),
        **{(LEAK, words): _weighed(flux[field]) for field, words in leaks.items()},
        **{(STORAGE, name): np.diff(stock, axis=0) for name, stock in stocks.items()},
    }
