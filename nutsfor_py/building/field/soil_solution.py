"""A soil solution that has the pit's pH, and the constants that put the pit in equilibrium with it.

Where no solution was measured, it is what the site's own inputs would make of each layer's drainage. Aluminium, or
else the exchanger's cations, close its balance of charges, and organic acid explains a pH that the rest cannot.
"""

from typing import NamedTuple

import numpy as np

from io_formats.nut.fields import Array
from io_formats.units import GRAMS_PER_MOL
from nutsfor_py.building.field.origins import KROS, MANUAL, Origin, SiteDraft, combined
from nutsfor_py.building.field.pit import BASES, LEAST_SHARES, Pit
from nutsfor_py.building.site_values import monthly_throughfall
from nutsfor_py.results import Result
from nutsfor_py.site import AXES, solutes
from nutsfor_py.site.parameters import LANGMUIR
from nutsfor_py.site.solutes import AIR_CO2, Equilibria

ALUMINIUM_PK, ACID_SIZE = (5.0, 9.3), 7.0
GIBBSITE = (4.0, 9.3)  # the range of log K; the highest is that of Solling's subsoil (Kros et al., 1996, Table 5.7)
LITTER_DOC, DEEP_DOC, DOC_DEPTH = 2500.0, 200.0, 15.0  # µmol/L, and the cm over which the difference falls by e
LEAST_DRAINAGE = 0.1  # of the throughfall
LEAST_BASES = 20.0  # µmol of charge/L
CALCITE_CO2 = (1.0, 100.0)  # times the air's
SPARE_CALCITE = 1.3
_CHARGES = np.array([2.0, 2.0, 1.0, 1.0, 1.0])  # of BASES
_GIVEN_UP = np.array([1.0, 1.5, 0.3, 0.5, 0.3])  # how readily the exchanger gives up each of them
_CARRIED = ("Ca", "Mg", "K", "Na", "SO4", "Cl")


class Throughput(NamedTuple):
    """What passes the bottom of each layer in a year, if exchanger and sorbed anions stay as they are."""

    throughfall: float  # L/m²
    drainage: Array  # L/m²
    solutes: dict[str, Array]  # µmol/m²

    @classmethod
    def guessed(cls, draft: SiteDraft, layers: int) -> "Throughput":
        """Good enough for a first trial."""
        water = max(float(monthly_throughfall(draft.values).sum(axis=1).mean()), 1.0)
        solutes = {ion: np.full(layers, 20.0 * water) for ion in (*_CARRIED, "Si")}
        return cls(water, np.full(layers, water / 2), solutes | {"NO3": np.zeros(layers)})

    @classmethod
    def of(cls, trial: Result, draft: SiteDraft) -> "Throughput":
        years = trial.last_year - trial.first_year + 1

        def yearly(variable: str, times: Array | float = 1.0) -> Array:
            return (trial.values(variable) * times).sum(axis=0) / years

        def micromol(variable: str, element: str) -> Array:
            return yearly(variable) * 1e5 / GRAMS_PER_MOL[element]

        water = max(float(yearly("water.throughfall")), 1.0)
        drained = yearly("soil_water.drainage")
        drainage, solutes = np.maximum(drained, LEAST_DRAINAGE * water), {}
        for ion in _CARRIED:
            element = "S" if ion == "SO4" else ion
            supplied = np.full(trial.layers, yearly(f"litter_flow.{ion}", trial.values("water.throughfall")))
            if ion in AXES["constituent"]:
                supplied += micromol(f"weathering.{ion}", ion).cumsum()
            taken = np.zeros(trial.layers)
            if element in AXES["nutrient"]:
                shares = draft.values["soil.uptake_fraction"][:, AXES["nutrient"].index(element)]
                taken = yearly(f"plant.potential_uptake_{element}") * shares.cumsum()
            solutes[ion] = np.maximum(np.maximum(supplied - taken, 0.15 * supplied), 0.5 * drainage)
        solutes["NO3"] = micromol("leaching.NO3", "N") * drainage / np.maximum(drained, 1.0)
        solutes["Si"] = micromol("weathering.Si", "Si").cumsum()
        return cls(water, drainage, solutes)


class Solution(NamedTuple):
    doc: Array  # mol/m² a year that leave the litter, and then each layer
    mixed_doc: Array  # mol/m² in each layer's water, summed over the months of a year
    carbonate: Array  # mol of charge/m² a year that calcite must give to each layer
    short_of_acid: np.ndarray  # the layers that the litter's DOC cannot keep at their pH
    imbalance: Array  # by how much, as a factor, measured cations had to be changed


def add_solution(draft: SiteDraft, pit: Pit, flow: Throughput, most_doc: float) -> Solution:
    """`most_doc` is the mol/m² a year that the litter can give."""
    held = _expected(pit, flow)
    measured = np.column_stack([pit.has(f"solution_{ion}") for ion in BASES])
    bases = _CHARGES * np.column_stack([held[ion] for ion in BASES])  # µmol of charge/L
    strong = held["NO3"] + 2 * held["SO4"] + held["Cl"] + held["PO4"]

    celsius = draft.values["soil.temperature"].mean(axis=(0, 1))
    ph, co2 = _carbon_dioxide(pit, celsius, strong - bases[:, 1:].sum(axis=1))
    h, k = 10**-ph, _constants(celsius, co2)
    per_gibbsite = 1e6 * solutes.aluminium_charge(h, k)
    measured_gibbsite = np.maximum(pit["solution_Al"], 1e-9) / (1e6 * solutes.aluminium(h, k))
    least, most = (
        np.clip(np.where(np.isnan(measured_gibbsite), 10**end, measured_gibbsite), 1e4, 1e11) for end in GIBBSITE
    )
    spare = strong + 1e6 * (solutes.base_charge(1 / h, k) - h)  # for Al and the base cations, before organic acid

    # Organic acid must leave room for some cations, and in acid soil it may leave room for all that pass.
    per_doc = solutes.dissociated_share(ph) / ACID_SIZE
    needed = (least * per_gibbsite + np.maximum(LEAST_BASES, 1e5 * h) - spare) / per_doc
    wished = np.minimum((least * per_gibbsite + bases.sum(axis=1) - spare) / per_doc, 3 * held["DOC"])
    wished = np.where(pit.has("solution_DOC") | ((ph > 5) & ~measured.any(axis=1)), 0.0, wished)
    doc = _doc_fluxes(np.max([held["DOC"], needed, wished], axis=0), flow, most_doc)
    lasting = 1e6 * doc[1:] / flow.drainage
    held["DOC"] = np.maximum(lasting, needed)
    spare += per_doc * held["DOC"]

    # Al takes the charge that the base cations leave, but no more than its place on the exchanger makes likely.
    acid_share = pit["Al"] / sum(pit[ion] for ion in ("Al", *BASES))
    aluminium = np.clip(spare - bases.sum(axis=1), 0.2 * acid_share**3 * spare, acid_share * spare)
    gibbsite = np.clip(aluminium / per_gibbsite, least, most)
    spare -= gibbsite * per_gibbsite
    spare -= _give_way(pit, held, np.where(measured[:, :2].all(axis=1), spare - bases.sum(axis=1), 0.0))
    closed = _closed(pit, bases, measured, spare)
    held |= dict(zip(BASES, (closed / _CHARGES).T, strict=True))
    held["Al"] = 1e6 * gibbsite * solutes.aluminium(h, k)

    _put_solution(draft, pit, held, gibbsite, co2)
    _put_exchanger(draft, pit, held | {"Al": 1e6 * gibbsite * h**3}, h)
    _put_sorption(draft, pit, held)
    inflow = np.append(flow.throughfall, flow.drainage[:-1])
    mixed_water = 12 * draft.values["soil.field_capacity"] * pit["thickness"] / 10 + inflow
    calcium = closed[:, 0] * flow.drainage / 1e6
    changed = np.where(measured, closed / bases, 1.0)
    return Solution(
        doc=doc,
        mixed_doc=lasting * mixed_water / 1e6,
        carbonate=SPARE_CALCITE * np.maximum(np.diff(calcium, prepend=0.0), 0.1 * calcium) * pit.calcareous,
        short_of_acid=needed > 1.01 * lasting,
        imbalance=np.maximum(changed, 1 / changed).max(axis=1),
    )


def _expected(pit: Pit, flow: Throughput) -> dict[str, Array]:
    """µmol/L of each solute but Al, before the charges are balanced."""
    held = {ion: amount / flow.drainage for ion, amount in flow.solutes.items()}
    held |= {"NH4": held["K"] * np.minimum(pit["NH4"] / pit["K"], 5), "PO4": np.full(len(pit.rows), 1.0)}
    held["Si"] = np.minimum(held["Si"], 1000.0)
    held["DOC"] = DEEP_DOC + (LITTER_DOC - DEEP_DOC) * np.exp(-pit["thickness"].cumsum() / DOC_DEPTH)
    for ion in held:
        held[ion] = np.where(pit.has(f"solution_{ion}"), np.maximum(pit[f"solution_{ion}"], 0.01), held[ion])
    return held


def _doc_fluxes(wanted: Array, flow: Throughput, most: float) -> Array:
    """All DOC comes from the litter, so each layer lets through what any below it needs."""
    flux = np.maximum.accumulate((wanted * flow.drainage)[::-1])[::-1] / 1e6
    return np.minimum(np.append(max(flux[0], LITTER_DOC * flow.throughfall / 1e6), flux), most)


def _constants(celsius: Array, co2: Array) -> Equilibria:
    """Over a gibbsite whose constant is 1."""
    return solutes.equilibria(celsius, co2 * AIR_CO2, 1.0, 10 ** -ALUMINIUM_PK[0], 10 ** -ALUMINIUM_PK[1])


def _carbon_dioxide(pit: Pit, celsius: Array, other_anions: Array) -> tuple[Array, Array]:
    """Each layer's pH, and its CO2 over the air's. Over calcite, the one sets the other.

    There 2 [Ca] = [HCO₃⁻] + the other anions, less the other cations, and [Ca] [CO₃²⁻] is the solubility product.
    """
    k, ph = _constants(celsius, np.ones(len(celsius))), pit["pH"]
    rest, product = 1e-6 * other_anions, solutes.calcite_solubility(celsius) / k.carbonate  # [Ca][HCO₃⁻]/[H⁺]
    bicarbonate = (np.sqrt(rest**2 + 8 * product * 10**-ph) - rest) / 2
    over_calcite = bicarbonate * 10**-ph / k.bicarbonate
    co2 = np.clip(over_calcite, *CALCITE_CO2)
    at_limit = ph - 2 / 3 * np.log10(co2 / over_calcite)
    usual = np.interp(pit.middles, (0, 50), (4, 10))
    return np.where(pit.calcareous, at_limit, ph), np.where(pit.calcareous, co2, usual)


def _give_way(pit: Pit, held: dict[str, Array], excess: Array) -> Array:
    """Change the anions that were not measured, to be rid of an excess of their charge. Gives the charge removed."""
    guessed = {ion: np.where(pit.has(f"solution_{ion}"), 0.0, held[ion]) for ion in ("NO3", "SO4", "Cl")}
    charge = guessed["NO3"] + 2 * guessed["SO4"] + guessed["Cl"]
    share = np.clip(excess / np.maximum(charge, 1e-9), -3, 0.98)
    for ion, amount in guessed.items():
        held[ion] = held[ion] - share * amount
    return share * charge


def _closed(pit: Pit, bases: Array, measured: np.ndarray, total: Array) -> Array:
    """The base cations, changed to carry `total`. Those that were measured change last."""
    total = np.maximum(total, 1.0)[:, None]
    offered = _GIVEN_UP * np.column_stack([pit[ion] for ion in BASES]) * ~measured
    offered = np.where(measured[:, :2].all(axis=1, keepdims=True), bases, offered)
    gap = np.maximum(total - bases.sum(axis=1, keepdims=True), 0.0)
    bases = bases + gap * offered / offered.sum(axis=1, keepdims=True)
    fixed, free = (np.where(part, bases, 0.0).sum(axis=1, keepdims=True) for part in (measured, ~measured))
    bases = np.where(measured, bases, bases * np.clip((total - fixed) / np.maximum(free, 1e-9), 0.1, 1))
    return bases * total / bases.sum(axis=1, keepdims=True)


def _put_solution(draft: SiteDraft, pit: Pit, held: dict[str, Array], gibbsite: Array, co2: Array) -> None:
    major = np.array([pit.has(f"solution_{ion}") for ion in ("Ca", "Mg", "K", "SO4")])
    origin = Origin("assumed", "What deposition, weathering and uptake make of the drainage, balanced at the pit's pH.")
    if major.all():
        origin = Origin("measured", "The cations are scaled to balance at the pit's pH. Missing ions are estimated.")
    elif major.any():
        origin = combined([Origin("measured", "As measured, where it was. Otherwise:"), origin])
    draft.put("soil.solution", np.column_stack([held[ion] for ion in AXES["solute"]]), origin)
    how = f"From the pit's pH and the solution's Al. Where Al was not measured, it is kept below {GIBBSITE[1]}."
    draft.put("soil.pk_gibbsite", np.log10(gibbsite), Origin("derived", how), pit.origin("pH"))
    origins = [Origin("derived", "Over calcite, that which gives the pit's pH.")] * bool(pit.calcareous.any())
    origins += [Origin("assumed", "From 4 times the air's at the top to 10 times at 50 cm.")] * (
        not pit.calcareous.all()
    )
    draft.put("soil.pco2", co2, *origins)
    constants: dict[str, float | tuple[float, ...]] = {
        "aluminium_pk": ALUMINIUM_PK,
        "organic_acid_size": ACID_SIZE,
        "organic_acid_pk": (4, 5.5, 6.5),
        "phosphoric_acid_pk": (2.12, 7.21, 12.67),
        "carbonate_pk": (1.46, 6.36, 10.33),
    }
    draft.assume({f"chemistry.{name}": value for name, value in constants.items()}, "", "The original NutsFor's inputs")


def _put_exchanger(draft: SiteDraft, pit: Pit, free: dict[str, Array], h: Array) -> None:
    cations = np.column_stack([pit[ion] for ion in AXES["exchanged"]])
    least = Origin("measured", f"H holds at least {LEAST_SHARES['H']:.0%} of the sites, and any other cation a trace.")
    draft.put("soil.exchangeable", cations, pit.origin(*AXES["exchanged"]), least)
    draft.put("soil.cec", cations.sum(axis=1), Origin(pit.origin(*AXES["exchanged"]).kind, "The sum of the cations."))
    shares = cations / cations.sum(axis=1, keepdims=True)
    dissolved = np.column_stack([free[ion] for ion in AXES["cation"]]) / 1000
    draft.derive(
        "soil.selectivity",
        shares[:, :-1] / dissolved * (1000 * h / shares[:, -1])[:, None] ** np.append(_CHARGES, 3),
        "Those that put the exchanger in equilibrium with the solution, at the pit's pH.",
        f"{MANUAL}, equation X.2",
    )


def _put_sorption(draft: SiteDraft, pit: Pit, held: dict[str, Array]) -> None:
    half = np.array([100.0, 20.0, 100.0])  # µmol/L of SO4, PO4 and Cl
    dissolved = np.column_stack([held[ion] for ion in AXES["anion"]])
    filled = dissolved / (dissolved + half)
    mineral = np.interp(pit["C"], (20, 200), (1, 0.02))
    pit.fill("SO4_capacity", pit["adsorbed_SO4"] / filled[:, 0], Origin("derived", "SO4: from what is adsorbed."))
    how = "SO4: 2 % of the charge of oxalate Al."
    pit.fill("SO4_capacity", 0.02 * pit["Al_ox"] * 500, Origin("derived", how, f"{KROS}, equation 45"))
    how = "SO4: 2 mmol/kg in acid mineral soil, falling to none with humus and at pH 6.5."
    pit.fill("SO4_capacity", 2000 * mineral * np.interp(pit["pH"], (5, 6.5), (1, 0)), Origin("assumed", how))
    capacity = np.column_stack([pit["SO4_capacity"], 10_000 * mineral, 0 * mineral])
    others = Origin("derived", "PO4 is assumed to have 10 mmol/kg in mineral soil. Cl is not sorbed.")
    draft.put("soil.sorption_1", capacity, pit.origin("SO4_capacity"), others)
    draft.assume({"soil.sorption_2": half[None], "chemistry.isotherm": LANGMUIR}, "Langmuir's isotherm.")
    draft.derive("soil.adsorbed", capacity * filled, "In equilibrium with the solution.")
