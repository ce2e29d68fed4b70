import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from ledger.auditing.audit import audit
from ledger.stores.events import Events
from ledger.stores.store import Store
from rules.auction import statements as said
from rules.values.errors import RefusedError, UnavailableError
from tests.conftest import ROOT
from tests.stories import START, Story, finished, in_round_one, key_of, update


def opened(location, key="host"):
    return closing(Store(location, key_of(key), clock=lambda: START))


@pytest.fixture
def store(location):
    with opened(location) as store:
        yield store


def tell(store, story):
    return [store.append(record.signed).line for record in story.records]


def revisions(story, name, count):
    return [story.signed(name, said.Withdrawn(revision=n)).data for n in range(1, count + 1)]


def test_many_auctions_share_a_store_and_survive_reopening(location):
    stories = [finished(), finished(nonce="1")]
    with opened(location) as store:
        assert [tell(store, story) for story in stories] == [story.lines for story in stories]
    with opened(location) as store:
        assert [record.auction for record in store.openings()] == [s.state.auction for s in stories]
        assert [store.chain(s.state.auction) for s in stories] == [s.chain for s in stories]


def test_a_statement_sent_again_gets_its_first_receipt_even_after_a_restart(location, store):
    story = finished()
    first = tell(store, story)
    with opened(location) as restarted:
        assert tell(store, story) == tell(restarted, story) == first
    assert store.chain(story.state.auction).size == len(first)


def test_a_refused_statement_leaves_nothing(store):
    story = in_round_one()
    tell(store, story)
    with pytest.raises(RefusedError, match="needs 1,100"):
        store.append(story.signed("brio", update("brio", 11)).data)
    assert store.lines(story.state.auction, 0) == story.lines


def test_only_the_host_in_the_terms_appends(location):
    with opened(location, "another") as store, pytest.raises(RefusedError, match="another host"):
        tell(store, Story())


def test_time_never_runs_backwards(store):
    story = Story().admit("acme")
    store.append(story.records[0].signed)
    store.clock = lambda: START - 5000
    assert store.append(story.records[1].signed).time == START


def test_concurrent_writers_leave_one_contiguous_chain(location, store):
    names = [f"supplier-{number}" for number in range(6)]
    story = Story().admit(*names)
    tell(store, story)

    def write(name):
        with opened(location) as own:
            return [own.append(data) for data in revisions(story, name, 25)]

    with ThreadPoolExecutor(6) as pool:
        receipts = [receipt for some in pool.map(write, names) for receipt in some]
    findings = audit(store.lines(story.state.auction, 0), lambda _: None, receipts=receipts)
    assert findings.fault is None and findings.chain.size == 7 + 150


WRITER = """
import sys
from tests.ledger.stores.test_store import *
story = Story().admit("acme")
with opened(sys.argv[1]) as store:
    tell(store, story)
    for revision in range(1, 10**6):
        receipt = store.append(story.signed("acme", said.Withdrawn(revision=revision)).data)
        print(receipt.line.decode(), flush=True)
"""


def test_an_acknowledged_entry_survives_kill_9(location):
    command = [sys.executable, "-c", WRITER, location]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE) as writer:
        acknowledged = [writer.stdout.readline().strip() for _ in range(40)]
        writer.send_signal(signal.SIGKILL)
    with opened(location) as store:
        lines = store.lines(Story().state.auction, 0)
    assert lines[2:42] == acknowledged and audit(lines, lambda _: None).fault is None


def test_an_append_reads_one_row_however_long_the_ledger(store, monkeypatch):
    story = Story().admit("acme")
    tell(store, story)
    read, after = [], Events.after

    def counted(*given):
        rows = after(*given)
        read.append(len(rows))
        return rows

    monkeypatch.setattr(Events, "after", counted)
    for data in revisions(story, "acme", 60):
        store.append(data)
    assert read == [1] * 60


def test_large_rows_and_many_rows_are_stored_whole(store):
    story, certificate = Story().admit("acme"), bytes(range(256)) * 40_000
    for revision in range(1, 600):
        story.say("acme", said.Withdrawn(revision=revision))
    store.adopt(story.records, {"a" * 64: certificate})
    assert store.certificate(story.state.auction, "a" * 64) == certificate
    assert store.chain(story.state.auction) == story.chain


def test_import_continues_a_history_and_refuses_a_fork(store):
    story = finished()
    for size, held in ((12, 12), (30, 30), (12, 30)):
        store.adopt(story.records[:size], {})
        assert store.lines(story.state.auction, 0) == story.lines[:held]
    with pytest.raises(RefusedError, match="another history"):
        store.adopt(in_round_one().passes().records, {})


@pytest.mark.parametrize(
    ("damage", "error", "cause"),
    [
        ("DELETE FROM stored_events WHERE originator_version = 5", UnavailableError, "entry 5"),
        ("UPDATE stored_events SET topic = 'os:system'", UnavailableError, "foreign row"),
    ],
)
def test_a_damaged_database_is_reported(tmp_path, damage, error, cause):
    story, path = finished(), str(tmp_path / "store.db")
    with opened(path) as store:
        tell(store, story)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(damage)
    with opened(path) as store, pytest.raises(error, match=cause):
        store.chain(story.state.auction)


def test_the_environment_cannot_redirect_the_store(tmp_path, monkeypatch):
    monkeypatch.setenv("BIDPROOF_PERSISTENCE_MODULE", "eventsourcing.popo")
    path = tmp_path / "odd ?#% :memory: name.db"
    with opened(str(path)) as store:
        tell(store, Story())
    with opened(str(path)) as store:
        assert len(list(store.openings())) == 1 and path.exists()
