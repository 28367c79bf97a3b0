"""The rows of a sweep in SQLite. Each is one transaction, which a kill cannot tear or double."""

import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np

from vanecycle.solvers.errors import InputError
from vanecycle.studies.sweep.solving import MISHAP, Row

FORMAT = 1
_SETUP = """
PRAGMA locking_mode = EXCLUSIVE;
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
PRAGMA cache_size = -256;
CREATE TABLE IF NOT EXISTS sweep (format INTEGER, identity TEXT);
CREATE TABLE IF NOT EXISTS points (
    number INTEGER PRIMARY KEY, outputs BLOB, failure TEXT, warning TEXT
);
"""


class Store:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def add(self, row: Row) -> None:
        outputs = np.array(row.outputs, dtype="<f8").tobytes()
        record = row.number, outputs, row.failure, row.warning
        self._database.execute("INSERT OR IGNORE INTO points VALUES (?, ?, ?, ?)", record)

    def rows(self) -> Iterator[Row]:
        for number, outputs, *notes in self._database.execute("SELECT * FROM points"):
            yield Row(number, tuple(np.frombuffer(outputs, dtype="<f8")), *notes)


@contextmanager
def open_store(path: Path | None, identity: Mapping[str, str]) -> Iterator[Store]:
    """In memory if there is no `path`. A file of a sweep with another `identity` is refused."""
    try:
        with closing(sqlite3.connect(path or ":memory:", 0.5, isolation_level=None)) as database:
            database.executescript(_SETUP)
            _claim(database, path, identity)
            yield Store(database)
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorname", "") == "SQLITE_BUSY":
            raise InputError(f"{path} is in use by another sweep. Wait for it to end.") from None
        raise InputError(f"{path} cannot hold the sweep: {error}. Choose another folder.") from None


def _claim(database: sqlite3.Connection, path: Path | None, identity: Mapping[str, str]) -> None:
    stored = database.execute("SELECT format, identity FROM sweep").fetchone()
    if stored and stored[0] != FORMAT:
        raise InputError(f"{path} has format {stored[0]}, not {FORMAT}. Upgrade vanecycle.")
    if stored and database.execute("SELECT 1 FROM points").fetchone():
        before = json.loads(stored[1])
        changed = [key for key in {**identity, **before} if before.get(key) != identity.get(key)]
        if changed:
            raise InputError(
                f"{path} holds a different sweep: {', '.join(changed[:6])} changed. Undo that to "
                "resume it, or choose another folder, or delete this file to begin again."
            )
    database.execute("DELETE FROM points WHERE failure LIKE ?", [f"{MISHAP} %"])
    record = FORMAT, json.dumps(identity)
    database.execute(
        "INSERT OR REPLACE INTO sweep (rowid, format, identity) VALUES (1, ?, ?)", record
    )
