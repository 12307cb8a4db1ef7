"""ReSAM's first-order weathering as minerals and areas.

Each base cation gets the mineral that the report names for it (equation 29), which reacts with H alone, at the set's
order. The rate is proportional to the area, so a trial year in NutsFor tells which area releases ReSAM's flux.
"""

import numpy as np

from nutsfor_py.building.conversion.draft import Draft, symbols
from nutsfor_py.engine.species import KG_PER_HA, MOLAR_MASS, NAMES
from nutsfor_py.models.resam import records
from nutsfor_py.models.resam.run import Trace
from nutsfor_py.results import Result
from nutsfor_py.site.parameters import AXES
from nutsfor_py.soil.ions import BASE_CATIONS, CA, IONS, LITRES_PER_M3, VALENCE, H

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
_LARGEST_FACTOR = 10.0  # on an area in one trial, and in all without a warning
_SECONDS_A_YEAR = 365 * 86400
_RATES = f"{symbols('layers.ct{}_pm', BASE_CATIONS)} {symbols('layers.kr{}_we', BASE_CATIONS)}"
_ORDERS = symbols("site.alpha_{}", BASE_CATIONS)


def released(result: Result, table: str, ion: str) -> np.ndarray:
    """[year, layer] in mol_c/m², from one of NutsFor's monthly tables in kg/ha."""
    monthly = result.values(f"{table}.{ion}") / (1e6 * KG_PER_HA * MOLAR_MASS[NAMES.index(ion)])
    return VALENCE[IONS.index(ion)] * monthly.reshape(-1, 12, result.layers).sum(axis=1)


def add_minerals(draft: Draft, trace: Trace) -> None:
    """The minerals, with areas that are right, within a small factor, at ReSAM's pH."""
    calcareous = draft.parameters.layers["ctCa_cb"].any()
    draft.minerals = tuple(name for name in FORMULAS if name != CALCITE or calcareous)
    if calcareous:
        draft.warnings.append(
            "The soil has carbonate, which never runs out in NutsFor. Do not rely on the site for its loss."
            if draft.revised
            else "The soil has carbonate, and these rules have no carbonate equilibrium. Do not rely on the site's pH."
        )
    _kinetics(draft, draft.minerals)
    hydrogen = trace.concentrations[0][:, [H]] / LITRES_PER_M3
    yearly_rate = (
        _SECONDS_A_YEAR * 10 ** -draft.values["mineral.pk"][:, 0] * hydrogen ** draft.values["mineral.order_h"]
    )
    _put_areas(draft, _wanted(draft, trace) / draft.parameters.thickness[:, None] / yearly_rate)


def match_weathering(draft: Draft, trace: Trace) -> None:
    """Scale the areas until NutsFor's first year releases ReSAM's fluxes. They change the pH, so it takes a few."""
    cations, wanted = _cations(draft), _wanted(draft, trace)
    wanted_of_cation = wanted @ np.equal.outer(cations, cations)
    guessed = _areas(draft)
    for _ in range(_MOST_TRIALS):
        result = draft.trial(years=1)
        found = np.column_stack([released(result, "weathering", cation)[0] for cation in cations])
        factor = np.divide(wanted_of_cation, found, out=np.ones_like(found), where=(found > 0) & (wanted > 0))
        if np.abs(factor - 1).max() < _TOLERANCE:
            break
        _put_areas(draft, _areas(draft) * np.clip(factor, 1 / _LARGEST_FACTOR, _LARGEST_FACTOR))
    else:
        draft.warnings.append("No mineral areas were found that give ReSAM's first-year weathering in every layer.")
    if (inflated := (_areas(draft) > _LARGEST_FACTOR * guessed).any(axis=1)).any():
        draft.warnings.append(
            f"NutsFor's first year is far less acid than ReSAM's in layer {inflated.argmax() + 1}, so the minerals got"
            " a large area. They will weather too fast if the layer becomes acid."
        )


def _areas(draft: Draft) -> np.ndarray:
    """[layer, mineral] in m²/m³."""
    return draft.values["soil.mineral_area"][:, None] * draft.values["soil.mineral_share"] / 100


def _cations(draft: Draft) -> list[str]:
    return [next(iter(FORMULAS[name])) for name in draft.minerals]


def _wanted(draft: Draft, trace: Trace) -> np.ndarray:
    """[layer, mineral] in mol_c/m²: what ReSAM's first year releases."""
    fluxes = trace.records.fluxes[0]
    wanted = fluxes[:, records.SILICATES, [IONS.index(cation) for cation in _cations(draft)]]
    if CALCITE in draft.minerals:
        wanted[:, draft.minerals.index(CALCITE)] = np.maximum(fluxes[:, records.CARBONATE, CA], 0.0)
    return wanted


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
