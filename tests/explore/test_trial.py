import tomllib

import numpy as np
import pytest
from pytest import approx

import nutsfor_py
from nutsfor_py.explore.catalogue import catalogue, field_of
from nutsfor_py.explore.saving import save_site, save_study
from nutsfor_py.explore.trial import Trial
from nutsfor_py.studies.file.entries import Entry


def trial_of(site, *changes, **settings):
    changes = [dict(zip(("name", "operation", "value"), change, strict=True)) for change in changes]
    asked = {"years": "11", "rules": "2020", "export": "whole-tree", "changes": changes} | settings
    return Trial.read(Entry(asked, (), "", {}), site)


def test_every_member_that_the_page_offers_is_one_value_under_its_slider(example_site):
    for parameter in catalogue(example_site):
        last = [axis["members"][-1][0] for axis in parameter["axes"]]
        name = ".".join([parameter["name"], *last])
        whole, part = example_site[parameter["name"]], example_site[name]
        assert np.ravel(part)[-1] == np.ravel(whole)[-1], name
        assert np.size(part) * np.prod([len(axis["members"]) for axis in parameter["axes"]]) == np.size(whole), name
        slider = field_of(example_site, name)["sliders"]["set"]
        assert slider["min"] - slider["step"] <= np.min(part) <= np.max(part) <= slider["max"] + slider["step"], name
        assert slider["min"] < slider["max"], name


def test_changes_act_in_their_order(example_site):
    doubled, one = ("soil.cec", "scale", "2"), ("soil.cec.layer1", "set", "7,5")
    assert trial_of(example_site, doubled, one).site["soil.cec"][:2] == approx([7.5, 2 * example_site["soil.cec.2"]])
    assert trial_of(example_site, one, doubled).site["soil.cec"][0] == 15


@pytest.mark.parametrize(
    ("changes", "settings", "message"),
    [
        ([("soil.stoniness.layer2", "set", "40")], {}, "a fraction, not a percentage"),
        ([("soil.cec", "set", "1,500")], {}, "ambiguous"),
        ([("soil.cec", "set", "nan")], {}, "missing or infinite"),
        ([("soil.cec", "set", " ")], {}, "field is empty"),
        ([("soil.cek", "set", "1")], {}, "no such parameter"),
        ([], {"years": "5001"}, "from 1 to 5,000"),
        ([], {"length": "0.5"}, "a whole number"),
        ([], {"rules": "2022"}, "no rules called"),
    ],
)
def test_what_is_impossible_gets_the_usual_message(example_site, changes, settings, message):
    with pytest.raises(nutsfor_py.InputError, match=message):
        trial_of(example_site, *changes, **settings).site  # noqa: B018


def test_a_saved_site_differs_in_the_changed_cells_alone(site_folder, tmp_path):
    site = nutsfor_py.load(site_folder)
    copy = save_site(trial_of(site, ("soil.pk_gibbsite.layer3", "set", "8.125")), "copy", tmp_path)
    differing = [
        (old, new)
        for path in (site_folder / "Input data").iterdir()
        for old, new in zip(
            path.read_bytes().split(), (copy / "Input data" / path.name).read_bytes().split(), strict=True
        )
        if old != new
    ]
    assert len(differing) == 1 and b"8.125" in differing[0][1]
    assert [path.name for path in copy.iterdir()] == ["Input data"]


def test_a_saved_site_and_a_saved_study_are_the_trial(site_folder, tmp_path):
    changes = [("deposition.rain.SO4", "scale", "0.5"), ("soil.cec", "scale", "2"), ("soil.cec.layer1", "set", "30")]
    trial = trial_of(nutsfor_py.load(site_folder), *changes, years="30", rules="2021", length="12")
    path = save_study(trial, "Tèst = #1 [a]", tmp_path / "saved", site_folder)
    study = nutsfor_py.load_study(path)
    assert tomllib.loads(path.read_text("utf-8"))["site"] == "../site"
    assert (study.site("unchanged").rules, study.site("unchanged")["soil.cec.1"]) == (
        "2020",
        trial.original["soil.cec.1"],
    )
    expected = nutsfor_py.run(trial.site, daily=False).values("solution.Ca")
    for site in (study.site("Tèst = #1 [a]"), nutsfor_py.load(save_site(trial, "copy", tmp_path))):
        assert (site.rules, site.end_year, list(site["harvest.year"])) == ("2021", 2039, [2021, 2033])
        np.testing.assert_array_equal(nutsfor_py.run(site, daily=False).values("solution.Ca"), expected)


@pytest.mark.parametrize("name", ["site", "", "..", "../up", "site/Input data", "a\\b", "NUL", "a\nb", "Input data"])
def test_nothing_is_saved_over_anything_or_elsewhere(site_folder, tmp_path, name):
    before = sorted([*tmp_path.parent.iterdir(), *tmp_path.rglob("*")])
    with pytest.raises(nutsfor_py.NutsforError, match="name"):
        save_site(trial_of(nutsfor_py.load(site_folder)), name, tmp_path)
    assert sorted([*tmp_path.parent.iterdir(), *tmp_path.rglob("*")]) == before
