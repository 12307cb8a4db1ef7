"""From a site, in the units of its files, to the engine's records and the pools at the start."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from nutsfor_py.engine import records
from nutsfor_py.engine.month import Model
from nutsfor_py.engine.organic_matter import MICROBIAL_SHARE_AT_START
from nutsfor_py.engine.quirks import DIVALENT_WEATHERING_SHARE, SOIL_CO2_SCALE
from nutsfor_py.engine.records import Record, Records, zeros
from nutsfor_py.engine.species import (
    AL,
    CA,
    CARBON_PER_GRAM,
    COARSE,
    ELEMENTS,
    FOLIAGE,
    MG,
    MOLAR_MASS,
    NA,
    NAMES,
    SI,
    SPECIES,
    VALENCE,
    WOOD,
    C,
    K,
    N,
)
from nutsfor_py.site import Site
from nutsfor_py.site.derived import planned_cuts, stocking
from nutsfor_py.site.parameters import AXES, FREUNDLICH
from nutsfor_py.site.rules_file import RULES
from nutsfor_py.site.solutes import AIR_CO2

Array = NDArray[np.float64]

PART_NAMES = ("foliage", "wood", "bark", "branch")
SUMMER = slice(3, 9)  # April to September
MICROMOL_PER_CENTIMOL = 1e4


def _by_species(values: Array, axis: str) -> Array:
    """Values whose last axis is in the order of the files, in the order of the engine."""
    spread = np.zeros((*values.shape[:-1], SPECIES))
    spread[..., [NAMES.index(name) for name in AXES[axis]]] = values
    return spread


def _by_element(nutrients: Array, carbon: Array | float = 0.0) -> Array:
    """Carbon, then the six nutrients."""
    spread = np.empty((*nutrients.shape[:-1], ELEMENTS))
    spread[..., C], spread[..., N:] = carbon, nutrients
    return spread


def _of_parts(site: Site, name: str, parts: Sequence[str] = PART_NAMES) -> Array:
    return np.array([site[name.format(part)] for part in parts])


def _stand(site: Site) -> Records:
    stand = zeros(records.STAND, 1)
    stand.rules = RULES.index(site.rules)
    stand.interception_threshold, stand.interception_share = site["canopy.interception"]
    stand.pet_factor = site["canopy.pet_winter_factor"]
    stand.pet_factor[:, SUMMER] = site["canopy.pet_summer_factor"]
    stand.aet_reduction = site["canopy.aet_reduction"]
    stand.exudation_rate = _by_element(site["foliage.exudation"])
    stand.leaching_rate = _by_element(site["foliage.leaching"])
    stand.leaching_order = site["foliage.leaching_exponent"]
    stand.absorption_rate = _by_element(site["foliage.absorption"])
    stand.absorption_order = site["foliage.absorption_exponent"]
    stand.translocation = _by_element(site["foliage.translocation"])
    stand.target = _by_element(_of_parts(site, "{}.target"), CARBON_PER_GRAM)
    stand.tolerance = _by_element(_of_parts(site, "{}.variation"))
    stand.uptake_season = _by_element(site["stand.uptake_by_month"].T)
    stand.litterfall_season = site["stand.litterfall_by_month"]

    stand.litter_decay_rate = site["litter.decomposition_rate"]
    stand.litter_co2_share = site["litter.co2_fraction"]
    stand.litter_release = _by_element(site["litter.release"], site["litter.doc_fraction"])
    stand.litter_doc_decay_rate = site["litter.doc_decomposition"]
    stand.litter_nitrification_rate = site["litter.nitrification_rate"]
    stand.litter_nitrification_half_saturation = site["litter.nitrification_half_saturation"]
    stand.litter_nitrogen_slope = -site["som.immobilisation_b"][0]

    stand.carbon_per_acid_site = site["chemistry.organic_acid_size"]
    stand.phosphoric_acid_k1, stand.phosphoric_acid_k2 = 10 ** -site["chemistry.phosphoric_acid_pk"][:2]
    stand.aluminium_k1, stand.aluminium_k2 = 10 ** -site["chemistry.aluminium_pk"]
    stand.freundlich = _by_species(site["chemistry.isotherm"] == FREUNDLICH, "anion")
    return stand


def _exchangeable_charge(site: Site) -> Array:
    """µmol of charge/kg, by layer and species."""
    return MICROMOL_PER_CENTIMOL * _by_species(site["soil.exchangeable"], "exchanged")


def _layers(site: Site) -> Records:
    layers = zeros(records.LAYER, site.layers)
    layers.thickness = site["soil.thickness"] / 100
    layers.bulk_density = site["soil.bulk_density"]
    layers.solid_density = site["soil.solid_density"]
    layers.fine_earth = layers.bulk_density * layers.thickness * (1 - site["soil.stoniness"])
    millimetres_per_percent = 10 * layers.thickness
    layers.wilting_point = site["soil.wilting_point"] * millimetres_per_percent
    layers.field_capacity = site["soil.field_capacity"] * millimetres_per_percent - layers.wilting_point
    layers.saturation = site["soil.saturation"] * millimetres_per_percent - layers.wilting_point
    layers.root_share = site["soil.root_fraction"]
    layers.uptake_share = _by_element(site["soil.uptake_fraction"])

    layers.gibbsite = 10 ** site["soil.pk_gibbsite"]
    as_logarithm, as_multiple = 10 ** -site["soil.pco2"], site["soil.pco2"] * AIR_CO2
    layers.co2_pressure = as_multiple if site.rules == "revised" else as_logarithm * SOIL_CO2_SCALE
    # Mineral areas were calibrated with the logarithm. Revised, it holds unless it is more CO2 than the soil has.
    for_minerals = np.minimum(as_logarithm, as_multiple) if site.rules == "revised" else as_logarithm
    layers.weathering_log_co2 = np.log(np.maximum(for_minerals, 1e-300))
    sites = np.minimum(MICROMOL_PER_CENTIMOL * site["soil.cec"], _exchangeable_charge(site).sum(axis=1))
    layers.exchange_capacity = sites * layers.fine_earth
    layers.selectivity = _by_species(site["soil.selectivity"], "cation")
    layers.selectivity[:, NAMES.index("H")] = 1.0
    layers.isotherm[..., 0] = _by_species(site["soil.sorption_1"], "anion")
    layers.isotherm[..., 1] = _by_species(site["soil.sorption_2"], "anion")

    layers.decay_rate = site["som.decomposition_rate"]
    layers.assimilated_share = site["som.carbon_assimilation"]
    layers.release = _by_element(site["som.release"], site["som.doc_fraction"])
    layers.doc_decay_rate = site["som.doc_decomposition"]
    layers.doc_assimilated_share = site["som.doc_assimilation"]
    layers.microbial_ratio = _by_element(site["som.microbial_concentration"] / 1000, 1.0)
    layers.microbial_turnover = site["soil.microbial_turnover"]
    layers.nitrification_rate = site["soil.nitrification_rate"]
    layers.nitrification_half_saturation = site["soil.nitrification_half_saturation"]
    return layers


def _products(formula: Array) -> Array:
    """What a mol of dissolved charge gives. The charge is the base cations', or failing those Al's, or else Si's."""
    charge = sum(VALENCE[s] * formula[:, s] for s in (CA, MG, K, NA))
    for species, valence in ((AL, 3), (SI, 4)):
        charge = np.where(charge > 0, charge, valence * formula[:, species])
    products = formula / np.where(charge > 0, charge, np.inf)[:, None]
    products[:, [CA, MG]] *= DIVALENT_WEATHERING_SHARE
    return products


def _minerals(site: Site) -> Records:
    minerals = zeros(records.MINERAL, len(site.minerals))
    minerals.pk = site["mineral.pk"]
    minerals.activation = site["mineral.activation"]
    minerals.proton_order = site["mineral.order_h"]
    minerals.co2_order = site["mineral.order_co2"]
    minerals.organic_order = site["mineral.order_organic"]
    minerals.aluminium_brake = _of_parts(site, "mineral.al_brake_{}", ("h", "water")).T
    minerals.cation_brake = _of_parts(site, "mineral.bc_brake_{}", ("h", "water")).T
    minerals.aluminium_limit = site["mineral.al_limit"]
    minerals.cation_limit = site["mineral.bc_limit"]
    minerals.organic_limit = site["mineral.organic_limit"]
    minerals.products = _products(_by_species(site["mineral.composition"], "constituent"))
    return minerals


def _weather(site: Site) -> Records:
    weather = zeros(records.WEATHER, *site["weather.rain"].shape)
    weather.rain, weather.pet = site["weather.rain"], site["weather.pet"]
    weather.temperature = site["weather.temperature"]
    return weather


def _growth(site: Site) -> Records:
    growth = zeros(records.GROWTH, len(site["growth.wood"]))
    growth.increment[:, WOOD:] = _of_parts(site, "growth.{}", PART_NAMES[WOOD:]).T
    growth.foliage_min, growth.foliage_max = site["growth.foliage_min"], site["growth.foliage_max"]
    return growth


def model_of(site: Site) -> Model:
    areas = (site["soil.mineral_area"] * site["soil.thickness"] / 100)[:, None] * site["soil.mineral_share"] / 100
    return Model(
        _stand(site),
        _layers(site),
        _minerals(site),
        np.ascontiguousarray(areas),
        _weather(site),
        _by_species(site["deposition.rain"], "deposited"),
        _by_species(site["deposition.dry"], "deposited"),
        np.array(site["soil.temperature"], order="C"),
        _growth(site),
        12 * site._years,
    )


def harvests_of(site: Site, first_year: int, years: int) -> Records:
    """A row for each month of some years."""
    harvests = zeros(records.HARVEST, 12 * years)
    harvests.cut, exported = planned_cuts(site, first_year, years)
    harvests.exported = np.transpose([exported[part] for part in PART_NAMES])
    harvests.stocking = stocking(site, first_year, years)
    return harvests


def starting_pools(site: Site, model: Model) -> tuple[Record, Records]:
    """The pools of the stand, and those of each layer."""
    stand, growth, layers = model.stand[0], model.growth[0], model.layers
    pools = zeros(records.STAND_POOLS, 1)[0]
    pools.uncut_share = 1.0
    pools.mass[FOLIAGE] = growth.foliage_min
    pools.mass[WOOD:] = _of_parts(site, "{}.initial_biomass", PART_NAMES[WOOD:])
    pools.concentration[FOLIAGE] = stand.target[FOLIAGE]
    pools.concentration[WOOD:] = _by_element(_of_parts(site, "{}.initial", PART_NAMES[WOOD:]), CARBON_PER_GRAM)
    new_foliage = growth.foliage_max - growth.foliage_min
    woody = slice(WOOD, WOOD + 1 if site.rules == "2020" else None)  # that build forgets bark and branches
    need = growth.increment[woody] @ stand.target[woody] + new_foliage * stand.target[FOLIAGE]
    pools.reserve[N:] = pools.reserve_cap[N:] = need[N:]
    carbon = 1e6 * site["litter.carbon"] * site["litter.carbon_share"]
    pools.litter[COARSE:] = np.outer(carbon, _by_element(site["litter.concentration"] / 1000, 1.0))

    soil = zeros(records.LAYER_POOLS, site.layers)
    fine_earth = layers.fine_earth[:, None]
    soil.water = layers.field_capacity
    soil.dissolved = _by_species(site["soil.solution"], "solute") * (layers.wilting_point + soil.water)[:, None]
    exchangeable = _exchangeable_charge(site) / np.maximum(VALENCE, 1)
    soil.sorbed = (exchangeable + _by_species(site["soil.adsorbed"], "anion")) * fine_earth
    organic = 1e6 * site["soil.organic"] / MOLAR_MASS[:ELEMENTS] * fine_earth
    soil.microbial = organic * MICROBIAL_SHARE_AT_START
    soil.organic = organic - soil.microbial
    return pools, soil
