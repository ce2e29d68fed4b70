"""The server as an auction's clerk."""

import pickle
import time
from contextlib import closing

import psycopg
import pytest

import bidproof
from bidproof.parties.awarding import proved_award
from bidproof.server import searches
from ledger.stores.events import Events
from ledger.stores.leases import Leases
from solvers.interface import Memory
from tests.bidproof.parties.test_confidential import secret_bolts, secret_production
from tests.bidproof.parties.test_tenders import after_opening, bolts, prices, scenario, seller
from tests.bidproof.server.test_agents import in_thread, said
from tests.live import ask, code, serving, until
from tests.stories import key_of

SOLVE = searches._solve


def bids_in(url, of, *, silent=()):
    """Everyone is admitted, and all but the silent have bid. The buyer closes nothing."""
    host = bidproof.connect(url)
    buyer, bidders = host.open(of, key_of("buyer")), []
    for name, quote in of.quotes().items():
        buyer.admit(name, key_of(name).public)
        bidders.append(host.supplier(key_of(name), buyer.id))
        if name not in silent:
            bidders[-1].bid(quote)
    return buyer, *bidders


def in_round(party, number):
    until(lambda: (party.status().stage, party.status().round) == ("round", number))


def buyer_at(server, auction=None):
    return bidproof.connect(server.url).buyer(key_of("buyer"), auction)


def signed_by(buyer, name):
    buyer.status()
    statements = [entry.statement for _, entry in buyer._follower.history]
    return [one.body.kind for one in statements if one.signer == key_of(name).public]


def test_it_runs_a_tender_to_its_end_and_closes_on_the_silent_at_the_deadline(tmp_path):
    of = secret_bolts(clerk="host", schedule={"round_seconds": 600})
    with serving(tmp_path / "store.db") as server:
        alone, *_ = bids_in(server.url, secret_bolts())
        buyer, acme, brio = bids_in(server.url, of)
        in_round(brio, 1)
        brio.update(brio.propose(prices("9.99")))
        acme.pass_round()
        in_round(acme, 2)
        acme.update(acme.propose(prices(9)))
        clock = server.store.clock
        server.store.clock = lambda: clock() + 601_000
        until(lambda: server.store.chain(buyer.id).state.ending)
        server.store.clock = clock
        assert buyer.status().cost == 900 and alone.status().stage == "opening"
        assert " ".join(signed_by(buyer, "host")) == "close award close award cut close award end"
        assert bidproof.audit(buyer.export(tmp_path / "out")).valid
        until(lambda: not server.clerk._office.searches._workers)


def test_it_picks_up_after_a_restart_and_reads_no_auction_that_is_over(tmp_path):
    store = tmp_path / "store.db"
    key_of("host").save(f"{store}.host.key")
    over, *_ = bids_in(store, secret_bolts(clerk="host"))
    over.cancel("Not needed")
    buyer, *_ = bids_in(store, secret_production(clerk="host"))
    with serving(store) as server:
        in_round(buyer, 1)
        assert server.store.remembered(over.id) is None
    assert buyer.status().profit == 1000


def test_a_stage_that_ran_out_in_an_outage_is_left_to_the_buyer_for_as_long_again(tmp_path):
    of = secret_bolts(clerk="host", schedule={"opening_seconds": 60})
    with serving(tmp_path / "store.db", behind=100_000) as server:
        ids = [bids_in(server.url, of, silent=["brio"])[0].id for _ in range(2)]
    with serving(tmp_path / "store.db") as server:
        heedful, away = (buyer_at(server, one) for one in ids)
        for buyer in (heedful, away):
            assert "may have been down" in until(lambda: buyer.status().clerk_note)  # noqa: B023
            assert signed_by(buyer, "host") == []
        heedful.reopen("The server was down")
        assert heedful.status().clerk_note is None
        bidproof.connect(server.url).supplier(key_of("brio"), heedful.id).bid(of.quotes()["brio"])
        clock = server.store.clock
        server.store.clock = lambda: clock() + 61_000
        for auction, bidding in zip(ids, (2, 1), strict=True):
            until(lambda: server.store.chain(auction).state.stage != "opening")  # noqa: B023
            assert len(server.store.chain(auction).state.market.suppliers) == bidding


def test_a_tender_with_no_plan_is_left_to_the_buyer_who_alone_is_told(tmp_path, run, caplog):
    short = seller("acme", bolt=(10, 6), more={"capacity": {"bolt": 70}})
    key_of("buyer").save(tmp_path / "buyer.key")
    with serving(tmp_path / "store.db") as server:
        buyer, acme = bids_in(server.url, scenario(short, clerk="host", disclosure="confidential"))
        assert "'bolt'" in until(lambda: buyer.status().clerk_note)
        assert "You can amend" in run("status", "--store", server.url, "--key", "buyer.key").stderr
        route = f"/v1/auctions/{buyer.id}/clerk"
        assert code(ask(server, "acme", "GET", route)) == (403, "wrong-role")
        assert "left the buyer a note" in caplog.text and "bolt" not in caplog.text
        buyer.amend("One bidder only")
        in_round(acme, 1)
        assert (buyer.status().cost, buyer.status().clerk_note) == (700, None)


def hard_by_title(state, solving):
    """In a worker. A hard tender's first search fails, and its second never ends."""
    if state.terms.title != "Hard":
        return SOLVE(state, solving)
    if solving.time_limit > 60:
        time.sleep(600)
    raise bidproof.RefusedError("gap-too-wide", "out of time")


@pytest.mark.soak
def test_hard_tenders_hold_up_no_other_and_their_buyers_can_step_in(tmp_path, monkeypatch):
    monkeypatch.setattr(searches, "_solve", hard_by_title)
    with serving(tmp_path / "store.db") as server:
        hard = [bids_in(server.url, secret_bolts(clerk="host", title="Hard"))[0] for _ in range(3)]
        until(lambda: all("goes on for longer" in (x.status().clerk_note or "") for x in hard))
        in_round(bids_in(server.url, secret_bolts(clerk="host"))[0], 1)
        assert [buyer.status().stage for buyer in hard] == ["award-due"] * 3
        for buyer in hard:
            buyer.award()
        until(lambda: not server.clerk._office.searches._places)


def test_a_worker_builds_on_its_last_search_though_each_state_is_a_copy(tmp_path):
    buyer, acme, brio = after_opening(tmp_path / "store.db", secret_bolts())
    memory, rows = Memory(), []
    for price in (9, 8):
        state = pickle.loads(pickle.dumps(buyer._refresh()))
        body, certificate = proved_award(state, bidproof.Solving(), memory)
        buyer._send(buyer._statement(state, body), certificate)
        rows.append(memory.kept.formulation.program.rows)
        brio.update(brio.propose(prices(price)))
        acme.pass_round()
        buyer.close_round()
    assert rows[0] is rows[1] and body.cost == 900


def test_a_lease_is_one_servers_until_it_expires_or_is_released(location):
    with (
        closing(Events(location)) as events,
        closing(Leases(events)) as one,
        closing(Leases(events)) as other,
    ):
        assert one.hold("a", 0, 10) and one.hold("a", 5, 20) and other.hold("b", 5, 20)
        other.release("a")
        other.leave_note("a", "stage", "A note")
        assert not other.hold("a", 19, 30) and other.hold("a", 20, 30)
        assert (one.note("a", "stage"), one.note("a", "later")) == ("A note", None)
        other.release_all()
        assert one.hold("a", 21, 40) and one.hold("b", 6, 40)


@pytest.mark.soak
def test_two_servers_solve_each_award_once_and_outlive_each_other(serve, postgres, tmp_path):
    location = postgres.new_database()
    first, second = serve(location), serve(location)
    of = secret_bolts(clerk="host")
    buyer, acme, brio = bids_in(second.url, of, silent=["brio"])
    bidproof.connect(first.url).supplier(key_of("brio")).bid(of.quotes()["brio"])
    in_round(brio, 1)
    brio.update(brio.propose(prices(9)))
    acme.pass_round()
    in_round(brio, 2)
    logs = first.log.read_text() + second.log.read_text()
    assert [logs.count(f"solved round {n}") for n in (0, 1)] == [1, 1]

    second.stop()
    later, *_ = bids_in(first.url, of.but(title="Later"))
    with psycopg.connect(location, autocommit=True) as database:
        held = "SELECT 1 FROM bidproof_leases WHERE auction = %s AND expires > 0"
        until(lambda: database.execute(held, [later.id]).fetchone())
    first.kill()
    second.start()
    later = buyer_at(second, later.id)
    in_round(later, 1)
    assert signed_by(later, "host") == ["close", "award"]
    assert bidproof.audit(buyer.export(tmp_path / "out")).valid


def test_another_key_can_be_the_clerk_and_is_run_by_the_buyers_agent(tmp_path):
    store = tmp_path / "store.db"
    of = bolts(clerk=key_of("clerk").public, mechanism={"max_rounds": 1})
    buyer, *bidders = bids_in(store, of)
    clerk = bidproof.connect(store).buyer(key_of("clerk"))
    with pytest.raises(bidproof.RefusedError, match="the clerk's key"):
        clerk.cancel("Not mine to say")
    log, finished = in_thread(bidproof.run_buyer_agent, clerk)
    in_round(buyer, 1)
    for bidder in bidders:
        bidder.pass_round()
    assert finished.result(30).cost == 1000 and said(log, "Published the award of round 0")
    assert signed_by(buyer, "clerk") == ["close", "award", "close", "end"]
