import numpy as np
import pytest
from pytest import approx

import nutsfor_py
from nutsfor_py import InputError
from nutsfor_py.results.observations import Series
from nutsfor_py.studies.calibration.candidates import candidates, zones
from nutsfor_py.studies.calibration.error_model import ErrorModel, Scale
from nutsfor_py.studies.calibration.measured_series import copied_weather
from nutsfor_py.studies.calibration.setter import Setter
from nutsfor_py.studies.file.factors import changes_of

TRUE = {"soil.selectivity.K.1": 2.5, "soil.selectivity.K.2-8": 0.5}


def series(variable, layer=None, values=(1.0, 2.0, 3.0), year=2010):
    when = np.array([(year + month // 12, month % 12 + 1) for month in range(len(values))])
    return Series(variable, layer, when, np.array(values))


def calibrated(site, **calibration):
    return nutsfor_py.load_study({"site": site, "calibration": calibration}).run(workers=1)


@pytest.fixture(scope="module")
def automatic(short_site, measured):
    lab = measured(short_site.changed(scale=TRUE), [("solution.K", 1), ("solution.K", 6), ("solution.Cl", 6)], 0.05, 36)
    return calibrated(short_site, observations=lab, withhold=2012)


def test_observations_alone_find_what_was_changed_in_each_zone(automatic):
    found = automatic.tables["parameters"].set_index("parameters")
    assert found.after[list(TRUE)].to_dict() == approx(TRUE, rel=0.15)
    why = automatic.tables["candidates"].set_index("name")
    assert why.reason["Selectivity for K, layer 1"] == "Most is learnt of it from solution.K, layer 1."
    assert (why.fitted == "yes").sum() == len(found) < len(why) and "Nitrification" not in " ".join(why.index)
    assert automatic.tables["errors"].p50.tolist() == approx([0.05] * 3, abs=0.02)


def test_every_score_stands_beside_the_mean_of_the_fitted_measurements(automatic):
    pairs = automatic.tables["pairs"].query("variable == 'solution.K' and layer == 6")
    fitted, withheld = (pairs.query("period == @period").measured for period in ("calibration", "withheld"))
    row = automatic.tables["fit"].query("variable == 'solution.K' and layer == 6 and period == 'withheld'")
    assert row.nmae_baseline.item() == approx(abs(withheld - fitted.mean()).sum() / withheld.sum(), rel=1e-5)
    assert "the model beats it" in automatic.conclusions[0]
    assert not any("loses" in warning or "worse" in warning for warning in automatic.warnings)


def test_losing_to_the_mean_is_said(short_site, tmp_path):
    rows = [f"{year},{month},water.aet,{aet}" for year, aet in ((2010, 25), (2011, 50)) for month in range(1, 13)]
    (tmp_path / "flat.csv").write_text("\n".join(["year,month,variable,value", *rows]))
    fit = {"parameter": "weather.pet", "scale": [0.2, 2]}
    finished = calibrated(short_site, observations=tmp_path / "flat.csv", withhold=2011, fit=fit)
    said = " ".join(finished.warnings)
    assert "the model loses to it" in finished.conclusions[0] and "loses to the plain mean" in said


def test_a_fit_that_needs_an_impossible_ph_is_rejected(short_site, measured):
    """Na without an anion is lye."""
    lye = short_site.changed(scale={"deposition.rain.Na": 500})
    assert nutsfor_py.run(lye).values("solution.pH").max() > 9
    fit = {"parameter": "deposition.rain.Na", "scale": [1, 1000]}
    finished = calibrated(short_site, observations=measured(lye, [("throughfall.Na", None)]), fit=fit)
    assert 8.2 < nutsfor_py.run(finished.folder / "fitted site").values("solution.pH").max() <= 8.4
    assert finished.tables["parameters"].after.item() > 10
    assert any("presses the pH" in warning for warning in finished.warnings)


def test_zones_end_at_the_measured_layers():
    measured = [series("solution.K", layer) for layer in (2, 5)] + [series("solution.K", 3, [1.0])]
    assert zones(measured, 8) == [range(1, 3), range(3, 9)]
    assert len(zones([series("solution.K", layer) for layer in range(1, 21)], 20)) == 4


@pytest.mark.parametrize("rules", ["2020", "revised"])
def test_every_candidate_is_possible_at_its_bounds_and_is_set_as_a_scenario_would(example_site, rules):
    site = example_site.changed(rules=rules)
    names = ["solution.pH", "solution.NO3", "solution.SO4", "solution.K", "soil_water.moisture"]
    measured = [*(series(name, layer) for name in names for layer in (1, 4)), series("trees.wood_mass")]
    factors = [prior.factor for prior in candidates(site, measured)[0]]
    assert {"Growth", "Field capacity, layers 2-8", "Deposition of S"} <= {factor.name for factor in factors}
    values = tuple(factor.high if "Wilting" not in factor.name else factor.low for factor in factors)
    quick, plain = Setter(site, factors)(values), changes_of(zip(factors, values, strict=True)).applied(site)
    assert [name for name in site if not np.array_equal(quick[name], plain[name])] == []


def test_errors_are_logarithms_but_zero_is_no_catastrophe():
    scale = Scale.of([series("solution.K", 1, [10.0]), series("solution.pH", 1, [4.0])], [4, 1])
    scaled = scale.to(values := np.array([0, 1, 10, 20, 4.5]))
    assert np.diff(scaled[:4]) == approx([1, np.log(10), np.log(2)]) and scaled[4] == 4.5
    assert scale.back(scaled) == approx(values)


def test_errors_that_last_count_as_fewer():
    model, noise = ErrorModel.of([series("solution.K", n, np.ones(120)) for n in (1, 2)]), np.random.default_rng(1)
    worth = model.after(np.append(noise.normal(size=120), np.repeat(noise.normal(size=20), 6))).worth
    assert worth[0] == 1 and worth[1] < 0.2


def test_copied_years_of_weather_are_named(example_site):
    measured, rain = [series("solution.K", 1, np.ones(24), 2012)], example_site["weather.rain.2012"]
    assert list(copied_weather(example_site, measured, range(0))) == []
    (said,) = copied_weather(example_site.changed({"weather.rain.2013": rain}), measured, range(2013, 2014))
    assert "2012 and 2013" in said and "no independent test" in said


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"method": "bayes"}, "bayesian"),
        ({"method": "staged"}, "There is no stage"),
        ({"passes": 2}, "staged"),
        ({"withhold": [2010, 2012]}, "Leave some to fit to"),
    ],
)
def test_a_calibration_that_cannot_be_is_refused(short_site, measured, keys, words):
    with pytest.raises(InputError, match=words):
        calibrated(short_site, observations=measured(short_site, [("solution.K", 1)]), **keys)
