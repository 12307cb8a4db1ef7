"""Weather as its services write it. The tables are made up, in their styles."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from io_formats.problems import InputError
from io_formats.tables.weather_table import read_weather

DAYS = pd.date_range("2011-01-01", "2011-12-31")


@pytest.fixture
def read(tmp_path):
    def read(header, row, *, days=DAYS, changes=(), **options):
        lines = [day.strftime(row) for day in days]
        for index, line in dict(changes).items():
            lines[index] = days[index].strftime(line)
        (tmp_path / "weather.csv").write_text("\n".join([header, *filter(None, lines)]), "utf-8")
        return read_weather(tmp_path / "weather.csv", **options)

    return read


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date;ppt;tmean", "%Y-%m-%d;2.54;10"),
        ("STATION,DATE,PRCP,TAVG", "X1,%Y-%m-%d,2.54,10"),
        ("DAY,TMIN,TMAX,RAIN", "%Y%m%d,5,15,2.54"),
        ("dates,tmean,prec", "%Y-%m-%d,10,2.54"),
        (",rain_mm,temp_C", "%Y-%m-%d,2.54,10"),
        ("Date,ppt (inches),tmean (degrees F)", "%m/%d/%Y,0.1,50"),
        ("Date,precip_in,Tavg_F", "%m/%d/%y,0.1,50"),
        ("Jahr;Monat;Tag;Niederschlag;Temperatur\n;;;l/m²;°C", "%Y;%m;%d;2,54;10"),
        (",in,K\ndate,rain,tas", "%d-%b-%Y,0.1,283.15"),
        ("date,rain,rain_unit,tmean", "%Y-%m-%d,0.254,cm,10"),
        ("STATIONS_ID;MESS_DATUM;QN_4; RSK;RSKF; TMK;eor", "  44;%Y%m%d;  3;  2.54; 6; 10.0;eor"),
        ("# STN,YYYYMMDD,   TG,   RH", "  260,%Y%m%d,  100, 25.4"),
        ("STAID, SOUID,    DATE,   RR, Q_RR,   TG", "1,2,%Y%m%d, 25.4,0,100"),
        ("NUM_POSTE;AAAAMMJJ;RR;QRR;TM", "1;%Y%m%d;2.54;1;10"),
        ("T2M  Temperature at 2 Meters (K)\nYEAR,MO,DY,T2M,PRECTOTCORR", "%Y,%m,%d,283.15,2.54"),
        ("time,temperature_2m_mean (°C),rain_sum (mm),precipitation_sum (mm)", "%Y-%m-%d,10,2.54,2.54"),
        ("Date/Time,Year,Month,Day,Mean Temp (°C),Total Rain (mm),Total Precip (mm)", "%Y-%m-%d,%Y,%m,%d,10,1,2.54"),
        ("time,pr (kg m-2 s-1),tas (K)", f"%Y-%m-%d 12:00:00,{2.54 / 86400},283.15"),
    ],
)
def test_the_same_weather_from_any_source(read, header, row):
    weather = read(header, row, need=("precipitation", "t_mean"))
    assert weather.dates.tolist() == list(DAYS.date)
    assert weather.values["precipitation"] == approx(2.54) and weather.values["t_mean"] == approx(10)
    assert "humidity" not in weather.values
    assert not any("Did you mean" in problem.remedy for problem in weather.problems)


@pytest.mark.parametrize("cell", ["999.9", "-9999", "-99.9", "9999", "NA", "M", "#N/A", "", "-1"])
def test_a_code_for_missing_rain_is_named_and_filled(read, cell):
    weather = read("date,rain", "%Y-%m-%d,2", changes={149: f"%Y-%m-%d,{cell}"}, need=["precipitation"])
    assert weather.values["precipitation"].sum() == approx(730)
    assert weather.problems[0].line == 151 if cell else "2011-05-30" in weather.problems[0].cause


def test_a_frost_of_minus_nine_is_no_code_and_a_trace_is_dry(read):
    weather = read("date,tmean,rain,pet", "%Y-%m-%d,1,2,1", changes={0: "%Y-%m-%d,-9,T,-0.04"})
    assert [series[0] for series in weather.values.values()] == [-9, 0, 0]


def test_long_gaps_are_refused_only_in_what_is_needed(read):
    gap = dict.fromkeys(range(10, 20), "%Y-%m-%d,,1")
    assert (
        np.isnan(read("date,rain,pet", "%Y-%m-%d,2,1", changes=gap, need=["pet"]).values["precipitation"]).sum() == 10
    )
    with pytest.raises(InputError, match="from 2011-01-11 to 2011-01-20"):
        read("date,rain,pet", "%Y-%m-%d,2,1", changes=gap, need=["precipitation"])


@pytest.mark.parametrize(("label", "value", "unit"), [("rain", 0.1, "in"), ("tmean", 45, "°F"), ("Rs", 11, "MJ/m2/d")])
def test_values_that_are_far_out_name_the_likely_unit(read, label, value, unit):
    assert f"may be in {unit}" in str(read(f"date,{label}", f"%Y-%m-%d,{value}").problems[0])


def test_values_that_cannot_be_in_the_assumed_unit_give_one_error(read):
    with pytest.raises(InputError, match="may be in K") as raised:
        read("date,tmean", "%Y-%m-%d,283", need=["t_mean"])
    assert len(raised.value.problems) == 1
    assert list(read("date,tmean,rain", "%Y-%m-%d,283,2", need=["precipitation"]).values) == ["precipitation"]


def test_labels_that_may_be_something_else_are_left_alone(read):
    assert list(read("date,tmean,P,temp (soil),wind_dir", "%Y-%m-%d,8,101,7,270").values) == ["t_mean"]


def test_a_downpour_that_is_no_known_code_is_doubted(read):
    assert read("date,rain", "%Y-%m-%d,2", changes={9: "%Y-%m-%d,777.7"}).problems[0].line == 11


@pytest.mark.parametrize("year", [9011, 2101, 1011])
def test_a_slip_in_a_year_is_named(read, year):
    with pytest.raises(InputError, match=rf"line 102.*\n.*{year}-04-11 lies far"):
        read("date,rain", "%Y-%m-%d,2", changes={100: f"{year}-%m-%d,2"})


def test_daymet_keeps_29_february_and_other_such_years_are_warned_of(read):
    leap = {"days": pd.date_range("2012-01-01", "2012-12-30"), "changes": {89: "%Y,%j,2,-6,43200,200"}}
    daymet = read("year,yday,prcp (mm/day),tmin (deg c),dayl (s),srad (W/m^2)", "%Y,%j,2,5,43200,200", **leap)
    assert str(daymet.dates[daymet.values["t_min"].argmin()]) == "2012-03-30"
    assert daymet.values["global_radiation"] == approx(100) and len(daymet.dates) == 366
    other = read("year,doy,rain,tmin,a,b", "%Y,%j,2,5,0,0", **leap)
    assert str(other.dates[other.values["t_min"].argmin()]) == "2012-03-31"
    assert any("a day off" in problem.remedy for problem in other.problems)


def test_dropping_leap_days_keeps_the_rain(read):
    weather = read("date,rain,tmean", "%Y-%m-%d,2,5", days=pd.date_range("2012", "2012-12-31")).without_leap_days()
    assert (len(weather.dates), weather.values["precipitation"].sum(), weather.values["t_mean"].max()) == (365, 732, 5)
