import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from io_formats.text.dates import UnclearDates, read_dates


@pytest.mark.parametrize(
    "cell",
    [
        *("2011-03-17", "2011/3/17", "2011.03.17", "20110317", "20110317.0", "201103170600", "2011076", "40619"),
        *("40619.5", "2011-03-17T06:00:00Z", "2011-03-17 00:00:00+01:00", "17.03.2011", "17. 3. 2011", "17/03/2011"),
        *("3/17/2011 6:00 PM", "17-Mar-11", "17MAR2011", "March 17th, 2011", "Thursday, March 17, 2011", "17/03/11"),
        *("17 mars 2011", "17. März 2011", "17-mrt-2011", "17 de marzo de 2011", "17.III.2011", "2011年3月17日"),
        *("2011-Mar-17", "jeudi 17 mars 2011", "17.03.11"),
    ],
)
def test_ways_to_write_one_day(cell):
    assert read_dates([cell]).parts.tolist() == [[2011, 3, 17]]


@pytest.mark.parametrize(
    "cell", ["2011-03", "2011/3", "201103", "03/2011", "3.2011", "Mar 2011", "2011M03", "mars-2011"]
)
def test_ways_to_write_a_month(cell):
    assert read_dates([cell]).parts.tolist() == [[2011, 3, 0]]
    assert "which day" in read_dates([cell], whole_days=True).faults[0][0]


@pytest.mark.parametrize("style", ["%d/%m/%y", "%m/%d/%y", "%y-%m-%d", "%d.%m.%y"])
def test_a_series_shows_the_order_of_short_dates(style):
    days = pd.date_range("1999-12-20", periods=60)
    dates = read_dates(list(days.strftime(style)))
    assert dates.parts.tolist() == [[day.year, day.month, day.day] for day in days]
    assert "two digits" in dates.notes[-1][1]


@pytest.mark.parametrize("style", ["%d/%m/%Y", "%m/%d/%Y", "%b-%y"])
def test_a_series_of_months_is_not_taken_for_days_of_january(style):
    months = pd.date_range("2010", periods=24, freq="MS")
    assert read_dates(list(months.strftime(style))).parts[:, :2].tolist() == [[m.year, m.month] for m in months]


def test_the_label_settles_the_order():
    assert read_dates(["03/04/2011"], label="Date (mm/dd/yyyy)").parts.tolist() == [[2011, 3, 4]]
    assert read_dates(["03/04/2011"], label="Datum (TT.MM.JJJJ)").parts.tolist() == [[2011, 4, 3]]


@pytest.mark.parametrize(
    "cells", [["03/04/2011"], ["2/11/10"], ["13/01/2004", "01/14/2004"], ["Mar-11"], ["31/12/29", "01/01/30"]]
)
def test_what_could_be_two_dates_is_refused(cells):
    with pytest.raises(UnclearDates):
        read_dates(cells)


@pytest.mark.parametrize(
    "cell", ["2011-02-29", "2011-13-01", "2011-03-00", "2011.5", "17 jui 2011", "", "spring", "00/00/2011"]
)
def test_what_is_no_date_is_a_fault(cell):
    dates = read_dates(["2012-02-29", cell])
    assert list(dates.faults) == [1] and dates.parts.tolist() == [[2012, 2, 29], [0, 0, 0]]


@settings(max_examples=200)
@given(st.lists(st.text("0123912/-. :mar²", max_size=16), min_size=1, max_size=3))
def test_any_cells_give_dates_or_faults(cells):
    try:
        dates = read_dates(cells)
    except UnclearDates:
        return
    assert [index for index, parts in enumerate(dates.parts) if not parts[0]] == sorted(dates.faults)
