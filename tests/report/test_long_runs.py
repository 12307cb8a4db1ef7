"""Centuries of rotations, whose means must not beat against either cycle."""

import numpy as np
import pytest
from pytest import approx

import nutsfor_py
from nutsfor_py.report.timeline import Timeline
from nutsfor_py.results.balance import Balance
from nutsfor_py.studies.file.rotation import EXPORTS, Rotation, Thinning


def rotated(site, years, length, **more):
    site = site.changed(end_year=site.start_year + years - 1, repeat_forcing=True)
    return nutsfor_py.run(site.changed(Rotation(length, **more).tables(site)), daily=False)


@pytest.fixture(scope="module")
def whole_trees(example_site):
    thinnings = (Thinning(19, 0.25, None),)  # half way round, so that only its size tells it from the felling
    return rotated(example_site, 525, 40, fallow=2, start_age=30, thinnings=thinnings, export=EXPORTS["whole-tree"])


def drawn(result, values, *, smoothed=True):
    time = Timeline([Balance(result, result._site)], smoothed=smoothed)
    return time, *time.averaged(result.first_year, "year", values)


def test_what_repeats_with_the_rotation_is_drawn_as_repeating(whole_trees):
    time, _, y = drawn(whole_trees, np.arange(525.0) % 42)
    assert time.title == "Year (running means of 11 years)"
    assert y[42:] == approx(y[:-42]) and np.ptp(y) > 25


def test_the_last_mean_is_as_long_as_the_others(whole_trees, example_site):
    for result in (whole_trees, nutsfor_py.run(example_site, end_year=2534, repeat_forcing=True, daily=False)):
        rain = nutsfor_py.figure(result, "water").data[0]
        assert np.ptp(rain.y) < 1e-3 and rain.x[-1] == 2529


def test_rotations_too_short_to_draw_are_averaged_whole(example_site):
    result = rotated(example_site, 1100, 7)
    for smoothed in (True, False):
        time, _, y = drawn(result, np.arange(1100.0) % 7, smoothed=smoothed)
        assert time.window % 7 == 0 and y == approx(np.full(len(y), 3.0))


def test_residues_are_named_only_where_there_are_some(whole_trees, example_result, tmp_path):
    for name, result, named in (("whole", whole_trees, False), ("bole", example_result, True)):
        nutsfor_py.write_report(result, tmp_path / f"{name}.html")
        page = (tmp_path / f"{name}.html").read_text("utf-8").partition("</script>")[0]
        assert ("residues" in page.lower()) == named
