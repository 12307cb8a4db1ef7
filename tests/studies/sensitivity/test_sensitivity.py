"""Deposition is a·wet + b·dry when the two are scaled by a and b, so every method has a known answer."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import nutsfor_py
from nutsfor_py.studies.file.factors import Factor
from nutsfor_py.studies.sensitivity import sensitivity
from tests.sites import EXAMPLE

LINEAR = """years = 1
outputs = ["budget.deposition_Ca"]
[base]
set = { deposition.rain.Ca = 30, deposition.dry.Ca = 10 }
[sensitivity]
vary = [
    { name = "wet", parameter = "deposition.rain", scale = [0.5, 1.5] },
    { name = "dry", parameter = "deposition.dry", scale = [0.5, 1.5] },
    { name = "other", parameter = "soil.mineral_area", scale = [0.5, 1.5] },
]
"""


@pytest.fixture
def deposited(example_site):
    """kg Ca/ha in the first year: mm × µmol/L × g/mol."""
    return example_site["weather.rain"][0].sum() * 40 * 40.078e-5


def test_relative_sensitivity_is_the_share_of_each_part(studied, deposited):
    table = studied(LINEAR)[1]["one_at_a_time"]
    assert table.base.tolist() == approx([deposited] * 6, rel=1e-4)
    assert table.change_percent.tolist() == approx([-37.5, 37.5, -12.5, 12.5, 0, 0])
    assert table.relative_sensitivity.tolist() == approx([0.75, 0.75, 0.25, 0.25, 0, 0])


def test_morris_finds_each_slope(studied, deposited):
    table = studied(LINEAR + "morris = { trajectories = 4 }")[1]["morris"]
    assert table.mu_star.tolist() == approx([0.75 * deposited, 0.25 * deposited, 0], rel=1e-4)
    assert table.sigma.tolist() == approx([0, 0, 0], abs=1e-5)


def test_sobol_finds_each_share_of_the_variance(studied):
    table = studied(LINEAR + "sobol = { samples = 64 }")[1]["sobol"]
    assert table.first_order.tolist() == approx([0.9, 0.1, 0], abs=0.05)  # 3² to 1²
    assert table.total.tolist() == approx([0.9, 0.1, 0], abs=0.05)


def test_monte_carlo_bands_are_the_percentiles_of_its_runs(studied, deposited, monkeypatch):
    monkeypatch.setattr(sensitivity, "VALUES_AT_A_TIME", 60)  # two years at a time
    text = LINEAR.replace("years = 1", "years = 3").replace('["budget.deposition_Ca"]', "[{}]")
    _, tables = studied(
        text.replace("[{}]", '[{ variable = "budget.deposition_Ca", years = 2010 }]') + "monte_carlo.runs = 30"
    )
    runs = tables["monte_carlo_runs"].pivot(index="run", columns="name", values="value")
    expected = deposited * (0.75 * runs.wet + 0.25 * runs.dry)
    assert runs["budget.deposition_Ca, 2010"].tolist() == approx(expected.tolist(), rel=1e-4)
    bands = tables["monte_carlo_yearly"].set_index("year")
    columns, percentiles = ["p5", "p25", "p50", "p75", "p95"], np.percentile(expected, [5, 25, 50, 75, 95])
    assert bands.loc[2010, columns].tolist() == approx(percentiles, rel=1e-4)
    assert (bands.loc[2012, columns] / bands.base[2012]).tolist() == approx(percentiles / deposited, rel=1e-4)


def test_the_seed_decides_the_draws(studied):
    first, same, other = (
        studied(f"seed = {seed}\n{LINEAR}monte_carlo.runs = 3")[1]["monte_carlo_runs"] for seed in (1, 1, 2)
    )
    assert first.equals(same) and not first.equals(other)


@pytest.mark.parametrize(
    ("distribution", "shares", "values"),
    [
        ("uniform", [0, 0.25, 1], [1, 25.75, 100]),
        ("log-uniform", [0, 0.5, 1], [1, 10, 100]),
        ("normal", [0, 0.5, 0.8423, 1], [1, 50.5, 67, 100]),  # one deviation is a sixth of the range
    ],
)
def test_distributions(distribution, shares, values):
    factor = Factor("x", ("soil.cec",), "scale", 1, 100, distribution, 1)
    assert list(map(factor.value, shares)) == approx(values, rel=1e-3)


def test_failed_runs_are_left_out_and_said(studied):
    finished, tables = studied("""years = 1
outputs = ["water.aet"]
[base]
set.soil = { wilting_point = 10, field_capacity = 30, saturation = 50 }
[sensitivity]
vary = [{ parameter = "soil.wilting_point", set = [5, 29] }, { parameter = "soil.field_capacity", set = [11, 40] }]
monte_carlo.runs = 20""")
    assert 0 < finished.failed == len(tables["failures"]) == 20 - tables["monte_carlo"].runs[0]
    assert any("left out" in warning for warning in finished.warnings)


def test_the_example_runs_as_it_is(tmp_path):
    finished = nutsfor_py.load_study(EXAMPLE.parents[1] / "studies" / "sensitivity.toml").run(tmp_path)
    assert (finished.runs, finished.failed) == (1 + 10 + 10 * 6 + 64 * 7 + 100, 0)
    growth = pd.read_csv(tmp_path / "sobol.csv").query("output == 'stand.wood_growth'").set_index("parameter")
    assert growth.total.idxmax() == "Growth"
    assert "Elementary effects" in (tmp_path / "study.html").read_text("utf-8")


def test_too_few_sobol_samples_are_said(studied):
    few, enough = (studied(f"{LINEAR}sobol.samples = {samples}")[0].warnings for samples in (8, 256))
    assert "8 samples are too few" in few[0] and not any("Sobol:" in warning for warning in enough)


def test_a_warning_of_a_varied_run_reaches_the_user(studied):
    finished, _ = studied(LINEAR.replace('"soil.mineral_area", scale = [0.5, 1.5]', '"soil.cec", scale = [1, 2]'))
    assert any("other 2.0" in warning and "cations add up to" in warning for warning in finished.warnings)


def test_a_mean_ph_is_that_of_the_mean_hydrogen(studied, example_result):
    vary = 'sensitivity.vary = [{ parameter = "weather.pet", scale = [0.5, 2] }]'
    _, tables = studied(f'outputs = [{{ variable = "solution.pH", layer = 1 }}]\n{vary}')
    hydrogen = 10 ** -example_result.values("solution.pH", layer=1)
    assert tables["one_at_a_time"].base[0] == approx(-np.log10(hydrogen.mean()), abs=1e-5)
