"""A result that cannot be true comes with a warning that counts and dates it."""

import numpy as np
import pytest

import nutsfor_py
from nutsfor_py.engine import simulation
from nutsfor_py.results.impossible import MOST_DISSOLVED
from tests.sites import harvest


def warning(result, words):
    (found,) = [text for text in result.warnings if words in text]
    return found


def place(result, mask):
    month, *layer = np.argwhere(mask)[0]
    return f"first in month {month % 12 + 1} of {result.first_year + month // 12}" + "".join(
        f", layer {i + 1}" for i in layer
    )


@pytest.mark.parametrize("rules", ["2020", "2021"])
def test_an_alkaline_soil_over_several_spans(example_site, monkeypatch, rules):
    monkeypatch.setattr(simulation, "LAYER_YEARS_A_SPAN", 16)
    result = nutsfor_py.run(example_site, rules=rules)
    above = result.values("solution.pH") > 8.4
    assert f"in {above.sum()} of 1,056 layer-months, {place(result, above)}," in warning(result, "above 8.4")


def test_soda_is_alkaline_under_the_revised_rules_too(example_site):
    result = nutsfor_py.run(example_site.changed({"deposition.rain.Na": 3e4}, rules="revised"))
    assert "more Mg, K or Na" in warning(result, "above 8.4")


@pytest.mark.parametrize("rules", ["2020", "revised"])
def test_a_layer_that_dries_out(example_site, rules):
    result = nutsfor_py.run(example_site.changed({"soil.wilting_point": 0}, rules=rules))
    ions = ("Ca", "Mg", "K", "Na", "NO3", "NH4", "SO4", "Cl", "P", "Al", "Si")
    salty = np.max([result.values(f"solution.{ion}") for ion in ions], axis=0) > MOST_DISSOLVED
    assert f"in {salty.sum()} of 1,056 layer-months, {place(result, salty)}" in warning(result, "no forest soil has")


def test_wood_that_shrinks_after_a_cut(example_site):
    short = {"soil.exchangeable.K": 1e-4, "soil.mineral_area": 1e-3, "deposition.rain.K": 0, "litter.release": 0}
    hungry = example_site.changed(harvest(2012, 9, 0.99), scale=short | {"som.release": 0, "foliage.exudation": 10})
    result = nutsfor_py.run(hungry)
    assert (np.diff(result.values("trees.wood_mass")) < 0).sum() > 1
    assert "of 132 months, first in month" in warning(result, "shrinks without a cut")
    assert not any("shrinks" in text for text in nutsfor_py.run(hungry, rules="revised").warnings)


def test_the_demo_is_a_healthy_forest(nutsfor, tmp_path):
    assert "Warning" not in nutsfor("demo", tmp_path).err
    result = nutsfor_py.run(tmp_path)
    assert (result.rules, result.warnings) == ("revised", ())
    assert 3.5 < result.values("solution.pH").min() < result.values("solution.pH").max() < 5.5


def test_a_studys_names_work_on_a_result(example_result, tmp_path):
    drained = example_result.budgets.yearly.xs(("output", "drainage"), level=["kind", "term"])["Ca"]
    table = example_result.tidy("budget.drainage_Ca")
    assert (table.value.tolist(), set(table.unit)) == (drained.tolist(), {"kg/ha/yr"})
    example_result.write(tmp_path)
    with pytest.raises(nutsfor_py.NutsforError, match="Run the site"):
        nutsfor_py.read_output(tmp_path).values("stock.organic_N")
