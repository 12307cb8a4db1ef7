"""Dotted names: a parameter, then any members of its axes, as in `soil.selectivity.Ca.1-3`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from io_formats.nut.fields import DAYS
from io_formats.problems import InputError, Problem
from io_formats.text import match_label, suggest
from io_formats.text.numbers import quoted
from nutsfor_py.site.parameters import AXES, PARAMETERS, Parameter

Selection = tuple[int | slice, ...]
_SPAN = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?")


@dataclass(frozen=True)
class Dimensions:
    """What the axes of one site's arrays run over."""

    start_year: int
    layers: int
    minerals: tuple[str, ...]

    def members(self, axis: str) -> Sequence[str]:
        """The names along an axis; none if it is numbered."""
        return self.minerals if axis == "mineral" else AXES.get(axis, ())

    def shape(self, parameter: Parameter) -> tuple[int | None, ...]:
        """None stands for the length of a table by year or by harvest, which is free."""
        sizes: Mapping[str, int | None] = {"layer": self.layers, "day": DAYS, "year": None, "harvest": None}
        return tuple(sizes.get(axis, len(self.members(axis))) for axis in parameter.axes)

    def describe(self, parameter: Parameter, at: tuple[int, ...], *, skip_last: bool = False) -> list[str]:
        """One value's place in words, such as ["layer 3", "Ca"]."""
        words = []
        for axis, index in list(zip(parameter.axes, at, strict=True))[: -1 if skip_last else None]:
            members = self.members(axis)
            if axis == "year":
                words.append(str(self.start_year + index))
            else:
                named = members and not members[index].isdigit()
                words.append(members[index] if named else f"{'value' if members else axis} {index + 1}")
        return words


def refusal(name: object, cause: str, remedy: str = "") -> InputError:
    return InputError(Problem(cause, remedy, label=quoted(str(name))))


def parameter_of(name: str) -> Parameter:
    """The parameter that a dotted name starts with."""
    head = ".".join(str(name).split(".")[:2])
    if head in PARAMETERS:
        return PARAMETERS[head]
    by_ending = {known.partition(".")[2]: known for known in reversed(PARAMETERS)}
    same_ending = match_label(head.rpartition(".")[2], by_ending)
    remedy = f'Did you mean "{by_ending[same_ending]}"?' if same_ending else suggest(head, PARAMETERS)
    raise refusal(name, "A site has no such parameter.", remedy or "docs/parameters.md lists them all.")


def select(name: str, dimensions: Dimensions, shape: tuple[int, ...]) -> Selection:
    """The index that the rest of a name stands for, in its parameter's array of this shape."""
    parameter, parts = parameter_of(name), name.split(".")[2:]
    chosen: dict[int, int | slice] = {}
    while parts:
        free = [place for place in range(len(shape)) if place not in chosen]
        for size in range(len(parts), 0, -1):  # a mineral's name may have dots in it
            text = ".".join(parts[:size])
            found = [(place, _pick(text, parameter.axes[place], shape[place], dimensions)) for place in free]
            matches = [(place, index) for place, index in found if index is not None]
            if matches:
                break
        else:
            raise _no_member(name, parts[0], [(parameter.axes[place], shape[place]) for place in free], dimensions)
        if len(matches) > 1:
            axes = " or a ".join(parameter.axes[place] for place, _ in matches)
            raise refusal(name, f"{quoted(text)} could be a {axes}.", 'Say which, as in "layer3" or "year3".')
        chosen[matches[0][0]], parts = matches[0][1], parts[size:]
    return tuple(chosen.get(place, slice(None)) for place in range(len(shape)))


def _pick(text: str, axis: str, length: int, dimensions: Dimensions) -> int | slice | None:
    if members := dimensions.members(axis):
        member = match_label(text, members) if "." not in text or axis == "mineral" else None
        return None if member is None else members.index(member)
    span = _SPAN.fullmatch(text.removeprefix(axis))
    if not span:
        return None
    first = dimensions.start_year if axis == "year" else 1
    low, high = int(span[1]) - first, int(span[2] or span[1]) - first
    if not 0 <= low <= high < length:
        return None
    return slice(low, high + 1) if span[2] else low


def _no_member(name: str, part: str, axes: list[tuple[str, int]], dimensions: Dimensions) -> InputError:
    members = [member for axis, _ in axes for member in dimensions.members(axis)]
    choices = []
    for axis, length in axes:
        first = dimensions.start_year if axis == "year" else 1
        choices.append(", ".join(dimensions.members(axis)) or f"a {axis} from {first} to {first + length - 1}")
    remedy = f"{suggest(part, members)} It takes: {'; '.join(choices)}." if axes else "It has no more parts."
    return refusal(name, f"{quoted(part)} is no part of this parameter.", remedy.strip())
