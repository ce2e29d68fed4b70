"""Becoming a buyer by a link, and a buyer's colleagues. See `ledger.stores.buyers`."""

from collections.abc import Callable
from typing import Any, TypeVar

from fastapi import APIRouter, Request
from starlette.concurrency import run_in_threadpool

from bidproof.server.api import service_of, takes
from bidproof.server.gate import Caller
from bidproof.values.documents import document_of, validated
from ledger.chain.keys import fingerprint
from rules.auction.admission import require_sound_key
from rules.values.errors import require
from rules.values.models import Hash, Model, Name

M = TypeVar("M", bound=Model)
_BODY_BYTES = 4096
_JSON = "application/json"
router = APIRouter(prefix="/v1/buyers")


class _Key(Model):
    key: Hash


class _Link(_Key):
    name: Name


@router.get("/link")
def read_link(request: Request) -> dict[str, str]:
    """Whom the caller's one-time key is for, if it is unused. For the page, not for programs."""
    service = service_of(request)
    caller = service.caller(request)
    service.gate.admit_buyers_link(caller)
    return {"name": service.gate.buyers.roll().link(caller.key, service.store.clock()).name}


@router.post("/link", openapi_extra=takes("`key`: the new buyer's public key.", _JSON))
async def use_link(request: Request) -> dict[str, str]:
    """Use up the caller's one-time key, to make a buyer. For the page, not for programs."""
    gate = service_of(request).gate
    link, own = await _asked(request, gate.admit_buyers_link, _Key)
    require_sound_key(own.key)
    await run_in_threadpool(gate.buyers.join, link, own.key)
    return {}


@router.get("")
def list_buyers(request: Request) -> dict[str, Any]:
    """Those who came by a link, and the links that are open. For the page, not for programs."""
    service = service_of(request)
    service.gate.admit_colleague(service.caller(request))
    roll = service.gate.buyers.roll()
    links = roll.open_links(service.store.clock()).items()
    return {
        "buyers": [
            {"key": k, "name": n, "known_as": fingerprint(k)} for k, n in roll.names.items()
        ],
        "links": [{"key": k, "name": link.name, "expires": link.expires} for k, link in links],
    }


@router.post("", openapi_extra=takes("`key`: a link's public key. `name`: whom it is for.", _JSON))
async def add_link(request: Request) -> dict[str, str]:
    """Let a colleague become a buyer. For the page, not for programs."""
    gate = service_of(request).gate
    by, link = await _asked(request, gate.admit_colleague, _Link)
    require_sound_key(link.key)
    await run_in_threadpool(gate.buyers.add_link, link.key, link.name, by=by)
    return {}


@router.post("/removals", openapi_extra=takes("`key`: that of a buyer or a link.", _JSON))
async def remove(request: Request) -> dict[str, str]:
    """Remove another buyer, or withdraw a link. For the page, not for programs."""
    gate = service_of(request).gate
    by, other = await _asked(request, gate.admit_colleague, _Key)
    require(other.key != by, "wrong-role", "a buyer cannot remove itself; ask a colleague")
    await run_in_threadpool(gate.buyers.remove, other.key, by=by)
    return {}


async def _asked(
    request: Request, admit: Callable[[Caller], None], model: type[M]
) -> tuple[str, M]:
    service = service_of(request)
    caller = service.caller(request)
    await run_in_threadpool(admit, caller)
    body = await service.body(request, caller, _BODY_BYTES)
    return caller.key, validated(model, document_of(body, "the request"))
