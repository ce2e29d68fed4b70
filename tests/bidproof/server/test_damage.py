"""One auction's rows are damaged, and another's are sound."""

import sqlite3
from contextlib import closing

import pytest

import bidproof
from bidproof.server.directory import Directory
from bidproof.server.gate import Caller, Gate
from bidproof.transport.wire import Credential
from ledger.stores.store import Store, now
from tests.stories import Story, key_of

CHANGES = [
    "state = CAST(replace(CAST(state AS TEXT), 'signer', 'singer') AS BLOB)",
    "state = x'00'",
    "state = CAST(x'ff' AS TEXT)",
    "topic = 'other'",
    "originator_id = 'other'",
]


def damaged_store(tmp_path, change, row):
    stories = Story().admit(), Story(nonce="1").admit("acme")
    path = tmp_path / "store.db"
    key_of("host").save(tmp_path / "store.db.host.key")
    with closing(Store(str(path), key_of("host"))) as store:
        for story in stories:
            store.adopt(story.records, {})
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(f"UPDATE stored_events SET {change} WHERE rowid = {row}")
    return path, *(story.state.auction for story in stories)


def caller(name):
    host = key_of("host").public
    return Caller("here", Credential.of(key_of(name), host, "GET", "/", b"", now()))


@pytest.mark.parametrize("row", [1, 3])
@pytest.mark.parametrize("change", CHANGES)
def test_the_other_auction_goes_on_and_strangers_learn_nothing(tmp_path, change, row):
    path, damaged, sound = damaged_store(tmp_path, change, row)
    with bidproof.connect(path) as host:
        buyer = host.buyer(key_of("buyer"), sound[:8])
        assert buyer.admit("dora", key_of("dora").public).entry == 3
        with pytest.raises(bidproof.UnavailableError, match=f"damaged at entry {row} "):
            host.auction(None, damaged).status()

    with closing(Store(str(path), key_of("host"))) as store:
        directory, gate = Directory(store), Gate(store, [], 100)
        for name, expected in [
            ("stranger", []),
            ("dora", [sound]),
            ("acme", [damaged, sound] if row > 1 else [sound]),
        ]:
            assert [x.auction for x in directory.visible_to(key_of(name).public)] == expected
        with closing(gate.nonces):
            refusals = []
            for auction in (damaged, "0" * 64):
                with pytest.raises(bidproof.RefusedError) as refusal:
                    gate.admit_speaker(caller("dora"), auction)
                refusals.append(refusal.value.args)
            assert refusals[0] == refusals[1]
            if row > 1:
                with pytest.raises(bidproof.UnavailableError, match="damaged at entry 3"):
                    gate.chain_for(caller("acme"), damaged)


def test_the_sound_auction_is_not_taken_for_the_only_one(tmp_path):
    path, _, _ = damaged_store(tmp_path, CHANGES[0], 1)
    with bidproof.connect(path) as host, pytest.raises(bidproof.InputError, match="name one"):
        host.buyer(key_of("buyer"))
