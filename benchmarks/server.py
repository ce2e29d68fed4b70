"""Accepted updates a second through a real server, beside the bare store's commit rate."""

import argparse
import http.client
import statistics
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import islice
from pathlib import Path
from uuid import uuid4

import bidproof
from benchmarks.histories import CASES, ConfidentialTender, History, Tender
from benchmarks.hosts import Postgres, Server
from bidproof.transport.wire import Credential
from ledger.chain.entries import Record, Signed
from ledger.chain.keys import Key
from ledger.stores.events import EntryAppended, Events
from ledger.stores.store import Store, now
from rules.auction.awarding import award_of, statement_of
from rules.auction.claims import certificate_named
from rules.auction.state import State
from rules.auction.statements import Body, Optimality, Statement, Updated
from rules.auction.transition import apply
from rules.values.encoding import digest

CLIENTS = 20


class Load:
    """Twenty clients on one auction. They sign and send, but do not follow the ledger."""

    def __init__(self, location: str, folder: Path, length: int, tender: History) -> None:
        self.host, self.tender = Key.generate(), tender
        history = list(islice(self.tender.records(self.host, now()), length + CLIENTS + 3))
        while history[-1][1].anchor != history[-1][0].hash:
            history.pop()
        self.state: State = history[-1][1]
        tender.certificates = {}
        with closing(Store(location, self.host)) as store:
            store.adopt([record for record, _ in history], {})
        self.host.save(key := folder / f"{uuid4()}.key")
        self.server = Server(location, key, [self.tender.buyer.public], "--rate", "1e6")
        self._connections: dict[str, http.client.HTTPConnection] = {}

    def send(self, key: Key, body: Body) -> tuple[Record, Statement, float]:
        """One statement, and the seconds from sending it to its receipt."""
        state = self.state
        statement = Statement(
            auction=state.auction,
            round=state.round,
            anchor=state.anchor,
            signer=key.public,
            body=body,
        )
        data, target = Signed.of(statement, key).data, f"/v1/auctions/{state.auction}/entries"
        if name := certificate_named(statement):
            data += b"\n" + (self.tender.certificates or {})[name]
        header = Credential.of(key, self.host.public, "POST", target, data, now()).header()
        fresh = http.client.HTTPConnection(self.server.url.removeprefix("http://"))
        connection, start = self._connections.setdefault(key.public, fresh), time.perf_counter()
        connection.request("POST", target, data, {"Authorization": header})
        receipt = connection.getresponse().read()
        return Record.read(receipt.strip()), statement, time.perf_counter() - start

    def reconnect(self) -> None:
        """Drop connections that the server may have closed as idle."""
        self._connections.clear()

    def run(self, enough: Callable[[int], bool]) -> str:
        """Whole rounds, closes and awards included, until there have been enough updates."""
        latencies, start = list[float](), time.perf_counter()
        with ThreadPoolExecutor(CLIENTS) as pool:
            while not enough(len(latencies)):
                due = list(self.tender.due(self.state))
                sent = [*pool.map(lambda one: self.send(*one), due[:-1]), self.send(*due[-1])]
                for record, statement, seconds in sorted(sent, key=lambda one: one[0].index):
                    self.state = apply(self.state, record.with_statement(statement))
                    latencies += [1000 * seconds] * isinstance(statement.body, Updated)
        rate, cuts = (
            len(latencies) / (time.perf_counter() - start),
            statistics.quantiles(latencies, n=100),
        )
        return f"{rate:.0f} updates/s, median {cuts[49]:.0f} ms, p99 {cuts[98]:.0f} ms"


def bare_rate(location: str) -> float:
    """Durable commits a second of rows of an update's size, with no checks and no HTTP."""
    with closing(Events(location)) as events:
        sequence, start = uuid4(), time.perf_counter()
        for version in range(1, 2001):
            events.record([EntryAppended(sequence, version, b"x" * 1500)])
        return 2000 / (time.perf_counter() - start)


def beside_a_certificate(load: Load) -> str:
    """The same load while the server checks a large certificate for another auction."""
    scenario = bidproof.read_scenario(CASES / "large-1.json")
    with bidproof.connect(load.server.url) as host:
        buyer = host.open(scenario, load.tender.buyer)
        for name, quote in scenario.quotes().items():
            buyer.admit(name, (key := Key.generate()).public)
            host.supplier(key, buyer.id).bid(quote)
        buyer.close_round()
        solved = bidproof.solve(scenario)
        assert solved.plan and solved.profit and solved.bound and solved.certificate
        proof = Optimality(
            certificate=digest("certificate", solved.certificate), bound=solved.bound
        )
        state = buyer._refresh()
        award = statement_of(state, award_of(state, solved.plan, proof))
        load.reconnect()
        with ThreadPoolExecutor(1) as pool:
            sent = pool.submit(
                buyer._send, buyer._statement(buyer._refresh(), award), solved.certificate
            )
            figures = load.run(lambda count: sent.done() and count > 0)
        assert sent.result().kind == "award"
    return f"beside a {len(solved.certificate) / 1e6:.1f} MB certificate: {figures}"


def main(folder: Path, postgres: Postgres, given: argparse.Namespace) -> None:
    """Print the figures."""
    stores = {"SQLite": lambda: str(folder / f"{uuid4()}.db"), "PostgreSQL": postgres.new_database}
    for name, new in stores.items():
        if given.store not in (None, name.lower()):
            continue
        print(f"{name}: the bare store commits {bare_rate(new()):.0f} rows/s")
        for length in given.entries:
            tender = ConfidentialTender(CLIENTS, 4) if given.confidential else Tender(CLIENTS)
            load = Load(new(), folder, length, tender)
            try:
                # The server verifies the history when it is first asked for it.
                with bidproof.connect(load.server.url) as host:
                    host.auctions()
                load.run(lambda count: count >= 100)
                print(
                    f"  from entry {length:,}: {load.run(lambda count: count >= 2000)}", flush=True
                )
                if length == 2_000 and not given.alone:
                    print(f"  {beside_a_certificate(load)}")
            finally:
                load.server.stop()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--confidential", action="store_true", help="A tender in pooled rounds.")
    parser.add_argument("--store", choices=["sqlite", "postgresql"])
    parser.add_argument("--entries", type=int, nargs="+", default=[2_000, 20_000])
    parser.add_argument("--alone", action="store_true", help="Skip the run beside a certificate.")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, closing(Postgres()) as cluster:
        main(Path(scratch), cluster, arguments)
