"""The measurements of calibration.toml: the example site with known values, plus noise.

python -m legacy_fixtures.studies.synthetic
"""

from pathlib import Path

import numpy as np

import nutsfor_py
from io_formats.writing.safe_write import write_csv

HERE = Path(__file__).parent
SET = {"canopy.pet_summer_factor": 0.65, "foliage.exudation.K": 0.02, "soil.sorption_2.SO4": 90.0}
SCALE = {
    "som.doc_decomposition": 1.4,
    "soil.nitrification_rate": 0.6,
    "soil.mineral_area": 1.6,
    "soil.selectivity.Ca": 0.7,
}
NOISE = 0.1  # the standard deviation, as a share of each value
MEASURED: list[tuple[str, int | None]] = [
    ("water.aet", None),
    ("soil_water.moisture", 2),
    ("throughfall.K", None),
    ("solution.NH4", 1),
    *((f"solution.{ion}", layer) for ion in ("DOC", "NO3", "SO4", "Si", "Ca", "Mg") for layer in (1, 6)),
]


def write_observations(path: Path, seed: int = 1) -> None:
    site = nutsfor_py.load(HERE.parent / "sites" / "example").changed(SET, scale=SCALE)
    result, random, rows = nutsfor_py.run(site, daily=False), np.random.default_rng(seed), []
    for variable, layer in MEASURED:
        true = result.values(variable, layer=layer)
        for month, value in enumerate(true * random.normal(1, NOISE, len(true))):
            rows.append((site.start_year + month // 12, month % 12 + 1, variable, layer, float(f"{value:.4g}")))
    write_csv(path, ["year", "month", "variable", "layer", "value"], rows, overwrite=True)


if __name__ == "__main__":
    write_observations(HERE / "observations.csv")
