"""What client and server agree on: signed requests, and the shapes of bodies."""

import base64
import hashlib
import re
import secrets
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ledger.chain.checkpoints import Checkpoint, Excerpt
from ledger.chain.keys import Key, is_signed, sign
from rules.values.encoding import canonical, decode, digest
from rules.values.errors import InputError

SEEN = "Bidproof-Seen"
"""The header in which a reader shows the latest entry that it has, without its statement."""
LINES = "application/x-ndjson"
PIECE_BYTES = 2**19
"""A piece of an import. It passes the least `--max-body`, and nginx's default limit."""
_CREDENTIAL = re.compile(
    r"Bidproof ([0-9a-f]{64})\.([0-9]{1,15})\.([0-9a-f]{32})\.([0-9a-f]{64})\.([0-9a-f]{128})"
)


class Credential(NamedTuple):
    """An Authorization header: who asks, when, for the one time, and with what body."""

    key: str
    time: int
    nonce: str
    body: str
    signature: str

    @classmethod
    def of(
        cls, key: Key, host: str, method: str, target: str, body: bytes, now: int
    ) -> "Credential":
        """Sign a request to one host. The target is the path and query below the server's URL."""
        unsigned = cls(key.public, now, secrets.token_hex(16), body_hash(body), "")
        return unsigned._replace(
            signature=sign(key, "request", unsigned._bytes(host, method, target))
        )

    @classmethod
    def read(cls, header: str) -> "Credential | None":
        """The credential in a header, if it holds one."""
        parts = _CREDENTIAL.fullmatch(header)
        return cls(parts[1], int(parts[2]), parts[3], parts[4], parts[5]) if parts else None

    def header(self) -> str:
        """The header's value."""
        return "Bidproof " + ".".join(map(str, self))

    def covers(self, host: str, method: str, target: str) -> bool:
        """Whether it was signed for just this request."""
        return is_signed(self.key, "request", self._bytes(host, method, target), self.signature)

    def _bytes(self, host: str, method: str, target: str) -> bytes:
        own = {"body": self.body, "nonce": self.nonce, "time": self.time}
        return canonical({**own, "host": host, "method": method, "target": target})


def body_hash(body: bytes) -> str:
    """Plain SHA-256."""
    return hashlib.sha256(body).hexdigest()


def lines_of(data: bytes, shortest: int = 256) -> list[bytes]:
    """A body's lines, unless there are more than lines of their kind could come to."""
    if data.count(b"\n") > 1000 + len(data) // shortest:
        raise InputError("the body has more lines than its size can hold")
    return data.splitlines()


def excerpt_bytes(excerpt: Excerpt) -> bytes:
    """The checkpoint on the first line, an entry on each line after it, and then any notice."""
    notice = [excerpt.notice] if excerpt.notice else []
    return b"\n".join([canonical(excerpt.checkpoint), *excerpt.lines, *notice, b""])


def read_excerpt(data: bytes) -> Excerpt:
    """The reverse of `excerpt_bytes`."""
    first, *lines = lines_of(data) or [b""]
    notice = lines.pop() if lines and lines[-1].startswith(b'{"notice":') else None
    return Excerpt(decode(Checkpoint, first), lines, notice)


def archive_bytes(lines: Sequence[bytes], certificates: Mapping[str, bytes]) -> bytes:
    """A ledger's lines, an empty line, and a line of base 64 for each certificate."""
    return b"\n".join(lines) + b"\n\n" + b"\n".join(map(base64.b64encode, certificates.values()))


def read_archive(data: bytes) -> tuple[list[bytes], dict[str, bytes]]:
    """The reverse of `archive_bytes`."""
    lines, _, encoded = data.partition(b"\n\n")
    try:
        certificates = [
            base64.b64decode(line, validate=True) for line in lines_of(encoded.strip(), 16)
        ]
    except ValueError:
        raise InputError("a certificate is not in base 64") from None
    return lines_of(lines), {digest("certificate", data): data for data in certificates}
