"""The tidy table as a CSV or Parquet file."""

from collections.abc import Sequence
from pathlib import Path

from io_formats.problems import NutsforError
from io_formats.writing.safe_write import StrPath, check_free, new_file
from nutsfor_py.results.result import Result, chosen_rows
from nutsfor_py.results.variables import ALL_TABLES, UnknownNameError, find_variable

FORMAT_VERSION = "1"
_SUFFIXES = (".csv", ".parquet")


def check_export(path: StrPath, names: Sequence[str], *, overwrite: bool) -> None:
    """Refuse, before any work, what could not be exported."""
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise NutsforError(f"{path} has to end in {' or '.join(_SUFFIXES)}, which chooses the format.")
    check_free(path, overwrite=overwrite)
    for name in names:
        if "." in name:
            find_variable(name)
        elif name not in ALL_TABLES:
            raise UnknownNameError(f'There is no table "{name}". The tables are: {", ".join(ALL_TABLES)}.')


def export(result: Result, path: StrPath, names: Sequence[str] = (), *, overwrite: bool = False) -> int:
    """Write date, layer, variable, unit and value as CSV or Parquet, and give the number of rows.

    `names` are tables or variables, such as "solution" or "solution.Ca"; without any, all are written.
    """
    import pyarrow as pa
    from pyarrow import csv, parquet

    from nutsfor_py.results.frames import tidy_pieces

    names = [names] if isinstance(names, str) else names
    check_export(path, names, overwrite=overwrite)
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
            for piece in tidy_pieces(chosen_rows(result, names)):
                columns = {name: pa.array(piece[name]).cast(types[name]) for name in types}
                single = columns["value"].cast(pa.float32(), safe=False)
                if is_csv and single.cast(pa.float64()).equals(columns["value"]):  # 0.27, not 0.27000001072883606
                    columns["value"] = single.cast(pa.string()).cast(pa.float64())
                writer.write_table(pa.table(columns, schema=schema))
                rows += len(piece)
    return rows
