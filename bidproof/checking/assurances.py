"""The audit of a supplier's own export in plain words: what it has checked for itself, what it
takes from auditors, and what nobody has proved."""

from collections.abc import Iterator

from bidproof.checking.verdicts import (
    Assurance,
    Audit,
    Remark,
    attestations_of,
    fault_of,
    key_holders,
)
from ledger.auditing.oversight import Attestor, ChosenBy
from ledger.auditing.supplier_audit import SupplierFindings
from ledger.chain.keys import fingerprint

_CHOSEN: dict[ChosenBy, str] = {
    "terms": "whom the invitation names",
    "buyer": "whom the buyer chose after opening the auction",
    "supplier": "whom you nominated",
}


def supplier_verdict(found: SupplierFindings) -> Audit:
    """The stage is that of the latest notice. An export with a fault assures nothing."""
    state, notice = found.chain.state, found.notice
    holders = []
    if state:
        holders = [("host", "host", state.host), ("buyer", "buyer", state.buyer)]
        holders += [("clerk", "clerk", state.clerk)] if state.clerk else []
        holders += [("auditor", one.name, one.key) for one in found.attestors.values()]
        holders += [("supplier", found.supplier, notice.key)] if notice else []
    words = [() if found.fault else tuple(part(found)) for part in (_checked, _taken, _unproved)]
    return Audit(
        valid=found.fault is None,
        fault=fault_of(found.fault),
        auction=state.auction if state else None,
        title=state.terms.title if state else None,
        entries=found.chain.size,
        head=found.chain.head,
        finished=bool(notice and notice.ending),
        ending=notice.ending if notice else None,
        stage=notice.stage if notice else None,
        rounds=notice.round if notice else 0,
        keys=key_holders(holders),
        awards=(),
        interventions=(),
        warnings=tuple(Remark(**one._asdict()) for one in found.remarks.warnings),
        choices=tuple(Remark(**one._asdict()) for one in found.remarks.choices),
        rules_version=state.version.number if state else None,
        disclosure="confidential",
        attestations=attestations_of(found.attestors.values()),
        notices=found.notices,
        assurance=Assurance(
            supplier=found.supplier, checked=words[0], from_auditors=words[1], unproved=words[2]
        ),
    )


def _checked(found: SupplierFindings) -> Iterator[str]:
    yield (
        "The buyer signed the invitation. It fixes the hidden terms by their hash, so any other "
        "terms would show in the whole ledger."
    )
    yield (
        f"The host signed all {found.chain.size:,} entries, and they form one unbroken chain. "
        f"Of {found.withheld:,} of them you see only the place and the time."
    )
    if found.own:
        yield f"That chain holds {_some(found.own, 'statement')} of yours, as you signed."
    if found.receipts:
        yield f"It agrees with your {_some(found.receipts, 'receipt')}."
    yield (
        f"The host signed your {_some(found.notices, 'notice')} for this chain, and no notice "
        "misstates your own prices."
    )
    if found.clarifications:
        yield f"The buyer signed the {_some(found.clarifications, 'clarification')} that you got."
    if _attested(found):
        yield "Each attestation is signed by its auditor, and is for this chain and no other."


def _taken(found: SupplierFindings) -> Iterator[str]:
    attestors = [one for one in found.attestors.values() if one.entries]
    if not attestors:
        yield "Nothing. No auditor has attested to any of this history."
        return
    for one in attestors:
        yield (
            f"{one.name}, {_CHOSEN[one.chosen_by]}, attests to entries 1 to {one.entries:,}"
            f"{_reach(found, one)}."
        )
    wider = ", ".join(map(str, sorted(found.wider_gaps)))
    yield (
        "That is an auditor's word that in those entries the hidden terms are the ones fixed at "
        "the start, every bid and award kept the rules, and each award is proved to be the best "
        f"within the terms' gap{f', except for a wider gap at entry {wider}' * bool(wider)}."
    )
    yield "It is also its word that it has attested to no other history of this auction."
    position = found.notice.position if found.notice else None
    if position and position.wider_gap:
        for one in attestors:
            if found.searched.get(one.key, 0) >= position.award:
                yield f"{one.name} searched for a better award than the last, and found none."


def _reach(found: SupplierFindings, auditor: Attestor) -> str:
    position = found.notice.position if found.notice else None
    if found.ended_at and auditor.entries >= found.ended_at:
        return ", which include the end"
    if position is None:
        return ""
    verb = "include" if auditor.entries >= position.award else "stop before"
    return f", which {verb} the last award"


def _unproved(found: SupplierFindings) -> Iterator[str]:
    assert found.chain.state is not None
    state, first, last = found.chain.state, _attested(found) + 1, found.ended_at or found.chain.size
    if first <= last:
        which = f"entry {last:,}" if first == last else f"entries {first:,} to {last:,}"
        yield (
            f"That {which} kept the rules, or that others were shown the same. "
            "No attestation in this export reaches that far. A later export may hold one that does."
        )
    yield (
        "That the ranks, holdings and debrief in your notices are true. An attestation is about "
        "the ledger, and not about what the host told you. Give this export to an auditor, whose "
        "`bidproof audit LEDGER --supplier-export EXPORT` checks each notice."
    )
    yield (
        "That the buyer's choices were fair: its hidden terms, whom it admitted or disqualified, "
        "and any amendment. The rules allow them all, and an audit of the whole ledger lists them."
    )
    yield (
        "That your rivals are real and did not collude, that nobody passed your prices on, or that "
        "any auditor is independent of the buyer."
    )
    yield (
        f"That the keys are whose you think: the buyer's is {fingerprint(state.buyer)}. "
        "Ask each auditor for its own."
    )


def _attested(found: SupplierFindings) -> int:
    return max((one.entries for one in found.attestors.values()), default=0)


def _some(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)
