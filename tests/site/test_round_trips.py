"""Writing a site and reading it back."""

import pickle
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nutsfor_py
from tests.sites import EXAMPLE, assert_same_values, plausible_sites, snapshot


def test_read_then_write_gives_the_same_bytes(example_site, tmp_path):
    example_site.write(tmp_path)
    assert snapshot(tmp_path) == snapshot(EXAMPLE)


@given(plausible_sites(years=1))
def test_any_site_comes_back_with_every_digit(site):
    with tempfile.TemporaryDirectory() as folder:
        first, second = Path(folder, "first"), Path(folder, "second")
        site.write(first)
        loaded = nutsfor_py.load(first)
        assert_same_values(loaded, site)
        assert loaded.minerals == site.minerals
        assert not [warning for warning in loaded.warnings if "original program" in warning.cause]
        loaded.write(second, tidy=True)
        assert snapshot(second) == snapshot(first)


CELLS = ["soil.cec.3", "soil.selectivity.Ca.8", "weather.rain.2012.100", "wood.target.K", "mineral.pk.Biotite.CO2"]


@given(st.sampled_from(CELLS), st.floats(1.5, 30))
def test_one_changed_value_changes_one_cell(example_site, name, value):
    with tempfile.TemporaryDirectory() as folder:
        example_site.changed({name: value}).write(folder)
        old, new = (
            b"\t".join(data for _, data in sorted(snapshot(f).items())).split(b"\t") for f in (EXAMPLE, Path(folder))
        )
        changed = [float(cell) for before, cell in zip(old, new, strict=True) if before != cell]
        assert changed == ([] if value == example_site[name] else [value])
        assert nutsfor_py.load(folder)[name] == value


def test_a_changed_copy_leaves_the_site_as_it_was(example_site):
    before = example_site["soil.cec"].copy()
    copy = example_site.changed(scale={"soil.cec": 2}, layers=[1, 3])
    np.testing.assert_array_equal(copy["soil.cec"] / before, [2, 1, 2, 1, 1, 1, 1, 1])
    np.testing.assert_array_equal(example_site["soil.cec"], before)
    with pytest.raises(ValueError, match="read-only"):
        pickle.loads(pickle.dumps(copy))["soil.cec"][0] = 1


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"soil.cce": 1}, 'Did you mean "soil.cec"'),
        ({"soil.cec.9": 1}, "a layer from 1 to 8"),
        ({"soil.cec": [1, 2]}, "shape"),
        ({"soil.cec": float("nan")}, "NaN"),
        ({"soil.field_capacity.3": 5}, "below the wilting point"),
    ],
)
def test_a_wrong_change_is_refused(example_site, values, words):
    with pytest.raises(nutsfor_py.InputError, match=words):
        example_site.changed(values)


def test_repeated_forcing_is_written_out_and_runs_the_same(example_site, tmp_path):
    site = example_site.changed(end_year=2033, repeat_forcing=True)
    site.write(tmp_path)
    assert nutsfor_py.compare(nutsfor_py.run(site), nutsfor_py.run(nutsfor_py.load(tmp_path)), exact=True)


def test_a_site_is_not_overwritten_unasked(example_site, site_folder):
    with pytest.raises(nutsfor_py.NutsforError, match="already exists"):
        example_site.changed({"soil.cec.1": 9.01}).write(site_folder)
    assert snapshot(site_folder) == snapshot(EXAMPLE)
