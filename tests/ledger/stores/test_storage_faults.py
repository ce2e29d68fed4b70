"""Each call to storage fails in turn, before and after it takes effect."""

import errno
import os
import sqlite3
from contextlib import closing, suppress
from itertools import count
from pathlib import Path

import pytest
from eventsourcing.sqlite import SQLiteConnection, SQLiteCursor

from ledger.auditing.audit import audit
from ledger.disk.files import write_file
from ledger.stores.store import Store
from rules.values.errors import InputError, UnavailableError
from tests.stories import START, Story, key_of

SQL = [
    (SQLiteCursor, "execute"),
    (SQLiteCursor, "executemany"),
    (SQLiteCursor, "fetchall"),
    (SQLiteConnection, "commit"),
    (SQLiteConnection, "rollback"),
]
FILES = [(os, "open"), (os, "fsync"), (os, "link"), (Path, "replace")]


class Faults:
    """Fails `length` calls in a row, from the one numbered `at`."""

    def __init__(self, monkeypatch, calls, error, *, after, length=1):
        self.error, self.after, self.length = error, after, length
        self.arm(None)
        for owner, name in calls:
            monkeypatch.setattr(owner, name, self.wrapped(getattr(owner, name)))

    def arm(self, at):
        self.at, self.calls, self.fired = at, 0, False

    def wrapped(self, real):
        def call(*given, **named):
            self.calls += 1
            if self.at is None or not self.at <= self.calls < self.at + self.length:
                return real(*given, **named)
            self.fired = True
            if self.after:
                real(*given, **named)
            raise self.error()

        return call


def committed(path):
    """What another reader finds, by plain SQL."""
    with closing(sqlite3.connect(path)) as database:
        rows = database.execute("SELECT state FROM stored_events ORDER BY rowid").fetchall()
    return [state for (state,) in rows]


def sql_faults(monkeypatch, after, length):
    def error():
        return sqlite3.OperationalError("disk I/O error")

    return Faults(monkeypatch, SQL, error, after=after, length=length)


@pytest.mark.parametrize("length", [1, 2])
@pytest.mark.parametrize("after", [False, True])
def test_a_receipt_is_only_ever_for_a_committed_entry(tmp_path, monkeypatch, after, length):
    story, faults = Story().admit("acme").bid("acme"), sql_faults(monkeypatch, after, length)
    for at in count(1):
        faults.arm(None)
        path = tmp_path / f"{at}.db"
        with closing(Store(str(path), key_of("host"), clock=lambda: START)) as store:
            faults.arm(at)
            for size, record in enumerate(story.records, 1):
                receipt = None
                for _ in range(length + 1):
                    with suppress(UnavailableError):
                        receipt = receipt or store.append(record.signed)
                    assert committed(path) in (story.lines[: size - 1], story.lines[:size])
                assert receipt == record and committed(path) == story.lines[:size], at
            fired = faults.fired
            faults.arm(None)
            assert store.chain(story.state.auction) == story.chain
        assert audit(committed(path), lambda _: None).fault is None
        if not fired:
            break
    assert at > 4 * len(story.records)


@pytest.mark.parametrize("after", [False, True])
def test_an_import_stores_all_or_nothing(tmp_path, monkeypatch, after):
    story, faults = Story().admit("acme"), sql_faults(monkeypatch, after, 1)
    whole, certificates = [*story.lines, b"proof"], {"a" * 64: b"proof"}
    for at in count(1):
        path = tmp_path / f"{at}.db"
        with closing(Store(str(path), key_of("host"))) as store:
            faults.arm(at)
            with suppress(UnavailableError):
                store.adopt(story.records, certificates)
            fired = faults.fired
            faults.arm(None)
            assert committed(path) in ([], whole)
            store.adopt(story.records, certificates)
            assert committed(path) == whole, at
        if not fired:
            break
    assert at > 6


@pytest.mark.parametrize("old", [b"old", None])
@pytest.mark.parametrize("after", [False, True])
def test_a_file_is_written_whole_or_not_at_all(tmp_path, monkeypatch, after, old):
    faults = Faults(monkeypatch, FILES, lambda: OSError(errno.EIO, "failed"), after=after)
    for at in count(1):
        path = tmp_path / str(at)
        if old:
            path.write_bytes(old)
        faults.arm(at)
        allowed = [b"new"]
        try:
            write_file(path, b"new", overwrite=bool(old))
        except InputError:
            allowed.append(old)
        assert (path.read_bytes() if path.exists() else None) in allowed
        assert not list(tmp_path.glob(".*"))
        if not faults.fired:
            break
    assert at > 4
