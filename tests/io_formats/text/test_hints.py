import pytest

from io_formats.text.labels import suggest_label


@pytest.mark.parametrize(
    ("typed", "label"),
    [("detph", "depth"), ("Bulk densty", "Bulk density"), ("precipitaton", "precipitation"), ("Biotit", "Biotite")],
)
def test_a_slip_is_pointed_out(typed, label):
    assert label in suggest_label(typed, [label, "other"])


@pytest.mark.parametrize(
    ("typed", "label"),
    [
        *(("ppt", "PET"), ("pH", "H"), ("STATION", "net_radiation"), ("Tmin", "Tave"), ("t_min", "t_max")),
        *(("NO2", "NO3"), ("Mn", "Mg"), ("mn_uptake", "mg_uptake"), ("so4_deposition", "s_deposition")),
        *(("Layer 9", "Layer 8"), ("evaporation", "evapotranspiration"), ("Vermiculite2", "Vermiculite1")),
    ],
)
def test_another_quantity_is_never_offered(typed, label):
    assert suggest_label(typed, [label]) == ""
