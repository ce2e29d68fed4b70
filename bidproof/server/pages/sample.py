"""The routes by which a buyer's page opens the sample tender, and lets its suppliers move."""

import secrets
from typing import Any

from fastapi import APIRouter, Request

from bidproof.parties.host import opening_bodies
from bidproof.server.api import Id, service_of
from bidproof.server.pages.parts import BUYER
from bidproof.server.pages.requests import sight_of
from bidproof.server.sample import admissions, is_sample, play, sample
from rules.auction.admission import as_admitted
from rules.markets.kinds import supplier_for
from rules.values.errors import require

_FREE_SEAT = "Your own company"
router = APIRouter(prefix="/v1")


@router.get("/sample")
def opening(request: Request) -> dict[str, Any]:
    """The two bodies that open a new sample tender. It is for the page, and not for programs."""
    service = service_of(request)
    service.gate.admit_buyer(service.caller(request))
    terms, salt, nonce = sample().terms(), secrets.token_hex(32), secrets.token_hex(32)
    opened, given = opening_bodies(terms, service.store.key.public, salt, nonce)
    assert given is not None
    return {"open": opened.model_dump(mode="json"), "terms": given.model_dump(mode="json")}


@router.post("/auctions/{auction}/sample")
def moves(request: Request, auction: Id) -> dict[str, Any]:
    """Let the sample tender's simulated suppliers move. It is for the page, and not for programs.

    The answer has the bodies that admit them, a free seat, and the people who have yet to act.
    """
    service, state = service_of(request), sight_of(request, auction, BUYER).state
    require(is_sample(state.terms), "wrong-auction", "only the sample has simulated suppliers")
    service.imports.require_restored(auction)
    play(service.store, state)
    admits = state.stage == "opening" and not state.is_late(service.store.clock())
    due = admissions(state, service.store.key) if admits else []
    seat = as_admitted(state, supplier_for(state.terms, _FREE_SEAT))
    return {
        "anchor": state.anchor,
        "admissions": [body.model_dump(mode="json") for body in due],
        "seat": seat.model_dump(mode="json") if admits and seat.id not in state.bidders else None,
        "people": [name for name in state.waiting_for() if name not in state.terms.invited],
    }
