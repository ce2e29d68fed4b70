"""Turning an audit's fault into a proof against the host, where it is one."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from ledger.auditing.audit import Fault
from ledger.auditing.misbehaviour import check_misbehaviour, prove_misbehaviour
from ledger.chain.entries import Record
from rules.auction.claims import certificate_named
from rules.auction.statements import Attested
from rules.values.encoding import read_json
from rules.values.errors import InputError, RefusedError

_NOT_ENTRIES = b',"entries":[\n'


def proof_of(
    fault: Fault, lines: Iterable[bytes], certificates: Callable[[str], bytes | None]
) -> bytes | None:
    """The proof that shows least of the ledger. Damage that anyone could do gives none."""
    with suppress(InputError, RefusedError):
        records = [Record.read(line) for line in islice(lines, fault.entry)]
        if len(records) < fault.entry:
            return None
        for some, more in _attempts(fault, records, certificates):
            proof = prove_misbehaviour([record.line for record in some], **more)
            document = read_json(proof[: proof.index(_NOT_ENTRIES)] + b"}")
            with suppress(RefusedError):
                check_misbehaviour({**document, "entries": some})
                return proof
    return None


def _attempts(
    fault: Fault, records: list[Record], certificates: Callable[[str], bytes | None]
) -> Iterator[tuple[list[Record], dict[str, Any]]]:
    first, last = records[0], records[-1]
    if isinstance(fault.evidence, Record):
        yield [first, _header(last), _header(fault.evidence)], {}
    elif fault.evidence:
        yield [first, _header(last)], {"notice": fault.evidence}
        yield records, {"notice": fault.evidence}
    else:
        yield [first, *map(_header, records[-2:])], {}
        yield from _attestation(records)
        yield records, {}
        name = certificate_named(last.holds().statement())
        yield records, {"certificate": certificates(name) if name else None}


def _attestation(records: list[Record]) -> Iterator[tuple[list[Record], dict[str, Any]]]:
    with suppress(InputError, RefusedError):
        body = records[-1].holds().statement().body
        if isinstance(body, Attested) and body.size < len(records):
            yield [records[0], _header(records[body.size - 1]), records[-1]], {}


def _header(record: Record) -> Record:
    return Record.read(record.withheld())
