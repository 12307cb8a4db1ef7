"""From a history to the numbers that the original prints, with the oddities of its printing.

The tables and their columns are those of `io_formats.output.columns`.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from nutsfor_py.engine import quirks as odd
from nutsfor_py.engine.acidity import dissociated_share
from nutsfor_py.engine.ledger import by_year
from nutsfor_py.engine.month import History, Model
from nutsfor_py.engine.solution import LEAST_VOLUME
from nutsfor_py.engine.species import (
    ADSORBED,
    AL,
    CA,
    CL,
    COARSE,
    DOC,
    ELEMENTS,
    EXCHANGED,
    KG_PER_HA,
    MG,
    MOLAR_MASS,
    NA,
    NH4,
    NO3,
    PARTS,
    PO4,
    SI,
    SO4,
    WOOD,
    C,
    H,
    K,
    N,
    P,
    S,
)
from nutsfor_py.engine.weathering import PRODUCTS

Array = NDArray[np.float64]
Printed = NDArray[np.float32]

IONS = [CA, MG, K, NA, NO3, NH4, SO4, CL, PO4, DOC]
KG = np.array(MOLAR_MASS) * KG_PER_HA  # kg/ha in one µmol/m²
ORGANIC_KG = KG[:ELEMENTS]
KG_PER_HA_IN_A_GRAM = 10.0  # per m²


def _kg_with(masses: dict[int, float]) -> Array:
    return np.array([masses.get(s, mass) for s, mass in enumerate(MOLAR_MASS)]) * KG_PER_HA


def _columns(*blocks: Array, axes: int = 1) -> Printed:
    """Single columns and blocks of columns, side by side. A table by layer has two leading axes."""
    shaped = [block.reshape(*block.shape[:axes], -1) for block in blocks]
    return np.concatenate(shaped, axis=axes, dtype=np.float32)


def _ratio(amounts: Array, to: Array) -> Array:
    """Amounts over a volume or a mass, and 0 where there is none."""
    return amounts / np.where(to > 0, to, np.inf)[..., None]


def _chemistry(concentration: Array, h: Array, ph: Array, acid_size: float) -> Sequence[Array]:
    acid = concentration[..., DOC] / acid_size
    dissociated = acid * dissociated_share(ph)
    return (
        concentration[..., IONS],
        h,
        ph,
        concentration[..., AL],
        dissociated,
        acid - dissociated,
        concentration[..., SI],
    )


def _surface_water(model: Model, amounts: Array, water: Array, ph: Array) -> Printed:
    acid_size = model.stand[0].carbon_per_acid_site
    return _columns(*_chemistry(_ratio(amounts, water), 1e6 * 10**-ph, ph, acid_size))


def _water(model: Model, history: History) -> dict[str, Printed]:
    flux, moved, layers = history.flux, history.soil_flux, model.layers
    percent = (moved.mean_water + layers.wilting_point) / (10 * layers.thickness)
    tables = {
        "water": _columns(flux.rain, flux.pet, flux.aet, flux.throughfall, flux.interception),
        "soil_water": _columns(percent, moved.drainage, moved.evapotranspiration, axes=2),
        "throughfall": _surface_water(model, flux.in_throughfall, flux.throughfall, flux.throughfall_ph)[:, :12],
        "litter_flow": _surface_water(model, flux.in_litter_flow, flux.throughfall, flux.litter_flow_ph),
    }
    if len(history.daily):
        tables |= {"water_daily": history.daily, "soil_water_daily": history.soil_daily}
    return tables


def _soil(model: Model, history: History, unevaporated_end: bool) -> dict[str, Printed]:
    soil, moved, layers = history.soil[1:], history.soil_flux, model.layers
    acid_size = model.stand[0].carbon_per_acid_site
    # Evapotranspiration has concentrated what stays in the layer. All is printed so, but for the pH.
    concentration = soil.dissolved / np.maximum(soil.water + layers.wilting_point, LEAST_VOLUME)[..., None]
    if unevaporated_end:
        concentration[-1] = moved.concentration[-1]
    # For Al, the original prints the amount in one litre, whatever drains.
    leached = moved.leached[..., IONS] * KG[IONS], concentration[..., AL] * KG[AL], moved.leached[..., SI] * KG[SI]

    # The stocks of sorbed ions are printed as if the stones were fine earth too.
    per_kg = soil.sorbed / layers.fine_earth[:, None]
    weighed = _kg_with({CL: MOLAR_MASS[CL] * acid_size})
    stock = per_kg * ((layers.bulk_density * layers.thickness)[:, None] * weighed)
    return {
        "solution": _columns(*_chemistry(concentration, concentration[..., H], moved.ph, acid_size), axes=2),
        "leaching": _columns(*leached, axes=2),
        "exchanger": _columns(per_kg[..., EXCHANGED], stock[..., EXCHANGED[:-1]], axes=2),
        "adsorbed": _columns(per_kg[..., ADSORBED], stock[..., ADSORBED], axes=2),
        "som": _columns(soil.organic * 1e-6, moved.freed * 1e-3, soil.microbial * 1e-6, axes=2),
        "weathering": _columns(moved.weathered[..., PRODUCTS] * KG[list(PRODUCTS)], axes=2),
    }


def _trees(history: History) -> dict[str, Printed]:
    pools, flux = history.pools[1:], history.flux
    mass, concentration = pools.mass * KG_PER_HA_IN_A_GRAM, pools.concentration[..., N:]
    held = pools.mass[..., None] * concentration * ORGANIC_KG[N:]
    parts = [block[:, part] for part in range(PARTS) for block in (mass, concentration, held)]
    plant = pools.reserve, flux.demand, flux.root_uptake + flux.taken_back, flux.potential_allocation, flux.allocation
    shed = flux.shed_concentration[:, N:]
    return {
        "trees": _columns(*parts, mass[:, WOOD:].sum(axis=1), held[:, WOOD:].sum(axis=1)),
        "plant": _columns(*(block[:, N:] for block in plant)),
        "litterfall": _columns(flux.shed * KG_PER_HA_IN_A_GRAM, shed, flux.shed[:, None] * shed),
    }


def _litter(history: History) -> dict[str, Printed]:
    flux = history.flux
    # Rows are the groups that are printed: all four layers, all but the residue, and each of those three.
    groups = np.vstack([np.ones(4), np.arange(4) >= COARSE, np.eye(4)[COARSE:]])
    pools, freed, passed = groups @ history.pools[1:].litter, groups @ flux.litter_freed, groups @ flux.litter_passed
    ratios = _ratio(pools[..., N:], pools[..., C]) * np.array([1, 1, 1e3, 1e3, 1e3])[:, None]
    fluxes = passed[..., C], freed[..., N:], flux.litter_respired @ groups.T, freed[..., C]
    litter = _columns(pools * 1e-6, ratios, *(block * 1e-3 for block in fluxes), axes=2)
    stock = pools * _kg_with({N: odd.LITTER_STOCK_N_MASS})[:ELEMENTS]
    return {"litter": litter.reshape(len(litter), -1), "litter_stock": _columns(stock)}


def _budgeted(amounts: Array) -> Array:
    kg = amounts * KG
    return np.column_stack([kg[:, [CA, MG, K, NO3, NH4]], kg[:, NO3] + kg[:, NH4], kg[:, [SO4, NA, CL, AL]]])


def _annual(history: History) -> dict[str, Printed]:
    flux, moved = history.flux, history.soil_flux
    wet, dry, throughfall = by_year(flux.wet_deposition), by_year(flux.dry_deposition), by_year(flux.in_throughfall)
    # The original's budget takes its leaching from the last layer but one.
    layer = max(moved.shape[1] - 2, 0)
    leached = by_year(moved.leached[:, layer])
    foliar = by_year(flux.foliar_loss - flux.foliar_absorption)
    waters = wet, dry, wet + dry, throughfall, foliar, by_year(flux.in_litter_flow), leached
    weathered = by_year(flux.weathered) * _kg_with({SI: odd.BUDGET_SI_MASS, P: odd.BUDGET_P_MASS})

    # Litter mineralisation counts all that decays, even what only moves down a layer; but not in a later January.
    decayed = np.einsum("mle->me", flux.litter_decayed)
    later_january = (np.arange(len(flux)) % 12 == 0) & (history.pools[:-1].months_run > 0)
    decayed[later_january] = flux.litter_freed[later_january].sum(axis=1)
    organic = history.soil[::12].organic.sum(axis=1)
    cycle = (
        by_year(flux.root_uptake + flux.taken_back),
        by_year(flux.shed[:, None] * flux.shed_concentration),
        by_year(decayed),
        organic[:-1] - organic[1:],
    )
    weighed = _kg_with({S: odd.CYCLE_S_MASS})[:ELEMENTS]
    return {
        "fluxes": _columns(*map(_budgeted, waters), weathered[:, PRODUCTS]),
        "cycle": _columns(*((block * weighed)[:, N:] for block in cycle)),
    }


def printed(model: Model, history: History, *, unevaporated_end: bool) -> dict[str, Printed]:
    """Every table but the whole run's. `unevaporated_end` leaves the last month's solution as it drained."""
    soil = _soil(model, history, unevaporated_end)
    return _water(model, history) | soil | _trees(history) | _litter(history) | _annual(history)


def mean_weathering(weathered: Array, years: int) -> Printed:
    """The whole run's table, from the µmol/m² of each species that have weathered."""
    return _columns((weathered * KG / years)[None, PRODUCTS])
