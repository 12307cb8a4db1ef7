import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import nutsfor_py
from nutsfor_py.report import summary
from nutsfor_py.report.page import readable
from nutsfor_py.results.balance import Balance
from nutsfor_py.results.means import means


def test_a_figure_holds_the_results_numbers_in_their_true_unit(example_result):
    figure = nutsfor_py.figure(example_result, "cation_leaching", element="Mg", layer=3)
    assert figure.data[0].y == approx(example_result.values("leaching.Mg", layer=3))
    assert figure.data[0].x[0] == approx(2010 + 0.5 / 12)
    assert figure.layout.yaxis.title.text == "Mg (kg/ha/month)"  # the file's header says kg/ha/yr


def test_every_figure_that_the_docs_name_is_valid_plotly(example_result, example_site):
    table = (Path(__file__).parents[2] / "docs" / "report.md").read_text("utf-8").partition("Names, for `figure`")[2]
    names = set(re.findall(r"`(\w+)`", table.partition("\n\n")[0])) - {"measured"}
    assert len(names) == 34
    for name in names:
        assert nutsfor_py.figure(example_result, name, site=example_site).data, name


def test_the_site_gives_depths(example_result, example_site):
    figure = nutsfor_py.figure(example_result, "acidity_by_depth", site=example_site)
    assert figure.data[0].y[:2] == approx([2.5, 10])


@pytest.mark.parametrize(
    ("name", "choices", "message"),
    [("cation", {}, "cations"), ("cations", {"element": "Au"}, "Ca, Mg"), ("cations", {"depth": 1}, "element, layer")],
)
def test_a_wrong_name_gets_the_choices(example_result, name, choices, message):
    with pytest.raises(nutsfor_py.NutsforError, match=message):
        nutsfor_py.figure(example_result, name, **choices)


def test_the_headline_is_the_budgets_change(example_result, example_site):
    stored = example_result.budgets.totals.loc["storage change"].drop(["trees", "soil solution"]).sum() / 11
    losing, _, gaining = summary.soil_finding(Balance(example_result, example_site)).partition("gaining")
    for nutrient in ("N", "Ca", "Mg", "K", "S", "P"):
        assert f" {nutrient} ({abs(stored[nutrient]):#.3g})" in (losing if stored[nutrient] < 0 else gaining)


@pytest.mark.parametrize(
    ("change", "years", "verdict"), [(-0.09, 11, "steady"), (-0.09, 999, "losing"), (1, 1, "gaining")]
)
def test_a_slow_loss_counts_in_a_long_run(change, years, verdict):
    assert summary.Trend("K", 1000, change, years).verdict == verdict


def test_the_mean_ph_is_that_of_the_mean_acid():
    assert means(np.array([4.0, 10.0, np.nan]), np.array([0]), is_ph=True) == approx([4.30103], abs=1e-5)


@pytest.mark.parametrize(
    ("value", "shown"), [(12345.6, "12\u202f346"), (-0.012345, "−0.0123"), (np.nan, "–"), (7, "7")]
)
def test_numbers_for_reading(value, shown):
    assert readable(value) == shown


def test_a_thousand_years_make_a_small_page_of_true_means(example_site, tmp_path):
    site = example_site.changed(end_year=3009, repeat_forcing=True)
    result = nutsfor_py.run(site, daily=False)
    nutsfor_py.write_report(result, tmp_path / "long.html", site=site, against=result)
    assert (tmp_path / "long.html").stat().st_size < 15e6
    figure = nutsfor_py.figure(result, "cations", layer=1)
    assert figure.layout.xaxis.title.text == "Year (means of 11 years)"  # the weather's cycle
    assert figure.data[0].y[1] == approx(result.values("solution.Ca", layer=1)[132:264].mean())
    assert len(nutsfor_py.figure(result, "biomass").data[0].y) == 1000


@pytest.mark.parametrize(
    "values",
    [
        {"weather.rain": 0},
        {"harvest.year": 2010, "harvest.month": 12, "harvest.stand_fraction": 1},
        {f"growth.{name}": 0 for name in ("wood", "bark", "branch", "foliage_min", "foliage_max")},
    ],
)
@pytest.mark.filterwarnings("error")
def test_an_extreme_year_still_makes_a_page(example_site, tmp_path, values):
    site = example_site.changed(values, end_year=2010)
    nutsfor_py.write_report(nutsfor_py.run(site), tmp_path / "page.html", site=site)
    text = (tmp_path / "page.html").read_text("utf-8").partition("<script")[0]
    assert "Critical load function" in text and "nan" not in text


def test_a_run_brings_its_site_on_either_side(example_result, example_site):
    with_site = nutsfor_py.figure(example_result, "soil_change", site=example_site).data
    both = nutsfor_py.figure(example_result, "soil_change", against=example_result).data
    np.testing.assert_array_equal([trace.y for trace in both[:12]], [trace.y for trace in with_site] * 2)
