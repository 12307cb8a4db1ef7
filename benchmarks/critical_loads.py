"""Time the critical loads of many plots against pandas reading and writing the same table, and SMART on them.

    python benchmarks/critical_loads.py [--plots 100000] [--runs 5]

The exit code is 1 if either ratio to pandas is above 3, or if a plot costs SMART 1.25 times as much in the whole table
as in a tenth of it.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from nutsfor_py import critical_loads, run_smart

TARGET = 3.0
LINEAR = 1.25
PANDAS = "import sys, pandas; pandas.read_csv(sys.argv[1]).to_csv(sys.argv[2], index=False)"


def invented_plots(count: int) -> pd.DataFrame:
    """Plots of every class, half of them with weathering and N uptake left to the class tables."""
    random = np.random.default_rng(1)

    def between(low: float, high: float, *, measured: float = 1.0) -> np.ndarray:
        return np.where(random.random(count) < measured, random.uniform(low, high, count).round(1), np.nan)

    return pd.DataFrame(
        {
            "plot": [f"P{number}" for number in range(count)],
            "species": random.choice(["pine", "spruce", "oak", "beech"], count),
            "parent_material": random.choice(["acidic", "intermediate", "calcareous", "peat"], count),
            "texture": random.choice(["coarse", "medium", "fine"], count),
            "temperature": between(4, 11),
            "precipitation_excess": between(80, 1100),
            "s_deposition": between(300, 4000),
            "n_deposition": between(500, 3500),
            "bc_deposition": between(200, 1200),
            "cl_deposition": between(50, 700),
            "stem_growth": between(2, 12),
            "bc_weathering": between(200, 2000, measured=0.5),
            "bc_uptake": between(100, 500),
            "n_uptake": between(100, 700, measured=0.5),
            "cn_ratio": between(12, 38),
            "base_saturation": between(3, 70),
        }
    )


def compare(title: str, ours: Callable[[], object], theirs: Callable[[], object], runs: int) -> float:
    """Time the two in turn, after one run of each that is not counted. Print the medians and return their ratio."""
    seconds: tuple[list[float], list[float]] = ([], [])
    for _ in range(runs + 1):
        for work, times in zip((ours, theirs), seconds, strict=True):
            start = time.perf_counter()
            work()
            times.append(time.perf_counter() - start)
    nutsfor, pandas = (statistics.median(times[1:]) for times in seconds)
    print(f"{title}: nutsfor {nutsfor:.2f} s, pandas {pandas:.2f} s, ratio {nutsfor / pandas:.2f}")
    return nutsfor / pandas


def smart_scaling(plots: int, table: str) -> float:
    """Time 100 years of SMART on ever more plots. Return a plot's cost in the whole table over that in a tenth."""
    costs = []
    for count in (10, plots // 10, plots // 3, plots):  # the first is for compiling
        invented_plots(count).assign(clay=8, organic_carbon=1.5).to_csv(table, index=False)
        start = time.perf_counter()
        summary = run_smart(table)["summary"]
        seconds = time.perf_counter() - start
        if summary["final_pH"].count() != count:
            sys.exit("SMART did not run some plots.")
        if costs:
            print(f"SMART, {count:,} plots: {seconds:.2f} s, {1e6 * seconds / count:.0f} microseconds a plot")
        costs.append(seconds / count)
    return costs[-1] / costs[1]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plots", type=int, default=100_000)
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        table, loads, copy = (str(Path(folder, name)) for name in ("plots.csv", "loads.csv", "copy.csv"))
        invented_plots(options.plots).to_csv(table, index=False)
        print(f"{options.plots:,} plots; the target is a ratio of at most {TARGET:g}.")
        command = [sys.executable, "-m", "nutsfor_cli.main", "critical-loads", table, "--out", loads, "--overwrite"]
        ratios = [
            compare(
                "In Python",
                lambda: critical_loads(table).write(loads, overwrite=True),
                lambda: pd.read_csv(table).to_csv(copy, index=False),
                options.runs,
            ),
            compare(
                "As commands",
                lambda: subprocess.run(command, check=True, capture_output=True),
                lambda: subprocess.run([sys.executable, "-c", PANDAS, table, copy], check=True),
                options.runs,
            ),
        ]
        if pd.read_csv(loads)["critical_load_acidity"].count() != options.plots:
            sys.exit("Some plots got no critical load.")
        growth = smart_scaling(options.plots, table)
    return int(max(ratios) > TARGET or growth > LINEAR)


if __name__ == "__main__":
    sys.exit(main())
