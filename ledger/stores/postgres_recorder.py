"""The PostgreSQL recorder. It needs psycopg, so only the settings name it."""

from collections.abc import Iterator, Sequence
from typing import Any

from eventsourcing.persistence import StoredEvent
from eventsourcing.postgres import PostgresApplicationRecorder

_INSERT = """
    INSERT INTO public.bidproof_events (originator_id, originator_version, topic, state)
    SELECT * FROM unnest(%b::uuid[], %b::bigint[], %b::text[], %b::bytea[])
    RETURNING notification_id"""
_STATEMENT_BYTES = 256 * 2**20  # PostgreSQL takes no message of 1 GB


class DirectRecorder(PostgresApplicationRecorder):
    """Inserts in one statement, which is its own transaction, or a huge import in several.

    The library's own insert goes through a psycopg pipeline, which waits for ever on a large
    row, and under a table lock, which would let one certificate stall every auction. That lock
    only keeps notification ids in commit order, and nothing here relies on that: an auction's
    order comes from its unique versions.
    """

    def insert_events(self, stored_events: Sequence[StoredEvent], **_: Any) -> Sequence[int]:
        """All or none."""
        batches, ids = list(_batches(stored_events)), []
        store = self.datastore
        with store.transaction(commit=True) if len(batches) > 1 else store.cursor() as cursor:
            for batch in batches:
                rows = ((e.originator_id, e.originator_version, e.topic, e.state) for e in batch)
                cursor.execute(_INSERT, [list(column) for column in zip(*rows, strict=True)])
                ids += [row["notification_id"] for row in cursor.fetchall()]
        return ids


def _batches(events: Sequence[StoredEvent]) -> Iterator[Sequence[StoredEvent]]:
    start = size = 0
    for index, event in enumerate(events):
        if size and size + len(event.state) > _STATEMENT_BYTES:
            yield events[start:index]
            start, size = index, 0
        size += len(event.state)
    yield events[start:]
