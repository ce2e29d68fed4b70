"""An audit's verdict, as people and programs see it."""

from collections.abc import Iterable
from typing import Any

from bidproof.checking.status import ending_of, extent_in_words
from bidproof.values.measured import measured
from bidproof.values.results import Result, per_kind
from ledger.auditing.audit import Findings, Proof
from ledger.auditing.oversight import Attestor, ChosenBy
from ledger.auditing.supplier_audit import SupplierFindings
from ledger.chain.keys import fingerprint
from rules.auction.state import Stage
from rules.auction.statements import Disqualified, KeyReplaced
from rules.markets.terms import Disclosure
from rules.values.models import Model
from rules.values.numbers import Money, round_up


class Fault(Model):
    """The first bad entry, which is also its line in the file."""

    entry: int
    code: str
    reason: str


class KeyHolder(Model):
    """`role` is `host`, `buyer`, `clerk`, `supplier`, `auditor` or `nominee`; `retired` for a
    replaced key; or `link`, `auditor-link` and `used-link` for a one-time key."""

    role: str
    name: str
    key: str
    fingerprint: str


class AwardProof(Result):
    """An award, and whether its optimality is `proved`, `unproved` or its certificate `missing`."""

    entry: int
    round: int
    profit: Money | None = per_kind()
    cost: Money | None = per_kind()
    proof: Proof
    gap: Money | None
    gap_amount: Money | None = None
    """The gap in money, rounded up to the cent."""


class Intervention(Model):
    """A `replace-key` or `disqualify` statement of the buyer."""

    entry: int
    kind: str
    supplier: str
    reason: str


class Remark(Model):
    """Something that a reader should know of an entry: a stable code, and plain words."""

    entry: int
    code: str
    message: str


class SpendRule(Model):
    """A rule on spend at the standing award's own prices, where it has least to spare."""

    rule: str
    limit: str
    measured: str
    kept: bool


class Attestation(Model):
    """An auditor, and how many entries it has attested to in full, which may be 0."""

    name: str
    key: str
    fingerprint: str
    chosen_by: ChosenBy
    required: bool
    entries: int
    chain_only: int = 0
    """If it is more, the number for which it has checked only the chain, signatures and times."""

    @property
    def extent(self) -> str:
        """What it has attested to, in words."""
        return extent_in_words(self.entries, self.chain_only)


class Assurance(Model):
    """What one supplier's export shows, and what it does not, in plain words."""

    supplier: str
    checked: tuple[str, ...]
    from_auditors: tuple[str, ...]
    unproved: tuple[str, ...]


class Audit(Model):
    """The verdict. If there is a fault, the rest describes the entries before it."""

    valid: bool
    fault: Fault | None
    auction: str | None
    title: str | None
    entries: int
    head: str
    finished: bool
    ending: str | None
    stage: Stage | None
    rounds: int
    keys: tuple[KeyHolder, ...]
    awards: tuple[AwardProof, ...]
    interventions: tuple[Intervention, ...]
    warnings: tuple[Remark, ...] = ()
    """What the rules allowed, but may have kept the best bid from winning."""
    choices: tuple[Remark, ...] = ()
    """All that the buyer did by choice, and who was left without a bid. An honest one may."""
    spend_rules: tuple[SpendRule, ...] = ()
    rules_version: int | None = None
    disclosure: Disclosure = "open"
    attestations: tuple[Attestation, ...] = ()
    clerk_entries: int = 0
    """How many entries the clerk signed."""
    notices: int = 0
    """How many notices were checked."""
    assurance: Assurance | None = None
    """Set if what was audited is one supplier's export, and not the whole ledger."""
    proof: str | None = None
    """The file to which a proof against the host was written."""


def verdict(findings: Findings) -> Audit:
    """An audit's findings as users see them."""
    state = findings.chain.state
    holders = [(p.role, p.name, key) for key, p in state.parties.items()] if state else []
    return audit_of(
        findings,
        [("host", "host", state.host), *holders] if state else [],
        findings.attestors,
        finished=bool(state and state.ending),
        ending=ending_of(state) if state else None,
        stage=state.stage if state else None,
        rounds=state.round if state else 0,
        awards=tuple(
            AwardProof(
                entry=award.entry,
                round=award.round,
                proof=award.proof,
                gap=None if award.gap is None else round_up(award.gap, 9),
                gap_amount=None if award.gap_amount is None else round_up(award.gap_amount, 2),
                **measured(state.terms.measure, {"{}": award.value}),
            )
            for award in findings.awards
            if state
        ),
        interventions=tuple(
            Intervention(entry=e.index, kind=body.kind, supplier=body.supplier, reason=body.reason)
            for e in findings.interventions
            if isinstance(body := e.statement.body, KeyReplaced | Disqualified)
        ),
        spend_rules=tuple(SpendRule(**one._asdict()) for one in findings.spend_rules),
        disclosure=state.terms.disclosure if state else "open",
        clerk_entries=findings.by_clerk,
    )


def audit_of(
    found: Findings | SupplierFindings,
    holders: Iterable[tuple[str, str, str]],
    attestors: Iterable[Attestor],
    **own: Any,
) -> Audit:
    """What the audits of a whole ledger and of a supplier's export say alike, with each one's own.

    `holders` are the role, name and key of each party.
    """
    state, fault = found.chain.state, found.fault
    return Audit(
        valid=fault is None,
        fault=Fault(entry=fault.entry, code=fault.code, reason=fault.reason) if fault else None,
        auction=state.auction if state else None,
        title=state.terms.title if state else None,
        entries=found.chain.size,
        head=found.chain.head,
        keys=tuple(
            KeyHolder(role=role, name=name, key=key, fingerprint=fingerprint(key))
            for role, name, key in holders
        ),
        warnings=tuple(Remark(**one._asdict()) for one in found.remarks.warnings),
        choices=tuple(Remark(**one._asdict()) for one in found.remarks.choices),
        rules_version=state.version.number if state else None,
        attestations=tuple(map(attestation_of, attestors)),
        notices=found.notices,
        **own,
    )


def attestation_of(auditor: Attestor) -> Attestation:
    """What an auditor has attested to, as users see it."""
    return Attestation(
        name=auditor.name,
        key=auditor.key,
        fingerprint=fingerprint(auditor.key),
        chosen_by=auditor.chosen_by,
        required=auditor.required,
        entries=auditor.attested.in_full,
        chain_only=auditor.attested.chain_only,
    )
