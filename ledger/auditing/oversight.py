"""Remarks on the auditors: who attested, who stayed silent, and whose nominee was refused."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Literal, NamedTuple

from ledger.auditing.remarks import Remark, Remarks, lasting, listed
from rules.auction import statements as said
from rules.auction.clarifications import unanswered
from rules.auction.disclosure import sees
from rules.auction.state import Attestation, State
from rules.auction.statements import Entry

CLOCKS_APART = 300_000
"""More milliseconds than this between an attestation's own time and the host's draw a warning."""
ChosenBy = Literal["terms", "buyer", "supplier"]
"""An auditor is named in the terms, admitted by the buyer later, or nominated by a supplier."""


class Attestor(NamedTuple):
    """An auditor, and how far it has attested."""

    name: str
    key: str
    chosen_by: ChosenBy
    required: bool
    attested: Attestation = Attestation()


def attestors_of(state: State) -> list[Attestor]:
    """All of an auction's auditors."""
    named = {auditor.key: auditor.required for auditor in state.terms.auditors}
    later: dict[str, ChosenBy] = {"auditor": "buyer", "nominee": "supplier"}
    return [
        Attestor(
            party.name,
            key,
            "terms" if key in named else later[party.role],
            named.get(key, False),
            state.attested.get(key, Attestation()),
        )
        for key, party in state.parties.items()
        if party.role in later
    ]


def compare_clocks(remarks: Remarks, entry: Entry, body: said.Attested, name: str) -> None:
    """The rules take any time from an auditor, or a host could refuse a word against its clock."""
    if (apart := abs(entry.time - body.time)) > CLOCKS_APART:
        message = f"The host's time for this attestation is {lasting(apart)} from that of {name}"
        remarks.warn(entry, "clocks-differ", f"{message}: one clock is wrong, or it was held back.")


def silent(entry: int, name: str) -> Remark:
    """The warning on an auction that ended without an attestation that its terms demand."""
    message = f"The terms demand an attestation by {name}, and the auction ended without it"
    return Remark(entry, "auditor-silent", f"{message}. Ask {name} why.")


def only_of_the_chain(attestors: Iterable[Attestor], due: int | None) -> Iterator[Remark]:
    """A warning for each auditor that the terms demand, if it left the rules to the host.

    `due` is the entry at which the end fell due, once it has. No more than that is demanded.
    """
    for one in attestors:
        size, in_full, _ = one.attested
        if one.required and in_full < min(size, due or size):
            which = f"after entry {in_full:,} " * bool(in_full)
            yield Remark(
                size,
                "auditor-chain-only",
                f"The terms demand an attestation by {one.name}, and {which}it has attested only "
                "to the chain, the signatures and the times. It left the rules and the proofs to "
                "the host.",
            )


def refused(entry: int, supplier: str, nominee: str) -> Remark:
    """The buyer need say nothing to refuse a nominee."""
    message = f"{supplier} nominated {nominee} as its auditor, and the buyer has not admitted it."
    return Remark(entry, "nominee-refused", message)


class Oversight:
    """Sees every valid entry. `withheld` gives the entries that a supplier's export lacks."""

    def __init__(self, remarks: Remarks, withheld: Mapping[str, Collection[int]]) -> None:
        self._remarks, self._withheld = remarks, withheld
        self._unsearched: Entry | None = None
        """The standing award, while it needs an auditor's search."""
        self._end_due: int | None = None

    def see(self, before: State, entry: Entry, after: State) -> None:
        """Take in one valid entry."""
        body = entry.statement.body
        for name, lacks in self._withheld.items():
            if entry.index in lacks and sees(after, name, entry.statement.signer, body):
                message = f"{name} had a right to this {body.kind!r}, and its export lacks it"
                either = "The host kept it back, or the export was edited."
                self._remarks.warn(entry, "kept-from-supplier", f"{message}. {either}")
        match body:
            case said.Attested():
                name = after.parties[entry.statement.signer].name
                compare_clocks(self._remarks, entry, body, name)
                if self._unsearched and not after.needs_search:
                    self._searched(entry, after, name)
            case said.Awarded():
                self._awarded(before, entry, after)
            case said.Ended():
                awaited, self._end_due = before.awaited_auditors(), before.began
                self._remarks.warnings += [silent(entry.index, one.name) for one in awaited]

    def conclude(self, state: State) -> None:
        """List what the buyer has left without an answer, and the auditors left to the host."""
        self._remarks.warnings += only_of_the_chain(attestors_of(state), self._end_due)
        for (supplier, _), nomination in state.nominations.items():
            if not nomination.admitted:
                self._remarks.choices.append(refused(nomination.entry, supplier, nomination.name))
        if questions := unanswered(state):
            askers = listed(dict.fromkeys(question.supplier for question in questions))
            message = f"Questions that no clarification answers: {len(questions)}, from {askers}."
            self._remarks.choices.append(Remark(questions[0].entry, "unanswered", message))

    def _searched(self, entry: Entry, state: State, name: str) -> None:
        self._unsearched = None
        if state.award and not state.terms.auditors:
            message = f"An award with a wider gap rests on the search of {name}, whom the terms"
            chosen = "do not name: the buyer chose it after opening the auction"
            self._remarks.warn(entry, "auditor-chosen-late", f"{message} {chosen}.")

    def _awarded(self, before: State, entry: Entry, after: State) -> None:
        if self._unsearched and not before.challengers:
            self._remarks.warn(
                self._unsearched,
                "unsearched-award",
                "This award has a wider gap, and no auditor attested that it found nothing better. "
                "It was not the last, but suppliers were told their holdings by it.",
            )
        self._unsearched = entry if after.needs_search else None
