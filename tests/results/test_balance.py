import numpy as np
import pytest
from pytest import approx

import nutsfor_py
from io_formats.output.columns import NUTRIENTS
from nutsfor_py.results.balance import Balance


@pytest.fixture(scope="module")
def conserved(example_site):
    return Balance(nutsfor_py.run(example_site, conserve=True, daily=False), example_site)


@pytest.fixture(scope="module")
def from_files(conserved, tmp_path_factory):
    folder = tmp_path_factory.mktemp("output")
    conserved.result.write(folder)
    return nutsfor_py.read_output(folder)


@pytest.mark.parametrize("element", NUTRIENTS)
def test_the_arrows_balance_the_trees_and_the_water(conserved, element):
    """Neither box is closed by a remainder. The tolerance covers the files' molar masses, which differ by 0.1 %."""
    flux, means = conserved.mean_fluxes(element), conserved.result.budgets.totals[element] / 11
    into_trees = flux["uptake"] - flux["foliar_exchange"] - flux["litterfall"] - flux["residues"] - flux["export"]
    into_water = sum(flux.get(name, 0) for name in ("deposition", "weathering", "foliar_exchange", "litter_release"))
    into_water += flux["organic_release"] - flux["uptake"] - flux["exchange"] - flux["leaching"]
    assert into_trees == approx(means["storage change", "trees"], abs=2e-3 * flux["uptake"])
    assert into_water == approx(means["storage change", "soil solution"], abs=2e-3 * flux["uptake"])
    assert flux["export"] == approx(means["output", "harvest"], rel=1e-4)


@pytest.mark.parametrize("element", [*NUTRIENTS, "Na", "Cl"])
def test_the_stocks_change_as_the_budgets_say(conserved, element):
    """From the end of the first year, since the tables lack the starting state. This takes the stones out."""
    yearly = conserved.result.budgets.yearly[element].xs("storage change", level="kind").loc[2011:]
    recorded = yearly.drop(["trees", "soil solution"], level="term").sum()
    soil = conserved.soil(element)
    assert soil[-1] - soil[11] == approx(recorded, rel=2e-3, abs=2e-3)


def test_without_the_site_stones_count_as_soil(conserved):
    stones = conserved.site["soil.stoniness"]
    assert stones.min() > 0
    ratio = conserved.stocks("Ca")["exchangeable"] / Balance(conserved.result).stocks("Ca")["exchangeable"]
    assert ((1 - stones.max() < ratio) & (ratio < 1 - stones.min())).all()


@pytest.mark.parametrize("element", ["N", "K"])
def test_files_alone_tell_export_from_residues(conserved, from_files, element):
    """They miss the growth and the humification of one month, so they agree only to a tenth."""
    exact, estimated = conserved.mean_fluxes(element), Balance(from_files).mean_fluxes(element)
    for name in ("export", "residues"):
        assert estimated[name] == approx(exact[name], rel=0.1)
    assert estimated["leaching"] == approx(exact["leaching"], rel=1e-4)


def test_a_harvest_is_found_with_or_without_the_site(conserved, from_files):
    for balance in (conserved, Balance(from_files)):
        assert np.flatnonzero(balance.harvests.months).tolist() == [6 * 12 + 10]


def test_lost_growth_is_put_down_to_the_nutrient_that_lacks(example_site):
    def lost(values):
        site = example_site.changed(values, end_year=2013)
        return Balance(nutsfor_py.run(site, daily=False), site).wood_lost

    assert sum(lost({"wood.variation": 0}).values()) == approx(0, abs=1e-5)
    hungry = lost({"wood.variation": 0.9, "wood.target.Mg": 2500})
    assert hungry["Mg"] > 0.3 and hungry["Mg"] > 0.9 * sum(hungry.values())


def test_another_sites_run_is_refused(example_site, reference):
    with pytest.raises(nutsfor_py.NutsforError, match="not a run of"):
        Balance(nutsfor_py.read_output(reference / "SEDLN"), example_site)
