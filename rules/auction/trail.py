"""The hashes of an auction's entries, for as long as it has had an auditor to attest to them."""

from typing import NamedTuple

_HASH, _BLOCK = 32, 128


class Trail(NamedTuple):
    """They are kept in blocks, so that a longer trail shares nearly all of a shorter one."""

    first: int
    """The index of the first entry in it."""
    blocks: tuple[bytes, ...] = ()
    rest: bytes = b""

    def extended(self, entry_hash: str) -> "Trail":
        """The trail with the next entry."""
        rest = self.rest + bytes.fromhex(entry_hash)
        if len(rest) < _HASH * _BLOCK:
            return Trail(self.first, self.blocks, rest)
        return Trail(self.first, (*self.blocks, rest))

    def hash_at(self, index: int) -> str | None:
        """An entry's hash, if it is in the trail."""
        block, place = divmod(index - self.first, _BLOCK)
        if not 0 <= block <= len(self.blocks):
            return None
        hashes = self.blocks[block] if block < len(self.blocks) else self.rest
        return hashes[_HASH * place : _HASH * (place + 1)].hex() or None
