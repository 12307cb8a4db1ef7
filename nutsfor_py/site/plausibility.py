"""What makes values impossible (errors) or merely implausible (warnings), alone or together."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from io_formats.nut.fields import Array
from io_formats.text.missing import is_code
from nutsfor_py.site.parameters import AXES, FREUNDLICH, PARAMETERS
from nutsfor_py.site.ranges import HUGE

Index = tuple[int, ...]
MAX_LISTED = 10  # errors of one kind; a warning is given once, with a count
FILL_THE_GAP = "A run needs every value: enter an estimate, such as the mean of the values around it."
SUM_TOLERANCE = 0.02  # relative; shares are typed with two decimals


@dataclass(frozen=True)
class Finding:
    """A problem with one value, not yet tied to a cell of a file."""

    name: str
    at: Index
    cause: str
    remedy: str = ""
    severity: Literal["error", "warning"] = "error"


Findings = Iterator[Finding]
_RULES: dict[str, list[tuple[tuple[str, ...], Callable[..., Findings]]]] = {"error": [], "warning": []}


def errors(values: Mapping[str, Array], changed: Collection[str]) -> list[Finding]:
    """The impossible values among those `changed`. NaN marks a cell that has been reported already, and passes."""
    found = [finding for name in changed for finding in _impossible(name, values[name])]
    return found + _apply("error", values, changed, skip={finding.name for finding in found})


def warnings(values: Mapping[str, Array], years: range | None, skip: Collection[str] = ()) -> list[Finding]:
    """The implausible values, in a run over these years. Parameters in `skip` have errors."""
    names = [name for name in PARAMETERS if name in values and name not in skip]
    found = [finding for name in names for finding in _unusual(name, values[name])]
    if years and {"harvest.year", "harvest.stand_fraction"} <= set(names):
        found += _harvest_in_run(values["harvest.year"], values["harvest.stand_fraction"], years)
    return found + _apply("warning", values, names, skip)


def _apply(
    severity: str, values: Mapping[str, Array], changed: Collection[str], skip: Collection[str]
) -> list[Finding]:
    return [
        finding
        for names, rule in _RULES[severity]
        if any(name in changed for name in names) and all(name in values and name not in skip for name in names)
        for finding in rule(*(values[name] for name in names))
    ]


def _rule(severity: str, *names: str) -> Callable[[Callable[..., Findings]], Callable[..., Findings]]:
    def register(rule: Callable[..., Findings]) -> Callable[..., Findings]:
        _RULES[severity].append((names, rule))
        return rule

    return register


def _errors(name: str, wrong: NDArray[np.bool_], cause: Callable[[Index], str], remedy: str) -> Findings:
    if wrong.any():
        places = np.argwhere(wrong)
        for number, at in enumerate(map(tuple, places[:MAX_LISTED].tolist()), 1):
            more = f" So are {len(places) - number} more." if number == MAX_LISTED < len(places) else ""
            yield Finding(name, at, cause(at) + more, remedy)


def _warning(name: str, odd: NDArray[np.bool_], cause: Callable[[Index], str], remedy: str = "") -> Findings:
    if odd.any():
        places = np.argwhere(odd)
        at = tuple(places[0].tolist())
        more = f" There are {len(places)} such cases." if len(places) > 1 else ""
        yield Finding(name, at, cause(at) + more, remedy, "warning")


def _unit(name: str) -> str:
    unit = PARAMETERS[name].unit
    return {"": "", "multiple": "", "fraction": " (a fraction, not a percentage)"}.get(unit, f" ({unit})")


def _impossible(name: str, values: Array) -> Findings:
    possible = PARAMETERS[name].possible
    if not (inside := possible.holds(values)).all():
        wrong = ~inside & ~np.isnan(values)
        for finding in _errors(name, wrong, lambda at: _why(values[at]), f"It must be {possible}{_unit(name)}."):
            yield replace(finding, remedy=FILL_THE_GAP) if _is_code(values[finding.at]) else finding


def _is_code(value: float) -> bool:
    return is_code(value) and value != -1 and abs(value) <= HUGE


def _why(value: float) -> str:
    if _is_code(value):
        return f"{value:.10g} is impossible, and looks like a code for a missing value."
    return f"{value:.10g} is {'too large to compute with' if abs(value) > HUGE else 'impossible'}."


def _unusual(name: str, values: Array) -> Findings:
    usual = PARAMETERS[name].usual
    odd = ~usual.holds(values) & ~np.isnan(values)
    return _warning(name, odd, lambda at: f"{values[at]:.10g} is unusual.", f"Most are {usual}{_unit(name)}.")


@_rule("error", "soil.wilting_point", "soil.field_capacity", "soil.saturation")
def _water_contents(wilting: Array, capacity: Array, saturation: Array) -> Findings:
    def too_dry(at: Index) -> str:
        relation = "below" if capacity[at] < wilting[at] else "no higher than"
        return f"{capacity[at]:.10g} is {relation} the wilting point, {wilting[at]:.10g}."

    yield from _errors("soil.field_capacity", capacity <= wilting, too_dry, "Both are percentages.")
    yield from _errors(
        "soil.saturation",
        saturation < capacity,
        lambda at: f"{saturation[at]:.10g} is below the field capacity, {capacity[at]:.10g}.",
        "Both are percentages.",
    )


@_rule("error", "soil.bulk_density", "soil.solid_density")
def _densities(bulk: Array, solid: Array) -> Findings:
    return _errors(
        "soil.solid_density",
        solid <= bulk,
        lambda at: f"{solid[at]:.10g} is not above the bulk density, {bulk[at]:.10g}, which leaves no pores.",
        "Both are in kg/m³.",
    )


@_rule("error", "soil.exchangeable")
def _exchanger_is_filled(cations: Array) -> Findings:
    empty = cations.sum(axis=1, keepdims=True) == 0
    return _errors("soil.exchangeable", empty, lambda at: "The layer has no exchangeable cations.", "Enter them.")


@_rule("error", "canopy.interception")
def _interception_share(interception: Array) -> Findings:
    wrong = np.array([False, interception[1] > 1])
    remedy = "The second value is the share of the rain that is held, from 0 to 1."
    return _errors("canopy.interception", wrong, lambda at: f"{interception[at]:.10g} is impossible.", remedy)


@_rule("error", "growth.foliage_min", "growth.foliage_max")
def _foliage_limits(least: Array, greatest: Array) -> Findings:
    return _errors(
        "growth.foliage_max",
        greatest < least,
        lambda at: f"{greatest[at]:.10g} is below the year's least foliage, {least[at]:.10g}.",
        "Both are in g/m².",
    )


@_rule("error", "harvest.year", "harvest.month", "harvest.stand_fraction")
def _harvest_order(year: Array, month: Array, cut: Array) -> Findings:
    """Rows that cut nothing are placeholders, and may have any date."""
    cuts = np.flatnonzero(cut > 0)
    wrong = np.zeros(len(year), dtype=bool)
    wrong[cuts[1:]] = np.diff((12 * year + month)[cuts]) <= 0
    return _errors(
        "harvest.year",
        wrong,
        lambda at: f"The cut in month {month[at]:.0f} of {year[at]:.0f} is not later than the one before it.",
        "List the cuts in order, at most one a month.",
    )


@_rule("error", "chemistry.isotherm", "soil.sorption_1", "soil.sorption_2")
def _isotherms(isotherm: Array, first: Array, second: Array) -> Findings:
    return _errors(
        "soil.sorption_2",
        (isotherm == FREUNDLICH) & (first > 0) & ((second <= 0) | (second > 10)),
        lambda at: f"{second[at]:.10g} is impossible as the exponent of a Freundlich isotherm.",
        "It must be above 0, up to 10. If it is a Langmuir constant, choose isotherm 1 in General Data.nut.",
    )


def _sums_to(name: str, total: float, axis: int, what: str) -> None:
    @_rule("warning", name)
    def rule(shares: Array) -> Findings:
        sums = shares.sum(axis=axis, keepdims=True)
        odd = abs(sums - total) > SUM_TOLERANCE * total
        return _warning(
            name, odd, lambda at: f"{what} add up to {sums[at]:.4g}, not {total:g}.", "They are used as given."
        )


_sums_to("soil.root_fraction", 1, 0, "The root fractions of the layers")
_sums_to("soil.uptake_fraction", 1, 0, "The uptake fractions of the layers")
_sums_to("soil.mineral_share", 100, 1, "The minerals' shares of the area")
_sums_to("litter.carbon_share", 1, 0, "The shares of the litter layers")
_sums_to("stand.uptake_by_month", 1, 1, "The months' shares")
_sums_to("stand.litterfall_by_month", 1, 0, "The months' shares")


@_rule("warning", "soil.wilting_point")
def _soil_can_dry_out(wilting: Array) -> Findings:
    effect = "so the layer can dry out altogether, and its solution then reaches impossible concentrations."
    remedy = "Even a sand holds 2 % or more. It is a percentage of the soil's volume."
    return _warning(
        "soil.wilting_point", wilting < 1, lambda at: f"{wilting[at]:.10g} % is next to no water, {effect}", remedy
    )


@_rule("warning", "soil.cec", "soil.exchangeable")
def _exchanger_sum(cec: Array, cations: Array) -> Findings:
    sums = cations.sum(axis=1)
    odd = abs(sums - cec) > SUM_TOLERANCE * cec
    return _warning(
        "soil.cec", odd, lambda at: f"It is {cec[at]:.4g}, but the initial cations add up to {sums[at]:.4g}."
    )


@_rule("warning", "soil.exchangeable")
def _exchangeable_acidity(cations: Array) -> Findings:
    odd = (cations == 0) & (np.array(AXES["exchanged"]) == "H")
    cause = "There is no exchangeable H, against which all the selectivity coefficients are defined."
    return _warning("soil.exchangeable", odd, lambda at: cause)


def _harvest_in_run(year: Array, cut: Array, years: range) -> Findings:
    outside = (cut > 0) & ((year < years.start) | (year >= years.stop))
    cause = f"is outside the run, {years.start} to {years.stop - 1}, so this cut does not take place."
    return _warning("harvest.year", outside, lambda at: f"{year[at]:.0f} {cause}")
