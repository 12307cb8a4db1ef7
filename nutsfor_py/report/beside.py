"""The site of an output folder. It gives what the tables lack: above all the stones, which they count as soil."""

from pathlib import Path

import numpy as np

from io_formats.output.reader import locate
from io_formats.problems import NutsforError
from nutsfor_py.results.balance import GRAMS_PER_MOL, on_grid
from nutsfor_py.results.harvests import SEEN_CUT, Harvests
from nutsfor_py.results.result import Result
from nutsfor_py.site import Site, load
from nutsfor_py.site.derived import fine_earth

_FIRST_MONTH = 0.02  # the share by which a layer's organic carbon may have changed in it


def site_beside(folder: Path, result: Result) -> tuple[Site | None, list[str]]:
    """The site whose `Output data` this is, unless its inputs are plainly not those of the run; and what to tell."""
    folder = locate(folder).resolve()
    if folder.name.casefold() != "output data":
        return None, []
    try:
        site = load(folder.parent, end_year=result.last_year, repeat_forcing=True)
    except NutsforError:
        return None, []
    if not _could_have_given(site, result):
        return None, ['The "Input data" beside this folder is not that of its run, and is not used.']
    return site, ['Stones, depths, harvests and potential growth are from the "Input data" beside this folder.']


def _could_have_given(site: Site, result: Result) -> bool:
    if (site.start_year, site.layers) != (result.first_year, result.layers):
        return False
    expected = site["soil.organic.C"] * fine_earth(site) / GRAMS_PER_MOL["C"]
    carbon = on_grid(result, "som.C")[0] + on_grid(result, "som.microbial_C")[0]
    if (np.abs(carbon - expected) > _FIRST_MONTH * expected.max()).any():
        return False
    wood = on_grid(result, "trees.wood_mass")
    seen, planned = Harvests(wood, None).months, Harvests(wood, site)
    assert planned.cut is not None
    visible = np.isfinite(wood) & np.append(False, wood[:-1] > 0) & (planned.cut > 10 * SEEN_CUT)
    return not (seen & ~planned.months).any() and bool(seen[visible].all())
