"""The template's site, what comes with it, and what its derivations promise."""

import numpy as np
import pytest

import nutsfor_py
from nutsfor_py.building.field.new_site import new_site
from nutsfor_py.building.field.template import write_field_template
from tests.building.field.tables import tables

PIT = "top,bottom,clay,sand,pH,C (%),Ca (cmolc/kg),Mg (cmolc/kg),K (cmolc/kg),Al (cmolc/kg)"


@pytest.fixture(scope="module")
def new(tmp_path_factory):
    write_field_template(folder := tmp_path_factory.mktemp("tables"))
    return new_site(folder)


@pytest.fixture(scope="module")
def result(new):
    return nutsfor_py.run(new.site, daily=False)


def test_the_template_runs_for_a_century_without_a_warning(new, result):
    assert (new.site.rules, result.last_year - result.first_year + 1) == ("revised", 100)
    assert new.warnings == ()
    assert list(result.warnings) == []


def test_the_first_year_has_the_pits_ph(result):
    assert result.values("solution.pH")[:12].mean(axis=0) == pytest.approx([3.9, 4.1, 4.5, 4.7, 4.9], abs=0.1)


def test_the_pits_carbon_is_counted_once_and_stays(new, result):
    fine_earth = np.array([140 * 0.05, 950 * 0.1 * 0.9, 1180 * 0.2 * 0.85, 1360 * 0.25 * 0.75, 1520 * 0.35 * 0.6])
    in_pit = 10 * fine_earth @ [410, 48, 19, 8, 3]
    stock = result.values("stock.organic_C") + result.values("stock.litter_C")
    assert stock[0] == pytest.approx(in_pit, rel=0.01)
    assert stock[-1] == pytest.approx(in_pit, rel=0.05)


def test_growth_is_the_yield_tables(new):
    """From 40 to 80 years the table adds 250 m³ that stand and 199 that are thinned, at 410 kg each."""
    site = new.site
    assert (site["growth.wood"] + site["growth.bark"])[:40].sum() == pytest.approx(449 * 41.0)
    assert site["wood.initial_biomass"] + site["bark.initial_biomass"] == pytest.approx(235 * 41.0)
    assert site["growth.wood.2055"] < 0.05 * site["growth.wood.2054"]  # a new stand, after the clear cut


def test_weathering_is_of_a_usual_size(result):
    """Klap et al. (2000), Table 8, give 500 to 2500 molc/ha a year for each metre of soil on acidic rock."""
    grams = {"Ca": 20.04, "Mg": 12.15, "K": 39.1, "Na": 22.99}
    released = sum(1000 * result.values(f"budget.weathering_{ion}").mean() / mass for ion, mass in grams.items())
    assert 500 / 2 < released / 0.64 < 2500  # the pit has 0.64 m of fine earth


def test_every_parameter_has_an_origin(new):
    assert list(new.origins.index) == list(new.site)
    kinds = new.origins["origin"]
    assert [kinds[name] for name in ("soil.cec", "weather.pet", "deposition.dry")] == ["measured", "derived", "assumed"]
    assert "N: measured" in new.origins["how"]["foliage.target"]


def test_a_workbook_gives_the_same_site(new, tmp_path):
    write_field_template(tmp_path / "tables.xlsx")
    other = new_site(tmp_path / "tables.xlsx")
    assert other.warnings == ()
    assert [name for name in new.site if not np.array_equal(new.site[name], other.site[name])] == []


def test_what_is_measured_takes_the_place_of_what_is_assumed(tmp_path):
    soil = (
        f"{PIT},roots (g/m2),field capacity (m3/m3),Quartz,plagioclase,Al_ox (mmolc/kg),solution Ca (mg/L),"
        "solution Mg (mg/L),solution K (mg/L),solution Na (mg/L),solution SO4-S (mg/L),solution Cl (mg/L)\n"
        "0,15,10,60,4.2,4,1,.3,.2,5,300,.35,,,100,1.5,.4,1,2,1.6,3\n"
        "15,60,10,60,4.6,1,.5,.1,.1,3,100,.28,70,12,200,1.2,.4,.5,2.5,2,4"
    )
    new = new_site(tables(tmp_path, soil=soil), end_year=2016)
    site, kinds = new.site, new.origins["origin"]
    assert site["soil.root_fraction"] == pytest.approx([0.75, 0.25])
    assert site["soil.field_capacity"] == pytest.approx([35, 28])
    assert site["soil.sorption_1.SO4"] == pytest.approx([1000, 2000])
    assert site["soil.solution.Ca"] == pytest.approx([1500 / 40.078, 1200 / 40.078], rel=0.1)
    assert site["soil.solution.SO4"] == pytest.approx([1600 / 32.06, 2000 / 32.06])
    assert site.minerals == ("Plagioclase",)
    assert {kinds[f"soil.{name}"] for name in ("root_fraction", "solution", "mineral_share")} == {"measured"}
    assert not {"Weathering", "Soil solution", "Depth of uptake"} & set(new.priorities["what"])


def test_what_matters_most_depends_on_the_site(new, tmp_path):
    chalk = f"{PIT},CaCO3 (%)\n0,20,25,10,7.6,6,40,2,.6,0,25\n20,60,15,10,8.1,1,15,.5,.1,0,80"
    on_chalk = new_site(tables(tmp_path, soil=chalk), end_year=2064)
    ranks = [list(made.priorities["what"]).index("CO2 in the soil") for made in (on_chalk, new)]
    assert ranks[0] < ranks[1] - 5
    ph = nutsfor_py.run(on_chalk.site, daily=False).values("solution.pH")
    assert ph[-120:].mean(axis=0) == pytest.approx([7.6, 8.1], abs=0.15)


def test_a_ph_that_cannot_be_kept_is_explained(tmp_path):
    soil = f"{PIT},CaCO3 (%)\n0,20,25,10,7.6,6,40,2,.6,0,0.6\n20,60,15,10,9.2,1,15,.5,.1,0,80"
    warnings = "\n".join(new_site(tables(tmp_path, soil=soil)).warnings)
    assert "The pH of layer 2 is 9.2 in the pit" in warnings and "soda" in warnings
    assert "carbonate would be used up" in warnings


def test_a_southern_deciduous_stand_sheds_in_its_own_autumn(tmp_path):
    days = np.arange("2001-01-01", "2002-01-01", dtype="datetime64[D]")
    rows = (f"{day},{3 * (i % 2) + 1},{11 + 7 * np.cos(i / 58.1):.1f}" for i, day in enumerate(days))
    weather, stand = "\n".join(["date,rain,temperature", *rows]), "species,Fagus sylvatica L.\nage,30\nlatitude,-41"
    site = new_site(tables(tmp_path, weather=weather, stand=stand, **{"yield": "age,volume\n50,300"})).site
    assert site["stand.litterfall_by_month"].argmax() == 3
    assert site["weather.pet"][0, 0] > 3 * site["weather.pet"][0, 180]
    assert not site["growth.foliage_min"].any()
