"""Defaults for the common tree species. Each value has its source, or none if it is our own assumption."""

from collections.abc import Mapping
from typing import NamedTuple

from io_formats.text import label_key, suggest
from nutsfor_py.building.field.origins import KLAP, KROS, Origin
from nutsfor_py.risk.critical_loads import classes
from nutsfor_py.risk.stress.stand import CANOPIES
from nutsfor_py.site import AXES

JACKSON = "Jackson et al. (1996), as in the Community Land Model"


class Trait(NamedTuple):
    value: float
    origin: Origin


# wood_density (kg/m³), bark_share (of the stem), branch_ratio (to the stem), foliage_mass (t/ha, of a closed canopy),
# litterfall_rate (1/yr), canopy_storage (mm), crop_factor, root_beta, and contents such as foliage_N (% of dry weight).
# Where the N of a part rises with deposition, stem_N and branch_N are the least, and *_N_rich the most.
Traits = Mapping[str, Trait]


def _traits(source: str, **values: float) -> dict[str, Trait]:
    return {name: Trait(value, Origin("assumed", source=source)) for name, value in values.items()}


def _contents(source: str, **parts: tuple[float, ...]) -> dict[str, Trait]:
    """In the order N, Ca, Mg, K, S, P, as far as they go."""
    named = {
        f"{part}_{n}": value for part, row in parts.items() for n, value in zip(AXES["nutrient"], row, strict=False)
    }
    return _traits(source, **named)


def _of_klap(species: str) -> dict[str, Trait]:
    row, (summer, winter) = classes.SPECIES[species], CANOPIES[species]
    return (
        _traits(KLAP, wood_density=row.density, branch_ratio=row.branch_ratio)
        | _traits(f"{KLAP}, Table 2", canopy_storage=(summer.storage + winter.storage) / 2)
        | _traits(f"{KLAP}, Table 9", stem_N=row.stem_n_min, stem_N_rich=row.stem_n_max)
        | _traits(f"{KLAP}, Table 9", branch_N=row.branch_n_min, branch_N_rich=row.branch_n_max)
    )


_CONIFER = (
    _traits("", wood_density=450, bark_share=0.1, branch_ratio=0.15, foliage_mass=12, litterfall_rate=0.25)
    | _traits("", canopy_storage=2.0, crop_factor=0.85)
    | _traits(JACKSON, root_beta=0.976)
    | _contents(
        "",
        foliage=(1.35, 0.45, 0.1, 0.55, 0.1, 0.14),
        stem=(0.1, 0.11, 0.015, 0.06, 0.01, 0.01),
        branch=(0.4, 0.3, 0.05, 0.2, 0.04, 0.045),
    )
)
_BROADLEAF = (
    _traits("", wood_density=550, bark_share=0.1, branch_ratio=0.25, foliage_mass=3.2, litterfall_rate=1)
    | _traits("", canopy_storage=0.65, crop_factor=0.85)
    | _traits(JACKSON, root_beta=0.966)
    | _contents(
        "",
        foliage=(2.4, 0.7, 0.16, 0.8, 0.16, 0.14),
        stem=(0.15, 0.18, 0.025, 0.11, 0.012, 0.012),
        branch=(0.4, 0.4, 0.04, 0.18, 0.03, 0.04),
    )
)
_NEEDLES = f"{KROS}, Table 2.22"
SPECIES: dict[str, Traits] = {
    "Norway spruce": _CONIFER
    | _of_klap("spruce")
    | _traits("", foliage_mass=16)
    | _traits(f"{KROS}, Table 5.6", litterfall_rate=0.19)
    | _traits(f"{KROS}, Table 3.3", crop_factor=0.85),
    "Scots pine": _CONIFER
    | _contents(
        _NEEDLES,
        foliage=(1.85, 0.2, 0.13, 0.5, 0.2),
        stem=(0.15, 0.04, 0.01, 0.05, 0.03),
        branch=(0.4, 0.04, 0.03, 0.08, 0.05),
    )
    | _of_klap("pine")
    | _traits(f"{KROS}, Table 2.21", foliage_mass=7.5, litterfall_rate=0.55)
    | _traits(f"{KROS}, Table 2.17", crop_factor=0.7),
    "Douglas fir": _CONIFER
    | _contents(
        _NEEDLES,
        foliage=(1.75, 0.35, 0.12, 0.65, 0.2),
        stem=(0.2, 0.05, 0.03, 0.06, 0.03),
        branch=(0.3, 0.05, 0.03, 0.1, 0.05),
    )
    | _traits(f"{KROS}, Table 2.21", foliage_mass=10.9, litterfall_rate=0.28, branch_ratio=0.1)
    | _traits(f"{KROS}, Table 2.17", canopy_storage=2.1, crop_factor=0.85),
    "beech": _BROADLEAF | _of_klap("beech"),
    "oak": _BROADLEAF | _of_klap("oak"),
    "larch": _CONIFER | _traits("", foliage_mass=3.5, litterfall_rate=1, canopy_storage=0.8, foliage_N=2.1),
    "conifer": _CONIFER,
    "broadleaf": _BROADLEAF,
    "evergreen broadleaf": _BROADLEAF
    | _traits("", foliage_mass=7, litterfall_rate=0.5, canopy_storage=1.0, foliage_N=1.4, foliage_P=0.1),
}

_NAMES = {
    "Norway spruce": "spruce, Picea abies, P. abies, Fichte, épicéa, épicéa commun, gran, kuusi, fijnspar",
    "Scots pine": "pine, Scotch pine, Pinus sylvestris, Pinus silvestris, P. sylvestris, Kiefer, Waldkiefer, Föhre,"
    " pin sylvestre, tall, furu, mänty, grove den",
    "Douglas fir": "Douglas, Pseudotsuga, Pseudotsuga menziesii, P. menziesii, Douglasie",
    "beech": "European beech, common beech, Fagus, Fagus sylvatica, F. sylvatica, Buche, Rotbuche, hêtre, bok, beuk",
    "oak": "sessile oak, pedunculate oak, English oak, Quercus, Quercus robur, Quercus petraea, Q. robur, Q. petraea,"
    " Eiche, Stieleiche, Traubeneiche, chêne, chêne sessile, chêne pédonculé, ek, eik",
    "larch": "European larch, Larix, Larix decidua, Lärche, mélèze",
    "conifer": "conifers, coniferous, softwood",
    "broadleaf": "broadleaved, broadleaves, deciduous, hardwood",
    "evergreen broadleaf": "evergreen broadleaved, evergreen oak",
}
_BY_KEY = {label_key(name): species for species, names in _NAMES.items() for name in (species, *names.split(","))}
# A word of another species' name that tells which defaults come nearest. The first group that has one wins.
_RELATIVES = {
    "evergreen broadleaf": "eucalyptus eucalypt ilex suber holm cork",
    "larch": "larix larch tamarack",
    "Norway spruce": "picea spruce",
    "Scots pine": "pinus pine pin",
    "oak": "quercus oak chene",
    "beech": "fagus beech",
    "conifer": "abies fir tanne weisstanne sapin tsuga hemlock thuja cedar cedrus redcedar cryptomeria sequoia redwood",
    "broadleaf": "betula birch birke bouleau acer maple sycamore ahorn fraxinus ash esche alnus alder erle populus"
    " poplar aspen castanea chestnut carpinus hornbeam tilia lime linden salix willow robinia prunus cherry ulmus elm",
}


def find_species(name: str) -> tuple[str | None, str]:
    """The species whose defaults serve for a name, or None; and what to tell the user if it is not the same one."""
    words = [label_key(word) for word in name.replace("(", " ").replace("-", " ").split()]
    for key in ("".join(words), "".join(words[:2]) if len(words) > 2 else ""):  # an author or a synonym may follow
        if key in _BY_KEY:
            return _BY_KEY[key], ""
    for species, marks in _RELATIVES.items():
        if set(words) & set(marks.split()):
            return species, f'There are no defaults for "{name}", so those of {species} stand in.'
    return None, f'The species "{name}" is not known. {suggest(name, SPECIES)}'.strip()
