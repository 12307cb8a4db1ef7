import numpy as np
import pytest
from pytest import approx

import nutsfor_py

TREND = 'trends = [{ parameter = "weather.temperature", years = [2010, 2030], add = 4 }]'


def test_pet_and_the_soil_follow_on_request(study_file, example_site):
    site = nutsfor_py.load_study(study_file(f"years = 22\n[base]\nfollow_warming = true\n{TREND}")).site("base")
    for year, warming in ((0, 0), (10, 2), (21, 4)):
        assert site["soil.temperature"][year] == approx(example_site["soil.temperature"][year % 11] + warming)
        more = site["weather.pet"][year].sum() / example_site["weather.pet"][year % 11].sum() - 1
        assert 0.015 * warming <= more <= 0.035 * warming


def test_what_the_user_changes_does_not_follow_too(study_file, example_site):
    text = "[base]\nfollow_warming = true\nadd.weather.temperature = 2\nscale.weather.pet = 1.5"
    site = nutsfor_py.load_study(study_file(text)).site("base")
    assert np.allclose(site["weather.pet"], 1.5 * example_site["weather.pet"])
    assert np.allclose(site["soil.temperature"], example_site["soil.temperature"] + 2)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("", "PET and the soil's temperature stay behind"),
        ("add.soil.temperature = 2", "PET stays behind"),
        ("follow_warming = false", None),
        ("follow_warming = true", None),
    ],
)
def test_what_stays_behind_is_said(studied, more, words):
    finished, _ = studied(f"years = 1\n[scenario.warm]\nadd.weather.temperature = 2\n{more}")
    assert [words in said for said in finished.warnings if "behind" in said] == [True] * bool(words)
