import pytest

import nutsfor_py


@pytest.fixture
def page(nutsfor, tmp_path):
    def page(*arguments):
        outcome = nutsfor("report", *arguments, "--out", tmp_path / "page.html", "--overwrite")
        assert outcome.code == 0, outcome.err
        return (tmp_path / "page.html").read_text("utf-8").partition("<script")[0]

    return page


def test_a_site_is_run_and_left_as_it_is(page, site_folder):
    text = page(site_folder, "--end-year", 2012)
    assert "2010 to 2012 · 8 soil layers · 2020 rules" in text and "Critical load function" in text
    assert [path.name for path in site_folder.iterdir()] == ["Input data"]


def test_the_page_says_what_made_it(page, site_folder, example_result):
    assert "mass conserved · 2021 rules" in page(site_folder, "--end-year", 2010, "--rules", 2021, "--conserve")
    example_result.write(site_folder / "Output data")
    text = page(site_folder / "Output data")
    assert "do not record their rules" in text and f"nutsfor-py {nutsfor_py.__version__}" in text


def test_an_output_folder_uses_the_inputs_beside_it(page, site_folder, example_result, tmp_path):
    example_result.write(site_folder / "Output data")
    assert "Wood grows" in page(site_folder / "Output data")
    alone = page((site_folder / "Output data").rename(tmp_path / "results"))
    assert "count stones as fine earth" in alone and "Critical load" not in alone


@pytest.mark.parametrize("change", [{"soil.stoniness": 0.5}, {"harvest.year": 2013}])
def test_inputs_that_were_edited_since_are_not_used(page, site_folder, example_result, change):
    example_result.write(site_folder / "Output data")
    nutsfor_py.load(site_folder).changed(change).write(site_folder, overwrite=True)
    text = page(site_folder / "Output data")
    assert "is not that of its run" in text and "count stones as fine earth" in text


def test_the_originals_excerpts_with_measurements_and_a_second_run(page, reference):
    observed = reference / "SEDLN" / "observed" / "LN_SED_MonthlyConc.csv"
    layers = ["--observed-layer", "Shallow=1", "--observed-layer", "Deep=8"]
    text = page(reference / "SEDLN" / "Output data", "--observed", observed, *layers, "--against", reference / "SEDLN")
    assert "NMAE, 2nd run" in text and "SO₄²⁻ in the soil solution, layer 8" in text
    assert "only the layers whose files are here: 1, 2, 4, 8" in page(reference / "BASHN" / "Output data")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere"], "no such folder"),
        (["."], "holds no NutsFor results"),
        ([".", "--conserve"], "for running a site"),
        (["site", "--out", "old.html"], "already exists"),
        (["site", "--out", "site/Input data/Weather data.nut", "--overwrite"], "ends in .html"),
        (["site", "--observed-layer", "Top=1"], "Name that with --observed"),
        (["site", "--observed", "old.html", "--observed-layer", "Top"], "Shallow=1"),
        (["site", "--observed", "nothing.csv"], "nothing.csv"),
        (["site", "--against", "nowhere"], "no such folder"),
    ],
)
def test_what_is_refused_writes_nothing(nutsfor, site_folder, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.html").write_text("mine")
    outcome = nutsfor("report", *arguments)
    assert outcome.code == 1 and message in outcome.err
    assert not (tmp_path / "report.html").exists() and (tmp_path / "old.html").read_text() == "mine"
