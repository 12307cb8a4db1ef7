"""From a history to the numbers that the original prints, with the oddities of its printing.

The tables and their columns are those of `io_formats.output.columns`.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from nutsfor_py.engine import quirks as odd
from nutsfor_py.engine.ledger import by_year
from nutsfor_py.engine.month import History, Model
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
from nutsfor_py.results.balance import yearly
from nutsfor_py.results.wood_growth import KG_PER_HA_IN_A_GRAM
from nutsfor_py.site.solutes import dissociated_share

Array = NDArray[np.float64]
Printed = NDArray[np.float32]

IONS = [CA, MG, K, NA, NO3, NH4, SO4, CL, PO4, DOC]
KG = np.array(MOLAR_MASS) * KG_PER_HA  # kg/ha in one µmol/m²
ORGANIC_KG = KG[:ELEMENTS]
# The litter's groups that are printed: all four layers, all but the residue, and each of those three.
_GROUPS = np.vstack([np.ones(4), np.arange(4) >= COARSE, np.eye(4)[COARSE:]])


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


def _water(model: Model, history: History) -> Printed:
    flux = history.flux
    return _columns(flux.rain, flux.pet, flux.aet, flux.throughfall, flux.interception)


def _soil_water(model: Model, history: History) -> Printed:
    moved, layers = history.soil_flux, model.layers
    percent = (moved.mean_water + layers.wilting_point) / (10 * layers.thickness)
    return _columns(percent, moved.drainage, moved.evapotranspiration, axes=2)


def _throughfall(model: Model, history: History) -> Printed:
    flux = history.flux
    return _surface_water(model, flux.in_throughfall, flux.throughfall, flux.throughfall_ph)[:, :12]


def _litter_flow(model: Model, history: History) -> Printed:
    flux = history.flux
    return _surface_water(model, flux.in_litter_flow, flux.throughfall, flux.litter_flow_ph)


def _solution(model: Model, history: History) -> Printed:
    moved, acid_size = history.soil_flux, model.stand[0].carbon_per_acid_site
    return _columns(
        *_chemistry(moved.concentration, moved.concentration[..., H], history.soil[1:].ph, acid_size), axes=2
    )


def _leaching(model: Model, history: History) -> Printed:
    leached, concentration = history.soil_flux.leached, history.soil_flux.concentration
    # For Al, the original prints the amount in one litre, whatever drains.
    return _columns(leached[..., IONS] * KG[IONS], concentration[..., AL] * KG[AL], leached[..., SI] * KG[SI], axes=2)


def _sorbed(model: Model, history: History, species: Sequence[int]) -> Printed:
    """Their stocks are printed as if the stones were fine earth too."""
    layers, chosen = model.layers, list(species)
    per_kg = history.soil[1:].sorbed[..., chosen] / layers.fine_earth[:, None]
    weighed = _kg_with({CL: MOLAR_MASS[CL] * model.stand[0].carbon_per_acid_site})[chosen]
    stock = per_kg * ((layers.bulk_density * layers.thickness)[:, None] * weighed)
    return _columns(per_kg, stock[..., :-1] if H in species else stock, axes=2)


def _som(model: Model, history: History) -> Printed:
    soil = history.soil[1:]
    return _columns(soil.organic * 1e-6, history.soil_flux.freed * 1e-3, soil.microbial * 1e-6, axes=2)


def _mineralization(model: Model, history: History) -> Printed:
    flux = history.flux
    soil = flux.organic_released, flux.kept_by_microbes, flux.taken_with_doc, flux.dead_microbes
    return _columns(*(block[:, N:] * 1e-3 for block in (flux.litter_freed.sum(axis=1), *soil)))


def _weathering(model: Model, history: History) -> Printed:
    return _columns(history.soil_flux.weathered[..., PRODUCTS] * KG[list(PRODUCTS)], axes=2)


def _weathering_mean(model: Model, history: History) -> Printed:
    """Of the run so far."""
    pools = history.pools[-1]
    return _columns((pools.weathered * KG / (pools.months_run / 12))[None, PRODUCTS])


def _trees(model: Model, history: History) -> Printed:
    pools = history.pools[1:]
    mass, concentration = pools.mass * KG_PER_HA_IN_A_GRAM, pools.concentration[..., N:]
    held = pools.mass[..., None] * concentration * ORGANIC_KG[N:]
    parts = [block[:, part] for part in range(PARTS) for block in (mass, concentration, held)]
    return _columns(*parts, mass[:, WOOD:].sum(axis=1), held[:, WOOD:].sum(axis=1))


def _plant(model: Model, history: History) -> Printed:
    flux, reserve = history.flux, history.pools[1:].reserve
    plant = reserve, flux.demand, flux.root_uptake + flux.taken_back, flux.potential_allocation, flux.allocation
    return _columns(*(block[:, N:] for block in plant))


def _litterfall(model: Model, history: History) -> Printed:
    shed, concentration = history.flux.shed, history.flux.shed_concentration[:, N:]
    return _columns(shed * KG_PER_HA_IN_A_GRAM, concentration, shed[:, None] * concentration)


def _litter(model: Model, history: History) -> Printed:
    flux = history.flux
    pools, freed, passed = (_GROUPS @ own for own in (history.pools[1:].litter, flux.litter_freed, flux.litter_passed))
    ratios = _ratio(pools[..., N:], pools[..., C]) * np.array([1, 1, 1e3, 1e3, 1e3])[:, None]
    fluxes = passed[..., C], freed[..., N:], flux.litter_respired @ _GROUPS.T, freed[..., C]
    return _columns(pools * 1e-6, ratios, *(block * 1e-3 for block in fluxes), axes=2).reshape(len(flux), -1)


def _litter_stock(model: Model, history: History) -> Printed:
    return _columns(_GROUPS @ history.pools[1:].litter * _kg_with({N: odd.LITTER_STOCK_N_MASS})[:ELEMENTS])


def _budgeted(amounts: Array) -> Array:
    kg = amounts * KG
    return np.column_stack([kg[:, [CA, MG, K, NO3, NH4]], kg[:, NO3] + kg[:, NH4], kg[:, [SO4, NA, CL, AL]]])


def _fluxes(model: Model, history: History) -> Printed:
    flux, moved = by_year(history.flux), history.soil_flux
    wet, dry, throughfall = flux.wet_deposition, flux.dry_deposition, flux.in_throughfall
    # The original's budget takes its leaching from the last layer but one.
    layer = max(moved.shape[1] - 2, 0)
    leached = by_year(moved[:, layer]).leached
    foliar = flux.foliar_loss - flux.foliar_absorption
    waters = wet, dry, wet + dry, throughfall, foliar, flux.in_litter_flow, leached
    weathered = flux.weathered * _kg_with({SI: odd.BUDGET_SI_MASS, P: odd.BUDGET_P_MASS})
    return _columns(*map(_budgeted, waters), weathered[:, PRODUCTS])


def _cycle(model: Model, history: History) -> Printed:
    flux = history.flux
    # Litter mineralisation counts all that decays, even what only moves down a layer; but not in a later January.
    decayed = np.einsum("mle->me", flux.litter_decayed)
    later_january = (np.arange(len(flux)) % 12 == 0) & (history.pools[:-1].months_run > 0)
    decayed[later_january] = flux.litter_freed[later_january].sum(axis=1)
    organic = history.soil[::12].organic.sum(axis=1)
    cycle = (
        yearly(flux.root_uptake + flux.taken_back),
        yearly(flux.shed[:, None] * flux.shed_concentration),
        yearly(decayed),
        organic[:-1] - organic[1:],
    )
    weighed = _kg_with({S: odd.CYCLE_S_MASS})[:ELEMENTS]
    return _columns(*((block * weighed)[:, N:] for block in cycle))


PRINTERS: dict[str, Callable[[Model, History], Printed]] = {
    "water_daily": lambda model, history: history.daily,
    "soil_water_daily": lambda model, history: history.soil_daily,
    "water": _water,
    "soil_water": _soil_water,
    "throughfall": _throughfall,
    "litter_flow": _litter_flow,
    "solution": _solution,
    "leaching": _leaching,
    "exchanger": partial(_sorbed, species=EXCHANGED),
    "adsorbed": partial(_sorbed, species=ADSORBED),
    "som": _som,
    "mineralization": _mineralization,
    "weathering": _weathering,
    "weathering_mean": _weathering_mean,
    "trees": _trees,
    "plant": _plant,
    "litterfall": _litterfall,
    "litter": _litter,
    "litter_stock": _litter_stock,
    "fluxes": _fluxes,
    "cycle": _cycle,
}
