"""A large confidential tender at round 10: a supplier's `status`, and a server's restart."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import httpx

from benchmarks.histories import ConfidentialTender
from benchmarks.hosts import Server
from bidproof.transport.http import HttpTransport
from ledger.chain.keys import Key
from ledger.stores.store import Store, now

ROUND = 10
_WAITING = 60
"""Requests that wait for the reload: more than the server has threads."""


def stored(tender: ConfidentialTender, folder: Path) -> str:
    """Write the history up to the opening of the round, and the keys. Returns the auction's id."""
    host, records = Key.generate(), []
    for record, state in tender.records(host, now()):
        records.append(record)
        if state.round == ROUND:
            break
    with closing(Store(str(folder / "store.db"), host)) as store:
        store.adopt(records, {})
    host.save(folder / "host.key")
    tender.keys["bidder-1"].save(folder / "supplier.key")
    print(f"{len(records)} entries, {sum(len(one.line) for one in records) / 1e6:.0f} MB")
    return records[0].auction


def restart(server: Server, tender: ConfidentialTender, auction: str) -> None:
    """Ask for health ten times a second, while every supplier waits for the auction."""
    server.kill()
    began = time.perf_counter()
    server.start()
    keys, seconds = list(tender.keys.values()), list[float]()

    def read(number: int) -> None:
        with closing(HttpTransport(server.url, patience=120)) as transport:
            transport.read(auction, keys[number % len(keys)], 10**9, None)

    with ThreadPoolExecutor(_WAITING) as pool, httpx.Client(trust_env=False, timeout=120) as client:
        client.get(f"{server.url}/v1/health").raise_for_status()
        first = time.perf_counter() - began
        readers = [pool.submit(read, number) for number in range(_WAITING)]
        while not all(one.done() for one in readers):
            asked = time.perf_counter()
            client.get(f"{server.url}/v1/health").raise_for_status()
            seconds.append(time.perf_counter() - asked)
            time.sleep(0.1)
    for one in readers:
        one.result()
    print(
        f"restart: healthy after {first:.1f} s, and {_WAITING} requests for the auction answered "
        f"after {time.perf_counter() - began:.1f} s. Meanwhile {len(seconds)} health checks: "
        f"median {1000 * statistics.median(seconds):.0f} ms, longest {1000 * max(seconds):.0f} ms"
    )


def status(server: Server, folder: Path, lines: int) -> None:
    """The whole command, in a new process each time. The first has no records yet."""
    command = [sys.executable, "-m", "bidproof", "status", "--store", server.url]
    command += ["--key", str(folder / "supplier.key")]
    seconds = []
    for _ in range(6):
        began = time.perf_counter()
        subprocess.run(command, capture_output=True, check=True)
        seconds.append(time.perf_counter() - began)
    told = json.loads(subprocess.run([*command, "--json"], capture_output=True).stdout)
    assert told["round"] == ROUND and len(told["notice"]["position"]["ranks"]) == lines
    print(f"status: {seconds[0]:.2f} s at first, then {statistics.median(seconds[1:]):.2f} s")


def main() -> None:
    """Print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["restart", "status"])
    parser.add_argument("--suppliers", type=int, default=30)
    parser.add_argument("--lines", type=int, default=2000)
    parser.add_argument("--keep", type=Path, help="A new folder in which to leave the store.")
    given = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each command compiles the product again
    tender = ConfidentialTender(given.suppliers, given.lines)
    with tempfile.TemporaryDirectory() as scratch:
        folder = given.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        auction = stored(tender, folder)
        server = Server(str(folder / "store.db"), folder / "host.key", [tender.buyer.public])
        try:
            if given.only != "status":
                restart(server, tender, auction)
            if given.only != "restart":
                status(server, folder, given.lines)
        finally:
            server.stop()


if __name__ == "__main__":
    main()
