"""Results as pandas tables, wide or tidy."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from io_formats.output.columns import KEYS, Column, Step, Table
from io_formats.output.rows import Rows, month_and_day
from nutsfor_py.results.variables import ALL_VARIABLES

_VARIABLE = pd.CategoricalDtype(list(ALL_VARIABLES))
_UNIT = pd.CategoricalDtype(list(dict.fromkeys(column.unit for _, column in ALL_VARIABLES.values())))
_VALUES_A_PIECE = 500_000


def dates(step: Step, when: NDArray[np.int64]) -> NDArray[np.datetime64]:
    """The calendar date on which each row starts."""
    if step == "run":
        return np.full(len(when), np.datetime64("NaT", "s"))
    month, day = month_and_day(step, when)
    months = ((when[:, 0] - 1970) * 12 + month - 1).astype("datetime64[M]")
    return (months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")).astype("datetime64[s]")


def wide_frame(table: Table, rows: Rows) -> pd.DataFrame:
    layers = rows.values.shape[1] if table.by_layer else 1
    when = np.repeat(rows.when, layers, axis=0)
    keys = {key: when[:, place] for place, key in enumerate(KEYS[table.step])}
    if table.by_layer:
        keys["layer"] = np.tile(np.arange(1, layers + 1), len(rows.when))
    values = rows.values.reshape(-1, len(table.columns))
    frame = pd.DataFrame(values.astype(np.float64, order="F"), columns=list(table.position), copy=False)
    for place, (key, column) in enumerate(keys.items()):
        frame.insert(place, key, column)
    if np.isnan(values[:, 0]).any():
        frame = frame[~np.isnan(values).all(axis=1)].reset_index(drop=True)
    frame.attrs["units"] = {column.name: column.unit for column in table.columns}
    frame.attrs["meanings"] = {column.name: column.meaning for column in table.columns}
    return frame


def tidy_pieces(chosen: Iterable[tuple[Table, list[Column], Rows]]) -> Iterator[pd.DataFrame]:
    """The tidy table in pieces of bounded size. Values that the result lacks are left out."""
    for table, columns, (when, printed) in chosen:
        printed = printed if table.by_layer else printed[:, None, :]
        days, layers = dates(table.step, when), printed.shape[1]
        places = [table.position[column.name] for column in columns]
        variables = _VARIABLE.categories.get_indexer([f"{table.name}.{column.name}" for column in columns])
        units = _UNIT.categories.get_indexer([column.unit for column in columns])
        at_a_time = max(1, _VALUES_A_PIECE // (layers * len(columns)))
        for start in range(0, len(when), at_a_time):
            values = printed[start : start + at_a_time][..., places].astype(np.float64)
            time, layer, column = present = np.nonzero(~np.isnan(values))
            yield pd.DataFrame(
                {
                    "date": days[start + time],
                    "layer": pd.arrays.IntegerArray(
                        (layer + 1).astype(np.int32), np.full(len(time), not table.by_layer)
                    ),
                    "variable": pd.Categorical.from_codes(variables[column], dtype=_VARIABLE),
                    "unit": pd.Categorical.from_codes(units[column], dtype=_UNIT),
                    "value": values[present],
                }
            )


def tidy_frame(chosen: Sequence[tuple[Table, list[Column], Rows]]) -> pd.DataFrame:
    frame = pd.concat(tidy_pieces(chosen), ignore_index=True)
    return frame.assign(**{name: frame[name].cat.remove_unused_categories() for name in ("variable", "unit")})
