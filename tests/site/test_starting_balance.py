"""The warning of an exchanger and a solution that are far from equilibrium."""

import pytest

import nutsfor_py
from nutsfor_py.site import starting_balance


def warnings_of(site, folder):
    site.write(folder)
    return [problem for problem in nutsfor_py.check(folder) if "far from equilibrium" in problem.cause]


@pytest.mark.parametrize("rules", ["2020", "revised"])
def test_the_example_is_sound(example_site, tmp_path, rules):
    assert warnings_of(example_site.changed(rules=rules), tmp_path) == []


def test_the_originals_sites_are_named_only_where_their_ph_runs_away(reference):
    for folder in filter(lambda folder: folder.is_dir(), reference.iterdir()):
        site = nutsfor_py.load(folder)
        ph = nutsfor_py.run(site).values("solution.pH")[:12].mean(axis=0)
        named = [found.at[0] for found in starting_balance.findings(dict(site._values), "2020")]
        assert (ph[named] > 8.4).all()
        assert bool(named) == (ph.max() > 9)


def test_borrowed_selectivities_under_a_richer_subsoil(example_site, tmp_path):
    cations = example_site["soil.exchangeable"].copy()
    cations[6:] = [2.0, 0.6, 0.15, 0.05, 0.01, 1.6, 0.15]
    site = example_site.changed({"soil.exchangeable": cations, "soil.cec": cations.sum(axis=1)})
    assert nutsfor_py.run(site).values("solution.pH")[:12, 7].mean() > 9
    (warning,) = warnings_of(site, tmp_path)
    assert "layer 7" in warning.label and "layer 8" in warning.cause
    assert (warning.severity, warning.file.endswith("Soil parameters.nut")) == ("warning", True)


@pytest.mark.parametrize("name", ["soil.selectivity", "soil.selectivity.Ca", "soil.selectivity.K"])
@pytest.mark.parametrize("factor", [0.01, 100])
def test_selectivities_that_are_a_hundredfold_off(example_site, tmp_path, name, factor):
    site = example_site.changed(scale={name: factor}, layers=[3], rules="revised")
    assert ["layer 3" in warning.label for warning in warnings_of(site, tmp_path)] == [True]


def test_the_implied_ph_is_the_engines(example_site):
    site = example_site.changed(scale={"soil.selectivity.Al": 30}, rules="revised")
    first_month = nutsfor_py.run(site).values("solution.pH")[0]
    assert starting_balance.start_of(dict(site._values), "revised").ph == pytest.approx(first_month, abs=0.12)
