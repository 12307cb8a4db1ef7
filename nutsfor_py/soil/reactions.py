"""The one table of reactions in the soil solution, and how its constants follow temperature.

The inorganic constants are those of `phreeqc.dat` in PHREEQC 3.8.6 (U.S. Geological Survey). The organic acid has the
pKa values 4, 5.5 and 6.5. Its two constants for Al are assumed, at the size that triprotic analogues have.
"""

import math
from typing import NamedTuple

import numpy as np

from nutsfor_py.compiled import compiled
from nutsfor_py.soil.ions import LITRES_PER_M3

# What Al and H combine with. HCO3 is set by the soil air; the other four are limited by what is dissolved.
WATER, BICARBONATE, SULPHATE, FLUORIDE, PHOSPHATE, ORGANIC = range(6)
_LIGAND_CHARGE = (0, -1, -2, -1, -3, -3)

ZERO_CELSIUS = 273.15
_STANDARD_KELVIN = 298.15
_KJ_PER_KCAL = 4.184
_GAS_CONSTANT = 8.31446e-3  # kJ/mol/K


def _terms(*terms: float) -> tuple[float, ...]:
    """The a to f of log K = a + b·T + c/T + d·log T + e/T² + f·T², with T in K."""
    return (*terms, *[0.0] * (6 - len(terms)))


def _van_t_hoff(log_k: float, kcal: float) -> tuple[float, ...]:
    """The same terms, from log K at 25 °C and the enthalpy of the reaction in kcal/mol."""
    slope = kcal * _KJ_PER_KCAL / (_GAS_CONSTANT * math.log(10))
    return _terms(log_k + slope / _STANDARD_KELVIN, 0.0, -slope)


class Reaction(NamedTuple):
    """{species} = K · {Al³⁺}^aluminium · {H⁺}^protons · {ligand}^ligands, with activities in mol/L."""

    species: str
    aluminium: int  # 0 or 1
    protons: int
    ligand: int
    ligands: int  # at most 3
    log_k: tuple[float, ...] = _terms()


REACTIONS = (
    Reaction("Al+3", 1, 0, WATER, 0),
    Reaction("OH-", 0, -1, WATER, 0, _terms(293.29227, 0.1360833, -10576.913, -123.73158, 0, -6.996455e-5)),
    Reaction("AlOH+2", 1, -1, WATER, 0, _terms(-38.253, 0, -656.27, 14.327)),
    Reaction("Al(OH)2+", 1, -2, WATER, 0, _terms(88.5, 0, -9391.6, -27.121)),
    Reaction("Al(OH)3", 1, -3, WATER, 0, _terms(226.374, 0, -18247.8, -73.597)),
    Reaction("Al(OH)4-", 1, -4, WATER, 0, _terms(51.578, 0, -11168.9, -14.865)),
    Reaction("HCO3-", 0, 0, BICARBONATE, 1),
    Reaction("CO3-2", 0, -1, BICARBONATE, 1, _terms(-107.8871, -0.03252849, 5151.79, 38.92561, -563713.9)),
    Reaction("SO4-2", 0, 0, SULPHATE, 1),
    Reaction("AlSO4+", 1, 0, SULPHATE, 1, _van_t_hoff(3.5, 2.29)),
    Reaction("F-", 0, 0, FLUORIDE, 1),
    Reaction("HF", 0, 1, FLUORIDE, 1, _terms(-2.033, 0.012645, 429.01)),
    Reaction("AlF+2", 1, 0, FLUORIDE, 1, _van_t_hoff(7.0, 1.06)),
    Reaction("AlF2+", 1, 0, FLUORIDE, 2, _van_t_hoff(12.7, 1.98)),
    Reaction("AlF3", 1, 0, FLUORIDE, 3, _van_t_hoff(16.8, 2.16)),
    Reaction("PO4-3", 0, 0, PHOSPHATE, 1),
    Reaction("HPO4-2", 0, 1, PHOSPHATE, 1, _van_t_hoff(12.346, -3.53)),
    Reaction("H2PO4-", 0, 2, PHOSPHATE, 1, _van_t_hoff(19.553, -4.52)),
    Reaction("H3PO4", 0, 3, PHOSPHATE, 1, _van_t_hoff(21.721, -10.1 / _KJ_PER_KCAL)),
    Reaction("Org-3", 0, 0, ORGANIC, 1),
    Reaction("HOrg-2", 0, 1, ORGANIC, 1, _terms(6.5)),
    Reaction("H2Org-", 0, 2, ORGANIC, 1, _terms(12.0)),
    Reaction("H3Org", 0, 3, ORGANIC, 1, _terms(16.0)),
    Reaction("AlOrg", 1, 0, ORGANIC, 1, _terms(8.4)),
    Reaction("AlHOrg+", 1, 1, ORGANIC, 1, _terms(13.1)),
)

# The reactions with the soil air and with minerals.
_CO2_DISSOLVES = np.array(_terms(10.5624, -2.3547e-2, -3972.8, 0, 5.8746e5, 1.9194e-5))  # CO2(g) = CO2
_CO2_FROM_CARBONATE = np.array(_terms(464.1965, 0.09344813, -26986.16, -165.75951, 2248628.9))  # CO3 + 2 H = CO2
_CALCITE = np.array(_terms(17.118, -0.046528, -3496))  # CaCO3 = Ca + CO3
_GIBBSITE = np.array(_van_t_hoff(8.11, -22.8))  # Al(OH)3 + 3 H = Al

SPECIES = tuple(reaction.species for reaction in REACTIONS)
N_SPECIES = len(SPECIES)
FREE_ALUMINIUM, FREE_BICARBONATE, _CARBONATE = (SPECIES.index(name) for name in ("Al+3", "HCO3-", "CO3-2"))
ALUMINIUM = np.array([reaction.aluminium for reaction in REACTIONS])
PROTONS = np.array([reaction.protons for reaction in REACTIONS])
LIGAND = np.array([reaction.ligand for reaction in REACTIONS])
LIGANDS = np.array([reaction.ligands for reaction in REACTIONS])
LIGAND_CHARGE = np.array(_LIGAND_CHARGE)
CHARGE = 3 * ALUMINIUM + PROTONS + LIGANDS * LIGAND_CHARGE[LIGAND]
FIRST_SPECIES = np.searchsorted(LIGAND, np.arange(ORGANIC + 2))  # of each ligand: the table is in their order
LOG_K_TERMS = np.array([reaction.log_k for reaction in REACTIONS])


@compiled
def constant(terms: np.ndarray, celsius: float) -> float:
    """An equilibrium constant at a temperature."""
    t = celsius + ZERO_CELSIUS
    return 10.0 ** (
        terms[0] + terms[1] * t + terms[2] / t + terms[3] * math.log10(t) + terms[4] / (t * t) + terms[5] * t * t
    )


@compiled
def debye_huckel(celsius: float) -> float:
    """The A of the activity coefficients: the line through PHREEQC's 0.4979 at 10 °C and 0.5100 at 25 °C."""
    return 0.4979 + (0.5100 - 0.4979) * (celsius - 10.0) / 15.0


@compiled
def carbonic_at(celsius: float, pressure: float) -> float:
    """`Medium.carbonic` at a temperature and a pressure of CO2 in atm."""
    carbonate = constant(_CO2_DISSOLVES, celsius) * pressure / constant(_CO2_FROM_CARBONATE, celsius)  # {CO3}·{H}²
    return carbonate / constant(LOG_K_TERMS[_CARBONATE], celsius) * LITRES_PER_M3**2


@compiled
def calcite_at(celsius: float, pressure: float) -> float:
    """`Medium.calcite` at a temperature and a pressure of CO2 in atm."""
    carbonate = constant(_CO2_DISSOLVES, celsius) * pressure / constant(_CO2_FROM_CARBONATE, celsius)
    return 2.0 * constant(_CALCITE, celsius) / (carbonate * LITRES_PER_M3)


@compiled
def gibbsite_factor(celsius: float, reference: float) -> float:
    """By what to multiply a solubility of Al hydroxide that holds at the reference temperature, in °C."""
    return constant(_GIBBSITE, celsius) / constant(_GIBBSITE, reference)
