"""The application: its routes, its errors, and running it."""

import json
import logging
import signal
import socket
import sys
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import uvicorn
from fastapi import Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse, Response
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bidproof.server import api
from bidproof.server.health import LOG
from bidproof.server.pages import (
    bidding,
    buyers,
    drafts,
    home,
    invitation,
    own_audit,
    routes,
    sample,
)
from bidproof.server.pages.results import routes as results
from bidproof.server.pages.running import routes as running
from bidproof.server.reach import Tls
from bidproof.server.service import Service
from bidproof.sheets.page_tables import page_vocabulary
from bidproof.web.rendering import STATIC, render, static_names
from rules.values.errors import BidproofError, InputError, RefusedError, UnavailableError
from rules.values.models import place

_DESCRIPTION = """\
Unless a route says otherwise, a request carries `Authorization: Bidproof
KEY.TIME.NONCE.BODY.SIGNATURE`: the caller's public key, the time in milliseconds, 32 random
hexadecimal digits, the SHA-256 of the body, and the key's signature, in the domain `request`,
on the canonical JSON of `body`, `host` (its key), `method`, `nonce`, `target` (path and query)
and `time`. It is good for one use, within a minute.

A failure is `{"error": {"code", "message"}}`, with status 400 for unusable input, 401 for a
bad, stale or replayed request, 403 for the wrong party, 409 for what the rules refuse, 413 for
size, 429 for rate, and 503 when the store fails. After 429, 503 or no answer, sending the same
statement again is safe."""

ROUTERS = (
    api.router,
    invitation.router,
    drafts.router,
    routes.router,
    results.router,
    bidding.router,
    home.router,
    buyers.router,
    sample.router,
    own_audit.router,
    running.router,
)
_STATUS = {
    **dict.fromkeys(["unsigned-request", "bad-request-signature"], 401),
    **dict.fromkeys(["stale-request", "replayed-request"], 401),
    **dict.fromkeys(["unknown-signer", "retired-key", "wrong-role", "unlisted-buyer"], 403),
    "too-early": 403,
    "too-slow": 408,
    "too-large": 413,
    "rate-limited": 429,
}
_MEDIA_TYPES = {
    "json": "application/json",
    "js": "text/javascript",
    "css": "text/css",
    "svg": "image/svg+xml",
}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = [
    (b"content-security-policy", _POLICY.encode()),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"no-referrer"),
    (b"cache-control", b"no-store"),
]


def create_app(service: Service) -> ASGIApp:
    """The whole application."""
    app = FastAPI(
        title="bidproof",
        version=version("bidproof"),
        description=_DESCRIPTION,
        docs_url=None,  # FastAPI's own pages load their code from another site
        redoc_url=None,
    )
    app.state.service = service
    for router in ROUTERS:
        app.include_router(router, dependencies=[Depends(_reloaded)])
    for kind in (BidproofError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _failure)

    files = {name: (STATIC / name).read_bytes() for name in static_names()}
    files["vocabulary.json"] = json.dumps(page_vocabulary()).encode()

    @app.get("/", include_in_schema=False)
    async def index() -> HTMLResponse:
        return HTMLResponse(files["index.html"])

    @app.get("/static/{name:path}", include_in_schema=False)
    async def static(name: str) -> Response:
        kind = _MEDIA_TYPES.get(name.rpartition(".")[2])
        if name not in files or kind is None:
            raise HTTPException(404)
        return Response(files[name], media_type=kind)

    @app.get("/docs", include_in_schema=False)
    def docs() -> HTMLResponse:
        return HTMLResponse(render("docs.html", spec=app.openapi()))

    async def with_headers(scope: Scope, receive: Receive, send: Send) -> None:
        async def adding(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        await app(scope, receive, adding)

    return with_headers


async def _reloaded(request: Request) -> None:
    if auction := request.path_params.get("auction"):
        await api.service_of(request).reloading.wait_for(auction)


async def _failure(request: Request, error: Exception) -> Response:
    status, code, message = 400, "unusable-input", str(error)
    if isinstance(error, RefusedError):
        status, code = _STATUS.get(error.code, 409), error.code
        if code == "missing-certificate" and request.method == "GET":
            status = 404
    elif isinstance(error, UnavailableError):
        status, code = 503, "unavailable"
        api.service_of(request).health.request_failed(error)
        message = message.removeprefix(f"{api.service_of(request).store.events.shown}: ")
    elif isinstance(error, RequestValidationError):
        message = "; ".join(f"{place(fault['loc'])}: {fault['msg']}" for fault in error.errors())
    elif isinstance(error, HTTPException):
        status, code, message = error.status_code, "no-such-route", error.detail
    headers = {"Retry-After": "1"} if status in (429, 503) else None
    printable = message.encode(errors="backslashreplace").decode()
    return JSONResponse({"error": {"code": code, "message": printable}}, status, headers)


def run(
    service: Service, address: str, port: int, ready: Callable[[str], None], tls: Tls | None = None
) -> None:
    """Serve until SIGINT or SIGTERM, then finish the requests in hand."""
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        listener = socket.create_server((address, port), family=family, backlog=1024)
    except (OSError, OverflowError) as error:
        raise InputError(f"cannot listen on {address}, port {port}: {error}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    to_stderr = logging.StreamHandler()
    to_stderr.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S%z"))
    LOG.addHandler(to_stderr)
    LOG.setLevel(logging.INFO)
    settings: dict[str, Any] = {"log_level": "warning", "access_log": False, "lifespan": "off"}
    if tls:
        settings |= {"ssl_certfile": tls.certificate, "ssl_keyfile": tls.key}
    server = uvicorn.Server(
        uvicorn.Config(
            create_app(service),
            interface="asgi3",
            server_header=False,
            limit_concurrency=1000,
            timeout_graceful_shutdown=10,
            **settings,
        )
    )
    for number in (signal.SIGINT, signal.SIGTERM):  # uvicorn raises them again when it is done
        signal.signal(number, server.handle_exit)
    # The holder of an auction's lock should not wait 5 ms for its turn after each query.
    sys.setswitchinterval(0.0005)
    shown = f"[{address}]" if family == socket.AF_INET6 else address
    ready(f"http{'s' * bool(tls)}://{shown}:{listener.getsockname()[1]}")
    server.run([listener])
