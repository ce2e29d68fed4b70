"""The audit: replay every entry of a ledger, and name the first that is wrong.

For each entry in turn it checks (1) its form, (2) its link to the one before, (3) the host's
signature, (4) the signer's signature, (5) the rules, (6) the certificate that it names, and
(7) that no receipt shows another entry in its place, and no notice that follows it is false. Last,
(8) no receipt or notice lies beyond the end.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from ledger.auditing.access import Access
from ledger.auditing.evidence import Evidence, Held, SupplierExport
from ledger.auditing.outcomes import Outcomes
from ledger.auditing.oversight import Attestor, Oversight, attestors_of
from ledger.auditing.remarks import Remarks
from ledger.auditing.removals import Removals
from ledger.chain.chain import Chain
from ledger.chain.entries import Record
from rules.auction.claims import check_claim, claim_of
from rules.auction.state import State
from rules.auction.statements import Awarded, Disqualified, Entry, KeyReplaced
from rules.markets.market import SpendRule
from rules.values.errors import InputError, RefusedError, require

Proof = Literal["proved", "unproved", "missing"]
Observer = Callable[[State | None, Record, Entry, State], None]
"""Called with the state before a valid entry, the entry in both forms, and the state after."""


@dataclass(frozen=True)
class Fault:
    """Where a ledger breaks, with a stable code and a reason."""

    entry: int
    code: str
    reason: str
    evidence: Evidence | None = None
    """What the host signed that this entry contradicts."""


@dataclass(frozen=True, slots=True)
class AuditedAward:
    """An award and what is proved about it."""

    entry: int
    round: int
    value: Decimal
    proof: Proof
    gap: Fraction | None
    gap_amount: Fraction | None


@dataclass
class Findings:
    """What an audit found. All but `fault` describes the valid entries before the fault."""

    chain: Chain = field(default_factory=Chain)
    fault: Fault | None = None
    awards: list[AuditedAward] = field(default_factory=list)
    interventions: list[Entry] = field(default_factory=list)
    """Replaced keys and disqualifications, which the rules allow but a reader must see."""
    remarks: Remarks = field(default_factory=Remarks)
    spend_rules: list[SpendRule] = field(default_factory=list)
    """For the award that stands, at the standing prices."""
    attestors: list[Attestor] = field(default_factory=list)
    by_clerk: int = 0
    """How many entries the clerk signed."""
    notices: int = 0
    """How many notices were found true."""


def audit(
    lines: Iterable[bytes],
    certificates: Callable[[str], bytes | None],
    *,
    auction: str | None = None,
    receipts: Sequence[Record] = (),
    exports: Sequence[SupplierExport] = (),
    observers: Sequence[Observer] = (),
) -> Findings:
    """Audit a stream of lines, in memory that does not grow with the suppliers' entries."""
    findings = Findings()
    remarks = findings.remarks
    access, removals, outcomes = Access(remarks), Removals(remarks), Outcomes(remarks)
    withheld = {one.supplier: {r.index for r in one.records if not r.signed} for one in exports}
    oversight = Oversight(remarks, withheld)
    held = Held(
        [*receipts, *(record for one in exports for record in one.records)],
        [notice for one in exports for notice in one.notices],
    )
    try:
        for line in lines:
            before = findings.chain.state
            record = read_entry(line)
            chain, entry = findings.chain.extended(record)
            assert chain.state is not None
            if before is None:
                held.check_pins(chain.state, auction)
            proof = _check_certificate(before, entry, certificates)
            held.check_place(record)
            findings.notices += held.check_notices(chain)
            findings.chain = chain
            _note(findings, entry, chain.state, proof)
            access.see(before, entry, chain.state)
            if before:
                oversight.see(before, entry, chain.state)
            if before and entry.statement.signer in (before.buyer, before.clerk):
                findings.by_clerk += entry.statement.signer != before.buyer
                removals.see(before, entry, chain.state)
                outcomes.see(before, entry, chain.state, proved=proof == "proved")
            for observer in observers:
                observer(before, record, entry, chain.state)
        require(findings.chain.size, "not-opened", "the ledger is empty")
        held.check_length(findings.chain.size)
    except RefusedError as refusal:
        findings.fault = Fault(findings.chain.size + 1, refusal.code, refusal.reason, held.against)
    if findings.chain.state:
        findings.spend_rules = outcomes.conclude(findings.chain.state, access.late)
        findings.attestors = attestors_of(findings.chain.state)
        oversight.conclude(findings.chain.state)
    remarks.choices.sort(key=lambda choice: choice.entry)
    remarks.warnings.sort(key=lambda warning: warning.entry)
    return findings


def require_valid(findings: Findings) -> State:
    """The last state of a ledger that audits."""
    if fault := findings.fault:
        raise RefusedError(fault.code, f"the ledger breaks at entry {fault.entry}: {fault.reason}")
    assert findings.chain.state is not None
    return findings.chain.state


def audited(
    lines: Iterable[bytes], certificates: Callable[[str], bytes | None]
) -> tuple[list[Record], dict[str, bytes]]:
    """A valid ledger's entries, and such of its certificates as are there."""
    records: list[Record] = []
    found: dict[str, bytes] = {}

    def keeping(name: str) -> bytes | None:
        if (certificate := certificates(name)) is not None:
            found[name] = certificate
        return certificate

    require_valid(audit(lines, keeping, observers=[lambda _, r, __, ___: records.append(r)]))
    return records, found


def read_entry(line: bytes) -> Record:
    """A line of a ledger, or the fault that it is none."""
    try:
        return Record.read(line)
    except InputError as error:
        raise RefusedError("malformed", str(error)) from None


def _check_certificate(
    before: State | None, entry: Entry, certificates: Callable[[str], bytes | None]
) -> Proof:
    claim = claim_of(before, entry.statement)
    if claim is None:
        return "unproved"
    certificate = certificates(claim.certificate)
    if certificate is None:
        require(
            not claim.demanded,
            "missing-certificate",
            f"the rules demand its certificate, and certificates/{claim.certificate}.json "
            "is not beside the ledger",
        )
        return "missing"
    check_claim(claim, certificate)
    return "proved"


def _note(findings: Findings, entry: Entry, after: State, proof: Proof) -> None:
    body = entry.statement.body
    if isinstance(body, Awarded):
        assert after.award is not None
        width = after.award.gap if proof == "proved" else None
        amount = None if width is None else Fraction(after.award.bound or 0) - after.award.value
        award = AuditedAward(entry.index, entry.statement.round, body.value, proof, width, amount)
        findings.awards.append(award)
    elif isinstance(body, KeyReplaced | Disqualified):
        findings.interventions.append(entry)
