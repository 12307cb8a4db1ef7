import numpy as np
import pandas as pd
import pytest
from pytest import approx

import nutsfor_py
from legacy_fixtures.studies import synthetic
from nutsfor_py.studies.calibration.search import confounded
from tests.sites import EXAMPLE, snapshot

AET = """[calibration]
observations = "observed.csv"
{options}
[calibration.hydrology]
observed = ["water.aet"]
fit = [{fit}]
"""
SUMMER = '{ parameter = "canopy.pet_summer_factor", set = [0.4, 1.2] }'


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """The folder of the example calibration's results."""
    return nutsfor_py.load_study(synthetic.HERE / "calibration.toml").run(tmp_path_factory.mktemp("fit")).folder


@pytest.fixture
def calibrated(studied, example_site, tmp_path):
    """Fit to the evapotranspiration of a summer factor of 0.6, with the last six years `later` times too high."""

    def run(fit, options="", later=1):
        aet = nutsfor_py.run(example_site.changed({"canopy.pet_summer_factor": 0.6})).values("water.aet")
        months = np.arange(len(aet))
        columns = {"year": 2010 + months // 12, "month": months % 12 + 1, "variable": "water.aet"}
        pd.DataFrame(columns | {"value": aet * np.where(months < 60, 1, later)}).to_csv(
            tmp_path / "observed.csv", index=False
        )
        return studied(AET.format(fit=fit, options=options))

    return run


def test_the_observations_are_those_of_the_known_values(tmp_path):
    synthetic.write_observations(tmp_path / "again.csv")
    again, stored = pd.read_csv(tmp_path / "again.csv"), pd.read_csv(synthetic.HERE / "observations.csv")
    pd.testing.assert_frame_equal(again, stored, rtol=0.01)


def test_known_values_are_recovered_from_noisy_observations(example):
    fitted = pd.read_csv(example / "parameters.csv")
    assert dict(zip(fitted.name, fitted.after, strict=True)) == approx(synthetic.SET | synthetic.SCALE, rel=0.05)
    assert [*dict.fromkeys(fitted.stage)] == [
        "hydrology",
        "throughfall",
        "organic_matter",
        "nitrogen",
        "anions",
        "cations",
    ]


def test_only_the_fitted_cells_differ(example):
    given, fitted = snapshot(EXAMPLE), snapshot(example / "fitted site")
    assert given.keys() == fitted.keys()
    cells = [pair for name in given for pair in zip(given[name].split(b"\t"), fitted[name].split(b"\t"), strict=True)]
    site = nutsfor_py.load(EXAMPLE)
    expected = sum(np.count_nonzero(site[name]) for name in synthetic.SET | synthetic.SCALE)
    assert sum(before != after for before, after in cells) == expected


def test_the_scores_are_those_of_the_written_site(example):
    observed = pd.read_csv(synthetic.HERE / "observations.csv").query("variable == 'solution.Ca' and layer == 6")
    measured = observed.value.to_numpy()[96:]
    row = pd.read_csv(example / "fit.csv").query("variable == 'solution.Ca' and layer == 6 and period == 'withheld'")
    for when, folder in (("before", EXAMPLE), ("after", example / "fitted site")):
        error = measured - nutsfor_py.run(nutsfor_py.load(folder)).values("solution.Ca", layer=6)[96:]
        assert row[f"nmae_{when}"].item() == approx(abs(error).sum() / measured.sum(), rel=1e-5)
        assert row[f"crm_{when}"].item() == approx(error.sum() / measured.sum(), rel=1e-4)


def test_the_fitted_site_runs_ten_more_years(example):
    longer = nutsfor_py.run(nutsfor_py.load(example / "fitted site"), end_year=2030, repeat_forcing=True)
    carbon = longer.values("som.C").sum(axis=1)
    row = pd.read_csv(example / "ten_more_years.csv").query("site == 'fitted' and variable == 'som.C'")
    assert (row.start.item(), row.end.item()) == approx((carbon[131], carbon[-1]))
    assert "Goodness of fit" in (example / "study.html").read_text("utf-8")


def test_withheld_years_do_not_steer_the_fit(calibrated):
    _, tables = calibrated(SUMMER, "withhold = [2015, 2020]", later=2)
    assert tables["parameters"].after.item() == approx(0.6, rel=0.01)
    assert tables["fit"].nmae_after.tolist() == approx([0, 0.5], abs=0.01)


def test_a_fit_stays_within_its_bounds_and_says_when_it_meets_one(calibrated):
    finished, tables = calibrated(SUMMER.replace("0.4", "0.7"))
    assert 0.7 <= tables["parameters"].after.item() < 0.705
    assert any("lower bound" in warning for warning in finished.warnings)


def test_too_many_and_useless_and_confounded_parameters_are_named(calibrated):
    others = '{ parameter = "weather.pet.91-273", scale = [0.5, 1.5] }, { parameter = "soil.pco2", set = [2, 4] }'
    said = "\n".join(calibrated(f"{SUMMER}, {others}", "runs = 105")[0].warnings)
    assert "3 parameters are fitted to 1 observed variable" in said
    assert "soil.pco2 hardly changes what was measured" in said
    assert "canopy.pet_summer_factor and weather.pet.91-273 cannot be told apart" in said
    assert "had not settled after 105 runs" in said


def test_three_effects_that_cancel_only_together_are_confounded():
    a, b, c, d = np.eye(4)
    assert confounded({"a": a, "b": b, "c": c}) == []
    assert confounded({"a": a, "b": b, "sum": a + b, "d": d}) == [("a", "b", "sum")]


def test_a_fit_that_makes_the_soil_alkaline_is_called_out(studied, example, tmp_path):
    (tmp_path / "observed.csv").write_text("date,layer,variable,value\n2014-03,1,NO3,0.01\n2015-03,1,NO3,0.02\n")
    stage = 'observed = ["solution.NO3"]\nfit = [{ parameter = "soil.nitrification_rate", scale = [0, 1] }]'
    finished, _ = studied(f'[calibration]\nobservations = "observed.csv"\nruns = 30\n[calibration.nitrogen]\n{stage}')
    assert "The fit moves the median pH in layer 1 from 4.3 to 10" in finished.warnings[0]
    assert "median pH" not in (example / "study.json").read_text()


def test_a_stage_that_gets_worse_is_said(calibrated):
    finished, _ = calibrated(SUMMER.replace("0.4, 1.2", "1.5, 2"), "runs = 20\nwithhold = 2020")
    said = "\n".join(finished.warnings)
    assert "hydrology: the calibration makes this stage's mean NMAE worse" in said
    assert "makes the withheld years worse" in said
