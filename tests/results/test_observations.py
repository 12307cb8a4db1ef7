import math

import pytest
from pytest import approx

from nutsfor_py import InputError, read_observations
from nutsfor_py.results.goodness import crm, nmae


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "observed.csv").write_text(text, encoding)
        return read_observations(tmp_path / "observed.csv", **options)

    return read


def test_nmae_and_crm_by_hand():
    assert nmae([2, 2, 8], [1, 4, 5]) == approx((1 + 2 + 3) / 10)
    assert crm([2, 2, 8], [1, 4, 5]) == approx((10 - 12) / 10)
    assert math.isnan(nmae([1], [0])) and math.isnan(crm([1], [0]))


def test_measurements_meet_their_own_month_and_layer(read, example_result):
    march, july = example_result.values("solution.Ca", layer=2)[[14, 18]]
    rows = f"2011-03-17,2,Ca,{2 * march}\n2011-07,2,solution.Ca,{2 * july}\n1990-01,2,Ca,5\n"
    (fit,) = read("date,layer,variable,value\n" + rows).fit(example_result).itertuples()
    assert (fit.variable, fit.layer, fit.unit, fit.pairs) == ("solution.Ca", 2, "µmol/L", 2)
    assert (fit.nmae, fit.crm) == approx((0.5, 0.5))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Year;Month;Layer;Variable;Value\n2011;3;2;Na;1,5\n2011;4;2;Na;NA\n", {}),
        ("Lysimeters\n\ndate\tlayer\tspecies\tvalue\tunit\n17/03/2011\t2\tna\t1.5\tµmol/L\n", {"encoding": "utf-16"}),
        ("date,layer,variable,value\n2-Mar-2011,2,Na.,1.5\n", {}),
        ("year,month,species,Conc_Top,Conc_Deep\n2011,3,Na,1.5,\n", {"layers": {"top": 2, "Deep": 8}}),
    ],
)
def test_tables_as_people_save_them(read, text, options):
    (series,) = read(text, **options).series
    assert (series.variable, series.layer) == ("solution.Na", 2)
    assert (series.when.tolist(), series.values.tolist()) == ([[2011, 3]], [1.5])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2011-13,1,Ca,1,", "no day of the calendar"),
        ("03/04/2011,1,Ca,1,", "day or the month"),
        ("2011,1,Ca,1,", "a year and a month"),
        ("2011-03,,Ca,1,", "needs a layer"),
        ("2011-03,0,Ca,1,", "is not a layer"),
        ("2011-03,1,water.rain,1,", "whole stand"),
        ("2011-03,1,Ca,low,", "line 2, column D"),
        ("2011-03,1,NO3,1,mg/L", "NO3 or of NO3-N"),
        ("2011-03,1,Gold,1,", "no measurement"),
    ],
)
def test_a_bad_row_is_named(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(f"date,layer,variable,value,unit\n{rows}\n")


def test_the_real_table_is_read_as_it_is(reference):
    path = reference / "SEDLN" / "observed" / "LN_SED_MonthlyConc.csv"
    with pytest.raises(InputError, match="--observed-layer"):
        read_observations(path)
    observed = read_observations(path, layers={"Shallow": 1, "Deep": 8})
    assert [len(series.values) for series in observed.series] == [18] * 20
    assert "ChargeB" in observed.warnings[0] and "filled gaps" in observed.warnings[1]
