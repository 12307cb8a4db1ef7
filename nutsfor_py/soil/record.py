"""Records whose fields compiled code and plain Python both reach by name, as in `surface.pond`."""

import numpy as np


def record(*numbers: str, **arrays: int | tuple[int, ...]) -> np.dtype:
    """The type of a record of floats, and of arrays of floats of the given shapes."""
    fields = [*((name, np.float64) for name in numbers), *((name, np.float64, size) for name, size in arrays.items())]
    return np.dtype((np.record, np.dtype(fields, align=True)))
