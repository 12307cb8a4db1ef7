"""Every column of the results, in the order of the files, with its true unit: the files' headers are often wrong."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

Step = Literal["day", "month", "year", "run"]
STEPS_A_YEAR = {"day": 365, "month": 12, "year": 1}
KEYS = {"day": ("year", "day"), "month": ("year", "month"), "year": ("year",), "run": ()}


@dataclass(frozen=True)
class Column:
    name: str
    unit: str
    meaning: str


@dataclass(frozen=True)
class Table:
    """Its values are an array of (time, column), or of (time, layer, column) if it is `by_layer`."""

    name: str
    step: Step
    columns: tuple[Column, ...]
    by_layer: bool = False

    @cached_property
    def position(self) -> dict[str, int]:
        return {column.name: place for place, column in enumerate(self.columns)}


NUTRIENTS = ("N", "Ca", "Mg", "K", "S", "P")
ORGANIC = ("C", *NUTRIENTS)
IONS = ("Ca", "Mg", "K", "Na", "NO3", "NH4", "SO4", "Cl", "P", "DOC")
WEATHERED = ("Ca", "Mg", "K", "Na", "Al", "Si", "P")
BUDGETED = ("Ca", "Mg", "K", "NO3", "NH4", "N", "SO4", "Na", "Cl", "Al")
EXCHANGED = ("Ca", "Mg", "K", "Na", "NH4", "Al", "H")
ADSORBED = ("SO4", "PO4", "Cl")
TREE_PARTS = ("foliage", "wood", "bark", "branch")
LITTER_POOLS = {
    "total": "litter and harvest residues",
    "layers": "the three litter layers",
    "coarse": "coarse litter (L1)",
    "fine": "fine litter (L2)",
    "humus": "humus (L3)",
}
_WEIGHED_AS = {"NO3": "NO3-N", "NH4": "NH4-N", "SO4": "SO4-S", "PO4": "PO4-P", "DOC": "DOC-C"}


def _each(species: tuple[str, ...], name: str, unit: str, meaning: str) -> tuple[Column, ...]:
    """One column for each species, which takes the place of {} in the name and the meaning."""
    weighed = _WEIGHED_AS if unit.startswith("kg") else {}
    return tuple(Column(name.format(s), unit, meaning.format(weighed.get(s, s))) for s in species)


def _water(unit: str) -> tuple[Column, ...]:
    return (
        Column("rain", unit, "Rainfall"),
        Column("pet", unit, "Potential evapotranspiration"),
        Column("aet", unit, "Actual evapotranspiration from the soil, without interception"),
        Column("throughfall", unit, "Rain that passes the canopy"),
        Column("interception", unit, "Rain that the canopy holds back"),
    )


def _soil_water(moisture: Column, unit: str) -> tuple[Column, ...]:
    return (
        moisture,
        Column("drainage", unit, "Water that drains out of the layer"),
        Column("evapotranspiration", unit, "Water that evaporation and roots take from the layer"),
    )


def _solution(water: str) -> tuple[Column, ...]:
    return (
        *_each((*IONS, "H"), "{}", "µmol/L", f"{{}} in {water}"),
        Column("pH", "pH", f"pH of {water}"),
        Column("Al", "µmol/L", f"Al in {water}"),
        Column("R", "µmol/L", f"Dissociated organic acid in {water}"),
        Column("HR", "µmol/L", f"Undissociated organic acid in {water}"),
        Column("Si", "µmol/L", f"Si in {water}"),
    )


def _tree_part(part: str) -> tuple[Column, ...]:
    return (
        Column(f"{part}_mass", "kg/ha", f"Dry weight of {part}"),
        *_each(NUTRIENTS, f"{part}_{{}}_concentration", "µmol/g", f"{{}} in {part}, by dry weight"),
        *_each(NUTRIENTS, f"{part}_{{}}", "kg/ha", f"{{}} in {part}"),
    )


def _litter_pool(pool: str, words: str) -> tuple[Column, ...]:
    ratio_unit = "mol/mol C" if pool in ("total", "layers") else "mmol/mol C"
    return (
        *_each(ORGANIC, f"{pool}_{{}}", "mol/m²", f"{{}} in {words}"),
        *_each(NUTRIENTS, f"{pool}_{{}}_to_C", ratio_unit, f"Ratio of {{}} to C in {words}"),
        Column(
            f"{pool}_C_decomposed", "mmol/m²/month", f"Decayed C that is neither respired nor dissolved, from {words}"
        ),
        *_each((*NUTRIENTS, "CO2", "DOC"), f"{pool}_{{}}_released", "mmol/m²/month", f"{{}} released by {words}"),
    )


def _joined(groups: list[tuple[Column, ...]]) -> tuple[Column, ...]:
    return tuple(column for group in groups for column in group)


_PLANT = {
    "pool": ("µmol/m²", "{} in the trees' mobile reserve (PP)"),
    "potential_uptake": ("µmol/m²/month", "{} that the trees ask of the soil (PU)"),
    "uptake": ("µmol/m²/month", "{} that the trees take up (AU)"),
    "potential_allocation": ("µmol/m²/month", "{} that unlimited growth needs (PA)"),
    "allocation": ("µmol/m²/month", "{} that goes to growth (AA)"),
}
_FLUXES = {
    "wet_deposition": "{} in rain",
    "dry_deposition": "{} in dry deposition",
    "deposition": "{} in wet and dry deposition",
    "throughfall": "{} in throughfall",
    "foliar_exchange": "{} that the canopy adds to throughfall, net",
    "litter_flow": "{} in the water that leaves the litter",
    "leaching": "{} leached from the last layer but one",
}
_CYCLE = {
    "uptake": "{} that the trees take up",
    "litterfall": "{} in litterfall",
    "litter_mineralisation": "{} that decays in the litter, including what only moves down a layer",
    "som_mineralisation": "Fall in the {} of soil organic matter",
}

_MINERALIZATION = {
    "litter": "{} that the litter releases to the water",
    "organic": "{} that soil organic matter releases, before the microbes take their part",
    "microbial_from_organic": "{} that the microbes keep of that",
    "microbial_with_doc": "{} that the microbes take from the solution as DOC decays",
    "turnover": "{} that dying microbes give to the organic matter",
}

_ALL = (
    Table("water_daily", "day", _water("mm/day")),
    Table(
        "soil_water_daily",
        "day",
        _soil_water(Column("moisture", "mm", "Soil water above the wilting point"), "mm/day"),
        by_layer=True,
    ),
    Table("water", "month", _water("mm/month")),
    Table("soil_water", "month", _soil_water(Column("moisture", "%", "Soil water, by volume"), "mm/month"), True),
    Table("throughfall", "month", _solution("throughfall")[:12]),
    Table("litter_flow", "month", _solution("the water that leaves the litter")),
    Table("solution", "month", _solution("the soil solution"), by_layer=True),
    Table(
        "leaching",
        "month",
        (
            *_each(IONS, "{}", "kg/ha/month", "{} leached from the layer"),
            Column("Al", "kg/ha per mm", "Al in 1 mm of the layer's solution: the original leaves the drainage out"),
            Column("Si", "kg/ha/month", "Si leached from the layer"),
        ),
        by_layer=True,
    ),
    Table(
        "exchanger",
        "month",
        _each(EXCHANGED, "{}", "µmol/kg", "Exchangeable {}, by soil weight")
        + _each(EXCHANGED[:-1], "{}_stock", "kg/ha", "Exchangeable {}, as if stones were fine earth"),
        by_layer=True,
    ),
    Table(
        "adsorbed",
        "month",
        _each(ADSORBED, "{}", "µmol/kg", "Adsorbed {}, by soil weight")
        + _each(ADSORBED[:2], "{}_stock", "kg/ha", "Adsorbed {}, as if stones were fine earth")
        + (Column("Cl_stock", "kg/ha × organic acid size", "Adsorbed Cl, times the site's Organic_acid_size"),),
        by_layer=True,
    ),
    Table(
        "som",
        "month",
        _each(ORGANIC, "{}", "mol/m²", "{} in soil organic matter")
        + _each(ORGANIC, "{}_decomposed", "mmol/m²/month", "{} set free by the decay of soil organic matter")
        + _each(ORGANIC, "microbial_{}", "mol/m²", "{} in microbial biomass"),
        by_layer=True,
    ),
    Table(
        "mineralization",
        "month",
        _joined([_each(NUTRIENTS, f"{name}_{{}}", "mmol/m²/month", said) for name, said in _MINERALIZATION.items()]),
    ),
    Table("weathering", "month", _each(WEATHERED, "{}", "kg/ha/month", "{} released by weathering"), by_layer=True),
    Table("weathering_mean", "run", _each(WEATHERED, "{}", "kg/ha/yr", "{} released by weathering, mean of the run")),
    Table(
        "trees",
        "month",
        (
            *_joined([_tree_part(part) for part in TREE_PARTS]),
            Column("woody_mass", "kg/ha", "Dry weight of wood, bark and branches"),
            *_each(NUTRIENTS, "woody_{}", "kg/ha", "{} in wood, bark and branches"),
        ),
    ),
    Table("plant", "month", _joined([_each(NUTRIENTS, f"{name}_{{}}", *said) for name, said in _PLANT.items()])),
    Table(
        "litterfall",
        "month",
        (
            Column("mass", "kg/ha/month", "Dry weight of litterfall"),
            *_each(NUTRIENTS, "{}_concentration", "µmol/g", "{} in litterfall, by dry weight"),
            *_each(NUTRIENTS, "{}", "µmol/m²/month", "{} in litterfall"),
        ),
    ),
    Table("litter", "month", _joined([_litter_pool(pool, words) for pool, words in LITTER_POOLS.items()])),
    Table(
        "litter_stock",
        "month",
        _joined([_each(ORGANIC, f"{pool}_{{}}", "kg/ha", f"{{}} in {words}") for pool, words in LITTER_POOLS.items()]),
    ),
    Table(
        "fluxes",
        "year",
        _joined([_each(BUDGETED, f"{name}_{{}}", "kg/ha/yr", meaning) for name, meaning in _FLUXES.items()])
        + _each(
            WEATHERED, "weathering_{}", "kg/ha/yr", "{} released by weathering, as the original's budget counts it"
        ),
    ),
    Table(
        "cycle",
        "year",
        _joined([_each(NUTRIENTS, f"{name}_{{}}", "kg/ha/yr", meaning) for name, meaning in _CYCLE.items()]),
    ),
)
TABLES = {table.name: table for table in _ALL}
DAILY = tuple(table.name for table in _ALL if table.step == "day")
ONLY_2021 = "mineralization"  # the table that only that build's rules give
