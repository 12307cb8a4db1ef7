"""The result of an acidification model: named tidy tables."""

import os
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from io_formats.writing.safe_write import new_folder

if TYPE_CHECKING:
    import pandas as pd


class Tables(Mapping[str, "pd.DataFrame"]):
    """Data frames by name. Each column's name ends in its unit. `warnings` lists what a user should know of the run."""

    def __init__(self, frames: Mapping[str, "pd.DataFrame"], warnings: tuple[object, ...] = ()) -> None:
        self._frames, self.warnings = dict(frames), warnings

    def __getitem__(self, name: str) -> "pd.DataFrame":
        return self._frames[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._frames)

    def __len__(self) -> int:
        return len(self._frames)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name} ({len(frame):,} rows)" for name, frame in self.items())
        return f"<Tables: {sizes}; {len(self.warnings)} warnings>"

    def write(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write each table as NAME.csv: all of them, or none."""
        from io_formats.tables.plot_table import write_table

        with new_folder(folder, overwrite=overwrite) as draft:
            for name, frame in self.items():
                write_table(_with_written_dates(frame), draft / f"{name}.csv")


def _with_written_dates(frame: "pd.DataFrame") -> "pd.DataFrame":
    """The frame with its days as 2005-03-31, without a time."""
    import pandas as pd

    if "date" in frame and pd.api.types.is_datetime64_dtype(frame["date"]):
        days, codes = np.unique(frame["date"].to_numpy().astype("datetime64[D]"), return_inverse=True)
        frame = frame.copy(deep=False)
        frame["date"] = pd.Categorical.from_codes(codes, pd.Index(days.astype(str)))
    return frame


def crossed(index: Mapping[str, Sequence[object] | np.ndarray], columns: Mapping[str, np.ndarray]) -> "pd.DataFrame":
    """One row for each combination of the index, from arrays with an axis for each of its parts."""
    import pandas as pd

    grids = np.meshgrid(*(np.asarray(labels) for labels in index.values()), indexing="ij")
    named = {**dict(zip(index, grids, strict=True)), **columns}
    return pd.DataFrame({name: np.broadcast_to(values, grids[0].shape).ravel() for name, values in named.items()})
