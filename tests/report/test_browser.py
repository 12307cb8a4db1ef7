"""The page as a reader meets it, in headless Chromium."""

import csv
from xml.etree import ElementTree

import pytest
from pytest import approx

import nutsfor_py
from nutsfor_py.results import Result

NAME = "<b>Wood</b> & </script><img src=x onerror=alert(1)> $x$ %{y}"


@pytest.fixture(scope="module")
def opened(example_site, example_result, open_page, tmp_path_factory):
    """The page, and a list of every error, dialog and request that it has caused."""
    folder = tmp_path_factory.mktemp("page")
    (folder / "observed.csv").write_text("date,layer,variable,value\n2011-03,2,Mg,30\n2012-05,2,Mg,35\n")
    observed = nutsfor_py.read_observations(folder / "observed.csv")
    first = Result(NAME, example_result._rows, [NAME], example_result.budgets)
    second = nutsfor_py.run(example_site, conserve=True, end_year=2014)
    nutsfor_py.write_report(first, folder / "report.html", site=example_site, observed=observed, against=second)

    with open_page((folder / "report.html").as_uri()) as opened:
        yield opened


def choose(page, chart, **choices):
    for selector, option in choices.items():
        page.select_option(f"[data-name={chart}] select[name={selector}]", str(option))
        page.wait_for_selector("body[data-state=ready]")
    return page.locator(f"[data-name={chart}] .plot")


def test_every_chart_draws_data(opened):
    page, events = opened
    drawn = page.eval_on_selector_all(
        ".chart",
        """charts => charts.map(c => c.querySelector('.hm image') !== null
            || [...c.querySelectorAll('path.js-line')].some(p => p.getTotalLength() > 50))""",
    )
    assert len(drawn) > 25 and all(drawn)
    assert events == []


def test_the_answer_is_on_the_first_screen(opened):
    page, _ = opened
    for locator in (page.locator(".lead").first, page.locator(".notes").first, page.locator("table").first):
        assert locator.evaluate("e => e.getBoundingClientRect().bottom + scrollY") < 860


def test_figures_open_on_what_matters(opened):
    page, _ = opened
    names = page.locator("[data-name=anions] .legendtext").all_text_contents()
    assert names[:2] == ["Layer 1: 0–5 cm", "Layer 8: 80–100 cm"]
    assert page.text_content("[data-name=anions] .ytitle") == "SO₄²⁻ (µmol/L)"
    assert page.input_value("[data-name=budget] select") == "Ca"


def test_the_selectors_choose_what_is_drawn_and_move_together(opened, example_result):
    page, events = opened
    plot = choose(page, "cations", element="Mg", layer=2)
    ours, second, measured = plot.evaluate("plot => plot.data.map(trace => Array.from(trace.y))")
    assert ours == approx(example_result.values("solution.Mg", layer=2))
    assert len(second) == 60 and measured == [30, 35]
    assert plot.locator(".ytitle").text_content() == "Mg (µmol/L)"
    assert plot.locator(".scatterlayer path.point").count() == 2
    assert "NMAE" in plot.locator(".legend").text_content()
    assert page.locator("[data-name=budget] .gtitle").text_content().startswith("Mg:")
    assert events == []


def test_a_name_stays_text(opened):
    page, events = opened
    assert page.title() == page.text_content("h1") == page.text_content(".notes li") == NAME
    assert page.locator("[data-name=measured] .legendtext").first.text_content() == NAME
    assert page.locator("img, h1 b").count() == 0 and events == []


def saved(page, chart, kind):
    with page.expect_download() as saving:
        page.click(f"[data-name={chart}] button[value={kind}]")
    return saving.value


def rows_of(download):
    return list(csv.reader(download.path().read_text("utf-8-sig").splitlines()))


def test_a_saved_svg_fits_a_column_and_says_what_it_shows(opened):
    page, events = opened
    choose(page, "tree_nutrients", element="K")
    download = saved(page, "tree_nutrients", "svg")
    root = ElementTree.parse(download.path()).getroot()
    words = " ".join(words for text in root.iterfind(".//{*}text") for words in text.itertext())
    assert download.suggested_filename == "tree_nutrients-K.svg" and root.get("width") == "85mm"
    for said in ("Nutrients in the trees", "K (kg/ha)", "2020 rules", nutsfor_py.__version__, "onerror=alert(1)>"):
        assert said in words
    assert ElementTree.parse(saved(page, "budget", "svg").path()).getroot().get("width") == "175mm"
    assert events == []


def test_a_figures_numbers_are_saved(opened, example_result):
    page, _ = opened
    choose(page, "cations", element="Mg", layer="heat map")
    header, *rows = rows_of(saved(page, "cations", "csv"))
    assert header == ["Year", "Depth (cm), top", "Depth (cm), bottom", "Mg (µmol/L)"]
    second_layer = [float(row[3]) for row in rows if row[1:3] == ["5", "15"]]
    assert second_layer == approx(example_result.values("solution.Mg", layer=2))
    header, *rows = rows_of(saved(page, "measured", "csv"))
    assert rows[0][0] == NAME and [row[2] for row in rows if row[0] == "Measured"] == ["30", "35"]
    budget = {row[0]: row[2] for row in rows_of(saved(page, "budget", "csv"))}
    assert float(budget["Deposition"]) == approx(example_result.values("fluxes.deposition_Mg").mean(), rel=1e-3)


def test_scenarios_show_their_difference_from_a_control(example_site, open_page, tmp_path):
    scenarios = {"as it is": {}, "=1+1 <i>": {"scale": {"soil.mineral_area": 9}}}
    study = nutsfor_py.load_study({"format": 1, "site": example_site, "years": 3, "scenario": scenarios})
    study.run(tmp_path / "study", workers=1)
    with open_page((tmp_path / "study" / "study.html").as_uri()) as (page, events):
        values = "plot => plot.data.map(trace => Array.from(trace.y))"
        control, other = choose(page, "pools").evaluate(values)
        assert page.text_content("[data-name=pools] .ytitle") == "Ca (kg/ha)"
        zero, gain = choose(page, "pools", control="as it is").evaluate(values)
        assert zero == [0, 0, 0] and gain[2] == approx(other[2] - control[2]) and gain[2] > 0.1
        assert page.text_content("[data-name=losses] .gtitle") == "Difference from as it is"
        assert rows_of(saved(page, "pools", "csv"))[-1][0] == "'=1+1 <i>" and events == []
