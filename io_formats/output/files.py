"""The original's files: their names, their header lines to the byte (slips included), and the tables in them."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from io_formats.output.columns import NUTRIENTS, ONLY_2021, ORGANIC, TABLES, Table

ERROR_LOG = "Error Log.txt"
MINERALIZATION_FILE = "SOM/OM mineralization.csv"
RUN_COMPLETE = "NutsFor model run complete"


@dataclass(frozen=True)
class Layout:
    """One file, or one file for each layer if the path has a {}."""

    path: str
    table: Table
    header: Callable[[int], tuple[str, ...]]  # the lines, for a number of layers
    names_line: int | None = -1  # which of them names the columns; None if the original's words are not known
    row_end: str = ""
    layer_table: Table | None = None  # follows `table` in each row: its first column for every layer, then the next

    @property
    def folder(self) -> str:
        return self.path.partition("/")[0]

    @property
    def one_per_layer(self) -> bool:
        return "{}" in self.path


def _fixed(*lines: str) -> Callable[[int], tuple[str, ...]]:
    return lambda layers: lines


def _cells(species: tuple[str, ...], pattern: str) -> str:
    return "".join(f"{pattern.format(name)};" for name in species)


def _groups(titles: list[str], width: int) -> str:
    return "".join(title + ";" * width for title in titles)


def _hydrology(layers: int) -> tuple[str, ...]:
    names = [f"Layer {layer} ;" for layer in range(1, layers + 1)] * 3
    units = ["%;"] * layers + ["mm;"] * 2 * layers
    return (
        ";;;;;;;" + _groups(["Soil Moisture", "Drainage", "EvapoTranspiration"], layers) + ";;;;; ;",
        "YEAR;DOY;RF;PET;AET;TF;In;" + "".join(names[:-1]) + " " + names[-1],
        ";;mm;mm;mm;mm;mm;" + "".join(units[:-1]) + " " + units[-1],
    )


_DATE = "YEAR;Month;"
_IONS = "Ca;Mg;K;Na;NO3;NH4;SO4;Cl;P;DOC"
_MINERAL = "Ca;Mg;K;Na;Al;Si;P"
_SHORT_UNITS = ";;" + "µmol/L;" * 11 + "no unit"
_LONG_UNITS = _SHORT_UNITS + ";µmol/L" * 4
_CONCENTRATIONS = _cells(NUTRIENTS, "{} µmol/g")
_STOCKS = _cells(NUTRIENTS, "{} kg/ha")
_LITTER_POOL = (
    "C pool;N pool;Ca Pool;Mg pool;K pool;S pool;P pool;N Conc;Ca conc;Mg conc;K Conc;S conc;P Conc;"
    + _cells((*ORGANIC, "CO2", "DOC"), "Decomp%{}")
)
_FLUXES = [
    *("Wet Deposition", "Dry Deposition", "Total Deposition", "Throughfall"),
    *("Net Foliar exhanges", "Litterflow flux", "Leaching flux"),
]
_CYCLE = ["Total Uptake", "Litterfall", "Litter mineralisation", "SOM mineralisation"]
_MINERALIZED = ["Litter", "SOM", "MB from SOM", "MB with DOC", "MB turnover"]
_LITTER_TOTALS = ["Residue+L1+L2+L3", "L1+L2+L3"]

LAYOUTS = (
    Layout(
        "AEC/AEC Layer {}.csv",
        TABLES["adsorbed"],
        _fixed(" ;;µmol/kg;;;kg/ha;;", f" {_DATE}SO4;PO4;Chloride;SO4;PO4;Chloride"),
    ),
    Layout(
        "Biomass/Plant pool.csv",
        TABLES["plant"],
        _fixed(_DATE + ";".join(f"{kind} {n} mol/m²" for kind in ("PP", "PU", "AU", "PA", "AA") for n in NUTRIENTS)),
    ),
    Layout(
        "Biomass/Tree data.csv",
        TABLES["trees"],
        _fixed(
            ";;" + _groups(["Foliage", "Wood", "Bark", "Branch"], 13) + _groups(["Total ligneous"], 7),
            _DATE + f"Dry weight;{_CONCENTRATIONS}{_STOCKS}" * 4 + f"Dry weight;{_STOCKS}",
        ),
        row_end=";",
    ),
    Layout(
        "Budgets/Above ground fluxes.csv",
        TABLES["fluxes"],
        _fixed(
            "YEAR;" + _groups([f"{flux} kg/ha/yr" for flux in _FLUXES], 10) + _groups(["Weathering flux kg/ha/yr"], 7),
            ";" + "Ca;Mg;K;NO3;NH4;Ntot;SO4;Na;Cl;Al;" * 7 + f"{_MINERAL};",
        ),
        row_end=";",
    ),
    Layout(
        "Budgets/Biological cycle.csv",
        TABLES["cycle"],
        _fixed("YEAR;" + _groups([f"{flux} kg/ha/yr" for flux in _CYCLE], 6), ";" + _cells(NUTRIENTS, "{}") * 4),
        row_end=";",
    ),
    Layout(
        "CEC/CEC Layer {}.csv",
        TABLES["exchanger"],
        _fixed(" ;;µmol/kg;;;;;;;kg/ha;;;;;", f" {_DATE}Ca;Mg;K;Na;NH4;Al;H;Ca;Mg;K;Na;NH4;Al"),
    ),
    Layout(
        "Hydrology/Hydrology Daily Output.csv",
        TABLES["water_daily"],
        _hydrology,
        names_line=1,
        layer_table=TABLES["soil_water_daily"],
    ),
    Layout(
        "Hydrology/Hydrology Monthly Output.csv",
        TABLES["water"],
        _hydrology,
        names_line=1,
        layer_table=TABLES["soil_water"],
    ),
    Layout(
        "Litter/Litter pool and decomp.csv",
        TABLES["litter"],
        _fixed(
            "Pool = mol/m²;;Decomp = mmol/m²/time step;",
            ";",
            ";;" + _groups([*_LITTER_TOTALS, "Layer 1", "Layer 2", "Layer 3"], 22) + ";",
            _DATE + (_LITTER_POOL * 5)[:-1],
        ),
    ),
    Layout(
        "Litter/Litter pool kg_ha data.csv",
        TABLES["litter_stock"],
        _fixed(
            ";;" + _groups([*_LITTER_TOTALS, "Coarse litter (L1)", "Fine litter (L2)", "Humus (L3)"], 7),
            _DATE + (_cells(ORGANIC, "{} kg/ha") * 5)[:-1],
        ),
    ),
    Layout(
        "Litter/Litterfall.csv",
        TABLES["litterfall"],
        _fixed(f"{_DATE}Dry weight g/m²;{_CONCENTRATIONS}" + _cells(NUTRIENTS, "{} µmol/m²")[:-1]),
    ),
    Layout(
        MINERALIZATION_FILE,
        TABLES[ONLY_2021],
        _fixed(_DATE + "".join(_cells(NUTRIENTS, f"{flux} {{}} mmol/m²") for flux in _MINERALIZED)),
        names_line=None,
    ),
    Layout(
        "SOM/SOM Layer {}.csv",
        TABLES["som"],
        _fixed(_DATE + "".join(_cells(ORGANIC, cell) for cell in ("{} mol/m²", "{} mmol/m²/month", "MB {} mol/m²"))),
    ),
    Layout(
        "Soil solution/Leaching Layer {}.csv",
        TABLES["leaching"],
        _fixed(f" {_DATE}{_IONS};Al;Si", ";" + ";kg/ha/yr" * 12),
        names_line=0,
    ),
    Layout(
        "Soil solution/LitterFlow concentrations.csv",
        TABLES["litter_flow"],
        _fixed(f"{_DATE}{_IONS};H;pH;Al;R;HR;Si", _LONG_UNITS),
        names_line=0,
    ),
    Layout(
        "Soil solution/Soil solution chemistry Layer {}.csv",
        TABLES["solution"],
        _fixed(f" {_DATE}{_IONS};H;pH;Al;R;HR;Si", _LONG_UNITS),
        names_line=0,
    ),
    Layout(
        "Soil solution/Throughfall concentrations.csv",
        TABLES["throughfall"],
        _fixed(f" {_DATE}{_IONS};H;pH", _SHORT_UNITS),
        names_line=0,
    ),
    Layout("Weathering/Weathering Layer {}.csv", TABLES["weathering"], _fixed("kg/ha/month", f" {_DATE}{_MINERAL}")),
    Layout("Weathering/Weathering annual.csv", TABLES["weathering_mean"], _fixed("kg/ha/yr", f" {_MINERAL}")),
)
FOLDERS = tuple(dict.fromkeys(layout.folder for layout in LAYOUTS))

_PATTERNS = [
    (re.compile(re.escape(layout.path).replace(r"\{\}", "([1-9][0-9]{0,3})"), re.IGNORECASE), layout)
    for layout in LAYOUTS
]


def identify(name: str) -> tuple[Layout, int | None] | None:
    """The layout and layer of a name such as "CEC/CEC Layer 2.csv", or None if no run writes such a file."""
    for pattern, layout in _PATTERNS:
        if found := pattern.fullmatch(name):
            return layout, int(found[1]) if layout.one_per_layer else None
    return None
