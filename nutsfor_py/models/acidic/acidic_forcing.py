"""What drives each day of an ACIDIC run: throughfall, additions, the thaw, stem growth and the CO2 of the soil air."""

from collections.abc import Mapping

import numpy as np

from nutsfor_py.models.acidic.acidic_set import AcidicSet
from nutsfor_py.models.acidic.acidic_weather import date_of, day_of_year
from nutsfor_py.models.acidic.pools import DAY
from nutsfor_py.soil.elements import GRAMS_PER_MOL
from nutsfor_py.soil.equilibrium import carbonic_constant
from nutsfor_py.soil.ions import HCO3, IONS, M2_PER_HA, NUTRIENT_ION, NUTRIENTS, RCOO, SIGN, VALENCE, H

_HALF_YEAR = 182


def daily_forcing(parameters: AcidicSet) -> np.ndarray:
    """A `pools.DAY` for each day."""
    site, weather = parameters.site, parameters.weather
    days, day = np.zeros(weather.dates.size, DAY), day_of_year(weather.dates)
    days["throughfall"] = site["fr_tf"] * weather.precipitation
    days["t_mean"], days["t_min"], days["t_max"] = weather.t_mean, weather.t_min, weather.t_max
    left = site["t_thaw"] + site["t_melt"] - np.arange(day.size)  # days until the old snow is gone
    days["thaw"] = (left <= site["t_melt"]) / np.maximum(left, 1)
    dissociation = 10 ** (site["log_k_CO"] + site["log_k_CA"])
    days["carbonic"] = carbonic_constant(dissociation, co2_percent(site, day) / 100)
    rows = np.searchsorted(parameters.throughfall["day"], day, side="right") - 1  # the last row holds into the new year
    days["concentration"] = _balanced(parameters.throughfall, RCOO)[rows]
    if added := parameters.additions:
        dates = date_of(added["year"], added["day"])
        within = (dates >= weather.dates[0]) & (dates <= weather.dates[-1])
        amounts = _balanced(added, HCO3)[within] / M2_PER_HA
        np.add.at(days["added"], np.searchsorted(weather.dates, dates[within]), amounts)
    per_gram = [site[f"ct{name}_st"] / 100 / GRAMS_PER_MOL[name] for name in NUTRIENTS] * VALENCE[NUTRIENT_ION]
    days["demand"] = np.outer(stem_growth(parameters), per_gram)
    return days


def _balanced(table: Mapping[str, np.ndarray], filling_anion: int) -> np.ndarray:
    """The table's ions by row, with H or an anion making up any difference in charge."""
    ions = np.column_stack([table.get(ion, np.zeros(table["day"].size)) for ion in IONS])
    charge = ions @ SIGN
    ions[:, H] += np.maximum(-charge, 0.0)
    ions[:, filling_anion] += np.maximum(charge, 0.0)
    return ions


def co2_percent(site: Mapping[str, float], day: np.ndarray) -> np.ndarray:
    """A base, with the upper half of a sine wave in spring and another in autumn (the paper's Fig. 6)."""
    found = np.full(day.size, site["pCO2_base"])
    for peak in ("spr", "aut"):
        phase = (day - site[f"day_{peak}"] + 0.5) % 365 / site[f"t_{peak}"]
        found = np.where(
            phase < 1, found + (site[f"pCO2_{peak}"] - found) * np.sin(np.pi * np.minimum(phase, 1)), found
        )
    return found


def stem_growth(parameters: AcidicSet) -> np.ndarray:
    """Equation 20, in g/m²/d, between the two temperature sums. They start anew at each midwinter."""
    site, weather = parameters.site, parameters.weather
    northern = weather.dates + np.timedelta64(_HALF_YEAR * (site["latitude"] < 0), "D")
    warmth, late = weather.t_mean - site["T_TG"], day_of_year(northern) > _HALF_YEAR
    years, growing = northern.astype("datetime64[Y]"), np.zeros(warmth.size, dtype=bool)
    for year in np.unique(years):
        part = years == year
        begun = np.cumsum(np.maximum(warmth[part], 0)) >= site["TS_spr"]
        growing[part] = begun & (np.cumsum(np.maximum(-warmth[part], 0) * late[part]) <= site["TS_aut"])
    return site["v_TG"] * site["A_L"] * np.sqrt(np.maximum(warmth, 0)) * growing
