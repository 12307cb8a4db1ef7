"""The choice of rules in a study, and the warnings of its runs."""

import json

import pytest
from pytest import approx

import nutsfor_py
from nutsfor_py import InputError, NutsforError
from nutsfor_py.studies.run_warnings import run_warnings

ROTATION = "years = 25\nbase.rotation = { length = 10, start_age = 5 }\n"


def test_a_scenario_overrides_the_study_and_the_study_its_site(study_file, site_folder):
    (site_folder / "nutsfor.toml").write_text('format = 1\nrules = "revised"')
    scenarios = '[scenario.a]\n[scenario.b]\nrules = "2020"'

    def rules(top, **given):
        study = nutsfor_py.load_study(study_file(f"{top}\n{scenarios}"), **given)
        return [study.site(name).rules for name in "ab"]

    assert rules("") == ["revised", "2020"]
    assert rules("rules = 2021") == rules('base.rules = "2021"') == ["2021", "2020"]
    assert rules('rules = "2020"\nbase.rules = "2020"', rules="2021") == ["2021", "2020"]


@pytest.mark.parametrize(
    ("text", "words"),
    [('rules = "2022"', "revised"), ("rules = [2020, 2021]", "grid.rules"), ("base.set.rules = 2021", "no parameter")],
)
def test_wrong_rules_are_refused_with_their_line(study_file, text, words):
    with pytest.raises(InputError, match=words) as refusal:
        nutsfor_py.load_study(study_file(text))
    assert refusal.value.problems[0].line == 3


def test_results_under_other_rules_are_not_taken_for_finished(study_file, tmp_path):
    path = study_file("years = 1")
    nutsfor_py.load_study(path).run(tmp_path / "out", workers=1)
    with pytest.raises(NutsforError, match="changes in: the rules"):
        nutsfor_py.load_study(path, rules="2021").run(tmp_path / "out", workers=1)


def test_a_record_without_rules_or_conclusions_still_opens(study_file, tmp_path):
    study, file = nutsfor_py.load_study(study_file("years = 1")), tmp_path / "out" / "study.json"
    study.run(file.parent, workers=1)
    record = json.loads(file.read_text())
    file.write_text(json.dumps({key: value for key, value in record.items() if key not in ("rules", "conclusions")}))
    assert study.run(file.parent).runs == 1


def test_a_rotation_says_what_it_yields_under_the_revised_rules(studied):
    finished, tables = studied(ROTATION + '[scenario.old]\n[scenario.new]\nrules = "revised"')
    exported = tables["harvests"].groupby("scenario").biomass_exported_kg_ha.sum() / 1000
    (row,) = tables["revised_yields"].itertuples()
    assert (row.exported_t_ha, row.exported_revised_t_ha) == approx((exported["old"], exported["new"]), rel=1e-5)
    assert f"changes by {round(row.exported_change_percent):+d} %" in finished.warnings[0] and finished.runs == 2
    assert "Yield under the revised rules" in (finished.folder / "study.html").read_text("utf-8")


def test_so_does_a_sensitivity_study_but_no_study_without_cuts(studied):
    vary = 'outputs = "water.aet"\nsensitivity.vary = [{ parameter = "weather.pet", scale = [0.5, 2] }]'
    assert "revised_yields" in studied(ROTATION + vary)[1]
    assert "revised_yields" not in studied("years = 2")[1]


def test_warnings_of_one_kind_are_said_once(example_site):
    high = "The pH is above 8.4 in {} layer-months, first in {} 2011."
    runs = [("a", [high.format(3, "May"), "Odd."]), ("b", ["Odd."]), ("c", [high.format("1,200", "June")])]
    assert run_warnings(runs, example_site) == [
        f"a: {high.format(3, 'May')} (Likewise, with other figures: c.)",
        "a; b: Odd.",
    ]


def test_a_thinning_reduces_growth_for_a_time_under_the_revised_rules_only(studied):
    finished, tables = studied("""years = 24
base.rotation = { length = 20, start_age = 3, thinnings = [{ age = 4, cut = 0.4 }] }
[scenario.old]
rules = "2021"
[scenario.new]
rules = "revised"
[scenario.shelterwood]
rules = "revised"
rotation.cut = 0.6""")
    yearly = tables["yearly"][tables["yearly"].variable.str.match("stand.wood_(growth|lost)")]
    potential = yearly.groupby(["year", "scenario"]).value.sum().unstack()
    share = (potential["new"] / potential["old"]).to_numpy()
    assert share[2] == approx(0.62, abs=0.01) and (share[3:12] > share[2:11]).all()
    assert [*share[:2], *share[12:22]] == approx([1] * 12, rel=1e-4)
    assert [said[:26] for said in finished.warnings if "count it as" in said] == ["shelterwood: The final cut"]
