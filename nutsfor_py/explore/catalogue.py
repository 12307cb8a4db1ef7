"""A site's parameters as the page offers them: in words, with their units, ranges, members and sliders."""

import math
from typing import Any

import numpy as np

from io_formats.nut.fields import Array
from nutsfor_py.report.labels import formulae, option_label
from nutsfor_py.site import PARAMETERS, Site
from nutsfor_py.site.names import parameter_of
from nutsfor_py.site.parameters import Parameter

_WORDS = {
    **{short: short.upper() for short in ("cec", "doc", "pet", "aet", "co2", "bc", "h", "a", "b")},
    **{"som": "soil organic matter", "pco2": "pCO2", "pk": "pK", "al": "Al", "min": "least", "max": "greatest"},
}
_ALSO_CALLED = {"mineral": "weathering", "sorption": "adsorption", "rain": "precipitation wet", "harvest": "thinning"}
_CHANGED_WHOLE = ("year", "day")  # axes that are too long to pick from
_SLIDER_STEPS = 200
_WIDEST = 10  # times a value: a usual range that is wider would make its slider too coarse


def title_of(parameter: Parameter) -> str:
    """ "soil.field_capacity" is "Soil: field capacity"."""
    group, name = (" ".join(_WORDS.get(word, word) for word in part.split("_")) for part in parameter.name.split("."))
    return formulae(f"{group.capitalize()}: {name}")


def catalogue(site: Site) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "title": title_of(parameter),
            "meaning": formulae(parameter.meaning),
            "unit": parameter.unit,
            "range": _range(parameter),
            "keywords": " ".join([*parameter.labels, *(more for word, more in _ALSO_CALLED.items() if word in name)]),
            "axes": _axes(site, parameter),
        }
        for name, parameter in PARAMETERS.items()
    ]


def _range(parameter: Parameter) -> str:
    usual = f"; usually {parameter.usual}" if parameter.usual != parameter.possible else ""
    return f"{parameter.possible}{usual}"


def _axes(site: Site, parameter: Parameter) -> list[dict[str, Any]]:
    """For each axis that can be picked from: its members, as their part of a dotted name and their label."""
    bounds, found = np.append(0, site["soil.thickness"].cumsum()), []
    for axis, length in zip(parameter.axes, np.shape(site[parameter.name]), strict=True):
        if axis == "layer":
            members = [(f"layer{n + 1}", f"{n + 1}: {bounds[n]:.4g}–{bounds[n + 1]:.4g} cm") for n in range(length)]
        elif axis == "harvest":
            members = [(f"harvest{n + 1}", str(n + 1)) for n in range(length)]
        else:
            members = [(member, option_label(member)) for member in site._dimensions.members(axis)]
        if axis not in _CHANGED_WHOLE:
            found.append({"name": "Value" if "steps" in axis else axis.capitalize(), "members": members})
    return found


def in_words(name: str) -> str:
    """A dotted name: "soil.selectivity.layer2.Ca" is "Soil: selectivity, layer 2, Ca"."""
    parameter = parameter_of(name)
    parts = [part for part in name.removeprefix(parameter.name).split(".") if part]
    numbered = [part.replace("layer", "layer ").replace("harvest", "harvest ") for part in parts]
    return ", ".join([title_of(parameter), *map(option_label, numbered)])


def spread(values: Array | float) -> str:
    """One number, or the least and the greatest of several."""
    if not np.size(values):
        return "none"
    low, high = (f"{end:.6g}".replace("e+0", "e") for end in (np.min(values), np.max(values)))
    return low if low == high else f"{low} to {high}"


def field_of(site: Site, name: str) -> dict[str, Any]:
    """What a name holds in the site, the operation that suits it, and for each operation a slider and its start."""
    parameter, values = parameter_of(name), np.asarray(site[name])
    least, most = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    size, low, high = max(-least, most), parameter.usual.low, parameter.usual.high
    if high - low > _WIDEST * (size or 100):
        low, high = max(low, least - 2 * size), min(high, most + (2 * size or 1))
    if parameter.name == "harvest.year":
        low, high = site.start_year, site.end_year
    reach, whole = 5.0 if parameter.unit == "°C" else size or 1.0, parameter.possible.whole
    several = "add" if parameter.unit == "°C" or whole else "scale"
    return {
        "holds": spread(values),
        "operation": "set" if least == most else several,
        "sliders": {
            "set": _slider(min(low, least), max(high, most), f"{least:.10g}" if least == most else "", whole),
            "scale": _slider(0.0, 3.0, "1", False),
            "add": _slider(-reach, reach, "0", whole),
        },
    }


def _slider(low: float, high: float, start: str, whole: bool) -> dict[str, Any]:
    step = 1.0 if whole else 10.0 ** math.floor(math.log10((high - low or 1) / _SLIDER_STEPS))
    ends = (float(f"{round(end / step) * step:.12g}") for end in (low, high))
    return dict(zip(("min", "max"), ends, strict=True)) | {"step": step, "start": start}
