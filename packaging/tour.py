"""Use every command once, on the shipped examples, through a real `nutsfor` program.

The Windows build runs it to compile the models. CI runs it to try an install. A new model or command gets a line here.

    python packaging/tour.py [--part PART] [--compiled] NEW_FOLDER PROGRAM...
"""

import argparse
import re
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

# Two parts run at a time, and the lines of each in order. "runs" and "tools" need only the NutsFor model.
# `ex` is what `nutsfor examples` writes.
PARTS = {
    "runs": """
        demo demo
        ex/sites/example --out original
        verify demo
        compare original original --exact
        study scenarios.toml --out scenarios --workers 2
        study sensitivity.toml --out sensitivity --workers 2
    """,
    "models": """
        resam ex/resam/speuld --out resam
        nucsam ex/resam/speuld --end-year 1988 --out nucsam --report
        forest-floor ex/resam/forest-floor --years 2
        smart ex/plots/plots.csv --scenario ex/plots/scenario.csv --target-year 2050 --cut-from 2010 --cut-by 2030
        smart ex/resam/solling --out smart
        convert ex/resam/solling --out converted
    """,
    "acidic": """
        acidic ex/acidic/rudbacken --flow both --out acidic --report
    """,
    "tools": """
        study calibration.toml --out calibration --workers 1
        check ex/sites/example
        format ex/sites/example --out formatted
        budget ex/sites/example --conserve --rules 2021
        report ex/sites/example --out page.html --observed ex/studies/observations.csv
        export ex/sites/example --out results.parquet
        critical-loads ex/sites/example
        critical-loads ex/plots/plots.csv --out loads.csv
        stress ex/sites/example
        convert --template template.xlsx
        new ex/field --out new --end-year 2020
        explore ex/sites/example --no-browser
    """,
}
STUDIES = {
    "scenarios": """
        years = 12
        [grid.rules]
        original = { rules = "2020" }
        revised = { rules = "revised" }
    """,
    "sensitivity": """
        years = 3
        outputs = ["budget.drainage_Ca"]
        [sensitivity]
        vary = [
            { parameter = "soil.mineral_area", scale = [0.5, 1.5] },
            { parameter = "deposition.rain", scale = [0.5, 1.5] },
        ]
        morris = { trajectories = 4 }
        sobol = { samples = 8 }
        monte_carlo = { runs = 20 }
    """,
    "calibration": """
        [calibration]
        observations = "ex/studies/observations.csv"
        [calibration.throughfall]
        fit = [{ parameter = "foliage.exudation.K", set = [0.002, 0.05] }]
        observed = ["throughfall.K"]
    """,
}
LIMIT = 1800  # seconds for one command, compiling included


class Tour:
    def __init__(self, program: list[str], folder: Path, compiled: bool) -> None:
        self.program, self.folder, self.compiled = program, folder, compiled
        self.failed: list[str] = []

    def start(self, line: str) -> "subprocess.Popen[str]":
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        return subprocess.Popen([*self.program, *line.split()], cwd=self.folder, errors="replace", **streams)

    def run(self, line: str) -> None:
        began = time.monotonic()
        with self.start(line) as process:
            alarm = threading.Timer(LIMIT, process.kill)
            alarm.start()
            try:
                said, worked = self.visit(process) if line.startswith("explore") else self.finish(process)
            finally:
                alarm.cancel()
                process.kill()
        print(f"{time.monotonic() - began:5.1f} s  nutsfor {line}", flush=True)
        if not worked or "Traceback" in said or (self.compiled and "Compiling" in said):
            print(said, flush=True)
            self.failed.append(f"Failed: nutsfor {line}")

    def finish(self, process: "subprocess.Popen[str]") -> tuple[str, bool]:
        return process.communicate()[0], process.returncode == 0

    def visit(self, process: "subprocess.Popen[str]") -> tuple[str, bool]:
        """Fetch the page whose address the command prints."""
        said = ""
        for line in process.stdout or ():
            said += line
            if address := re.search(r"http://127\.0\.0\.1:\d+/\S*", line):
                with build_opener(ProxyHandler({})).open(address[0], timeout=LIMIT) as page:
                    return said, b"<html" in page.read()
        return said, False

    def part(self, name: str) -> None:
        for line in PARTS[name].strip().splitlines():
            self.run(line.strip())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", action="append", choices=PARTS, help="may be repeated; by default, all")
    parser.add_argument("--compiled", action="store_true", help="fail if a command has to compile")
    parser.add_argument("folder", type=Path)
    parser.add_argument("program", nargs="+")
    given = parser.parse_args()
    given.folder.mkdir(parents=True)
    for name, text in STUDIES.items():
        (given.folder / f"{name}.toml").write_text(f'format = 1\nsite = "ex/sites/example"\nseed = 1\n{text}', "utf-8")
    tour = Tour(given.program, given.folder, given.compiled)
    tour.run("examples ex")
    parts = given.part or PARTS
    with ThreadPoolExecutor(2 if "models" in parts else 1) as pool:  # else both would compile the same model
        list(pool.map(tour.part, parts))
    if tour.failed:
        raise SystemExit("\n".join(tour.failed))


if __name__ == "__main__":
    main()
