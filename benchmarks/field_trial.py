"""Solling from its field tables, untuned, beside Kros et al. (1996): `python benchmarks/field_trial.py WEATHER.csv`.

The weather is the data set slb1_meteo of the R package LWFBrook90R, saved as CSV.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import nutsfor_py
from io_formats.units import GRAMS_PER_MOL

TABLES = Path(__file__).with_name("solling")
DRAINAGE = (736, 701, 640, 557, 477, 430, 410)  # Table 5.3, mm a year
WATER = (0.398, 0.394, 0.362, 0.363, 0.367, 0.336, 0.338)
TOPSOIL = {  # Table 5.7, at 10 cm
    "log KAl_ox": np.log10(4.0e7),
    "Weathering of Ca + Mg (molc/m³/yr)": 0.039,
    "Weathering of K + Na (molc/m³/yr)": 0.011,
    "KAl_ex (L/mol)": 0.7,
    "KH_ex (mol/L)": 4786.0,
    "KSO4_ad (L/mol)": 4.2e3,
}


def trial(weather: Path) -> tuple[pd.DataFrame, pd.DataFrame, "nutsfor_py.NewSite"]:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(TABLES, folder, dirs_exist_ok=True)
        shutil.copyfile(weather, Path(folder, "weather.csv"))
        new = nutsfor_py.new_site(folder)
    site, result = new.site, nutsfor_py.run(new.site, daily=False)

    def topsoil(variable: str) -> float:
        return float(result.values(variable, layer=2).mean())

    def weathered(ions: tuple[str, ...], charge: int) -> float:
        grams = (12 * topsoil(f"weathering.{ion}") / 10 / GRAMS_PER_MOL[ion] for ion in ions)
        return charge * sum(grams) / (site["soil.thickness"][1] / 100)

    water = {
        "drainage": 12 * result.values("soil_water.drainage").mean(axis=0)[1:],
        "reported drainage": DRAINAGE,
        "water content": result.values("soil_water.moisture").mean(axis=0)[1:] / 100,
        "reported water content": WATER,
    }
    # SMART's constants, from the run's mean solution and exchanger, as the report has them from the measured ones.
    divalent, h = 1e-6 * (topsoil("solution.Ca") + topsoil("solution.Mg")), 10 ** -topsoil("solution.pH")
    aluminium, sites = 1e-6 * topsoil("solution.Al"), 1e4 * site["soil.cec"][1]
    on_bases = 2 * (topsoil("exchanger.Ca") + topsoil("exchanger.Mg")) / sites
    on_aluminium, on_h = 3 * topsoil("exchanger.Al") / sites, topsoil("exchanger.H") / sites
    ours = (
        site["soil.pk_gibbsite"][1],
        weathered(("Ca", "Mg"), 2),
        weathered(("K", "Na"), 1),
        on_aluminium**2 / on_bases**3 * divalent**3 / aluminium**2,
        on_h**2 / on_bases * divalent / h**2,
        1e6 / site["soil.sorption_2.SO4"][1],
    )
    chemistry = pd.DataFrame({"ours": ours, "reported": TOPSOIL.values()}, index=list(TOPSOIL))
    return pd.DataFrame(water, index=new.layers["horizon"][1:]), chemistry, new


if __name__ == "__main__":
    water, chemistry, new = trial(Path(sys.argv[1]))
    print(*new.warnings, new.layers.round(2), water.round(3), chemistry.map("{:.3g}".format), sep="\n\n")
