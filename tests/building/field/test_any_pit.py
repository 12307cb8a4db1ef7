"""Pits from podzol to chalk start at their own pH, or a warning says why not."""

import tempfile
from pathlib import Path

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import nutsfor_py
from nutsfor_py.building.field.new_site import new_site
from tests.building.field.tables import tables

HEADER = (
    "thickness,bulk density (kg/m3),stones (%),sand,clay,pH,C (%),C/N,CaCO3 (%),"
    "Ca (cmolc/kg),Mg (cmolc/kg),K (cmolc/kg),Na (cmolc/kg),Al (cmolc/kg),H (cmolc/kg)"
)
SPECIES = ("spruce", "pine", "Douglas fir", "beech", "oak", "larch")


def between(low, high):
    return st.integers(0, 100).map(lambda step: low + (high - low) * step / 100)


@st.composite
def pits(draw):
    """A row for each horizon. Base saturation follows the pH, and the CEC follows clay and humus, both loosely."""
    top, rise, count = draw(between(3.3, 8.0)), draw(between(0, 2.5)), draw(st.integers(1, 7))
    floor, clay, rows = draw(st.booleans()) and count > 1, draw(between(1, 55)), []
    for place in range(count):
        organic, ph = floor and not place, min(top + rise * place / count + draw(between(0, 0.3)), 8.3)
        carbon = draw(between(25, 50)) if organic else draw(between(1, 8)) / 2**place
        cec = (0.2 * clay + carbon) * draw(between(0.4, 1.3))
        saturation = np.clip(np.interp(ph + organic, (3.8, 4.6, 6), (0.08, 0.25, 1)) * draw(between(0.5, 1.6)), 0, 1)
        saturation = 1.0 if ph > 6.3 else min(saturation, 0.8) if ph < 5 else saturation
        magnesium, hydrogen = draw(between(0.03, 0.3)), draw(between(0, 0.7 if organic else 0.3))
        bases = cec * saturation * np.array([0.92 - magnesium, magnesium, 0.06, 0.02])
        acids = cec * (1 - saturation) * np.array([1 - hydrogen, hydrogen])
        thickness = draw(between(2, 12) if organic else between(5, 45))
        density = draw(between(100, 250) if organic else between(800, 1700))
        sand, stones = (100 - clay) * draw(between(0.05, 0.98)), 0 if organic else draw(between(0, 70))
        lime = draw(between(2, 70)) * (ph > 7.2)
        rows.append((thickness, density, stones, sand, clay, ph, carbon, draw(between(10, 35)), lime, *bases, *acids))
    return rows


def site_of(pit, species):
    soil = "\n".join([HEADER, *(",".join(f"{value:.4f}" for value in row) for row in pit)])
    stand = f"species,age,latitude\n{species},40,50"
    with tempfile.TemporaryDirectory() as folder:
        yields = "age,total (m3/ha)\n20,60\n60,480\n100,760"
        return new_site(tables(Path(folder), soil=soil, stand=stand, **{"yield": yields}))


@settings(max_examples=30)
@given(pits(), st.sampled_from(SPECIES))
def test_the_first_year_has_the_pits_ph_or_a_warning_says_why(pit, species):
    new = site_of(pit, species)
    first_year = nutsfor_py.run(new.site, daily=False).values("solution.pH")[:12].mean(axis=0)
    missed = np.flatnonzero(abs(first_year - [row[5] for row in pit]) > 0.5)
    assert [layer for layer in missed if not any(f"pH of layer {layer + 1} is" in text for text in new.warnings)] == []
    assert np.array_equal(first_year, new.layers["first_year_pH"])
