"""Measure the reading of long forcing against pandas, and the memory of commands on the results of long runs.

python benchmarks/reading.py forcing [YEARS]
python benchmarks/reading.py memory [YEARS ...]
"""

import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from speed import NUTSFOR, command, peak_megabytes

import legacy_fixtures
import nutsfor_py
from io_formats.nut.layout import SERIES_HEADER_LINES

SITE = Path(legacy_fixtures.__file__).parent / "sites" / "example"
LOAD = [sys.executable, "-c", "import sys, nutsfor_py; nutsfor_py.load(sys.argv[1])"]
READ_OUTPUT = [sys.executable, "-c", "import sys, nutsfor_py; nutsfor_py.read_output(sys.argv[1], daily=False)"]


def cpu_seconds(job: Callable[[], object]) -> float:
    start = time.process_time()
    job()
    return time.process_time() - start


def forcing(work: Path, years: int) -> None:
    site = nutsfor_py.load(SITE)
    folder = site.changed(end_year=site.start_year + years - 1, repeat_forcing=True).write(work)

    def pandas() -> None:
        for file, lines in SERIES_HEADER_LINES.items():
            pd.read_csv(folder / file, sep="\t", skiprows=lines - 1)

    pairs = [(cpu_seconds(lambda: nutsfor_py.load(work)), cpu_seconds(pandas)) for _ in range(3)]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    size = sum(file.stat().st_size for file in folder.iterdir()) / 1e6
    print(f"{years:,} years, {size:.0f} MB: load {ours:.2f} s, pandas {theirs:.2f} s of CPU: {ours / theirs:.2f} times")
    print(f"The peak of load is {peak_megabytes(*LOAD, work):.0f} MB")


def memory(work: Path, years: int) -> None:
    out, options = work / "out", ["--end-year", nutsfor_py.load(SITE).start_year + years - 1, "--repeat-forcing"]
    command(*NUTSFOR, "run", SITE, "--out", out, *options)()
    tidy = ["--out", work / "tidy.parquet", "--overwrite"]
    peaks = {
        "compare": peak_megabytes(*NUTSFOR, "compare", out, out),
        "export of the files": peak_megabytes(*NUTSFOR, "export", out, *tidy),
        "export of the site": peak_megabytes(*NUTSFOR, "export", SITE, *tidy, *options),
        "read_output without daily": peak_megabytes(*READ_OUTPUT, out),
    }
    print(f"{years:,} years: " + ", ".join(f"{name} {peak:.0f} MB" for name, peak in peaks.items()))


def main() -> None:
    job, default = {"forcing": (forcing, [10_000]), "memory": (memory, [525, 5250])}[sys.argv[1]]
    for years in [*map(int, sys.argv[2:])] or default:
        with TemporaryDirectory() as work:
            job(Path(work), years)


if __name__ == "__main__":
    main()
