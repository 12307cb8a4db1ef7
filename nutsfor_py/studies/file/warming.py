"""What has to follow a change in the air's temperature: PET and the soil's temperature."""

from collections.abc import Collection

import numpy as np

from nutsfor_py.engine.species import MONTH_STARTS
from nutsfor_py.site import Site
from nutsfor_py.soil.evaporation import pet_ratio
from nutsfor_py.studies.file.forcing import written_out

AIR, PET, SOIL = "weather.temperature", "weather.pet", "soil.temperature"
_LEFT = {
    PET: ("PET", "the stand uses no more water"),
    SOIL: ("the soil's temperature", "weathering and the soil's chemistry take no notice"),
}


def left_behind(changed: Collection[str]) -> list[str]:
    """Those of the two that are not among some changed parameters, although the air's temperature is."""
    return [name for name in _LEFT if AIR in changed and name not in changed]


def followed(before: Site, after: Site, names: Collection[str]) -> Site:
    """`after`, with these of the two moved as far as its air is warmer than that of `before`."""
    after = written_out(after, [AIR, SOIL])
    warmer = after[AIR]
    air = np.resize(before[AIR], warmer.shape)
    by_month = np.add.reduceat(warmer - air, MONTH_STARTS[:-1], axis=1) / np.diff(MONTH_STARTS)
    return after.changed(
        scale={PET: pet_ratio(air, warmer)} if PET in names else None,
        add={SOIL: np.resize(by_month, after[SOIL].shape[:2])[..., None]} if SOIL in names else None,
    )


def doubt(names: Collection[str]) -> str:
    what, effects = (" and ".join(words) for words in zip(*map(_LEFT.get, names), strict=True))
    return (
        f"The air's temperature changes, but {what} {'stay' if len(names) > 1 else 'stays'} behind, so {effects}. "
        "follow_warming = true moves them with it; false says that you mean this."
    )
