"""Bytes to text: exact checks first, a guess only where they leave a choice."""

import codecs
import re
from dataclasses import dataclass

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
_SAVE_AS_TEXT = 'Open it in its own program and save it as "Text (Tab delimited)": renaming a file does not convert it.'

# What western European labels, units and notes hold besides ASCII: small letters, capitals that start a word or
# stand among capitals, and signs.
_LIKELY = re.compile(
    r"[àáâäåæçèéêëíîïñóôöøœùúûüß](?<=[A-Za-z].)|[àáâäåæçèéêëíîïñóôöøœùúûü](?=[a-z])|(?<= )à(?= )"
    r"|(?<![A-Za-z])[ÀÅÄÇÉÎÖØÜ](?=[a-z])|(?<=[A-Z])[ÀÂÅÄÇÈÉÊÎÔÖØÜ](?![a-z])|[µ°\xa0]|(?<=m)[²³]"
    r"|(?<![A-Za-z])[–—«“‘]|[»”](?![A-Za-z])|(?<=\b[cdjlnsCDJLNS])’|’(?=s\b)"
)


@dataclass(frozen=True)
class Decoded:
    """A file's text, and how to turn it back into the same bytes."""

    text: str
    encoding: str
    byte_order_mark: bytes = b""

    def encode(self, text: str) -> bytes:
        return self.byte_order_mark + text.encode(self.encoding)


def decode(data: bytes, file: str) -> Decoded:
    """The text of a file, or an InputError that says what it is instead."""
    for signature, kind in _SIGNATURES:
        if data.startswith(signature):
            raise InputError(Problem(f"This is {kind}, not a text table.", _SAVE_AS_TEXT, file))
    mark, encoding = next(((mark, name) for mark, name in _MARKS if data.startswith(mark)), (b"", ""))
    body = data[len(mark) :]
    encoding = encoding or _wide_encoding(body) or ("utf-8" if _decodes(body, "utf-8") else _code_page(body))
    try:
        text = body.decode(encoding)
    except UnicodeDecodeError as error:
        line = len((body[: error.start].decode(encoding, "replace") + ".").splitlines())
        cause = f"The file starts as {encoding.upper()} text but does not go on so: it is damaged or cut short."
        raise InputError(Problem(cause, "Save it again from a good copy.", file, line)) from None
    if "\0" in text.rstrip("\0"):
        raise InputError(Problem("This file holds binary data, not a text table.", _SAVE_AS_TEXT, file))
    return Decoded(text, encoding, mark)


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


def _code_page(data: bytes) -> str:
    """The likeliest one-byte encoding. The choice can change an accented letter, never a digit."""
    sample = b"\n".join([line[:400] for line in data.splitlines() if not line.isascii()][:200])
    candidates = [name for name in ("cp1252", "mac_roman") if _decodes(data, name)]
    unlikely = {name: sum(not c.isascii() for c in _LIKELY.sub("", sample.decode(name))) for name in candidates}
    best = min(candidates, key=unlikely.__getitem__)
    if unlikely[best] == 0:
        return best

    import chardet  # slow to import, and seldom needed

    guess = chardet.detect(sample)
    name = guess["encoding"]
    if name and guess["confidence"] > 0.5 and _decodes(data, name):
        text = data.decode(name)
        if len(text) == len(data) and text.encode(name) == data and b"0\t.".decode(name) == "0\t.":
            return name
    return best
