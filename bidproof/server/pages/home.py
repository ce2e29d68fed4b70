"""What the home page shows: who the caller is on this host, and its auctions."""

from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from bidproof.server.api import service_of
from bidproof.server.directory import Listing
from bidproof.server.pages.frame import stage_title

router = APIRouter(prefix="/v1")


@router.get("/home")
def home(request: Request) -> Response:
    """The caller's auctions and the public ones, newest first. For the page, not for programs."""
    service = service_of(request)
    caller = service.caller(request)
    service.gate.admit_anyone(caller, cost=2)
    key, listings = caller.key, service.directory.listings_for(caller.key)
    listed = key in service.gate.listed
    colleague = not listed and key in service.gate.buyers.roll().names
    auctions = [_line(listing, key) for listing in reversed(listings)]
    return JSONResponse({"buyer": listed or colleague, "invites": colleague, "auctions": auctions})


def _line(listing: Listing, key: str) -> dict[str, Any]:
    party = listing.readers.get(key)
    return {
        "auction": listing.auction,
        "heading": listing.title,
        "stage": stage_title(listing.stage, listing.round),
        "ended": listing.stage == "ended",
        "deadline": listing.deadline,
        "role": party.role if party else "public",
        "name": party.name if party and party.role == "supplier" else None,
    }
