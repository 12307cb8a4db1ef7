"""What the compiled core of SMART is given and records. Amounts are mol_c/m², water m, and time years.

Arrays by ion use the places of `ions`. The place of Ca holds all the base cations that take part in exchange.
"""

from typing import NamedTuple

import numpy as np

from nutsfor_py.soil.ions import LITRES_PER_M3

BASE_AFFINITY = 1 / (2 * LITRES_PER_M3)  # base cations are the reference of the exchange constants

# One plot's constants. `equilibrium.Medium` explains those that it shares.
SOIL = np.dtype(
    [
        (name, float)
        for name in (
            "held",  # water
            "drainage",  # in a year
            "cec",
            "h_affinity",
            "al_affinity",
            "base_saturation",  # at the start; NaN for a steady state
            "sulphate_capacity",
            "sulphate_affinity",
            "sulphate",  # mol_c/m³ at the start; NaN for a steady state
            "gibbsite",
            "calcite",
            "carbonate",
            "carbonic",
            "organic_acid",
            "organic_acid_constant",
            "nitrified",  # fraction
            "denitrified",  # fraction
            "immobilisation",  # in a year, whatever the C/N ratio
            "carbon",  # kg/m²
            "cn",
            "cn_minimum",
            "cn_critical",
            "critical_ratio",  # molar Al/Bc
        )
    ]
)


class Inputs(NamedTuple):
    """The plots and their forcing. A flux in a year is the plot's own value times the year's factor."""

    soil: np.ndarray  # [plot] of SOIL
    weathering: np.ndarray  # [plot, ion]
    deposition: np.ndarray  # [plot, ion], with only the sulphate that is not sea salt
    marine_sulphate: np.ndarray  # [plot]
    uptake: np.ndarray  # [plot, ion], with all N as NH4
    deposition_factor: np.ndarray  # [year, ion]
    marine_factor: np.ndarray  # [year]
    uptake_factor: np.ndarray  # [year, ion]
    drainage_factor: np.ndarray  # [year]

    def of_plots(self, chosen: np.ndarray | slice) -> "Inputs":
        by_plot = ("soil", "weathering", "deposition", "marine_sulphate", "uptake")
        return self._replace(**{name: getattr(self, name)[chosen] for name in by_plot})


class Cut(NamedTuple):
    """A change of S and N deposition: as in the scenario up to one year, then straight to a new load by another."""

    start: int  # year index
    end: int
    load: float  # non-marine S plus N, shared as in the year `start`; NaN for no change


FLUXES = (
    "deposition",
    "silicate_weathering",
    "uptake",
    "immobilisation",
    "nitrification",
    "denitrification",
    "hydroxide_carbonate",
    "leaching",
)
DEPOSITION, WEATHERING, UPTAKE, IMMOBILISATION, NITRIFICATION, DENITRIFICATION, MINERALS, LEACHING = range(len(FLUXES))


class State(NamedTuple):
    """One plot at the end of a year, or (with plot and year as first axes) the record of them all."""

    solution: np.ndarray  # [ion], mol_c/m³
    fractions: np.ndarray  # [cation]
    stores: np.ndarray  # [store]
    fluxes: np.ndarray  # [flux, ion], with the sign of their effect on the solution


HOLD, SORBED_SULPHATE, CARBONATE, CN_RATIO = range(4)
N_STORES = 4
