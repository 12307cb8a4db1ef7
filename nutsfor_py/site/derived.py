"""Quantities that follow from a site's parameters."""

import numpy as np

from io_formats.nut.fields import Array
from nutsfor_py.site.parameters import AXES
from nutsfor_py.site.site import Site

FINAL_FELLING = 0.75  # of the stand: a smaller cut is a thinning
THINNING_YEARS = 10  # in which the canopy closes again; assumed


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


def stocking(site: Site, first_year: int, years: int) -> Array:
    """For each month of some years, the share of the growth table's growth that earlier thinnings leave.

    Under the revised rules a thinning takes its own share of the growth at first, and the loss shrinks evenly to
    nothing. A final felling ends all such losses, since the table then describes the next stand.
    """
    if site.rules != "revised":
        return np.ones(12 * years)
    cut = planned_cuts(site, first_year - THINNING_YEARS, years + THINNING_YEARS)[0]
    lasting = 12 * THINNING_YEARS
    share = np.ones(len(cut) + lasting)
    for month in np.flatnonzero(cut):
        after = share[month + 1 : month + 1 + lasting]
        after[:] = 1.0 if cut[month] >= FINAL_FELLING else after * (1 - cut[month] * (1 - np.arange(lasting) / lasting))
    return share[lasting:-lasting]
