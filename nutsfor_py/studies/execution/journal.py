"""The finished runs of a study, on disk, so that memory stays level and an interrupted study can go on."""

import json
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from io_formats.nut.fields import Array
from io_formats.problems import NutsforError
from nutsfor_py.studies.execution.jobs import Outcome

FILE = "unfinished.sqlite"
SAVE_SECONDS = 1.0
ASIDE = "\t"  # starts the key of a run that only serves a warning, and is not counted among the study's


class Journal:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database, self._saved = database, time.monotonic()
        database.execute("CREATE TABLE IF NOT EXISTS study (record TEXT)")
        database.execute("CREATE TABLE IF NOT EXISTS runs (key TEXT PRIMARY KEY, shape, messages, data)")

    @property
    def record(self) -> Any:
        """That of the study whose runs these are; None if there are none."""
        found = self._database.execute("SELECT record FROM study WHERE EXISTS (SELECT 1 FROM runs)").fetchone()
        return found and json.loads(found[0])

    def begin(self, record: Any) -> None:
        """Forget any earlier runs."""
        self._database.execute("DELETE FROM runs")
        self._database.execute("DELETE FROM study")
        self._database.execute("INSERT INTO study VALUES (?)", [json.dumps(record)])
        self._database.commit()

    def put(self, key: str, outcome: Outcome) -> None:
        values = outcome.values
        shape, data = (None, None) if values is None else (json.dumps(values.shape), values.astype("<f8").tobytes())
        row = key, shape, json.dumps(outcome.messages), data
        self._database.execute("INSERT OR IGNORE INTO runs VALUES (?, ?, ?, ?)", row)
        if time.monotonic() - self._saved >= SAVE_SECONDS:
            self._database.commit()
            self._saved = time.monotonic()

    def get(self, key: str) -> Outcome | None:
        found = self._database.execute("SELECT shape, messages, data FROM runs WHERE key = ?", [key]).fetchone()
        if found is None:
            return None
        shape, messages, data = found
        return Outcome(shape and np.frombuffer(data, "<f8").reshape(json.loads(shape)), tuple(json.loads(messages)))

    def pieces(self, prefix: str, start: int, length: int) -> Iterator[Array]:
        """Some of the flattened values of each successful run whose key starts so."""
        query = "SELECT substr(data, ?, ?) FROM runs WHERE instr(key, ?) = 1 AND shape NOT NULL ORDER BY rowid"
        for (data,) in self._database.execute(query, [8 * start + 1, 8 * length, prefix]):
            yield np.frombuffer(data, "<f8")

    def warnings(self) -> Iterator[tuple[str, list[str]]]:
        """The key and the warnings of each successful run."""
        query = "SELECT key, messages FROM runs WHERE shape NOT NULL AND instr(key, ?) != 1 ORDER BY rowid"
        for key, messages in self._database.execute(query, [ASIDE]):
            yield key, json.loads(messages)

    def failures(self) -> Iterator[tuple[str, str]]:
        query = "SELECT key, messages FROM runs WHERE shape ISNULL AND instr(key, ?) != 1 ORDER BY rowid"
        for key, messages in self._database.execute(query, [ASIDE]):
            yield key, json.loads(messages)[0]

    def counts(self) -> tuple[int, int]:
        """Of all runs, and of those that failed."""
        query = "SELECT count(*), count(*) - count(shape) FROM runs WHERE instr(key, ?) != 1"
        return self._database.execute(query, [ASIDE]).fetchone()


@contextmanager
def opened(folder: Path) -> Iterator[Journal]:
    """A folder's journal, for this process alone. It is removed if the block ends well, or if it holds no run."""
    path = folder / FILE
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, timeout=0.5)) as database:
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            database.execute("BEGIN EXCLUSIVE")
            journal = Journal(database)
            try:
                yield journal
            except BaseException:
                with suppress(sqlite3.Error):
                    database.commit()
                    if journal.record is None:
                        database.close()
                        path.unlink(missing_ok=True)
                raise
    except sqlite3.Error as error:
        raise NutsforError(_explained(error, path)) from None
    path.unlink(missing_ok=True)


def _explained(error: sqlite3.Error, path: Path) -> str:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith("SQLITE_BUSY"):
        return f"Another study is running in {path.parent}. Wait for it to end, or choose another folder."
    if name.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT", "SQLITE_ERROR")):
        return f"{path} is damaged, or is not a study's. Delete it to start the study afresh."
    return f"Could not write {path}: {error}. Free some space or choose another folder, and give the command again."
