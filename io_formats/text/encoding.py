"""Bytes to text: exact checks first, a guess only where they leave a choice."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from io_formats.problems import InputError, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SIGNATURES = (
    (b"PK\x03\x04", "an Excel or OpenDocument workbook (or another zip archive)"),
    (b"\xd0\xcf\x11\xe0", "an Excel 97-2003 workbook"),
    (b"<?xml", "an XML document"),
    (b"{\\rtf", "a rich text document"),
    (b"%PDF", "a PDF document"),
    (b"\x1f\x8b", "a compressed archive"),
)
_PIECE = 1 << 20  # bytes
_SAVE_AS_TEXT = 'Open it in its own program and save it as "Text (Tab delimited)": renaming a file does not convert it.'

# What western European labels, units and notes hold besides ASCII: small letters, capitals that start a word or
# stand among capitals, and signs.
_LIKELY = re.compile(
    r"[àáâäåæçèéêëíîïñóôöøœùúûüß](?<=[A-Za-z].)|[àáâäåæçèéêëíîïñóôöøœùúûü](?=[a-z])|(?<= )à(?= )"
    r"|(?<![A-Za-z])[ÀÅÄÇÉÎÖØÜ](?=[a-z])|(?<=[A-Z])[ÀÂÅÄÇÈÉÊÎÔÖØÜ](?![a-z])|[µ°\xa0]|(?<=m)[²³]"
    r"|(?<![A-Za-z])[–—«“‘]|[»”](?![A-Za-z])|(?<=\b[cdjlnsCDJLNS])’|’(?=s\b)"
)
_CENTRAL = re.compile("[áäąăâčćçďđéěęëíîľĺłňńóôöőřŕšśşťţúůüűýžźżµ°]", re.IGNORECASE)  # of Windows-1250
_SIGN_IN_WORD = re.compile(r"[£¥¹³¼¾¯¿Ÿ\ufffd][a-zó]|[a-z][£¥¹¼¾¯¿Ÿ\ufffd]|^Ø|[bdkptv]ø[iíe]")  # its letters in 1252


@dataclass(frozen=True)
class Decoded:
    """A file's text, and how to turn it back into the same bytes."""

    text: str
    encoding: str
    byte_order_mark: bytes = b""
    guessed: bool = False  # then its accented letters may be wrong

    def encode(self, text: str) -> bytes:
        return self.byte_order_mark + text.encode(self.encoding)


def decode(data: bytes, file: str) -> Decoded:
    """The text of a file, or an InputError that says what it is instead."""
    for signature, kind in _SIGNATURES:
        if data.startswith(signature):
            raise InputError(Problem(f"This is {kind}, not a text table.", _SAVE_AS_TEXT, file))
    mark, encoding = next(((mark, name) for mark, name in _MARKS if data.startswith(mark)), (b"", ""))
    body = data[len(mark) :]
    encoding, guessed = (
        encoding or _wide_encoding(body) or ("utf-8" if body.isascii() or _decodes(body, "utf-8") else ""),
        False,
    )
    if not encoding:
        encoding, guessed = _code_page(body)
    try:
        text = body.decode(encoding)
    except UnicodeDecodeError as error:
        line = len((body[: error.start].decode(encoding, "replace") + ".").splitlines())
        cause = f"The file starts as {encoding.upper()} text but does not go on so: it is damaged or cut short."
        raise InputError(Problem(cause, "Save it again from a good copy.", file, line)) from None
    if "\0" in text and "\0" in text.rstrip("\0"):
        raise InputError(Problem("This file holds binary data, not a text table.", _SAVE_AS_TEXT, file))
    return Decoded(text, encoding, mark, guessed)


def guess_warning(decoded: Decoded, file: str) -> Problem:
    """Says which encoding was guessed, and shows a few of the words that depend on it."""
    lines = (
        (number, line) for number, line in enumerate(decoded.text[:1_000_000].splitlines(), 1) if not line.isascii()
    )
    words = [(n, word) for n, line in islice(lines, 3) for word in re.split(r"[\t ;,\"]", line) if not word.isascii()]
    shown = ", ".join("".join(filter(str.isprintable, word[:30])) for _, word in words[:4])
    cause = f"The file does not say its encoding, so {decoded.encoding} is guessed, and names may be garbled: {shown}."
    remedy = 'Numbers are not affected. To be sure of the names, save it as "CSV UTF-8".'
    return Problem(cause, remedy, file, words[0][0] if words else None, severity="warning")


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except (UnicodeDecodeError, LookupError):
        return False
    return True


def _wide_encoding(data: bytes) -> str:
    """UTF-16 with no byte-order mark shows in its zero bytes, since tables are nearly all ASCII."""
    start = data[:400]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) <= len(start) // 4 or min(even, odd) > len(start) // 8:
        return ""
    return "utf-16-le" if odd > even else "utf-16-be"


def _foreign_lines(data: bytes) -> Iterator[bytes]:
    for start in range(0, len(data), _PIECE):
        if not (piece := data[start : start + _PIECE]).isascii():
            yield from (line for line in piece.splitlines() if not line.isascii())


def _code_page(data: bytes) -> tuple[str, bool]:
    """The likeliest one-byte encoding, and whether it is a mere guess. That can change a letter, never a digit."""
    sample = b"\n".join(islice((line[:400] for line in _foreign_lines(data)), 200))
    candidates = [name for name in ("cp1252", "mac_roman") if _decodes(data, name)]
    unlikely = {name: sum(not c.isascii() for c in _LIKELY.sub("", sample.decode(name))) for name in candidates}
    best = min(candidates, key=unlikely.__getitem__)
    if unlikely[best] == 0:
        return best, False

    import chardet  # slow to import, and seldom needed

    guess = chardet.detect(sample)
    name = guess["encoding"]
    if name and guess["confidence"] > 0.5 and _decodes(data, name):
        text = data.decode(name)
        if len(text) == len(data) and text.encode(name) == data and b"0\t.".decode(name) == "0\t.":
            return name, True
    central = _decodes(data, "cp1250") and not re.search(r"[^\0-\x7f]", _CENTRAL.sub("", sample.decode("cp1250")))
    return "cp1250" if central and _SIGN_IN_WORD.search(sample.decode("cp1252", "replace")) else best, True
