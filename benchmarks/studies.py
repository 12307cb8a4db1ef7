"""Measure how a study scales with workers and with runs, and how well calibration recovers known values.

python benchmarks/studies.py
"""

import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from speed import NUTSFOR, command, paired, peak_megabytes

import nutsfor_py
from legacy_fixtures.studies import synthetic

SITE = synthetic.HERE.parent / "sites" / "example"
MONTE_CARLO = """format = 1
site = '{site}'
years = {years}
outputs = ["budget.drainage_N", "stock.exchangeable_Ca"]
[sensitivity]
vary = [{{ parameter = "soil.mineral_area", scale = [0.5, 1.5] }}]
monte_carlo.runs = {runs}
"""
NOISE_SEEDS = range(1, 11)


def study(work: Path, years: int, runs: int, workers: int) -> list[object]:
    (file := work / f"{years} {runs}.toml").write_text(MONTE_CARLO.format(site=SITE, years=years, runs=runs), "utf-8")
    return [*NUTSFOR, "study", file, "--out", work / "out", "--workers", workers, "--overwrite"]


def recovery(work: Path) -> pd.DataFrame:
    """The error of each fitted value, in %, for each draw of the noise."""
    shutil.copytree(SITE, work / "sites" / "example")
    folder, errors = Path(shutil.copytree(synthetic.HERE, work / "studies")), {}
    for seed in NOISE_SEEDS:
        synthetic.write_observations(folder / "observations.csv", seed)
        nutsfor_py.load_study(folder / "calibration.toml").run(work / "fit", overwrite=True)
        fitted = pd.read_csv(work / "fit" / "parameters.csv", index_col="name")["after"]
        errors[seed] = 100 * (fitted / pd.Series(synthetic.SET | synthetic.SCALE) - 1)
    return pd.DataFrame(errors)


def main() -> None:
    print(f"{os.cpu_count()} cores")
    with TemporaryDirectory() as name:
        work = Path(name)
        command(*study(work, 1, 2, 1))()  # compiles
        for years, runs in ((525, 200), (11, 4000)):
            one, two = paired(3, *(command(*study(work, years, runs, workers)) for workers in (1, 2)))
            print(f"{runs:,} runs of {years} years: 1 worker {one:.1f} s, 2 workers {two:.1f} s: {one / two:.2f} times")
        for runs in (500, 5000):
            peak = peak_megabytes(*study(work, 100, runs, 2))
            print(f"{runs:,} runs of 100 years: the largest process has {peak:.0f} MB")
        print(f"Errors of the fitted values, %, by the seed of the noise:\n{recovery(work).round(1).to_string()}")


if __name__ == "__main__":
    main()
