"""Connections and transactions, and all that differs between PostgreSQL and SQLite."""

import json
import os
import shutil
import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import UTC, datetime
from functools import cache, partial
from pathlib import Path
from typing import Any

from sqlalchemy import (
    URL,
    Column,
    ColumnElement,
    Connection,
    Engine,
    Insert,
    LargeBinary,
    Row,
    Table,
    cast,
    create_engine,
    event,
    exc,
    func,
    inspect,
    select,
    text,
)
from sqlalchemy.dialects import postgresql, sqlite

from cellform._jobs.column_types import Moment, set_narrow_codec
from cellform._jobs.errors import NotFoundError, UnavailableError, WriteRefusedError
from cellform._jobs.private_files import make_file_private, make_folder
from cellform._jobs.tables import SCHEMA_REVISION
from cellform._model.limits import MAX_BYTES

Record = Row[*tuple[Any, ...]]

# A process that freezes in mid-transaction must not keep its row locks. Nothing is set for the session, which a pooler
# such as PgBouncer hands on to other programs; psycopg2 would do so at each ping if it had an isolation level.
_BEGIN_WRITING = "SET TRANSACTION ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '15s'"
_DISK_FULL = "The database's disk is full, or refuses writes."
_FULL_SECONDS = 30  # for which one such failure is remembered
_SQLITE_PATIENCE = 30  # seconds, for another process's lock
_CLOCK = select(func.clock_timestamp(type_=Moment()))
_NOUNS = {"problems": "problem", "jobs": "job", "batches": "batch", "deliveries": "delivery"}


class Transaction:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.execute = connection.execute
        self.scalar = connection.scalar
        self._on_postgresql = connection.dialect.name == "postgresql"
        self._now: datetime | None = None

    # Not a cached_property: Python 3.11 gives all instances one lock, so a wait here would stop every transaction.
    @property
    def now(self) -> datetime:
        """The database's clock, read once, since the hosts' clocks may differ."""
        if self._now is None:
            self._now = self.execute(_CLOCK).scalar_one() if self._on_postgresql else datetime.now(UTC)
        return self._now

    def lock(self, name: str) -> None:
        """Wait for every other transaction that holds this name. SQLite has only one writer anyway."""
        if self._on_postgresql:
            self.execute(select(func.pg_advisory_xact_lock(zlib.crc32(f"cellform {name}".encode()))))

    def put(self, table: Table, row: dict[str, Any]) -> None:
        """Insert the row, or replace the one with its key."""
        self.execute(_upsert(table, self._on_postgresql, adds=False), row)

    def add(self, table: Table, rows: list[dict[str, Any]]) -> None:
        """Insert each row, or add its numbers to the one with its key."""
        self.execute(_upsert(table, self._on_postgresql, adds=True), rows)

    def size_of(self, column: Column[str]) -> ColumnElement[int]:
        """In bytes. PostgreSQL knows it without reading the text."""
        return func.octet_length(column) if self._on_postgresql else func.length(cast(column, LargeBinary))

    def find(self, table: Table, owner: str, row_id: str, *columns: Any) -> Record:
        """The owner's row with this id, or just some columns of it."""
        query = select(*columns or [table]).where(table.c.id == row_id, table.c.owner == owner)
        if (row := self.execute(query).first()) is None:
            raise not_found(table, row_id)
        return row


@cache  # building takes longer than running
def _upsert(table: Table, on_postgresql: bool, *, adds: bool) -> Insert:
    insert = postgresql.insert(table) if on_postgresql else sqlite.insert(table)
    new = {column: insert.excluded[column.name] for column in table.c if not column.primary_key}
    changes = {column: column + value for column, value in new.items()} if adds else new
    return insert.on_conflict_do_update(index_elements=table.primary_key, set_=changes)


def not_found(table: Table, row_id: str) -> NotFoundError:
    return NotFoundError(f"There is no {_NOUNS[table.name]} with the id {row_id!r}.")


class Database:
    def __init__(self, url: URL) -> None:
        self._on_sqlite = url.drivername == "sqlite"
        self.engine = _sqlite_engine(url) if self._on_sqlite else _postgresql_engine(url)
        self._full_until = 0.0

    def read(self) -> AbstractContextManager[Transaction]:
        return self._transaction(writes=False)

    def write(self) -> AbstractContextManager[Transaction]:
        return self._transaction(writes=True)

    @contextmanager
    def _transaction(self, *, writes: bool) -> Iterator[Transaction]:
        try:
            with self.engine.begin() as connection:
                if writes and self._on_sqlite:
                    # A reader that turns into a writer fails at once if it has been overtaken; this one waits.
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                elif writes:
                    connection.exec_driver_sql(_BEGIN_WRITING)
                yield Transaction(connection)
        except exc.TimeoutError as error:
            raise UnavailableError("Every connection to the database is busy.") from error
        except exc.DBAPIError as error:
            if (unavailable := _diagnosis(error)) is None:
                raise
            if str(unavailable) == _DISK_FULL:
                self._full_until = time.monotonic() + _FULL_SECONDS
            raise unavailable from error.orig

    def lack_of_room(self) -> str | None:
        """A sentence, if a write has lately failed for a full disk, or the next is likely to."""
        if time.monotonic() < self._full_until:
            return _DISK_FULL
        if self._on_sqlite and shutil.disk_usage(Path(self.engine.url.database or "").parent).free < MAX_BYTES:
            return f"The database's disk has less than {MAX_BYTES // 2**20} MB free."
        return None

    def check_schema(self) -> None:
        """Raise UnavailableError unless the database answers and has this release's schema."""
        with self.read() as tx:
            migrated = inspect(tx.connection).has_table("alembic_version")
            found = tx.scalar(text("SELECT version_num FROM alembic_version")) if migrated else None
        if found != SCHEMA_REVISION:
            advice = "Upgrade cellform." if found and found > SCHEMA_REVISION else "Run `cellform migrate`."
            raise UnavailableError(
                f"The database has {f'schema {found}' if found else 'no schema'}, "
                f"and this release needs {SCHEMA_REVISION}. {advice}"
            )


def _diagnosis(error: exc.DBAPIError) -> UnavailableError | None:
    """None where the fault is cellform's own."""
    # PostgreSQL's SQLSTATE, or SQLite's name for the error without its detail.
    code = getattr(error.orig, "pgcode", None) or "_".join(getattr(error.orig, "sqlite_errorname", "").split("_")[:2])
    if code in ("42P01", "42703"):
        return UnavailableError("The database is not up to date. Run `cellform migrate`.")
    if code in ("25006", "SQLITE_READONLY"):
        return WriteRefusedError("read_only", "The database is read-only.")
    if code in ("42501", "3F000"):
        return WriteRefusedError(
            "read_only",
            "The database's user lacks a right. It must own cellform's tables, and needs "
            "`GRANT USAGE, CREATE ON SCHEMA public TO its_name` to make them.",
        )
    if code in ("53100", "SQLITE_FULL", "SQLITE_IOERR"):
        return WriteRefusedError("disk_full", _DISK_FULL)
    out_of_reach = error.connection_invalidated or isinstance(error, exc.OperationalError | exc.InterfaceError)
    if out_of_reach or type(error.orig) is sqlite3.DatabaseError:
        return UnavailableError("The database cannot be reached.")
    return None


def _engine(url: URL, **options: Any) -> Engine:
    return create_engine(
        url,
        hide_parameters=True,  # they hold webhook secrets
        json_serializer=partial(json.dumps, separators=(",", ":")),  # in ASCII, which every encoding holds
        pool_size=8,
        max_overflow=4,
        pool_timeout=10,
        **options,
    )


def _sqlite_engine(url: URL) -> Engine:
    path = Path(url.database or "")
    with suppress(OSError):  # if this fails, connecting says so
        make_folder(path.parent)
        path.touch(mode=0o600, exist_ok=False)
    # A restored copy may be open to all. SQLite gives the other two the file's mode, but only as it makes them.
    for suffix in ("", "-wal", "-shm"):
        make_file_private(Path(f"{os.path.realpath(path)}{suffix}"))
    engine = _engine(url, connect_args={"isolation_level": None, "timeout": _SQLITE_PATIENCE})

    @event.listens_for(engine, "connect")
    def _prepare(connection: Any, record: Any) -> None:
        _use_wal(connection)
        for pragma in ("synchronous = FULL", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _use_wal(connection: sqlite3.Connection) -> None:
    """Of two processes that switch a new file at once, SQLite refuses one without waiting."""
    deadline = time.monotonic() + _SQLITE_PATIENCE
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorname != "SQLITE_BUSY" or time.monotonic() > deadline:
                raise
            time.sleep(0.02)


def _postgresql_engine(url: URL) -> Engine:
    from psycopg2.extensions import encodings

    # Notice a host that has vanished within seconds, where TCP alone takes a quarter of an hour.
    patience = {"connect_timeout": 3, "keepalives_idle": 5, "keepalives_interval": 2, "tcp_user_timeout": 15_000}
    arguments = {name: value for name, value in patience.items() if name not in url.query}
    engine = _engine(url, pool_pre_ping=True, connect_args=arguments | {"client_encoding": "utf8"})

    @event.listens_for(engine, "connect")
    def _note_encoding(connection: Any, record: Any) -> None:
        # SQL_ASCII stores the bytes that it is given.
        if (encoding := connection.get_parameter_status("server_encoding")) not in ("UTF8", "SQL_ASCII"):
            set_narrow_codec(engine.dialect, encodings.get(encoding, "ascii"))

    return engine
