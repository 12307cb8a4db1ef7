from pathlib import Path

import pytest
from pytest import approx

import legacy_fixtures
from nutsfor_py import InputError, run_smart
from tests.models.sets.building import EXAMPLES

SETS = Path(legacy_fixtures.__file__).parent / "resam"


@pytest.mark.parametrize(
    ("depth", "drainage", "moisture", "cec", "sulphate_capacity"),
    [(10, 701, 0.398, 12.289, 0.6975), (90, 410, 0.362, 81.885, 16.8955)],
)
def test_solling_is_averaged_over_depth(depth, drainage, moisture, cec, sulphate_capacity):
    """Water is as in Table 5.3 of Kros et al. (1996); the pools are sums by hand over the set's layers."""
    layer = run_smart(SETS / "solling", depth=depth)["parameters"].iloc[0]
    assert (layer.drainage_mm, layer.water_mm) == approx((drainage, 10 * depth * moisture), rel=1e-3)
    assert (layer.CEC_molc_m2, layer.SSC_molc_m2) == approx((cec, sulphate_capacity), rel=1e-3)


def test_one_layer_keeps_its_own_isotherm():
    assert run_smart(SETS / "solling", depth=10)["parameters"].KSO4_ad_L_mol[0] == approx(500)


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_set_runs_and_its_budgets_close(name):
    found = run_smart(SETS / name)
    assert found["yearly"].pH.between(3, 5).all()
    assert found["budget"].residual_molc_ha.abs().max() < 1e-6


def test_a_scenario_runs_to_its_last_year():
    found = run_smart(SETS / "solling", scenario=SETS / "solling" / "improved-environment.csv")
    summary, years = found["summary"].iloc[0], found["yearly"].set_index("year")
    assert (summary.end_year, summary.status) == (2090, "recovers")
    assert years.N_deposition_molc_ha[2050] == approx(352 + 368)
    assert years.Cl_molc_m3[2050] == approx(950 / 4100)


@pytest.mark.parametrize(("options", "message"), [({"depth": 15}, "10, 20, 30"), ({"start_year": 1970}, "plots only")])
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        run_smart(SETS / "solling", **options)


def test_the_reports_own_constants_can_be_set():
    given = {"KAl_ox": 4e7, "fr_ni": 0.88, "KAl_ex": 0.7, "KH_ex": 4786, "KSO4_ad": 4200, "FBC_we": 39, "fr_de": 0.2}
    layer = run_smart(SETS / "solling", depth=10, values=given)["parameters"].iloc[0]
    found = [layer[next(column for column in layer.index if column.startswith(name))] for name in given]
    assert found == approx(list(given.values()))


def test_the_topsoil_does_only_its_share_of_the_profiles_nitrification():
    top, whole = (run_smart(SETS / "solling", depth=depth)["parameters"].fr_ni[0] for depth in (10, None))
    assert whole == approx(0.98) and 0.5 < top < 0.97


def test_sorbed_sulphate_starts_as_resams_does():
    """Solling's subsoil starts far below its steady state, so it keeps much of the first year's sulphate."""
    sulphur = run_smart(SETS / "solling")["budget"].query("year == 1971 and element == 'S'").iloc[0]
    assert sulphur.storage_change_molc_ha > 0.3 * sulphur.deposition_molc_ha
