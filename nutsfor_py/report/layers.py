"""The selector of layers, which every model's figures share."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from nutsfor_py.report.plots import BLUE, ORANGE

Layer = TypeVar("Layer")

ALL, ENDS, HEAT_MAP = "all", "top and bottom", "heat map"
_VIRIDIS = np.array([(170, 210, 40), (60, 185, 116), (35, 138, 141), (57, 86, 140), (68, 1, 84)])


def layer_options(layers: Sequence[object]) -> list[object]:
    return [ALL, ENDS, HEAT_MAP, *layers]


def opening_layers(layers: Sequence[object]) -> str:
    return ENDS if len(layers) > 2 else ALL


def chosen_layers(option: object, layers: Sequence[Layer]) -> list[Layer]:
    if option == ENDS:
        return list(dict.fromkeys([*layers[:1], *layers[-1:]]))
    return [layer for layer in layers if option in (ALL, HEAT_MAP, layer)]


def layer_colour(place: int, layers: int, *, shown: int) -> str:
    """Viridis, from light at the top of the soil to dark at the bottom; but two strong colours for two layers."""
    if shown <= 2:
        return ORANGE if shown == 2 and place < layers / 2 else BLUE
    stops = np.linspace(0, layers - 1, len(_VIRIDIS))
    red, green, blue = (round(float(np.interp(place, stops, channel))) for channel in _VIRIDIS.T)
    return f"#{red:02x}{green:02x}{blue:02x}"
