"""The chemical criteria of acidity. Each turns a critical value into the Al and H that may leach, in molc/ha/yr.

Al and H are in equilibrium with gibbsite throughout. Only Al/Bc is in Klap et al. (2000); each of the others follows
from its definition in the same way.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from nutsfor_py.soil import mass_balance
from nutsfor_py.soil.ions import LITRES_PER_M3
from nutsfor_py.soil.mass_balance import Values

AL_BC = "al_bc_ratio"


class Drainage(NamedTuple):
    """What the criteria need to know of the water that leaves the root zone, with one value for each plot."""

    water: Values  # mm/yr
    bc_leaching: Values
    ca_leaching: Values
    weathering: Values  # of Ca, Mg, K and Na
    log_k_gibbsite: Values
    k_al_exchange: Values  # mol/L
    k_h_exchange: Values  # L/mol


class Leaching(NamedTuple):
    """Critical leaching. That of the acid neutralising capacity is −(Al + H), unless a criterion keeps it above 0."""

    aluminium: Values
    protons: Values
    anc: Values


def _with_aluminium(leaching: Values, drainage: Drainage) -> Leaching:
    protons = mass_balance.critical_h_leaching(leaching, drainage.water, drainage.log_k_gibbsite)
    return Leaching(leaching, protons, -leaching - protons)


def _with_protons(molar: Values, drainage: Drainage) -> Leaching:
    aluminium = 3.0 * LITRES_PER_M3 * 10.0**drainage.log_k_gibbsite * molar**3
    return _with_aluminium(mass_balance.leaching(aluminium, drainage.water), drainage)


def _cubic_root(cubic: Values, linear: Values, total: Values) -> Values:
    """The x at which cubic·x³ + linear·x = total, where none of the three is negative."""
    scale = np.sqrt(linear / (3.0 * cubic))
    return 2.0 * scale * np.sinh(np.arcsinh(1.5 * total / (linear * scale)) / 3.0)


def _al_bc(ratio: Values, drainage: Drainage) -> Leaching:
    return _with_aluminium(mass_balance.critical_al_leaching(ratio, drainage.bc_leaching), drainage)


def _ca_al(ratio: Values, drainage: Drainage) -> Leaching:
    return _with_aluminium(mass_balance.critical_al_leaching(1.0 / ratio, drainage.ca_leaching), drainage)


def _aluminium(concentration: Values, drainage: Drainage) -> Leaching:
    return _with_aluminium(mass_balance.leaching(concentration, drainage.water), drainage)


def _ph(ph: Values, drainage: Drainage) -> Leaching:
    return _with_protons(10.0**-ph, drainage)


def _anc(concentration: Values, drainage: Drainage) -> Leaching:
    acid = np.maximum(-concentration, 0.0) / LITRES_PER_M3
    leaching = _with_protons(_cubic_root(3.0 * 10.0**drainage.log_k_gibbsite, 1.0, acid), drainage)
    return leaching._replace(anc=mass_balance.leaching(concentration, drainage.water))


def _bc_h(ratio: Values, drainage: Drainage) -> Leaching:
    """For soil with no Al hydroxide. The ratio is molar, with Bc counted as divalent."""
    protons = 0.5 * drainage.bc_leaching / ratio
    return Leaching(0.0 * protons, protons, -protons)


def _hydroxide(al_per_base_cation: Values, drainage: Drainage) -> Leaching:
    """No more Al leaves than silicates release, so the hydroxide is not used up."""
    return _with_aluminium(al_per_base_cation * drainage.weathering, drainage)


def _base_saturation(percent: Values, drainage: Drainage) -> Leaching:
    """Gaines-Thomas exchange, as in SMART: frH + frAl = 1 − frBc, where both follow from [H]·√(frBc/[Bc])."""
    bases = percent / 100.0
    cubic = np.sqrt(drainage.k_al_exchange) * 10.0**drainage.log_k_gibbsite
    product = _cubic_root(cubic, np.sqrt(drainage.k_h_exchange), 1.0 - bases)
    litres = mass_balance.leaching(LITRES_PER_M3, np.where(drainage.water == 0, np.inf, drainage.water))
    return _with_protons(product * np.sqrt(drainage.bc_leaching / (2.0 * litres * bases)), drainage)


class Criterion(NamedTuple):
    title: str
    leaching: Callable[[Values, Drainage], Leaching]


CRITERIA = {  # by the column that holds the critical value
    AL_BC: Criterion("Al/Bc", _al_bc),
    "ca_al_ratio": Criterion("Ca/Al", _ca_al),
    "critical_al": Criterion("Al", _aluminium),
    "critical_ph": Criterion("pH", _ph),
    "critical_anc": Criterion("ANC", _anc),
    "bc_h_ratio": Criterion("Bc/H", _bc_h),
    "al_weathering_ratio": Criterion("Al hydroxide", _hydroxide),
    "critical_base_saturation": Criterion("base saturation", _base_saturation),
}


def strictest(critical: Mapping[str, np.ndarray], drainage: Drainage) -> tuple[Leaching, np.ndarray]:
    """On each plot, the leaching under the strictest criterion that has a value there, and that criterion's title.

    Where one of them cannot be worked out, neither can the strictest.
    """
    plots = len(critical[AL_BC])
    found, titles = np.full((len(Leaching._fields), plots), np.nan), np.full(plots, "", dtype=object)
    unknown = np.zeros(plots, dtype=bool)
    for name, criterion in CRITERIA.items():
        if (applies := ~np.isnan(critical[name])).any():
            leaching = criterion.leaching(critical[name], drainage)
            unknown |= applies & np.isnan(leaching.anc)
            stricter = applies & ~(leaching.anc <= Leaching(*found).anc)
            found, titles[stricter] = np.where(stricter, leaching, found), criterion.title
    found[:, unknown], titles[unknown] = np.nan, ""
    return Leaching(*found), titles
