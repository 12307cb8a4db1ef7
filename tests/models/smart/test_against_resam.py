from pathlib import Path

import pytest

import legacy_fixtures
from nutsfor_py import run_resam, run_smart

SOLLING = Path(legacy_fixtures.__file__).parent / "resam" / "solling"
SCENARIO = SOLLING / "improved-environment.csv"
ROWS = {"pH": "pH", "Al/Bc": "Al_Bc_mol_mol", "Ca + Mg": "BC_molc_m3"}
ROWS |= {ion: f"{ion}_molc_m3" for ion in ("Al", "SO4", "NO3", "Cl")}


@pytest.fixture(scope="module")
def waters():
    """By depth, the yearly drainage water of SMART and of ReSAM."""
    resam = run_resam(SOLLING, scenario=SCENARIO, end_year=2090)["solution"].set_index("year")
    resam["BC_molc_m3"] = resam.Ca_molc_m3 + resam.Mg_molc_m3
    smart = {
        depth: run_smart(SOLLING, scenario=SCENARIO, depth=depth)["yearly"].set_index("year") for depth in (10, 90)
    }
    return {depth: (smart[depth], resam[resam.bottom_cm == depth]) for depth in smart}


def test_what_does_not_react_is_the_same_in_both(waters):
    for smart, resam in waters.values():
        assert smart.Cl_molc_m3[2050] == pytest.approx(resam.Cl_molc_m3[2050], rel=1e-6)


@pytest.mark.parametrize(("title", "column"), ROWS.items())
def test_the_docs_give_the_present_comparison(waters, title, column):
    periods = ((10, 1971, 1990), (90, 1971, 1990), (90, 2050, 2050))
    cells = [f"{model.loc[first:last, column].mean():.2f}" for depth, first, last in periods for model in waters[depth]]
    assert f"| {' | '.join([title, *cells])} |" in (Path(__file__).parents[3] / "docs" / "smart.md").read_text("utf-8")
