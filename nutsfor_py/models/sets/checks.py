"""What the entries of a parameter set must satisfy together. The range of each alone is in `entries`."""

from collections.abc import Iterator, Mapping

import numpy as np

from io_formats.parameter_set import Values
from io_formats.problems import Problem
from io_formats.text import match_label, suggest
from io_formats.text.numbers import quoted
from nutsfor_py.models.sets.daily_checks import check_daily_water, check_weather
from nutsfor_py.models.sets.entries import FLOOR_PARTS, FLOOR_RATES, PARTS
from nutsfor_py.models.sets.forms import where
from nutsfor_py.soil.ions import BASE_CATIONS, CATIONS, DEPOSITED, NUTRIENTS

ROUNDING = 0.025  # how far from 1 a sum of printed fractions may be
MOST_LAYERS = 200
_OTHER_PART_NAMES = {"needles": "leaves", "foliage": "leaves", "fine roots": "roots", "fermentation": "fermented"}
_VAN_GENUCHTEN = ("theta_s", "alpha", "n")


def part_named(text: str) -> str | None:
    name = match_label(text, [*PARTS, *FLOOR_PARTS, *_OTHER_PART_NAMES])
    return name and _OTHER_PART_NAMES.get(name, name)


def check_set(tables: Mapping[str, Values]) -> Iterator[Problem]:
    site, layers = tables["site"], tables["layers"]
    yield from check_site(site)
    yield from check_depths(layers)
    yield from check_curves(layers)
    yield from _minerals(layers)
    yield from _exchanger(layers)
    yield from check_stand(site, tables["stand"])
    yield from check_series(tables, int(site["start_year"][0]), int(site["end_year"][0]))
    if "water" in tables:
        yield from _water(tables["water"], layers)
    elif "weather" in tables:
        yield from check_weather(tables["weather"])
        yield from check_daily_water(tables)
    if "seasons" in tables:
        yield from check_seasons(tables["seasons"])


def check_site(site: Values) -> Iterator[Problem]:
    if site["end_year"] < site["start_year"]:
        yield site.problem(0, "end_year", "The run ends before it starts.", "Check start_year and end_year.")
    if site["start_year"] <= site["init_years"]:
        yield site.problem(0, "init_years", "The initialisation would start before the year 1.", "Shorten it.")
    for low, high in (("FN_td_min", "FN_td_max"), ("CN_min", "CN_cr"), ("h_w", "h_r")):
        if site[low] >= site[high]:
            cause = f"{low}, {site[low][0]:g}, must be below {high}, {site[high][0]:g}."
            yield site.problem(0, low if site.given[low][0] else high, cause, "Check both.")
    exuded = (site["frCa_fe"] + site["frMg_fe"] + site["frK_fe"])[0]
    if site["frNH4_fu"] + site["frH_fu"] > 0 and abs(exuded - 1) > ROUNDING:
        cause = f"frCa_fe, frMg_fe and frK_fe add up to {exuded:g}."
        yield site.problem(0, "frCa_fe", cause, "They must add up to 1 where leaves take up NH4 or H.")
    if site["C_pool"] > 0 and not site.given["CN"][0]:
        yield site.problem(0, "C_pool", "C_pool is given without CN.", "Enter the C/N ratio of that carbon.")
    if 0 < site["Am_st_mx"] < 2000:
        cause = f"{site['Am_st_mx'][0]:g} kg/ha is very little for a grown stand."
        yield site.problem(0, "Am_st_mx", cause, "If it is in Mg/ha, write that as its unit.", severity="warning")


def check_depths(layers: Values) -> Iterator[Problem]:
    """The layers follow each other, and share all the roots."""
    top, bottom = layers["top"], layers["bottom"]
    if len(layers) > MOST_LAYERS:
        yield layers.problem(None, None, f"There are {len(layers)} layers.", f"Merge them into at most {MOST_LAYERS}.")
    for i in where(bottom - top < 0.1):
        cause = f"The bottom, {bottom[i]:g} cm, is not at least 0.1 cm below the top, {top[i]:g} cm."
        yield layers.problem(i, "bottom", cause, "Depth rises downwards; a litter layer runs from, say, -5 to 0.")
    for i in where(~np.isclose(top[1:], bottom[:-1])):
        cause = f"The layer starts at {top[i + 1]:g} cm, but the one above ends at {bottom[i]:g} cm."
        yield layers.problem(i + 1, "top", cause, "List the layers from the top, with no gap and no overlap.")
    if bottom[-1] <= 0:
        yield layers.problem(len(layers) - 1, "bottom", "There is no mineral soil.", "Add a layer below depth 0.")
    if abs(layers["fr_rt"].sum() - 1) > ROUNDING:
        yield layers.problem(
            None, "fr_rt", f"The shares add up to {layers['fr_rt'].sum():g}.", "Make them add up to 1."
        )


def check_curves(layers: Values) -> Iterator[Problem]:
    given = layers.given
    curve = np.array([given[symbol] for symbol in _VAN_GENUCHTEN])
    for i in where(curve.any(axis=0) & ~curve.all(axis=0)):
        missing = _VAN_GENUCHTEN[curve[:, i].argmin()]
        yield layers.problem(i, missing, "The retention curve is incomplete.", "Give all of theta_s, alpha and n.")
    for i in where(layers["theta_r"] + 0.01 > layers["theta_s"]):
        yield layers.problem(i, "theta_r", "It is not clearly below theta_s.", "Check both.")
    for i in where(layers["theta"] > layers["theta_s"]):
        yield layers.problem(i, "theta", "It is above saturation, theta_s.", "Check both.")


def _minerals(layers: Values) -> Iterator[Problem]:
    bottom, given = layers["bottom"], layers.given
    for i in where(given["frSO4_ad"] & (layers["KSO4_ad"] == 0)):
        yield layers.problem(i, "frSO4_ad", "With a KSO4_ad of 0 no sulphate can be sorbed.", "Leave the cell empty.")

    for i in where((layers["kEl2"] > 0) & (layers["kEl2"] < 0.5))[:1]:
        cause = f"At {layers['kEl2'][i]:g} kg/molc, hardly any Al hydroxide will dissolve."
        remedy = "Values that the report prints in 10^-2 kg/molc are meant per mmolc: write the unit as 10^-2 kg/mmolc."
        yield layers.problem(i, "kEl2", cause, remedy, severity="warning")
    for i in where((layers["KSO4_ad"] > 0) & (layers["KSO4_ad"] < 1))[:1]:
        cause = f"At {layers['KSO4_ad'][i]:g} L/mol, hardly any sulphate will be sorbed."
        yield layers.problem(i, "KSO4_ad", cause, "Check the unit and the sign of the exponent.", severity="warning")
    for entry in layers.layout.entries:
        if entry.symbol.endswith(("_pm", "_we", "_ox", "El1", "El2")) and entry.default == 0:
            for i in where(given[entry.symbol].any() & ~given[entry.symbol] & (bottom > 0))[:1]:
                cause = "The cell is empty, though other layers have a value. It is taken as 0."
                yield layers.problem(i, entry.symbol, cause, "Write 0 if it is.", severity="warning")


def _exchanger(layers: Values) -> Iterator[Problem]:
    lumped = layers.given["frBC"]
    for i in where(lumped & np.any([layers.given[f"fr{ion}"] for ion in BASE_CATIONS], axis=0)):
        yield layers.problem(i, "frBC", "The base cations are given twice.", "Give frBC, or frCa, frMg, frK and frNa.")
        return
    total = sum(layers[f"fr{ion}"] for ion in CATIONS) + np.nan_to_num(layers["frBC"])
    for i in where(abs(total - 1) > ROUNDING):
        cause = f"The fractions of the exchanger add up to {total[i]:g}."
        yield layers.problem(i, "frH", cause, "frH, frAl, frNH4 and the base cations must add up to 1.")
    for ion in CATIONS:
        if ion != "Ca":
            for i in where((layers[f"K{ion}_ex"] == 0) & (layers[f"fr{ion}"] > 0)):
                cause = f"With a constant of 0 the exchanger cannot hold {ion}, but fr{ion} is above 0."
                yield layers.problem(i, f"K{ion}_ex", cause, "Correct one of them.")


def check_stand(site: Values, stand: Values) -> Iterator[Problem]:
    parts = [part_named(key) for key in stand.keys]
    yield from _parts(stand, parts)
    yield from _growth(stand, parts)
    yield from _forest_floor(site, stand, parts)


def _growth(stand: Values, parts: list[str | None]) -> Iterator[Problem]:
    grows = stand.given["Am_max"]
    for i in where(grows & ~np.isin(np.array(parts, str), ("leaves", "roots"))):
        remedy = "Leave the cell empty. Stems and branches grow by Am_st_mx and fr_brst."
        yield stand.problem(i, "Am_max", "Only leaves and roots grow towards a mass of their own.", remedy)
    for i in where(stand["Am_max"] < stand["Am"]):
        yield stand.problem(i, "Am_max", f"It is below Am, {stand['Am'][i]:g} kg/ha.", "Check both, and their units.")
    for i in where(stand.given["kr_gr"] & ~grows):
        yield stand.problem(
            i, "Am_max", "kr_gr is given without Am_max.", "Enter the mass that the part grows towards."
        )


def _forest_floor(site: Values, stand: Values, parts: list[str | None]) -> Iterator[Problem]:
    missing = [symbol for symbol in FLOOR_RATES if not site.given[symbol][0]]
    remedy = f"Give all of {', '.join(FLOOR_RATES)}"
    if 0 < len(missing) < len(FLOOR_RATES):
        yield site.problem(0, missing[0], f"The forest floor lacks {', '.join(missing)}.", f"{remedy}, or none.")
    elif missing:
        if not site.given["kr_mi_rn"][0]:
            yield site.problem(0, "kr_mi_rn", "This value is required.", "Enter the mineralisation rate of dead roots.")
        for i in where(np.isin(np.array(parts, str), FLOOR_PARTS) & (stand["Am"] > 0)):
            yield stand.problem(i, "Am", "This pool needs the rates of a forest floor.", f"{remedy} in the table site.")


def _parts(stand: Values, parts: list[str | None]) -> Iterator[Problem]:
    for i, part in enumerate(parts[:50]):
        if part is None:
            remedy = suggest(stand.keys[i], PARTS + FLOOR_PARTS) or f"The parts are: {', '.join(PARTS + FLOOR_PARTS)}."
            yield stand.problem(i, "part", f"{quoted(stand.keys[i])} is not a part of the stand.", remedy)
        elif part in parts[:i]:
            yield stand.problem(i, "part", f"There is a second row for {part}.", "Keep only one.")
        elif part in PARTS[:4]:
            for symbol in (f"ct{name}" for name in NUTRIENTS if not stand.given[f"ct{name}"][i]):
                yield stand.problem(i, symbol, "This value is required.", "Enter it, in % of the dry mass.")
    if missing := [part for part in PARTS if part not in parts]:
        yield stand.problem(
            None, "part", f"There is no row for: {', '.join(missing)}.", "Add it, with Am 0 if need be."
        )
    for i in where((stand.given["ctN_min"] != stand.given["ctN_max"]) | (stand["ctN_min"] > stand["ctN_max"])):
        yield stand.problem(i, "ctN_max", "ctN_min and ctN_max do not make a range.", "Give both, or neither.")
    if 0 < stand["Am"].max() < 1000:
        cause = "No part of the stand weighs as much as 1000 kg/ha."
        yield stand.problem(
            None, "Am", cause, "If the masses are in Mg/ha, write that as the unit.", severity="warning"
        )


def check_series(tables: Mapping[str, Values], start_year: int, end_year: int) -> Iterator[Problem]:
    """What depends on the years of the run."""
    if "deposition" in tables:
        yield from check_deposition(tables["deposition"], start_year, end_year)
    for table in [tables[name] for name in ("water", "weather") if name in tables][:1]:
        first, last = table["year"].min(), table["year"].max()
        if first < last and (first > start_year or last < end_year):
            cause = f"The table has {first:g} to {last:g}. These years repeat to cover {start_year} to {end_year}."
            yield table.problem(None, "year", cause, severity="warning")


def check_deposition(table: Values, start_year: int, end_year: int) -> Iterator[Problem]:
    years = table["year"]
    for i in where(np.diff(years) <= 0):
        yield table.problem(i + 1, "year", f"{years[i + 1]:g} follows {years[i]:g}.", "List each year once, in order.")
    if len(years) > 1 and years.min() > start_year:
        cause = f"The table starts in {years.min():g}, and the run in {start_year}."
        yield table.problem(0, "year", cause, f"Add a row for {start_year} or before.")
    if len(years) > 1 and years.max() < end_year:
        cause = f"The table ends in {years.max():g}; that year's deposition is kept up to {end_year}."
        yield table.problem(len(years) - 1, "year", cause, severity="warning")
    for ion in DEPOSITED:
        for i in where(table[f"{ion}_dd"] > table[f"{ion}_td"]):
            cause = f"The dry part, {table[f'{ion}_dd'][i]:g}, is more than the total, {table[f'{ion}_td'][i]:g}."
            yield table.problem(i, f"{ion}_dd", cause, f"{ion}_td is wet plus dry deposition.")
    if 0 < max(table[f"{ion}_td"].max() for ion in DEPOSITED) < 15:
        remedy = "If the table is in kmolc/ha/a, write that as the unit."
        yield table.problem(None, "SO4_td", "No ion reaches 15 molc/ha/a.", remedy, severity="warning")


def _water(water: Values, layers: Values) -> Iterator[Problem]:
    for i in where(~layers.given["theta_s"] & ~layers.given["theta"]):
        yield layers.problem(i, "theta", "The layer has no water content.", "Give theta, or theta_s, alpha and n.")
    years = water["year"]
    for i in where(np.diff(years) != 1):
        yield water.problem(i + 1, "year", f"{years[i + 1]:g} follows {years[i]:g}.", "Give every year, in order.")
    infiltration = water["P"] - water["I"] - water["E_s"]
    surplus = infiltration - water["E_pl"]
    for i in where(surplus <= 0):
        cause = f"I, E_s and E_pl leave {surplus[i]:g} mm of the precipitation to drain."
        yield water.problem(i, "P", cause, "The model needs some water to drain from the profile each year.")
    given, drainage = layers.given["Q"], layers["Q"]
    if given.any() and not given.all():
        yield layers.problem(int(given.argmin()), "Q", "The cell is empty.", "Give Q for every layer, or for none.")
    elif given.all():
        above = np.append(infiltration.mean(), drainage[:-1])
        for i in where(drainage > above + 0.5):
            cause = f"{drainage[i]:g} mm drain from the layer, but only {above[i]:g} mm enter it."
            yield layers.problem(i, "Q", cause, "Check Q here and above, and the water table.")
        if abs(drainage[-1] - surplus.mean()) > max(0.02 * surplus.mean(), 1):
            cause = (
                f"{drainage[-1]:g} mm leave the profile, but P − I − E_s − E_pl is {surplus.mean():g} mm on average."
            )
            yield layers.problem(len(layers) - 1, "Q", cause, "Make the two agree, or leave Q out.")


def check_seasons(seasons: Values) -> Iterator[Problem]:
    if seasons["month"].tolist() != list(range(1, 13)):
        yield seasons.problem(None, "month", "The rows are not the months 1 to 12.", "Give each once, in order.")
    for i in where(seasons.given["mi"].any() & ~seasons.given["mi"])[:1]:
        yield seasons.problem(i, "mi", "The cell is empty.", "Give mi for every month, or for none.")
    for symbol in ("lf", "rd", "mi", "ru"):
        if abs(seasons[symbol].sum() - 1) > ROUNDING:
            yield seasons.problem(
                None, symbol, f"The shares add up to {seasons[symbol].sum():g}.", "Make them add up to 1."
            )
