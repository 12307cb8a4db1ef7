"""Yield tables, stands, harvests, and finding the tables."""

import numpy as np
import pytest

from io_formats.problems import InputError
from nutsfor_py.building.field.field_tables import find_tables
from nutsfor_py.building.field.species import find_species
from nutsfor_py.building.field.stand import read_harvests, read_stand
from nutsfor_py.building.field.yield_table import read_growth
from tests.building.field.tables import tables


@pytest.fixture
def file(tmp_path):
    def file(text):
        (tmp_path / "table.csv").write_text(text, "utf-8")
        return tmp_path / "table.csv"

    return file


@pytest.mark.parametrize(
    "text",
    [
        "age,volume\n20,200\n40,400",
        "Age (years),Top height (m),Standing volume (m³/ha),Thinnings (m³/ha)\n20,9,150,50\n40,17,300,50",
        "age,total (t/ha)\n20,100\n40,200",
        "age,CAI (m3/ha/a)\n1,10\n40,10",
        "age,Stem biomass (kg/m2)\n20,10\n40,20",
        "age,wood (Mg/ha),bark (Mg/ha)\n20,90,10\n40,180,20",
    ],
)
def test_each_kind_of_table_gives_five_tonnes_of_spruce_a_year(file, text):
    growth, warnings = read_growth(file(text), "Picea abies")
    assert list(growth["age"]) == list(range(1, 41))
    assert growth["growth.wood"] + growth["growth.bark"] == pytest.approx(np.full(40, 500), rel=0.01)
    assert warnings == []


def test_above_ground_mass_is_shared_among_the_parts(file):
    growth, _ = read_growth(file("age,AGB (t/ha)\n20,60\n60,260"), "beech")
    woody = sum(growth[f"growth.{part}"].sum() for part in ("wood", "bark", "branch"))
    assert woody + growth["growth.foliage_max"][-1] == pytest.approx(26_000, rel=1e-3)


def test_the_columns_of_the_growth_file_are_increments_from_age_one(file):
    growth, _ = read_growth(file("Wood;Bark;Branch;Fol_DW_min;Fol_DW_max\n20;0;1;1;1\n60;2;5;10;12"))
    assert (list(growth["age"]), list(growth["growth.wood"])) == ([1, 2], [20, 60])


def test_a_study_gets_the_wood_density_of_the_stand_beside_the_table(tmp_path):
    growth, _ = read_growth(tables(tmp_path) / "yield.csv")
    assert (growth["growth.wood"] + growth["growth.bark"])[:20].sum() == pytest.approx(55 * 41.0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("age,volume\n20,200\n40,150", "line 3.*less than at an earlier age"),
        ("age,volume\n20,200\n20,250", "no higher than the last"),
        ("age,total\n20,200", "volume or a mass"),
        ("age,wood\n20,200", "standing mass"),
        ("age,stem (t/ha),branch (t/ha),total (t/ha)\n20,50,10,60", "two things"),
    ],
)
def test_refused_yield_tables(file, text, words):
    with pytest.raises(InputError, match=f"(?s){words}"):
        read_growth(file(text), "oak")


@pytest.mark.parametrize(
    ("name", "species", "exact"),
    [
        ("Picea abies (L.) H. Karst.", "Norway spruce", True),
        ("DOUGLAS-FIR", "Douglas fir", True),
        ("Hêtre", "beech", True),
        ("Sitka spruce", "Norway spruce", False),
        ("Quercus ilex", "evergreen broadleaf", False),
        ("silver fir", "conifer", False),
        ("baobab", None, False),
    ],
)
def test_species_by_any_name(name, species, exact):
    found, doubt = find_species(name)
    assert (found, not doubt) == (species, exact)


@pytest.mark.parametrize(
    "text",
    [
        "entry,value,unit\nspecies,oak,\nage,30,years\nelevation,1000,ft",
        "Species;oak\nAge;30\nAltitude (m);304,8",
        "My stand\n\nUnit,Value,Parameter\n,oak,species\n,30,age\nm,304.8,elevation\n%,,wood_N",
        "species,age,elevation\noak,30,304.8",
    ],
)
def test_a_stand_as_a_list_or_a_row(file, text):
    stand = read_stand(file(text), "", "")
    assert (stand.species, stand.given) == ("oak", pytest.approx({"age": 30, "elevation": 304.8}))


def test_a_bad_entry_is_named_by_its_own_cell(file):
    with pytest.raises(InputError, match="line 4, column B"):
        read_stand(file("entry,value\nspecies,oak\nlatitude,50\nage,thirty"), "", "")


def test_a_later_format_is_refused(file):
    with pytest.raises(InputError, match="format 2"):
        read_stand(file("format,species,age\n2,oak,30"), "", "")


def test_harvests(file):
    cuts = read_harvests(file("Year,Cut (fraction),Type\n2016,0.3,Whole-tree\n2018,1,\n2030,1,"), range(2015, 2020))
    assert (list(cuts.months), list(cuts.cut)) == ([12 * 2016 + 11, 12 * 2018 + 11], pytest.approx([0.3, 1]))
    assert cuts.export.tolist() == [[1, 1, 1, 1], [1, 1, 0, 0]]
    assert "left out" in str(cuts.warnings)
    assert not len(read_harvests(file("date,cut (%)\n"), range(2015, 2020)).cut)


def test_tables_are_found_by_a_word_of_their_names(tmp_path):
    for name in ("Soil pit 3.CSV", "dailyMeteo.txt", "site_deposition.csv", "stand growth.csv", "site.csv", "x.csv"):
        (tmp_path / name).touch()
    found, unused = find_tables(tmp_path)
    assert (found["yield"].name, found["stand"].name, unused) == ("stand growth.csv", "site.csv", ["x.csv"])
    (tmp_path / "soil 4.csv").touch()
    (tmp_path / "dailyMeteo.txt").unlink()
    with pytest.raises(InputError, match=r"(?s)could be the soil table.*no weather table"):
        find_tables(tmp_path)
