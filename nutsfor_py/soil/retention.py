"""The Van Genuchten retention curve (equation 42 of Kros et al., 1996)."""

from collections.abc import Mapping

import numpy as np

# The suctions, in cm of water, by which NutsFor defines these two: 33 kPa and 1500 kPa.
FIELD_CAPACITY_HEAD = 336.5
WILTING_POINT_HEAD = 15296.0


def water_content(layers: Mapping[str, np.ndarray], head: float) -> np.ndarray:
    """m³/m³ in each layer at a pressure head in cm, of either sign. NaN where a layer has no curve."""
    n = layers["n"]
    saturation = (1 + (layers["alpha"] * abs(head)) ** n) ** (1 / n - 1)
    return layers["theta_r"] + (layers["theta_s"] - layers["theta_r"]) * saturation
