"""The section on risk: the critical loads of the site that was run, and its stress indices."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from nutsfor_py.report.page import readable
from nutsfor_py.report.parts import Chart, Grid, Part, Section, Text
from nutsfor_py.report.plots import BLACK, BLUE, GREEN, GREY, PURPLE, VERMILION, Figure, line, plot, points
from nutsfor_py.report.scene import Scene

if TYPE_CHECKING:
    from nutsfor_py.site import Site

_LOADS = {  # each with its column and the deposition that it limits
    "Acidity": ("acidity", "acid_deposition"),
    "N, for trees": ("n", "n_deposition"),
    "N, for ground vegetation": ("n_vegetation", "n_deposition"),
}
_MOST_YEARS_DRAWN = 200


def section(scene: Scene) -> Section:
    if scene.site is None:
        return Section("Risk", [])
    return Section("Risk", [*_critical_loads(scene, scene.site), *_stress(scene, scene.site)])


def _critical_loads(scene: Scene, site: "Site") -> list[Part]:
    from nutsfor_py.acidification.critical_loads.assessment import critical_loads

    loads = critical_loads(site, result=scene.result)
    terms = loads.table.iloc[0].to_dict()
    rows = [
        [title, terms[f"critical_load_{kind}"], terms[deposition], terms[f"exceedance_{kind}"]]
        for title, (kind, deposition) in _LOADS.items()
    ]
    exceeded = [
        f"{title.replace('Acidity', 'acidity')} (by {readable(over)})" for title, _, _, over in rows if over > 0
    ]
    finding = "Mean deposition is within every critical load."
    if exceeded:
        finding = f"In molc/ha/yr, mean deposition exceeds the critical load of {', and of '.join(exceeded)}."
    method = (
        f"The Simple Mass Balance, at a molar Al/(Ca + Mg + K) ratio of {terms['al_bc_ratio']:g}. "
        f"{' '.join(loads.assumptions)} `nutsfor critical-loads` shows every term, and sets the criteria."
    )
    caption = "Deposition in the green area keeps Al below the criterion. S is without its sea salt."
    return [
        Text(finding, lead=True),
        Chart("critical_load", "Critical load function", lambda: _diagram(scene, terms), caption=caption),
        Grid(["molc/ha/yr", "Critical load", "Deposition", "Exceeded by"], rows, "Critical loads", method, wide=False),
    ]


def _diagram(scene: Scene, terms: Mapping[str, Any]) -> Figure:
    from nutsfor_py.acidification.critical_loads import from_site, mass_balance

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
    for title, colour in zip(list(_LOADS)[1:], (BLUE, PURPLE), strict=True):
        load = terms[f"critical_load_{_LOADS[title][0]}"]
        traces.append(line(np.array([load, load]), np.array([0.0, top]), title, colour, dash="dash"))
    shown = slice(None, None, -(-len(nitrogen) // _MOST_YEARS_DRAWN))
    years = list(range(scene.result.first_year, scene.result.last_year + 1))[shown]
    traces.append(
        points(nitrogen[shown], sulphur[shown], "Each year", text=years) | {"marker": {"color": GREY, "size": 5}}
    )
    mean = np.array([[terms["n_deposition"]], [terms["s_deposition"] - terms["s_sea_salt"]]])
    marker = {"color": VERMILION, "size": 11, "symbol": "diamond", "line": {"color": BLACK, "width": 1}}
    traces.append(points(mean[0], mean[1], "Mean") | {"marker": marker})
    axes = {"xaxis": {"rangemode": "tozero", "separatethousands": True}, "yaxis": {"range": [0, top]}}
    return plot(traces, "N deposition (molc/ha/yr)", "S deposition (molc/ha/yr)", title="", **axes)


def _stress(scene: Scene, site: "Site") -> list[Part]:
    from nutsfor_py.acidification.stress.indices import INDICES, stress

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
