"""The tables of docs/resam.md that set our results beside the report's. Each cell is "ours (the report's)"."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

from nutsfor_py import run_resam
from tests.models.sets.building import EXAMPLES, SETS, documented, resam_of

DOCS = Path(__file__).parents[3] / "docs" / "resam.md"
IONS = ["NO3_molc_ha", "NH4_molc_ha", "Al_molc_ha", "Ca_molc_ha"]
REGIONS = {"Drenthe": "drenthe.csv", "Veluwe": "deposition.csv", "North Limburg": "north-limburg.csv"}
GENERIC = ("generic-douglas", "generic-pine")
REPORT_PH = {"Drenthe": [3.8, 4.0, 4.1, 4.7], "Veluwe": [3.8, 4.0, 4.0, 4.8], "North Limburg": [3.7, 3.6, 4.0]}
REPORT_NITRATE = {"Drenthe": [16, 3, 8, 0], "Veluwe": [25, 5, 13, 1], "North Limburg": [36, 10, 20]}


def table_2_14(tables):
    yearly = tables["fluxes"].groupby(["process", "layer"], sort=False)[IONS].mean() / 1000
    profile = yearly.groupby("process").sum()
    return {
        "Throughfall": yearly.loc["inflow", "litter"],
        **{process.capitalize(): profile.loc[process] for process in ("uptake", "mineralisation", "nitrification")},
        "Weathering": profile.filter(like="weathering", axis=0).sum(),
        "Exchange": profile.loc["exchange"],
        "Leaching": yearly.loc["leaching", "80 to 100 cm"],
    }


def nitrate_leached(tables):
    return -tables["fluxes"].query("process == 'leaching'").groupby("year").last()["NO3_molc_ha"]


@cache
def generic_stands(region):
    return [run_resam(SETS / name, scenario=SETS / name / REGIONS[region]) for name in GENERIC]


def table_2_24(tables):
    yearly = tables["fluxes"].groupby(["process", "year"])[["NH4_molc_ha", "NO3_molc_ha"]]
    found = {
        "N in throughfall": yearly.first().loc["inflow"],
        "N mineralised": yearly.sum().loc["mineralisation"],
        "N taken up": -yearly.sum().loc["uptake"],
        "N leached": -yearly.last().loc["leaching"],
    }
    return {label: flux.loc[[1990, 2010]].to_numpy().T.ravel() / 1000 for label, flux in found.items()}


def table_2_25(region, stands):
    rows = {}
    for tables in stands:
        solution, soil = (tables[table].query("bottom_cm == 20").set_index("year") for table in ("solution", "soil"))
        series = {
            "pH": solution["pH"],
            "Al": solution["Al_molc_m3"],
            "ctAl_ox": soil["ctAl_ox_mmolc_kg"],
            "Al/Ca": solution["Al_Ca_mol_mol"],
            "NO3 leaching": nitrate_leached(tables) * 14.007e-3,
            "N in leaves": tables["nutrients"].query("element == 'N'").set_index("year")["leaf_content_percent"],
        }
        for label, values in series.items():
            rows.setdefault(f"{region}, {label}", []).extend(values.loc[y : y + 10].mean() for y in (1990, 2040))
    return rows


def test_the_docs_hold_our_budgets_of_speuld_and_douglas_fir():
    documented(DOCS, table_2_14(resam_of("speuld")) | table_2_24(resam_of("generic-douglas")))


@pytest.mark.parametrize("region", REGIONS)
def test_the_docs_hold_our_scenarios(region):
    documented(DOCS, table_2_25(region, generic_stands(region)))


def test_aluminium_at_solling_is_about_as_soluble_as_was_measured():
    top = resam_of("solling")["solution"].query("bottom_cm == 10 and year >= 1973")
    assert (np.log10(top["Al_molc_m3"] / 3000) + 3 * top["pH"]).mean() == pytest.approx(7.6, abs=0.5)


def test_the_fitted_sets_still_meet_what_they_were_fitted_to():
    assert nitrate_leached(resam_of("speuld")).mean() == pytest.approx(1230, rel=0.3)
    for label, report, most in (("pH", REPORT_PH, 0.25), ("NO3 leaching", REPORT_NITRATE, 5)):
        ours = {region: table_2_25(region, generic_stands(region))[f"{region}, {label}"] for region in REGIONS}
        assert np.mean([abs(a - b) for r in REGIONS for a, b in zip(ours[r], report[r], strict=False)]) <= most


@pytest.mark.parametrize("name", EXAMPLES)
def test_no_nitrate_is_flushed_out_in_the_first_year(name):
    leached = nitrate_leached(resam_of(name))
    assert leached.iloc[0] < 1.2 * leached.iloc[1:4].mean()


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_litter_of_these_conifers_stays_acid(name):
    assert resam_of(name)["solution"].query("layer == 'litter'")["pH"].max() < 5
