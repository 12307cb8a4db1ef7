"""Time a season of ACIDIC, and set its results beside those of Kareinen et al. (1998).

    python benchmarks/acidic.py [--seeds N]

It prints the table of docs/acidic.md.
"""

import argparse
import shutil
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

import legacy_fixtures
from nutsfor_py.models.acidic.acidic_run import run_acidic
from nutsfor_py.models.acidic.acidic_set import FLOWS, AcidicSet, load_acidic
from nutsfor_py.results.named_frames import Tables

EXAMPLE = Path(legacy_fixtures.__file__).parent / "acidic" / "rudbacken"
HORIZONS = ["O", "E", "Bs1", "Bs2", "C1"]
TARGET = 1.0  # s


def variant(old: str, new: str) -> AcidicSet:
    """The example with some text of its tables replaced."""
    with TemporaryDirectory() as folder:
        for file in Path(shutil.copytree(EXAMPLE, Path(folder, "set"))).iterdir():
            file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")
        return load_acidic(Path(folder, "set"))


def in_metres() -> AcidicSet:
    """The example with its distances in the unit that the paper prints."""
    parameters = load_acidic(EXAMPLE)
    site = {**parameters.site, **{symbol: 1000 * parameters.site[symbol] for symbol in ("x_cR", "x_cR_matrix")}}
    layers = {**parameters.layers, "x_gc": 1000 * parameters.layers["x_gc"]}
    return AcidicSet(**vars(parameters) | {"site": site, "layers": layers})


def figures(found: Tables) -> dict[tuple[str, str, int], np.ndarray]:
    """By the name of a result, the paper's value and the decimals to show."""
    summary, routes = found["summary"].set_index("flow"), found["routes"].set_index(["flow", "layer"])
    entering = routes["entering_micropores_percent"]
    solution = found["solution"].query("flow == 'matrix'")
    season = solution[solution["date"].between("1991-05-15", "1991-11-27")].groupby("layer").mean(numeric_only=True)
    cations = season[[f"{ion}_molc_m3" for ion in ("H", "Al", "Ca", "Mg", "K")]].sum(axis=1)
    calcium = solution.query("layer == 'E'").set_index("date")["Ca_molc_m3"]
    ends = [found[name].query("flow == 'matrix'").groupby("layer")["H_a_mmolc_kg"].last() for name in ("start", "soil")]
    budget = found["budget"].query("flow == 'matrix'").set_index("element").loc[["Ca", "Mg", "K"]]
    rows = {
        ("Transpiration in A, B, C, mm", "319 in each", 0): summary["transpiration_mm"],
        ("Drainage and slope flow in A, B, C, mm", "150 in each", 0): summary.filter(regex="drainage|slope").sum(
            axis=1
        ),
        ("A: into and out of E, mm", "400, 370", 0): routes.loc[("matrix", "E")].filter(regex="^micropore_"),
        ("B: entering the micropores of O, E, Bs1, Bs2, C1, %", "18, 70, 10, 2, 0", 0): entering["both"][HORIZONS],
        ("C: the same, %", "19, 8, 14, 20, 2", 0): entering["macropores"][HORIZONS],
        ("C: bypass, %", "nearly 30", 0): [summary.loc["macropores", "bypass_percent"]],
        ("A: cations in E, Bs1, Bs2, mmolc/L", "0.32, 0.31, 0.23, measured", 2): cations[HORIZONS[1:4]],
        ("A: Ca in E, peak and autumn, mmolc/L", "0.30; 0.13 to 0.20", 2): [calcium.max(), calcium["1991-09":].mean()],
        ("A: change of exchangeable H in O, E, Bs1, Bs2, %", "+, +, −, −", 1): (100 * ends[1] / ends[0] - 100)[
            HORIZONS[:4]
        ],
        ("A: uptake's share of the loss of Ca, Mg, K, %", "70, 50, over 90", 0): (
            100 * budget["uptake"] / (budget["uptake"] + budget["micropore_drainage"])
        ),
    }
    return {name: np.asarray(values, dtype=float) for name, values in rows.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=10)
    seeds = [figures(run_acidic(variant("seed,1,", f"seed,{n + 1},"))) for n in range(parser.parse_args().seeds)]
    printed = figures(run_acidic(in_metres()))
    print(f"| Result | Paper | `rudbacken` | Mean of {len(seeds)} seeds | Distances in m |\n|---|---|---|---|---|")
    for key in printed:
        name, paper, decimals = key
        columns = (seeds[0][key], np.mean([one[key] for one in seeds], axis=0), printed[key])
        print(f"| {name} | {paper} |", *(", ".join(f"{v:z.{decimals}f}" for v in values) + " |" for values in columns))

    parameters, seconds = load_acidic(EXAMPLE), {}
    for flow in (*FLOWS, None):
        times = []
        for _ in range(3):
            start = time.process_time()
            run_acidic(parameters, flow)
            times.append(time.process_time() - start)
        seconds[flow] = median(times)
        print(f"A season of {flow or 'all three'}, with its tables: {seconds[flow]:.2f} s of CPU")
    if max(seconds[flow] for flow in FLOWS) > TARGET:
        sys.exit(f"The target, a season in {TARGET:g} s, is missed.")


if __name__ == "__main__":
    main()
