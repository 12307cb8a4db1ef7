"""Write the two reference pages from the declarations in the source: `python docs/generate.py`."""

import re
from itertools import groupby
from pathlib import Path

from io_formats.nut.fields import TABLES as FILES
from io_formats.output.columns import KEYS, Table
from io_formats.output.files import LAYOUTS
from nutsfor_py.results.acidity import ACIDITY
from nutsfor_py.site import AXES, PARAMETERS, Parameter

MADE = "<!-- Made by docs/generate.py. Edit the declarations in the source, not this page. -->"


def _row(*cells: object) -> str:
    return "| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |"


def _table(*header: str) -> list[str]:
    return ["", _row(*header), "|" + "---|" * len(header)]


def _parameter(parameter: Parameter) -> str:
    labels = [f"`{label}`" for label in parameter.labels] or ["one column each"]
    label = f"{labels[0]} … {labels[-1]}" if len(labels) > 2 else ", ".join(labels)
    usual = "" if parameter.usual == parameter.possible else parameter.usual
    axes = ", ".join(parameter.axes)
    return _row(f"`{parameter.name}`", label, axes, parameter.unit, parameter.possible, usual, parameter.meaning)


def parameters() -> str:
    lines = [
        "# Parameters",
        MADE,
        "",
        "Every value in the eleven input files, under the name that Python and studies use for it. A value outside",
        "*Possible* is an error, and one outside *Usual* is a warning.",
        "",
        "A name may go on with members of its axes, in any order: `soil.selectivity.Ca` is Ca in every layer,",
        "`soil.cec.1-3` is layers 1 to 3, and `deposition.rain.NO3.2010` is one year. Layers, days and harvests count",
        "from 1, and minerals go by their names. The other axes are:",
        *_table("Axis", "Members"),
        *(_row(axis, ", ".join(members)) for axis, members in AXES.items()),
    ]
    for file in FILES:
        lines += ["", f"## {file}", *_table("Name", "Label", "Axes", "Unit", "Possible", "Usual", "Meaning")]
        lines += [_parameter(parameter) for parameter in PARAMETERS.values() if parameter.file == file]
    return "\n".join(lines) + "\n"


def _columns(table: Table, first: int | None) -> list[str]:
    """Neighbouring columns that differ only in their species share a row."""
    lines = _table("Column", "Name", "Unit", "Meaning of the first")
    numbered = enumerate(table.columns, first or 0)
    for _, group in groupby(numbered, lambda pair: (pair[1].unit, _without_species(pair[1].meaning))):
        numbers, columns = zip(*group, strict=True)
        place = "" if first is None else "–".join(map(str, sorted({numbers[0], numbers[-1]})))
        lines.append(_row(place, ", ".join(f"`{c.name}`" for c in columns), columns[0].unit, columns[0].meaning))
    return lines


def _without_species(meaning: str) -> str:
    return re.sub(r"\b(Ca|Mg|Na|Al|Si|Cl|[A-Z][A-Z0-9]*)(-[A-Z])?\b", "", meaning)


def columns() -> str:
    lines = [
        "# Result columns",
        MADE,
        "",
        "Every column of the output files, with its true unit: the files' own headers are often wrong. Columns count",
        'from 1, dates included, as in R. In Python, `result["solution"]` is a table, and `solution.Ca` a variable.',
    ]
    for layout in LAYOUTS:
        table = layout.table
        lines += ["", f"## `{table.name}`: {layout.path.format('N')}", *_columns(table, len(KEYS[table.step]) + 1)]
        if layout.layer_table:
            lines += ["", f"Then `{layout.layer_table.name}`: each of these for every layer, before the next."]
            lines += _columns(layout.layer_table, None)
    lines += ["", "## `acidity`: derived, and in no file", *_columns(ACIDITY, None)]
    return "\n".join(lines) + "\n"


PAGES = {"parameters.md": parameters, "columns.md": columns}

if __name__ == "__main__":
    for name, text in PAGES.items():
        (Path(__file__).parent / name).write_text(text(), encoding="utf-8", newline="\n")
