"""The terms of the whole ecosystem's budgets: sums of the fluxes and pools that the processes recorded."""

import numpy as np
from numpy.typing import NDArray

from nutsfor_py.engine.month import History
from nutsfor_py.engine.records import LEAKS_2020, LEAKS_2021
from nutsfor_py.engine.species import CA, ELEMENT_OF, KG_PER_HA, MOLAR_MASS, SPECIES, C
from nutsfor_py.results.budgets import INPUT, LEAK, OUTPUT, STORAGE, SUBSTANCES, Term

Array = NDArray[np.float64]

# (species, substance): kg/ha in one µmol/m². Si, Al and H have no budget, since gibbsite and water are endless.
_WEIGHTS = np.array(
    [[MOLAR_MASS[s] * KG_PER_HA * (ELEMENT_OF[s] == substance) for substance in SUBSTANCES] for s in range(SPECIES)]
)
_WATER = np.array([substance == "water" for substance in SUBSTANCES])


def by_year(monthly: Array) -> Array:
    return np.einsum("ym...->y...", monthly.reshape(-1, 12, *monthly.shape[1:]))  # `sum` is slow on records' fields


def _weighed(amounts: Array) -> Array:
    """From µmol/m² of the species, or of the first few, to kg/ha of the substances."""
    return amounts @ _WEIGHTS[: amounts.shape[-1]]


def _carbon(amount: Array) -> Array:
    return np.outer(amount, _WEIGHTS[C])


def _water(millimetres: Array) -> Array:
    return np.outer(millimetres, _WATER)


def budget_terms(history: History, rules: str) -> dict[Term, Array]:
    """Each term as an array of (year, substance)."""
    flux, bottom = history.flux, history.soil_flux[:, -1]
    pools, soil = history.pools[::12], history.soil[::12]
    in_tissues = np.einsum("yp,ype->ye", pools.mass, pools.concentration)
    stocks = {
        "trees": _weighed(in_tissues + pools.reserve) + _weighed(pools.on_canopy),
        "litter and residues": _weighed((pools.litter + pools.debris).sum(axis=1)),
        "soil organic matter": _weighed(soil.organic.sum(axis=1)),
        "microbes": _weighed(soil.microbial.sum(axis=1)),
        "exchangeable and adsorbed": _weighed(soil.sorbed.sum(axis=1)),
        "soil solution": _weighed(soil.dissolved.sum(axis=1)) + _water(soil.water.sum(axis=1)),
    }
    if rules == "revised":
        stocks["calcite"] = np.outer(soil.calcite.sum(axis=1), _WEIGHTS[CA])
    leaks = LEAKS_2020 if rules == "2020" else LEAKS_2021
    return {
        (INPUT, "rain"): _weighed(by_year(flux.wet_deposition)) + _water(by_year(flux.rain)),
        (INPUT, "dry deposition"): _weighed(by_year(flux.dry_deposition)),
        (INPUT, "weathering"): _weighed(by_year(flux.weathered)),
        (INPUT, "net photosynthesis"): _carbon(by_year(flux.built[:, C])),
        (OUTPUT, "interception"): _water(by_year(flux.interception)),
        (OUTPUT, "evapotranspiration"): _water(by_year(flux.aet)),
        (OUTPUT, "drainage"): _weighed(by_year(bottom.leached)) + _water(by_year(bottom.drainage)),
        (OUTPUT, "respiration"): _carbon(by_year(flux.respired)),
        (OUTPUT, "harvest"): _weighed(by_year(flux.exported)),
        **{(LEAK, words): _weighed(by_year(flux[field])) for field, words in leaks.items()},
        **{(STORAGE, name): np.diff(stock, axis=0) for name, stock in stocks.items()},
    }
