"""What must hold for every plausible site."""

import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nutsfor_py
from nutsfor_py.engine import simulation
from nutsfor_py.results.budgets import LEAK
from nutsfor_py.site.rules_file import RULES
from tests.sites import NO_HARVEST, arrays, harvest, plausible_sites, rebuilt, with_layers

MODES = st.booleans()
ANY_RULES = st.sampled_from(RULES)
SITES = st.builds(lambda site, rules: site.changed(rules=rules), plausible_sites(), ANY_RULES)
# Net changes, which may have either sign.
SIGNED = ("fluxes.foliar_exchange_", "cycle.som_mineralisation_", "acidity.anc")


@settings(max_examples=60)
@given(SITES, MODES)
def test_values_are_finite_and_budgets_close(site, conserve):
    result = nutsfor_py.run(site, conserve=conserve)
    assert all(np.isfinite(values).all() for name, values in arrays(result).items() if name != "acidity")
    assert max(result.budgets.closure.values()) < 1e-9


@settings(max_examples=60)
@given(SITES)
def test_conserve_has_no_leak_and_nothing_negative(site):
    result = nutsfor_py.run(site, conserve=True)
    assert not result.budgets.totals.loc[LEAK].to_numpy().any()
    assert not any("creates or loses mass" in warning for warning in result.warnings)
    table = result.tidy(*(name for name in result.tables if not name.endswith("daily")))
    negative = set(table.variable[table.value < -1e-7])  # below that, it prints as zero
    assert not {name for name in negative if not name.startswith(SIGNED)}


@given(SITES, MODES)
def test_a_longer_run_starts_like_the_shorter_one(site, conserve):
    short = arrays(nutsfor_py.run(site, conserve=conserve))
    long = arrays(nutsfor_py.run(site, conserve=conserve, end_year=site.end_year + 4, repeat_forcing=True))
    for name, values in short.items():
        # The original prints its last month's solution before evapotranspiration.
        rows = len(values) - (not conserve and site.rules != "revised" and name in ("solution", "leaching", "acidity"))
        if name != "weathering_mean":
            np.testing.assert_array_equal(long[name][:rows], values[:rows], err_msg=name)


@given(SITES, MODES, st.integers(1, 12))
def test_a_harvest_of_nothing_changes_nothing(site, conserve, month):
    with_one = nutsfor_py.run(site.changed(harvest(site.start_year + 1, month, 0)), conserve=conserve)
    np.testing.assert_equal(arrays(with_one), arrays(nutsfor_py.run(site.changed(NO_HARVEST), conserve=conserve)))


@given(SITES, MODES, st.data())
def test_the_order_of_minerals_does_not_matter(site, conserve, data):
    other = rebuilt(site, minerals=data.draw(st.permutations(range(len(site.minerals)))))
    first, second = (arrays(nutsfor_py.run(one, rules=site.rules, conserve=conserve)) for one in (site, other))
    for name in first:
        np.testing.assert_allclose(second[name], first[name], rtol=1e-6, atol=1e-7, err_msg=name)


def test_compiled_equals_uncompiled(tmp_path):
    sites = []
    settings(max_examples=6)(given(plausible_sites(years=1))(lambda site: sites.append(site)))()
    sites = [site.changed(rules=rules) for site, rules in zip(sites, RULES * 2, strict=True)]
    (tmp_path / "sites").write_bytes(pickle.dumps(sites))
    script = (
        "import nutsfor_py, pathlib, pickle, sys; file = pathlib.Path(sys.argv[1]);"
        "sites = pickle.loads(file.read_bytes());"
        "file.write_bytes(pickle.dumps([nutsfor_py.run(s, conserve=c) for s in sites for c in (False, True)]))"
    )
    command = [sys.executable, "-c", script, tmp_path / "sites"]
    subprocess.run(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, check=True)
    compiled = [nutsfor_py.run(site, conserve=conserve) for site in sites for conserve in (False, True)]
    for ours, plain in zip(compiled, pickle.loads((tmp_path / "sites").read_bytes()), strict=True):
        for name, values in arrays(plain).items():
            np.testing.assert_allclose(arrays(ours)[name], values, rtol=1e-6, atol=1e-7, err_msg=name)


def test_spans_do_not_show_in_the_result(example_site, example_result, monkeypatch):
    monkeypatch.setattr(simulation, "LAYER_YEARS_A_SPAN", 24)
    in_spans = nutsfor_py.run(example_site)
    for name, values in arrays(example_result).items():
        np.testing.assert_allclose(arrays(in_spans)[name], values, rtol=2e-7, atol=1e-9, err_msg=name)
    np.testing.assert_allclose(in_spans.budgets.totals, example_result.budgets.totals, rtol=1e-9, atol=1e-9)


def test_a_long_run_keeps_no_records_and_pickles_with_its_numbers(example_site):
    result = nutsfor_py.run(example_site, end_year=2070, repeat_forcing=True, daily=False)
    assert set(result._rows._made) == {"solution"}
    again = pickle.loads(pickle.dumps(result))
    assert (type(again), again.warnings, again.rules) == (nutsfor_py.Result, result.warnings, "2020")
    np.testing.assert_equal(arrays(again), arrays(result))


def test_threads_give_the_same_result(example_site, example_result):
    with ThreadPoolExecutor(4) as pool:
        for result in pool.map(nutsfor_py.run, [example_site] * 4):
            np.testing.assert_equal(arrays(result), arrays(example_result))


@pytest.mark.parametrize("conserve", [False, True])
@pytest.mark.parametrize("layers", [1, 20, 100])
def test_any_number_of_layers_runs_from_files_to_files(layers, conserve, tmp_path):
    with_layers(layers, years=11 if layers < 100 else 1).write(tmp_path)
    result = nutsfor_py.run(nutsfor_py.load(tmp_path), conserve=conserve)
    result.write(tmp_path / "Output data")
    assert len(list(tmp_path.glob("Output data/*/*.csv"))) == 12 + 6 * layers
    assert max(result.budgets.closure.values()) < 1e-9
    np.testing.assert_allclose(
        nutsfor_py.read_output(tmp_path).values("solution.Ca"), result.values("solution.Ca"), atol=1e-7
    )
