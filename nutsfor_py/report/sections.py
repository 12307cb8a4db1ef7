"""The report's sections, in the order in which the NutsFor manual calibrates a site."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from io_formats.output.columns import NUTRIENTS, ORGANIC, TREE_PARTS, WEATHERED
from nutsfor_py.report.diagram import budget_diagram
from nutsfor_py.report.labels import formulae
from nutsfor_py.report.parts import Chart, Grid, Part, Section
from nutsfor_py.report.plots import BLUE, Figure
from nutsfor_py.report.scene import Run, Scene
from nutsfor_py.report.soil_charts import SoilCharts
from nutsfor_py.results.balance import ELEMENTS, GRAMS_PER_MOL, Array, on_grid, yearly

_IN_WATER = ("Ca", "Mg", "K", "Na", "NH4", "NO3", "SO4", "Cl", "P", "DOC")
_ANIONS = ("SO4", "NO3", "Cl", "P", "DOC", "R")
_CATIONS = ("Ca", "Mg", "K", "Na", "NH4", "Al")
_ALKALINE = 8.4  # pH
_MOST_HARVESTS = 200  # in a table
_LABELS: Mapping[object, str] = {"R": "Organic anions", "Al to base cations": "Al / (Ca + Mg + K)"}
_BASE_CATION = {"element": "Ca"}  # which decides most questions of harvest and acidification
_POOLS = {"exchangeable": "Exchangeable or adsorbed", "organic": "Organic matter", "litter": "Litter", "trees": "Trees"}
_ACIDITY = {
    "pH": "solution.pH",
    "ANC": "acidity.anc",
    "Base saturation": "acidity.base_saturation",
    "Al to base cations": "acidity.al_to_base_cations",
}


def _each(pattern: str, elements: Sequence[str]) -> dict[str, str]:
    return {element: pattern.format(element) for element in elements}


def _stand(
    scene: Scene,
    name: str,
    title: str,
    curves: Mapping[str, str],
    y_title: str,
    elements: Sequence[str] = (),
    caption: str = "",
) -> list[Chart]:
    """A chart of some variables of the whole stand, where {} in a variable or the axis's title is the element."""
    curves = {label: v for label, v in curves.items() if scene.has(v.format(elements[0] if elements else ""))}

    def draw(element: str = "") -> object:
        variables = {label: variable.format(element) for label, variable in curves.items()}
        return scene.stand(variables, y_title.format(element))

    return [Chart(name, title, draw, {"element": elements} if elements else {}, caption)] if curves else []


def _water_flows(run: Run) -> dict[str, Array]:
    names = {"Rain": "rain", "Interception": "interception", "Potential ET": "pet", "Actual ET": "aet"}
    flows = {label: on_grid(run.result, f"water.{name}") for label, name in names.items()}
    drainage = on_grid(run.result, "soil_water.drainage")
    return flows | ({"Drainage": drainage[:, -1]} if drainage.size else {})


def water(scene: Scene) -> Section:
    if not scene.has("water.rain"):
        return Section("Water", [])
    variables = _each("soil_water.{}", ("moisture", "drainage", "evapotranspiration"))

    def draw(step: str = "year") -> Figure:
        if step == "month":
            return scene.curves("month", _water_flows, "Water (mm/month)")
        return scene.curves("year", lambda run: {k: yearly(v) for k, v in _water_flows(run).items()}, "Water (mm/yr)")

    whole_years = np.isfinite(yearly(on_grid(scene.result, "water.rain"))).all()
    steps = {"step": ["year", "month"] if whole_years else ["month", "year"]} if scene.time.monthly else {}
    balance = Chart(
        "water", "Water balance", draw, steps, "Drainage leaves the deepest layer. ET is without interception."
    )
    soil = SoilCharts(scene, variables, "quantity")
    maps = [replace(chart, wide=True) for chart in soil.heat_map("soil_water_heat_map", "Soil water by depth and time")]
    return Section("Water", [balance, *soil.by_layer("soil_water", "Soil water"), *maps])


def deposition(scene: Scene) -> Section:
    names = ("wet_deposition", "dry_deposition", "throughfall", "litter_flow")
    fluxes = {name.replace("_", " ").capitalize(): f"fluxes.{name}_{{}}" for name in names}
    concentrations = {"Throughfall": "throughfall.{}", "Litter flow": "litter_flow.{}"}
    elements = ("Ca", "Mg", "K", "Na", "N", "NH4", "NO3", "SO4", "Cl", "Al")
    return Section(
        "Deposition",
        [
            *_stand(scene, "deposition", "Deposition, throughfall, litter flow", fluxes, "{}", elements),
            *_stand(scene, "throughfall", "Concentrations above the soil", concentrations, "{}", _IN_WATER),
        ],
    )


def organic_matter(scene: Scene) -> Section:
    names = {"All, with residues" if any(run.leaves_residues for run in scene.runs) else "All": "total"}
    names |= {"Coarse (L1)": "coarse", "Fine (L2)": "fine", "Humus (L3)": "humus"}
    litter = {label: f"litter_stock.{name}_{{}}" for label, name in names.items()}

    def turnover(element: str) -> Figure:
        def flows(run: Run) -> dict[str, Array]:
            fluxes = run.balance.fluxes(element)
            freed = yearly(on_grid(run.result, f"som.{element}_decomposed")).sum(axis=1) * GRAMS_PER_MOL[element] / 100
            known = {"Litterfall": fluxes.get("litterfall"), "From litter": fluxes.get("litter_release")}
            known["From soil organic matter"] = freed if "som" in run.result else None
            return {name: flux for name, flux in known.items() if flux is not None}

        return scene.curves("year", flows, f"{element} (kg/ha/yr)")

    caption = "What decay sets free, before microbes take their share from the solution."
    turning = [Chart("turnover", "Litterfall and release", turnover, {"element": NUTRIENTS}, caption)]
    return Section(
        "Organic matter",
        [
            *_stand(scene, "litter", "Litter", litter, "{}", ORGANIC),
            *(turning if scene.has("cycle.litterfall_N") else []),
            *SoilCharts(scene, _each("som.{}", ORGANIC)).by_layer("som", "Soil organic matter"),
            *SoilCharts(scene, _each("som.microbial_{}", "CNSP")).by_layer("microbes", "Microbial biomass"),
        ],
    )


def anions(scene: Scene) -> Section:
    adsorbed = {"SO4": "adsorbed.SO4", "P": "adsorbed.PO4", "Cl": "adsorbed.Cl"}
    dissolved = SoilCharts(scene, _each("solution.{}", _ANIONS), labels=_LABELS)
    return Section(
        "Anions",
        [
            *dissolved.by_layer("anions", "Anions in solution"),
            *dissolved.heat_map("anions_heat_map", "Anions by depth and time"),
            *dissolved.by_depth("anions_by_depth", "Anions by depth"),
            *SoilCharts(scene, adsorbed).by_layer("adsorbed", "Adsorbed anions"),
            *SoilCharts(scene, _each("leaching.{}", _ANIONS[:-1]), wide=True).by_layer(
                "anion_leaching", "Anion leaching"
            ),
        ],
    )


def cations(scene: Scene) -> Section:
    dissolved = SoilCharts(scene, _each("solution.{}", (*_CATIONS, "Si")))
    held = SoilCharts(scene, _each("exchanger.{}_stock", _CATIONS))
    acidity = SoilCharts(scene, _ACIDITY, "measure", labels=_LABELS)
    caption = formulae("ANC is 2 Ca + 2 Mg + K + Na + NH4 − NO3 − 2 SO4 − Cl. A mean pH is that of the mean H⁺.")
    if "revised" not in scene.rules[:1] and (on_grid(scene.result, "solution.pH") > _ALKALINE).any():
        caption += " The original has almost no bicarbonate buffer, so a small excess of cations sends the pH above 8."
    return Section(
        "Cations and acidity",
        [
            *dissolved.by_layer("cations", "Cations in solution"),
            *dissolved.heat_map("cations_heat_map", "Cations by depth and time"),
            *dissolved.by_depth("cations_by_depth", "Cations by depth"),
            *SoilCharts(scene, _each("leaching.{}", _CATIONS[:-1])).by_layer("cation_leaching", "Cation leaching"),
            *held.by_layer("exchanger", "Exchangeable cations"),
            *acidity.by_layer("acidity", "Acidity", caption),
            *acidity.heat_map("acidity_heat_map", "Acidity by depth and time"),
            *acidity.by_depth("acidity_by_depth", "Acidity by depth"),
        ],
    )


def weathering(scene: Scene) -> Section:
    return Section(
        "Weathering",
        [
            *_stand(
                scene,
                "weathering",
                "Weathering in the whole soil",
                {"Weathering": "fluxes.weathering_{}"},
                "{}",
                WEATHERED,
            ),
            *SoilCharts(scene, _each("weathering.{}", WEATHERED)).by_layer(
                "weathering_by_layer", "Weathering by layer"
            ),
        ],
    )


def _harvests(run: Run, named: bool) -> list[Grid]:
    harvests = run.balance.harvests
    if not harvests.months.any():
        return []
    cut = [harvests.removed(on_grid(run.result, f"trees.{part}_mass")) / 1000 for part in TREE_PARTS]
    cut += [harvests.removed(run.balance.tissues(nutrient)) for nutrient in NUTRIENTS]
    rows = [
        [f"{run.result.first_year + month // 12}-{month % 12 + 1:02}", *(amounts[month] for amounts in cut)]
        for month in np.flatnonzero(harvests.months)[:_MOST_HARVESTS]
    ]
    header = ["Month", *(f"{part.capitalize()} (t/ha)" for part in TREE_PARTS), *(f"{n} (kg/ha)" for n in NUTRIENTS)]
    caption = "What is cut, residues included." if run.leaves_residues else "What is cut. All of it leaves the site."
    if len(rows) < harvests.months.sum():
        caption += f" These are the first {len(rows)} cuts of {harvests.months.sum()}."
    if harvests.cut is None:
        caption += " It is the fall in the standing trees over each month that loses more than 1 % of the wood."
    return [Grid(header, rows, f"Harvests of {run.name}" if named else "Harvests", caption)]


def biomass(scene: Scene) -> Section:
    mass = {part.capitalize(): f"trees.{part}_mass" for part in TREE_PARTS}
    content = {part.capitalize(): f"trees.{part}_{{}}" for part in TREE_PARTS}
    return Section(
        "Biomass",
        [
            *_stand(scene, "biomass", "Standing biomass", mass, "Dry weight"),
            *_stand(scene, "tree_nutrients", "Nutrients in the trees", content, "{}", NUTRIENTS),
            *(grid for run in scene.runs for grid in _harvests(run, len(scene.runs) > 1)),
        ],
    )


def uptake(scene: Scene) -> Section:
    if not scene.has("plant.uptake_N"):
        return Section("Uptake", [])

    def against_potential(name: str, labels: tuple[str, str]) -> Callable[[str], Figure]:
        def draw(element: str) -> Figure:
            def flows(run: Run) -> dict[str, Array]:
                variables = (f"plant.potential_{name}_{element}", f"plant.{name}_{element}")
                kilograms = (on_grid(run.result, variable) * GRAMS_PER_MOL[element] * 1e-5 for variable in variables)
                return dict(zip(labels, kilograms, strict=True))

            figure = scene.curves("month", flows, f"{element} (kg/ha/month)")
            for trace in figure["data"]:  # the potential is a pale band, so that it shows where the two coincide
                if trace.get("legendgroup") in labels:
                    potential = trace["legendgroup"] == labels[0]
                    trace["line"] |= {"color": "#f2c56b", "width": 4.5} if potential else {"color": BLUE}
                    trace.get("marker", {})["color"] = trace["line"]["color"]
            return figure

        return draw

    choices, shortages = {"element": NUTRIENTS}, scene.balance.shortages
    opens = {"element": max(NUTRIENTS, key=lambda name: (shortages[name].months_scarcest, -shortages[name].uptake_met))}
    taken, used = (
        against_potential("uptake", ("Potential", "Actual")),
        against_potential("allocation", ("Needed", "Given")),
    )
    caption = "Actual uptake can pass the potential, since it also makes up for what the foliage exudes."
    return Section(
        "Uptake",
        [
            Chart("uptake", "Potential and actual uptake", taken, choices, caption, opens=opens),
            Chart(
                "allocation",
                "What growth needs, and gets",
                used,
                choices,
                "Foliage that fails to grow is asked for again.",
                opens=opens,
            ),
        ],
    )


def budgets(scene: Scene) -> Section:
    elements = [element for element in ELEMENTS if scene.balance.stocks(element) or scene.balance.fluxes(element)]
    if not elements:
        return Section("Budgets", [])
    caption = "Green comes in, red goes out, blue moves within. "
    caption += "Humification and the net release from organic matter are what closes their boxes. "
    if scene.result.budgets is not None:
        caption += "`nutsfor budget` gives every term."
    else:
        caption += "The arrows need not balance, as the original creates and loses mass."
        if not scene.balance.bottom_leaching_known:
            caption += " Leaching is that of the yearly budget file, which takes the last layer but one."

    def stocks(element: str) -> object:
        def change(run: Run) -> dict[str, Array]:
            return {_POOLS[name]: pool - pool[0] for name, pool in run.balance.stocks(element).items()}

        return scene.curves("month", change, f"Change in {element} (kg/ha)", stocks=True)

    def flows(element: str) -> object:
        def crossing(run: Run) -> dict[str, Array]:
            fluxes = run.balance.fluxes(element)
            return {
                name.capitalize(): fluxes[name] for name in ("deposition", "weathering", "leaching") if name in fluxes
            }

        return scene.curves("year", crossing, f"{element} (kg/ha/yr)")

    choices = {"element": elements}
    parts: list[Part] = [
        Chart("budget", "Budget", lambda element: budget_diagram(scene, element), choices, caption, True, _BASE_CATION),
        Chart("stocks", "Stocks, since the start", stocks, choices, opens=_BASE_CATION),
        Chart("inputs_and_losses", "Inputs and leaching", flows, choices, opens=_BASE_CATION),
    ]
    return Section("Budgets", parts)


IN_ORDER: tuple[Callable[[Scene], Section], ...] = (
    *(water, deposition, organic_matter, anions, cations),
    *(weathering, biomass, uptake, budgets),
)
