"""ReSAM's first-order weathering as minerals and areas.

Each base cation gets the mineral that the report names for it (equation 29), which reacts with H alone, at the set's
order. The rate is proportional to the area, so a trial year in NutsFor tells which area releases ReSAM's flux.
"""

from collections.abc import Callable

import numpy as np

from nutsfor_py.acidification.conversion.draft import Draft, symbols
from nutsfor_py.acidification.ions import BASE_CATIONS, CA, IONS, VALENCE
from nutsfor_py.acidification.resam import records
from nutsfor_py.acidification.resam.run import Trace
from nutsfor_py.engine.species import KG_PER_HA, MOLAR_MASS, NAMES
from nutsfor_py.results import Result
from nutsfor_py.site.parameters import AXES

CALCITE = "Calcite"
FORMULAS = {  # the first constituent is the base cation
    "Anorthite": {"Ca": 1, "Al": 2, "Si": 2},
    "Chlorite": {"Mg": 5, "Al": 2, "Si": 3},
    "Microcline": {"K": 1, "Al": 1, "Si": 3},
    "Albite": {"Na": 1, "Al": 1, "Si": 3},
    CALCITE: {"Ca": 1},
}
PK_AT_PH_4 = 15.0  # any would do, since the area makes up for it; this one gives areas of a usual size
NO_REACTION = 30.0  # pK
_TOLERANCE = 1e-3
_MOST_TRIALS = 30
_RATES = f"{symbols('layers.ct{}_pm', BASE_CATIONS)} {symbols('layers.kr{}_we', BASE_CATIONS)}"
_ORDERS = symbols("site.alpha_{}", BASE_CATIONS)


def mineral_names(draft: Draft) -> tuple[str, ...]:
    return tuple(name for name in FORMULAS if name != CALCITE or draft.parameters.layers["ctCa_cb"].any())


def released(result: Result, table: str, ion: str) -> np.ndarray:
    """[year, layer] in mol_c/m², from one of NutsFor's monthly tables in kg/ha."""
    monthly = result.values(f"{table}.{ion}") / (1e6 * KG_PER_HA * MOLAR_MASS[NAMES.index(ion)])
    return VALENCE[IONS.index(ion)] * monthly.reshape(-1, 12, result.layers).sum(axis=1)


def add_minerals(draft: Draft, trace: Trace, first_year: Callable[[], Result]) -> None:
    """`first_year` runs the draft as it then stands."""
    names = mineral_names(draft)
    cations = [next(iter(FORMULAS[name])) for name in names]
    _kinetics(draft, names)

    fluxes = trace.records.fluxes[0]
    wanted = fluxes[:, records.SILICATES, [IONS.index(cation) for cation in cations]]
    if CALCITE in names:
        wanted[:, -1] = np.maximum(fluxes[:, records.CARBONATE, CA], 0.0)
    same_cation = np.equal.outer(cations, cations)
    wanted_of_cation = wanted @ same_cation

    areas = _first_guess(draft, wanted)
    for _ in range(_MOST_TRIALS):
        _put_areas(draft, areas)
        result = first_year()
        found = np.column_stack([released(result, "weathering", cation)[0] for cation in cations])
        shortfall = np.divide(wanted_of_cation, found, out=np.ones_like(found), where=(found > 0) & (wanted > 0))
        if np.abs(shortfall - 1).max() < _TOLERANCE:
            return
        areas = areas * shortfall
    draft.warnings.append("No mineral areas were found that give ReSAM's weathering in every layer in the first year.")


def _first_guess(draft: Draft, wanted: np.ndarray) -> np.ndarray:
    """m²/m³, within a small factor at pH 4."""
    return wanted / draft.parameters.thickness[:, None] / (10**-PK_AT_PH_4 * 365 * 86400)


def _kinetics(draft: Draft, names: tuple[str, ...]) -> None:
    orders = np.array([*(draft.parameters.site[f"alpha_{cation}"] for cation in BASE_CATIONS), 0.0])[: len(names)]
    draft.copy("mineral.order_h", orders, _ORDERS)
    pk = np.full((len(names), len(AXES["reaction"])), NO_REACTION)
    pk[:, 0] = PK_AT_PH_4 - 4 * orders
    draft.derive(
        "mineral.pk",
        pk,
        _ORDERS,
        f"With H: {PK_AT_PH_4:g} - 4 alpha, a convention, since only its product with the area counts. The other three"
        f" reactions are stopped by a pK of {NO_REACTION:g}.",
    )
    draft.derive(
        "mineral.composition",
        [[FORMULAS[name].get(constituent, 0) for constituent in AXES["constituent"]] for name in names],
        "",
        "The formulas of the minerals that ReSAM's weathering stands for.",
    )
    unused = [
        "activation",
        "order_co2",
        "order_organic",
        "al_brake_h",
        "bc_brake_h",
        "al_brake_water",
        "bc_brake_water",
    ]
    draft.default({f"mineral.{name}": 0 for name in unused}, "ReSAM's weathering depends on H alone.")
    draft.default({f"mineral.{name}_limit": 1 for name in ("al", "organic", "bc")}, "No effect, at an order of 0.")


def _put_areas(draft: Draft, areas: np.ndarray) -> None:
    total = areas.sum(axis=1)
    shares = np.divide(areas, total[:, None], out=np.full_like(areas, 1 / areas.shape[1]), where=total[:, None] > 0)
    entries = f"{_RATES} layers.ctCa_cb site.krCa_cb site.KCa_cb"
    how = "In each layer, the area of each mineral at which NutsFor's first year releases as much as ReSAM's."
    draft.derive("soil.mineral_area", total, entries, how)
    draft.derive("soil.mineral_share", 100 * shares, entries, how)
