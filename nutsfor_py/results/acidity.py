"""Measures of acidity that no file holds, computed from the soil solution and the exchanger."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from io_formats.output.columns import TABLES, Column, Table
from io_formats.output.rows import Rows, ordinals

ACIDITY = Table(
    "acidity",
    "month",
    (
        Column("anc", "µeq/L", "Acid neutralising capacity: 2 Ca + 2 Mg + K + Na + NH4 − NO3 − 2 SO4 − Cl"),
        Column("al_to_base_cations", "mol/mol", "Al / (Ca + Mg + K) in the soil solution"),
        Column("base_saturation", "%", "Share of the exchanger's charge that Ca, Mg, K and Na hold"),
    ),
    by_layer=True,
)
SOURCES = ("solution", "exchanger")


def acidity(tables: Mapping[str, Rows]) -> Rows:
    """The table, for the months that both sources have. A ratio is NaN where its denominator is not positive."""
    solution, exchanger = (tables[name] for name in SOURCES)
    _, in_solution, in_exchanger = np.intersect1d(ordinals(solution.when), ordinals(exchanger.when), True, True)

    def dissolved(**weights: int) -> NDArray[np.float64]:
        return _weighted_sum("solution", solution, weights)[in_solution]

    def held(**weights: int) -> NDArray[np.float64]:
        return _weighted_sum("exchanger", exchanger, weights)[in_exchanger]

    bases = held(Ca=2, Mg=2, K=1, Na=1)
    columns = (
        dissolved(Ca=2, Mg=2, K=1, Na=1, NH4=1, NO3=-1, SO4=-2, Cl=-1),
        _ratio(dissolved(Al=1), dissolved(Ca=1, Mg=1, K=1)),
        100 * _ratio(bases, bases + held(NH4=1, Al=3, H=1)),
    )
    return Rows(solution.when[in_solution], np.stack(columns, axis=-1))


def _weighted_sum(table: str, rows: Rows, weights: dict[str, int]) -> NDArray[np.float64]:
    places = [TABLES[table].position[name] for name in weights]
    return (rows.values[..., places] * np.array(list(weights.values()), np.float64)).sum(axis=-1)


def _ratio(above: NDArray[np.float64], below: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.divide(above, below, out=np.full_like(above, np.nan), where=below > 0)
