"""The live page as a user meets it, in headless Chromium."""

import pytest
from pytest import approx

import nutsfor_py

LINES = "plot => Object.fromEntries(plot.data.map(trace => [trace.name, Array.from(trace.y)]))"


@pytest.fixture(scope="module")
def opened(served, open_page):
    with open_page(served.address) as (page, events):
        yield page, events


@pytest.fixture
def page(opened):
    page, events = opened
    yield page
    page.click("#reset")
    settled(page)
    assert events == []


def settled(page):
    page.wait_for_selector("body[data-state=ready]")


def typed(page, field, text):
    page.fill(field, text)
    page.press(field, "Enter")
    settled(page)


def pick(page, words, **members):
    typed(page, "#search", words)
    for axis, member in members.items():
        page.select_option(f"#members [name={axis}]", member)


def cations(page):
    return page.locator(".plot").nth(1).evaluate(LINES)


def calcium(site, **changes):
    return approx(nutsfor_py.run(site.changed(**changes), daily=False).values("solution.Ca", layer=1), rel=1e-6)


def test_the_plots_follow_a_value_with_the_unchanged_site_behind(page, example_site):
    pick(page, "exchange capacity", layer="layer1")
    assert page.text_content("#title") == "Soil: CEC" and "cmolc/kg" in page.text_content("#range")
    typed(page, "#value", "20")
    lines = cations(page)
    assert lines["Layer 1: 0–5 cm"] == calcium(example_site, values={"soil.cec.1": 20})
    assert lines["Layer 1: 0–5 cm, Unchanged"] == calcium(example_site)
    assert page.locator(".plot").first.evaluate(LINES)["Measured"] == [30, 45, 50]
    assert "NMAE, unchanged" in page.text_content("#tables")


def test_a_slider_moves_all_layers_and_any_change_can_be_undone(page, example_site):
    fit = page.locator(".gtitle").first.text_content()
    pick(page, "soil.mineral_area")
    page.fill("#slider", "2.5")
    pick(page, "concentration in the rain", deposited="Ca")
    typed(page, "#value", "3")
    assert page.locator("#changes li").count() == 2 and "Soil: mineral area × 2.5" in page.text_content("#changes")
    page.locator("#changes button").first.click()
    settled(page)
    assert cations(page)["Layer 1: 0–5 cm"] == calcium(example_site, scale={"deposition.rain.Ca": 3})
    assert "NMAE" in fit and page.locator(".gtitle").first.text_content() != fit


def test_an_impossible_value_is_explained_beside_its_field_and_the_plots_stay(page):
    pick(page, "field capacity", layer="layer3")
    typed(page, "#value", "33")
    before = cations(page)["Layer 8: 80–100 cm"]
    typed(page, "#value", "5,81")
    assert "5.81 is below the wilting point" in page.text_content("#editor-problem")
    assert page.get_attribute("#value", "aria-invalid") == "true" and "= 33" in page.text_content("#changes")
    assert cations(page)["Layer 8: 80–100 cm"] == before
    typed(page, "#years", "<b>many</b>")
    assert '"<b>many</b>" is not a number' in page.text_content("#settings-problem")


def test_the_run_can_be_lengthened_rotated_and_saved_and_the_site_is_never_written(page, served):
    before = {path: path.read_bytes() for path in served.site.rglob("*.*")}
    page.select_option("#rules", "2021")
    page.select_option("#export", "whole-tree")
    typed(page, "#years", "60")
    typed(page, "#length", "25")
    assert page.text_content("#run") == "2010 to 2069 · 2021 rules · 25-year whole-tree rotation"
    for kind, ending in (("site", "trial 1"), ("study", "trial 1.toml")):
        page.click(f".save[value={kind}]")
        page.wait_for_function("ending => document.getElementById('saved').textContent.endsWith(ending)", arg=ending)
    assert list(nutsfor_py.load(served.site.parent / "trial 1")["harvest.year"]) == [2034, 2059]
    page.fill("#name", served.site.name)
    page.click(".save[value=site]")
    page.wait_for_selector("#save-problem:has-text('already exists')")
    assert {path: path.read_bytes() for path in served.site.rglob("*.*")} == before


def test_a_long_run_shows_progress_and_can_be_stopped(page):
    page.fill("#years", "5000")
    page.press("#years", "Enter")
    page.wait_for_selector("progress[value]:visible")
    page.evaluate("document.getElementById('stop').click()")
    settled(page)
    assert page.input_value("#years") == "11" and page.text_content("#run").startswith("2010 to 2020")


def test_a_second_tab_has_its_own_changes_and_a_reload_keeps_them(page, served, open_page):
    pick(page, "soil.mineral_area")
    typed(page, "#value", "2")
    with open_page(served.address) as (second, _):
        assert second.locator("#changes li").count() == 0
    page.reload()
    settled(page)
    assert page.locator("#changes li").count() == 1 and page.input_value("#value") == "2"


def test_it_fits_a_laptop_and_the_sites_name_stays_text(page):
    page.set_viewport_size({"width": 1366, "height": 680})
    assert page.text_content("h1") == "<img/src=x/onerror=alert(1)><b>Fir" and page.locator("img, b").count() == 0
    bottoms = page.eval_on_selector_all(".plot, .save", "all => all.map(one => one.getBoundingClientRect().bottom)")
    assert len(bottoms) == 6 and max(bottoms) <= 680
    with page.expect_download() as saving:
        page.locator("#panels button[value=svg]").nth(2).click()
    assert "pH of the soil solution" in saving.value.path().read_text("utf-8")
