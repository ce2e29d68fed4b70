"""Nothing but SQLite opens a store, whatever its path is given as."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import pytest

import bidproof
from ledger.chain.keys import read_public
from ledger.disk.files import opened, write_file
from ledger.stores.nonces import Nonces
from ledger.stores.store import Store
from tests.conftest import needs
from tests.stories import key_of, terms

COUNT = """
import sqlite3, sys
database = sqlite3.connect(sys.argv[1])
print(*database.execute("SELECT count(*) FROM stored_events").fetchone())
database.close()
"""
SLIPS = [
    bidproof.read_scenario,
    bidproof.audit,
    bidproof.verify,
    bidproof.Key.load,
    lambda path: read_public(str(path)),
    lambda path: key_of("buyer").save(path),
    lambda path: write_file(path, b"a report"),
]


def seen_by_another_process(path):
    return int(subprocess.check_output([sys.executable, "-I", "-S", "-c", COUNT, path]))


def locks():
    """By open file: /proc/locks is read in pieces, which shift as other processes take locks."""
    held = set()
    for about in Path("/proc/self/fdinfo").iterdir():
        with suppress(FileNotFoundError):
            lines = (line.split() for line in about.read_text().splitlines())
            held |= {tuple(line[2:]) for line in lines if line[:1] == ["lock:"]}
    return held


def test_a_second_connection_loses_no_receipt(tmp_path):
    path = tmp_path / "store.db"
    with bidproof.connect(path) as host:
        buyer = host.open(terms(), key_of("buyer"))
        bidproof.connect(path).close()
        assert seen_by_another_process(path) == 1
        assert buyer.admit("acme", key_of("acme").public).entry == 2
        assert seen_by_another_process(path) == 2


@pytest.mark.parametrize("link", [None, os.link, os.symlink])
def test_a_store_given_as_any_other_file_is_refused_and_keeps_its_locks(tmp_path, link):
    needs(Path("/proc/locks").exists(), "needs Linux's list of locks")
    with (
        closing(Store(str(tmp_path / "store.db"), key_of("host"))) as store,
        closing(Nonces(store.events)) as nonces,
    ):
        assert nonces.use("once", 0, 1)
        before, parts = locks(), sorted(tmp_path.iterdir())
        assert len(before) >= 4 and len(parts) == 6
        for number, part in enumerate(parts):
            path = tmp_path / f"{number}.json" if link else part
            if link:
                link(part, path)
            is_the_store = part.name == "store.db" and link is not os.link
            for slip in SLIPS if is_the_store else [*SLIPS, bidproof.connect]:
                with pytest.raises(bidproof.InputError, match=path.name):
                    slip(path)
                assert locks() == before, (part, slip)


@pytest.mark.parametrize("end", ["-wal", "-shm", "-journal", ".nonces", ".nonces-wal"])
def test_the_log_of_another_process_is_never_written(tmp_path, end):
    for name in ("store.db", "store.db.nonces"):
        with closing(sqlite3.connect(tmp_path / name)) as database:
            database.execute("CREATE TABLE t (x)")
    with pytest.raises(bidproof.InputError, match="part of the store"):
        write_file(tmp_path / f"store.db{end}", b"a report")


def test_a_file_that_becomes_a_store_while_it_is_read_is_closed_after_the_store(tmp_path):
    path = tmp_path / "store.db"
    path.touch()
    with opened(path) as file:
        host = bidproof.connect(path)
    assert not file.closed
    host.close()
    assert file.closed
