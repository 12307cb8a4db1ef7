import numpy as np
import pytest
from pytest import approx

import nutsfor_py
from nutsfor_py.engine.species import MONTH_STARTS


@pytest.fixture
def arriving(example_site):
    """kg/ha of an addition that arrive in each of 40 years."""

    def yearly(addition, rules, species="Ca", grams=40.078):
        study = {"site": example_site, "years": 40, "rules": rules, "base": {"additions": [addition]}}
        site = nutsfor_py.load_study(study).site("base")
        rain = np.resize(np.add.reduceat(site["weather.rain"], MONTH_STARTS[:-1], axis=1), (40, 12))
        before = np.resize(example_site[f"deposition.dry.{species}"], (40, 12))
        return ((site[f"deposition.dry.{species}"] - before) * rain).sum(axis=1) * grams * 1e-5

    return yearly


def test_lime_dissolves_by_first_order_under_the_revised_rules(arriving):
    lime = {"year": 2012, "kg_per_ha": {"Ca": 4000}}
    left = 4000 - arriving(lime, "revised").cumsum()
    assert left == approx(4000 * np.exp(-0.35 * np.arange(-1, 39).clip(0)), abs=1e-6)
    assert arriving(lime, "2021")[:4] == approx([0, 0, 4000, 0], abs=1e-6)


@pytest.mark.parametrize("rules", ["2020", "revised"])
def test_the_user_sets_the_rate_and_repeated_doses_add_up(arriving, rules):
    lime = {"year": 2010, "every": 2, "until": 2014, "kg_per_ha": {"Ca": 100}, "dissolution_rate": np.log(2)}
    assert arriving(lime, rules)[:4] == approx([50, 25, 62.5, 31.25])
    assert arriving(lime, rules).sum() == approx(300)


def test_soluble_fertiliser_arrives_at_once(arriving):
    def first_year(dose, *species):
        return arriving({"year": 2010, "kg_per_ha": dose}, "revised", *species)[0]

    assert first_year({"Ca": 100, "SO4-S": 80}) == approx(100)  # gypsum
    assert first_year({"K": 100}, "K", 39.0983) == approx(100)
    ash_and_nitrogen = {"Ca": 600, "K": 100, "PO4-P": 30, "NH4-N": 150}
    assert first_year(ash_and_nitrogen, "NH4", 14.00674) == approx(150)
    assert first_year(ash_and_nitrogen, "K", 39.0983) == approx(100 * -np.expm1(-0.35))


def test_lime_that_outlasts_the_run_is_said(studied):
    finished, _ = studied('rules = "revised"\nyears = 2\nbase.additions = [{ year = 2010, kg_per_ha = { Ca = 400 } }]')
    said = "\n".join(finished.warnings)
    assert "50 % of it has not reached the soil" in said and "While lime arrives" not in said
