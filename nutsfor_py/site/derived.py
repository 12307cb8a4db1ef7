"""Quantities that follow from a site's parameters."""

from io_formats.nut.fields import Array
from nutsfor_py.site.site import Site


def fine_earth(site: Site) -> Array:
    """kg/m² in each layer, without its stones."""
    return site["soil.bulk_density"] * site["soil.thickness"] / 100 * (1 - site["soil.stoniness"])
