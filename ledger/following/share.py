"""A supplier's share of a confidential auction: what it is shown, and what it can check of that.

It cannot run the rules, since most entries are headers to it. It takes the host's signed notice
for where the auction stands, and holds that to its own statements.
"""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ledger.auditing.own_statements import OwnStatements
from ledger.chain.chain import Chain
from rules.auction import statements as said
from rules.auction.auditors import AuditorLinks
from rules.auction.disclosure import sees
from rules.auction.notices import Notice, notice_for
from rules.auction.state import Attestation, Bidder, Nomination, Party, Question, State
from rules.auction.statements import Entry
from rules.markets.kinds import market_for, supplier_for
from rules.markets.offers import Prices
from rules.values.errors import require


@dataclass(frozen=True, kw_only=True)
class OwnState(State):
    """The auction as one supplier knows it, in the form of a state so that the same code serves.

    Its terms are the invitation, it has one bidder, and no award stands in it.
    """

    notice: Notice
    disqualified_for: str | None

    def expected(self) -> list[str]:
        """This supplier, if it has a say in the open stage."""
        return [self.notice.supplier] if self.notice.expected else []

    @property
    def is_final_round(self) -> bool:
        """As the notice says."""
        return self.notice.final_round


def own_state(opened: State, notice: Notice, shown: Sequence[Entry], time: int) -> OwnState:
    """From the state after the invitation, a notice, and the later statements that are shown."""
    name, terms = notice.supplier, opened.terms
    bidder = _bidder(Bidder(supplier_for(terms, name), notice.key), shown)
    market = opened.market
    if bidder.offer and notice.prices is not None:
        market = market_for(terms, [(bidder.supplier, bidder.offer)])
        market = market.repriced({name: notice.prices})
    moved = _updates(shown).get(notice.round) if notice.stage == "round" else None
    known: dict[str, Any] = {
        **_asides(opened, notice, shown),
        "market": market,
        "bidders": {name: replace(bidder, disqualified=notice.standing == "disqualified")},
        "updates": {} if moved is None else {name: moved},
        "acted": frozenset([name] if notice.acted else []),
        "ending": _ending(notice),
        "time": time,
    }
    for told in ("stage", "round", "anchor", "deadline", "gamma", "amendments"):
        known[told] = getattr(notice, told)
    return OwnState(**vars(opened) | known, notice=notice)


def share_of(opened: State, chain: Chain, entries: Iterable[Entry], supplier: str) -> OwnState:
    """The same, as the holder of the whole ledger works it out."""
    state = chain.state
    assert state is not None
    shown = [e for e in entries if sees(state, supplier, e.statement.signer, e.statement.body)]
    return own_state(opened, chain.notice(supplier), shown, state.time)


def notice_of(state: State, supplier: str) -> Notice:
    """Where a supplier stands, from its share or from a whole state. It may name no real entry."""
    return state.notice if isinstance(state, OwnState) else notice_for(state, supplier, 1, "")


def check_own_state(state: OwnState, shown: Sequence[Entry], hashes: Container[str]) -> None:
    """Refuse a statement by the wrong party, and a notice that the supplier knows to be false.

    `hashes` are those of all the entries.
    """
    own, links = OwnStatements(state.valid_until), AuditorLinks()
    for entry in shown:
        party, body = state.parties.get(entry.statement.signer), entry.statement.body
        roles: tuple[str, ...] = ("supplier", "retired")
        if links.admitted_by(entry) and isinstance(body, said.Joined):
            roles = ("auditor",)
        elif isinstance(body, said.Attested):
            roles = ("auditor", "nominee")
        elif isinstance(body, said.BuyerBody):
            roles = ("buyer",)
        reason = f"the host sent a bad entry {entry.index}: its signer may not say that"
        require(party and party.role in roles, "wrong-role", reason)
        own.take(entry)
    own.check(state.notice, hashes)


def _updates(shown: Sequence[Entry]) -> dict[int, Prices]:
    statements = (entry.statement for entry in shown)
    return {s.round: s.body.prices for s in statements if isinstance(s.body, said.Updated)}


def _bidder(bidder: Bidder, shown: Sequence[Entry]) -> Bidder:
    for entry in shown:
        match body := entry.statement.body:
            case said.Offered() | said.Committed() | said.Withdrawn():
                offer, sealed = getattr(body, "offer", None), getattr(body, "commitment", None)
                bidder = replace(bidder, revision=body.revision, offer=offer, commitment=sealed)
            case said.Revealed():
                bidder = replace(bidder, offer=body.offer)
    return bidder


def _asides(opened: State, notice: Notice, shown: Sequence[Entry]) -> dict[str, Any]:
    """Keys, questions, nominations and attestations."""
    name, reason = notice.supplier, None
    parties = {**opened.parties, notice.key: Party("supplier", name)}
    questions, clarifications = [], []
    nominations: dict[tuple[str, str], Nomination] = {}
    attested: dict[str, Attestation] = {}
    links = AuditorLinks()
    for entry in shown:
        if auditor := links.admitted_by(entry):
            parties.setdefault(auditor[1], Party("auditor", auditor[0]))
        match body := entry.statement.body:
            case said.Asked():
                asked = said.question_id(entry.statement)
                questions.append(Question(asked, entry.index, name, body.text))
            case said.Clarified():
                clarifications.append(body)
            case said.Nominated():
                nominations[name, body.key] = Nomination(entry.index, body.name)
            case said.AuditorAdmitted() if body.nominated_by:
                parties.setdefault(body.key, Party("nominee", body.name))
                if asked_for := nominations.get((name, body.key)):
                    nominations[name, body.key] = asked_for._replace(admitted_at=entry.index)
            case said.Attested():
                signer = entry.statement.signer
                attested[signer] = attested.get(signer, Attestation()).after(body)
            case said.KeyReplaced() if body.retires:
                parties[body.retires] = Party("retired", name)
            case said.Disqualified() if body.supplier == name:
                reason = body.reason
    invited = {key: Party("auditor-link", whose) for whose, key in links.unused.items()}
    return {
        "parties": invited | parties,
        "questions": tuple(questions),
        "clarifications": tuple(clarifications),
        "nominations": nominations,
        "attested": attested,
        "disqualified_for": reason,
    }


def _ending(notice: Notice) -> said.Ended | said.Cancelled | said.Lapsed | None:
    """Only its kind is known."""
    if notice.ending == "cancelled":
        return said.Cancelled(reason="Withheld")
    if notice.ending == "lapsed":
        return said.Lapsed()
    return notice.ending and said.Ended(reason=notice.ending, outline="0" * 64)
