"""Measure how a study scales with workers and with runs.

python benchmarks/studies.py
"""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from speed import NUTSFOR, command, paired, peak_megabytes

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


def study(work: Path, years: int, runs: int, workers: int) -> list[object]:
    (file := work / f"{years} {runs}.toml").write_text(MONTE_CARLO.format(site=SITE, years=years, runs=runs), "utf-8")
    return [*NUTSFOR, "study", file, "--out", work / "out", "--workers", workers, "--overwrite"]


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


if __name__ == "__main__":
    main()
