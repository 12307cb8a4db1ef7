from pytest import approx


def test_each_measure_from_its_definition(example_result):
    water, held, measures = (example_result[name].iloc[100] for name in ("solution", "exchanger", "acidity"))
    cations = 2 * water.Ca + 2 * water.Mg + water.K + water.Na + water.NH4
    bases = 2 * held.Ca + 2 * held.Mg + held.K + held.Na
    assert measures.anc == approx(cations - water.NO3 - 2 * water.SO4 - water.Cl)
    assert measures.al_to_base_cations == approx(water.Al / (water.Ca + water.Mg + water.K))
    assert measures.base_saturation == approx(100 * bases / (bases + held.NH4 + 3 * held.Al + held.H))
