"""Deposition by sample, month or year, as concentrations or fluxes, turned into NutsFor's monthly concentrations."""

from typing import NamedTuple

import numpy as np

from io_formats.nut.fields import DAYS, Array
from io_formats.problems import InputError
from io_formats.tables.dated import dates_in, find_dated_header, read_dated_table
from io_formats.tables.measurements import Column, Measurements, measure
from io_formats.text.dates import month_number
from nutsfor_py.building.field.climate import Record
from nutsfor_py.building.field.field_tables import Source
from nutsfor_py.building.field.origins import Origin, SiteDraft
from nutsfor_py.building.site_values import monthly_sums
from nutsfor_py.engine.species import MONTH_STARTS
from nutsfor_py.site import AXES

CHARGES = {"Ca": 2, "Mg": 2, "K": 1, "Na": 1, "NH4": 1, "NO3": -1, "SO4": -2, "Cl": -1}
_KINDS = {"wet": ("bulk", "rain", "precipitation", "open field", "wet only"), "dry": (), "total": (), "throughfall": ()}
WET, DRY, TOTAL, THROUGHFALL = range(len(_KINDS))
COLUMNS = (
    *(
        Column(ion, "µmol/L", ion, 0, 1e5, substance=ion, needs_unit=ion != "H", or_units=("mmol/m²", "mmol/m²/yr"))
        for ion in AXES["deposited"]
    ),
    Column("kind", "", "What was collected", choices=_KINDS, aliases=("type", "sample type", "sampler")),
)
_UNUSED = {  # what a laboratory's sheet also has
    "sample": ("id", "sample id"),
    "site": ("plot",),
    "collector": (),
    "notes": (),
    "conductivity": ("EC",),
    "rain": ("precipitation", "volume"),
}
_LABELS = _UNUSED | {
    "start": ("start date", "date start", "from", "date on", "begin"),
    "end": ("end date", "date end", "to", "date off"),
}
LONGEST_SAMPLE = 62  # days; a longer wait between two collections is a gap
NEAR_YEARS = 5  # at each end of the record, whose mean holds beyond it
BICARBONATE = 5.0  # [H⁺][HCO₃⁻] of rain, (µmol/L)²


class Periods(NamedTuple):
    """The days that each row covers, counted in years of 365 days from the year 0. `stop` is the day after."""

    start: np.ndarray
    stop: np.ndarray


def add_deposition(draft: SiteDraft, source: Source, record: Record) -> None:
    found, periods = _read(source, record)
    kinds = np.nan_to_num(found.values.get("kind", np.zeros(len(found.table))), nan=WET)
    if not np.isin(kinds, (WET, TOTAL)).any():
        remedy = "Add bulk or wet deposition from the open. Throughfall holds what leached from the canopy as well."
        raise InputError(found.table.problem(None, "kind", "No row is of wet, bulk or total deposition.", remedy))
    if len(set(filter(None, found.texts.get("site", ())))) > 1:
        cause = "The table has several sites, and all their samples are averaged."
        found.warnings.append(found.table.problem(None, "site", cause, "Keep the rows of one.", severity="warning"))
    if (kinds == THROUGHFALL).any():
        draft.notes.append("The rows of throughfall are left out, since the model works out throughfall itself.")
    if not (ions := [ion for ion in AXES["deposited"] if not np.isnan(found.values.get(ion, np.nan)).all()]):
        remedy = 'Give each ion a column with its unit, such as "Ca (mg/L)" or "NO3-N (kg/ha)".'
        raise InputError(found.table.problem(None, None, "The table has no ions.", remedy))

    years = range(
        min(draft.years.start, periods.start.min() // DAYS), max(draft.years.stop, -(-periods.stop.max() // DAYS))
    )
    rain = record.cycled(record.series["precipitation"], years)
    run = slice(draft.years.start - years.start, draft.years.stop - years.start)
    periods = Periods(periods.start - DAYS * years.start, periods.stop - DAYS * years.start)

    def monthly(kind: int) -> dict[str, Array]:
        rows = {ion: (kinds == kind) & ~np.isnan(found.values[ion]) for ion in ions}
        return {ion: _monthly(found, ion, rows[ion], periods, rain)[run] for ion in ions if rows[ion].any()}

    total, dry, wet = monthly(TOTAL), monthly(DRY), monthly(WET)
    wet = {ion: np.maximum(total[ion] - dry.get(ion, 0.0), 0.0) for ion in total} | wet
    dry = {ion: np.maximum(total[ion] - wet[ion], 0.0) for ion in total} | dry
    how = "Each month's mean, weighted by the weather table's rain." + _extent(draft, found, periods, years)
    how += _complete(draft, found, wet, monthly_sums(rain[run]))
    draft.put("deposition.rain", _stacked(wet, draft), Origin("measured", how))
    if dry:
        draft.put("deposition.dry", _stacked(dry, draft), Origin("measured", "Per litre of the month's rain."))
    else:
        draft.assume({"deposition.dry": _stacked({}, draft)}, "None, though a canopy may catch as much as rain brings.")
    draft.warnings += found.warnings
    draft.notes += map(str, found.conversions)


def _stacked(by_ion: dict[str, Array], draft: SiteDraft) -> Array:
    return np.stack([by_ion.get(ion, np.zeros((len(draft.years), 12))) for ion in AXES["deposited"]], axis=-1)


def _days(dates: np.ndarray) -> np.ndarray:
    months = dates.astype("datetime64[M]")
    year, month = np.divmod(months.astype(int) + 12 * 1970, 12)
    starts = np.array(MONTH_STARTS)
    return DAYS * year + np.minimum(starts[month] + (dates - months).astype(int), starts[month + 1] - 1)


def _read(source: Source, record: Record) -> tuple[Measurements, Periods]:
    table = find_dated_header(source, COLUMNS, _LABELS)
    if "start" in table and "end" in table:
        found = measure(table, COLUMNS)
        ends = dates_in(found, "end")
        unit = {"day": "D", "month": "M", "year": "Y"}[ends.step]
        following = (ends.dates.astype(f"datetime64[{unit}]").astype(int) + 1).astype(f"datetime64[{unit}]")
        dates = dates_in(found, "start").dates, following.astype("datetime64[D]") - np.timedelta64(1, "D")
        found.raise_errors()
        if (wrong := ~(dates[1] >= dates[0])).any():
            cause = "The sample lacks a date, or ends before it starts."
            raise InputError(found.table.problem(int(wrong.argmax()), "end", cause, "Check both dates."))
        start, end = map(_days, dates)
        return found, Periods(start, np.where(np.isin(end, start) & (end > start), end, end + 1))
    if not any(name in table for name in ("date", "year", "day", "doy", "start", "end")):
        found = measure(table, COLUMNS)
        if periods := _usual_year(found, record):
            found.raise_errors()
            return found, periods
    dated = read_dated_table(source, COLUMNS, labels=_UNUSED)
    dated.found.raise_errors()
    days, months = _days(dated.dates), dated.dates.astype("datetime64[M]")
    if dated.step == "year" or (len(set(days)) > 1 and not (days % DAYS).any()):
        return dated.found, Periods(days, days + DAYS)
    if dated.step == "month" or (dated.dates == months).all():
        return dated.found, Periods(days, _days((months + np.timedelta64(1, "M")).astype("datetime64[D]")))
    collections, which = np.unique(days, return_inverse=True)  # a sample holds the rain since the last was collected
    waits = np.diff(collections)
    usual = min(int(np.median(waits)), LONGEST_SAMPLE) if len(waits) else 7
    waits = np.append(usual, np.where(waits > min(2 * usual, LONGEST_SAMPLE), usual, waits))
    return dated.found, Periods(days + 1 - waits[which], days + 1)


def _usual_year(found: Measurements, record: Record) -> Periods | None:
    """A table without years, of single months or of one row for each kind, stands for the weather's first year."""
    if "month" in found.texts:
        months = np.array([int(cell) if cell.isdecimal() else month_number(cell) for cell in found.texts["month"]])
        if not ((months >= 1) & (months <= 12)).all():
            return None
        start, stop = np.take(MONTH_STARTS, months - 1), np.take(MONTH_STARTS, months)
    elif len(found.table) == len(set(found.values.get("kind", [WET]))):
        start, stop = np.full(len(found.table), 0), np.full(len(found.table), DAYS)
    else:
        return None
    return Periods(DAYS * record.years.start + start, DAYS * record.years.start + stop)


def _monthly(found: Measurements, ion: str, rows: np.ndarray, periods: Periods, rain: Array) -> Array:
    """[year, month] in µmol/L. Rows that cover the same day are averaged, and a flux falls with its period's rain."""
    values, start, stop = found.values[ion][rows], periods.start[rows], periods.stop[rows]
    is_flux, daily_rain = found.units[ion] != "µmol/L", rain.ravel()
    rain_so_far, stranded = np.append(0.0, daily_rain.cumsum()), np.zeros(rain.size)

    def spread(amounts: Array | float) -> Array:
        steps = np.zeros(rain.size + 1)
        np.add.at(steps, start, amounts)
        np.subtract.at(steps, stop, amounts)
        return np.maximum(steps.cumsum()[:-1], 0.0)

    count = spread(1.0)
    if is_flux:
        fallen = 1000 * values * ((stop - start) / DAYS if found.units[ion].endswith("/yr") else 1.0)  # µmol/m²
        litres, rainy = rain_so_far[stop] - rain_so_far[start], np.flatnonzero(daily_rain)
        wet = litres > 1e-6
        next_rain = rainy[np.minimum(np.searchsorted(rainy, start[~wet]), len(rainy) - 1)]
        np.add.at(stranded, next_rain, fallen[~wet] / count[start[~wet]])
        values = np.divide(fallen, litres, out=np.zeros(len(fallen)), where=wet)
    amount = (spread(values) / np.maximum(count, 1) * daily_rain).reshape(rain.shape)
    sampled = rain * (count > 0).reshape(rain.shape)

    # Days without a sample take the level of their year, or of the years around: as a flux, if that was given.
    share = sampled.sum(axis=1) / rain.sum(axis=1)
    if not share.any():
        return np.full((len(rain), 12), values.mean())
    known = np.flatnonzero(share >= min(0.5, share.max()))
    scale = np.ones(len(rain)) if is_flux else rain.sum(axis=1)
    levels = amount.sum(axis=1)[known] / share[known] / scale[known]
    first, last = levels[known < known[0] + NEAR_YEARS].mean(), levels[known > known[-1] - NEAR_YEARS].mean()
    level = np.interp(np.arange(len(rain)), known, levels, left=first, right=last) * scale / rain.sum(axis=1)
    amount += level[:, None] * (rain - sampled) + stranded.reshape(rain.shape)
    by_month = monthly_sums(rain)
    return np.divide(monthly_sums(amount), by_month, out=np.repeat(level[:, None], 12, axis=1), where=by_month > 0)


def _extent(draft: SiteDraft, found: Measurements, periods: Periods, years: range) -> str:
    first, last = years[max(periods.start.min(), 0) // DAYS], years[(periods.stop.max() - 1) // DAYS]
    if last < draft.years.start - NEAR_YEARS or first > draft.years[-1] + NEAR_YEARS:
        cause = f"The deposition is of {first} to {last}, far from the run, {draft.years[0]} to {draft.years[-1]}."
        found.warnings.append(found.table.problem(None, None, cause, "Check the dates.", severity="warning"))
    return (
        f" The record is of {first} to {last}. Gaps take the mean of their year or lie between the years around, and"
        f" beyond the record the mean of its nearest {NEAR_YEARS} years holds."
    )


def _complete(draft: SiteDraft, found: Measurements, wet: dict[str, Array], rain: Array) -> str:
    """Add the ions that follow from the others, and warn of rain whose pH the model will not find again."""
    how = ""
    for ion, partner in (("Na", "Cl"), ("Cl", "Na")):
        if ion not in wet and partner in wet:
            wet[ion], how = wet[partner], f" {ion} is assumed to equal {partner}."
    if missing := [ion for ion in CHARGES if ion not in wet]:
        cause = f"There is no {', '.join(missing)}, so none is deposited."
        remedy = "Add an estimate: the soil's acidity follows the balance of all the ions."
        found.warnings.append(found.table.problem(None, None, cause, remedy, severity="warning"))
    acid = -sum((charge * wet[ion] for ion, charge in CHARGES.items() if ion in wet), np.zeros(rain.shape))
    balancing = (acid + np.sqrt(acid**2 + 4 * BICARBONATE)) / 2
    if "H" not in wet:
        wet["H"] = balancing
        return f"{how} H is from the balance of charges."
    measured = wet["H"] - BICARBONATE / np.maximum(wet["H"], 0.01)
    gap = np.average(acid - measured, weights=rain)
    size = np.average(sum((abs(z) * wet[ion] for ion, z in CHARGES.items() if ion in wet), wet["H"]), weights=rain)
    if abs(gap) > max(0.15 * size, 20.0):
        cause = (
            f"The rain's ions and its pH do not balance: {abs(gap):.0f} µmolc/L of {'cations' if gap > 0 else 'anions'}"
            f" are lacking. NutsFor takes acidity from the ions, so its rain is {'more' if gap > 0 else 'less'} acid."
        )
        remedy = "Check the units, such as mg of SO4 for mg of S."
        found.warnings.append(found.table.problem(None, None, cause, remedy, severity="warning"))
    return how
