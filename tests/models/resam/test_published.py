"""The tables of docs/resam.md that set our results beside the report's. Each cell is "ours (the report's)"."""

from pathlib import Path

import pytest

from nutsfor_py import run_resam
from tests.models.sets.building import SETS, resam_of

DOCS = Path(__file__).parents[3] / "docs" / "resam.md"
IONS = ["NO3_molc_ha", "NH4_molc_ha", "Al_molc_ha", "Ca_molc_ha"]
REGIONS = {"Drenthe": "drenthe.csv", "Veluwe": "deposition.csv", "North Limburg": "north-limburg.csv"}


def table_2_14():
    yearly = resam_of("speuld")["fluxes"].groupby(["process", "layer"], sort=False)[IONS].mean() / 1000
    profile = yearly.groupby("process").sum()
    return {
        "Throughfall": yearly.loc["inflow", "litter"],
        **{process.capitalize(): profile.loc[process] for process in ("uptake", "mineralisation", "nitrification")},
        "Weathering": profile.filter(like="weathering", axis=0).sum(),
        "Exchange": profile.loc["exchange"],
        "Leaching": yearly.loc["leaching", "80 to 100 cm"],
    }


def table_2_25(region):
    rows = {}
    for name in ("generic-douglas", "generic-pine"):
        tables = run_resam(SETS / name, scenario=SETS / name / REGIONS[region])
        solution, soil = (tables[table].query("bottom_cm == 20").set_index("year") for table in ("solution", "soil"))
        leached = tables["fluxes"].query("process == 'leaching'").groupby("year").last()
        series = {
            "pH": solution["pH"],
            "Al": solution["Al_molc_m3"],
            "ctAl_ox": soil["ctAl_ox_mmolc_kg"],
            "Al/Ca": solution["Al_Ca_mol_mol"],
            "NO3 leaching": -leached["NO3_molc_ha"] * 14.007e-3,
            "N in leaves": tables["nutrients"].query("element == 'N'").set_index("year")["leaf_content_percent"],
        }
        for label, values in series.items():
            rows.setdefault(f"{region}, {label}", []).extend(values.loc[y : y + 10].mean() for y in (1990, 2040))
    return rows


def assert_in_docs(rows):
    lines = [line.replace("−", "-").strip("| ").split(" | ") for line in DOCS.read_text(encoding="utf-8").splitlines()]
    documented = {line[0]: [cell.split()[0] for cell in line[1:]] for line in lines if line[0] in rows}
    for label, values in rows.items():
        for value, printed in zip(values, documented[label], strict=True):
            assert value == pytest.approx(float(printed), abs=0.51 * 10 ** -len(printed.partition(".")[2])), label


def test_the_docs_hold_our_budget_of_speuld():
    assert_in_docs(table_2_14())


@pytest.mark.parametrize("region", REGIONS)
def test_the_docs_hold_our_scenarios(region):
    assert_in_docs(table_2_25(region))
