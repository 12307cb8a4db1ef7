"""Parameter sets for tests: the examples, edited copies of them, and a bare column of soil."""

import csv
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import legacy_fixtures
import nutsfor_py

SETS = Path(legacy_fixtures.__file__).parent / "resam"
STORED = Path(__file__).parent / "stored_with_0_1"  # Speuld, as that release had it
EXAMPLES = ("solling", "speuld", "generic-douglas", "generic-pine")
PARTS = ("leaves", "branches", "stems", "roots", "litter", "dead roots")


@cache
def resam_of(name):
    return nutsfor_py.run_resam(SETS / name)


def rows_of(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.reader(file))


def save(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def copy_of(name, folder):
    return Path(shutil.copytree(SETS / name, folder / name))


def put(folder, table, key, column, value):
    """Set one cell of a set, named by the first cell of its row and by its column's label."""
    path = folder / f"{table}.csv"
    rows = rows_of(path)
    header = next(row for row in rows if column in row)
    next(row for row in rows if row[0] == key)[header.index(column)] = value
    save(path, rows)


def given(folder, **values):
    """Set some symbols of a set's site table."""
    rows = [row for row in rows_of(folder / "site.csv") if row[0] not in values]
    save(folder / "site.csv", [*rows, *values.items()])


def documented(page, rows):
    """Check that a page has these rows of numbers, by their labels. What follows a number in its cell is not ours."""
    lines = [line.replace("−", "-").strip("| ").split(" | ") for line in page.read_text(encoding="utf-8").splitlines()]
    found = {line[0]: [cell.split()[0] for cell in line[1:]] for line in lines if line[0] in rows}
    for label, values in rows.items():
        for value, printed in zip(values, found[label], strict=True):
            assert value == pytest.approx(float(printed), abs=0.55 * 10 ** -len(printed.partition(".")[2])), label


def _table(path, records):
    columns = list(dict.fromkeys(name for record in records for name in record))
    save(path, [columns, *([record.get(name, "") for name in columns] for record in records)])


def column(folder, *, years=3, layers=1, site=None, layer=None, stand=None, deposition=None, water=None):
    """Layers of 1 m, 1000 kg and 0.25 m of water, through which 0.5 m drain. Only what is named goes on in them."""
    folder.mkdir(exist_ok=True)
    still = dict.fromkeys(["kr_grl", "Am_st_mx", "t05", "age", "fr_brst", "kr_lf", "kr_rd", "kr_ni", "kr_pr"], 0)
    listed = {"format_version": 1, "start_year": 2001, "end_year": 2000 + years, "kr_mi_lt": 0, "kr_mi_rn": 0}
    save(folder / "site.csv", [["symbol", "value"], *(listed | still | (site or {})).items()])
    soil = {"rho": 1000, "fr_rt": 1 / layers, "theta": 0.25, "CEC": 10, "frH": 0.3, "frAl": 0.3, "frCa": 0.4}
    soil |= {"KH_ex": 1000, "KAl_ex": 1, "KMg_ex": 1, "KK_ex": 10, "KNa_ex": 1, "KNH4_ex": 0, "KAl_ox": 1e9}
    depths = [{"layer": f"L{i + 1}", "top": 100 * i, "bottom": 100 * i + 100} for i in range(layers)]
    _table(folder / "layers.csv", [depth | soil | (layer or {}) for depth in depths])
    bare = {"Am": 0, **dict.fromkeys(["ctN", "ctCa", "ctMg", "ctK", "ctS"], 0)}
    _table(folder / "stand.csv", [{"part": part} | bare | (stand or {}).get(part, {}) for part in PARTS])
    clean = {f"{ion}_td": 0 for ion in ("Ca", "Mg", "K", "Na", "NH4", "NO3", "SO4")} | {"Cl_td": 1000}
    _table(folder / "deposition.csv", [{"year": 2001} | clean | row for row in deposition or [{}]])
    _table(folder / "water.csv", [{"year": 2001, "P": 500, "I": 0, "E_pl": 0} | (water or {})])
    return folder


def with_daily_weather(folder, years=(1988, 1989, 1990, 1991)):
    """Turn a set into one for NuCSAM: seeded temperate weather, and the seasons of the report's Table 4.2."""
    random, rows = np.random.default_rng(1), [["year", "day", "P", "T", "K_in"]]
    for year in years:
        for day in range(1, 367 if year % 4 == 0 else 366):
            summer = -np.cos(2 * np.pi * (day + 10) / 365)
            rain = (random.random() < 0.5) * random.exponential(4.8)
            rows.append([year, day, f"{rain:.1f}", f"{9.5 + 7.5 * summer:.1f}", f"{112 + 92 * summer:.0f}"])
    save(folder / "weather.csv", rows)
    (folder / "water.csv").unlink()
    fall = [0, 0, 0, 0, 0.1, 0.1, 0.1, 0.1, 0.2, 0.2, 0.1, 0.1]
    decay = [0, 0, 0.1, 0.15, 0.15, 0.2, 0.2, 0.15, 0.05, 0, 0, 0]
    uptake = [0.01, 0.01, 0.05, 0.08, 0.15, 0.15, 0.15, 0.15, 0.1, 0.09, 0.05, 0.01]
    months = zip(range(1, 13), fall, fall, decay, uptake, strict=True)
    save(folder / "seasons.csv", [["month", "lf", "rd", "mi", "ru"], *months])
    return folder
