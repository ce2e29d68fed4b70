"""The buyer's two questions: what is there to do, and what would I sign to do it?"""

from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from bidproof.parties.awarding import NO_PLAN
from bidproof.server.api import Id, service_of, takes
from bidproof.server.pages.parts import BUYER
from bidproof.server.pages.requests import asked, sight_of
from bidproof.server.pages.running import proposals, steps
from bidproof.server.pages.running.proposals import Asking
from bidproof.server.pages.running.situation import situation
from bidproof.server.pages.sight import Sight
from bidproof.server.service import Service
from bidproof.transport.host_time import HostTime
from rules.values.models import Model

router = APIRouter(prefix="/v1")
_Letting = proposals.Admit | proposals.Replace | proposals.Clarify
_Moving = steps.Close | steps.Step | steps.Settle | steps.Amend | steps.GiveUp


class Wish(Model):
    """What the buyer wants to do."""

    to: Annotated[_Letting | _Moving, Field(discriminator="want")]


@router.get("/auctions/{auction}/situation")
def read_situation(request: Request, auction: Id) -> Response:
    """What the buyer can do now. It is for the page, and not for programs."""
    service, sight = service_of(request), sight_of(request, auction, BUYER)
    state = sight.state
    note = service.clerk.leases.note(auction, state.anchor) if state.stage == "award-due" else None
    no_plan = NO_PLAN in (note or "").lower() or steps.found_no_plan(service, state)
    found = situation(state, _clock(service, sight), no_plan=no_plan, noted=bool(note))
    return JSONResponse(asdict(found) | {"note": None if no_plan else note})


@router.post(
    "/auctions/{auction}/proposals",
    openapi_extra=takes("`to`: what the buyer wants to do.", "application/json"),
)
async def propose(request: Request, auction: Id) -> Response:
    """What the buyer would sign. Nothing is recorded. It is for the page, and not for programs."""
    sight, wish = await asked(request, auction, BUYER, Wish)
    return await run_in_threadpool(_proposed, service_of(request), sight, wish)


def _proposed(service: Service, sight: Sight, wish: Wish) -> Response:
    state = sight.state
    proposal = wish.to.proposal(Asking(service, sight, _clock(service, sight).now))
    answer: dict[str, Any] = {
        "stage": {"auction": state.auction, "round": state.round, "anchor": state.anchor},
        "statements": [
            {"body": body.model_dump(), "certificate": certificate and certificate.decode()}
            for body, certificate in proposal.statements
        ],
        "told": proposal.told,
        "warnings": proposal.warnings,
    }
    return JSONResponse(answer | proposal.more)


def _clock(service: Service, sight: Sight) -> HostTime:
    """Its `serving_since` is the clerk's, so that the two agree on whether the host was down."""
    clock, pace = service.clerk.clock(), service.watchlist.get(sight.state.auction).pace
    return clock._replace(now=max(pace.time(clock.now, sight.state.time), sight.state.time))
