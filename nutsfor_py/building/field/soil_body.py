"""The layers of a new site: their size, water retention, roots and minerals."""

import numpy as np

from io_formats.nut.fields import Array
from nutsfor_py.building.field import mineral_table
from nutsfor_py.building.field.mineral_table import ASSEMBLAGES, LIMITS, MINERALS, ORDERS, Mineral
from nutsfor_py.building.field.origins import MANUAL, Origin, SiteDraft
from nutsfor_py.building.field.pit import ORGANIC_MATTER_PER_CARBON, Pit
from nutsfor_py.building.field.stand import PARENT_MATERIALS, Stand
from nutsfor_py.building.site_values import QUARTZ_DENSITY
from nutsfor_py.engine.quirks import WEATHERING_MICROMOL_PER_UNIT, WEATHERING_MOISTURE_SCALE
from nutsfor_py.site import AXES
from nutsfor_py.soil import retention

ORGANIC_DENSITY = 1400.0  # kg/m³
PEAT = {"theta_r": 0.01, "theta_s": 0.786, "alpha": 0.0211, "n": 1.28}  # the Staring series' B16
TOPSOIL = 30.0  # cm
SPECIFIC_SURFACE = {"clay": 8.0, "silt": 2.2, "sand": 0.3}  # m²/g
MICROMOL_PER_KMOL = 1e9
# It dissolves in water at a steady rate, and the revised chemistry precipitates what the solution cannot hold.
CALCITE = Mineral((1, 0, 0, 0, 0, 0, 0), (30, 11, 30, 30), (0, 0, 0, 0), (0,) * len(ORDERS), (1,) * len(LIMITS))
_SECONDS_A_YEAR = 365 * 86400


def add_layers(draft: SiteDraft, pit: Pit, stand: Stand) -> None:
    draft.put("soil.thickness", pit["thickness"], pit.origin("thickness"))
    draft.put("soil.depth", pit["thickness"].cumsum(), Origin("measured", "From the top of the first layer."))
    draft.put("soil.bulk_density", pit["bulk_density"], pit.origin("bulk_density"))
    draft.put("soil.stoniness", pit["stones"] / 100, pit.origin("stones"))
    solid = 1 / (_organic_share(pit) / ORGANIC_DENSITY + (1 - _organic_share(pit)) / QUARTZ_DENSITY)
    pit.refuse(pit["bulk_density"] > 0.9 * solid, "bulk_density", "This leaves hardly any pores.", "Check it, and C.")
    how = f"Organic matter at {ORGANIC_DENSITY:g} kg/m³, and the rest at {QUARTZ_DENSITY:g}."
    draft.derive("soil.solid_density", solid, how)
    _retention(draft, pit)
    _roots(draft, pit, stand)


def _organic_share(pit: Pit) -> Array:
    return np.minimum(ORGANIC_MATTER_PER_CARBON * pit["C"] / 1000, 1.0)


def toth(sand: Array, silt: Array, clay: Array, carbon: Array, density: Array, topsoil: Array) -> dict[str, Array]:
    """Van Genuchten's parameters by Eq. 21 of Tóth et al. (2015), from % by mass and g/cm³. Alpha is per cm."""
    log_alpha = -0.43348 - 0.41729 * density - 0.04762 * carbon + 0.2181 * topsoil - 0.01581 * clay - 0.01207 * silt
    log_n = 0.22236 - 0.30189 * density - 0.05558 * topsoil - 0.005306 * clay - 0.003084 * silt - 0.01072 * carbon
    return {
        "theta_r": np.where(sand >= 2, 0.041, 0.179),
        "theta_s": 0.8308 - 0.28217 * density + 0.0002728 * clay + 0.000187 * silt,
        "alpha": 10**log_alpha,
        "n": 1 + 10**log_n,
    }


def _retention(draft: SiteDraft, pit: Pit) -> None:
    topsoil = pit.middles - pit["thickness"][pit.organic].sum() < TOPSOIL
    mineral = toth(pit["sand"], pit["silt"], pit["clay"], pit["C"] / 10, pit["bulk_density"] / 1000, 1.0 * topsoil)
    curves = {name: np.where(pit.organic, PEAT[name], values) for name, values in mineral.items()}
    heads = {
        "wilting_point": retention.WILTING_POINT_HEAD,
        "field_capacity": retention.FIELD_CAPACITY_HEAD,
        "saturation": 0.0,
    }
    wilting, capacity, full = (100 * retention.water_content(curves, head) for head in heads.values())
    # An estimate gives way to a measurement beside it.
    capacity = np.fmin(np.fmax(capacity, 1.3 * pit["wilting_point"]), np.fmin(0.95 * pit["saturation"], 100))
    actual = np.where(pit.has("field_capacity"), pit["field_capacity"], capacity)
    estimates = np.minimum(wilting, 0.8 * actual), capacity, np.clip(full, 1.05 * actual, 100)
    source = "Tóth et al. (2015)" + " and the Staring series' peat B16" * bool(pit.organic.any()) + ", as in pedon 0.1"
    for (name, head), estimate in zip(heads.items(), estimates, strict=True):
        pit.fill(name, estimate, Origin("derived", f"The retention curve at {head * 0.0980665:.0f} kPa.", source))
        stony = Origin("measured", "Less the stones, which NutsFor's water does not allow for.")
        draft.put(f"soil.{name}", pit[name] * (1 - pit["stones"] / 100), pit.origin(name), stony)
    wrong = (pit["field_capacity"] <= pit["wilting_point"]) | (pit["saturation"] < pit["field_capacity"])
    remedy = "They must rise from wilting point over field capacity to saturation."
    pit.refuse(wrong, "field_capacity", "The water contents are out of order.", remedy)


def _roots(draft: SiteDraft, pit: Pit, stand: Stand) -> None:
    if pit.has("roots").any():
        pit.require("roots", "Give roots for every horizon, with 0 where there are none, or for none.")
        pit.refuse(np.full(len(pit.rows), not pit["roots"].any()), "roots", "No horizon has roots.", "Give some.")
        roots = pit["roots"] * (pit["thickness"] if pit.found.units["roots"] == "g/m³" else 1.0)
        origin = Origin("measured", "As shares of their sum.")
    else:
        beta, depths = stand.traits["root_beta"], np.append(0.0, pit["thickness"].cumsum())
        roots = -np.diff(beta.value**depths) * (1 - pit["stones"] / 100)
        origin = Origin(
            "derived", f"A share 1 − {beta.value}^z lies above z cm; fewer among stones.", beta.origin.source
        )
    draft.put("soil.root_fraction", roots / roots.sum(), origin)
    rich = roots * pit["N"]
    shares = [rich / rich.sum() if n in ("N", "S", "P") else roots / roots.sum() for n in AXES["nutrient"]]
    how = "Ca, Mg and K follow the roots. N, S and P follow the roots times the content of organic N."
    draft.derive("soil.uptake_fraction", np.column_stack(shares), how)


def add_minerals(draft: SiteDraft, pit: Pit, stand: Stand, carbonate: Array) -> None:
    """`carbonate` is what calcite has to supply to each layer, in mol of charge per m² and year."""
    given = np.array([pit.has(name) for name in (*MINERALS, "Quartz")]).any(axis=0)
    parent = list(PARENT_MATERIALS)[int(stand.given.get("parent_material", 0))]
    if given.any():  # a horizon without an analysis takes the nearest
        nearest = np.flatnonzero(given)[abs(pit.middles[:, None] - pit.middles[given]).argmin(axis=1)]
        shares = {name: np.nan_to_num(pit[name][nearest]) for name in MINERALS if pit.has(name).any()}
        total = sum(shares.values(), np.nan_to_num(pit["Quartz"][nearest]))
        pit.refuse(total > 105, "Quartz", "The minerals add up to more than 100 %.", "Give % of the fine earth.")
        origin = Origin("measured", "A mineral's share of the surface is taken to be its share of the mass.")
    else:
        shares = {name: np.full(len(pit.rows), share) for name, share in ASSEMBLAGES[parent].items()}
        origin = Origin("assumed", f"A make-up that is usual on {parent} parent material.")
    shares = shares or {"K-feldspar": np.zeros(len(pit.rows))}
    silicates = np.maximum(1 - _organic_share(pit) - np.nan_to_num(pit["CaCO3"]) / 1000, 0.0)
    per_gram = sum(surface * pit[name] / 100 for name, surface in SPECIFIC_SURFACE.items())
    surface = per_gram * silicates * 1000 * pit["bulk_density"] * (1 - pit["stones"] / 100)
    true_wetness, wetness = _wetness(draft, pit)
    surface *= MICROMOL_PER_KMOL / WEATHERING_MICROMOL_PER_UNIT * true_wetness / wetness
    areas = {name: surface * share / 100 for name, share in shares.items()}
    minerals = {name: MINERALS[name] for name in areas}
    if pit.calcareous.any():
        # NutsFor halves what a mineral releases of Ca.
        per_area = 10.0 ** -CALCITE.pk[1] * _SECONDS_A_YEAR * WEATHERING_MICROMOL_PER_UNIT / 1e6 * wetness / 2
        areas["Calcite"], minerals["Calcite"] = carbonate / per_area / (pit["thickness"] / 100), CALCITE

    draft.minerals, by_layer = tuple(areas), np.column_stack(list(areas.values()))
    area = by_layer.sum(axis=1, keepdims=True)
    even = np.full(by_layer.shape, 1 / len(areas))
    draft.put("soil.mineral_share", 100 * np.divide(by_layer, area, out=even, where=area > 0), origin)
    how = (
        "8, 2.2 and 0.3 m² for each g of clay, silt and sand, times the share that can weather. It is written some"
        " hundred times larger, to undo two slips of unit in NutsFor's weathering."
    )
    how += " Calcite gets the area that keeps its horizons saturated." * bool(pit.calcareous.any())
    draft.put("soil.mineral_area", area[:, 0], Origin("derived", how, f"{MANUAL}, equation 1"), pit.origin("clay"))
    formulas, pk, activation, orders, limits, _ = zip(*minerals.values(), strict=True)
    constants = dict(zip((*ORDERS, *LIMITS), np.hstack([orders, limits]).T, strict=True))
    constants |= {"pk": np.array(pk), "activation": np.array(activation)}
    draft.assume({f"mineral.{name}": values for name, values in constants.items()}, "", mineral_table.SOURCE)
    draft.assume({"mineral.composition": formulas}, "Simplified formulas.")


def _wetness(draft: SiteDraft, pit: Pit) -> tuple[Array, Array]:
    """PROFILE's saturation of the pores at field capacity, and what NutsFor makes of it."""
    solid = draft.values["soil.solid_density"]

    def saturation(water: Array) -> Array:
        return water * solid / (solid - pit["bulk_density"] + 1000 * water)

    as_written = draft.values["soil.field_capacity"] / 100
    return saturation(pit["field_capacity"] / 100), saturation(WEATHERING_MOISTURE_SCALE * as_written)
