"""The revised equilibrium against PHREEQC, given the same reactions and no activity corrections."""

import numpy as np
import pytest

import nutsfor_py
from nutsfor_py.engine.joint_chemistry import Exchanger, Mixture, solve
from nutsfor_py.site.solutes import AIR_CO2, Equilibria, calcite_solubility, equilibria
from tests.sites import NO_HARVEST, rebuilt

phreeqc = pytest.importorskip("phreeqc")

CELSIUS = 9.0
CATIONS = {"Ca": 2, "Mg": 2, "K": 1, "Na": 1, "NH4": 1, "Al": 3, "H": 1}
NAMES = {"NH4": "Amm"}  # an element of its own, so that nothing else is made of it


def ion(name):
    return NAMES.get(name, name) + ("+" if CATIONS[name] == 1 else f"+{CATIONS[name]}")


def held(name):
    return NAMES.get(name, name) + ("X" if CATIONS[name] == 1 else f"X{CATIONS[name]}")


def database(site):
    k1, k2 = 10 ** -site["chemistry.aluminium_pk"]
    k = equilibria(CELSIUS, 1.0, 10 ** site["soil.pk_gibbsite"][0], k1, k2)
    masters = [(NAMES.get(name, name), ion(name)) for name in CATIONS if name != "H"] + [
        ("Cl", "Cl-"),
        ("Car", "Car-2"),
    ]
    species = {
        **{f"{own} = {own}": 1.0 for own in ("H+", *dict(masters).values())},
        "H2O = OH- + H+": k.water,
        "Car-2 + H+ = HCar-": 1 / k.carbonate,
        "Al+3 + H2O = AlOH+2 + H+": k1,
        "Al+3 + 2H2O = Al(OH)2+ + 2H+": k2,
    }
    lines = ["SOLUTION_MASTER_SPECIES", "H H+ -1 1 1", "H(0) H2 0 1", "H(1) H+ -1 1", "E e- 0 0 0", "O H2O 0 16 16"]
    lines += ["O(0) O2 0 16", "O(-2) H2O 0 16", *(f"{name} {own} 0 1 1" for name, own in masters)]
    lines += ["SOLUTION_SPECIES", "e- = e-; log_k 0", "H2O = H2O; log_k 0"]
    lines += ["2H2O = O2 + 4H+ + 4e-; log_k -86", "2H+ + 2e- = H2; log_k -30"]
    lines += [f"{reaction}; log_k {np.log10(constant)}; -gamma 1e12 0" for reaction, constant in species.items()]
    lines += ["EXCHANGE_MASTER_SPECIES", "X X-", "EXCHANGE_SPECIES", "X- = X-; log_k 0"]
    for name, z in CATIONS.items():  # the site's selectivities are for mmol/L
        constant = 1 if name == "H" else site[f"soil.selectivity.{name}"][0] * 1e3 ** (1 - z)
        lines.append(f"{ion(name)} + {z}X- = {held(name)}; log_k {np.log10(constant) + 6 * z}")
    lines += ["PHASES", "Gibbsite", f"Al(OH)3 + 3H+ = Al+3 + 3H2O; log_k {np.log10(k.gibbsite)}"]
    lines += ["Gas", f"H2Car = H+ + HCar-; log_k {np.log10(k.bicarbonate)}"]
    lines += ["Calcite", f"CaCar = Ca+2 + Car-2; log_k {np.log10(calcite_solubility(CELSIUS))}"]
    return "\n".join([*lines, "END"])


def closed_layer(example_site, changes):
    """One layer to which nothing happens in a month but the equilibrium."""
    nothing = [
        *("weather.rain", "weather.pet", "soil.mineral_area", "som.decomposition_rate", "som.doc_decomposition"),
        *("soil.nitrification_rate", "soil.sorption_1", "soil.adsorbed", "soil.solution", "foliage.exudation"),
        *(f"growth.{name}" for name in ("wood", "bark", "branch", "foliage_min", "foliage_max")),
    ]
    site = rebuilt(example_site, layers=[0], years=1).changed(NO_HARVEST, rules="revised")
    site = site.changed(dict.fromkeys(nothing, 0) | {"soil.temperature": CELSIUS, "soil.stoniness": 0})
    return site.changed({"soil.solution.Na": 300, "soil.solution.Cl": 300, "soil.solution.NH4": 20} | changes)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"soil.exchangeable.H": 0},
        {"soil.exchangeable.H": 0, "soil.exchangeable.Al": 0, "soil.solution.Ca": 500},
        {"soil.solution.Cl": 3000, "soil.pk_gibbsite": 9},
        {"soil.solution.Ca": 4e5, "soil.pco2": 1},
        {"soil.solution.Ca": 4e5, "soil.pco2": 50},
    ],
    ids=["acid", "no H", "no acidity", "salt and acid", "lime in air", "lime in soil air"],
)
def test_one_layer_settles_as_in_phreeqc(example_site, changes):
    site = closed_layer(example_site, changes)
    water = site["soil.field_capacity"][0] * site["soil.thickness"][0] / 10  # L/m²
    soil_per_litre = site["soil.bulk_density"][0] * site["soil.thickness"][0] / 100 / water
    moles = {name: 1e-2 * site[f"soil.exchangeable.{name}"][0] / z * soil_per_litre for name, z in CATIONS.items()}
    chloride, added = site["soil.solution.Cl"][0], {n: site[f"soil.solution.{n}"][0] for n in ("Ca", "Na", "NH4")}
    engine = phreeqc.Phreeqc()
    assert engine.LoadDatabaseString(database(site)) == 0, engine.GetErrorString()
    script = [
        "KNOBS; -convergence_tolerance 1e-12; -iterations 400",
        f"SOLUTION 1; units umol/kgw; pH 5 charge; Cl {chloride}; Na {added['Na']}; Amm {added['NH4']}",
        f"REACTION 1; CaCar 1; {added['Ca'] * 1e-6} moles",
        "EXCHANGE 1",
        *(f"{held(name)} {amount}" for name, amount in moles.items() if amount),
        f"EQUILIBRIUM_PHASES 1; Gas {np.log10(site['soil.pco2'][0] * AIR_CO2)} 5; Gibbsite 0 5; Calcite 0 0",
        "SELECTED_OUTPUT; -reset false; -high_precision true; -water",
        f"-molalities H+ Ca+2 K+ {' '.join(map(held, CATIONS))}",
        "END",
    ]
    assert engine.RunString("\n".join(script)) == 0, engine.GetErrorString()
    kilograms, h, calcium, potassium, *sorbed = (column[-1] for column in engine.GetSelectedOutput().values())

    result = nutsfor_py.run(site)
    assert result.values("solution.pH")[0, 0] == pytest.approx(-np.log10(h), abs=1e-3)
    ours = [result.values(f"solution.{name}")[0, 0] for name in ("Ca", "K")]
    assert ours == pytest.approx([1e6 * calcium, 1e6 * potassium], rel=2e-3)
    ours = [result.values(f"exchanger.{name}")[0, 0] for name in CATIONS]
    assert ours == pytest.approx(1e6 * kilograms * np.array(sorbed) / soil_per_litre, rel=2e-3, abs=1e-3)


def test_the_search_does_not_go_to_and_fro_where_calcite_begins_to_form():
    mixture = Mixture(
        (227.5897, 31.80442, 172.1889, 0.922995, 0.084611), 15.08827, 1.553312, 1.013566, 6.17e-8, 2.39259e12
    )
    exchanger = Exchanger(670.7312, (2.0, 0.7, 0.6, 0.04, 2.28e-6), 6.0)
    k = Equilibria(6.4142e-15, 3.4531e-11, 4.3124e-11, 1e7, 1e-5, 5.01e-10)
    from_near, from_far = (solve(mixture, exchanger, k, *guess) for guess in ((7.39719, -1.051057), (3.0, 8.0)))
    assert from_near == pytest.approx(from_far, abs=1e-8)
