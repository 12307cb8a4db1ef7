"""The measured series of a calibration: reading them, choosing among them, and finding their values in a run."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from io_formats.nut.fields import Array
from io_formats.output.columns import STEPS_A_YEAR
from io_formats.problems import InputError, NutsforError, Problem
from nutsfor_py.results.observations import Observations, Series, read_observations
from nutsfor_py.results.result import Result
from nutsfor_py.results.variables import VARIABLES
from nutsfor_py.site import Site
from nutsfor_py.studies.execution.jobs import in_study_words
from nutsfor_py.studies.file.entries import Entry
from nutsfor_py.studies.file.forcing import run_years
from nutsfor_py.studies.measures import read_variable

_SAME_DAYS = 0.9  # the share of its rainy days on which a year that is a copy has the other's rain
_FEWEST_RAINY_DAYS = 20
_YEARS_COMPARED = 200


class Placed(Protocol):
    @property
    def variable(self) -> str: ...

    @property
    def layer(self) -> int | None: ...


def name_of(series: Placed) -> str:
    return series.variable + (f", layer {series.layer}" if series.layer else "")


def part_of(series: Series, kept: NDArray[np.bool_]) -> Series:
    return replace(series, when=series.when[kept], values=series.values[kept])


def within(series: Series, years: range) -> NDArray[np.bool_]:
    return (series.when[:, 0] >= years.start) & (series.when[:, 0] < years.stop)


def needs_days(series: Sequence[Series]) -> bool:
    return any(VARIABLES[one.variable][0].step == "day" for one in series)


def last_year(series: Sequence[Series]) -> int:
    return max(int(one.when[:, 0].max()) for one in series)


def rows_in_run(series: Series, site: Site) -> NDArray[np.int64]:
    """The row of each measurement in the table of a run."""
    rows = (series.when[:, 0] - site.start_year) * STEPS_A_YEAR[VARIABLES[series.variable][0].step]
    return rows + series.when[:, 1] - 1 if series.when.shape[1] > 1 else rows


def simulated(result: Result, series: Sequence[Series], rows: Sequence[NDArray[np.int64]]) -> Array:
    """These rows of each series' variable, one series after the other."""
    columns = {variable: result.values(variable) for variable in {one.variable for one in series}}
    parts = [
        columns[one.variable][at, one.layer - 1] if one.layer else columns[one.variable][at]
        for one, at in zip(series, rows, strict=True)
    ]
    return np.concatenate(parts)


def finite(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise NutsforError("The run has no value for one of the measurements.")
    return values


def read_series(entry: Entry, site: Site) -> tuple[list[Series], list[str]]:
    """All that the run has a date and a layer for, and the warnings about them."""
    observations = _observations(entry, site)
    skip, years = entry["skip_repeated"].flag(False), run_years(site)
    notes = [in_study_words(warning) for warning in observations.warnings if "filled gaps" not in warning]
    series, outside, repeated = [], 0, 0
    for one in observations.series:
        inside = within(one, years) & ((one.layer or 0) <= site.layers)
        outside, repeated = outside + int((~inside).sum()), repeated + int((inside & one.repeated).sum())
        if (kept := inside & ~one.repeated if skip else inside).any():
            series.append(part_of(one, kept))
    run_has = f"the years {years[0]} to {years[-1]} and {site.layers} layers"
    if not series:
        raise entry["observations"].refusal("No measurement lies within the run.", f"The site has {run_has}.")
    if outside:
        notes.append(f"{outside:,} measurements are left out, since the site has only {run_has}.")
    if repeated:
        effect = "They are left out." if skip else "They are fitted to; skip_repeated = true leaves them out."
        notes.append(f"{repeated:,} measurements repeat one number within their series, like filled gaps. {effect}")
    return series, notes


def _observations(entry: Entry, site: Site) -> Observations:
    if isinstance(entry["observations"].value, Observations):
        if entry["layers"].given:
            raise entry["layers"].refusal("These observations have been read.", "Give layers to read_observations.")
        return entry["observations"].value
    layers = {column: one.whole(1, site.layers) for column, one in entry["layers"].named().items()}
    try:
        return read_observations(entry["observations"].input_file("the observations"), layers=layers)
    except InputError as error:
        raise InputError(map(_without_options, error.problems)) from None


def _without_options(problem: Problem) -> Problem:
    """The reader's advice on layers is for the command line."""
    if "--observed-layer" not in problem.remedy:
        return problem
    advice = problem.remedy.partition("--observed-layer")[0] + "under [calibration], write layers = { COLUMN = 1 }."
    return Problem(problem.cause, advice, problem.file, problem.line)


def read_observed(entry: Entry, series: Sequence[Series], site: Site) -> tuple[Series, ...]:
    """The series that a list of variables names."""
    chosen: dict[str, Series] = {}
    for one in entry.some('measured variable, such as "solution.Ca"'):
        variable, layer = read_variable(one, list(dict.fromkeys(each.variable for each in series)), site)
        found = [each for each in series if each.variable == variable and layer in (None, each.layer)]
        if not (found := [each for each in found if len(each.values)]):
            cause = f"There is no measurement of {variable}{f' in layer {layer}' * bool(layer)} to fit to."
            raise one.refusal(cause, "Check its layer, and which years are withheld.")
        if zeros := [name_of(each) for each in found if not each.values.any()]:
            raise one.refusal(f"Every measurement of {zeros[0]} is 0, so it has no NMAE.", "Leave it out.")
        chosen |= {name_of(each): each for each in found}
    return tuple(chosen.values())


def copied_weather(site: Site, series: Sequence[Series], withheld: range) -> Iterator[str]:
    """A warning if measured years have the weather of another year, since it cannot be that of both."""
    years = np.array(run_years(site))
    measured = np.unique(np.concatenate([one.when[:, 0] for one in series]))[:_YEARS_COMPARED]
    others = np.union1d(measured, years[:_YEARS_COMPARED])
    rain = site["weather.rain"].take(others - site.start_year, axis=0, mode="wrap")
    pairs: set[tuple[int, int]] = set()
    for place, days in enumerate(rain):
        if (rainy := days > 0).sum() >= _FEWEST_RAINY_DAYS:
            same = np.isclose(rain[:place, rainy], days[rainy], rtol=1e-3).mean(axis=1) >= _SAME_DAYS
            pairs.update((int(year), int(others[place])) for year in others[:place][same])
    if not pairs:
        return

    def weight(pair: tuple[int, int]) -> int:
        both_measured = int(np.isin(pair, measured).sum())
        return both_measured + (both_measured == 2 and (pair[0] in withheld) != (pair[1] in withheld))

    ranked = sorted(sorted(pairs), key=weight, reverse=True)
    effect = (
        "No measurement lies in them, but the soil's state in later years depends on them.",
        "One of each pair is not that year's own weather, so its measurements may not be met month by month.",
        "One of each pair is not that year's own weather, so its measurements cannot be met month by month.",
        "One of them is not that year's own weather, and the withheld year is no independent test of the fit.",
    )[weight(ranked[0])]
    some = "; ".join(f"{first} and {second}" for first, second in ranked[:3])
    more = f" (and {len(ranked) - 3:,} more pairs)" * (len(ranked) > 3)
    yield (
        f"The weather of {some}{more} has the same rain on the same days: the years are copies of each other. "
        f"{effect} Give the measured weather if you have it."
    )
