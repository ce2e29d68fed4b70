"""Invitation links. The one-time key is in the fragment, which a browser sends to no server."""

import re
from typing import NamedTuple, Self

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from ledger.chain.keys import Key
from rules.values.errors import InputError

_LINK = re.compile(r"(?:((?i:https?)://[^#]+?)/?)?#([0-9a-f]{64})\.([0-9a-f]{64})")


class Link(NamedTuple):
    """`SERVER/#AUCTION.SECRET`, or for a local store `#AUCTION.SECRET`."""

    server: str | None
    auction: str
    key: Key

    @classmethod
    def read(cls, text: str) -> Self:
        """A link as it was pasted, even if a mail program has broken it into lines."""
        parts = _LINK.fullmatch("".join(text.split()).strip("<>"))
        if parts is None:  # it is not repeated, since most of it may be a secret
            raise InputError("this is not a whole invitation link: copy it again, in quotes")
        secret = Ed25519PrivateKey.from_private_bytes(bytes.fromhex(parts[3]))
        return cls(parts[1], parts[2], Key(secret))

    @property
    def text(self) -> str:
        """What the buyer sends."""
        server = f"{self.server.rstrip('/')}/" if self.server else ""
        return f"{server}#{self.auction}.{self.key._private.private_bytes_raw().hex()}"
