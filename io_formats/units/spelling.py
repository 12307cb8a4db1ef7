"""From a unit as it is written, such as `kg N ha-1 a-1` or `mg_L`, to its size and its dimensions."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from io_formats.units.substances import FORMS

Dimensions = frozenset[tuple[str, int]]
AMOUNTS = ("mass", "moles", "charge")
DAYS_A_YEAR = 365
_LONGEST = 60  # characters


@dataclass(frozen=True)
class Unit:
    """`size` is in grams, moles, moles of charge, metres, days, joules and pascals."""

    size: float
    dimensions: Dimensions = frozenset()
    amount: str = ""  # which of the AMOUNTS stands above the line
    form: str = ""  # what it is an amount of, if the unit says so: the N of mg N/L
    ratio_of: str = ""  # the dimension that cancels in g/g or m³/m³
    is_parts: bool = False  # %, ppm and the like, which do not say of what


def _atoms() -> dict[str, tuple[float, dict[str, int]]]:
    prefixes = {"n": 1e-9, "u": 1e-6, "m": 1e-3, "c": 1e-2, "": 1.0, "k": 1e3}
    prefixes |= {"micro": 1e-6, "milli": 1e-3, "centi": 1e-2, "kilo": 1e3}
    prefixed = {
        "mass": ("g", "gram", "grams"),
        "moles": ("mol", "mole", "moles"),
        "charge": ("eq", "equiv", "val", "molc"),
    }
    atoms = {
        p + name: (size, {kind: 1}) for kind in prefixed for name in prefixed[kind] for p, size in prefixes.items()
    }
    atoms["cmol"] = atoms["cmolc"]  # it is only ever used for charge
    sizes: list[tuple[dict[str, int], dict[str, float]]] = [
        ({"mass": 1}, {"t ton tons tonne tonnes megagram": 1e6, "lb lbs": 453.59237}),
        ({"length": 1}, {"mm millimeter millimeters millimetre millimetres": 1e-3, "cm centimeters centimetres": 0.01}),
        ({"length": 1}, {"dm": 0.1, "m meter meters metre metres": 1.0, "km": 1e3, "in inch inches": 0.0254}),
        ({"length": 1}, {"ft feet": 0.3048}),
        ({"length": 2}, {"ha hectare": 1e4, "ac acre": 4046.8564224}),
        ({"length": 3}, {"l litre litres liter liters": 1e-3, "ml cc": 1e-6, "vfm": 1.0}),
        ({"time": 1}, {"s sec second": 1 / 86_400, "h hr hour": 1 / 24, "d day days j' jour tag dag dia": 1.0}),
        ({"time": 1}, {"week wk": 7.0, "a y yr yrs year years an ans annum jahr jahre jaar ano": DAYS_A_YEAR}),
        ({"month": 1}, {"month months mo mon mois monat maand mes": 1.0}),  # months differ, so none is so many days
        ({"length": 1, "time": -1}, {"kph": 24e3, "mph": 24 * 1609.344, "kn kt kts knot knots": 24 * 1852.0}),
        ({"energy": 1}, {"j": 1.0, "kj": 1e3, "mj": 1e6, "wh": 3600.0, "kwh": 3.6e6, "cal": 4.184}),
        ({"energy": 1, "length": -2}, {"ly langley langleys": 41_840.0}),
        ({"energy": 1, "time": -1}, {"w": 86_400.0, "kw": 86_400e3}),
        ({"pressure": 1}, {"pa": 1.0, "hpa mbar mb": 100.0, "kpa": 1e3, "mpa": 1e6, "bar": 1e5, "atm": 101_325.0}),
        ({"moles": 1, "length": -3}, {"molar": 1e3, "mmolar": 1.0, "umolar um": 1e-3, "nmolar": 1e-6}),
        ({}, {"percent pct pc perc prozent pourcent": 0.01, "permille": 1e-3, "ppm": 1e-6, "ppb": 1e-9}),
        ({}, {"fraction frac": 1.0}),
    ]
    for dimensions, by_names in sizes:
        atoms |= {name: (size, dimensions) for names, size in by_names.items() for name in names.split()}
    return atoms


_ATOMS = _atoms()
_GLUED = re.compile(r"([numck]?(?:g|molc?|eq)|t|[mck]?m|m?j|w)([npc]?)(l|kg|g|ha|c?m|s|h|d|day|yr|a)(yr|a|d)?")
_FILLERS = frozenset(("of", "as", "by", "the", "dry", "dw", "tm", "ts", "soil", "sol", "boden", "matter", "mineral"))
_RATIO_WORDS = {"vol": "length", "volume": "length", "wt": "mass", "weight": "mass", "mass": "mass", "area": "length"}
_NO_UNIT = frozenset(("", "nounit", "nounits", "none", "unitless", "dimensionless", "sansunite", "ohne", "na", "su"))
_FACTOR = re.compile(
    r"(?:[x×*] ?)?(?:(?:10 ?\^ ?|1e|10(?=-))(?P<power>[+-]?[0-9]{1,2})|1/(?P<part>10+)"
    r"|tenths?(?: of(?: an?)?)?|(?P<number>0[.,]0*1|10*))(?![0-9.,])[ *·]*",
    re.IGNORECASE,
)
_COMPOUNDS = {form.casefold(): form for form in FORMS if len(form) > 2}
_COMPOUND = re.compile(rf"(?:[NSP]-)?({'|'.join(_COMPOUNDS)})(?:[-_ ]?([NSP])(?![a-z]))?", re.IGNORECASE)
_TOKEN = re.compile(r"(/)|(?:(100|1000) ?)?([a-zA-Z']+)(?:(-?[1-4])(?![0-9]))?|([ .·*×_()-])|(.)")
_DEGREES = re.compile(r"(?:°|o|deg(?:rees?|res?)?|grad)?[ ._]*(c|f|k|celsius|centigrade|fahrenheit|kelvin)", re.I)
_RESPELLINGS = [
    (re.compile(pattern, re.IGNORECASE), plain)
    for pattern, plain in (
        (r"(?:[μ?\ufffd]+|mc(?=g))(?=mol|g|eq|val|m\b)", "u"),  # also a micro sign that an encoding lost
        (r"[?\ufffd]+(?=[CF]\b)", "°"),
        (r"(?<=mol)(?: ?\([+c-]\)|\+|[_ ]c(?-i:(?<=c))(?![a-z]))", "c"),
        (r"(?-i:(?<=mol) ?I[EA]\b)", "c"),  # German ion equivalents
        (r"(?-i:(?<=[^c]mol)C(?=/L|/l|/m|$))", " C"),
        (r"[ _]+(?:per|pro|par|por)[ _]+|^per ", "/"),
        (r"\bv/v\b", " vol"),
        (r"\bw/w\b", " wt"),
        (r"(?<=mm/)j\b", "j'"),  # a French day, not a joule
        (r"\*\*|[{}]", ""),
        (r"%", " percent "),
        (r"‰", " permille "),
    )
]


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    text = re.sub(r"10(?=[⁰¹²³⁴-⁹⁻])", "10^", text.replace("Â", ""))
    text = unicodedata.normalize("NFKD", text.replace("˚", "°").replace("⋅", "·").replace("∙", "·"))
    text = "".join(c for c in text if not unicodedata.combining(c)).replace("−", "-").replace("–", "-")
    for pattern, plain in _RESPELLINGS:
        text = pattern.sub(plain, text)
    return re.sub(r"^in +(?=\S)", "", text.strip("()[] ._"))


@lru_cache(maxsize=4096)
def spelling_key(text: str) -> str:
    """What two spellings share of a unit that has no meaning here, such as `(mol/L)^(z-2)`."""
    return re.sub(r"[\W_]+|deg(?:rees?)?", "", _plain(text).casefold())


def says_no_unit(text: str) -> bool:
    """Whether a cell or a pair of brackets is empty, or holds only a dash or words such as `no unit`."""
    return spelling_key(text) in _NO_UNIT


def split_factor(text: str) -> tuple[float, str]:
    """`0.1 mm` as 0.1 and `mm`; `10^-3 1/a` as 0.001 and `1/a`."""
    text = _plain(text)
    if not (found := _FACTOR.match(text)):
        return 1.0, text
    if found["power"]:
        factor = 10.0 ** int(found["power"])
    else:
        factor = float(found["number"].replace(",", ".")) if found["number"] else 1 / int(found["part"] or 10)
    return factor, text[found.end() :]


def temperature_scale(text: str) -> tuple[float, str] | None:
    """The factor, and C, F or K, of a unit of temperature."""
    factor, rest = split_factor(text)
    found = _DEGREES.fullmatch(rest)
    return (factor, found[1][0].upper()) if found else None


def is_unit(text: str) -> bool:
    """Whether a text is a unit of anything."""
    return bool(parse_unit(text) or temperature_scale(text))


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """The unit that a text spells, or None.

    All that follows a slash is below the line. With no slash and no negative power, all but the first part is, since
    that is what becomes of `kg/ha/yr` in a column's name.
    """
    if len(text) > _LONGEST:
        return None
    factor, rest = split_factor(text)
    rest = re.sub(r"^1(?= ?/)", "", rest).replace("^", "")
    # Letter case matters only here. A megagram in a litre or a kilogram is a spreadsheet's capital letter.
    rest = re.sub(r"^Mg(?=[ /._·]*(?:[A-Z][a-z]?[ /._·]+)?(?:ha|m))", "megagram", rest)
    rest = re.sub(r"^([mun])M$", r"\1molar", rest)
    rest = re.sub(r"(?<=[a-zA-Z])\.([1-3])(?![0-9])", r"-\1", rest)  # R's names: mg.L.1
    form = ""
    if found := _COMPOUND.search(rest):
        form = (found[2] or found[0][: found.start(1) - found.start()][:1]).upper() or _COMPOUNDS[found[1].casefold()]
        rest = f"{rest[: found.start()]} {rest[found.end() :]}"
    parts: list[tuple[str, float, int, bool]] = []  # name, multiple, power, after a slash
    slash, just_slash, ratio_of = False, False, ""
    for divide, multiple, word, power, _, other in _TOKEN.findall(rest):
        name = word.casefold()
        if other:
            return None
        if divide:
            slash = just_slash = True
        elif not word or name in _FILLERS or word == "DM":
            continue
        elif word == "C" and slash and parts and _is_amount(parts[-1][0]):
            continue  # of the mol C in mmol/mol C
        elif name in _RATIO_WORDS:
            ratio_of = _RATIO_WORDS[name]
        elif parts and not (form or power or just_slash) and _is_element(word, parts[0][0], slash):
            form = word.capitalize()
        elif name in _ATOMS:
            parts.append((name, float(multiple or 1), int(power or 1), slash))
            just_slash = False
        elif (glued := re.fullmatch(r"([a-z]+?)(Ca|Mg|Na|Cl|Al|Si|[NSPCKH]|[np])", word)) and _is_amount(glued[1]):
            parts.append((glued[1], 1.0, 1, slash))
            form = glued[2].capitalize()
        elif (glued := _GLUED.fullmatch(name)) and not multiple:
            form = form or glued[2].upper()
            below = [name for name in glued.groups()[2:] if name]
            parts += [(glued[1], 1.0, 1, slash), *((name, 1.0, 1, True) for name in below[:-1])]
            parts.append((below[-1], 1.0, int(power or 1), True))
        else:
            return None
    return _product(factor, parts, form, ratio_of) if parts else None


def _is_amount(name: str) -> bool:
    return name in _ATOMS and any(kind in _ATOMS[name][1] for kind in AMOUNTS)


def _is_element(word: str, first: str, slash: bool) -> bool:
    """S and H are also a second and an hour, and Mg a megagram: they name an element only beside an amount."""
    known = word in FORMS or (word in ("n", "p", "c", "s") and not slash)
    return known and (_is_amount(first) or not _ATOMS[first][1])


def _product(size: float, parts: list[tuple[str, float, int, bool]], form: str, ratio_of: str) -> Unit:
    marked = any(slash or power < 0 for _, _, power, slash in parts)
    dimensions: Counter[str] = Counter()
    amount = ""
    for place, (name, multiple, power, slash) in enumerate(parts):
        power = -abs(power) if slash or (place and not marked) else power
        size *= (multiple * _ATOMS[name][0]) ** power
        for kind, count in _ATOMS[name][1].items():
            dimensions[kind] += count * power
            amount = amount or (kind if kind in AMOUNTS and power == 1 else "")
    left = frozenset(item for item in dimensions.items() if item[1])
    return Unit(size, left, amount, form, "" if left else next(iter(dimensions), ratio_of), is_parts=not dimensions)
