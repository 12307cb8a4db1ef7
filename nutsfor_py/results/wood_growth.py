"""What the wood grows, and what each nutrient's shortage costs it. No file holds these, so they come from its mass."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from io_formats.output.columns import NUTRIENTS
from nutsfor_py.site import Site
from nutsfor_py.site.derived import planned_cuts, stocking

Array = NDArray[np.float64]
Values = Callable[..., Array]  # as `Result.values`, with every month

KG_PER_HA_IN_A_GRAM = 10.0  # per m²
_ROUNDING = 2.5e-7  # of a difference between two printed masses


class WoodGrowth(NamedTuple):
    """By month, in kg/ha."""

    potential: Array
    grown: Array
    felled: Array
    lost: Array  # (month, nutrient): all of a month's loss goes to the scarcest


def _allowed(values: Values, site: Site) -> Array:
    """(month, nutrient): the multiple of the potential growth that each nutrient would allow."""

    def each(name: str) -> Array:
        return np.column_stack([values(name.format(nutrient)) for nutrient in NUTRIENTS])

    unused = each("plant.pool_{}")
    if site.rules != "2020":  # what is withdrawn from falling foliage joins the reserve after the growth
        shed = values("litterfall.mass")[:, None] / KG_PER_HA_IN_A_GRAM
        unused = unused - shed * each("trees.foliage_{}_concentration") * site["foliage.translocation"]
    needed = each("plant.potential_allocation_{}") * site["wood.variation"]
    offered = each("plant.allocation_{}") + np.maximum(unused, 0.0)
    return np.divide(offered, needed, out=np.full_like(needed, np.inf), where=needed > 0)


def wood_growth(values: Values, site: Site, first_year: int, wood_before: float | None = None) -> WoodGrowth:
    """Of the whole years from `first_year`. `wood_before` (kg/ha) is needed unless the site starts then."""
    after = values("trees.wood_mass")
    first, years = first_year - site.start_year, len(after) // 12
    before = np.append(
        site["wood.initial_biomass"] * KG_PER_HA_IN_A_GRAM if wood_before is None else wood_before, after[:-1]
    )
    increments = site["growth.wood"].take(np.arange(first, first + years), mode="clip") * KG_PER_HA_IN_A_GRAM
    potential = np.outer(increments, site["stand.uptake_by_month.N"]).ravel() * stocking(site, first, years)

    cut, allowed = planned_cuts(site, first, years)[0], _allowed(values, site)
    unseen = np.maximum(before + potential * np.minimum(allowed.min(axis=1), 1.0), 0.0)  # where all of it is cut
    standing = np.divide(after, 1 - cut, out=unseen, where=cut < 1)
    shortfall = before + potential - standing
    shortfall[np.abs(shortfall) <= _ROUNDING * (before + potential)] = 0.0
    lost = np.zeros_like(allowed)
    lost[np.arange(len(lost)), allowed.argmin(axis=1)] = shortfall
    return WoodGrowth(potential, potential - shortfall, standing * cut, lost)
