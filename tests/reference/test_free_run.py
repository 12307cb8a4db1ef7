"""Whole runs from the inputs alone, against every row that the original's excerpts hold."""

import numpy as np
import pytest

import nutsfor_py
from io_formats.output.files import FOLDERS
from nutsfor_py.testing import assert_reproduces

SITES = ("SEDLN", "BASHN")
# The largest NMAE of any column, at the level reached. Tighten these when the model improves; never loosen them.
REACHED = {
    "Hydrology": 2e-6,
    "AEC": 1e-6,
    "Litter": 1e-5,
    "Biomass": 1e-4,
    "SOM": 1e-4,
    "CEC": 6e-4,
    "Weathering": 1.3e-3,
    "Budgets": 1.7e-3,
    "Soil solution": 1.1e-2,
}


@pytest.mark.parametrize("site", SITES)
def test_every_column_and_the_layout(runs, site):
    assert set(REACHED) == set(FOLDERS)
    outcome = nutsfor_py.compare(runs(site).folder, runs(site).free, tolerance=REACHED, excerpt=True)
    assert outcome.same, str(outcome)
    assert len(outcome.files) == {"SEDLN": 61, "BASHN": 32}[site]
    assert np.mean([column.nmae <= 1e-3 for column in outcome.columns]) > 0.965


@pytest.mark.parametrize("site", SITES)
def test_verify_passes_with_its_defaults(reference, site):
    assert_reproduces(reference / site, excerpt=True)


def test_verify_fails_for_another_model(reference):
    assert not nutsfor_py.verify(reference / "SEDLN", excerpt=True, conserve=True)


@pytest.mark.parametrize("conserve", [False, True])
@pytest.mark.parametrize("site", SITES)
def test_a_thousand_years_stay_finite_and_balanced(runs, site, conserve):
    result = nutsfor_py.run(runs(site).site, conserve=conserve, end_year=3004, repeat_forcing=True, daily=False)
    assert result.last_year == 3004
    assert np.isfinite(result.values("solution.pH")).all()
    assert max(result.budgets.closure.values()) < 1e-9


@pytest.mark.parametrize("site", SITES)
def test_read_then_write_gives_the_same_bytes(runs, site, tmp_path):
    written = runs(site).site.write(tmp_path)
    originals = sorted((runs(site).folder / "Input data").iterdir())
    assert len(originals) == 11
    for file in originals:
        assert (written / file.name).read_bytes() == file.read_bytes()


@pytest.mark.parametrize("site", SITES)
def test_new_files_have_each_value_where_the_real_ones_do(runs, site, tmp_path):
    """The original reads by position: the same numbers must stand on the same lines, in the same order."""

    def numbers_by_line(file):
        found = {}
        for number, line in enumerate(file.read_text("cp1252").splitlines()):
            cells = [cell for cell in line.split("\t") if cell.strip()]
            if values := [float(cell) for cell in cells if is_number(cell)]:
                found[number] = values
        return found

    def is_number(cell):
        try:
            float(cell)
        except ValueError:
            return False
        return True

    written = runs(site).site.write(tmp_path, tidy=True)
    for file in (runs(site).folder / "Input data").iterdir():
        ours, real = numbers_by_line(written / file.name), numbers_by_line(file)
        if file.name == "Mineral Data.nut":  # a library, in which the original looks minerals up by name
            ours, real = (dict(enumerate(sorted(rows.values()))) for rows in (ours, real))
        assert ours == {line: real.get(line) for line in ours}, file.name
        assert ours
