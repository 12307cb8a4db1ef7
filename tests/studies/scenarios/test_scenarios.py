import numpy as np
import pytest
from pytest import approx

import nutsfor_py
from tests.sites import EXAMPLE, assert_same_values

ROTATION = """years = 30
[scenario.a.rotation]
length = 10
fallow = 2
start_age = 7
month = 9
thinnings = [{ age = 8, cut = 0.25, export = "whole-tree" }]
"""


@pytest.fixture
def scenario(study_file):
    return lambda text: nutsfor_py.load_study(study_file(text)).site("a")


def yearly(tables, scenario, variable):
    table = tables["yearly"]
    return table[(table.scenario == scenario) & (table.variable == variable)].set_index("year").value


def test_a_change_reaches_only_the_layers_named(scenario, example_site):
    site = scenario('[base]\nscale.soil.cec = 2\n[scenario.a]\nscale = { "soil.cec.1-2" = 3 }\nset.soil.pco2.8 = 3')
    assert site["soil.cec"] == approx(example_site["soil.cec"] * [6, 6, 2, 2, 2, 2, 2, 2])
    assert site["soil.pco2"].tolist() == [*example_site["soil.pco2"][:7], 3]


def test_a_change_to_one_year_does_not_come_round_again(scenario, example_site):
    rain = scenario('years = 25\n[scenario.a]\nscale = { "weather.rain.2011" = 0.5 }')["weather.rain"]
    assert rain[1] == approx(example_site["weather.rain"][1] / 2)
    assert rain[12].tolist() == example_site["weather.rain"][1].tolist()


def test_a_rotation_dates_its_cuts_and_restarts_the_growth_table(scenario, example_site):
    site, table = scenario(ROTATION), example_site["growth.wood"].tolist()
    assert site["harvest.year"].tolist() == [2011, 2013, 2023, 2025, 2035, 2037]
    assert site["harvest.month"].tolist() == [9] * 6
    assert site["harvest.stand_fraction"].tolist() == [0.25, 1] * 3
    assert site["harvest.export"].tolist() == [[1, 1, 1, 1], [1, 1, 0, 0]] * 3
    assert site["growth.wood"].tolist() == [*table[:4], 0, 0, *table[:10], 0, 0, *table[:10], 0, 0]


def test_growth_by_age_is_interpolated(scenario):
    curve = "age = [0, 10]\nwood = [0, 500]\nbark = [0, 0]\nbranch = [0, 0]\nfoliage_min = [9, 9]\nfoliage_max = [9, 9]"
    site = scenario(f"{ROTATION}[scenario.a.rotation.growth]\n{curve}")
    assert site["growth.wood"][:8] == approx([350, 400, 450, 500, 0, 0, 50, 100])


def test_a_trend_runs_straight_and_then_holds(scenario, example_site):
    site = scenario("""years = 22
[scenario.a]
trends = [
    { parameter = ["weather.temperature", "soil.temperature"], years = [2012, 2016], add = 2 },
    { parameter = "deposition.rain.SO4", years = [2010, 2030], scale = 0.5 },
]""")
    warming = np.array([0, 0, 0, 0.5, 1, 1.5, *[2] * 16])
    assert site["weather.temperature"][:, 0] == approx(np.tile(example_site["weather.temperature"][:, 0], 2) + warming)
    assert site["soil.temperature"][21] == approx(example_site["soil.temperature"][10] + 2)
    assert site["deposition.rain.SO4"][10] == approx(0.75 * example_site["deposition.rain.SO4"][10])
    assert site["deposition.rain.Ca"][10].tolist() == example_site["deposition.rain.Ca"][10].tolist()


def test_additions_arrive_whole_in_their_years(studied):
    _, tables = studied("""years = 14
[base]
set = { "weather.rain.182-212" = 0 }  # a July without rain
rotation = { length = 5 }
[scenario.none]
[scenario.dosed]
additions = [
    { year = 2012, month = 7, kg_per_ha = { Ca = 400 } },
    { age = 2, month = 4, months = 3, kg_per_ha = { NH4-N = 60, NO3-N = 40 } },
    { year = 2020, every = 2, months = 12, kg_per_ha = { PO4-P = 5 } },
]""")
    doses = {"Ca": {2012: 400}, "N": dict.fromkeys((2011, 2016, 2021), 100), "P": {2020: 5, 2022: 5}, "K": {}}
    for element, years in doses.items():
        more = yearly(tables, "dosed", f"budget.deposition_{element}") - yearly(
            tables, "none", f"budget.deposition_{element}"
        )
        assert more.tolist() == approx([years.get(year, 0) for year in more.index], abs=1e-3)
    assert yearly(tables, "dosed", "budget.leak_Ca")[2012] == approx(
        yearly(tables, "none", "budget.leak_Ca")[2012], abs=4
    )


def test_a_written_scenario_is_the_same_site(scenario, tmp_path):
    site = scenario(f"""{ROTATION}[scenario.a]
scale.soil.selectivity.Ca = 1.23456789
trends = [{{ parameter = "weather.temperature", years = [2010, 2037], add = 2 }}]
additions = [{{ age = 3, kg_per_ha = {{ NH4-N = 200 }} }}]""")
    site.write(tmp_path / "plain")
    plain = nutsfor_py.load(tmp_path / "plain")
    for name in ("solution.Ca", "trees.wood_mass", "water.aet"):
        assert np.array_equal(nutsfor_py.run(plain).values(name), nutsfor_py.run(site).values(name))
    assert len(plain["weather.rain"]) == len(plain["deposition.rain"]) == 30


@pytest.mark.parametrize("conserve", [False, True])
def test_wood_grown_and_felled_agree_with_the_engine(studied, scenario, conserve):
    """Over several spans of the engine, and on a soil poor enough to limit growth."""
    text = f"conserve = {str(conserve).lower()}\n{ROTATION.replace('30', '260')}[scenario.a.scale]\ngrowth.wood = 3"
    _, tables = studied(text)
    site = scenario(text)
    wood = nutsfor_py.run(site, conserve=conserve, daily=False).values("trees.wood_mass")[11::12]
    gain = yearly(tables, "a", "stand.wood_growth") - yearly(tables, "a", "stand.wood_felled")
    assert gain.tolist() == approx(np.diff(wood, prepend=10 * site["wood.initial_biomass"]), abs=1e-5 * wood.max())
    lost = tables["limitation"].wood_lost_kg_ha.sum()
    assert lost + yearly(tables, "a", "stand.wood_growth").sum() == approx(10 * site["growth.wood"].sum(), rel=1e-4)
    assert lost > 0.05 * 10 * site["growth.wood"].sum()


def test_a_harvest_exports_what_its_kind_says(studied):
    _, tables = studied("""years = 2
[base]
rotation.length = 1
scale.growth = { wood = 0, bark = 0, branch = 0 }
set = { wood.initial_biomass = 1000, bark.initial_biomass = 100, branch.initial_biomass = 10, wood.initial.K = 20 }
[grid.export]
bole = { rotation.export = "bole-only" }
wood = { rotation.export = { wood = 0.5, bark = 0, branch = 0, foliage = 0 } }
all = { rotation.export = "whole-tree" }""")
    first = tables["harvests"].query("year == 2010").set_index("scenario")
    assert first.wood_felled_kg_ha.tolist() == approx([10_000] * 3)
    assert first.biomass_exported_kg_ha[["bole", "wood"]].tolist() == approx([11_000, 5_000])
    assert first.biomass_exported_kg_ha["all"] > 11_100 + 5_000  # the foliage
    assert first.K_exported_kg_ha["wood"] == approx(5_000 * 20e-6 * 39.0983, rel=1e-3)


def test_the_first_limiting_year_names_the_missing_nutrient(studied):
    _, tables = studied('years = 3\n[scenario.fed]\n[scenario.starved]\nset = { "wood.target.Mg" = 2000 }')
    magnesium = tables["limitation"].query("nutrient == 'Mg'").set_index("scenario")
    assert magnesium.first_year.isna()["fed"] and magnesium.first_year["starved"] == 2011  # the reserve feeds 2010


def test_a_grid_has_every_combination_and_a_failure_stops_no_other(studied):
    finished, tables = studied("""years = 2
[grid.rain]
parameter = "weather.rain"
scale = [1, 2]
[grid.stones]
parameter = "soil.stoniness"
set = [0.1, 5]""")
    assert tables["scenarios"].status.tolist() == ["done", "failed"] * 2
    assert (finished.runs, finished.failed) == (4, 2) and "2 of the 4 runs failed" in finished.warnings[0]
    assert tables["failures"].cause.str.contains("stoniness").all()
    dry, wet = (yearly(tables, f"rain x {times}, stones = 0.1", "budget.deposition_Cl") for times in (1, 2))
    assert wet.tolist() == approx((2 * dry).tolist())


def test_outputs_are_summed_or_averaged_by_their_unit(studied, example_result):
    _, tables = studied('outputs = ["water.aet", { variable = "solution.Ca", layer = 2 }]')
    aet, calcium = example_result.values("water.aet"), example_result.values("solution.Ca", layer=2)
    assert yearly(tables, "base", "water.aet")[2011] == approx(aet[12:24].sum())
    assert yearly(tables, "base", "solution.Ca")[2011] == approx(calcium[12:24].mean())


def test_names_stay_text(studied):
    finished, tables = studied("""years = 1\ntitle = "<script>alert(1)</script>"\n[scenario."=1+1 <img src=x>"]""")
    assert tables["scenarios"].scenario.tolist() == ["'=1+1 <img src=x>"]
    page = (finished.folder / "study.html").read_text("utf-8")
    assert "<script>alert" not in page and "<img src=x" not in page and "&lt;img src=x&gt;" in page


def test_the_harvest_example_runs_as_it_is(tmp_path):
    study = nutsfor_py.load_study(EXAMPLE.parents[1] / "studies" / "harvest.toml")
    finished = study.run(tmp_path, workers=1)
    assert (finished.runs, finished.failed) == (12, 0)
    assert "Biomass per harvest" in (tmp_path / "study.html").read_text("utf-8")
    site = study.site("80 years, whole-tree, 2021 rules")
    assert site.rules == "2021" and len(finished.tables["revised_yields"]) == 8
    assert site.end_year - site.start_year + 1 == 525
    assert site["harvest.year"][site["harvest.stand_fraction"] == 1].tolist() == list(range(2060, 2535, 82))


def test_a_study_without_changes_is_the_site(study_file, example_site):
    assert_same_values(nutsfor_py.load_study(study_file("")).site("base"), example_site)


@pytest.mark.parametrize(("dose", "warned"), [("Ca = 400", True), ("K = 39, Cl = 35", False), ("NH4-N = 99", False)])
def test_lime_warns_of_its_ph(studied, dose, warned):
    finished, _ = studied(f"years = 1\n[base]\nadditions = [{{ year = 2010, kg_per_ha = {{ {dose} }} }}]")
    assert any("While lime arrives" in warning for warning in finished.warnings) == warned
