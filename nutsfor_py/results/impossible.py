"""Results that cannot be true of a forest, counted over a run so that it can warn of them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from io_formats.output.columns import TABLES

LOWEST_PH, HIGHEST_PH = 2.5, 8.4  # the highest is that of water over calcite, in air
MOST_DISSOLVED = 50_000.0  # µmol/L of one ion: a tenth of the sea's chloride
_IONS = ("Ca", "Mg", "K", "Na", "NO3", "NH4", "SO4", "Cl", "P", "Al", "Si")
_PLACES = [TABLES["solution"].position[ion] for ion in _IONS]
_PH = TABLES["solution"].position["pH"]


@dataclass
class _Tally:
    count: int = 0
    first: str = ""
    worst: float = -np.inf

    def add(self, values: NDArray[np.floating], limit: float, first_year: int) -> bool:
        """Count the values, by month or by month and layer, that are above a limit. Says if one is the worst yet."""
        highest = float(values.max())
        if not highest > limit:
            return False
        above = values > limit
        if not self.count:
            month, *layer = np.unravel_index(above.argmax(), above.shape)
            self.first = f"month {month % 12 + 1} of {first_year + month // 12}"
            self.first += "".join(f", layer {i + 1}" for i in layer)
        self.count += int(above.sum())
        worse, self.worst = highest > self.worst, max(highest, self.worst)
        return worse


class Impossibilities:
    def __init__(self, rules: str) -> None:
        self._rules, self._months, self._layers, self._ion = rules, 0, 0, ""
        self._alkaline, self._acid, self._salty, self._negative, self._shrunk = (_Tally() for _ in range(5))

    def add(self, first_year: int, solution: NDArray[np.floating], wood_lost: NDArray[np.floating]) -> None:
        """Some whole years: the solution's table, and the share of the wood that each month loses without a cut."""
        self._months, self._layers = self._months + len(solution), solution.shape[1]
        self._alkaline.add(solution[..., _PH], HIGHEST_PH, first_year)
        self._acid.add(-solution[..., _PH], -LOWEST_PH, first_year)
        self._shrunk.add(wood_lost, 1e-6, first_year)
        if solution.max() > MOST_DISSOLVED or solution.min() < 0:
            ions = solution[..., _PLACES]
            self._negative.add(-ions.min(axis=-1), 1e-7, first_year)
            if self._salty.add(ions.max(axis=-1), MOST_DISSOLVED, first_year):
                self._ion = _IONS[ions.max(axis=(0, 1)).argmax()]

    def _where(self, tally: _Tally) -> str:
        return f"in {tally.count:,} of {self._months * self._layers:,} layer-months, first in {tally.first}"

    def warnings(self) -> list[str]:
        found = []
        if self._alkaline.count:
            cause = (
                "The soil gets more Mg, K or Na than it can hold, or has almost no CO2. Check the mineral area, the "
                "deposition, any ash or lime, and pCO2."
                if self._rules == "revised"
                else "The original's chemistry hardly buffers an excess of cations. The pH, Al and weathering of those "
                "months are wrong, and so are means that include them. --rules revised solves it soundly."
            )
            found.append(
                f"The soil's pH is above {HIGHEST_PH} {self._where(self._alkaline)}, and reaches "
                f"{self._alkaline.worst:.1f}. No forest soil is so alkaline. {cause}"
            )
        if self._acid.count:
            found.append(
                f"The soil's pH is below {LOWEST_PH} {self._where(self._acid)}, and reaches {-self._acid.worst:.1f}. "
                "No forest soil is so acid. Check the deposition, the selectivities and the wilting point."
            )
        if self._salty.count:
            found.append(
                f"The soil solution has concentrations that no forest soil has {self._where(self._salty)}: {self._ion} "
                f"reaches {self._salty.worst / 1e6:.3g} mol/L. Do not use the chemistry of those months. A layer may "
                "dry out: check its wilting point, the rain and the PET, and the unit of the deposition."
            )
        if self._negative.count:
            found.append(
                f"The soil solution has a negative concentration {self._where(self._negative)}. Do not use the "
                "chemistry of those months. --rules revised and --conserve never give one."
            )
        if self._shrunk.count:
            found.append(
                f"The wood shrinks without a cut in {self._shrunk.count:,} of {self._months:,} months, first in "
                f"{self._shrunk.first}, and by up to {100 * self._shrunk.worst:.2g} % in one month. The 2020 "
                "trees do so when their reserve of a nutrient is negative, and the yield is lower by as much. "
                "--rules revised never does it."
            )
        return found
