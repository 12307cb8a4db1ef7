"""Measure the speed and memory targets, each as a ratio to a baseline that is measured beside it.

    python benchmarks/speed.py [SITE] [--repeats N] [--no-long]

It needs the `dev` extra, and about 3 GB of free disk for the 10,000-year run. Memory is measured on Linux and macOS.
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

import legacy_fixtures
import nutsfor_py
from io_formats.output.files import LAYOUTS
from nutsfor_py.results.result import Result, rows_of

NUTSFOR = [sys.executable, "-m", "nutsfor_cli.main"]
IMPORT = [sys.executable, "-c", "import numba, pandas"]
Row = tuple[str, str, str, str, str, bool]

# Eight layers with an exchanger, gibbsite and CO2, through which dilute rain moves one layer a month.
COLUMN = """
SOLUTION 0
    units umol/L
    temp 9
    pH 5 charge
    Na 80; K 15; Mg 12; Ca 15; Cl 100; N(5) 10; S(6) 15; P 0.5; Si 1
SOLUTION 1-8
    units umol/L
    temp 9
    pH 5 charge
    Na 150; K 12; Mg 20; Ca 20; Al 2; Cl 170; N(5) 30; S(6) 25; P 0.1; Si 60
EQUILIBRIUM_PHASES 1-8
    CO2(g) -2.3 10
    Gibbsite 0 10
EXCHANGE 1-8
    -equilibrate 1
    X 0.1
PRINT
    -reset false
    -status false
ADVECTION
    -cells 8
    -shifts {months}
    -print_frequency 1000000
END
"""


def paired(repeats: int, *jobs: Callable[[], object]) -> list[float]:
    """The median seconds of each job. They take turns, so that a change in the machine's load meets them all."""
    seconds: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats):
        for job, own in zip(jobs, seconds, strict=True):
            start = time.perf_counter()
            job()
            own.append(time.perf_counter() - start)
    return list(map(median, seconds))


def command(*words: object, **variables: str) -> Callable[[], object]:
    return lambda: subprocess.run(list(map(str, words)), env=os.environ | variables, check=True, capture_output=True)


def peak_megabytes(*words: object) -> float:
    """Of a command that a small process starts: a child's peak begins at the size of its parent."""
    watcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = int(subprocess.check_output([sys.executable, "-c", watcher, *map(str, words)]))
    return peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def phreeqc_column(years: int) -> Callable[[], None]:
    from phreeqc import Phreeqc

    engine = Phreeqc()
    engine.LoadBuiltInDatabase("phreeqc.dat")

    def job() -> None:
        if engine.RunString(COLUMN.format(months=12 * years)):
            raise RuntimeError(engine.GetErrorString())

    return job


def savetxt(result: Result, folder: Path) -> Callable[[], None]:
    """Write the same numbers, in the same widths, to as many files."""
    tables = []
    for layout in LAYOUTS:
        if layout.table.name not in result:
            continue
        when, values = rows_of(result, layout.table.name)
        if layout.layer_table:
            by_layer = rows_of(result, layout.layer_table.name).values
            values = np.hstack([values, by_layer.swapaxes(1, 2).reshape(len(values), -1)])
        for own in values.swapaxes(0, 1) if layout.one_per_layer else [values]:
            tables.append((np.hstack([when, own]), ["%12d"] * when.shape[1] + ["%15.7f"] * own.shape[1]))

    def job() -> None:
        for number, (table, formats) in enumerate(tables):
            np.savetxt(folder / f"{number}.csv", table, fmt=formats, delimiter=";", newline="\r\n")

    return job


def faster(what: str, baseline: str, ours: float, theirs: float, least: float) -> Row:
    ratio = f"{theirs / ours:.1f} times faster"
    return what, f"{ours:.3g} s", f"{baseline}: {theirs:.3g} s", ratio, f"at least {least:g}", theirs >= least * ours


def within(what: str, baseline: str, ours: float, theirs: float, most: float) -> Row:
    ratio = f"{ours / theirs:.2f} times"
    return what, f"{ours:.3g} s", f"{baseline}: {theirs:.3g} s", ratio, f"at most {most:g}", ours <= most * theirs


def measure(folder: Path, work: Path, repeats: int, long: bool) -> Iterator[Row]:
    site = nutsfor_py.load(folder)

    def in_memory(years: int, rules: str = "2020", daily: bool = False) -> Result:
        end = site.start_year + years - 1
        return nutsfor_py.run(site, rules=rules, end_year=end, repeat_forcing=True, daily=daily)

    def every_table() -> None:
        result = in_memory(1000, daily=True)
        for table in result.tables:
            rows_of(result, table)

    def whole(years: int) -> list[object]:
        end = site.start_year + years - 1
        return [*NUTSFOR, "run", folder, "--out", work / "out", "--end-year", end, "--repeat-forcing"]

    century = in_memory(100, daily=True)
    century["trees"]  # loads the engine and pandas, and makes the tables, before anything is timed
    solutions = (lambda rules=rules: in_memory(1000, rules)["solution"] for rules in ("2020", "revised"))
    column, original, revised, complete = paired(min(repeats, 3), phreeqc_column(1000), *solutions, every_table)
    yield faster("1,000 years with the solution read, 2020 rules", "PHREEQC", original, column, 60)
    yield faster("The same, revised rules", "PHREEQC", revised, column, 30)
    yield faster("1,000 years with every table, the daily ones too", "PHREEQC", complete, column, 20)
    writing = paired(repeats, lambda: century.write(work / "out"), savetxt(century, work))
    yield faster("Writing the files of 100 years", "numpy.savetxt", *writing, 8)

    run, help_page, imports = paired(2 * repeats, command(*whole(11)), command(*NUTSFOR, "--help"), command(*IMPORT))
    yield within("`nutsfor run`, 11 years", "import", run, imports, 2)
    caches = (command(*whole(11), NUMBA_CACHE_DIR=str(work / f"cache {n}")) for n in range(repeats))
    yield within("First run, with compiling", "import", *paired(repeats, lambda: next(caches)(), command(*IMPORT)), 30)
    yield within("`nutsfor --help`", "import", help_page, imports, 0.5)
    scaling = paired(repeats, command(*whole(1000)), command(*whole(100)))
    yield within("`nutsfor run`, 1,000 years", "100 years", *scaling, 11)

    if sys.platform != "win32":
        peak = peak_megabytes(*whole(1000))
        yield "Peak memory, 1,000 years", f"{peak:.0f} MB", "", "", "under 500 MB", peak < 500
        if long:
            shutil.rmtree(work / "out")
            later = peak_megabytes(*whole(10_000))
            ratio = f"{later / peak:.2f} times"
            yield (
                "Peak memory, 10,000 years",
                f"{later:.0f} MB",
                "1,000 years",
                ratio,
                "about flat",
                later < 1.25 * peak,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("site", nargs="?", type=Path, default=Path(legacy_fixtures.__file__).parent / "sites/example")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--no-long", action="store_true", help="leave out the 10,000-year run")
    given = parser.parse_args()
    print(f"{given.site.name}; {platform.machine()}, {os.cpu_count()} cores; Python {platform.python_version()}\n")
    print("| What | Measured | Baseline | Ratio | Target | Met |\n|---|---|---|---|---|---|")
    with TemporaryDirectory() as work:
        for *cells, met in measure(given.site, Path(work), given.repeats, not given.no_long):
            print(f"| {' | '.join(cells)} | {'yes' if met else 'NO'} |", flush=True)


if __name__ == "__main__":
    main()
