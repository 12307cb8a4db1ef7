"""Sites for tests: the example, variants of it, and a Hypothesis strategy of plausible ones."""

from functools import cache
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

import legacy_fixtures
import nutsfor_py
from nutsfor_py.results.result import rows_of
from nutsfor_py.site import PARAMETERS
from nutsfor_py.studies.file.rotation import Rotation

EXAMPLE = Path(legacy_fixtures.__file__).parent / "sites" / "example"


@cache
def example():
    return nutsfor_py.load(EXAMPLE)


def rebuilt(site, *, layers=None, minerals=None, years=None):
    """A site made of some of another's layers and minerals (lists of indices), and of its first years."""
    chosen = {"layer": layers, "mineral": minerals, "year": years and list(range(years))}
    values = {}
    for name, parameter in PARAMETERS.items():
        values[name] = np.asarray(site[name])
        for place, axis in enumerate(parameter.axes):
            if chosen.get(axis):
                values[name] = values[name].take(chosen[axis], axis=place)
    if layers:
        for name in ("soil.root_fraction", "soil.uptake_fraction"):
            values[name] = values[name] / values[name].sum(axis=0)
        values["soil.depth"] = np.cumsum(values["soil.thickness"])
    names = [site.minerals[i] for i in minerals] if minerals else site.minerals
    end = site.start_year + years - 1 if years else site.end_year
    return nutsfor_py.Site.from_values(values, name=site.name, start_year=site.start_year, end_year=end, minerals=names)


def with_layers(count, years=None):
    return rebuilt(example(), layers=[8 * i // count for i in range(count)], years=years)


def harvest(year, month, cut, export=(1, 1, 0, 0)):
    names = ("harvest.year", "harvest.month", "harvest.stand_fraction", "harvest.export")
    return {name: [value] for name, value in zip(names, (year, month, cut, export), strict=True)}


NO_HARVEST = {name: [] for name in harvest(0, 0, 0)}
SCALED = (
    *("weather.rain", "weather.pet", "deposition.rain", "deposition.dry", "soil.thickness", "soil.mineral_area"),
    *("soil.selectivity", "soil.solution", "soil.adsorbed", "soil.sorption_1", "soil.organic", "litter.carbon"),
    *("som.decomposition_rate", "litter.decomposition_rate", "growth.wood", "wood.target", "foliage.exudation"),
)


@st.composite
def plausible_sites(draw, years=3):
    """From 1 to 6 layers and 1 to 5 minerals; evergreen or deciduous; each process up to 3 times weaker or stronger."""
    layers = sorted(draw(st.lists(st.integers(0, 7), min_size=1, max_size=6)))
    minerals = draw(st.lists(st.integers(0, 4), min_size=1, max_size=5, unique=True))
    site = rebuilt(example(), layers=layers, minerals=minerals, years=years)
    scale = {name: 3 ** draw(st.floats(-1, 1)) for name in SCALED}
    values = {
        "foliage.leaching": draw(st.sampled_from([0, 1e-4, 1e-3])),
        "foliage.absorption": draw(st.sampled_from([0, 0.1, 0.5])),
        "soil.pco2": draw(st.sampled_from([2, 5])),
        **harvest(
            site.start_year + draw(st.integers(0, years - 1)),
            draw(st.integers(1, 12)),
            draw(st.sampled_from([0, 0.3, 0.99, 1])),
            draw(st.sampled_from([(1, 1, 0, 0), (1, 1, 1, 1), (0, 0, 0, 0)])),
        ),
    }
    if draw(st.booleans()):  # deciduous
        values |= {"growth.foliage_min": 0, "growth.foliage_max": 300}
    if draw(st.booleans()):  # a July without rain
        values["weather.rain.182-212"] = 0
    return site.changed(values, scale=scale)


def arrays(result):
    return {name: rows_of(result, name).values for name in result.tables}


def assert_same_values(first, second):
    assert (first.start_year, first.end_year, first.layers) == (second.start_year, second.end_year, second.layers)
    for name in first:
        np.testing.assert_array_equal(first[name], second[name], err_msg=name)


def snapshot(folder):
    """The bytes of every file under a folder."""
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


# An invented Douglas fir, in g/m².
GROWTH_BY_AGE = {
    "age": [1, 5, 10, 20, 30, 40, 60, 80],
    "growth.wood": [10, 110, 380, 700, 760, 725, 560, 410],
    "growth.bark": [2, 16, 50, 84, 84, 72, 52, 36],
    "growth.branch": [6, 55, 95, 80, 56, 46, 30, 20],
    "growth.foliage_min": [10, 160, 480, 880, 1000, 1050, 1050, 1000],
    "growth.foliage_max": [13, 200, 600, 1100, 1250, 1310, 1310, 1250],
}


def in_rotation(site, length, years=525, **options):
    site = site.changed(end_year=site.start_year + years - 1, repeat_forcing=True)
    return site.changed(Rotation(length, fallow=2, start_age=20, growth=GROWTH_BY_AGE, **options).tables(site))


def well_fed(site):
    """Its rain brings more of each nutrient than any stand takes, and its soil adsorbs no P."""
    salts = {"NO3": 2000, "Ca": 800, "Mg": 300, "K": 500, "SO4": 250, "PO4": 200}
    values = {f"deposition.rain.{ion}": amount for ion, amount in salts.items()}
    return site.changed(values | {"soil.sorption_1.PO4": 0, "soil.adsorbed.PO4": 0})


def limed(site, kg_per_ha=4000):
    """Ca with no anion, all in the rain of the second January. The forcing must reach the end of the run."""
    dose = kg_per_ha * 1e5 / 40.078 / site["weather.rain"][1, :31].sum()
    return site.changed(add={f"deposition.dry.{site.start_year + 1}.Jan.Ca": dose})
