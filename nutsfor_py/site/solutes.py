"""What NutsFor's soil water holds at a given pH. The engine compiles these; they also take arrays, by layer."""

import math
from typing import Any, NamedTuple

import numpy as np

Values = Any  # a number or an array

LN10 = math.log(10)
AIR_CO2 = 4e-4  # atm


class Equilibria(NamedTuple):
    """Constants of one water at one temperature, for concentrations in mol/L."""

    water: Values  # [H⁺][OH⁻]
    bicarbonate: Values  # [H⁺][HCO₃⁻]
    carbonate: Values  # [H⁺][CO₃²⁻]/[HCO₃⁻]
    gibbsite: Values  # [Al³⁺]/[H⁺]³
    aluminium_k1: float
    aluminium_k2: float


def equilibria(
    celsius: Values, co2_pressure: Values, gibbsite: Values, aluminium_k1: float, aluminium_k2: float
) -> Equilibria:
    t = celsius + 273.15
    log_henry = -12.59 + 2198 / t + 0.0126 * t
    log_k1 = 14.82 - 3401 / t - 0.0327 * t
    return Equilibria(
        np.exp(LN10 * (6.09 - 4471 / t - 0.0171 * t)),
        np.exp(LN10 * (log_henry + log_k1)) * co2_pressure,
        np.exp(LN10 * (6.53 - 2906 / t - 0.0238 * t)),
        gibbsite,
        aluminium_k1,
        aluminium_k2,
    )


def dissociated_share(ph: Values) -> Values:
    """Share of the organic acid that has lost its proton, by the Oliver equation."""
    return 1 / (1 + np.exp(LN10 * (0.96 + 0.90 * ph - 0.039 * ph * ph - ph)))


def aluminium(h: Values, k: Equilibria) -> Values:
    """Al³⁺ + AlOH²⁺ + Al(OH)₂⁺ over gibbsite, mol/L, at [H⁺] in mol/L."""
    return k.gibbsite * h * (h * h + k.aluminium_k1 * h + k.aluminium_k2)


def aluminium_charge(h: Values, k: Equilibria) -> Values:
    """The charge of those three, mol/L."""
    return k.gibbsite * h * (3 * h * h + 2 * k.aluminium_k1 * h + k.aluminium_k2)


def base_charge(per_h: Values, k: Equilibria) -> Values:
    """The charge of OH⁻, HCO₃⁻ and CO₃²⁻, mol/L, at 1/[H⁺]."""
    return (k.water + k.bicarbonate * (1 + 2 * k.carbonate * per_h)) * per_h


def calcite_solubility(celsius: Values) -> Values:
    """[Ca²⁺][CO₃²⁻], from phreeqc.dat's log K of −8.48 and enthalpy of −2.297 kcal/mol."""
    return np.exp(-8.48 * LN10 + 2297 / 1.9872 * (1 / (celsius + 273.15) - 1 / 298.15))
