"""A real site, untuned, beside Kros et al. (1996). docs/new-site-methods.md has the figures."""

import pytest

from benchmarks.field_trial import trial


def test_solling(shared):
    water, chemistry, new = trial(shared / "models" / "weather" / "solling.csv")
    assert new.warnings == ()
    assert list(new.layers["first_year_pH"]) == pytest.approx(list(new.layers["pit_pH"]), abs=0.1)
    assert list(water["drainage"]) == pytest.approx(list(water["reported drainage"]), rel=0.11)
    weathering = chemistry.filter(like="Weathering", axis=0).sum()
    assert weathering["ours"] == pytest.approx(weathering["reported"], rel=0.25)
