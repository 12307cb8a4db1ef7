"""The tidy table as a CSV or Parquet file."""

from collections.abc import Sequence
from pathlib import Path

from io_formats.problems import NutsforError
from io_formats.safe_write import StrPath, check_free, new_file
from nutsfor_py.results.result import Result

FORMAT_VERSION = "1"
_SUFFIXES = (".csv", ".parquet")


def check_export_path(path: StrPath, *, overwrite: bool) -> None:
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise NutsforError(f"{path} has to end in {' or '.join(_SUFFIXES)}, which chooses the format.")
    check_free(path, overwrite=overwrite)


def export(result: Result, path: StrPath, names: Sequence[str] = (), *, overwrite: bool = False) -> int:
    """Write date, layer, variable, unit and value, a piece at a time, and give the number of rows."""
    import pyarrow as pa
    from pyarrow import csv, parquet

    from nutsfor_py.results.frames import tidy_pieces

    check_export_path(path, overwrite=overwrite)
    types = {
        "date": pa.date32(),
        "layer": pa.int32(),
        "variable": pa.string(),
        "unit": pa.string(),
        "value": pa.float64(),
    }
    schema = pa.schema(types, {"nutsfor.format_version": FORMAT_VERSION, "nutsfor.site": result.site_name})
    rows = 0
    with new_file(path, overwrite=overwrite) as draft, draft.open("wb") as file:
        is_csv = draft.suffix.lower() == ".csv"
        with (csv.CSVWriter if is_csv else parquet.ParquetWriter)(file, schema) as writer:
            for piece in tidy_pieces(result, names):
                writer.write_table(pa.table([pa.array(piece[name]).cast(types[name]) for name in types], schema=schema))
                rows += len(piece)
    return rows
