"""The ledger's routes."""

from typing import Annotated, Any

from fastapi import APIRouter, Header, Path, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from bidproof.server.gate import Caller
from bidproof.server.imports import Imports
from bidproof.server.service import Service
from bidproof.transport import wire
from ledger.chain.entries import MAX_STATEMENT_BYTES, Record, Signed
from ledger.stores.excerpts import confession, excerpt_of
from ledger.stores.readers import notified, require_whole
from rules.auction.disclosure import veiled_for
from rules.auction.statements import Joined
from rules.values.errors import RefusedError, require

Id = Annotated[str, Path(pattern="^[0-9a-f]{64}$", description="64 hexadecimal digits.")]
Offset = Annotated[int, Query(ge=0, le=10**15, description="In bytes.")]
router = APIRouter(prefix="/v1")


class Lines(Response):
    """JSON Lines, exactly as they were signed."""

    media_type = wire.LINES


def service_of(request: Request) -> Service:
    """The service behind a request."""
    service: Service = request.app.state.service
    return service


def takes(description: str, media_type: str = wire.LINES) -> dict[str, Any]:
    """The OpenAPI description of a body that a route reads for itself."""
    content = {media_type: {"schema": {"type": "string"}}}
    return {"requestBody": {"required": True, "description": description, "content": content}}


@router.get("/host")
async def host(request: Request) -> dict[str, str | int]:
    """The host's public `key`, and its `time` in milliseconds. Needs no signature.

    `serving_since` is the time at which the server started, or its store last came back.
    `url` is there if the operator has given the address that links should start with.
    """
    service = service_of(request)
    since, store = service.health.serving_since, service.store
    url = {"url": service.public_url} if service.public_url else {}
    return {"key": store.key.public, "time": store.clock(), "serving_since": since, **url}


@router.get("/health")
async def health(request: Request) -> dict[str, str]:
    """200 if the store takes writes, and 503 if not. Needs no signature."""
    service = service_of(request)
    service.gate.charge(f"health {request.client.host if request.client else ''}")
    await service.health.answer()
    service.store.jumps.check()
    return {"status": "ok"}


@router.get("/auctions", response_class=Lines)
def list_auctions(request: Request) -> Response:
    """The opening entry of each auction that is public or that the caller takes part in."""
    service = service_of(request)
    caller = service.caller(request)
    service.gate.admit_anyone(caller, cost=2)
    return Lines(b"".join(one.line + b"\n" for one in service.directory.visible_to(caller.key)))


@router.post("/auctions", response_class=Lines, openapi_extra=takes("A signed `open` statement."))
async def open_auction(request: Request) -> Response:
    """Open an auction, as one of this host's buyers. The answer is the receipt."""
    service = service_of(request)
    caller = service.caller(request)
    await run_in_threadpool(service.gate.admit_buyer, caller)
    body = await service.body(request, caller, MAX_STATEMENT_BYTES)
    return await run_in_threadpool(_append, service, caller, None, body)


@router.post(
    "/auctions/{auction}/entries",
    response_class=Lines,
    openapi_extra=takes(
        "A signed statement; then, if it names one, a line feed and the certificate."
    ),
)
async def append(request: Request, auction: Id) -> Response:
    """Add the caller's own statement. The receipt comes once it is durable, and again if resent.

    A `join` is sent by the link's one-time key, since the key that signs it is not yet known.
    """
    service = service_of(request)
    caller = service.caller(request)
    party = await run_in_threadpool(service.gate.admit_speaker, caller, auction)
    body = await service.body(
        request, caller, None if party.role in ("buyer", "clerk") else MAX_STATEMENT_BYTES
    )
    return await run_in_threadpool(_append, service, caller, auction, body)


def _append(service: Service, caller: Caller, auction: str | None, body: bytes) -> Response:
    data, _, certificate = body.partition(b"\n")
    signed = Signed.read(data)
    require(signed.names_auction == auction, "wrong-auction", "this is for another auction")
    if signed.signer != caller.key:
        said = signed.statement().body
        joins = isinstance(said, Joined) and said.link == caller.key
        require(joins, "wrong-role", "a party sends only its own statements")
    service.imports.require_restored(signed.auction)
    record = service.store.append(data, certificate or None)
    service.clerk.notice(record)
    return Lines(record.line + b"\n")


@router.get("/auctions/{auction}/entries", response_class=Lines)
def read_entries(
    request: Request,
    auction: Id,
    after: Annotated[int, Query(ge=0, le=10**15, description="The last index not wanted.")] = 0,
    seen: Annotated[
        str | None,
        Header(alias=wire.SEEN, description="The latest entry held, with `signed` null."),
    ] = None,
) -> Response:
    """A signed checkpoint, then a page of entries.

    For suppliers and the public, other suppliers' statements of an open stage are null. In a
    confidential auction a supplier gets only its share, and its signed notice after the last entry.
    """
    service = service_of(request)
    caller, shown = service.caller(request), Record.read(seen.encode("latin-1")) if seen else None
    chain = service.gate.chain_for(caller, auction)
    if shown and shown.index > chain.size and shown.is_signed_by(service.store.key.public):
        service.imports.require_restored(auction, chain.size)
    try:
        state = service.gate.admit_reader(caller, chain.state)
    except RefusedError as refusal:
        lost = shown and refusal.code in ("unknown-signer", "unsigned-request")
        if shown and lost and (excerpt := confession(service.store, auction, chain, shown)):
            return Lines(wire.excerpt_bytes(excerpt))
        raise
    reader = veiled_for(state, caller.key)
    excerpt = excerpt_of(service.store, auction, chain, after, shown, veiled_for=reader)
    return Lines(wire.excerpt_bytes(excerpt))


@router.get("/auctions/{auction}/notices", response_class=Lines)
def read_notices(request: Request, auction: Id) -> Response:
    """For a supplier in a confidential auction, the signed notice that followed each award."""
    service = service_of(request)
    caller = service.caller(request)
    chain = service.gate.chain_for(caller, auction)
    supplier = notified(service.gate.admit_reader(caller, chain.state), caller.key)
    service.gate.charge(f"export {caller.key}", cost=25)
    lines = service.watchlist.past_notices(service.store, auction, chain.size, supplier)
    return Lines(b"".join(line + b"\n" for line in lines))


@router.get("/auctions/{auction}/certificates/{name}", response_class=Response)
def read_certificate(request: Request, auction: Id, name: Id) -> Response:
    """The certificate with this hash. A supplier in a confidential auction gets none."""
    service = service_of(request)
    caller = service.caller(request)
    state = service.gate.admit_reader(caller, service.gate.chain_for(caller, auction).state)
    require_whole(state, caller.key)
    certificate = service.store.certificate(auction, name)
    if certificate is None:
        raise RefusedError("missing-certificate", "this auction has no such certificate")
    return Response(certificate, media_type="application/json")


@router.get("/auctions/{auction}/clerk")
def read_clerks_note(request: Request, auction: Id) -> dict[str, str | None]:
    """For the buyer, any `note` on what the host, as its clerk, leaves to it in this stage."""
    service = service_of(request)
    caller = service.caller(request)
    state = service.gate.admit_reader(caller, service.gate.chain_for(caller, auction).state)
    require(caller.key == state.buyer, "wrong-role", "the clerk's notes are for the buyer")
    return {"note": service.clerk.leases.note(auction, state.anchor)}


@router.post(
    "/imports",
    openapi_extra=takes("A ledger's lines, an empty line, and each certificate in base 64."),
)
async def import_ledger(request: Request) -> dict[str, str]:
    """Audit and store a ledger, for a listed buyer whose auction it is."""
    imports, buyer, body = await _for_import(request, None)
    return {"auction": await run_in_threadpool(imports.whole, buyer, body)}


@router.post(
    "/imports/{name}/start", openapi_extra=takes("The ledger's last entry, with `signed` null.")
)
async def start_import(request: Request, name: Id, size: Offset = 0) -> dict[str, str]:
    """Begin an import in pieces. `name` is the SHA-256 of what `/v1/imports` would take."""
    imports, buyer, body = await _for_import(request, wire.PIECE_BYTES)
    await run_in_threadpool(imports.start, buyer, name, size, Record.read(body))
    return {}


@router.post(
    "/imports/{name}/pieces",
    openapi_extra=takes("Up to 512 KiB of the archive.", "application/octet-stream"),
)
async def add_piece(request: Request, name: Id, offset: Offset = 0) -> dict[str, str]:
    """Send the next piece, to the server that the import was begun on."""
    imports, buyer, body = await _for_import(request, wire.PIECE_BYTES)
    await run_in_threadpool(imports.add, buyer, name, offset, body)
    return {}


@router.post("/imports/{name}/finish")
async def finish_import(request: Request, name: Id) -> dict[str, str | None]:
    """Audit and store the pieces, all or none. While `auction` is null, ask again."""
    imports, buyer, _ = await _for_import(request, wire.PIECE_BYTES)
    return {"auction": await run_in_threadpool(imports.finish, buyer, name)}


async def _for_import(request: Request, limit: int | None) -> tuple[Imports, str, bytes]:
    service = service_of(request)
    caller = service.caller(request)
    await run_in_threadpool(service.gate.admit_buyer, caller)
    return service.imports, caller.key, await service.body(request, caller, limit)
