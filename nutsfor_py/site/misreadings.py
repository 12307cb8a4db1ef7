"""Values that a file may hold, but that look like a code for a missing value or like another unit."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from io_formats.nut.fields import Array
from io_formats.tables import weather_columns
from io_formats.text.missing import find_codes
from io_formats.units import Quantity, Typical
from io_formats.units.conversion import WATER
from nutsfor_py.site.parameters import PARAMETERS
from nutsfor_py.site.plausibility import FILL_THE_GAP, MAX_LISTED, Finding

_MAJOR_IONS = slice(8)  # Ca to Cl
_MEAN = "The mean", np.mean
_LARGEST = "The largest value", np.max
_IONS = (
    "The mean sum of the major ions",
    lambda values: values.reshape(-1, values.shape[-1])[:, _MAJOR_IONS].sum(1).mean(),
)
_PER_AREA = ("t/ha", "kg/m²", "kg/ha")
# For each parameter: a figure of its values, where that lies in nature, and a substance by which to convert it.
_TYPICAL: dict[str, tuple[tuple[str, Callable[[Array], float]], Typical, str]] = {
    "weather.rain": (_MEAN, weather_columns.RAIN, WATER),
    "weather.pet": (_MEAN, weather_columns.PET, WATER),
    "weather.temperature": (_MEAN, weather_columns.AIR, ""),
    "soil.temperature": (_MEAN, weather_columns.AIR, ""),
    "deposition.rain": (_IONS, Typical(12, 1e5, ("mg/L", "mmol/L")), "Cl"),
    "soil.solution": (_IONS, Typical(40, 1e6, ("mg/L", "mmol/L")), "Cl"),
    "growth.wood": (_LARGEST, Typical(25, 5000, _PER_AREA), ""),
    "growth.foliage_max": (_LARGEST, Typical(30, 5000, _PER_AREA), ""),
    "soil.thickness": (("The sum", np.sum), Typical(3, 600, ("m", "mm")), ""),
    "soil.bulk_density": (_LARGEST, Typical(30, 2600, ("g/cm³",)), ""),
    "soil.field_capacity": (_LARGEST, Typical(1, 100, ("fraction",)), ""),
    "foliage.target": (("N", lambda values: values[0]), Typical(300, 5000, ("mg/g", "%")), "N"),
    "wood.target": (("N", lambda values: values[0]), Typical(8, 1000, ("mg/g", "%")), "N"),
}


def misreadings(values: Mapping[str, Array]) -> list[Finding]:
    """The findings for arrays that have no impossible value."""
    found = [finding for name, array in values.items() for finding in _codes(name, array)]
    coded = {finding.name for finding in found}
    return found + [
        f for name in _TYPICAL if name in values and name not in coded for f in _far_out(name, values[name])
    ]


def _codes(name: str, values: Array) -> Iterator[Finding]:
    """In a series, which has many values to judge by, a code is an error."""
    parameter = PARAMETERS[name]
    if values.size < 3 or not (values.max() >= 99 or values.min() <= -99):
        return
    by_member = values.ndim > 1 and parameter.axes[-1] != "day"
    columns = values.reshape(-1, values.shape[-1] if by_member else 1)
    codes = np.column_stack([find_codes(column, np.ones(len(column), dtype=bool)) for column in columns.T])
    places = np.argwhere(codes.reshape(values.shape))
    for number, at in enumerate(map(tuple, places[:MAX_LISTED].tolist()), 1):
        cause = f"{values[at]:.10g} looks like a code for a missing value."
        cause += f" So do {len(places) - number} more." if number == MAX_LISTED < len(places) else ""
        if "year" in parameter.axes:
            yield Finding(name, at, cause, f"{FILL_THE_GAP} If it is a true value, change its last digit.")
        else:
            yield Finding(name, at, cause, "It is used as it stands.", "warning")


def _far_out(name: str, values: Array) -> Iterator[Finding]:
    (words, figure_of), typical, substance = _TYPICAL[name]
    unit, figure = PARAMETERS[name].unit, float(figure_of(values))
    quantity = Quantity(unit, substance, "d")
    if figure and not typical.low <= figure <= typical.high and (likely := quantity.likely_units(figure, typical)):
        cause = f"{words} is {figure:.3g}, which is very {'low' if figure < typical.low else 'high'} for {unit}. "
        cause += f"The values may be in {' or '.join(likely)}"
        conversion = quantity.conversion(likely[0])
        if not conversion.offset and substance in ("", WATER):
            size, times = ("small", conversion.factor) if conversion.factor > 1 else ("large", 1 / conversion.factor)
            cause += f"; if in {likely[0]}, they are read {times:,.5g} times too {size}"
        remedy = "If so, put the true unit in brackets after each label, and they are converted."
        yield Finding(name, (0,) * values.ndim, f"{cause}.", remedy, "warning")
