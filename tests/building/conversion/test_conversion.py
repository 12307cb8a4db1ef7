from functools import cache
from pathlib import Path

import numpy as np
import pytest

import nutsfor_py
from nutsfor_py.building.conversion.agreement import VERDICTS, misfit
from nutsfor_py.models.resam.run import simulate
from nutsfor_py.models.sets.parameter_set import read_parameter_set
from nutsfor_py.site import PARAMETERS
from nutsfor_py.soil.forest_floor import LEAVES, MASS
from nutsfor_py.soil.ions import CATIONS, SO4, VALENCE
from tests.models.sets.building import EXAMPLES, SETS, column, copy_of, put, resam_of, rows_of, save, with_daily_weather


@cache
def converted(name):
    return nutsfor_py.convert(SETS / name)


def departures(comparison, when, quantity, layer="profile"):
    rows = comparison[(comparison["when"] == str(when)) & comparison["quantity"].str.startswith(quantity)]
    rows = rows if layer is None else rows[rows["layer"] == layer]
    assert rows["difference_percent"].notna().any()
    return rows["difference_percent"].abs().max()


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_written_checked_and_run(name, tmp_path):
    conversion = converted(name)
    conversion.write(tmp_path / "site")
    assert len(list((tmp_path / "site" / "Input data").glob("*.nut"))) == 11
    assert (nutsfor_py.check(tmp_path / "site"), conversion.warnings) == ([], ())
    loaded = nutsfor_py.load(tmp_path / "site")
    for parameter in PARAMETERS:
        np.testing.assert_allclose(loaded[parameter], conversion.site[parameter], rtol=1e-12, err_msg=parameter)
    assert nutsfor_py.run(loaded, daily=False).last_year == read_parameter_set(SETS / name).years[-1]


@pytest.mark.parametrize("conserve", [False, True])
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_start_and_the_first_year_are_resams(name, conserve):
    comparison, year = converted(name).compare(conserve=conserve), converted(name).site.start_year
    assert departures(comparison, "start", "exchangeable", layer=None) < 1
    assert departures(comparison, year, "deposition") < 1
    assert departures(comparison, year, "weathering") < 10
    assert departures(comparison, year, "drainage", layer=None) < 10


def test_the_first_year_from_the_tables_of_both_models_without_the_comparison():
    result, fluxes = nutsfor_py.run(converted("solling").site, end_year=1971), resam_of("solling")["fluxes"]
    deposited = read_parameter_set(SETS / "solling").yearly_deposition()[0, SO4] * 1e4
    assert result.values("fluxes.deposition_SO4") == pytest.approx(deposited / 2 * 32.06e-3, rel=0.01)
    assert result.values("soil_water.drainage", layer=8).sum() == pytest.approx(410, rel=0.1)
    weathered = fluxes.query("year == 1971 and process == 'silicate weathering'")
    assert result.values("fluxes.weathering_Mg") == pytest.approx(weathered["Mg_molc_ha"].sum() * 12.15e-3, rel=0.1)


def test_the_opposite_verdicts_are_counted_from_the_two_models_own_tables():
    conversion, solution = converted("generic-pine"), resam_of("generic-pine")["solution"]
    ratios = conversion.compare().query("quantity == 'Al/Bc'")
    np.testing.assert_allclose(ratios["resam"], solution["Al_Bc_mol_mol"])
    mineral = ratios[(solution["bottom_cm"] > 0).to_numpy()]
    opposite = 100 * ((mineral["resam"] > 1) != (mineral["nutsfor"] > 1)).mean()
    assert conversion.agreement.loc[VERDICTS, conversion.site.rules] == pytest.approx(opposite)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_site_has_the_rules_that_follow_resam_best_and_the_docs_give_its_figures(name):
    measures, rules = converted(name).agreement, converted(name).site.rules
    assert sorted(measures) == ["2020", "revised"] and measures.apply(misfit).idxmin() == rules
    lines = (Path(__file__).parents[3] / "docs" / "converting.md").read_text("utf-8").splitlines()
    for measure, value in measures[rules].items():
        cell = next(line for line in lines if line.startswith(f"| {measure} |")).split("|")[2 + EXAMPLES.index(name)]
        assert float(cell.replace("−", "-")) == pytest.approx(value, abs=0.6 if measure.endswith("%") else 0.006)


def test_a_site_for_other_rules_leaves_no_record_of_the_earlier_ones(tmp_path):
    for rules in ("revised", "2020"):
        nutsfor_py.convert(SETS / "speuld", rules=rules).write(tmp_path, overwrite=True)
        assert nutsfor_py.load(tmp_path).rules == rules
    with pytest.raises(nutsfor_py.InputError, match="2021 rules"):
        nutsfor_py.convert(SETS / "speuld", rules="2021")


def test_the_forest_floor_becomes_the_three_litter_layers():
    result = nutsfor_py.run(converted("speuld").site, daily=False)
    leaves = simulate(read_parameter_set(SETS / "speuld")).states.dead[-1, LEAVES, :, MASS]
    found = [result.values(f"litter_stock.{layer}_C")[-12:].mean() for layer in ("coarse", "fine")]
    assert found == pytest.approx(0.5e4 * leaves[:2], rel=0.1)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_selectivities_give_the_first_exchanger_from_the_first_solution(name):
    site, start = converted(name).site, simulate(read_parameter_set(SETS / name)).state(0)
    millimolar = start.solution[:, : len(CATIONS)] / VALENCE[: len(CATIONS)]
    per_proton = site["soil.exchangeable.H"] / site["soil.cec"] / millimolar[:, 0]
    for place, ion in enumerate(CATIONS[1:], 1):
        share = site[f"soil.selectivity.{ion}"] * site[f"soil.solution.{ion}"] / 1000 * per_proton ** VALENCE[place]
        np.testing.assert_allclose(share * site["soil.cec"], site[f"soil.exchangeable.{ion}"], rtol=1e-9, atol=1e-11)


def test_both_models_reach_one_steady_state_where_they_share_all_processes(tmp_path):
    """Exchange, sorption, Al solubility, weathering and nitrification. No NH4 is exchanged: NutsFor nitrifies that."""
    layer = {"CEC": 1, "ctAl_ox": 1000, "kEl1": 1000, "SSC": 0.5, "KSO4_ad": 3000, "pCO2": 1e-3}
    layer |= {"ctMg_pm": 1e4, "krMg_we": 1e-6, "ctK_pm": 1e4, "krK_we": 1e-6}
    rain = {"Ca_td": 400, "Na_td": 800, "NH4_td": 1500, "NO3_td": 700, "SO4_td": 2500}
    folder = column(
        tmp_path, years=80, layers=2, site={"kr_ni": 10}, layer=layer, deposition=[rain], water={"E_pl": 200}
    )
    comparison = nutsfor_py.convert(folder).compare(conserve=True)
    for quantity in ("dissolved", "exchangeable"):
        assert departures(comparison, 2080, quantity, layer=None) < 0.5


def test_retention_is_the_van_genuchten_curve_at_33_and_1500_kpa():
    site = converted("speuld").site
    exact = [33 * (1 + (0.1 * head) ** 1.25) ** -0.2 for head in (1500 * 10.197, 33 * 10.197, 0)]
    found = [site[f"soil.{name}.2"] for name in ("wilting_point", "field_capacity", "saturation")]
    assert found == pytest.approx(exact, rel=1e-4)


def test_the_trees_grow_shed_and_take_up_as_in_resam():
    result = nutsfor_py.run(converted("solling").site, conserve=True, daily=False)
    stems = 250_000 / (1 + np.exp(-0.09 * (np.array([86, 106]) - 66)))
    assert result.values("trees.wood_mass")[-1] == pytest.approx(215_000 + stems[1] - stems[0], rel=1e-5)
    for element, kilograms in (("N", 14.007e-3), ("Ca", 20.039e-3)):
        resam = resam_of("solling")["nutrients"].query("element == @element")
        litterfall = result.values(f"cycle.litterfall_{element}")[1:]  # the first year's lacks a month
        assert litterfall.mean() == pytest.approx(kilograms * resam["litterfall_molc_ha"].mean(), rel=0.01)
        kept = kilograms * resam["growth_demand_molc_ha"].sum()
        woody = result.values(f"trees.woody_{element}")
        assert woody[-1] - woody[0] == pytest.approx(kept, rel=0.01)
    litter = result.values("litter_stock.total_Ca")[11::12]
    np.testing.assert_allclose(litter, kilograms * resam["litter_molc_ha"], rtol=0.02)


def test_daily_weather_keeps_its_totals(tmp_path):
    folder = with_daily_weather(copy_of("speuld", tmp_path))
    conversion, depths = nutsfor_py.convert(folder), nutsfor_py.run_resam(folder)["hydrology"]
    np.testing.assert_allclose(conversion.site["weather.rain"].sum(axis=1), depths["precipitation_mm"])
    result = nutsfor_py.run(conversion.site)
    lost = (result.values("water.aet") + result.values("water.interception")).reshape(-1, 12).sum(axis=1)
    np.testing.assert_allclose(lost, depths.iloc[:, 2:5].sum(axis=1), rtol=0.005)
    assert conversion.site["stand.litterfall_by_month.Oct"] == pytest.approx(0.2)
    comparison = conversion.compare()
    assert departures(comparison, 1988, "deposition") < 1
    assert max(departures(comparison, 1988, quantity) for quantity in ("weathering", "drainage")) < 10


def test_a_year_without_rain_is_refused(tmp_path):
    folder = with_daily_weather(copy_of("speuld", tmp_path))
    rows = rows_of(folder / "weather.csv")
    save(folder / "weather.csv", [[*row[:2], 0, *row[3:]] if row[0] == "1989" else row for row in rows])
    with pytest.raises(nutsfor_py.InputError, match="No rain falls in 1989"):
        nutsfor_py.convert(folder)


def test_carbonate_becomes_calcite_with_a_warning(tmp_path):
    folder = column(tmp_path, layer={"ctCa_cb": 500, "frH": 0, "frAl": 0, "frCa": 1})
    assert "no carbonate equilibrium" in nutsfor_py.convert(folder, rules="2020").warnings[0]
    conversion = nutsfor_py.convert(folder)
    assert (conversion.site.rules, conversion.site.minerals[-1]) == ("revised", "Calcite")
    assert "never runs out" in conversion.warnings[0]
    assert departures(conversion.compare(), 2001, "weathering Ca") < 10
    assert conversion.agreement.loc["pH: largest difference", "revised"] < 0.3


def test_the_report_accounts_for_every_parameter_and_each_missing_process():
    conversion = converted("solling")
    text = " ".join(conversion.report.split())
    assert list(conversion.origins) == list(PARAMETERS)
    kinds = [conversion.origins[name] for name in ("soil.cec", "soil.selectivity", "soil.stoniness")]
    assert kinds == ["copied", "derived", "defaulted"]
    assert all(f" {name} (" in text or f" {name}: " in text for name in PARAMETERS)
    assert text.count(": derived Value:") == list(conversion.origins.values()).count("derived")
    denitrified = -resam_of("solling")["fluxes"].query("process == 'denitrification'")["NO3_molc_ha"].sum() / 20
    assert f"Denitrification In ReSAM: {denitrified:.0f} molc/ha/a" in text
    assert "Root turnover" in text and "Elovich kinetics" in text
    assert "site.fp_NH4" in text.partition("no counterpart ---")[2] and VERDICTS in text


def test_a_value_that_the_set_leaves_out_is_not_called_copied(tmp_path):
    folder = copy_of("speuld", tmp_path)
    put(folder, "site", "T", "value", "")
    assert converted("speuld").origins["soil.temperature"] == "copied"
    assert nutsfor_py.convert(folder).origins["soil.temperature"] == "defaulted"
