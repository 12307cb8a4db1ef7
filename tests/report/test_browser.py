"""The page as a reader meets it, in headless Chromium."""

import shutil
from xml.etree import ElementTree

import pytest
from pytest import approx

import nutsfor_py
from nutsfor_py.results import Result

NAME = "<b>Wood</b> & </script><img src=x onerror=alert(1)> $x$ %{y}"


@pytest.fixture(scope="module")
def opened(example_site, example_result, tmp_path_factory):
    """The page, and a list of every error, dialog and request that it has caused."""
    api = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if chromium is None:
        pytest.skip("there is no Chromium on the PATH")
    folder = tmp_path_factory.mktemp("page")
    (folder / "observed.csv").write_text("date,layer,variable,value\n2011-03,2,Mg,30\n2012-05,2,Mg,35\n")
    observed = nutsfor_py.read_observations(folder / "observed.csv")
    first = Result(NAME, example_result._rows, [NAME], example_result.budgets)
    second = nutsfor_py.run(example_site, conserve=True, end_year=2014)
    nutsfor_py.write_report(first, folder / "report.html", site=example_site, observed=observed, against=second)

    address, events = (folder / "report.html").as_uri(), []
    with api.sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(viewport={"width": 1400, "height": 860})
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type in ("error", "warning") and events.append(message.text))
        page.on("pageerror", lambda error: events.append(str(error)))
        page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url.startswith((address, "blob:", "data:")) or events.append(sent.url))
        page.goto(address)
        page.wait_for_selector("body[data-state=ready]")
        yield page, events


def choose(page, chart, **choices):
    for selector, option in choices.items():
        page.select_option(f"[data-name={chart}] select[name={selector}]", str(option))
        page.wait_for_selector("body[data-state=ready]")
    return page.locator(f"[data-name={chart}] .plot")


def test_every_chart_draws_data(opened):
    page, events = opened
    drawn = page.eval_on_selector_all(
        ".chart",
        "charts => charts.map(c => [...c.querySelectorAll('path.js-line')].some(p => p.getTotalLength() > 50))",
    )
    assert len(drawn) > 25 and all(drawn)
    assert events == []


def test_the_answer_is_on_the_first_screen(opened):
    page, _ = opened
    for locator in (page.locator(".lead").first, page.locator(".notes").first, page.locator("table").first):
        assert locator.evaluate("e => e.getBoundingClientRect().bottom + scrollY") < 860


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


def test_a_figure_is_saved_as_svg(opened):
    page, events = opened
    with page.expect_download() as saving:
        page.click("[data-name=biomass] .bar button")
    words = "".join(ElementTree.parse(saving.value.path()).getroot().itertext())
    assert saving.value.suggested_filename == "biomass.svg"
    assert "Standing biomass" in words and "Dry weight (kg/ha)" in words
    assert events == []
