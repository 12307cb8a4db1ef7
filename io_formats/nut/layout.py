"""Each file as the original program lays it out: what stands on every line, in every column."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from io_formats.nut import fields as nut
from io_formats.nut.fields import Contents, Field, Schema
from io_formats.text import format_number


class Slot(NamedTuple):
    """The place of one value of a field."""

    name: str
    at: tuple[int, ...] = ()


Row = Sequence[str | Slot]
Rows = Iterator[Row]

# Headings that stand over the first column of a group in the main soil table.
_SOIL_HEADINGS = {
    "Wilting Point": "Hydrological parameters",
    "CEC": "CEC parameters",
    "Uptake N": "Uptake fraction per layer",
    "Knit": "Nitrification",
    "Turnover": "Microbial biomass",
    "Organic C": "Organic matter parameters",
}
_NO_UNIT = ("fraction", "multiple", "")
SERIES_HEADER_LINES = {nut.WEATHER: 1, nut.RAIN: 3, nut.DRY: 3, nut.TEMPERATURE: 3}


def rows(file: str, schema: Schema, contents: Contents) -> Rows:
    return _LAYOUTS[file](schema, contents)


def _banner(title: str) -> list[Row]:
    return [["*" * 56], [title], ["*" * 56]]


def _slots(entry: Field, count: int, *row: int) -> list[Slot]:
    if len(entry.axes) == len(row):
        return [Slot(entry.name, row)]
    return [Slot(entry.name, (*row, position)) for position in range(count)]


def _lines(fields: Sequence[Field]) -> list[Row]:
    return [[entry.labels[0], *_slots(entry, entry.width)] for entry in fields]


def _header(fields: Sequence[Field], contents: Contents) -> list[str]:
    return [label for entry in fields for label in contents.labels(entry)]


def _record(fields: Sequence[Field], contents: Contents, *row: int) -> list[Slot]:
    return [slot for entry in fields for slot in _slots(entry, len(contents.labels(entry)), *row)]


def _units(fields: Sequence[Field], contents: Contents) -> list[str]:
    units = ["no unit" if entry.unit in _NO_UNIT else entry.unit for entry in fields for _ in contents.labels(entry)]
    return [unit.replace("²", "2").replace("³", "3").replace("µ", "u") for unit in units]


def _layers(fields: Sequence[Field], contents: Contents) -> list[Row]:
    return [[str(layer + 1), *_record(fields, contents, layer)] for layer in range(contents.layers)]


def _general(schema: Schema, contents: Contents) -> Rows:
    yield from _banner("General Data file")
    yield []
    yield ["Site_Name", contents.name]
    yield ["Start_year", Slot("start_year")]
    yield ["End_Year", Slot("end_year")]
    yield ["Nb_layers", str(contents.layers)]
    yield ["Nb_Minerals", str(len(contents.minerals))]
    yield ["Mineral_names", *contents.minerals]
    yield from _lines(schema["general"])
    yield []
    yield ["Anion Adsorption isotherms (1 = langmuir / 2 = Freundlich)"]
    (isotherm,) = schema["isotherms"]
    for anion in ("SO4", "Cl", "PO4"):
        yield [anion, Slot(isotherm.name, (isotherm.labels.index(anion),))]


def _minerals(schema: Schema, contents: Contents) -> Rows:
    fields, no_isotopes = schema["minerals"], ["0"] * len(nut.ISOTOPES)
    yield ["Mineral", *_header(fields, contents), *nut.ISOTOPES]
    for index, mineral in enumerate(contents.minerals):
        yield [mineral, *_record(fields, contents, index), *no_isotopes]
    for mineral, values in contents.spare_minerals.items():
        yield [mineral, *map(format_number, values), *no_isotopes]


def _soil(schema: Schema, contents: Contents) -> Rows:
    yield ["Site_Name", contents.name]
    yield ["Soil_layers", str(contents.layers)]
    yield []
    labels = _header(schema["soil"], contents)
    headings = _SOIL_HEADINGS | dict.fromkeys(contents.minerals[:1], "Mineral parameters")
    yield ["", *(headings.get(label, "") for label in labels)]
    yield ["Soil layer", *(label.removeprefix("Uptake ").removeprefix("Organic ") for label in labels)]
    yield ["", *_units(schema["soil"], contents)]
    yield from _layers(schema["soil"], contents)
    yield from _titled("Soil solution initial", schema["solution"], contents)
    yield []
    yield ["", "Soil adsorbed anions parameters", *[""] * 5, "Soil adsorbed anions initial"]
    first, second, initial = schema["sorption"]
    yield ["Soil layer", *(cell for anion in initial.labels for cell in (anion, "")), *initial.labels]
    yield ["", *["Param#1", "Param#2"] * len(initial.labels)]
    yield [*[""] * 7, *_units([initial], contents)]
    for layer in range(contents.layers):
        pairs = zip(_record([first], contents, layer), _record([second], contents, layer), strict=True)
        yield [str(layer + 1), *(slot for pair in pairs for slot in pair), *_record([initial], contents, layer)]
    yield from _titled("CEC initial", schema["exchanger"], contents)
    yield from contents.organic_uptake


def _titled(title: str, fields: Sequence[Field], contents: Contents) -> Rows:
    yield []
    yield ["", title]
    yield ["Soil layer", *_header(fields, contents)]
    yield ["", *_units(fields, contents)]
    yield from _layers(fields, contents)


def _organic(schema: Schema, contents: Contents) -> Rows:
    yield from _banner("Litter decomposition parameter file")
    yield []
    yield ["Litter Concentration (mmol/mol C)"]
    yield _header(schema["litter chemistry"], contents)
    yield _record(schema["litter chemistry"], contents)
    yield []
    yield from _lines(schema["litter stock"])
    yield []
    yield ["Litter_layer", *_header(schema["litter"], contents)]
    for index, label in enumerate(nut.LITTER_ROWS):
        yield [label, *_record(schema["litter"], contents, index)]
    yield []
    yield ["Soil_layer", *_header(schema["soil organic matter"], contents)]
    yield from _layers(schema["soil organic matter"], contents)
    yield []
    yield ["Nitrification in the litter layer"]
    yield from _lines(schema["litter nitrification"])


def _tree(schema: Schema, contents: Contents) -> Rows:
    yield from _banner("Tree parameter file")
    yield []
    yield ["Site_Name", contents.name]
    yield []
    yield from _lines(schema["canopy"])
    yield []
    yield ["", *nut.NUTRIENTS]
    yield from _lines(schema["tissues"])
    yield []
    yield ["Uptake distribution through the year"]
    yield ["", *nut.MONTHS]
    for index, nutrient in enumerate(nut.NUTRIENTS):
        yield [nutrient, *_slots(schema["uptake"][0], len(nut.MONTHS), index)]
    yield []
    yield ["Evergreen litterfall distribution through the year"]
    yield ["", *nut.MONTHS]
    yield from _lines(schema["litterfall"])


def _length(fields: Sequence[Field], contents: Contents) -> int:
    return len(contents.values.get(fields[0].name, ()))


def _growth(schema: Schema, contents: Contents) -> Rows:
    yield from _banner("Tree Growth file")
    yield ["", *_header(schema["growth"], contents)]
    yield ["Biomass_Start", *_record(schema["initial biomass"], contents)]
    yield ["Increment"]
    for year in range(_length(schema["growth"], contents)):
        yield [str((contents.start_year or 0) + year), *_record(schema["growth"], contents, year)]


def _harvest(schema: Schema, contents: Contents) -> Rows:
    yield from _banner("Stand Harvesting file")
    yield []
    yield _header(schema["harvest"], contents)
    for index in range(_length(schema["harvest"], contents)):
        yield _record(schema["harvest"], contents, index)


def _series(table: str, title: str, dates: tuple[str, str], steps: int) -> Callable[[Schema, Contents], Rows]:
    """Forcing: a row for each day or month. Its numbers are given as text, since there may be millions."""

    def layout(schema: Schema, contents: Contents) -> Rows:
        if title:
            yield [title]
            yield ["Site_Name", contents.name]
        yield [*dates, *_header(schema[table], contents)]
        for year in range(_length(schema[table], contents)):
            blocks = [contents.values[entry.name][year].reshape(steps, -1).tolist() for entry in schema[table]]
            for step, parts in enumerate(zip(*blocks, strict=True), 1):
                numbers = (format_number(value) for part in parts for value in part)
                yield [str((contents.start_year or 0) + year), str(step), *numbers]

    return layout


_LAYOUTS = {
    nut.GENERAL: _general,
    nut.MINERALS: _minerals,
    nut.SOIL: _soil,
    nut.ORGANIC: _organic,
    nut.TREE: _tree,
    nut.GROWTH: _growth,
    nut.HARVEST: _harvest,
    nut.WEATHER: _series("weather", "", ("YEAR", "DOY"), nut.DAYS),
    nut.RAIN: _series("rain", "Rainfall Concentration file", ("Year", "month"), 12),
    nut.DRY: _series("dry deposition", "Dry Deposition file", ("An", "Mois"), 12),
    nut.TEMPERATURE: _series("soil temperature", "Soil temperature file", ("Year", "month"), 12),
}
