"""Crashes, restarts, full disks and lost history."""

import random
import resource
import shutil
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

import bidproof
from bidproof.transport.http import HttpTransport
from ledger.chain.entries import Record, Signed
from rules.auction import statements as said
from tests.bidproof.parties.test_confidential import secret_bolts
from tests.cases import CASES
from tests.live import ask, in_round_one, opened, until
from tests.stories import key_of, offer

BIDDERS = [f"bidder-{number}" for number in range(50)]
CONFIDENTIAL = {"disclosure": "confidential", "mechanism": {"judging": "pooled"}, "clerk": "host"}


def storm(servers, tmp_path, disturb, times, **terms):
    """Fifty bidders revise their bids without pause while something goes wrong so many times."""
    buyer, _ = opened(servers[0].url, [], **terms)
    opening = buyer.status().entries
    for name in BIDDERS:
        buyer.admit(name, key_of(name).public)
    state, over, receipts = buyer._refresh(), threading.Event(), []

    def revise(name):
        key, chance = key_of(name), random.Random(name)
        transports = [HttpTransport(server.url, patience=0) for server in servers]
        place = {"auction": buyer.id, "round": 0, "anchor": state.anchor, "signer": key.public}
        revision = 0
        while not over.is_set():
            revision += 1
            body = said.Offered(revision=revision, offer=offer(revision))
            signed, receipt = Signed.of(said.Statement(**place, body=body), key), None
            while receipt is None:
                try:
                    receipt = chance.choice(transports).submit(signed, None, key)
                except bidproof.UnavailableError:
                    time.sleep(chance.uniform(0.2, 0.6))
            receipts.append(receipt)

    chance = random.Random(0)
    with ThreadPoolExecutor(len(BIDDERS)) as pool:
        running = [pool.submit(revise, name) for name in BIDDERS]
        try:
            for _ in range(times):
                wanted = len(receipts) + chance.randint(1, 30)
                while len(receipts) < wanted and not any(one.done() for one in running):
                    time.sleep(0.002)
                disturb(chance)
        finally:
            over.set()
    for one in running:
        one.result()
    ledger = buyer.export(tmp_path / "export")
    lines = ledger.read_bytes().splitlines()
    assert bidproof.audit(ledger).valid
    assert sorted(lines[opening + len(BIDDERS) :]) == sorted(receipts)
    assert len({Record.read(line).holds().id for line in lines}) == len(lines)


@pytest.mark.soak
@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("terms", [{}, CONFIDENTIAL], ids=["open", "confidential"])
def test_no_receipt_is_lost_to_kill_9(serve, request, tmp_path, count, terms):
    """One server on SQLite, and two on one PostgreSQL."""
    location = request.getfixturevalue("postgres").new_database() if count == 2 else None
    servers = [serve(location) for _ in range(count)]

    def kill(chance):
        victim = chance.choice(servers)
        victim.kill()
        victim.start()

    storm(servers, tmp_path, kill, times=20, **terms)


@pytest.mark.soak
@pytest.mark.parametrize("terms", [{}, CONFIDENTIAL], ids=["open", "confidential"])
def test_no_receipt_is_lost_when_the_database_restarts(serve, postgres, tmp_path, terms):
    location = postgres.new_database()

    def restart(_):
        postgres.crash()
        postgres.start()

    storm([serve(location), serve(location)], tmp_path, restart, times=3, **terms)


def fails_then_recovers(server, break_it, mend_it):
    buyer, bidders = opened(server.url, ["acme"], patience=0)
    break_it()
    try:
        with pytest.raises(bidproof.UnavailableError):
            bidders["acme"].bid(offer(10))
    finally:
        mend_it()
    patient = bidproof.connect(server.url, patience=60).supplier(key_of("acme"))
    assert patient.status().entries == 2
    assert patient.bid(offer(10)).entry == 3 == buyer.status().entries


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")
def test_a_disk_that_takes_no_more_gives_an_error_and_no_receipt(serve, tmp_path):
    server = serve()

    def limit(size):
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    def fill():
        for _ in range(10):  # the ledger's log must be the longest file, and the first to fail
            opened(server.url, [])
        limit((tmp_path / "store.db-wal").stat().st_size)

    fails_then_recovers(server, fill, lambda: limit(resource.RLIM_INFINITY))


def test_a_database_that_reports_a_full_disk_gives_an_error_and_no_receipt(serve, postgres):
    location = postgres.new_database()
    server = serve(location)
    full = """
        CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql
            AS 'BEGIN RAISE disk_full; END';
        CREATE CONSTRAINT TRIGGER no_room AFTER INSERT ON bidproof_events
            INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION no_room()"""
    with psycopg.connect(location, autocommit=True) as database:
        mend = "DROP FUNCTION no_room CASCADE"
        fails_then_recovers(server, lambda: database.execute(full), lambda: database.execute(mend))


@pytest.mark.soak
def test_an_unreachable_database_gives_an_error_and_no_receipt(serve, postgres):
    server = serve(postgres.new_database())

    def start():
        health = ask(server, None, "GET", "/v1/health").status_code
        postgres.start()
        assert health == 503

    fails_then_recovers(server, postgres.crash, start)


def test_a_host_restored_from_an_old_backup_is_caught_with_a_proof(serve, run, tmp_path):
    server = serve()
    buyer, _ = opened(server.url, [])
    server.stop()
    shutil.copy(tmp_path / "store.db", tmp_path / "backup.db")
    server.start()
    key_of("acme").save(tmp_path / "acme.key")
    buyer.admit("acme", key_of("acme").public)
    acme = "--store", server.url, "--key", "acme.key", "--auction", buyer.id
    run("withdraw", *acme)
    server.stop()
    shutil.copy(tmp_path / "backup.db", tmp_path / "store.db")
    server.start()
    assert run("status", *acme, "--json", status=1).json["error"]["code"] == "misbehaviour"
    (proof,) = tmp_path.glob("bidproof-records/*/*/proofs/*.json")
    assert "only 1 entries" in run("verify", proof).stdout


def test_a_ledger_from_another_host_can_be_imported_and_read(serve, tmp_path):
    buyer, _ = in_round_one(tmp_path / "elsewhere.db")
    ledger = buyer.export(tmp_path / "out")
    with bidproof.connect(serve().url) as host:
        host.import_ledger(ledger, key_of("buyer"))
        assert host.auction(key_of("acme")).status() == buyer.status()
        with pytest.raises(bidproof.RefusedError, match="another host"):
            host.supplier(key_of("acme")).pass_round()


@pytest.mark.soak
def test_agents_survive_their_own_and_the_servers_restart(serve, python, tmp_path):
    server, paper = serve(), CASES / "paper.json"
    terms = bidproof.read_scenario(paper).terms().model_copy(update={"sealed": True})
    buyer, commands = bidproof.connect(server.url).open(terms, key_of("buyer")), {}
    for name in ("buyer", *terms.invited):
        key_of(name).save(tmp_path / f"{name}.key")
        role = ["buyer-agent"] if name == "buyer" else ["supplier-agent", paper]
        commands[name] = [sys.executable, "-m", "bidproof", *role, "--store", server.url]
        commands[name] += ["--key", tmp_path / f"{name}.key"]
    agents = {name: python.start(command) for name, command in commands.items()}
    try:
        for name in terms.invited:
            buyer.admit(name, key_of(name).public)
        for entries, name in zip((7, 14, 22, 30), reversed(agents), strict=True):
            while buyer.status().entries < entries:
                assert all(agent.poll() is None for agent in agents.values())
                time.sleep(0.02)
            server.kill()
            agents[name].kill()
            agents[name].wait()
            agents[name] = python.start(commands[name])
            server.start()
        assert [agent.wait(120) for agent in agents.values()] == [0] * 4
    finally:
        for agent in agents.values():
            agent.kill()
    audit = bidproof.audit(buyer.export(tmp_path / "out"))
    assert audit.ending == "converged" and audit.awards[-1].profit > 26_000
    stored = b"".join(path.read_bytes() for path in tmp_path.glob("store.db*"))
    assert b"markup" not in stored and b'"10.86"' not in stored


@pytest.mark.soak
def test_a_confidential_tender_survives_the_killing_of_its_clerk_and_every_agent(
    serve, python, tmp_path
):
    named = [{"name": "Audit", "key": key_of("audit").public, "required": True}]
    server, of = serve(), secret_bolts(clerk="host", auditors=named)
    bidproof.write_scenario(of, costs := tmp_path / "costs.json")
    buyer, commands = bidproof.connect(server.url).open(of, key_of("buyer")), {}
    for name in ("audit", *of.invited):
        key_of(name).save(tmp_path / f"{name}.key")
        role = ["auditor-agent"] if name == "audit" else ["supplier-agent", costs]
        commands[name] = [sys.executable, "-m", "bidproof", *role, "--store", server.url]
        commands[name] += ["--key", tmp_path / f"{name}.key"]
    agents = {name: python.start(command) for name, command in commands.items()}
    try:
        for name in of.invited:
            buyer.admit(name, key_of(name).public)
        for entries, name in zip((8, 12, 16), agents, strict=True):
            until(lambda: buyer.status().entries >= entries, 60)  # noqa: B023
            server.kill()
            agents[name].kill()
            agents[name].wait()
            agents[name] = python.start(commands[name])
            server.start()
        assert [agent.wait(120) for agent in agents.values()] == [0] * 3
    finally:
        for agent in agents.values():
            agent.kill()
    own = bidproof.connect(server.url).supplier(bidproof.Key.load(tmp_path / "brio.key"))
    exports = [own.export(tmp_path / "own").parent]
    audit = bidproof.audit(buyer.export(tmp_path / "out"), supplier_exports=exports)
    assert audit.valid and audit.finished and audit.awards[-1].cost <= 800
    assert audit.attestations[0].entries == audit.entries - 1 and bidproof.audit(exports[0]).valid


@pytest.mark.soak
def test_a_suppliers_agent_challenges_a_poor_award_and_silence_is_a_pass(serve, tmp_path):
    from tests.cases import tender
    from tests.stories import plan

    mechanism = {"gamma": "0.9", "alpha": "0.1", "beta": "0.5"}
    schedule = {"round_seconds": 6}
    buyer, bidders = opened(serve().url, ["acme", "brio"], mechanism=mechanism, schedule=schedule)
    quote = bidproof.Scenario(**tender({"acme": [(10, 0)]})).suppliers[0]
    bidders["acme"].bid(quote)
    bidders["brio"].bid(offer(12))
    buyer.close_round()
    buyer.award(plan=plan("brio"))
    with ThreadPoolExecutor() as pool:
        agent = pool.submit(bidproof.run_supplier_agent, bidders["acme"], quote)
        assert bidproof.run_buyer_agent(buyer).profit == agent.result().profit == 1000
    (_, only) = bidproof.replay(buyer.export(tmp_path)).rounds
    assert only.challengers == ("acme",) and only.acts == {"acme": "pass", "brio": "silent"}
