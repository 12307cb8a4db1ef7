"""The parameters that an automatic calibration may fit, by what was measured, each with its prior.

They are those that are seldom measured. A prior is centred on the site's own value; its width is our judgement of how
well such a value is usually known.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from io_formats.problems import InputError
from nutsfor_py.results.observations import Series
from nutsfor_py.site import AXES, Site
from nutsfor_py.site.names import parameter_of
from nutsfor_py.studies.calibration.priors import Prior
from nutsfor_py.studies.file.factors import DEVIATIONS, Factor, changes_of

MOST_ZONES = 4
FEWEST_FOR_A_ZONE = 3  # measurements in a layer


class Kind(NamedTuple):
    name: str
    parameters: str  # with spaces between
    spread: float  # one standard deviation: a factor, or for "add" an amount
    topics: str  # of the measurements that can tell of it
    operation: str = "scale"


def _deposition(*ions: str) -> str:
    return " ".join(f"deposition.{way}.{ion}" for ion in ions for way in ("rain", "dry"))


_CATIONS = "Ca Mg K Na Al acid"
_SOLUTES = f"{_CATIONS} Cl S N P DOC Si"
_ELEMENTS = ("N", "Ca", "Mg", "K", "S", "P")
KINDS = (
    Kind("Summer PET", "canopy.pet_summer_factor", 1.3, f"water {_SOLUTES}"),
    Kind("Winter PET", "canopy.pet_winter_factor", 1.3, f"water {_SOLUTES}"),
    Kind("Interception", "canopy.interception.share", 1.3, "water Cl"),
    Kind("Field capacity", "soil.field_capacity", 1.15, "moisture"),
    Kind("Wilting point", "soil.wilting_point", 1.15, "moisture"),
    Kind("Deposition of sea salt", _deposition("Na", "Cl", "Mg"), 1.5, f"Cl {_CATIONS}"),
    Kind("Deposition of S", _deposition("SO4"), 1.5, "S acid"),
    Kind("Deposition of NO3", _deposition("NO3"), 1.5, "N acid"),
    Kind("Deposition of NH4", _deposition("NH4"), 1.5, "N acid"),
    *(Kind(f"Deposition of {ion}", _deposition(ion), 1.5, ion) for ion in ("Ca", "K")),
    *(
        Kind(f"Foliar {process} of {element}", f"foliage.{process}.{element}", 2, element)
        for process in ("exudation", "leaching", "absorption")
        for element in _ELEMENTS
    ),
    Kind("Decay of litter", "litter.decomposition_rate", 1.5, "C DOC N litter"),
    Kind("DOC from litter", "litter.doc_fraction", 3, "DOC acid"),
    Kind("N from litter", "litter.release.N", 2, "N"),
    Kind("Nitrification in litter", "litter.nitrification_rate", 3, "N"),
    Kind("N that passes the litter", "som.immobilisation_b", 2, "N"),
    Kind("Decay of organic matter", "som.decomposition_rate", 2, "C DOC N"),
    Kind("DOC from organic matter", "som.doc_fraction", 3, "DOC acid"),
    Kind("Decay of DOC", "som.doc_decomposition", 3, "DOC acid"),
    *(Kind(f"{element} from organic matter", f"som.release.{element}", 2.5, element) for element in ("N", "S", "P")),
    Kind("N in microbes", "som.microbial_concentration.N", 2, "N"),
    Kind("Nitrification", "soil.nitrification_rate", 3, "N"),
    Kind("Carbon for each organic acid site", "chemistry.organic_acid_size", 1.5, "acid"),
    *(
        Kind(f"Sorption of {anion}", f"soil.sorption_1.{anion}", 3, topic)
        for anion, topic in (("SO4", "S"), ("PO4", "P"), ("Cl", "Cl"))
    ),
    Kind("Adsorbed SO4 at the start", "soil.adsorbed.SO4", 2, "S"),
    *(
        Kind(f"Selectivity for {ion}", f"soil.selectivity.{ion}", 4, {"NH4": "N", "Al": "Al acid"}.get(ion, ion))
        for ion in AXES["cation"]
    ),
    Kind("Mineral area", "soil.mineral_area", 4, f"Si {_CATIONS}"),
    Kind("CO2 in the soil", "soil.pco2", 2, _CATIONS),
    Kind("Solubility of Al hydroxide", "soil.pk_gibbsite", 0.7, "Al acid", "add"),
    Kind("Growth", "growth.wood growth.bark growth.branch", 1.3, "mass"),
    *(Kind(f"{element} in foliage", f"foliage.target.{element}", 1.3, f"foliage_{element}") for element in _ELEMENTS),
)
_TOPIC_OF = {"NO3": "N", "NH4": "N", "SO4": "S", "PO4": "P"} | dict.fromkeys(
    ("pH", "H", "R", "HR", "anc", "base"), "acid"
)


def topics_of(series: Series) -> set[str]:
    table, _, column = series.variable.partition(".")
    topics = {_TOPIC_OF.get(word, word) for word in column.split("_")}
    if table in ("trees", "litterfall"):  # the tissues tell of the trees, and little of the soil
        return {f"foliage_{topic}" for topic in topics} | (topics & {"mass"} if table == "trees" else set())
    return topics | {word for word in ("water", "litter") if word in table}


def candidates(site: Site, series: Sequence[Series]) -> tuple[list[Prior], dict[str, str]]:
    """The priors of all that may bear on these series; and by name, why some others cannot be fitted."""
    priors, left_out = [], {}
    for kind in KINDS:
        if kind.parameters == "soil.pco2" and site.rules != "revised":  # those rules read it as a logarithm
            kind = kind._replace(spread=0.5, operation="add")
        if not (telling := [one for one in series if topics_of(one) & set(kind.topics.split())]):
            continue
        by_layer = parameter_of(kind.parameters.split()[0]).axes[:1] == ("layer",)
        for zone in zones(telling, site.layers) if by_layer else [range(1, site.layers + 1)]:
            span = "-".join(map(str, sorted({zone[0], zone[-1]}))) if len(zone) < site.layers else ""
            name = kind.name + f", layer{'s' * (len(zone) > 1)} {span}" * bool(span)
            names = tuple(one + f".{span}" * bool(span) for one in kind.parameters.split())
            if prior := _prior(kind, name, names, site):
                priors.append(prior)
            elif by_layer or not kind.parameters.startswith("foliage."):
                left_out[name] = "It is 0 at this site, or has no room to change."
    return priors, left_out


def zones(series: Sequence[Series], layers: int) -> list[range]:
    """Runs of layers that can each have a value of their own: a zone ends at a layer that has measurements."""
    counts = np.bincount([one.layer or 0 for one in series], [len(one.values) for one in series], layers + 1)
    measured = np.flatnonzero(counts[1:] >= FEWEST_FOR_A_ZONE) + 1
    if len(measured) > MOST_ZONES:
        measured = measured[np.linspace(0, len(measured) - 1, MOST_ZONES).round().astype(int)]
    return [range(above + 1, last + 1) for above, last in pairwise([0, *measured[:-1].tolist(), layers])]


def _prior(kind: Kind, name: str, names: tuple[str, ...], site: Site) -> Prior | None:
    scaled = kind.operation == "scale"
    if scaled and not (names := tuple(one for one in names if np.any(site[one]))):
        return None
    deviation = math.log(kind.spread) if scaled else kind.spread
    factor = Factor(name, names, kind.operation, 0.0, 0.0, "log-normal" if scaled else "normal", float(scaled))
    low, high = (_furthest(factor, side * DEVIATIONS * deviation, site) for side in (-1, 1))
    return Prior(replace(factor, low=low, high=high), 0.0, deviation) if low < high else None


def _furthest(factor: Factor, step: float, site: Site) -> float:
    """The value at a step from the site's own, or as near to that as leaves the parameters possible and usual."""
    usual = [name for name in factor.parameters if parameter_of(name).usual.holds(np.asarray(site[name])).all()]
    for value in _retreating(step, factor.operation):
        try:
            changed = changes_of([(factor, value)]).applied(site)
        except InputError:
            continue
        if all(parameter_of(name).usual.holds(np.asarray(changed[name])).all() for name in usual):
            return value
    return factor.start


def _retreating(step: float, operation: str) -> Iterator[float]:
    for share in np.linspace(1, 0, 30, endpoint=False).tolist():
        yield float(f"{math.exp(share * step) if operation == 'scale' else share * step:.3g}")
