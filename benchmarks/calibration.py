"""Measure calibration: on real lysimeters, on known values, and the cost of a trial.

python benchmarks/calibration.py automatic SITE OBSERVATIONS    a site with columns Shallow and Deep, 2006 withheld
python benchmarks/calibration.py posterior SITE OBSERVATIONS
python benchmarks/calibration.py coverage                       how often the 90 % intervals hold the truth
python benchmarks/calibration.py recovery                       how near the staged example comes to it
python benchmarks/calibration.py trial
"""

import argparse
import os
import shutil
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import nutsfor_py
from legacy_fixtures.studies import synthetic
from nutsfor_py.studies.calibration.joint_fit import AT_BOUND
from nutsfor_py.studies.calibration.trials import Trial

SITE = synthetic.HERE.parent / "sites" / "example"
IONS = [f"solution.{ion}" for ion in ("NH4", "NO3", "Cl", "SO4", "Ca", "Mg", "K")]
TRUE = {
    "canopy.pet_summer_factor": 0.8,
    "som.doc_decomposition": 1.4,
    "soil.nitrification_rate": 0.6,
    "soil.selectivity.Ca": 0.7,
}
MEASURED = [("solution.Cl", 6), ("solution.DOC", 1), ("solution.NH4", 1), ("solution.Ca", 1)]
NOISE = 0.1


def cpu_seconds() -> float:
    """With those of the workers that have ended, where the system counts them."""
    return sum(os.times()[:4])


def real(site: Path, observations: Path, method: str, workers: int, out: Path) -> None:
    calibration = {"observations": observations, "layers": {"Shallow": 1, "Deep": 8}, "skip_repeated": True}
    study = {"site": site, "rules": "revised", "calibration": calibration | {"withhold": 2006, "method": method}}
    nutsfor_py.run(site, rules="revised", daily=False)  # compiles
    start, cpu = time.perf_counter(), cpu_seconds()
    finished = nutsfor_py.load_study(study).run(out, workers=workers, overwrite=True)
    print(f"{finished.runs:,} runs in {time.perf_counter() - start:.0f} s, with {cpu_seconds() - cpu:.0f} s of CPU")
    fit, values = finished.tables["fit"], finished.tables["parameters"]
    withheld = fit[(fit.period == "withheld") & fit.variable.isin(IONS)].set_index(["variable", "layer"])
    scores = withheld[["nmae_before", "nmae_after", "nmae_baseline"]]
    print(f"{scores.round(2)}\nMedians of these {len(scores)} series:\n{scores.median().round(3).to_string()}")
    ends = values[["lower", "after", "upper"]].to_numpy(copy=True)
    ends[values.operation == "scale"] = np.log(ends[values.operation == "scale"])
    shares = (ends[:, 1] - ends[:, 0]) / (ends[:, 2] - ends[:, 0])
    print(f"{(abs(shares - 0.5) >= 0.5 - AT_BOUND).sum()} of {len(values)} values are at a bound")
    print(*finished.conclusions, *finished.warnings, sep="\n")


def coverage(work: Path, workers: int) -> None:
    """Four values and four errors, from two years of four monthly series, with 20 draws of the noise."""
    site = nutsfor_py.load(SITE, end_year=2011, rules="revised")
    result = nutsfor_py.run(site.changed(scale=TRUE), daily=False)
    rows = [
        (2010 + month // 12, month % 12 + 1, variable, layer, value)
        for variable, layer in MEASURED
        for month, value in enumerate(result.values(variable, layer=layer))
    ]
    exact = pd.DataFrame(rows, columns=["year", "month", "variable", "layer", "value"])
    fit = [{"parameter": name, "scale": [0.25, 2], "distribution": "log-uniform"} for name in TRUE]
    calibration = {"observations": work / "observed.csv", "method": "bayesian", "fit": fit, "draws": 400}
    held, errors_held, converged = [], [], 0
    for seed in range(1, 21):
        noise = np.random.default_rng(seed).lognormal(0, NOISE, len(exact))
        exact.assign(value=exact.value * noise).to_csv(work / "observed.csv", index=False)
        finished = nutsfor_py.load_study({"site": site, "seed": seed, "calibration": calibration}).run(workers=workers)
        values, errors = finished.tables["parameters"].set_index("name"), finished.tables["errors"]
        held.append((values.p5 <= pd.Series(TRUE)) & (pd.Series(TRUE) <= values.p95))
        errors_held.extend((errors.p5 <= NOISE) & (errors.p95 >= NOISE))
        converged += not any("not converged" in warning for warning in finished.warnings)
    table = pd.DataFrame(held)
    print(f"Of 20 intervals for each value, these hold the truth:\n{table.sum().to_string()}")
    print(f"All values: {table.to_numpy().sum()} of {table.size}. Errors: {sum(errors_held)} of {len(errors_held)}.")
    print(f"{converged} of the 20 samplers converged.")


def recovery(work: Path, workers: int) -> None:
    shutil.copytree(SITE, work / "sites" / "example")
    folder, errors = Path(shutil.copytree(synthetic.HERE, work / "studies")), {}
    for seed in range(1, 11):
        synthetic.write_observations(folder / "observations.csv", seed)
        fitted = nutsfor_py.load_study(folder / "calibration.toml").run(workers=workers).tables["parameters"]
        errors[seed] = 100 * (fitted.set_index("name")["after"] / pd.Series(synthetic.SET | synthetic.SCALE) - 1)
    print(f"Errors of the fitted values, %, by the seed of the noise:\n{pd.DataFrame(errors).round(1).to_string()}")


def trial() -> None:
    """A whole trial, with its 11 years, against 11 of 1,000 years whose solution is read. CPU time, in turns."""
    observed = [variable for variable, _ in synthetic.MEASURED if variable.startswith("solution")]
    for rules in ("2020", "revised"):
        site = nutsfor_py.load(SITE, rules=rules)
        calibration = {"observations": synthetic.HERE / "observations.csv", "observed": observed}
        job = nutsfor_py.load_study({"site": site, "calibration": calibration})._plan.job
        values = tuple(prior.value(0.1) if place < 30 else None for place, prior in enumerate(job.priors))
        long, trials, spans = site.changed(end_year=site.start_year + 999, repeat_forcing=True), [], []
        for _ in range(6):
            start = time.process_time()
            for _ in range(40):
                job(Trial(values, "errors"))
            middle = time.process_time()
            nutsfor_py.run(long, daily=False)["solution"]
            trials.append((middle - start) / 40 * 1000)
            spans.append((time.process_time() - middle) * 11)
        own, other = median(trials[1:]), median(spans[1:])
        print(f"{rules} rules: a trial {own:.2f} ms, 11 years of a long run {other:.2f} ms: {own / other:.2f} times")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["automatic", "posterior", "coverage", "recovery", "trial"])
    parser.add_argument("inputs", nargs="*", type=Path)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--out", type=Path, help="Keep the results of a real site here.")
    given = parser.parse_args()
    with TemporaryDirectory() as name:
        if given.what == "trial":
            trial()
        elif given.what in ("coverage", "recovery"):
            (coverage if given.what == "coverage" else recovery)(Path(name), given.workers)
        elif len(given.inputs) != 2:
            parser.error("Give a site and its observations.")
        else:
            method = "joint" if given.what == "automatic" else "bayesian"
            real(*given.inputs, method, given.workers, given.out or Path(name))


if __name__ == "__main__":
    main()
