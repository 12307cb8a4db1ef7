"""Why a plot lacks a result, and what else its reader should know."""

from collections.abc import Mapping

import numpy as np

from io_formats.problems import Problem
from nutsfor_py.risk.critical_loads.plots import Plots
from nutsfor_py.risk.critical_loads.terms import PARTS, Terms, soil_classes
from nutsfor_py.soil.mass_balance import sea_salt

# The terms without which a critical load cannot be had, and the columns that would give each.
_LOADS_NEED = {
    "precipitation_excess": "precipitation_excess",
    "n_uptake": "n_uptake (or species and stem_growth, and stem_n for an unlisted conifer)",
    "denitrification_fraction": "denitrification_fraction (or texture)",
    "bc_deposition": "bc_deposition (or that of Ca, Mg and K)",
    "bc_weathering": "bc_weathering (or parent_material and texture, but not basic with fine)",
    "bc_uptake": "bc_uptake (or species, stem_growth and, but for pine, stem_ca, stem_mg and stem_k)",
}
_LAX_RATIO = 3.5  # twice the Al/Bc of the most tolerant trees: more likely a Bc/Al
_DISAGREEMENT = 0.02  # between a total and the sum of its parts, beyond rounding


def listed(flags: Mapping[str, np.ndarray], separator: str = " ") -> np.ndarray:
    """For each plot, the names of the flags that are set, as one text. There may be up to 63 flags."""
    patterns = sum(flag.astype(np.int64) << bit for bit, flag in enumerate(flags.values()))
    distinct, which = np.unique(patterns, return_inverse=True)
    texts = [separator.join(name for bit, name in enumerate(flags) if pattern >> bit & 1) for pattern in distinct]
    return np.array(texts, dtype=object)[which]


def explain(
    plots: Plots, terms: Terms, columns: Mapping[str, np.ndarray], capped: bool
) -> tuple[np.ndarray, list[Problem]]:
    """The notes on each plot, and the problems of the whole table."""
    good = ~plots.bad
    no_nitrate = np.isnan(terms.critical_n_leaching) & ~np.isnan(terms.precipitation_excess)
    calcium = plots["ca_deposition"] + plots["ca_weathering"] + terms.ca_uptake
    needs = needs_for_acidity(terms) | {
        "ca_deposition, ca_weathering and ca_uptake, for ca_al_ratio": np.isnan(calcium) & (plots["ca_al_ratio"] > 0),
        "critical_nitrate (or species)": no_nitrate,
    }
    lacking = listed({text: flag & good for text, flag in needs.items()}, "; ")

    remarks = {text: flag & good for text, flag in _remarks(plots, terms, columns, capped).items()}
    notes = listed(_doubts(plots) | remarks)

    problems = plots.problems
    loads = [columns[f"critical_load_{kind}"] for kind in ("acidity", "n", "n_vegetation")]
    no_load = np.asarray(np.isnan(loads).all(axis=0))
    for index in np.flatnonzero(lacking != "").tolist():
        cause = "It has no critical load." if no_load[index] else "It has only some of its critical loads."
        remedy = f"Give {lacking[index]}."
        problems.append(plots.problem(index, cause, remedy, severity="error" if no_load[index] else "warning"))
        notes[index] = f"{cause} {remedy} {notes[index]}".strip()
    for index in plots.errors:
        notes[index] = wrong_cells(plots, index)
    no_area = np.isnan(plots["area"]) & good
    if no_area.any() and not np.isnan(plots["area"]).all():
        cause = f"It has no area ({no_area.sum():,} such in all), so it is left out of the areas and the average."
        problems.append(plots.problem(int(no_area.argmax()), cause, "Give every plot one.", severity="warning"))
    return notes, problems + doubtful_cells(plots)


def needs_for_acidity(terms: Terms) -> dict[str, np.ndarray]:
    """For each column that the balance of acidity needs, the plots that lack it."""
    needs = {text: np.isnan(getattr(terms, term)) for term, text in _LOADS_NEED.items()}
    no_correction = np.isnan(terms.bc_deposition_non_marine) & ~np.isnan(terms.bc_deposition)
    no_criterion = np.asarray(np.isnan(list(terms.criteria.values())).all(axis=0))
    return needs | {
        "al_bc_ratio (or species, or another criterion)": no_criterion,
        "the deposition of the sea_salt_tracer": no_correction,
    }


def wrong_cells(plots: Plots, index: int) -> str:
    """What is wrong with a bad row."""
    return " ".join(
        f"Line {e.line}{f', column {e.column}' if e.column else ''}: {e.cause}" for e in plots.errors[index]
    )


def doubtful_cells(plots: Plots) -> list[Problem]:
    """One warning for each kind of cell that may not say what its writer meant."""
    problems = []
    for text, flag in _doubts(plots).items():
        if count := int(flag.sum()):
            others = f"So it is on {count} plots." if count > 1 else ""
            problems.append(plots.problem(int(flag.argmax()), text, others, severity="warning"))
    return problems


def _doubts(plots: Plots) -> dict[str, np.ndarray]:
    ratio, inverse = plots["al_bc_ratio"], plots["bc_al_ratio"]
    doubts = {
        "al_bc_ratio allows far more Al than trees bear. If it is Bc/Al, give it as bc_al_ratio (--bc-al).": ratio
        > _LAX_RATIO,
        "al_bc_ratio and bc_al_ratio disagree, and the stricter is used.": np.abs(ratio * inverse - 1) > _DISAGREEMENT,
    }
    for total, names in PARTS.items():
        parts = np.array([plots[name] for name in names])
        partial = np.isnan(parts).any(axis=0) & ~np.isnan(parts).all(axis=0) & np.isnan(plots[total])
        doubts[f"Only some of {', '.join(names)} are given, so none is used."] = partial
        differs = np.abs(parts.sum(axis=0) - plots[total]) > _DISAGREEMENT * plots[total] + 1.0
        doubts[f"{total} is used, though it is not the sum of {', '.join(names)}."] = differs
    return doubts


def salt_remarks(plots: Plots, terms: Terms) -> dict[str, np.ndarray]:
    """Where there is less Na or Cl than the tracer's sea salt would bring, the shortfall is not counted."""
    remarks = {}
    for ion, tracer in (("Na", "Cl"), ("Cl", "Na")):
        marine = sea_salt(ion, tracer, plots[f"{tracer.lower()}_deposition"])
        short = terms.tracers[tracer] & (plots[f"{ion.lower()}_deposition"] < (1 - _DISAGREEMENT) * marine)
        text = f"{ion} is taken as all sea salt, though there is too little for that {tracer}"
        remarks[f"{text}: sea_salt_tracer={ion} would count the rest of the {tracer}."] = short
    return remarks


def _remarks(plots: Plots, terms: Terms, columns: Mapping[str, np.ndarray], capped: bool) -> dict[str, np.ndarray]:
    denitrified, actual = columns["denitrification"], columns["current_denitrification"]
    by_class = terms.filled["bc_weathering"]
    has_level = ~np.isnan(columns["critical_level_acidity"])
    unknown_state = np.isnan(terms.base_saturation) & np.isnan(plots["ph"])
    limited = (columns["bc_uptake"] < terms.bc_uptake) | (columns["current_bc_uptake"] < terms.current_bc_uptake)
    no_deposition = np.isnan(terms.n_deposition) | np.isnan(terms.s_deposition)
    no_cn = np.isnan(terms.cn_ratio) | np.isnan(terms.cn_minimum)
    no_contents = np.isnan(terms.current_bc_uptake + terms.current_n_uptake) & ~np.isnan(plots["current_stem_growth"])
    wood_follows = terms.filled["n_uptake"] & np.isnan(plots["stem_n"]) & (terms.n_uptake > 0)
    lone_salt = terms.tracers["none"] & (np.isnan(plots["na_deposition"]) != np.isnan(plots["cl_deposition"]))
    return {
        **salt_remarks(plots, terms),
        "With no tracer, the Na or Cl that is given counts as non-marine, and the other as 0.": lone_salt,
        "The N in wood follows n_deposition, and so do the loads: give stem_n or n_uptake to fix them.": wood_follows,
        "Peat has little Al, so bc_h_ratio suits it better than Al/Bc.": soil_classes(plots)["peat"]
        & terms.filled["al_bc_ratio"],
        "Exceedances need s_deposition and n_deposition.": no_deposition,
        "Short-term levels need cn_ratio and texture.": no_cn,
        "Short-term uptake needs a listed species, and the contents of its stems and branches.": no_contents,
        "The soil buffers acid with base cations, so it has no short-term level of acidity.": columns["buffered"],
        "With no base_saturation or ph, the soil is taken to release Al.": has_level & unknown_state,
        "Denitrification is capped at its present rate.": capped
        & (denitrified == actual)
        & (terms.denitrification_fraction > 0),
        "Denitrification is not capped, as its present rate is unknown.": capped & np.isnan(actual) & (denitrified > 0),
        "BC uptake is cut to what deposition and weathering supply.": limited,
        "The criterion is passed with no S at all, so CLmaxS is negative. The standard exceedance takes it as 0.": (
            columns["max_sulphur"] < 0
        ),
        "Weathering is not corrected for temperature.": by_class & np.isnan(plots["temperature"]),
    }
