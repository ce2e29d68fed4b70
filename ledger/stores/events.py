"""The `eventsourcing` application: what is stored, under which names, and how durably.

An auction is one sequence of events, whose versions are its entries' indexes. A certificate is
a sequence of its own, written in the same transaction as the entry that names it.
"""

import hashlib
import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any, ClassVar
from uuid import UUID

from eventsourcing.application import Application
from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import (
    InfrastructureFactory,
    IntegrityError,
    Mapper,
    PersistenceError,
    StoredEvent,
)
from eventsourcing.sqlite import SQLiteConnection, SQLiteConnectionPool, SQLiteFactory
from eventsourcing.utils import Environment, EnvType

from ledger.disk import open_stores
from ledger.stores import postgres
from rules.values.errors import InputError, UnavailableError

LOCK_SECONDS = 30


@dataclass(frozen=True)
class Stored:
    """Signed bytes, stored exactly as they are."""

    topic: ClassVar[str]
    originator_id: UUID
    originator_version: int
    data: bytes


class AuctionOpened(Stored):
    """An auction's first entry. It has its own topic, so that auctions can be listed."""

    topic = "bidproof.opened"


class EntryAppended(Stored):
    """Any later entry."""

    topic = "bidproof.entry"


class CertificateKept(Stored):
    """A certificate that an entry names."""

    topic = "bidproof.certificate"


class BuyersChanged(Stored):
    """A change in who may open auctions. It is the host's own note, and nobody signs it."""

    topic = "bidproof.buyers"


_TOPICS = {
    kind.topic: kind for kind in (AuctionOpened, EntryAppended, CertificateKept, BuyersChanged)
}


def sequence_id(auction: str, certificate: str = "") -> UUID:
    """The id of an auction's sequence of entries, or of one of its certificates."""
    return UUID(bytes=hashlib.sha256(f"{auction}{certificate}".encode()).digest()[:16])


class _Mapper(Mapper[UUID]):
    """Fixed topics in place of class paths, so that no row can make us import anything."""

    def to_stored_event(self, domain_event: DomainEventProtocol[UUID]) -> StoredEvent:
        assert isinstance(domain_event, Stored)
        event = domain_event
        return StoredEvent(event.originator_id, event.originator_version, event.topic, event.data)

    def to_domain_event(self, stored_event: StoredEvent) -> Stored:
        kind = _TOPICS.get(stored_event.topic)
        if kind is None or not isinstance(stored_event.state, bytes):
            raise InputError(f"the store holds a foreign row, of topic {stored_event.topic!r}")
        sequence = UUID(str(stored_event.originator_id))
        return kind(sequence, stored_event.originator_version, stored_event.state)


class _DurablePool(SQLiteConnectionPool):
    """Syncs every commit to disk, whatever default SQLite was built with."""

    def _create_connection(self) -> SQLiteConnection:
        # The library would turn on the log and leave that statement unfinished. No commit then
        # works for as long as anything, such as a profiler, keeps the library's frame alive.
        self.is_journal_mode_wal = True
        connection = super()._create_connection()
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA journal_mode=WAL").fetchall()
            cursor.execute("PRAGMA synchronous=FULL")
            cursor.execute("PRAGMA fullfsync=ON")  # or macOS leaves commits in the drive's cache
        # Text that is not UTF-8 is one auction's damage, and must not fail a query over all.
        connection._sqlite_conn.text_factory = lambda data: data.decode(errors="replace")
        return connection

    def put_connection(self, conn: SQLiteConnection) -> None:
        """A failed commit can leave its transaction open, which would block every later one."""
        try:
            if not conn.closed and conn._sqlite_conn.in_transaction:
                with closing(conn):
                    conn._sqlite_conn.rollback()
        finally:
            super().put_connection(conn)


class Events(Application[UUID]):
    """Append-only storage in a SQLite file, or in PostgreSQL by its URL."""

    name = "bidproof"

    def __init__(self, location: str) -> None:
        self.in_postgres = postgres.is_url(location)
        self.shown = "PostgreSQL" if self.in_postgres else location  # a URL may hold a password
        self._holding = ExitStack()
        with self.errors(), ExitStack() as holding:
            if self.in_postgres:
                with postgres.setting_up(location) as self._parameters:
                    super().__init__(postgres.SETTINGS)
                return
            holding.callback(open_stores.hold(Path(location)))
            try:
                super().__init__(_sqlite_settings(Path(location)))
            except (PersistenceError, sqlite3.OperationalError):
                time.sleep(0.3)  # SQLite does not wait while another process turns on its log
                super().__init__(_sqlite_settings(Path(location)))
            self._holding = holding.pop_all()

    def close(self) -> None:
        """Release the database."""
        with self._holding:
            super().close()

    def datastore(self) -> Any:
        """The library's connections."""
        return self.factory.datastore  # type: ignore[attr-defined]

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        """Our settings alone: the process's environment must not redirect or weaken the store."""
        return Environment(name, dict(env or {}))

    def construct_factory(self, env: Environment) -> InfrastructureFactory[Any]:
        """The library's factory, with durable connections."""
        factory = super().construct_factory(env)
        if isinstance(factory, SQLiteFactory):
            name = factory.datastore.pool.db_name
            factory.datastore.pool = _DurablePool(
                db_name=name, lock_timeout=LOCK_SECONDS, pool_timeout=LOCK_SECONDS, max_overflow=60
            )
        else:
            postgres.configure(factory, self._parameters)
        return factory

    def construct_mapper(self) -> Mapper[UUID]:
        """Our own."""
        return _Mapper(self.construct_transcoder())

    def record(self, events: list[Stored]) -> bool:
        """Store all of these or none. False means that another writer got there first."""
        with self.errors():
            try:
                self.save(*events)
            except IntegrityError:
                return False
        return True

    def after(self, sequence: UUID, version: int, limit: int) -> list[bytes]:
        """The stored bytes that follow a version."""
        with self.errors():
            events = list(self.events.get(sequence, gt=version, limit=limit))
        return [event.data for event in events if isinstance(event, Stored)]

    def last(self, sequence: UUID, limit: int) -> list[bytes]:
        """The stored bytes of a sequence's last events, the latest first."""
        with self.errors():
            events = list(self.events.get(sequence, desc=True, limit=limit))
        return [event.data for event in events if isinstance(event, Stored)]

    def last_row(self) -> int:
        """The number of the store's last row, over all auctions."""
        with self.errors():
            return self.recorder.max_notification_id() or 0

    def openings(self, after: int = 0) -> Iterator[bytes]:
        """Every auction's first entry after a row, oldest first. One with no bytes gives none."""
        start, size, topics = after + 1, 100, [AuctionOpened.topic]
        with self.errors():
            while True:
                try:
                    page = self.recorder.select_notifications(start, size, topics=topics)
                except (ValueError, TypeError):  # a row whose id is damaged: step up to it and over
                    start, size = start + (size == 1), 1
                    continue
                if not page:
                    return
                yield from (row.state if isinstance(row.state, bytes) else b"" for row in page)
                start = page[-1].id + 1

    @contextmanager
    def errors(self) -> Iterator[None]:
        """Turn the database's failures into ours."""
        try:
            yield
        except (PersistenceError, sqlite3.Error) as error:
            if "not a database" in str(error) or "malformed" in str(error):
                raise InputError(f"{self.shown}: is not a store, or is damaged") from None
            raise UnavailableError(f"{self.shown}: the store failed: {error}") from None


def sqlite_uri(path: PurePath) -> str:
    """SQLite takes no machine's name in a URI, so that of a UNC path goes in the URI's path."""
    rest = path.as_uri().removeprefix("file://")
    return f"file://{rest}" if rest.startswith("/") else f"file:////{rest}"


def _sqlite_settings(path: Path) -> dict[str, str]:
    return {
        "PERSISTENCE_MODULE": "eventsourcing.sqlite",
        "SQLITE_DBNAME": sqlite_uri(path.resolve()),
    }
