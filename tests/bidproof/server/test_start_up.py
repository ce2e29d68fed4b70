"""A server is started on the wrong store, or without its key."""

import pytest

import bidproof
from bidproof.server.start_up import prepare
from tests.live import opened
from tests.stories import key_of, terms


def store_with_an_auction(path):
    with bidproof.connect(path) as host:
        return host.open(terms(), key_of("buyer")).id


def test_a_key_that_has_signed_needs_a_flag_for_an_empty_store(serve, run, location, tmp_path):
    server = serve(location)
    buyer, _ = opened(server.url, [])
    server.kill()
    assert "with 0 auctions" in server.log.read_text()
    refusal = run("serve", "--key", "host.key", "--port", 0, status=2).stderr
    assert "--new-store" in refusal and buyer.id[:16] in refusal
    assert not list(tmp_path.glob("auctions.db*"))
    server.start()
    buyer.status()
    assert f"with 1 auction.\n  {buyer.id[:16]}  Bolts" in server.log.read_text()
    assert serve(str(tmp_path / "other.db"), "--new-store").url


def test_a_key_learns_of_the_auctions_that_are_in_its_store(tmp_path, postgres):
    path = tmp_path / "store.db"
    auction = store_with_an_auction(path)
    (tmp_path / "store.db.host.key.auctions").unlink()
    start = prepare(str(path), None, new_store=False)
    assert (start.titles, start.warnings) == ({auction: "Bolts"}, [])
    path.rename(tmp_path / "moved.db")
    (tmp_path / "empty.db").touch()
    store_with_an_auction(tmp_path / "anothers.db")
    wrong = [path, tmp_path / "empty.db", tmp_path / "anothers.db", postgres.new_database()]
    for location in map(str, wrong):
        with pytest.raises(bidproof.InputError, match="--new-store"):
            prepare(location, start.key, new_store=False)
        assert "proof of truncation" in prepare(location, start.key, new_store=True).warnings[0]


def test_a_key_that_has_signed_nothing_starts_anywhere(tmp_path):
    key = prepare(str(tmp_path / "first.db"), None, new_store=False).key
    assert prepare(str(tmp_path / "second.db"), key, new_store=False).warnings == []


def test_a_missing_key_is_not_replaced_and_its_store_can_still_be_read(tmp_path):
    path, key = tmp_path / "store.db", tmp_path / "store.db.host.key"
    store_with_an_auction(path)
    key.rename(tmp_path / "backup")
    with pytest.raises(bidproof.InputError, match="key is missing"):
        prepare(str(path), None, new_store=True)
    with bidproof.connect(path) as host:
        assert bidproof.audit(host.auction().export(tmp_path / "out")).valid
        with pytest.raises(bidproof.InputError, match="key is missing"):
            host.open(terms(), key_of("buyer"))
    assert not key.exists()
    (tmp_path / "backup").rename(key)
    (tmp_path / "link.db").symlink_to(path)
    with bidproof.connect(tmp_path / "link.db") as host:
        assert host.buyer(key_of("buyer")).admit("acme", key_of("acme").public).entry == 2
