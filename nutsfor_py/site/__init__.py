"""A validated site: parameters and forcing, with their units and ranges."""

from nutsfor_py.site.loading import check, load
from nutsfor_py.site.parameters import AXES, PARAMETERS, Parameter
from nutsfor_py.site.site import Site, require_forcing

__all__ = ["AXES", "PARAMETERS", "Parameter", "Site", "check", "load", "require_forcing"]
