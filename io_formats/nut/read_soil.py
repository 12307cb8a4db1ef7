"""`Soil parameters.nut`: four tables by layer, two of which use some labels twice."""

from collections.abc import Sequence

from io_formats.nut import fields as nut
from io_formats.nut import organic_uptake
from io_formats.nut.fields import column
from io_formats.nut.reader import Reader
from io_formats.problems import InputError
from io_formats.text import label_key, match_label
from io_formats.text.columns import Labels
from io_formats.text.labels import is_misspelling, split_unit
from io_formats.text.numbers import is_value, quoted
from io_formats.text.table import table_at
from io_formats.units.spelling import spelling_key

_TITLES = {
    "soil": "soil properties",
    "solution": "the initial soil solution",
    "sorption": "adsorbed anions",
    "exchanger": "the initial exchangeable cations (CEC initial)",
}
_LAYER = column("Soil layer")
_ORGANIC = ("C", *nut.NUTRIENTS)
_PARAMETERS = ("Param#1", "Param#2")


def read_soil(reader: Reader, known_minerals: Sequence[str]) -> None:
    layers = reader.whole_number("Soil_layers", 1, nut.MAX_LAYERS)
    if layers and reader.contents.layers and layers != reader.contents.layers:
        row, position = map(int, reader.cells["Soil_layers"])
        cause = f"It is {layers} here, but Nb_layers in {nut.GENERAL} is {reader.contents.layers}."
        reader.report(row, position, cause, "Make them agree.", label='"Soil_layers"')
    reader.contents.layers = reader.contents.layers or layers or 0
    headers = _find_headers(reader)
    sections = organic_uptake.own_sections(reader, headers)
    headers = {row: kind for row, kind in headers.items() if row not in sections}
    for name, title in _TITLES.items():
        rows = [row for row, kind in headers.items() if kind == name]
        if not rows:
            labels = ", ".join(entry.name for entry in [_LAYER, *reader.columns(name)][:6])
            reader.report(None, None, f"The table of {title} is missing.", f"Its header row holds: {labels}, ...")
        elif len(rows) > 1:
            cause = f"The table of {title} is also on line {reader.grid.line(rows[0])}."
            reader.report(rows[1], None, cause, "Keep only one.")
        else:
            first = next((row for row in reader.all_rows[rows[0] :] if any(map(is_value, reader.grid.row(row)))), 0)
            ends = [row for row in headers if row > rows[0]] + [row for row in sections if row > max(rows[0], first)]
            stop = min(ends, default=reader.all_rows.stop)
            try:
                _read_table(reader, name, rows[0], stop, known_minerals)
            except InputError as error:
                reader.problems.extend(error.problems)
    for start in sections:
        organic_uptake.take_section(reader, start, min((r for r in headers if r > start), default=reader.all_rows.stop))


def _find_headers(reader: Reader) -> dict[int, str]:
    """Each header row, with the table whose labels it shares most."""
    labels = {name: [entry for entry in reader.columns(name) if "#" not in entry.name] for name in _TITLES}
    labels["soil"] += [column(element) for element in _ORGANIC]
    recognisers = {name: Labels([_LAYER, *columns]) for name, columns in labels.items()}
    headers = {}
    for row in reader.header_rows([_LAYER, *(entry for columns in labels.values() for entry in columns)], 3):

        def likeness(name: str, row: int = row) -> tuple[int, int]:
            named = set(map(recognisers[name].column, recognisers[name].cells(reader.grid, row))) - {None}
            return len(named), -len(labels[name])

        best = max(_TITLES, key=likeness)
        headings = "parameters" in label_key("".join(reader.grid.row(row))) and reader.grid.spaced
        if likeness(best)[0] >= 3 and not headings:
            headers[row] = best
    return headers


def _read_table(reader: Reader, name: str, row: int, stop: int, known_minerals: Sequence[str]) -> None:
    grid, fields = reader.grid, reader.schema[name]
    columns = [_LAYER, *reader.columns(name), *organic_uptake.COLUMNS]
    header = Labels([*columns, *map(column, known_minerals)]).cells(grid, row)
    first_value = next((below for below in range(row + 1, stop) if any(map(is_value, grid.row(below)))), stop)
    subheaders = [cells for below in range(row + 1, first_value) if any(cells := grid.row(below))]
    units = subheaders[-1] if subheaders and not grid.spaced else []
    header = organic_uptake.name_columns(reader, row, header, units, main=name == "soil")
    if name == "soil":
        header = _tell_nutrients_apart(reader, row, header, units)
        header = _name_minerals(reader, row, header, units, known_minerals)
        fields = [entry for entry in fields if reader.contents.labels(entry)]
    elif name == "sorption":
        header = _sorption_header(reader, header, subheaders)
    table = table_at(grid, row, columns, header)
    known = len(reader.problems)
    reader.fill(table, columns, stop, lenient=True)
    if name == "soil" and not reader.contents.minerals:  # then their columns cannot be told from unknown ones
        reader.problems[known:] = [problem for problem in reader.problems[known:] if problem.severity == "error"]
    organic_uptake.take_columns(reader, table)
    reader.read_layers(table, fields, _TITLES[name])


def _tell_nutrients_apart(reader: Reader, row: int, header: list[str], units: list[str]) -> list[str]:
    """N to P head both the uptake fractions and the organic matter. Their unit tells which, or their neighbour C."""
    elements = {p: name for p, text in enumerate(header) if (name := match_label(split_unit(text)[0], _ORGANIC))}
    unit_of = {p: split_unit(header[p])[1] or "".join(units[p : p + 1]) for p in elements}
    by_unit = [position for position in elements if spelling_key(unit_of[position]) in ("gkg", "gkg1")]
    runs: list[list[int]] = []
    for position in elements:
        if runs and runs[-1][-1] == position - 1:
            runs[-1].append(position)
        else:
            runs.append([position])
    beside_carbon = next((run for run in runs if "C" in (elements[position] for position in run)), [])
    distinct = [group for group in (by_unit, beside_carbon) if len({elements[p] for p in group}) == len(group)]
    organic = max(distinct, key=len, default=[])
    if elements and not organic:
        cause = "The columns N to P of the uptake fractions cannot be told from those of the organic matter."
        raise InputError(reader.grid.problem(row, None, cause, "Put g/kg under the organic matter's C to P."))
    renamed = list(header)
    for position, element in elements.items():
        renamed[position] = f"{'Organic' if position in organic else 'Uptake'} {element}"
        if unit := split_unit(header[position])[1]:
            renamed[position] += f" ({unit})"
    return renamed


def _name_minerals(reader: Reader, row: int, header: list[str], units: list[str], known: Sequence[str]) -> list[str]:
    """Check the mineral columns against Mineral_names. One with a stale label is taken by its place, with a warning."""
    minerals = reader.contents.minerals
    if not minerals:
        return header
    labels = Labels([_LAYER, *reader.columns("soil"), *organic_uptake.COLUMNS])
    named = [found.name if (found := labels.column(text)) else "" for text in header]
    others = [position for position, text in enumerate(header) if text and not named[position]]
    missing = [mineral for mineral in minerals if mineral not in named]
    header, errors = list(header), []
    if missing and "KH_Al" in named:
        first = named.index("KH_Al") + 1
        places = dict(zip(minerals, range(first, first + len(minerals)), strict=True))
        in_place = all(named[p : p + 1] == [m] or (m in missing and p in others) for m, p in places.items())
        if in_place and named[first + len(minerals) : first + len(minerals) + 1] in (
            ["Uptake N"],
            [organic_uptake.COLUMNS[0].name],
        ):
            for mineral in missing:
                cause = (
                    f"The column is headed {quoted(header[places[mineral]])}, but Mineral_names has {quoted(mineral)} "
                    f"in its place. It is read as {quoted(mineral)}, as the original program does."
                )
                reader.report(row, places[mineral], cause, "Correct one of the two names.", severity="warning")
                header[places[mineral]] = mineral
            return header
    for mineral in missing:
        cause = f"The table has no column for {quoted(mineral)}, one of the {len(minerals)} minerals of {nut.GENERAL}."
        near = next((position for position in others if is_misspelling(header[position], mineral)), None)
        remedy = "Add it." if near is None else f"If {quoted(header[near])} is that column, correct its spelling."
        errors.append(reader.grid.problem(row, near, cause, remedy))
    for position in others if not missing else ():
        if match_label(header[position], known) or "mineralarea" in label_key("".join(units[position : position + 1])):
            cause = f"{quoted(header[position])} is not among the {len(minerals)} minerals of {nut.GENERAL}."
            errors.append(reader.grid.problem(row, position, cause, "Name and count it there, or remove this column."))
    if errors:
        raise InputError(errors)
    return header


def _sorption_header(reader: Reader, header: list[str], subheaders: list[list[str]]) -> list[str]:
    """Join the two header rows: each anion stands over its Param#1 and Param#2, then again over its initial amount."""
    anions = Labels(map(column, reader.schema["sorption"][-1].labels))
    below = next((cells for cells in subheaders if any(match_label(cell, _PARAMETERS) for cell in cells)), [])
    parameters = [match_label(cell, _PARAMETERS) for cell in below]
    if reader.grid.spaced:  # put back the empty cells
        order, wide, parameters = iter(list(filter(None, parameters)) or _PARAMETERS * 3), [], []
        for position, text in enumerate(header):
            paired = anions.column(text) and anions.column(text) in map(anions.column, header[position + 1 :])
            wide += [text, ""] if paired else [text]
            parameters += [next(order, None), next(order, None)] if paired else [None]
        header = wide
    joined = header + [""] * (len(parameters) - len(header))
    places = [position for position, parameter in enumerate(parameters) if parameter]
    for pair in (places[first : first + 2] for first in range(0, len(places), 2)):
        shared = next(filter(None, (joined[position] for position in pair)), "")  # it may stand over either
        for position in pair:
            text = joined[position] or shared
            joined[position] = f"{found.name if (found := anions.column(text)) else text} {parameters[position]}"
    return joined
