"""A soil pit, read and made whole: what it leaves out is worked out from the rest, or assumed."""

import re
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from io_formats.nut.fields import MAX_LAYERS, Array
from io_formats.problems import InputError, Problem
from io_formats.tables.measurements import Measurements, read_measurements
from io_formats.text.labels import split_unit
from io_formats.units import Quantity, UnitError
from nutsfor_py.building.field.field_tables import Source
from nutsfor_py.building.field.origins import KROS, MEASURED, Origin, combined
from nutsfor_py.building.field.pit_columns import COLUMNS, LABELS, TEXTURES
from nutsfor_py.building.site_values import QUARTZ_DENSITY
from nutsfor_py.risk.smart.from_plots import estimated_soil
from nutsfor_py.site import AXES

ORGANIC_CARBON = 200.0  # g/kg, from which a horizon is organic
ORGANIC_MATTER_PER_CARBON = 1.724
BELOW_WATER = {"pH_CaCl2": 0.6, "pH_KCl": 0.8}  # how far a pH in salt lies below that in water
NO_ALUMINIUM_PH, CALCAREOUS_PH = 5.5, 7.5
LEAST_CARBONATE = 5.0  # g/kg; less is within the error of the analysis
# Shares of the exchanger. No selectivity can be had for a cation that is absent, and all are defined against H.
TRACE, LEAST_SHARES = 0.001, {"H": 0.03, "Al": 0.0001}
BASES = ("Ca", "Mg", "K", "Na", "NH4")
_NUMBER = r"([+-]?\d+(?:[.,]\d+)?)"
_RANGE = re.compile(rf"{_NUMBER}(?:\s*(?:-|–|—|to|bis|à|\.\.+)\s*{_NUMBER})?\s*(?:cm)?\+?")


@dataclass
class Pit:
    """A column is NaN in the horizons where it is not known. `rows` are those of the table that became layers."""

    found: Measurements
    rows: np.ndarray
    values: dict[str, Array]
    origins: dict[str, list[Origin]] = field(default_factory=dict)
    loose_litter: float = 0.0  # g C/m² in organic horizons on top that have no chemistry, and are no layer

    def __getitem__(self, name: str) -> Array:
        return self.values.get(name, np.full(len(self.rows), np.nan))

    def has(self, name: str) -> np.ndarray:
        return ~np.isnan(self[name])

    @property
    def names(self) -> list[str]:
        texts = self.found.texts.get("horizon")
        return [(texts and texts[row]) or f"layer {place}" for place, row in enumerate(self.rows, 1)]

    @property
    def organic(self) -> np.ndarray:
        return self["C"] >= ORGANIC_CARBON

    @property
    def calcareous(self) -> np.ndarray:
        has_lime = np.where(self.has("CaCO3"), self["CaCO3"] >= LEAST_CARBONATE, self["pH"] >= CALCAREOUS_PH)
        return has_lime & (self["pH"] >= CALCAREOUS_PH - 0.7)

    @property
    def middles(self) -> Array:
        """cm below the top of the first layer."""
        return self["thickness"].cumsum() - self["thickness"] / 2

    @property
    def fine_earth(self) -> Array:
        """kg/m²."""
        return self["bulk_density"] * self["thickness"] / 100 * (1 - self["stones"] / 100)

    def origin(self, *names: str) -> Origin:
        return combined(origin for name in names for origin in self.origins.get(name, [MEASURED]))

    def fill(self, name: str, values: ArrayLike, origin: Origin) -> None:
        """Give a column these values where it has none."""
        if (gaps := ~self.has(name) & ~np.isnan(values)).any():
            if not gaps.all():
                named = [horizon for horizon, gap in zip(self.names, gaps, strict=True) if gap]
                origin = origin._replace(how=f"In {', '.join(named[:6])}{' and more' * (len(named) > 6)}: {origin.how}")
            self.values[name] = np.where(gaps, values, self[name])
            self.origins.setdefault(name, []).append(origin)

    def problem(
        self, layer: int, name: str, cause: str, remedy: str = "", severity: Literal["error", "warning"] = "error"
    ) -> Problem:
        column = name if name in self.found.table else None
        return self.found.table.problem(int(self.rows[layer]), column, cause, remedy, severity=severity)

    def refuse(self, wrong: np.ndarray, name: str, cause: str, remedy: str) -> None:
        if wrong.any():
            raise InputError(self.problem(int(wrong.argmax()), name, cause, remedy))

    def warn(self, odd: np.ndarray, name: str, cause: str, remedy: str = "") -> None:
        if odd.any():
            cause += f" That is so in {odd.sum()} horizons." * bool(odd.sum() > 1)
            self.found.warnings.append(self.problem(int(odd.argmax()), name, cause, remedy, "warning"))

    def require(self, name: str, remedy: str, where: np.ndarray | bool = True) -> None:
        self.refuse(~self.has(name) & where, name, f"The horizon has no {name}.", remedy)


def read_pit(source: Source) -> Pit:
    found = read_measurements(source, COLUMNS, labels=LABELS)
    found.raise_errors()
    pit = Pit(found, np.arange(len(found.table)), dict(found.values))
    pit.refuse(pit.rows >= MAX_LAYERS, "horizon", "There are too many horizons.", f"The limit is {MAX_LAYERS}.")
    if pits := found.texts.get("pit"):
        others = np.array([name not in ("", pits[0]) for name in pits])
        pit.refuse(others, "pit", "A second pit starts here.", "Keep one, or give the mean of each horizon.")
    for step in (_depths, _organic_matter, _texture, _mass, _ph, _set_litter_aside, _exchanger):
        step(pit)
    return pit


def _depths(pit: Pit) -> None:
    if "depth" in pit.found.texts and not pit.has("bottom").any():
        matches = [_RANGE.fullmatch(cell.replace("−", "-")) for cell in pit.found.texts["depth"]]
        remedy = 'Write it as "0-10", in cm, or give columns top and bottom. Excel turns some ranges into dates.'
        pit.refuse(np.array([match is None for match in matches]), "depth", "This is not a range of depths.", remedy)
        ends = np.array([[float((end or "nan").replace(",", ".")) for end in m.groups()] for m in matches if m])
        ends, single = _in_centimetres(pit, ends), np.isnan(ends[:, 1])
        pit.values |= {"top": np.where(single, np.nan, ends[:, 0]), "bottom": np.where(single, ends[:, 0], ends[:, 1])}
    top, bottom = pit["top"], pit["bottom"]
    # A forest floor is often measured upwards, as 5-0.
    above = np.logical_and.accumulate((top > bottom) & (bottom >= 0)) & (np.nanmin(bottom, initial=1) == 0)
    top, bottom = np.where(above, -top, top), np.where(above, -bottom, bottom)
    top = np.where(np.isnan(top), np.append(0.0, bottom[:-1]), top)
    bottom = np.where(np.isnan(bottom), np.append(top[1:], np.nan), bottom)
    pit.fill("thickness", bottom - top, MEASURED)
    pit.origins.pop("thickness", None)
    pit.require("thickness", "Give its top and bottom in cm. For the last, give the depth to which roots reach.")
    remedy = "Depths rise downwards, and those of the forest floor are negative."
    pit.refuse(pit["thickness"] <= 0, "bottom", "The horizon's bottom is not below its top.", remedy)
    remedy = "List the horizons of one pit from the top, without gaps. Let each sample stand for its whole horizon."
    apart = abs(top - np.append(np.nan, bottom[:-1])) > 0.01
    pit.refuse(apart, "top", "The horizon does not start where the one above ends.", remedy)
    pit.values["top"] = top[0] + pit["thickness"].cumsum() - pit["thickness"]
    shallow = (pit.rows == pit.rows[-1]) & (pit["thickness"].sum() < 5)
    pit.refuse(
        shallow, "bottom", "The whole pit is less than 5 cm deep.", 'If the depths are in m, say so: "bottom (m)".'
    )


def _in_centimetres(pit: Pit, depths: Array) -> Array:
    """Ranges are text, so their unit is looked for here: in the label, or in a row of units."""
    table = pit.found.table
    place = table.positions["depth"]
    units = [split_unit(table.header[place])[1], *(table.grid.cell(row, place) for row in table.units.rows)]
    try:
        return Quantity("cm").conversion(next(filter(None, units), "cm").strip("()[]"))(depths)
    except UnitError as refusal:
        raise InputError(table.problem(None, "depth", refusal.cause, refusal.remedy)) from None


def _organic_matter(pit: Pit) -> None:
    how = f"C is the organic matter over {ORGANIC_MATTER_PER_CARBON}."
    pit.fill("C", pit["organic_matter"] / ORGANIC_MATTER_PER_CARBON, Origin("derived", how))
    pit.require("C", 'Give organic carbon or organic matter, with its unit, as in "C (%)".')
    pit.values["C"] = np.maximum(pit["C"], 0.1)
    pit.values["N"] = np.where(pit["N"] > 0, pit["N"], np.nan)
    pit.fill("N", pit["C"] / pit["C/N"], Origin("measured", "N is from the C/N ratio."))
    pit.fill("N", pit["C"] / np.where(pit.organic, 28, 18), Origin("assumed", "C/N is 18, or 28 in organic horizons."))
    ratio = pit["C"] / pit["N"]
    odd = (pit["C"] > 5) & ((ratio < 5) | (ratio > 80))
    pit.warn(odd, "N", f"The C/N ratio is {ratio[odd.argmax()]:.3g}, which is rare in soil.", "Check the two units.")


def _texture(pit: Pit) -> None:
    parts = ("sand", "silt", "clay")
    known = np.array([pit[name] for name in parts])
    if not any(map(pit.found.stated.get, parts)) and 0 < np.nanmax(known, initial=0) <= 1:
        known *= 100  # fractions: a whole pit with so little of two of the three does not occur
        pit.values |= dict(zip(parts, known, strict=True))
    rest = np.where(np.isnan(known).sum(axis=0) == 1, np.maximum(100 - np.nansum(known, axis=0), 0), np.nan)
    classes = np.array(list(TEXTURES.values()))[np.nan_to_num(pit["texture"], nan=-1).astype(int)]
    for name, of_class in zip(parts, classes.T, strict=True):
        pit.values[name] = np.where(pit.has(name), pit[name], rest)
        pit.fill(name, of_class, Origin("derived", "The texture is the middle of its class."))
        pit.require(name, "Give two of sand, silt and clay in %, or a texture class.", ~pit.organic)
    total = pit["sand"] + pit["silt"] + pit["clay"]
    cause = f"Sand, silt and clay add up to {total[(abs(total - 100) > 10).argmax()]:.4g}, not 100 %."
    pit.refuse((abs(total - 100) > 10) & ~pit.organic, "clay", cause, "Give each as a share of the fine earth.")
    for name in parts:
        pit.values[name] = np.divide(100 * pit[name], total, out=np.zeros(len(pit.rows)), where=total > 0)


def _mass(pit: Pit) -> None:
    if not pit.found.stated.get("bulk_density") and not (pit["bulk_density"] > 3).any():
        pit.values["bulk_density"] = 1000 * pit["bulk_density"]  # no soil is so light in kg/m³
    pit.refuse(pit["bulk_density"] < 20, "bulk_density", "No soil is so light.", "Check its unit: g/cm³ or kg/m³.")
    estimate = estimated_soil(pit["clay"], pit["C"] / 10)["bulk_density"]
    pit.fill("bulk_density", estimate, Origin("derived", "From carbon and clay.", f"{KROS}, Table 6.7"))
    volume = pit["stones_by_mass"] / QUARTZ_DENSITY
    share = 100 * volume / (volume + (100 - pit["stones_by_mass"]) / pit["bulk_density"])
    pit.fill("stones", share, Origin("derived", "From their mass, at the density of quartz."))
    pit.fill("stones", np.where(pit.organic, 0, np.nan), MEASURED)
    pit.origins["stones"] = [origin for origin in pit.origins.get("stones", []) if origin.kind != "measured"] or [
        MEASURED
    ]
    pit.fill("stones", 0.0, Origin("assumed", "No stones."))
    if not pit.found.stated.get("stones") and 0 < pit["stones"].max() < 1:
        remedy = 'Say which, as in "stones (%)" or "stones (fraction)".'
        pit.refuse(pit["stones"] > 0, "stones", "These could be percentages or fractions.", remedy)


def _ph(pit: Pit) -> None:
    for name, offset in BELOW_WATER.items():
        how = f"The pH in water is taken to be {offset} above that in {name.removeprefix('pH_')}."
        pit.fill("pH", pit[name] + offset, Origin("assumed", how))
    pit.values["pH"] = np.where(pit.has("solution_pH"), pit["solution_pH"], pit["pH"])


def _set_litter_aside(pit: Pit) -> None:
    loose = np.logical_and.accumulate(pit.organic & ~(pit.has("pH") & pit.has("Ca")))
    if not loose.all():
        pit.loose_litter = float((pit["C"] * pit.fine_earth)[loose].sum())
        pit.rows, pit.values = pit.rows[~loose], {name: values[~loose] for name, values in pit.values.items()}
    pit.require("pH", "Give its pH in water, as pH, or else pH_CaCl2 or pH_KCl.")
    acid = (pit["CaCO3"] >= LEAST_CARBONATE) & ~pit.calcareous
    pit.warn(acid, "CaCO3", "The pH is too low for carbonate in the fine earth, so the carbonate is left out.")


def _exchanger(pit: Pit) -> None:
    for ion in ("Ca", "Mg", "K"):
        pit.require(ion, f'Give exchangeable {ion}, with its unit, as in "{ion} (cmolc/kg)".')
    bases = np.nansum([pit[ion] for ion in BASES], axis=0)
    other_acid = np.nan_to_num(pit["H"])
    pit.fill("H", np.maximum(pit["acidity"] - pit["Al"], 0), Origin("measured", "H is the acidity less Al."))
    pit.fill("Al", np.where(pit["pH"] >= NO_ALUMINIUM_PH, 0, np.nan), Origin("derived", "No Al at this pH."))
    aluminium_share = np.where(pit.has("H"), 1.0, np.where(pit.organic, 0.4, 0.9))
    for name, acidity in (("acidity", pit["acidity"]), ("CEC less the bases", pit["CEC"] - bases)):
        acidity = np.maximum(acidity - other_acid, 0)
        how = f"Al is 90 % of the {name}, or 40 % in an organic horizon, unless H is given. H is the rest."
        pit.fill("Al", aluminium_share * acidity, Origin("derived", how))
        pit.fill("H", np.maximum(acidity - pit["Al"], 0), Origin("derived", f"H is what Al leaves of the {name}."))
    pit.require(
        "Al", f"Below pH {NO_ALUMINIUM_PH}, give exchangeable Al, the exchangeable acidity or the effective CEC."
    )
    cations = np.nan_to_num(np.column_stack([pit[ion] for ion in AXES["exchanged"]]))
    total = cations.sum(axis=1)
    pit.refuse(total == 0, "Ca", "The horizon has no exchangeable cations.", "Give them, or leave the horizon out.")
    pit.warn(
        abs(total - pit["CEC"]) > 0.25 * pit["CEC"],
        "CEC",
        "The cations do not add up to the CEC, so their sum is used.",
        "NutsFor needs the effective CEC. One that was measured in a buffer is larger. Check the units too.",
    )
    saturation = bases / total
    odd = ((pit["pH"] < 4.2) & (saturation > 0.85) & ~pit.organic) | (
        (pit["pH"] > 6.5) & (cations[:, -2] > 0.2 * total)
    )
    pit.warn(odd, "pH", "The pH and the exchangeable cations contradict each other.", "Check both, and the units.")
    least = np.outer(total, [LEAST_SHARES.get(ion, TRACE) for ion in AXES["exchanged"]])
    pit.values |= dict(zip(AXES["exchanged"], np.maximum(cations, least).T, strict=True))
