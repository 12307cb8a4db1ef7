"""The names of the files and their tables, the limits on their size, and the records that describe their content."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from io_formats.text import Column, dates, label_key, weather_labels
from io_formats.units.conversion import WATER
from io_formats.units.substances import SUBSTANCES

Array = NDArray[np.float64]

GENERAL = "General Data.nut"
MINERALS = "Mineral Data.nut"
SOIL = "Soil parameters.nut"
ORGANIC = "OM decomposition.nut"
TREE = "Tree parameters.nut"
GROWTH = "Tree growth.nut"
HARVEST = "Stand Harvesting.nut"
WEATHER = "Weather data.nut"
RAIN = "Rainfall concentrations.nut"
DRY = "Dry deposition.nut"
TEMPERATURE = "Soil temperature.nut"

TABLES = {
    GENERAL: ("general", "isotherms"),
    MINERALS: ("minerals",),
    SOIL: ("soil", "solution", "sorption", "exchanger"),
    ORGANIC: ("litter chemistry", "litter stock", "litter", "soil organic matter", "litter nitrification"),
    TREE: ("canopy", "tissues", "uptake", "litterfall"),
    GROWTH: ("initial biomass", "growth"),
    HARVEST: ("harvest",),
    WEATHER: ("weather",),
    RAIN: ("rain",),
    DRY: ("dry deposition",),
    TEMPERATURE: ("soil temperature",),
}
FILE_OF = {table: file for file, tables in TABLES.items() for table in tables}

MAX_LAYERS = 500
MAX_MINERALS = 200
MAX_YEARS = 20_000
LAST_YEAR = 999_999
MAX_PARAMETER_BYTES = 10_000_000
MAX_FORCING_BYTES = 500_000_000

DAYS = 365
MONTHS = ("Jan", "Fev", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")  # as the files spell them
NUTRIENTS = ("N", "Ca", "Mg", "K", "S", "P")
LITTER_ROWS = ("Residue", "1", "2", "3")
ISOTOPES = tuple(f"{element}_Iso" for element in ("Ca", "Mg", "K", "Na", "Al", "Si", "PO4"))

# Other spellings of a label, from the manual and from French and English files. Case and punctuation never matter.
SPELLINGS = {
    "Year": ("An", "Année", "Yr"),
    "Month": ("Mois",),
    "DOY": ("Day of year",),
    "RF": ("Rain", "Rainfall", "Pluie"),
    "PET": ("ETP",),
    "Tave": ("Tmean", "Tavg", "Tmoy"),
    "Soil layer": ("Layer", "Couche"),
    "Mineral": ("Minerals", "Mineral name"),
    "Stoniness": ("Stonieness", "Stonyness"),
    "Area": ("Mineral area",),
    "Aluminium": ("Aluminum",),
    "Cl": ("Chloride",),
    "Chloride": ("Cl",),
    "Turnover": ("Microbial turnover",),
    "Translocation_%": ("Translocation percent",),
    "%_variation": ("Percent variation",),
    "Litter": ("Litterfall",),
    "Residue": ("Residues",),
    "DOCFACT": ("DOCFAC",),
    "DOC_Decomp": ("DOC_Decom",),
    "CAl*10^-6": ("CAl",),
    "CR*10^-6": ("CR",),
    "CBC*10^-6": ("CBC",),
    "Jan": ("January", "Janv", "Janvier"),
    "Fev": ("Feb", "February", "Févr", "Février"),
    "Mar": ("March", "Mars"),
    "Apr": ("April", "Avr", "Avril"),
    "May": ("Mai",),
    "Jun": ("June", "Juin"),
    "Jul": ("July", "Juil", "Juillet"),
    "Aug": ("August", "Août", "Aou"),
    "Sep": ("Sept", "September", "Septembre"),
    "Oct": ("October", "Octobre"),
    "Nov": ("November", "Novembre"),
    "Dec": ("December", "Décembre"),
}


_WEATHER_SERIES = {"RF": "precipitation", "PET": "pet", "Tave": "t_mean"}
_CALENDAR = {
    "Year": dates.YEAR_LABELS,
    "Month": dates.MONTH_LABELS,
    "DOY": (*dates.DAY_OF_YEAR_LABELS, "Day", *dates.DAY_LABELS),
}
_UNITLESS = {"pCO2": "-log10 atm"}  # which is easily taken for a pressure
_SUBSTANCE_OF = {"Chloride": "Cl", "Litter_C_pool": "C", "Ks": "NH4", "K_s": "NH4"}
_PER_ROW = {"weather": "d", "growth": "yr"}


def column(label: str, unit: str = "", *, required: bool = True, table: str = "", substance: str = "") -> Column:
    """The column of a label. One that ends in an element or an ion, as `Organic Ca` does, holds that substance."""
    last = _SUBSTANCE_OF.get(label) or label.rpartition(" ")[2]
    substance = substance or (WATER if unit == "mm" else last if last in SUBSTANCES and "/" in unit else "")
    loose = weather_labels.LABELS[_WEATHER_SERIES[label]] if label in _WEATHER_SERIES else _CALENDAR.get(label, ())
    unit = unit or _UNITLESS.get(label, "")
    return Column(label, SPELLINGS.get(label, ()), required, unit, loose, substance, _PER_ROW.get(table, ""))


@dataclass(frozen=True)
class Field:
    """Where one named array lies in the files."""

    name: str
    table: str
    labels: tuple[str, ...]  # of its line or its columns; none where the site names them (minerals, layers)
    axes: tuple[str, ...]
    unit: str
    width: int = 0  # how many values follow the label of its line; 0 for one that is not an array

    @property
    def file(self) -> str:
        return FILE_OF[self.table]


class Schema:
    """The fields of each table, in the order of the file."""

    def __init__(self, fields: Iterable[Field]) -> None:
        self.fields = {entry.name: entry for entry in fields}
        self._by_table = {table: [f for f in self.fields.values() if f.table == table] for table in FILE_OF}
        self.label_keys = {label_key(label) for entry in self.fields.values() for label in entry.labels}

    def __getitem__(self, table: str) -> list[Field]:
        return self._by_table[table]

    def of_file(self, file: str) -> list[Field]:
        return [entry for table in TABLES[file] for entry in self[table]]


@dataclass
class Contents:
    """All that the files say. While they are being read, what is not known yet is None, 0 or empty."""

    name: str = ""
    start_year: int | None = None
    end_year: int | None = None
    layers: int = 0
    minerals: tuple[str, ...] = ()
    values: dict[str, Array] = field(default_factory=dict)
    organic_uptake: list[list[str]] = field(default_factory=list)  # rows of the 2021 build's cells, only to be kept
    spare_minerals: Mapping[str, list[float]] = field(default_factory=dict)  # in the mineral file, not in the soil

    def labels(self, entry: Field) -> tuple[str, ...]:
        """The labels of a field's columns at this site."""
        if entry.labels:
            return entry.labels
        return self.minerals if entry.axes[-1] == "mineral" else tuple(f"Layer {n + 1}" for n in range(self.layers))
