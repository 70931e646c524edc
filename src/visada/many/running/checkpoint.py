"""The file in which a run over many sites keeps its work, so that memory need not and a rerun can resume.

It is an SQLite database, whose transactions leave it whole however the process ends. It holds JSON and
compressed bytes, never code. docs/reference/many-sites.md has the format; a change needs a new `FORMAT`,
and a reader for the old one.
"""

import json
import os
import sqlite3
import weakref
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeAlias

from visada.errors import InputError, OutputError

FORMAT = 1

FileName: TypeAlias = str | os.PathLike[str]

_APPLICATION_ID = int.from_bytes(b"Visa")
_TABLES = (
    "parameters (name TEXT PRIMARY KEY, value TEXT)",
    "sites (site INTEGER PRIMARY KEY, record TEXT)",
    "masks (site INTEGER PRIMARY KEY, cells BLOB)",
    "tiles (row INTEGER, col INTEGER, cells BLOB, PRIMARY KEY (row, col))",
)
_WORK = ("sites", "masks", "tiles")
_START_OVER = "delete it to start afresh, or name another --checkpoint"


def compressed(cells: bytes) -> bytes:
    """Cells as a checkpoint takes them. This is apart from storing them so that any thread can do it."""
    return zlib.compress(cells, 1)


def as_checkpoint_path(name: object) -> Path:
    """Check the `checkpoint` option."""
    if not isinstance(name, str | os.PathLike) or not str(name) or "\0" in str(name):
        raise InputError(f"checkpoint is {name!r}: give a file's name, such as run.checkpoint")
    return Path(os.path.expanduser(name)).absolute()  # noqa: PTH111 (pathlib raises on "~run")


class Checkpoint:
    """The sites that are done, and the tiles of their common map.

    It is locked against other runs until `release`. Without a name it is a nameless temporary file, which
    the system removes. An existing file must have been made under the same `parameters`; whatever follows
    a ``#`` in their values is not shown to people.
    """

    def __init__(self, name: FileName | None, parameters: Mapping[str, str]) -> None:
        self.path = None if name is None else as_checkpoint_path(name)
        self._label = "the run's temporary file" if name is None else f"the checkpoint {name}"
        # SQLite would take a file of one byte for an empty database.
        if self.path and os.path.isfile(self.path) and self.path.stat().st_size == 1:  # noqa: PTH113 (never raises)
            raise self._foreign()
        with self._explained():
            self._database = sqlite3.connect(
                self.path or "", timeout=0.5, isolation_level=None, check_same_thread=False
            )
        self.close = weakref.finalize(self, self._database.close)
        try:
            self._ask("PRAGMA locking_mode = EXCLUSIVE")
            self._ask("BEGIN EXCLUSIVE")
            self._check_format()
            self._check_parameters(parameters)
            self.commit()
        except BaseException:
            self.close()
            raise

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy holds the same work in a temporary file of its own."""
        return Checkpoint, (None, {}), {name: self._ask(f"SELECT * FROM {name}") for name in _WORK}

    def __setstate__(self, tables: Mapping[str, list[Any]]) -> None:
        for name, rows in tables.items():
            for row in rows:
                self._ask(f"INSERT INTO {name} VALUES ({', '.join('?' * len(row))})", *row)

    def _check_format(self) -> None:
        if not self._ask("SELECT name FROM sqlite_master"):
            self._ask(f"PRAGMA application_id = {_APPLICATION_ID}")
            self._ask(f"PRAGMA user_version = {FORMAT}")
            for table in _TABLES:
                self._ask(f"CREATE TABLE {table}")
        if self._ask("PRAGMA application_id") != [(_APPLICATION_ID,)]:
            raise self._foreign()
        if (found := self._ask("PRAGMA user_version")[0][0]) != FORMAT:
            raise InputError(
                f"{self._label} is in format {found}, and this Visada reads format {FORMAT}: "
                f"upgrade Visada, {_START_OVER}"
            )

    def _check_parameters(self, parameters: Mapping[str, str]) -> None:
        if self._is_empty():
            self._ask("DELETE FROM parameters")
            for pair in parameters.items():
                self._ask("INSERT INTO parameters VALUES (?, ?)", *pair)
        stored = dict(self._ask("SELECT name, value FROM parameters"))
        for name in {**parameters, **stored}:
            if stored.get(name) != parameters.get(name):
                then, now = (each.get(name, "not given").partition("#")[0] for each in (stored, parameters))
                change = f"was {then} and is now {now}" if then and now and then != now else "has changed"
                raise InputError(
                    f"{self._label} is of a run with other parameters ({name} {change}): "
                    f"put that back to resume, {_START_OVER}"
                )

    def _is_empty(self) -> bool:
        return not self._ask("SELECT site FROM sites LIMIT 1")

    def done(self) -> list[int]:
        """The indices of the sites that are done, in order."""
        return [index for (index,) in self._ask("SELECT site FROM sites ORDER BY site")]

    def add(self, index: int, record: Mapping[str, Any], mask: bytes) -> None:
        """Note a site as done. `mask` is `compressed`."""
        text = json.dumps(record, default=lambda number: number.item())
        self._ask("INSERT INTO sites VALUES (?, ?)", index, text)
        self._ask("INSERT INTO masks VALUES (?, ?)", index, mask)

    def record(self, index: int) -> Any:
        """What was noted of a site."""
        with self._explained():
            return json.loads(self._ask("SELECT record FROM sites WHERE site = ?", index)[0][0])

    def mask(self, index: int) -> bytes:
        """A site's mask."""
        with self._explained():
            return zlib.decompress(self._ask("SELECT cells FROM masks WHERE site = ?", index)[0][0])

    def tile_keys(self) -> list[tuple[int, int]]:
        """The row and column of every tile."""
        return self._ask("SELECT row, col FROM tiles")

    def put_tile(self, key: tuple[int, int], cells: bytes) -> None:
        """Keep a tile, which is `compressed`."""
        self._ask("REPLACE INTO tiles VALUES (?, ?, ?)", *key, cells)

    def tile(self, key: tuple[int, int]) -> bytes:
        """A tile's cells."""
        with self._explained():
            return zlib.decompress(self._ask("SELECT cells FROM tiles WHERE row = ? AND col = ?", *key)[0][0])

    def commit(self) -> None:
        """Make all changes so far last, or if the process dies meanwhile, none of them."""
        self._ask("COMMIT")
        self._ask("BEGIN")

    def release(self) -> None:
        """Let other runs open the file. It can still be read."""
        self._ask("COMMIT")
        self._ask("PRAGMA locking_mode = NORMAL")
        self._is_empty()  # the lock goes at the next read

    def abandon(self) -> None:
        """Close, without what is not committed. A file that holds no work is removed."""
        is_empty = False
        with suppress(InputError, OutputError, sqlite3.Error):
            self._database.rollback()
            is_empty = self._is_empty()
        self.close()
        if is_empty and self.path:
            self.path.unlink(missing_ok=True)

    def _ask(self, statement: str, *values: Any) -> list[Any]:
        with self._explained():
            return self._database.execute(statement, values).fetchall()

    def _foreign(self) -> InputError:
        return InputError(f"{self._label} is some other kind of file: name another --checkpoint")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.DatabaseError, zlib.error, json.JSONDecodeError, IndexError) as error:
            code = getattr(error, "sqlite_errorname", "SQLITE_CORRUPT")
            if code == "SQLITE_NOTADB":
                raise self._foreign() from None
            if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
                raise InputError(f"{self._label} is in use by another run: wait for it, or stop it") from None
            if code.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY")):
                raise InputError(f"cannot write {self._label}: choose another folder or name") from None
            if code.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
                raise OutputError(f"cannot write {self._label}: {error}") from error
            raise InputError(f"{self._label} is damaged ({error}): {_START_OVER}") from error
