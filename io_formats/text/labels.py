"""Labels that match whatever their letter case, accents, spaces and punctuation."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_BRACKETED_UNIT = re.compile(r"([^(\[]+)[(\[](.*)[)\]]", re.DOTALL)
_BREAK = re.compile(r"[\s_.,:/-]+|(?<![\s_.,:/(-])(?=[%°])")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[0-9]+|[^\W\d_]+")


@lru_cache(maxsize=4096)
def label_key(label: str) -> str:
    """What two spellings of a label share: `Bulk density`, `BULK_DENSITY` and `Bulk.Density` give the same key."""
    return "".join(c for c in unicodedata.normalize("NFKD", label[:200]).casefold() if c.isalnum())


def split_unit(label: str) -> tuple[str, str]:
    """`RF (mm)` as `RF` and `mm`. The unit is empty where there is none."""
    found = _BRACKETED_UNIT.fullmatch(label[:200])
    return (found[1].strip(), found[2].strip()) if found else (label, "")


def split_suffix(label: str) -> list[tuple[str, str]]:
    """Each way to take a label as a name and then a unit, the longest name first: `Ca_mg_L`, `Ca, mg/L`, `Clay%`."""
    breaks = [found for found in _BREAK.finditer(label[:200]) if found.start() and found.end() < len(label)]
    return [(label[: found.start()], label[found.end() :]) for found in reversed(breaks)]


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


def is_misspelling(text: str, label: str) -> bool:
    """Whether a text can only be a slip for a label: a letter or two wrong within one of its long words.

    Labels that differ in a short word or a digit name other things: ppt and PET, pH and H, ca_uptake and na_uptake.
    """
    typed, right = label_key(text), label_key(label)
    start = _shared_start(typed, right)
    end = _shared_start(typed[start:][::-1], right[start:][::-1])
    wrong, due = typed[start : len(typed) - end], right[start : len(right) - end]
    place = 0
    for word in _WORD.findall(label):
        if place < start and start + len(due) <= place + len(word):
            swapped = len(due) == 2 and wrong == due[::-1]
            allowed = 2 if len(word) >= 8 or (swapped and len(word) >= 4) else 1 if len(word) >= 5 else 0
            return max(len(wrong), len(due)) <= allowed and (wrong + due).isalpha()
        place += len(word)
    return False


def _shared_start(first: str, second: str) -> int:
    differing = (place for place, pair in enumerate(zip(first, second, strict=False)) if pair[0] != pair[1])
    return next(differing, min(len(first), len(second)))


def suggest_label(text: str, labels: Iterable[str]) -> str:
    """`Did you mean "..."?` where a wrong guess would give wrong numbers: only for a plain slip for one label."""
    meant = {label for label in labels if is_misspelling(text, label)}
    return f'Did you mean "{meant.pop()}"?' if len(meant) == 1 else ""
