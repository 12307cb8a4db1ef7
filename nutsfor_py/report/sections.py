"""The report's sections, in the order in which the NutsFor manual calibrates a site."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from io_formats.output.tables import NUTRIENTS, ORGANIC, TREE_PARTS, WEATHERED
from nutsfor_py.report.diagram import budget_diagram
from nutsfor_py.report.parts import Chart, Grid, Part, Section
from nutsfor_py.report.scene import Run, Scene
from nutsfor_py.results.balance import ELEMENTS, Array, on_grid

_IN_WATER = ("Ca", "Mg", "K", "Na", "NH4", "NO3", "SO4", "Cl", "P", "DOC")
_ANIONS = ("SO4", "NO3", "Cl", "P", "DOC", "R")
_CATIONS = ("Ca", "Mg", "K", "Na", "NH4", "Al")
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


def _by_depth(scene: Scene, name: str, title: str, variables: Mapping[str, str], selector: str) -> list[Chart]:
    variables = {label: variable for label, variable in variables.items() if scene.has(variable)}
    chart = Chart(name, title, lambda **chosen: scene.profile(variables[chosen[selector]]), {selector: list(variables)})
    return [chart] if variables else []


def _water_flows(run: Run) -> dict[str, Array]:
    names = {"Rain": "rain", "Interception": "interception", "Potential ET": "pet", "Actual ET": "aet"}
    flows = {label: on_grid(run.result, f"water.{name}") for label, name in names.items()}
    drainage = on_grid(run.result, "soil_water.drainage")
    return flows | ({"Drainage below the soil": drainage[:, -1]} if drainage.size else {})


def water(scene: Scene) -> Section:
    if not scene.has("water.rain"):
        return Section("Water", [])
    variables = _each("soil_water.{}", ("moisture", "drainage", "evapotranspiration"))
    balance = Chart("water", "Water balance", lambda: scene.curves("month", _water_flows, "Water (mm/month)"))
    return Section("Water", [balance, *scene.by_layer("soil_water", "Soil water", variables, selector="quantity")])


def deposition(scene: Scene) -> Section:
    names = ("wet_deposition", "dry_deposition", "throughfall", "litter_flow")
    fluxes = {name.replace("_", " ").capitalize(): f"fluxes.{name}_{{}}" for name in names}
    concentrations = {"Throughfall": "throughfall.{}", "Litter flow": "litter_flow.{}"}
    elements = ("Ca", "Mg", "K", "Na", "N", "NH4", "NO3", "SO4", "Cl", "Al")
    caption = "NH4 and NO3 are weighed as N, and SO4 as S."
    return Section(
        "Deposition",
        [
            *_stand(scene, "deposition", "Deposition, throughfall, litter flow", fluxes, "{}", elements, caption),
            *_stand(scene, "throughfall", "Concentrations above the soil", concentrations, "{}", _IN_WATER),
        ],
    )


def organic_matter(scene: Scene) -> Section:
    names = {"All, with residues": "total", "Coarse (L1)": "coarse", "Fine (L2)": "fine", "Humus (L3)": "humus"}
    litter = {label: f"litter_stock.{name}_{{}}" for label, name in names.items()}
    turnover = {
        "Litterfall": "cycle.litterfall_{}",
        "Mineralised from litter": "cycle.litter_mineralisation_{}",
        "Mineralised from soil organic matter": "cycle.som_mineralisation_{}",
    }
    return Section(
        "Organic matter",
        [
            *_stand(scene, "litter", "Litter", litter, "{}", ORGANIC),
            *_stand(scene, "turnover", "Turnover", turnover, "{}", NUTRIENTS, "Below zero is immobilisation."),
            *scene.by_layer("som", "Soil organic matter", _each("som.{}", ORGANIC)),
            *scene.by_layer("microbes", "Microbial biomass", _each("som.microbial_{}", ("C", "N", "S", "P"))),
        ],
    )


def anions(scene: Scene) -> Section:
    adsorbed = {"SO4": "adsorbed.SO4", "P": "adsorbed.PO4", "Cl": "adsorbed.Cl"}
    dissolved = _each("solution.{}", _ANIONS)
    return Section(
        "Anions",
        [
            *scene.by_layer("anions", "In solution", dissolved, "R is dissociated organic acid."),
            *scene.by_layer("adsorbed", "Adsorbed", adsorbed),
            *_by_depth(scene, "anions_by_depth", "In solution, by depth", dissolved, "element"),
            *scene.by_layer("anion_leaching", "Leaching", _each("leaching.{}", _ANIONS[:-1])),
        ],
    )


def cations(scene: Scene) -> Section:
    dissolved = _each("solution.{}", (*_CATIONS, "Si"))
    caption = "ANC is 2 Ca + 2 Mg + K + Na + NH4 − NO3 − 2 SO4 − Cl. The Al to base cation ratio is molar."
    return Section(
        "Cations and acidity",
        [
            *scene.by_layer("cations", "In solution", dissolved),
            *scene.by_layer("exchanger", "Exchangeable", _each("exchanger.{}_stock", _CATIONS)),
            *_by_depth(scene, "cations_by_depth", "In solution, by depth", dissolved, "element"),
            *scene.by_layer("cation_leaching", "Leaching", _each("leaching.{}", _CATIONS)),
            *scene.by_layer("acidity", "Acidity", _ACIDITY, caption, "measure"),
            *_by_depth(scene, "acidity_by_depth", "Acidity by depth", _ACIDITY, "measure"),
        ],
    )


def weathering(scene: Scene) -> Section:
    return Section(
        "Weathering",
        [
            *_stand(scene, "weathering", "The whole soil", {"Weathering": "fluxes.weathering_{}"}, "{}", WEATHERED),
            *scene.by_layer("weathering_by_layer", "By layer", _each("weathering.{}", WEATHERED)),
        ],
    )


def _harvests(run: Run, named: bool) -> list[Grid]:
    if not run.balance.harvests.any():
        return []
    variables = [f"trees.{part}_mass" for part in TREE_PARTS]
    cut = [run.balance.removed(on_grid(run.result, variable)) / 1000 for variable in variables]
    cut += [run.balance.removed(run.balance.tissues(nutrient)) for nutrient in NUTRIENTS]
    rows = [
        [f"{run.result.first_year + month // 12}-{month % 12 + 1:02}", *(amounts[month] for amounts in cut)]
        for month in np.flatnonzero(run.balance.harvests)
    ]
    header = ["Month", *(f"{part.capitalize()} (t/ha)" for part in TREE_PARTS), *(f"{n} (kg/ha)" for n in NUTRIENTS)]
    caption = "The fall in the standing trees over each month that loses more than 1 % of the wood, residues included."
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
    taken = {"Potential": "plant.potential_uptake_{}", "Actual": "plant.uptake_{}"}
    used = {"Needed": "plant.potential_allocation_{}", "Given": "plant.allocation_{}"}
    caption = "Actual uptake can pass the potential, since it also makes up for what the foliage exudes."
    return Section(
        "Uptake",
        [
            *_stand(scene, "uptake", "Potential and actual uptake", taken, "{}", NUTRIENTS, caption),
            *_stand(scene, "allocation", "What growth needs, and gets", used, "{}", NUTRIENTS),
        ],
    )


def budgets(scene: Scene) -> Section:
    elements = [element for element in ELEMENTS if scene.balance.stocks(element) or scene.balance.fluxes(element)]
    if not elements:
        return Section("Budgets", [])
    caption = "Green comes in, red goes out, blue moves within. Organic matter includes microbes. "
    if scene.balance.bottom_leaching_known:
        caption += "Leaching is that of the deepest layer. "
    else:
        caption += "Leaching is that of the yearly budget file, which is not the deepest layer's. "
    caption += "The arrows need not balance, as the original gains and loses mass: `nutsfor budget` names where."

    def stocks(element: str) -> object:
        def change(run: Run) -> dict[str, Array]:
            return {_POOLS[name]: pool - pool[0] for name, pool in run.balance.stocks(element).items()}

        return scene.curves("month", change, f"Change in {element} (kg/ha)")

    def flows(element: str) -> object:
        def crossing(run: Run) -> dict[str, Array]:
            fluxes = run.balance.fluxes(element)
            return {
                name.capitalize(): fluxes[name] for name in ("deposition", "weathering", "leaching") if name in fluxes
            }

        return scene.curves("year", crossing, f"{element} (kg/ha/yr)")

    choices = {"element": elements}
    parts: list[Part] = [
        Chart("budget", "Budget", lambda element: budget_diagram(scene, element), choices, caption, wide=True),
        Chart("stocks", "Stocks, since the start", stocks, choices),
        Chart("inputs_and_losses", "Inputs and leaching", flows, choices),
    ]
    return Section("Budgets", parts)


IN_ORDER: tuple[Callable[[Scene], Section], ...] = (
    *(water, deposition, organic_matter, anions, cations),
    *(weathering, biomass, uptake, budgets),
)
