"""Whether a layer's exchanger and its solution agree as a run starts.

The exchanger holds a thousand times what the solution does, so where they disagree the solution gives way: within
a month it has the pH and the cations that the selectivities imply, whatever the file says.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from io_formats.nut.fields import Array
from nutsfor_py.site import solutes
from nutsfor_py.site.parameters import AXES
from nutsfor_py.site.plausibility import Finding

FAR_PH = 1.0
FAR_FACTOR = 10.0  # on the concentration of Ca, Mg or K
FAR_RATIO = 50.0  # on that of Ca or Mg beside the others
ACID_PH = 5.6  # above it, a small error in a solution's analysis moves the pH of its charge balance by whole units
POSSIBLE_PH = (2.8, 8.4)
# µmol of charge/L of H and Al. The original lets the exchanger act once a month, and it can then neutralise no more
# than this acid. One summer month's uptake of nitrate makes as much alkalinity, except under the litter's acids.
LEAST_BUFFER = 25.0
LEAST_ACID_SITES = 1e-5  # the share that the solution's own acid gives to an exchanger that has none
NEEDED = (
    *("soil.solution", "soil.exchangeable", "soil.selectivity", "soil.pk_gibbsite", "soil.pco2", "soil.bulk_density"),
    *("soil.stoniness", "soil.field_capacity", "chemistry.aluminium_pk", "chemistry.organic_acid_size"),
)
_CHARGES = np.array([2.0, 2.0, 1.0, 1.0, 1.0])  # of Ca, Mg, K, Na and NH4
_TEMPERATURE = 10.0  # °C
_PH = np.arange(2.0, 12.0, 0.02)[:, None]
_REMEDY = "Work the selectivities out from this soil's own cations, pH and solution, as `nutsfor new` does."


class Start(NamedTuple):
    """By layer: the solution as it is given, and once it has met the exchanger."""

    given_ph: Array
    ph: Array
    given: Array  # µmol/L of Ca, Mg, K, Na and NH4
    settled: Array
    acid: Array  # µmol of charge/L of H and Al


def start_of(values: Mapping[str, Array], rules: str) -> Start:
    """Close to the first equilibrium, with the solution's anions as they are."""
    solution = dict(zip(AXES["solute"], values["soil.solution"].T, strict=True))
    given, held = np.column_stack([solution[ion] for ion in AXES["cation"][:5]]), values["soil.exchangeable"]
    gibbsite, hydrolysis = 10 ** values["soil.pk_gibbsite"], 10 ** -values["chemistry.aluminium_pk"]
    co2 = solutes.AIR_CO2 * values["soil.pco2"] * (rules == "revised")  # the original has next to none
    k = solutes.equilibria(_TEMPERATURE, co2, gibbsite, *hydrolysis)
    shares, selectivity = held / held.sum(axis=1, keepdims=True), values["soil.selectivity"]

    # Al³⁺ follows H⁺ over gibbsite, so at any pH H's share E of the sites solves E + a E³ = the acid share.
    acid_sites = np.maximum(shares[:, 5:].sum(axis=1), LEAST_ACID_SITES)
    root = np.sqrt(3e-6 * selectivity[:, 5] * gibbsite)
    hydrogen = 2 / root * np.sinh(np.arcsinh(1.5 * acid_sites * root) / 3)

    h = 10**-_PH
    per_litre = values["soil.bulk_density"] * (1 - values["soil.stoniness"]) / (10 * values["soil.field_capacity"])
    everything = given + 1e4 * held[:, :5] / _CHARGES * per_litre[:, None]
    ratio = (1e3 * h / hydrogen)[..., None]
    wanted = 1e3 * shares[:, :5] / selectivity[:, :5] * ratio * np.where(_CHARGES == 2, ratio, 1.0)
    cations = np.minimum(wanted, everything)  # [pH, layer, cation]
    acid = 1e6 * (h + solutes.aluminium_charge(h, k))
    organic = solution["DOC"] / values["chemistry.organic_acid_size"] * solutes.dissociated_share(_PH)
    anions = solution["NO3"] + 2 * solution["SO4"] + solution["Cl"] + organic + 1e6 * solutes.base_charge(1 / h, k)
    alone, met = (np.minimum((c @ _CHARGES + acid > anions).sum(axis=0), len(_PH) - 1) for c in (given, cations))
    layers = np.arange(len(given))
    return Start(_PH[alone, 0], _PH[met, 0], given, cations[met, layers], acid[met, layers])


def findings(values: Mapping[str, Array], rules: str) -> Iterator[Finding]:
    """A warning for the first layer that is far from equilibrium, which names any others. `values` has no errors."""
    if not all(name in values for name in NEEDED):
        return
    with np.errstate(all="ignore"):
        start = start_of(values, rules)
        causes = {layer: cause for layer in range(len(start.ph)) if (cause := _cause(start, layer, rules))}
    if causes:
        first, *others = causes
        cause = f"The exchanger and the solution are far from equilibrium at the start. {causes[first]}"
        if others:
            named = ", ".join(str(layer + 1) for layer in others[:10]) + " and more" * (len(others) > 10)
            cause += f" The same goes for layer{'s' * (len(others) > 1)} {named}."
        yield Finding("soil.selectivity", (first, 0), cause, _REMEDY, "warning")


def _cause(start: Start, layer: int, rules: str) -> str:
    given_ph, ph, given, settled, acid = (part[layer] for part in start)
    if not POSSIBLE_PH[0] <= ph <= POSSIBLE_PH[1]:
        return f"These selectivities and cations imply pH {ph:.1f}, which no forest soil has."
    if (known := np.flatnonzero((given[:3] > 0) & (settled[:3] > 0))).size:
        balanced = given_ph <= ACID_PH
        if (balanced and abs(ph - given_ph) > FAR_PH) or ph - given_ph > FAR_PH:
            return f"The solution has pH {given_ph:.1f}, and the exchanger will take it to {ph:.1f} within a month."
        change = np.log(settled[known] / given[known])
        # A change of pH or of strength moves every cation by the power of its charge, so that is taken out.
        if np.ptp(2 * change / _CHARGES[known]) > np.log(FAR_RATIO) or (
            balanced and abs(change).max() > np.log(FAR_FACTOR)
        ):
            ion = known[abs(change).argmax()]
            before, after = given[ion], settled[ion]
            return (
                f"Within a month the exchanger will take {AXES['cation'][ion]} from {before:.3g} to {after:.3g} µmol/L."
            )
    if rules != "revised" and layer > 0 and acid < LEAST_BUFFER:
        return (
            f"The exchanger leaves the solution so little acid (pH {ph:.1f}) that the {rules} rules cannot hold it"
            " there, and its pH may run to 9 or more. The revised rules can."
        )
    return ""
