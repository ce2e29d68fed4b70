"""The start of every page route: the gate, and then the reader's sight of the auction."""

from collections.abc import Callable
from typing import TypeVar

from fastapi import Request
from starlette.concurrency import run_in_threadpool

from bidproof.server.api import service_of
from bidproof.server.gate import Caller
from bidproof.server.pages.parts import Audience
from bidproof.server.pages.sight import Sight
from bidproof.server.service import Service
from bidproof.server.turns import Work
from bidproof.values.documents import document_of, validated
from ledger.chain.chain import Chain
from ledger.stores.readers import has_share, notified
from rules.values.models import Model

M = TypeVar("M", bound=Model)
T = TypeVar("T")
_BODY_BYTES = 4 * 2**20


def admitted(service: Service, caller: Caller, auction: str) -> Chain:
    """The auction, if the caller may have a page of it."""
    chain = service.gate.chain_for(caller, auction)
    state = service.gate.admit_reader(caller, chain.state)
    if has_share(state, caller.key):
        notified(state, caller.key)
    return chain


def sight_at(service: Service, key: str, auction: str, size: int) -> Sight:
    """For a key that has been admitted. It takes in at least so many entries."""
    watched = service.watchlist.get(auction)
    with watched.lock:
        watched.catch_up(service.store, size)
        return watched.sight(key)


def sight_of(request: Request, auction: str, audience: Audience, cost: float = 0) -> Sight:
    """What the caller has of an auction. `cost` is taken from its rate of requests."""
    service = service_of(request)
    caller = service.caller(request)
    size = admitted(service, caller, auction).size
    sight = audience.admit(sight_at(service, caller.key, auction, size))
    if cost:
        service.gate.charge(f"export {caller.rationed_as(sight.state)}", cost)
    return sight


def in_turn(request: Request, work: Work, make: Callable[[], T]) -> T:
    """Work for an admitted party, once its earlier requests of that kind are done."""
    service = service_of(request)
    with service.turns.of(service.caller(request).key, work):
        return make()


async def asked(
    request: Request, auction: str, audience: Audience, model: type[M], cost: float = 0
) -> tuple[Sight, M]:
    """The same, with the request's JSON body. That is read only once the caller is let in."""
    service = service_of(request)
    sight = await run_in_threadpool(sight_of, request, auction, audience, cost)
    body = await service.body(request, service.caller(request), _BODY_BYTES)
    return sight, await run_in_threadpool(
        lambda: validated(model, document_of(body, "the request"))
    )
