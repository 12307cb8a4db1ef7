import numpy as np
import pandas as pd
import pytest
from pytest import approx

from io_formats.problems import InputError
from nutsfor_py.risk.stress.indices import stress


@pytest.fixture
def weather():
    """Two years without any stress."""
    days = pd.date_range("2002-01-01", "2003-12-31", name="date")
    return pd.DataFrame({"t_mean": 5.0, "t_min": 2.0, "t_max": 8.0, "precipitation": 2.0}, index=days)


@pytest.fixture
def assess(tmp_path):
    def assess(weather, **options):
        weather.to_csv(tmp_path / "weather.csv")
        return stress(tmp_path / "weather.csv", **options)

    return assess


@pytest.mark.parametrize(
    ("index", "column", "value", "expected", "before", "first", "last", "after"),
    [
        ("winter_index", "t_mean", -4, 4, "2002-09-30", "2002-10-01", "2003-03-31", "2003-04-01"),
        ("acute_frost", "t_min", -4, 32, "2002-09-30", "2002-10-01", "2003-03-31", "2003-04-01"),
        ("late_frost", "t_min", -4, 4, "2003-03-30", "2003-03-31", "2003-06-30", "2003-07-01"),
        ("early_frost", "t_min", -4, 4, "2003-06-30", "2003-07-01", "2003-10-30", "2003-10-31"),
        ("heat_index", "t_max", 33, 3, "2003-04-14", "2003-04-15", "2003-10-15", "2003-10-16"),
        ("ets_10", "t_mean", 17, 7, "2003-04-14", "2003-04-15", "2003-10-15", "2003-10-16"),
        ("ets_15", "t_mean", 17, 2, "2003-04-14", "2003-04-15", "2003-10-15", "2003-10-16"),
    ],
)
def test_each_index_counts_just_its_period(assess, weather, index, column, value, expected, before, first, last, after):
    def with_one_day(day):
        changed = weather.copy()
        changed.loc[day, column] = value
        return assess(changed).table.loc[2003, index]

    assert list(map(with_one_day, (before, first, last, after))) == [0, expected, expected, 0]


def test_aridity_and_a_season_of_ones_own(assess, weather):
    weather.loc["2003-06-01":"2003-07-31", "t_mean"] = 15.0
    year = assess(weather, season=("6-1", "07-31")).table.loc[2003]
    assert year["ets_10"] == 61 * 5
    assert year["aridity_season"] == approx(730 / 25)
    assert year["aridity_year"] == approx(730 / (15 + 610 / 365))


@pytest.mark.parametrize(
    "season", [("10-15", "04-15"), ("15-04", "15-10"), ("02-29", "10-01"), "04-15", ("May", "Oct")]
)
def test_a_bad_season_is_refused(assess, weather, season):
    with pytest.raises(InputError, match="growing season"):
        assess(weather, season=season)


def test_what_lacks_its_input_is_unavailable(assess, weather):
    found = assess(weather.drop(columns=["t_mean", "t_max"]))
    assert found.table.columns[found.table.notna().any()].tolist() == [
        "late_frost",
        "early_frost",
        "precipitation",
        "notes",
    ]
    assert found.unavailable["heat_index"] == "the table has no t_max"
    assert "Penman-Monteith needs t_mean, humidity, wind, net_radiation" in found.unavailable["relative_transpiration"]


def test_a_bad_day_costs_only_the_indices_that_need_it(assess, weather):
    weather.loc["2002-07-04", "t_max"] = -999
    weather.loc["2003-05-01", "t_min"] = 20
    found = assess(weather)
    assert [problem.line for problem in found.problems] == [186, 487]
    assert found.table["late_frost"].tolist() == approx([0, np.nan], nan_ok=True)
    assert found.table["heat_index"].isna().all()
    assert found.table["ets_10"].tolist() == [0, 0]
    assert "t_max is not known on 2002-07-04" in found.table.loc[2002, "notes"]
    assert "2001-10-01" in found.unavailable["winter_index"]


def test_deviations_from_normal(assess):
    days = pd.date_range("2001-01-01", "2006-12-31", name="date")
    found = assess(pd.DataFrame({"t_min": 2000.0 - days.year}, index=days))
    assert found.table["late_frost_deviation"].tolist() == approx(np.arange(1, 7) - 2.2)  # 1, 2, 3 and a third of 4


def test_with_normal_years_the_rest_of_the_record_does_not_matter(assess):
    days = pd.date_range("1991-01-01", "2006-12-31", name="date")
    frosts = pd.DataFrame({"t_min": 1990.0 - days.year}, index=days)
    whole = assess(frosts, normal_years=(1998, 2006)).table["late_frost_deviation"]
    assert whole.loc[1998:].tolist() == approx(assess(frosts.loc["1998":]).table["late_frost_deviation"].tolist())
    for period in ((1980, 2000), (2000, 2003), (2006, 1991)):
        with pytest.raises(InputError, match="from 1991 to 2006"):
            assess(frosts, normal_years=period)


def test_a_canopy_that_takes_half_of_the_rain_is_doubted(assess, weather):
    assert "intercepts" in str(assess(weather.assign(precipitation=2.0, pet=1.0)).problems[0])
    downpours = assess(weather.assign(precipitation=30.0, pet=1.0, wind=2.0))
    assert "intercepts" not in str(downpours.problems)
    assert "Given, but not used: wind." in downpours.assumptions


def test_a_rainless_year_transpires_just_the_soils_water(assess, weather):
    desert = weather.assign(t_mean=20.0, precipitation=0.0, net_radiation=150, humidity=60, wind=3)
    year = assess(desert, values={"available_water": 80}).table.loc[2002]
    # Penman-Monteith with 15.994 and 150 s/m gives 3.8737 mm a day, of which e^−6 (in winter e^−5) is the soil's.
    assert year["potential_transpiration"] == approx(3.8737 * (184 * 0.997521 + 181 * 0.993262), rel=1e-4)
    assert year["transpiration"] + year["soil_evaporation"] == approx(80)
    assert year["relative_transpiration"] < 1e-3


def test_a_wet_beech_wood_has_no_drought(assess, weather):
    found = assess(weather.assign(precipitation=10.0, pet=4.0), values={"species": "Fagus sylvatica"})
    year = found.table.loc[2003]
    assert year["relative_transpiration"] == approx(1)
    assert year["interception"] == approx(184 * 2.0972 + 181 * 1.0849, rel=1e-4)  # in leaf, and bare
    assert year[["interception", "soil_evaporation", "transpiration", "precipitation_excess"]].sum() == approx(3650)
    assert "the table's pet" in " ".join(found.assumptions)


def test_global_radiation_needs_a_latitude(assess, weather):
    sunny = weather.assign(precipitation=0.2, global_radiation=150, humidity=60, wind=3)
    assert "latitude" in assess(sunny).unavailable["relative_transpiration"]
    found = assess(sunny, values={"latitude": 52})
    assert "relative_transpiration" not in found.unavailable
    assert "estimated from global radiation" in " ".join(found.assumptions)


@pytest.mark.parametrize("values", [{"wet_evaporation": 2}, {"species": "palm"}, {"hieght": 3}])
def test_a_bad_stand_is_refused(assess, weather, values):
    with pytest.raises(InputError):
        assess(weather, values=values)
