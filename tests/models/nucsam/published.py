"""Our results for the tables of the report, under real weather. Each function gives rows of docs/nucsam.md."""

from functools import cache

import numpy as np
import pandas as pd

from nutsfor_py.models.nucsam.nucsam_run import run_nucsam
from tests.models.resam.test_published import GENERIC, REGIONS, table_2_14, table_2_24, table_2_25
from tests.models.sets.building import SETS, copy_of, given


@cache
def _de_bilt(shared):
    """Rain and Makkink evaporation of 1980 to 2019. The files date each row one day late."""
    rain, pet = (
        pd.read_csv(shared / "models" / "weather" / f"{name}_260.csv", index_col=0, parse_dates=True).iloc[:, 0]
        for name in ("rain", "evap")
    )
    return pd.DataFrame({"precipitation": rain, "pet": pet}).shift(-1, freq="D").rename_axis("date")["1980":"2019"]


def _scaled(shared, folder, totals):
    """A file of De Bilt's weather, with the rain of some years, or of all together, scaled to a total."""
    weather = _de_bilt(shared).copy()
    for year, total in totals.items():
        days = weather.index.year == year if year else weather.index.year > 0
        weather.loc[days, "precipitation"] *= total * (1 if year else 40) / weather.loc[days, "precipitation"].sum()
    weather.to_csv(folder / "de-bilt.csv")
    return folder / "de-bilt.csv"


def _by_year(tables):
    days = tables["daily_hydrology"]
    return days.drop(columns="date").groupby(days["date"].dt.year).sum()


def speuld(shared, folder):
    """Tables 2.11 and 2.14."""
    weather, earlier = _scaled(shared, folder, {1987: 976, 1988: 933, 1989: 806}), copy_of("speuld", folder)
    given(earlier, start_year=1986, age=28)
    water = _by_year(run_nucsam(earlier, weather=weather, water_only=True)).loc[1987:1989]
    names = {
        "Interception": "interception",
        "Soil evaporation": "evaporation",
        "Transpiration": "transpiration",
        "Drainage": "drainage",
    }
    rows = {label: water[f"{name}_mm"] for label, name in names.items()}
    rows["Transpiration reduction, %"] = 100 * (1 - water["transpiration_mm"] / water["potential_transpiration_mm"])
    return rows | table_2_14(run_nucsam(SETS / "speuld", weather=weather))


def solling(shared, folder):
    """Table 5.3."""
    tables = run_nucsam(SETS / "solling", weather=shared / "models" / "weather" / "solling.csv", water_only=True)
    means = tables["daily_soil"].groupby("layer", observed=True)[["drainage_mm", "water_content_m3_m3"]].mean()
    return {
        "Flux into the layer, mm": 365.25 * means["drainage_mm"][:-1],
        "Water content": means["water_content_m3_m3"][1:],
    }


def generic_water(shared, folder):
    """Table 2.23."""
    weather, rows = _scaled(shared, folder, {None: 804}), {}
    names = (
        "interception",
        "transpiration",
        "evaporation",
        "potential_transpiration",
        "potential_evaporation",
        "drainage",
    )
    for label, name in zip(("Douglas fir", "Scots pine"), GENERIC, strict=True):
        water = _by_year(run_nucsam(SETS / name, weather=weather, water_only=True)).mean()
        rows[label] = np.array([water[f"{name}_mm"] for name in names])
    return rows


def generic_chemistry(shared, folder):
    """Tables 2.24 and 2.25."""
    weather, rows = _scaled(shared, folder, {None: 804}), {}
    for region, scenario in REGIONS.items():
        stands = [run_nucsam(SETS / name, weather=weather, scenario=SETS / name / scenario) for name in GENERIC]
        rows |= table_2_25(region, stands) | (table_2_24(stands[0]) if region == "Veluwe" else {})
    return rows


TABLES = (speuld, solling, generic_water, generic_chemistry)
