"""Proofs that a host misbehaved: things that it signed, and that cannot all be true.

A proof starts with the opening entry, which names the host's key. What follows is one of:
two entries with one index (a fork); two neighbours that are not linked (a rewrite); an entry and
a checkpoint that denies it (a truncation); an attestation and an entry that is not its head; an
entry and a notice that names another in its place; a whole history and a notice that does not
follow from it; or a whole history whose last entry breaks the rules, or rests on a certificate
that is given and does not hold.
"""

import base64
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from ledger.auditing.proofs import proof_file, records_of
from ledger.chain.chain import Chain
from ledger.chain.checkpoints import Checkpoint
from ledger.chain.entries import Record
from ledger.chain.notices import SignedNotice
from rules.auction.claims import check_claim, claim_of
from rules.auction.notices import Notice
from rules.auction.statements import Attested
from rules.values.encoding import canonical, digest
from rules.values.errors import InputError, RefusedError, require


class MisbehaviourError(RefusedError):
    """The host has contradicted itself or the rules. `proof` is the file that shows it."""

    def __init__(self, reason: str, proof: Path) -> None:
        super().__init__("misbehaviour", f"{reason}. The proof is in {proof}")
        self.args, self.proof = (reason, proof), proof


class Misbehaviour(NamedTuple):
    """What a proof of misbehaviour establishes."""

    auction: str
    host: str
    what: str


def prove_misbehaviour(
    lines: Sequence[bytes],
    checkpoint: Checkpoint | None = None,
    certificate: bytes | None = None,
    notice: SignedNotice | None = None,
) -> bytes:
    """The proof's file."""
    more = b""
    if checkpoint is not None:
        more = b'"checkpoint":%b,' % canonical(checkpoint)
    elif certificate is not None:
        more = b'"certificate":"%b",' % base64.b64encode(certificate)
    elif notice is not None:
        more = b'"notice":%b,' % notice.line
    return b"{" + more + proof_file("misbehaviour", lines)[1:]


def check_misbehaviour(document: dict[str, Any]) -> Misbehaviour:
    """What the host did, or a RefusedError if the proof shows nothing against it."""
    records = records_of(document, also=("checkpoint", "certificate", "notice"))
    state = Chain().extended(records[0])[0].state
    assert state is not None
    for record in records:
        require(
            record.auction == state.auction and record.is_signed_by(state.host),
            "no-misbehaviour",
            f"the host did not sign entry {record.index} for this auction",
        )
    if "checkpoint" in document:
        what = _denial(document["checkpoint"], records[-1], state.host)
    elif "notice" in document:
        what = _false_notice(document["notice"], records, state.host)
    else:
        what = _contradiction(records) or _other_history(records)
        what = what or _broken_rule(records, document.get("certificate"))
    if what is None:
        raise RefusedError("no-misbehaviour", "the proof shows nothing that an honest host avoids")
    return Misbehaviour(state.auction, state.host, what)


def _denial(given: object, record: Record, host: str) -> str | None:
    try:
        checkpoint = Checkpoint.model_validate(given)
    except ValidationError:
        return None
    if not (checkpoint.is_signed_by(host) and checkpoint.denies(record)):
        return None
    if checkpoint.head.size == record.index:
        return f"the host signed entry {record.index}, and later put another in its place"
    return (
        f"the host signed entry {record.index}, "
        f"and later said that the ledger has only {checkpoint.head.size} entries"
    )


def _contradiction(records: Sequence[Record]) -> str | None:
    for first, second in pairwise(sorted(records, key=lambda record: record.index)):
        if first.index == second.index and first.hash != second.hash:
            return f"the host signed two different entries numbered {first.index}"
        if first.index + 1 == second.index and second.previous != first.hash:
            return f"the host signed entry {first.index}, and an entry {second.index} after another"
    return None


def _other_history(records: Sequence[Record]) -> str | None:
    """Either the two are in one history, which breaks the rules, or the host keeps two."""
    hashes = {record.index: record.hash for record in records}
    with suppress(InputError, RefusedError):
        body = records[-1].entry().statement.body
        if isinstance(body, Attested) and hashes.get(body.size, body.head) != body.head:
            return (
                f"the host signed entry {records[-1].index}, an attestation for a history that "
                f"does not hold its own entry {body.size}"
            )
    return None


def _false_notice(given: object, records: Sequence[Record], host: str) -> str | None:
    try:
        signed = SignedNotice.model_validate(given)
    except ValidationError:
        return None
    notice, last = signed.notice, records[-1]
    about = (notice.auction, notice.entry) == (last.auction, last.index)
    if not (about and signed.is_signed_by(host)):
        return None
    if notice.head != last.hash:
        return f"the host signed entry {last.index}, and a notice that names another in its place"
    chain = Chain()
    try:
        for record in records:
            chain, _ = chain.extended(record)
    except RefusedError:
        return None
    return falsehood(notice, chain)


def falsehood(notice: Notice, chain: Chain) -> str | None:
    """What is false in a notice, given the whole history up to the entry that it names."""
    assert chain.state is not None
    said = f"the host signed a notice for {notice.supplier!r} at entry {notice.entry}"
    if notice.supplier not in chain.state.bidders:
        return f"{said}, when no such supplier had been admitted"
    wrong = list(_differences(notice.model_dump(), chain.notice(notice.supplier).model_dump()))
    return f"{said} that is false in its {', '.join(wrong)}" if wrong else None


def _differences(given: dict[str, Any], true: dict[str, Any]) -> Iterator[str]:
    for name, value in true.items():
        if name in ("position", "debrief") and value and given[name]:
            yield from _differences(given[name], value)
        elif given[name] != value:
            yield name


def _broken_rule(records: Sequence[Record], encoded: object) -> str | None:
    try:
        certificate = base64.b64decode(encoded if isinstance(encoded, str) else "")
    except ValueError:
        return None
    chain, name = Chain(), digest("certificate", certificate)
    for record in records:
        try:
            before, (chain, entry) = chain.state, chain.extended(record)
            if (claim := claim_of(before, entry.statement)) and claim.certificate == name:
                check_claim(claim, certificate)
        except RefusedError as refusal:
            # Anyone could bring the first three about, by leaving out or changing bytes. The last
            # says only that the checker gave up.
            if refusal.code in ("out-of-order", "withheld", "changed", "over-budget"):
                return None
            return f"the host signed entry {record.index}, which is not valid: {refusal.reason}"
    return None
