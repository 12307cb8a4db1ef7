import pytest
from pytest import approx

import nutsfor_py

CHARGE = {"Ca": 2 / 40.078, "Mg": 2 / 24.305, "K": 1 / 39.098}  # molc/g


@pytest.fixture
def terms(example_site):
    def terms(changes=None, **options):
        return nutsfor_py.critical_loads(example_site.changed(changes), **options).table.iloc[0]

    return terms


def test_the_terms_are_the_means_of_the_runs_budgets(example_site, example_result):
    found = nutsfor_py.critical_loads(example_site, result=example_result).table.iloc[0]
    means = example_result.budgets.totals / 11
    deposited = means.loc["input", "rain"] + means.loc["input", "dry deposition"]
    weathered = means.loc["input", "weathering"]
    assert found.s_deposition == approx(deposited.S * 2000 / 32.06, rel=1e-3)
    assert found.n_deposition == approx(deposited.N * 1000 / 14.007, rel=1e-3)
    assert found.bc_deposition == approx(sum(1000 * deposited[ion] * CHARGE[ion] for ion in CHARGE), rel=1e-3)
    assert found.bc_weathering == approx(sum(1000 * weathered[ion] * CHARGE[ion] for ion in CHARGE), rel=1e-3)
    assert found.precipitation_excess == approx(means.loc["output", "drainage"].water, rel=1e-6)
    assert (found.al_bc_ratio, found.denitrification_fraction) == (0.8, 0.1)


@pytest.mark.parametrize(
    ("harvest", "parts"),
    [
        ({"harvest.year": 2050}, {"wood": 1, "bark": 1}),
        ({"harvest.export": [[1, 0.5, 0.2, 0]]}, {"wood": 1, "bark": 0.5, "branch": 0.2}),
        ({"harvest.export": 0}, {}),
    ],
)
def test_uptake_is_the_growth_of_what_is_harvested(terms, example_site, harvest, parts):
    """With no shortage, a part takes its increment times its target concentration."""
    plenty = {"foliage.target": 0, "wood.target": 1, "bark.target": 0.1, "branch.target": 0.2, "foliage.exudation": 0}
    plenty |= {"growth.wood": 500, "growth.bark": 60, "growth.branch": 40, "foliage.leaching": 0}
    plenty |= {f"{part}.initial": 1 for part in ("wood", "bark", "branch")}
    mol_a_hectare = {"wood": 500 * 1e-2, "bark": 60 * 0.1e-2, "branch": 40 * 0.2e-2}
    found, exported = terms(plenty | harvest), sum(share * mol_a_hectare[part] for part, share in parts.items())
    assert found.n_uptake == approx(exported, rel=1e-3)
    assert found.bc_uptake == approx((2 + 2 + 1) * exported, rel=1e-3)
    assert found.current_n_uptake == approx(sum(mol_a_hectare.values()), rel=1e-3)


def test_a_stand_that_is_bare_in_winter_is_deciduous(terms):
    assert terms({"growth.foliage_min": 0, "growth.foliage_max": 300}).al_bc_ratio == 1.7


def test_settings_replace_the_sites_terms(terms):
    found = terms(values={"bc_weathering": 900, "texture": "fine", "al_bc_ratio": 1})
    assert (found.bc_weathering, found.denitrification_fraction, found.al_bc_ratio) == (900, 0.7, 1)
    assert "not the sum" not in found.notes


def test_an_excerpt_is_refused(reference):
    with pytest.raises(nutsfor_py.NutsforError, match="incomplete"):
        nutsfor_py.critical_loads(reference / "SEDLN", result=nutsfor_py.read_output(reference / "SEDLN"))
