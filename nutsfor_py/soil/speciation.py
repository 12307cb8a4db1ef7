"""The species of a soil solution at a given H and free Al, from the table of reactions, with Davies activities.

`equilibrium.equilibrate` finds that H and that Al. Species are in mol/L here; all that is handed out is in mol_c/m³.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from nutsfor_py.compiled import compiled
from nutsfor_py.soil import reactions as r
from nutsfor_py.soil.ions import CA, CL, LITRES_PER_M3, NO3, ORG, PO4, RCOO, SO4, VALENCE, F, H
from nutsfor_py.soil.reactions import ALUMINIUM, CHARGE, FIRST_SPECIES, LIGAND, LIGANDS, N_SPECIES, PROTONS
from nutsfor_py.soil.sorption import dissolved_beside_sorbed

AQUEOUS = np.dtype(
    [
        # What a model chooses.
        ("constants", "f8", N_SPECIES),  # K of each reaction; 0 leaves the species out
        ("debye_huckel", "f8"),  # 0 makes activities equal to concentrations
        ("inorganic_exchange", "f8"),  # 1 if all inorganic Al exchanges as if it were Al³⁺, 0 if only Al³⁺ does
        ("phosphate_capacity", "f8"),  # mol/m²
        ("phosphate_affinity", "f8"),  # m³/mol
        # What the last equilibrium gave. It is the first guess of the next.
        ("pH", "f8"),  # of the activity
        ("ionic_strength", "f8"),  # mol/L
        ("free_aluminium", "f8"),  # mol_c/m³
        ("inorganic_aluminium", "f8"),  # mol_c/m³, at 3 for each Al
        ("species", "f8", N_SPECIES),  # mol/L
        # Working values.
        ("assumed_strength", "f8"),
        ("gamma", "f8", 4),  # activity coefficients, by charge
        ("conditional", "f8", N_SPECIES),  # the constants in concentrations
        ("at_ph", "f8", N_SPECIES),  # the same, times the power of the trial H
        ("dissolved", "f8", r.ORGANIC + 1),  # mol/L of each ligand in all its species
    ]
)
Aqueous = Any  # one record of AQUEOUS

_STRENGTH_TOLERANCE = 1e-4  # relative; it moves pH by less than a tenth of that
_STRONGEST = 0.5  # mol/L: Davies's equation holds up to this ionic strength, and a stronger solution is taken at it
MOLC_PER_MOLAR_AL = 3.0 * LITRES_PER_M3
_SQUARED_CHARGES = 9 * ALUMINIUM + PROTONS + LIGANDS * r.LIGAND_CHARGE[LIGAND] ** 2  # of what forms each species


class Sloped(NamedTuple):
    """A sum over the species in mol_c/m³, with its slopes against ln(free Al) and ln(H)."""

    value: float
    by_al: float
    by_h: float


def new_aqueous(
    layers: int,
    celsius: float = 10.0,
    *,
    activities: bool = True,
    inorganic_exchange: bool = False,
    log_k: Mapping[str, float] | None = None,
) -> np.ndarray:
    """A record for each layer. `log_k` replaces constants by the name of their species; −inf leaves one out."""
    aqueous = np.zeros(layers, AQUEOUS)
    aqueous["constants"] = [_in_python(r.constant)(terms, celsius) for terms in r.LOG_K_TERMS]
    for species, value in (log_k or {}).items():
        aqueous["constants"][:, r.SPECIES.index(species)] = 10.0**value
    aqueous["debye_huckel"] = _in_python(r.debye_huckel)(celsius) if activities else 0.0
    aqueous["inorganic_exchange"] = inorganic_exchange
    aqueous["ionic_strength"], aqueous["free_aluminium"] = 1e-3, 1e-3
    return aqueous


def _in_python(function: Any) -> Any:
    return getattr(function, "py_func", function)


@compiled
def set_temperature(aqueous: Aqueous, celsius: float) -> None:
    """Give every reaction the table's constant at this temperature. Frozen soil counts as 0 °C."""
    celsius = max(celsius, 0.0)
    for species in range(N_SPECIES):
        aqueous["constants"][species] = r.constant(r.LOG_K_TERMS[species], celsius)
    if aqueous["debye_huckel"] > 0.0:
        aqueous["debye_huckel"] = r.debye_huckel(celsius)


@compiled
def begin(aqueous: Aqueous, water: float, protonating: float, total: np.ndarray, solution: np.ndarray) -> None:
    """Dissolve the ligands, which does not depend on H. SO4 is already in `solution`."""
    solution[F] = total[F] / water
    solution[ORG] = total[ORG] / (water + protonating)
    solution[PO4] = dissolved_beside_sorbed(
        total[PO4], water, aqueous["phosphate_capacity"], aqueous["phosphate_affinity"]
    )
    dissolved = aqueous["dissolved"]
    dissolved[r.SULPHATE] = solution[SO4] / (2.0 * LITRES_PER_M3)
    dissolved[r.FLUORIDE] = solution[F] / LITRES_PER_M3
    dissolved[r.PHOSPHATE] = solution[PO4] / LITRES_PER_M3
    dissolved[r.ORGANIC] = solution[ORG] / (3.0 * LITRES_PER_M3)
    _set_activities(aqueous)


@compiled
def _set_activities(aqueous: Aqueous) -> None:
    """Davies: log γ = −A·z²·(√I/(1 + √I) − 0.3·I) for an ion, and 0.1·I for a neutral species."""
    strength = aqueous["assumed_strength"] = min(aqueous["ionic_strength"], _STRONGEST)
    gamma, root = aqueous["gamma"], math.sqrt(strength)
    gamma[0] = 10.0 ** (0.1 * strength) if aqueous["debye_huckel"] > 0.0 else 1.0
    gamma[1] = 10.0 ** (-aqueous["debye_huckel"] * (root / (1.0 + root) - 0.3 * strength))
    gamma[2], gamma[3] = gamma[1] ** 4, gamma[1] ** 9
    for species in range(N_SPECIES):
        correction = gamma[1] ** _SQUARED_CHARGES[species] / gamma[abs(CHARGE[species])]
        aqueous["conditional"][species] = aqueous["constants"][species] * correction


@compiled
def revise_strength(aqueous: Aqueous, solution: np.ndarray, may_change: bool) -> bool:
    """Note the pH and the ionic strength, ½·Σ c·z². True if that has changed the activity coefficients."""
    twice = solution[H] + solution[NO3] + solution[CL] + solution[RCOO]
    for ion in range(CA, NO3):
        twice += VALENCE[ion] * solution[ion]
    twice /= LITRES_PER_M3
    for species in range(N_SPECIES):
        twice += CHARGE[species] * CHARGE[species] * aqueous["species"][species]
    aqueous["ionic_strength"] = 0.5 * twice
    aqueous["pH"] = -math.log10(aqueous["gamma"][1] * solution[H] / LITRES_PER_M3)
    change = min(0.5 * twice, _STRONGEST) / aqueous["assumed_strength"] - 1.0
    if not may_change or aqueous["debye_huckel"] == 0.0 or abs(change) <= _STRENGTH_TOLERANCE:
        return False
    _set_activities(aqueous)
    return True


@compiled
def set_hydrogen(aqueous: Aqueous, hydrogen: float, bicarbonate: float) -> None:
    """Take a trial H, and the HCO3 that the soil air gives at it, both in mol_c/m³."""
    molar = hydrogen / LITRES_PER_M3
    for species in range(N_SPECIES):
        aqueous["at_ph"][species] = aqueous["conditional"][species] * molar ** PROTONS[species]
    aqueous["dissolved"][r.BICARBONATE] = bicarbonate / LITRES_PER_M3


@compiled
def _free_ligand(dissolved: float, single: float, double: float, triple: float) -> float:
    """The root of single·L + 2·double·L² + 3·triple·L³ = dissolved. Newton's steps fall to it from above."""
    free = dissolved / single
    if double == 0.0 and triple == 0.0:
        return free
    if 2.0 * double * free * free > dissolved:
        free = math.sqrt(dissolved / (2.0 * double))
    if 3.0 * triple * free * free * free > dissolved:
        free = (dissolved / (3.0 * triple)) ** (1.0 / 3.0)
    for _ in range(50):
        excess = free * (single + free * (2.0 * double + 3.0 * triple * free)) - dissolved
        step = excess / (single + free * (4.0 * double + 9.0 * triple * free))
        free -= step
        if step <= 1e-9 * free:  # the next step would be the square of this one
            break
    return free


@compiled
def _divide_ligand(aqueous: Aqueous, ligand: int, aluminium: float) -> tuple[float, float]:
    """Fill in one ligand's species. Returns the slopes of ln(free ligand) against ln(free Al) and ln(H)."""
    amounts, dissolved = aqueous["species"], aqueous["dissolved"][ligand]
    first, last = FIRST_SPECIES[ligand], FIRST_SPECIES[ligand + 1]
    single = double = triple = 0.0
    for species in range(first, last):
        amount = aqueous["at_ph"][species] * (aluminium if ALUMINIUM[species] else 1.0)
        amounts[species] = amount
        single += amount if LIGANDS[species] == 1 else 0.0
        double += amount if LIGANDS[species] == 2 else 0.0
        triple += amount if LIGANDS[species] == 3 else 0.0
    if ligand == r.WATER:
        return 0.0, 0.0
    if ligand == r.BICARBONATE or dissolved <= 0.0:
        for species in range(first, last):
            amounts[species] *= dissolved
        return 0.0, -1.0

    free = _free_ligand(dissolved, single, double, triple)
    by_ligand, by_al, by_h = 1e-300, 0.0, 0.0
    for species in range(first, last):
        count = LIGANDS[species]
        amounts[species] *= free if count == 1 else free**count
        by_ligand += count * count * amounts[species]
        by_al += count * ALUMINIUM[species] * amounts[species]
        by_h += count * PROTONS[species] * amounts[species]
    return -by_al / by_ligand, -by_h / by_ligand


@compiled
def _plus(total: Sloped, amount: float, by_al: float, by_h: float) -> Sloped:
    return Sloped(total.value + amount, total.by_al + amount * by_al, total.by_h + amount * by_h)


@compiled
def speciate(aqueous: Aqueous, free_aluminium: float) -> tuple[Sloped, Sloped, Sloped]:
    """Fill in the species. Returns the dissolved Al, the Al that the exchanger sees, and the species' net charge."""
    dissolved = inorganic = charge = Sloped(0.0, 0.0, 0.0)
    for ligand in range(r.ORGANIC + 1):
        if ligand == r.ORGANIC:
            inorganic = dissolved
        ligand_by_al, ligand_by_h = _divide_ligand(aqueous, ligand, free_aluminium / MOLC_PER_MOLAR_AL)
        for species in range(FIRST_SPECIES[ligand], FIRST_SPECIES[ligand + 1]):
            amount = aqueous["species"][species]
            if amount > 0.0:
                by_al = ALUMINIUM[species] + LIGANDS[species] * ligand_by_al
                by_h = PROTONS[species] + LIGANDS[species] * ligand_by_h
                charge = _plus(charge, LITRES_PER_M3 * CHARGE[species] * amount, by_al, by_h)
                if ALUMINIUM[species]:
                    dissolved = _plus(dissolved, MOLC_PER_MOLAR_AL * amount, by_al, by_h)
    aqueous["inorganic_aluminium"] = inorganic.value
    return (
        dissolved,
        inorganic if aqueous["inorganic_exchange"] else Sloped(free_aluminium, free_aluminium, 0.0),
        charge,
    )
