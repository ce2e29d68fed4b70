"""The audit of one supplier's own export from a confidential auction.

It cannot replay the rules, since most statements are withheld. It checks (1) the invitation, (2)
that every header is linked and signed by the host, (3) that no receipt or notice shows another
entry in its place or lies beyond the end, (4) that each statement which is shown is signed by a
party that may say it, (5) that each attestation is for this very chain, and (6) that each notice
agrees with the statements that are shown. All else rests on the attestations.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ledger.auditing.audit import Fault, read_entry
from ledger.auditing.evidence import Held
from ledger.auditing.oversight import (
    Attestor,
    attestors_of,
    compare_clocks,
    only_of_the_chain,
    refused,
    silent,
)
from ledger.auditing.own_statements import OwnStatements
from ledger.auditing.remarks import Remarks, because
from ledger.chain.chain import Chain
from ledger.chain.entries import Record
from ledger.chain.notices import SignedNotice
from rules.auction import statements as said
from rules.auction.auditors import AuditorLinks
from rules.auction.notices import Notice
from rules.auction.state import State
from rules.auction.statements import Entry
from rules.values.errors import InputError, RefusedError, require


@dataclass
class SupplierFindings:
    """What such an audit found. All but `fault` describes the entries before the fault."""

    supplier: str
    chain: Chain = field(default_factory=Chain)
    """Its state is that of the invitation."""
    fault: Fault | None = None
    notice: Notice | None = None
    """The latest."""
    notices: int = 0
    receipts: int = 0
    own: int = 0
    withheld: int = 0
    clarifications: int = 0
    attestors: dict[str, Attestor] = field(default_factory=dict)
    wider_gaps: set[int] = field(default_factory=set)
    """The awards that an auditor says are proved less closely than the terms demand."""
    ended_at: int | None = None
    remarks: Remarks = field(default_factory=Remarks)


def audit_share(
    lines: Iterable[bytes],
    notices: Sequence[SignedNotice],
    *,
    auction: str | None = None,
    receipts: Sequence[Record] = (),
) -> SupplierFindings:
    """Audit a supplier's export, which holds at least one notice."""
    reading, held = _Reading(notices), Held(receipts, notices)
    found = reading.found
    try:
        for record in map(read_entry, lines):
            if found.chain.state is None:
                chain = Chain().extended(record)[0]
                assert chain.state is not None
                held.check_pins(chain.state, auction)
                reading.begin(chain.state)
            else:
                chain = found.chain._replace(size=record.index, head=record.hash)
                found.chain.check_link(record)
                record.check_host(found.chain.state.host)
            held.check_place(record)
            reading.take(record)
            found.chain = chain
        require(found.chain.size, "not-opened", "the ledger is empty")
        held.check_length(found.chain.size)
        found.receipts = len(receipts)
        reading.conclude()
    except RefusedError as refusal:
        found.fault = Fault(found.chain.size + 1, refusal.code, refusal.reason, held.against)
    return found


class _Reading:
    """Steps 4 to 6, on entries whose headers have been checked."""

    def __init__(self, notices: Sequence[SignedNotice]) -> None:
        names = {signed.notice.supplier for signed in notices}
        if len(names) != 1:
            raise InputError("a supplier's export holds the notices of one supplier")
        self.found = SupplierFindings(names.pop())
        self._notices: dict[int, list[Notice]] = defaultdict(list)
        for signed in notices:
            self._notices[signed.notice.entry].append(signed.notice)
        self._places: dict[str, int] = {}
        """Each entry's index, by its hash."""
        self._buyer, self._time = "", 0
        self._key: str | None = None
        """The supplier's. Its admission is withheld, so this is the first that is seen in use."""
        self._own = OwnStatements(None)
        self._end_due_from = 1
        """The end fell due at this entry or a later one. Most of what shows which is withheld."""
        self._nominations: dict[str, tuple[int, str]] = {}
        self._links = AuditorLinks()

    def begin(self, state: State) -> None:
        require(state.terms.confidential, "withheld", "an open auction's ledger is audited whole")
        self._buyer, self._own = state.buyer, OwnStatements(state.valid_until)
        self.found.attestors = {one.key: one for one in attestors_of(state)}

    def take(self, record: Record) -> None:
        require(record.time >= self._time, "time-reversed", "its time is before the last entry's")
        self._time = record.time
        if record.signed is None:
            self.found.withheld += 1
        elif record.index > 1:
            try:
                self._shown(record.entry())
            except InputError as error:
                raise RefusedError("malformed", str(error)) from None
        self._places[record.hash] = record.index
        for notice in self._notices.get(record.index, ()):
            self._check_notice(notice)

    def conclude(self) -> None:
        found, notice = self.found, self.found.notice
        assert notice is not None
        for entry, name in self._nominations.values():
            found.remarks.choices.append(refused(entry, found.supplier, name))
        if found.ended_at and notice.ending in ("converged", "quiet", "round-limit"):
            required = (one for one in found.attestors.values() if one.required)
            absent = [one for one in required if one.attested.size < self._end_due_from]
            found.remarks.warnings += [silent(found.ended_at, auditor.name) for auditor in absent]
        due = self._end_due_from if found.ended_at else None
        found.remarks.warnings += only_of_the_chain(found.attestors.values(), due)

    def _shown(self, entry: Entry) -> None:
        body, signer = entry.statement.body, entry.statement.signer
        if auditor := self._links.admitted_by(entry):
            self.found.attestors.setdefault(auditor[1], Attestor(*auditor, "buyer", False))
        if isinstance(body, said.Attested):
            self._attested(entry, body)
        elif isinstance(body, said.BuyerBody):
            require(signer == self._buyer, "wrong-role", f"{body.kind!r} is not the buyer's")
            self._buyer_says(entry, body)
        elif not auditor:
            if self._key is None or isinstance(body, said.Joined):
                self._key = signer
            require(signer == self._key, "unknown-signer", "it is not this supplier's statement")
            self._supplier_says(entry, body)
        self._own.take(entry)

    def _attested(self, entry: Entry, body: said.Attested) -> None:
        found, key = self.found, entry.statement.signer
        require(key in found.attestors, "unknown-signer", "the attestation is not an auditor's")
        require(
            self._places.get(body.head) == body.size,
            "other-history",
            f"it attests to another history: its head is not entry {body.size} of this one",
        )
        auditor = found.attestors[key]
        found.attestors[key] = auditor._replace(attested=auditor.attested.after(body))
        found.wider_gaps.update(body.wider_gaps)
        compare_clocks(found.remarks, entry, body, auditor.name)

    def _buyer_says(self, entry: Entry, body: said.BuyerBody) -> None:
        found, choice = self.found, self.found.remarks.choice
        match body:
            case said.Clarified():
                found.clarifications += 1
            case said.AuditorAdmitted() if body.nominated_by is None:
                pass
            case said.AuditorAdmitted() if body.nominated_by == found.supplier:
                own = self._nominations.pop(body.key, None)
                auditor = Attestor(body.name, body.key, "supplier" if own else "buyer", False)
                found.attestors.setdefault(body.key, auditor)
            case said.Disqualified() if body.supplier == found.supplier:
                choice(entry, "disqualified", f"The buyer disqualified you. {because(body.reason)}")
            case said.KeyReplaced() if body.supplier == found.supplier:
                self._key = body.key
                message = f"The buyer replaced your key. {because(body.reason)}"
                choice(entry, "key-replaced", message)
            case _:
                reason = (
                    "it is no part of a supplier's export, and only a whole ledger can check it"
                )
                raise RefusedError("misplaced", reason)

    def _supplier_says(self, entry: Entry, body: said.Body) -> None:
        self.found.own += 1
        if isinstance(body, said.Nominated):
            self._nominations[body.key] = entry.index, body.name
        elif isinstance(body, said.SupplierBody):
            self._end_due_from = entry.index + 1

    def _check_notice(self, notice: Notice) -> None:
        found = self.found
        same = found.notice is None or found.notice.entry < notice.entry or found.notice == notice
        for holds, what in (
            (same, "differs from another notice for the same entry"),
            (self._key in (None, notice.key), "names another key than the one that is in use"),
        ):
            require(holds, "false-notice", f"the host's notice for this entry {what}")
        self._own.check(notice, self._places)
        began = self._places[notice.anchor]
        if notice.ending is None:
            due_from = began if notice.stage == "end-due" else notice.entry + 1
        else:
            due_from = notice.position.award if notice.position else 1
        self._end_due_from = max(self._end_due_from, due_from)
        found.notice, found.notices = notice, found.notices + 1
        found.ended_at = began if notice.ending else None
