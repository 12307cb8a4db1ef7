"""A set's canopy and soil under daily weather, run through the shared water and heat (`soil.water_balance`)."""

from collections.abc import Callable

import numpy as np

from nutsfor_py.models.resam.stand import living_mass
from nutsfor_py.models.sets.parameter_set import ParameterSet
from nutsfor_py.soil import retention
from nutsfor_py.soil.canopy import Canopy
from nutsfor_py.soil.ions import M2_PER_HA
from nutsfor_py.soil.snow import Snow
from nutsfor_py.soil.soil_column import Column, build_column
from nutsfor_py.soil.water_balance import Days, first_state, run_days

_SPIN_UP_YEARS = 3
_STORES = ("water", "snow", "pond")  # these have a row from before the first day


def run_water(
    parameters: ParameterSet, weather: dict[str, np.ndarray], progress: Callable[[float], None] | None = None
) -> Days:
    """The soil starts with the water, snow and warmth that repeats of the first year leave in it."""
    site, column = parameters.site, _column(parameters)
    snow, canopies = Snow(site["T_snow"], site["k_melt"]), _canopies(parameters)
    starts = np.searchsorted(weather["year"], np.arange(parameters.years.size + 1))
    state = first_state(column, temperature=float(weather["T"][: starts[1]].mean()))

    def run_year(year: int) -> Days:
        series = (weather[name][starts[year] : starts[year + 1]] for name in ("date", "P", "E_r", "T"))
        dates, rain, reference, warmth = series
        return run_days(column, canopies[year], snow, state, dates, rain, reference, warmth, parameters.layer_names)

    for _ in range(_SPIN_UP_YEARS):
        run_year(0)
    years = []
    for year in range(parameters.years.size):
        years.append(run_year(year))
        if progress:
            progress(1)
    return Days(
        *(
            np.concatenate([first, *(part[name in _STORES :] for part in later)])
            for name, (first, *later) in zip(Days._fields, zip(*years, strict=True), strict=True)
        )
    )


def foliage(parameters: ParameterSet) -> np.ndarray:
    """[year]: the leaves as a fraction of those that the stand grows towards."""
    leaves = parameters.stand.get("leaves")
    if leaves is None or not leaves["Am_max"] > 0:
        return np.ones(parameters.years.size)
    return living_mass(parameters, "leaves", np.arange(parameters.years.size) + 0.5) * M2_PER_HA / leaves["Am_max"]


def _canopies(parameters: ParameterSet) -> list[Canopy]:
    """The set's canopy is that in full leaf. Its gaps follow Beer's law, and its capacity the mass of leaves."""
    site = parameters.site
    return [
        Canopy(
            cover=1 - (1 - site["sc"]) ** grown,
            capacity=site["A_wc_max"] * grown,
            rain_intensity=site["R"],
            wet_factor=site["fE_wet"],
            winter_wet_factor=site["fE_wet"] if np.isnan(site["fE_wet_winter"]) else site["fE_wet_winter"],
            dry_factor=site["fE_dry"],
            crop_factor=site["f_c"],
            interception_effect=site["f_i"],
            drying=site["epsilon"],
        )
        for grown in foliage(parameters).tolist()
    ]


def _column(parameters: ParameterSet) -> Column:
    site, layers = parameters.site, parameters.layers
    return build_column(
        curves(parameters),
        layers["bottom"] - layers["top"],
        layers["fr_rt"],
        layers["bottom"] <= 0,
        reduction_head=site["h_r"],
        wilting_head=site["h_w"],
        water_table=None if np.isnan(site["water_table"]) else site["water_table"] - layers["top"][0],
        deepest_pond=site["pond_max"],
    )


def curves(parameters: ParameterSet) -> list[np.ndarray]:
    """Each layer's retention and conductivity: from the table `retention` if it is there, else Van Genuchten's."""
    layers, measured = parameters.layers, parameters.tables.get("retention")
    found = []
    for layer, name in enumerate(parameters.tables["layers"].keys):
        if measured is not None and name in measured.keys:
            rows = np.array(measured.keys) == name
            found.append(retention.curve(*(_through(measured["h"][rows], measured[y][rows]) for y in ("theta", "K"))))
        else:
            found.append(
                retention.van_genuchten(*(layers[s][layer] for s in ("theta_r", "theta_s", "alpha", "n", "K_s")))
            )
    return found


def _through(suctions: np.ndarray, values: np.ndarray) -> np.ndarray:
    """A power of 1 + suction between the measured points. The last stretch goes on to the driest soil."""
    x, y, wanted = np.log1p(suctions), np.log(values), np.log1p(retention.SUCTIONS)
    return np.exp(np.interp(wanted, x, y) + np.maximum(wanted - x[-1], 0.0) * (y[-1] - y[-2]) / (x[-1] - x[-2]))
