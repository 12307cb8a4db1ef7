"""What the forest floor alone needs of a parameter set."""

import os
from collections.abc import Iterator, Mapping

from io_formats.parameter_set import Values
from io_formats.problems import InputError, Problem
from nutsfor_py.models.sets import checks, entries
from nutsfor_py.models.sets.declaring import needing
from nutsfor_py.models.sets.forms import Form, where
from nutsfor_py.models.sets.parameter_set import ParameterSet, SetSource, prepare_run, read_parameter_set


def _check(tables: Mapping[str, Values]) -> Iterator[Problem]:
    site = tables["site"]
    yield from checks.check_site(site)
    yield from checks.check_depths(tables["layers"])
    if not any(site.given[symbol][0] for symbol in entries.FLOOR_RATES):
        remedy = f"Add {', '.join(entries.FLOOR_RATES)}. The example set forest-floor has those of Scots pine."
        yield site.problem(0, "kr_tr_lt", "The set gives no rates for a forest floor.", remedy)
        return
    yield from checks.check_stand(site, tables["stand"])
    yield from checks.check_series(tables, int(site["start_year"][0]), int(site["end_year"][0]))
    if "seasons" in tables:
        yield from checks.check_seasons(tables["seasons"])
    if "chronosequence" in tables:
        stands = tables["chronosequence"]
        for i in where((stands["age"] <= site["age"]) | (stands["age"] - site["age"] > site["end_year"])):
            cause = f"A stand that starts at the age of {site['age'][0]:g} cannot have this age in end_year."
            yield stands.problem(i, "age", cause, "Check it, and age in the table site.")


FOREST_FLOOR = Form(
    (
        needing(entries.SITE, ("start_year", "end_year", "age", "kr_lf", "kr_rd", "kr_mi_lt")),
        needing(entries.LAYERS, ("top", "bottom", "fr_rt")),
        entries.STAND,
        needing(entries.DEPOSITION, ("NH4_td", "NO3_td"), default=0.0),
        entries.SEASONS,
        entries.CHRONOSEQUENCE,
    ),
    ("layers", "stand", "deposition"),
    _check,
)


def prepare_floor(source: SetSource, years: int | None, scenario: str | os.PathLike[str] | None) -> ParameterSet:
    parameters = read_parameter_set(source, FOREST_FLOOR)
    first = int(parameters.years[0])
    most = int(entries.SITE.entry("end_year").high) - first + 1
    if years is not None and not 1 <= years <= most:
        raise InputError(Problem(f"The run cannot last {years} years.", f"Give a number from 1 to {most}."))
    return prepare_run(parameters, scenario, None if years is None else first + years - 1)
