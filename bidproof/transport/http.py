"""A host that is reached over HTTP."""

import json
import random
import re
import ssl
import time
from collections.abc import Mapping, Sequence

import httpx

from bidproof.transport import wire
from bidproof.transport.host_time import HostTime
from ledger.chain.checkpoints import Excerpt
from ledger.chain.entries import Record, Signed
from ledger.chain.keys import Key
from ledger.stores.clock import now
from rules.optimality.certificate import MAX_CERTIFICATE_BYTES
from rules.values.errors import BidproofError, InputError, RefusedError, UnavailableError
from rules.values.models import LAST_TIME

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_STALLED_SECONDS = 10
_SENT_AT_ONCE = 2**14
_RESIGNINGS = 2


class _StaleError(UnavailableError):
    """A request's time was too far from the host's when it got there."""


class _BusyError(UnavailableError):
    """The host works, and wants this one request later."""


class HttpTransport:
    """Retries for `patience` seconds. That is safe, since a statement is stored at most once."""

    def __init__(self, url: str, patience: float) -> None:
        try:
            parsed = httpx.URL(url)
        except httpx.InvalidURL:
            parsed = httpx.URL()
        if not parsed.host or parsed.query or parsed.userinfo:
            raise InputError(
                "a server's URL is like https://auctions.example, with nothing after ?"
            )
        self._url, self._patience = url.rstrip("/"), patience
        self._client = httpx.Client(
            timeout=httpx.Timeout(300, connect=5),
            trust_env=parsed.host not in _LOOPBACK,
            # Loading the trusted roots takes time, and plain HTTP needs none.
            verify=_authorities() if parsed.scheme == "https" else False,
            headers={"Accept-Encoding": "identity"},
        )
        self._host: str | None = None
        self._clock_error = 0
        self._down_at: float | None = None
        self._back_at: float | None = None
        """When service came back, by the monotonic clock, until that is put in the host's time."""
        self._serving_since = self._outage = 0

    @property
    def url(self) -> str:
        """See `Server`."""
        return self._url

    def clerk_note(self, auction: str, buyer: Key) -> str | None:
        """See `Server`."""
        note = _object(self.request("GET", f"/v1/auctions/{auction}/clerk", buyer)).get("note")
        return note if isinstance(note, str) else None

    def host_key(self) -> str:
        """See `Transport`."""
        if self._host is None:
            self.host_time()
        assert self._host is not None
        return self._host

    def host_time(self) -> HostTime:
        """See `KeepsTime`. It is asked for each time, since either clock may be set meanwhile."""
        about = _object(self.request("GET", "/v1/host", None))
        key, clock, since = about.get("key"), about.get("time"), about.get("serving_since")
        if not (isinstance(key, str) and re.fullmatch("[0-9a-f]{64}", key) and type(clock) is int):
            raise InputError(f"{self._url}: is not a bidproof server")
        clock = min(max(clock, 0), LAST_TIME)
        self._host, self._clock_error = self._host or key, clock - now()
        since = min(max(since, 0), clock) if type(since) is int else 0
        if self._back_at is not None:
            self._serving_since = clock - round(1000 * (time.monotonic() - self._back_at))
            self._back_at = None
        return HostTime(clock, max(since, min(self._serving_since, clock)), self._outage)

    def auctions(self, reader: Key | None) -> list[bytes]:
        """See `Transport`."""
        return wire.lines_of(self.request("GET", "/v1/auctions", reader))

    def submit(self, signed: Signed, certificate: bytes | None, sender: Key) -> bytes:
        """See `Transport`."""
        target = (
            f"/v1/auctions/{signed.auction}/entries" if signed.names_auction else "/v1/auctions"
        )
        body = signed.data + b"\n" + certificate if certificate else signed.data
        return self.request("POST", target, sender, body).removesuffix(b"\n")

    def read(self, auction: str, reader: Key | None, after: int, seen: Record | None) -> Excerpt:
        """See `Transport`."""
        headers = {wire.SEEN: seen.withheld().decode()} if seen else {}
        target = f"/v1/auctions/{auction}/entries?after={after}"
        data = self.request("GET", target, reader, headers=headers)
        try:
            return wire.read_excerpt(data)
        except InputError:
            raise RefusedError("malformed", "the host's answer is not a page of entries") from None

    def certificate(self, auction: str, reader: Key | None, name: str) -> bytes | None:
        """See `Transport`."""
        try:
            return self.request("GET", f"/v1/auctions/{auction}/certificates/{name}", reader)
        except RefusedError as refusal:
            if refusal.code == "missing-certificate":
                return None
            raise

    def notices(self, auction: str, reader: Key) -> list[bytes]:
        """See `Transport`."""
        return wire.lines_of(self.request("GET", f"/v1/auctions/{auction}/notices", reader))

    def adopt(
        self, records: Sequence[Record], certificates: Mapping[str, bytes], sender: Key | None
    ) -> None:
        """See `Transport`."""
        body = wire.archive_bytes([record.line for record in records], certificates)
        if len(body) <= wire.PIECE_BYTES or not self._adopt_in_pieces(body, records[-1], sender):
            self.request("POST", "/v1/imports", sender, body)

    def _adopt_in_pieces(self, archive: bytes, last: Record, sender: Key | None) -> bool:
        """False if the server takes an import only as one request."""
        target = f"/v1/imports/{wire.body_hash(archive)}"
        try:
            self.request("POST", f"{target}/start?size={len(archive)}", sender, last.withheld())
        except RefusedError as refusal:
            if refusal.code == "no-such-route":
                return False
            raise
        for offset in range(0, len(archive), wire.PIECE_BYTES):
            piece = archive[offset : offset + wire.PIECE_BYTES]
            self.request("POST", f"{target}/pieces?offset={offset}", sender, piece)
        while not _object(self.request("POST", f"{target}/finish", sender)).get("auction"):
            time.sleep(0.5)
        return True

    def close(self) -> None:
        """See `Transport`."""
        self._client.close()

    def request(
        self,
        method: str,
        target: str,
        key: Key | None,
        body: bytes = b"",
        headers: Mapping[str, str] | None = None,
    ) -> bytes:
        """The body of a successful answer. Each attempt is signed afresh.

        A proxy may hold a request back until its whole body is there. So one that arrives stale
        is signed again for the time at which it can be expected to arrive.
        """
        give_up, pause = time.monotonic() + self._patience, 0.05
        under_way, resignings = 0.0, 0
        while True:
            signed = dict(headers or {})
            if key:
                host, clock = self.host_key(), now() + self._clock_error + round(1000 * under_way)
                credential = wire.Credential.of(key, host, method, target, body, clock)
                signed["Authorization"] = credential.header()
            started = time.monotonic()
            try:
                answer = self._attempt(method, target, body, signed)
            except UnavailableError as error:
                if isinstance(error, _StaleError):
                    under_way, resignings = time.monotonic() - started, resignings + 1
                    self._host = None  # so that the host's key and time are asked for again
                    if resignings <= _RESIGNINGS:
                        continue
                elif not isinstance(error, _BusyError):
                    self._down_at = self._down_at or started
                if time.monotonic() + pause > give_up:
                    raise UnavailableError(str(error)) from None
            else:
                ended = time.monotonic()
                if not body and len(answer) < 2**16 and ended - started > _STALLED_SECONDS:
                    self._down_at = self._down_at or started
                if self._down_at:
                    self._outage = round(1000 * (ended - self._down_at))
                    self._down_at, self._back_at = None, ended
                return answer
            time.sleep(pause * random.uniform(0.5, 1))
            pause = min(2 * pause, 1.0)

    def _attempt(self, method: str, target: str, body: bytes, headers: dict[str, str]) -> bytes:
        data = bytearray()
        try:
            with self._client.stream(
                method, self._url + target, content=body, headers=headers
            ) as answer:
                for chunk in answer.iter_raw():
                    data += chunk
                    if len(data) > MAX_CERTIFICATE_BYTES:
                        raise RefusedError("malformed", "the host's answer is too large")
        except httpx.HTTPError as error:
            raise UnavailableError(f"{self._url}: {_why_no_answer(error)}") from None
        if answer.status_code == 200:
            return bytes(data)
        if len(body) > _SENT_AT_ONCE and (stream := answer.extensions.get("network_stream")):
            # The refusal may have overtaken the upload. A proxy then drops the connection, perhaps
            # only once the next request is on it.
            stream.close()
        fault = _object(bytes(data)).get("error")
        fault = fault if isinstance(fault, dict) else {}
        code, message = str(fault.get("code", "")), str(fault.get("message", ""))[:5000]
        if not code:
            raise _from_a_proxy(self._url, answer, len(body))
        if code == "stale-request":
            raise _StaleError(f"{self._url}: {message}")
        if answer.status_code in (408, 429):
            raise _BusyError(f"{self._url}: {message}")
        if answer.status_code >= 500:
            raise UnavailableError(f"{self._url}: {message}")
        if answer.status_code in (400, 413):
            raise InputError(message)
        raise RefusedError(code, message)


def _authorities() -> ssl.SSLContext:
    from bidproof.transport.tls import trusted_authorities

    return trusted_authorities()


def _why_no_answer(error: BaseException) -> str:
    cause: BaseException | None = error
    while cause and not isinstance(cause, ssl.SSLCertVerificationError):
        cause = cause.__cause__ or cause.__context__
    if cause is None:
        return f"no answer: {error}"
    return (
        f"its TLS certificate is not trusted: {getattr(cause, 'verify_message', cause)}. A private "
        "authority belongs in the system's certificate store, or in SSL_CERT_FILE"
    )


def _from_a_proxy(url: str, answer: httpx.Response, sent: int) -> BidproofError:
    """The cause of a failure that is not in the server's own form."""
    status = answer.status_code
    why = "is it a bidproof server?"
    if status == 413:
        why = (
            f"a proxy in front of the server refuses this request of {sent:,} bytes as too large; "
            "its operator can raise the limit (client_max_body_size, in nginx)"
        )
    elif answer.has_redirect_location:
        why = f"it redirects to {answer.headers['location'][:200]!r}; give the server's own URL"
    elif status in (401, 403, 407):
        why = "a proxy or firewall on the way refuses the request, or wants a login"
    elif status in (414, 431):
        why = "a proxy in front of the server refuses the request's headers as too long"
    elif status == 400 and url.lower().startswith("http:"):
        why = "if it is a bidproof server, its URL may start with https://"
    elif status in (408, 429):
        why = "a proxy finds the request too slow" if status == 408 else "too many requests"
        return _BusyError(f"{url}: status {status}; {why}")
    elif status >= 500:
        why = "a proxy gets no answer from the server" if status in (502, 504) else "out of service"
        return UnavailableError(f"{url}: status {status}; {why}")
    return InputError(f"{url}: status {status}; {why}")


def _object(data: bytes) -> dict[str, object]:
    try:
        value = json.loads(data[:65_536])
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}
