"""`Yearly`: one scenario's series, and the harvests and shortages in them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from io_formats.nut.fields import Array
from io_formats.output.columns import NUTRIENTS

LIMITING = 0.01  # a nutrient limits growth in a year in which it costs more than this share of the potential wood
_FOLIAR = {"N": "N", "Ca": "Ca", "Mg": "Mg", "K": "K", "S": "SO4"}  # the results have no foliar exchange of P
ALSO_NEEDED = (
    *(f"cycle.uptake_{one}" for one in NUTRIENTS),
    *(f"fluxes.foliar_exchange_{one}" for one in _FOLIAR.values()),
)


class Limitation(NamedTuple):
    """The trees do not ask the soil for their bark, branches or added foliage, so they can go short on a rich soil."""

    first_year: int | None
    first_year_soil_short: int | None  # in which the soil also failed to give what the trees asked
    years: int
    wood_lost: float  # kg/ha over the whole run


@dataclass(frozen=True)
class Yearly:
    name: str
    years: NDArray[np.int64]
    series: Mapping[str, Array]

    @property
    def potential_wood(self) -> Array:
        return self.series["stand.wood_growth"] + sum(self.series[f"stand.wood_lost_{one}"] for one in NUTRIENTS)

    @property
    def cut(self) -> NDArray[np.bool_]:
        """The years that have a harvest or a thinning."""
        return (self.series["stand.wood_felled"] > 0) | (self.series["stand.biomass_exported"] > 0)

    def harvests(self) -> list[tuple[float, ...]]:
        """For each: its year, the wood felled, the biomass exported, and each nutrient exported."""
        names = ["stand.wood_felled", "stand.biomass_exported", *(f"budget.harvest_{one}" for one in NUTRIENTS)]
        columns = [self.years, *(self.series[name] for name in names)]
        return list(zip(*(column[self.cut].tolist() for column in columns), strict=True))

    def limitation(self, nutrient: str) -> Limitation:
        lost = self.series[f"stand.wood_lost_{nutrient}"]
        limited = lost > LIMITING * np.abs(self.potential_wood)
        # The trees ask for their potential uptake and for what their foliage has lost.
        foliar = self.series[f"fluxes.foliar_exchange_{_FOLIAR[nutrient]}"].clip(0) if nutrient in _FOLIAR else 0.0
        unmet = self.series[f"stand.uptake_deficit_{nutrient}"] + foliar
        short = limited & (unmet > LIMITING * self.series[f"cycle.uptake_{nutrient}"])
        first, first_short = (next(iter(self.years[chosen].tolist()), None) for chosen in (limited, short))
        return Limitation(first, first_short, int(limited.sum()), float(lost.sum()))
