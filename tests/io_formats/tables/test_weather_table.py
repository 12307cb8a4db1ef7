import numpy as np
import pandas as pd
import pytest
from pytest import approx

from io_formats.problems import InputError
from io_formats.tables.measurements import Column
from io_formats.tables.weather_table import read_weather_table

DAYS = pd.date_range("2004-01-01", "2004-12-31")


@pytest.fixture
def read(tmp_path):
    def read(header, lines):
        (tmp_path / "weather.csv").write_text("\n".join([header, *lines]), "utf-8")
        return read_weather_table(tmp_path / "weather.csv", [Column("rain", "mm", "", low=0)])

    return read


@pytest.mark.parametrize(
    ("header", "style"),
    [
        *(("date", style) for style in ("%Y-%m-%d", "%Y%m%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%Y")),
        *(("date", style) for style in ("%Y-%m-%dT00:00:00Z", '"%B %d, %Y"')),
        ("Year,Month,Day", "%Y,%m,%d"),
        ("YEAR,DOY", "%Y,%j"),
    ],
)
def test_ways_to_write_a_day_in_any_order(read, header, style):
    weather = read(f"{header},rain", [f"{day.strftime(style)},{day.day_of_year}" for day in DAYS[::-1]])
    assert weather.dates.tolist() == list(DAYS.date)
    assert weather.values["rain"].tolist() == list(range(1, 367))
    assert weather.leap_days and not weather.problems


def test_a_leap_year_that_ends_on_day_365_has_no_leap_day(read):
    weather = read("year,doy,rain", [f"2004,{day},{day}" for day in range(1, 366)])
    assert [str(day) for day in weather.dates[[58, 59, -1]]] == ["2004-02-28", "2004-03-01", "2004-12-31"]
    assert weather.values["rain"].tolist() == list(range(1, 366))


@pytest.mark.parametrize(("last", "leap_days"), [("2005", True), ("2009", False)])
def test_one_absent_leap_day_is_a_gap_and_two_are_a_calendar(read, last, leap_days):
    days = [f"{day:%Y-%m-%d},1" for day in pd.date_range("2004", last)]
    weather = read("date,rain", [day for day in days if "02-29" not in day])
    assert weather.leap_days == np.isnan(weather.values["rain"]).any() == leap_days


def test_bad_rows_are_named_and_become_gaps(read):
    lines = ["2003-02-27,1", "2003-02-28,x", "2003-02-29,3", "2003-03-02,4", "2003-03-02,5", "2003-03-03,6"]
    weather = read("date,rain", lines)
    assert weather.values["rain"] == approx([1, np.nan, np.nan, np.nan, 6], nan_ok=True)
    assert [problem.line for problem in weather.problems if problem.severity == "error"] == [3, 4, 6]


@pytest.mark.parametrize(
    ("header", "lines", "message"),
    [
        ("date,rain", ["01/02/2004,1", "02/02/2004,1"], "day or the month"),
        ("date,rain", ["13/01/2004,1", "01/14/2004,1"], "day or the month"),
        ("date,rain", ["01/02/04,1"], "day or the month"),
        ("year,rain", ["2004,1"], "which day"),
        ("year,doy,rain", ["2003,366,1"], "no such day"),
    ],
)
def test_dates_that_cannot_be_trusted_are_refused(read, header, lines, message):
    with pytest.raises(InputError, match=message):
        read(header, lines)
