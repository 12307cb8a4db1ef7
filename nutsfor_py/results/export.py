"""The tidy table as a CSV or Parquet file."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

import numpy as np

from io_formats.output.columns import Column, Table
from io_formats.output.rows import Rows
from io_formats.problems import NutsforError
from io_formats.writing.safe_write import StrPath, check_free, new_file
from nutsfor_py.results.result import Result, chosen_rows
from nutsfor_py.results.variables import ALL_TABLES, UnknownNameError, find_variable

FORMAT_VERSION = "1"
_SUFFIXES = (".csv", ".parquet")

Chosen = tuple[Table, list[Column], Rows]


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
    return export_spans([result], path, [names] if isinstance(names, str) else names, overwrite=overwrite)


def export_spans(spans: Iterable[Result], path: StrPath, names: Sequence[str], *, overwrite: bool) -> int:
    """As `export`, from the successive spans of a run. None is kept, so the run's length costs no memory."""
    import pyarrow as pa
    from pyarrow import csv, parquet

    from nutsfor_py.results.frames import tidy_pieces

    check_export(path, names, overwrite=overwrite)
    types = {
        "date": pa.date32(),
        "layer": pa.int32(),
        "variable": pa.string(),
        "unit": pa.string(),
        "value": pa.float64(),
    }
    rows = 0
    with new_file(path, overwrite=overwrite) as draft, draft.open("wb") as file, ExitStack() as stack:
        site_name, chosen = _by_table(spans, names, stack)
        schema = pa.schema(types, {"nutsfor.format_version": FORMAT_VERSION, "nutsfor.site": site_name})
        is_csv = draft.suffix.lower() == ".csv"
        with (csv.CSVWriter if is_csv else parquet.ParquetWriter)(file, schema) as writer:
            for piece in tidy_pieces(chosen):
                columns = {name: pa.array(piece[name]).cast(types[name]) for name in types}
                single = columns["value"].cast(pa.float32(), safe=False)
                if is_csv and single.cast(pa.float64()).equals(columns["value"]):  # 0.27, not 0.27000001072883606
                    columns["value"] = single.cast(pa.string()).cast(pa.float64())
                writer.write_table(pa.table(columns, schema=schema))
                rows += len(piece)
    return rows


def _by_table(spans: Iterable[Result], names: Sequence[str], stack: ExitStack) -> tuple[str, Iterator[Chosen]]:
    """The site's name, and the chosen rows table by table. All spans but the last wait in temporary files."""
    waiting: dict[str, IO[bytes]] = {}
    last: list[Chosen] = []
    earlier = 0
    for span in spans:
        earlier += bool(last)
        for table, _, rows in last:
            if table.name not in waiting:
                waiting[table.name] = stack.enter_context(TemporaryFile(prefix="nutsfor-"))  # noqa: SIM115
            for array in rows:
                np.save(waiting[table.name], array)
        site_name, last = span.site_name, chosen_rows(span, names)

    def in_order() -> Iterator[Chosen]:
        for table, columns, rows in last:
            if earlier and table.step != "run":  # of which the last span's is the whole run's
                waiting[table.name].seek(0)
                for _ in range(earlier):
                    yield table, columns, Rows(np.load(waiting[table.name]), np.load(waiting[table.name]))
            yield table, columns, rows

    return site_name, in_order()
