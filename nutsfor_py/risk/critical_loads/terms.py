"""The terms of the mass balance for each plot: what was measured, and else what its classes give."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nutsfor_py.risk.critical_loads import classes
from nutsfor_py.risk.critical_loads.criteria import AL_BC, CRITERIA
from nutsfor_py.risk.critical_loads.plots import BASE_CATIONS, Plots
from nutsfor_py.soil import mass_balance
from nutsfor_py.soil.mass_balance import Values

# Each of these is given whole, or as all its parts.
PARTS = {
    "n_deposition": ("nox_deposition", "nhx_deposition"),
    **{
        f"bc_{term}": tuple(f"{ion.lower()}_{term}" for ion in BASE_CATIONS)
        for term in ("deposition", "weathering", "uptake")
    },
}


@dataclass(frozen=True)
class Terms:
    """One value for each plot, NaN where it is unknown. Units are those of the plot table's columns."""

    s_deposition: np.ndarray
    s_deposition_non_marine: np.ndarray
    n_deposition: np.ndarray
    bc_deposition: np.ndarray  # in the long term, as are all the terms that are not called current
    bc_deposition_non_marine: np.ndarray
    current_bc_deposition: np.ndarray
    current_bc_deposition_non_marine: np.ndarray
    na_deposition_non_marine: np.ndarray
    cl_deposition_non_marine: np.ndarray
    bc_weathering: np.ndarray
    na_weathering: np.ndarray
    bc_uptake: np.ndarray
    ca_uptake: np.ndarray
    n_uptake: np.ndarray
    current_bc_uptake: np.ndarray
    current_n_uptake: np.ndarray
    n_immobilisation: np.ndarray
    denitrification_fraction: np.ndarray
    precipitation_excess: np.ndarray
    criteria: dict[str, np.ndarray]  # the critical value of each, NaN where it does not apply
    k_al_exchange: np.ndarray
    k_h_exchange: np.ndarray
    log_k_gibbsite: np.ndarray
    critical_n_leaching: np.ndarray
    critical_n_leaching_vegetation: np.ndarray
    acceptable_n_leaching: np.ndarray
    depth: np.ndarray
    cn_ratio: np.ndarray
    cn_minimum: np.ndarray
    cn_critical: np.ndarray
    base_saturation: np.ndarray
    tracers: dict[str, np.ndarray]  # for each sea-salt tracer, the plots that use it
    filled: dict[str, np.ndarray]  # for each term, the plots on which a class table or a default gave it

    @property
    def al_bc_ratio(self) -> np.ndarray:
        return self.criteria[AL_BC]


def mass_balance_terms(plots: Plots) -> Terms:
    """Work out every term that the table's cells allow."""
    filled = {}

    def given_or(name: str, default: Values) -> np.ndarray:
        given = _given(plots, name)
        filled[name] = np.isnan(given) & ~np.isnan(default) & ~plots.bad
        return np.where(filled[name], default, given)

    n_deposition, bc_deposition = _given(plots, "n_deposition"), _given(plots, "bc_deposition")
    long_term_bc = _first(plots["long_term_bc_deposition"], bc_deposition)
    tracers = _tracers(plots)
    marine_bc, marine_s = (_sea_salt(plots, ion, tracers) for ion in ("BC", "S"))
    water = plots["precipitation_excess"]
    depth = _first(plots["depth"], np.where(plots.equals("lithosol", "yes"), classes.LITHOSOL_DEPTH, classes.DEPTH))

    stem_n, stem_bc, stem_ca = _wood_uptake(plots, "stem", plots["stem_growth"], n_deposition)
    n_uptake, bc_uptake = given_or("n_uptake", stem_n), given_or("bc_uptake", stem_bc)
    growth = plots["current_stem_growth"]
    stem_n, stem_bc, _ = _wood_uptake(plots, "stem", growth, n_deposition)
    branch_n, branch_bc, _ = _wood_uptake(plots, "branch", growth * _of_species(plots, "branch_ratio"), n_deposition)
    steady = np.isnan(growth)  # like the report's uneven-aged stands, which grow at their long-term rate

    nitrate = _first(plots["critical_nitrate"], _of_species(plots, "critical_nitrate"))
    n_leaching = given_or("critical_n_leaching", mass_balance.leaching(nitrate, water))
    n_leaching = _first(n_leaching, mass_balance.leaching(plots["acceptable_n_concentration"] / 1000.0, water))
    filled["critical_n_leaching"] &= np.isnan(plots["critical_nitrate"])
    vegetation_nitrate = _first(plots["critical_nitrate_vegetation"], classes.VEGETATION_NITRATE)
    vegetation_leaching = mass_balance.leaching(vegetation_nitrate, water)

    criteria = {name: plots[name] for name in CRITERIA}
    criteria[AL_BC] = np.fmin(criteria[AL_BC], 1.0 / plots["bc_al_ratio"])
    by_species = _of_species(plots, AL_BC)
    filled[AL_BC] = np.isnan(list(criteria.values())).all(axis=0) & ~np.isnan(by_species)
    criteria[AL_BC] = np.where(filled[AL_BC], by_species, criteria[AL_BC])
    exchanging = ~np.isnan(criteria["critical_base_saturation"])

    soil = soil_classes(plots)
    gibbsite = np.where(soil["peat"], classes.LOG_K_GIBBSITE_PEAT, classes.LOG_K_GIBBSITE)
    return Terms(
        s_deposition=plots["s_deposition"],
        s_deposition_non_marine=mass_balance.non_marine(plots["s_deposition"], marine_s),
        n_deposition=n_deposition,
        bc_deposition=long_term_bc,
        bc_deposition_non_marine=mass_balance.non_marine(long_term_bc, marine_bc),
        current_bc_deposition=bc_deposition,
        current_bc_deposition_non_marine=mass_balance.non_marine(bc_deposition, marine_bc),
        na_deposition_non_marine=_non_marine_salt(plots, "Na", tracers),
        cl_deposition_non_marine=_non_marine_salt(plots, "Cl", tracers),
        bc_weathering=given_or("bc_weathering", _class_weathering(plots, soil, depth)),
        na_weathering=_first(plots["na_weathering"], 0.0),
        bc_uptake=bc_uptake,
        ca_uptake=np.where(filled["bc_uptake"], stem_ca, plots["ca_uptake"]),
        n_uptake=n_uptake,
        current_bc_uptake=given_or("current_bc_uptake", np.where(steady, bc_uptake, stem_bc + branch_bc)),
        current_n_uptake=given_or("current_n_uptake", np.where(steady, n_uptake, stem_n + branch_n)),
        n_immobilisation=given_or("n_immobilisation", classes.N_IMMOBILISATION),
        denitrification_fraction=given_or("denitrification_fraction", _class_denitrification(plots, soil)),
        precipitation_excess=water,
        criteria=criteria,
        **{name: given_or(name, np.where(exchanging, usual, np.nan)) for name, usual in classes.EXCHANGE.items()},
        log_k_gibbsite=given_or("log_k_gibbsite", gibbsite),
        critical_n_leaching=n_leaching,
        critical_n_leaching_vegetation=vegetation_leaching,
        acceptable_n_leaching=_acceptable_leaching(plots, vegetation_leaching),
        depth=depth,
        cn_ratio=plots["cn_ratio"],
        cn_minimum=_of_soil(soil, {name: minimum for name, (minimum, _) in classes.CN_RANGE.items()}),
        cn_critical=_of_soil(soil, {name: critical for name, (_, critical) in classes.CN_RANGE.items()}),
        base_saturation=plots["base_saturation"],
        tracers=tracers,
        filled=filled,
    )


def _first(values: Values, fallback: Values) -> np.ndarray:
    return np.asarray(np.where(np.isnan(values), fallback, values))


def _given(plots: Plots, name: str) -> np.ndarray:
    return _first(plots[name], sum(plots[part] for part in PARTS[name])) if name in PARTS else plots[name]


def _tracers(plots: Plots) -> dict[str, np.ndarray]:
    """Cl unless the table says otherwise, and Na where Cl is not known."""
    free = np.isnan(plots["sea_salt_tracer"])
    has_cl, has_na = ~np.isnan(plots["cl_deposition"]), ~np.isnan(plots["na_deposition"])
    return {
        "Cl": plots.equals("sea_salt_tracer", "Cl") | (free & has_cl),
        "Na": plots.equals("sea_salt_tracer", "Na") | (free & ~has_cl & has_na),
        "none": plots.equals("sea_salt_tracer", "none") | (free & ~has_cl & ~has_na),
    }


def _sea_salt(plots: Plots, ion: str, tracers: Mapping[str, np.ndarray]) -> np.ndarray:
    by_cl = mass_balance.sea_salt(ion, "Cl", plots["cl_deposition"])
    by_na = mass_balance.sea_salt(ion, "Na", plots["na_deposition"])
    return np.select([tracers["Cl"], tracers["Na"]], [by_cl, by_na], 0.0)


def _non_marine_salt(plots: Plots, ion: str, tracers: Mapping[str, np.ndarray]) -> np.ndarray:
    """Na or Cl beyond what the tracer's sea salt brings. One that is not given is taken to be all sea salt."""
    deposition = plots[f"{ion.lower()}_deposition"]
    beyond = mass_balance.non_marine(deposition, _sea_salt(plots, ion, tracers))
    return np.where(np.isnan(deposition) | tracers[ion], 0.0, beyond)


def _acceptable_leaching(plots: Plots, default: np.ndarray) -> np.ndarray:
    """For CLnutN: at its own concentration; else the least of the limits on N that the plot gives; else the default."""
    water = plots["precipitation_excess"]
    trees = _first(plots["critical_n_leaching"], mass_balance.leaching(plots["critical_nitrate"], water))
    given = np.fmin(trees, mass_balance.leaching(plots["critical_nitrate_vegetation"], water))
    return _first(mass_balance.leaching(plots["acceptable_n_concentration"] / 1000.0, water), _first(given, default))


def _of_species(plots: Plots, field: str) -> np.ndarray:
    members = [plots.equals("species", name) for name in classes.SPECIES]
    return np.select(members, [getattr(species, field) for species in classes.SPECIES.values()], np.nan)


def _wood_uptake(plots: Plots, part: str, growth: Values, n_deposition: Values) -> tuple[np.ndarray, ...]:
    """The uptake of N, of base cations, and of their Ca, by the growth of stems or of branches."""

    def uptake(element: str, usual_content: Values) -> np.ndarray:
        content = _first(plots[f"{part}_{element.lower()}"], usual_content)
        taken = mass_balance.growth_uptake(growth, density, content, element)
        return np.where(growth == 0, 0.0, taken)

    density = _of_species(plots, "density")
    n_range = _of_species(plots, f"{part}_n_min"), _of_species(plots, f"{part}_n_max")
    nitrogen = uptake("N", mass_balance.wood_nitrogen(_first(n_deposition, 0.0), *n_range))
    calcium, *others = (uptake(ion, _of_species(plots, f"{part}_{ion.lower()}")) for ion in BASE_CATIONS)
    return nitrogen, calcium + sum(others), calcium


def soil_classes(plots: Plots) -> dict[str, np.ndarray]:
    """The plots in each class of texture and of parent material."""
    soil = {texture: plots.equals("texture", texture) for texture in classes.TEXTURE_NAMES}
    unnamed = np.isnan(plots["parent_material"])
    for material, groups in classes.SUBSTRATE_GROUPS.items():
        by_group = np.any([plots.equals("substrate_group", str(group)) for group in groups], axis=0)
        soil[material] = soil.get(material, False) | plots.equals("parent_material", material) | (unnamed & by_group)
    soil["volcanic"] = plots.equals("volcanic", "yes")
    return soil


def _of_soil(soil: Mapping[str, np.ndarray], table: Mapping[str, float]) -> np.ndarray:
    """Look plots up in a table by soil class. Of two classes that fit, the later in the table holds."""
    return np.select([soil[name] for name in reversed(list(table))], list(reversed(list(table.values()))), np.nan)


def _class_weathering(plots: Plots, soil: Mapping[str, np.ndarray], depth: np.ndarray) -> np.ndarray:
    per_metre = np.select(
        [soil[material] for material in classes.WEATHERING],
        [_of_soil(soil, by_texture) for by_texture in classes.WEATHERING.values()],
        np.nan,
    )
    reference = _first(plots["reference_temperature"], classes.REFERENCE_TEMPERATURE)
    rate = mass_balance.weathering_at(_first(plots["temperature"], reference), per_metre * depth, reference)
    return np.select([soil["peat"], soil["calcareous"]], [classes.PEAT_WEATHERING, classes.CALCAREOUS_WEATHERING], rate)


def _class_denitrification(plots: Plots, soil: Mapping[str, np.ndarray]) -> np.ndarray:
    fraction = _of_soil(soil, classes.DENITRIFICATION)
    return np.where(plots.equals("gleyic", "yes"), np.maximum(fraction, classes.GLEYIC_DENITRIFICATION), fraction)
