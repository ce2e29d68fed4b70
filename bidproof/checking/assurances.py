"""The audit of a supplier's own export in plain words: what it has checked for itself, what it
takes from auditors, and what nobody has proved."""

from collections.abc import Iterator

from bidproof.checking.verdicts import Assurance, Audit, audit_of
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
    return audit_of(
        found,
        holders,
        found.attestors.values(),
        finished=bool(notice and notice.ending),
        ending=notice.ending if notice else None,
        stage=notice.stage if notice else None,
        rounds=notice.round if notice else 0,
        awards=(),
        interventions=(),
        disclosure="confidential",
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
    if any(one.attested.size for one in found.attestors.values()):
        yield "Each attestation is signed by its auditor, and is for this chain and no other."


def _taken(found: SupplierFindings) -> Iterator[str]:
    attestors = found.attestors.values()
    if not any(one.attested.size for one in attestors):
        yield "Nothing. No auditor has attested to any of this history."
    if in_full := [one for one in attestors if one.attested.in_full]:
        yield from _taken_in_full(found, in_full)
    if in_part := [one for one in attestors if one.attested.chain_only]:
        for one in in_part:
            yield _attests(found, one, "only to the chain of", one.attested.chain_only)
        yield (
            "That is much less than an audit. It is an auditor's word that those entries are "
            "signed and linked, that their times agree with its clock, and that it has attested to "
            "no other history. It did not check the rules or any proof: it left those to the host. "
            "If it used the host's page, the host also supplied the script that did the checking."
        )


def _taken_in_full(found: SupplierFindings, attestors: list[Attestor]) -> Iterator[str]:
    for one in attestors:
        yield _attests(found, one, "to", one.attested.in_full)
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
            if one.attested.searched >= position.award:
                yield f"{one.name} searched for a better award than the last, and found none."


def _attests(found: SupplierFindings, auditor: Attestor, how: str, size: int) -> str:
    who = f"{auditor.name}, {_CHOSEN[auditor.chosen_by]},"
    return f"{who} attests {how} entries 1 to {size:,}{_reach(found, size)}."


def _reach(found: SupplierFindings, size: int) -> str:
    position = found.notice.position if found.notice else None
    if found.ended_at and size >= found.ended_at:
        return ", which include the end"
    if position is None:
        return ""
    verb = "include" if size >= position.award else "stop before"
    return f", which {verb} the last award"


def _unproved(found: SupplierFindings) -> Iterator[str]:
    assert found.chain.state is not None
    state, last = found.chain.state, found.ended_at or found.chain.size
    attested = [one.attested for one in found.attestors.values()]
    first = 1 + max((one.in_full for one in attested), default=0)
    if first <= last:
        same = ", or that others were shown the same" * all(one.size < last for one in attested)
        which = f"entry {last:,}" if first == last else f"entries {first:,} to {last:,}"
        yield (
            f"That {which} kept the rules{same}. No full attestation in this export reaches that "
            "far. A later export may hold one that does."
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


def _some(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)
