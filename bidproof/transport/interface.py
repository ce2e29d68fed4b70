"""What a party needs of a host, wherever that is."""

from collections.abc import Mapping, Sequence
from typing import Protocol, runtime_checkable

from ledger.chain.checkpoints import Excerpt
from ledger.chain.entries import Record, Signed
from ledger.chain.keys import Key


class Transport(Protocol):
    """Carries bytes. Nothing that it returns is trusted."""

    def host_key(self) -> str:
        """The public key with which the host signs entries."""

    def auctions(self, reader: Key | None) -> list[bytes]:
        """The first entry of each auction that the reader may see."""

    def submit(self, signed: Signed, certificate: bytes | None, sender: Key) -> bytes:
        """Send a signed statement, and get its receipt."""

    def read(self, auction: str, reader: Key | None, after: int, seen: Record | None) -> Excerpt:
        """Some of the entries after an index, given the latest that the host is known to have."""

    def certificate(self, auction: str, reader: Key | None, name: str) -> bytes | None:
        """A certificate by its hash."""

    def notices(self, auction: str, reader: Key) -> list[bytes]:
        """A supplier's notice after each award of a confidential auction."""

    def adopt(
        self, records: Sequence[Record], certificates: Mapping[str, bytes], sender: Key | None
    ) -> None:
        """Hand over an audited ledger."""

    def close(self) -> None:
        """Release whatever is held."""


@runtime_checkable
class Server(Protocol):
    """A transport whose host has an address, and may act as a clerk."""

    @property
    def url(self) -> str:
        """As the user gave it."""

    def clerk_note(self, auction: str, buyer: Key) -> str | None:
        """What the clerk has to tell the buyer in the present stage."""
