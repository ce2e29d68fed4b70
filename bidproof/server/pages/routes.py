"""The routes by which a page reads an auction."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.responses import JSONResponse

from bidproof.server.api import Id, service_of
from bidproof.server.pages.export import export_for
from bidproof.server.pages.parts import PARTS, part_of, whole_view
from bidproof.server.pages.requests import admitted, sight_at
from bidproof.server.pages.sight import Sight

Known = Annotated[int, Query(ge=0, le=10**15, description="The entries that the page has seen.")]
router = APIRouter(prefix="/v1")


@router.get("/auctions/{auction}/view")
def view(request: Request, auction: Id, known: Known = 0) -> Response:
    """Several parts of the caller's page at once. They change with it, and are not for programs."""
    return _unless_known(request, auction, known, whole_view)


@router.get("/auctions/{auction}/view/{part}")
def view_part(request: Request, auction: Id, part: str, known: Known = 0) -> Response:
    """One part of the caller's page. Parts change with the page, and are not for programs."""
    if part not in PARTS:
        raise HTTPException(404)
    return _unless_known(request, auction, known, partial(part_of, name=part))


def _unless_known(
    request: Request, auction: str, known: int, make: Callable[[Sight], dict[str, Any]]
) -> Response:
    service = service_of(request)
    caller = service.caller(request)
    size, _, state, _ = admitted(service, caller, auction)
    assert state is not None
    # After an entry from the future, an auction's time runs on from that entry's.
    clock, pace = service.store.clock(), service.watchlist.get(auction).pace
    time = {"time": pace.time(clock, state.time)} if state.time > clock else {}
    if size == known:
        return JSONResponse({"entries": known, **time})
    with service.turns.of(caller.rationed_as(state), "page"):
        return JSONResponse(make(sight_at(service, caller.key, auction, size)) | time)


@router.get("/auctions/{auction}/export", response_class=Response)
def export(request: Request, auction: Id) -> Response:
    """A zip of what `bidproof export` writes. It stops before any statement that is withheld.

    A supplier in a confidential auction gets its share of the whole chain, with its notices.
    """
    service = service_of(request)
    caller = service.caller(request)
    chain = service.gate.chain_for(caller, auction)
    state = service.gate.admit_reader(caller, chain.state)
    service.gate.charge(f"export {caller.rationed_as(state)}", cost=25)
    with service.turns.of(caller.rationed_as(state), "page"):
        data = export_for(service, caller.key, auction, chain.size)
    return Response(data, media_type="application/zip")
