import math

import pytest
from pytest import approx

from nutsfor_py import InputError, read_observations
from nutsfor_py.results.goodness import crm, nmae
from nutsfor_py.results.observations import unit_doubts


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


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("date,layer,variable,value (mg S/L)\n2011-03,2,SO4,3.206\n", {}),
        ("date,layer,variable,value_mg_L\n2011-03,2,SO4-S,3.206\n", {}),
        ("date,layer,variable,value\n,,,meq/L\n2011-03,2,Sulphate,0.2\n", {}),
        ("date,layer,variable,value\n2011-03,2,SO4 [mg SO4/l],9.6056\n", {}),
        ("Datum;Schicht;Parameter;Messwert;Einheit\n17.03.2011;2;Sulfat-S;3,2060;mg/l\n", {}),
        ("date,layer,variable,flag,value\n40619,2,SO4,,100\n40620,2,SO4,<,200\n", {}),
        ("date,variable,Deep (mmol/L)\n2011-03,SO4,0.1\n", {"layers": {"Deep": 2}}),
        ("date,variable,Shallow_20_cm_mg_L\n2011-03,S-SO4,3.206\n", {"layers": {"Shallow": 2}}),
        ("date,variable,Deep (60 cm)\n20110317,SO4,100\n", {"layers": {"Deep": 2}}),
        ("Sample,Sampling date,Layer,SO₄²⁻ (µeq/L),Zn\nA1,17 Mar 2011,2,200,4\n", {}),
        ("date,layer,SO4_S_mg_L,species\n2011-03,Deep,3.206,spruce\n", {"layers": {"Deep": 2}}),
        ("date,layer,SO4-S,Ca\n,,mg/L,mg/L\n2011-03,2,3.206,\n", {}),
        (",,mg/L,mg/L\ndate,layer,SO4-S,Ca\n2011-03,2,3.206,\n", {}),
        ("Soil water (all in mg/L)\ndate,layer,SO4-S\n2011-03,2,3.206\n", {}),
        ("date,Tiefe,SO4\n2011-03,20 cm,100\n", {"layers": {"20 cm": 2}}),
        ("date,layer,SO4,SO4 unit\n2011-03,2,0.1,mM\n", {}),
        ("date,layer,SO4,unit,Ca,unit\n2011-03,2,0.1,mM,,mg/L\n", {}),
    ],
)
def test_a_unit_is_found_wherever_it_is_written(read, text, options):
    (series,) = read(text, **options).series
    assert (series.variable, series.layer, series.when.tolist()) == ("solution.SO4", 2, [[2011, 3]])
    assert series.values == approx([100])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("date,layer,variable,value (mg/L)\n2011-03,2,SO4,4\n", {}),
        ("date,variable,Deep (mg/L)\n2011-03,NO3,4\n", {"layers": {"Deep": 2}}),
        ("date,variable,Shallow_mg_L\n2011-03,NH4,4\n", {"layers": {"Shallow": 2}}),
        ("date,layer,PO4 ppm\n2011-03,2,4\n", {}),
    ],
)
def test_the_mass_of_an_ion_or_of_its_element_is_asked_about(read, text, options):
    with pytest.raises(InputError, match="may be the mass of"):
        read(text, **options)


@pytest.mark.parametrize(
    ("variable", "cell"),
    [
        *(("SO4", cell) for cell in ("-9999", "-9", "-1", "-888.88", "9999", "-0.3", "NA", "n.d.", "<LOD", ">100")),
        *(("pH", cell) for cell in ("99.9", "-9", "0", "<3")),
    ],
)
def test_what_is_no_measurement_is_named_and_left_out(read, variable, cell):
    rows = "".join(f"2011-0{month},1,{variable},{text}\n" for month, text in enumerate(["4.5", cell, "5.5"], 1))
    observed = read(f"date,layer,variable,value\n{rows}")
    assert observed.series[0].values.tolist() == [4.5, 5.5]
    assert "line 3, column D" in observed.warnings[0] and cell in observed.warnings[0]


def test_a_laboratorys_table(read):
    observed = read("date,layer,Ca,K,pH\n2010-02-11,1,41,18,4.6\n2010-03-09,1,37,<2,4.5\n2010-03-09,8,25,6,5.1\n")
    values = {(series.variable, series.layer): series.values.tolist() for series in observed.series}
    assert (len(values), values["solution.Ca", 1], values["solution.K", 1]) == (6, [41, 37], [18])
    assert "limit of detection" in observed.warnings[0] and "left out" in observed.warnings[0]


def test_numbers_with_no_unit_that_look_like_mg_per_litre(read, example_result):
    def table(variable, values):
        return "date,layer,variable,value\n" + "".join(f"2010-0{n},1,{variable},{v}\n" for n, v in enumerate(values, 1))

    assert "may be in mg/L" in read(table("Ca", [0.8, 1.1, 0.9])).warnings[0]
    simulated = example_result.values("solution.SO4", layer=1)[:6]
    assert "mg SO4/L" in unit_doubts(read(table("SO4", simulated * 0.096)), example_result)[0]
    assert unit_doubts(read(table("SO4", simulated * 0.6)), example_result) == []
