"""The two files in which a calibration leaves its posterior, and from which a study of scenarios takes it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from io_formats.problems import InputError
from nutsfor_py.site import Site
from nutsfor_py.studies.file.factors import Factor
from nutsfor_py.studies.file.forcing import written_out

DRAWS, DESCRIPTION = "posterior.csv", "posterior.json"
FORMAT = 1


def _level(site: Site, parameters: Sequence[str]) -> float:
    """The mean of some parameters' cells, by which a site is recognised."""
    picks_years = [name for name in parameters if not _has(site, name)]
    site = written_out(site, picks_years)
    return float(np.concatenate([np.ravel(site[name]) for name in parameters]).mean())


def _has(site: Site, name: str) -> bool:
    try:
        site[name]
    except InputError:
        return False
    return True


def description(given: Site, fitted: Site, best: Sequence[tuple[Factor, float]]) -> dict[str, Any]:
    """What the columns of posterior.csv do to which site."""
    columns = [
        {
            "name": factor.name,
            "parameters": list(factor.parameters),
            "operation": factor.operation,
            "best": value,
            "mean_given": _level(given, factor.parameters),
            "mean_fitted": _level(fitted, factor.parameters),
        }
        for factor, value in best
    ]
    return {"format": FORMAT, "site": given.name, "rules": given.rules, "columns": columns}
