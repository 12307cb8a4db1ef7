"""Units in the spellings of laboratories, weather services and spreadsheets, against sizes worked out by hand."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from io_formats.units import Quantity, UnitError

CALCIUM, NITRATE = Quantity("µmol/L", "Ca"), Quantity("µmol/L", "NO3")
EXCHANGEABLE, SULPHUR = Quantity("cmolc/kg", "Ca"), Quantity("molc/ha/yr", "S")
RAIN, AIR, SUN = Quantity("mm", "water", "d"), Quantity("°C"), Quantity("W/m²", per="d")


@pytest.mark.parametrize(
    ("quantity", "spellings", "one_is"),
    [
        (CALCIUM, "mg/L|Mg/L|MG/L|mg l-1|mg·L⁻¹|mg_L|mg.L.1|mgL|mgl-1|mg per litre|g/m³|ppm|(in mg/l)", 1000 / 40.078),
        (CALCIUM, "µmol/L|μM|uM|?mol/L|Âµmol/L|mmol/m3|micromol/L|umol l^-1", 1),
        (CALCIUM, "meq/l|mmolc/L|mval/l|mmol(+)/L|mmol IE/l", 500),
        (CALCIUM, "mM|mmol/L", 1000),
        (NITRATE, "mg N/L|mgN/L|mg NO3-N/L|mg N-NO3/L|mg/L as N|mg/L N|mg-N/L|mg_N_L|mg N L-1", 1000 / 14.007),
        (NITRATE, "mg NO3/L|mg/l NO3|mgNO3/L|mg/L as NO3", 1000 / 62.004),
        (Quantity("µmol/L", "SO4"), "mg S/L|mgS/L|mg SO4-S/L", 1000 / 32.06),
        (Quantity("µmol/L", "Si"), "mg SiO2/L", 1000 / 60.083),
        (Quantity("µmol/L", "DOC"), "mg/L|mg C/L|mgC/l", 1000 / 12.011),
        (Quantity("µmol/L", "H"), "pH", 1e5),
        (EXCHANGEABLE, "meq/100g|meq/100 g|cmol(+)/kg|cmol+/kg|cmol/kg|cmolc kg-1", 1),
        (EXCHANGEABLE, "mg/kg|ppm|µg/g", 2 / 400.78),
        (SULPHUR, "kg/ha/yr|kg S ha-1 a-1|kg_ha_yr|kg/(ha·an)", 2000 / 32.06),
        (SULPHUR, "kg SO4/ha/a", 2000 / 96.056),
        (RAIN, "in|inch|inches|in/day", 25.4),
        (RAIN, "mm/day|mm d-1|L/m²|kg/m2|mm/j|MM", 1),
        (RAIN, "0.1 mm|0,1 mm|1/10 mm|tenths of mm", 0.1),
        (RAIN, "kg m-2 s-1", 86_400),
        (AIR, "oC|(deg c)|ºC|℃|?C|Celsius|degC|C", 1),
        (AIR, "°F|degrees F|F", -31 / 1.8),
        (AIR, "K|kelvin", -272.15),
        (SUN, "MJ/m2/d|MJ/m²|MJ m-2 day-1", 1e6 / 86_400),
        (SUN, "kW-hr/m^2/day|kWh/m2", 1000 / 24),
        (Quantity("g/m²", per="yr"), "t/ha|Mg/ha|Mg ha-1 yr-1|t DM/ha", 100),
        (Quantity("kg/m³"), "g/cm3|Mg/m3|kg/dm³|g cm-3", 1000),
        (Quantity("%"), "fraction|m3/m3", 100),
        (Quantity("mmol/mol C", "N"), "mol/mol C|mol/mol", 1000),
    ],
)
def test_what_is_certain_is_converted(quantity, spellings, one_is):
    for spelling in spellings.split("|"):
        assert quantity.conversion(spelling)(1.0) == approx(one_is, rel=1e-12), spelling


@pytest.mark.parametrize(
    ("quantity", "unit", "uncertain"),
    [
        (NITRATE, "mg/L", True),
        (NITRATE, "ppm", True),
        (Quantity("µmol/L", "PO4"), "µeq/L", True),
        (EXCHANGEABLE, "mmol/kg", True),
        (SULPHUR, "mol/ha/yr", True),
        (Quantity("kg/ha"), "mg/ha", True),
        (NITRATE, "mg S/L", False),
        (Quantity("molc/m³", other_units={"mg N/L": 1 / 14}), "mg/L", False),
        (CALCIUM, "kg/ha", False),
        (CALCIUM, "mm", False),
        (CALCIUM, "pH", False),
        (RAIN, "mm/month", False),
        (RAIN, "mm x 10", False),
        (Quantity("m³/m³"), "g/g", False),
        (Quantity("g/m²"), "t C/ha", False),
        (Quantity("g/m²"), "m3/ha", False),
    ],
)
def test_what_is_not_certain_is_refused(quantity, unit, uncertain):
    with pytest.raises(UnitError) as raised:
        quantity.conversion(unit)
    assert raised.value.uncertain == uncertain


def test_the_units_that_a_refusal_offers_are_read():
    with pytest.raises(UnitError, match='"mg NO3/L" or as "mg N/L"'):
        NITRATE.conversion("mg/L")
    assert NITRATE.conversion("mg/L", form="N") == NITRATE.conversion("mg N/L")


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from([*"mgNL/-12^ .%(0)", "mol", "10", "1e99", "ha", "NO3", "pH", "°", "x"]), max_size=7),
    st.sampled_from([CALCIUM, NITRATE, EXCHANGEABLE, RAIN, AIR, Quantity("-")]),
)
def test_any_text_is_converted_or_refused(pieces, quantity):
    try:
        assert quantity.conversion("".join(pieces)).factor > 0
    except UnitError as refusal:
        assert refusal.remedy
