"""Which of a new site's unmeasured values matter: each is moved over its likely range, and the site is run again."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from io_formats.nut.fields import LAST_YEAR, Array
from io_formats.problems import NutsforError
from nutsfor_py.building.field.soil_body import TOPSOIL
from nutsfor_py.engine.simulation import run
from nutsfor_py.site import Site
from nutsfor_py.site.derived import fine_earth

if TYPE_CHECKING:
    import pandas as pd

YEARS = 50


class Doubt(NamedTuple):
    """It stands unless the parameter `about` was measured. The parameters `scaled` are in doubt by `factor`."""

    what: str
    about: str
    scaled: tuple[str, ...]
    factor: float
    measure: str


DOUBTS = (
    Doubt(
        "Weathering",
        "soil.mineral_share",
        ("soil.mineral_area",),
        3,
        "The minerals of the subsoil, by X-ray diffraction: soil table, a column for each",
    ),
    Doubt(
        "Dry deposition",
        "deposition.dry",
        ("deposition.rain",),
        1.5,
        "Dry or total deposition: deposition table, with a column called kind",
    ),
    Doubt(
        "Soil solution",
        "soil.solution",
        ("soil.selectivity.Ca", "soil.selectivity.Mg", "soil.selectivity.K"),
        2,
        "Lysimeter water: soil table, solution_Ca and so on",
    ),
    Doubt(
        "Nutrients in wood", "wood.target", ("wood.target",), 1.5, "Stem wood: stand table, wood_N, wood_Ca and so on"
    ),
    Doubt("Nutrients in bark", "bark.target", ("bark.target",), 1.5, "Bark: stand table, bark_N, bark_Ca and so on"),
    Doubt(
        "Nutrients in branches", "branch.target", ("branch.target",), 1.5, "Branches: stand table, branch_N and so on"
    ),
    Doubt(
        "Nutrients in foliage", "foliage.target", ("foliage.target",), 1.3, "Foliage: stand table, foliage_N and so on"
    ),
    Doubt(
        "Foliage and litterfall",
        "growth.foliage_max",
        ("growth.foliage_min", "growth.foliage_max"),
        1.3,
        "Foliage and litterfall: stand table, foliage_mass and litterfall_rate",
    ),
    Doubt(
        "Water use",
        "canopy.pet_summer_factor",
        ("canopy.pet_summer_factor", "canopy.pet_winter_factor"),
        1.2,
        "Soil moisture through a summer: stand table, crop_factor",
    ),
    Doubt(
        "Interception", "canopy.interception", ("canopy.interception",), 1.4, "Throughfall: stand table, canopy_storage"
    ),
    Doubt(
        "Water retention",
        "soil.field_capacity",
        ("soil.wilting_point", "soil.field_capacity", "soil.saturation"),
        1.2,
        "Retention of cores: soil table, wilting_point, field_capacity and saturation",
    ),
    Doubt(
        "Bulk density",
        "soil.bulk_density",
        ("soil.bulk_density",),
        1.15,
        "Cores of known volume: soil table, bulk_density",
    ),
    Doubt("Stones", "soil.stoniness", ("soil.bulk_density",), 1.25, "The volume of stones: soil table, stones"),
    Doubt(
        "Depth of uptake",
        "soil.root_fraction",
        ("soil.uptake_fraction",),
        2,
        "Fine roots by horizon: soil table, roots",
    ),
    Doubt(
        "Decay of organic matter",
        "som.decomposition_rate",
        ("som.decomposition_rate",),
        2,
        "Net N mineralisation in the field, to calibrate som.decomposition_rate",
    ),
    Doubt(
        "Nitrification",
        "soil.nitrification_rate",
        ("soil.nitrification_rate", "litter.nitrification_rate"),
        2,
        "Nitrate in lysimeter water, to calibrate soil.nitrification_rate",
    ),
    Doubt(
        "Sulphate sorption",
        "soil.sorption_2",
        ("soil.sorption_1.SO4", "soil.adsorbed.SO4"),
        3,
        "Adsorbed sulphate or oxalate Al: soil table, adsorbed_SO4 or Al_ox",
    ),
    Doubt(
        "CO2 in the soil", "soil.pco2", ("soil.pco2",), 2, "Soil air, or the alkalinity of lysimeter water: soil.pco2"
    ),
)

# Each result, and the change in it that counts as 1 in the score.
NOTABLE = {"wood_growth_percent": 5.0, "base_cations_percent": 10.0, "topsoil_pH": 0.1, "N_leaching_kg_ha_yr": 2.0}


def priorities(site: Site, origins: Mapping[str, str]) -> "pd.DataFrame":
    """A row for each doubt, with the largest change in each result over YEARS years, however long the site's run."""
    import pandas as pd

    site = site.changed(end_year=min(site.start_year + YEARS - 1, LAST_YEAR), repeat_forcing=True)
    base, rows = _results(site), []
    for doubt in DOUBTS:
        if origins[doubt.about] == "measured" or (
            doubt.about == "soil.stoniness" and origins[doubt.about] != "assumed"
        ):
            continue
        changes = [np.zeros(len(NOTABLE))]
        for factor in _factors(doubt):
            try:
                changes.append(abs(_results(_moved(site, doubt, factor)) - base))
            except NutsforError:  # that end of the range is not possible here
                continue
        change = np.max(changes, axis=0) * [100 / max(base[0], 1e-9), 100 / base[1], 1, 1]
        rows.append((doubt.what, doubt.factor, *change, (change / list(NOTABLE.values())).max(), doubt.measure))
    frame = pd.DataFrame(rows, columns=["what", "factor", *NOTABLE, "score", "measure"])
    return frame.sort_values("score", ascending=False, kind="stable", ignore_index=True)


def _factors(doubt: Doubt) -> tuple[float, ...]:
    """No dry deposition and no stones can only be too little."""
    one_way = {"deposition.dry": (doubt.factor,), "soil.stoniness": (1 / doubt.factor,)}
    return one_way.get(doubt.about, (1 / doubt.factor, doubt.factor))


def _moved(site: Site, doubt: Doubt, factor: float) -> Site:
    if doubt.scaled == ("soil.uptake_fraction",):  # the deepest layer's share moves by the factor, against the top's
        shares = site["soil.uptake_fraction"] * factor ** np.linspace(0, 1, site.layers)[:, None]
        return site.changed({"soil.uptake_fraction": shares / shares.sum(axis=0)})
    return site.changed(scale=dict.fromkeys(doubt.scaled, factor))


def _results(site: Site) -> Array:
    result = run(site, daily=False)
    charges = {"Ca": 2, "Mg": 2, "K": 1}
    bases = sum(z * result.values(f"exchanger.{ion}")[-12:].mean(axis=0) for ion, z in charges.items())
    leached = sum(result.values(f"leaching.{ion}")[:, -1].mean() for ion in ("NO3", "NH4"))
    in_topsoil = np.diff(np.minimum(site["soil.thickness"].cumsum(), TOPSOIL), prepend=0.0)
    topsoil = np.average(result.values("solution.pH").mean(axis=0), weights=in_topsoil)
    return np.array([result.values("stand.wood_growth").sum(), bases @ fine_earth(site), topsoil, 12 * leached])
