"""Who takes part and what they have asked, for those who read everything."""

from dataclasses import asdict
from typing import Any

from bidproof.markets.kinds import presentation_of
from bidproof.server.pages.sight import Sight
from rules.auction.state import Attestation, Bidder, State


def suppliers(sight: Sight) -> dict[str, Any]:
    """Every supplier that is listed or admitted, and the auditors."""
    state, presentation = sight.state, presentation_of(sight.state.terms)
    expected = set(state.expected())
    winners = state.award.plan.winners if state.award and state.stage != "award-due" else {}
    rows = []
    for name in dict.fromkeys([*state.terms.invited, *state.bidders]):
        bidder = state.bidders.get(name)
        offer = bidder.offer if bidder else None
        rows.append(
            {
                "name": name,
                "key": bidder and bidder.key,
                "progress": _progress(state, bidder, expected) if bidder else "uninvited",
                "unused_link": bool(bidder and state.parties[bidder.key].role == "link"),
                "items": offer and len({item for bid in offer.bids for item in bid.tiers[0]}),
                "winning": name in winners,
            }
        )
    return {
        "suppliers": rows,
        "items": len(presentation.units()),
        "costs": [asdict(cost) for cost in presentation.supplier_costs()],
        "auditors": _auditors(state),
    }


def questions(sight: Sight) -> dict[str, Any]:
    """The questions, and all that the buyer has told every supplier."""
    asked = {question.id: question for question in sight.state.questions}
    sent = [(one.text, asked.get(one.answers or "")) for one in sight.state.clarifications]
    return {
        "questions": [question.model_dump() for question in sight.status.questions],
        "sent": [
            {"text": text, "asked": question and question._asdict()} for text, question in sent
        ],
    }


def _progress(state: State, bidder: Bidder, expected: set[str]) -> str:
    """static/buyer/suppliers.js has the words for each."""
    name = bidder.supplier.id
    if bidder.disqualified:
        return "disqualified"
    if name in expected and state.stage == "revealing":
        return "revealed" if name in state.acted else "to-reveal"
    if name in expected and state.stage == "round":
        return "moved" if name in state.updates else "passed" if name in state.acted else "to-move"
    if name in expected and state.stage == "end-due":
        return "waived" if name in state.acted else "to-waive"
    if bidder.offer:
        return "bid"
    if bidder.commitment:
        return "sealed" if state.stage == "opening" else "unrevealed"
    if bidder.revision:
        return "declined"
    if state.stage != "opening":
        return "no-bid"
    return "invited" if state.parties[bidder.key].role == "link" else "joined"


def _auditors(state: State) -> list[dict[str, Any]]:
    def row(key: str, name: str, standing: str, nominated_by: str | None = None) -> dict[str, Any]:
        attested = state.attested.get(key, Attestation())
        return {
            "name": name,
            "key": key,
            "standing": standing,
            "nominated_by": nominated_by,
            "attested": attested.size,
            "chain_only": attested.chain_only > 0,
            "up_to_date": attested.size >= state.last_said,
            "searched": 0 < state.award_entry <= attested.searched,
        }

    standings = {"auditor": "joined", "auditor-link": "invited"}
    parties = ((key, one) for key, one in state.parties.items() if one.role in standings)
    return [
        *(row(key, party.name, standings[party.role]) for key, party in parties),
        *(
            row(key, one.name, "nominee" if one.admitted else "nominated", supplier)
            for (supplier, key), one in state.nominations.items()
        ),
    ]
