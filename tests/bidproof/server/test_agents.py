"""Agents beside wrong clocks, outages, slow searches and lost salts."""

import shutil
import threading
import time
from concurrent.futures import Future
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial

import pytest

import bidproof
from rules.auction.statements import Opened
from tests.cases import tender
from tests.live import ask, in_round_one, opened, serving, until
from tests.stories import key_of, offer, plan

QUOTE = bidproof.Scenario(**tender({"acme": [(10, 5)]})).suppliers[0]


def in_thread(agent, *arguments):
    """An agent's log, and its future status."""
    log, outcome = [], Future()

    def run():
        try:
            outcome.set_result(agent(*arguments, log=log.append))
        except Exception as error:
            log.append(repr(error))
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return log, outcome


@contextmanager
def running(agent, *arguments, cancel):
    """An agent's log. The agent ends when its auction is cancelled."""
    log, outcome = in_thread(agent, *arguments)
    yield log
    cancel.cancel("the test is over")
    assert outcome.result(30).stage == "ended"


def said(log, words):
    return any(words in line for line in log)


def buyer_at(server):
    return bidproof.connect(server.url).buyer(key_of("buyer"))


def wait_past(deadline):
    time.sleep(max((deadline - datetime.now(UTC)).total_seconds(), 0) + 0.05)


def test_a_fast_clock_does_not_close_an_opening_before_anyone_is_admitted(tmp_path):
    with serving(tmp_path / "store.db", behind=120_000) as server:
        buyer, _ = opened(server.url, [], schedule={"opening_seconds": 60})
        with running(bidproof.run_buyer_agent, buyer_at(server), cancel=buyer) as log:
            time.sleep(0.5)
            assert (buyer.status().stage, log) == ("opening", [])


def test_a_slow_clock_does_not_hold_a_stage_open(tmp_path):
    with serving(tmp_path / "store.db", behind=-120_000) as server:
        buyer, _ = opened(server.url, ["acme"], schedule={"opening_seconds": 1})
        log = []
        started = time.monotonic()
        assert bidproof.run_buyer_agent(buyer, log=log.append).ending == "no-bids"
        assert time.monotonic() - started < 100 and said(log, "No move came from acme")


def test_a_stage_still_ends_after_an_entry_from_the_future(tmp_path):
    with serving(tmp_path / "store.db", behind=-365 * 86_400_000) as server:
        opened(server.url, [], schedule={"opening_seconds": 2})
    with serving(tmp_path / "store.db") as server:
        buyer = buyer_at(server)
        view = ask(server, "buyer", "GET", f"/v1/auctions/{buyer.id}/view").json()
        assert view["deadline"] - view["time"] <= 2000
        assert bidproof.run_buyer_agent(buyer).ending == "no-bids"


def brio_leads(location, **changes):
    buyer, bidders = opened(location, ["acme", "brio"], **changes)
    bidders["acme"].bid(QUOTE)
    bidders["brio"].bid(offer(9))
    buyer.close_round()
    buyer.award(plan=plan("brio"))
    return buyer, bidders["acme"]


def test_a_fast_clock_does_not_cut_a_search_short(tmp_path, monkeypatch):
    with serving(tmp_path / "store.db", behind=120_000) as server:
        buyer, acme = brio_leads(server.url, schedule={"round_seconds": 100})
        search, limits = acme._best_update, []
        monkeypatch.setattr(
            acme, "_best_update", lambda q, how: limits.append(how.time_limit) or search(q, how)
        )
        with running(bidproof.run_supplier_agent, acme, QUOTE, cancel=buyer) as log:
            until(lambda: said(log, "Updated in round 1"))
        assert 30 < limits[0] <= 60


def test_a_search_that_runs_out_of_time_is_given_longer_and_is_no_pass(tmp_path, monkeypatch):
    buyer, acme = brio_leads(tmp_path / "store.db")
    search, limits = acme._best_update, []

    def needs_thirty_seconds(quote, solving):
        limits.append(solving.time_limit)
        if solving.time_limit < 30:
            raise bidproof.RefusedError("search-timed-out", "out of time")
        return search(quote, solving)

    monkeypatch.setattr(acme, "_best_update", needs_thirty_seconds)
    solving = bidproof.Solving(time_limit=10)
    with running(bidproof.run_supplier_agent, acme, QUOTE, solving, cancel=buyer) as log:
        until(lambda: said(log, "Updated in round 1"))
    assert limits == [10, 20, 40] and said(log, "ran out of time") and not said(log, "Passed")


def test_a_missed_deadline_is_told(tmp_path):
    buyer, bidders = opened(tmp_path / "store.db", ["acme"], schedule={"opening_seconds": 1})
    wait_past(buyer.status().deadline)
    with running(bidproof.run_supplier_agent, bidders["acme"], QUOTE, cancel=buyer) as log:
        until(lambda: log)
    assert log == ["The deadline of the opening has passed without a move from acme."]


@pytest.mark.parametrize("stage", ["opening", "round"])
def test_an_agent_started_after_an_outage_reopens_the_stage_once(tmp_path, stage):
    begin = opened if stage == "opening" else in_round_one
    with serving(tmp_path / "store.db", behind=100_000) as server:
        begun, bidders = begin(server.url, schedule={f"{stage}_seconds": 60})
        if stage == "opening":
            bidders["acme"].bid(QUOTE)
        entries = begun.status().entries
    with serving(tmp_path / "store.db") as server:
        buyer = buyer_at(server)
        with running(bidproof.run_buyer_agent, buyer_at(server), cancel=buyer) as log:
            until(lambda: said(log, "reopened"))
            assert (buyer.status().stage, buyer.status().entries) == (stage, entries + 1)
            assert buyer._follower.history[-1][1].statement.body.reason.automatic
            clock = server.store.clock
            server.store.clock = lambda: clock() + 100_000
            until(lambda: said(log, "Signed 'close'"))
            assert sum("reopened" in line for line in log) == 1


@pytest.mark.parametrize("stage", ["opening", "round"])
def test_in_version_1_it_leaves_the_stage_for_its_length(tmp_path, monkeypatch, stage):
    """The host comes back 100 s later by its own clock, and then 100 s pass."""
    version_1 = partial(Opened, format_version=1, rules_version=1)
    monkeypatch.setattr("bidproof.parties.host.Opened", version_1)
    begin = opened if stage == "opening" else in_round_one
    with serving(tmp_path / "store.db", behind=100_000) as server:
        begin(server.url, schedule={f"{stage}_seconds": 60})
    with serving(tmp_path / "store.db") as server:
        buyer, log, entries = buyer_at(server), [], buyer_at(server).status().entries
        agent = threading.Thread(
            target=bidproof.run_buyer_agent, args=(buyer_at(server), None, log.append), daemon=True
        )
        agent.start()
        until(lambda: log)
        assert "may have been down at the deadline" in log[0]
        assert buyer.status().entries == entries
        clock = server.store.clock
        server.store.clock = lambda: clock() + 100_000
        until(lambda: said(log, "Signed 'close'"))
        if stage == "round":
            buyer.cancel("the test is over")
        agent.join(30)


def test_an_outage_between_the_agent_and_its_host_counts_too(tmp_path):
    down = threading.Event()

    def proxy(app):
        async def answer(scope, receive, send):
            if not down.is_set():
                await app(scope, receive, send)
                return
            await send({"type": "http.response.start", "status": 502, "headers": []})
            await send({"type": "http.response.body", "body": b"Bad Gateway"})

        return answer

    with serving(tmp_path / "store.db", wrap=proxy) as server:
        buyer, _ = opened(server.url, ["acme"], schedule={"opening_seconds": 60})
        own = bidproof.connect(server.url, patience=0).buyer(key_of("buyer"))
        down.set()
        with running(bidproof.run_buyer_agent, own, cancel=buyer) as log:
            until(lambda: said(log, "a proxy gets no answer from the server"))
            clock = server.store.clock
            server.store.clock = lambda: clock() + 61_000
            down.clear()
            until(lambda: said(log, "may have been down at the deadline"))
            assert buyer.status().stage == "opening"


def test_a_host_that_is_back_just_before_the_deadline_gets_it_extended_once(tmp_path):
    with serving(tmp_path / "store.db", behind=570_000) as server:
        opened(server.url, ["acme"], schedule={"opening_seconds": 600})
    with serving(tmp_path / "store.db") as server:
        buyer = buyer_at(server)
        with running(bidproof.run_buyer_agent, buyer_at(server), cancel=buyer) as log:
            until(lambda: said(log, "extended"))
            time.sleep(0.3)
            status = buyer.status()
        assert status.entries == 3
        assert round(1000 * status.deadline.timestamp()) == server.health.serving_since + 60_000


def sealed_by_acme(tmp_path):
    store, key = tmp_path / "store.db", tmp_path / "acme.key"
    buyer, _ = opened(store, ["acme"], sealed=True)
    key_of("acme").save(key)

    def acme():
        return bidproof.connect(store).supplier(bidproof.Key.load(key))

    acme().bid(QUOTE)
    (kept,) = tmp_path.glob("bidproof-records/*/*/sealed/*")
    return buyer, acme, kept


@pytest.mark.parametrize("harm", ["deleted", "cut short", "changed"])
def test_status_tells_of_a_lost_salt_during_the_opening(tmp_path, harm):
    buyer, acme, kept = sealed_by_acme(tmp_path)
    assert not acme().status().salt_lost
    text = kept.read_text()
    kept.write_text(text[:40] if harm == "cut short" else text.replace('"10"', '"11"'))
    if harm == "deleted":
        kept.unlink()
    assert acme().status().salt_lost and not buyer.status().salt_lost


def test_the_command_warns_of_a_lost_salt_and_the_agent_bids_again(tmp_path, run):
    buyer, acme, _ = sealed_by_acme(tmp_path)
    shutil.rmtree(tmp_path / "bidproof-records")
    done = run("status", "--store", "store.db", "--key", "acme.key", "--json")
    assert done.json["salt_lost"] and "bid again before the opening closes" in done.stderr
    with running(bidproof.run_supplier_agent, acme(), QUOTE, cancel=buyer) as log:
        until(lambda: said(log, "Bid, as entry 4"))
        buyer.close_round()
        until(lambda: said(log, "Revealed"))
    assert "its salt is not in this key's records" in log[0]


def test_an_agent_reveals_once_a_lost_salt_is_put_back(tmp_path):
    buyer, acme, kept = sealed_by_acme(tmp_path)
    buyer.close_round()
    kept.rename(tmp_path / "backup")
    with running(bidproof.run_supplier_agent, acme(), QUOTE, cancel=buyer) as log:
        until(lambda: said(log, "Put the records folder back"))
        (tmp_path / "backup").rename(kept)
        until(lambda: said(log, "Revealed"))
