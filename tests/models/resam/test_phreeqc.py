"""The equilibrium of a layer against PHREEQC, given the same reactions and no activity corrections."""

import numpy as np
import pytest

from nutsfor_py.models.resam.run import simulate
from nutsfor_py.models.resam.start import by_cation
from nutsfor_py.models.sets.parameter_set import read_parameter_set
from nutsfor_py.soil import equilibrium
from nutsfor_py.soil.ions import AL, CA, CATIONS, CL, HCO3, N_CATIONS, N_IONS, VALENCE, H
from tests.models.sets.building import EXAMPLES, SETS

phreeqc = pytest.importorskip("phreeqc")

# Ammonium and bicarbonate are elements of their own, so that nothing else is made of them.
NAMES = [*CATIONS[:-1], "Amm"]
IONS = [name + ("+" if z == 1 else f"+{z}") for name, z in zip(NAMES, VALENCE, strict=False)]
SITES = [name + ("X" if z == 1 else f"X{z}") for name, z in zip(NAMES, VALENCE, strict=False)]
KCO2, PCO2, KCA = 1.5e-8, 0.005, 1.07e-6


def database(constants, solubility):
    masters = [*zip(NAMES[1:], IONS[1:], strict=True), ("Cl", "Cl-"), ("Bic", "Bic-")]
    lines = ["SOLUTION_MASTER_SPECIES", "H H+ -1 1 1", "H(0) H2 0 1", "H(1) H+ -1 1", "E e- 0 0 0"]
    lines += ["O H2O 0 16 16", "O(0) O2 0 16", "O(-2) H2O 0 16", *(f"{name} {ion} 0 1 1" for name, ion in masters)]
    lines += ["SOLUTION_SPECIES", "e- = e-; log_k 0", "H2O = H2O; log_k 0"]
    lines += ["2H2O = O2 + 4H+ + 4e-; log_k -86", "2H+ + 2e- = H2; log_k -30"]
    lines += [f"{ion} = {ion}; log_k 0; -gamma 1e12 0" for ion in (*IONS, "Cl-", "Bic-")]
    lines += ["EXCHANGE_MASTER_SPECIES", "X X-", "EXCHANGE_SPECIES", "X- = X-; log_k 0"]
    for ion, site, z, constant in zip(IONS, SITES, VALENCE, constants, strict=False):
        lines.append(f"{ion} + {z}X- = {site}; log_k {np.log10(max(constant, 1e-60)) / 2}")
    lines += ["PHASES", "Hydroxide", f"Al(OH)3 + 3H+ = Al+3 + 3H2O; log_k {np.log10(solubility)}"]
    lines += ["Gas", f"HBic = H+ + Bic-; log_k {np.log10(KCO2)}"]
    lines += ["Carbonate", f"CaBic2 = Ca+2 + 2Bic-; log_k {np.log10(KCA * PCO2)}"]
    return "\n".join([*lines, "END"])


def by_phreeqc(constants, solubility, exchangeable, chlorides, phases):
    """mol_c/m³ of the cations in solution and on the exchanger, after chlorides meet the exchanger."""
    engine = phreeqc.Phreeqc()
    assert engine.LoadDatabaseString(database(constants, solubility)) == 0, engine.GetErrorString()
    moles = 1e-3 / VALENCE[:N_CATIONS]
    script = [
        "KNOBS; -convergence_tolerance 1e-12; -iterations 400",
        f"SOLUTION 1; units mol/kgw; pH 3.5 charge; Cl {chlorides.sum() * 1e-3}",
        *(f"{name} {amount}" for name, amount in zip(NAMES[1:], (chlorides * moles)[1:], strict=True)),
        "EXCHANGE 1",
        *(f"{site} {amount}" for site, amount in zip(SITES, exchangeable * moles, strict=True) if amount),
        f"EQUILIBRIUM_PHASES 1; Gas {np.log10(PCO2)} 1",
        *(f"{phase} 0 0.05" for phase in phases),
        f"SELECTED_OUTPUT; -reset false; -high_precision true; -molalities {' '.join(IONS + SITES)}",
        "END",
    ]
    assert engine.RunString("\n".join(script)) == 0, engine.GetErrorString()
    found = np.array([column[-1] for column in engine.GetSelectedOutput().values()])
    return found.reshape(2, N_CATIONS) / moles


def by_resam(constants, solubility, exchangeable, chlorides, phases):
    """The same, for 1 m of water. A mineral that is not among `phases` can neither dissolve nor precipitate."""
    pressure, absent = np.array(PCO2), 1e60
    medium = equilibrium.Medium(*[0.0] * len(equilibrium.Medium._fields))._replace(
        water=1.0,
        cec=exchangeable.sum(),
        gibbsite=float(equilibrium.gibbsite_constant(solubility)) if "Hydroxide" in phases else absent,
        hydroxide=150.0 * ("Hydroxide" in phases),
        hydroxide_transfer=equilibrium.INSTANT * ("Hydroxide" in phases),
        calcite=float(equilibrium.calcite_constant(KCA, KCO2, pressure)) if "Carbonate" in phases else absent,
        carbonate=100.0 * ("Carbonate" in phases),
        carbonate_transfer=equilibrium.INSTANT * ("Carbonate" in phases),
        carbonic=float(equilibrium.carbonic_constant(KCO2, pressure)),
        organic_acid_constant=1.0,
    )
    total, solution, fractions = np.zeros(N_IONS), np.full(N_IONS, 0.1), np.zeros(N_CATIONS)
    total[:N_CATIONS], total[CL] = exchangeable + chlorides, chlorides.sum()
    equilibrate = getattr(equilibrium.equilibrate, "py_func", equilibrium.equilibrate)
    assert equilibrate(medium, equilibrium.exchange_affinity(constants), total, 1.0, solution, fractions) > 0
    assert solution[:N_CATIONS].sum() == pytest.approx(solution[CL] + solution[HCO3])
    return np.array([solution[:N_CATIONS], medium.cec * fractions])


def cases(name):
    """Each layer of an example, with a seeded mixture of salts and acid that is far from its equilibrium."""
    parameters = read_parameter_set(SETS / name)
    fractions = simulate(parameters.until(int(parameters.years[0]))).states.fractions[0]
    random = np.random.default_rng(5)
    for layer, constants in enumerate(by_cation(parameters, "K{}_ex", absent=1.0)):
        yield constants, parameters.layers["KAl_ox"][layer], 20 * fractions[layer], random.uniform(0.05, 1, N_CATIONS)


def largest_difference(name, phases):
    return max(
        np.abs(ours / theirs - 1)[ours > 1e-12].max()
        for case in cases(name)
        for ours, theirs in [(by_resam(*case, phases), np.maximum(by_phreeqc(*case, phases), 1e-300))]
    )


@pytest.mark.parametrize("name", EXAMPLES)
def test_exchange_agrees(name):
    assert largest_difference(name, ()) < 1e-6


@pytest.mark.parametrize("name", EXAMPLES)
def test_exchange_beside_aluminium_hydroxide_agrees(name):
    # PHREEQC's water has an activity just below 1, which ReSAM ignores: it enters the solubility to the third power.
    assert largest_difference(name, ("Hydroxide",)) < 1e-3


def test_exchange_beside_calcite_agrees():
    case = next(cases("solling"))
    ours, theirs = by_resam(*case, ("Carbonate",)), by_phreeqc(*case, ("Carbonate",))
    assert ours[0, H] < 1e-3 and ours[1, CA] > ours[1, AL]
    np.testing.assert_allclose(ours, theirs, rtol=1e-6)
