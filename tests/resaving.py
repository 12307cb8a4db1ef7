"""The ways in which people save a tab-separated file again, without changing what it says."""

import re
from dataclasses import dataclass

from hypothesis import strategies as st

NUMBER = re.compile(r"-?\d+(\.\d+)?([Ee][-+]?\d+)?")


def rows_of(file):
    return [line.split("\t") for line in file.read_bytes().decode("cp1252").splitlines()]


def save(file, rows):
    file.write_bytes("".join("\t".join(row) + "\r\n" for row in rows).encode("cp1252"))


@dataclass(frozen=True)
class Saving:
    separator: str = "\t"
    decimal_comma: bool = False
    quoted: bool = False
    sep_line: bool = False
    exponent: str = ""  # E or D: every number with a point is written with that letter
    encoding: str = "cp1252"
    line_end: str = "\r\n"
    final_line_end: bool = True
    padded: bool = True
    blank_rows: int = 1  # for each one that the file has
    banners: bool = True
    title: str = ""
    around_cells: str = ""
    note: str = ""
    case: str = ""  # upper or lower

    def cell(self, text):
        if NUMBER.fullmatch(text):
            if self.exponent and "." in text:
                text = f"{float(text):.16E}".replace("E", self.exponent)
            text = text.replace(".", ",") if self.decimal_comma else text
        elif self.case:
            text = getattr(text, self.case)() if text.isascii() else text
        if text:
            text = f"{self.around_cells}{text}{self.around_cells}"
        needs_quotes = self.separator != " " and self.separator in text
        return f'"{text}"' if text and (self.quoted or needs_quotes) else text

    def bytes_of(self, rows):
        lines = [f"sep={self.separator}"] * (self.sep_line and self.separator != " ") + [self.title] * bool(self.title)
        for number, row in enumerate(rows):
            if not any(row):
                lines += [self.separator.join(row) if self.padded else ""] * self.blank_rows
            elif self.banners or not row[0].startswith("***"):
                cells = [self.cell(cell) for cell in row]
                if self.note and number == len(rows) - 1:
                    cells += ["", "", self.note]
                line = self.separator.join(cells)
                lines.append(line if self.padded else line.rstrip(self.separator))
        text = self.line_end.join(lines) + self.line_end * self.final_line_end
        return text.encode(self.encoding, "replace")


ONE_AT_A_TIME = [
    *(Saving(separator=separator) for separator in (";", ",", " ")),
    *(Saving(separator=separator, decimal_comma=True) for separator in ("\t", ";", ",")),
    Saving(quoted=True),
    Saving(separator=";", sep_line=True),
    *(Saving(exponent=letter) for letter in "ED"),
    *(
        Saving(encoding=encoding, title="Forêt d'été, révisée")
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman")
    ),
    *(Saving(line_end=end) for end in "\n\r"),
    Saving(final_line_end=False),
    Saving(padded=False),
    *(Saving(blank_rows=count) for count in (0, 3)),
    Saving(banners=False),
    *(Saving(around_cells=space) for space in " \xa0"),
    Saving(note="checked in May"),
    *(Saving(case=case) for case in ("upper", "lower")),
]

savings = st.builds(
    Saving,
    separator=st.sampled_from("\t;,"),
    decimal_comma=st.booleans(),
    quoted=st.booleans(),
    sep_line=st.booleans(),
    exponent=st.sampled_from(["", "E", "D"]),
    encoding=st.sampled_from(["cp1252", "utf-8", "utf-8-sig", "utf-16", "mac_roman"]),
    line_end=st.sampled_from(["\r\n", "\n", "\r"]),
    final_line_end=st.booleans(),
    padded=st.booleans(),
    blank_rows=st.integers(0, 2),
    banners=st.booleans(),
    title=st.sampled_from(["", "Forêt d'été"]),
    around_cells=st.sampled_from(["", " ", "\xa0"]),
    note=st.sampled_from(["", "checked in May"]),
    case=st.sampled_from(["", "upper", "lower"]),
)


def resave(source, target, saving):
    """Write the files of a site's folder anew. `saving` gives the way for each."""
    (target / "Input data").mkdir(parents=True, exist_ok=True)
    for file in sorted((source / "Input data").iterdir()):
        (target / "Input data" / file.name).write_bytes(saving().bytes_of(rows_of(file)))
