"""Audit speed beside bare signature checks, and the cost of an append early and late."""

import statistics
import tempfile
import time
import tracemalloc
from itertools import islice
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

import bidproof
from benchmarks.histories import Tender
from ledger.chain.entries import Record
from ledger.chain.keys import Key
from ledger.disk.files import write_file
from ledger.stores.store import Store
from rules.values.encoding import framed


def bare_seconds(records: list[Record], host: str) -> float:
    """Both signatures of each entry, with keys and bytes made ready beforehand."""
    checks = []
    for record in records:
        signed = record.holds()
        for key, signature, message in (
            (host, record.signature, framed("entry", record.header)),
            (signed.signer, signed.signature, framed("statement", signed.payload)),
        ):
            public = Ed25519PublicKey.from_public_bytes(bytes.fromhex(key))
            checks.append((public.verify, bytes.fromhex(signature), message))
    start = time.perf_counter()
    for verify, raw, message in checks:
        verify(raw, message)
    return time.perf_counter() - start


def main(folder: Path) -> None:
    """Print the figures."""
    host = Key.generate()
    records = [record for record, _ in islice(Tender(20).records(host), 100_000)]
    for size in (10_000, 100_000):
        ledger = folder / "ledger.jsonl"
        write_file(ledger, (record.line + b"\n" for record in records[:size]))
        bare, start = bare_seconds(records[:size], host.public), time.perf_counter()
        assert bidproof.audit(ledger).entries == size
        seconds = time.perf_counter() - start
        print(
            f"{size:>7,} entries: audit {seconds:.2f} s, signatures alone {bare:.2f} s, "
            f"{bare / seconds:.0%} of their speed"
        )

        if size == 10_000:  # tracing is too slow for the longer one
            tracemalloc.start()
            bidproof.audit(ledger)
            print(f"         peak heap {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB")
            tracemalloc.stop()

    # The store's own times give other hashes, so the clock is the history's.
    store, took = Store(str(folder / "store.db"), host, clock=lambda: 0), []
    for record in records[:10_200]:
        start = time.perf_counter()
        store.append(record.holds().data)
        took.append(1000 * (time.perf_counter() - start))
    early, late = statistics.median(took[50:250]), statistics.median(took[10_000:])
    print(f"append: {early:.2f} ms at first, {late:.2f} ms at entry 10,000 ({late / early:.2f}x)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
