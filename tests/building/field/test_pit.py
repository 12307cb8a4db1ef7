"""Pits as people write them."""

import numpy as np
import pytest

from io_formats.problems import InputError
from nutsfor_py.building.field.pit import read_pit
from nutsfor_py.building.field.soil_body import PEAT, toth

REST, VALUES = "clay,sand,pH,C (%),Ca (cmolc/kg),Mg (cmolc/kg),K (cmolc/kg),Al (cmolc/kg)", "10,60,4.2,4,1,.3,.2,5"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "soil.csv").write_text(text, "utf-8")
        return read_pit(tmp_path / "soil.csv")

    return read


@pytest.mark.parametrize(
    ("labels", "first", "second"),
    [
        ("top,bottom", "0,12.7", "12.7,50.8"),
        ("upper (m),lower (m)", "0,0.127", "0.127,0.508"),
        ("thickness (mm)", "127", "381"),
        ("depth", "0-12.7", "12.7 – 50.8 cm"),
        ("depth", "12.7", "50.8"),
        ("depth (in)", "0-5", "5-20"),
        ("depth", "+12.7-0", "0-38.1"),
        ("from,to", "-12.7,0", "0,38.1"),
    ],
)
def test_depths(read, labels, first, second):
    assert read(f"{labels},{REST}\n{first},{VALUES}\n{second},{VALUES}")["thickness"] == pytest.approx([12.7, 38.1])


def test_a_german_sheet_with_a_litter_layer(read):
    pit = read(
        "Horizont;Tiefe (cm);Bulk density;Clay %;Silt %;pH (CaCl2);Corg g/kg;Ca2+ (mmolc/kg);Mg2+ (mmolc/kg);"
        "K+ (mmolc/kg);ECEC (mmolc/kg)\n"
        "L;+6-4;0,08;;;;480;;;;\nOh;+4-0;0,15;;;3,0;400;60;15;10;185\nAe;0-12;1,2;4;12;3,2;25;2,1;0,8;0,7;33,6"
    )
    assert pit.names == ["Oh", "Ae"]
    assert pit.loose_litter == pytest.approx(480 * 80 * 0.02)
    assert pit["bulk_density"] == pytest.approx([150, 1200])
    assert pit["pH"] == pytest.approx([3.6, 3.8])
    assert (pit["Al"], pit["H"]) == (pytest.approx([4, 2.7]), pytest.approx([6, 0.3]))
    assert pit.origin("pH").kind == "assumed"


def test_an_american_sheet(read):
    pit = read(
        "Horizon,Top_cm,Bottom_cm,Texture,pH_H2O,OM_pct,Ca_ppm,Mg_ppm,K_ppm,Acidity_meq_100g,stones by mass (%)\n"
        "A,0,15,Silt Loam,5.6,6,1200,180,120,1.2,50"
    )
    assert (pit["Ca"], pit["C"]) == (pytest.approx([5.988], rel=1e-3), pytest.approx([60 / 1.724]))
    assert (pit["Al"] + pit["H"]) == pytest.approx([1.2], rel=1e-3)
    density = 1000 / (0.625 + 0.05 * 6 / 1.724 + 0.0015 * 15)
    assert pit["stones"] == pytest.approx([100 * density / (density + 2650)])


def test_texture_in_fractions_is_not_taken_for_silt(read):
    assert read(f"bottom,{REST}\n30,{VALUES.replace('10,60', '0.1,0.6')}")["silt"] == pytest.approx([30])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"top,bottom,{REST}\n0,10,{VALUES}\n20,30,{VALUES}", "line 3.*does not start where"),
        (f"bottom,{REST}\n0.1,{VALUES}\n0.6,{VALUES}", "less than 5 cm deep"),
        (f"depth,{REST}\n2024-10-20,{VALUES}", "not a range of depths"),
        (f"plot,bottom,{REST}\nA,10,{VALUES}\nB,20,{VALUES}", "second pit"),
        (f"bottom,{REST.replace('C (%)', 'C')}\n10,{VALUES}", "no unit"),
        (f"bottom,{REST}\n10,{VALUES[:-1]}", "has no Al"),
        (f"bottom,{REST}\n10,{VALUES.replace('4.2', '')}", "has no pH"),
        (f"bottom,stones,{REST}\n10,0.2,{VALUES}", "percentages or fractions"),
        (f"bottom,silt,{REST}\n10,70,{VALUES}", "add up to 140"),
    ],
)
def test_refusals(read, text, words):
    with pytest.raises(InputError, match=f"(?s){words}"):
        read(text)


def test_retention_is_pedons():
    pedon = pytest.importorskip("pedon")
    for sand, silt, clay, carbon, density, top in [(92, 5, 3, 0.5, 1.5, 0), (1, 59, 40, 4, 0.9, 1)]:
        sample = pedon.SoilSample(sand_p=sand, silt_p=silt, clay_p=clay, om_p=1.724 * carbon, rho=density)
        theirs = sample.toth(topsoil=bool(top))
        ours = toth(*map(np.array, (sand, silt, clay, carbon, density, top)))
        assert ours == pytest.approx({name: getattr(theirs, name) for name in ours})
    peat = pedon.Soil("B16").from_staring().model
    assert {name: getattr(peat, name) for name in PEAT} == PEAT
