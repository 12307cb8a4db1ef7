"""The ions and nutrients of ReSAM and SMART, and their places in arrays. Amounts are moles of charge (mol_c)."""

import numpy as np

IONS = ("H", "Al", "Ca", "Mg", "K", "Na", "NH4", "NO3", "SO4", "Cl", "RCOO", "HCO3")
H, AL, CA, MG, K, NA, NH4, NO3, SO4, CL, RCOO, HCO3 = range(len(IONS))
N_IONS = len(IONS)
N_CATIONS = NH4 + 1  # the cations come first
CATIONS = IONS[:N_CATIONS]
BASE_CATIONS = IONS[CA : NA + 1]
DEPOSITED = IONS[CA : CL + 1]
VALENCE = np.array([1, 3, 2, 2, 1, 1, 1, 1, 2, 1, 1, 1])
SIGN = np.where(np.arange(N_IONS) < N_CATIONS, 1.0, -1.0)

# With speciation, three more solutes follow the ions: F and P in mol, and a triprotic organic acid at 3 mol_c per mol.
SOLUTES = (*IONS, "F", "PO4", "Org")
F, PO4, ORG = range(N_IONS, len(SOLUTES))
N_SOLUTES = len(SOLUTES)

NUTRIENTS = ("N", "Ca", "Mg", "K", "S")
NITROGEN = 0
N_NUTRIENTS = len(NUTRIENTS)
NUTRIENT_ION = np.array([NH4, CA, MG, K, SO4])  # the ion that mineralisation releases

ELEMENT_IONS = {
    "N": [NH4, NO3],
    "S": [SO4],
    "Ca": [CA],
    "Mg": [MG],
    "K": [K],
    "Na": [NA],
    "Cl": [CL],
    "Al": [AL],
}

M2_PER_HA = 1e4
LITRES_PER_M3 = 1e3


def ph(hydrogen: np.ndarray) -> np.ndarray:
    """pH from H in mol_c/m³."""
    return -np.log10(hydrogen / LITRES_PER_M3)


def molar_ratio(solution: np.ndarray, ion: int, others: tuple[int, ...]) -> np.ndarray:
    """Moles of one ion per mole of some others, from mol_c with ions on the last axis. Infinite without the others."""
    moles = solution / VALENCE[: solution.shape[-1]]
    with np.errstate(divide="ignore", invalid="ignore"):
        return moles[..., ion] / moles[..., list(others)].sum(axis=-1)


def al_bc_ratio(solution: np.ndarray) -> np.ndarray:
    """The molar Al/Bc ratio of critical loads. Bc is Ca + Mg + K, and by convention K counts as divalent too."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return (solution[..., AL] / 3) / (solution[..., [CA, MG, K]].sum(axis=-1) / 2)


def by_element(amounts: np.ndarray, elements: dict[str, list[int]] = ELEMENT_IONS) -> np.ndarray:
    """From ions to elements, on the last axis."""
    return np.stack([amounts[..., members].sum(axis=-1) for members in elements.values()], axis=-1) + 0.0
