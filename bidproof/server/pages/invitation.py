"""The invitation: the one part that the holder of a link may have before using it."""

from functools import partial
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from bidproof.checking.invitation_text import invitation_text
from bidproof.server.api import Id, service_of
from bidproof.server.pages.tables import page_table
from ledger.stores.readers import refusal_for
from rules.markets.terms import BaseTerms

router = APIRouter(prefix="/v1")


def invitation(terms: BaseTerms) -> dict[str, Any]:
    """What suppliers see of these whole terms. static/start/invitation.js shows it."""
    text = invitation_text(terms)
    return {
        "heading": terms.title,
        "buyer_name": terms.buyer_name,
        "currency": terms.currency,
        "confidential": terms.confidential,
        "items": page_table(text.items),
        "sections": list(text.sections.items()),
        "others": [page_table(table) for table in text.others],
    }


@router.get("/auctions/{auction}/view/invitation")
def view_invitation(request: Request, auction: Id) -> Response:
    """The invitation, and whose the caller's key is. It is for the page, and not for programs."""
    service = service_of(request)
    caller = service.caller(request)
    chain = service.gate.chain_for(caller, auction)
    state = service.gate.admit_reader(caller, chain.state)
    party, terms = state.parties.get(caller.key), state.terms
    if party and party.role in ("retired", "used-link"):  # which may read a public auction
        raise refusal_for(party)
    service.gate.charge(f"export {caller.rationed_as(state)}", cost=5)
    now = {
        "entries": chain.size,
        "role": party.role if party else "public",
        "name": party.name if party else None,
        "stage": state.stage,
        "deadline": state.deadline,
        "valid_until": None if state.ending else state.valid_until,
    }
    with service.turns.of(caller.rationed_as(state), "page"):
        memo = service.watchlist.get(auction).memo
        return JSONResponse(memo.of("invitation", [terms], partial(invitation, terms)) | now)
