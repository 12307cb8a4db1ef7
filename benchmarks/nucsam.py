"""Time the whole of NuCSAM beside SWAP's water alone, and measure the memory of a century.

    python -m benchmarks.nucsam [--swap PROGRAM] [--published]

PROGRAM is as for `benchmarks.water`. `--published` prints the tables of docs/nucsam.md, on the weather in
../shared/models/weather, and times nothing.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.water import SHARED, swap_seconds_a_year
from nutsfor_py.models.nucsam.nucsam_run import run_nucsam
from tests.models.nucsam import published
from tests.models.sets.building import SETS

MOST_MEGABYTES = 500


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--swap", type=Path)
    parser.add_argument("--published", action="store_true")
    options = parser.parse_args()
    if options.published:
        for table in published.TABLES:
            with tempfile.TemporaryDirectory() as folder:
                for label, values in table(SHARED, Path(folder)).items():
                    print(f"| {label} | " + " | ".join(f"{value:.4g}" for value in values) + " |", flush=True)
        return

    run_nucsam(SETS / "speuld", end_year=1988)  # compiles, or loads the machine code
    with tempfile.TemporaryDirectory() as folder:
        command = ["nucsam", SETS / "speuld", "--end-year", "2087", "--out", folder, "--report"]
        subprocess.run([Path(sys.executable).with_name("nutsfor"), *command], check=True, capture_output=True)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    megabytes = usage.ru_maxrss / 1024
    print(f"A century of Speuld, with its tables and page: {usage.ru_utime + usage.ru_stime:.0f} s, {megabytes:.0f} MB")

    start = time.process_time()
    run_nucsam(SETS / "speuld", end_year=2007)
    ours = (time.process_time() - start) / 20
    print(f"20 years of Speuld, the 10 before them thrown in: {1000 * ours:.0f} ms of CPU a year")
    swap = swap_seconds_a_year(options.swap, 5) if options.swap else float("inf")
    if options.swap:
        print(f"SWAP, water alone: {1000 * swap:.0f} ms, {swap / ours:.1f} times as long")
    if ours > swap or megabytes > MOST_MEGABYTES:
        sys.exit("A target is missed.")


if __name__ == "__main__":
    main()
