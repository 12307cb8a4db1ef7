"""How well a converted site follows ReSAM over a whole run, in a few numbers."""

import numpy as np
import pandas as pd

from nutsfor_py.models.sets.parameter_set import WHOLE_PROFILE, ParameterSet

CRITICAL_RATIO = 1.0  # molar Al/Bc
VERDICTS = "Layer-years with opposite verdicts on Al/Bc > 1, %"
LEACHED = ("NO3", "Al", "SO4")
MEANING = (
    "Yearly errors are the sum of the years' differences, whatever their sign, over ReSAM's sum. Al/Bc, H and pH are"
    " those of the water that drains from each mineral layer in each year."
)
_YEARLY = [*(f"{ion} leached: yearly errors, %" for ion in LEACHED), "Al/Bc: yearly errors, %", "H: yearly errors, %"]


def agreement(comparison: pd.DataFrame, parameters: ParameterSet) -> pd.Series:
    """From `departure`'s table. Yearly errors are Σ |NutsFor − ReSAM| over Σ ReSAM, so that none cancels another.

    Al/Bc, H and pH are those of the mineral layers, in the years in which water drains from them in both models.
    """
    mineral = np.array(parameters.layer_names)[parameters.layers["bottom"] > 0]
    layers = mineral if mineral.size else parameters.layer_names

    def both(quantity: str, places: "np.ndarray | tuple[str, ...]") -> np.ndarray:
        rows = comparison[(comparison["quantity"] == quantity) & comparison["layer"].isin(places)]
        pairs = rows[["resam", "nutsfor"]].to_numpy(float)
        pairs = pairs[np.isfinite(pairs).all(axis=1)]
        return pairs.T if len(pairs) else np.full((2, 1), np.nan)

    def percent(error: float, resam: np.ndarray) -> float:
        return 100 * error / resam.sum() if resam.sum() > 0 else np.nan

    ratios, ph = both("Al/Bc", layers), both("pH", layers)
    leached = [both(f"leaching {ion}", (WHOLE_PROFILE,)) for ion in LEACHED]
    verdicts = ratios > CRITICAL_RATIO
    found = {VERDICTS: 100 * (verdicts[0] != verdicts[1]).mean() + 0 * ratios.sum()}
    for name, (resam, nutsfor) in zip(_YEARLY, [*leached, ratios, 10**-ph], strict=True):
        found[name] = percent(np.abs(nutsfor - resam).sum(), resam)
    for ion, (resam, nutsfor) in zip(LEACHED, leached, strict=True):
        found[f"{ion} leached: whole run, %"] = percent((nutsfor - resam).sum(), resam)
    found["pH: mean difference"], found["pH: largest difference"] = (
        np.abs(ph[1] - ph[0]).mean(),
        np.abs(ph[1] - ph[0]).max(),
    )
    return pd.Series(found)


def misfit(measures: pd.Series) -> float:
    """One number by which to choose between two sites: the mean of the opposite verdicts and the yearly errors."""
    return float(measures[[VERDICTS, *_YEARLY]].mean())
