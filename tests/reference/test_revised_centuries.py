"""What the revised rules promise, at both reference sites over 525 years of rotations."""

import numpy as np
import pytest

import nutsfor_py
from nutsfor_py.results.budgets import LEAK
from nutsfor_py.studies.file.forcing import written_out
from tests.sites import in_rotation, limed, well_fed

POOLS = ("solution", "exchanger", "adsorbed", "som", "trees", "plant", "litter")


@pytest.fixture(params=[("SEDLN", 40), ("SEDLN", 80), ("BASHN", 40), ("BASHN", 80)], ids=str)
def site(reference, request):
    return in_rotation(nutsfor_py.load(reference / request.param[0], rules="revised"), request.param[1])


def sound_run(site):
    result = nutsfor_py.run(site, daily=False)
    ph, wood = result.values("solution.pH"), result.values("trees.wood_mass")
    assert 3 <= ph.min() <= ph.max() <= 8.4
    assert min(result[table].to_numpy().min() for table in POOLS) >= 0
    cuts = 12 * (site["harvest.year"] - site.start_year) + site["harvest.month"] - 1
    assert (np.flatnonzero(np.diff(wood) < 0) + 1).tolist() == cuts.tolist()
    assert max(result.budgets.closure.values()) < 1e-9
    assert not result.budgets.totals.loc[LEAK].to_numpy().any()
    assert len(result.warnings) == len(site.warnings)
    return result


def test_the_ph_never_jumps(site):
    assert np.abs(np.diff(sound_run(site).values("solution.pH"), axis=0)).max() <= 1.5


def test_four_tonnes_of_calcium_in_one_month_become_calcite(site):
    result = sound_run(limed(written_out(site, ["deposition.dry"])))
    assert result.values("solution.pH", layer=1)[12] > 7
    assert result.budgets.yearly.loc[(site.start_year + 1, "storage change", "calcite"), "Ca"] > 1000
    assert result.values("throughfall.pH").max() < 8.4


def test_a_rich_soil_gives_the_growth_tables_wood(site):
    result = nutsfor_py.run(well_fed(site), daily=False)
    np.testing.assert_allclose(result.values("stand.wood_growth"), 10 * site["growth.wood"], rtol=0.01, atol=0.1)
