"""The engine's named records: parameters, pools, and the fluxes of one month."""

from typing import Any

import numpy as np

from nutsfor_py.engine.species import ELEMENTS, LITTER_LAYERS, PARTS, SPECIES
from nutsfor_py.soil.record import record

Record = Any  # one element of an array of the types below: compiled code reads and sets its fields by name
Records = Any  # such an array


class _Fields(np.ndarray):
    """An array whose fields are attributes, as in `np.recarray`, but at a tenth of the cost."""

    def __getattr__(self, name: str) -> Any:
        if name not in (self.dtype.names or ()):
            raise AttributeError(name)
        return np.asarray(self)[name]

    def __setattr__(self, name: str, values: Any) -> None:
        if name in (self.dtype.names or ()):
            self[name] = values
        else:
            super().__setattr__(name, values)


def zeros(dtype: np.dtype, *shape: int) -> Records:
    """An array of records whose fields are attributes in uncompiled code too."""
    return np.zeros(shape, dtype).view(_Fields)


def as_numbers(records: Records) -> Any:
    """The same memory, with each record's numbers along one more axis."""
    return np.asarray(records)[..., None].view(np.float64)


def summed(numbers: Any, axis: int, like: Records) -> Records:
    """Records from the sums of `as_numbers`."""
    return numbers.sum(axis=axis).view(like.dtype)[..., 0].view(_Fields)


ONE = ()

BUILD_2020, BUILD_2021, REVISED = range(3)  # in the order of `site.rules_file.RULES`

STAND = record(
    rules=ONE,
    interception_threshold=ONE,  # mm/day
    interception_share=ONE,  # of the rain above the threshold
    pet_factor=12,  # by month
    aet_reduction=ONE,  # mm of demand that a mm of interception meets
    exudation_rate=ELEMENTS,  # 1/month
    leaching_rate=ELEMENTS,
    leaching_order=ONE,
    absorption_rate=ELEMENTS,
    absorption_order=ONE,
    translocation=ELEMENTS,  # share of the nutrients in falling foliage that the tree keeps
    target=(PARTS, ELEMENTS),  # µmol/g
    tolerance=(PARTS, ELEMENTS),  # share of the target down to which growth is not limited
    uptake_season=(12, ELEMENTS),  # share of the year's uptake
    litterfall_season=12,
    litter_decay_rate=LITTER_LAYERS,  # 1/month at 20 °C
    litter_co2_share=LITTER_LAYERS,
    litter_release=(LITTER_LAYERS, ELEMENTS),  # share of what decays that dissolves; for C, of what is not respired
    litter_doc_decay_rate=LITTER_LAYERS,
    litter_nitrification_rate=ONE,
    litter_nitrification_half_saturation=ONE,  # µmol/L
    litter_nitrogen_slope=ONE,  # % of the N in litter flow that passes, per % of N in the topsoil's organic matter
    carbon_per_acid_site=ONE,
    phosphoric_acid_k1=ONE,  # mol/L, as are the next three
    phosphoric_acid_k2=ONE,
    aluminium_k1=ONE,  # Al³⁺ to AlOH²⁺
    aluminium_k2=ONE,  # Al³⁺ to Al(OH)₂⁺
    freundlich=SPECIES,  # 1 for that isotherm, 0 for Langmuir's
)

LAYER = record(
    thickness=ONE,  # m
    bulk_density=ONE,  # kg/m³
    solid_density=ONE,
    fine_earth=ONE,  # kg/m², without stones
    wilting_point=ONE,  # mm
    field_capacity=ONE,  # mm above the wilting point
    saturation=ONE,  # mm above the wilting point
    root_share=ONE,
    uptake_share=ELEMENTS,
    gibbsite=ONE,  # [Al³⁺]/[H⁺]³, in mol/L
    co2_pressure=ONE,  # atm, in the charge balance
    weathering_log_co2=ONE,  # ln atm
    exchange_capacity=ONE,  # µmol of charge/m²
    selectivity=SPECIES,  # against H, with concentrations in mmol/L
    isotherm=(SPECIES, 2),  # Freundlich's factor and power, or Langmuir's maximum and half saturation
    decay_rate=ONE,  # 1/month at 20 °C
    assimilated_share=ONE,
    release=ELEMENTS,  # share of what decays that is set free; for C, of what is not assimilated
    doc_decay_rate=ONE,
    doc_assimilated_share=ONE,
    microbial_ratio=ELEMENTS,  # mol/mol C
    microbial_turnover=ONE,  # 1/month
    nitrification_rate=ONE,
    nitrification_half_saturation=ONE,  # µmol/L
)

BY_PROTONS, BY_WATER, BY_CO2, BY_ORGANIC_ACID = range(4)
MINERAL = record(
    pk=4,  # -log10 of the rate constants of the four reactions
    activation=4,  # K
    proton_order=ONE,
    co2_order=ONE,
    organic_order=ONE,
    aluminium_brake=2,  # orders, for the reactions with protons and with water
    cation_brake=2,
    aluminium_limit=ONE,  # mol/L
    cation_limit=ONE,
    organic_limit=ONE,
    products=SPECIES,  # mol for each mol of charge that dissolves
)

WEATHER = record(rain=ONE, pet=ONE, temperature=ONE)  # of a day
GROWTH = record(increment=PARTS, foliage_min=ONE, foliage_max=ONE)  # of a year
# Of a month: shares of the stand that are cut and taken away, and of the table's growth that thinnings leave.
HARVEST = record(cut=ONE, exported=PARTS, stocking=ONE)

STAND_POOLS = record(
    months_run=ONE,
    weathered=SPECIES,  # since the start
    on_canopy=SPECIES,  # deposition that waits for throughfall
    mass=PARTS,
    concentration=(PARTS, ELEMENTS),  # µmol/g
    reserve=ELEMENTS,
    reserve_cap=ELEMENTS,  # of the 2021 build
    canopy_gap=ONE,  # g/m² that the foliage lacked of its minimum as the year began
    uncut_share=ONE,  # of the stand, since January
    debris=(LITTER_LAYERS, ELEMENTS),  # cut or, after 2020, shed this month, and in the litter next month
    litter=(LITTER_LAYERS, ELEMENTS),
)

LAYER_POOLS = record(
    water=ONE,  # mm above the wilting point
    dissolved=SPECIES,
    sorbed=SPECIES,  # exchangeable cations and adsorbed anions
    organic=ELEMENTS,
    microbial=ELEMENTS,
    calcite=ONE,  # under the revised rules
    ph=ONE,  # as the month ends, and 0 before the first
    log_y=ONE,  # the exchanger's unknown, kept as next month's guess
)

# Mass that the original creates (positive) or loses (negative), with the words that a budget uses for it.
SOIL_LEAKS = {
    "volume_leak": "solution volume reset",
    "adsorption_leak": "unfinished adsorption",
    "litter_nitrogen_leak": "litter nitrogen lost",
    "microbial_nitrogen_leak": "microbial nitrogen lost",
    "dry_month_leak": "dry-month deposition lost",
}
LEAKS_2020 = SOIL_LEAKS | {"allocation_leak": "allocation wasted", "litterfall_leak": "litterfall mismatch"}
LEAKS_2021 = SOIL_LEAKS | {
    "reserve_leak": "reserve debt forgiven",
    "ungrowing_leak": "ungrown foliage mismatch",
    "litter_decay_leak": "decayed litter lost",
}

STAND_FLUXES = record(
    rain=ONE,
    pet=ONE,
    aet=ONE,
    throughfall=ONE,
    interception=ONE,
    air_temperature=ONE,
    days=ONE,
    wet_deposition=SPECIES,
    dry_deposition=SPECIES,
    foliar_loss=SPECIES,
    foliar_absorption=SPECIES,
    taken_back=ELEMENTS,  # foliar loss that the trees take from the litter's water
    in_throughfall=SPECIES,
    throughfall_ph=ONE,
    foliage_before=ONE,  # g/m², as the month begins
    shed=ONE,  # g/m²
    shed_concentration=ELEMENTS,  # µmol/g, after translocation
    translocated=ELEMENTS,
    litter_decayed=(LITTER_LAYERS, ELEMENTS),
    litter_respired=LITTER_LAYERS,
    litter_freed=(LITTER_LAYERS, ELEMENTS),
    litter_passed=(LITTER_LAYERS, ELEMENTS),  # to the next layer; from the humus, to the soil
    in_litter_flow=SPECIES,
    litter_flow_ph=ONE,
    weathered=SPECIES,  # in all layers
    organic_released=ELEMENTS,  # in all layers, as are the next three
    kept_by_microbes=ELEMENTS,  # of that
    taken_with_doc=ELEMENTS,  # by microbes, from the solution
    dead_microbes=ELEMENTS,
    stocking=ONE,  # share of the growth table's growth that thinnings leave
    canopy=ONE,  # share of its foliage that cuts leave
    demand=ELEMENTS,
    unmet=ELEMENTS,  # demand that the layers so far could not meet
    root_uptake=ELEMENTS,
    potential_growth=PARTS,  # g/m²
    potential_allocation=ELEMENTS,
    supply=ELEMENTS,  # share of that which the reserve can give
    allocation=ELEMENTS,
    built=ELEMENTS,  # into new tissue
    respired=ONE,
    exported=ELEMENTS,
    **dict.fromkeys(LEAKS_2020 | LEAKS_2021, SPECIES),
)

LAYER_FLUXES = record(
    water_before=ONE,  # mm in all, as the month begins
    water_first_day=ONE,  # mm in all, as its first day ends
    mean_water=ONE,  # mm above the wilting point
    inflow=ONE,
    drainage=ONE,
    evapotranspiration=ONE,
    temperature=ONE,
    volume=ONE,  # L/m² in which the month's chemistry takes place
    freed=ELEMENTS,  # by organic matter: all the C that decays, and the nutrients that microbes leave
    weathering_acid=ONE,  # mol/L
    weathered=SPECIES,
    weathered_again=SPECIES,  # the revised rules' second estimate
    concentration=SPECIES,  # as the month ends
    leached=SPECIES,
)
