"""The section on risk: the critical loads of the site that was run, and its stress indices."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from nutsfor_py.report.labels import listed
from nutsfor_py.report.page import readable
from nutsfor_py.report.parts import Chart, Grid, Part, Section, Text
from nutsfor_py.report.plots import BLACK, BLUE, GREEN, GREY, PURPLE, VERMILION, Figure, line, plot, points
from nutsfor_py.report.scene import Scene

if TYPE_CHECKING:
    from nutsfor_py.site import Site

_LIMITS = {  # the columns of each limit, of the deposition that it limits, and of its exceedance
    "Critical load of N as a nutrient, CLnutN": ("CLnutN", "n_deposition", "exceedance_CLnutN"),
    "Critical load of N for trees": ("critical_load_n", "n_deposition", "exceedance_n"),
    "Critical load of S + N, with all N sinks full": ("critical_load_acidity", "acid_deposition", "exceedance_acidity"),
    "Short-term level of acidity": ("critical_level_acidity", "acid_deposition", "exceedance_level_acidity"),
    "Short-term level of N": ("critical_level_n", "n_deposition", "exceedance_level_n"),
}
_FUNCTION = {
    "Exceedance, ExN + ExS": "exceedance_standard",
    "ExN, the cut of N": "exceedance_standard_n",
    "ExS, the cut of S": "exceedance_standard_s",
    "CLmaxS, the most S": "CLmaxS",
    "CLminN, the N that does not acidify": "CLminN",
    "CLmaxN, the most N": "CLmaxN",
}
_MOST_YEARS_DRAWN = 200


def section(scene: Scene) -> Section:
    from nutsfor_py.risk.critical_loads.from_site import incomplete_tables

    if scene.site is None or incomplete_tables(scene.result):
        return Section("Risk", [])
    return Section("Risk", [*_critical_loads(scene, scene.site), *_stress(scene, scene.site)])


def _critical_loads(scene: Scene, site: "Site") -> list[Part]:
    from nutsfor_py.risk.critical_loads.assessment import critical_loads

    terms = critical_loads(site, result=scene.result).table.iloc[0].to_dict()
    terms["non_marine_sulphur"] = terms["s_deposition"] - terms["s_sea_salt"]
    rows: list[list[Any]] = [[title, *(terms[name] for name in names)] for title, names in _LIMITS.items()]
    method = (
        f"The Simple Mass Balance, at a molar Al/(Ca + Mg + K) ratio of {terms['al_bc_ratio']:g}. "
        "`nutsfor critical-loads` shows every term and default, and sets the criteria."
    )
    caption = (
        "Deposition in the green area keeps Al below the criterion. S is without its sea salt. "
        "The exceedance is the two cuts, of N and of S, that lead to the nearest point of that area."
    )
    function = [[title, terms[name]] for title, name in _FUNCTION.items()]
    return [
        Text(_finding(terms), lead=True),
        Chart("critical_load", "Critical load function", lambda: _diagram(scene, terms), caption=caption),
        Grid(["Acidity", "molc/ha/yr"], function, "Critical load of acidity", method, wide=False),
        Grid(["molc/ha/yr", "Limit", "Deposition", "Exceeded by"], rows, "Other limits"),
    ]


def _finding(terms: Mapping[str, Any]) -> str:
    acidity, nutrient = "is within the critical load of acidity", "is within that of N as a nutrient"
    if terms["exceedance_standard"] > 0:
        cuts = [f"{readable(terms[f'exceedance_standard_{e.lower()}'])} of {e}" for e in "NS"]
        acidity = f"exceeds the critical load of acidity by {readable(terms['exceedance_standard'])} molc/ha/yr"
        acidity += f" ({listed(cuts)})"
    if terms["exceedance_CLnutN"] > 0:
        nutrient = f"exceeds that of N as a nutrient by {readable(terms['exceedance_CLnutN'])} molc/ha/yr"
    return f"Mean deposition {acidity}, and {nutrient}."


def _diagram(scene: Scene, terms: Mapping[str, Any]) -> Figure:
    from nutsfor_py.risk.critical_loads import from_site
    from nutsfor_py.soil import mass_balance

    most_s = terms["max_sulphur"]
    traces = []
    if most_s > 0:
        corners = np.array([0.0, terms["min_nitrogen"], terms["max_nitrogen"]]), np.array([most_s, most_s, 0.0])
        traces.append(line(*corners, "Acidity", GREEN, fill="tozeroy", fillcolor="rgba(0, 158, 115, 0.13)"))
    flux = from_site.yearly_deposition(scene.result)
    sea_salt = mass_balance.sea_salt("S", "Cl", flux["cl_deposition"])
    nitrogen, sulphur = (
        flux["nox_deposition"] + flux["nhx_deposition"],
        mass_balance.non_marine(flux["s_deposition"], sea_salt),
    )
    top = 1.1 * max(most_s, sulphur.max(), 1.0)
    for title, name, colour in (("CLnutN", "CLnutN", PURPLE), ("N, trees", "critical_load_n", BLUE)):
        load = terms[name]
        traces.append(line(np.array([load, load]), np.array([0.0, top]), title, colour, dash="dash"))
    shown = slice(None, None, -(-len(nitrogen) // _MOST_YEARS_DRAWN))
    years = list(range(scene.result.first_year, scene.result.last_year + 1))[shown]
    traces.append(
        points(nitrogen[shown], sulphur[shown], "Each year", text=years) | {"marker": {"color": GREY, "size": 5}}
    )
    mean = np.array([[terms["n_deposition"]], [terms["non_marine_sulphur"]]])
    if terms["exceedance_standard"] > 0:
        path = mean - [[0, 1, 1], [0, 0, 1]] * np.array([[terms[f"exceedance_standard_{e}"]] for e in "ns"])
        traces.append(line(path[0], path[1], "ExN + ExS", VERMILION))
    marker = {"color": VERMILION, "size": 11, "symbol": "diamond", "line": {"color": BLACK, "width": 1}}
    traces.append(points(mean[0], mean[1], "Mean") | {"marker": marker})
    widest = max(float(np.nanmax(trace["x"])) for trace in traces)
    axes: dict[str, Any] = {
        "xaxis": {"range": [0, 1.08 * widest], "separatethousands": True},
        "yaxis": {"range": [0, top]},
    }
    return plot(traces, "N deposition (molc/ha/yr)", "S deposition (molc/ha/yr)", **axes)


def _stress(scene: Scene, site: "Site") -> list[Part]:
    from nutsfor_py.risk.stress.indices import INDICES, stress

    found = stress(site, result=scene.result)
    known = {index.title: name for name, index in reversed(INDICES.items()) if found.table[name].count()}

    def draw(index: str) -> Figure:
        unit = INDICES[known[index]].unit
        trace = scene.time.curve(scene.result.first_year, "year", found.table[known[index]].to_numpy(), index, BLUE)
        return scene.time.plot([trace], unit or "Actual / potential", title=index)

    rows = []
    for title, name in known.items():
        values, index = found.table[name], INDICES[name]
        worst = values.idxmin() if index.high_is_mild else values.idxmax()
        rows.append([title, index.unit, values.mean(), values[worst], int(worst)])
    lacking = [index.title.lower() for index in INDICES.values() if index.title not in known]
    caption = f"Unavailable for want of data: {', '.join(lacking)}. `nutsfor stress` says why, and gives every year."
    return [
        Chart("stress", "Stress", draw, {"index": list(known)}, found.assumptions[0]),
        Grid(["Index", "Unit", "Mean", "Harshest", "In year"], rows, "Stress indices", caption, wide=False),
    ]
