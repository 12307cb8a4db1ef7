"""Numbers as the original prints them: whole numbers as Fortran's I12, 32-bit reals as F15.7.

Text is made by looking up four characters at a time in tables, which needs no compiler and is exact: the decimals of
a 32-bit real, times 10⁷, fit a 64-bit one without rounding.
"""

import numpy as np
from numpy.typing import NDArray

KEY_WIDTH = 12
WIDTH = 15
CELL = WIDTH + 1  # with the semicolon before it

_DIGITS = (np.arange(10_000)[:, None] // [1000, 100, 10, 1] % 10 + ord("0")).astype(np.uint8)
_BLANK_PADDED = np.where(np.arange(10_000)[:, None] < [1000, 100, 10, 0], np.uint8(ord(" ")), _DIGITS)


def _words(characters: NDArray[np.uint8], first: str = "") -> NDArray[np.uint32]:
    characters = characters.copy()
    if first:
        characters[:, 0] = ord(first)
    return characters.view(np.uint32).ravel()


_FOUR_DIGITS = _words(_DIGITS)
_POINT_AND_THREE = _words(_DIGITS[:1000], ".")
_UNITS = np.concatenate([_words(_BLANK_PADDED), _FOUR_DIGITS])  # the second half is for numbers from 10,000
_TEN_THOUSANDS = _words(_BLANK_PADDED[:1000], ";")
_TEN_THOUSANDS[0] = np.frombuffer(b";   ", np.uint32)[0]
_POWERS = 10 ** np.arange(1, 7)


def too_wide(value: float) -> str:
    """A value that F15.7 would print as stars: fewer decimals (which are all zeros), or else an exponent."""
    for decimals in range(6, 0, -1):
        if len(text := f"{value:{WIDTH}.{decimals}f}") == WIDTH:
            return text
    return f"{value:{WIDTH}.8E}"


def cells(values: NDArray[np.float32]) -> NDArray[np.uint8]:
    """A semicolon and 15 characters for each of a flat array of finite values, as an array of (value, character)."""
    size = np.abs(values)
    wide = np.flatnonzero((values >= 1e7) | (values <= -1e6)) if size.max(initial=0) >= 1e6 else np.empty(0, np.intp)
    size[wide] = 0
    floor = np.floor(size)
    whole = floor.astype(np.int32)
    size -= floor
    scaled = size.astype(np.float64)
    scaled *= 1e7
    decimals = np.rint(scaled, out=scaled).astype(np.int32)  # never 10⁷: no 32-bit real lies that close below a whole

    words = np.empty((len(values), 4), np.uint32)
    upper = whole // 10_000
    words[:, 0] = _TEN_THOUSANDS.take(upper)
    words[:, 1] = _UNITS.take(whole - (upper - (upper > 0)) * 10_000)
    upper = decimals // 10_000
    words[:, 2] = _POINT_AND_THREE.take(upper)
    words[:, 3] = _FOUR_DIGITS.take(decimals - upper * 10_000)

    text = words.view(np.uint8)
    negative = np.flatnonzero(values <= -5e-8)
    if len(negative):
        text[negative, 6 - np.searchsorted(_POWERS, whole[negative], side="right")] = ord("-")
    if len(wide):
        distinct, which = np.unique(values[wide], return_inverse=True)
        printed = "".join(map(too_wide, distinct.tolist())).encode("ascii")
        text[wide, 1:] = np.frombuffer(printed, np.uint8).reshape(-1, WIDTH)[which]
    return text


def keys(numbers: NDArray[np.integer]) -> NDArray[np.uint8]:
    """The text of an array of (row, key), with semicolons between the keys, as an array of (row, character)."""
    text = np.empty((*numbers.shape, KEY_WIDTH + 1), np.uint8)
    if numbers.size:
        lowest, highest = int(numbers.min()), int(numbers.max())
        if lowest >= 0 and highest < 10_000:
            text[...] = np.frombuffer(b" " * KEY_WIDTH + b";", np.uint8)
            text[..., -5:-1] = _UNITS.take(numbers)[..., None].view(np.uint8)
        else:
            distinct, which = np.unique(numbers, return_inverse=True)
            printed = "".join(f"{number:{KEY_WIDTH}d};" for number in distinct.tolist()).encode("ascii")
            text = np.frombuffer(printed, np.uint8).reshape(-1, KEY_WIDTH + 1)[which]
    return text.reshape(len(numbers), numbers.shape[1] * (KEY_WIDTH + 1))[:, :-1]
