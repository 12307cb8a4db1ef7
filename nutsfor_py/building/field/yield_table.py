"""A yield table, in volume or in mass, as the yearly growth of wood, bark, branches and foliage at each age."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from io_formats.nut.fields import Array
from io_formats.problems import InputError, Problem
from io_formats.tables.measurements import Column, Measurements, read_measurements
from io_formats.text import Grid, label_key
from nutsfor_py.building.field.field_tables import stand_beside
from nutsfor_py.building.field.origins import MEASURED, Origin, combined
from nutsfor_py.building.field.species import SPECIES, Traits, find_species
from nutsfor_py.building.field.stand import OLDEST, read_stand

GRAMS_M2_PER_TONNE_HA = 100.0
CLOSED_CANOPY = 60.0  # t/ha of stems grown by the time that the foliage is complete
FASTEST_GROWTH = 40.0  # t/ha/yr of stems
WOODY = ("wood", "bark", "branch")


def _stock(name: str, meaning: str, *aliases: str) -> Column:
    return Column(name, "m³/ha", meaning, 0, 10_000, aliases, or_units=("t/ha",))


def _mass(name: str, meaning: str, high: float, *aliases: str) -> Column:
    return Column(name, "g/m²", meaning, 0, high, aliases, or_units=("g/m²/yr",))


_TOTALS = ("total volume", "total production", "total volume production", "total yield", "cumulative volume", "GWL")
_INCREMENTS = ("CAI", "current increment", "current annual increment", "volume increment", "growth", "Zuwachs")
_WHOLE_TREES = ("aboveground biomass", "AGB", "biomass", "total biomass")
COLUMNS = (
    Column("age", "yr", "Age of the stand", 0, OLDEST, ("stand age", "Alter", "âge")),
    _stock("volume", "Standing stems", "standing volume", "stem volume", "growing stock", "yield", "Vorrat", "V"),
    _stock("thinned", "Stems removed at this age", "thinning", "thinnings", "removed", "thinned volume", "removals"),
    _stock("total", "All stems grown so far", *_TOTALS),
    Column("increment", "m³/ha/yr", "Current growth of stems", 0, 100, _INCREMENTS, or_units=("t/ha/yr",)),
    Column("stem", "t/ha", "Standing stems", 0, 5000, ("stems", "stem mass", "stem biomass", "mass"), needs_unit=True),
    Column("aboveground", "t/ha", "Standing stems, branches and foliage", 0, 5000, _WHOLE_TREES, needs_unit=True),
    _mass("wood", "Stem wood", 5e5, "stem wood", "wood mass", "wood biomass"),
    _mass("bark", "Stem bark", 1e5, "stem bark", "bark mass", "bark biomass"),
    _mass("branch", "Branches", 1e5, "branches", "branch mass", "branch biomass"),
    _mass("foliage", "Foliage", 5000, "needles", "leaves", "foliage mass", "foliage biomass"),
    _mass("foliage_min", "The year's least foliage", 5000, "Fol_DW_min"),
    _mass("foliage_max", "The year's greatest foliage", 5000, "Fol_DW_max"),
)
_LABELS = {  # but for the species, what yield tables also have
    "species": ("tree species", "Baumart", "essence"),
    "height": ("top height", "dominant height"),
    "mean height": (),
    "dbh": ("diameter", "mean diameter"),
    "basal area": (),
    "trees": ("trees per ha", "stems per ha", "stem number", "N"),
    "MAI": ("mean annual increment",),
}


@dataclass(frozen=True)
class Yield:
    """By the site's parameter names, in g/m². Growth at an age is that of the year in which the stand reaches it."""

    ages: Array
    growth: dict[str, Array]
    standing: dict[str, Array]  # by woody part, at the end of that year
    origins: dict[str, Origin]
    thinned: bool = False

    def at(self, name: str, ages: Array) -> Array:
        return np.interp(ages, self.ages, self.growth[name])

    def stock(self, part: str, age: float) -> float:
        """Past the table's end the stand grows on at its last rate."""
        beyond = max(age - self.ages[-1], 0) * self.growth[f"growth.{part}"][-1]
        return float(np.interp(age, [0, *self.ages], [0, *self.standing[part]]) + beyond)


def read_yield_table(source: Path | Grid) -> Measurements:
    found = read_measurements(source, COLUMNS, labels=_LABELS)
    found.raise_errors()
    found.values = {name: values for name, values in found.values.items() if not np.isnan(values).all()}
    return found


def species_in(found: Measurements) -> str:
    names = list({label_key(name): name for name in found.texts.get("species", ()) if name}.values())
    if len(names) > 1:
        raise _refusal(found, None, "species", "There are several species.", "NutsFor has one stand: keep one.")
    return names[0] if names else ""


def read_growth(path: str | os.PathLike[str], species: str | None = None) -> tuple[dict[str, Array], list[Problem]]:
    """A yield or growth table as "age" and the site's growth parameters, with its warnings.

    A stand table of the same species beside it gives its wood density and foliage, as it does to a new site.
    """
    found = read_yield_table(Path(path))
    table = yield_of(found, {} if _is_growth_table(found) else _traits(found, Path(path), species or species_in(found)))
    return {"age": table.ages, **table.growth}, found.warnings


def _traits(found: Measurements, path: Path, species: str) -> Traits:
    known, doubt = find_species(species)
    try:
        if (source := stand_beside(path)) is not None:
            stand = read_stand(source, species, "")
            if not species or stand.species == known:
                return stand.traits
    except InputError as error:
        cause = f"The stand table beside it cannot be read, so its wood density and foliage are not used. {error}"
        found.warnings.append(found.table.problem(None, None, cause, severity="warning"))
    if not species:
        cause = "A yield table needs a species, for its wood density, bark, branches and foliage."
        raise _refusal(found, None, None, cause, "Name it in a column called species.")
    if known is None:
        raise _refusal(found, None, None, doubt, f"Use one of: {', '.join(SPECIES)}.")
    if doubt:
        found.warnings.append(found.table.problem(None, None, doubt, severity="warning"))
    return SPECIES[known]


def yield_of(found: Measurements, traits: Traits) -> Yield:
    """Any doubts are added to the table's warnings."""
    ages = _ages(found)
    if _is_growth_table(found):
        return _growth_table(found, ages)
    years = np.arange(max(np.ceil(ages[-1]), 1) + 1)
    grown, standing, origin = _stems(found, ages, years, traits)
    bark, branch = traits["bark_share"], traits["branch_ratio"]
    shares = {"wood": 1 - bark.value, "bark": bark.value, "branch": branch.value}
    gains = {part: share * grown for part, share in shares.items()}
    stocks = {part: share * standing for part, share in shares.items()}
    origins = {
        "wood": origin,
        "bark": combined([bark.origin, Origin("derived", f"{bark.value:.0%} of the stems.")]),
        "branch": combined([branch.origin, Origin("derived", f"{branch.value:g} times the stems.")]),
    }
    for part in WOODY:
        if part in found.values:
            # A part that stays as it is still grows where thinnings take some of it.
            stocks[part] = _curve(found, part, ages, _grams(found, part), years)
            share = np.divide(stocks[part], standing, out=np.zeros(len(years)), where=standing > 0)
            gains[part] = stocks[part] + np.cumsum(share * np.diff(grown - standing, prepend=0))
            origins[part] = Origin("derived", f"From the yield table's {part}.")
    growth = {f"growth.{part}": np.maximum(np.diff(gains[part]), 0.0) for part in WOODY}
    if (fastest := growth["growth.wood"].max() / GRAMS_M2_PER_TONNE_HA) > FASTEST_GROWTH:
        cause = f"The wood grows by up to {fastest:.0f} t/ha a year, which hardly any forest does."
        found.warnings.append(found.table.problem(None, None, cause, "Check the units.", severity="warning"))
    least, most, origins["foliage"] = _foliage(found, ages, years, grown, traits)
    growth |= {"growth.foliage_min": least[1:], "growth.foliage_max": most[1:]}
    thinned = bool((grown - standing).max() > 0.02 * grown.max())
    return Yield(years[1:], growth, {part: stocks[part][1:] for part in WOODY}, origins, thinned)


def _refusal(found: Measurements, row: int | None, name: str | None, cause: str, remedy: str) -> InputError:
    return InputError(found.table.problem(row, name, cause, remedy))


def _is_growth_table(found: Measurements) -> bool:
    return "foliage_min" in found.values or "foliage_max" in found.values


def _ages(found: Measurements) -> Array:
    if "age" not in found.values:
        if _is_growth_table(found):
            return np.arange(1.0, len(found.table) + 1)
        raise _refusal(found, None, None, "The yield table has no ages.", "Add a column called age, in years.")
    ages = found.values["age"]
    if (wrong := ~(np.diff(ages, prepend=-1) > 0)).any():
        remedy = "List the ages of one stand and yield class in order, each once."
        raise _refusal(found, int(wrong.argmax()), "age", "The age is missing, or no higher than the last.", remedy)
    return ages


def _growth_table(found: Measurements, ages: Array) -> Yield:
    """The columns of Tree growth.nut, which are increments already."""
    names = (*WOODY, "foliage_min", "foliage_max")
    if missing := [name for name in names if name not in found.values]:
        remedy = "A growth table has Wood, Bark, Branch, Fol_DW_min and Fol_DW_max, in g/m²."
        raise _refusal(found, None, None, f"There is no {missing[0]}.", remedy)
    for name in names:
        if (blank := np.isnan(found.values[name])).any():
            raise _refusal(found, int(blank.argmax()), name, "The cell is empty.", "Give a value, or 0.")
    if (crossed := found.values["foliage_max"] < found.values["foliage_min"]).any():
        cause = "It is below the year's least foliage."
        raise _refusal(found, int(crossed.argmax()), "foliage_max", cause, "Both are in g/m².")
    years = np.arange(1, max(ages[-1], 1) + 1)
    standing = {part: np.interp(ages, years, np.interp(years, ages, found.values[part]).cumsum()) for part in WOODY}
    growth = {f"growth.{name}": found.values[name] for name in names}
    return Yield(ages, growth, standing, dict.fromkeys((*WOODY, "foliage"), MEASURED))


def _grams(found: Measurements, name: str, density: float = 0.0) -> Array:
    """A column in g/m², or in g/m² a year if it is the increment."""
    if name in (*WOODY, "foliage"):
        if not found.stated[name] or found.units[name] != "g/m²":
            remedy = f'Give the standing dry mass, with its unit in the header, as in "{name} (t/ha)".'
            raise _refusal(found, None, name, "It is not clear that this is a standing mass, or in which unit.", remedy)
        return found.values[name]
    if not found.stated[name] and name in ("total", "thinned", "increment") and "volume" not in found.values:
        remedy = f'Give its unit in the header, as in "{name} ({found.units[name]})".'
        raise _refusal(found, None, name, "This could be a volume or a mass.", remedy)
    return found.values[name] * GRAMS_M2_PER_TONNE_HA * (density / 1000 if _is_volume(found, name) else 1.0)


def _is_volume(found: Measurements, name: str) -> bool:
    return found.units[name].startswith("m³")


def _curve(found: Measurements, name: str, ages: Array, values: Array, years: Array) -> Array:
    """A smooth curve from nothing at age 0 through the values, which never overshoots them."""
    from scipy.interpolate import PchipInterpolator

    known = ~np.isnan(values) & (ages > 0)
    if not known.any() or np.isnan(values[-1]):
        raise _refusal(found, len(ages) - 1, name, "The last age needs a value, and must be above 0.", "Give one.")
    return np.maximum(PchipInterpolator([0, *ages[known]], [0, *values[known]])(years), 0.0)


def _stems(found: Measurements, ages: Array, years: Array, traits: Traits) -> tuple[Array, Array, Origin]:
    """Stems with their bark at each of `years`: all that has grown, and what stands."""
    density = traits["wood_density"]
    stock = next((name for name in ("stem", "wood", "volume", "aboveground") if name in found.values), None)
    lead = next((name for name in ("total", "increment") if name in found.values), stock)
    if lead is None:
        remedy = 'Add one, such as "volume (m3/ha)", "total (m3/ha)", "increment (m3/ha/yr)" or "stem (t/ha)".'
        raise _refusal(found, None, None, "No column gives the stems' volume, mass or growth.", remedy)

    if lead == "total" and not _is_volume(found, lead) and {"branch", "foliage"} & set(found.values):
        remedy = "If it is the sum of the parts, remove it. If it is all stems grown, give thinned in its place."
        raise _refusal(found, None, lead, "Beside the masses of the parts, a total could mean two things.", remedy)

    def grams(name: str) -> Array:
        if name == "aboveground":
            stems = np.linspace(0, 700, 701) ** 2
            whole = stems * (1 + traits["branch_ratio"].value) + _default_foliage(stems, traits)
            return np.interp(_grams(found, name), whole, stems)
        return _grams(found, name, density.value) / (1 - traits["bark_share"].value if name == "wood" else 1.0)

    if lead == "increment":
        known = ~np.isnan(rates := grams(lead))
        grown = np.interp(years, [0, *ages[known]], [0, *rates[known]]).cumsum()
    else:
        totals = grams(lead)
        if lead != "total" and "thinned" in found.values:
            totals = totals + np.nancumsum(grams("thinned"))
        if (falls := totals < np.fmax.accumulate(totals)).any():
            remedy = "If thinnings took the difference, add them as a column called thinned, or give the total."
            raise _refusal(found, int(falls.argmax()), lead, "It is less than at an earlier age.", remedy)
        grown = _curve(found, lead, ages, totals, years)
    how = Origin("derived", f"A smooth curve through the yield table's {lead}.")
    if _is_volume(found, lead):
        weighed = Origin(density.origin.kind, f"A m³ of stem weighs {density.value:g} kg.", density.origin.source)
        how = combined([how, weighed._replace(kind="derived")])
    return grown, np.minimum(_curve(found, stock, ages, grams(stock), years), grown) if stock else grown, how


def _default_foliage(stems: Array, traits: Traits) -> Array:
    closure = np.sqrt(np.minimum(stems / (GRAMS_M2_PER_TONNE_HA * CLOSED_CANOPY), 1.0))
    return GRAMS_M2_PER_TONNE_HA * traits["foliage_mass"].value * closure


def _foliage(
    found: Measurements, ages: Array, years: Array, grown: Array, traits: Traits
) -> tuple[Array, Array, Origin]:
    """The year's least and greatest. NutsFor sheds the difference."""
    full, rate = traits["foliage_mass"], traits["litterfall_rate"]
    if "foliage" in found.values:
        foliage, origin = _curve(found, "foliage", ages, _grams(found, "foliage"), years), MEASURED
    else:
        foliage = _default_foliage(grown, traits)
        how = f"{full.value:g} t/ha once {CLOSED_CANOPY:g} t/ha of stems have grown, and less before."
        origin = full.origin._replace(how=how)
    shed = rate.origin._replace(how=f"{rate.value:.0%} of it falls each year.")
    if rate.value >= 1:
        return 0 * foliage, foliage, combined([origin, shed._replace(kind=origin.kind)])
    return foliage * (1 - rate.value / 2), foliage * (1 + rate.value / 2), combined([origin, shed])
