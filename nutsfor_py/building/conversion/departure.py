"""How far a converted site departs from ReSAM: the same quantities from both, side by side."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from nutsfor_py.building.conversion.draft import MILLIMETRES_PER_M
from nutsfor_py.building.conversion.minerals import released
from nutsfor_py.engine.species import MOLAR_MASS, NAMES
from nutsfor_py.models.resam import records
from nutsfor_py.models.resam.run import Trace
from nutsfor_py.models.sets.parameter_set import WHOLE_PROFILE
from nutsfor_py.results import Result
from nutsfor_py.site import Site
from nutsfor_py.site.derived import fine_earth
from nutsfor_py.soil.ions import (
    BASE_CATIONS,
    CA,
    CATIONS,
    DEPOSITED,
    IONS,
    LITRES_PER_M3,
    M2_PER_HA,
    NA,
    VALENCE,
    H,
    al_bc_ratio,
    ph,
)

_POOL, _FLUX, _CONCENTRATION = "molc/ha", "molc/ha/a", "molc/m3"

Pair = tuple[str, str, np.ndarray, np.ndarray]  # quantity, unit, ReSAM, NutsFor


def departure(trace: Trace, site: Site, result: Result) -> pd.DataFrame:
    """A row for each time, layer and quantity. `when` is "start" or a year; a year's pools are those at its end."""
    years, layers = [str(year) for year in trace.parameters.years], list(trace.parameters.layer_names)
    frames = [
        *(_rows(["start"], layers, pair) for pair in _start(trace, site)),
        *(_rows(years, [WHOLE_PROFILE], pair) for pair in _profile(trace, result)),
        *(_rows(years, layers, pair) for pair in _layers(trace, result)),
    ]
    frame = pd.concat(frames, ignore_index=True)
    frame["difference"] = frame["nutsfor"] - frame["resam"]
    relative = (frame["resam"] != 0) & (frame["quantity"] != "pH")
    frame["difference_percent"] = (100 * frame["difference"] / frame["resam"].abs()).where(relative)
    place = {when: rank for rank, when in enumerate(["start", *years])}
    return frame.sort_values("when", key=lambda when: when.map(place), kind="stable", ignore_index=True)


def _rows(times: list[str], layers: list[str], pair: Pair) -> pd.DataFrame:
    quantity, unit, resam, nutsfor = pair
    place = {"when": np.repeat(times, len(layers)), "layer": np.tile(layers, len(times))}
    return pd.DataFrame(
        {**place, "quantity": quantity, "unit": unit, "resam": resam.ravel(), "nutsfor": nutsfor.ravel()}
    )


def _start(trace: Trace, site: Site) -> Iterator[Pair]:
    kilograms = fine_earth(site) * M2_PER_HA
    for place, ion in enumerate(CATIONS):
        in_resam = M2_PER_HA * trace.profile.cec * trace.states.fractions[0, :, place]
        yield f"exchangeable {ion}", _POOL, in_resam, kilograms * site[f"soil.exchangeable.{ion}"] / 100


def _drainage(result: Result) -> np.ndarray:
    """[year, month, layer] in mm."""
    return result.values("soil_water.drainage").reshape(-1, 12, result.layers)


def _profile(trace: Trace, result: Result) -> Iterator[Pair]:
    flux = M2_PER_HA * trace.records.fluxes
    for ion in DEPOSITED:
        place = IONS.index(ion)
        deposited = result.values(f"fluxes.deposition_{ion}") * 1000 / MOLAR_MASS[NAMES.index(ion)] * VALENCE[place]
        yield f"deposition {ion}", _FLUX, M2_PER_HA * trace.stand.deposition[:, place], deposited
    weathered = flux[:, :, records.SILICATES] + np.maximum(flux[:, :, records.CARBONATE], 0.0)
    for ion in BASE_CATIONS:
        in_nutsfor = M2_PER_HA * released(result, "weathering", ion).sum(axis=1)
        yield f"weathering {ion}", _FLUX, weathered[..., IONS.index(ion)].sum(axis=1), in_nutsfor
    yield "drainage", "mm/a", MILLIMETRES_PER_M * trace.drainage[:, -1], _drainage(result)[..., -1].sum(axis=1)
    for ion in IONS[H + 1 : IONS.index("RCOO")]:
        in_resam = 0.0 - flux[:, -1, records.LEACHING, IONS.index(ion)]
        yield f"leaching {ion}", _FLUX, in_resam, M2_PER_HA * _leached(result, ion)[:, -1]


def _leached(result: Result, ion: str) -> np.ndarray:
    """[year, layer] in mol_c/m²."""
    if ion in DEPOSITED:
        return released(result, "leaching", ion)
    # The printed solution has been concentrated by evapotranspiration, but its pH is that of the water that drains.
    as_drained = 10 ** -result.values("solution.pH") * result.values(f"solution.{ion}") / result.values("solution.H")
    drainage = _drainage(result)
    return VALENCE[IONS.index(ion)] * (as_drained.reshape(drainage.shape) * drainage).sum(axis=1)


def _layers(trace: Trace, result: Result) -> Iterator[Pair]:
    drainage = _drainage(result).sum(axis=1)
    yield "drainage", "mm/a", MILLIMETRES_PER_M * trace.drainage, drainage

    def concentration(ion: str) -> np.ndarray:
        return _leached(result, ion) * LITRES_PER_M3 / np.where(drainage > 0, drainage, np.nan)

    in_resam = trace.concentrations
    yield "pH", "", ph(in_resam[..., H]), ph(concentration("H"))
    in_nutsfor = np.zeros_like(in_resam)
    for ion in ("Al", *DEPOSITED):
        in_nutsfor[..., IONS.index(ion)] = concentration(ion)
        yield f"dissolved {ion}", _CONCENTRATION, in_resam[..., IONS.index(ion)], in_nutsfor[..., IONS.index(ion)]
    yield "Al/Bc", "mol/mol", al_bc_ratio(in_resam), al_bc_ratio(in_nutsfor)

    sorbed = np.stack([result.values(f"exchanger.{ion}")[11::12] for ion in CATIONS], axis=-1)
    sorbed *= VALENCE[: len(CATIONS)] * trace.profile.mass[:, None] / 1e6
    exchangeable = trace.profile.cec[:, None] * trace.states.fractions[1:]
    for place, ion in enumerate(CATIONS):
        yield f"exchangeable {ion}", _POOL, M2_PER_HA * exchangeable[..., place], M2_PER_HA * sorbed[..., place]
    saturations = (100 * pools[..., CA : NA + 1].sum(axis=-1) / pools.sum(axis=-1) for pools in (exchangeable, sorbed))
    yield "base saturation", "%", next(saturations), next(saturations)
