import numpy as np
import pandas as pd
import pytest

from io_formats.problems import InputError
from nutsfor_py.models.sets.parameter_set import read_parameter_set
from nutsfor_py.models.sets.weather import daily_weather, with_weather
from nutsfor_py.soil.evaporation import makkink
from tests.models.sets.building import SETS

SPEULD = read_parameter_set(SETS / "speuld")  # 1988 to 1991


def under(tmp_path, first, last, **columns):
    dates = pd.date_range(first, last)
    columns = {name: values(dates) if callable(values) else values for name, values in columns.items()}
    pd.DataFrame({"date": dates, **columns}).to_csv(tmp_path / "w.csv", index=False)
    parameters = with_weather(SPEULD, tmp_path / "w.csv")
    return daily_weather(parameters), " ".join(map(str, parameters.warnings))


def test_the_days_of_a_file_meet_the_same_days_of_the_run(tmp_path):
    rain = lambda dates: dates.day % 5  # noqa: E731
    weather, said = under(tmp_path, "1985-01-01", "1995-12-31", precipitation=rain, t_mean=9, global_radiation=120)
    np.testing.assert_array_equal(weather["P"], pd.DatetimeIndex(weather["date"]).day % 5)
    np.testing.assert_allclose(weather["E_r"], makkink(120.0, 9.0))
    assert (len(weather["P"]), said) == (1461, "")


@pytest.mark.parametrize("year", [2003, 2004])
def test_a_repeated_year_keeps_its_rain_and_its_dates_with_or_without_a_leap_day(tmp_path, year):
    rain = lambda dates: dates.month  # noqa: E731
    weather, said = under(tmp_path, f"{year - 1}-06-01", f"{year + 1}-02-01", precipitation=rain, t_mean=9, pet=1)
    np.testing.assert_allclose(np.bincount(weather["year"], weather["P"]), 2382 + 2 * (year == 2004))
    assert set(weather["P"][pd.DatetimeIndex(weather["date"]).month == 3]) == {3}
    assert "Only its whole years" in said and "repeat to cover 1988 to 1991" in said


def test_what_stands_in_for_a_missing_series_is_said(tmp_path):
    weather, said = under(tmp_path, "1988-01-01", "1991-12-31", precipitation=2, pet=1)
    assert "no temperature" in said and weather["T"].mean() == pytest.approx(9.5, abs=0.05)
    weather, said = under(tmp_path, "1988-01-01", "1991-12-31", precipitation=2, t_mean=10)
    assert "Oudin" in said and 400 < weather["E_r"].sum() / 4 < 700


def test_weather_that_cannot_serve_is_refused(tmp_path):
    with pytest.raises(InputError, match="no whole year"):
        under(tmp_path, "1988-03-01", "1989-10-01", precipitation=2, pet=1)
    with pytest.raises(InputError, match="how much water can evaporate"):
        under(tmp_path, "1988-01-01", "1988-12-31", precipitation=2)
    with pytest.raises(InputError, match="1988-07-01"):
        under(
            tmp_path,
            "1988-01-01",
            "1988-12-31",
            precipitation=2,
            pet=lambda dates: np.where(dates.month == 7, np.nan, 1),
        )


def test_a_nutsfor_sites_weather_is_read():
    file = SETS.parent / "sites" / "example" / "Input data" / "Weather data.nut"
    weather = daily_weather(with_weather(SPEULD, file))
    assert len(weather["P"]) == 1461 and 300 < weather["E_r"].sum() / 4 < 1500
