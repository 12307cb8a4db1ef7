"""The peak memory and the processor time of `nutsfor report` on long runs of the example. It needs Linux.

The longest run allowed, 20,000 years, is to fit in 2 GB.

    python benchmarks/report.py [YEARS ...]
"""

import os
import subprocess
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

import nutsfor_py

EXAMPLE = str(files("legacy_fixtures") / "sites" / "example")


def main(lengths: list[int]) -> None:
    site = nutsfor_py.load(EXAMPLE)
    nutsfor_py.run(site, end_year=site.start_year)  # so that compiling is not measured
    print("Years  Peak (GB)  Processor (s)  Page (MB)")
    for years in lengths:
        with tempfile.TemporaryDirectory() as folder:
            page = Path(folder) / "report.html"
            options = ["--out", str(page), "--end-year", str(site.start_year + years - 1), "--repeat-forcing"]
            command = [sys.executable, "-m", "nutsfor_cli.main", "report", EXAMPLE, *options]
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            _, status, used = os.wait4(process.pid, 0)
            if status:
                sys.exit(f"This failed: {' '.join(command)}")
            peak, seconds = used.ru_maxrss * 1024 / 1e9, used.ru_utime + used.ru_stime
            print(f"{years:5}  {peak:9.2f}  {seconds:13.1f}  {page.stat().st_size / 1e6:9.1f}", flush=True)


if __name__ == "__main__":
    main([int(years) for years in sys.argv[1:]] or [11, 525, 5250, 20_000])
