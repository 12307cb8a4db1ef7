"""Cells to numbers and back. A cell that could mean two numbers is refused."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

_EXPONENT = r"(?:[eEdD][+-]?[0-9]+)?"
_POINT = re.compile(rf"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}")
_COMMA = re.compile(rf"[+-]?(?:[0-9]+,[0-9]*|,[0-9]+){_EXPONENT}")
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")  # 1,234: a thousand and more, or one and a bit?
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([., '’\xa0\u202f\u2009])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]+)?")
_AS_TEXT = re.compile(r"""="([^"]*)"|'([^']*)""")  # Excel's two ways to keep a number as text
_EXCEL_ERROR = re.compile(r"#[A-ZÀ-Ü/0¡¿ ]{2,16}[!?]|#N/[ADV]|#NV|#{2,}|Err:[0-9]{3}", re.IGNORECASE)
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity|n/?a|null|none)", re.IGNORECASE)
_MONTH = r"(?:jan|f[eé][bv]|m[aä]r|a[pv]r|ma[iy]|ju[nli]|aug|ao[uû]|sep|o[ck]t|nov|d[eé][cz])[a-zéû]*\.?"
_DATE = re.compile(
    rf"(?:[0-9]{{1,4}}[-/. ]+{_MONTH}(?:[-/. ]*[0-9]{{2,4}})?|{_MONTH}[-/. ]*[0-9]{{1,4}}(?:,? [0-9]{{4}})?"
    r"|[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}|[0-9]{1,2}[/:][0-9]{1,4}(?::[0-9]{2})?)(?:[ T][0-9:.]+(?: ?[AP]M)?)?",
    re.IGNORECASE,
)
_BEYOND_LIMIT = re.compile(r"(<=?|≤|>=?|≥) ?(?:[A-Za-z]{2,3}[ :=]*)?\(?([0-9.,]*[0-9](?:[eE][+-]?[0-9]+)?)\)?")
_OTHER_FORMS = str.maketrans("−–－．０１２３４５６７８９", "---.0123456789")
_LONGEST = 400  # characters; the longest decimal form of a double has about 330


class NotANumber(ValueError):
    """Why a cell cannot be read as a number, and what to do about it."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy


@dataclass(frozen=True)
class DecimalMarks:
    """Which decimal marks a file uses, judged from its cells that leave no doubt."""

    point: bool = True
    comma: bool = False

    @classmethod
    def of(cls, cells: Iterable[str]) -> "DecimalMarks":
        seen = set()
        for cell in cells:
            if ("," in cell or "." in cell) and not _EITHER.fullmatch(cell := _plain(cell)):
                if _POINT.fullmatch(cell):
                    seen.add(".")
                elif _COMMA.fullmatch(cell):
                    seen.add(",")
                elif grouped := _GROUPED.fullmatch(cell):
                    seen.add(grouped[2])
        return cls("." in seen, "," in seen)

    @property
    def only_comma(self) -> bool:
        return self.comma and not self.point


def quoted(text: str) -> str:
    """A user's text, short and printable, to show in a message."""
    shown = "".join(c if c.isprintable() else " " for c in text[:60])
    return f'"{shown}..."' if len(text) > 60 else f'"{shown}"'


def _plain(cell: str) -> str:
    if cell[:1] in "='" and (wrapped := _AS_TEXT.fullmatch(cell)):
        cell = wrapped[1] or wrapped[2] or ""
    return cell if cell.isascii() else cell.translate(_OTHER_FORMS)


def is_number(cell: str) -> bool:
    """Whether a cell is a number under some convention."""
    cell = _plain(cell)
    return bool(_POINT.fullmatch(cell) or _COMMA.fullmatch(cell) or _GROUPED.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether a cell is a number or the wreck of one (an Excel error, NaN, a date), and so not a label or a note."""
    return is_number(cell) or any(kind.fullmatch(cell) for kind in (_EXCEL_ERROR, _NOT_FINITE, _DATE, _BEYOND_LIMIT))


def split_limit(cell: str) -> tuple[str, str]:
    """`<0.01` as `<` and `0.01`. Both are empty if the cell names no limit."""
    found = _BEYOND_LIMIT.fullmatch(cell)
    return ("<" if found[1][0] in "<≤" else ">", found[2]) if found else ("", "")


def may_be_thousands(cell: str) -> bool:
    """Whether a cell such as 1.650 is a whole number where points mark thousands."""
    return "." in cell and bool(_EITHER.fullmatch(cell))


def parse_number(cell: str, marks: DecimalMarks) -> float:
    """The finite number in a cell, or NotANumber."""
    text = _plain(cell)
    if len(text) > _LONGEST:
        raise _refusal(cell)
    if either := _EITHER.fullmatch(text):
        whole, point = text.replace(either[1], ""), text.replace(",", ".")
        cause = f"{quoted(cell)} is ambiguous: it may mean {whole} or {point}."
        if marks.point and marks.comma:
            raise NotANumber(cause, "The file has both decimal points and decimal commas. Use one of them throughout.")
        if marks.comma != (either[1] == ","):
            raise NotANumber(cause, f"Write {whole} or {text.replace('.', ',') if marks.comma else point}.")
    elif not (_POINT.fullmatch(text) or _COMMA.fullmatch(text)):
        grouped = _GROUPED.fullmatch(text)
        if not grouped:
            raise _refusal(cell)
        # A spreadsheet that expects the other decimal mark turns 836.537730 into 836.537.730.
        if not grouped[2] and grouped[1] in ".," and marks.only_comma != (grouped[1] == "."):
            cause = f"{quoted(cell)} has this file's decimal mark more than once."
            raise NotANumber(cause, "A spreadsheet may have mangled it. Type it again, with no thousands separators.")
        text = text.replace(grouped[1], "")
    value = float(text.replace(",", ".").replace("d", "e").replace("D", "e"))
    if not math.isfinite(value):
        raise NotANumber(f"{quoted(cell)} is too large to compute with.", "Check its exponent.")
    return value


def _refusal(cell: str) -> NotANumber:
    shown = quoted(cell)
    if not cell:
        return NotANumber("The cell is empty.", "Enter a number; write 0 if it is zero.")
    if _EXCEL_ERROR.fullmatch(cell):
        return NotANumber(f"{shown} is a spreadsheet error, not a number.", "Mend the formula and save again.")
    if _NOT_FINITE.fullmatch(cell):
        return NotANumber(f"{shown} stands for a missing or infinite value.", "Enter a finite number.")
    if _BEYOND_LIMIT.fullmatch(cell):
        cause = f"{shown} gives a limit of detection or of measurement, not a value."
        return NotANumber(cause, "Enter a number. For one below detection, half the limit is usual.")
    if _DATE.fullmatch(cell):
        cause = f"{shown} is a date or a time: the spreadsheet has probably converted a number."
        return NotANumber(cause, "Format the cell as a number and type the value again.")
    if cell.endswith("%") and is_number(cell[:-1].strip()):
        cause = f"{shown} has a percent sign, so it may mean a percentage or a fraction."
        return NotANumber(cause, "Format the cell as a plain number, in the unit of its column.")
    if len(parts := cell.replace(";", " ").split()) > 1 and all(map(is_number, parts)):
        return NotANumber(f"{shown} is several numbers in one cell.", "Use the same separator as on the other lines.")
    return NotANumber(f"{shown} is not a number.", "Enter a plain number, such as 0.25 or 1.5E-3, with no unit.")


def format_number(value: float) -> str:
    """The shortest text that reads back as exactly this number, in a form that Excel and Fortran both read."""
    return repr(float(value) + 0.0).removesuffix(".0").upper()
