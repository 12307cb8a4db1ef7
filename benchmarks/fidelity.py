"""Print the tables of docs/fidelity.md and docs/budgets.md, for sites that have the original's `Output data`.

python benchmarks/fidelity.py SITE [SITE ...]
"""

import argparse
from collections.abc import Iterable
from pathlib import Path

import numpy as np

import nutsfor_py
from nutsfor_py.engine.quirks import CONSERVING, ORIGINAL, Quirks
from nutsfor_py.engine.simulation import whole_run
from nutsfor_py.results.budgets import LEAK
from nutsfor_py.results.result import Result
from nutsfor_py.site import Site


def table(header: list[str], rows: Iterable[list[str]]) -> None:
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(row)} |")


def errors(folder: Path) -> None:
    columns = nutsfor_py.verify(folder, excerpt=True).columns
    rows = []
    for name in [*sorted({column.file.partition("/")[0] for column in columns}), ""]:
        own = [column for column in columns if column.file.startswith(name)]
        worst, nmae = max(own, key=lambda column: column.nmae), np.array([column.nmae for column in own])
        place = f"`{worst.variable}`" + (f", layer {worst.layer}" if worst.layer else "")
        figures = len(own), (nmae <= 1e-3).sum(), f"{100 * worst.nmae:.2g} %"
        rows.append([name or "All", *map(str, figures), place])
    table(["Folder", "Columns", "Within 0.1 %", "Largest NMAE", "In"], rows)


def outcomes(result: Result) -> dict[str, float]:
    totals, wood = result.budgets.totals, result.values("trees.wood_mass")
    drained = totals.loc[("output", "drainage")]
    return {
        "Wood growth": wood[-1] - wood[0],
        **{f"{element} drained": drained[element] for element in ("N", "S", "Ca", "K")},
        "Exchangeable Ca": result.values("exchanger.Ca_stock")[-1].sum(),
        "Median H⁺": np.median(result.values("solution.H")),
    }


def effects(site: Site, years: int) -> None:
    """The change from switching off each fault alone, and all of them; and all of them in a long run."""

    def change(site: Site, quirks: Quirks) -> list[str]:
        before, after = (outcomes(whole_run(site, own, False)) for own in (ORIGINAL, quirks))
        return [f"{100 * (after[name] / before[name] - 1):+z.1f}".replace("+0.0", "0") for name in before]

    rows = [[f"`{name}`", *change(site, ORIGINAL._replace(**{name: False}))] for name in Quirks._fields]
    rows.append(["All: `--conserve`", *change(site, CONSERVING)])
    long = site.changed(end_year=site.start_year + years - 1, repeat_forcing=True)
    rows.append([f"All, over {years} years", *change(long, CONSERVING)])
    table(["Switched off; change in %", *outcomes(nutsfor_py.run(site))], rows)


def leaks(site: Site) -> None:
    means = nutsfor_py.run(site).budgets.totals.loc[LEAK].drop(columns="water") / (site.end_year - site.start_year + 1)
    rows = [[term, *(f"{x:+.2f}" if abs(x) >= 0.005 else "" for x in row)] for term, *row in means.itertuples()]
    table(["Leak, kg/ha/yr", *means.columns], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sites", nargs="+", type=Path)
    for folder in parser.parse_args().sites:
        print(f"\n## {folder.name}")
        errors(folder)
        effects(nutsfor_py.load(folder), years=100)
        leaks(nutsfor_py.load(folder))


if __name__ == "__main__":
    main()
