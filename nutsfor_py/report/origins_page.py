"""The page that comes with a new site: where each parameter is from, and what to measure next."""

import os
from collections import Counter

import numpy as np

from io_formats.writing.safe_write import new_folder, write_csv
from nutsfor_py.building.field.new_site import PH_TOLERANCE, NewSite
from nutsfor_py.building.field.origins import KINDS
from nutsfor_py.building.field.priorities import NOTABLE, YEARS
from nutsfor_py.report import plots
from nutsfor_py.report.labels import listed
from nutsfor_py.report.page import readable, write_page
from nutsfor_py.report.parts import Chart, Grid, Notes, Section, Text

PAGE, TABLE = "Origins.html", "Origins.csv"
_RESULTS = ("Wood growth (%)", "Exchangeable Ca, Mg, K (%)", "Mean pH to 30 cm", "N leached (kg/ha/yr)")
_GROUPS = {  # by the first part of a parameter's name; the rest are of the woody parts
    **dict.fromkeys(("weather", "deposition"), "Weather and deposition"),
    **dict.fromkeys(("litter", "som"), "Litter and organic matter"),
    **dict.fromkeys(("canopy", "foliage"), "Canopy"),
    **dict.fromkeys(("growth", "stand"), "Growth and seasons"),
    **{"soil": "Soil", "mineral": "Minerals", "chemistry": "Chemical constants", "harvest": "Harvests"},
}
_MEANINGS = {
    "measured": "These are from your tables, in NutsFor's units.",
    "derived": "These are worked out from your tables, some with the help of assumed values.",
    "assumed": "These were not measured here. One with a source was measured elsewhere; one without is our own choice.",
}


def write_new_site(new: NewSite, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write the site's files, its rules and its page of origins into a folder: all of them, or none."""
    site = new.site
    subtitle = f"A site from field tables: {site.layers} layers, {site.start_year} to {site.end_year}"
    sections = [_priorities(new), _pit(new), *_origins(new), Section("Notes", [Notes(new.notes, "About your tables")])]
    with new_folder(folder, overwrite=overwrite) as draft:
        site.write(draft)
        write_page(draft / PAGE, site.name, sections, subtitle=subtitle, rules=[site.rules], warnings=new.warnings)
        table = new.origins.reset_index()
        write_csv(draft / TABLE, list(table), table.to_numpy().tolist())


def counted(new: NewSite) -> str:
    counts = Counter(new.origins["origin"])
    return listed([f"{counts[kind]} {kind}" for kind in KINDS])


def foremost(new: NewSite) -> str:
    return listed([what[0].lower() + what[1:] if what[1].islower() else what for what in new.priorities["what"][:3]])


def _priorities(new: NewSite) -> Section:
    ranked = new.priorities

    def draw() -> plots.Figure:
        names = [plots.text(what) for what in ranked["what"][:10]]
        bars = plots.bars(ranked["score"][:10].to_numpy(), names, "Score", orientation="h")
        return plots.plot(
            [bars], "Largest effect (1 is notable)", "", yaxis={"autorange": "reversed", "dtick": 1}, showlegend=False
        )

    wood, bases, ph, nitrogen = NOTABLE.values()
    caption = (
        f"Each value was multiplied and divided by its factor, one at a time, and the site was run for {YEARS} years."
        " The factors are our own idea of the doubt. The score is the largest of the four changes, each over a notable"
        f" one: {wood:g} % of the wood, {bases:g} % of the cations, {ph:g} of pH, or {nitrogen:g} kg of N."
    )
    rows = [
        [
            row.what,
            f"{row.factor:g}",
            *(f"{getattr(row, name):.{2 if 'pH' in name else 1}f}" for name in NOTABLE),
            row.measure,
        ]
        for row in ranked.itertuples()
    ]
    return Section(
        "What to measure next",
        [
            Text(f"Of what was not measured, these matter most at this site: {foremost(new)}.", lead=True),
            Text(f"The site has {len(new.origins)} parameters: {counted(new)}."),
            Chart("priorities", "How much each doubt moves the results", draw, wide=True),
            Grid(["In doubt", "Factor", *_RESULTS, "What to measure, and where it goes"], rows, caption=caption),
        ],
    )


def _pit(new: NewSite) -> Section:
    layers, site = new.layers, new.site
    middles = ((layers["top_cm"] + layers["bottom_cm"]) / 2).to_numpy()

    def draw() -> plots.Figure:
        traces = [
            plots.line(
                layers["first_year_pH"].to_numpy(), middles, "Model, first year", plots.BLUE, mode="lines+markers"
            ),
            plots.points(layers["pit_pH"].to_numpy(), middles, "Pit", plots.ORANGE),
        ]
        return plots.plot(
            traces, "pH", "Depth (cm)", yaxis={"range": [layers["bottom_cm"].max(), layers["top_cm"].min()]}
        )

    saturation = 100 * site["soil.exchangeable"][:, :5].sum(axis=1) / site["soil.cec"]
    columns = layers["pit_pH"], layers["first_year_pH"], saturation, 100 * site["soil.root_fraction"]
    rows = list(zip(layers["horizon"], *columns, strict=True))
    worst = abs(layers["first_year_pH"] - layers["pit_pH"]).max()
    verdict = "The site starts as the pit is." if worst <= PH_TOLERANCE else "The warnings say why."
    return Section(
        "The pit and the first year",
        [
            Text(f"The first year's mean pH is at most {worst:.2f} from the pit's. {verdict}"),
            Chart("ph", "pH by depth", draw),
            Grid(["Horizon", "pH, pit", "pH, model", "Base saturation (%)", "Roots (%)"], rows, wide=False),
        ],
    )


def _origins(new: NewSite) -> list[Section]:
    sections = []
    for kind in KINDS:
        groups: dict[str, list[list[object]]] = {}
        for row in new.origins[new.origins["origin"] == kind].itertuples():
            name = str(row.Index)
            source = row.source or "none" * (kind == "assumed")
            cells = [name, row.meaning, _span(new.site[name], str(row.unit)), row.how, source]
            groups.setdefault(_GROUPS.get(name.partition(".")[0], "Wood, bark and branches"), []).append(cells)
        grids = [
            Grid(["Parameter", "Meaning", "Value", "How", "Source"], rows, title) for title, rows in groups.items()
        ]
        sections.append(Section(kind.capitalize(), [Text(_MEANINGS[kind]), *grids]))
    return sections


def _span(values: np.ndarray | float, unit: str) -> str:
    if not np.size(values):
        return "none"
    ends = (
        f"{end:.0f}" if end % 1 == 0 and abs(end) < 1e4 else readable(end) for end in (np.min(values), np.max(values))
    )
    return f"{' to '.join(dict.fromkeys(ends))} {unit.replace('fraction', '')}".strip()
