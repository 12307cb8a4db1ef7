"""Running ACIDIC."""

import os
from collections.abc import Callable, Iterator

import numpy as np

from io_formats.problems import NutsforError
from nutsfor_py.models.acidic import pools as p
from nutsfor_py.models.acidic.acidic_days import CHEMISTRY_FAILED, WATER_FAILED, Model, Trace, run_span
from nutsfor_py.models.acidic.acidic_forcing import daily_forcing
from nutsfor_py.models.acidic.acidic_frames import frames_of
from nutsfor_py.models.acidic.acidic_set import AcidicSet, chosen_flows, load_acidic
from nutsfor_py.models.acidic.acidic_start import build_model
from nutsfor_py.results.named_frames import Tables
from nutsfor_py.soil.elements import GRAMS_PER_MOL
from nutsfor_py.soil.ions import M2_PER_HA, N_NUTRIENTS, NO3, NUTRIENTS
from nutsfor_py.soil.richards import FlowError

_SPAN = 366  # days between two looks at the keyboard and the progress bar
_LIKELY_PH = (2.5, 8.0)
_SALTY = 500.0  # mol_c/m³ of cations, beyond which Davies's activities do not hold
_MOST_NITRATE = 100.0  # kg N/ha that a stand takes up in a year


def run_acidic(
    parameters: AcidicSet | str | os.PathLike[str],
    flow: str | None = None,
    weather: str | os.PathLike[str] | None = None,
    *,
    progress: Callable[[int], None] | None = None,
) -> Tables:
    """Run an ACIDIC set, a folder of tables or a workbook, and return its tables by name.

    `flow` is "matrix", "both" or "macropores": the pores in which water moves downwards. Without it all three run, and
    the column `flow` of each table tells them apart. `weather` is a table of daily weather, in place of the set's.
    `progress` is called with each number of days done.
    """
    import pandas as pd

    flows = chosen_flows(flow)
    if not isinstance(parameters, AcidicSet):
        parameters = load_acidic(parameters, weather)
    elif weather is not None:
        raise ValueError("This set has been read with its weather already.")
    days, warnings, found = daily_forcing(parameters), list(parameters.warnings), []
    for name in flows:
        trace = simulate(parameters, build_model(parameters, name, days[0], warnings), days, progress)
        found.append(frames_of(parameters, name, trace))
        warnings += (f"With --flow {name}, {doubt}" for doubt in _doubts(parameters, days, trace))
    frames = {name: pd.concat([one.pop(name) for one in found], ignore_index=True) for name in list(found[0])}
    return Tables(frames, tuple(dict.fromkeys(warnings)))


def simulate(
    parameters: AcidicSet, model: Model, days: np.ndarray, progress: Callable[[int], None] | None = None
) -> Trace:
    rows = days.size + 1
    trace = Trace(
        layers=np.zeros((rows, model.layers.size + 1), p.LAYER_DAY),
        site=np.zeros((rows, *model.pools.site.shape)),
        drained=np.zeros((rows, 2, p.PARCEL)),
        soil=np.zeros((rows, p.PARCEL)),
        unmet=np.zeros(N_NUTRIENTS),
    )
    for first in range(0, days.size, _SPAN):
        outcome, day, layer = run_span(model, days, first, min(first + _SPAN, days.size), trace)
        if outcome == WATER_FAILED:
            raise FlowError(parameters.weather.dates[day], layer, parameters.layer_names)
        if outcome == CHEMISTRY_FAILED:
            raise NutsforError(
                f"The chemistry cannot be solved on {parameters.weather.dates[day]} in layer {layer + 1} "
                f'("{parameters.layer_names[layer]}"). Check its exchanger and coefficients, and any additions.'
            )
        if progress:
            progress(day - first)
    return trace


def _doubts(parameters: AcidicSet, days: np.ndarray, trace: Trace) -> Iterator[str]:
    layers = trace.layers[1:, :-1]
    acid, alkaline = _LIKELY_PH
    strength = layers["solution"][..., :NO3].sum(axis=-1)
    for wrong, words in (
        ((layers["pH"] < acid) | (layers["pH"] > alkaline), f"has a pH outside {acid:g} to {alkaline:g}"),
        (strength > _SALTY, "is as salty as the sea"),
    ):
        for day, layer in np.argwhere(wrong)[:1]:
            yield (
                f'the solution of layer "{parameters.layer_names[layer]}" {words}, first on '
                f"{parameters.weather.dates[day]}. ACIDIC is not made for that, so do not trust its chemistry there."
            )
    for name, unmet, demand in zip(NUTRIENTS, trace.unmet, days["demand"].sum(axis=0), strict=True):
        if unmet > 0.01 * demand > 0:
            yield f"the soil lacks {100 * unmet / demand:.0f} % of the {name} that the stems need. Check ct{name}_st."
    nitrate = trace.site[-1, p.UPTAKE, NO3] * M2_PER_HA * GRAMS_PER_MOL["N"] / 1000 / max(days.size / 365.25, 1)
    if nitrate > _MOST_NITRATE and parameters.site["n_NO3"]:
        yield (
            f"the trees take up {nitrate:.0f} kg of nitrate N per ha and year, which is more than a stand can, so too "
            "little leaches. Set n_NO3 to 0."
        )
