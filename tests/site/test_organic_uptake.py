"""The 2021 build's Organic Uptake Fraction, in the layouts that its soil file may have."""

import pytest

import nutsfor_py
from tests.resaving import rows_of, save
from tests.sites import assert_same_values, rebuilt

VALUES = ["0.0271", "0.0142", "0"]
TITLE = "Organic Uptake Fraction"


def columns(before, labels, heading="", table=4):
    def change(rows):
        place = rows[table].index(before) if before else max(p for p, cell in enumerate(rows[table]) if cell) + 1
        cells = {table - 1: [heading, "", ""], table: labels, table + 1: ["no unit"] * 3}
        for row in range(table - 1, table + 10):
            rows[row][place:place] = cells.get(row, VALUES)[: len(labels)]

    return change


def section(lines, place=None):
    def change(rows):
        at = len(rows) if place is None else place
        rows[at:at] = [[""], *lines]

    return change


BY_LAYER = [[str(layer), *VALUES] for layer in range(1, 9)]
LAYOUTS = {
    "after uptake": columns("Knit", list("NPS"), TITLE),
    "after uptake, no heading": columns("Knit", list("NSP")),
    "before uptake": columns("N", list("NPS")),
    "before organic matter": columns("C", list("NPS")),
    "at the end": columns("", list("NPS")),
    "apart": columns("Ks", list("PSN")),
    "Org_N": columns("Knit", ["Org_N", "Org_P", "Org_S"]),
    "spelt out": columns("", [f"{TITLE} ({n})" for n in "NPS"]),
    "abbreviated": columns("CEC", ["N_org_upt", "OUF_P", "OrgUptS"]),
    "one column": columns("", [TITLE]),
    "beside the exchanger": columns("", list("NPS"), TITLE, table=41),
    "a table": section([["", TITLE], ["Soil layer", *"NPS"], ["", *["no unit"] * 3], *BY_LAYER]),
    "a table with no title": section([["Soil layer", *"NPS"], *BY_LAYER]),
    "a table in between": section([["Soil layer", "Org_N", "Org_P", "Org_S"], *BY_LAYER], place=14),
    "a line": section([["Organic_Uptake_Fraction", *VALUES]]),
    "a line at the top": section([["Organic uptake", *VALUES]], place=2),
    "three lines": section([[TITLE], *map(list, zip("NPS", VALUES, strict=True))]),
}


@pytest.mark.parametrize("separator", ["\t", " "])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_site_runs_without_it_and_format_keeps_it(example_site, tmp_path, layout, separator):
    clean = rebuilt(example_site, years=1).changed({"harvest.stand_fraction": 0})
    path = clean.write(tmp_path / "site") / "Soil parameters.nut"
    rows = rows_of(path)
    LAYOUTS[layout](rows)
    save(path, [[separator.join(row)] for row in rows])
    site = nutsfor_py.load(tmp_path / "site")
    assert_same_values(site, clean)
    (warning,) = site.warnings
    assert "2021 build" in warning.cause and "growth may be lower" in warning.cause
    assert (site.write(tmp_path / "formatted", tidy=True) / path.name).read_bytes() == path.read_bytes()


def test_it_outlives_a_file_that_has_to_be_laid_out_anew(example_site, tmp_path):
    path = rebuilt(example_site, years=1).write(tmp_path / "site") / "Soil parameters.nut"
    rows = rows_of(path)
    LAYOUTS["after uptake"](rows)
    rows[5][1] = "mm"
    save(path, rows)
    changed = nutsfor_py.load(tmp_path / "site").changed({"soil.depth.1": 4})
    written = changed.write(tmp_path / "changed")
    assert_same_values(nutsfor_py.load(written), changed)
    assert (written / path.name).read_text("cp1252").count(VALUES[0]) == 8
