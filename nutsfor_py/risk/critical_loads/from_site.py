"""A NutsFor site as one plot, whose terms are the means of its run."""

from collections.abc import Mapping
from os import PathLike

import numpy as np

from io_formats.problems import NutsforError
from io_formats.tables.measurements import parse_settings
from nutsfor_py.results.balance import GRAMS_PER_MOL, check_run_of
from nutsfor_py.results.harvests import Harvests
from nutsfor_py.results.result import Result, is_whole
from nutsfor_py.risk.critical_loads.plots import BASE_CATIONS, COLUMNS, Plots
from nutsfor_py.risk.critical_loads.terms import PARTS
from nutsfor_py.site import Site, load
from nutsfor_py.soil.mass_balance import GRAMS_PER_MOLC

_DEPOSITED = {"s": ("SO4", "S"), "nox": ("NO3", "N"), "nhx": ("NH4", "N")}
_DEPOSITED |= {ion.lower(): (ion, ion) for ion in (*BASE_CATIONS, "Na", "Cl")}
_WOODY = ("wood", "bark", "branch")
_STEMS = {"wood": 1.0, "bark": 1.0, "branch": 0.0}


def site_and_run(
    source: "str | PathLike[str] | Site", result: Result | None, *, daily: bool = False
) -> tuple[Site, Result]:
    site = source if isinstance(source, Site) else load(source)
    if result is None:
        from nutsfor_py.engine.simulation import run

        result = run(site, daily=daily)
    check_run_of(site, result)
    if lacking := incomplete_tables(result):
        raise NutsforError(f"These tables of the result are incomplete: {', '.join(lacking)}. Run the site again.")
    return site, result


def incomplete_tables(result: Result) -> list[str]:
    needed = ("fluxes", "weathering", "trees", "soil_water", "solution", "exchanger", "som")
    return [table for table in needed if table not in result or not is_whole(result, table)]


def yearly_deposition(result: Result) -> dict[str, np.ndarray]:
    """Wet and dry deposition in each year, molc/ha/yr, under the plot table's names."""
    return {
        f"{name}_deposition": _molc(result.values(f"fluxes.deposition_{ion}"), element)
        for name, (ion, element) in _DEPOSITED.items()
    }


def site_as_plot(site: Site, result: Result, values: Mapping[str, float | str]) -> tuple[Plots, tuple[str, ...]]:
    """The plot, with `values` in place of the site's own, and where its terms come from."""
    years = result.last_year - result.first_year + 1
    harvests = Harvests(result.values("trees.wood_mass"), site)
    terms = {name: float(flux.mean()) for name, flux in yearly_deposition(result).items()}
    for ion in (*BASE_CATIONS, "Na"):
        terms[f"{ion.lower()}_weathering"] = float(_molc(result.values(f"weathering.{ion}").sum() / years, ion))
    long_term, current = zip(*(_net_uptake(site, result, harvests, ion) for ion in ("N", *BASE_CATIONS)), strict=True)
    terms |= {f"{ion.lower()}_uptake": flux for ion, flux in zip(("N", *BASE_CATIONS), long_term, strict=True)}
    terms |= {"current_n_uptake": current[0], "current_bc_uptake": sum(current[1:])}
    terms["precipitation_excess"] = float(result.values("soil_water.drainage", layer=site.layers).sum() / years)
    terms["log_k_gibbsite"] = float(site["soil.pk_gibbsite"][-1])
    terms |= _soil_state(site, result)

    deciduous = not site["growth.foliage_min"].any() and site["growth.foliage_max"].any()
    classes = {"species": "deciduous" if deciduous else "conifer", "texture": "coarse"}
    given = parse_settings(values, COLUMNS)
    for total in PARTS.keys() & given.keys():
        terms = {name: value for name, value in terms.items() if name not in PARTS[total]}
    own = terms | parse_settings(classes, COLUMNS)
    plot = Plots({column.name: column for column in COLUMNS}, [site.name], {k: np.array([v]) for k, v in own.items()})

    taken = "what the site's harvests export" if harvests.months.any() else "wood and bark, as the run has no harvest"
    assumptions = [
        f"Deposition, weathering and drainage are the means of {result.first_year} to {result.last_year}, over the "
        f"whole profile of {site['soil.thickness'].sum():g} cm. Drainage and gibbsite are the deepest layer's.",
        f"Long-term uptake is the growth of {taken}; short-term uptake is that of wood, bark and branches.",
        "Base saturation is the profile's mean; the C/N ratio is that of layer 1's organic matter and microbes.",
        "NutsFor weathers Ca and Mg at half of a mineral's formula, and that is the rate used here.",
    ]
    if "species" not in given:
        assumptions.append(f"The criteria are those for {classes['species']} stands, by the site's winter foliage.")
    if "texture" not in given:
        assumptions.append("A site has no texture: it is taken as coarse, the class that denitrifies least.")
    if given:
        assumptions.append(f"Set in place of the site's own or the default: {', '.join(given)}.")
    return plot.with_values(values), tuple(assumptions)


def _molc(kilograms: np.ndarray, element: str) -> np.ndarray:
    return kilograms * 1000.0 / GRAMS_PER_MOLC[element]


def _net_uptake(site: Site, result: Result, harvests: Harvests, element: str) -> tuple[float, float]:
    """Long-term and short-term uptake, molc/ha/yr.

    In the long term a part's growth leaves the site at the share that the harvests export of what they cut. That
    does not depend on how much of a rotation the run covers. Foliage does not build up: it counts when it is taken.
    """
    grown = {}
    for part in _WOODY:
        initial = site[f"{part}.initial_biomass"] * site[f"{part}.initial.{element}"] * GRAMS_PER_MOL[element] * 1e-5
        grown[part] = max(harvests.grown(result.values(f"trees.{part}_{element}"), initial), 0.0)
    shares, foliage = _STEMS, 0.0
    if harvests.cut is not None and harvests.months.any():
        cut = {part: harvests.standing(result.values(f"trees.{part}_mass")) for part in _WOODY}
        shares = {p: float(cut[p] @ harvests.exported[p] / (cut[p] @ harvests.cut or 1.0)) for p in _WOODY}
        foliage = float(harvests.standing(result.values(f"trees.foliage_{element}")) @ harvests.exported["foliage"])
    totals = np.array([sum(shares[part] * grown[part] for part in _WOODY) + foliage, sum(grown.values())])
    long_term, current = _molc(totals / (result.last_year - result.first_year + 1), element).tolist()
    return long_term, current


def _soil_state(site: Site, result: Result) -> dict[str, float]:
    """Means over the run. Each layer's base saturation counts by its exchange capacity."""
    capacity = site["soil.cec"] * site["soil.bulk_density"] * site["soil.thickness"] * (1 - site["soil.stoniness"])
    state = {"base_saturation": np.average(result.values("acidity.base_saturation").mean(axis=0), weights=capacity)}
    carbon, nitrogen = (
        GRAMS_PER_MOL[e] * (result.values(f"som.{e}", layer=1) + result.values(f"som.microbial_{e}", layer=1)).mean()
        for e in ("C", "N")
    )
    if nitrogen > 0:
        state["cn_ratio"] = carbon / nitrogen
    return {name: float(value) for name, value in state.items()}
