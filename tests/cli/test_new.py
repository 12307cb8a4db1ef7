"""`nutsfor new`. The tutorial's test runs it on the whole template."""

import nutsfor_py
from tests.building.field.tables import tables


def test_the_site_is_written_with_its_rules_and_its_page(nutsfor, tmp_path):
    name = "<script>alert(1)</script>"
    folder = tables(tmp_path / "tables", stand=f"name,age,latitude\n{name},40,50")
    outcome = nutsfor("new", folder, "--out", tmp_path / "site", "--end-year", 2024)
    assert (outcome.code, outcome.err) == (0, "")
    site, page = nutsfor_py.load(tmp_path / "site"), (tmp_path / "site" / "Origins.html").read_text("utf-8")
    assert (site.rules, site.end_year, site.warnings) == ("revised", 2024, ())
    assert len(list((tmp_path / "site" / "Input data").glob("*.nut"))) == 11
    assert [parameter for parameter in site if f">{parameter}<" not in page] == []
    assert name not in page


def test_the_faults_of_all_tables_are_told_and_nothing_is_written(nutsfor, tmp_path):
    folder = tables(tmp_path / "tables", soil="top,bottom\n0,10", stand="species,age\nbaobab,30")
    outcome = nutsfor("new", folder, "--out", tmp_path / "site")
    assert outcome.code == 1
    assert "has no C" in outcome.err and "baobab" in outcome.err
    assert not (tmp_path / "site").exists()


def test_the_template_never_replaces_a_users_tables(nutsfor, tmp_path):
    (tmp_path / "soil.csv").write_text("mine")
    assert nutsfor("new", "--template", tmp_path).code == 1
    assert (tmp_path / "soil.csv").read_text() == "mine"


def test_arguments_that_do_not_go_together(nutsfor, tmp_path):
    assert nutsfor("new", tmp_path).code == 2
    assert nutsfor("new", tmp_path, "--template", tmp_path / "t").code == 2
