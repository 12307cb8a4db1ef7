"""Quantities that follow from a site's parameters."""

import numpy as np

from io_formats.nut.fields import Array
from nutsfor_py.site.parameters import AXES
from nutsfor_py.site.site import Site


def fine_earth(site: Site) -> Array:
    """kg/m² in each layer, without its stones."""
    return site["soil.bulk_density"] * site["soil.thickness"] / 100 * (1 - site["soil.stoniness"])


def planned_cuts(site: Site, first_year: int, years: int) -> tuple[Array, dict[str, Array]]:
    """For each month of some years: the share of the stand that is cut, and of each part that leaves the site.

    Cuts in one month add up, each a share of what the one before left.
    """
    cut, exported = np.zeros(12 * years), np.zeros((12 * years, len(AXES["tissue"])))
    months = 12 * (site["harvest.year"] - site.start_year - first_year) + site["harvest.month"] - 1
    for row in np.flatnonzero((months >= 0) & (months < len(cut))):
        month = int(months[row])
        share = site["harvest.stand_fraction"][row] * (1 - cut[month])
        cut[month] += share
        exported[month] += share * site["harvest.export"][row]
    return cut, dict(zip(AXES["tissue"], exported.T, strict=True))
