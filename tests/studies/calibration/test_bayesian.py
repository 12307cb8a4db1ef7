"""Cl in throughfall is in proportion to its deposition, so the posterior of a factor on that is known: on logarithms,
Student's t. The error's is the inverse χ².
"""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import nutsfor_py
from nutsfor_py import InputError

SALT = ["deposition.rain.Cl", "deposition.dry.Cl"]


@pytest.fixture(scope="module")
def observations(short_site, measured):
    return measured(short_site.changed(scale=dict.fromkeys(SALT, 1.5)), [("throughfall.Cl", None)], 0.2, 36)


@pytest.fixture(scope="module")
def sampled(short_site, observations, tmp_path_factory):
    fit = [{"name": "salt", "parameter": SALT, "scale": [0.2, 5]}]
    calibration = {"observations": observations, "withhold": [2011, 2012], "method": "bayesian", "fit": fit}
    study = nutsfor_py.load_study({"site": short_site, "calibration": calibration | {"draws": 500}})
    return study.run(tmp_path_factory.mktemp("posterior"), workers=1)


def test_the_posterior_is_the_one_known_in_closed_form(sampled, short_site, observations):
    ratios = np.log(pd.read_csv(observations).value[:12] / nutsfor_py.run(short_site).values("throughfall.Cl")[:12])
    squares = 0.05**2 + ((ratios - ratios.mean()) ** 2).sum()
    draws = sampled.tables["posterior"]
    assert stats.kstest(np.log(draws.salt), stats.t(12, ratios.mean(), np.sqrt(squares) / 12).cdf).statistic < 0.08
    assert stats.kstest(squares / draws["error of throughfall.Cl"] ** 2, stats.chi2(12).cdf).statistic < 0.08
    (row,) = sampled.tables["parameters"].itertuples()
    assert row.after == approx(np.exp(ratios.mean()), rel=1e-3)
    assert [row.p5, row.p50, row.p95] == approx(np.percentile(draws.salt, [5, 50, 95]), rel=1e-4)
    assert "The sampler has converged" in " ".join(sampled.conclusions)


def test_the_predictive_bands_hold_most_withheld_measurements(sampled, observations):
    bands, values = sampled.tables["predictions"], pd.read_csv(observations).value
    inside = (bands.measurement_p5 <= values) & (values <= bands.measurement_p95)
    assert (
        inside[12:].mean() >= 0.7 and f"{100 * inside[12:].mean():.0f} % of the 24 withheld" in sampled.conclusions[-1]
    )
    assert (bands.measurement_p5 < bands.model_p5).all() and {"fit", "posterior"} <= set(sampled.figures)


def test_a_short_chain_is_called_unconverged(short_site, observations):
    fit = {"parameter": SALT, "scale": [0.2, 5]}
    calibration = {"observations": observations, "method": "bayesian", "fit": fit, "runs": 320, "draws": 20}
    finished = nutsfor_py.load_study({"site": short_site, "calibration": calibration}).run(workers=1)
    assert any("has not converged" in warning for warning in finished.warnings)


def over(sampled, site, **more):
    scenarios = {name: {"rotation": {"length": 2, "export": name}} for name in ("bole-only", "whole-tree")}
    study = {"site": site, "posterior": sampled.folder, "draws": 8, "scenario": scenarios}
    return nutsfor_py.load_study(study | {"outputs": ["budget.deposition_Cl"]} | more)


def test_scenarios_run_over_the_draws_from_the_given_or_the_fitted_site(sampled, short_site):
    given, fitted = (over(sampled, site).run(workers=1) for site in (short_site, sampled.folder / "fitted site"))
    pd.testing.assert_frame_equal(given.tables["draws"], fitted.tables["draws"], rtol=1e-4)
    unfitted = nutsfor_py.run(short_site).values("fluxes.deposition_Cl").mean()
    factors = given.tables["draws"].query("measure == 'budget.deposition_Cl'").value.to_numpy() / unfitted
    assert factors[:8] == approx(factors[8:]) and np.ptp(factors) > 0.05
    assert abs(factors[:, None] / sampled.tables["posterior"].salt.to_numpy() - 1).min(axis=1).max() < 1e-4
    central = given.tables["yearly"].query("variable == 'budget.deposition_Cl'").value.mean()
    assert central / unfitted == approx(sampled.tables["parameters"].after.item(), rel=1e-4)

    chances = given.tables["chances"].set_index(["scenario", "measure"]).loc["whole-tree"]
    assert chances.share_higher[["Biomass exported", "Ca lost", "budget.deposition_Cl"]].tolist() == [1, 1, 0]
    assert '"whole-tree" has the most biomass exported' in given.conclusions[0] and "8 of 8" in given.conclusions[0]
    assert '"bole-only" has the least Ca lost' in given.conclusions[1] and given.runs == 18


def test_a_posterior_of_another_site_or_other_rules_is_noticed(sampled, short_site):
    with pytest.raises(InputError, match="neither the site that was calibrated"):
        over(sampled, short_site.changed(scale={"deposition.rain": 2}))
    warnings = over(sampled, short_site, rules="2021", draws=2).run(workers=1).warnings
    assert any("fitted under the revised rules" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("file", "text", "words"),
    [
        ("posterior.json", "{", "damaged"),
        ("posterior.json", "[]", "a table"),
        ("posterior.json", json.dumps({"format": 2}), "Upgrade"),
        ("posterior.csv", "draw,pepper\n1,1\n2,2", "does not have the columns"),
        ("posterior.csv", "draw,salt\n1,1\n2,much", "line 3"),
    ],
)
def test_a_damaged_posterior_is_refused(sampled, short_site, tmp_path, file, text, words):
    for name in ("posterior.csv", "posterior.json"):
        shutil.copy(sampled.folder / name, tmp_path)
    (tmp_path / file).write_text(text)
    with pytest.raises(InputError, match=words):
        over(sampled, short_site, posterior=tmp_path)
