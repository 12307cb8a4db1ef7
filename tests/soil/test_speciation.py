"""The speciated equilibrium: against PHREEQC's saved results, against the plain one, and on random layers."""

import csv

import numpy as np
import pytest

from nutsfor_py.compiled import entry_point
from nutsfor_py.soil import equilibrium, reactions, sorption
from nutsfor_py.soil.equilibrium import INSTANT, Medium
from nutsfor_py.soil.ions import AL, CA, CL, HCO3, N_CATIONS, N_SOLUTES, NH4, NO3, ORG, PO4, RCOO, SO4, SOLUTES, F, H
from nutsfor_py.soil.speciation import new_aqueous, set_temperature

CHARGES = np.array([1, 3, 2, 2, 1, 1, 1, 1, 2, 1, 1, 1, 1, 1, 3])
AFFINITY = equilibrium.exchange_affinity(np.array([1870, 0.62, 1, 0.35, 0.21, 0.77, 1.05]))
ABSENT = 1e60
PLAIN = Medium(*[0.0] * len(Medium._fields))._replace(
    water=1.0, gibbsite=ABSENT, calcite=ABSENT, carbonic=1e-4, organic_acid_constant=1.0
)


@entry_point
def _equilibrate(medium, affinity, total, hold, solution, fractions, aqueous):
    hold = equilibrium.equilibrate(medium, affinity, total, hold, solution, fractions, aqueous[0])
    return hold, equilibrium.minerals_dissolved(medium, total, solution, fractions)


def solve(medium, total, aqueous, affinity=AFFINITY, hydrogen=0.05, hold=30.0):
    solution, fractions = np.zeros(N_SOLUTES), np.zeros(N_CATIONS)
    solution[H] = hydrogen
    hold, minerals = _equilibrate(Medium(*map(float, medium)), affinity, total, hold, solution, fractions, aqueous)
    assert np.isfinite(hold)
    return solution, fractions, minerals


def in_python(function):
    return getattr(function, "py_func", function)


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def acidic_constants(shared):
    """Table 4 of Kareinen et al. (1998), by species."""
    table = {row["reaction"]: row["log_K_ACIDIC"] for row in rows(shared / "models" / "speciation_constants.csv")}
    log_k = {reaction.split("= ")[-1].split()[0]: float(value or "-inf") for reaction, value in table.items()}
    names = ("OH-", "AlOH+2", "Al(OH)2+", "Al(OH)3", "Al(OH)4-", "AlSO4+")
    return {name: log_k[name] for name in names}


@pytest.mark.parametrize("kind", ["ideal", "davies"])
def test_every_phreeqc_case(shared, kind):
    cases = rows(shared / "models" / "speciation_cases.csv")
    assert len(cases) == 34
    for case in cases:
        celsius, pressure = 25.0 if case["constants"] == "25C" else 10.0, float(case["pCO2_atm"])
        medium = PLAIN._replace(cec=float(case["CEC"]) / 1000, carbonic=reactions.carbonic_at(celsius, pressure))
        log_k = None
        if case["constants"] == "ACIDIC":
            log_k = acidic_constants(shared)
            medium = medium._replace(carbonic=equilibrium.carbonic_constant(10 ** (-1.27 - 6.464), pressure))
        if case["log_K_hydroxide"]:
            medium = medium._replace(gibbsite=equilibrium.gibbsite_constant(10 ** float(case["log_K_hydroxide"])))
        if case["calcite"] == "1":
            medium = medium._replace(calcite=reactions.calcite_at(celsius, pressure))
        total = np.array([float(case.get(f"{name}_total", 0)) for name in SOLUTES]) * CHARGES / 1000
        aqueous = new_aqueous(1, celsius, activities=kind == "davies", log_k=log_k)
        solution, _, _ = solve(medium, total, aqueous)

        assert aqueous["pH"][0] == pytest.approx(float(case[f"pH_{kind}"]), abs=0.001), case["case"]
        found = {
            "Al3": aqueous["free_aluminium"][0] / 3,
            "Al_dissolved": solution[AL] / 3,
            "Ca_dissolved": solution[CA] / 2,
            "HCO3": solution[HCO3],
            "I": aqueous["ionic_strength"][0] * 1000,
        }
        for name, value in found.items():
            assert 1000 * value == pytest.approx(float(case[f"{name}_{kind}"]), rel=0.002), (case["case"], name)


def drawn(random):
    """A layer from anywhere in the ranges of soils, and well beyond; any solute, pool or process may be absent."""

    def some(low, high, absent=0.25):
        return 0.0 if random.random() < absent else 10 ** random.uniform(low, high)

    water, cec = some(-4, 0, 0), some(-2, 2.5, 0.1)
    total = water * np.array([some(-4, 2) for _ in SOLUTES])
    total[:N_CATIONS] += cec * random.dirichlet(np.full(N_CATIONS, 0.3)) * random.choice([0.5, 1, 1, 1.5])
    medium = Medium(
        water=water,
        cec=cec,
        sulphate_capacity=some(-3, 1),
        sulphate_affinity=some(-1, 1),
        gibbsite=some(0, 5, 0.1) or ABSENT,
        hydroxide=some(-4, 2),
        hydroxide_transfer=random.choice([some(-5, 3), INSTANT]),
        calcite=some(7, 11, 0.1) or ABSENT,
        carbonate=some(-4, 2, 0.7),
        carbonate_transfer=random.choice([some(-5, 3), INSTANT]),
        carbonic=some(-5.3, -3, 0),
        nitrifying=water * some(-3, 1),
        denitrifying=water * some(-3, 1),
        protonating=water * some(-3, 1),
        organic_acid=0.0,
        organic_acid_constant=1.0,
    )
    aqueous = new_aqueous(1, random.uniform(0, 30), inorganic_exchange=random.random() < 0.5)
    aqueous["phosphate_capacity"], aqueous["phosphate_affinity"] = some(-2, 1), some(0, 3)
    return medium, total, aqueous, AFFINITY * 10 ** random.uniform(-1.5, 1.5, N_CATIONS)


def check_drawn(random):
    medium, total, aqueous, affinity = drawn(random)
    solution, fractions, (aluminium, calcium) = solve(medium, total, aqueous, affinity, 10 ** random.uniform(-6, 1))
    record, langmuir = aqueous[0], in_python(sorption.sorbed)

    held = medium.water * solution
    held[:N_CATIONS] += medium.cec * fractions
    held[[AL, CA]] -= aluminium, calcium
    held[SO4] += langmuir(medium.sulphate_capacity, medium.sulphate_affinity, solution[SO4])
    held[PO4] += langmuir(record["phosphate_capacity"], record["phosphate_affinity"], solution[PO4])
    held[NH4] += medium.nitrifying * solution[NH4]
    held[NO3] += medium.denitrifying * solution[NO3] - medium.nitrifying * solution[NH4]
    held[[RCOO, ORG]] += medium.protonating * solution[[RCOO, ORG]]
    kept = [solute for solute in range(N_SOLUTES) if solute not in (H, HCO3)]
    scale = total + medium.water * solution + 1e-15
    scale[[AL, CA]] += abs(aluminium), abs(calcium)
    scale[NO3] += total[NH4]
    assert (np.abs(held - total) <= 1e-12 * scale)[kept].all()
    assert aluminium <= medium.hydroxide and calcium <= medium.carbonate
    assert fractions.sum() == pytest.approx(1, abs=1e-9)

    species = 1000 * record["species"]
    for ligand, solute in ((reactions.SULPHATE, SO4), (reactions.FLUORIDE, F), (reactions.ORGANIC, ORG)):
        bound = species @ (reactions.LIGANDS * (ligand == reactions.LIGAND))
        assert CHARGES[solute] * bound == pytest.approx(solution[solute], rel=1e-10, abs=0)
    cations = solution[H] + solution[CA : NH4 + 1].sum()
    net = cations - solution[[NO3, CL, RCOO]].sum() + species @ reactions.CHARGE
    assert abs(net) <= 1e-7 * (cations + species @ np.abs(reactions.CHARGE))


def test_any_layer_is_solved_from_a_cold_start_and_conserves_every_solute():
    random = np.random.default_rng(1)
    for _ in range(400):
        check_drawn(random)


@pytest.mark.parametrize("seed", [7938, 11440])
def test_dry_and_salty_layers_in_which_plain_newton_steps_circle(seed):
    check_drawn(np.random.default_rng(seed))


def test_without_complexes_or_activities_it_is_the_plain_equilibrium():
    random = np.random.default_rng(2)
    masters = ("Al+3", "HCO3-", "SO4-2", "F-", "PO4-3", "Org-3")
    off = {name: -np.inf for name in reactions.SPECIES if name not in masters}
    for _ in range(30):
        medium, total, _, affinity = drawn(random)
        total[F:] = 0
        solution, fractions, _ = solve(medium, total, new_aqueous(1, activities=False, log_k=off), affinity)
        plain, plain_fractions = np.zeros(N_SOLUTES), np.zeros(N_CATIONS)
        plain[H] = 0.05
        equilibrium.equilibrate(Medium(*map(float, medium)), affinity, total, 30.0, plain, plain_fractions)
        assert solution == pytest.approx(plain, rel=1e-7, abs=1e-30)
        assert fractions == pytest.approx(plain_fractions, rel=1e-7, abs=1e-30)


@pytest.mark.parametrize("inorganic", [False, True])
def test_the_exchanger_sees_free_or_all_inorganic_aluminium(inorganic):
    total = np.zeros(N_SOLUTES)
    total[[AL, CA, SO4, F, ORG]] = 6.0, 4.0, 0.3, 0.01, 0.1
    aqueous = new_aqueous(1, activities=False, inorganic_exchange=inorganic)
    solution, fractions, _ = solve(PLAIN._replace(cec=10.0), total, aqueous)
    free, all_inorganic = aqueous["free_aluminium"][0], aqueous["inorganic_aluminium"][0]
    assert free < 0.95 * all_inorganic < 0.9 * solution[AL]
    aluminium, calcium = (all_inorganic if inorganic else free) / 3000, solution[CA] / 2000
    assert fractions[AL] ** 2 / fractions[CA] ** 3 == pytest.approx(0.62 * aluminium**2 / calcium**3)


def test_constants_follow_temperature_and_stop_at_freezing():
    aqueous = new_aqueous(2, 25.0)
    assert np.log10(aqueous["constants"][0, reactions.SPECIES.index("OH-")]) == pytest.approx(-13.995, abs=1e-3)
    for record, celsius in zip(aqueous, (10.0, -8.0), strict=True):
        in_python(set_temperature)(record, celsius)
    for record, celsius in zip(aqueous, (10.0, 0.0), strict=True):
        assert record["constants"] == pytest.approx(new_aqueous(1, celsius)["constants"][0], rel=1e-9, abs=0)
    assert np.log10(reactions.gibbsite_factor(10.0, 25.0)) == pytest.approx(0.885, abs=1e-3)  # ΔH = −22.8 kcal/mol


def test_mineral_phosphate_dissolves_at_its_rate_until_it_is_gone():
    weathered = sorption.phosphate_weathered(0.5, 0.1, 2.0, 30.0, 0.05, 9.0, 0.4)
    concentration = sorption.dissolved_beside_sorbed(0.5 + weathered, 0.1, 2.0, 30.0)
    assert weathered == pytest.approx(0.4 * (0.05 - concentration))
    assert sorption.phosphate_weathered(0.5, 0.1, 2.0, 30.0, 0.05, 1e-4, 0.4) == 1e-4
    assert sorption.phosphate_weathered(1.9, 0.1, 2.0, 30.0, 0.05, 9.0, 0.4) == 0
