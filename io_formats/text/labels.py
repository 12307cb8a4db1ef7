"""Labels that match whatever their letter case, accents, spaces and punctuation."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_BRACKETED_UNIT = re.compile(r"([^(\[]+)[(\[](.*)[)\]]")


@lru_cache(maxsize=4096)
def label_key(label: str) -> str:
    """What two spellings of a label share: `Bulk density`, `BULK_DENSITY` and `Bulk.Density` give the same key."""
    return "".join(c for c in unicodedata.normalize("NFKD", label[:200]).casefold() if c.isalnum())


def split_unit(label: str) -> tuple[str, str]:
    """`RF (mm)` as `RF` and `mm`. The unit is empty where there is none."""
    found = _BRACKETED_UNIT.fullmatch(label[:200])
    return (found[1].strip(), found[2].strip()) if found else (label, "")


def same_unit(first: str, second: str) -> bool:
    """Whether two texts spell one unit. A micro sign that an encoding lost (`?mol/L`) is still a micro sign."""

    def key(unit: str) -> str:
        unit = re.sub(r"^(?:[µμ?\ufffd]+|Âµ|micro)(?=mol)", "u", unit.strip("()[] "), flags=re.IGNORECASE)
        unit = re.sub(r"[ .·*]+([^\W\d]+)\^?[-−⁻]([0-9¹²³])", r"/\1\2", unit)  # kg m-3 as kg/m3
        return re.sub(r"(?<=[a-z])1|deg(?:rees?)?", "", label_key(unit.replace("%", "percent")))

    return key(first) == key(second)


def match_label(text: str, choices: Iterable[str]) -> str | None:
    """The choice that a text spells: the exact one, else the only one of the same letters, else None."""
    choices = list(choices)
    if text in choices:
        return text
    for key in (str.casefold, label_key):
        alike = {choice for choice in choices if key(choice) == key(text)}
        if len(alike) == 1 and key(text):
            return alike.pop()
    return None


def suggest(text: str, choices: Iterable[str], *, cutoff: float = 0.6) -> str:
    """`Did you mean "..."?` for the nearest choice, or an empty text if none is near."""
    by_key = {label_key(choice): choice for choice in choices}
    nearest = difflib.get_close_matches(label_key(text), by_key, n=1, cutoff=cutoff)
    return f'Did you mean "{by_key[nearest[0]]}"?' if nearest else ""
