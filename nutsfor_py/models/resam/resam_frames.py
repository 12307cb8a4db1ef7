"""The tidy tables of a ReSAM run."""

import os
from collections.abc import Mapping

import numpy as np
import pandas as pd

from nutsfor_py.models.resam import records as r
from nutsfor_py.models.resam import stand as trees
from nutsfor_py.models.resam.organic import floor_frame
from nutsfor_py.models.resam.run import Trace, simulate
from nutsfor_py.models.resam.water import Hydrology
from nutsfor_py.models.sets.parameter_set import ParameterSet, SetSource, prepare_run
from nutsfor_py.results.named_frames import Tables, crossed
from nutsfor_py.soil import ions
from nutsfor_py.soil.ions import AL, CA, ELEMENT_IONS, IONS, M2_PER_HA, MG, N_CATIONS, N_IONS, NA, NO3, PO4, SO4, H, K


def run_resam(
    parameters: SetSource, *, scenario: str | os.PathLike[str] | None = None, end_year: int | None = None
) -> Tables:
    """Run a parameter set, a folder of tables or a workbook, with the equations of ReSAM.

    `scenario` is a table to use in place of the set's deposition, and `end_year` takes the place of its last year.
    The tables are `solution`, `soil`, `fluxes`, `nutrients`, `hydrology` and `budget`, and `forest_floor` if the set
    gives its rates.
    """
    trace = simulate(prepare_run(parameters, scenario, end_year))
    return Tables(yearly_frames(trace), run_warnings(trace))


def yearly_frames(trace: Trace) -> dict[str, pd.DataFrame]:
    # No table has the name of one of a set's, so that writing them can never replace an input.
    frames = {make.__name__: make(trace) for make in (solution, soil, fluxes, nutrients)}
    frames |= {"hydrology": hydrology(trace.parameters, trace.flows), "budget": budget(trace)}
    if trace.parameters.has_forest_floor:
        frames["forest_floor"] = floor_frame(trace.parameters, trace.states.dead)
    return frames


def run_warnings(trace: Trace) -> tuple[object, ...]:
    return (*trace.parameters.warnings, *_shortfalls(trace))


def _by_layer(trace: Trace, columns: Mapping[str, np.ndarray], years: np.ndarray) -> pd.DataFrame:
    parameters = trace.parameters
    depths = {"top_cm": parameters.layers["top"], "bottom_cm": parameters.layers["bottom"]}
    return crossed({"year": years, "layer": parameters.layer_names}, {**depths, **columns})


def solution(trace: Trace) -> pd.DataFrame:
    columns = {"drainage_mm": 1000 * trace.drainage, **solution_columns(trace.parameters, trace.concentrations)}
    return _by_layer(trace, columns, trace.parameters.years)


def solution_columns(parameters: ParameterSet, dissolved: np.ndarray) -> dict[str, np.ndarray]:
    """From mol_c/m³, with the solutes on the last axis."""
    return {
        "pH": ions.ph(dissolved[..., H]),
        **{f"{ion}_molc_m3": dissolved[..., place] for place, ion in enumerate(IONS)},
        **({"PO4_molc_m3": dissolved[..., PO4]} if "P" in parameters.nutrients else {}),
        "Al_Ca_mol_mol": ions.molar_ratio(dissolved[..., :N_IONS], AL, (CA,)),
        "Al_Bc_mol_mol": ions.al_bc_ratio(dissolved),
    }


def soil(trace: Trace) -> pd.DataFrame:
    """The solid phase at the end of each year. The year before the first holds the start."""
    states, per_kg = trace.states, 1000 / trace.profile.mass
    columns = {
        **{f"fr{ion}": states.fractions[..., place] for place, ion in enumerate(ions.CATIONS)},
        "frBC": states.fractions[..., CA : NA + 1].sum(axis=-1),
        "ctSO4_ad_mmolc_kg": states.sorbed_sulphate * per_kg,
        "ctAl_ox_mmolc_kg": states.hydroxide * per_kg,
        "ctCa_cb_mmolc_kg": states.carbonate * per_kg,
        **{f"ct{IONS[ion]}_pm_mmolc_kg": states.silicates[..., ion] * per_kg for ion in (CA, MG, K, NA)},
    }
    if "P" in trace.parameters.nutrients:
        columns["ctP_ad_mmolc_kg"] = states.sorbed_phosphate * per_kg
        columns["ctP_t_mmolc_kg"] = states.mineral_phosphate * per_kg
    years = trace.parameters.years
    return _by_layer(trace, columns, np.append(years[0] - 1, years))


def fluxes(trace: Trace) -> pd.DataFrame:
    """What each process adds to a layer's solution. H and HCO3 follow from the rest, and have no column."""
    parameters = trace.parameters
    solutes = [*range(AL, ions.HCO3), *[PO4] * ("P" in parameters.nutrients)]
    return crossed(
        {"year": parameters.years, "layer": parameters.layer_names, "process": r.PROCESSES},
        {f"{ions.SOLUTES[ion]}_molc_ha": M2_PER_HA * trace.records.fluxes[..., ion] + 0.0 for ion in solutes},
    )


def nutrients(trace: Trace) -> pd.DataFrame:
    parameters = trace.parameters
    flux = {
        "deposition": trees.by_nutrient(trace.stand.deposition, len(parameters.nutrients)),
        "foliar_uptake": trees.by_nutrient(trace.stand.foliar_uptake, len(parameters.nutrients)),
        "growth_demand": trace.stand.growth,
        **{name: trace.records.tree[:, place] for place, name in enumerate(r.TREE_FLUXES)},
        "litter": trace.states.organic[1:, r.LITTER],
        "dead_roots": trace.states.organic[1:, r.DEAD_ROOTS],
    }
    columns = {f"{name}_molc_ha": M2_PER_HA * values for name, values in flux.items()}
    columns["leaf_content_percent"] = trees.contents(parameters, "leaves") / trees.molc_per_kg_per_percent(parameters)
    return crossed({"year": parameters.years, "element": parameters.nutrients}, columns)


def hydrology(parameters: ParameterSet, flows: Hydrology) -> pd.DataFrame:
    terms = {
        name: flows.yearly(getattr(flows, name))
        for name in ("precipitation", "interception", "evaporation", "transpiration")
    }
    terms["drainage"] = flows.yearly(flows.water.drainage[:, -1])
    stored = flows.water.held.sum(axis=1)
    if flows.days is not None:
        stored = stored + (flows.days.snow + flows.days.pond) / 1000
    terms["storage_change"] = np.diff(stored[flows.year_starts])
    if flows.days is not None:
        terms["runoff"] = flows.yearly(flows.days.runoff) / 1000
    return crossed({"year": parameters.years}, {f"{name}_mm": 1000 * depth for name, depth in terms.items()})


def budget(trace: Trace) -> pd.DataFrame:
    """Each element in the whole ecosystem: what came and went, the change of each pool, and what is unexplained."""
    states, flux, tree = trace.states, trace.records.fluxes, trace.records.tree
    nutrient_ions, elements = r.NUTRIENT_SOLUTE[: len(trace.parameters.nutrients)], dict(ELEMENT_IONS)

    def placed(values: np.ndarray, at: object) -> np.ndarray:
        by_ion = np.zeros((len(values), trace.parameters.solutes))
        by_ion[:, at] = values  # type: ignore[index]
        return by_ion

    exchanges = {
        "deposition": trace.stand.deposition,
        "silicate_weathering": flux[:, :, r.SILICATES].sum(axis=1),
        "leaching": flux[:, -1, r.LEACHING],
        "denitrification": placed(flux[:, :, r.DENITRIFICATION, NO3].sum(axis=1), NO3),
    }
    pools = {
        "solution": np.einsum("yl,yli->yi", trace.flows.water.held[trace.flows.year_starts], states.solution),
        "exchanger": placed(np.einsum("l,yli->yi", trace.profile.cec, states.fractions), slice(N_CATIONS))
        + placed(states.sorbed_sulphate.sum(axis=1), SO4),
        "hydroxide_carbonate": placed(states.hydroxide.sum(axis=1), AL) + placed(states.carbonate.sum(axis=1), CA),
        "organic": placed(states.organic.sum(axis=1), nutrient_ions),
    }
    if trace.flows.days is not None:
        exchanges["runoff"] = 0.0 - trace.records.runoff
        pools["canopy_snow"] = states.canopy + states.surface
    if "P" in trace.parameters.nutrients:
        elements["P"] = [PO4]
        pools["exchanger"] += placed(states.sorbed_phosphate.sum(axis=1), PO4)
    changes = {f"change_{name}": np.diff(pool, axis=0) for name, pool in pools.items()}
    kept = tree[:, r.ROOT_UPTAKE] - tree[:, [r.LITTERFALL, r.ROOT_DECAY, r.EXUDATION]].sum(axis=1)
    changes["change_trees"] = placed(kept, nutrient_ions) + trace.stand.foliar_uptake
    terms = {**exchanges, **changes, "residual": sum(exchanges.values()) - sum(changes.values())}
    columns = {
        f"{name}_molc_ha": M2_PER_HA * ions.by_element(np.asarray(term), elements) for name, term in terms.items()
    }
    return crossed({"year": trace.parameters.years, "element": list(elements)}, columns)


def _shortfalls(trace: Trace) -> list[str]:
    unmet = trace.records.tree[:, r.SHORTFALL]
    return [
        f"The soil could not supply all the {name} that the trees need, first in "
        f"{trace.parameters.years[(unmet[:, place] > 1e-12).argmax()]}; "
        f"{unmet[:, place].sum() / trace.stand.demand[:, place].sum():.1%} of the run's demand is unmet."
        for place, name in enumerate(trace.parameters.nutrients)
        if (unmet[:, place] > 1e-12).any()
    ]
