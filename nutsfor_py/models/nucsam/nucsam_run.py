"""Running NuCSAM: the water and heat first, and then the shared core on their days."""

from dataclasses import replace
from functools import partial

import numpy as np

from nutsfor_py.models.nucsam import daily_frames
from nutsfor_py.models.nucsam.measured import beside_measurements, read_observed
from nutsfor_py.models.nucsam.nucsam_form import StrPath, prepare_nucsam
from nutsfor_py.models.nucsam.rate_factors import Activity, activity
from nutsfor_py.models.resam import records
from nutsfor_py.models.resam.daily_water import curves
from nutsfor_py.models.resam.resam_frames import hydrology, run_warnings, yearly_frames
from nutsfor_py.models.resam.run import Forcing, Progress, simulate
from nutsfor_py.models.resam.water import Hydrology, daily_hydrology, seasons
from nutsfor_py.models.sets.parameter_set import ParameterSet, SetSource
from nutsfor_py.results.named_frames import Tables
from nutsfor_py.soil.ions import LITRES_PER_M3
from nutsfor_py.soil.retention import water_at
from nutsfor_py.soil.speciation import new_aqueous

REFERENCE_YEARS = 5  # over a run's first so many years, each rate factor has a mean of 1
_WATER_SHARE = 0.25  # of the time that a year takes


def run_nucsam(
    parameters: SetSource,
    *,
    weather: StrPath | None = None,
    scenario: StrPath | None = None,
    end_year: int | None = None,
    water_only: bool = False,
    observed: StrPath | None = None,
    progress: Progress | None = None,
) -> Tables:
    """Run a parameter set, a folder of tables or a workbook, day by day with the equations of NuCSAM.

    `weather` is a daily weather table or a `Weather data.nut`, `scenario` a table in place of the set's deposition, and
    `observed` a table of measurements. `progress` is called with each number of years that has just been done.
    The tables are ReSAM's, and `daily_hydrology`, `daily_soil` and `daily_solution`; with measurements also `observed`
    and `fit`. With `water_only` there is no chemistry, and the set needs none.
    """
    parameters = prepare_nucsam(parameters, weather, scenario, end_year, water_only=water_only)
    measured = None if observed is None else read_observed(observed, parameters, water_only=water_only)
    warnings: list[object]
    if water_only:
        flows = daily_hydrology(parameters, progress)
        frames, warnings = {"hydrology": hydrology(parameters, flows)}, [*parameters.warnings]
        frames |= daily_frames.water_frames(parameters, flows)
    else:
        trace = simulate(parameters, partial(_forcing, progress=progress), _part_of(progress, 1 - _WATER_SHARE))
        frames, warnings = yearly_frames(trace), [*run_warnings(trace)]
        frames["solution"] = daily_frames.with_species(frames["solution"], trace)
        frames |= daily_frames.water_frames(parameters, trace.flows)
        frames["daily_solution"] = daily_frames.daily_solution(trace)
        warnings += daily_frames.unreal_chemistry(frames["daily_solution"])
    if measured is not None:
        frames |= beside_measurements(measured.values, frames)
        warnings += measured.warnings
    if parameters.weather is None:
        warnings.insert(0, _synthetic_label(parameters))
    return Tables(frames, tuple(warnings))


def _synthetic_label(parameters: ParameterSet) -> str:
    site = parameters.site
    return (
        f"The weather is synthetic (seed {site['seed']:.0f}, {site['P_mean']:g} mm a year, {site['T']:g} °C), so no "
        "day or year of the results is a real one. For real weather, give a weather file (--weather)."
    )


def _part_of(progress: Progress | None, share: float) -> Progress | None:
    return None if progress is None else lambda years: progress(share * years)


def _forcing(parameters: ParameterSet, progress: Progress | None) -> Forcing:
    flows = daily_hydrology(parameters, _part_of(progress, _WATER_SHARE))
    water, layers = flows.water, parameters.layers
    assert flows.days is not None and parameters.seasons is not None
    factors = _rate_factors(parameters, flows)
    exposure = {name: water.duration[:, None] * factor for name, factor in factors._asdict().items()}
    if "mi" in parameters.seasons:  # its shares stand for the weather already
        del exposure["mineralisation"]

    aqueous = new_aqueous(len(parameters.layer_names))
    if "P" in parameters.nutrients:
        aqueous["phosphate_capacity"] = parameters.pool("PSC")
        aqueous["phosphate_affinity"] = np.nan_to_num(layers["KPO4_ad"]) / LITRES_PER_M3
    speciation = records.Speciation(
        aqueous=aqueous,
        temperature=flows.days.temperature,
        hydroxide_temperature=parameters.site["T_KAl"],
        phosphate_rate=layers["krP_we"],
        phosphate_saturated=layers["cP_e"],
        days=np.zeros((*water.drainage.shape, records.INORGANIC_AL + 1), np.float32),
    )
    return Forcing(flows, seasons(parameters, water.year, water.duration)._replace(**exposure), speciation)


def _rate_factors(parameters: ParameterSet, flows: Hydrology) -> Activity:
    """A set's rates are yearly means, so each factor is scaled. A shorter run is scaled as a longer one would be."""
    saturated = np.array([water_at(curve, 0.0) for curve in curves(parameters)])

    def active(flows: Hydrology) -> Activity:
        assert flows.days is not None
        content = flows.water.held[1:] / parameters.thickness
        return activity(flows.days.temperature, flows.days.head, content, saturated, parameters.site["Q10"])

    found = usual = active(flows)
    if parameters.years.size < REFERENCE_YEARS:
        longer = {**parameters.site, "end_year": parameters.site["start_year"] + REFERENCE_YEARS - 1}
        flows = daily_hydrology(replace(parameters, site=longer))
        usual = active(flows)
    days = flows.year_starts[REFERENCE_YEARS]
    return Activity(*(factor / scale[:days].mean(axis=0) for factor, scale in zip(found, usual, strict=True)))
