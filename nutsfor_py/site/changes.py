"""New values for a site: taken whole, or as changes to the old ones."""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from io_formats.nut.fields import MAX_YEARS, Array
from nutsfor_py.site.names import Dimensions, parameter_of, refusal, select
from nutsfor_py.site.parameters import PARAMETERS, SCHEMA, Parameter


def frozen(values: Array) -> Array:
    values.flags.writeable = False
    return values


def _numbers(name: str, given: ArrayLike) -> Array:
    try:
        values = np.asarray(given)
    except ValueError:
        raise refusal(name, "The rows of the new value differ in length.") from None
    if values.dtype.kind not in "iuf":
        raise refusal(name, "The new value is not a number or an array of numbers.")
    if not np.isfinite(values).all():
        raise refusal(name, "The new value holds NaN or an infinity.", "Give finite numbers.")
    return np.array(values, dtype=np.float64, order="C")


def _wrong_shape(name: str, given: tuple[int, ...], wanted: str) -> Exception:
    return refusal(name, f"The new value has the shape {given}.", f"Give one number, or an array of {wanted}.")


def _fits(given: tuple[int, ...], shape: tuple[int | None, ...]) -> bool:
    return len(given) == len(shape) and all(
        n == size or n == 1 or size is None for n, size in zip(given, shape, strict=True)
    )


def whole(parameter: Parameter, given: ArrayLike, dimensions: Dimensions, length: int = 0) -> Array:
    """A parameter's array. One number, or an axis of length 1, is repeated; one number makes a table `length` long."""
    values, shape = _numbers(parameter.name, given), dimensions.shape(parameter)
    if values.size == 0 and parameter.table == "harvest":
        return np.zeros([size or 0 for size in shape])
    if values.ndim and not _fits(values.shape, shape):
        wanted = " by ".join(f"{size or 'any'} ({axis})" for size, axis in zip(shape, parameter.axes, strict=True))
        raise _wrong_shape(parameter.name, values.shape, wanted or "no axes")
    full = tuple(size or (len(values) if values.ndim else length) for size in shape)
    return values if values.shape == full else np.broadcast_to(values, full).copy()


def changed_values(
    old: Mapping[str, Array],
    dimensions: Dimensions,
    changes: Iterable[tuple[np.ufunc | None, Mapping[str, ArrayLike]]],
    layers: Iterable[int] | None,
) -> dict[str, Array]:
    """The arrays that differ after each group of changes has been applied with its operation (None to set)."""
    new: dict[str, Array] = {}
    numbers = None if layers is None else _layer_indices(layers, dimensions)
    for operation, group in changes:
        for name, given in group.items():
            parameter = parameter_of(name)
            current = new.get(parameter.name, old[parameter.name])
            if operation is None and name == parameter.name and numbers is None:
                new[name] = whole(parameter, given, dimensions, len(current) if current.ndim else 0)
                continue
            if parameter.name not in new:
                current = new[parameter.name] = current.copy()
            selection = select(name, dimensions, current.shape)
            part, index = current[(*selection, ...)], _layer_index(name, parameter, selection, numbers)
            values, shape = _numbers(name, given), part[index].shape
            if values.ndim and not _fits(values.shape, shape):
                raise _wrong_shape(name, values.shape, f"the shape {shape}")
            with np.errstate(over="ignore"):  # the range check refuses it
                part[index] = values if operation is None else operation(part[index], values)
    return new


def _layer_indices(layers: Iterable[int], dimensions: Dimensions) -> list[int]:
    numbers = list(layers) if isinstance(layers, Iterable) else [layers]
    known = range(1, dimensions.layers + 1)
    if not numbers or any(number not in known for number in numbers) or len(set(numbers)) < len(numbers):
        raise refusal("layers", f"{numbers} are not layers of this site.", f"Name each once, from 1 to {known[-1]}.")
    return [int(number) - 1 for number in numbers]


def _layer_index(name: str, parameter: Parameter, selection: tuple, layers: list[int] | None) -> tuple:
    """The index of the chosen layers within what a name selects."""
    if layers is None:
        return (...,)
    if "layer" not in parameter.axes or selection[parameter.axes.index("layer")] != slice(None):
        raise refusal(name, "It has no layers to choose from.", "Change it in a call without `layers`.")
    kept = [axis for axis, index in zip(parameter.axes, selection, strict=True) if isinstance(index, slice)]
    return tuple(layers if axis == "layer" else slice(None) for axis in kept)


def check_lengths(values: Mapping[str, Array], changed: Iterable[str]) -> None:
    """The columns of a table by year or by harvest must be equally long."""
    for table in {PARAMETERS[name].table for name in changed if PARAMETERS[name].axes[:1] in (("year",), ("harvest",))}:
        lengths = {entry.name: len(values[entry.name]) for entry in SCHEMA[table]}
        first, length = next(iter(lengths.items()))
        if len(set(lengths.values())) > 1:
            listed = ", ".join(f"{name} has {count}" for name, count in lengths.items())
            raise refusal(first, f"The columns of this table differ in length: {listed}.", "Replace them together.")
        if table != "harvest" and not 1 <= length <= MAX_YEARS:
            raise refusal(first, f"The table has {length:,} years.", f"It must have from 1 to {MAX_YEARS:,}.")
