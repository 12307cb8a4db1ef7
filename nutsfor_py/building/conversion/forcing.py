"""Daily weather, monthly deposition and soil temperature, with the set's yearly totals."""

import numpy as np

from io_formats.nut.fields import DAYS
from nutsfor_py.building.conversion.draft import MICROMOL_PER_MOL, MILLIMETRES_PER_M, Draft, symbols
from nutsfor_py.building.conversion.soil import along
from nutsfor_py.building.site_values import MONTH_LENGTHS, monthly_sums
from nutsfor_py.models.resam.run import Trace
from nutsfor_py.models.sets.weather import daily_weather
from nutsfor_py.soil.ions import DEPOSITED, VALENCE

MOST_PET_RISE = 2.0  # times
_MOST_RUNOFF = 0.01  # of the rain, without a warning
_TOLERANCE = 1e-3
_MOST_TRIALS = 30
_LOSSES = "water.I water.E_s water.E_pl weather.E_r weather.K_in " + symbols(
    "site.{}", ("sc", "A_wc_max", "R", "fE_wet", "fE_dry", "f_c", "f_i", "h_r", "h_w")
)


def add_forcing(draft: Draft, trace: Trace) -> None:
    _water(draft, trace)
    _temperature(draft, trace)
    _deposition(draft, trace)


def match_evaporation(draft: Draft) -> None:
    """Raise each year's PET until NutsFor's soil gives up as much as NuCSAM's: a drying soil meets only a part."""
    intercepted = draft.values["canopy.interception"][1] * draft.values["weather.rain"]
    from_soil = draft.values["weather.pet"] - intercepted
    wanted, factor = from_soil.sum(axis=1), np.ones(len(from_soil))
    origin = draft.origins["weather.pet"]
    for _ in range(_MOST_TRIALS):
        found = draft.trial().values("water.aet").reshape(-1, 12).sum(axis=1)
        needed = np.clip(factor * np.divide(wanted, found, out=np.ones_like(found), where=found > 0), 1, MOST_PET_RISE)
        if np.allclose(needed, factor, rtol=_TOLERANCE):
            break
        factor = needed
        how = f"{origin.how} The soil's part is raised by up to {factor.max() - 1:.0%}, so that a drying soil meets it."
        draft.derive("weather.pet", intercepted + factor[:, None] * from_soil, " ".join(origin.entries), how)
    if (short := found < 0.99 * wanted).any():
        draft.warnings.append(
            f"In {short.sum()} of {short.size} years NutsFor's soil holds too little water to evaporate as much as"
            f" NuCSAM's, so up to {(wanted - found).max():.0f} mm more drain."
        )


def _by_day(trace: Trace, flux: np.ndarray) -> np.ndarray:
    """A flux by step (m) as [year, day] in mm. A 366th day is added to the 365th."""
    flows = trace.flows
    totals = MILLIMETRES_PER_M * flows.yearly(flux)
    if trace.parameters.weather is None:
        return np.repeat(totals[:, None] / DAYS, DAYS, axis=1)
    starts = flows.year_starts
    days = MILLIMETRES_PER_M * flux[starts[:-1, None] + np.arange(DAYS)]
    days[:, -1] += MILLIMETRES_PER_M * flux[starts[1:] - 1] * (np.diff(starts) > DAYS)
    return days


def _water(draft: Draft, trace: Trace) -> None:
    flows, daily = trace.flows, trace.parameters.weather is not None
    rain = _by_day(trace, flows.precipitation)
    if flows.days is not None and (runoff := flows.days.runoff.sum()) > _MOST_RUNOFF * rain.sum():
        draft.warnings.append(f"In ReSAM {runoff:.0f} mm run off the surface. In NutsFor they pass through the soil.")
    if daily:
        draft.copy("weather.rain", rain, "weather.P", "A 366th day is added to the 365th.")
    else:
        draft.derive("weather.rain", rain, "water.P", "P / 365 on every day: ReSAM's water is steady within a year.")

    # One share of interception serves all years, so what it misses in a year is moved to that year's soil.
    share = flows.interception.sum() / flows.precipitation.sum()
    from_soil = _by_day(trace, flows.evaporation + flows.transpiration)
    wanted = from_soil.sum(axis=1) + MILLIMETRES_PER_M * flows.yearly(flows.interception) - share * rain.sum(axis=1)
    pattern = np.where(from_soil.any(axis=1, keepdims=True), from_soil, 1.0)
    from_soil = pattern * (np.maximum(wanted, 0.0) / pattern.sum(axis=1))[:, None]
    entries = _LOSSES if daily else " ".join(entry for entry in _LOSSES.split() if entry.startswith("water"))
    draft.derive(
        "canopy.interception",
        [0.0, share],
        entries if daily else "water.P water.I",
        "No storage, and the share of all the run's rain that is intercepted in ReSAM.",
    )
    draft.derive(
        "weather.pet",
        share * rain + from_soil,
        entries,
        "Interception, soil evaporation and transpiration together, with ReSAM's total in each year.",
    )
    draft.default({"canopy.aet_reduction": 1}, "PET includes the interception, which so meets its part of the demand.")
    draft.default({"canopy.pet_winter_factor": 1, "canopy.pet_summer_factor": 1}, "PET is that of this stand already.")

    held, drainage = flows.water.held, flows.water.drainage.sum(axis=0)
    inflow = np.append((flows.precipitation - flows.interception).sum(), drainage[:-1])
    drawn = np.maximum(inflow - drainage - (held[-1] - held[0]), 0.0)
    dry_air = flows.evaporation.sum() + flows.transpiration.sum() == 0
    draft.derive(
        "soil.root_fraction",
        trace.profile.roots if dry_air else drawn / drawn.sum(),
        "layers.fr_rt layers.Q",
        "Each layer's share of the water that evaporates or is transpired in ReSAM. NutsFor uses it for water only.",
    )


def _temperature(draft: Draft, trace: Trace) -> None:
    parameters = trace.parameters
    if parameters.weather is None:
        air = np.full((parameters.years.size, DAYS), parameters.site["T"])
        draft.copy("weather.temperature", air, "site.T", "The same on every day.")
        draft.copy("soil.temperature", parameters.site["T"], "site.T", "The same in every month and layer.")
        return
    air = daily_weather(parameters)["T"][trace.flows.year_starts[:-1, None] + np.arange(DAYS)]
    draft.copy("weather.temperature", air, "weather.T", "A 366th day is left out.")
    monthly = monthly_sums(air) / MONTH_LENGTHS
    draft.derive("soil.temperature", monthly[..., None], "weather.T", "The month's mean in the air, in every layer.")


def _deposition(draft: Draft, trace: Trace) -> None:
    total, dry = (trace.parameters.yearly_deposition(kind) for kind in ("td", "dd"))
    rain = draft.values["weather.rain"].sum(axis=1, keepdims=True)

    def per_litre(flux: np.ndarray) -> np.ndarray:
        return along("deposited", np.maximum(flux, 0.0) / VALENCE * MICROMOL_PER_MOL / rain)[:, None, :]

    totals, dry_parts = (symbols(f"deposition.{{}}_{kind}", DEPOSITED) for kind in ("td", "dd"))
    how = "The year's {} deposition over its rain, in every month. H balances the other ions. No P, DOC, Al or Si."
    draft.derive("deposition.rain", per_litre(total - dry), f"{totals} {dry_parts}", how.format("total less dry"))
    draft.derive("deposition.dry", per_litre(dry), dry_parts, how.format("dry"))
